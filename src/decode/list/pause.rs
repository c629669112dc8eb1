//! A walk that stops before a tail of the frame, and can go on later. The nodes above the tail have not
//! joined their children's decisions yet.

use super::by_path;
use super::lanes::Lanes;
use super::tree::Walk;
use super::trunk::Outcomes;
use crate::decode::arithmetic::Weights;
use crate::decode::plan::DEEPEST_TAIL;
use crate::simd::Vector;

/// The memory of a walk, which a pause leaves as it is.
pub(super) struct Memory<'a, V> {
    pub(super) root: &'a [V],
    pub(super) shared: &'a mut [V],
    pub(super) scratch: &'a mut [V],
    pub(super) decisions: &'a mut [V],
    /// Those of node 14.
    pub(super) origins: &'a mut [V],
}

impl<V: Vector, L: Lanes<V>, A: Weights> Walk<'_, V, L, A> {
    /// Walks from the tail at depth `from`, or the root at 0, up to the tail at depth `to` or the end.
    #[inline(always)]
    pub(super) fn between(&mut self, from: usize, to: Option<usize>, memory: Memory<V>) {
        if const { A::IS_EXACT } && (from > 0 || to.is_some()) {
            return self.along_the_tails(from, to, memory);
        }
        self.trunk(1, memory.root, memory.shared, memory.scratch, memory.decisions);
    }

    #[inline(always)]
    fn along_the_tails(&mut self, from: usize, to: Option<usize>, memory: Memory<V>) {
        let Memory { root, shared, scratch, decisions, origins } = memory;
        let (sibling, rest) = decisions.split_at_mut(decisions.len() / 2);
        let (left, right) = rest.split_at_mut(rest.len() / 2);
        if from == 0 {
            let (child, below) = shared.split_at_mut(root.len() / 2);
            self.trunk(2, child, below, scratch, sibling);
            Outcomes::of::<A>(root, &mut shared[..root.len()]);
        }
        let outcomes = Outcomes(&shared[..root.len()]);
        if from <= 1 && to != Some(1) {
            self.branch_left(3, outcomes, scratch, sibling, left);
        }
        let (quarter, eighth) = (self.plan.len() / 4, self.plan.len() / 8);
        let (of_14, of_15) = right.split_at_mut(right.len() / 2);
        let second = match (from, to) {
            (_, Some(DEEPEST_TAIL)) => {
                self.step_from::<true>(outcomes, sibling, left, scratch);
                let (beliefs, below) = scratch.split_at_mut(self.len(quarter));
                let (child, below) = below.split_at_mut(self.len(eighth));
                let first = if L::IS_ALL_BY_LANE {
                    self.by_lane(14, eighth, child, below, of_14)
                } else {
                    by_path::go_left::<V, A>(beliefs, eighth, self.runs, child);
                    self.by_path(14, eighth, child, below, of_14)
                };
                return origins.copy_from_slice(&first);
            }
            (_, Some(_)) => return,
            (DEEPEST_TAIL, None) => {
                let (beliefs, below) = scratch.split_at_mut(self.len(quarter));
                let second = match L::IS_ALL_BY_LANE {
                    true => self.right_by_lane(7, eighth, beliefs, (origins, of_14), below, of_15),
                    false => self.right_by_path(7, eighth, beliefs, (origins, of_14), below, of_15),
                };
                self.merge(of_14, of_15, &second);
                self.lanes.follow(origins, &second)
            }
            (_, None) => self.branch_right(3, outcomes, scratch, sibling, left, right),
        };
        self.merge(left, right, &second);
        self.merge(sibling, rest, &second);
    }
}
