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
        // The frames that are in the lanes.
        let mut group = 0..0;
        for index in 0..frames {
            if index >= group.end
                && let Some(batch) = &mut self.batch
            {
                let waiting = soft.part(index * n, (frames - index) * n);
                group = index..index + batch.decode(&self.code, &self.search, waiting);
            }
            let message = &mut messages[index * message_len..][..message_len];
            let frame = soft.part(index * n, n);
            report(
                index,
                match group.contains(&index) {
                    true => self.finish_lane(index - group.start, frame, message, format),
                    false => {
                        self.decode_frame(frame, None, Test::Crc, Sink::whole(message, format))
                    }
                },
            );
        }
        self.decoded = Decoded::Nothing;
        Ok(())
    }

    /// Checks and writes a frame that SC has decoded in the lanes, or hands it to a longer list.
    fn finish_lane(
        &mut self,
        lane: usize,
        soft: Soft,
        message: &mut [u8],
        format: Format,
    ) -> Result<Check> {
        let Self { code, search, reader, batch, .. } = self;
        let batch = batch.as_ref().expect("only a batch puts frames in lanes");
        let (frame, framer) = (batch.frames[lane], &mut reader.framer);
        if frame == Frame::HasNan {
            return Err(soft.nan_error("soft"));
        }
        let passed = vectorized!(search.back_end, |V| {
            batch.harvest.data::<V>(lane, &mut framer.data);
            let matches = framer.unwrap::<V>(code.framing(), 0) == framer.crc_mask;
            Sink::whole(message, format).write::<V>(&framer.message);
            code.crc().is_none() || matches && frame == Frame::Usable
        });
        match search.ladder.after(1).filter(|_| !passed) {
            Some(size) => {
                let rung = search.ladder.rung(size, Test::Crc.checks(code), soft);
                self.decode_frame(soft, Some(rung), Test::Crc, Sink::whole(message, format))
            }
            None => Ok(Check::of(passed)),
        }
    }
}
