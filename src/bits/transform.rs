//! The polar transform and bit reversal. Both need a length that is a power of two.

use super::Bits;
use crate::simd::{Vector, compiled};

/// The bits of a word whose index has bit 0, 1, … 5 clear.
const INDEX_BIT_CLEAR: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

impl Bits {
    /// x = u·F^⊗n in natural order, which is its own inverse.
    ///
    /// Each stage xors the later half of every block into the earlier half. Stages that reach past
    /// a short code only xor in padding.
    #[inline(always)]
    pub(crate) fn transform<V: Vector>(&mut self) {
        compiled!(V, move {
            let vectors = self.vectors_mut::<V>();
            for vector in vectors.iter_mut() {
                let mut bits = transform_lanes(*vector);
                for stage in 0..V::LANES.ilog2() {
                    let earlier = V::from_fn(|lane| (lane as u32 >> stage & 1).wrapping_sub(1));
                    bits = bits ^ (bits.swap(1 << stage) & earlier);
                }
                *vector = bits;
            }
            transform_vectors(vectors, 1);
        })
    }

    /// Moves each bit to its index read backwards.
    pub(crate) fn reverse_indices(&mut self) {
        let index_bits = self.len.ilog2() as usize;
        for low in 0..index_bits / 2 {
            exchange_index_bits(self.words_mut(), low, index_bits - 1 - low);
        }
    }
}

/// The polar transform of every `len` bits in a word.
#[inline(always)]
pub(crate) fn transform_word(mut bits: u64, len: usize) -> u64 {
    for (stage, &earlier) in INDEX_BIT_CLEAR[..len.ilog2() as usize].iter().enumerate() {
        bits ^= bits >> (1 << stage) & earlier;
    }
    bits
}

/// The same for the 32 bits in each lane.
#[inline(always)]
pub(crate) fn transform_lanes<V: Vector>(mut bits: V) -> V {
    for (stage, &earlier) in INDEX_BIT_CLEAR[..5].iter().enumerate() {
        bits = bits ^ (bits >> (1 << stage) & V::splat(earlier as u32));
    }
    bits
}

/// The stages of the transform that xor whole vectors, from those that lie `half` apart.
#[inline(always)]
pub(crate) fn transform_vectors<V: Vector>(vectors: &mut [V], mut half: usize) {
    while half < vectors.len() {
        let mut rest = &mut *vectors;
        while let Some((block, others)) = rest.split_at_mut_checked(2 * half) {
            let (earlier, later) = block.split_at_mut(half);
            for (earlier, later) in earlier.iter_mut().zip(later) {
                *earlier = *earlier ^ *later;
            }
            rest = others;
        }
        half *= 2;
    }
}

/// [`exchange_index_bits`] for the 32 bits in each lane.
#[inline(always)]
pub(crate) fn exchange_in_lanes<V: Vector>(bits: V, low: usize, high: usize) -> V {
    let (distance, moving) =
        ((1 << high) - (1 << low), !INDEX_BIT_CLEAR[low] & INDEX_BIT_CLEAR[high]);
    let change = (bits ^ bits >> distance) & V::splat(moving as u32);
    bits ^ (change | change << distance)
}

/// Swaps the bits whose index has `low` set and `high` clear with those that have the opposite.
fn exchange_index_bits(words: &mut [u64], low: usize, high: usize) {
    if high < 6 {
        let distance = (1 << high) - (1 << low);
        for word in words {
            let moving = !INDEX_BIT_CLEAR[low] & INDEX_BIT_CLEAR[high];
            let change = (*word ^ *word >> distance) & moving;
            *word ^= change | change << distance;
        }
        return;
    }
    for block in words.chunks_exact_mut(2 << (high - 6)) {
        let (earlier, later) = block.split_at_mut(1 << (high - 6));
        if low < 6 {
            for (earlier, later) in earlier.iter_mut().zip(later) {
                let change = (*earlier >> (1 << low) ^ *later) & INDEX_BIT_CLEAR[low];
                *earlier ^= change << (1 << low);
                *later ^= change;
            }
        } else {
            let run = 1 << (low - 6);
            let pairs = earlier.chunks_exact_mut(2 * run).zip(later.chunks_exact_mut(2 * run));
            pairs.for_each(|(earlier, later)| earlier[run..].swap_with_slice(&mut later[..run]));
        }
    }
}
