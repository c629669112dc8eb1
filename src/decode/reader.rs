//! From a decoded block back to the message, and to the bits that were sent.

use crate::bits::{Bits, Format, Sink};
use crate::code::Framer;
use crate::simd::{Vector, vectorized};
use crate::{BackEnd, Code, Result, memory};

pub(super) struct Reader {
    back_end: BackEnd,
    pub(super) framer: Framer,
    /// What the CRC of the last block implied.
    pub(super) mask: u32,
    u: Bits,
    /// The bits sent for a block, or the source.
    pub(super) frame: Bits,
    /// The same with a byte for each bit, for a caller's check.
    pub(super) frame_bytes: Vec<u8>,
}

impl Reader {
    pub(super) fn new(code: &Code, back_end: BackEnd) -> Result<Self> {
        Ok(Self {
            back_end,
            framer: Framer::new(code)?,
            mask: 0,
            u: Bits::zeros(code.block().len())?,
            frame: Bits::zeros(code.n())?,
            frame_bytes: memory::filled(code.n(), 0)?,
        })
    }

    /// Takes a segment of the message from block `x`, and returns the mask that its CRC implies.
    pub(super) fn read(&mut self, code: &Code, x: &Bits, segment: usize) -> u32 {
        vectorized!(self.back_end, |V| self.read_on::<V>(code, x, segment))
    }

    #[inline(always)]
    pub(super) fn read_on<V: Vector>(&mut self, code: &Code, x: &Bits, segment: usize) -> u32 {
        let block = code.block();
        if !block.systematic {
            self.u.combine::<V>(x, |_, x| x);
            self.u.transform::<V>();
            block.precoder.undo(&mut self.u);
        }
        self.framer.data.extract::<V>(if block.systematic { x } else { &self.u }, &block.free);
        self.mask = self.framer.unwrap::<V>(code.framing(), segment);
        self.mask
    }

    /// Puts in `frame` what is sent for block `x`.
    pub(super) fn resend(&mut self, code: &Code, x: &Bits) {
        code.wiring().send(x, 0, &mut self.frame);
    }

    /// The CRC of `frame` as a source.
    pub(super) fn source_crc(&self, code: &Code) -> u32 {
        vectorized!(self.back_end, |V| code.framing().checksum::<V>(&self.frame, code.n()))
    }

    pub(super) fn frame_bytes(&mut self) -> &[u8] {
        let sink = Sink::whole(&mut self.frame_bytes, Format::Bytes);
        write(self.back_end, &self.frame, sink);
        &self.frame_bytes
    }

    pub(super) fn write_message(&self, sink: Sink) {
        write(self.back_end, &self.framer.message, sink);
    }

    pub(super) fn write_frame(&self, sink: Sink) {
        write(self.back_end, &self.frame, sink);
    }
}

fn write(back_end: BackEnd, bits: &Bits, sink: Sink) {
    vectorized!(back_end, |V| sink.write::<V>(bits));
}
