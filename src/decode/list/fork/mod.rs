//! Keeping the heaviest paths, when each may either stay as it is or take an alternative.

mod cut;
mod sort;

pub(super) use cut::Cut;
pub(super) use sort::{KEY, Sorted, places};

use crate::simd::Vector;

/// How the paths moved when the list forked.
pub(super) trait Fork<V: Vector> {
    /// The weights before the fork. A path that stayed has its own, in the lane where it is now.
    fn before(&self) -> &[V];

    /// Lanes that add up to how much heavier the list has become, with `weights` as floats.
    #[inline(always)]
    fn gain(&self, weights: &[V], unused: &[V]) -> V {
        let mut gain = V::zeroed();
        for ((&now, &before), &unused) in weights.iter().zip(self.before()).zip(unused) {
            gain = gain + ((now - before) & (unused ^ V::splat(!0)));
        }
        gain
    }

    /// Gives each survivor its parent's *trail*, with the sign flipped if it is an alternative.
    fn carry_trails(&self, trails: &mut [V]);

    /// Gives each survivor its parent's decisions. An alternative flips the bit that its own trail
    /// names, in the bits from [`POSITION`] on.
    fn carry_decisions(&self, decisions: &mut [V], trails: &[V]);
}

/// Where a trail has the position that it may flip.
pub(super) const POSITION: usize = 16;

/// The least weight of the list, in every lane. `unused` marks lanes past the list.
#[inline(always)]
pub(super) fn lightest<V: Vector>(weights: &[V], unused: &[V]) -> V {
    let mut lightest = V::splat(!0);
    for (&weights, &unused) in weights.iter().zip(unused) {
        lightest = lightest.min(weights | unused);
    }
    lightest.fold(1, V::LANES, V::min)
}

/// The largest value of each lane among the groups.
#[inline(always)]
pub(super) fn largest<V: Vector>(row: &[V]) -> V {
    let mut largest = V::zeroed();
    for &vector in row {
        largest = largest.max(vector);
    }
    largest
}
