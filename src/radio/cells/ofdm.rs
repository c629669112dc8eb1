//! Between samples and a symbol's carriers. A symbol need not be a whole number of samples, so no
//! rate needs resampling.

use std::f64::consts::PI;

use num_complex::{Complex32, Complex64};

use super::air::Air;
use super::signals::{
    CARRIERS, CENTRE, Carriers, Grid, NO_CARRIERS, PREFIX, SYMBOL_PERIOD, SYMBOLS,
};
use crate::radio::cleaner::weigh;
use crate::radio::dsp::{dot, energy, mix, multiply, turn};
use crate::radio::fft::Fft;

/// From a symbol's start to the middle of its window. Starting in the middle of the prefix leaves
/// room for echoes on both sides.
pub(super) const WINDOW_MIDDLE: f64 = (1.0 - PREFIX) / 2.0;

/// Where a symbol lies.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    /// The end of its prefix, in samples.
    pub(super) start: f64,
    /// Of the block's centre, in subcarriers.
    pub(super) frequency: f64,
}

/// Weights for one symbol, an odd number of them. The edges are soft, or a loud neighbour would
/// leak into every carrier. They add up to 1 a symbol apart, which keeps the carriers orthogonal.
pub(super) fn symbol_window(length: f64) -> Vec<f32> {
    let edge = PREFIX / 2.0 * length;
    let half = ((length + edge) / 2.0) as i32;
    let inside = |at: i32| (length / 2.0 - f64::from(at.abs())) / edge;
    (-half..=half).map(|at| (1.0 + (PI * inside(at).min(0.5)).sin()) as f32 / 2.0).collect()
}

/// out[k] = Σ in[n] · turn(−step · n · k) for any step, by Bluestein's convolution.
struct ChirpTransform {
    forward: Fft,
    inverse: Fft,
    chirp: Vec<Complex32>,
    kernel: Vec<Complex32>,
    work: [Vec<Complex32>; 2],
}

impl ChirpTransform {
    fn new(inputs: usize, outputs: usize, step: f64) -> Self {
        let len = Fft::quick_len(inputs + outputs - 1);
        let (mut forward, mut kernel) = (Fft::forward(len), vec![Complex32::ZERO; len]);
        let work = [kernel.clone(), kernel.clone()];
        let chirp: Vec<_> =
            (0..inputs.max(outputs)).map(|at| turn(-step * (at * at) as f64 / 2.0)).collect();
        for lag in 1 - inputs as isize..outputs as isize {
            kernel[forward.bin(lag)] = chirp[lag.unsigned_abs()].conj() / len as f32;
        }
        forward.run(&mut kernel);
        Self { forward, inverse: Fft::inverse(len), chirp, kernel, work }
    }

    fn run(&mut self, values: &[Complex32], out: &mut [Complex32]) {
        let [spectrum, product] = &mut self.work;
        multiply(values, &self.chirp, spectrum);
        spectrum[values.len()..].fill(Complex32::ZERO);
        self.forward.run(spectrum);
        multiply(spectrum, &self.kernel, product);
        self.inverse.run(product);
        multiply(product, &self.chirp, out);
    }
}

/// For one spacing. Carriers outside the sampled band are zero.
pub(super) struct Ofdm {
    /// Of a symbol, in samples.
    length: f64,
    window: Vec<f32>,
    analysis: ChirpTransform,
    synthesis: ChirpTransform,
    /// A symbol with its prefix, as received and as made here.
    received: Vec<Complex32>,
    made: Vec<Complex32>,
}

impl Ofdm {
    pub(super) fn new(length: f64) -> Self {
        let (window, whole) = (symbol_window(length), (SYMBOL_PERIOD * length).round() as usize);
        Self {
            length,
            analysis: ChirpTransform::new(window.len(), CARRIERS, 1.0 / length),
            synthesis: ChirpTransform::new(CARRIERS, whole, -1.0 / length),
            window,
            received: vec![Complex32::ZERO; whole],
            made: vec![Complex32::ZERO; whole],
        }
    }

    /// The place of the symbol that comes this many later.
    pub(super) fn later(&self, at: Place, symbols: usize) -> Place {
        Place { start: at.start + symbols as f64 * SYMBOL_PERIOD * self.length, ..at }
    }

    pub(super) fn demodulate(&mut self, air: &mut Air, at: Place) -> Carriers {
        let (len, lowest) = (self.window.len(), self.lowest_frequency(at));
        let first = (at.start + WINDOW_MIDDLE * self.length).round() - (len / 2) as f64;
        let wave = &mut self.received[..len];
        air.read(first as i64, wave);
        weigh(wave, &self.window);
        mix(wave, Complex32::ONE, -lowest);
        let mut values = NO_CARRIERS;
        self.analysis.run(wave, &mut values);
        self.with_delay(values, at, first - at.start, 1.0 / self.length as f32)
    }

    /// Takes a block with these carriers out of the samples.
    pub(super) fn subtract(&mut self, air: &mut Air, at: Place, block: &Grid) {
        for (symbol, values) in block.iter().enumerate() {
            air.subtract(self.modulate(self.later(at, symbol), values), &self.made);
        }
        // No transmitter's symbols end as sharply as these, so a strong block leaves a click at
        // each edge. That would hide weak blocks from every window that holds it.
        let inside = &mut self.received[..self.length as usize / 2];
        air.read((at.start + SYMBOL_PERIOD * self.length) as i64, inside);
        let limit = 16.0 * energy(inside) / inside.len() as f32;
        let edge = &mut self.received[..2 * (self.length / 64.0) as usize];
        for symbol in 0..=SYMBOLS {
            let start = at.start + (symbol as f64 * SYMBOL_PERIOD - PREFIX) * self.length;
            let first = start.round() as i64 - edge.len() as i64 / 2;
            air.read(first, edge);
            edge.iter_mut().for_each(|value| *value *= f32::from(value.norm_sqr() > limit));
            air.subtract(first, edge);
        }
    }

    /// How the samples turn against that symbol, from its first half to its second: by half a turn
    /// if they are one subcarrier higher.
    pub(super) fn drift(&mut self, air: &mut Air, at: Place, values: &Carriers) -> Complex64 {
        air.read(self.modulate(at, values), &mut self.received);
        let (half, middle) = (self.length as usize / 2, self.made.len() / 2);
        let [early, late] = [middle - half, middle].map(|first| {
            let sum = dot(&self.received[first..][..half], &self.made[first..]);
            Complex64::new(sum.re.into(), sum.im.into())
        });
        late * early.conj()
    }

    /// Makes the symbol, and returns where its prefix starts.
    fn modulate(&mut self, at: Place, values: &Carriers) -> i64 {
        let (first, lowest) =
            ((at.start - PREFIX * self.length).round(), self.lowest_frequency(at));
        let values = self.with_delay(*values, at, at.start - first, 1.0);
        self.synthesis.run(&values, &mut self.made);
        mix(&mut self.made, Complex32::ONE, lowest);
        first as i64
    }

    fn with_delay(&self, mut values: Carriers, at: Place, delay: f64, gain: f32) -> Carriers {
        mix(&mut values, turn(-self.lowest_frequency(at) * delay) * gain, -delay / self.length);
        for (carrier, value) in values.iter_mut().enumerate() {
            if (at.frequency + carrier as f64 - CENTRE as f64).abs() >= self.length / 2.0 {
                *value = Complex32::ZERO;
            }
        }
        values
    }

    /// In turns a sample.
    fn lowest_frequency(&self, at: Place) -> f64 {
        (at.frequency - CENTRE as f64) / self.length
    }
}
