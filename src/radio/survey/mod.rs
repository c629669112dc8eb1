//! What is in some samples, for when a receiver has found nothing in them.

mod ofdm;
mod signals;

use num_complex::{Complex32, Complex64};

use super::cleaner::make_finite;
use crate::{Error, Result};

/// A hump in the spectrum. Frequencies are shares of the sample rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal {
    /// Its middle.
    pub centre: f64,
    /// At half its height.
    pub width: f64,
    /// Its height.
    pub over_noise_db: f64,
    /// If it is a single carrier.
    pub symbol_rate: Option<f64>,
}

/// The signals in stretches of a stream, which need not follow each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    /// The strongest first. Tones do not count.
    pub signals: Vec<Signal>,
    /// If there is OFDM with the prefix of LTE and 5G: the samples in a symbol without it.
    pub ofdm_length: Option<usize>,
}

impl Survey {
    /// The most signals that it names.
    pub const MAX_SIGNALS: usize = 3;
    /// The longest stretch, and the best length. One of less than 2048 samples shows no signal.
    pub const MAX_STRETCH: usize = 1 << 14;

    /// Looks at `samples`, which are stretches of `stretch_len` each. The gain does not matter.
    ///
    /// # Errors
    ///
    /// Unless those are 1 to 256 stretches, of at most [`MAX_STRETCH`](Self::MAX_STRETCH).
    pub fn of(samples: &[Complex32], stretch_len: usize) -> Result<Self> {
        let (len, most) = (samples.len(), Self::MAX_STRETCH);
        if !(1..=most).contains(&stretch_len) {
            let reason = format!("is {stretch_len}, but must be from 1 to {most}");
            return Err(Error::invalid("stretch_len", reason));
        }
        if !len.is_multiple_of(stretch_len) || !(1..=256).contains(&(len / stretch_len)) {
            let reason = format!("are {len}, but must be 1 to 256 stretches of {stretch_len}");
            return Err(Error::invalid("samples", reason));
        }
        let stretches = levelled(samples, stretch_len);
        Ok(Self { signals: signals::find(&stretches), ofdm_length: ofdm::length(&stretches) })
    }
}

/// Without NaNs and DC, and of unit power, so that single precision holds their fourth powers.
fn levelled(samples: &[Complex32], stretch_len: usize) -> Vec<Vec<Complex32>> {
    let mut samples = samples.to_vec();
    make_finite(&mut samples);
    let wide = |sample: &Complex32| Complex64::new(sample.re.into(), sample.im.into());
    let centred = |stretch: &[Complex32]| {
        let mean = stretch.iter().map(wide).sum::<Complex64>() / stretch_len as f64;
        stretch.iter().map(|sample| wide(sample) - mean).collect::<Vec<_>>()
    };
    let stretches: Vec<_> = samples.chunks(stretch_len).map(centred).collect();
    let energy: f64 = stretches.iter().flatten().map(Complex64::norm_sqr).sum();
    let scale = if energy > 0.0 { (samples.len() as f64 / energy).sqrt() } else { 0.0 };
    let narrow =
        |value: &Complex64| Complex32::new((value.re * scale) as f32, (value.im * scale) as f32);
    stretches.iter().map(|stretch| stretch.iter().map(narrow).collect()).collect()
}

fn padded(values: &[Complex32], len: usize) -> Vec<Complex32> {
    let mut padded = values.to_vec();
    padded.resize(len, Complex32::ZERO);
    padded
}

fn add_powers(sums: &mut [f32], values: &[Complex32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value.norm_sqr();
    }
}

/// The value that this share of the others lies below.
fn quantile(values: &[f32], share: f64) -> f32 {
    let place = (values.len() as f64 * share) as usize;
    *values.to_vec().select_nth_unstable_by(place, f32::total_cmp).1
}

/// What noise would not reach, among powers that are each the sum of `summed`.
fn bar(powers: &[f32], summed: usize) -> f32 {
    quantile(powers, 0.5) * (1.5 + 6.0 / (summed as f32).sqrt() + 16.0 / summed as f32)
}

#[cfg(test)]
mod tests {
    use super::super::dsp::turn;
    use super::super::fft::Fft;
    use super::*;

    const LEN: usize = 8 * Survey::MAX_STRETCH;

    fn random_points() -> impl Iterator<Item = Complex32> {
        let next =
            |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        std::iter::successors(Some(7), next).map(|state| turn((state >> 40) as f64 / 16_777_216.0))
    }

    fn survey(signal: impl Fn(usize) -> Complex32, gain: f32) -> Survey {
        let noise = random_points().skip(1_000_000).take(LEN);
        let samples: Vec<_> =
            noise.enumerate().map(|(at, noise)| (signal(at) + noise * 0.2) * gain).collect();
        Survey::of(&samples, Survey::MAX_STRETCH).unwrap()
    }

    #[test]
    fn measures_a_single_carrier_at_any_gain() {
        let symbols: Vec<_> = random_points().take(LEN).collect();
        // Pulses of a sinc under a Gaussian, 9.7 samples apart.
        let carrier = |at: usize| {
            let time = at as f64 / 9.7;
            let near = (time as usize).saturating_sub(8)..time as usize + 8;
            let pulse = |x: f64| {
                (turn(x / 2.0).im / (std::f64::consts::PI * x) as f32) * (-x * x / 8.0).exp() as f32
            };
            near.map(|k| symbols[k] * pulse(time - k as f64 + 1e-3)).sum::<Complex32>()
                * turn(-0.3 * at as f64)
        };
        for gain in [1e-20, 1e9] {
            let found = survey(carrier, gain);
            let [signal] = found.signals[..] else { panic!("{found:?}") };
            assert!((signal.centre + 0.3).abs() < 0.003, "{signal:?}");
            assert!((signal.width * 9.7 - 1.0).abs() < 0.15, "{signal:?}");
            assert!((signal.symbol_rate.unwrap() * 9.7 - 1.0).abs() < 1e-4, "{signal:?}");
            assert_eq!(found.ofdm_length, None);
        }
    }

    #[test]
    fn measures_ofdm() {
        let mut bodies: Vec<_> = random_points().take(LEN).collect();
        bodies.chunks_mut(512).for_each(|carriers| carriers[460..].fill(Complex32::ZERO));
        Fft::inverse(512).run(&mut bodies);
        let found = survey(|at| bodies[at / 548 * 512 + (at % 548 + 476) % 512] / 16.0, 1.0);
        assert_eq!(found.ofdm_length, Some(512));
    }

    #[test]
    fn sees_nothing_in_noise_tones_and_nans() {
        let nothing = Survey { signals: vec![], ofdm_length: None };
        assert_eq!(survey(|at| turn(0.1 * at as f64) + 5.0, 1.0), nothing);
        assert_eq!(survey(|_| Complex32::ONE, f32::NAN), nothing);
        for len in [1, 2047, 2048] {
            assert_eq!(
                Survey::of(&random_points().take(len).collect::<Vec<_>>(), len).unwrap(),
                nothing
            );
        }
        for (len, stretch_len) in [(0, 1), (3, 2), (4, 0), (257, 1), (LEN, LEN)] {
            assert!(Survey::of(&vec![Complex32::ONE; len], stretch_len).is_err());
        }
    }
}
