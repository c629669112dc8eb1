//! How the paths of a list lie in the lanes.
//!
//! A *row* has one value for each path, in one or more vectors. The paths that share a vector are a
//! *group*. A small node holds the beliefs of its first group, one vector for each position, then
//! those of the next group.

use std::ops::DerefMut;

use crate::decode::arithmetic::Weights;
use crate::simd::Vector;

/// The number of decisions in a lane.
pub(super) const WORD: usize = 32;

/// The most vectors in a row that has code of its own, and stays in registers.
pub(super) const fn most_fixed<V: Vector>() -> usize {
    match V::LANES {
        _ if !V::PERMUTES => 0,
        4 => 2,
        _ => 4,
    }
}

/// Whether short lists are used enough to be worth more code, and the time to compile it.
pub(super) const fn is_unrolled<V: Vector, A: Weights>() -> bool {
    A::IS_UNROLLED && V::LANES > 4
}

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

/// How the paths moved when the list forked.
pub(super) trait Fork<V: Vector> {
    /// Lanes that add up to how much heavier the list has become, with `weights` as floats.
    fn gain(&self, weights: &[V], unused: &[V]) -> V;

    /// Gives each survivor its parent's trail (see `fork/`), with the sign flipped if it is an alternative.
    fn carry_trails(&self, trails: &mut [V]);

    /// The same for trails and decisions. An alternative flips the bit that its trail names.
    fn carry_guesses(&self, trails: &mut [V], decisions: &mut [V]);

    /// Gives each survivor that may fork again its origin's cost, for even or for odd parity.
    fn pick_costs(&self, by_parity: [&[V]; 2], trails: &[V], costs: &mut [V]);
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
