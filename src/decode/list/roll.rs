//! Some lanes of a long row, by number. Few paths move at a time, so those are moved one by one.

use std::ops::DerefMut;

use bytemuck::{cast_slice, cast_slice_mut};

use super::lanes::own_lanes;
use crate::simd::Vector;

/// `roll!(lanes, |v| test)` has the lanes in which `test` of their group `v` has the sign set.
macro_rules! roll {
    ($lanes:expr, |$v:ident| $test:expr) => {
        $crate::decode::list::roll::Roll::of(
            $lanes.blank(),
            #[inline(always)]
            |$v: usize| $test,
        )
    };
}

pub(super) use roll;

pub(super) struct Roll<Row> {
    numbers: Row,
    len: usize,
}

impl<V: Vector, Row: DerefMut<Target = [V]>> Roll<Row> {
    /// See [`roll!`].
    #[inline(always)]
    pub(super) fn of(mut numbers: Row, test: impl Fn(usize) -> V) -> Self {
        let (vectors, mut len) = (numbers.len(), 0);
        let room: &mut [u32] = cast_slice_mut(&mut numbers);
        for v in 0..vectors {
            let set = test(v).signs();
            room[len..][..V::LANES].copy_from_slice(cast_slice(&[own_lanes::<V>(v).compress(set)]));
            len += set.count_ones() as usize;
        }
        Self { numbers, len }
    }

    /// Adds lanes in which `row` has `value`, until there are `len` in all.
    #[inline(always)]
    pub(super) fn top_up(&mut self, len: usize, row: &[V], value: u32) {
        let lanes = (0..).zip(cast_slice::<V, u32>(row)).filter(|&(_, &own)| own == value);
        for (number, (lane, _)) in
            cast_slice_mut(&mut self.numbers)[self.len..len].iter_mut().zip(lanes)
        {
            (*number, self.len) = (lane as u32, self.len + 1);
        }
    }

    #[inline(always)]
    pub(super) fn lanes<'a>(&'a self) -> &'a [u32]
    where
        V: 'a,
    {
        &cast_slice(&self.numbers)[..self.len]
    }
}
