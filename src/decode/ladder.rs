//! Which lists a decoder tries on a block, and when it stops (adaptive SCL):
//!
//! ```text
//! for size in 1, 8, 32, 128, …, list_size:
//!     decode, and offer the paths to the check
//!     stop if one passes and is trusted or sure enough, or if the frame is noise
//! ```
//!
//! An adaptive decoder climbs while a longer list is worth its cost. So the longer the next list
//! is, the more doubt it takes to try it, and the more evidence that a codeword was sent at all.

use super::checks::Checks;
use super::odds::Odds;
use super::soft::Soft;
use crate::{BackEnd, Code};

/// For each path of the next list, the chance that the right path was dropped which is let go.
const DOUBT_PER_PATH: f64 = 4e-6;
/// For each path of the next list, the least odds that a codeword was sent, as log₂.
const EVIDENCE_PER_PATH: f64 = -22.0;
/// The shortest list after SC, since a shorter one is hardly faster. No ladder gives up before it.
pub(super) const FIRST_LIST: usize = 8;
/// The shortest block on which giving up saves more than the tally costs.
const LEAST_TO_GIVE_UP: usize = 2048;

/// Magnitudes are those of noise within this many standard deviations.
const NOISE_SHAPE: f64 = 3.5;
/// One frame of noise in six has a shape above this.
const SIGNAL_SHAPE: f64 = 1.0;
/// The evidence that a list of 8 finds in noise, to a few bits for any code.
const NOISE_EVIDENCE: f64 = -8.5;
/// What a bit of evidence is worth in standard deviations of the shape, and the sum of both that about
/// one frame of noise in thirty reaches.
const EVIDENCE_WEIGHT: f64 = 0.3;
const RARE_IN_NOISE: f64 = 2.4;
/// The default decoder takes the first paths of a list as they are. A later one may have at most this
/// many rivals in noise. Together that gives noise fewer chances than a list of 8 does.
const TRUSTED_RANKS: usize = 2;
const MOST_RIVALS: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct Ladder {
    pub(super) back_end: BackEnd,
    pub(super) list_size: usize,
    pub(super) adaptive: bool,
    /// Whether the caller named no list, and so is owed all that a list of [`FIRST_LIST`] gives.
    pub(super) is_default: bool,
    /// Whether SC would have to be a list of one, which is hardly quicker than the first list.
    pub(super) skips_sc: bool,
    /// Whether weights are probabilities, as they are on θ.
    pub(super) is_exact: bool,
    /// Whether the caller wants the odds of every block.
    pub(super) confidence: bool,
    pub(super) min_confidence: f64,
}

/// One attempt at a block.
#[derive(Clone, Copy)]
pub(super) struct Rung {
    pub(super) size: usize,
    /// Whether it adds up what it drops, which gives it odds.
    pub(super) is_tallied: bool,
}

impl Ladder {
    pub(super) fn first(self, checks: Checks) -> Rung {
        if !self.adaptive || self.list_size == 1 || !(self.is_exact || checks.can_fail()) {
            return Rung { size: self.list_size, is_tallied: self.confidence };
        }
        let is_tallied = self.confidence || !self.trusts(checks);
        if self.skips_sc {
            Rung { size: FIRST_LIST, is_tallied: self.is_exact }
        } else {
            Rung { size: 1, is_tallied }
        }
    }

    /// Whether a batch tries SC and the first list by min-sum on integers, before any list on θ. A frame
    /// that passes a strong CRC is right, whatever arithmetic found it.
    pub(super) fn starts_quickly(self, checks: Checks) -> bool {
        let first = self.first(checks);
        self.is_exact && self.list_size > 1 && first.size == 1 && !first.is_tallied
    }

    /// Whether that list is worth a try. On noise it would only add to the time.
    pub(super) fn looks_like_signal(self, soft: Soft) -> bool {
        !(-NOISE_SHAPE..SIGNAL_SHAPE).contains(&soft.shape(self.back_end))
    }

    /// SC, even where the ladder does not start with it.
    pub(super) fn sc(self) -> Rung {
        Rung { size: 1, is_tallied: self.confidence }
    }

    /// The size of the list after one of `size`.
    pub(super) fn after(self, size: usize) -> Option<usize> {
        (size < self.list_size).then(|| (4 * size).max(FIRST_LIST).min(self.list_size))
    }

    /// A later attempt. Where the checks are trusted, its odds could only help to give up on noise.
    pub(super) fn rung(self, size: usize, checks: Checks, soft: Soft) -> Rung {
        let is_tallied = self.confidence
            || self.is_exact
                && size < self.list_size
                && (!self.trusts(checks) || soft.shape(self.back_end).abs() < NOISE_SHAPE);
        Rung { size, is_tallied }
    }

    /// Whether a list on `len` values stops where it has lost the right path. Most rounds of a
    /// reconciliation cannot succeed, and show that within a small part of the block. Beliefs on a wrong
    /// scale can make it stop too soon, so it never does on a first try, which may be the only one.
    pub(super) fn gives_up(self, rung: Rung, len: usize, disclosed: usize) -> bool {
        // A rung that is tallied anyway is asked for its odds, which need the whole list.
        let has_choice = self.adaptive && self.is_exact && rung.size > 1 && !rung.is_tallied;
        has_choice && disclosed > 0 && len >= LEAST_TO_GIVE_UP
    }

    /// Whether a path that passes is taken as right, with no need for odds. The longer the list, the
    /// fewer frames it loses, and the fewer wrong paths the CRC may let through.
    pub(super) fn trusts(self, checks: Checks) -> bool {
        let enough = (8 + self.list_size.ilog2()).min(16);
        !self.is_exact || checks.has_outer || checks.crc_bits >= enough.into()
    }

    /// The most rivals that a path of this rank may have, if there is a limit.
    pub(super) fn most_rivals(self, checks: Checks, rank: usize) -> Option<f64> {
        (self.is_default && !checks.has_outer && rank >= TRUSTED_RANKS).then_some(MOST_RIVALS)
    }

    /// Whether an attempt that failed, and left no odds, should be followed by a list of `next`.
    pub(super) fn climbs_blindly(self, code: &Code, soft: Soft, next: usize) -> bool {
        self.is_exact || !self.is_default || !self.is_noise(code, soft, NOISE_EVIDENCE, next)
    }

    /// Whether an attempt that left these odds should be followed by a list of `next`.
    pub(super) fn climbs(
        self,
        (code, soft, checks): (&Code, Soft, Checks),
        odds: &Odds,
        passed: bool,
        next: usize,
    ) -> bool {
        let is_sure = self.trusts(checks) || odds.dropped() <= DOUBT_PER_PATH * next as f64;
        let could_be_surer = odds.confidence() < self.min_confidence
            && odds.confidence() >= self.min_confidence * (1.0 - odds.dropped());
        (!(passed && is_sure) || could_be_surer)
            && !self.is_noise(code, soft, odds.evidence(), next)
    }

    /// A frame that a longer list would save can have as little evidence as noise, above all when its
    /// scale is too large. So its magnitudes must look like noise too. Where they would show even the
    /// weakest signal that the code can take, it is enough that the evidence does not speak for one.
    fn is_noise(self, code: &Code, soft: Soft, evidence: f64, next: usize) -> bool {
        if next <= FIRST_LIST {
            return false;
        }
        let shape = soft.shape(self.back_end);
        // The default may spend on noise only what a second list of 8 would take.
        let is_usual = shape + EVIDENCE_WEIGHT * (evidence - NOISE_EVIDENCE) < RARE_IN_NOISE;
        let n = soft.len() as f64;
        let rate = code.framing().data_len() as f64 / n;
        let magnitudes_tell = n * rate.powi(4) >= 50.0;
        let least = if magnitudes_tell { 3.0 } else { EVIDENCE_PER_PATH + (next as f64).log2() };
        shape.abs() < NOISE_SHAPE && (evidence < least || self.is_default && is_usual)
    }
}
