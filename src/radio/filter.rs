//! Filtering and resampling in one step: a real kernel, centred on any time between samples.

use std::f64::consts::PI;

use num_complex::Complex32;

use super::dsp::{back_end, total};
use crate::simd::{Vector, vectorized};

/// A table of a kernel's taps, for each of some places between two samples.
#[derive(Clone)]
pub(super) struct Filter {
    /// A row for each place. Each tap stands twice, for I and for Q.
    taps: Vec<[f32; 2]>,
    width: usize,
    places: usize,
}

impl Filter {
    /// `kernel` takes a time in samples, and counts within ±`reach`. Times are rounded to
    /// 1 / `places` of a sample.
    pub(super) fn new(reach: f64, places: usize, kernel: impl Fn(f64) -> f64) -> Self {
        let width = (2 * reach.ceil() as usize).next_multiple_of(4);
        let tap = |at: usize| {
            let time = (at / width) as f64 / places as f64 + (width / 2 - 1) as f64;
            let time = time - (at % width) as f64;
            [if time.abs() <= reach { kernel(time) as f32 } else { 0.0 }; 2]
        };
        Self { taps: (0..places * width).map(tap).collect(), width, places }
    }

    /// Keeps the frequencies up to `pass`, and takes 70 dB from those beyond `stop`. Both are in
    /// turns a sample.
    pub(super) fn low_pass(pass: f64, stop: f64, places: usize) -> Self {
        let (reach, band) = (2.8 / (stop - pass), pass + stop);
        Self::new(reach, places, |time| {
            let angle = PI * time / reach;
            band * sinc(band * time) * (0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos())
        })
    }

    /// No sample that is further than this from a time counts for it.
    pub(super) fn reach(&self) -> usize {
        self.width / 2 + 1
    }

    /// `out[i]` is the filtered signal at the time `first + i * step`, counted in samples from
    /// `samples[0]`. Zeros lie before and after the samples.
    pub(super) fn sample(
        &self,
        samples: &[Complex32],
        first: f64,
        step: f64,
        out: &mut [Complex32],
    ) {
        // Times have 32 bits after the point, and are those of the first tap.
        let fixed = |time: f64| (time * (1u64 << 32) as f64).round() as i64;
        let time = fixed(first + 0.5 / self.places as f64 - (self.width / 2 - 1) as f64);
        let step = fixed(step);
        vectorized!(back_end(), |V| {
            type Narrow = <V as Vector>::Narrow;
            // The modem's usual widths unroll.
            match self.width {
                12 => self.weigh::<Narrow>(12, samples, time, step, out),
                32 => self.weigh::<Narrow>(32, samples, time, step, out),
                width => self.weigh::<Narrow>(width, samples, time, step, out),
            }
        });
    }

    #[inline(always)]
    fn weigh<V: Vector>(
        &self,
        width: usize,
        samples: &[Complex32],
        mut time: i64,
        step: i64,
        out: &mut [Complex32],
    ) {
        let (places, starts) = (self.places as u64, (samples.len() + 1).saturating_sub(width));
        for out in out {
            let (start, place) = (time >> 32, u64::from(time as u32).wrapping_mul(places) >> 32);
            let taps = &self.taps[(place as usize).wrapping_mul(width)..][..width];
            time = time.wrapping_add(step);
            if start as u64 >= starts as u64 {
                *out = weigh_at_edge(samples, start, taps);
                continue;
            }
            // Two sums, so that neither waits for the other.
            let under = samples[start as usize..][..width].chunks_exact(V::LANES / 2);
            let mut sums = [V::zeroed(); 2];
            for (samples, taps) in under.zip(taps.chunks_exact(V::LANES / 2)) {
                sums = [sums[1], V::load(samples).mul_add(V::load(taps), sums[0])];
            }
            *out = total(sums[0] + sums[1]);
        }
    }
}

#[cold]
fn weigh_at_edge(samples: &[Complex32], start: i64, taps: &[[f32; 2]]) -> Complex32 {
    let samples = samples.iter().skip(start.max(0) as usize);
    samples.zip(taps.iter().skip((-start).max(0) as usize)).map(|(x, tap)| x * tap[0]).sum()
}

pub(super) fn sinc(x: f64) -> f64 {
    if x.abs() < 1e-9 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::dsp::turn;

    #[test]
    fn a_low_pass_resamples_one_tone_and_removes_another() {
        let tones = |at: usize| turn(0.04 * at as f64) + turn(-0.21 * at as f64);
        let samples: Vec<_> = (0..500).map(tones).collect();
        let mut out = [Complex32::ZERO; 100];
        Filter::low_pass(0.05, 0.2, 256).sample(&samples, 50.3, 3.7, &mut out);
        for (at, value) in out.iter().enumerate() {
            assert!((value - turn(0.04 * (50.3 + 3.7 * at as f64))).norm() < 2e-3);
        }
    }

    #[test]
    fn zeros_lie_around_the_samples() {
        let mut out = [Complex32::ZERO; 9];
        let triangle = Filter::new(2.0, 2, |time| 2.0 - time.abs());
        triangle.sample(&[Complex32::ONE], -2.0, 0.5, &mut out);
        assert_eq!(out.map(|value| value.re), [0.0, 0.5, 1.0, 1.5, 2.0, 1.5, 1.0, 0.5, 0.0]);
    }
}
