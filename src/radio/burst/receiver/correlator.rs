//! Correlates the tape with patterns of symbols in many bands, a piece at a time, by FFT.

use num_complex::Complex32;

use super::tape::Tape;
use crate::radio::burst::format::pulse;
use crate::radio::dsp::{self, turn};
use crate::radio::fft::Fft;

/// The symbols by which a pulse outlasts its middle.
const TAIL: f64 = 4.0;

/// Its outputs are numbered along the tape, and have a rate of their own.
pub struct Correlator {
    forward: Fft,
    inverse: Fft,
    /// The symbols that a transform spans.
    symbols: f64,
    /// The outputs of a piece, and the number of the next piece's first.
    pub hop: usize,
    pub next: i64,
    spectrum: Vec<Complex32>,
    product: Vec<Complex32>,
    output: Vec<Complex32>,
}

impl Correlator {
    /// For patterns of `len` symbols, with at least `rate` outputs a symbol.
    pub fn new(len: usize, rate: f64, samples_per_symbol: f64) -> Self {
        let span = len as f64 + 2.0 * TAIL;
        let size = (((3.8 * span).max(250.0) * samples_per_symbol) as usize).next_power_of_two();
        let symbols = size as f64 / samples_per_symbol;
        let outputs = Fft::quick_len((rate * symbols) as usize).min(size);
        // A piece must start on a sample, and hold whole vectors.
        let unit = if outputs.is_power_of_two() { 16 } else { 48 };
        let most = outputs.max(2 * (pulse::HALF_WIDTH * symbols) as usize + 1);
        Self {
            forward: Fft::forward(size),
            inverse: Fft::inverse(outputs),
            symbols,
            hop: (outputs as f64 * (1.0 - span / symbols)) as usize / unit * unit,
            next: 0,
            spectrum: vec![Complex32::ZERO; size + most],
            product: vec![Complex32::ZERO; most],
            output: vec![Complex32::ZERO; outputs],
        }
    }

    /// The outputs in a symbol.
    pub fn rate(&self) -> f64 {
        self.inverse.len() as f64 / self.symbols
    }

    /// The samples from one output to the next.
    pub fn stride(&self) -> f64 {
        self.forward.len() as f64 / self.inverse.len() as f64
    }

    /// The time of the first symbol of the pattern that gives this output.
    pub fn time(&self, output: f64) -> f64 {
        (output + TAIL * self.rate()) * self.stride()
    }

    /// The nearest frequency that a band can have, in symbol rates.
    pub fn snap(&self, frequency: f64) -> f64 {
        (frequency * self.symbols).round() / self.symbols
    }

    /// The conjugate spectrum of a pattern, from the lowest frequency up. It is scaled so that the
    /// outputs are the mean product of the pattern and the matched filter's symbols.
    pub fn template(&self, pattern: &[Complex32]) -> Vec<Complex32> {
        let (symbols, half) = (self.symbols, (pulse::HALF_WIDTH * self.symbols) as usize);
        let (lowest, mut sum) = (-(half as f64) / symbols, vec![Complex32::ZERO; 2 * half + 1]);
        // Horner's rule, at all frequencies at once.
        for symbol in pattern.iter().rev() {
            dsp::mix(&mut sum, turn(lowest), 1.0 / symbols);
            sum.iter_mut().for_each(|value| *value += symbol.conj());
        }
        for (at, value) in sum.iter_mut().enumerate() {
            let frequency = lowest + at as f64 / symbols;
            let size =
                pulse::spectrum(frequency).sqrt() / (self.forward.len() * pattern.len()) as f64;
            *value *= turn(frequency * TAIL) * size as f32;
        }
        sum
    }

    fn position(&self) -> i64 {
        (self.next as f64 * self.stride()).round() as i64
    }

    /// Whether the tape holds all of the next piece.
    pub fn is_ready(&self, tape: &Tape) -> bool {
        self.position() + self.forward.len() as i64 <= tape.end()
    }

    pub fn take_piece(&mut self, tape: &Tape) {
        let size = self.forward.len();
        tape.read(self.position(), &mut self.spectrum[..size]);
        self.forward.run(&mut self.spectrum[..size]);
        self.spectrum.copy_within(..self.product.len(), size); // a band may wrap around
        self.next += self.hop as i64;
    }

    /// Writes the powers of that piece's outputs in one band.
    pub fn correlate(&mut self, template: &[Complex32], frequency: f64, powers: &mut [f32]) {
        // The band starts at bin 0, which turns the outputs but leaves their power.
        let lowest = (frequency * self.symbols).round() as isize - template.len() as isize / 2;
        dsp::multiply(&self.spectrum[self.forward.bin(lowest)..], template, &mut self.product);
        let (folded, beyond) = self.product.split_at_mut(self.output.len());
        folded.iter_mut().zip(beyond).for_each(|(sum, alias)| *sum += *alias);
        self.inverse.run_into(folded, &mut self.output);
        dsp::powers(&self.output, &mut powers[..self.hop]);
    }
}

/// The middles of bands `step` apart that reach to ±`max_offset`.
pub fn bands(step: f64, max_offset: f64) -> impl Iterator<Item = f64> {
    let count = ((2.0 * max_offset / step).ceil() as usize).max(1);
    (0..count).map(move |at| (at as f64 - (count - 1) as f64 / 2.0) * step)
}
