//! SC on as many frames as a vector has beliefs:
//!
//! ```text
//! for each frame:  put its values in order and find their scale; for min-sum, make bytes of them
//! transpose, so that a vector holds one position of every frame
//! walk the tree once
//! transpose the decisions back
//! for each frame:  check its CRC and write its message
//! ```

use bytemuck::cast_slice;

use super::harvest::Harvest;
use super::transpose;
use crate::bits::{Format, Sink};
use crate::code::Framer;
use crate::decode::arithmetic::Theta;
use crate::decode::sc::Workspace;
use crate::decode::search::Search;
use crate::decode::soft::{Frame, Soft, is_fine_enough};
use crate::simd::{Buffer, FloatMode, LINE_BYTES, Vector, compiled, vectorized};
use crate::{Code, Result};

/// Longer frames leave the cache when they lie side by side, and are faster one by one.
const LONGEST: usize = 4096;

pub(super) struct SideBySide {
    /// The bytes that the beliefs take up.
    pub(super) bytes: usize,
    harvest: Harvest,
    /// One frame, rounded.
    rounded: Buffer,
    /// A bit for each lane that must be decoded alone: its frame is silent, has a NaN, holds hard bits,
    /// or does not fit bytes. It has no message yet.
    pub(super) unfit: u64,
    /// The mask that the CRC of each other lane implies.
    pub(super) masks: [u32; LINE_BYTES],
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
            rounded: Buffer::new::<i8>(code.n())?,
            unfit: 0,
            masks: [0; LINE_BYTES],
        }))
    }

    /// Decodes the first frames of `soft`, by min-sum `in_bytes` or else on θ, and says how many. On θ
    /// that is none if they would fill too few lanes.
    pub(super) fn decode(
        &mut self,
        code: &Code,
        search: &Search,
        soft: Soft,
        waiting: usize,
        in_bytes: bool,
        memory: &mut Workspace,
    ) -> usize {
        vectorized!(search.back_end, |V| {
            let _mode = FloatMode::flushing();
            let count = waiting.min(if in_bytes { size_of::<V>() } else { V::LANES });
            self.unfit = 0;
            if in_bytes {
                self.decode_bytes::<V>(code, search, soft, count, memory);
            } else if count >= V::LANES * 3 / 4 {
                self.decode_floats::<V>(code, search, soft, count, memory);
            } else {
                return 0;
            }
            self.unfit |= soft.frames_of_hard_bits(code.n(), count);
            count
        })
    }

    /// Writes the messages of the first `count` lanes. Returns a bit for each whose CRC has the framer's mask.
    #[inline(always)]
    pub(super) fn write<V: Vector>(
        &mut self,
        code: &Code,
        count: usize,
        framer: &mut Framer,
        messages: &mut [u8],
        format: Format,
    ) -> u64 {
        let (framing, len, mut passed) = (code.framing(), format.bytes_for(code.k()), 0);
        // Without a CRC the data is the message.
        if let Some(frames) = self.harvest.frames().filter(|_| framing.crc.is_none() && len > 0) {
            for (lane, (message, words)) in
                messages.chunks_exact_mut(len).zip(frames).take(count).enumerate()
            {
                if self.unfit >> lane & 1 == 0 {
                    Sink::whole(message, format).write_words::<V>(words);
                }
            }
            return !self.unfit;
        }
        for lane in 0..count {
            if self.unfit >> lane & 1 == 0 {
                self.harvest.data::<V>(lane, &mut framer.data);
                self.masks[lane] = framer.unwrap::<V>(framing, 0);
                Sink::whole(&mut messages[lane * len..][..len], format).write::<V>(&framer.message);
                passed |= u64::from(self.masks[lane] == framer.crc_mask) << lane;
            }
        }
        passed
    }

    #[inline(always)]
    fn decode_floats<V: Vector>(
        &mut self,
        code: &Code,
        search: &Search,
        soft: Soft,
        count: usize,
        memory: &mut Workspace,
    ) {
        let len = search.plan.len();
        let (mut memory, frames) = (memory.of::<V>(len), &mut [Frame::Usable; 16][..count]);
        search.loader.load_side_by_side(code, soft, memory.beliefs, memory.scratch, frames);
        for (lane, &frame) in frames.iter().enumerate() {
            self.unfit |= u64::from(frame != Frame::Usable) << lane;
        }
        memory.many_frames::<Theta>(&search.plan);
        let rows = &mut memory.scratch[..len / 32];
        transpose::float_decisions(memory.words, rows);
        self.harvest.reap::<V, 1>(rows, memory.beliefs);
    }

    #[inline(always)]
    fn decode_bytes<V: Vector>(
        &mut self,
        code: &Code,
        search: &Search,
        soft: Soft,
        count: usize,
        memory: &mut Workspace,
    ) {
        let len = search.plan.len();
        // A few frames each have a lane to themselves, with four positions in it.
        let is_few = count <= V::LANES;
        let mut memory = memory.of::<V>(if is_few { len / 4 } else { len });
        let rows = &mut [&[][..]; LINE_BYTES][..size_of::<V>()];
        compiled!(
            V,
            self.load_bytes::<V>(
                code,
                search,
                soft,
                &mut rows[..count],
                memory.scratch,
                memory.beliefs
            )
        );
        let last = rows[count - 1];
        rows[count..].fill(last);
        if is_few {
            transpose::fours(rows, memory.beliefs);
            memory.few_frames_in_bytes(&search.plan);
            let rows = &mut memory.scratch[..len / 32];
            transpose::decisions_of_fours(memory.words, rows);
            return self.harvest.reap::<V, 1>(rows, memory.beliefs);
        }
        transpose::bytes(rows, memory.beliefs);
        memory.many_frames_in_bytes(&search.plan);
        let rows = &mut memory.scratch[..len / 8];
        transpose::byte_decisions(memory.words, rows);
        self.harvest.reap::<V, 4>(rows, memory.beliefs);
    }

    /// Points each of `rows` to a frame's beliefs: the caller's own bytes if they will do, else in `copies`.
    #[inline(always)]
    fn load_bytes<'a, V: Vector>(
        &mut self,
        code: &Code,
        search: &Search,
        soft: Soft<'a>,
        rows: &mut [&'a [i8]],
        copies: &'a mut [V],
        room: &mut [V],
    ) {
        let (loader, len, n) = (search.loader, search.plan.len(), code.n());
        let (offset, is_checked) = (code.block().offset.as_ref(), code.crc().is_some());
        let lent = soft.bytes().filter(|&bytes| loader.changes_only_level(code, bytes, len));
        let least = if is_checked { Frame::least_known(code) } else { 0 };
        let mut borrowed = 0u64;
        if let Some(bytes) = lent {
            borrowed = bytes.lend::<V>(code, least, rows);
        }
        if borrowed.count_ones() as usize == rows.len() {
            return;
        }
        let copies = copies.chunks_exact_mut(len / size_of::<V>());
        for (lane, (row, copy)) in rows.iter_mut().zip(copies).enumerate() {
            if borrowed >> lane & 1 == 1 {
                continue;
            }
            let mut is_fit = false;
            if let Some(bytes) = soft.part(lane * n, n).rounded::<V>(code, self.rounded.view_mut())
            {
                let known = loader.load_bytes(code, bytes, offset, copy, room);
                is_fit = known >= least && (soft.bytes().is_some() || is_fine_enough(code, known));
            }
            *row = cast_slice(copy);
            self.unfit |= u64::from(!is_fit) << lane;
        }
    }
}
