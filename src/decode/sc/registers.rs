//! Nodes of a few vectors, decoded in place: their beliefs turn into their decisions.
//!
//! Each size is a type that is built on the size below, so that the compiler unrolls them all.

use std::marker::PhantomData;

use super::packing::{InLanes, Packing};
use super::{ManyFramesInBytes, in_registers};
use crate::decode::arithmetic::{MinSumI8, Steps};
use crate::decode::plan::{Kind, Plan};
use crate::simd::{BYTE_SIGNS, Vector};

/// The most vectors that a stage has.
pub(super) const MOST_VECTORS: usize = 16;

pub(in crate::decode) trait Stage {
    type Steps: Steps;
    type Packing: Packing;
    /// The length of the nodes that it decodes.
    const VECTORS: usize;

    fn decode<V: Vector>(plan: &Plan, node: usize, frozen: u64, beliefs: &mut [V]);

    /// What `is_settled` needs to know of a node's frozen positions.
    #[inline(always)]
    fn frozen<V: Vector>(_plan: &Plan, _node: usize, _vectors: usize) -> u64 {
        0
    }

    /// Whether a node in registers is known to be settled.
    #[inline(always)]
    fn is_settled<V: Vector>(_frozen: u64, _beliefs: &[V]) -> bool {
        false
    }
}

/// A node of twice the length of those of `S`.
pub(in crate::decode) struct Double<S>(PhantomData<S>);

impl<S: Stage> Stage for Double<S> {
    type Steps = S::Steps;
    type Packing = S::Packing;
    const VECTORS: usize = 2 * S::VECTORS;

    #[inline(always)]
    fn decode<V: Vector>(plan: &Plan, node: usize, frozen: u64, beliefs: &mut [V]) {
        if const { S::Packing::IS_SIDE_BY_SIDE && S::VECTORS > 1 }
            && plan.kinds[node] == Kind::Repetition
        {
            let beliefs = &mut beliefs[..Self::VECTORS];
            let decision = S::Steps::repeated_by(beliefs);
            return beliefs.fill(decision);
        }
        let (a, b) = beliefs[..Self::VECTORS].split_at_mut(S::VECTORS);
        let left = &mut [V::zeroed(); MOST_VECTORS / 2][..S::VECTORS];
        let right = &mut [V::zeroed(); MOST_VECTORS / 2][..S::VECTORS];
        let kinds = &plan.kinds[2 * node..][..2];
        if kinds[0] != Kind::Frozen {
            for i in 0..S::VECTORS {
                left[i] = S::Steps::left(a[i], b[i]);
            }
            if kinds[0] != Kind::Free {
                S::decode(plan, 2 * node, frozen, left);
            }
        }
        let frozen = frozen.unbounded_shr((S::VECTORS * V::LANES) as u32);
        for i in 0..S::VECTORS {
            right[i] = S::Steps::right_sign(a[i], b[i], left[i]);
        }
        if kinds[1] != Kind::Free && !(kinds[1].is_dense() && S::is_settled(frozen, right)) {
            for i in 0..S::VECTORS {
                right[i] = S::Steps::right(a[i], b[i], left[i]);
            }
            S::decode(plan, 2 * node + 1, frozen, right);
        }
        for i in 0..S::VECTORS {
            (a[i], b[i]) = (left[i] ^ right[i], right[i]);
        }
    }

    #[inline(always)]
    fn frozen<V: Vector>(plan: &Plan, node: usize, vectors: usize) -> u64 {
        S::frozen::<V>(plan, node, vectors)
    }

    #[inline(always)]
    fn is_settled<V: Vector>(frozen: u64, beliefs: &[V]) -> bool {
        S::is_settled(frozen, beliefs)
    }
}

/// Sixteen positions of a frame in each lane, four to a vector. They are decoded as a byte of sixteen.
pub(in crate::decode) struct FewFrames;

impl Stage for FewFrames {
    type Steps = MinSumI8;
    type Packing = InLanes<BYTE_SIGNS, 4>;
    const VECTORS: usize = 4;

    #[inline(always)]
    fn decode<V: Vector>(plan: &Plan, node: usize, _: u64, beliefs: &mut [V]) {
        let (mut apart, mut words) = ([[V::zeroed(); 4]; 4], [V::zeroed(); 2]);
        for (apart, &four) in apart.iter_mut().zip(&*beliefs) {
            *apart = [four, four >> 8, four >> 16, four >> 24];
        }
        in_registers::<V, ManyFramesInBytes>(plan, node, apart.as_flattened(), &mut words);
        for (index, four) in beliefs[..4].iter_mut().enumerate() {
            let bits = words[index / 2] >> (index % 2 * 4) & V::splat(15);
            let twice = bits << 7 | bits << 14;
            *four = twice | twice << 14;
        }
    }
}

/// One position of many frames, whose beliefs have these `SIGNS` in a lane.
pub(in crate::decode) struct Frames<A, const SIGNS: u32>(PhantomData<A>);

impl<A: Steps, const SIGNS: u32> Stage for Frames<A, SIGNS> {
    type Steps = A;
    type Packing = InLanes<SIGNS, 8>;
    const VECTORS: usize = 1;

    #[inline(always)]
    fn decode<V: Vector>(plan: &Plan, node: usize, _: u64, beliefs: &mut [V]) {
        if plan.kinds[node] == Kind::Frozen {
            beliefs[0] = V::zeroed();
        }
    }
}
