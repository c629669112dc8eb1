//! Many frames in one call. SC takes them side by side in the lanes.

mod harvest;
mod lanes;
mod transpose;

pub(super) use lanes::Batch;

use super::paths::Decoded;
use super::soft::{Frame, Soft};
use super::{Check, Decoder, Test};
use crate::Result;
use crate::bits::{Format, Sink};
use crate::error::check_length;
use crate::simd::vectorized;

impl Decoder {
    /// Decodes one frame for each element of `each`, from and to buffers that hold them back to
    /// back, and puts each frame's result there. A frame with a NaN spoils no other: its result is
    /// the error, and its message is left as it was.
    ///
    /// SC, and the first attempt of an adaptive decoder, is up to several times as fast this way.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn decode_batch(
        &mut self,
        soft: &[f32],
        messages: &mut [u8],
        each: &mut [Result<Check>],
    ) -> Result<()> {
        self.decode_batch_as(Format::Bytes, Soft::floats(soft), messages, each)
    }

    /// Like [`decode_batch`](Self::decode_batch), on bytes. With min-sum, SC stays in saturating
    /// bytes, which is the fastest of all. Their scale does not matter.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn decode_batch_i8(
        &mut self,
        soft: &[i8],
        messages: &mut [u8],
        each: &mut [Result<Check>],
    ) -> Result<()> {
        self.decode_batch_as(Format::Bytes, Soft::signed(soft), messages, each)
    }

    /// Like [`decode_batch_i8`](Self::decode_batch_i8), on unsigned bytes, each of which stands for
    /// its value less 128. So 128 is unknown and 255 a sure 0, or a sure 1 with
    /// [`positive_is_one`](crate::DecoderBuilder::positive_is_one), as Viterbi decoders have it.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn decode_batch_u8(
        &mut self,
        soft: &[u8],
        messages: &mut [u8],
        each: &mut [Result<Check>],
    ) -> Result<()> {
        self.decode_batch_as(Format::Bytes, Soft::unsigned(soft), messages, each)
    }

    /// Like [`decode_batch`](Self::decode_batch), with each message packed into whole bytes.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn decode_batch_packed(
        &mut self,
        soft: &[f32],
        messages: &mut [u8],
        each: &mut [Result<Check>],
    ) -> Result<()> {
        self.decode_batch_as(Format::Packed, Soft::floats(soft), messages, each)
    }

    /// Like [`decode_batch_i8`](Self::decode_batch_i8), with each message packed into whole bytes.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn decode_batch_i8_packed(
        &mut self,
        soft: &[i8],
        messages: &mut [u8],
        each: &mut [Result<Check>],
    ) -> Result<()> {
        self.decode_batch_as(Format::Packed, Soft::signed(soft), messages, each)
    }

    /// Like [`decode_batch_u8`](Self::decode_batch_u8), with each message packed into whole bytes.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn decode_batch_u8_packed(
        &mut self,
        soft: &[u8],
        messages: &mut [u8],
        each: &mut [Result<Check>],
    ) -> Result<()> {
        self.decode_batch_as(Format::Packed, Soft::unsigned(soft), messages, each)
    }

    fn decode_batch_as(
        &mut self,
        format: Format,
        soft: Soft,
        messages: &mut [u8],
        each: &mut [Result<Check>],
    ) -> Result<()> {
        self.decode_each(soft, format, messages, each.len(), &mut |at, result| each[at] = result)
    }

    /// Gives `report` the index and the result of each frame.
    pub(crate) fn decode_each(
        &mut self,
        soft: Soft,
        format: Format,
        messages: &mut [u8],
        frames: usize,
        report: &mut dyn FnMut(usize, Result<Check>),
    ) -> Result<()> {
        let (n, message_len) = (self.code.n(), format.bytes_for(self.code.k()));
        check_length("soft", soft.len(), frames.saturating_mul(n))?;
        check_length("messages", messages.len(), frames.saturating_mul(message_len))?;
        self.coset.disclose(&self.code, 0, &mut self.search.plan);
        let mut done = 0;
        while done < frames {
            let Self { code, search, reader, batch, .. } = self;
            let waiting = soft.part(done * n, (frames - done) * n);
            let messages = &mut messages[done * message_len..];
            let (mut in_lanes, mut passed) = (0, 0);
            if let Some(batch) = batch {
                in_lanes = batch.decode(code, search, waiting);
                passed = vectorized!(search.back_end, |V| {
                    batch.write::<V>(code, in_lanes, &mut reader.framer, messages, format)
                });
            }
            for lane in 0..in_lanes.max(1) {
                let frame = waiting.part(lane * n, n);
                let sink = Sink::whole(&mut messages[lane * message_len..][..message_len], format);
                let result = match passed >> lane & 1 {
                    1 => Ok(Check::Passed),
                    _ if in_lanes > 0 => self.rescue(lane, frame, sink),
                    _ => self.decode_frame(frame, None, Test::Crc, sink),
                };
                report(done + lane, result);
            }
            done += in_lanes.max(1);
        }
        self.decoded = Decoded::Nothing;
        Ok(())
    }

    /// Hands a frame that has failed in the lanes to a longer list, if there is one.
    fn rescue(&mut self, lane: usize, soft: Soft, sink: Sink) -> Result<Check> {
        if self.batch.as_ref().is_some_and(|batch| batch.frames[lane] == Frame::HasNan) {
            return Err(soft.nan_error("soft"));
        }
        let Some(size) = self.search.ladder.after(1) else { return Ok(Check::Failed) };
        let rung = self.search.ladder.rung(size, Test::Crc.checks(&self.code), soft);
        self.decode_frame(soft, Some(rung), Test::Crc, sink)
    }
}
