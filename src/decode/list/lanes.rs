//! How the paths of a list lie in the lanes.
//!
//! A *row* has one value for each path, in one or more vectors. The paths that share a vector are a
//! *group*. A small node holds the beliefs of its first group, one vector for each position, then
//! those of the next group.

use std::ops::{Deref, DerefMut};

use super::fork::{Fork, Sorted, places};
use super::tree::WORD;
use crate::simd::Vector;

/// `row!(lanes, |v| vector)` is the row that has `vector` for each group `v`.
macro_rules! row {
    ($lanes:expr, |$v:pat_param| $vector:expr) => {
        $lanes.row(
            #[inline(always)]
            |$v: usize| $vector,
        )
    };
}

/// `joined!(values, join, |value| term)` joins the terms of a slice that is not empty, in two
/// chains, so that each waits for half as many joins.
macro_rules! joined {
    ($values:expr, $join:expr, |$value:ident| $term:expr) => {{
        let (pairs, last) = $values.as_chunks::<2>();
        match pairs.split_first() {
            None => {
                let $value = last[0];
                $term
            }
            Some((first, rest)) => {
                let $value = first[0];
                let mut even = $term;
                let $value = first[1];
                let mut odd = $term;
                for pair in rest {
                    let $value = pair[0];
                    even = $join(even, $term);
                    let $value = pair[1];
                    odd = $join(odd, $term);
                }
                $join(even, odd)
            }
        }
    }};
}

pub(in crate::decode) use joined;
pub(super) use row;

/// The beliefs of the paths in group `v`.
#[inline(always)]
pub(super) fn group<V>(beliefs: &[V], size: usize, v: usize) -> &[V] {
    &beliefs[v * size..][..size]
}

/// The lanes of group `v`.
#[inline(always)]
pub(super) fn own_lanes<V: Vector>(v: usize) -> V {
    V::indices() | V::splat((v * V::LANES) as u32)
}

pub(super) trait Lanes<V: Vector>: Copy {
    type Row: DerefMut<Target = [V]>;
    type Fork: Fork<V>;
    /// The number of vectors in a row if the compiler knows it, and can keep rows in registers.
    const FIXED: Option<usize>;
    /// Whether it leaves out feedback, the tally and flawless frames. Most frames need none, and are
    /// faster for it.
    const IS_PLAIN: bool = false;
    /// The longest node that is split with the paths in the lanes. The more vectors a row has, the
    /// dearer it is to [`pick`](Self::pick) from them.
    const LONGEST_SPLIT: usize = match Self::FIXED {
        Some(1) => usize::MAX,
        // Sixteen lanes pick from two vectors in one instruction.
        Some(2) if V::LANES == 16 => usize::MAX,
        Some(2) => 16,
        _ if V::LANES > 8 => V::LANES,
        _ => 8,
    };

    /// Where one instruction picks a lane, a path is as quickly followed by lane, which saves turning
    /// the leaves.
    const IS_ALL_BY_LANE: bool = Self::LONGEST_SPLIT == usize::MAX;

    /// The longest such node whose decisions fit a word.
    const LONGEST_IN_WORD: usize =
        if Self::LONGEST_SPLIT < WORD { Self::LONGEST_SPLIT } else { WORD };

    /// The longest leaf that guesses. A position takes the place of a doubt's low bits, and a long
    /// list guesses so often that two short leaves are quicker than a long one.
    const LONGEST_GUESS: usize = if Self::FIXED.is_some() { 1024 } else { 32 };

    /// The number of vectors in a row: a power of two.
    fn vectors(self) -> usize;
    /// A row that holds anything.
    fn blank(self) -> Self::Row;
    /// The lanes that `indices` name in the row `vectors[0], vectors[stride], …`. An index is taken
    /// modulo the number of lanes in a row.
    fn pick_strided(self, vectors: &[V], stride: usize, indices: V) -> V;
    /// Where each lane comes among the paths. A list of L uses the first L.
    fn places(self) -> Self::Row;
    /// Keeps the heaviest of all paths and alternatives. `unused` marks the lanes past the list.
    fn fork(self, weights: &mut [V], alternatives: &mut [V], unused: &[V]) -> Self::Fork;

    /// See [`row!`].
    #[inline(always)]
    fn row(self, mut vector: impl FnMut(usize) -> V) -> Self::Row {
        let mut row = self.blank();
        // Hundreds of loops of one round are slow to compile.
        if const { matches!(Self::FIXED, Some(1)) } {
            row[0] = vector(0);
            return row;
        }
        for (v, slot) in row.iter_mut().enumerate() {
            *slot = vector(v);
        }
        row
    }

    /// Each lane's index in the row.
    #[inline(always)]
    fn identity(self) -> Self::Row {
        row!(self, |v| own_lanes(v))
    }

    #[inline(always)]
    fn pick(self, row: &[V], indices: V) -> V {
        self.pick_strided(row, 1, indices)
    }

    /// The row in which each path has what its origin had.
    #[inline(always)]
    fn follow(self, row: &[V], origins: &[V]) -> Self::Row {
        row!(self, |v| self.pick(row, origins[v]))
    }

    /// Flips each path's decision at its position, where `when` has the sign set.
    #[inline(always)]
    fn flip(self, decisions: &mut [V], positions: &[V], when: &[V]) {
        for (index, word) in decisions.chunks_exact_mut(self.vectors()).enumerate() {
            for (v, word) in word.iter_mut().enumerate() {
                let position = positions[v].wrapping_sub(V::splat((index * WORD) as u32));
                *word = *word ^ (when[v] >> 31).shl_each(position);
            }
        }
    }

    /// Lets each of many `rows` follow the origins.
    #[inline(always)]
    fn move_rows(self, rows: &mut [V], origins: &[V]) {
        for row in rows.chunks_exact_mut(self.vectors()) {
            let moved = self.follow(row, origins);
            row.copy_from_slice(&moved);
        }
    }
}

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
