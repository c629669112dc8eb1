//! Channels from bits to true LLRs, and from symbols to symbols.

use std::f64::consts::LN_2;

use super::noise::Random;
use crate::{ChannelModel, Modulation};

/// A model of a channel.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum ChannelKind {
    /// BPSK in white Gaussian noise
    Awgn,
    /// The same with a new gain, known to the receiver, for each symbol
    Rayleigh,
    /// Each bit is flipped with probability --p
    Bsc,
    /// Each bit is erased with probability --p
    Bec,
}

impl ChannelKind {
    /// Whether its points are Eb/N0, and not a probability.
    pub fn is_in_db(self) -> bool {
        matches!(self, Self::Awgn | Self::Rayleigh)
    }

    /// The model that a design has of it. None knows fading.
    pub fn model(self) -> Option<ChannelModel> {
        ChannelModel::ALL.iter().copied().find(|&model| self == model.into())
    }

    /// The points that can be simulated.
    pub fn range(self) -> std::ops::RangeInclusive<f64> {
        match self {
            Self::Awgn | Self::Rayleigh => -50.0..=100.0,
            Self::Bsc => 0.0..=0.5,
            Self::Bec => 0.0..=1.0,
        }
    }
}

impl From<ChannelModel> for ChannelKind {
    fn from(model: ChannelModel) -> Self {
        match model {
            ChannelModel::Awgn => Self::Awgn,
            ChannelModel::Bsc => Self::Bsc,
            ChannelModel::Bec => Self::Bec,
        }
    }
}

/// A channel of a given quality.
#[derive(Debug, Clone, Copy)]
pub struct Channel {
    /// The model.
    pub kind: ChannelKind,
    /// Eb/N0 in dB, or a probability.
    pub point: f64,
}

impl Channel {
    /// White Gaussian noise, at an Eb/N0 in dB for each payload bit.
    pub fn awgn(ebn0_db: f64) -> Self {
        Self { kind: ChannelKind::Awgn, point: ebn0_db }
    }

    /// The Eb/N0 at which BPSK tells as much of each bit as `modulation` does in this white noise, for
    /// a code of this rate. That is the point to design for, since every design is for BPSK.
    pub fn as_bpsk(self, modulation: &Modulation, rate: f64) -> f64 {
        let (points, bits) = (modulation.points(), modulation.bits_per_symbol());
        let gain = (rate * bits as f64 * libm::exp10(self.point / 10.0)).sqrt();
        // The noise has a power of 1, and is summed over a grid.
        let grid = || (-4..=4).map(|step| 0.7 * f64::from(step));
        let (mut doubt, mut total) = (0.0, 0.0);
        for (label, sent) in points.iter().enumerate() {
            for noise in grid().flat_map(|i| grid().map(move |q| [i, q])) {
                let likelihood = |point: &[f32; 2]| {
                    let [i, q] =
                        [0, 1].map(|at| gain * f64::from(sent[at] - point[at]) + noise[at]);
                    libm::exp(-i * i - q * q)
                };
                let all: Vec<f64> = points.iter().map(likelihood).collect();
                let sum = |mask| {
                    (0..all.len()).filter(|x| (x ^ label) & mask == 0).map(|x| all[x]).sum::<f64>()
                };
                doubt += all[label]
                    * (0..bits).map(|bit| libm::log(sum(0) / sum(1 << bit))).sum::<f64>();
                total += all[label] * bits as f64 * LN_2;
            }
        }
        let point = 10.0 * libm::log10(crate::design::threshold_snr(1.0 - doubt / total) / rate);
        (point.clamp(-50.0, 50.0) * 100.0).round() / 100.0
    }

    /// The mean of the LLR at unit gain, for a code of this rate: 4·Es/N0.
    pub(super) fn mean_llr(self, rate: f64) -> f64 {
        4.0 * rate * libm::exp10(self.point / 10.0)
    }

    pub(super) fn fades(self) -> bool {
        self.kind == ChannelKind::Rayleigh
    }

    /// Adds noise to symbols of unit power, as I and Q, that carry `k` payload bits. Faded ones come
    /// out as from an equaliser: divided by their `gains`, of which there are none without fading.
    pub(super) fn send_symbols(
        self,
        k: usize,
        random: &mut Random,
        symbols: &mut [f32],
        gains: &mut [f32],
        scratch: &mut [f32],
    ) {
        let esn0 = k as f64 / (symbols.len() / 2) as f64 * libm::exp10(self.point / 10.0);
        let deviation = (0.5 / esn0).sqrt() as f32;
        if self.fades() {
            random.normal(scratch);
            for (gain, [i, q]) in gains.iter_mut().zip(scratch.as_chunks().0) {
                *gain = ((i * i + q * q) / 2.0).sqrt();
            }
        }
        random.normal(scratch);
        for (noise, gain) in scratch.chunks_mut(2).zip(&*gains) {
            noise.iter_mut().for_each(|noise| *noise /= gain);
        }
        symbols.iter_mut().zip(&*scratch).for_each(|(x, noise)| *x += deviation * noise);
    }

    /// `scratch` is as long as `bits` and `llrs`.
    pub(super) fn send(
        self,
        rate: f64,
        random: &mut Random,
        bits: &[u8],
        llrs: &mut [f32],
        scratch: &mut [f32],
    ) {
        let mean = self.mean_llr(rate) as f32;
        let threshold = (self.point * (1u64 << 32) as f64) as u64;
        let happens = |word: u32| usize::from(u64::from(word) < threshold);
        // First the LLRs of a codeword of zeros. The channels are symmetric.
        match self.kind {
            ChannelKind::Awgn => {
                random.normal(llrs);
                let deviation = (2.0 * mean).sqrt();
                llrs.iter_mut().for_each(|llr| *llr = mean + deviation * *llr);
            }
            ChannelKind::Rayleigh => {
                random.normal(scratch);
                random.normal(llrs);
                for (faded, other) in scratch.iter_mut().zip(&*llrs) {
                    *faded = mean * (*faded * *faded + other * other) / 2.0;
                }
                random.normal(llrs);
                for (llr, faded) in llrs.iter_mut().zip(&*scratch) {
                    *llr = faded + (2.0 * faded).sqrt() * *llr;
                }
            }
            ChannelKind::Bsc => {
                let llr = libm::log((1.0 - self.point) / self.point) as f32;
                random.fill(llrs, |word| [llr, -llr][happens(word)]);
            }
            ChannelKind::Bec => random.fill(llrs, |word| [f32::INFINITY, 0.0][happens(word)]),
        }
        // Adding 0 turns -0 into 0: an erased value must not give its bit away.
        for (llr, &bit) in llrs.iter_mut().zip(bits) {
            *llr = f32::from_bits(llr.to_bits() ^ u32::from(bit) << 31) + 0.0;
        }
    }
}
