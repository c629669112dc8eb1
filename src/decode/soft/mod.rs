//! From the caller's soft values to the beliefs at the root of the tree.

mod arrange;
mod bytes;
mod convert;
mod floats;
mod integers;
mod scale;
mod shape;

use bytemuck::cast_slice;
pub(crate) use bytes::Bytes;
pub(super) use floats::flip_signs;

use super::{Arithmetic, Input};
use crate::simd::SIGN;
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

    pub(super) fn bytes(self) -> Option<Bytes<'a>> {
        if let Self::Bytes(bytes) = self { Some(bytes) } else { None }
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
