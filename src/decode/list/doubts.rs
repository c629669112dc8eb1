//! What a leaf that guesses needs to know of its beliefs: their signs, and which are weak.

use super::lanes::joined;
use crate::decode::arithmetic::Weights;
use crate::simd::{Vector, unrolled};

/// The word that follows the signs of some beliefs.
#[derive(Clone, Copy)]
pub(super) struct Likeliest<V> {
    pub(super) signs: V,
    pub(super) cost: V,
    /// The largest doubt.
    pub(super) weakest: V,
}

impl<V: Vector> Likeliest<V> {
    /// Also replaces each belief by its doubt. That has its position, from `first` on, in the bits
    /// of `positions`.
    #[inline(always)]
    pub(super) fn of<A: Weights>(beliefs: &mut [V], first: usize, positions: V) -> Self {
        let [mut signs, mut weakest] = [V::zeroed(); 2];
        // Two products, so that each waits for half as many factors.
        let mut costs = [V::float(A::NO_COST); 2];
        let mut position = V::splat((first + beliefs.len()) as u32);
        macro_rules! take {
            ($belief:expr, $cost:expr) => {{
                position = position.wrapping_sub(V::splat(1));
                signs = signs.wrapping_add(signs).wrapping_sub($belief.less(V::zeroed()));
                $cost = A::and_likelier($cost, $belief);
                $belief = A::doubt($belief) & (positions ^ V::splat(!0)) | position;
                weakest = weakest.max($belief);
            }};
        }
        let (pairs, last) = beliefs.as_chunks_mut::<2>();
        if let [belief] = last {
            take!(*belief, costs[0]);
        }
        for [a, b] in pairs.iter_mut().rev() {
            take!(*b, costs[0]);
            take!(*a, costs[1]);
        }
        Self { signs, cost: A::join(costs[0], costs[1]), weakest }
    }

    /// The xor of its `len` bits, at the sign.
    #[inline(always)]
    pub(super) fn parity(self, len: usize) -> V {
        let mut bits = self.signs;
        unrolled!(for stage in 0..5, {
            if 1 << stage < len {
                bits = bits ^ bits >> (1 << stage);
            }
        });
        bits << 31
    }
}

/// Each path's largest doubt below `previous`.
#[inline(always)]
pub(super) fn next_weakest<V: Vector>(doubts: &[V], previous: V) -> V {
    // Less `previous`, the doubts below it wrap round to the top. An addition can load its other
    // term itself.
    let minus = V::zeroed().wrapping_sub(previous).loaded();
    joined!(doubts, V::max, |doubt| doubt.wrapping_add(minus)).wrapping_add(previous)
}
