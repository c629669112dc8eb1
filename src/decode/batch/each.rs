//! Leading each frame of a batch through the kernels, beside others where a kernel can take them.

use std::ops::Range;

use super::Frames;
use super::lanes::SideBySide;
use super::watch::Watch;
use crate::decode::integer_list::{IntegerList, MOST_FRAMES};
use crate::decode::ladder::Rung;
use crate::decode::sc::Workspace;
use crate::decode::search::{Search, Start};
use crate::decode::{Decoded, Decoder, Failure, Input, Report};
use crate::simd::{Buffer, FloatMode, vectorized};
use crate::{Code, Encoder, Result};

/// The kernels that take several frames, where a decoder can use them, and what reports need.
pub(in crate::decode) struct Batch {
    sc: Option<SideBySide>,
    list: Option<IntegerList>,
    /// Both work in it, so that the list finds it in the cache.
    memory: Workspace,
    /// The frames for the integer list, if they come as floats.
    rounded: [Buffer; MOST_FRAMES],
    /// Gives the codeword against which corrections are counted.
    encoder: Encoder,
    watch: Watch,
}

impl Batch {
    pub(in crate::decode) fn new(code: &Code, search: &Search) -> Result<Self> {
        let sc = SideBySide::new(code, search)?;
        let list = IntegerList::new(code, &search.plan, search.ladder)?;
        let for_list = list.as_ref().map_or(0, |list| list.room(&search.plan) / 2);
        let memory = Workspace::new(sc.as_ref().map_or(0, |sc| sc.bytes).max(for_list))?;
        let encoder = Encoder::with_back_end(code, search.back_end)?;
        let rounded = || Buffer::new::<i8>(if list.is_some() { code.n() } else { 0 });
        let rounded = [rounded()?, rounded()?];
        Ok(Self { sc, list, memory, rounded, encoder, watch: Watch::default() })
    }
}

/// One call, as far as it has come.
struct Call<'a, 'b> {
    frames: Frames<'a>,
    deliver: &'b mut dyn FnMut(Range<usize>, Report),
    /// The first attempt at each frame.
    first: Rung,
    /// Whether a ladder on θ starts by min-sum on integers.
    is_quick: bool,
    /// How many the integer list takes at a time. It is 0 if that has no part in this call.
    width: usize,
    /// The first `waiting` of these are for the integer list.
    queue: [usize; MOST_FRAMES],
    waiting: usize,
}

impl Decoder {
    /// Gives `deliver` the index and the report of each of `count` frames, in any order.
    pub(crate) fn decode_each(
        &mut self,
        frames: Frames,
        count: usize,
        mut deliver: impl FnMut(usize, Report),
    ) -> Result<()> {
        frames.check(&self.code, count)?;
        if frames.soft_output.is_some() {
            self.check_confidence()?;
        }
        let checks = frames.test().checks(&self.code);
        let first = self.search.ladder.first(checks);
        let is_quick = self.search.ladder.starts_quickly(checks)
            && self.search.loader.input != Input::Theta
            && self.batch.sc.is_some()
            // Most frames of a blind search are noise, on which a further attempt is lost time.
            && !self.code.framing().has_rnti;
        let has_integers =
            is_quick || !self.search.ladder.is_exact && frames.soft.bytes().is_some();
        let width = self.batch.list.as_ref().filter(|_| has_integers).map_or(0, |list| list.width);
        let deliver = &mut |run: Range<usize>, report| run.for_each(|index| deliver(index, report));
        let queue = [0; MOST_FRAMES];
        self.take_all(
            &mut Call { frames, deliver, first, is_quick, width, queue, waiting: 0 },
            count,
        );
        Ok(())
    }

    fn take_all(&mut self, call: &mut Call, count: usize) {
        self.coset.disclose(&self.code, 0, &mut self.search);
        let mut done = 0;
        while done < count {
            let mut taken = self.take_side_by_side(call, done..count);
            if taken == 0 {
                self.take_alone(call, done);
                taken = 1;
            }
            done += taken;
        }
        self.empty_queue(call);
        self.decoded = Decoded::Nothing;
    }

    /// Runs SC on the first frames of `range`, and says how many.
    fn take_side_by_side(&mut self, call: &mut Call, range: Range<usize>) -> usize {
        let Self { code, search, reader, batch, .. } = self;
        let Some(sc) = batch.sc.as_mut().filter(|_| search.is_sc(call.first)) else { return 0 };
        let Frames { soft, format, .. } = call.frames;
        let soft = soft.part(range.start * code.n(), range.len() * code.n());
        let in_bytes = call.is_quick || !search.ladder.is_exact;
        let count = sc.decode(code, search, soft, range.len(), in_bytes, &mut batch.memory);
        let messages = &mut call.frames.messages[range.start * format.bytes_for(code.k())..];
        let passed = vectorized!(search.back_end, |V| {
            sc.write::<V>(code, count, &mut reader.framer, messages, format)
        });
        // Frames that pass, and of which no more is asked, are reported in runs.
        let (done, mut lane) = (if call.frames.wants_only_checks() { passed } else { 0 }, 0);
        while lane < count {
            let run = ((done >> lane).trailing_ones() as usize).min(count - lane);
            if run > 0 {
                (call.deliver)(range.start + lane..range.start + lane + run, Report::default());
            } else {
                self.take_from_lane(call, lane, range.start + lane);
            }
            lane += run.max(1);
        }
        count
    }

    fn take_from_lane(&mut self, call: &mut Call, lane: usize, index: usize) {
        let (Some(sc), ladder) = (&self.batch.sc, self.search.ladder) else { return };
        let (mask, soft) = (sc.masks[lane], call.frames.soft_of(&self.code, index));
        if sc.unfit >> lane & 1 == 1 {
            self.settle(call, index, Start::At(call.first));
        } else if call.frames.test().takes(&self.code, mask, self.reader.framer.crc_mask) {
            self.report(call, index, None, mask);
        } else if ladder.list_size == 1 {
            self.report(call, index, Some(Failure::Check), mask);
        } else if call.width > 0 && (!call.is_quick || ladder.looks_like_signal(soft)) {
            self.enqueue(call, index);
        } else {
            self.settle_by_list(call, index);
        }
    }

    fn take_alone(&mut self, call: &mut Call, index: usize) {
        if call.width == 0 {
            return self.settle(call, index, Start::At(call.first));
        }
        if call.first.size == 1 && self.attempt(call, index, Start::Only(call.first)).is_none() {
            return self.report(call, index, None, self.reader.mask);
        }
        self.enqueue(call, index);
    }

    fn enqueue(&mut self, call: &mut Call, index: usize) {
        call.queue[call.waiting] = index;
        call.waiting += 1;
        if call.waiting == call.width {
            self.empty_queue(call);
        }
    }

    fn empty_queue(&mut self, call: &mut Call) {
        let (queue, waiting) = (call.queue, std::mem::take(&mut call.waiting));
        let Self { code, search, batch, .. } = self;
        let Some(list) = batch.list.as_mut().filter(|_| waiting > 0) else { return };
        // Each has been rounded once already, for SC, and so fits bytes.
        let mut soft =
            queue[..waiting].iter().zip(&mut batch.rounded).filter_map(|(&index, room)| {
                let (_mode, soft) = (FloatMode::flushing(), call.frames.soft_of(code, index));
                vectorized!(search.back_end, |V| soft.rounded::<V>(code, { room }.view_mut()))
            });
        list.decode(code, &search.plan, search.loader, &mut soft, &mut batch.memory);
        for (slot, &index) in queue[..waiting].iter().enumerate() {
            self.batch.list.iter().for_each(|list| self.search.adopt(list, slot));
            match self.attempt(call, index, Start::Adopted) {
                Some(_) if call.is_quick => self.settle_by_list(call, index),
                failure => self.report(call, index, failure, self.reader.mask),
            }
        }
    }

    /// Takes a frame up the ladder from its first list.
    fn settle_by_list(&mut self, call: &mut Call, index: usize) {
        let (ladder, soft) = (self.search.ladder, call.frames.soft_of(&self.code, index));
        let rung =
            ladder.rung(ladder.after(1).unwrap_or(1), call.frames.test().checks(&self.code), soft);
        self.settle(call, index, Start::At(rung));
    }

    /// Takes a frame up the rest of the ladder.
    fn settle(&mut self, call: &mut Call, index: usize, start: Start) {
        let failure = self.attempt(call, index, start);
        self.report(call, index, failure, self.reader.mask);
    }

    fn attempt(&mut self, call: &mut Call, index: usize, start: Start) -> Option<Failure> {
        let failure =
            self.decode_frame(call.frames.soft_of(&self.code, index), start, call.frames.test());
        if failure != Some(Failure::NotANumber) {
            self.reader.write_message(call.frames.sink(&self.code, index));
        }
        failure
    }

    /// Ends a frame whose message is written, and whose CRC implies `mask`.
    #[inline]
    fn report(&mut self, call: &mut Call, index: usize, failure: Option<Failure>, mask: u32) {
        let soft = call.frames.soft_of(&self.code, index);
        let mut report =
            Report { failure: self.search.loader.judge(soft, failure), ..Report::default() };
        if failure == Some(Failure::NotANumber) && call.frames.guesses_past_nan {
            self.search.loader.nan_is_unknown = true;
            self.attempt(call, index, Start::At(call.first));
            self.search.loader.nan_is_unknown = false;
        }
        if call.frames.rntis.is_some() && report.passed() {
            report.rnti = self.code.framing().rnti_of_mask(mask);
        }
        if self.certainty.is_some() {
            self.add_certainty(&mut call.frames, index, &mut report);
        }
        if call.frames.counts_corrections && report.passed() {
            report.corrected_bits = self.count_corrections(&mut call.frames, index, mask);
        }
        if call.frames.watches_sign {
            self.watch_sign(call, index, &mut report);
        }
        (call.deliver)(index..index + 1, report);
    }

    fn add_certainty(&mut self, frames: &mut Frames, index: usize, report: &mut Report) {
        let is_sound = matches!(report.failure, None | Some(Failure::Unsure));
        report.confidence = Some(self.confidence().ok().filter(|_| is_sound).unwrap_or(0.0));
        report.evidence = Some(self.evidence().unwrap_or(0.0));
        if let Some(llrs) = &mut frames.soft_output {
            let llrs = &mut llrs[index * self.code.n()..][..self.code.n()];
            let written = self.soft_output(llrs);
            debug_assert!(written.is_ok());
        }
    }

    fn count_corrections(&mut self, frames: &mut Frames, index: usize, mask: u32) -> u32 {
        let Self { code, search, reader, batch, .. } = self;
        let (soft, format) = (frames.soft_of(code, index), frames.format);
        let (message, codeword) = (frames.message(code, index), &mut reader.frame_bytes);
        batch.encoder.encode_again(format, message, mask, codeword);
        let negative = u8::from(!search.loader.positive_is_one);
        vectorized!(search.back_end, |V| soft.wrong_signs(codeword, negative))
    }

    fn watch_sign(&mut self, call: &Call, index: usize, report: &mut Report) {
        let soft = call.frames.soft_of(&self.code, index);
        report.one_sided = self.batch.watch.is_one_sided(&self.code, soft);
        let tells = matches!(report.failure, None | Some(Failure::Check));
        if tells && self.batch.watch.wants_trial(report.passed()) {
            self.search.loader.positive_is_one ^= true;
            let trial =
                self.decode_frame(soft, Start::Only(self.search.ladder.sc()), call.frames.test());
            self.search.loader.positive_is_one ^= true;
            if self.batch.watch.is_inverted(&self.code, trial.is_none()) {
                report.failure = Some(Failure::Inverted);
            }
        }
    }
}
