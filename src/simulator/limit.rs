//! The normal approximation of Polyanskiy, Poor and Verdú: about the lowest frame error rate that
//! any code of a given length and rate can have.

use std::f64::consts::{LN_2, SQRT_2, TAU};

use super::{Channel, ChannelKind};

/// The finite-length limit for codes of one size on one kind of channel, by the normal
/// approximation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limit {
    /// The channel.
    pub kind: ChannelKind,
    /// Bits or symbols that are sent.
    pub n: usize,
    /// Payload bits.
    pub k: usize,
    /// Whether complex symbols of any kind are sent, in place of bits. Only for AWGN.
    pub symbols: bool,
}

impl Limit {
    /// The limit for `n` bits, sent as BPSK where the channel is not binary itself.
    pub fn binary(kind: ChannelKind, n: usize, k: usize) -> Self {
        Self { kind, n, k, symbols: false }
    }

    /// The frame error rate at an Eb/N0 in dB, or a probability.
    pub fn rate_at(self, point: f64) -> f64 {
        let (kind, n, k) = (self.kind, self.n as f64, self.k as f64);
        let [capacity, second_moment] = match self.symbols {
            true => gaussian_moments(k / n * libm::exp10(point / 10.0)),
            false => information_moments(Channel { kind, point }, k / n),
        };
        let dispersion = (second_moment - capacity * capacity).max(f64::MIN_POSITIVE);
        let third_order = if kind == ChannelKind::Bec { 0.0 } else { n.log2() / 2.0 };
        libm::erfc((n * capacity - k + third_order) / (n * dispersion).sqrt() / SQRT_2) / 2.0
    }

    /// The fewest bits with which, on average, a source can be recovered from a copy that went over
    /// the channel at this point: n·h(p) on the binary symmetric one.
    pub fn least_leak(self, point: f64) -> f64 {
        let (n, k) = (self.n as f64, self.k as f64);
        n * (1.0 - information_moments(Channel { kind: self.kind, point }, k / n)[0])
    }

    /// Where the frame error rate rises to `rate` as the channel gets worse, if it does.
    pub fn point_at(self, rate: f64) -> Option<f64> {
        let range = self.kind.range();
        let (best, worst) = if self.kind.is_in_db() { (20.0, -5.0) } else { (0.0, *range.end()) };
        // For a few bits the approximation falls again in deep noise, so this starts with a scan.
        let step = (worst - best) / 100.0;
        let mut points = (1..=100).map(|i| best + step * f64::from(i));
        let mut bad = points.find(|&point| self.rate_at(point) >= rate)?;
        let mut good = bad - step;
        for _ in 0..16 {
            let middle = (good + bad) / 2.0;
            *(if self.rate_at(middle) >= rate { &mut bad } else { &mut good }) = middle;
        }
        Some(bad)
    }
}

/// The mean and mean square of the information density, in bits.
fn information_moments(channel: Channel, rate: f64) -> [f64; 2] {
    let p = channel.point;
    match channel.kind {
        ChannelKind::Awgn => moments(normal_llrs(channel.mean_llr(rate))),
        ChannelKind::Rayleigh => {
            // Over all gains, the LLR's density falls exponentially on each side of 0. This sums
            // over the logarithm of its size.
            let (step, mean) = (0.25, channel.mean_llr(rate));
            let root = (1.0 + 4.0 / mean).sqrt();
            let (below, above) = ((root + 1.0) / 2.0, 2.0 / (mean * (root + 1.0)));
            moments((-120..16).map(|i| (f64::from(i) * step).exp()).flat_map(|size| {
                let weight = step * size * (-size).exp() / root;
                [(size / above, weight * below), (-size / below, weight * above)]
            }))
        }
        ChannelKind::Bsc => {
            let llr = ((1.0 - p) / p).ln();
            moments([(llr, 1.0 - p), (-llr, p)].into_iter())
        }
        ChannelKind::Bec => [1.0 - p; 2],
    }
}

/// The same for the best complex symbols, at a linear Es/N0.
fn gaussian_moments(snr: f64) -> [f64; 2] {
    let capacity = snr.ln_1p() / LN_2;
    [capacity, capacity * capacity + (1.0 - (1.0 + snr).powi(-2)) / (LN_2 * LN_2)]
}

/// The LLRs of an AWGN channel on a grid, each with its probability.
fn normal_llrs(mean: f64) -> impl Iterator<Item = (f64, f64)> {
    let step = 0.125;
    (-64..=64).map(move |i| {
        let z = f64::from(i) * step;
        (mean + (2.0 * mean).sqrt() * z, step * (-z * z / 2.0).exp() / TAU.sqrt())
    })
}

fn moments(llrs: impl Iterator<Item = (f64, f64)>) -> [f64; 2] {
    llrs.filter(|&(_, p)| p > 0.0).fold([0.0; 2], |[first, second], (llr, p)| {
        let information = 1.0 - (-llr).exp().ln_1p() / LN_2;
        [first + p * information, second + p * information * information]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capacity_is_a_half_at_the_known_limits() {
        use ChannelKind::*;
        for (kind, point) in [(Awgn, 0.187), (Rayleigh, 1.83), (Bsc, 0.110_028), (Bec, 0.5)] {
            let [capacity, _] = information_moments(Channel { kind, point }, 0.5);
            assert!((capacity - 0.5).abs() < 2e-4, "{point}: {capacity}");
        }
    }

    /// Two bits a symbol need an Es/N0 of 3, and so an Eb/N0 of 1.76 dB.
    #[test]
    fn long_codes_of_symbols_meet_shannons_limit() {
        let limit = Limit { kind: ChannelKind::Awgn, n: 1 << 23, k: 1 << 24, symbols: true };
        assert!((limit.point_at(1e-3).unwrap() - 1.765).abs() < 0.01);
    }

    #[test]
    fn the_bsc_follows_its_closed_form() {
        let (n, k, p) = (1000.0f64, 450.0, 0.11f64);
        let capacity = 1.0 + p * p.log2() + (1.0 - p) * (1.0 - p).log2();
        let deviation = (n * p * (1.0 - p)).sqrt() * ((1.0 - p) / p).log2();
        let wanted = libm::erfc((n * capacity - k + n.log2() / 2.0) / deviation / SQRT_2) / 2.0;
        let limit = Limit::binary(ChannelKind::Bsc, 1000, 450);
        assert!((limit.rate_at(p) / wanted - 1.0).abs() < 1e-9);
        assert!((limit.point_at(wanted).unwrap() - p).abs() < 1e-6);
    }
}
