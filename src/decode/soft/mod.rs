//! From the caller's soft values to the beliefs at the root of the tree.

mod arrange;
mod bytes;
mod convert;
mod scale;
mod shape;

use bytemuck::{cast_slice, cast_slice_mut};
pub(crate) use bytes::Bytes;
use scale::Extreme;

use super::plan::MIN_LEN;
use super::{Arithmetic, Input};
use crate::bits::Bits;
use crate::code::Wiring;
use crate::simd::{SIGN, Vector, compiled, spread};
use crate::{Code, Error};

const INFINITY: u32 = f32::INFINITY.to_bits();

/// Soft values as a caller has them.
#[derive(Clone, Copy)]
pub(crate) enum Soft<'a> {
    /// Each as its bytes, since a C caller's floats need not be aligned.
    Floats(&'a [[u8; 4]]),
    Bytes(Bytes<'a>),
}

impl<'a> Soft<'a> {
    pub(super) fn floats(values: &'a [f32]) -> Self {
        Self::Floats(cast_slice(values))
    }

    pub(crate) fn signed(values: &'a [i8]) -> Self {
        Self::Bytes(Bytes { values, unknown: 0 })
    }

    pub(crate) fn unsigned(values: &'a [u8]) -> Self {
        Self::Bytes(Bytes { values: cast_slice(values), unknown: i8::MIN })
    }

    pub(super) fn len(self) -> usize {
        match self {
            Self::Floats(values) => values.len(),
            Self::Bytes(bytes) => bytes.values.len(),
        }
    }

    pub(super) fn part(self, start: usize, len: usize) -> Self {
        match self {
            Self::Floats(values) => Self::Floats(&values[start..][..len]),
            Self::Bytes(bytes) => Self::Bytes(bytes.part(start, len)),
        }
    }

    #[inline(always)]
    pub(super) fn has_nan(self) -> bool {
        let largest = |values: &[[u8; 4]]| {
            values.iter().fold(0, |top, &value| (u32::from_ne_bytes(value) & !SIGN).max(top))
        };
        matches!(self, Self::Floats(values) if largest(values) > INFINITY)
    }

    /// Says where the NaN is that loading met.
    #[cold]
    pub(super) fn nan_error(self, name: &'static str) -> Error {
        let index = match self {
            Self::Floats(values) => {
                values.iter().position(|&value| f32::from_ne_bytes(value).is_nan())
            }
            Self::Bytes(_) => None,
        };
        Error::NotANumber { name, index: index.unwrap_or_default() }
    }
}

/// What loading learns about a frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    Usable,
    /// Fewer values say anything than the message has bits. Ties would decide the rest, and they
    /// tend to the word of all zeros, which passes a CRC.
    Silent,
    HasNan,
}

impl Frame {
    /// What follows if `least` of its beliefs say anything, or more. That is NaN if one of them is.
    #[inline(always)]
    fn with_at_least(least: f32, code: &Code, is_checked: bool) -> Option<Self> {
        if least.is_nan() {
            return Some(Self::HasNan);
        }
        (!is_checked || Self::with_known_beliefs(least as u32, code) == Self::Usable)
            .then_some(Self::Usable)
    }

    /// Those of shortened bits always say something.
    #[inline(always)]
    fn with_known_beliefs(known: u32, code: &Code) -> Self {
        Self::with_known_values(
            (known as usize).saturating_sub(code.wiring().shortened().count()),
            code,
        )
    }

    fn with_known_values(known: usize, code: &Code) -> Self {
        if known >= code.framing().segment_len.max(1) { Self::Usable } else { Self::Silent }
    }
}

/// What the caller's values mean, and what they must become.
#[derive(Clone, Copy)]
pub(super) struct Loader {
    pub(super) input: Input,
    pub(super) arithmetic: Arithmetic,
    pub(super) positive_is_one: bool,
}

/// One segment in the block's order.
#[derive(Clone, Copy)]
struct Prepared<'a> {
    /// The caller's own values, unless they had to be copied.
    values: Option<&'a [[u8; 4]]>,
    /// What makes LLRs or θ of the values, with 0 as the positive bit.
    factor: f32,
}

impl Loader {
    /// Fills `beliefs` from one segment, with the signs flipped where `offset` is 1, and starts
    /// `scratch` with their left child. Silence matters only to a frame that `is_checked`.
    #[inline(always)]
    pub(super) fn load<V: Vector>(
        self,
        code: &Code,
        soft: Soft,
        offset: Option<&Bits>,
        is_checked: bool,
        beliefs: &mut [V],
        scratch: &mut [V],
    ) -> Frame {
        let Prepared { values, factor } = self.prepare(code, soft, offset, beliefs);
        let least = self.convert(values, V::float(factor), beliefs, scratch).sum();
        if let Some(frame) = Frame::with_at_least(least, code, is_checked) {
            return frame;
        }
        let known = self.count_known(beliefs).fold(1, V::LANES, V::wrapping_add);
        Frame::with_known_beliefs(known.lane(0), code)
    }

    /// The same for a frame in each lane, from those of `soft`. Spare lanes repeat the last one.
    #[inline(always)]
    pub(super) fn load_side_by_side<V: Vector>(
        self,
        code: &Code,
        soft: Soft,
        beliefs: &mut [V],
        scratch: &mut [V],
        frames: &mut [Frame],
    ) {
        let (n, offset, is_checked) =
            (code.n(), code.block().offset.as_ref(), code.crc().is_some());
        let (mut rows, mut factors) = ([&[][..]; 16], [0.0; 16]);
        for (lane, room) in
            scratch.chunks_exact_mut(beliefs.len() / V::LANES).take(frames.len()).enumerate()
        {
            let Prepared { values, factor } =
                self.prepare(code, soft.part(lane * n, n), offset, room);
            rows[lane..].fill(values.unwrap_or(cast_slice(room)));
            factors[lane..].fill(factor);
        }
        arrange::side_by_side(rows, beliefs);
        let least = self.convert(None, V::load(&factors), beliefs, scratch);
        let mut known = None;
        for (lane, frame) in frames.iter_mut().enumerate() {
            *frame = match Frame::with_at_least(f32::from_bits(least.lane(lane)), code, is_checked)
            {
                Some(frame) => frame,
                None => {
                    if known.is_none() {
                        known = Some(self.count_known(beliefs));
                    }
                    Frame::with_known_beliefs(known.map_or(0, |known| known.lane(lane)), code)
                }
            };
        }
    }

    /// The caller's own values if they will do, else a copy in `room`, which has a block's length.
    #[inline(always)]
    fn prepare<'a, V: Vector>(
        self,
        code: &Code,
        soft: Soft<'a>,
        offset: Option<&Bits>,
        room: &mut [V],
    ) -> Prepared<'a> {
        compiled!(V, move {
            let sign = if self.positive_is_one { -1.0 } else { 1.0 };
            if let (Wiring::Natural, Soft::Floats(values), None) = (code.wiring(), soft, offset)
                && values.len() == room.len() * V::LANES
                && let Ok(scale) = self.scale::<V>(code, values)
            {
                return Prepared { values: Some(values), factor: sign * scale };
            }
            // Merging repeated values would hide a NaN.
            if soft.len() > code.block().len() && soft.has_nan() {
                return Prepared { values: None, factor: f32::NAN };
            }
            match (code.wiring(), soft) {
                (Wiring::BitReversed, Soft::Floats(values))
                    if values.len() >= MIN_LEN.max(V::LANES * V::LANES) =>
                {
                    arrange::reverse_floats(values, room)
                }
                _ => self.arrange(code, soft, cast_slice_mut(room)),
            }
            if let Some(offset) = offset {
                flip_signs(room, offset);
            }
            let scale = match self.scale::<V>(code, cast_slice(room)) {
                Ok(scale) => scale,
                Err(extreme) => {
                    extreme.move_towards_one(room);
                    self.scale::<V>(code, cast_slice(room)).unwrap_or(1.0)
                }
            };
            Prepared { values: None, factor: sign * scale }
        })
    }

    #[inline(always)]
    fn scale<V: Vector>(self, code: &Code, values: &[[u8; 4]]) -> Result<f32, Extreme> {
        if self.input != Input::Soft {
            return Ok(1.0);
        }
        let (free_bits, is_theta) =
            (code.framing().data_len(), self.arithmetic == Arithmetic::Theta);
        V::call(
            #[inline(always)]
            move || scale::find::<V>(values, free_bits, is_theta),
        )
    }

    #[inline(always)]
    fn arrange(self, code: &Code, soft: Soft, beliefs: &mut [f32]) {
        let (block, padding) = beliefs.split_at_mut(code.block().len());
        padding.fill(0.0);
        let is_theta = self.input == Input::Theta;
        let zero = if self.positive_is_one { f32::NEG_INFINITY } else { f32::INFINITY };
        let merge = |a: f32, b: f32| match is_theta {
            true => (a + b.clamp(-1.0, 1.0)) / (1.0 + a * b.clamp(-1.0, 1.0)),
            false => a + b,
        };
        match soft {
            Soft::Floats(values) => {
                arrange::arrange(code.wiring(), values, block, zero, f32::from_ne_bytes, merge)
            }
            Soft::Bytes(Bytes { values, unknown }) => {
                let unit = if is_theta { 1.0 / 127.0 } else { 1.0 };
                arrange::arrange(
                    code.wiring(),
                    values,
                    block,
                    zero,
                    |value| f32::from(value ^ unknown) * unit,
                    merge,
                );
            }
        }
    }
}

#[inline(always)]
fn flip_signs<V: Vector>(beliefs: &mut [V], offset: &Bits) {
    let words: &[u32] = cast_slice(offset.words());
    for (beliefs, &word) in beliefs.chunks_exact_mut(32 / V::LANES).zip(words) {
        for (index, belief) in beliefs.iter_mut().enumerate() {
            *belief = *belief ^ spread::<V>(word, index).sign();
        }
    }
}
