//! Leaves that are free, or of even parity.
//!
//! Every path takes its likelier bits, and then the list forks on flipping the weakest, the next
//! weakest, and so on while that gains anything. With even parity the weakest bit is the *anchor*: it
//! is flipped whenever parity needs it.
//!
//! Doubts and their costs stay in the lanes of the beliefs, so that no fork waits for them.

use super::doubts::{Likeliest, next_weakest};
use super::fork::{self, ORIGIN, POSITION};
use super::lanes::{Fork, Lanes, WORD, group, row};
use super::tally::{other_even_words, other_free_words};
use super::tree::Walk;
use super::weights::charge;
use crate::decode::arithmetic::Weights;
use crate::simd::{SIGN, Vector};

impl<V: Vector, L: Lanes<V>, A: Weights> Walk<'_, V, L, A> {
    /// Decodes such a leaf into `decisions`, and returns the origins.
    #[inline(always)]
    pub(super) fn guess(
        &mut self,
        even_parity: bool,
        size: usize,
        beliefs: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        let (lanes, positions) = (self.lanes, V::splat(size as u32 - 1));
        let free = size - usize::from(even_parity);
        let tally_unit = self.pass_free(free);
        let [mut weights, mut trails, anchor] =
            self.take_likeliest(even_parity, size, beliefs, decisions);
        let doubts = &*beliefs;
        let (mut dropped, mut gained) = (V::zeroed(), V::zeroed());
        if tally_unit.is_some() {
            dropped = self.other_words(even_parity, size, doubts, &anchor, &trails);
        }

        // A path's *lead* is its weight before the cost of a guess. None of its children has more.
        let (mut leads, mut weakest) = (row!(lanes, |v| weights[v]), row!(lanes, |v| anchor[v]));
        let (mut flip_anchor, mut restore_anchor) = (lanes.blank(), lanes.blank());
        if even_parity {
            for v in 0..lanes.vectors() {
                (flip_anchor[v], restore_anchor[v]) = A::cost_of_flip(anchor[v]);
                let (kept, flipped) = (weights[v], charge::<V, A>(weights[v], flip_anchor[v]));
                (weights[v], leads[v]) =
                    (trails[v].select(flipped, kept), trails[v].select(kept, flipped));
                weakest[v] = next_weakest(group(doubts, size, v), anchor[v]);
            }
        }
        let mut best = row!(lanes, |v| charge::<V, A>(leads[v], A::cost_of_guess(weakest[v])));
        let mut others = row!(lanes, |v| best[v]);
        trails = row!(lanes, |v| trails[v] | (weakest[v] & positions) << POSITION);

        // The first fork is needed so often that asking would cost more.
        for left in (0..free.min(self.list_size - 1)).rev() {
            let fork = self.fork(&mut weights, others);
            fork.carry_guesses(&mut trails, decisions);
            if tally_unit.is_some() {
                gained = gained + fork.gain(&weights, &self.unused);
            }
            if left == 0 {
                break;
            }

            // A group whose last guesses were all too light is done, which spares searching a long leaf.
            let lightest = fork::lightest(&weights, &self.unused);
            let is_long = lanes.vectors() > 1 && size > 8;
            let mut heaviest = V::zeroed();
            let guesses = row!(lanes, |v| {
                weakest[v] = match is_long && lightest.less(best[v]).signs() == 0 {
                    true => V::zeroed(),
                    false => next_weakest(group(doubts, size, v), weakest[v]),
                };
                let guess = A::cost_of_guess(weakest[v]);
                best[v] = charge::<V, A>(leads[v], guess);
                heaviest = heaviest.max(best[v]);
                guess
            });
            if lightest.less(heaviest).signs() == 0 {
                break;
            }

            let [mut if_even, mut if_odd] = [lanes.blank(), lanes.blank()];
            for v in 0..lanes.vectors() {
                let (mut even, mut odd) = (guesses[v], guesses[v]);
                if even_parity {
                    (even, odd) = (A::join(even, flip_anchor[v]), A::join(odd, restore_anchor[v]));
                }
                if_even[v] = placed(even, weakest[v], positions);
                if_odd[v] = placed(odd, weakest[v], positions);
            }
            others = row!(lanes, |_| A::cost_of_guess(V::zeroed()));
            fork.pick_costs([&if_even, &if_odd], &trails, &mut others);
            for v in 0..lanes.vectors() {
                trails[v] =
                    trails[v] & V::splat(SIGN | ORIGIN) | (others[v] & positions) << POSITION;
                others[v] = charge::<V, A>(weights[v], others[v]);
            }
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

    /// Decides by the signs of the beliefs, and turns those into doubts. Returns each path's weight,
    /// trail and largest doubt.
    #[inline(always)]
    fn take_likeliest(
        &mut self,
        even_parity: bool,
        size: usize,
        beliefs: &mut [V],
        decisions: &mut [V],
    ) -> [L::Row; 3] {
        let (lanes, positions) = (self.lanes, V::splat(size as u32 - 1));
        let (mut weights, mut trails) = (row!(lanes, |v| self.weights[v]), lanes.identity());
        let mut weakest = row!(lanes, |_| V::zeroed());
        for (word, decisions) in decisions.chunks_exact_mut(lanes.vectors()).enumerate() {
            if word > 0 {
                weights = self.rescaled(&weights);
            }
            for (v, decisions) in decisions.iter_mut().enumerate() {
                let beliefs = &mut beliefs[v * size + word * WORD..][..size.min(WORD)];
                let likeliest = Likeliest::of::<A>(beliefs, word * WORD, positions);
                *decisions = likeliest.signs;
                weights[v] = charge::<V, A>(weights[v], likeliest.cost);
                weakest[v] = weakest[v].max(likeliest.weakest);
                if even_parity {
                    trails[v] = trails[v] ^ likeliest.parity(size);
                }
            }
        }
        [weights, trails, weakest]
    }

    /// Lanes that add up to the weight of all words but each path's likeliest.
    #[inline(always)]
    fn other_words(
        &self,
        even_parity: bool,
        size: usize,
        doubts: &[V],
        anchor: &[V],
        trails: &[V],
    ) -> V {
        let mut others = V::zeroed();
        for v in 0..self.lanes.vectors() {
            let share = match even_parity {
                true => other_even_words(group(doubts, size, v), anchor[v], trails[v]),
                false => other_free_words(group(doubts, size, v)),
            };
            others = self.weights[v].mul_add(share, others);
        }
        others
    }
}

/// `cost` with the position of `doubt` in its low bits, so that the two travel together.
#[inline(always)]
fn placed<V: Vector>(cost: V, doubt: V, positions: V) -> V {
    cost & (positions ^ V::splat(!0)) | doubt & positions
}
