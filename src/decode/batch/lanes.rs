//! SC on as many frames as a vector has beliefs.

use super::harvest::Harvest;
use super::transpose;
use crate::bits::{Format, Sink};
use crate::code::Framer;
use crate::decode::Arithmetic;
use crate::decode::arithmetic::{MinSum, Theta};
use crate::decode::sc::Workspace;
use crate::decode::search::Search;
use crate::decode::soft::{Bytes, Frame, Soft};
use crate::simd::{FloatMode, LINE_BYTES, Vector, vectorized};
use crate::{Code, Result};

/// Longer frames leave the cache when they lie side by side, and are faster one by one.
const LONGEST: usize = 4096;

pub(super) struct SideBySide {
    /// The bytes that the beliefs take up.
    pub(super) bytes: usize,
    harvest: Harvest,
    pub(super) frames: [Frame; LINE_BYTES],
}

impl SideBySide {
    /// If this decoder can use the lanes.
    pub(super) fn new(code: &Code, search: &Search) -> Result<Option<Self>> {
        let len = search.plan.len();
        if !search.starts_with_sc(code) || len > LONGEST || code.framing().segments > 1 {
            return Ok(None);
        }
        let width = vectorized!(search.back_end, |V| size_of::<V>());
        Ok(Some(Self {
            bytes: len * width,
            harvest: Harvest::new(code, len, width)?,
            frames: [Frame::Silent; LINE_BYTES],
        }))
    }

    /// Decodes the first frames of `soft`, and says how many: none if they would fill too few lanes.
    pub(super) fn decode(
        &mut self,
        code: &Code,
        search: &Search,
        soft: Soft,
        memory: &mut Workspace,
    ) -> usize {
        let waiting = soft.len() / code.n();
        vectorized!(search.back_end, |V| match (soft, search.loader.arithmetic) {
            (Soft::Bytes(_), Arithmetic::MinSum) if waiting < 2 => 0,
            (Soft::Bytes(soft), Arithmetic::MinSum) => {
                let count = waiting.min(size_of::<V>());
                self.decode_bytes::<V>(code, search, soft, count, memory);
                count
            }
            _ if waiting < V::LANES * 3 / 4 => 0,
            _ => {
                self.decode_floats::<V>(code, search, soft, memory);
                waiting.min(V::LANES)
            }
        })
    }

    /// Writes the messages of the first `count` lanes, and returns the mask that each CRC implies.
    #[inline(always)]
    pub(super) fn write<V: Vector>(
        &self,
        code: &Code,
        count: usize,
        framer: &mut Framer,
        messages: &mut [u8],
        format: Format,
    ) -> [u32; LINE_BYTES] {
        let (framing, len, mut masks) =
            (code.framing(), format.bytes_for(code.k()), [0; LINE_BYTES]);
        for (lane, &frame) in self.frames[..count].iter().enumerate() {
            if frame == Frame::HasNan {
                continue;
            }
            let sink = Sink::whole(&mut messages[lane * len..][..len], format);
            // Without a CRC the data is the message.
            if let Some(words) = self.harvest.words(lane).filter(|_| framing.crc.is_none()) {
                sink.write_words::<V>(words);
            } else {
                self.harvest.data::<V>(lane, &mut framer.data);
                masks[lane] = framer.unwrap::<V>(framing, 0);
                sink.write::<V>(&framer.message);
            }
        }
        masks
    }

    #[inline(always)]
    fn decode_floats<V: Vector>(
        &mut self,
        code: &Code,
        search: &Search,
        soft: Soft,
        memory: &mut Workspace,
    ) {
        let _mode = FloatMode::flushing();
        let len = search.plan.len();
        let mut memory = memory.of::<V>(len);
        let frames = &mut self.frames[..V::LANES.min(soft.len() / code.n())];
        search.loader.load_side_by_side(code, soft, memory.beliefs, memory.scratch, frames);
        match search.loader.arithmetic {
            Arithmetic::Theta => memory.many_frames::<Theta>(&search.plan),
            Arithmetic::MinSum => memory.many_frames::<MinSum>(&search.plan),
        }
        let rows = &mut memory.scratch[..len / 32];
        transpose::float_decisions(memory.words, rows);
        self.harvest.reap::<V, 1>(rows, memory.beliefs);
    }

    #[inline(always)]
    fn decode_bytes<V: Vector>(
        &mut self,
        code: &Code,
        search: &Search,
        soft: Bytes,
        count: usize,
        memory: &mut Workspace,
    ) {
        let (len, offset) = (search.plan.len(), code.block().offset.as_ref());
        // A few frames each have a lane to themselves, with four positions in it.
        let is_few = count <= V::LANES;
        let mut memory = memory.of::<V>(if is_few { len / 4 } else { len });
        let rows = memory.scratch.chunks_exact_mut(len / size_of::<V>()).zip(&mut self.frames);
        for (lane, (row, frame)) in rows.take(count).enumerate() {
            let soft = soft.part(lane * code.n(), code.n());
            *frame = search.loader.load_bytes(code, soft, offset, row, memory.beliefs);
        }
        if is_few {
            transpose::fours(memory.scratch, memory.beliefs);
            memory.few_frames_in_bytes(&search.plan);
            let rows = &mut memory.scratch[..len / 32];
            transpose::decisions_of_fours(memory.words, rows);
            return self.harvest.reap::<V, 1>(rows, memory.beliefs);
        }
        transpose::bytes(memory.scratch, memory.beliefs);
        memory.many_frames_in_bytes(&search.plan);
        let rows = &mut memory.scratch[..len / 8];
        transpose::byte_decisions(memory.words, rows);
        self.harvest.reap::<V, 4>(rows, memory.beliefs);
    }
}
