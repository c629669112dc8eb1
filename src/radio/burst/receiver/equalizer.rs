//! Undoes the echoes with the least mean square error, in the frequency domain.

use std::sync::LazyLock;

use num_complex::Complex32;

use super::channel::Channel;
use super::course::{MARGIN, Rows};
use crate::radio::burst::format::pulse;
use crate::radio::dsp::{self, turn};
use crate::radio::fft::Fft;

const SIZE: usize = 256;
const HOP: usize = SIZE - 2 * MARGIN;

/// For each frequency from −1 to 1 symbol rate: the pulse's spectrum, a window that ends smoothly
/// beyond it, and the delay of half a symbol.
static BINS: LazyLock<Vec<(f32, f32, Complex32)>> = LazyLock::new(|| {
    let bin = |at: usize| {
        let frequency = at as f64 / SIZE as f64 - 1.0;
        let window = pulse::spectrum((frequency.abs() - pulse::ROLL_OFF).max(0.0));
        (pulse::spectrum(frequency) as f32, window as f32, turn(-frequency / 2.0))
    };
    (0..2 * SIZE).map(bin).collect()
});

/// What is believed of the symbols, times their gain, apart from what the equaliser itself said.
pub struct Prior<'a> {
    /// Empty for zeros.
    pub means: &'a [Complex32],
    pub variance: f32,
}

pub struct Equalizer {
    forward: Fft,
    inverse: Fft,
}

impl Equalizer {
    pub fn new() -> Self {
        Self { forward: Fft::forward(SIZE), inverse: Fft::inverse(SIZE) }
    }

    /// Writes each symbol, times its gain, plus an error. Returns the variance that this should have.
    pub fn run(
        &mut self,
        rows: &Rows,
        channel: &Channel,
        prior: &Prior,
        out: &mut [Complex32],
    ) -> f32 {
        let (weights, variance) = weights(channel, prior.variance);
        let [mut piece, mut term, mut sum] = [[Complex32::ZERO; SIZE]; 3];
        for (index, out) in out.chunks_mut(HOP).enumerate() {
            sum.fill(Complex32::ZERO);
            let inputs = [(&rows[0][..], 0), (&rows[1][..], 0), (prior.means, MARGIN)];
            for ((input, late), weights) in inputs.into_iter().zip(&weights) {
                let blank = late.saturating_sub(index * HOP);
                let input = input.get((index * HOP).saturating_sub(late)..).unwrap_or_default();
                let len = input.len().min(SIZE - blank);
                if len > 0 {
                    piece.fill(Complex32::ZERO);
                    piece[blank..][..len].copy_from_slice(&input[..len]);
                    self.forward.run(&mut piece);
                    dsp::multiply(&piece, weights, &mut term);
                    sum.iter_mut().zip(&term).for_each(|(sum, term)| *sum += term);
                }
            }
            self.inverse.run(&mut sum);
            out.copy_from_slice(&sum[MARGIN..][..out.len()]);
        }
        variance
    }
}

/// The factors on the spectra of the two rows and of the prior's means, and the error that is left.
///
/// The rows pass the filter that is matched to the echoes, and fold to one value a symbol. What the
/// means explain is taken away, and the rest is divided by the folded spectrum plus the noise.
fn weights(channel: &Channel, variance: f32) -> ([[Complex32; SIZE]; 3], f32) {
    let mut matched = [Complex32::ZERO; 2 * SIZE];
    for (delay, gain) in channel.paths() {
        let mut tone = [Complex32::ONE; 2 * SIZE];
        dsp::mix(&mut tone, gain.conj() * turn(-delay), delay / SIZE as f64);
        matched.iter_mut().zip(&tone).for_each(|(sum, tone)| *sum += tone);
    }
    let (mut weights, mut passed) = ([[Complex32::ZERO; SIZE]; 3], 0.0);
    let [first, second, third] = &mut weights;
    for (bin, ((first, second), third)) in first.iter_mut().zip(second).zip(third).enumerate() {
        let (mut on_time, mut between, mut folded) = (Complex32::ZERO, Complex32::ZERO, 0.0);
        for alias in [bin, bin + SIZE] {
            let (spectrum, window, delay) = BINS[alias];
            on_time += matched[alias] * window;
            between += matched[alias] * delay * window;
            folded += spectrum * matched[alias].norm_sqr();
        }
        let inverse = 1.0 / (variance * folded + channel.noise);
        *first = on_time * (inverse / 2.0);
        *second = between * (inverse / 2.0);
        *third = (-folded * inverse).into();
        passed += folded * inverse;
    }
    weights.as_flattened_mut().iter_mut().for_each(|weight| *weight /= passed);
    weights[2].iter_mut().for_each(|weight| *weight += 1.0 / SIZE as f32);
    (weights, (SIZE as f32 / passed - variance).max(channel.noise))
}
