//! Plain, systematic and syndrome encoders, on packed words.

mod syndrome;
mod systematic;

use crate::bits::{Bits, Format, Sink, Source};
use crate::code::Framer;
use crate::error::check_length;
use crate::simd::{Vector, vectorized};
use crate::{BackEnd, Check, Code, Result};

/// Encodes frames of one code. After [`new`](Self::new) it allocates nothing.
///
/// ```
/// use polarfec::{Code, Encoder};
///
/// let code = Code::builder(8, 4).build()?;
/// let mut codeword = [0; 8];
/// Encoder::new(&code)?.encode(&[0, 0, 0, 1], &mut codeword)?;
/// assert_eq!(codeword, [1; 8]);
/// # Ok::<(), polarfec::Error>(())
/// ```
pub struct Encoder {
    code: Code,
    back_end: BackEnd,
    framer: Framer,
    /// u, and then its transform x.
    block: Bits,
    spares: [Bits; 2],
    /// The bits sent, or the source.
    frame: Bits,
    syndrome: Bits,
}

impl Encoder {
    /// An encoder for `code`.
    ///
    /// # Errors
    ///
    /// If memory runs out, or [`BackEnd::chosen`] fails.
    pub fn new(code: &Code) -> Result<Self> {
        Self::with_back_end(code, BackEnd::chosen()?)
    }

    /// An encoder that runs on a given instruction set.
    ///
    /// # Errors
    ///
    /// If memory runs out.
    pub fn with_back_end(code: &Code, back_end: BackEnd) -> Result<Self> {
        let len = code.block().len();
        Ok(Self {
            code: code.clone(),
            back_end,
            framer: Framer::new(code)?,
            block: Bits::zeros(len)?,
            spares: [Bits::zeros(len)?, Bits::zeros(len)?],
            frame: Bits::zeros(code.n())?,
            syndrome: Bits::zeros(code.n() - code.k())?,
        })
    }

    /// The code that it encodes.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Sets the RNTI that masks the CRC of a 5G DCI code. It starts as 0.
    ///
    /// # Errors
    ///
    /// For any other code.
    pub fn set_rnti(&mut self, rnti: u16) -> Result<()> {
        self.framer.crc_mask = self.code.framing().rnti_mask(rnti)?;
        Ok(())
    }

    /// Encodes `k` message bits into `n` codeword bits, a byte for each bit.
    ///
    /// # Errors
    ///
    /// If a length is wrong, or a byte is neither 0 nor 1.
    pub fn encode(&mut self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.encode_as(Format::Bytes, message, codeword)
    }

    /// Like [`encode`](Self::encode), with eight bits to a byte and the first in the highest place.
    /// The padding of a last byte is ignored in the message, and zero in the codeword.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn encode_packed(&mut self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.encode_as(Format::Packed, message, codeword)
    }

    /// Encodes one frame for each element of `each`, from and to buffers that hold them back to back,
    /// as [`encode`](Self::encode) or [`encode_packed`](Self::encode_packed) does. A byte that is
    /// neither 0 nor 1 fails its own frame, whose codeword becomes zeros, and no other.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn encode_frames(
        &mut self,
        messages: &[u8],
        codewords: &mut [u8],
        packed: bool,
        each: &mut [Check],
    ) -> Result<()> {
        let (format, count) = (Format::packed_if(packed), each.len());
        self.encode_each(format, messages, codewords, count, |index, result| {
            each[index] = Check::of(result.is_ok())
        })
    }

    pub(crate) fn encode_each(
        &mut self,
        format: Format,
        messages: &[u8],
        codewords: &mut [u8],
        count: usize,
        mut deliver: impl FnMut(usize, Result<()>),
    ) -> Result<()> {
        let (k, n) = (format.bytes_for(self.code.k()), format.bytes_for(self.code.n()));
        check_length("messages", messages.len(), count.saturating_mul(k))?;
        check_length("codewords", codewords.len(), count.saturating_mul(n))?;
        for (index, codeword) in codewords.chunks_exact_mut(n).enumerate() {
            let result = self.encode_as(format, &messages[index * k..][..k], codeword);
            deliver(index, result.inspect_err(|_| codeword.fill(0)));
        }
        Ok(())
    }

    /// Encodes a message that a decoder has written, under the mask that it passed with, into bytes.
    pub(crate) fn encode_again(&mut self, from: Format, message: &[u8], mask: u32, to: &mut [u8]) {
        self.framer.crc_mask = mask;
        let result = self.encode_between([from, Format::Bytes], message, to);
        debug_assert!(result.is_ok());
    }

    pub(crate) fn encode_as(
        &mut self,
        format: Format,
        message: &[u8],
        codeword: &mut [u8],
    ) -> Result<()> {
        self.encode_between([format; 2], message, codeword)
    }

    fn encode_between(
        &mut self,
        [from, to]: [Format; 2],
        message: &[u8],
        codeword: &mut [u8],
    ) -> Result<()> {
        vectorized!(self.back_end, |V| {
            Source::new("message", message, from).read::<V>(&mut self.framer.message)?;
            let sink = Sink::new("codeword", codeword, to, self.code.n())?;
            for segment in 0..self.code.framing().segments {
                self.framer.wrap::<V>(self.code.framing(), segment);
                self.encode_block::<V>();
                self.code.wiring().send(&self.block, segment, &mut self.frame);
            }
            sink.write::<V>(&self.frame);
            Ok(())
        })
    }

    /// From the framer's data to x.
    #[inline(always)]
    fn encode_block<V: Vector>(&mut self) {
        let (block, bits) = (self.code.block(), &mut self.block);
        bits.deposit::<V>(&self.framer.data, &block.free);
        if block.systematic {
            return systematic::complete::<V>(block, bits, &mut self.spares);
        }
        block.precoder.apply(bits);
        bits.transform::<V>();
        bits.add_offset(block.offset.as_ref());
    }
}

impl std::fmt::Debug for Encoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Encoder").field("code", &self.code).finish_non_exhaustive()
    }
}
