//! Elementary functions on vectors, and the pseudo-random numbers of the format.

use std::f32::consts::LN_2;

use crate::simd::Vector;

const ONE: u32 = 1f32.to_bits();
const MANTISSA: u32 = (1 << 23) - 1;
/// Adding this rounds to a whole number, which ends up in the low bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// `vectorized!` with denormals as zero, since products of weak beliefs underflow. Nothing else runs
/// in that mode, so the body must not allocate or call libm.
macro_rules! kernel {
    ($back_end:expr, |$V:ident| $body:expr) => {{
        let _mode = $crate::simd::FloatMode::flushing();
        $crate::simd::vectorized!($back_end, |$V| $body)
    }};
}

pub(super) use kernel;

/// Output `index` of SplitMix64, counted from 1.
pub(crate) fn split_mix(seed: u64, index: u64) -> u64 {
    let z = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

/// 2^−x to five digits, for x that is not negative. Above 60, or as a NaN, x counts as 60.
#[inline(always)]
pub(crate) fn halved<V: Vector>(x: V) -> V {
    let x = x.min(V::float(60.0));
    let whole = x + V::float(ROUNDER);
    let rest = x - (whole - V::float(ROUNDER));
    let mut power = V::float(0.009_666_4);
    for coefficient in [-0.055_922, 0.240_223_5, -0.693_121, 1.0] {
        power = power.mul_add(rest, V::float(coefficient));
    }
    power.wrapping_sub(whole << 23)
}

/// ln((1 + θ)/(1 − θ)), which is at most 17.
#[inline(always)]
pub(crate) fn llr<V: Vector>(theta: V) -> V {
    let (one, sure) = (V::float(1.0), theta.abs().min(V::float(1.0 - f32::EPSILON)));
    let (zero_odds, one_odds) = (one + sure, one - sure);
    // The bits of a float are nearly its logarithm, so this brings the two within a factor of 1.5.
    let octaves = zero_odds.wrapping_sub(one_odds).wrapping_add(V::splat(1 << 22)) >> 23;
    let one_odds = one_odds.wrapping_add(octaves << 23);
    let t = (zero_odds - one_odds) / (zero_odds + one_odds);
    let series = (t * t).mul_add(V::float(0.4), V::float(2.0 / 3.0)).mul_add(t * t, V::float(2.0));
    let octaves = (octaves | V::float(ROUNDER)) - V::float(ROUNDER);
    octaves.mul_add(V::float(LN_2), series * t) ^ theta.sign()
}

#[inline(always)]
pub(super) fn total<V: Vector>(values: V) -> f64 {
    f32::from_bits(values.fold(1, V::LANES, V::add).lane(0)).into()
}

/// In each lane, a product of positive floats that may leave their range.
#[derive(Clone, Copy)]
pub(super) struct Product<V> {
    pub(super) mantissa: V,
    pub(super) exponent: V,
}

/// What a factor of two adds to a [`Product::score`].
pub(super) const BIT: i32 = 1 << 8;

impl<V: Vector> Product<V> {
    #[inline(always)]
    pub(super) fn one() -> Self {
        Self { mantissa: V::float(1.0), exponent: V::zeroed() }
    }

    #[inline(always)]
    pub(super) fn times(self, factor: V) -> Self {
        let product = self.mantissa * factor;
        Self {
            mantissa: product & V::splat(MANTISSA) | V::splat(ONE),
            exponent: self.exponent.wrapping_add(product >> 23).wrapping_sub(V::splat(ONE >> 23)),
        }
    }

    /// log₂ of each lane to a tenth, as a signed integer in units of [`BIT`].
    #[inline(always)]
    pub(super) fn score(self) -> V {
        self.exponent << 8 | (self.mantissa & V::splat(MANTISSA)) >> 15
    }

    /// The product of all lanes.
    #[inline(always)]
    pub(super) fn total(self) -> Likelihood {
        let exponent = self.exponent.fold(1, V::LANES, V::wrapping_add).lane(0) as i32;
        let mantissa = f32::from_bits(self.mantissa.fold(1, V::LANES, V::mul).lane(0));
        Likelihood { mantissa, exponent }
    }
}

/// A number beyond the range of a float.
#[derive(Clone, Copy)]
pub(super) struct Likelihood {
    mantissa: f32,
    exponent: i32,
}

impl Likelihood {
    pub(super) fn log2(self) -> f64 {
        f64::from(self.exponent) + f64::from(libm::log2f(self.mantissa))
    }
}

/// Just over 1, so that 1 ± θ is never zero and eight such factors stay in range.
pub(super) const BASE: f32 = 1.0 + 3e-5;
