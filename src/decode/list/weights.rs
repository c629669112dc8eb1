//! What leaves do to the weights of the paths: charge them, keep the heaviest, and rescale them.

use super::fork;
use super::lanes::{Lanes, WORD, joined, row};
use super::tree::Walk;
use crate::decode::arithmetic::Weights;
use crate::simd::{Vector, compiled};

impl<V: Vector, L: Lanes<V>, A: Weights> Walk<'_, V, L, A> {
    /// The weights after every path takes zeros. They are rescaled between
    /// words, since a longer product could leave the range of a float.
    #[inline(always)]
    pub(super) fn weigh(&mut self, size: usize, beliefs: &[V]) -> L::Row {
        let mut weights = row!(self.lanes, |v| self.weights[v]);
        for word in 0..size.div_ceil(WORD) {
            if word > 0 {
                weights = self.rescaled(&weights);
            }
            for (v, weight) in weights.iter_mut().enumerate() {
                let beliefs = &beliefs[v * size + word * WORD..][..size.min(WORD)];
                *weight = charge::<V, A>(
                    *weight,
                    joined!(beliefs, A::join, |belief| A::cost_of_zero(belief)),
                );
            }
        }
        weights
    }

    /// The weights after all zeros and after all ones, and the sums of the beliefs.
    #[inline(always)]
    pub(super) fn weigh_both(&mut self, size: usize, beliefs: &[V]) -> [L::Row; 3] {
        let lanes = self.lanes;
        let (mut if_zero, mut if_one) =
            (row!(lanes, |v| self.weights[v]), row!(lanes, |v| self.weights[v]));
        let mut sums = row!(lanes, |_| V::float(-0.0));
        for word in 0..size.div_ceil(WORD) {
            if word > 0 {
                let heaviest = self.rescale(fork::largest(&if_zero).max(fork::largest(&if_one)));
                if_zero = row!(lanes, |v| normalize::<V, A>(if_zero[v], heaviest));
                if_one = row!(lanes, |v| normalize::<V, A>(if_one[v], heaviest));
            }
            for v in 0..lanes.vectors() {
                let beliefs = &beliefs[v * size + word * WORD..][..size.min(WORD)];
                let (zeros, ones, sum) = joined!(beliefs, join_each::<V, A>, |belief| (
                    A::cost_of_zero(belief),
                    A::cost_of_one(belief),
                    belief
                ));
                sums[v] = sums[v] + sum;
                if_zero[v] = charge::<V, A>(if_zero[v], zeros);
                if_one[v] = charge::<V, A>(if_one[v], ones);
            }
        }
        [if_zero, if_one, sums]
    }

    /// `weights` on the scale at which the largest is the heaviest weight.
    #[inline(always)]
    pub(super) fn rescaled(&mut self, weights: &[V]) -> L::Row {
        let heaviest = self.rescale(fork::largest(weights));
        row!(self.lanes, |v| normalize::<V, A>(weights[v], heaviest))
    }

    /// The largest of `weights` in every lane, which is from now on the unit of weight.
    #[inline(always)]
    fn rescale(&mut self, weights: V) -> V {
        let heaviest = weights.fold(1, V::LANES, V::max);
        if self.is_tallied() {
            self.tally.rescale(heaviest.lane(0));
        }
        heaviest
    }

    /// Keeps the heaviest of the paths and their alternatives.
    #[inline(always)]
    pub(super) fn fork(&mut self, weights: &mut L::Row, mut alternatives: L::Row) -> L::Fork {
        let (lanes, unused) = (self.lanes, &*self.unused);
        if !L::IS_PLAIN && self.is_flawless {
            let first = weights[0].permute(V::zeroed());
            alternatives = row!(lanes, |v| behind(first, alternatives[v]));
            keep_first_ahead(weights);
        }
        // A long network is worth its copies only in the walk that most frames take.
        match const { matches!(L::FIXED, Some(2..)) && !L::IS_PLAIN } {
            true => compiled!(V, move lanes.fork(weights, &mut alternatives, unused)),
            false => lanes.fork(weights, &mut alternatives, unused),
        }
    }
}

/// When the signs of a frame are a codeword, the path that follows them is the heaviest at every
/// step. Rounding can hide that, so the others are held just below it, and it stays in the first lane.
#[inline(always)]
pub(super) fn keep_first_ahead<V: Vector>(weights: &mut [V]) {
    let first = weights[0].permute(V::zeroed());
    for weight in weights.iter_mut() {
        *weight = behind(first, *weight);
    }
    weights[0] = V::indices().less(V::splat(1)).select(first, weights[0]);
}

#[inline(always)]
fn behind<V: Vector>(first: V, weights: V) -> V {
    weights.min((first & V::splat(fork::KEY)).wrapping_sub(V::splat(1)))
}

#[inline(always)]
fn join_each<V: Vector, A: Weights>(a: (V, V, V), b: (V, V, V)) -> (V, V, V) {
    (A::join(a.0, b.0), A::join(a.1, b.1), a.2 + b.2)
}

#[inline(always)]
pub(super) fn charge<V: Vector, A: Weights>(weight: V, cost: V) -> V {
    alive::<V, A>(weight, A::charge(weight, cost))
}

#[inline(always)]
fn normalize<V: Vector, A: Weights>(weight: V, heaviest: V) -> V {
    alive::<V, A>(weight, A::normalize(weight, heaviest))
}

/// A path keeps at least the lightest weight, and an empty lane stays empty.
#[inline(always)]
fn alive<V: Vector, A: Weights>(before: V, after: V) -> V {
    after.max(before.min(V::splat(A::LIGHTEST)))
}
