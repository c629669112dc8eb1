//! The fork of a short list: a sorting network, with no branch.

use super::{Fork, POSITION};
use crate::decode::list::lanes::{Lanes, row};
use crate::simd::{SIGN, Vector};

/// The bits of a weight that every fork keeps. The others may make way for a lane.
pub(in crate::decode::list) const KEY: u32 = !0 << 6;

pub(in crate::decode::list) struct Sorted<V: Vector, L: Lanes<V>> {
    lanes: L,
    /// The lane that each survivor comes from, with the sign set if it is an alternative.
    origins: L::Row,
    before: L::Row,
}

impl<V: Vector, L: Lanes<V>> Sorted<V, L> {
    /// With the paths sorted from heavy to light and the alternatives from light to heavy, the heavier
    /// of each pair are the heaviest of all. A weight's low bits make way for its lane while it travels.
    #[inline(always)]
    pub(in crate::decode::list) fn new(
        lanes: L,
        weights: &mut [V],
        alternatives: &[V],
        unused: &[V],
    ) -> Self {
        let lane_bits = (V::LANES * lanes.vectors()).ilog2() as usize;
        let (stays, key) = (V::splat(1 << lane_bits), V::splat(!0 << (lane_bits + 1)));
        let own = lanes.identity();
        let kept = row!(lanes, |v| weights[v] & key | (own[v] | stays));
        let taken = row!(lanes, |v| alternatives[v] & key | (own[v] | unused[v]));
        let (kept, taken) =
            (sorted::<V, L, true>(lanes, kept), sorted::<V, L, false>(lanes, taken));
        let origins = row!(lanes, |v| {
            let best = kept[v].max(taken[v]);
            weights[v] = best & (key & (unused[v] ^ V::splat(!0)));
            best & V::splat((1 << lane_bits) - 1)
                | (best << (31 - lane_bits) ^ V::splat(SIGN)).sign()
        });
        Self { lanes, origins, before: row!(lanes, |v| kept[v] & key) }
    }
}

impl<V: Vector, L: Lanes<V>> Fork<V> for Sorted<V, L> {
    #[inline(always)]
    fn before(&self) -> &[V] {
        &self.before
    }

    #[inline(always)]
    fn carry_trails(&self, trails: &mut [V]) {
        let Self { lanes, origins, .. } = self;
        let carried = row!(lanes, |v| lanes.pick(trails, origins[v]) ^ origins[v].sign());
        trails.copy_from_slice(&carried);
    }

    #[inline(always)]
    fn carry_decisions(&self, decisions: &mut [V], trails: &[V]) {
        let Self { lanes, origins, .. } = self;
        lanes.move_rows(decisions, origins);
        lanes.flip(decisions, &row!(lanes, |v| trails[v].abs() >> POSITION), origins);
    }
}

/// A bitonic network. Each round merges sorted runs into runs of twice the length: it compares
/// mirror images, and then places that are ever nearer.
#[inline(always)]
fn sorted<V: Vector, L: Lanes<V>, const FALLING: bool>(lanes: L, mut row: L::Row) -> L::Row {
    let (len, compare) = (V::LANES * lanes.vectors(), compare::<V, L, FALLING>);
    row = compare(lanes, &row, 1);
    row = compare(lanes, &row, 3);
    row = compare(lanes, &row, 1);
    if len >= 8 {
        row = compare(lanes, &row, 7);
        row = compare(lanes, &row, 2);
        row = compare(lanes, &row, 1);
    }
    if len >= 16 {
        row = compare(lanes, &row, 15);
        row = compare(lanes, &row, 4);
        row = compare(lanes, &row, 2);
        row = compare(lanes, &row, 1);
    }
    if len >= 32 {
        row = compare(lanes, &row, 31);
        row = compare(lanes, &row, 8);
        row = compare(lanes, &row, 4);
        row = compare(lanes, &row, 2);
        row = compare(lanes, &row, 1);
    }
    row
}

/// Puts each place in order with the one at `place ^ partner`.
#[inline(always)]
fn compare<V: Vector, L: Lanes<V>, const FALLING: bool>(
    lanes: L,
    row: &[V],
    partner: usize,
) -> L::Row {
    let (in_lanes, in_groups) = (partner / lanes.vectors(), partner % lanes.vectors());
    row!(lanes, |v| {
        // Two vectors that meet make their comparisons once, in the lanes of the first.
        let (first, second) = (v.min(v ^ in_groups), v.max(v ^ in_groups));
        let other = row[second].swap(in_lanes);
        let (low, high) = (row[first].min(other), row[first].max(other));
        let (earlier, later) = if FALLING { (high, low) } else { (low, high) };
        let is_later = match in_lanes.checked_ilog2() {
            Some(bit) => V::indices() << (31 - bit as usize),
            None => V::zeroed(),
        };
        match v == first {
            true => is_later.select(later, earlier),
            false => is_later.select(earlier, later).swap(in_lanes),
        }
    })
}
