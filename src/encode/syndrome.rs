//! Source coding: what the sender computes.

use super::Encoder;
use crate::Result;
use crate::bits::{Format, Sink, Source};
use crate::simd::{Vector, vectorized};

impl Encoder {
    /// Compresses `n` source bits to a syndrome of `n - k` bits: the frozen part of u, then the CRC
    /// of the source. The code's frozen values, and whether it is systematic, play no part.
    ///
    /// # Errors
    ///
    /// If a length is wrong, a byte is neither 0 nor 1, or the code is a 5G or a PAC code.
    pub fn compress(&mut self, source: &[u8], syndrome: &mut [u8]) -> Result<()> {
        self.code.check_disclosure(0)?;
        vectorized!(self.back_end, |V| {
            self.transform_source::<V>(source)?;
            let sink = Sink::new("syndrome", syndrome, Format::Bytes, self.syndrome.len())?;
            let framing = self.code.framing();
            let (crc, width) =
                (framing.checksum::<V>(&self.frame, source.len()), framing.crc_width());
            self.syndrome.extract::<V>(&self.block, &self.code.block().frozen);
            self.syndrome.set_field(self.syndrome.len() - width, width, crc.into());
            sink.write::<V>(&self.syndrome);
            Ok(())
        })
    }

    /// Fills `disclosed` with bits of u that the syndrome leaves out, least reliable first, for
    /// [`Decoder::decompress_disclosed`](crate::Decoder::decompress_disclosed).
    ///
    /// A longer disclosure starts with the shorter one, so a further attempt needs only the rest.
    ///
    /// # Errors
    ///
    /// As [`compress`](Self::compress), and if more bits are asked for than are unfrozen.
    pub fn disclose(&mut self, source: &[u8], disclosed: &mut [u8]) -> Result<()> {
        self.code.check_disclosure(disclosed.len())?;
        vectorized!(self.back_end, |V| self.transform_source::<V>(source))?;
        let positions = &self.code.block().weakest_first;
        for (bit, &position) in disclosed.iter_mut().zip(positions) {
            *bit = self.block.get(position as usize).into();
        }
        Ok(())
    }

    /// Leaves the source in `frame` and its u in `block`.
    #[inline(always)]
    fn transform_source<V: Vector>(&mut self, source: &[u8]) -> Result<()> {
        Source::new("source", source, Format::Bytes).read::<V>(&mut self.frame)?;
        self.code.wiring().receive(&self.frame, 0, &mut self.block);
        self.block.transform::<V>();
        Ok(())
    }
}
