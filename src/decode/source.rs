//! Source coding: the syndrome is the frozen values of this one frame.

use super::checks::Checks;
use super::search::{Offer, Problem, Start};
use super::soft::Soft;
use super::{Check, Decoded, Decoder, Failure, OuterCheck};
use crate::Result;
use crate::bits::{Format, Sink, Source, check_bits};
use crate::error::check_length;
use crate::simd::vectorized;

impl Decoder {
    /// Recovers `n` source bits from their syndrome, which
    /// [`Encoder::compress`](crate::Encoder::compress) made, and a soft value about each.
    ///
    /// With no side information, give every position the source's prior.
    ///
    /// # Errors
    ///
    /// If a length is wrong, a byte is neither 0 nor 1, a value is NaN, or the code is a 5G or a
    /// PAC code.
    pub fn decompress(
        &mut self,
        side: &[f32],
        syndrome: &[u8],
        source: &mut [u8],
    ) -> Result<Check> {
        self.recover(Soft::floats(side), syndrome, &[], source, None)
    }

    /// Like [`decompress`](Self::decompress), knowing also the bits from
    /// [`Encoder::disclose`](crate::Encoder::disclose). This is how a failed frame is tried again.
    ///
    /// An [adaptive](crate::DecoderBuilder::adaptive) decoder, as the default one is, stops each list
    /// where it has lost the right path. So a round that cannot succeed costs little.
    ///
    /// # Errors
    ///
    /// As [`decompress`](Self::decompress), and if more bits are disclosed than are unfrozen.
    pub fn decompress_disclosed(
        &mut self,
        side: &[f32],
        syndrome: &[u8],
        disclosed: &[u8],
        source: &mut [u8],
    ) -> Result<Check> {
        self.recover(Soft::floats(side), syndrome, disclosed, source, None)
    }

    /// Like [`decompress_disclosed`](Self::decompress_disclosed), where a path must also pass the
    /// caller's `check`, as in [`decode_checked`](Self::decode_checked). `disclosed` may be empty.
    ///
    /// # Errors
    ///
    /// As [`decompress_disclosed`](Self::decompress_disclosed).
    pub fn decompress_checked(
        &mut self,
        side: &[f32],
        syndrome: &[u8],
        disclosed: &[u8],
        source: &mut [u8],
        mut check: impl FnMut(&[u8]) -> bool,
    ) -> Result<Check> {
        self.recover(Soft::floats(side), syndrome, disclosed, source, Some(&mut check))
    }

    pub(crate) fn recover(
        &mut self,
        soft: Soft,
        syndrome: &[u8],
        disclosed: &[u8],
        source: &mut [u8],
        mut outer: Option<OuterCheck>,
    ) -> Result<Check> {
        self.code.check_disclosure(disclosed.len())?;
        check_length("side", soft.len(), self.code.n())?;
        let sink = Sink::new("source", source, Format::Bytes, self.code.n())?;
        let crc = self.take_syndrome(syndrome, disclosed)?;
        let Self { code, search, reader, coset, certainty, .. } = self;
        let checks =
            Checks { has_outer: outer.is_some(), ..Checks::crc(code.framing().crc_width()) };
        let free = coset.free();
        let (offset, start) = (Some(&coset.offset), Start::Whole(search.ladder.first(checks)));
        let found = search.run(
            Problem { code, soft, free, offset, checks, sieve: None, start },
            &mut |x, offer| {
                reader.resend(code, x);
                let outer = outer.as_mut().filter(|_| offer == Offer::ToChoose);
                reader.source_crc(code) == crc
                    && outer.is_none_or(|check| check(reader.frame_bytes()))
            },
        );
        let Ok(mut failure) = found else {
            return self.conclude("side", soft, Some(Failure::NotANumber));
        };
        reader.resend(code, &search.codeword);
        reader.write_frame(sink);
        self.decoded = Decoded::Source { crc };
        if let Some(certainty) = certainty {
            certainty.add_segment(code, search, 0);
            failure = certainty.judge(failure);
        }
        self.conclude("side", soft, failure)
    }

    /// Sets up the coset and the plan, and returns the source's CRC.
    fn take_syndrome(&mut self, syndrome: &[u8], disclosed: &[u8]) -> Result<u32> {
        let (block, coset) = (self.code.block(), &mut self.coset);
        check_bits("disclosed", disclosed)?;
        vectorized!(self.search.back_end, |V| {
            Source::new("syndrome", syndrome, Format::Bytes).read::<V>(&mut coset.syndrome)?;
            coset.offset.deposit::<V>(&coset.syndrome, &block.frozen);
            for (&position, &bit) in block.weakest_first.iter().zip(disclosed) {
                coset.offset.set(position as usize, bit == 1);
            }
            coset.offset.transform::<V>();
            Ok(())
        })?;
        self.decoded = Decoded::Nothing;
        coset.disclose(&self.code, disclosed.len(), &mut self.search);
        let width = self.code.framing().crc_width();
        Ok(coset.syndrome.field(coset.syndrome.len() - width, width) as u32)
    }
}
