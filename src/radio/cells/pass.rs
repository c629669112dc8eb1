//! One search of a stretch of samples, and the reception of what it finds.

use std::ops::Range;

use super::broadcast::{Reader, unlicensed_l_max};
use super::ofdm::Place;
use super::receiver::{Received, Receiver, Reception};
use super::schedule::{KnownCell, PERIOD, Pass, STEP_SECONDS, Scope};
use super::search::{Candidate, Depth, PERIODS, Search, Task};
use super::sieve::GROUP;
use super::signals::{CARRIERS, PREFIX, SYMBOL_PERIOD, SYMBOLS};
use super::{CellBlock, CellScanner, NARROW, raster};
use crate::Result;

/// Bounds the time that a signal can take which looks like a block again and again: the candidates
/// that are tried in a pass, for each 240 carriers of the band.
const MOST_CANDIDATES: f64 = 64.0;
/// From this SNR, as a ratio, single blocks seldom fail.
const STRONG: f64 = 0.5;

/// What serves one spacing.
pub(super) struct Numerology {
    spacing: f64,
    /// Of a symbol, in samples.
    length: f64,
    /// The frequencies of [`Scope::Inner`] and [`Scope::Raster`], in subcarriers.
    inner: Range<f64>,
    raster: Vec<Range<f64>>,
    search: Search,
    receiver: Receiver,
}

impl Numerology {
    pub(super) fn new(sample_rate: f64, spacing: f64, centre: Option<f64>) -> Result<Self> {
        let length = sample_rate / spacing;
        // It takes as long to search a part of the sieve's group as all of it.
        let groups = ((length - CARRIERS as f64 + 8.0) / GROUP as f64).ceil().max(1.0);
        let edge = groups * GROUP as f64 / 2.0 - 1.0;
        let on_raster = |centre: f64| {
            let reach = centre * raster::TOLERANCE / spacing + 1.0;
            let widest = (edge + reach) * spacing;
            let points = raster::points(centre - widest, centre + widest);
            let points = points.filter(|&gscn| raster::has_spacing(gscn, spacing));
            let offsets = points.map(|gscn| (raster::frequency_of(gscn) - centre) / spacing);
            offsets.map(|offset| (offset - reach).max(-edge)..(offset + reach).min(edge)).collect()
        };
        Ok(Self {
            spacing,
            length,
            inner: -edge..edge,
            raster: centre.map_or_else(|| only(-edge..edge), on_raster),
            search: Search::new(length)?,
            receiver: Receiver::new(length)?,
        })
    }
}

fn only(frequencies: Range<f64>) -> Vec<Range<f64>> {
    vec![frequencies]
}

/// A block that was found, while it may still matter to a search.
pub(super) struct Sighting {
    cell: usize,
    spacing: f64,
    pub(super) at: Place,
    decoded: bool,
}

impl CellScanner {
    /// The samples that a block of the narrow spacing lasts, and a little more.
    pub(super) fn overlap(&self) -> f64 {
        4.8 * self.sample_rate / NARROW
    }

    /// Adds the blocks that start within `starts` to `found`.
    pub(super) fn run(&mut self, pass: Pass, mut starts: Range<f64>, found: &mut Vec<CellBlock>) {
        let period = (self.period() * (1.0 + pass.clock)).round();
        let (oldest, mut periods) = (self.air.held().start as f64, 1);
        if pass.depth == Depth::Summed {
            starts.start = starts.start.max(oldest + period);
            periods = PERIODS.min(((starts.end - oldest) / period).ceil() as usize);
        }
        if starts.is_empty() || (pass.swap && self.schedule.knows_cells()) {
            return;
        }
        self.air.swapped ^= pass.swap;
        let mut task =
            Task { depth: pass.depth, starts: starts.clone(), periods, period: period as i64 };
        let mut allowance =
            (MOST_CANDIDATES * self.sample_rate / NARROW / CARRIERS as f64) as usize;
        let (mut stretches, mut undecoded) = (vec![starts.clone()], Vec::new());
        // Each block that is taken out may have hidden others.
        while let Some(stretch) = stretches.pop() {
            task.starts = stretch;
            let candidates = self.search(&task, pass.scope);
            let mut taken_out =
                self.receive_all(candidates, periods, &mut allowance, found, &mut undecoded);
            taken_out.sort_by(f64::total_cmp);
            let around =
                |start: &f64| start - self.overlap()..starts.end.min(start + self.overlap());
            let mut around: Vec<_> = taken_out.iter().map(around).collect();
            around.dedup_by(|next, stretch| {
                let joins = next.start <= stretch.end;
                stretch.end = if joins { next.end } else { stretch.end };
                joins
            });
            stretches.extend(around);
        }
        if pass.swap && !self.schedule.knows_cells() {
            self.air.swapped ^= true;
        } else if periods == 1 {
            self.note_undecoded(undecoded, found);
        }
    }

    /// The samples in 20 ms.
    pub(super) fn period(&self) -> f64 {
        PERIOD as f64 * STEP_SECONDS * self.sample_rate
    }

    /// The candidates, each with the number of its numerology.
    fn search(&mut self, task: &Task, scope: Scope) -> Vec<(usize, Candidate)> {
        let mut candidates = Vec::new();
        for (number, each) in self.numerologies.iter_mut().enumerate() {
            let frequencies = match scope {
                Scope::Band => only(-each.length..each.length),
                Scope::Inner => only(each.inner.clone()),
                Scope::Raster => each.raster.clone(),
                Scope::Known | Scope::Weak => {
                    self.schedule.watched(each.spacing, scope == Scope::Weak)
                }
            };
            // What remains of a block, or its late echo, is no new one.
            let (spacing, length) = (each.spacing, each.length);
            let taken = |at: Place, cell: usize| {
                let is_at = |other: Place, ago: usize| {
                    let start = at.start - (ago as i64 * task.period) as f64;
                    (other.start - start).abs() < 2.0 * length
                        && (other.frequency - at.frequency).abs() < 2.0
                };
                self.sightings.iter().any(|block| {
                    (block.cell, block.spacing, block.decoded) == (cell, spacing, true)
                        && (0..task.periods).any(|ago| is_at(block.at, ago))
                })
            };
            let found = each.search.run(&mut self.air, &mut self.tools, task, &frequencies, taken);
            candidates.extend(found.into_iter().map(|candidate| (number, candidate)));
        }
        candidates
    }

    /// Tries the likeliest candidates first. Returns where those start that it decoded.
    fn receive_all(
        &mut self,
        mut left: Vec<(usize, Candidate)>,
        periods: usize,
        allowance: &mut usize,
        found: &mut Vec<CellBlock>,
        undecoded: &mut Vec<Sighting>,
    ) -> Vec<f64> {
        let mut starts = Vec::new();
        left.sort_by(|a, b| a.1.evidence.total_cmp(&b.1.evidence));
        while *allowance > 0
            && let Some((number, best)) = left.pop()
        {
            *allowance -= 1;
            let Numerology { spacing, length, .. } = self.numerologies[number];
            let is_unlicensed = self
                .frequency
                .and_then(|centre| raster::is_unlicensed(centre + best.at.frequency * spacing));
            let l_maxes = match is_unlicensed {
                Some(false) => &[8][..],
                Some(true) => &[unlicensed_l_max(spacing)],
                None => &[8, unlicensed_l_max(spacing)],
            };
            let is_near =
                |&(other_number, other): &(usize, Candidate), symbols: f64, carriers: f64| {
                    other_number == number
                        && (other.at.start - best.at.start).abs() < symbols * length
                        && (other.at.frequency - best.at.frequency).abs() < carriers
                };
            match self.numerologies[number].receiver.receive(&mut self.air, &best, periods, l_maxes)
            {
                Reception::Decoded(received) => {
                    left.retain(|other| {
                        !is_near(other, SYMBOLS as f64 * SYMBOL_PERIOD, CARRIERS as f64)
                    });
                    starts.push(best.at.start);
                    if received.combined > 1 {
                        self.schedule.clock =
                            (best.period / self.period() - 1.0).clamp(-1e-4, 1e-4);
                    }
                    found.push(self.note_decoded(best.cell, spacing, is_unlicensed, *received));
                }
                failure => {
                    left.retain(|other| {
                        other.1.cell != best.cell || !is_near(other, PREFIX / 2.0, 0.6)
                    });
                    if let Reception::Undecoded(at) = failure {
                        undecoded.push(Sighting { cell: best.cell, spacing, at, decoded: false });
                    }
                }
            }
        }
        starts
    }

    fn note_decoded(
        &mut self,
        cell: usize,
        spacing: f64,
        is_unlicensed: Option<bool>,
        received: Received,
    ) -> CellBlock {
        let sighting = Sighting { cell, spacing, at: received.at, decoded: true };
        let block = self.describe(&sighting, Some(&received));
        self.sightings.push(sighting);
        let reader = self.schedule.heard(KnownCell {
            cell,
            spacing,
            frequency: received.at.frequency,
            is_weak: received.snr < STRONG,
            reader: Reader::new(cell, spacing, is_unlicensed),
        });
        let sent = reader.read(&received.payload, received.index);
        block.with_contents(received, sent)
    }

    /// Shifted by some carriers, a strong block's signals pass for parts of other cells'. So only the
    /// first counts of those that overlap.
    fn note_undecoded(&mut self, undecoded: Vec<Sighting>, found: &mut Vec<CellBlock>) {
        for block in undecoded.into_iter().filter(|_| self.report_failures) {
            let overlaps =
                |other: &Sighting| (other.at.start - block.at.start).abs() < self.overlap();
            if !self.sightings.iter().any(overlaps) {
                found.push(self.describe(&block, None));
                self.sightings.push(block);
            }
        }
    }

    fn describe(
        &self,
        &Sighting { cell, spacing, at, .. }: &Sighting,
        received: Option<&Received>,
    ) -> CellBlock {
        let mut block = CellBlock {
            cell: cell as u32,
            offset: at.frequency * spacing,
            spacing: spacing as u32,
            time: at.start / self.sample_rate - PREFIX / spacing,
            swapped: self.air.swapped,
            ..CellBlock::default()
        };
        if let Some(centre) = self.frequency {
            block.locate(centre, received);
        }
        block
    }
}
