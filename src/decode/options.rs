//! How to decode.

use super::Decoder;
use super::confidence::Certainty;
use super::ladder::Ladder;
use super::search::Search;
use super::soft::Loader;
use crate::error::check_limit;
use crate::{BackEnd, Code, Error, MAX_LIST_SIZE, Result};

/// What soft values mean. In each, 0 is "unknown", an infinity is "certain" and NaN is an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Input {
    /// Proportional to LLRs, on any scale. Each frame's scale is found anew.
    #[default]
    Soft,
    /// True log-likelihood ratios, ln P(0)/P(1).
    Llr,
    /// θ = P(0) − P(1). Values beyond ±1 count as ±1. As `i8`, 127 is 1.
    Theta,
}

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

/// Describes a [`Decoder`].
#[derive(Debug, Clone)]
#[must_use]
pub struct DecoderBuilder {
    pub(crate) code: Code,
    list_size: usize,
    adaptive: bool,
    input: Input,
    pub(crate) arithmetic: Arithmetic,
    positive_is_one: bool,
    confidence: bool,
    min_confidence: f64,
    min_evidence: f64,
    pub(crate) back_end: Option<BackEnd>,
}

impl DecoderBuilder {
    pub(super) fn new(code: &Code) -> Self {
        Self {
            code: code.clone(),
            list_size: if code.crc().is_some() { 8 } else { 1 },
            adaptive: false,
            input: Input::Soft,
            arithmetic: Arithmetic::Theta,
            positive_is_one: false,
            confidence: false,
            min_confidence: 0.0,
            min_evidence: 0.0,
            back_end: None,
        }
    }

    /// The number of paths, from 1, which is SC, to [`MAX_LIST_SIZE`]. It starts as 8 for a code
    /// with a CRC, else as 1.
    pub fn list_size(self, list_size: usize) -> Self {
        Self { list_size, ..self }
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

    /// Builds the decoder, with all the memory that it will need.
    ///
    /// # Errors
    ///
    /// If the list size is out of range, list size times block length is above
    /// [`MAX_LIST_BELIEFS`], min-sum is given θ as input or asked for confidence, or memory
    /// runs out.
    pub fn build(self) -> Result<Decoder> {
        let Self { code, list_size, adaptive, input, arithmetic, positive_is_one, .. } = self;
        let (min_confidence, min_evidence) = (self.min_confidence, self.min_evidence);
        check_limit("list_size", list_size, MAX_LIST_SIZE)?;
        if list_size == 0 {
            return Err(Error::invalid(
                "list_size",
                format!("is 0, but must be 1 to {MAX_LIST_SIZE}"),
            ));
        }
        check_limit(
            "list_size times n",
            list_size.saturating_mul(code.block().len()),
            MAX_LIST_BELIEFS,
        )?;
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
        let confidence = self.confidence || min_confidence != 0.0 || min_evidence != 0.0;
        let is_exact = arithmetic == Arithmetic::Theta;
        if confidence && !is_exact {
            let reason = "is min-sum, whose weights are no probabilities: confidence needs theta";
            return Err(Error::invalid("arithmetic", reason));
        }
        let back_end = self.back_end.map_or_else(BackEnd::chosen, Ok)?;
        let loader = Loader { input, arithmetic, positive_is_one };
        let ladder = Ladder { back_end, list_size, adaptive, is_exact, confidence, min_confidence };
        let search = Search::new(&code, loader, ladder)?;
        let min_evidence = (min_evidence != 0.0).then_some(min_evidence);
        let certainty = confidence.then(|| Certainty::new(&code, min_confidence, min_evidence));
        Decoder::from_parts(code, search, certainty.transpose()?)
    }
}

/// The largest product of list size and block length. A decoder of that size takes 2.3 GB or more.
pub const MAX_LIST_BELIEFS: usize = 1 << 30;
