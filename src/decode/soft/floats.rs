//! Loading frames as floats: putting their values in order, and finding their scale.

use bytemuck::{cast_slice, cast_slice_mut};

use super::scale::{self, Extreme, Needs};
use super::{Bytes, Frame, INFINITY, Loader, Soft, arrange};
use crate::Code;
use crate::bits::Bits;
use crate::code::Wiring;
use crate::decode::plan::MIN_LEN;
use crate::decode::{Arithmetic, Input};
use crate::simd::{FloatMode, Vector, compiled, spread};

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
    /// `scratch` with their left child. Silence matters to a frame that `is_checked`, or may be faint.
    #[inline(always)]
    pub(in crate::decode) fn load<V: Vector>(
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
        self.frame(code, is_checked, least, || {
            compiled!(V, self.count_known(beliefs).fold(1, V::LANES, V::wrapping_add).lane(0))
        })
    }

    /// The same for a frame in each lane, from those of `soft`. There are as many as `frames`, and spare
    /// lanes repeat the last.
    #[inline(always)]
    pub(in crate::decode) fn load_side_by_side<V: Vector>(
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
            *frame = self.frame(code, is_checked, f32::from_bits(least.lane(lane)), || {
                known.get_or_insert_with(|| compiled!(V, self.count_known(beliefs))).lane(lane)
            });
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
        let sign = if self.positive_is_one { -1.0 } else { 1.0 };
        if let (Wiring::Natural, Soft::Floats(values), None) = (code.wiring(), soft, offset)
            && !self.nan_is_unknown
            && values.len() == room.len() * V::LANES
            && let Ok(scale) = self.scale::<V>(code, values)
        {
            return Prepared { values: Some(values), factor: sign * scale };
        }
        compiled!(V, move {
            // Merging repeated values would hide a NaN.
            if soft.len() > code.block().len() && !self.nan_is_unknown && soft.has_nan() {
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
            if self.nan_is_unknown {
                for value in room.iter_mut() {
                    *value = *value & value.abs().less(V::splat(INFINITY + 1));
                }
            }
            if let Some(offset) = offset {
                flip_signs(room, offset.words());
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
        let needs = Needs { bits: self.demand, shortened: code.wiring().shortened().count() };
        let is_theta = self.arithmetic == Arithmetic::Theta;
        compiled!(V, move scale::find::<V>(values, needs, is_theta))
    }

    #[inline(never)]
    fn arrange(self, code: &Code, soft: Soft, beliefs: &mut [f32]) {
        let (block, padding) = beliefs.split_at_mut(code.block().len());
        padding.fill(0.0);
        let is_theta = self.input == Input::Theta;
        let zero = if self.positive_is_one { f32::NEG_INFINITY } else { f32::INFINITY };
        let merge = |a: f32, b: f32| match is_theta {
            true => (a + b.clamp(-1.0, 1.0)) / (1.0 + a * b.clamp(-1.0, 1.0)),
            false => a + b,
        };
        let is_merged = soft.len() > block.len();
        let _denormals_count = is_merged.then(FloatMode::standard);
        let unit = match soft {
            Soft::Shorts(_) if is_theta => 1.0 / f32::from(i16::MAX),
            Soft::Bytes(_) if is_theta => 1.0 / f32::from(i8::MAX),
            _ => 1.0,
        };
        let (wiring, unsent) = (code.wiring(), [0.0, zero]);
        match soft {
            // A product would flush a denormal.
            Soft::Floats(values) => {
                arrange::arrange(wiring, values, block, unsent, f32::from_ne_bytes, merge)
            }
            Soft::Shorts(values) => {
                let value = |short| f32::from(i16::from_ne_bytes(short)) * unit;
                arrange::arrange(wiring, values, block, unsent, value, merge)
            }
            Soft::Bytes(Bytes { values, unknown }) => {
                let value = |byte: i8| f32::from(byte ^ unknown) * unit;
                arrange::arrange(wiring, values, block, unsent, value, merge)
            }
        }
        // Two certain observations that disagree leave the bit unknown.
        if is_merged && block.iter().fold(false, |any, to| any | to.is_nan()) {
            block.iter_mut().filter(|to| to.is_nan()).for_each(|to| *to = 0.0);
        }
    }
}

/// Flips each belief whose bit in `words` is 1.
#[inline(always)]
pub(in crate::decode) fn flip_signs<V: Vector>(beliefs: &mut [V], words: &[u64]) {
    let words: &[u32] = cast_slice(words);
    for (beliefs, &word) in beliefs.chunks_exact_mut(32 / V::LANES).zip(words) {
        for (index, belief) in beliefs.iter_mut().enumerate() {
            *belief = *belief ^ spread::<V>(word, index).sign();
        }
    }
}

impl Loader {
    /// `least` is what conversion returned. Only where that leaves a doubt are the known beliefs counted.
    #[inline(always)]
    fn frame(
        self,
        code: &Code,
        is_checked: bool,
        least: f32,
        count: impl FnOnce() -> u32,
    ) -> Frame {
        let with_known = |beliefs: u32| {
            let shortened = code.wiring().shortened().count();
            let known = (beliefs as usize).saturating_sub(shortened) + self.disclosed;
            Frame::with_known_values(known, code)
        };
        if least.is_nan() {
            Frame::HasNan
        } else if !is_checked && (least >= 1.0 || self.for_faint_frames().is_none())
            || with_known(least as u32) == Frame::Usable
        {
            Frame::Usable
        } else {
            with_known(count())
        }
    }
}
