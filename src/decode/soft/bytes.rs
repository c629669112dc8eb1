//! Bytes that stay bytes, for min-sum.

use bytemuck::cast_slice_mut;

use super::arrange::arrange;
use super::{Frame, Loader};
use crate::Code;
use crate::bits::Bits;
use crate::code::Wiring;
use crate::design::NR_ORDER;
use crate::simd::{LINE_BYTES, Vector, compiled};

/// Bytes are halved until their mean magnitude is below this, or their sums would saturate early.
/// At a low rate more of them go into a sum.
#[inline(always)]
fn largest_mean(code: &Code) -> usize {
    let (data, sent) = (code.framing().data_len(), code.n().min(code.block().len()));
    if 3 * data >= sent {
        32
    } else if 8 * data >= sent {
        16
    } else {
        8
    }
}

/// A caller's soft values, signed or unsigned.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    pub(super) values: &'a [i8],
    /// The byte that says nothing: 0, or the bits of 128. Xored into a byte, it gives the signed one.
    pub(super) unknown: i8,
}

impl<'a> Bytes<'a> {
    #[inline(always)]
    pub(in crate::decode) fn part(self, start: usize, len: usize) -> Self {
        Self { values: &self.values[start..][..len], ..self }
    }

    #[inline(always)]
    pub(super) fn are_repeated(self, code: &Code) -> bool {
        self.values.len() > code.block().len()
    }

    /// Adds up the signed values of each position. No code repeats a bit so often that they saturate.
    #[inline(never)]
    pub(super) fn add_up(self, code: &Code, sums: &mut [i16]) {
        let value = move |byte: i8| i16::from(byte ^ self.unknown);
        let (sums, padding) = sums.split_at_mut(code.block().len());
        padding.fill(0);
        arrange(code.wiring(), self.values, sums, [0; 2], value, i16::saturating_add);
    }

    /// Values that are not repeated, in the block's order: themselves, or else a copy in `room`.
    #[inline(always)]
    pub(super) fn in_order(self, code: &Code, room: &'a mut [i8]) -> Self {
        match code.wiring() {
            Wiring::Natural if self.values.len() == room.len() => self,
            _ => self.arranged(code, room),
        }
    }

    /// Fills `room`, where all that is not sent is unknown.
    #[inline(never)]
    fn arranged(self, code: &Code, room: &'a mut [i8]) -> Self {
        let Self { values, unknown } = self;
        let (block, padding) = room.split_at_mut(code.block().len());
        padding.fill(unknown);
        arrange(code.wiring(), values, block, [unknown; 2], |byte| byte, |_, byte| byte);
        Bytes { values: room, unknown }
    }
}

/// The number of `values` that are not zero, and the sum of their magnitudes.
#[inline(always)]
pub(super) fn survey(values: &[i16]) -> (usize, usize) {
    let (known, total) = values.iter().fold((0u16, 0u32), |(known, total), value| {
        (known.wrapping_add((*value != 0).into()), total.wrapping_add(value.unsigned_abs().into()))
    });
    (known.into(), total as usize)
}

/// Makes bytes of the sums of repeated values, scaled down if they would saturate.
#[inline(always)]
fn narrowed<'a>(code: &Code, soft: Bytes, room: &'a mut [i8]) -> Bytes<'a> {
    let sums = &mut [0; NR_ORDER.len()][..room.len()];
    soft.add_up(code, sums);
    let (known, total) = survey(sums);
    let shift = total.div_ceil(known.max(1) * largest_mean(code)).next_power_of_two().ilog2() % 16;
    for (byte, sum) in room.iter_mut().zip(sums) {
        let magnitude = (sum.unsigned_abs().wrapping_add((1 << shift) - 1) >> shift).min(127) as i8;
        *byte = if *sum < 0 { magnitude.wrapping_neg() } else { magnitude };
    }
    Bytes { values: room, unknown: 0 }
}

impl Loader {
    /// Like `load`.
    #[inline(always)]
    pub(in crate::decode) fn load_bytes<'a, V: Vector>(
        self,
        code: &Code,
        soft: Bytes<'a>,
        offset: Option<&Bits>,
        beliefs: &mut [V],
        room: &'a mut [V],
    ) -> Frame {
        let room = &mut cast_slice_mut(room)[..size_of_val(beliefs)];
        let Bytes { values: soft, unknown } = match soft.are_repeated(code) {
            true => compiled!(V, move narrowed(code, soft, room)),
            false => soft.in_order(code, room),
        };
        let is_flipped = V::splat(if self.positive_is_one { !0 } else { 0 });
        let to_signed = V::splat(u32::from_ne_bytes([unknown as u8; 4]));
        let is_plain = unknown == 0 && !self.positive_is_one;
        let (mut magnitudes, mut known) = (V::zeroed(), V::zeroed());
        macro_rules! take {
            ($beliefs:expr, $bytes:expr) => {{
                // Two magnitudes fit a byte.
                let (mut sums, mut counts) = (V::zeroed(), V::zeroed());
                for (belief, bytes) in $beliefs.iter_mut().zip($bytes.chunks_exact(size_of::<V>()))
                {
                    *belief = V::load(bytes);
                    if !is_plain {
                        *belief = (*belief ^ to_signed ^ is_flipped).sub_i8(is_flipped);
                    }
                    let magnitude = belief.max_i8(negated(*belief));
                    sums = sums.wrapping_add(magnitude);
                    counts = counts.wrapping_add(magnitude.min_i8(V::splat(0x0101_0101)));
                }
                magnitudes = magnitudes.wrapping_add(sums.byte_sums());
                known = known.wrapping_add(counts.byte_sums());
            }};
        }
        match beliefs.as_chunks_mut::<2>() {
            ([], single) => take!(single, soft),
            (pairs, _) => {
                for (pair, bytes) in pairs.iter_mut().zip(soft.chunks_exact(2 * size_of::<V>())) {
                    take!(pair, bytes);
                }
            }
        }
        let total = magnitudes.fold(1, V::LANES, V::wrapping_add).lane(0) as usize;
        let known = known.fold(1, V::LANES, V::wrapping_add).lane(0) as usize;
        let mut limit = known * largest_mean(code);
        while total > limit {
            for belief in beliefs.iter_mut() {
                *belief = halved(*belief);
            }
            limit *= 2;
        }
        let block: &mut [i8] = cast_slice_mut(beliefs);
        code.wiring().shortened().for_each(|position| block[position] = i8::MAX);
        if let Some(offset) = offset {
            flip_signs(beliefs, offset);
        }
        Frame::with_known_values(known, code)
    }
}

#[inline(always)]
fn negated<V: Vector>(bytes: V) -> V {
    V::zeroed().sub_i8(bytes)
}

/// Rounds away from zero, which treats both signs alike and keeps every sign.
#[inline(always)]
fn halved<V: Vector>(bytes: V) -> V {
    let lower = bytes >> 1 & V::splat(0x7f7f_7f7f) | bytes & V::splat(0x8080_8080);
    bytes.select_i8(lower, bytes.sub_i8(lower))
}

#[inline(always)]
fn flip_signs<V: Vector>(beliefs: &mut [V], offset: &Bits) {
    let mut bits = [0; LINE_BYTES];
    for (beliefs, &word) in beliefs.chunks_exact_mut(16 / V::LANES).zip(offset.words()) {
        V::unpack_bits(word, &mut bits);
        for (belief, bits) in beliefs.iter_mut().zip(bits.chunks_exact(size_of::<V>())) {
            *belief = (V::load(bits) << 7).select_i8(negated(*belief), *belief);
        }
    }
}
