//! Estimates the channel on a block's carriers, as a sum of echoes.

use num_complex::Complex32;

use super::signals::{CARRIERS, Carriers, NO_CARRIERS};
use crate::radio::dsp::{energy, mix, peak, powers, vertex};
use crate::radio::echoes::{Echo, fit_echoes};
use crate::radio::fft::Fft;

/// The delays in a symbol.
const DELAYS: usize = 1024;
/// Those that are tried on each side: 1.2 prefixes. Pilots on every fourth carrier tell up to 1.8.
const REACH: usize = 86;

/// For each carrier, the sum of the received values over the known ones, and their number.
#[derive(Clone)]
pub(super) struct Observations {
    sums: Carriers,
    counts: Carriers,
}

impl Observations {
    pub(super) const NONE: Self = Self { sums: NO_CARRIERS, counts: NO_CARRIERS };

    /// `known` has magnitudes of 1 or 0, and `phase` is that of the whole symbol.
    pub(super) fn and(mut self, received: &Carriers, known: &Carriers, phase: Complex32) -> Self {
        for at in 0..CARRIERS {
            if known[at] != Complex32::ZERO && received[at] != Complex32::ZERO {
                self.sums[at] += received[at] * (known[at] * phase).conj();
                self.counts[at].re += 1.0;
            }
        }
        self
    }

    fn total(&self) -> f32 {
        self.counts.iter().map(|count| count.re).sum::<f32>().max(1.0)
    }
}

pub(super) struct Estimator {
    fft: Fft,
    work: Vec<Complex32>,
}

impl Estimator {
    pub(super) fn new() -> Self {
        Self { fft: Fft::forward(DELAYS), work: vec![Complex32::ZERO; DELAYS] }
    }

    /// Explains the observations by echoes, the strongest first, until what is left may be noise.
    pub(super) fn fitted(&mut self, seen: &Observations) -> Carriers {
        const MOST_ECHOES: usize = 16;
        const LEAST_OVER_NOISE: f32 = 4.5;
        const LEAST_OVER_FIRST: f32 = 5e-6;

        // With the strongest path on the grid of delays, one echo explains it.
        let (total, mut sums) = (seen.total(), seen.sums);
        let mut strengths = [0.0; 2 * REACH + 1];
        powers(&self.profile(&sums, total, REACH), &mut strengths);
        let shift = exact_place(&strengths, peak(&strengths).0);
        let shift = shift - shift.round();
        mix(&mut sums, Complex32::ONE, -shift / DELAYS as f64);

        let (whole, shape) =
            (self.profile(&sums, total, REACH), self.profile(&seen.counts, total, 2 * REACH));
        let known = sums.iter().zip(&seen.counts).filter(|(_, count)| count.re > 0.0);
        let power =
            known.clone().map(|(sum, count)| sum.norm_sqr() / count.re).sum::<f32>() / total;
        let carriers = known.count().max(1) as f32;
        let echoes = fit_echoes(&mut whole.clone(), &shape, MOST_ECHOES, |echoes, rest| {
            let explains =
                |echo: &Echo| (echo.gain.conj() * (whole[echo.place] + rest[echo.place])).re;
            let noise = (power - echoes.iter().map(explains).sum::<f32>()) / carriers;
            let first = echoes.first().map(|echo| LEAST_OVER_FIRST * echo.gain.norm_sqr());
            first.map_or(0.0, |floor| floor.max(LEAST_OVER_NOISE * noise))
        });
        channel_of(echoes.iter().map(|echo| (echo.place as f64 + shift, echo.gain)))
    }

    /// For observations that are each too weak to show where the echoes lie. They share the delays,
    /// which are the peaks of their summed powers, and each has its own gains.
    pub(super) fn shared(&mut self, all: &[Observations]) -> Vec<Carriers> {
        const MOST_ECHOES: usize = 6;
        // Side lobes have up to a twentieth of a peak's power.
        const LEAST_OVER_FIRST: f32 = 0.07;

        let profiles: Vec<_> =
            all.iter().map(|seen| self.profile(&seen.sums, seen.total(), REACH)).collect();
        let mut strengths = [0.0; 2 * REACH + 1];
        for (seen, profile) in all.iter().zip(&profiles) {
            let gain = seen.total().powi(2) / (energy(&seen.sums) + f32::MIN_POSITIVE);
            let powers = profile.iter().map(|value| value.norm_sqr() * gain.min(f32::MAX));
            strengths.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
        }
        let noise = all.len() as f32 + 4.0 * (all.len() as f32).sqrt();
        let is_top = |&at: &usize| strengths[at] >= strengths[at - 1].max(strengths[at + 1]);
        let mut tops: Vec<_> = (1..2 * REACH).filter(is_top).collect();
        tops.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
        let least = tops.first().map_or(0.0, |&at| strengths[at]);
        tops.retain(|&at| strengths[at] >= least.min(noise.max(LEAST_OVER_FIRST * least)));
        tops.truncate(MOST_ECHOES);

        let channel = |seen: &Observations| {
            channel_of(tops.iter().map(|&top| {
                let (place, mut sums) = (exact_place(&strengths, top), seen.sums);
                mix(&mut sums, Complex32::ONE, -slope(place));
                (place, sums.iter().sum::<Complex32>() / seen.total())
            }))
        };
        all.iter().map(channel).collect()
    }

    /// The gain at each delay within `reach`, the latest first.
    fn profile(&mut self, values: &Carriers, total: f32, reach: usize) -> Vec<Complex32> {
        self.work[..CARRIERS].copy_from_slice(values);
        self.work[CARRIERS..].fill(Complex32::ZERO);
        self.fft.run(&mut self.work);
        let gain = 1.0 / total;
        self.work[DELAYS - reach..]
            .iter()
            .chain(&self.work[..=reach])
            .map(|bin| bin * gain)
            .collect()
    }
}

fn exact_place(powers: &[f32], top: usize) -> f64 {
    let around = top.checked_sub(1).and_then(|before| powers.get(before..top + 2));
    top as f64 + around.map_or(0.0, |three| vertex(three[0], three[1], three[2]))
}

/// The turns from one carrier to the next, of an echo at this place in a profile.
fn slope(place: f64) -> f64 {
    (place - REACH as f64) / DELAYS as f64
}

fn channel_of(echoes: impl Iterator<Item = (f64, Complex32)>) -> Carriers {
    let mut channel = NO_CARRIERS;
    for (place, gain) in echoes {
        let mut echo = [gain; CARRIERS];
        mix(&mut echo, Complex32::ONE, slope(place));
        channel.iter_mut().zip(echo).for_each(|(sum, value)| *sum += value);
    }
    channel
}
