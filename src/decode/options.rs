//! How to decode.

use super::Decoder;
use super::confidence::Certainty;
use super::ladder::Ladder;
use super::soft::Loader;
use crate::code::Precoder;
use crate::error::{check_code_length, check_limit};
use crate::names::named;
use crate::{BackEnd, Code, Error, MAX_LIST_SIZE, Result};

/// What soft values mean. In each, 0 is "unknown", an infinity is "certain" and a NaN fails its frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Input {
    /// Proportional to LLRs, on any scale. Each frame's scale is found anew.
    #[default]
    Soft,
    /// True log-likelihood ratios, ln P(0)/P(1).
    Llr,
    /// θ = P(0) − P(1). Values beyond ±1 count as ±1. In integers, the largest is 1.
    Theta,
}

named!(Input, "input", { Soft => "soft", Llr => "llr", Theta => "theta", });

/// How beliefs are combined.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Arithmetic {
    /// Exactly, on θ.
    #[default]
    Theta,
    /// By the min-sum approximation: faster for SC and on bytes, with more errors.
    MinSum,
}

named!(Arithmetic, "arithmetic", { Theta => "theta", MinSum => "min-sum", });

/// The longest list of a decoder that is given none, for a code with a CRC.
const DEFAULT_LIST: usize = 32;

/// Describes a [`Decoder`].
#[derive(Debug, Clone)]
#[must_use]
pub struct DecoderBuilder {
    pub(crate) code: Code,
    list_size: Option<usize>,
    adaptive: bool,
    input: Input,
    pub(crate) arithmetic: Arithmetic,
    positive_is_one: bool,
    confidence: bool,
    extrinsic: bool,
    min_confidence: f64,
    min_evidence: f64,
    pub(crate) back_end: Option<BackEnd>,
}

impl DecoderBuilder {
    pub(super) fn new(code: &Code) -> Self {
        Self {
            code: code.clone(),
            list_size: None,
            adaptive: false,
            input: Input::Soft,
            arithmetic: Arithmetic::Theta,
            positive_is_one: false,
            confidence: false,
            extrinsic: false,
            min_confidence: 0.0,
            min_evidence: 0.0,
            back_end: None,
        }
    }

    /// The number of paths, from 1, which is SC, to [`MAX_LIST_SIZE`].
    ///
    /// Without it, a code with a CRC gets an [adaptive](Self::adaptive) decoder of up to 32 paths, which
    /// noise passes no more often than a list of 8. Any other code gets SC.
    pub fn list_size(self, list_size: usize) -> Self {
        Self { list_size: Some(list_size), ..self }
    }

    /// Tries SC first, and lists of 8, 32, 128, … up to the list size only while it is unsure and
    /// the frame does not look like noise. It needs no CRC, but is quickest with one of 16 bits or more.
    ///
    /// Min-sum knows only whether the check fails. Where nothing is checked, it uses the whole list.
    pub fn adaptive(self, adaptive: bool) -> Self {
        Self { adaptive, ..self }
    }

    /// What the soft values mean.
    pub fn input(self, input: Input) -> Self {
        Self { input, ..self }
    }

    /// How beliefs are combined.
    pub fn arithmetic(self, arithmetic: Arithmetic) -> Self {
        Self { arithmetic, ..self }
    }

    /// Takes GNU Radio's sign, where a positive value means 1. Otherwise it means 0.
    pub fn positive_is_one(self, positive_is_one: bool) -> Self {
        Self { positive_is_one, ..self }
    }

    /// Makes [`Decoder::confidence`], [`Decoder::evidence`] and [`Decoder::soft_output`] available
    /// after each frame. They are exact for true LLRs.
    pub fn confidence(self, confidence: bool) -> Self {
        Self { confidence, ..self }
    }

    /// Leaves each bit's own input out of its soft output, as an iterating receiver needs it. It
    /// switches [`confidence`](Self::confidence) on.
    pub fn extrinsic(self, extrinsic: bool) -> Self {
        Self { extrinsic, ..self }
    }

    /// Fails a frame whose confidence is below this probability. Unless it is 0, it switches
    /// [`confidence`](Self::confidence) on.
    pub fn min_confidence(self, min_confidence: f64) -> Self {
        Self { min_confidence, ..self }
    }

    /// Fails a frame whose evidence is below this many bits. Unless it is 0, which sets no limit, it
    /// switches [`confidence`](Self::confidence) on.
    pub fn min_evidence(self, min_evidence: f64) -> Self {
        Self { min_evidence, ..self }
    }

    /// Runs on this instruction set rather than on [`BackEnd::chosen`].
    pub fn back_end(self, back_end: BackEnd) -> Self {
        Self { back_end: Some(back_end), ..self }
    }

    /// Fails unless a code of length `n` can have a list of `list_size`. It needs no code, whose
    /// design may take long.
    ///
    /// # Errors
    ///
    /// If either is out of range, or list size times block length is above [`MAX_LIST_BELIEFS`].
    pub fn check_size(n: usize, list_size: usize) -> Result<()> {
        check_code_length(n)?;
        check_limit("list_size", list_size, MAX_LIST_SIZE)?;
        if list_size == 0 {
            let reason = format!("is 0, but must be 1 to {MAX_LIST_SIZE}");
            return Err(Error::invalid("list_size", reason));
        }
        let beliefs = list_size.saturating_mul(n.next_power_of_two());
        check_limit("list_size times n", beliefs, MAX_LIST_BELIEFS)
    }

    /// Fails unless the settings describe a decoder, without building it.
    ///
    /// # Errors
    ///
    /// As [`check_size`](Self::check_size), and if min-sum is given θ as input or asked for confidence.
    pub fn check(&self) -> Result<()> {
        self.ladder().map(drop)
    }

    /// Builds the decoder, with all the memory that it will need.
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check), and if memory runs out.
    pub fn build(self) -> Result<Decoder> {
        let ladder = self.ladder()?;
        let Self { code, input, arithmetic, positive_is_one, min_evidence, extrinsic, .. } = self;
        let loader = Loader { input, arithmetic, positive_is_one, ..Loader::default() };
        let min_evidence = (min_evidence != 0.0).then_some(min_evidence);
        let certainty = || Certainty::new(&code, ladder.min_confidence, min_evidence, extrinsic);
        let certainty = ladder.confidence.then(certainty).transpose()?;
        Decoder::from_parts(code, loader, ladder, certainty)
    }

    fn ladder(&self) -> Result<Ladder> {
        let Self { input, arithmetic, min_confidence, min_evidence, .. } = *self;
        let is_default = self.list_size.is_none() && self.code.crc().is_some();
        let list_size = self.list_size.unwrap_or(if is_default { DEFAULT_LIST } else { 1 });
        Self::check_size(self.code.block().len(), list_size)?;
        if input == Input::Theta && arithmetic == Arithmetic::MinSum {
            return Err(Error::invalid("input", "is theta, but min-sum needs LLRs on some scale"));
        }
        if !(0.0..=1.0).contains(&min_confidence) {
            let reason = format!("is {min_confidence}, but must be a probability from 0 to 1");
            return Err(Error::invalid("min_confidence", reason));
        }
        if !min_evidence.is_finite() {
            let reason = format!("is {min_evidence}, but must be a finite number of bits");
            return Err(Error::invalid("min_evidence", reason));
        }
        let confidence =
            self.confidence || self.extrinsic || min_confidence != 0.0 || min_evidence != 0.0;
        let is_exact = arithmetic == Arithmetic::Theta;
        if confidence && !is_exact {
            let reason = "is min-sum, whose weights are no probabilities: confidence needs theta";
            return Err(Error::invalid("arithmetic", reason));
        }
        let back_end = self.back_end.map_or_else(BackEnd::chosen, Ok)?;
        let adaptive = self.adaptive || is_default;
        let skips_sc = is_default && !matches!(self.code.block().precoder, Precoder::None);
        Ok(Ladder {
            skips_sc,
            back_end,
            list_size,
            adaptive,
            is_default,
            is_exact,
            confidence,
            min_confidence,
        })
    }
}

/// The largest product of list size and block length. A decoder of that size takes 2.3 GB or more.
pub const MAX_LIST_BELIEFS: usize = 1 << 30;
