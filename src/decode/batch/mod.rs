//! Many frames in one call. SC takes them side by side in the lanes, and the integer list in pairs.

mod each;
mod harvest;
mod lanes;
mod transpose;

pub(super) use each::Batch;

use super::soft::Soft;
use super::{Check, Decoder};
use crate::Result;
use crate::bits::Format;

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

    /// Like [`decode_batch`](Self::decode_batch), on bytes. With min-sum, SC and lists of up to 8
    /// stay in integers, which is the fastest of all. The scale of the bytes does not matter.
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
}
