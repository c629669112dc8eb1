//! Nodes that a list decodes in one step. Each keeps exactly the heaviest of all its words.

use super::doubts::{Likeliest, Price, next_weakest};
use super::fork::{self, Fork, POSITION};
use super::lanes::{Lanes, group, joined, row};
use super::tally::{other_even_words, other_free_words};
use super::tree::{WORD, Walk};
use crate::bits::low_bits;
use crate::decode::arithmetic::Weights;
use crate::decode::plan::Kind;
use crate::simd::{SIGN, Vector, compiled};

/// A *trail* is what a path knows of itself within a leaf: its origin in these bits, then the position
/// that it may flip next, and at the sign whether it has taken an odd number of flips.
const ORIGIN: u32 = (1 << POSITION) - 1;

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

    /// A free node, or one of even parity. Every path takes its likelier bits, and then the list
    /// forks on flipping the weakest, the next weakest, and so on while that gains anything.
    ///
    /// With `even_parity` the weakest bit is the *anchor*: it is flipped whenever parity needs it.
    #[inline(always)]
    fn guess(
        &mut self,
        even_parity: bool,
        size: usize,
        beliefs: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        let (lanes, positions) = (self.lanes, V::splat(size as u32 - 1));
        let free = size - usize::from(even_parity);
        let tally_unit = self.pass_free(free);
        let (mut weights, mut trails) = (row!(lanes, |v| self.weights[v]), lanes.identity());
        let mut anchor = row!(lanes, |_| V::zeroed());
        for (word, decisions) in decisions.chunks_exact_mut(lanes.vectors()).enumerate() {
            if word > 0 {
                weights = self.rescaled(&weights);
            }
            for (v, decisions) in decisions.iter_mut().enumerate() {
                let beliefs = &mut beliefs[v * size + word * WORD..][..size.min(WORD)];
                let likeliest = Likeliest::of::<A>(beliefs, word * WORD, positions);
                *decisions = likeliest.signs;
                weights[v] = charge::<V, A>(weights[v], likeliest.cost);
                anchor[v] = anchor[v].max(likeliest.weakest);
                if even_parity {
                    trails[v] = trails[v] ^ likeliest.parity(size);
                }
            }
        }

        // Doubts and their costs stay in the lanes of the beliefs, so that no fork waits for them.
        let doubts = &*beliefs;
        let (mut dropped, mut gained) = (V::zeroed(), V::zeroed());
        if tally_unit.is_some() {
            for v in 0..lanes.vectors() {
                let share = match even_parity {
                    true => other_even_words(group(doubts, size, v), anchor[v], trails[v]),
                    false => other_free_words(group(doubts, size, v)),
                };
                dropped = self.weights[v].mul_add(share, dropped);
            }
        }
        let (mut flip_anchor, mut restore_anchor) = (lanes.blank(), lanes.blank());
        let mut weakest = row!(lanes, |v| anchor[v]);
        if even_parity {
            for v in 0..lanes.vectors() {
                (flip_anchor[v], restore_anchor[v]) = A::cost_of_flip(anchor[v]);
                weights[v] =
                    trails[v].select(charge::<V, A>(weights[v], flip_anchor[v]), weights[v]);
            }
            weakest = row!(lanes, |v| next_weakest(group(doubts, size, v), anchor[v]));
        }
        let price = Price { even_parity, positions };
        // What a guess starts from in each path that entered. None of its children has more.
        let mut leads = row!(lanes, |v| weights[v]);
        if even_parity {
            leads = row!(lanes, |v| charge::<V, A>(
                weights[v],
                trails[v].select(restore_anchor[v], flip_anchor[v])
            ));
        }
        let mut others = row!(lanes, |v| charge::<V, A>(leads[v], A::cost_of_guess(weakest[v])));
        let mut best = row!(lanes, |v| others[v]);
        trails = row!(lanes, |v| trails[v] | (weakest[v] & positions) << POSITION);

        // The first fork is needed so often that asking would cost more.
        for _ in 0..free.min(self.list_size - 1) {
            let fork = self.fork(&mut weights, others);
            fork.carry_trails(&mut trails);
            fork.carry_decisions(decisions, &trails);
            if tally_unit.is_some() {
                gained = gained + fork.gain(&weights, &self.unused);
            }

            let lightest = fork::lightest(&weights, &self.unused);
            let is_worth_asking = lanes.vectors() > 1 && size > 8;
            weakest =
                row!(lanes, |v| match is_worth_asking && lightest.less(best[v]).signs() == 0 {
                    true => V::zeroed(),
                    false => next_weakest(group(doubts, size, v), weakest[v]),
                });
            let guesses = row!(lanes, |v| A::cost_of_guess(weakest[v]));
            best = row!(lanes, |v| charge::<V, A>(leads[v], guesses[v]));
            if lightest.less(fork::largest(&best)).signs() == 0 {
                break;
            }
            let mut costs = lanes.follow(
                &row!(lanes, |v| price.of::<A>(weakest[v], guesses[v], flip_anchor[v])),
                &trails,
            );
            if even_parity {
                let if_odd =
                    row!(lanes, |v| price.of::<A>(weakest[v], guesses[v], restore_anchor[v]));
                costs = row!(lanes, |v| trails[v].select(lanes.pick(&if_odd, trails[v]), costs[v]));
            }
            others = row!(lanes, |v| charge::<V, A>(weights[v], costs[v]));
            trails = row!(lanes, |v| trails[v] & V::splat(SIGN | ORIGIN)
                | (costs[v] & positions) << POSITION);
        }
        if let Some(unit) = tally_unit {
            self.tally.add_leaf(dropped, unit + (size - free) as isize, gained);
        }
        if even_parity {
            let anchors = row!(lanes, |v| lanes.pick(&anchor, trails[v]) & positions);
            lanes.flip(decisions, &anchors, &trails);
        }
        self.weights = self.rescaled(&weights);
        row!(lanes, |v| trails[v] & V::splat(ORIGIN))
    }

    #[inline(always)]
    fn pass_free(&mut self, count: usize) -> Option<isize> {
        if self.is_tallied() { self.tally.pass_free(count) } else { None }
    }

    /// The weights after every path takes zeros. They are rescaled between
    /// words, since a longer product could leave the range of a float.
    #[inline(always)]
    fn weigh(&mut self, size: usize, beliefs: &[V]) -> L::Row {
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
    fn weigh_both(&mut self, size: usize, beliefs: &[V]) -> [L::Row; 3] {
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
    fn rescaled(&mut self, weights: &[V]) -> L::Row {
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
    fn fork(&mut self, weights: &mut L::Row, mut alternatives: L::Row) -> L::Fork {
        let (lanes, unused) = (self.lanes, &*self.unused);
        if !L::IS_PLAIN && self.is_flawless {
            let first = weights[0].permute(V::zeroed());
            alternatives = row!(lanes, |v| behind(first, alternatives[v]));
            keep_first_ahead(weights);
        }
        match L::FIXED {
            Some(2..) => compiled!(V, move lanes.fork(weights, &alternatives, unused)),
            _ => lanes.fork(weights, &alternatives, unused),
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
fn charge<V: Vector, A: Weights>(weight: V, cost: V) -> V {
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
