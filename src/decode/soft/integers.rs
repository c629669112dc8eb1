//! Bytes as integers of 16 bits, for a list by min-sum.

use super::bytes::survey;
use super::{Bytes, Frame, Loader, scale};
use crate::decode::Input;
use crate::simd::vectorized;
use crate::{BackEnd, Code};

/// The least LLR that a unit may stand for near the code's threshold. The list's penalties end at 4095
/// units, and must reach 64. Only large bytes at a low rate are scaled down for it.
const FINEST_UNIT: f32 = 1.0 / 64.0;

impl Loader {
    /// Fills `block` like `load`, and also returns the LLR that a unit stands for.
    pub(in crate::decode) fn load_integers(
        self,
        back_end: BackEnd,
        code: &Code,
        soft: Bytes,
        block: &mut [i16],
        room: &mut [i8],
    ) -> (Frame, f32) {
        let room = &mut room[..block.len()];
        let bytes = (!soft.are_repeated(code)).then(|| soft.in_order(code, room));
        if bytes.is_none() {
            soft.add_up(code, block);
        }
        let (known, total) = vectorized!(back_end, |V| {
            if let Some(Bytes { values, unknown }) = bytes {
                block.iter_mut().zip(values).for_each(|(to, from)| *to = (from ^ unknown).into());
            }
            survey(block)
        });
        let unit = scale::by_magnitude(
            self.demand.max(1.0) / known.max(1) as f32,
            known.max(1),
            total.max(1) as f32,
        );
        let mut shift = 0;
        if unit < FINEST_UNIT {
            shift = ((FINEST_UNIT / unit) as u16).ilog2() + 1;
            // Halves are rounded away from zero, which treats both signs alike.
            let (half, shift) = (1 << (shift - 1), shift % 16);
            block.iter_mut().for_each(|to| *to = to.saturating_add(half + (*to >> 15)) >> shift);
        }
        if self.positive_is_one {
            block.iter_mut().for_each(|belief| *belief = belief.saturating_neg());
        }
        code.wiring().shortened().for_each(|position| block[position] = i16::MAX);
        if let Some(offset) = &code.block().offset {
            for (position, belief) in block.iter_mut().enumerate() {
                *belief = if offset.get(position) { belief.saturating_neg() } else { *belief };
            }
        }
        let unit = if self.input == Input::Soft { unit } else { 1.0 };
        (Frame::with_known_values(known, code), unit * (1 << shift) as f32)
    }
}
