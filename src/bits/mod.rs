//! Packed bits, the polar transform and CRCs.

mod crc;
mod io;
mod select;
mod transform;

use std::ops::Range;

pub use crc::Crc;
pub(crate) use crc::CrcTables;
pub(crate) use io::{Format, Sink, Source, check_bits};
pub(crate) use select::Shuffle;
pub(crate) use transform::{exchange_in_lanes, transform_lanes, transform_vectors, transform_word};

use crate::Result;
use crate::simd::{Buffer, Vector};

/// A fixed number of bits. Bit `i` is bit `i % 64` of word `i / 64`, and the padding is zero.
pub(crate) struct Bits {
    buffer: Buffer,
    len: usize,
}

impl Bits {
    pub(crate) fn zeros(len: usize) -> Result<Self> {
        // A spare word lets a field be read or written as two words wherever it starts.
        Ok(Self { buffer: Buffer::new::<u64>(len / 64 + 2)?, len })
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        &self.buffer.view()[..self.len.div_ceil(64)]
    }

    #[inline(always)]
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.buffer.view_mut()[..self.len.div_ceil(64)]
    }

    #[inline(always)]
    pub(crate) fn vectors<V: Vector>(&self) -> &[V] {
        &self.buffer.view()[..self.len.div_ceil(32 * V::LANES)]
    }

    #[inline(always)]
    pub(crate) fn vectors_mut<V: Vector>(&mut self) -> &mut [V] {
        &mut self.buffer.view_mut()[..self.len.div_ceil(32 * V::LANES)]
    }

    /// Zeroes the rest of the last word, after whole words have been written.
    #[inline(always)]
    pub(crate) fn trim(&mut self) {
        if !self.len.is_multiple_of(64) {
            self.buffer.view_mut::<u64>()[self.len / 64] &= low_bits(self.len % 64);
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> bool {
        self.buffer.view::<u64>()[index / 64] >> (index % 64) & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, index: usize, bit: bool) {
        let word = &mut self.buffer.view_mut::<u64>()[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(bit) << (index % 64);
    }

    /// The `width` bits from `start` on, at most 64.
    #[inline(always)]
    pub(crate) fn field(&self, start: usize, width: usize) -> u64 {
        let words = &self.buffer.view::<u64>()[start / 64..][..2];
        let pair = u128::from(words[1]) << 64 | u128::from(words[0]);
        (pair >> (start % 64)) as u64 & low_bits(width)
    }

    #[inline(always)]
    pub(crate) fn set_field(&mut self, start: usize, width: usize, value: u64) {
        let change = u128::from(self.field(start, width) ^ value) << (start % 64);
        let words = &mut self.buffer.view_mut::<u64>()[start / 64..][..2];
        words[0] ^= change as u64;
        words[1] ^= (change >> 64) as u64;
    }

    /// Copies `len` bits that start at `from` in `source`, to start at `to`.
    #[inline(always)]
    pub(crate) fn copy_range(&mut self, to: usize, source: &Self, from: usize, len: usize) {
        let aligned = if to == 0 && from == 0 { len / 64 } else { 0 };
        self.words_mut()[..aligned].copy_from_slice(&source.words()[..aligned]);
        for done in (aligned * 64..len).step_by(64) {
            let width = (len - done).min(64);
            self.set_field(to + done, width, source.field(from + done, width));
        }
    }

    /// Copies as many bits as it holds.
    #[inline(always)]
    pub(crate) fn copy_start<V: Vector>(&mut self, source: &Self) {
        let mut left = V::splat(self.len as u32).wrapping_sub(V::indices() << 5);
        for (own, &bits) in self.vectors_mut::<V>().iter_mut().zip(source.vectors::<V>()) {
            let padding = left.select(V::splat(!0), V::splat(!0).shl_each(left));
            (*own, left) = (
                bits & (padding ^ V::splat(!0)),
                left.wrapping_sub(V::splat(32 * V::LANES as u32)),
            );
        }
    }

    /// Sets bit `start + i` to bit `indices[i]` of `source`.
    #[inline(always)]
    pub(crate) fn gather(&mut self, start: usize, source: &Self, indices: &[u16]) {
        for (chunk, indices) in indices.chunks(64).enumerate() {
            let bits = indices.iter().rev().map(|&index| u64::from(source.get(index.into())));
            self.set_field(start + 64 * chunk, indices.len(), bits.fold(0, |a, bit| a << 1 | bit));
        }
    }

    /// Replaces each vector by `operation` of it and its counterpart in `other`.
    #[inline(always)]
    pub(crate) fn combine<V: Vector>(&mut self, other: &Self, operation: impl Fn(V, V) -> V) {
        for (own, &other) in self.vectors_mut().iter_mut().zip(other.vectors()) {
            *own = operation(*own, other);
        }
    }

    /// Xors in the transform of a code's frozen values, if it has any.
    #[inline(always)]
    pub(crate) fn add_offset(&mut self, offset: Option<&Self>) {
        if let Some(offset) = offset {
            self.words_mut().iter_mut().zip(offset.words()).for_each(|(own, other)| *own ^= other);
        }
    }

    /// Takes 32 bits from each row of `table`.
    #[inline(always)]
    pub(crate) fn read_column(&mut self, table: &[u32], row_len: usize, column: usize) {
        let halves: &mut [u32] = bytemuck::cast_slice_mut(self.words_mut());
        halves.iter_mut().enumerate().for_each(|(row, half)| *half = table[row * row_len + column]);
        self.trim();
    }

    #[inline]
    pub(crate) fn fill(&mut self, range: Range<usize>, bit: bool) {
        for start in range.clone().step_by(64) {
            let width = (range.end - start).min(64);
            self.set_field(start, width, if bit { low_bits(width) } else { 0 });
        }
    }

    pub(crate) fn clear(&mut self) {
        self.words_mut().fill(0);
    }

    #[inline(always)]
    pub(crate) fn is_zero(&self) -> bool {
        self.words().iter().fold(0, |any, word| any | word) == 0
    }
}

/// A word whose lowest `count` bits are set.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(count as u32)
}
