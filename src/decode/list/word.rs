//! Nodes whose beliefs lie by lane, and whose decisions fit a word.
//!
//! Most nodes are such, and a call would cost as much as their steps. So where it pays, each size is
//! a type, and one function holds all of them: a loop over the two children inside another.

use std::marker::PhantomData;

use super::lanes::{Lanes, WORD, is_unrolled, row};
use super::mend;
use super::tree::Walk;
use crate::decode::arithmetic::Weights;
use crate::simd::{Vector, compiled};

/// What the compiler knows of a node's size.
pub(in crate::decode) trait Size {
    type Half: Size;
    const KNOWN: Option<usize>;
}

pub(in crate::decode) struct Any;
pub(in crate::decode) struct Known<const SIZE: usize, Half>(PhantomData<Half>);

impl Size for Any {
    type Half = Self;
    const KNOWN: Option<usize> = None;
}

impl<const SIZE: usize, Half: Size> Size for Known<SIZE, Half> {
    type Half = Half;
    const KNOWN: Option<usize> = Some(SIZE);
}

type Eight = Known<8, Known<4, Known<2, Any>>>;
pub(in crate::decode) type Sixteen = Known<16, Eight>;

impl<V: Vector, L: Lanes<V>, A: Weights> Walk<'_, V, L, A> {
    /// Decodes a node of at most a word, or a leaf of any size, and returns the origins.
    #[inline(always)]
    pub(super) fn word_or_leaf(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        match size {
            32 if const { Self::nests_from(32) } => {
                compiled!(V, move self.step::<Known<32, Sixteen>>(node, 32, beliefs, scratch, decisions))
            }
            16 if const { Self::nests_from(16) } => {
                compiled!(V, move self.step::<Sixteen>(node, 16, beliefs, scratch, decisions))
            }
            8 if const { Self::nests_from(8) } => {
                compiled!(V, move self.step::<Eight>(node, 8, beliefs, scratch, decisions))
            }
            _ => self.of_any_size(node, size, beliefs, scratch, decisions),
        }
    }

    const fn nests_from(size: usize) -> bool {
        L::FIXED.is_some() && is_unrolled::<V, A>() && size == L::LONGEST_IN_WORD
    }

    #[inline(always)]
    fn of_any_size(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        compiled!(V, move self.step::<Any>(node, size, beliefs, scratch, decisions))
    }

    #[inline(always)]
    fn step<S: Size>(
        &mut self,
        node: usize,
        size: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
        decisions: &mut [V],
    ) -> L::Row {
        let lanes = self.lanes;
        let beliefs = &mut beliefs[..self.len(size)];
        let decisions = &mut decisions[..size.div_ceil(WORD) * lanes.vectors()];
        if let Some(kind) = self.leaf_kind(node, size) {
            return self.leaf(kind, node, size, beliefs, decisions);
        }
        let half = size / 2;
        let room = &mut scratch[..self.len(size)];
        self.go_left(half, beliefs, room);
        let (mut left, mut at) = (lanes.blank(), 2 * node);
        loop {
            let (child, scratch) = room.split_at_mut(self.len(half));
            let mut word = lanes.blank();
            // Nodes of two are few, and worth the time to compile only in the list that is used most.
            let origins = if const {
                matches!(S::Half::KNOWN, Some(half) if half > 2 || L::IS_PLAIN && V::LANES == 8)
            } {
                self.step::<S::Half>(at, half, child, scratch, &mut word)
            } else {
                self.of_any_size(at, half, child, scratch, &mut word)
            };
            if at % 2 == 1 {
                decisions.copy_from_slice(&word);
                return self.join_in_word(half, &left, &origins, decisions);
            }
            self.go_right(half, beliefs, &origins, &word, room);
            (left, at) = (self.in_one_row(&origins, &word), at + 1);
        }
    }

    /// A left child's origins and decisions in one row, which is moved in half the time of two.
    #[inline(always)]
    pub(super) fn in_one_row(&self, origins: &[V], decisions: &[V]) -> L::Row {
        row!(self.lanes, |v| origins[v] | decisions[v] << 16)
    }

    /// Turns the right child's `decisions` into its parent's, and returns the parent's origins.
    #[inline(always)]
    pub(super) fn join_in_word(
        &self,
        half: usize,
        left: &[V],
        origins: &[V],
        decisions: &mut [V],
    ) -> L::Row {
        row!(self.lanes, |v| {
            let left = self.lanes.pick(left, origins[v]);
            decisions[v] = left >> 16 ^ decisions[v] | decisions[v] << half;
            left & V::splat(0xffff)
        })
    }

    #[inline(always)]
    fn go_left(&self, half: usize, beliefs: &[V], child: &mut [V]) {
        for v in 0..self.lanes.vectors() {
            let (a, b) = beliefs[2 * half * v..][..2 * half].split_at(half);
            for (child, (&a, &b)) in child[half * v..][..half].iter_mut().zip(a.iter().zip(b)) {
                *child = A::left(a, b);
            }
        }
    }

    /// `child` has room for all of `beliefs`.
    #[inline(always)]
    fn go_right(&self, half: usize, beliefs: &[V], origins: &[V], decided: &[V], child: &mut [V]) {
        let lanes = self.lanes;
        if const { L::FIXED.is_none() } {
            return mend::go_right::<V, L, A>(lanes, half, beliefs, origins, decided, child);
        }
        for v in 0..lanes.vectors() {
            let (mut bits, reach) =
                (decided[v] << (WORD - half), half + 2 * half * (lanes.vectors() - 1));
            let (a, b) = (&beliefs[..reach], &beliefs[half..][..reach]);
            let child = &mut child[half * v..][..half];
            for i in (0..half).rev() {
                let a = lanes.pick_strided(&a[i..], 2 * half, origins[v]);
                let b = lanes.pick_strided(&b[i..], 2 * half, origins[v]);
                (child[i], bits) = (A::right(a, b, bits), bits << 1);
            }
        }
    }
}
