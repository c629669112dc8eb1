//! Decoders. A frame goes from soft values through a kernel to a check, and out as bits.

mod arithmetic;
mod batch;
mod confidence;
mod erasure;
mod integer_list;
mod ladder;
mod list;
mod odds;
mod options;
mod paths;
mod plan;
mod reader;
pub mod reference;
mod sc;
mod search;
mod sieve;
mod soft;
mod source;

use batch::Batch;
use confidence::Certainty;
use erasure::Erasures;
use ladder::Checks;
pub use options::{Arithmetic, DecoderBuilder, Input, MAX_LIST_BELIEFS};
use paths::Decoded;
pub use paths::Path;
use reader::Reader;
use search::{HasNan, Offer, Problem, Search, Start};
use sieve::Sieve;
pub(crate) use soft::Soft;
use source::Coset;

use crate::bits::{Format, Sink};
use crate::error::check_length;
use crate::{Code, Error, Result};

/// Whether a decoded frame can be trusted. Either way the best guess is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Check {
    /// The frame passed its checks, or has none.
    Passed,
    /// No path passed, or the frame is silent or less sure than the decoder demands.
    Failed,
}

impl Check {
    /// Whether this is [`Passed`](Self::Passed).
    pub fn passed(self) -> bool {
        self == Self::Passed
    }

    fn of(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

/// Decodes frames of one code. Once built it allocates nothing.
///
/// ```
/// use polarfec::{Check, Code, Crc, Decoder, Encoder};
///
/// let code = Code::builder(128, 40).crc(Crc::CRC16).build()?;
/// let (message, mut codeword) = ([1; 40], [0; 128]);
/// Encoder::new(&code)?.encode(&message, &mut codeword)?;
///
/// let mut soft = codeword.map(|bit| if bit == 0 { 0.3 } else { -0.3 });
/// soft[17] = -soft[17];
/// let mut decoded = [0; 40];
/// assert_eq!(Decoder::new(&code)?.decode(&soft, &mut decoded)?, Check::Passed);
/// assert_eq!(decoded, message);
/// # Ok::<(), polarfec::Error>(())
/// ```
pub struct Decoder {
    code: Code,
    search: Search,
    reader: Reader,
    sieve: Sieve,
    batch: Batch,
    coset: Coset,
    erasures: Erasures,
    certainty: Option<Certainty>,
    decoded: Decoded,
}

/// A caller's check of a codeword.
pub(crate) type OuterCheck<'a> = &'a mut dyn FnMut(&[u8]) -> bool;

/// What a path must pass.
pub(crate) enum Test<'a> {
    /// The CRC, under the decoder's own mask.
    Crc,
    /// The CRC under any of these RNTIs.
    Rntis(&'a [u16]),
    /// The CRC, and then the caller's check of the codeword.
    Outer(OuterCheck<'a>),
}

impl Test<'_> {
    fn checks(&self, code: &Code) -> Checks {
        let crc = Checks::crc(code.framing().crc_width());
        match self {
            Self::Crc => crc,
            Self::Rntis(rntis) => {
                let tries = rntis.len().clamp(1, 1 << 16) as f64;
                Checks { crc_bits: crc.crc_bits - tries.log2(), ..crc }
            }
            Self::Outer(_) => Checks { has_outer: true, ..crc },
        }
    }
}

impl Decoder {
    /// A decoder with the default settings of [`DecoderBuilder`].
    ///
    /// # Errors
    ///
    /// As [`DecoderBuilder::build`].
    pub fn new(code: &Code) -> Result<Self> {
        Self::builder(code).build()
    }

    /// Starts a decoder for `code`.
    pub fn builder(code: &Code) -> DecoderBuilder {
        DecoderBuilder::new(code)
    }

    fn from_parts(code: Code, search: Search, certainty: Option<Certainty>) -> Result<Self> {
        Ok(Self {
            certainty,
            sieve: Sieve::new(&code, search.ladder.list_size)?,
            reader: Reader::new(&code, search.back_end)?,
            batch: Batch::new(&code, &search)?,
            coset: Coset::new(&code)?,
            erasures: Erasures::new(&code)?,
            decoded: Decoded::Nothing,
            search,
            code,
        })
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The largest number of paths that it keeps.
    pub fn list_size(&self) -> usize {
        self.search.ladder.list_size
    }

    /// Sets the RNTI that masks the CRC of a 5G DCI code. It starts as 0.
    ///
    /// # Errors
    ///
    /// For any other code.
    pub fn set_rnti(&mut self, rnti: u16) -> Result<()> {
        self.reader.framer.crc_mask = self.code.framing().rnti_mask(rnti)?;
        Ok(())
    }

    /// Decodes `n` soft values into `k` message bits, a byte for each bit.
    ///
    /// The message is that of the likeliest path that passes the CRC, or else of the likeliest.
    ///
    /// # Errors
    ///
    /// If a length is wrong, or a soft value is NaN.
    pub fn decode(&mut self, soft: &[f32], message: &mut [u8]) -> Result<Check> {
        self.decode_as(Format::Bytes, Soft::floats(soft), message, Test::Crc)
    }

    /// Like [`decode`](Self::decode), with eight bits to a byte and the first in the highest place.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn decode_packed(&mut self, soft: &[f32], message: &mut [u8]) -> Result<Check> {
        self.decode_as(Format::Packed, Soft::floats(soft), message, Test::Crc)
    }

    /// Like [`decode`](Self::decode), where a path must also pass the caller's `check`. That gets
    /// the `n` codeword bits of each path that passes the CRC, likeliest first, until it says yes.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode), and for a 5G code of two segments.
    pub fn decode_checked(
        &mut self,
        soft: &[f32],
        message: &mut [u8],
        mut check: impl FnMut(&[u8]) -> bool,
    ) -> Result<Check> {
        self.decode_as(Format::Bytes, Soft::floats(soft), message, Test::Outer(&mut check))
    }

    /// Decodes a 5G DCI frame once, and returns the RNTI of the likeliest path that passes the CRC
    /// under any of `rntis`. Each further RNTI is a further chance for noise to pass.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode), and for any other code.
    pub fn decode_blind(
        &mut self,
        soft: &[f32],
        message: &mut [u8],
        rntis: &[u16],
    ) -> Result<Option<u16>> {
        self.search_rntis(Soft::floats(soft), message, rntis)
    }

    pub(crate) fn search_rntis(
        &mut self,
        soft: Soft,
        message: &mut [u8],
        rntis: &[u16],
    ) -> Result<Option<u16>> {
        self.code.framing().rnti_mask(0)?;
        let check = self.decode_as(Format::Bytes, soft, message, Test::Rntis(rntis))?;
        let mask = self.reader.read(&self.code, &self.search.codeword, 0);
        Ok(self.code.framing().rnti_of_mask(mask).filter(|_| check.passed()))
    }

    pub(crate) fn decode_as(
        &mut self,
        format: Format,
        soft: Soft,
        message: &mut [u8],
        test: Test,
    ) -> Result<Check> {
        if matches!(test, Test::Outer(_)) && self.code.framing().segments > 1 {
            return Err(Error::Unsupported("the two segments of this code have no common list"));
        }
        check_length("soft", soft.len(), self.code.n())?;
        let sink = Sink::new("message", message, format, self.code.k())?;
        self.decode_frame(soft, None, test, sink)
    }

    /// Without a `start` it goes up the whole ladder.
    fn decode_frame(
        &mut self,
        soft: Soft,
        start: Option<Start>,
        mut test: Test,
        sink: Sink,
    ) -> Result<Check> {
        self.decoded = Decoded::Nothing;
        self.coset.disclose(&self.code, 0, &mut self.search.plan);
        let Self { code, search, reader, sieve, certainty, .. } = self;
        let (framing, segment_n) = (code.framing(), code.segment_n());
        if soft.part(segment_n * framing.segments, code.n() % framing.segments).has_nan() {
            return Err(soft.nan_error("soft"));
        }
        sieve.weave_if_wanted(code, reader, &mut search.codeword);
        let checks = test.checks(code);
        let start = start.unwrap_or(Start::At(search.ladder.first(checks)));
        let (free, offset) = (&code.block().free, code.block().offset.as_ref());
        let mut passed = true;
        for segment in 0..framing.segments {
            let part = soft.part(segment * segment_n, segment_n);
            let problem =
                Problem { code, soft: part, free, offset, checks, sieve: Some(sieve), start };
            let check = search.run(problem, &mut |x, offer| {
                let mask = reader.read(code, x, segment);
                match &mut test {
                    Test::Rntis(rntis) => {
                        framing.rnti_of_mask(mask).is_some_and(|rnti| rntis.contains(&rnti))
                    }
                    _ if mask != reader.framer.crc_mask => false,
                    Test::Outer(check) if offer == Offer::ToChoose => {
                        reader.resend(code, x);
                        check(reader.frame_bytes())
                    }
                    _ => true,
                }
            });
            if !check.map_err(|HasNan| soft.nan_error("soft"))?.passed() {
                reader.read(code, &search.codeword, segment);
                passed = false;
            }
            if let Some(certainty) = certainty {
                certainty.add_segment(code, search, segment);
            }
        }
        sieve.is_wanted = !passed || search.rank > 0 || certainty.is_some();
        self.decoded = if framing.segments == 1 { Decoded::Frame } else { Decoded::Segment };
        let check = Check::of(passed & !self.yield_to_another_rnti());
        self.reader.write_message(sink);
        Ok(self.certainty.as_mut().map_or(check, |certainty| certainty.judge(check)))
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Decoder");
        fields.field("code", &self.code).field("list_size", &self.list_size());
        fields.finish_non_exhaustive()
    }
}
