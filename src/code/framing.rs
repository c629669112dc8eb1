//! Between a message and the data that fills a block's free positions.

use super::Code;
use crate::bits::{Bits, CrcTables, Shuffle};
use crate::simd::{Vector, compiled};
use crate::{Crc, Error, Result};

/// A message is padded, cut into segments, and each is followed by its CRC and interleaved.
/// Only 5G codes use more than the CRC.
pub(crate) struct Framing {
    pub(crate) message_len: usize,
    pub(crate) segments: usize,
    /// The length of a segment before its CRC. Zeros pad the last one.
    pub(crate) segment_len: usize,
    /// Zeros before the message.
    pub(crate) leading_zeros: usize,
    pub(crate) crc: Option<CrcTables>,
    /// The CRC's register before the first bit.
    pub(crate) crc_start: u32,
    /// Whether an RNTI is xored into the last 16 bits of the CRC.
    pub(crate) has_rnti: bool,
    /// From a segment with its CRC to the data, and back.
    pub(crate) interleaver: Shuffle,
    pub(crate) deinterleaver: Shuffle,
}

impl Framing {
    pub(crate) fn new(message_len: usize, crc: Option<Crc>) -> Result<Self> {
        Ok(Self {
            message_len,
            segments: 1,
            segment_len: message_len,
            leading_zeros: 0,
            crc: crc.map(CrcTables::new).transpose()?,
            crc_start: 0,
            has_rnti: false,
            interleaver: Shuffle::default(),
            deinterleaver: Shuffle::default(),
        })
    }

    pub(crate) fn crc_width(&self) -> usize {
        self.crc.as_ref().map_or(0, |tables| tables.crc.width())
    }

    /// The number of free positions in a block.
    pub(crate) fn data_len(&self) -> usize {
        self.segment_len + self.crc_width()
    }

    /// The CRC of the first `len` of `bits`. Without a CRC it is zero.
    #[inline(always)]
    pub(crate) fn checksum<V: Vector>(&self, bits: &Bits, len: usize) -> u32 {
        match &self.crc {
            Some(tables) => compiled!(V, move tables.checksum::<V>(self.crc_start, bits, len)),
            None => 0,
        }
    }

    /// The part of the message in a segment: its start in the segment, its start, and its length.
    #[inline(always)]
    fn span(&self, segment: usize) -> (usize, usize, usize) {
        let zeros = if segment == 0 { self.leading_zeros } else { 0 };
        let start = segment * self.segment_len + zeros - self.leading_zeros;
        (zeros, start, (self.segment_len - zeros).min(self.message_len - start))
    }

    /// What an RNTI xors into the CRC's register, whose lowest bit is sent first.
    pub(crate) fn rnti_mask(&self, rnti: u16) -> Result<u32> {
        if !self.has_rnti {
            return Err(Error::Unsupported("only a 5G DCI code has an RNTI"));
        }
        Ok(u32::from(rnti.reverse_bits()) << (self.crc_width() - 16))
    }

    /// The RNTI whose mask this is, if there is one.
    pub(crate) fn rnti_of_mask(&self, mask: u32) -> Option<u16> {
        let rnti = ((mask >> self.crc_width().checked_sub(16)?) as u16).reverse_bits();
        (self.rnti_mask(rnti).ok()? == mask).then_some(rnti)
    }
}

/// The working memory that a framing needs, in either direction.
pub(crate) struct Framer {
    pub(crate) message: Bits,
    /// What stands at the free positions.
    pub(crate) data: Bits,
    /// Xored into the CRC.
    pub(crate) crc_mask: u32,
}

impl Framer {
    pub(crate) fn new(code: &Code) -> Result<Self> {
        let framing = code.framing();
        Ok(Self {
            message: Bits::zeros(framing.message_len)?,
            data: Bits::zeros(framing.data_len())?,
            crc_mask: 0,
        })
    }

    /// Makes the data of one segment of the message.
    #[inline(always)]
    pub(crate) fn wrap<V: Vector>(&mut self, framing: &Framing, segment: usize) {
        let (zeros, start, len) = framing.span(segment);
        if len < framing.segment_len {
            self.data.clear();
        }
        self.data.copy_range(zeros, &self.message, start, len);
        if framing.crc.is_some() {
            let crc = framing.checksum::<V>(&self.data, framing.segment_len) ^ self.crc_mask;
            self.data.set_field(framing.segment_len, framing.crc_width(), crc.into());
        }
        framing.interleaver.apply::<V>(&mut self.data);
    }

    /// Takes one segment of the message from the data, and returns the mask that its CRC implies.
    #[inline(always)]
    pub(crate) fn unwrap<V: Vector>(&mut self, framing: &Framing, segment: usize) -> u32 {
        framing.deinterleaver.apply::<V>(&mut self.data);
        let (zeros, start, len) = framing.span(segment);
        match len == framing.message_len && zeros == 0 {
            true => self.message.copy_start::<V>(&self.data),
            false => self.message.copy_range(start, &self.data, zeros, len),
        }
        if framing.crc.is_none() {
            return 0;
        }
        let received = self.data.field(framing.segment_len, framing.crc_width()) as u32;
        received ^ framing.checksum::<V>(&self.data, framing.segment_len)
    }
}
