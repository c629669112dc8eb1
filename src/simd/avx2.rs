//! Eight lanes on AVX2.

use std::arch::asm;
use std::arch::x86_64::*;
use std::mem::transmute as cast;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};

use super::define::{features, instructions, methods, vector_type};
use super::vector::{Vector, deposit_by_runs, extract_by_runs, last_lane};

features!("avx2", "fma", "bmi1", "bmi2", "lzcnt", "pclmulqdq", "popcnt");

/// AMD and Hygon CPUs before Zen 3 take hundreds of cycles over `pext` and `pdep`.
static SLOW_PEXT: AtomicBool = AtomicBool::new(false);

/// Asks the CPU now, so that no frame has to wait for the answer.
pub(super) fn prepare() {
    static ASKED: Once = Once::new();
    ASKED.call_once(|| {
        let [vendor, signature]: [u32; 2] = instructions!([__cpuid(0).ebx, __cpuid(1).eax]);
        let family = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);
        SLOW_PEXT
            .store(matches!(&vendor.to_le_bytes(), b"Auth" | b"Hygo") && family < 0x19, Relaxed);
    });
}

/// Hides from the compiler where a value came from. Zen 3 permutes a register faster than memory.
#[inline]
#[target_feature(enable = "avx2")]
fn through_register(mut value: __m256i) -> __m256i {
    // SAFETY: there is no instruction.
    unsafe {
        asm!("/* {0} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags));
    }
    value
}

vector_type!(Avx2(__m256i) {
    Add::add(a, b: Self) => _mm256_add_ps(cast(a), cast(b)),
    Sub::sub(a, b: Self) => _mm256_sub_ps(cast(a), cast(b)),
    Mul::mul(a, b: Self) => _mm256_mul_ps(cast(a), cast(b)),
    Div::div(a, b: Self) => _mm256_div_ps(cast(a), cast(b)),
    BitAnd::bitand(a, b: Self) => _mm256_and_si256(a.0, b.0),
    BitOr::bitor(a, b: Self) => _mm256_or_si256(a.0, b.0),
    BitXor::bitxor(a, b: Self) => _mm256_xor_si256(a.0, b.0),
    Shl::shl(a, count: usize) => _mm256_sll_epi32(a.0, _mm_cvtsi32_si128(count as i32)),
    Shr::shr(a, count: usize) => _mm256_srl_epi32(a.0, _mm_cvtsi32_si128(count as i32)),
});

impl Vector for Avx2 {
    type Narrow = Self;
    const MULTIPLIES_BITS: bool = true;

    #[inline(always)]
    fn call<R>(kernel: impl FnOnce() -> R) -> R {
        call(kernel)
    }

    #[inline(always)]
    fn splat(bits: u32) -> Self {
        instructions!(_mm256_set1_epi32(bits as i32))
    }

    methods! {
        mul_add(a, b, c) => _mm256_fmadd_ps(cast(a), cast(b), cast(c)),
        clamp(a, limit) => _mm256_min_ps(cast(limit), _mm256_max_ps(_mm256_sub_ps(_mm256_setzero_ps(), cast(limit)), cast(a))),
        min(a, b) => _mm256_min_epu32(a, b),
        max(a, b) => _mm256_max_epu32(a, b),
        wrapping_add(a, b) => _mm256_add_epi32(a, b),
        wrapping_sub(a, b) => _mm256_sub_epi32(a, b),
        to_float(a) => _mm256_cvtepi32_ps(a),
        add_i8(a, b) => _mm256_adds_epi8(a, b),
        sub_i8(a, b) => _mm256_subs_epi8(a, b),
        min_i8(a, b) => _mm256_min_epi8(a, b),
        max_i8(a, b) => _mm256_max_epi8(a, b),
        add_i16(a, b) => _mm256_adds_epi16(a, b),
        sub_i16(a, b) => _mm256_subs_epi16(a, b),
        wrapping_sub_i16(a, b) => _mm256_sub_epi16(a, b),
        min_i16(a, b) => _mm256_min_epi16(a, b),
        max_i16(a, b) => _mm256_max_epi16(a, b),
        less_i16(a, b) => _mm256_cmpgt_epi16(b, a),
        shuffle_bytes(a, indices) => _mm256_shuffle_epi8(a, indices),
        loaded(a) => through_register(a),
        weave_low_i8(a, b) => _mm256_unpacklo_epi8(a, b),
        weave_high_i8(a, b) => _mm256_unpackhi_epi8(a, b),
        byte_sums(a) => _mm256_sad_epu8(a, _mm256_setzero_si256()),
        less(a, b) => _mm256_cmpgt_epi32(b, a),
        shl_each(a, counts) => _mm256_sllv_epi32(a, counts),
        select(sign, set, clear) => _mm256_blendv_ps(cast(clear), cast(set), cast(sign)),
        select_i8(sign, set, clear) => _mm256_blendv_epi8(clear, set, sign),
        permute(a, indices) => _mm256_permutevar8x32_epi32(a, indices),
    }

    /// The compiler would exchange the halves with an instruction that takes Zen twice as long.
    #[inline(always)]
    fn swap(self, distance: usize) -> Self {
        let within = self.permute(Self::indices() ^ Self::splat(distance as u32 % 4));
        match distance {
            ..4 => within,
            _ => instructions!(_mm256_permute2x128_si256::<0x21>(within.0, within.loaded().0)),
        }
    }

    #[inline(always)]
    fn choose(self, pair: &[u32; 2]) -> Self {
        instructions!(_mm256_permutevar_ps(cast(_mm256_set1_epi64x(cast(*pair))), self.0))
    }

    #[inline(always)]
    fn gather(table: &[Self], indices: Self) -> Self {
        let indices = indices.min(Self::splat(last_lane(table)));
        // SAFETY: the CPU has AVX2, as for any `instructions!`, and no index is past the table.
        Self(unsafe { _mm256_i32gather_epi32::<4>(table.as_ptr().cast(), indices.0) })
    }

    /// The halves change places as they are loaded, which leaves only shuffles within them.
    #[inline(always)]
    fn transpose<'a, T: Pod>(row: impl Fn(usize) -> &'a [T], columns: &mut [Self]) {
        let half_of = |index: usize, half: usize| {
            let row = &row(index)[..size_of::<Self>() / size_of::<T>()];
            // SAFETY: the row has two halves, of plain bytes.
            unsafe { row.as_ptr().cast::<[u32; 4]>().add(half).read_unaligned() }
        };
        for (half, columns) in columns.as_chunks_mut::<4>().0[..2].iter_mut().enumerate() {
            let mut pairs = [Self::zeroed(); 4];
            for (row, pair) in pairs.iter_mut().enumerate() {
                let (low, high) = (half_of(row, half), half_of(row + 4, half));
                *pair = instructions!(_mm256_set_m128i(cast(high), cast(low)));
                *pair = pair.loaded();
            }
            let [a, b, c, d] = pairs;
            *columns = instructions!({
                let (ab, cd) = (_mm256_unpacklo_epi32(a.0, b.0), _mm256_unpacklo_epi32(c.0, d.0));
                let (ef, gh) = (_mm256_unpackhi_epi32(a.0, b.0), _mm256_unpackhi_epi32(c.0, d.0));
                [
                    _mm256_unpacklo_epi64(ab, cd),
                    _mm256_unpackhi_epi64(ab, cd),
                    _mm256_unpacklo_epi64(ef, gh),
                    _mm256_unpackhi_epi64(ef, gh),
                ]
            });
        }
    }

    #[inline(always)]
    fn narrow([a, b, c, d]: [Self; 4]) -> Self {
        let bytes: Self = instructions!(_mm256_packs_epi16(
            _mm256_packs_epi32(_mm256_cvtps_epi32(cast(a)), _mm256_cvtps_epi32(cast(b))),
            _mm256_packs_epi32(_mm256_cvtps_epi32(cast(c)), _mm256_cvtps_epi32(cast(d)))
        ));
        bytes.permute(Self::load(&[0, 4, 1, 5, 2, 6, 3, 7]))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        instructions!(_mm256_movemask_ps(cast(self)))
    }

    #[inline(always)]
    fn signs_of_four([a, b, c, d]: [Self; 4]) -> u64 {
        let bytes: Self = instructions!(_mm256_packs_epi16(
            _mm256_packs_epi32(a.0, b.0),
            _mm256_packs_epi32(c.0, d.0)
        ));
        let in_order = bytes.permute(Self::load(&[0, 4, 1, 5, 2, 6, 3, 7]));
        let signs: u32 = instructions!(_mm256_movemask_epi8(in_order.0));
        signs.into()
    }

    #[inline(always)]
    fn pack_bits(bytes: &[u8; 64]) -> u64 {
        let (low, high) = (Self::load(bytes) << 7, Self::load(&bytes[32..]) << 7);
        instructions!([_mm256_movemask_epi8(low.0), _mm256_movemask_epi8(high.0)])
    }

    #[inline(always)]
    fn unpack_bits(word: u64, bytes: &mut [u8; 64]) {
        let bits: Self = instructions!(_mm256_set1_epi64x(word as i64));
        let own_bit = Self::from_fn(|lane| 0x0804_0201 << (lane % 2 * 4));
        for (half, bytes) in bytes.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let own_byte = Self::from_fn(|lane| (4 * half + lane / 2) as u32 * 0x0101_0101);
            let spread: Self = instructions!(_mm256_shuffle_epi8(bits.loaded().0, own_byte.0));
            *bytes =
                instructions!(_mm256_min_epu8((spread & own_bit).loaded().0, _mm256_set1_epi8(1)));
        }
    }

    #[inline(always)]
    fn extract_bits(word: u64, mask: u64) -> u64 {
        if SLOW_PEXT.load(Relaxed) {
            extract_by_runs(word, mask)
        } else {
            instructions!(_pext_u64(word, mask))
        }
    }

    #[inline(always)]
    fn sum_of_products(a: &[u64], b: &[u64]) -> u128 {
        let mut sum: __m128i = instructions!(0u128);
        for (&a, &b) in a.iter().zip(b) {
            let (a, b) = (u128::from(a), u128::from(b));
            sum = instructions!(_mm_xor_si128(sum, _mm_clmulepi64_si128::<0>(cast(a), cast(b))));
        }
        instructions!(sum)
    }

    #[inline(always)]
    fn deposit_bits(word: u64, mask: u64) -> u64 {
        if SLOW_PEXT.load(Relaxed) {
            deposit_by_runs(word, mask)
        } else {
            instructions!(_pdep_u64(word, mask))
        }
    }
}
