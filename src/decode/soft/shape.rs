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
    /// A signal raises it, and fading lowers it. Zeros are left out, and values whose squares are no
    /// floats are no noise.
    pub(in crate::decode) fn shape(self, back_end: BackEnd) -> f64 {
        let _mode = FloatMode::flushing();
        let [count, sum, squares] = vectorized!(back_end, |V| {
            each_type!(self, |values, signed| moments(values, |value| signed(value) as _))
        });
        let deviations = (sum * sum / (count * squares) - FRAC_2_PI) * count.sqrt() / 0.34;
        if deviations.is_nan() { f64::INFINITY } else { deviations }
    }
}

/// The sums of the magnitudes that are not zero, to the powers 0, 1 and 2.
#[inline(always)]
fn moments<T: Copy>(values: &[T], value: impl Fn(T) -> f32) -> [f64; 3] {
    let mut totals = [0.0; 3];
    // Runs are short enough for sums in floats.
    for run in values.chunks(1 << 12) {
        let mut sums = [[0.0f32; 16]; 3];
        let (sixteens, rest) = run.as_chunks::<16>();
        let mut add = |lane: usize, item: T| {
            let magnitude = value(item).abs();
            sums[0][lane] += if magnitude > 0.0 { 1.0 } else { 0.0 };
            sums[1][lane] += magnitude;
            sums[2][lane] += magnitude * magnitude;
        };
        for sixteen in sixteens {
            for (lane, &item) in sixteen.iter().enumerate() {
                add(lane, item);
            }
        }
        for (lane, &item) in rest.iter().enumerate() {
            add(lane, item);
        }
        for (total, mut sums) in totals.iter_mut().zip(sums) {
            for half in [8, 4, 2, 1] {
                (0..half).for_each(|lane| sums[lane] += sums[half + lane]);
            }
            *total += f64::from(sums[0]);
        }
    }
    totals
}
