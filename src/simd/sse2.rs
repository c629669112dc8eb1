//! The portable back end of x86-64, all of whose CPUs have SSE2. It is faster than the plain
//! Rust of other targets, and compiles in half the time.

use std::arch::x86_64::*;
use std::mem::transmute as cast;

use super::define::{instructions, methods, vector_type};
use super::vector::{BYTE_SIGNS, SIGN, Vector};

vector_type!(Portable(__m128i) {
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

impl Portable {
    /// Where `self` and `other` differ, in the lanes in which it is the smaller unsigned integer.
    #[inline]
    fn changes_if_below(self, other: Self) -> Self {
        (self ^ other) & (self ^ Self::splat(SIGN)).less(other ^ Self::splat(SIGN))
    }

    /// Turns the order of signed bytes into that of unsigned ones, and back.
    #[inline]
    fn biased(self) -> Self {
        self ^ Self::splat(BYTE_SIGNS)
    }
}

impl Vector for Portable {
    type Narrow = Self;
    const PERMUTES: bool = false;
    const SHIFTS_EACH: bool = false;

    #[inline(never)]
    fn call<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(bits: u32) -> Self {
        instructions!(_mm_set1_epi32(bits as i32))
    }

    methods! {
        clamp(a, limit) => _mm_min_ps(cast(limit), _mm_max_ps(_mm_sub_ps(_mm_setzero_ps(), cast(limit)), cast(a))),
        min(a, b) => Self(b) ^ Self(a).changes_if_below(Self(b)),
        max(a, b) => Self(a) ^ Self(a).changes_if_below(Self(b)),
        wrapping_add(a, b) => _mm_add_epi32(a, b),
        wrapping_sub(a, b) => _mm_sub_epi32(a, b),
        to_float(a) => _mm_cvtepi32_ps(a),
        add_i8(a, b) => _mm_adds_epi8(a, b),
        sub_i8(a, b) => _mm_subs_epi8(a, b),
        min_i8(a, b) => Self(_mm_min_epu8(Self(a).biased().0, Self(b).biased().0)).biased(),
        max_i8(a, b) => Self(_mm_max_epu8(Self(a).biased().0, Self(b).biased().0)).biased(),
        weave_low_i8(a, b) => _mm_unpacklo_epi8(a, b),
        weave_high_i8(a, b) => _mm_unpackhi_epi8(a, b),
        byte_sums(a) => _mm_sad_epu8(a, _mm_setzero_si128()),
        less(a, b) => _mm_cmpgt_epi32(b, a),
        select_i8(sign, set, clear) => Self(clear) ^ (Self(set) ^ Self(clear)) & Self(_mm_cmpgt_epi8(_mm_setzero_si128(), sign)),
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
