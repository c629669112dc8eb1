//! Decoders. A frame goes from soft values through a kernel to a check, and out as bits.

mod arithmetic;
mod batch;
mod checks;
mod confidence;
mod coset;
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
mod report;
mod sc;
mod search;
mod sieve;
mod soft;
mod source;

use batch::Batch;
pub use batch::Frames;
pub(crate) use checks::{OuterCheck, Test};
use confidence::Certainty;
use coset::Coset;
use erasure::Erasures;
use ladder::Ladder;
pub use options::{Arithmetic, DecoderBuilder, Input, MAX_LIST_BELIEFS};
pub use paths::Path;
use reader::Reader;
pub use report::{Check, Failure, Report};
use search::{HasNan, Offer, Problem, Search, Start};
use sieve::Sieve;
use soft::Loader;
pub(crate) use soft::Soft;
pub use soft::{SoftType, SoftValue};

use crate::bits::{Bits, Format, Sink};
use crate::error::check_length;
use crate::{Code, Error, Result};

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
    failure: Option<Failure>,
}

/// What the paths in the kernels' memory are about.
#[derive(Clone, Copy)]
enum Decoded {
    Nothing,
    Frame,
    /// The last of a frame's segments.
    Segment,
    Source {
        crc: u32,
    },
}

impl Decoded {
    /// The transform of its frozen values.
    fn offset<'a>(self, code: &'a Code, coset: &'a Coset) -> Option<&'a Bits> {
        match self {
            Self::Source { .. } => Some(&coset.offset),
            _ => code.block().offset.as_ref(),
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

    fn from_parts(
        code: Code,
        loader: Loader,
        ladder: Ladder,
        certainty: Option<Certainty>,
    ) -> Result<Self> {
        let coset = Coset::new(&code, ladder.back_end)?;
        let search = Search::new(&code, coset.free(), loader, ladder)?;
        Ok(Self {
            certainty,
            sieve: Sieve::new(&code, search.ladder.list_size)?,
            reader: Reader::new(&code, search.back_end)?,
            batch: Batch::new(&code, &search)?,
            coset,
            erasures: Erasures::new(&code)?,
            decoded: Decoded::Nothing,
            failure: None,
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

    /// Whether it tries SC and shorter lists first.
    pub fn is_adaptive(&self) -> bool {
        self.search.ladder.adaptive
    }

    /// Why the last call for a single frame or source gave [`Check::Failed`].
    pub fn failure(&self) -> Option<Failure> {
        self.failure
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
        Ok(self.code.framing().rnti_of_mask(self.reader.mask).filter(|_| check.passed()))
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
        let start = Start::Whole(self.search.ladder.first(test.checks(&self.code)));
        self.coset.disclose(&self.code, 0, &mut self.search);
        let failure = self.decode_frame(soft, start, test);
        let check = self.conclude("soft", soft, failure)?;
        self.reader.write_message(sink);
        Ok(check)
    }

    /// Ends a call for a single frame or source.
    fn conclude(
        &mut self,
        name: &'static str,
        soft: Soft,
        failure: Option<Failure>,
    ) -> Result<Check> {
        self.failure = self.search.loader.judge(soft, failure);
        match (self.failure, &mut self.certainty) {
            (Some(Failure::NotANumber), _) => return Err(soft.nan_error(name)),
            (Some(Failure::HardBits), Some(certainty)) => _ = certainty.judge(self.failure),
            _ => {}
        }
        Ok(Check::of(self.failure.is_none()))
    }

    /// Leaves the best guess in the reader, unless the frame has a NaN.
    fn decode_frame(&mut self, soft: Soft, start: Start, test: Test) -> Option<Failure> {
        self.decoded = Decoded::Nothing;
        let Ok(failure) = self.search_segments(soft, start, test) else {
            return Some(Failure::NotANumber);
        };
        let is_whole = self.code.framing().segments == 1;
        self.decoded = if is_whole { Decoded::Frame } else { Decoded::Segment };
        let failure = failure.or_else(|| self.yield_to_another_rnti().then_some(Failure::Check));
        self.certainty.as_mut().map_or(failure, |certainty| certainty.judge(failure))
    }

    fn search_segments(
        &mut self,
        soft: Soft,
        start: Start,
        mut test: Test,
    ) -> std::result::Result<Option<Failure>, HasNan> {
        let Self { code, search, reader, sieve, coset, certainty, .. } = self;
        let (framing, segment_n) = (code.framing(), code.segment_n());
        let left_over = soft.part(segment_n * framing.segments, code.n() % framing.segments);
        if left_over.has_nan() && !search.loader.nan_is_unknown {
            return Err(HasNan);
        }
        sieve.weave_if_wanted(code, reader, &mut search.codeword);
        let checks = test.checks(code);
        let (free, offset) = (coset.free(), code.block().offset.as_ref());
        let mut failure = None;
        for segment in 0..framing.segments {
            let part = soft.part(segment * segment_n, segment_n);
            let problem =
                Problem { code, soft: part, free, offset, checks, sieve: Some(sieve), start };
            let found = search.run(problem, &mut |x, offer| {
                let mask = reader.read(code, x, segment);
                test.takes(code, mask, reader.framer.crc_mask)
                    && match &mut test {
                        Test::Outer(check) if offer == Offer::ToChoose => {
                            reader.resend(code, x);
                            check(reader.frame_bytes())
                        }
                        _ => true,
                    }
            })?;
            if found.is_some() {
                reader.read(code, &search.codeword, segment);
                failure = found;
            }
            if let Some(certainty) = certainty {
                certainty.add_segment(code, search, segment);
            }
        }
        sieve.is_wanted = failure.is_some() || search.rank > 0 || certainty.is_some();
        Ok(failure)
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Decoder");
        fields.field("code", &self.code).field("list_size", &self.list_size());
        fields.finish_non_exhaustive()
    }
}
