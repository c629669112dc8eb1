//! The power in each band, against which a correlation is weighed. So neither the gain, nor the
//! colour of the noise, nor a stronger burst before or beside it sets the threshold.

use bytemuck::Zeroable;
use num_complex::Complex32;

use super::correlator::{Correlator, bands};
use super::tape::Tape;
use crate::radio::dsp::back_end;
use crate::simd::{Vector, vectorized};

/// From one band to the next, in symbol rates.
pub const BAND: f64 = 0.25;

pub struct Meter {
    correlator: Correlator,
    pulse: Vec<Complex32>,
    /// The frequency of each band, and the power after its matched filter, about once a symbol.
    bands: Vec<(f64, Vec<f32>)>,
    /// The number of the first output that they hold.
    first: i64,
}

/// The powers in one band.
pub struct Levels<'a> {
    powers: &'a [f32],
    /// The time of the first, and how many there are in a sample.
    start: f64,
    rate: f64,
}

impl Meter {
    pub fn new(samples_per_symbol: f64, max_offset: f64) -> Self {
        let correlator = Correlator::new(1, 0.95, samples_per_symbol);
        let bands = bands(BAND, max_offset).map(|frequency| (frequency, Vec::new())).collect();
        let mut meter =
            Self { pulse: correlator.template(&[Complex32::ONE]), correlator, bands, first: 0 };
        meter.restart();
        meter
    }

    /// Starts a new tape, before its first sample by more than any chirp.
    pub fn restart(&mut self) {
        self.first = -2 * self.correlator.hop as i64;
        self.correlator.next = self.first;
        self.bands.iter_mut().for_each(|band| band.1.clear());
    }

    /// Measures up to a time, if the tape goes so far. With `is_last`, zeros follow it.
    pub fn reaches(&mut self, tape: &Tape, time: f64, is_last: bool) -> bool {
        while self.correlator.time(self.correlator.next as f64) < time {
            if !is_last && !self.correlator.is_ready(tape) {
                return false;
            }
            self.correlator.take_piece(tape);
            for (frequency, powers) in &mut self.bands {
                let old = powers.len();
                powers.resize(old + self.correlator.hop, 0.0);
                self.correlator.correlate(&self.pulse, *frequency, &mut powers[old..]);
            }
        }
        true
    }

    /// Those of the bands on both sides of a frequency, or twice those of the one that it is on.
    pub fn levels(&self, frequency: f64) -> [Levels<'_>; 2] {
        let (place, start) =
            ((frequency - self.bands[0].0) / BAND, self.correlator.time(self.first as f64));
        [place + 0.05, place + 0.95].map(|band| {
            let powers = &self.bands[(band as usize).min(self.bands.len() - 1)].1;
            Levels { powers, start, rate: 1.0 / self.correlator.stride() }
        })
    }

    /// Lets go of what lies before a time, once that is most of it.
    pub fn forget(&mut self, before: f64) {
        let [levels, _] = self.levels(0.0);
        let count = levels.count(before - levels.start).min(levels.powers.len());
        if 4 * count >= 3 * levels.powers.len() {
            self.bands.iter_mut().for_each(|band| drop(band.1.drain(..count)));
            self.first += count as i64;
        }
    }
}

impl Levels<'_> {
    /// How many there are in so many samples.
    pub fn count(&self, samples: f64) -> usize {
        (samples * self.rate) as usize
    }

    /// `sums[i]` is the sum of `count` of them from the time `first + i * step` on.
    pub fn sums(&self, first: f64, step: f64, count: usize, sums: &mut [f32]) {
        let fixed = |places: f64| (places * 65536.0) as u64;
        let (mut place, step) = (fixed((first - self.start) * self.rate), fixed(step * self.rate));
        vectorized!(back_end(), |V| {
            type Narrow = <V as Vector>::Narrow;
            for sum in sums {
                let powers =
                    self.powers.get((place >> 16) as usize..).and_then(|rest| rest.get(..count));
                let (vectors, mut total) =
                    (powers.unwrap_or_default().chunks_exact(Narrow::LANES), Narrow::zeroed());
                let rest: f32 = vectors.remainder().iter().sum();
                for powers in vectors {
                    total = total + Narrow::load(powers);
                }
                *sum = total.sum() + rest;
                place = place.wrapping_add(step);
            }
        });
    }
}
