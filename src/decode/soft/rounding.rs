//! Rounding floats to bytes, for the kernels that take four times as many of those.

use bytemuck::cast_slice;

use super::bytes::largest_mean;
use super::{Bytes, INFINITY, Soft};
use crate::Code;
use crate::simd::{SIGN, Vector};

/// Values this many times the mean are known bits or impulses, beside which the rest would round away.
const LARGEST: f32 = 16.0;

impl<'a> Soft<'a> {
    /// The frame as bytes: itself, or rounded into `room`, which is padded to whole vectors. It is
    /// `None` for values that no one scale suits, and for a NaN. This needs the kernels' mode.
    #[inline(always)]
    pub(in crate::decode) fn rounded<V: Vector>(
        self,
        code: &Code,
        room: &'a mut [V],
    ) -> Option<Bytes<'a>> {
        let is_rounded = match self {
            Self::Bytes(bytes) => return Some(bytes),
            Self::Floats(values) => round(
                code,
                values,
                room,
                #[inline(always)]
                |floats| V::load(floats),
            ),
            Self::Shorts(values) => round(
                code,
                values,
                room,
                #[inline(always)]
                |shorts| V::from_fn(|lane| i16::from_ne_bytes(shorts[lane]) as u32).to_float(),
            ),
        };
        is_rounded.then_some(Bytes { values: &cast_slice(room)[..self.len()], unknown: 0 })
    }
}

/// `load` makes floats of the first values of a slice.
#[inline(always)]
fn round<V: Vector, T: bytemuck::Pod>(
    code: &Code,
    values: &[T],
    room: &mut [V],
    load: impl Fn(&[T]) -> V,
) -> bool {
    let fours = values.chunks_exact(size_of::<V>());
    let mut rest = [T::zeroed(); 64];
    let rest = match fours.remainder() {
        [] => &[][..],
        last => {
            rest[..last.len()].copy_from_slice(last);
            &rest[..size_of::<V>()]
        }
    };
    let parts = [&values[..values.len() - fours.remainder().len()], rest];
    let (mut sums, mut peaks) = ([V::zeroed(); 2], V::zeroed());
    for part in parts {
        for four in part.chunks_exact(size_of::<V>()) {
            let (a, b) = (load(four).abs(), load(&four[V::LANES..]).abs());
            let (c, d) = (load(&four[2 * V::LANES..]).abs(), load(&four[3 * V::LANES..]).abs());
            sums = [sums[0] + (a + b), sums[1] + (c + d)];
            peaks = peaks.max(a.max(b).max(c.max(d)));
        }
    }
    let mean = (sums[0] + sums[1]).sum() / values.len() as f32;
    let factor = V::float(0.75 * largest_mean(code) as f32 / mean);
    let limit = (LARGEST * mean).to_bits() & !SIGN;
    let is_in_range = limit < INFINITY && factor.lane(0) < INFINITY;
    if !is_in_range || V::splat(limit).less(peaks).signs() != 0 {
        return false;
    }
    let mut room = room.iter_mut();
    for part in parts {
        for (four, bytes) in part.chunks_exact(size_of::<V>()).zip(&mut room) {
            *bytes = V::narrow([
                load(four) * factor,
                load(&four[V::LANES..]) * factor,
                load(&four[2 * V::LANES..]) * factor,
                load(&four[3 * V::LANES..]) * factor,
            ]);
        }
    }
    true
}

/// Whether rounding has left so many of a frame's values `known` that it costs no errors.
#[inline(always)]
pub(in crate::decode) fn is_fine_enough(code: &Code, known: usize) -> bool {
    let sent = code.n().min(code.block().len());
    10 * (sent - known) <= 10 + sent - code.framing().data_len().min(sent)
}
