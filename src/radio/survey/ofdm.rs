//! OFDM, by its cyclic prefix, which repeats the end of each symbol.

use num_complex::Complex32;

use super::super::dsp::{dot, mix};
use super::super::fft::Fft;
use super::{Survey, add_powers, bar, padded, quantile};

const SHORTEST: usize = 100;
const LONGEST: usize = 4200;
const LEN: usize = 2 * Survey::MAX_STRETCH;

pub(super) fn length(stretches: &[Vec<Complex32>]) -> Option<usize> {
    let longest = LONGEST.min(stretches.len() * stretches[0].len() / 8);
    if longest <= 2 * SHORTEST {
        return None;
    }
    let (mut forward, mut inverse) = (Fft::forward(LEN), Fft::inverse(LEN));
    let (mut echoes, mut flattened) = (vec![0.0; longest], Vec::new());
    for stretch in stretches {
        let mut values = padded(stretch, LEN);
        forward.run(&mut values);
        values.chunks_mut(64).for_each(flatten);
        let mut correlation: Vec<Complex32> =
            values.iter().map(|bin| bin.norm_sqr().into()).collect();
        inverse.run(&mut correlation);
        add_powers(&mut echoes, &correlation);
        inverse.run(&mut values);
        flattened.push(values);
    }
    let bar = bar(&echoes[SHORTEST..], stretches.len());
    let mut lags: Vec<usize> = (SHORTEST..longest).filter(|&lag| echoes[lag] > bar).collect();
    lags.sort_by(|&a, &b| echoes[b].total_cmp(&echoes[a]));
    lags.into_iter().take(16).find(|&lag| is_prefix(&flattened, lag))
}

/// So that neither tones nor the edges of the signal ring on.
fn flatten(bins: &mut [Complex32]) {
    let sizes: Vec<f32> = bins.iter().map(|bin| bin.norm_sqr().sqrt()).collect();
    let limit = 3.0 * quantile(&sizes, 0.5) + 1e-15;
    for (bin, size) in bins.iter_mut().zip(sizes) {
        *bin /= size.max(limit);
    }
}

/// Pilots repeat too, but not in short bursts that come once in 15/14 of the lag.
fn is_prefix(stretches: &[Vec<Complex32>], lag: usize) -> bool {
    let (mut in_all, mut in_rhythm) = (0.0, 0.0);
    for values in stretches {
        let (mut later, earlier) = (values[lag..].to_vec(), &values[..LEN - lag]);
        in_all += dot(&later, earlier).norm_sqr();
        mix(&mut later, Complex32::ONE, 14.0 / 15.0 / lag as f64);
        in_rhythm += dot(&later, earlier).norm_sqr();
    }
    (f32::sqrt(in_rhythm / in_all) - 1.0).abs() < 0.1
}
