//! How well noise could do what a path has done.
//!
//! Let D be the sum of the magnitudes that a path contradicts. If the signs were noise, each of the
//! code's 2^K words would contradict each value with probability 1/2, and the expected number with a
//! sum of at most D is
//!
//! ```text
//! 2^K · e^(sD) · Π (1 + e^(−s|y|))/2 / (2 + √(2π) · s · σ)
//! ```
//!
//! at the s where D is the mean of that sum and σ its deviation, were the values LLRs when multiplied by
//! s (the saddle-point approximation). Any other s gives more. It holds for any magnitudes, on any scale.

use super::Soft;
use super::values::each_type;
use crate::BackEnd;
use crate::simd::{FloatMode, vectorized};

/// An LLR that stands for every larger one.
const CERTAIN: f32 = 40.0;

impl Soft<'_> {
    /// Whether at most `most` words of `free_bits` would fit noise of these magnitudes as well as the word
    /// fits them whose bits say which values should be `negative`.
    pub(in crate::decode) fn has_few_rivals(
        self,
        back_end: BackEnd,
        negative: impl Fn(usize) -> bool,
        free_bits: usize,
        most: f64,
    ) -> bool {
        let _mode = FloatMode::standard();
        let (mut wrong, mut against, mut weakest) = (0.0, 0.0, f64::MAX);
        each_type!(self, |values, signed| {
            for (index, &value) in values.iter().enumerate() {
                let value = f64::from(signed(value));
                let magnitude = (if negative(index) { value } else { -value }).max(0.0);
                (wrong, against) = (wrong + f64::from(magnitude > 0.0), against + magnitude);
                weakest = weakest.min(if value == 0.0 { f64::MAX } else { value.abs() });
            }
        });
        // Among values that are all alike, many words tie with this one.
        against += if wrong > 0.0 { weakest / 2.0 } else { 0.0 };
        // Wrong values have LLRs near 1.
        let mut scale = if against > 0.0 { wrong / against } else { 1e60 };
        for _ in 0..3 {
            let [log_product, mean, variance] = vectorized!(back_end, |V| {
                each_type!(self, |values, signed| sums(values, |value| signed(value).into(), scale))
            });
            let spread = 2.0 + (std::f64::consts::TAU * variance).sqrt();
            let exponent = scale * against * std::f64::consts::LOG2_E;
            if free_bits as f64 + exponent + log_product <= (most * spread).log2() {
                return true;
            }
            scale *= 1.0 + ((mean - scale * against) / variance).clamp(-0.7, 2.0);
        }
        false
    }
}

/// For LLRs of `scale` times the values: log₂ of the product, and the mean and the variance of D.
#[inline(always)]
fn sums<T: Copy>(values: &[T], value: impl Fn(T) -> f64, scale: f64) -> [f64; 3] {
    let (mut log_product, mut means, mut variances) = (-(values.len() as f64), [0.0; 8], [0.0; 8]);
    for run in values.chunks(512) {
        let mut products = [1.0f32; 8];
        for eight in run.chunks(8) {
            let mut llrs = [CERTAIN; 8];
            for (llr, &item) in llrs.iter_mut().zip(eight) {
                *llr = ((value(item).abs() * scale) as f32).min(CERTAIN);
            }
            for (lane, llr) in llrs.into_iter().enumerate() {
                // e^−LLR, from the series at an eighth of it.
                let root = 1.0 / (1.0 + llr * (1.0 / 8.0 + llr * (1.0 / 128.0 + llr / 3072.0)));
                let odds = root.powi(8);
                let wrong = odds / (1.0 + odds);
                products[lane] *= 1.0 + odds;
                means[lane] += llr * wrong;
                variances[lane] += llr * llr * wrong * (1.0 - wrong);
            }
        }
        log_product += products.into_iter().map(f64::from).product::<f64>().log2();
    }
    let total = |lanes: [f32; 8]| f64::from(lanes.iter().sum::<f32>());
    [log_product, total(means), total(variances)]
}
