//! Soft values as a caller has them.

use bytemuck::{Pod, cast_slice};

use super::{Bytes, INFINITY};
use crate::Error;
use crate::names::named;
use crate::simd::SIGN;

/// The type of a soft value. An unsigned byte stands for its value less 128.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SoftType {
    #[default]
    Float,
    Int16,
    Int8,
    Uint8,
}

named!(SoftType, "item", {
    Float => "float" | "f32" | "float32",
    Int16 => "int16" | "i16",
    Int8 => "int8" | "i8",
    Uint8 => "uint8" | "u8",
});

impl SoftType {
    /// The bytes that a value takes up.
    pub fn size(self) -> usize {
        match self {
            Self::Float => 4,
            Self::Int16 => 2,
            Self::Int8 | Self::Uint8 => 1,
        }
    }
}

/// `f32`, `i16`, `i8` and `u8`.
pub trait SoftValue: Pod {
    /// Which of them this is.
    const TYPE: SoftType;
}

impl SoftValue for f32 {
    const TYPE: SoftType = SoftType::Float;
}

impl SoftValue for i16 {
    const TYPE: SoftType = SoftType::Int16;
}

impl SoftValue for i8 {
    const TYPE: SoftType = SoftType::Int8;
}

impl SoftValue for u8 {
    const TYPE: SoftType = SoftType::Uint8;
}

/// Each value is held as its bytes, since a C caller's need not be aligned.
#[derive(Clone, Copy)]
pub(crate) enum Soft<'a> {
    Floats(&'a [[u8; 4]]),
    Shorts(&'a [[u8; 2]]),
    Bytes(Bytes<'a>),
}

/// `each_type!(soft, |values, signed| body)` evaluates `body` on the values of any type, where
/// `signed` makes of each a number that has 0 for unknown.
macro_rules! each_type {
    ($soft:expr, |$values:ident, $signed:ident| $body:expr) => {
        match $soft {
            Soft::Floats($values) => {
                let $signed = f32::from_ne_bytes;
                $body
            }
            Soft::Shorts($values) => {
                let $signed = i16::from_ne_bytes;
                $body
            }
            Soft::Bytes(bytes) => {
                let ($values, $signed) = (bytes.values, move |byte: i8| byte ^ bytes.unknown);
                $body
            }
        }
    };
}

pub(super) use each_type;

impl<'a> Soft<'a> {
    /// Bytes that make no whole value are left out.
    #[inline]
    pub(crate) fn new(kind: SoftType, bytes: &'a [u8]) -> Self {
        match kind {
            SoftType::Float => Self::Floats(bytes.as_chunks().0),
            SoftType::Int16 => Self::Shorts(bytes.as_chunks().0),
            SoftType::Int8 => Self::Bytes(Bytes { values: cast_slice(bytes), unknown: 0 }),
            SoftType::Uint8 => Self::Bytes(Bytes { values: cast_slice(bytes), unknown: i8::MIN }),
        }
    }

    #[inline]
    pub(in crate::decode) fn floats(values: &'a [f32]) -> Self {
        Self::Floats(cast_slice(values))
    }

    #[inline]
    pub(in crate::decode) fn bytes(self) -> Option<Bytes<'a>> {
        if let Self::Bytes(bytes) = self { Some(bytes) } else { None }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        each_type!(self, |values, _signed| values.len())
    }

    #[inline(always)]
    pub(crate) fn part(self, start: usize, len: usize) -> Self {
        match self {
            Self::Floats(values) => Self::Floats(&values[start..][..len]),
            Self::Shorts(values) => Self::Shorts(&values[start..][..len]),
            Self::Bytes(bytes) => Self::Bytes(bytes.part(start, len)),
        }
    }

    #[inline(always)]
    pub(in crate::decode) fn has_nan(self) -> bool {
        let largest = |values: &[[u8; 4]]| {
            values.iter().fold(0, |top, &value| (u32::from_ne_bytes(value) & !SIGN).max(top))
        };
        matches!(self, Self::Floats(values) if largest(values) > INFINITY)
    }

    /// Says where the NaN is that loading met.
    #[cold]
    pub(crate) fn nan_error(self, name: &'static str) -> Error {
        let Self::Floats(values) = self else { unreachable!("only a float is NaN") };
        let index = values.iter().position(|&value| f32::from_ne_bytes(value).is_nan());
        Error::NotANumber { name, index: index.unwrap_or_default() }
    }

    /// Whether the values are zeros and ones, with some of each. Others end the look at once.
    #[inline(always)]
    pub(in crate::decode) fn is_hard_bits(self) -> bool {
        #[inline(always)]
        fn holds_just<T: PartialEq>(values: &[T], bits: [T; 2]) -> bool {
            let is_bit = |value: &T| *value == bits[0] || *value == bits[1];
            // Two values, since one of small bytes is 0 or 1 too often for the CPU to guess.
            let may_be = values.first().is_some_and(is_bit) & values.last().is_some_and(is_bit);
            may_be
                && values.iter().all(is_bit)
                && values.contains(&bits[0])
                && values.contains(&bits[1])
        }
        match self {
            Self::Floats(values) => holds_just(values, [0.0, 1.0].map(f32::to_ne_bytes)),
            Self::Shorts(values) => holds_just(values, [0, 1].map(i16::to_ne_bytes)),
            Self::Bytes(bytes) => holds_just(bytes.values, [0, 1]),
        }
    }

    /// A bit for each of the first `count` frames of `n` values that is so.
    #[inline(always)]
    pub(in crate::decode) fn frames_of_hard_bits(self, n: usize, count: usize) -> u64 {
        let mut frames = 0;
        macro_rules! look {
            ($values:expr, $soft:expr) => {
                for (index, frame) in $values.chunks_exact(n).take(count).enumerate() {
                    frames |= u64::from($soft(frame).is_hard_bits()) << index;
                }
            };
        }
        match self {
            Self::Floats(values) => look!(values, Soft::Floats),
            Self::Shorts(values) => look!(values, Soft::Shorts),
            Self::Bytes(bytes) => {
                look!(bytes.values, |values| Soft::Bytes(Bytes { values, ..bytes }))
            }
        }
        frames
    }

    /// Whether any value is below zero, and whether any is above.
    pub(in crate::decode) fn signs(self) -> [bool; 2] {
        each_type!(self, |values, signed| {
            let zero = Default::default();
            // A branch for each value would be mispredicted in most frames.
            let mut seen = [false; 2];
            for part in values.chunks(16) {
                for &value in part {
                    seen = [seen[0] | (signed(value) < zero), seen[1] | (signed(value) > zero)];
                }
                if seen[0] & seen[1] {
                    break;
                }
            }
            seen
        })
    }

    /// The number of values that speak against their bit, for which `negative` stands below zero.
    #[inline(always)]
    pub(in crate::decode) fn wrong_signs(self, bits: &[u8], negative: u8) -> u32 {
        #[inline(always)]
        fn count<T: Copy>(values: &[T], bits: &[u8], is_wrong: impl Fn(T, u8) -> bool) -> u32 {
            let mut count = 0;
            for (&value, &bit) in values.iter().zip(bits) {
                count = u32::wrapping_add(count, is_wrong(value, bit).into());
            }
            count
        }
        let against = |value: i16, bit| if bit == negative { value > 0 } else { value < 0 };
        match self {
            // On the bits, so that a denormal counts in any floating-point mode.
            Self::Floats(values) => count(values, bits, |value, bit| {
                u32::from_ne_bytes(value) ^ u32::from(bit == negative) << 31 > SIGN
            }),
            Self::Shorts(values) => {
                count(values, bits, |value, bit| against(i16::from_ne_bytes(value), bit))
            }
            Self::Bytes(Bytes { values, unknown }) => {
                count(values, bits, |value, bit| against((value ^ unknown).into(), bit))
            }
        }
    }
}
