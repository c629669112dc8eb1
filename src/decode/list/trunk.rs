//! The nodes that are entered before the first fork.
//!
//! Their beliefs are the same for all paths, so there is one run of them. A right child's beliefs
//! are each one of two values, so they too are not stored for each path, which halves the list's
//! memory.

use bytemuck::cast_slice;

use super::lanes::{Lanes, WORD};
use super::tree::Walk;
use super::{by_lane, by_path, cases};
use crate::decode::arithmetic::{Steps, Weights};
use crate::decode::plan::{Kind, MIN_LEN};
use crate::simd::{Vector, compiled, spread};

/// The beliefs of a right child, two for each position: if its sibling decided 0 there, and if 1.
#[derive(Clone, Copy)]
pub(super) struct Outcomes<'a, V>(pub(super) &'a [V]);

impl<V: Vector, L: Lanes<V>, A: Weights> Walk<'_, V, L, A> {
    /// Decodes a node of the trunk. `shared` is scratch for as many beliefs as it has, and at the
    /// root starts with the left child.
    #[inline(always)]
    pub(super) fn trunk(
        &mut self,
        node: usize,
        beliefs: &[V],
        shared: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) {
        compiled!(V, move {
            if beliefs.len() * V::LANES == MIN_LEN {
                let (own, scratch) = scratch.split_at_mut(self.len(MIN_LEN));
                if L::IS_ALL_BY_LANE {
                    by_path::turn(beliefs, MIN_LEN, 1, own);
                    self.by_lane(node, MIN_LEN, own, scratch, decisions);
                } else {
                    for run in own.chunks_exact_mut(MIN_LEN / V::LANES).take(self.runs) {
                        run.copy_from_slice(beliefs);
                    }
                    self.by_path(node, MIN_LEN, own, scratch, decisions);
                }
                return;
            }
            let (child, below) = shared.split_at_mut(beliefs.len() / 2);
            let (left, right) = decisions.split_at_mut(decisions.len() / 2);
            // What a frozen child does to the only path's weight matters to the tally alone.
            let is_unforked = self.plan.kinds[2 * node] == Kind::Frozen;
            if !is_unforked || self.is_tallied() {
                if node > 1 {
                    by_path::go_left::<V, A>(beliefs, child.len() * V::LANES, 1, child);
                }
                self.trunk(2 * node, child, below, scratch, left);
            }
            if is_unforked {
                let (a, b) = beliefs.split_at(child.len());
                for (child, (&a, &b)) in child.iter_mut().zip(a.iter().zip(b)) {
                    *child = A::right(a, b, V::zeroed());
                }
                self.trunk(2 * node + 1, child, below, scratch, right);
                left.copy_from_slice(right);
            } else if !self.gives_up(child.len() * V::LANES) {
                let outcomes = Outcomes::of::<A>(beliefs, &mut shared[..beliefs.len()]);
                self.branch(2 * node + 1, outcomes, scratch, left, right);
            }
        })
    }

    /// Decodes a right child of the trunk into `decisions`, and adds them to its `sibling`'s.
    #[inline(always)]
    fn branch(
        &mut self,
        node: usize,
        beliefs: Outcomes<V>,
        scratch: &mut [V],
        sibling: &mut [V],
        decisions: &mut [V],
    ) {
        let (left, right) = decisions.split_at_mut(decisions.len() / 2);
        self.branch_left(node, beliefs, scratch, sibling, left);
        if self.gives_up(beliefs.half()) {
            return;
        }
        let second = self.branch_right(node, beliefs, scratch, sibling, left, right);
        self.merge(left, right, &second);
        self.merge(sibling, decisions, &second);
    }

    /// Its left child, which `sibling` then follows.
    #[inline(always)]
    pub(super) fn branch_left(
        &mut self,
        node: usize,
        beliefs: Outcomes<V>,
        scratch: &mut [V],
        sibling: &mut [V],
        left: &mut [V],
    ) {
        self.step_from::<false>(beliefs, sibling, left, scratch);
        let (child, scratch) = scratch.split_at_mut(self.len(beliefs.half()));
        let first = self.leave_trunk(2 * node, beliefs.half(), child, scratch, left);
        self.lanes.move_rows(sibling, &first);
    }

    #[inline(always)]
    pub(super) fn branch_right(
        &mut self,
        node: usize,
        beliefs: Outcomes<V>,
        scratch: &mut [V],
        sibling: &[V],
        left: &[V],
        right: &mut [V],
    ) -> L::Row {
        self.step_from::<true>(beliefs, sibling, left, scratch);
        let (child, scratch) = scratch.split_at_mut(self.len(beliefs.half()));
        self.leave_trunk(2 * node + 1, beliefs.half(), child, scratch, right)
    }

    #[inline(always)]
    pub(super) fn step_from<const IS_RIGHT: bool>(
        &self,
        beliefs: Outcomes<V>,
        sibling: &[V],
        decisions: &[V],
        child: &mut [V],
    ) {
        if const { !L::IS_ALL_BY_LANE } {
            let child = &mut child[..self.len(beliefs.half())];
            beliefs.by_path::<A, IS_RIGHT>(self.runs, sibling, decisions, child)
        } else if const { matches!(L::FIXED, Some(1)) } {
            by_lane::go_from_outcomes::<V, A, IS_RIGHT>(
                self.back_end,
                beliefs.0,
                sibling,
                decisions,
                child,
            )
        } else {
            cases::go_from_outcomes::<V, A, IS_RIGHT>(beliefs.0, sibling, decisions, child)
        }
    }

    #[inline(always)]
    fn leave_trunk(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        match L::IS_ALL_BY_LANE {
            true => self.by_lane_with_left(node, size, beliefs, scratch, decisions),
            false => self.by_path(node, size, beliefs, scratch, decisions),
        }
    }
}

impl<'a, V: Vector> Outcomes<'a, V> {
    /// Those of the right child of `beliefs`, in `room` of the same length.
    #[inline(always)]
    pub(super) fn of<A: Steps>(beliefs: &[V], room: &'a mut [V]) -> Self {
        compiled!(V, {
            let (a, b) = beliefs.split_at(beliefs.len() / 2);
            for (woven, (&a, &b)) in room.as_chunks_mut().0.iter_mut().zip(a.iter().zip(b)) {
                *woven = A::right(a, b, V::zeroed()).weave(A::right(a, b, V::splat(!0)));
            }
        });
        Self(room)
    }

    /// The number of positions in each of its children.
    #[inline(always)]
    fn half(self) -> usize {
        self.0.len() * V::LANES / 4
    }

    /// Fills the first `runs` of the left child or, from that one's `decisions`, of the right child.
    #[inline(always)]
    fn by_path<A: Steps, const IS_RIGHT: bool>(
        self,
        runs: usize,
        sibling: &[V],
        decisions: &[V],
        child: &mut [V],
    ) {
        compiled!(V, move {
            let len = self.0.len() / 4;
            let (words, row_len) = (len * V::LANES / WORD, child.len() >> len.trailing_zeros());
            let sibling: &[u32] = cast_slice(sibling);
            let decisions: &[u32] = cast_slice(decisions);
            // Two vectors of positions at a time, whose outcomes stay in registers for all paths.
            let (child, pairs) = (child.as_chunks_mut::<2>().0, len / 2);
            for pair in 0..pairs {
                let (word, within) = (2 * pair * V::LANES / WORD, 2 * pair % (WORD / V::LANES));
                let of_a = &sibling[word * row_len..][..runs];
                let of_b = &sibling[(words + word) * row_len..][..runs];
                let decided = &decisions[word * row_len..][..runs];
                let (a, b) = (self.pair(2 * pair), self.pair(len + 2 * pair));
                for path in 0..runs {
                    let (of_a, of_b, decided) = (of_a[path], of_b[path], decided[path]);
                    let child = &mut child[path * pairs + pair];
                    for i in 0..2 {
                        let a = spread::<V>(of_a, within + i).select(a[i].1, a[i].0);
                        let b = spread::<V>(of_b, within + i).select(b[i].1, b[i].0);
                        child[i] = match IS_RIGHT {
                            true => A::right(a, b, spread(decided, within + i)),
                            false => A::left(a, b),
                        };
                    }
                }
            }
        })
    }

    /// Both outcomes of vector `first` and of the next.
    #[inline(always)]
    fn pair(self, first: usize) -> [(V, V); 2] {
        let (zeros, ones) = (V::indices() << 1, V::indices() << 1 | V::splat(1));
        let [a, b, c, d] = self.0.as_chunks().0[first / 2];
        [
            (a.permute_pair(b, zeros), a.permute_pair(b, ones)),
            (c.permute_pair(d, zeros), c.permute_pair(d, ones)),
        ]
    }
}
