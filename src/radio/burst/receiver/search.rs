//! Looks for one preamble at every time and frequency.
//!
//! ```text
//! for each piece of the tape, and each band:
//!     correlate with the probe and with its mirror image
//!     for each peak:  weigh it against the band's power under the probe
//!                     if the probe is a chirp, pair it with a peak of the other chirp
//! ```
//!
//! A chirp still correlates when it is off by a fifth of the symbol rate, so its bands are few.

use bytemuck::Zeroable;
use num_complex::Complex32;

use super::correlator::{Correlator, bands};
use super::meter::{BAND, Levels, Meter};
use super::tape::Tape;
use crate::radio::burst::format::Preamble;
use crate::radio::dsp::{self, back_end};
use crate::simd::{Vector, vectorized};

/// A short chirp with this much evidence raises an alarm by itself: the other may lie in a fade.
const LONE_EVIDENCE: f32 = 14.0;

/// A row has room for this many, after which its end moves to its start.
const PIECES: usize = 6;

/// A place at which a preamble may be.
#[derive(Debug, Clone, Copy)]
pub struct Alarm {
    /// Of its first symbol, on the tape.
    pub time: f64,
    /// In symbol rates, on the tape.
    pub frequency: f64,
    pub is_swapped: bool,
    /// Whether only one chirp was seen, which leaves the frequency open within its band.
    pub is_lone: bool,
    /// About −ln of the chance that noise gives as much.
    pub evidence: f32,
}

pub struct Search {
    correlator: Correlator,
    /// Of the probe and of its mirror image.
    templates: [Vec<Complex32>; 2],
    bands: Vec<Band>,
    /// The number of the first correlation that the bands hold.
    first: i64,
    /// The symbols of the probe, and the correlations.
    probe: usize,
    length: f64,
    scale: Option<usize>,
    /// From one band to the next, in symbol rates.
    step: f64,
    /// A cell of correlations has at most one peak.
    cell: usize,
    /// No alarm depends on a correlation further from its peak.
    reach: usize,
    least: f32,
    /// Whether to raise weaker alarms too, of which there are ten times as many.
    pub is_keen: bool,
}

struct Band {
    frequency: f64,
    /// The power of the correlation with each template.
    rows: [Vec<f32>; 2],
}

impl Search {
    pub fn new(preamble: &Preamble, samples_per_symbol: f64, max_offset: f64) -> Self {
        let Preamble { probe, scale, .. } = *preamble;
        // The rate and the bands' distance trade work for loss. The thresholds let noise through
        // about once in 1000 symbols, and less often where that costs more.
        let (rate, step, reach, least) = match scale {
            Some(1) => (1.9, BAND, 3.6, 17.3),
            Some(_) => (1.45, 0.4, 3.6, 21.5),
            None => (1.45, 0.8 / probe as f64, 1.1, 14.0),
        };
        let correlator = Correlator::new(probe, rate, samples_per_symbol);
        let upright = correlator.template(&preamble.symbols[..probe]);
        let mirrored = upright.iter().rev().map(Complex32::conj).collect();
        let band =
            |frequency| Band { frequency: correlator.snap(frequency), rows: Default::default() };
        let length = probe as f64 * correlator.rate();
        let mut search = Self {
            templates: [upright, mirrored],
            bands: bands(step, max_offset).map(band).collect(),
            first: 0,
            probe,
            length,
            scale,
            step,
            cell: if length > 192.0 && correlator.hop.is_multiple_of(48) { 48 } else { 16 },
            reach: (reach * length) as usize,
            least,
            is_keen: false,
            correlator,
        };
        search.restart();
        search
    }

    /// Starts a new tape, a little before its first sample.
    pub fn restart(&mut self) {
        self.correlator.next = -48;
        self.first = self.correlator.next - 2 * self.reach as i64;
        for band in &mut self.bands {
            band.rows =
                std::array::from_fn(|_| vec![0.0; 2 * self.reach + PIECES * self.correlator.hop]);
        }
    }

    /// All alarms before this time have been raised, and none to come depends on anything earlier.
    pub fn frontier(&self) -> f64 {
        self.correlator.time((self.correlator.next - 2 * self.reach as i64) as f64)
    }

    /// Searches as far as the tape goes. With `is_last`, zeros follow it.
    pub fn advance(
        &mut self,
        tape: &Tape,
        meter: &mut Meter,
        is_last: bool,
        alarms: &mut Vec<Alarm>,
    ) {
        let (hop, kept) = (self.correlator.hop, 2 * self.reach);
        while if is_last {
            self.frontier() < tape.end() as f64
        } else {
            self.correlator.is_ready(tape)
        } {
            let end = self.correlator.time((self.correlator.next + hop as i64) as f64);
            if !meter.reaches(tape, end, is_last) {
                return;
            }
            if self.filled() == kept + PIECES * hop {
                self.bands
                    .iter_mut()
                    .flat_map(|band| &mut band.rows)
                    .for_each(|row| row.copy_within(PIECES * hop.., 0));
                self.first += (PIECES * hop) as i64;
            }
            let old = self.filled();
            self.correlator.take_piece(tape);
            for at in 0..self.bands.len() {
                let band = &mut self.bands[at];
                for (template, row) in self.templates.iter().zip(&mut band.rows) {
                    self.correlator.correlate(template, band.frequency, &mut row[old..]);
                }
                let band = &self.bands[at];
                self.raise(band, &meter.levels(band.frequency), alarms);
            }
        }
    }

    fn least(&self) -> f32 {
        self.least - if self.is_keen { 2.5 } else { 0.0 }
    }

    /// The correlations that each row holds.
    fn filled(&self) -> usize {
        (self.correlator.next - self.first) as usize
    }

    fn time(&self, place: f64) -> f64 {
        self.correlator.time(self.first as f64 + place)
    }

    /// Raises the alarms of the newest peaks that have `reach` after them.
    fn raise(&self, band: &Band, levels: &[Levels; 2], alarms: &mut Vec<Alarm>) {
        let least = if self.scale.is_some() { self.least() / 2.0 } else { self.least() };
        for (side, cell) in self.loud_cells(band, &levels[0], least) {
            let row = &band.rows[side];
            let place = cell + dsp::peak(&row[cell..][..self.cell]).0;
            let evidence = self.evidence(row, levels, place);
            // Next to silence, the far tails of a signal would have all the power there is.
            let is_tail =
                || row[place] < 2e-5 * dsp::largest(&row[place - self.reach..][..2 * self.reach]);
            if evidence < least || row[place] < row[place - 1].max(row[place + 1]) || is_tail() {
                continue;
            }
            let (time, frequency) = (self.time(exact(row, place)), band.frequency);
            match self.scale {
                None => alarms.push(Alarm {
                    time,
                    frequency,
                    is_swapped: side == 1,
                    is_lone: false,
                    evidence,
                }),
                Some(_) => {
                    let pair =
                        |is_swapped| self.pair(band, levels, (side, place, evidence), is_swapped);
                    alarms.extend([false, true].into_iter().filter_map(pair));
                }
            }
        }
    }

    /// The alarm in which this peak is one of the chirps. Side 0 has the rising one.
    fn pair(
        &self,
        band: &Band,
        levels: &[Levels; 2],
        (side, place, own): (usize, usize, f32),
        is_swapped: bool,
    ) -> Option<Alarm> {
        // The falling chirp comes two lengths after the rising one, or before it if they are swapped.
        let apart = if is_swapped { -2.0 } else { 2.0 } * self.length;
        let expected = place as f64 + if side == 0 { apart } else { -apart };
        let slack = self.step * self.length + 3.0 * self.correlator.rate();
        let (other, from) = (&band.rows[1 - side], (expected - slack) as usize);
        let partner = from + dsp::peak(&other[from..=(expected + slack) as usize]).0;
        let second = self.evidence(other, levels, partner);
        // The edge of a strong signal can pass for one chirp, but hardly for both.
        let both = (own + second).min(4.0 * own.min(second));
        let is_lone = self.scale == Some(1) && own >= LONE_EVIDENCE && second < 6.0;
        if both < self.least() && !is_lone {
            return None;
        }
        let mut places = match is_lone {
            true => [place as f64, expected],
            false => [exact(&band.rows[side], place), exact(other, partner)],
        };
        places.rotate_left(side);
        Some(Alarm {
            time: self.time((places[0] + places[1]) / 2.0 - self.length),
            frequency: band.frequency + (places[1] - places[0] - apart) / (2.0 * self.length),
            is_swapped,
            is_lone,
            evidence: if is_lone { own.sqrt() + LONE_EVIDENCE / 2.0 } else { both },
        })
    }

    /// The side and the start of each of the newest cells that may hold `least` evidence.
    fn loud_cells(&self, band: &Band, levels: &Levels, least: f32) -> Vec<(usize, usize)> {
        let (stride, hop) = (self.correlator.stride(), self.correlator.hop);
        // The power is taken from the end of a cell, since a far stronger burst may lie before it.
        // So the limit leaves some room.
        let under = levels.count(self.length * stride).next_multiple_of(8);
        let share = 0.85 * (1.0 - (-least / self.probe as f32).exp()) / under as f32;
        let from = self.filled() - self.reach - hop;
        let (first, step) = (self.time((from + self.cell) as f64), self.cell as f64 * stride);
        let (mut limits, mut loud) = (vec![0.0; hop / self.cell], Vec::new());
        levels.sums(first, step, under, &mut limits);
        vectorized!(back_end(), |V| {
            for (side, row) in band.rows.iter().enumerate() {
                let mut sixteens = row[from..].as_chunks::<16>().0.iter();
                for (index, &limit) in limits.iter().enumerate() {
                    let (limit, mut is_above) = (V::float(share * limit), V::zeroed());
                    for powers in sixteens.by_ref().take(self.cell / 16) {
                        for powers in powers.chunks_exact(V::LANES) {
                            is_above = is_above | limit.less(V::load(powers));
                        }
                    }
                    if is_above.signs() != 0 {
                        loud.push((side, from + index * self.cell));
                    }
                }
            }
        });
        loud
    }

    /// From the share of the power under the probe that this correlation explains.
    fn evidence(&self, row: &[f32], levels: &[Levels; 2], place: usize) -> f32 {
        let (count, mut sums) =
            (levels[0].count(self.length * self.correlator.stride()), [[0.0]; 2]);
        (0..2).for_each(|at| levels[at].sums(self.time(place as f64), 0.0, count, &mut sums[at]));
        let share = row[place] * count as f32 / sums[0][0].max(sums[1][0]);
        // More comes only from something far stronger just beside the probe.
        if share < 1.3 { evidence(share, self.probe) } else { 0.0 }
    }
}

/// −ln of the chance that one pattern explains this share of the power of `count` values of noise.
pub fn evidence(share: f32, count: usize) -> f32 {
    if share > 0.0 { -(count.saturating_sub(1) as f32) * (1.0 - share.min(0.99)).ln() } else { 0.0 }
}

fn exact(row: &[f32], place: usize) -> f64 {
    place as f64 + dsp::vertex(row[place - 1], row[place], row[place + 1])
}
