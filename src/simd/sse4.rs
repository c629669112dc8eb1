//! Four lanes on SSE4.2.

use std::arch::x86_64::*;
use std::mem::transmute as cast;

use super::define::{features, instructions, methods, vector_type};
use super::vector::Vector;

features!("ssse3", "sse4.1", "sse4.2", "popcnt");

vector_type!(Sse4(__m128i) {
    Add::add(a, b: Self) => _mm_add_ps(cast(a), cast(b)),
    Sub::sub(a, b: Self) => _mm_sub_ps(cast(a), cast(b)),
    Mul::mul(a, b: Self) => _mm_mul_ps(cast(a), cast(b)),
    Div::div(a, b: Self) => _mm_div_ps(cast(a), cast(b)),
    BitAnd::bitand(a, b: Self) => _mm_and_si128(a.0, b.0),
    BitOr::bitor(a, b: Self) => _mm_or_si128(a.0, b.0),
    BitXor::bitxor(a, b: Self) => _mm_xor_si128(a.0, b.0),
    Shl::shl(a, count: usize) => _mm_sll_epi32(a.0, _mm_cvtsi32_si128(count as i32)),
    Shr::shr(a, count: usize) => _mm_srl_epi32(a.0, _mm_cvtsi32_si128(count as i32)),
});

impl Vector for Sse4 {
    type Narrow = Self;
    const SHIFTS_EACH: bool = false;

    #[inline(always)]
    fn call<R>(kernel: impl FnOnce() -> R) -> R {
        call(kernel)
    }

    #[inline(always)]
    fn splat(bits: u32) -> Self {
        instructions!(_mm_set1_epi32(bits as i32))
    }

    methods! {
        clamp(a, limit) => _mm_min_ps(cast(limit), _mm_max_ps(_mm_sub_ps(_mm_setzero_ps(), cast(limit)), cast(a))),
        min(a, b) => _mm_min_epu32(a, b),
        max(a, b) => _mm_max_epu32(a, b),
        wrapping_add(a, b) => _mm_add_epi32(a, b),
        wrapping_sub(a, b) => _mm_sub_epi32(a, b),
        to_float(a) => _mm_cvtepi32_ps(a),
        add_i8(a, b) => _mm_adds_epi8(a, b),
        sub_i8(a, b) => _mm_subs_epi8(a, b),
        min_i8(a, b) => _mm_min_epi8(a, b),
        max_i8(a, b) => _mm_max_epi8(a, b),
        add_i16(a, b) => _mm_adds_epi16(a, b),
        sub_i16(a, b) => _mm_subs_epi16(a, b),
        wrapping_sub_i16(a, b) => _mm_sub_epi16(a, b),
        min_i16(a, b) => _mm_min_epi16(a, b),
        max_i16(a, b) => _mm_max_epi16(a, b),
        less_i16(a, b) => _mm_cmpgt_epi16(b, a),
        shuffle_bytes(a, indices) => _mm_shuffle_epi8(a, indices),
        weave_low_i8(a, b) => _mm_unpacklo_epi8(a, b),
        weave_high_i8(a, b) => _mm_unpackhi_epi8(a, b),
        byte_sums(a) => _mm_sad_epu8(a, _mm_setzero_si128()),
        less(a, b) => _mm_cmpgt_epi32(b, a),
        select(sign, set, clear) => _mm_blendv_ps(cast(clear), cast(set), cast(sign)),
        select_i8(sign, set, clear) => _mm_blendv_epi8(clear, set, sign),
    }

    #[inline(always)]
    fn permute(self, indices: Self) -> Self {
        let each_byte = Self::from_fn(|lane| lane as u32 * 0x0404_0404);
        let first_bytes = (indices & Self::splat(3)) << 2;
        let starts: Self = instructions!(_mm_shuffle_epi8(first_bytes.0, each_byte.0));
        instructions!(_mm_shuffle_epi8(self.0, (starts | Self::splat(0x0302_0100)).0))
    }

    #[inline(always)]
    fn narrow([a, b, c, d]: [Self; 4]) -> Self {
        instructions!(_mm_packs_epi16(
            _mm_packs_epi32(_mm_cvtps_epi32(cast(a)), _mm_cvtps_epi32(cast(b))),
            _mm_packs_epi32(_mm_cvtps_epi32(cast(c)), _mm_cvtps_epi32(cast(d)))
        ))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        instructions!(_mm_movemask_ps(cast(self)))
    }
}
