//! Nodes that a list decodes in one step. Each keeps exactly the heaviest of all its words.

use super::lanes::{Fork, Lanes, joined, row};
use super::tree::Walk;
use crate::bits::low_bits;
use crate::decode::arithmetic::Weights;
use crate::decode::plan::Kind;
use crate::simd::Vector;

impl<V: Vector, L: Lanes<V>, A: Weights> Walk<'_, V, L, A> {
    /// Decodes a leaf into `decisions`, and returns the origins.
    #[inline(always)]
    pub(super) fn leaf(
        &mut self,
        kind: Kind,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        let cosets = match self.feedback() {
            Some(feedback) => Some(self.enter_cosets(feedback, kind, node, size, beliefs)),
            None => None,
        };
        let origins = match kind {
            Kind::Frozen => self.frozen(node, size, beliefs, decisions),
            Kind::Repetition => self.repetition(size, beliefs, decisions),
            _ => self.guess(kind == Kind::EvenParity, size, beliefs, decisions),
        };
        if L::FIXED.is_none() {
            // A long list fills its lanes in order.
            self.runs = (self.runs << (size - kind.frozen_len(size)).min(10)).min(self.list_size);
        }
        if let (Some(feedback), Some(cosets)) = (self.feedback(), cosets) {
            self.leave_cosets(feedback, kind, size, &cosets, &origins, decisions);
        }
        origins
    }

    #[inline(always)]
    fn frozen(&mut self, node: usize, size: usize, beliefs: &[V], decisions: &mut [V]) -> L::Row {
        let weights = self.weigh(size, beliefs);
        if self.is_tallied() {
            self.tally.pass_shortened(self.plan.shortened_in(node, size));
        }
        self.weights = self.rescaled(&weights);
        decisions.fill(V::zeroed());
        self.lanes.identity()
    }

    #[inline(always)]
    fn repetition(&mut self, size: usize, beliefs: &[V], decisions: &mut [V]) -> L::Row {
        let lanes = self.lanes;
        let [if_zero, if_one, sums] = self.weigh_both(size, beliefs);
        // Beliefs can be too faint to change a weight. Then the sign of their sum decides.
        let own = lanes.identity();
        let mut trails =
            row!(lanes, |v| if_zero[v].wrapping_sub(sums[v] >> 31).less(if_one[v]).sign() | own[v]);
        let mut weights = row!(lanes, |v| if_zero[v].max(if_one[v]));
        let others = row!(lanes, |v| if_zero[v].min(if_one[v]));
        let tally_unit = self.pass_free(1);
        let mut dropped = V::zeroed();
        if tally_unit.is_some() {
            dropped = joined!(others, V::add, |others| others);
        }
        let fork = self.fork(&mut weights, others);
        fork.carry_trails(&mut trails);
        if let Some(unit) = tally_unit {
            self.tally.add_leaf(dropped, unit - 1, fork.gain(&weights, &self.unused));
        }
        self.weights = self.rescaled(&weights);
        let ones = V::splat(low_bits(size) as u32);
        let word = row!(lanes, |v| trails[v].select(ones, V::zeroed()));
        for decisions in decisions.chunks_exact_mut(lanes.vectors()) {
            decisions.copy_from_slice(&word);
        }
        row!(lanes, |v| trails[v].abs())
    }
}
