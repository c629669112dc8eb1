//! Nodes that the list decodes in one step. Each keeps exactly the likeliest of all its words.

use super::lanes::{LARGEST, Survivors, bit_of, each, fold, key, origins, value_of};
use super::tree::{WORD, Walk};
use crate::decode::list::joined;
use crate::simd::Vector;

impl<V: Vector> Walk<'_, V> {
    /// Every path takes zeros. A long sum would saturate, so the least is taken off after each word.
    #[inline(always)]
    pub(super) fn frozen(&mut self, beliefs: &[V]) {
        for word in beliefs.chunks_exact(beliefs.len().min(WORD)) {
            let penalties = self.penalties.sub_i16(sum(word, V::min_i16));
            self.penalties = penalties.sub_i16(least(penalties));
        }
    }

    /// Returns the origins, and all ones where a path has taken ones.
    #[inline(always)]
    pub(super) fn repetition(&mut self, beliefs: &[V]) -> (V, V) {
        let (mut if_zero, mut if_one) = (self.penalties, self.penalties);
        for word in beliefs.chunks_exact(beliefs.len().min(WORD)) {
            if_zero = if_zero.sub_i16(sum(word, V::min_i16));
            if_one = if_one.add_i16(sum(word, V::max_i16));
            let least = least(if_zero.min_i16(if_one));
            (if_zero, if_one) = (if_zero.sub_i16(least), if_one.sub_i16(least));
        }
        let survivors = Survivors::of(if_zero, if_one, self.unused);
        self.penalties = self.filled(survivors.penalties());
        (survivors.origins(), survivors.are_new())
    }

    /// A free leaf of at most a word, or one of even parity. Returns the origins and the decisions.
    ///
    /// As in `list/guess.rs`, every path takes its likelier bits, and the list forks on flipping the
    /// weakest, the next weakest, and so on. With even parity the weakest is the *anchor*, which is
    /// flipped whenever parity needs it. Spoils the beliefs.
    #[inline(always)]
    pub(super) fn guess(&mut self, even_parity: bool, beliefs: &mut [V]) -> (V, V) {
        let [mut word, mut is_odd, mut anchor_cost, mut anchor] = [V::zeroed(); 4];
        let mut weakest = each::<V>(i16::MAX);
        for (position, belief) in beliefs.iter_mut().enumerate() {
            let is_one = belief.less_i16(V::zeroed());
            (word, is_odd) = (word | is_one & each(1 << position), is_odd ^ is_one);
            *belief = key(belief.max_i16(V::zeroed().sub_i16(*belief)), each(position as i16));
            weakest = weakest.min_i16(*belief);
        }
        let (mut penalties, mut trail) = (self.penalties, origins::<V>(|lane| lane));
        if even_parity {
            (anchor_cost, anchor) = (value_of(weakest), bit_of(weakest));
            (penalties, word) = (penalties.add_i16(anchor_cost & is_odd), word ^ anchor & is_odd);
            penalties = penalties.sub_i16(least(penalties));
            weakest = next_weakest(beliefs, weakest);
        }
        penalties = self.filled(penalties.min_i16(each(LARGEST)));
        for round in 0..(beliefs.len() - usize::from(even_parity)).min(self.list_size - 1) {
            let cost = value_of(weakest);
            let (if_even, if_odd) = (cost.add_i16(anchor_cost), cost.sub_i16(anchor_cost));
            let cost = is_odd.select_i8(if_odd.shuffle_bytes(trail), if_even.shuffle_bytes(trail));
            let alternatives = penalties.add_i16(cost);
            let last = fold(self.unused.select_i8(V::zeroed(), penalties), V::max_i16);
            let gains = least(alternatives).less_i16(last);
            // The first fork is needed so often that asking would cost more.
            if round > 0 && gains.signs() == 0 {
                break;
            }
            let survivors =
                Survivors::of(penalties, alternatives, self.unused).only_where(gains, penalties);
            let (from, are_new) = (survivors.origins(), survivors.are_new());
            (penalties, trail) = (self.filled(survivors.penalties()), trail.shuffle_bytes(from));
            let flips = (bit_of(weakest) ^ anchor).shuffle_bytes(trail);
            word = word.shuffle_bytes(from) ^ flips & are_new;
            is_odd = is_odd.shuffle_bytes(from) ^ are_new;
            weakest = next_weakest(beliefs, weakest);
        }
        self.penalties = penalties;
        (trail, word)
    }

    /// With the largest penalty in the lanes past the list.
    #[inline(always)]
    fn filled(&self, penalties: V) -> V {
        penalties | self.unused & each(LARGEST)
    }
}

/// The least of each frame's `penalties`.
#[inline(always)]
fn least<V: Vector>(penalties: V) -> V {
    fold(penalties, V::min_i16)
}

/// The sum of the beliefs' negative or positive parts, as `part` of each and zero.
#[inline(always)]
fn sum<V: Vector>(beliefs: &[V], part: impl Fn(V, V) -> V) -> V {
    joined!(beliefs, V::add_i16, |belief| part(belief, V::zeroed()))
}

/// Each path's least key above `previous`. Less `base`, the others wrap round to the top.
#[inline(always)]
fn next_weakest<V: Vector>(keys: &[V], previous: V) -> V {
    let base = previous.wrapping_sub_i16(each(i16::MAX));
    let least = joined!(keys, V::min_i16, |key| key.wrapping_sub_i16(base));
    least.wrapping_sub_i16(V::zeroed().wrapping_sub_i16(base))
}
