//! The walk over the tree, for all paths at once.
//!
//! No path is ever copied. A node returns the *origins* of its survivors, the lanes in which they
//! entered it, and its parent reads its own beliefs and decisions through them. Decisions are
//! packed, 32 positions to a row.
//!
//! The beliefs of a large node lie *by path*: each path has a run of its own, with neighbouring
//! positions in the lanes, and following an origin costs nothing. Those of a small node or a leaf lie
//! *by lane*, with the paths in the lanes, so that all paths are weighed and compared at once.

use std::marker::PhantomData;

use super::lanes::{Lanes, WORD, row};
use super::tally::Tally;
use super::{by_lane, by_path};
use crate::BackEnd;
use crate::decode::arithmetic::Weights;
use crate::decode::plan::{Feedback, Kind, Plan};
use crate::simd::{Vector, compiled};

/// The shortest node after which a list asks whether it is lost.
const LEAST_BEFORE_GIVING_UP: usize = 128;

/// What to do with a frame.
#[derive(Clone, Copy, Default)]
pub(in crate::decode) struct Job {
    pub(in crate::decode) list_size: usize,
    /// Whether the signs of its beliefs are a codeword.
    pub(in crate::decode) is_flawless: bool,
    /// Whether to add up the paths that are dropped. Only on θ.
    pub(in crate::decode) is_tallied: bool,
    /// Whether a tallied list stops once it has lost the right path. Its paths then mean nothing.
    pub(in crate::decode) may_give_up: bool,
    /// The depth of the tail to start at, or 0 for the root, and of the one to pause before. The
    /// list must be full there, and have no tally or feedback.
    pub(in crate::decode) from: usize,
    pub(in crate::decode) to: Option<usize>,
}

pub(super) struct Walk<'a, V: Vector, L: Lanes<V>, A> {
    pub(super) lanes: L,
    /// The decoder's, whose vectors may be wider than `V`.
    pub(super) back_end: BackEnd,
    pub(super) plan: &'a Plan,
    pub(super) list_size: usize,
    /// The number of runs in a node by path, which reaches to the last lane that is used.
    pub(super) runs: usize,
    pub(super) is_flawless: bool,
    pub(super) weights: L::Row,
    /// All ones in the lanes past the list.
    pub(super) unused: L::Row,
    /// Each path's register, in a code with feedback.
    pub(super) registers: L::Row,
    is_tallied: bool,
    may_give_up: bool,
    pub(super) tally: Tally,
    arithmetic: PhantomData<A>,
}

impl<'a, V: Vector, L: Lanes<V>, A: Weights> Walk<'a, V, L, A> {
    #[inline(always)]
    pub(super) fn new(lanes: L, back_end: BackEnd, plan: &'a Plan, job: Job) -> Self {
        let (places, last) = (lanes.places(), V::splat(job.list_size as u32 - 1));
        Self {
            lanes,
            back_end,
            plan,
            list_size: job.list_size,
            runs: L::FIXED.map_or(1, |vectors| V::LANES * vectors),
            is_flawless: job.is_flawless,
            weights: row!(lanes, |v| places[v].less(V::splat(1)) & V::splat(A::HEAVIEST)),
            unused: row!(lanes, |v| last.less(places[v])),
            registers: row!(lanes, |_| V::zeroed()),
            is_tallied: job.is_tallied,
            may_give_up: job.may_give_up,
            tally: Tally::new(job.list_size),
            arithmetic: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn feedback(&self) -> Option<&'a Feedback> {
        self.plan.feedback.as_ref().filter(|_| !L::IS_PLAIN)
    }

    #[inline(always)]
    pub(super) fn is_tallied(&self) -> bool {
        A::IS_EXACT && !L::IS_PLAIN && self.is_tallied
    }

    /// Whether the walk ends after a left child of `size`. The tally then stands still, so every node
    /// above it ends too.
    #[inline(always)]
    pub(super) fn gives_up(&self, size: usize) -> bool {
        self.is_tallied()
            && self.may_give_up
            && size >= LEAST_BEFORE_GIVING_UP
            && self.tally.is_lost(self.plan.len())
    }

    /// As [`Tally::pass_free`], if the frame is tallied.
    #[inline(always)]
    pub(super) fn pass_free(&mut self, count: usize) -> Option<isize> {
        if self.is_tallied() { self.tally.pass_free(count) } else { None }
    }

    /// The number of vectors that hold the beliefs of a node, in either layout.
    #[inline(always)]
    pub(super) fn len(&self, size: usize) -> usize {
        size * self.lanes.vectors()
    }

    /// The kind of a node, if the list takes it in one step.
    #[inline(always)]
    pub(super) fn leaf_kind(&self, node: usize, size: usize) -> Option<Kind> {
        match self.plan.kinds[node] {
            Kind::Dense | Kind::Mixed => None,
            _ if size > WORD && self.feedback().is_some() => None,
            Kind::Free | Kind::EvenParity if size > L::LONGEST_GUESS => None,
            kind => Some(kind),
        }
    }

    /// Decodes a node whose beliefs lie by path into `decisions`, and returns the origins.
    #[inline(always)]
    pub(super) fn by_path(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        if self.is_split_by_path(node, size) {
            by_path::go_left::<V, A>(beliefs, size / 2, self.runs, scratch);
        }
        self.by_path_with_left(node, size, beliefs, scratch, decisions)
    }

    #[inline(always)]
    fn is_split_by_path(&self, node: usize, size: usize) -> bool {
        size > L::LONGEST_IN_WORD && self.leaf_kind(node, size).is_none()
    }

    /// The same where `scratch` starts with the left child, if the node has one by path.
    #[inline(always)]
    fn by_path_with_left(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        if self.is_split_by_path(node, size) {
            return compiled!(V, move self.split_by_path(node, size / 2, beliefs, scratch, decisions));
        }
        let (turned, scratch) = scratch.split_at_mut(self.len(size));
        by_path::turn(beliefs, size, self.runs, turned);
        self.word_or_leaf(node, size, turned, scratch, decisions)
    }

    /// The same for beliefs that lie by lane, in a list of one or two groups.
    #[inline(always)]
    pub(super) fn by_lane(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        if self.is_split_by_lane(node, size) {
            by_path::go_left::<V, A>(beliefs, size / 2 * V::LANES, self.lanes.vectors(), scratch);
        }
        self.by_lane_with_left(node, size, beliefs, scratch, decisions)
    }

    #[inline(always)]
    fn is_split_by_lane(&self, node: usize, size: usize) -> bool {
        L::IS_ALL_BY_LANE && size > WORD && self.leaf_kind(node, size).is_none()
    }

    #[inline(always)]
    pub(super) fn by_lane_with_left(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        if L::IS_ALL_BY_LANE && self.is_split_by_lane(node, size) {
            return compiled!(V, move self.split_by_lane(node, size / 2, beliefs, scratch, decisions));
        }
        self.word_or_leaf(node, size, beliefs, scratch, decisions)
    }

    /// Decodes the left child, then the right one, and joins their decisions.
    #[inline(always)]
    fn split_by_path(
        &mut self,
        node: usize,
        half: usize,
        beliefs: &[V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        // Within a word, the left child's decisions wait in a row of their own.
        let mut word = self.lanes.blank();
        let (left, right) = match half < WORD {
            true => (&mut *word, decisions),
            false => decisions.split_at_mut(decisions.len() / 2),
        };
        // Runs that the left child adds hold what an earlier node left, which may be no beliefs.
        let beliefs = &beliefs[..2 * half / V::LANES * self.runs];
        let (child, below) = scratch.split_at_mut(self.len(half));
        let first = self.by_path(2 * node, half, child, below, left);
        if self.gives_up(half) {
            return first;
        }
        let second = self.right_by_path(node, half, beliefs, (&first, left), scratch, right);
        if half < WORD {
            return self.join_in_word(half, &self.in_one_row(&first, left), &second, right);
        }
        self.merge(left, right, &second);
        self.lanes.follow(&first, &second)
    }

    /// Decodes the right child of `node`, after the origins and decisions of the `left` one.
    #[inline(always)]
    pub(super) fn right_by_path(
        &mut self,
        node: usize,
        half: usize,
        beliefs: &[V],
        left: (&[V], &[V]),
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        let (child, scratch) = scratch.split_at_mut(self.len(half));
        by_path::go_right::<V, A>(beliefs, half, self.runs, left.0, left.1, child, scratch);
        self.by_path_with_left(2 * node + 1, half, child, scratch, decisions)
    }

    #[inline(always)]
    fn split_by_lane(
        &mut self,
        node: usize,
        half: usize,
        beliefs: &[V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        let (left, right) = decisions.split_at_mut(decisions.len() / 2);
        let (child, below) = scratch.split_at_mut(self.len(half));
        let first = self.by_lane(2 * node, half, child, below, left);
        if self.gives_up(half) {
            return first;
        }
        let second = self.right_by_lane(node, half, beliefs, (&first, left), scratch, right);
        self.merge(left, right, &second);
        self.lanes.follow(&first, &second)
    }

    #[inline(always)]
    pub(super) fn right_by_lane(
        &mut self,
        node: usize,
        half: usize,
        beliefs: &[V],
        left: (&[V], &[V]),
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        match const { matches!(L::FIXED, Some(1)) } {
            true => by_lane::go_right::<V, A, 1>(self.back_end, beliefs, left.0, left.1, scratch),
            false => by_lane::go_right::<V, A, 2>(self.back_end, beliefs, left.0, left.1, scratch),
        }
        let (child, scratch) = scratch.split_at_mut(self.len(half));
        self.by_lane_with_left(2 * node + 1, half, child, scratch, decisions)
    }

    /// Upwards: the left half becomes left xor right, in the lanes that the right child ended in.
    #[inline(always)]
    pub(super) fn merge(&self, left: &mut [V], right: &[V], origins: &[V]) {
        let (lanes, vectors) = (self.lanes, self.lanes.vectors());
        for word in 0..left.len() >> vectors.trailing_zeros() {
            let (left, right) = (&mut left[word * vectors..][..vectors], &right[word * vectors..]);
            let merged = row!(lanes, |v| lanes.pick(left, origins[v]) ^ right[v]);
            left.copy_from_slice(&merged);
        }
    }
}
