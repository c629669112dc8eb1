//! A long list. Its rows would overflow a small stack, so they are lent from the decoder's memory.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use super::fork::Cut;
use super::lanes::Lanes;
use crate::simd::{Vector, compiled};

const MOST_ROWS: usize = 76;

/// As many rows as are ever in use at once in a tree of `len`: two for each level, a third for each
/// within a word, and a leaf's.
pub(super) fn rows_for(len: usize) -> usize {
    (2 * len.ilog2() as usize + 4 + 22).min(MOST_ROWS)
}

#[derive(Clone, Copy)]
pub(super) struct Long<'p, 'a, V> {
    pub(super) pool: &'p Pool<'a, V>,
    pub(super) vectors: usize,
    /// The number of lanes that are used.
    pub(super) size: usize,
}

pub(super) struct Pool<'a, V> {
    rows: [Cell<&'a mut [V]>; MOST_ROWS],
    /// How many of them, from the first, are not in use.
    free: Cell<usize>,
}

pub(super) struct PooledRow<'p, 'a, V> {
    row: &'a mut [V],
    pool: &'p Pool<'a, V>,
}

impl<'a, V> Pool<'a, V> {
    pub(super) fn new(memory: &'a mut [V], vectors: usize) -> Self {
        let mut rows = memory.chunks_exact_mut(vectors);
        let free = Cell::new(rows.len().min(MOST_ROWS));
        Self { rows: std::array::from_fn(|_| Cell::new(rows.next().unwrap_or_default())), free }
    }

    #[inline]
    fn lend(&self) -> &'a mut [V] {
        self.free.set(self.free.get().wrapping_sub(1));
        self.rows[self.free.get()].take()
    }

    #[inline]
    fn take_back(&self, row: &'a mut [V]) {
        if let Some(slot) = self.rows.get(self.free.get()) {
            slot.set(row);
        }
        self.free.set(self.free.get().wrapping_add(1));
    }
}

impl<'p, 'a, V: Vector> Lanes<V> for Long<'p, 'a, V> {
    type Row = PooledRow<'p, 'a, V>;
    type Fork = Cut<Self::Row>;
    const FIXED: Option<usize> = None;

    #[inline(always)]
    fn vectors(self) -> usize {
        self.vectors
    }

    #[inline(always)]
    fn blank(self) -> Self::Row {
        PooledRow { row: &mut self.pool.lend()[..self.vectors], pool: self.pool }
    }

    #[inline(always)]
    fn pick_strided(self, vectors: &[V], stride: usize, indices: V) -> V {
        let lane = indices & V::splat(V::LANES as u32 - 1);
        let group = indices & V::splat(((self.vectors - 1) * V::LANES) as u32);
        V::gather(vectors, group << stride.trailing_zeros() as usize | lane)
    }

    #[inline(always)]
    fn places(self) -> Self::Row {
        self.identity()
    }

    #[inline(always)]
    fn fork(self, weights: &mut [V], alternatives: &mut [V], unused: &[V]) -> Self::Fork {
        compiled!(V, move Cut::new(self, self.size, weights, alternatives, unused))
    }
}

impl<V> Drop for PooledRow<'_, '_, V> {
    /// Inlined, so that the compiler knows the lengths of all rows to be one, and checks no index.
    #[inline(always)]
    fn drop(&mut self) {
        self.pool.take_back(std::mem::take(&mut self.row));
    }
}

impl<V> Deref for PooledRow<'_, '_, V> {
    type Target = [V];

    #[inline(always)]
    fn deref(&self) -> &[V] {
        self.row
    }
}

impl<V> DerefMut for PooledRow<'_, '_, V> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [V] {
        self.row
    }
}
