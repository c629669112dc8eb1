//! Looks for one preamble at every time and frequency.
//!
//! ```text
//! for each piece of the tape:   take its spectrum
//!   for each band:              correlate with the probe and with its mirror image, by FFT
//!     for each peak:            weigh it against the band's power under the probe
//!       if the probe is a chirp, pair it with a peak of the other chirp
//! ```
//!
//! A chirp still correlates when it is off by an eighth of the symbol rate, so its bands are few.

use bytemuck::Zeroable;
use num_complex::Complex32;

use super::tape::Tape;
use crate::radio::burst::format::{Preamble, pulse};
use crate::radio::dsp::{self, back_end, turn};
use crate::radio::fft::Fft;
use crate::simd::{Vector, vectorized};

/// From one band of a chirp to the next, in symbol rates.
const CHIRP_BAND: f64 = 0.25;
/// The symbols by which a pulse of the probe outlasts its middle.
const TAIL: f64 = 4.0;

/// A place at which a preamble may be.
#[derive(Debug, Clone, Copy)]
pub struct Alarm {
    /// Of its first symbol, on the tape.
    pub time: f64,
    /// In symbol rates, on the tape.
    pub frequency: f64,
    pub is_swapped: bool,
    /// About −ln of the chance that noise gives as much.
    pub evidence: f32,
}

pub struct Search {
    scan: Scan,
    forward: Fft,
    inverse: Fft,
    /// The conjugate spectra of the probe and of its mirror image, from the lowest frequency up.
    templates: [Vec<Complex32>; 2],
    /// The same of one pulse, and the transform that gives the band's power at half the rate.
    pulse: Vec<Complex32>,
    meter: Fft,
    bands: Vec<Band>,
    /// The correlations that each piece gives.
    hop: usize,
    /// The number of the first correlation that the bands hold, and of the next to be made.
    first: i64,
    next: i64,
    spectrum: Vec<Complex32>,
    product: Vec<Complex32>,
}

struct Band {
    bin: isize,
    /// The power of the correlation with each template.
    rows: [Vec<f32>; 2],
    /// The power in the band, at the time of every other correlation.
    levels: Vec<f32>,
}

/// How peaks are weighed and paired. Lengths count correlations.
struct Scan {
    /// The symbols of the probe.
    probe: f64,
    is_chirp: bool,
    /// Correlations in a symbol, and samples from one to the next.
    rate: f64,
    stride: f64,
    cell: usize,
    /// No alarm depends on a correlation further from its peak.
    reach: usize,
    least: f32,
}

impl Search {
    pub fn new(preamble: &Preamble, samples_per_symbol: f64, max_offset: f64) -> Self {
        let (probe, is_chirp) = (preamble.probe as f64, preamble.scale.is_some());
        // About two correlations a symbol, at a stride that makes both transforms quick.
        let halves = (2..=(samples_per_symbol / 0.9) as usize).rfind(|&n| Fft::quick_len(n) == n);
        let stride = halves.unwrap_or(2) as f64 / 2.0;
        let rate = samples_per_symbol / stride;
        let len = ((4.0 * probe * rate) as usize).next_power_of_two().max(512);
        let forward = Fft::forward((len as f64 * stride) as usize);
        let symbols = len as f64 / rate;

        let step = if is_chirp { CHIRP_BAND } else { 0.7 / probe };
        let count = ((2.0 * max_offset / step).ceil() as usize).max(1);
        let band = |at: usize| Band {
            bin: ((at as f64 - (count - 1) as f64 / 2.0) * step * symbols).round() as isize,
            rows: Default::default(),
            levels: Vec::new(),
        };
        let cell = ((probe * rate / 4.0) as usize / 16 * 16).max(16);
        let reach =
            ((if is_chirp { 3.5 } else { 1.1 } * probe * rate) as usize).next_multiple_of(cell);
        // The thresholds let noise through about once in 2000 symbols, and less where that costs more.
        let least = preamble.scale.map_or(13.0, |scale| 16.0 + 2.2 * (scale as f32).ln());
        let upright = template(&preamble.symbols[..preamble.probe], symbols);
        let mirrored = upright.iter().rev().map(Complex32::conj).collect();
        let mut search = Self {
            scan: Scan { probe, is_chirp, rate, stride, cell, reach, least },
            templates: [upright, mirrored],
            pulse: template(&[Complex32::ONE], symbols),
            meter: Fft::inverse(len / 2),
            bands: (0..count).map(band).collect(),
            hop: (len - ((probe + 2.0 * TAIL) * rate) as usize) / cell * cell,
            first: 0,
            next: 0,
            spectrum: vec![Complex32::ZERO; forward.len() + len],
            product: vec![Complex32::ZERO; len],
            inverse: Fft::inverse(len),
            forward,
        };
        search.restart();
        search
    }

    /// Starts a new tape, a little before its first sample.
    pub fn restart(&mut self) {
        let behind = 2 * self.scan.reach;
        self.next = -2 * self.scan.cell as i64;
        self.first = self.next - behind as i64;
        for band in &mut self.bands {
            band.rows = std::array::from_fn(|_| vec![0.0; behind + self.hop]);
            band.levels = vec![0.0; (behind + self.hop) / 2];
        }
    }

    /// The time of the first sample that it has yet to read.
    pub fn position(&self) -> i64 {
        (self.next as f64 * self.scan.stride) as i64
    }

    /// All alarms before this time have been raised.
    pub fn frontier(&self) -> f64 {
        (self.next - 2 * self.scan.reach as i64) as f64 * self.scan.stride
    }

    /// Searches as far as the tape goes. With `is_last`, zeros follow it.
    pub fn advance(&mut self, tape: &Tape, is_last: bool, alarms: &mut Vec<Alarm>) {
        while match is_last {
            true => self.frontier() < tape.end() as f64,
            false => self.position() + self.forward.len() as i64 <= tape.end(),
        } {
            self.search_piece(tape, alarms);
        }
    }

    fn search_piece(&mut self, tape: &Tape, alarms: &mut Vec<Alarm>) {
        let (size, width, position) =
            (self.forward.len(), self.templates[0].len(), self.position());
        tape.read(position, &mut self.spectrum[..size]);
        self.forward.run(&mut self.spectrum[..size]);
        self.spectrum.copy_within(..width, size); // a band may wrap around
        let bin_width = self.scan.rate / self.inverse.len() as f64;
        for band in &mut self.bands {
            let bins = &self.spectrum[self.forward.bin(band.bin - width as isize / 2)..];
            for (template, row) in self.templates.iter().zip(&mut band.rows) {
                // The band starts at bin 0, which turns the correlation but leaves its power.
                dsp::multiply(bins, template, &mut self.product);
                self.product[width..].fill(Complex32::ZERO);
                self.inverse.run(&mut self.product);

                dsp::powers(&self.product, &mut row[2 * self.scan.reach..]);
            }
            dsp::multiply(bins, &self.pulse, &mut self.product);
            self.product[width..].fill(Complex32::ZERO);
            let (folded, rest) = self.product.split_at_mut(self.meter.len());
            folded.iter_mut().zip(rest).for_each(|(sum, alias)| *sum += *alias);
            self.meter.run(folded);
            dsp::powers(folded, &mut band.levels[self.scan.reach..]);

            self.scan.raise(band, self.first, band.bin as f64 * bin_width, alarms);
            band.levels.copy_within(self.hop / 2.., 0);
            band.rows.iter_mut().for_each(|row| row.copy_within(self.hop.., 0));
        }
        self.first += self.hop as i64;
        self.next += self.hop as i64;
    }
}

/// For transforms that span this many symbols. The probe starts `TAIL` symbols into them.
fn template(probe: &[Complex32], symbols: f64) -> Vec<Complex32> {
    let width = 2 * (pulse::HALF_WIDTH * symbols) as usize + 1;
    let (lowest, mut sum) = (-((width / 2) as f64) / symbols, vec![Complex32::ZERO; width]);
    // Horner's rule, at all frequencies at once.
    for symbol in probe.iter().rev() {
        dsp::mix(&mut sum, turn(lowest), 1.0 / symbols);
        sum.iter_mut().for_each(|value| *value += symbol.conj());
    }
    for (at, value) in sum.iter_mut().enumerate() {
        let frequency = lowest + at as f64 / symbols;
        let size = pulse::spectrum(frequency).sqrt() / symbols / probe.len() as f64;
        *value *= turn(frequency * TAIL) * size as f32;
    }
    sum
}

impl Scan {
    /// Raises the alarms whose stronger peak lies in the rows, but for `reach` at each end.
    fn raise(&self, band: &Band, first: i64, frequency: f64, alarms: &mut Vec<Alarm>) {
        let Band { rows, levels, .. } = band;
        let least = if self.is_chirp { self.least / 2.0 } else { self.least };
        let limits = self.limits(levels, least);
        for (side, row) in rows.iter().enumerate() {
            for place in self.peaks(row, &limits) {
                let evidence = self.evidence(row, levels, place);
                if evidence < least {
                    continue;
                }
                let time = |place: f64| (first as f64 + place + TAIL * self.rate) * self.stride;
                if !self.is_chirp {
                    let (time, is_swapped) = (time(place as f64), side == 1);
                    alarms.push(Alarm { time, frequency, is_swapped, evidence });
                    continue;
                }
                for is_swapped in [false, true] {
                    // The falling chirp comes two lengths after the rising one, or before if swapped.
                    let length = self.probe * self.rate;
                    let apart = if is_swapped { -2.0 * length } else { 2.0 * length };
                    let expected = place as f64 + if side == 0 { apart } else { -apart };
                    let slack = CHIRP_BAND * length + 3.0 * self.rate;
                    let (other, from) = (&rows[1 - side], (expected - slack) as usize);
                    let partner = from + dsp::peak(&other[from..=(expected + slack) as usize]).0;
                    let second = self.evidence(other, levels, partner);
                    // The edge of a strong signal can pass for one chirp, but hardly for both.
                    let both = second + evidence.min(2.5 * second);
                    if second <= evidence && both >= self.least {
                        let mut places = [exact(row, place), exact(other, partner)];
                        places.rotate_left(side);
                        alarms.push(Alarm {
                            time: time((places[0] + places[1]) / 2.0 - length),
                            frequency: frequency + (places[1] - places[0] - apart) / (2.0 * length),
                            is_swapped,
                            evidence: both,
                        });
                    }
                }
            }
        }
    }

    /// For each cell, a power below which no correlation has `least` evidence.
    fn limits(&self, levels: &[f32], least: f32) -> Vec<f32> {
        let under = self.probe * self.rate / 2.0;
        let share = (1.0 - (-least / self.probe as f32).exp()) / under as f32;
        let (cell, cells) = (self.cell / 2, (2 * levels.len() - 2 * self.reach) / self.cell);
        // These cells lie under the probe wherever in the one before them it starts.
        let whole = under as usize / cell - 1;
        let levels = &levels[self.reach / 2 + cell..];
        let mut limits = vec![0.0; cells];
        vectorized!(back_end(), |V| {
            type Narrow = <V as Vector>::Narrow;
            for (index, limit) in limits.iter_mut().enumerate() {
                let mut sum = Narrow::zeroed();
                for values in levels[index * cell..][..whole * cell].chunks_exact(Narrow::LANES) {
                    sum = sum + Narrow::load(values);
                }
                *limit = share * sum.sum();
            }
        });
        limits
    }

    /// The largest of each cell, if that is above its limit and its neighbours.
    fn peaks(&self, row: &[f32], limits: &[f32]) -> Vec<usize> {
        let mut places = Vec::new();
        vectorized!(back_end(), |V| {
            for (index, (cell, &limit)) in
                row[self.reach..].chunks_exact(self.cell).zip(limits).enumerate()
            {
                let mut top = V::zeroed();
                for values in cell.chunks_exact(V::LANES) {
                    top = top.max(V::load(values));
                }
                if V::float(limit).less(top).signs() != 0 {
                    places.push(self.reach + index * self.cell);
                }
            }
        });
        places.iter_mut().for_each(|from| *from += dsp::peak(&row[*from..][..self.cell]).0);
        places.retain(|&place| row[place] >= row[place - 1].max(row[place + 1]));
        places
    }

    /// From the share of the power under the probe that this correlation explains.
    fn evidence(&self, row: &[f32], levels: &[f32], place: usize) -> f32 {
        let under = &levels[place / 2..][..(self.probe * self.rate / 2.0) as usize];
        let share = row[place] * under.len() as f32 / dsp::sum(under);
        // Only rounding gives more, next to something far stronger.
        if share < 2.0 { evidence(share, self.probe as usize) } else { 0.0 }
    }
}

/// −ln of the chance that one pattern explains this share of the power of `count` values of noise.
pub fn evidence(share: f32, count: usize) -> f32 {
    if share > 0.0 { -(count.saturating_sub(1) as f32) * (1.0 - share.min(0.99)).ln() } else { 0.0 }
}

fn exact(row: &[f32], place: usize) -> f64 {
    place as f64 + dsp::vertex(row[place - 1], row[place], row[place + 1])
}
