//! Sixteen lanes on AVX-512.

use std::arch::x86_64::*;
use std::mem::transmute as cast;

use super::avx2::Avx2;
use super::define::{features, instructions, methods, vector_type};
use super::vector::{Vector, last_lane};

features!(
    "avx512f",
    "avx512bw",
    "avx512dq",
    "avx512vl",
    "avx2",
    "fma",
    "bmi1",
    "bmi2",
    "lzcnt",
    "pclmulqdq",
    "popcnt"
);

vector_type!(Avx512(__m512i) {
    Add::add(a, b: Self) => _mm512_add_ps(cast(a), cast(b)),
    Sub::sub(a, b: Self) => _mm512_sub_ps(cast(a), cast(b)),
    Mul::mul(a, b: Self) => _mm512_mul_ps(cast(a), cast(b)),
    Div::div(a, b: Self) => _mm512_div_ps(cast(a), cast(b)),
    BitAnd::bitand(a, b: Self) => _mm512_and_si512(a.0, b.0),
    BitOr::bitor(a, b: Self) => _mm512_or_si512(a.0, b.0),
    BitXor::bitxor(a, b: Self) => _mm512_xor_si512(a.0, b.0),
    Shl::shl(a, count: usize) => _mm512_sll_epi32(a.0, _mm_cvtsi32_si128(count as i32)),
    Shr::shr(a, count: usize) => _mm512_srl_epi32(a.0, _mm_cvtsi32_si128(count as i32)),
});

impl Vector for Avx512 {
    type Narrow = Avx2;
    const MULTIPLIES_BITS: bool = true;

    #[inline(always)]
    fn call<R>(kernel: impl FnOnce() -> R) -> R {
        call(kernel)
    }

    #[inline(always)]
    fn splat(bits: u32) -> Self {
        instructions!(_mm512_set1_epi32(bits as i32))
    }

    /// The compiler sees through no constant of more than 32 bytes, and would not know these.
    #[inline(always)]
    fn indices() -> Self {
        instructions!(_mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15))
    }

    methods! {
        mul_add(a, b, c) => _mm512_fmadd_ps(cast(a), cast(b), cast(c)),
        min_abs(a, b) => _mm512_range_ps::<0b1010>(cast(a), cast(b)),
        clamp(a, limit) => _mm512_min_ps(cast(limit), _mm512_max_ps(_mm512_sub_ps(_mm512_setzero_ps(), cast(limit)), cast(a))),
        min(a, b) => _mm512_min_epu32(a, b),
        max(a, b) => _mm512_max_epu32(a, b),
        wrapping_add(a, b) => _mm512_add_epi32(a, b),
        wrapping_sub(a, b) => _mm512_sub_epi32(a, b),
        to_float(a) => _mm512_cvtepi32_ps(a),
        add_i8(a, b) => _mm512_adds_epi8(a, b),
        sub_i8(a, b) => _mm512_subs_epi8(a, b),
        min_i8(a, b) => _mm512_min_epi8(a, b),
        max_i8(a, b) => _mm512_max_epi8(a, b),
        weave_low_i8(a, b) => _mm512_unpacklo_epi8(a, b),
        weave_high_i8(a, b) => _mm512_unpackhi_epi8(a, b),
        byte_sums(a) => _mm512_sad_epu8(a, _mm512_setzero_si512()),
        less(a, b) => _mm512_movm_epi32(_mm512_cmplt_epi32_mask(a, b)),
        shl_each(a, counts) => _mm512_sllv_epi32(a, counts),
        select(sign, set, clear) => _mm512_mask_blend_epi32(_mm512_movepi32_mask(sign), clear, set),
        select_i8(sign, set, clear) => _mm512_mask_blend_epi8(_mm512_movepi8_mask(sign), clear, set),
        permute(a, indices) => _mm512_permutexvar_epi32(indices, a),
        permute_pair(low, high, indices) => _mm512_permutex2var_epi32(low, indices, high),
    }

    #[inline(always)]
    fn choose(self, pair: &[u32; 2]) -> Self {
        instructions!(_mm512_permutevar_ps(cast(_mm512_set1_epi64(cast(*pair))), self.0))
    }

    #[inline(always)]
    fn compress(self, set: u32) -> Self {
        instructions!(_mm512_mask_compress_epi32(self.0, set as u16, self.0))
    }

    #[inline(always)]
    fn gather(table: &[Self], indices: Self) -> Self {
        let indices = indices.min(Self::splat(last_lane(table)));
        // SAFETY: the CPU has AVX-512, as for any `instructions!`, and no index is past the table.
        Self(unsafe { _mm512_i32gather_epi32::<4>(indices.0, table.as_ptr().cast()) })
    }

    #[inline(always)]
    fn narrow([a, b, c, d]: [Self; 4]) -> Self {
        let bytes: Self = instructions!(_mm512_packs_epi16(
            _mm512_packs_epi32(_mm512_cvtps_epi32(cast(a)), _mm512_cvtps_epi32(cast(b))),
            _mm512_packs_epi32(_mm512_cvtps_epi32(cast(c)), _mm512_cvtps_epi32(cast(d)))
        ));
        bytes.permute(Self::load(&[0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        instructions!(u32::from(_mm512_movepi32_mask(self.0)))
    }

    #[inline(always)]
    fn pack_bits(bytes: &[u8; 64]) -> u64 {
        instructions!(_mm512_test_epi8_mask(cast(*bytes), _mm512_set1_epi8(1)))
    }

    #[inline(always)]
    fn unpack_bits(word: u64, bytes: &mut [u8; 64]) {
        *bytes = instructions!(_mm512_maskz_set1_epi8(word, 1));
    }

    #[inline(always)]
    fn extract_bits(word: u64, mask: u64) -> u64 {
        instructions!(_pext_u64(word, mask))
    }

    #[inline(always)]
    fn sum_of_products(a: &[u64], b: &[u64]) -> u128 {
        Avx2::sum_of_products(a, b)
    }

    #[inline(always)]
    fn deposit_bits(word: u64, mask: u64) -> u64 {
        instructions!(_pdep_u64(word, mask))
    }
}
