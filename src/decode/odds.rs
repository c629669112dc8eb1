//! What the weights of a list on θ say about a block: how its probability is shared between the
//! paths that pass the CRC and all that the list dropped (Yuan, Duffy and Médard, arXiv:2410.15071).

use super::checks::Checks;
use crate::simd::FloatMode;
use crate::{Result, memory};

/// A path that is this much lighter than the chosen one counts as dropped, which saves its CRC.
const NEGLIGIBLE: f64 = 1.0 / (1 << 20) as f64;
/// No path is known to be lighter than this against the heaviest, as log₂.
const LIGHTEST: f64 = -110.0;

pub(super) struct Odds {
    /// The probability of each path, by rank.
    paths: Vec<f64>,
    dropped: f64,
    confidence: f64,
    evidence: f64,
}

impl Odds {
    pub(super) fn new(list_size: usize) -> Result<Self> {
        Ok(Self {
            paths: memory::reserved(list_size)?,
            dropped: 1.0,
            confidence: 0.0,
            evidence: 0.0,
        })
    }

    /// Weighs a list whose paths failed up to the `chosen` rank. `passes` checks a later one. A weight of
    /// 1 has a mass of 2 to the `unit`, and all that was dropped of 2 to the `dropped`.
    pub(super) fn weigh(
        &mut self,
        weights: impl Iterator<Item = u32>,
        (unit, dropped): (f64, f64),
        chosen: Option<usize>,
        checks: Checks,
        mut passes: impl FnMut(usize) -> bool,
    ) {
        let _mode = FloatMode::standard();
        let mut unchecked = 0.0;
        self.paths.clear();
        for (rank, weight) in weights.enumerate() {
            let weight = f64::from(f32::from_bits(weight));
            let counts = match chosen.filter(|&chosen| rank >= chosen) {
                None => false,
                Some(chosen) if rank == chosen || !checks.has_crc => true,
                Some(chosen) if weight < NEGLIGIBLE * self.paths[chosen] => {
                    unchecked += weight;
                    false
                }
                Some(_) => passes(rank),
            };
            self.paths.push(if counts { weight } else { 0.0 });
        }
        // As for a frozen bit, each bit of the CRC that a path has passed doubles its mass.
        let (passed_unit, dropped) = (unit + checks.crc_bits, dropped.max(unit + LIGHTEST));
        let top = if chosen.is_some() { passed_unit.max(dropped) } else { dropped };
        let per_weight = (passed_unit - top).min(0.0).exp2();
        let dropped = (dropped - top).exp2() + unchecked * (unit - top).min(0.0).exp2();
        let total = dropped + per_weight * self.paths.iter().sum::<f64>();
        self.paths.iter_mut().for_each(|path| *path *= per_weight / total);
        self.dropped = dropped / total;
        self.confidence = chosen.map_or(0.0, |rank| self.paths[rank].min(1.0));
        self.evidence = top + total.log2();
    }

    /// The probability that the chosen path is right.
    pub(super) fn confidence(&self) -> f64 {
        self.confidence
    }

    /// log₂ of the odds that a codeword was sent, against signs that are random.
    pub(super) fn evidence(&self) -> f64 {
        self.evidence
    }

    /// The probability that the right path was dropped.
    pub(super) fn dropped(&self) -> f64 {
        self.dropped
    }

    /// The rank and probability of each path that may be right.
    pub(super) fn paths(&self) -> impl Iterator<Item = (usize, f64)> {
        self.paths.iter().copied().enumerate().filter(|&(_, probability)| probability > 0.0)
    }
}
