//! A decoder as plain values describe it, with one call for messages, sources and erasures.

use std::fmt;
use std::str::FromStr;

use crate::memory::filled;
use crate::{
    Arithmetic, Check, Code, Decoder, DecoderBuilder, Error, Failure, Frames, Input, Report,
    Result, SoftType,
};

/// Which decoder runs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Decoding {
    /// That of soft values.
    Soft(Arithmetic),
    /// That of erasures: only signs and zeros count, and a tie fails the frame.
    Erasure,
}

impl FromStr for Decoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text == "erasure" { Ok(Self::Erasure) } else { text.parse().map(Self::Soft) }
    }
}

impl fmt::Display for Decoding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Self::Soft(arithmetic) = self { arithmetic.fmt(f) } else { f.pad("erasure") }
    }
}

/// The settings of a [`DecoderBuilder`], under the same names.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs)]
pub struct ReceiverOptions {
    /// None leaves the choice to the builder.
    pub list_size: Option<usize>,
    pub adaptive: bool,
    pub arithmetic: Decoding,
    pub input: Input,
    pub positive_is_one: bool,
    pub confidence: bool,
    pub extrinsic: bool,
    pub min_confidence: f64,
    pub min_evidence: f64,
}

/// SC on true LLRs.
impl Default for ReceiverOptions {
    fn default() -> Self {
        Self {
            list_size: Some(1),
            adaptive: false,
            arithmetic: Decoding::Soft(Arithmetic::Theta),
            input: Input::Llr,
            positive_is_one: false,
            confidence: false,
            extrinsic: false,
            min_confidence: 0.0,
            min_evidence: 0.0,
        }
    }
}

impl ReceiverOptions {
    pub(super) fn sets_limits(&self) -> bool {
        self.min_confidence != 0.0 || self.min_evidence != 0.0
    }

    /// Fails if the erasure decoder is asked for a list or for confidence.
    pub fn builder(&self, code: &Code) -> Result<DecoderBuilder> {
        let mut builder = Decoder::builder(code)
            .input(self.input)
            .positive_is_one(self.positive_is_one)
            .confidence(self.confidence)
            .extrinsic(self.extrinsic)
            .min_confidence(self.min_confidence)
            .min_evidence(self.min_evidence);
        if let Some(list_size) = self.list_size {
            builder = builder.list_size(list_size);
        }
        match self.arithmetic {
            Decoding::Soft(arithmetic) if self.adaptive => {
                Ok(builder.arithmetic(arithmetic).adaptive(true))
            }
            Decoding::Soft(arithmetic) => Ok(builder.arithmetic(arithmetic)),
            _ if self.list_size > Some(1) || self.confidence || self.sets_limits() => {
                Err(Error::invalid("arithmetic", "is erasure, which has no list and no confidence"))
            }
            _ => Ok(builder.list_size(1)),
        }
    }
}

/// A decoder of soft values, of erasures or of sources.
pub struct Receiver {
    /// The decoder itself, for what else it can do and tell.
    pub decoder: Decoder,
    /// Room for one frame, for the calls that take no batch. Only the erasure decoder has `signs`.
    floats: Vec<f32>,
    signs: Vec<i8>,
}

impl Receiver {
    /// Fails as [`ReceiverOptions::builder`] and [`DecoderBuilder::build`] do.
    pub fn new(code: &Code, options: ReceiverOptions) -> Result<Self> {
        let decoder = options.builder(code)?.build()?;
        let signs = filled(if options.arithmetic == Decoding::Erasure { code.n() } else { 0 }, 0)?;
        Ok(Self { decoder, floats: filled(code.n(), 0.0)?, signs })
    }

    /// As [`Decoder::decode_frames`]. With `syndromes` it recovers sources in place of messages,
    /// and what each has beyond n − k bits is taken as disclosed.
    /// `llrs` gets the soft output, unless it is empty. A frame with a NaN becomes zeros. The outputs
    /// may have room to spare, and it returns the number of frames.
    pub fn receive(
        &mut self,
        (kind, soft): (SoftType, &[u8]),
        syndromes: Option<&[u8]>,
        decoded: &mut [u8],
        llrs: &mut [f32],
        reports: &mut [Report],
    ) -> Result<usize> {
        let (n, k) = (self.decoder.code().n(), self.decoder.code().k());
        let len = if syndromes.is_some() { n } else { k };
        let count = soft.len() / (n * kind.size());
        let (decoded, reports) = (&mut decoded[..count * len], &mut reports[..count]);
        let llrs = llrs.get_mut(..count * n).unwrap_or_default();
        if syndromes.is_none() && self.signs.is_empty() {
            let frames = Frames::from_bytes(kind, soft, decoded).watch_sign(true);
            let frames = if llrs.is_empty() { frames } else { frames.soft_output(llrs) };
            self.decoder.decode_frames(frames, reports)?;
        } else {
            let frames = soft.chunks(n * kind.size()).zip(decoded.chunks_mut(len));
            for (at, ((soft, decoded), report)) in frames.zip(&mut *reports).enumerate() {
                self.load(kind, soft);
                let syndrome =
                    syndromes.map(|all| &all[at * all.len() / count..][..all.len() / count]);
                let llrs = llrs.chunks_mut(n).nth(at).unwrap_or_default();
                *report = self.receive_one(syndrome, decoded, llrs)?;
            }
        }
        for (at, _) in (0..).zip(&*reports).filter(|x| x.1.failure == Some(Failure::NotANumber)) {
            decoded[at * len..][..len].fill(0);
            llrs.chunks_mut(n).nth(at).unwrap_or_default().fill(0.0);
        }
        Ok(count)
    }

    fn load(&mut self, kind: SoftType, soft: &[u8]) {
        for (float, bytes) in self.floats.iter_mut().zip(soft.chunks_exact(kind.size())) {
            *float = match *bytes {
                [a, b, c, d] => f32::from_ne_bytes([a, b, c, d]),
                [a, b] => i16::from_ne_bytes([a, b]).into(),
                _ if kind == SoftType::Int8 => (bytes[0] as i8).into(),
                _ => f32::from(bytes[0]) - 128.0,
            };
        }
        for (sign, &value) in self.signs.iter_mut().zip(&self.floats) {
            *sign = i8::from(value > 0.0) - i8::from(value < 0.0);
        }
    }

    fn receive_one(
        &mut self,
        syndrome: Option<&[u8]>,
        decoded: &mut [u8],
        llrs: &mut [f32],
    ) -> Result<Report> {
        let failed = |failure| Report { failure: Some(failure), ..Report::default() };
        if self.floats.iter().fold(false, |any, value| any | value.is_nan()) {
            return Ok(failed(Failure::NotANumber));
        }
        let check = match syndrome {
            Some(sent) => {
                let code = self.decoder.code();
                let (syndrome, disclosed) = sent.split_at(sent.len().min(code.n() - code.k()));
                self.decoder.decompress_disclosed(&self.floats, syndrome, disclosed, decoded)?
            }
            None => match self.decoder.decode_erasures(&self.signs, decoded) {
                Err(Error::Contradiction) => {
                    decoded.fill(0);
                    Check::Failed
                }
                other => other?,
            },
        };
        if !llrs.is_empty() {
            self.decoder.soft_output(llrs)?;
        }
        let (confidence, evidence) = (self.decoder.confidence().ok(), self.decoder.evidence().ok());
        let cause = self.decoder.failure().filter(|_| syndrome.is_some()).unwrap_or(Failure::Check);
        let report = if check.passed() { Report::default() } else { failed(cause) };
        Ok(Report { confidence, evidence, ..report })
    }
}
