//! Finds the synchronisation blocks of 5G cells in samples, and decodes their broadcast channel.
//!
//! ```text
//! schedule  chooses each step's passes
//! pass      search    spectra → sieve → sync                  gives candidates
//!           receiver  ofdm → channel → broadcast              gives blocks, and subtracts them
//! ```

mod air;
mod block;
mod broadcast;
mod channel;
mod hadamard;
mod ofdm;
mod pass;
mod raster;
mod receiver;
mod schedule;
mod search;
mod sieve;
mod signals;
mod spectra;
mod sync;

use std::ops::{Range, RangeInclusive};

use air::Air;
pub use block::CellBlock;
use num_complex::Complex32;
use pass::{Numerology, Sighting};
pub use raster::{cell_band, cell_sweep};
use schedule::{Pass, STEP_SECONDS, Schedule, Scope};
use search::{Depth, PERIODS, Tools};

use crate::{Error, Result};

/// The spacings of a block's subcarriers in FR1.
const NARROW: f64 = 15e3;
const WIDE: f64 = 30e3;

/// The spacings that can be read at a sample rate. With fewer than 160 carriers in the band, too
/// little of the codeword is left.
fn spacings_at(sample_rate: f64) -> impl DoubleEndedIterator<Item = f64> {
    [NARROW, WIDE].into_iter().filter(move |spacing| sample_rate >= 160.0 * spacing)
}

fn check_sample_rate(sample_rate: f64) -> Result<()> {
    let (least, most) = CellScanner::SAMPLE_RATES.into_inner();
    if CellScanner::SAMPLE_RATES.contains(&sample_rate) {
        return Ok(());
    }
    let rule = format!("must be from {least:e} to {most:e}: a block is 3.6 or 7.2 MHz wide");
    Err(Error::invalid("sample_rate", format!("is {sample_rate:e}, but {rule}")))
}

/// Finds the 5G synchronisation blocks of FR1 in a stream of samples, and decodes their MIB.
///
/// It searches the whole band at both spacings, so it needs to be told only the sample rate. How the
/// stream is cut changes nothing.
///
/// ```
/// use polarfec::{CellScanner, Complex32};
///
/// let mut scanner = CellScanner::new(7.68e6, Some(3497.94e6))?;
/// let mut blocks = scanner.receive(&[Complex32::ZERO; 10_000]);
/// blocks.extend(scanner.flush());
/// assert!(blocks.is_empty());
/// # Ok::<(), polarfec::Error>(())
/// ```
pub struct CellScanner {
    sample_rate: f64,
    frequency: Option<f64>,
    thorough: bool,
    report_failures: bool,
    numerologies: Vec<Numerology>,
    tools: Tools,
    schedule: Schedule,
    air: Air,
    /// The blocks that lie in `air`.
    sightings: Vec<Sighting>,
    /// Blocks that start before this sample have been searched for.
    scanned: i64,
    /// The latest run of starts for which the whole band's blocks were added up.
    summed: Range<f64>,
}

impl CellScanner {
    /// In samples a second.
    pub const SAMPLE_RATES: RangeInclusive<f64> = 2.4e6..=250e6;

    /// `frequency` is that of the samples' centre, in Hz.
    ///
    /// # Errors
    ///
    /// If the rate is not among [`SAMPLE_RATES`](Self::SAMPLE_RATES), the frequency is not above 0
    /// and at most 100 GHz, or there is no memory for 90 ms of samples.
    pub fn new(sample_rate: f64, frequency: Option<f64>) -> Result<Self> {
        check_sample_rate(sample_rate)?;
        if let Some(wrong) = frequency.filter(|&hertz| !(hertz > 0.0 && hertz <= 1e11)) {
            let reason = format!("is {wrong:e} Hz, but must be above 0 and at most 1e11");
            return Err(Error::invalid("frequency", reason));
        }
        let numerology = |spacing| Numerology::new(sample_rate, spacing, frequency);
        Ok(Self {
            sample_rate,
            frequency,
            thorough: false,
            report_failures: false,
            numerologies: spacings_at(sample_rate).map(numerology).collect::<Result<_>>()?,
            tools: Tools::new()?,
            schedule: Schedule::new(false),
            air: Air::new(((PERIODS as f64 * 0.02 + 0.002) * sample_rate) as usize)?,
            sightings: Vec::new(),
            scanned: 0,
            summed: 0.0..0.0,
        })
    }

    /// Always searches the whole band, as carefully as it otherwise does at first.
    pub fn thorough(self, thorough: bool) -> Self {
        Self { thorough, schedule: Schedule::new(thorough), ..self }
    }

    /// Also gives the blocks that are surely there, but not [`decoded`](CellBlock::decoded).
    pub fn report_failures(self, report_failures: bool) -> Self {
        Self { report_failures, ..self }
    }

    /// Takes the next samples, and returns the blocks that it has found since the last call. It works
    /// in steps of 5 ms. A NaN counts as 0.
    pub fn receive(&mut self, mut samples: &[Complex32]) -> Vec<CellBlock> {
        let step = (STEP_SECONDS * self.sample_rate).round() as i64;
        let block = (8.0 * self.sample_rate / NARROW) as i64; // with room for its windows
        let mut found = Vec::new();
        while !samples.is_empty() {
            let missing = (self.scanned + step + block - self.air.held().end) as usize;
            let (now, later) = samples.split_at(missing.min(samples.len()));
            self.air.extend(now);
            if now.len() == missing {
                self.step(self.scanned + step, &mut found);
            }
            samples = later;
        }
        found
    }

    /// Says that `count` samples were lost here, and returns the blocks before them. The cells that
    /// it knows stay known, and later times count the lost samples.
    pub fn skip(&mut self, count: u64) -> Vec<CellBlock> {
        let found = self.finish();
        // Beyond this a float no longer holds a part of a sample.
        self.restart_at(self.scanned.saturating_add_unsigned(count).min(1 << 48));
        found
    }

    /// Ends the stream, and returns its last blocks. The next samples start a new one.
    pub fn flush(&mut self) -> Vec<CellBlock> {
        let mut found = self.finish();
        // The last period is added to those before, as far as no step has done so.
        let (end, summed) = (self.scanned as f64, self.summed.clone());
        let (start, clock) = (end - self.period(), self.schedule.clock);
        let pass = Pass { depth: Depth::Summed, scope: Scope::Inner, clock, swap: false };
        for starts in [start..summed.start, start.max(summed.end)..end] {
            self.run_all(&[pass], starts, &mut found);
        }
        self.restart_at(0);
        (self.schedule, self.air.swapped) = (Schedule::new(self.thorough), false);
        found
    }

    /// Scans what is left, as if silence followed.
    fn finish(&mut self) -> Vec<CellBlock> {
        let (mut found, end) = (Vec::new(), self.air.held().end);
        if self.scanned < end {
            self.step(end, &mut found);
        }
        found
    }

    fn restart_at(&mut self, start: i64) {
        self.air.restart_at(start);
        self.sightings.clear();
        (self.scanned, self.summed) = (start, 0.0..0.0);
    }

    fn step(&mut self, end: i64, found: &mut Vec<CellBlock>) {
        // The first step starts early, for a block that the start of the stream has cut.
        let oldest = self.air.held().start;
        let early = if self.scanned == oldest { self.sample_rate / NARROW / 2.0 } else { 0.0 };
        let (starts, passes) = (self.scanned as f64 - early..end as f64, self.schedule.next_step());
        self.sightings.retain(|block| block.at.start >= oldest as f64 - early);
        self.run_all(&passes, starts.clone(), found);
        let is_summed = |pass: &Pass| (pass.depth, pass.scope) == (Depth::Summed, Scope::Inner);
        if passes.iter().any(is_summed) {
            let first =
                if self.summed.end == starts.start { self.summed.start } else { starts.start };
            self.summed = first..starts.end;
        }
        self.scanned = end;
    }

    fn run_all(&mut self, passes: &[Pass], starts: Range<f64>, found: &mut Vec<CellBlock>) {
        let had = found.len();
        for &pass in passes {
            self.run(pass, starts.clone(), found);
        }
        found[had..].sort_by(|a, b| a.time.total_cmp(&b.time));
    }
}
