//! The whole list, after a frame has been decoded.

use super::soft::Frame;
use super::{Check, Decoded, Decoder};
use crate::bits::{Format, Sink};
use crate::{Error, Result};

/// How much likelier than the chosen path the best must be for its RNTI to count. Lower odds lose
/// frames whose only errors are in the RNTI, and higher ones take more frames that are for others.
const RNTI_ODDS: f64 = 256.0;

/// One path of a decoder's list.
#[derive(Debug)]
pub struct Path<'a> {
    decoder: &'a Decoder,
    probability: f64,
    check: Check,
    rnti: Option<u16>,
}

impl Decoder {
    /// The number of paths that survived the last frame or source.
    ///
    /// It is 0 after a NaN, a batch or erasures, and for a 5G code of two segments. A decoder that
    /// was made adaptive has the list with which it stopped. The default one runs its list of 8 now,
    /// if SC was enough for the frame.
    pub fn path_count(&mut self) -> usize {
        let Self { code, search, coset, decoded, .. } = self;
        if let Decoded::Nothing | Decoded::Segment = decoded {
            return 0;
        }
        search.widen(code, coset.free(), decoded.offset(code, coset));
        search.paths()
    }

    /// The number of paths with which the last frame or source ended, as a measure of the work that it took.
    pub fn last_list_size(&self) -> usize {
        if let Decoded::Nothing | Decoded::Segment = self.decoded { 0 } else { self.search.paths() }
    }

    /// A surviving path, where `rank` 0 is the likeliest.
    ///
    /// ```
    /// use polarfec::{Code, Decoder, Input};
    ///
    /// let code = Code::builder(2, 1).build()?;
    /// let mut decoder = Decoder::builder(&code).list_size(2).input(Input::Theta).build()?;
    /// let _ = decoder.decode(&[0.5, 0.5], &mut [0])?;
    /// assert!((decoder.path(0)?.probability() - 0.9).abs() < 1e-4);
    /// # Ok::<(), polarfec::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless `rank` is below [`path_count`](Self::path_count).
    pub fn path(&mut self, rank: usize) -> Result<Path<'_>> {
        match self.path_count().checked_sub(1) {
            Some(last) => crate::error::check_limit("rank", rank, last)?,
            None => {
                return Err(Error::Unsupported("no list: the last call decoded no single block"));
            }
        }
        let Self { code, search, reader, coset, decoded, .. } = self;
        search.finish();
        search.select(rank, decoded.offset(code, coset));
        reader.resend(code, &search.codeword);
        let mask = reader.read(code, &search.codeword, 0);
        let matches = match *decoded {
            Decoded::Source { crc } => reader.source_crc(code) == crc,
            _ => mask == reader.framer.crc_mask,
        };
        let is_heard = search.frame == Frame::Usable || code.crc().is_none();
        let rnti = code.framing().rnti_of_mask(mask).filter(|_| is_heard);
        let (probability, check) = (search.probability(rank), Check::of(matches && is_heard));
        Ok(Path { decoder: self, probability, check, rnti })
    }

    /// The list of a DCI frame also holds its payload with a few CRC bits changed, and those paths
    /// pass under RNTIs that the frame is not for. So the chosen path gives way to the best one if
    /// that has an RNTI and is far likelier.
    #[inline]
    pub(super) fn yield_to_another_rnti(&mut self) -> bool {
        let (rank, search) = (self.search.rank, &self.search);
        if rank == 0
            || !self.code.framing().has_rnti
            || search.probability(0) < RNTI_ODDS * search.probability(rank)
        {
            return false;
        }
        let yields = self.path(0).is_ok_and(|best| best.rnti.is_some());
        if !yields {
            self.search.select(rank, None);
            self.reader.read(&self.code, &self.search.codeword, 0);
        }
        yields
    }
}

impl Path<'_> {
    /// Its probability, given that the list holds the word that was sent, and before any check.
    ///
    /// With θ arithmetic on true LLRs or θ this is exact, but for rounding in the fourth digit.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// Whether it passes the CRC.
    pub fn check(&self) -> Check {
        self.check
    }

    /// For a 5G DCI code, the RNTI under which it passes the CRC.
    ///
    /// Only 8 bits of the CRC are left to check, so 1 frame of noise in 256 has one.
    pub fn rnti(&self) -> Option<u16> {
        self.rnti
    }

    /// Writes its `k` message bits.
    ///
    /// # Errors
    ///
    /// If the length is wrong.
    pub fn message(&self, message: &mut [u8]) -> Result<()> {
        let sink = Sink::new("message", message, Format::Bytes, self.decoder.code.k())?;
        self.decoder.reader.write_message(sink);
        Ok(())
    }

    /// Writes its `n` codeword bits, which after decompressing are the source.
    ///
    /// # Errors
    ///
    /// If the length is wrong.
    pub fn codeword(&self, codeword: &mut [u8]) -> Result<()> {
        let sink = Sink::new("codeword", codeword, Format::Bytes, self.decoder.code.n())?;
        self.decoder.reader.write_frame(sink);
        Ok(())
    }
}
