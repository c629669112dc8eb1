//! Where a burst's symbols lie in time and frequency, and the samples there.

use num_complex::Complex32;

use super::tape::Tape;
use crate::radio::burst::format::pulse;
use crate::radio::dsp::{self, turn};
use crate::radio::filter::Filter;

/// The symbols before and after a block that the equaliser reads.
pub const MARGIN: usize = 24;

/// A sender's clock and carrier, as seen on the tape. Times are in its samples.
#[derive(Debug, Clone, Copy)]
pub struct Course {
    /// The time of the block's first symbol, and from each to the next.
    pub start: f64,
    pub period: f64,
    /// At this time the carrier has made `phase` turns, and makes `frequency` in a sample.
    pub origin: f64,
    pub phase: f64,
    pub frequency: f64,
    /// The change of the frequency in a sample.
    pub drift: f64,
    /// The carrier is that of the samples once they are swapped back.
    pub is_swapped: bool,
    /// Brings the samples to a power near 1.
    pub level: f32,
}

impl Course {
    pub fn time(&self, symbol: f64) -> f64 {
        self.start + symbol * self.period
    }

    fn phase_at(&self, time: f64) -> f64 {
        self.phase + self.frequency_at((time + self.origin) / 2.0) * (time - self.origin)
    }

    pub fn frequency_at(&self, time: f64) -> f64 {
        self.frequency + self.drift * (time - self.origin)
    }

    /// The carrier at a symbol as the tape has it, in turns a sample.
    pub fn offset(&self, symbol: f64) -> f64 {
        self.frequency_at(self.time(symbol)) * if self.is_swapped { -1.0 } else { 1.0 }
    }

    /// Makes symbols longer by a share, and leaves the one at `pivot` where it is.
    pub fn stretch(&mut self, share: f64, pivot: f64) {
        self.start -= pivot * self.period * share;
        self.period *= 1.0 + share;
    }

    /// Adds to the carrier at the symbol `pivot`.  Here time counts symbols.
    pub fn retune(&mut self, frequency: f64, drift: f64, pivot: f64) {
        let origin = self.time(pivot);
        self.phase = self.phase_at(origin).fract();
        self.frequency = self.frequency_at(origin) + frequency / self.period;
        self.drift += drift / self.period.powi(2);
        self.origin = origin;
    }
}

/// The output of the matched filter at each symbol's time, and half a symbol later. Both rows start
/// `MARGIN` symbols early.
pub type Rows = [Vec<Complex32>; 2];

/// Makes rows what they would be after `Course::retune` by a small frequency.
pub fn retune(rows: &mut Rows, frequency: f64, pivot: f64) {
    for (half, row) in rows.iter_mut().enumerate() {
        dsp::mix(row, turn((MARGIN as f64 + pivot - half as f64 / 2.0) * frequency), -frequency);
    }
}

pub struct Sampler {
    matched: Filter,
    piece: Vec<Complex32>,
}

impl Sampler {
    pub fn new(samples_per_symbol: f64) -> Self {
        let places = (pulse::PLACES as f64 / samples_per_symbol).ceil() as usize;
        let kernel = |time: f64| pulse::root(time / samples_per_symbol) / samples_per_symbol;
        Self { matched: Filter::new(4.0 * samples_per_symbol, places, kernel), piece: Vec::new() }
    }

    /// The rows for a block of `len` symbols.
    pub fn rows(&mut self, tape: &Tape, course: &Course, len: usize) -> Rows {
        // The carrier's drift is too slow to show within so many symbols.
        const PIECE: usize = 256;
        let mut rows: Rows = std::array::from_fn(|_| vec![Complex32::ZERO; len + 2 * MARGIN]);
        let reach = self.matched.reach();
        for first in (0..len + 2 * MARGIN).step_by(PIECE) {
            let count = PIECE.min(len + 2 * MARGIN - first);
            let time = course.time(first as f64 - MARGIN as f64);
            let from = time.floor() - reach as f64;
            self.piece
                .resize((count as f64 * course.period) as usize + 2 * reach + 2, Complex32::ZERO);
            tape.read(from as i64, &mut self.piece);
            if course.is_swapped {
                self.piece.iter_mut().for_each(|sample| *sample = sample.conj());
            }

            let frequency = course.frequency_at(from + self.piece.len() as f64 / 2.0);
            dsp::mix(&mut self.piece, turn(-course.phase_at(from)) * course.level, -frequency);
            for (half, row) in rows.iter_mut().enumerate() {
                let time = time - from + half as f64 * course.period / 2.0;
                self.matched.sample(&self.piece, time, course.period, &mut row[first..][..count]);
            }
        }
        rows
    }
}
