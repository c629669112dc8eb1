//! The stream as the receiver works on it: cleaned, no wider than it must be, and kept for a while.

use num_complex::Complex32;

use crate::radio::Cleaner;
use crate::radio::filter::Filter;

/// The recent samples. Times count them from the start of the stream.
#[derive(Default)]
pub struct Tape {
    samples: Vec<Complex32>,
    first: i64,
}

impl Tape {
    /// The time after the last sample.
    pub fn end(&self) -> i64 {
        self.first + self.samples.len() as i64
    }

    /// Copies the samples from a time on, with zeros where there are none.
    pub fn read(&self, from: i64, out: &mut [Complex32]) {
        let before = (self.first - from).clamp(0, out.len() as i64) as usize;
        let held = self.samples.get((from - self.first).max(0) as usize..).unwrap_or_default();
        let len = held.len().min(out.len() - before);
        out[..before].fill(Complex32::ZERO);
        out[before..][..len].copy_from_slice(&held[..len]);
        out[before + len..].fill(Complex32::ZERO);
    }

    /// Lets go of what lies before a time, once that is half of all.
    pub fn forget(&mut self, before: i64) {
        let count = (before - self.first).clamp(0, self.samples.len() as i64) as usize;
        if 2 * count >= self.samples.len() {
            self.samples.drain(..count);
            self.first += count as i64;
        }
    }
}

/// From the caller's samples to the tape.
pub struct Front {
    /// The caller's samples for each on the tape.
    pub decimation: usize,
    decimator: Option<Decimator>,
    cleaner: Cleaner,
    /// Takes the place of the cleaner's search for tones, where a burst would pass for one.
    offset: Option<Offset>,
}

impl Front {
    /// Keeps the band within ±`half_width` symbol rates.
    pub fn new(samples_per_symbol: f64, half_width: f64) -> Self {
        let decimation = ((samples_per_symbol / (2.5 * half_width)) as usize).max(1);
        let (pass, rate) =
            (half_width / samples_per_symbol, samples_per_symbol / decimation as f64);
        let decimator = (decimation > 1).then(|| Decimator {
            blanker: Cleaner::new(false),
            filter: Filter::low_pass(pass, 1.0 / decimation as f64 - pass, 1),
            wide: Tape::default(),
            next: 0,
            narrow: Vec::new(),
        });
        let is_narrow = rate > 24.0;
        let offset = is_narrow.then(|| Offset::new(rate));
        Self { decimation, decimator, cleaner: Cleaner::new(!is_narrow), offset }
    }

    /// With `is_last`, passes on all that it holds and starts a new stream.
    pub fn push(&mut self, samples: &[Complex32], is_last: bool, tape: &mut Tape) {
        let samples = match &mut self.decimator {
            Some(decimator) => decimator.push(samples, self.decimation, is_last),
            None => samples,
        };
        let old = tape.samples.len();
        clean(&mut self.cleaner, samples, is_last, tape);
        if let Some(offset) = &mut self.offset {
            offset.remove(&mut tape.samples[old..]);
        }
    }
}

fn clean(cleaner: &mut Cleaner, samples: &[Complex32], is_last: bool, tape: &mut Tape) {
    cleaner.clean(samples, &mut tape.samples);
    if is_last {
        cleaner.flush(&mut tape.samples);
    }
}

struct Decimator {
    /// The filter would smear an impulse or a NaN.
    blanker: Cleaner,
    filter: Filter,
    wide: Tape,
    /// The time on `wide` of the next output.
    next: i64,
    narrow: Vec<Complex32>,
}

impl Decimator {
    fn push(&mut self, samples: &[Complex32], factor: usize, is_last: bool) -> &[Complex32] {
        clean(&mut self.blanker, samples, is_last, &mut self.wide);
        let reach = self.filter.reach() as i64;
        let ready = self.wide.end() - if is_last { 0 } else { reach } - self.next;
        self.narrow.resize((ready.max(0) as usize).div_ceil(factor), Complex32::ZERO);
        let first = (self.next - self.wide.first) as f64;
        self.filter.sample(&self.wide.samples, first, factor as f64, &mut self.narrow);
        self.next += (self.narrow.len() * factor) as i64;
        self.wide.forget(self.next - reach);
        if is_last {
            (self.wide, self.next) = (Tape::default(), 0);
        }
        &self.narrow
    }
}

/// The mean of the last few hundred symbols' time.
struct Offset {
    mean: Complex32,
    count: f32,
    most: f32,
}

impl Offset {
    fn new(samples_per_symbol: f64) -> Self {
        Self { mean: Complex32::ZERO, count: 0.0, most: 256.0 * samples_per_symbol as f32 }
    }

    fn remove(&mut self, samples: &mut [Complex32]) {
        for piece in samples.chunks_mut(256) {
            let len = piece.len() as f32;
            self.count = (self.count + len).min(self.most);
            self.mean += (piece.iter().sum::<Complex32>() - self.mean * len) / self.count;
            piece.iter_mut().for_each(|sample| *sample -= self.mean);
        }
    }
}
