//! Frozen bits that depend on the path: those of a PAC code, and 5G's parity-check bits.
//!
//! A leaf starts with its frozen positions, so their values are known as it is entered. They only
//! choose a coset of the leaf's code: each path flips the signs of its beliefs by a word of its
//! coset, the leaf is decoded as if they were zero, and the word is added back.

use super::lanes::{Lanes, row};
use super::tree::Walk;
use crate::bits::{low_bits, transform_lanes};
use crate::decode::arithmetic::Weights;
use crate::decode::plan::{Feedback, Kind};
use crate::simd::{Vector, compiled};

impl<V: Vector, L: Lanes<V>, A: Weights> Walk<'_, V, L, A> {
    /// Runs the registers over the leaf's frozen positions, and returns a word of each path's coset.
    #[inline(always)]
    pub(super) fn enter_cosets(
        &mut self,
        feedback: &Feedback,
        kind: Kind,
        node: usize,
        size: usize,
        beliefs: &mut [V],
    ) -> L::Row {
        compiled!(V, {
            let frozen = kind.frozen_len(size);
            let dependent = self.plan.dependent_in(node, size) & low_bits(frozen) as u32;
            let mut words = self.lanes.blank();
            for (v, (word, register)) in words.iter_mut().zip(&mut *self.registers).enumerate() {
                let mut u = *register;
                if feedback.idle_taps == 0 {
                    *register = *register >> (frozen / 2) >> frozen.div_ceil(2);
                } else {
                    u = V::zeroed();
                    for position in 0..frozen {
                        u = u | *register << 31 >> (31 - position);
                        *register = clock(*register, feedback.idle_taps);
                    }
                }
                *word = transform_lanes(u & V::splat(dependent));
                let mut signs = *word << (32 - size);
                for belief in beliefs[v * size..][..size].iter_mut().rev() {
                    (*belief, signs) = (*belief ^ signs.sign(), signs << 1);
                }
            }
            words
        })
    }

    /// Adds the `cosets` to the leaf's decisions, and runs the registers over its free positions.
    #[inline(always)]
    pub(super) fn leave_cosets(
        &mut self,
        feedback: &Feedback,
        kind: Kind,
        size: usize,
        cosets: &[V],
        origins: &[V],
        decisions: &mut [V],
    ) {
        compiled!(V, {
            let (lanes, frozen) = (self.lanes, kind.frozen_len(size));
            if frozen == size {
                return decisions.copy_from_slice(cosets);
            }
            let mut registers = row!(lanes, |v| {
                let free_bits = transform_lanes(decisions[v]) >> frozen;
                decisions[v] = decisions[v] ^ lanes.pick(cosets, origins[v]);
                lanes.pick(&self.registers, origins[v]) ^ free_bits
            });
            for _ in frozen..size {
                for register in registers.iter_mut() {
                    *register = clock(*register, feedback.taps);
                }
            }
            self.registers = registers;
        })
    }
}

/// Moves on by a position. The bit that leaves is fed back at `taps`.
#[inline(always)]
fn clock<V: Vector>(register: V, taps: u32) -> V {
    register >> 1 ^ (register << 31).select(V::splat(taps), V::zeroed())
}
