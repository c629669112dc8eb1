//! How the decisions of a large node are kept. A *word* holds those of a *run* of vectors.

use std::ops::BitXor;
use std::sync::atomic::{Ordering, compiler_fence};

use bytemuck::{Pod, cast_ref};

use crate::bits::transform_word;
use crate::decode::plan::{Kind, Plan};
use crate::simd::{Vector, spread};

pub(in crate::decode) trait Packing {
    type Word<V: Vector>: Pod + BitXor<Output = Self::Word<V>>;
    /// A word as it is held to be unpacked.
    type Held<V: Vector>: Copy;
    const RUN: usize;
    /// Whether each vector holds one position of many frames.
    const IS_SIDE_BY_SIDE: bool = false;
    /// Whether a word has a bit for each position, in their order.
    const IS_IN_BITS: bool = false;

    /// Whether a node of this kind is settled often enough to be tested.
    fn tests(kind: Kind) -> bool;

    /// Packs the signs of a run.
    fn pack<V: Vector>(decisions: impl Fn(usize) -> V) -> Self::Word<V>;

    fn hold<V: Vector>(word: &Self::Word<V>) -> Self::Held<V>;

    /// The decisions of one vector, at the signs.
    fn unpack<V: Vector>(word: Self::Held<V>, index: usize) -> V;

    /// Upwards: the left half becomes left xor right.
    #[inline(always)]
    fn merge<V: Vector>(left: &mut [Self::Word<V>], right: &[Self::Word<V>]) {
        for (left, &right) in left.iter_mut().zip(right) {
            *left = *left ^ right;
        }
    }

    /// Whether `words` are a codeword of `node`, whose kind it tests.
    fn is_codeword<V: Vector>(plan: &Plan, node: usize, words: &[Self::Word<V>]) -> bool;
}

/// For the floats of one frame: a bit for each position.
pub(in crate::decode) struct InBits<const RUN: usize>;

impl<const RUN: usize> Packing for InBits<RUN> {
    type Word<V: Vector> = u64;
    /// A half can be loaded into all lanes at once.
    type Held<V: Vector> = [u32; 2];
    const RUN: usize = RUN;
    const IS_IN_BITS: bool = true;

    #[inline(always)]
    fn tests(kind: Kind) -> bool {
        kind.is_dense()
    }

    #[inline(always)]
    fn pack<V: Vector>(decisions: impl Fn(usize) -> V) -> u64 {
        let mut word = 0;
        for first in (0..RUN / 4).map(|four| 4 * four) {
            let four = [
                decisions(first),
                decisions(first + 1),
                decisions(first + 2),
                decisions(first + 3),
            ];
            word |= V::signs_of_four(four) << (first * V::LANES);
        }
        word
    }

    #[inline(always)]
    fn hold<V: Vector>(word: &u64) -> [u32; 2] {
        let halves: &[u32; 2] = cast_ref(word);
        [halves[0], halves[1]]
    }

    #[inline(always)]
    fn unpack<V: Vector>(halves: [u32; 2], index: usize) -> V {
        let per_half = 32 / V::LANES;
        spread(halves[index / per_half], index % per_half)
    }

    /// Word by word: a vector could not be loaded from words that have only just been stored.
    #[inline(always)]
    fn merge<V: Vector>(left: &mut [u64], right: &[u64]) {
        for (left, &right) in left.iter_mut().zip(right) {
            *left ^= right;
            compiler_fence(Ordering::SeqCst);
        }
    }

    #[inline(always)]
    fn is_codeword<V: Vector>(plan: &Plan, node: usize, words: &[u64]) -> bool {
        if plan.kinds[node] == Kind::EvenParity {
            // Word by word, as in `merge`.
            let mut sum = 0;
            for word in words {
                sum ^= word;
                compiler_fence(Ordering::SeqCst);
            }
            return sum.count_ones() % 2 == 0;
        }
        let (width, mut wrong) = (Self::RUN * V::LANES, 0);
        for index in 0..words.len() {
            let frozen = plan.frozen_in(node * words.len() + index, width);
            if frozen != 0 {
                // The stages that xor whole words add up those whose index has all bits of this one.
                let (mut sum, mut other) = (words[index], (index + 1) | index);
                while let Some(&word) = words.get(other) {
                    (sum, other) = (sum ^ word, (other + 1) | index);
                }
                wrong |= transform_word(sum, width) & frozen;
            }
        }
        wrong == 0
    }
}

/// Each vector of a run takes one of the eight bits that end at the `SIGNS` of a lane.
pub(in crate::decode) struct InLanes<const SIGNS: u32, const RUN: usize>;

impl<const SIGNS: u32, const RUN: usize> Packing for InLanes<SIGNS, RUN> {
    type Word<V: Vector> = V;
    type Held<V: Vector> = V;
    const RUN: usize = RUN;
    /// Batches have runs of eight, and one frame in bytes has runs of four.
    const IS_SIDE_BY_SIDE: bool = RUN == 8;

    /// Only the most reliable nodes are settled in all frames at once.
    #[inline(always)]
    fn tests(kind: Kind) -> bool {
        Self::IS_SIDE_BY_SIDE && kind == Kind::EvenParity
    }

    #[inline(always)]
    fn is_codeword<V: Vector>(_: &Plan, _: usize, words: &[V]) -> bool {
        let mut parity = V::zeroed();
        for &word in words {
            parity = parity ^ word;
        }
        for distance in [4, 2, 1] {
            parity = parity ^ parity << distance;
        }
        (parity & V::splat(SIGNS)).is_zero()
    }

    #[inline(always)]
    fn pack<V: Vector>(decisions: impl Fn(usize) -> V) -> V {
        let mut word = V::zeroed();
        for index in 0..RUN {
            word = word | (decisions(index) & V::splat(SIGNS)) >> (7 - index);
        }
        word
    }

    #[inline(always)]
    fn hold<V: Vector>(word: &V) -> V {
        *word
    }

    #[inline(always)]
    fn unpack<V: Vector>(word: V, index: usize) -> V {
        word << (7 - index)
    }
}
