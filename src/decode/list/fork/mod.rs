//! Keeping the heaviest paths, when each may either stay as it is or take an alternative.

mod cut;
mod sort;

pub(super) use cut::Cut;
pub(in crate::decode) use sort::sort_eight;
pub(super) use sort::{KEY, Sorted, places};

use crate::simd::Vector;

/// A *trail* is what a path knows of itself within a leaf: its origin in these bits, then the position
/// that it may flip next, and at the sign whether its bits so far have odd parity.
pub(super) const ORIGIN: u32 = (1 << POSITION) - 1;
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
