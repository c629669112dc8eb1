//! Bytes that stay bytes, for min-sum.

use bytemuck::cast_slice_mut;

use super::Loader;
use super::arrange::arrange;
use crate::Code;
use crate::bits::Bits;
use crate::code::Wiring;
use crate::decode::plan::MIN_LEN;
use crate::design::NR_ORDER;
use crate::simd::{LINE_BYTES, Vector, compiled};

/// Bytes are halved until their mean magnitude is below this, or their sums would saturate early.
/// At a low rate more of them go into a sum.
#[inline(always)]
pub(super) fn largest_mean(code: &Code) -> usize {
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

    /// Points `rows` to its first frames, which are signed and fill whole vectors. Returns a bit for
    /// each that needs no halving, and has at `least` so many values that say anything.
    #[inline(always)]
    pub(in crate::decode) fn lend<V: Vector>(
        self,
        code: &Code,
        least: usize,
        rows: &mut [&'a [i8]],
    ) -> u64 {
        let (largest_mean, mut lent) = (largest_mean(code), 0);
        for (lane, (row, frame)) in
            rows.iter_mut().zip(self.values.chunks_exact(code.n())).enumerate()
        {
            let (mut level, pairs) = (Level::<V>::new(), frame.chunks_exact(2 * size_of::<V>()));
            if const { size_of::<V>() == MIN_LEN } && !pairs.remainder().is_empty() {
                level.add(V::load(frame), V::zeroed());
            }
            for pair in pairs {
                level.add(V::load(pair), V::load(&pair[size_of::<V>()..]));
            }
            let (known, total) = level.sums();
            lent |= u64::from((total <= known * largest_mean) & (known >= least)) << lane;
            *row = frame;
        }
        lent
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

/// Adds up how many bytes are not zero, and their magnitudes.
struct Level<V> {
    known: V,
    magnitudes: V,
}

impl<V: Vector> Level<V> {
    #[inline(always)]
    fn new() -> Self {
        Self { known: V::zeroed(), magnitudes: V::zeroed() }
    }

    /// Two magnitudes fit a byte.
    #[inline(always)]
    fn add(&mut self, a: V, b: V) {
        let (a, b, ones) = (a.max_i8(negated(a)), b.max_i8(negated(b)), V::splat(0x0101_0101));
        self.magnitudes = self.magnitudes.wrapping_add(a.wrapping_add(b).byte_sums());
        self.known =
            self.known.wrapping_add(a.min_i8(ones).wrapping_add(b.min_i8(ones)).byte_sums());
    }

    #[inline(always)]
    fn sums(self) -> (usize, usize) {
        // Even lanes take the one sum and odd lanes the other, which saves a fold.
        let is_odd = V::indices() << 31;
        let (known, total) = (self.known, self.magnitudes);
        let both = is_odd.select(total, known).wrapping_add(is_odd.select(known, total).swap(1));
        let both = both.fold(2, V::LANES, V::wrapping_add);
        (both.lane(0) as usize, both.lane(1) as usize)
    }
}

impl Loader {
    /// Whether `load_bytes` would at most halve frames like these, for a plan of `len`.
    #[inline(always)]
    pub(in crate::decode) fn changes_only_level(
        self,
        code: &Code,
        soft: Bytes,
        len: usize,
    ) -> bool {
        let is_in_order = matches!(code.wiring(), Wiring::Natural) && code.n() == len;
        is_in_order && code.block().offset.is_none() && soft.unknown == 0 && !self.positive_is_one
    }

    /// Like `load`. Returns the number of values that say anything.
    #[inline(always)]
    pub(in crate::decode) fn load_bytes<'a, V: Vector>(
        self,
        code: &Code,
        soft: Bytes<'a>,
        offset: Option<&Bits>,
        beliefs: &mut [V],
        room: &'a mut [V],
    ) -> usize {
        let room = &mut cast_slice_mut(room)[..size_of_val(beliefs)];
        let Bytes { values: soft, unknown } = match soft.are_repeated(code) {
            true => compiled!(V, move narrowed(code, soft, room)),
            false => soft.in_order(code, room),
        };
        let is_flipped = V::splat(if self.positive_is_one { !0 } else { 0 });
        let to_signed = V::splat(u32::from_ne_bytes([unknown as u8; 4]));
        let is_plain = unknown == 0 && !self.positive_is_one;
        let mut level = Level::<V>::new();
        macro_rules! signed {
            ($bytes:expr) => {
                match is_plain {
                    true => V::load($bytes),
                    false => (V::load($bytes) ^ to_signed ^ is_flipped).sub_i8(is_flipped),
                }
            };
        }
        match beliefs.as_chunks_mut::<2>() {
            ([], single) => {
                single[0] = signed!(soft);
                level.add(single[0], V::zeroed());
            }
            (pairs, _) => {
                for (pair, bytes) in pairs.iter_mut().zip(soft.chunks_exact(2 * size_of::<V>())) {
                    *pair = [signed!(bytes), signed!(&bytes[size_of::<V>()..])];
                    level.add(pair[0], pair[1]);
                }
            }
        }
        let (known, total) = level.sums();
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
        known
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
