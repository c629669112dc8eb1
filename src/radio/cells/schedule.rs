//! Decides how much of the band each step of 5 ms searches, and how closely.
//!
//! The whole band is searched until no new cell has come for a while. Then only the frequencies of
//! the known cells are watched, and the band is swept now and then.

use std::ops::Range;

use super::broadcast::Reader;
use super::search::{Depth, PERIODS};

pub(super) const STEP_SECONDS: f64 = 5e-3;
// In steps. Blocks repeat every 20 ms as a rule, and at most every 160 ms. Sweeps that are 340 ms
// apart visit each 20 ms of that in turn.
pub(super) const PERIOD: u64 = 4;
const AFTER_NEWS: u64 = 18;
const SWEEP: u64 = PERIOD + 1;
const SWEEP_PERIOD: u64 = 68;
const MEMORY: u64 = 200;
/// The last period of each cycle is added to the three before.
const CYCLE: u64 = PERIODS as u64 * PERIOD;
/// In cycles, from one such search of the whole band to the next.
const SUMMED_SWEEP_PERIOD: u64 = 24;
/// Blocks add up only while the radio's clock is about as assumed, so those searches take turns: how
/// fast the clock runs, and whether to swap I and Q.
const SUMMED_SWEEPS: [(f64, bool); 8] = [
    (0.0, false),
    (20e-6, false),
    (-20e-6, false),
    (0.0, true),
    (0.0, false),
    (40e-6, false),
    (-40e-6, false),
    (0.0, false),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Band,
    /// Where a whole block fits into the band.
    Inner,
    /// The points within that. If the frequency is unknown, all of it.
    Raster,
    Known,
    /// The known cells that may not decode from one block.
    Weak,
}

/// One search of a step.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub(super) depth: Depth,
    pub(super) scope: Scope,
    /// How fast the radio's clock is taken to run.
    pub(super) clock: f64,
    /// Whether to try I and Q the other way round, which is done only while no cell is known.
    pub(super) swap: bool,
}

pub(super) struct KnownCell {
    pub(super) cell: usize,
    pub(super) spacing: f64,
    /// In subcarriers.
    pub(super) frequency: f64,
    pub(super) is_weak: bool,
    pub(super) reader: Reader,
}

#[derive(Default)]
pub(super) struct Schedule {
    thorough: bool,
    step: u64,
    last_news: u64,
    /// With the step in which each was last heard.
    known: Vec<(KnownCell, u64)>,
    /// As the last blocks that were added up showed it.
    pub(super) clock: f64,
}

impl Schedule {
    pub(super) fn new(thorough: bool) -> Self {
        Self { thorough, ..Self::default() }
    }

    pub(super) fn knows_cells(&self) -> bool {
        !self.known.is_empty()
    }

    /// The searches of the next step.
    pub(super) fn next_step(&mut self) -> Vec<Pass> {
        let step = self.step;
        self.step += 1;
        self.known.retain(|(_, heard)| step - heard <= MEMORY);
        let pass = |depth, scope| Pass { depth, scope, clock: self.clock, swap: false };
        let is_alert = self.thorough || step - self.last_news <= AFTER_NEWS;
        let sweep = (step % SWEEP_PERIOD < SWEEP).then_some(step / SWEEP_PERIOD);
        let has_weak = self.known.iter().any(|(known, _)| known.is_weak);
        let watch = pass(if has_weak { Depth::Careful } else { Depth::Quick }, Scope::Known);

        // What is rare gets every third sweep: blocks that the band's edge cuts, and a swap.
        let mut passes = match sweep {
            _ if is_alert => vec![pass(Depth::Careful, Scope::Band)],
            Some(sweep) if sweep % 3 == 0 => vec![watch, pass(Depth::Quick, Scope::Band)],
            Some(_) => vec![watch, pass(Depth::Quick, Scope::Inner)],
            None if self.knows_cells() => vec![watch],
            None => vec![pass(Depth::Quick, Scope::Raster)],
        };
        if is_alert || sweep.is_some_and(|sweep| sweep % 3 == 1) {
            let scope = if is_alert { Scope::Band } else { Scope::Inner };
            passes.push(Pass { swap: true, ..pass(Depth::Quick, scope) });
        }
        if step % CYCLE >= CYCLE - PERIOD {
            let (cycle, every) =
                (step / CYCLE, if self.thorough { 1 } else { SUMMED_SWEEP_PERIOD });
            let (clock, swap) = SUMMED_SWEEPS[(cycle / every) as usize % SUMMED_SWEEPS.len()];
            let scope =
                if step - self.last_news <= AFTER_NEWS { Scope::Inner } else { Scope::Weak };
            let is_done = scope == Scope::Inner && (clock, swap) == (self.clock, false);
            passes.push(pass(Depth::Summed, scope));
            if cycle % every == 0 && !is_done {
                passes.push(Pass { clock, swap, ..pass(Depth::Summed, Scope::Inner) });
            }
        }
        passes
    }

    /// Where to look for the known cells of a spacing, or only the weak ones, in subcarriers.
    pub(super) fn watched(&self, spacing: f64, only_weak: bool) -> Vec<Range<f64>> {
        let cells = self.known.iter().map(|(known, _)| known);
        let cells = cells.filter(|known| known.spacing == spacing && (known.is_weak || !only_weak));
        cells.map(|known| known.frequency - 2.0..known.frequency + 2.0).collect()
    }

    /// Notes that a cell was heard. If it is known, it keeps its reader, which is returned.
    pub(super) fn heard(&mut self, mut new: KnownCell) -> &mut Reader {
        let step = self.step - 1;
        let is_same = |(known, _): &(KnownCell, _)| {
            (known.cell, known.spacing) == (new.cell, new.spacing)
                && (known.frequency - new.frequency).abs() < 1.0
        };
        match self.known.iter().position(is_same) {
            Some(at) => new.reader = self.known.remove(at).0.reader,
            None => self.last_news = step,
        }
        self.known.insert(0, (new, step));
        &mut self.known[0].0.reader
    }
}
