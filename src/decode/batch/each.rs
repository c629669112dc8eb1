//! Leading each frame of a batch through the kernels, beside others where a kernel can take them.

use std::ops::Range;

use super::lanes::SideBySide;
use crate::bits::{Format, Sink};
use crate::decode::integer_list::{IntegerList, MOST_FRAMES};
use crate::decode::paths::Decoded;
use crate::decode::sc::Workspace;
use crate::decode::search::{Search, Start};
use crate::decode::soft::{Frame, Soft};
use crate::decode::{Check, Decoder, Test};
use crate::error::check_length;
use crate::simd::vectorized;
use crate::{Code, Result};

/// The kernels that take several frames, where a decoder can use them.
pub(in crate::decode) struct Batch {
    sc: Option<SideBySide>,
    list: Option<IntegerList>,
    /// Both work in it, so that the list finds it in the cache.
    memory: Workspace,
}

impl Batch {
    pub(in crate::decode) fn new(code: &Code, search: &Search) -> Result<Self> {
        let sc = SideBySide::new(code, search)?;
        let list = IntegerList::new(code, &search.plan, search.ladder)?;
        let for_list = list.as_ref().map_or(0, |list| list.room(&search.plan) / 2);
        let memory = Workspace::new(sc.as_ref().map_or(0, |sc| sc.bytes).max(for_list))?;
        Ok(Self { sc, list, memory })
    }
}

/// The frames of one call.
struct Frames<'a> {
    soft: Soft<'a>,
    n: usize,
    format: Format,
    messages: &'a mut [u8],
    message_len: usize,
    report: &'a mut dyn FnMut(usize, Result<Check>),
    /// How many the integer list takes at a time. It is 0 if that has no part in this call.
    width: usize,
    /// The first `waiting` of these are for the integer list.
    queue: [usize; MOST_FRAMES],
    waiting: usize,
}

impl<'a> Frames<'a> {
    fn soft(&self, index: usize) -> Soft<'a> {
        self.soft.part(index * self.n, self.n)
    }

    fn sink(&mut self, index: usize) -> Sink<'_> {
        Sink::whole(&mut self.messages[index * self.message_len..][..self.message_len], self.format)
    }
}

impl Decoder {
    /// Gives `report` the index and the result of each of `count` frames, in any order.
    pub(crate) fn decode_each(
        &mut self,
        soft: Soft,
        format: Format,
        messages: &mut [u8],
        count: usize,
        report: &mut dyn FnMut(usize, Result<Check>),
    ) -> Result<()> {
        let (n, message_len) = (self.code.n(), format.bytes_for(self.code.k()));
        check_length("soft", soft.len(), count.saturating_mul(n))?;
        check_length("messages", messages.len(), count.saturating_mul(message_len))?;
        self.coset.disclose(&self.code, 0, &mut self.search.plan);
        let width = soft.bytes().and(self.batch.list.as_ref()).map_or(0, |list| list.width);
        let (queue, waiting) = ([0; MOST_FRAMES], 0);
        let frames =
            &mut Frames { soft, n, format, messages, message_len, report, width, queue, waiting };
        let mut done = 0;
        while done < count {
            let mut taken = self.take_side_by_side(frames, done..count);
            if taken == 0 {
                self.take_alone(frames, done);
                taken = 1;
            }
            done += taken;
        }
        self.empty_queue(frames);
        self.decoded = Decoded::Nothing;
        Ok(())
    }

    /// Runs SC on the first frames of `range`, and says how many.
    fn take_side_by_side(&mut self, frames: &mut Frames, range: Range<usize>) -> usize {
        let Self { code, search, reader, batch, .. } = self;
        let Some(sc) = &mut batch.sc else { return 0 };
        let soft = frames.soft.part(range.start * frames.n, range.len() * frames.n);
        let count = sc.decode(code, search, soft, &mut batch.memory);
        let messages = &mut frames.messages[range.start * frames.message_len..];
        let passed = vectorized!(search.back_end, |V| {
            sc.write::<V>(code, count, &mut reader.framer, messages, frames.format)
        });
        for (lane, index) in range.take(count).enumerate() {
            if passed >> lane & 1 == 1 {
                (frames.report)(index, Ok(Check::Passed));
            } else if self.batch.sc.as_ref().is_some_and(|sc| sc.frames[lane] == Frame::HasNan) {
                let error = frames.soft(index).nan_error("soft");
                (frames.report)(index, Err(error));
            } else {
                self.rescue(frames, index);
            }
        }
        count
    }

    fn take_alone(&mut self, frames: &mut Frames, index: usize) {
        let first = self.search.ladder.first(Test::Crc.checks(&self.code));
        if frames.width == 0 {
            return self.settle(frames, index, Start::At(first));
        }
        let (soft, start) = (frames.soft(index), Some(Start::Only(first)));
        if first.size == 1
            && self.decode_frame(soft, start, Test::Crc, frames.sink(index)) == Ok(Check::Passed)
        {
            return (frames.report)(index, Ok(Check::Passed));
        }
        self.enqueue(frames, index);
    }

    /// Hands a frame on which SC has failed to a list, if there is one.
    fn rescue(&mut self, frames: &mut Frames, index: usize) {
        let ladder = self.search.ladder;
        match ladder.after(1) {
            None => (frames.report)(index, Ok(Check::Failed)),
            Some(_) if frames.width > 0 => self.enqueue(frames, index),
            Some(size) => {
                let rung = ladder.rung(size, Test::Crc.checks(&self.code), frames.soft(index));
                self.settle(frames, index, Start::At(rung));
            }
        }
    }

    fn enqueue(&mut self, frames: &mut Frames, index: usize) {
        frames.queue[frames.waiting] = index;
        frames.waiting += 1;
        if frames.waiting == frames.width {
            self.empty_queue(frames);
        }
    }

    fn empty_queue(&mut self, frames: &mut Frames) {
        let (queue, waiting) = (frames.queue, std::mem::take(&mut frames.waiting));
        let Self { code, search, batch, .. } = self;
        let Some(list) = batch.list.as_mut().filter(|_| waiting > 0) else { return };
        let mut soft = queue[..waiting].iter().filter_map(|&index| frames.soft(index).bytes());
        list.decode(code, &search.plan, search.loader, &mut soft, &mut batch.memory);
        for (slot, &index) in queue[..waiting].iter().enumerate() {
            self.batch.list.iter().for_each(|list| self.search.adopt(list, slot));
            self.settle(frames, index, Start::Adopted);
        }
    }

    /// Takes a frame up the rest of the ladder.
    fn settle(&mut self, frames: &mut Frames, index: usize, start: Start) {
        let soft = frames.soft(index);
        let result = self.decode_frame(soft, Some(start), Test::Crc, frames.sink(index));
        (frames.report)(index, result);
    }
}
