//! Successive-cancellation list decoding (SCL; with the CRC, CA-SCL), with whole leaves as in Fast-SSCL:
//!
//! ```text
//! walk(node, beliefs of each path) → decisions, origins:
//!     a leaf: charge each path for its likeliest word, then fork on the weakest bits, keeping the L heaviest
//!     else:   left,  first  = walk(left child,  a·b)
//!             right, second = walk(right child, (b ± a)/(1 ± a·b), read through first)
//!             return (left through second xor right, right), first through second
//! ```
//!
//! A *weight* is the path metric, as a probability. *Origins* do the work of Tal and Vardy's lazy copy.
//! `tree.rs` has the layouts.

mod by_lane;
mod by_path;
mod cases;
mod doubts;
mod feedback;
mod fixed;
mod fork;
mod guess;
mod lanes;
mod leaves;
mod mend;
mod pause;
mod pool;
mod roll;
mod tally;
mod tree;
mod trunk;
mod weights;
mod word;

use bytemuck::{cast_slice, cast_slice_mut};
use fixed::Fixed;
pub(super) use fork::sort_eight;
pub(super) use lanes::joined;
use lanes::{Lanes, WORD, is_unrolled, most_fixed};
use pause::Memory;
use pool::{Long, Pool};
use tally::Tally;
pub(super) use tree::Job;
use tree::Walk;
pub(super) use word::{Sixteen, Size};

use super::arithmetic::Weights;
use super::plan::{DEEPEST_TAIL, MIN_LEN, Plan};
use super::sieve::Sieve;
use crate::bits::Bits;
use crate::simd::{Buffer, Vector, vectorized};
use crate::{BackEnd, Result, memory};

/// The memory of a list decoder, and the paths that its last frame left.
pub(super) struct List {
    back_end: BackEnd,
    /// One node for each level of the tree below the trunk's children, for all paths.
    beliefs: Buffer,
    decisions: Buffer,
    pool: Buffer,
    /// The number of lanes in a row of `decisions`.
    row_len: usize,
    /// The weight and lane of each path, heaviest first.
    ranking: Vec<u64>,
    tally: Tally,
    /// A row of weights and one of origins, for a walk that has paused. After the walk, a row that
    /// marks the paths which fail the CRC, if it `is_sifted`.
    saved: Buffer,
    is_sifted: bool,
}

impl List {
    /// For `plan`, and lists of up to `list_size` on vectors `V`.
    pub(super) fn new<V: Vector>(back_end: BackEnd, plan: &Plan, list_size: usize) -> Result<Self> {
        let row_len = list_size.next_power_of_two().max(V::LANES);
        let is_pooled = row_len > most_fixed::<V>() * V::LANES;
        // The smallest node of the trunk is copied for each path. A node that is turned is there twice.
        let positions =
            (plan.len() / 2).max(2 * MIN_LEN) + if is_pooled { V::LANES.max(8) } else { WORD };
        Ok(Self {
            back_end,
            beliefs: Buffer::new::<f32>(positions.saturating_mul(row_len))?,
            decisions: Buffer::new::<u32>((plan.len() / WORD).saturating_mul(row_len))?,
            pool: Buffer::new::<u32>(if is_pooled {
                pool::rows_for(plan.len()) * row_len
            } else {
                0
            })?,
            row_len,
            ranking: memory::reserved(list_size)?,
            tally: Tally::default(),
            is_sifted: false,
            saved: Buffer::new::<u32>(2 * row_len)?,
        })
    }

    /// Decodes the beliefs of a frame. `scratch` is as long as they are, and starts with their left child.
    #[inline(always)]
    pub(super) fn decode<V: Vector, A: Weights>(
        &mut self,
        plan: &Plan,
        job: Job,
        beliefs: &[V],
        scratch: &mut [V],
    ) {
        let is_plain = !job.is_flawless && !job.is_tallied && plan.feedback.is_none();
        match job.list_size.next_power_of_two().div_ceil(V::LANES) {
            1 if const { is_unrolled::<V, A>() && V::LANES == 8 } && is_plain => {
                self.walk::<V, _, A>(Fixed::<1, true>, plan, job, beliefs, scratch)
            }
            2 if const { is_unrolled::<V, A>() && V::LANES == 16 } && is_plain => {
                self.walk::<V, _, A>(Fixed::<2, true>, plan, job, beliefs, scratch)
            }
            1 if const { most_fixed::<V>() >= 1 } => {
                self.walk::<V, _, A>(Fixed::<1>, plan, job, beliefs, scratch)
            }
            2 if const { most_fixed::<V>() >= 2 } => {
                self.walk::<V, _, A>(Fixed::<2>, plan, job, beliefs, scratch)
            }
            4 if const { most_fixed::<V>() >= 4 } => {
                self.walk::<V, _, A>(Fixed::<4>, plan, job, beliefs, scratch)
            }
            vectors => {
                let mut memory = std::mem::take(&mut self.pool);
                let pool = &Pool::new(memory.view_mut(), vectors);
                let lanes = Long { pool, vectors, size: job.list_size };
                self.walk::<V, _, A>(lanes, plan, job, beliefs, scratch);
                self.pool = memory;
            }
        }
    }

    #[inline(always)]
    fn walk<V: Vector, L: Lanes<V>, A: Weights>(
        &mut self,
        lanes: L,
        plan: &Plan,
        job: Job,
        beliefs: &[V],
        scratch: &mut [V],
    ) {
        let mut walk = Walk::<V, L, A>::new(lanes, self.back_end, plan, job);
        let decisions = &mut self.decisions.view_mut()[..plan.len() / WORD * lanes.vectors()];
        let (weights, origins) =
            self.saved.view_mut()[..2 * lanes.vectors()].split_at_mut(lanes.vectors());
        if job.from > 0 {
            walk.weights.copy_from_slice(weights);
            walk.runs = walk.runs.max(job.list_size);
        }
        let (root, shared, scratch) = (beliefs, scratch, self.beliefs.view_mut());
        walk.between(job.from, job.to, Memory { root, shared, scratch, decisions, origins });
        (self.row_len, self.is_sifted) = (V::LANES * lanes.vectors(), false);
        if job.to.is_some() {
            return weights.copy_from_slice(&walk.weights);
        }
        if job.is_flawless {
            weights::keep_first_ahead(&mut walk.weights);
        }
        self.tally = walk.tally;
        self.rank(cast_slice(&walk.weights));
    }

    /// Takes the paths that another kernel has found: their `weights`, and their `rows` of decisions.
    #[inline]
    pub(super) fn adopt(&mut self, weights: &[u32], rows: impl Iterator<Item = [u32; 8]>) {
        let lanes = vectorized!(self.back_end.for_list(weights.len()), |V| V::LANES);
        (self.row_len, self.is_sifted) = (weights.len().next_power_of_two().max(lanes), false);
        for (own, row) in self.decisions.view_mut().chunks_exact_mut(self.row_len).zip(rows) {
            match own.first_chunk_mut() {
                Some(own) => *own = row,
                None => own.copy_from_slice(&row[..4]),
            }
        }
        self.rank(weights);
    }

    fn rank(&mut self, weights: &[u32]) {
        let paths = weights.iter().zip(0..).filter(|&(&weight, _)| weight != 0);
        self.ranking.clear();
        self.ranking.extend(paths.map(|(&weight, lane): (_, u64)| u64::from(!weight) << 32 | lane));
        self.ranking.sort_unstable();
    }

    /// Marks paths that fail the CRC.
    #[inline(always)]
    pub(super) fn sift<V: Vector>(&mut self, sieve: &Sieve) {
        sieve.sift::<V>(
            self.decisions.view(),
            &mut self.saved.view_mut()[..self.row_len / V::LANES],
        );
        self.is_sifted = true;
    }

    pub(super) fn is_sifted(&self) -> bool {
        self.is_sifted
    }

    pub(super) fn may_pass(&self, rank: usize) -> bool {
        !self.is_sifted || self.saved.view::<u32>()[self.ranking[rank] as u32 as usize] == 0
    }

    /// Between frames, room for twice a frame's beliefs.
    #[inline(always)]
    pub(super) fn room<V: Vector>(&mut self) -> &mut [V] {
        self.beliefs.view_mut()
    }

    /// The weights of the surviving paths, heaviest first.
    pub(super) fn weights(&self) -> impl ExactSizeIterator<Item = u32> {
        self.ranking.iter().map(|&path| !(path >> 32) as u32)
    }

    /// After a frame that was tallied, log₂ of the mass of a weight of 1, and of all dropped paths.
    pub(super) fn log_masses(&self) -> (f64, f64) {
        (self.tally.log_unit(), self.tally.log_dropped())
    }

    /// After a frame that was tallied, whether it is all but certain to have dropped the right path.
    pub(super) fn is_lost(&self, plan: &Plan) -> bool {
        self.tally.is_lost(plan.len())
    }

    pub(super) fn codeword(&self, rank: usize, codeword: &mut Bits) {
        let lane = self.ranking[rank] as u32 as usize;
        codeword.read_column(self.decisions.view(), self.row_len, lane);
    }
}

/// The heaviest path of a list that has paused.
pub(super) struct Leader<'a, V> {
    /// The weight of the next path, as a share of its own.
    pub(super) runner_up: f32,
    /// Memory that the list does not need to go on: three floats for each position of the tail, and
    /// at least half a frame.
    pub(super) room: &'a mut [V],
}

impl List {
    /// In a pause on θ. `decisions` starts with the leader's words of the nodes that are done.
    #[inline(always)]
    pub(super) fn leader<V: Vector>(
        &mut self,
        depth: usize,
        decisions: &mut Bits,
    ) -> Leader<'_, V> {
        let (weights, origins) =
            self.saved.view::<u32>()[..2 * self.row_len].split_at(self.row_len);
        let (mut first, mut second) = (0, 0);
        for (lane, &weight) in (0..).zip(weights) {
            let path = u64::from(weight) << 32 | lane;
            (first, second) = (first.max(path), second.max(first.min(path)));
        }
        let (lane, quarter) = (first as u32 as usize, decisions.len() / 4);
        // Before the last eighth, the earlier nodes have not followed the paths through node 14.
        let origin = if depth == DEEPEST_TAIL { origins[lane] as usize } else { lane };
        decisions.read_column(self.decisions.view(), self.row_len, origin);
        let mut room = self.beliefs.view_mut::<V>();
        if depth == DEEPEST_TAIL {
            let rows = self.decisions.view::<u32>().chunks_exact(self.row_len);
            let words = cast_slice_mut(decisions.words_mut()).iter_mut().zip(rows);
            words.skip(3 * quarter / WORD).for_each(|(word, row)| *word = row[lane]);
            room = &mut room[quarter / V::LANES * self.row_len..];
        }
        let weight = |path: u64| f32::from_bits((path >> 32) as u32);
        Leader { runner_up: weight(second) / weight(first), room }
    }
}
