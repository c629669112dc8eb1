//! Finding the scale of soft values without knowing the noise.
//!
//! Errors only happen near the code's threshold, so each frame is scaled as if it were there:
//!
//! ```text
//! rate   = (the code's demand − the bits that the frame gives as known) / the other values but zeros
//! target = the mean of θ² on the BPSK/AWGN channel 1.5 dB above the one whose capacity is that rate
//! find the factor that gives those values that mean, by the secant method
//! ```
//!
//! Known bits are infinities, or values so far above the rest that the mean stalls between the two.

use super::INFINITY;
use crate::simd::{Vector, compiled};

/// For that channel at rates 0, 1/16, … 15/16 and 0.975: the mean of `square`, and of |LLR|.
const THRESHOLDS: [(f32, f32); 17] = [
    (0.0, 0.0),
    (0.1151, 0.607),
    (0.2170, 0.933),
    (0.3086, 1.245),
    (0.3921, 1.567),
    (0.4690, 1.914),
    (0.5402, 2.297),
    (0.6064, 2.726),
    (0.6681, 3.214),
    (0.7256, 3.780),
    (0.7790, 4.448),
    (0.8283, 5.258),
    (0.8736, 6.275),
    (0.9145, 7.618),
    (0.9504, 9.562),
    (0.9803, 12.983),
    (0.9941, 17.625),
];

/// Of the log-odds of that mean by the log of the scale: from 1 in deep fading to 3 on hard bits.
const USUAL_SLOPE: f32 = 1.9;

/// `mean_square` takes the eighth power of an LLR, which must stay a float.
const LARGEST_LLR: f32 = 2e4;

/// Below this slope the strong values are saturated, and the rest have not begun to count.
const STALLED_SLOPE: f32 = 0.5;
/// Near a mean of 1, a frame's few weakest values would decide its scale, and often drive it so high that
/// wrong values saturate. So from this target up the mean |LLR| has a limit: from the first of these
/// in white noise, to the second in deep fading, which is known by its peaks.
const HIGH_TARGET: f32 = 0.9;
const LARGEST_MEANS: (f32, f32) = (18.0, 80.0);
/// Values this many times the mean, beside others that are nearly all alike, are impulses on a clean
/// signal. That then gets at least this |LLR|, since θ is no surer of an impulse than of a few such values.
const IMPULSE: f32 = 5.0;
const CLEAN_LLR: f32 = 4.5;
/// A code loses some of what known bits tell, unless they are few or nearly all.
const WASTED: f32 = 0.3;
/// Values beside known bits count at least as much as at this rate, even if those would be enough.
const LEAST_RATE: f32 = 1.0 / 20.0;

const ONE: u32 = 1f32.to_bits();
/// What a factor of two adds to the bits of a float.
const OCTAVE: u32 = 1 << 23;

/// Values so near an end of the floats' range that no float could be their factor.
pub(super) struct Extreme {
    is_tiny: bool,
}

impl Extreme {
    #[inline(always)]
    pub(super) fn move_towards_one<V: Vector>(self, values: &mut [V]) {
        let shift = 80 * OCTAVE;
        let factor = V::splat(if self.is_tiny { ONE + shift } else { ONE - shift });
        for value in values {
            // The kernels' mode reads a denormal as zero, so it borrows a leading one for a moment.
            let lead = value.sign() | V::splat(OCTAVE + shift);
            let is_denormal = value.abs().less(V::splat(if self.is_tiny { OCTAVE } else { 0 }));
            *value = is_denormal.select((*value | lead) - lead, *value * factor);
        }
    }
}

/// What a code asks of a frame.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// From `demand`.
    pub(super) bits: f32,
    /// The infinities that tell nothing, as their positions are always zero.
    pub(super) shortened: usize,
}

/// The factor that turns `values` into LLRs.
///
/// Without `precisely` only the mean magnitude is matched, which is enough for min-sum.
#[inline(always)]
pub(super) fn find<V: Vector>(
    values: &[[u8; 4]],
    needs: Needs,
    precisely: bool,
) -> Result<f32, Extreme> {
    let mut survey = Survey::of::<V, false>(values, 1, INFINITY);
    if survey.peak >= INFINITY {
        survey = Survey::between::<V>(values, 1, INFINITY);
    }
    if survey.count == 0 {
        return Ok(1.0);
    }
    if survey.has_two_scales() {
        survey = survey.likelier_part::<V>(values);
    }
    if survey.distance_from_one() > 70 * OCTAVE {
        return Err(Extreme { is_tiny: survey.typical < ONE });
    }
    let (mean, mut least) = (survey.sum / survey.count as f32, f32::MIN_POSITIVE);
    if precisely && f32::from_bits(survey.peak) > IMPULSE * mean {
        let bulk = Survey::between::<V>(values, (0.5 * mean).to_bits(), (1.5 * mean).to_bits());
        if 5 * bulk.count > 4 * survey.count {
            least = CLEAN_LLR * bulk.count as f32 / bulk.sum;
        }
    }
    loop {
        let rate = survey.rate(needs);
        let (mut scale, target) = (by_magnitude(rate, survey.count, survey.sum), threshold(rate).0);
        // Below this the squares are too small for `mean_square`, and a scale matters little.
        let has_stalled =
            precisely && target > 1e-4 && survey.solve::<V>(values, target, &mut scale);
        least = scale.max(least).min(f32::MAX / 2.0);
        if !has_stalled {
            return Ok(least);
        }
        // Strong values that are all alike are known bits. Others are noisy, and must not grow.
        let weak = Survey::between::<V>(values, survey.low, (survey.peak - OCTAVE).max(survey.low));
        let strong = (survey.count - weak.count) as f32 * f32::from_bits(survey.peak);
        let are_alike = survey.sum - weak.sum > 0.95 * strong;
        if weak.count == 0 || !are_alike || weak.distance_from_one() > 70 * OCTAVE {
            return Ok(least);
        }
        survey = weak;
    }
}

/// The factor that matches the mean magnitude of `count` values, whose magnitudes have this `sum`.
#[inline(always)]
pub(super) fn by_magnitude(rate: f32, count: usize, sum: f32) -> f32 {
    threshold(rate).1 * (count as f32 / sum)
}

/// A row of [`THRESHOLDS`], at any rate.
#[inline]
pub(super) fn threshold(rate: f32) -> (f32, f32) {
    let place = rate.min(1.0) * 16.0;
    let below = (place as usize).min(15);
    let (share, (low, high)) = (place - below as f32, (THRESHOLDS[below], THRESHOLDS[below + 1]));
    let magnitude =
        if below == 0 { high.1 * share.sqrt() } else { low.1 + (high.1 - low.1) * share };
    (low.0 + (high.0 - low.0) * share, magnitude)
}

/// Exact at 1, within 10% from 1/3 to 3, and bounded.
#[inline(always)]
fn rough_ln(value: f32) -> f32 {
    2.0 * (value - 1.0) / (value + 1.0)
}

/// The values whose magnitude, as bits, is from `low` up to `high`.
#[derive(Clone, Copy)]
struct Survey {
    low: u32,
    high: u32,
    /// Whether any value but zero can lie outside. In most frames none does, which saves the tests.
    is_filtered: bool,
    count: usize,
    /// The number of values from `high` up.
    above: usize,
    sum: f32,
    /// The geometric mean to an octave, and the largest, as bits.
    typical: u32,
    peak: u32,
}

impl Survey {
    #[inline(always)]
    fn of<V: Vector, const IS_FILTERED: bool>(values: &[[u8; 4]], low: u32, high: u32) -> Self {
        let mut survey = Self {
            low,
            high,
            is_filtered: IS_FILTERED,
            count: 0,
            above: 0,
            sum: 0.0,
            typical: 0,
            peak: 0,
        };
        let [mut counts, mut sums, mut exponents, mut peaks, mut above] = [V::zeroed(); 5];
        for pair in values.chunks_exact(2 * V::LANES) {
            if IS_FILTERED {
                for value in [V::load(pair), V::load(&pair[V::LANES..])] {
                    above = above.wrapping_sub(V::splat(high - 1).less(value.abs()));
                }
            }
            let [a, b] = survey.inside::<V, IS_FILTERED>(pair);
            let (a, b) = (a.abs(), b.abs());
            counts = counts.wrapping_add(a.min(V::splat(1))).wrapping_add(b.min(V::splat(1)));
            sums = sums + (a + b);
            exponents = exponents.wrapping_add(a.wrapping_add(b) >> 23);
            peaks = peaks.max(a.max(b));
        }
        survey.count = counts.fold(1, V::LANES, V::wrapping_add).lane(0) as usize;
        survey.above = above.fold(1, V::LANES, V::wrapping_add).lane(0) as usize;
        survey.sum = sums.sum();
        let exponents = exponents.fold(1, V::LANES, V::wrapping_add).lane(0);
        survey.peak = peaks.fold(1, V::LANES, V::max).lane(0);
        survey.typical = (exponents / survey.count.max(1) as u32 * OCTAVE).min(survey.peak);
        survey
    }

    #[inline(always)]
    fn between<V: Vector>(values: &[[u8; 4]], low: u32, high: u32) -> Self {
        compiled!(V, move Self::of::<V, true>(values, low, high))
    }

    /// The rate at which these values must carry what the known ones leave of the code's needs.
    #[inline(always)]
    fn rate(&self, needs: Needs) -> f32 {
        let (bits, count) = (needs.bits.max(1.0), self.count as f32);
        if self.above <= needs.shortened {
            return bits / count;
        }
        let known = (self.above - needs.shortened) as f32;
        let left = (bits - known) / count + WASTED * known / (known + count);
        left.max(LEAST_RATE.min(bits / (known + count)))
    }

    #[inline(always)]
    fn largest_scale(&self) -> f32 {
        let mean = self.sum / self.count as f32;
        let crest = f32::from_bits(self.peak) / mean;
        (2.5 * crest * crest).clamp(LARGEST_MEANS.0, LARGEST_MEANS.1) / mean
    }

    /// Moves `scale` to where the mean square is `target`, and says whether it has stalled short of that.
    /// The log-odds of the mean are nearly linear in the log of the scale.
    #[inline(always)]
    fn solve<V: Vector>(&self, values: &[[u8; 4]], target: f32, scale: &mut f32) -> bool {
        let (mut slope, mut last) = (USUAL_SLOPE, None);
        for _ in 0..10 {
            let is_tame = !self.is_filtered && f32::from_bits(self.peak) * *scale < LARGEST_LLR;
            let mean = match is_tame {
                true => self.mean_square::<V, false>(values, *scale),
                false => self.mean_square::<V, true>(values, *scale),
            };
            let ratio = target * (1.0 - mean) / (mean * (1.0 - target));
            let miss = rough_ln(ratio);
            if let Some((last_ratio, last_step)) = last {
                slope = f32::min(rough_ln(last_ratio / ratio) / last_step, 4.0);
                // Fewer strong values than that are impulses.
                if slope < STALLED_SLOPE && miss > 0.0 && mean > 0.5 * target {
                    return true;
                }
            }
            let step = (miss / slope.max(STALLED_SLOPE)).clamp(-1.2, 1.2);
            *scale *= (2.0 + step) / (2.0 - step);
            if target > HIGH_TARGET && *scale > self.largest_scale() {
                *scale = self.largest_scale();
                return true;
            }
            if step.abs() < 0.1 {
                break;
            }
            last = Some((ratio, step));
        }
        false
    }

    /// Two vectors of values, with zeros for those outside.
    #[inline(always)]
    fn inside<V: Vector, const IS_FILTERED: bool>(&self, pair: &[[u8; 4]]) -> [V; 2] {
        let mut pair = [V::load(pair), V::load(&pair[V::LANES..])];
        if IS_FILTERED {
            for value in &mut pair {
                let above_low = V::splat(self.low - 1).less(value.abs());
                *value = *value & above_low & value.abs().less(V::splat(self.high));
            }
        }
        pair
    }

    /// No fading spreads values this far. The sender means some as certain, or some as unknown.
    fn has_two_scales(&self) -> bool {
        self.peak - self.typical > 14 * OCTAVE
    }

    fn distance_from_one(&self) -> u32 {
        self.typical.abs_diff(ONE)
    }

    /// Of two scales, the one that is nearer to 1, unless it has hardly any values.
    #[inline(always)]
    fn likelier_part<V: Vector>(self, values: &[[u8; 4]]) -> Self {
        let middle = self.typical.midpoint(self.peak);
        let parts = [
            Self::between::<V>(values, self.low, middle),
            Self::between::<V>(values, middle, self.high),
        ];
        let unfitness = |part: &Self| (part.count * 8 < self.count, part.distance_from_one());
        parts[usize::from(unfitness(&parts[1]) < unfitness(&parts[0]))]
    }

    /// The mean of `square` at `scale`. Unless they are filtered, no value may pass the largest LLR.
    ///
    /// `square` stands in for θ² = tanh²(LLR/2): with t = (LLR/2)² and u = t + 0.4t² it is u/(1 + u).
    /// That is 1 − 2.5/d for d = (t + 1.25)² + 0.9375, and two values share a division.
    #[inline(always)]
    fn mean_square<V: Vector, const IS_FILTERED: bool>(
        &self,
        values: &[[u8; 4]],
        scale: f32,
    ) -> f32 {
        // Each round works on three pairs, so that no step waits for the one before.
        let (mut squares, mut quotient) = (V::zeroed(), V::float(0.8));
        let (mut sum, mut product) = (quotient, V::float(1.0));
        for pair in values.chunks_exact(2 * V::LANES) {
            (squares, quotient) = (squares + (V::float(0.8) - quotient), sum / product);
            let mut pair = self.inside::<V, IS_FILTERED>(pair);
            for value in &mut pair {
                let half = *value * V::float(scale / 2.0);
                let mut root = half.mul_add(half, V::float(1.25));
                if IS_FILTERED {
                    root = root.min(V::float(LARGEST_LLR * LARGEST_LLR / 4.0));
                }
                *value = root.mul_add(root, V::float(0.9375));
            }
            (sum, product) = (pair[0] + pair[1], pair[0] * pair[1]);
        }
        squares = squares + (V::float(0.8) - quotient) + (V::float(0.8) - sum / product);
        (2.5 * squares.sum() / self.count as f32).clamp(1e-12, 0.9999)
    }
}

#[cfg(test)]
mod tests {
    use super::THRESHOLDS;
    use crate::design::{expectation, threshold_snr};

    #[test]
    fn thresholds_are_their_integrals() {
        for (sixteenths, (square, magnitude)) in (0..).zip(THRESHOLDS).skip(1) {
            let rate = (f64::from(sixteenths) / 16.0).min(0.975);
            let mean = 4.0 * threshold_snr(rate) * 10f64.powf(0.15);
            let u = |llr: f64| (llr / 2.0).powi(2) + 0.4 * (llr / 2.0).powi(4);
            let expected = expectation(mean, |llr| u(llr) / (1.0 + u(llr)));
            assert!((f64::from(square) - expected).abs() < 1e-3, "{rate}: {expected}");
            assert!((f64::from(magnitude) / expectation(mean, f64::abs) - 1.0).abs() < 2e-3);
        }
    }
}
