//! Short lists, whose rows stay in registers.

use std::ops::{Deref, DerefMut};

use super::fork::{Sorted, places};
use super::lanes::{Lanes, row};
use crate::simd::Vector;

/// A short list, whose rows are values.
#[derive(Clone, Copy)]
pub(super) struct Fixed<const VECTORS: usize, const IS_PLAIN: bool = false>;

pub(super) struct FixedRow<V, const VECTORS: usize>([V; VECTORS]);

impl<V: Vector, const VECTORS: usize, const IS_PLAIN: bool> Lanes<V> for Fixed<VECTORS, IS_PLAIN> {
    type Row = FixedRow<V, VECTORS>;
    type Fork = Sorted<V, Self>;
    const FIXED: Option<usize> = Some(VECTORS);
    const IS_PLAIN: bool = IS_PLAIN;

    #[inline(always)]
    fn vectors(self) -> usize {
        VECTORS
    }

    #[inline(always)]
    fn blank(self) -> Self::Row {
        FixedRow([V::zeroed(); VECTORS])
    }

    #[inline(always)]
    fn pick_strided(self, vectors: &[V], stride: usize, indices: V) -> V {
        let first = vectors[0].loaded();
        if const { VECTORS == 1 } {
            return first.permute(indices);
        }
        let low = first.permute_pair(vectors[stride].loaded(), indices);
        if const { VECTORS == 2 } {
            return low;
        }
        let high = vectors[2 * stride].loaded().permute_pair(vectors[3 * stride].loaded(), indices);
        (indices << (30 - V::LANES.ilog2() as usize)).select(high, low)
    }

    #[inline(always)]
    fn places(self) -> Self::Row {
        row!(self, |v| places(VECTORS, v))
    }

    #[inline(always)]
    fn fork(self, weights: &mut [V], alternatives: &mut [V], unused: &[V]) -> Self::Fork {
        Sorted::new::<VECTORS>(self, weights, alternatives, unused)
    }
}

impl<V, const VECTORS: usize> Deref for FixedRow<V, VECTORS> {
    type Target = [V];

    #[inline(always)]
    fn deref(&self) -> &[V] {
        &self.0
    }
}

impl<V, const VECTORS: usize> DerefMut for FixedRow<V, VECTORS> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [V] {
        &mut self.0
    }
}
