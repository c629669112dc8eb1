//! The arguments of a call for many frames.

use crate::bits::{Format, Sink};
use crate::decode::soft::Soft;
use crate::decode::{SoftType, SoftValue, Test};
use crate::error::check_length;
use crate::{Code, Result};

/// Frames that lie back to back, room for their messages, and what else is wanted of them. See
/// [`Decoder::decode_frames`](crate::Decoder::decode_frames).
#[must_use]
pub struct Frames<'a> {
    pub(crate) soft: Soft<'a>,
    pub(super) messages: &'a mut [u8],
    pub(super) format: Format,
    pub(super) counts_corrections: bool,
    pub(super) watches_sign: bool,
    /// Unset for the calls that give an error for a frame with a NaN, since an error writes nothing.
    pub(crate) guesses_past_nan: bool,
    pub(super) rntis: Option<&'a [u16]>,
    pub(super) soft_output: Option<&'a mut [f32]>,
}

impl<'a> Frames<'a> {
    /// `n` soft values and `k` message bits for each frame, a byte for each bit.
    ///
    /// An unsigned byte stands for its value less 128. So 255 is a sure 0, or a sure 1 with
    /// [`positive_is_one`](crate::DecoderBuilder::positive_is_one), as Viterbi decoders have it.
    /// Integers may have any scale, but should use their range: what was rounded to 0 is lost.
    pub fn new<T: SoftValue>(soft: &'a [T], messages: &'a mut [u8]) -> Self {
        Self::from_bytes(T::TYPE, bytemuck::cast_slice(soft), messages)
    }

    /// The same from the bytes of the values, in the CPU's order and with any alignment.
    pub fn from_bytes(kind: SoftType, soft: &'a [u8], messages: &'a mut [u8]) -> Self {
        Self {
            soft: Soft::new(kind, soft),
            messages,
            format: Format::Bytes,
            counts_corrections: false,
            watches_sign: false,
            guesses_past_nan: true,
            rntis: None,
            soft_output: None,
        }
    }

    /// Writes eight bits to a byte, the first in the highest place, and pads each message to a byte.
    pub fn packed(self, packed: bool) -> Self {
        Self { format: Format::packed_if(packed), ..self }
    }

    /// Fills in [`Report::corrected_bits`](crate::Report::corrected_bits).
    pub fn count_corrections(self, counts_corrections: bool) -> Self {
        Self { counts_corrections, ..self }
    }

    /// Looks out, from call to call, for the two usual mistakes with a stream of soft values:
    /// [`Failure::Inverted`](crate::Failure::Inverted) and [`one_sided`](crate::Report::one_sided).
    pub fn watch_sign(self, watches_sign: bool) -> Self {
        Self { watches_sign, ..self }
    }

    /// Searches 5G DCI frames blindly, as [`Decoder::decode_blind`](crate::Decoder::decode_blind) does.
    pub fn rntis(self, rntis: &'a [u16]) -> Self {
        Self { rntis: Some(rntis), ..self }
    }

    /// Writes each frame's [`Decoder::soft_output`](crate::Decoder::soft_output).
    pub fn soft_output(self, llrs: &'a mut [f32]) -> Self {
        Self { soft_output: Some(llrs), ..self }
    }

    /// Fails unless they are `count` frames of `code`.
    pub(super) fn check(&self, code: &Code, count: usize) -> Result<()> {
        let (values, message_len) =
            (count.saturating_mul(code.n()), self.format.bytes_for(code.k()));
        check_length("soft", self.soft.len(), values)?;
        check_length("messages", self.messages.len(), count.saturating_mul(message_len))?;
        if self.rntis.is_some() {
            code.framing().rnti_mask(0)?;
        }
        self.soft_output.iter().try_for_each(|llrs| check_length("soft_output", llrs.len(), values))
    }

    #[inline]
    pub(super) fn test(&self) -> Test<'a> {
        self.rntis.map_or(Test::Crc, Test::Rntis)
    }

    /// Whether the report on a frame that passes SC is the default one.
    pub(super) fn wants_only_checks(&self) -> bool {
        !self.counts_corrections && !self.watches_sign && self.rntis.is_none()
    }

    #[inline]
    pub(super) fn soft_of(&self, code: &Code, index: usize) -> Soft<'a> {
        self.soft.part(index * code.n(), code.n())
    }

    #[inline]
    pub(super) fn message(&mut self, code: &Code, index: usize) -> &mut [u8] {
        let len = self.format.bytes_for(code.k());
        &mut self.messages[index * len..][..len]
    }

    #[inline]
    pub(super) fn sink(&mut self, code: &Code, index: usize) -> Sink<'_> {
        let format = self.format;
        Sink::whole(self.message(code, index), format)
    }
}
