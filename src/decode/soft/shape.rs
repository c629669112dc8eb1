//! What the magnitudes of a frame say about whether anything was sent.

use std::f64::consts::FRAC_2_PI;

use super::Soft;
use super::values::each_type;
use crate::BackEnd;
use crate::simd::{FloatMode, vectorized};

impl Soft<'_> {
    /// By how many standard deviations the magnitudes differ from those of Gaussian noise, of any level.
    ///
    /// The square of their mean over the mean of their squares is for that 2/π, give or take 0.34/√n.
    /// A signal raises it, and fading lowers it. Zeros are left out, and an infinity is no noise.
    pub(in crate::decode) fn shape(self, back_end: BackEnd) -> f64 {
        let _mode = FloatMode::standard();
        let [count, sum, squares] = vectorized!(back_end, |V| {
            each_type!(self, |values, signed| moments(values, |value| f64::from(signed(value))))
        });
        let deviations = (sum * sum / (count * squares) - FRAC_2_PI) * count.sqrt() / 0.34;
        if deviations.is_nan() { f64::INFINITY } else { deviations }
    }
}

/// The sums of the magnitudes that are not zero, to the powers 0, 1 and 2.
#[inline(always)]
fn moments<T: Copy>(values: &[T], value: impl Fn(T) -> f64) -> [f64; 3] {
    let (mut count, mut sums, mut squares) = ([0u32; 16], [0.0; 16], [0.0; 16]);
    let (sixteens, rest) = values.as_chunks::<16>();
    let mut add = |lane: usize, item: T| {
        let magnitude = value(item).abs();
        count[lane] += u32::from(magnitude > 0.0);
        sums[lane] += magnitude;
        squares[lane] += magnitude * magnitude;
    };
    for sixteen in sixteens {
        for (lane, &item) in sixteen.iter().enumerate() {
            add(lane, item);
        }
    }
    for &item in rest {
        add(0, item);
    }
    [count.iter().sum::<u32>().into(), sums.iter().sum(), squares.iter().sum()]
}
