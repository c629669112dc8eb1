//! Bytes that stay bytes, for min-sum.

use bytemuck::cast_slice_mut;

use super::arrange::{reverse_indices, scatter};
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

impl Bytes<'_> {
    #[inline(always)]
    pub(in crate::decode) fn part(self, start: usize, len: usize) -> Self {
        Self { values: &self.values[start..][..len], ..self }
    }

    /// A copy in the block's order, where all that is not sent is unknown.
    #[inline(always)]
    fn arranged<'a>(self, code: &Code, room: &'a mut [i8]) -> Bytes<'a> {
        let Self { values, mut unknown } = self;
        room.fill(unknown);
        let block = &mut room[..code.block().len()];
        match code.wiring() {
            Wiring::Natural => block.copy_from_slice(values),
            Wiring::BitReversed => reverse_indices(values, block, |byte| byte),
            Wiring::Window(window) => block[window.clone()].copy_from_slice(values),
            &Wiring::RateMatched { ref sent, is_in_fours, .. } if sent.len() <= block.len() => {
                scatter(sent, is_in_fours, values, block, |_, value| value);
            }
            &Wiring::RateMatched { ref sent, is_in_fours, .. } => {
                let sums = &mut [0; NR_ORDER.len()][..room.len()];
                scatter(sent, is_in_fours, values, sums, |sum: i32, value| {
                    sum.wrapping_add((value ^ unknown).into())
                });
                narrow(sums, largest_mean(code), room);
                unknown = 0;
            }
        }
        Bytes { values: room, unknown }
    }
}

/// Makes bytes of the sums of repeated values, scaled down if they would saturate.
#[inline(always)]
fn narrow(sums: &[i32], largest_mean: usize, bytes: &mut [i8]) {
    let total = sums.iter().fold(0, |total: u32, sum| total.wrapping_add(sum.unsigned_abs()));
    let known = sums.iter().filter(|&&sum| sum != 0).count().max(1);
    let shift = (total as usize).div_ceil(known * largest_mean).next_power_of_two().ilog2();
    for (byte, sum) in bytes.iter_mut().zip(sums) {
        let magnitude = (sum.unsigned_abs().wrapping_add((1 << shift) - 1) >> shift).min(127) as i8;
        *byte = if *sum < 0 { magnitude.wrapping_neg() } else { magnitude };
    }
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
        let Bytes { values: soft, unknown } = match code.wiring() {
            Wiring::Natural if soft.values.len() == room.len() => soft,
            _ => compiled!(V, move soft.arranged(code, room)),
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
