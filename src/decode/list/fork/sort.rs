//! The fork of a short list: a sorting network, with no branch.

use super::POSITION;
use crate::decode::list::lanes::{Fork, Lanes, row};
use crate::simd::{SIGN, Vector, unrolled};

/// The bits of a weight that every fork keeps. The others may make way for a lane.
pub(in crate::decode::list) const KEY: u32 = !0 << 7;

pub(in crate::decode::list) struct Sorted<V: Vector, L: Lanes<V>> {
    lanes: L,
    /// The lane that each survivor comes from, with the sign set if it is an alternative.
    origins: L::Row,
    /// The weights before the fork. A path that stayed has its own, in the lane where it is now.
    before: L::Row,
}

impl<V: Vector, L: Lanes<V>> Sorted<V, L> {
    /// With the paths sorted from heavy to light and the alternatives from light to heavy, the heavier
    /// of each pair are the heaviest of all. A weight's low bits make way for its lane while it travels.
    #[inline(always)]
    pub(in crate::decode::list) fn new<const VECTORS: usize>(
        lanes: L,
        weights: &mut [V],
        alternatives: &[V],
        unused: &[V],
    ) -> Self {
        let lane_bits = (V::LANES * VECTORS).ilog2() as usize;
        let (stays, key) = (V::splat(1 << lane_bits), V::splat(!0 << (lane_bits + 1)));
        let own = lanes.identity();
        // The alternatives are complemented, so that one network sorts both.
        let keys = &mut [V::zeroed(); 8][..2 * VECTORS];
        for v in 0..VECTORS {
            keys[v] = weights[v] & key | (own[v] | stays);
            keys[VECTORS + v] = (alternatives[v] & key | (own[v] | unused[v])) ^ V::splat(!0);
        }
        sort_both::<V, VECTORS>(keys);
        let (kept, taken) = keys.split_at(VECTORS);
        let origins = row!(lanes, |v| {
            let best = kept[v].max(taken[v] ^ V::splat(!0));
            weights[v] = best & (key & (unused[v] ^ V::splat(!0)));
            best & V::splat((1 << lane_bits) - 1)
                | (best << (31 - lane_bits) ^ V::splat(SIGN)).sign()
        });
        Self { lanes, origins, before: row!(lanes, |v| kept[v] & key) }
    }
}

impl<V: Vector, L: Lanes<V>> Fork<V> for Sorted<V, L> {
    #[inline(always)]
    fn gain(&self, weights: &[V], unused: &[V]) -> V {
        let mut gain = V::zeroed();
        for ((&now, &before), &unused) in weights.iter().zip(&*self.before).zip(unused) {
            gain = gain + ((now - before) & (unused ^ V::splat(!0)));
        }
        gain
    }

    #[inline(always)]
    fn carry_trails(&self, trails: &mut [V]) {
        let Self { lanes, origins, .. } = self;
        let carried = row!(lanes, |v| lanes.pick(trails, origins[v]) ^ origins[v].sign());
        trails.copy_from_slice(&carried);
    }

    #[inline(always)]
    fn pick_costs(&self, [if_even, if_odd]: [&[V]; 2], trails: &[V], costs: &mut [V]) {
        for (cost, &trail) in costs.iter_mut().zip(trails) {
            *cost = trail.select(self.lanes.pick(if_odd, trail), self.lanes.pick(if_even, trail));
        }
    }

    #[inline(always)]
    fn carry_guesses(&self, trails: &mut [V], decisions: &mut [V]) {
        let Self { lanes, origins, .. } = self;
        self.carry_trails(trails);
        lanes.move_rows(decisions, origins);
        lanes.flip(decisions, &row!(lanes, |v| trails[v].abs() >> POSITION), origins);
    }
}

/// Where `sort_both` leaves each place of a row, in vector `v` of `vectors`.
#[inline(always)]
pub(in crate::decode::list) fn places<V: Vector>(vectors: usize, v: usize) -> V {
    let half = V::LANES / 2;
    match vectors {
        1 if V::LANES == 8 => V::from_fn(|lane| [0, 4, 2, 6, 1, 5, 3, 7][lane]),
        1 => V::indices(),
        _ => V::from_fn(|lane| (v + vectors * (lane / half + 2 * (lane % half))) as u32),
    }
}

/// Sorts two rows from heavy to light. Comparisons between vectors need no shuffle, so long rows
/// share their vectors, each in one half.
#[inline(always)]
fn sort_both<V: Vector, const VECTORS: usize>(rows: &mut [V]) {
    if const { VECTORS == 1 && V::LANES != 8 } {
        sort::<V, 1>(&mut rows[..1], V::LANES);
        return sort::<V, 1>(&mut rows[1..], V::LANES);
    }
    exchange_halves(rows);
    if const { VECTORS == 1 } {
        sort_eight(rows, V::max, V::min);
    } else if const { VECTORS == 2 } {
        sort::<V, 4>(rows, V::LANES / 2);
    } else {
        sort::<V, 8>(rows, V::LANES / 2);
    }
    exchange_halves(rows);
}

/// Exchanges the later halves of the first row's vectors with the earlier ones of the second's.
#[inline(always)]
fn exchange_halves<V: Vector>(rows: &mut [V]) {
    let half = V::LANES / 2;
    let earlier = V::from_fn(|lane| (lane + lane / half * half) as u32);
    let (first, second) = rows.split_at_mut(rows.len() / 2);
    for (a, b) in first.iter_mut().zip(second) {
        (*a, *b) =
            (a.permute_pair(*b, earlier), a.permute_pair(*b, earlier | V::splat(half as u32)));
    }
}

/// The network of [`sort`] on four lanes of two vectors. In place of moving partners together and back,
/// one shuffle lines up the next ones. It names lanes 0 to 3 of the heavier and 4 to 7 of the lighter.
#[inline(always)]
pub(in crate::decode) fn sort_eight<V: Vector>(
    rows: &mut [V],
    heavier_of: impl Fn(V, V) -> V,
    lighter_of: impl Fn(V, V) -> V,
) {
    let (mut heavier, mut lighter) = (heavier_of(rows[0], rows[1]), lighter_of(rows[0], rows[1]));
    macro_rules! stages {
        ($($first:expr, $second:expr;)*) => {$(
            let (a, b) = (shuffled(heavier, lighter, $first), shuffled(heavier, lighter, $second));
            (heavier, lighter) = (heavier_of(a, b), lighter_of(a, b));
        )*};
    }
    stages! {
        [0, 1, 2, 3], [5, 4, 7, 6];
        [0, 2, 4, 6], [1, 3, 5, 7];
        [0, 1, 2, 3], [7, 6, 5, 4];
        [0, 1, 4, 5], [2, 3, 6, 7];
        [0, 2, 4, 6], [1, 3, 5, 7];
    }
    (rows[0], rows[1]) = (heavier, lighter);
}

#[inline(always)]
fn shuffled<V: Vector>(a: V, b: V, from: [usize; 4]) -> V {
    let source = |lane: usize| from[lane % 4] / 4 * V::LANES + lane / 4 * 4 + from[lane % 4] % 4;
    a.permute_pair(b, V::from_fn(|lane| source(lane) as u32))
}

/// A bitonic network on every `width` lanes of `row`, where neighbours lie in different vectors. Each
/// round merges sorted runs into runs of twice the length: it compares mirror images, and then
/// places that are ever nearer.
#[inline(always)]
fn sort<V: Vector, const VECTORS: usize>(row: &mut [V], width: usize) {
    macro_rules! rounds {
        ($($len:literal: $($partner:literal)*;)*) => {$(
            if $len <= width * row.len() {
                $(compare::<V, VECTORS>(row, $partner);)*
            }
        )*};
    }
    rounds! {
        2: 1;
        4: 3 1;
        8: 7 2 1;
        16: 15 4 2 1;
        32: 31 8 4 2 1;
        64: 63 16 8 4 2 1;
    }
}

/// Puts each place in order with the one at `place ^ partner`.
#[inline(always)]
fn compare<V: Vector, const VECTORS: usize>(row: &mut [V], partner: usize) {
    let (in_lanes, in_vectors) = (partner / row.len(), partner % row.len());
    let is_later = match in_lanes.checked_ilog2() {
        Some(bit) => V::indices() << (31 - bit as usize),
        None => V::zeroed(),
    };
    unrolled!(for first in 0..VECTORS, {
        let second = first ^ in_vectors;
        if first <= second {
            let other = row[second].swap(in_lanes);
            let (high, low) = (row[first].max(other), row[first].min(other));
            row[second] = is_later.select(high, low).swap(in_lanes);
            row[first] = is_later.select(low, high);
        }
    });
}
