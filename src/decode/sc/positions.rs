//! The bottom of the tree for one frame, where a node's positions share a vector.

use std::marker::PhantomData;

use bytemuck::cast_slice;

use super::packing::{InBits, InLanes};
use super::registers::Stage;
use super::{OneFrame, in_registers};
use crate::bits::{low_bits, transform_word};
use crate::decode::arithmetic::{MinSum, MinSumI8, Steps};
use crate::decode::plan::{Kind, Plan};
use crate::simd::{BYTE_SIGNS, Vector, compiled};

/// The positions of one frame that fill a vector as bytes. They are decoded as four of floats.
pub(in crate::decode) struct BytePositions;

impl Stage for BytePositions {
    type Steps = MinSumI8;
    type Packing = InLanes<BYTE_SIGNS, 4>;
    const VECTORS: usize = 1;

    #[inline(always)]
    fn decode<V: Vector>(plan: &Plan, node: usize, _: u64, beliefs: &mut [V]) {
        let (mut floats, mut word, mut bytes) = ([V::zeroed(); 4], [0], [0; 64]);
        for (floats, bytes) in floats.iter_mut().zip(cast_slice(beliefs).chunks_exact(V::LANES)) {
            *floats = V::widen(bytes);
        }
        if plan.kinds[node].is_dense()
            && OneFrame::<MinSum>::is_settled(plan.frozen_in(node, 4 * V::LANES), &floats)
        {
            return;
        }
        in_registers::<V, OneFrame<MinSum>>(plan, node, &floats, &mut word);
        V::unpack_bits(word[0], &mut bytes);
        beliefs[0] = V::load(&bytes) << 7;
    }
}

/// The positions of one frame that fill a vector. It decodes at most eight.
pub(in crate::decode) struct Positions<A, const RUN: usize>(PhantomData<A>);

impl<A: Steps, const RUN: usize> Stage for Positions<A, RUN> {
    type Steps = A;
    type Packing = InBits<RUN>;
    const VECTORS: usize = 1;

    #[inline(always)]
    fn decode<V: Vector>(plan: &Plan, node: usize, _: u64, beliefs: &mut [V]) {
        beliefs[0] = match plan.kinds[node] {
            Kind::Repetition => A::repeated(beliefs[0], V::LANES),
            _ => unsettled::<V, A>(&plan.kinds, node, beliefs[0]),
        };
    }

    #[inline(always)]
    fn frozen<V: Vector>(plan: &Plan, node: usize, vectors: usize) -> u64 {
        plan.frozen_in(node, vectors * V::LANES)
    }

    #[inline(always)]
    fn is_settled<V: Vector>(frozen: u64, beliefs: &[V]) -> bool {
        let signs = match *beliefs {
            [a] => a.signs().into(),
            [a, b] => (a.signs() | b.signs() << V::LANES).into(),
            [a, b, c, d] => V::signs_of_four([a, b, c, d]),
            _ => return false,
        };
        let size = beliefs.len() * V::LANES;
        transform_word(signs, size) & frozen & low_bits(size) == 0
    }
}

/// Few nodes get here, so that the stages above share one copy.
#[inline(always)]
fn unsettled<V: Vector, A: Steps>(kinds: &[Kind], node: usize, beliefs: V) -> V {
    type All = Halved<Halved<Halved<Single>>>;
    compiled!(V, move in_lanes::<V, A, All>(kinds, node, V::LANES, beliefs))
}

/// How many more times a node within a vector may be split.
trait Depth {
    type Rest: Depth;
    const LEFT: usize;
}

struct Single;
struct Halved<D>(PhantomData<D>);

impl Depth for Single {
    type Rest = Self;
    const LEFT: usize = 0;
}

impl<D: Depth> Depth for Halved<D> {
    type Rest = D;
    const LEFT: usize = D::LEFT + 1;
}

/// Decodes a node of `size` positions, which the vector holds as often as they fit.
#[inline(always)]
fn in_lanes<V: Vector, A: Steps, D: Depth>(
    kinds: &[Kind],
    node: usize,
    size: usize,
    beliefs: V,
) -> V {
    if const { 1 << D::LEFT > V::LANES } {
        return in_lanes::<V, A, D::Rest>(kinds, node, size, beliefs);
    }
    match kinds[node] {
        Kind::Frozen => V::zeroed(),
        Kind::Free => beliefs,
        _ if const { D::LEFT == 0 } => beliefs,
        Kind::Repetition => A::repeated(beliefs, size),
        Kind::EvenParity if const { D::LEFT > 1 } => even_parity::<V, A>(beliefs, size),
        _ => {
            let half = size / 2;
            let (others, is_later) = (beliefs.swap(half), later_half::<V>(half));
            let left = in_lanes::<V, A, D::Rest>(kinds, 2 * node, half, A::left(beliefs, others));
            let (a, b) = (is_later.select(others, beliefs), is_later.select(beliefs, others));
            let right = match kinds[2 * node + 1] {
                Kind::Free => A::right_sign(a, b, left),
                _ => in_lanes::<V, A, D::Rest>(kinds, 2 * node + 1, half, A::right(a, b, left)),
            };
            is_later.select(right, left ^ right)
        }
    }
}

/// Bit by bit, SC would go left down to the frozen bit, and if that is wrong flip the weaker of two
/// beliefs at each level on its way back. This finds the same flip on the way down.
#[inline(always)]
fn even_parity<V: Vector, A: Steps>(beliefs: V, size: usize) -> V {
    let (mut merged, mut is_weakest) = (beliefs, V::splat(!0));
    for distance in [4, 2, 1] {
        if distance < size {
            let others = merged.swap(distance);
            let tie_break = later_half::<V>(distance);
            is_weakest = is_weakest & merged.abs().less(others.abs().wrapping_sub(tie_break));
            merged = A::left(merged, others);
        }
    }
    beliefs ^ (merged & is_weakest)
}

/// All ones in the later half of every `2 * half` lanes.
#[inline(always)]
fn later_half<V: Vector>(half: usize) -> V {
    V::zeroed().less(V::indices() & V::splat(half as u32))
}
