//! How sure the decoder is of a frame, and of each of its bits.

use super::search::Search;
use super::{Decoded, Decoder, Failure};
use crate::bits::Bits;
use crate::error::check_length;
use crate::simd::FloatMode;
use crate::{Code, Error, Result, memory};

/// The least probability that a soft output gives a bit, which keeps LLRs within about ±60.
const LEAST_PROBABILITY: f32 = 1e-26;

/// The odds of the last frame, over all its segments.
pub(super) struct Certainty {
    min_confidence: f64,
    min_evidence: Option<f64>,
    is_extrinsic: bool,
    confidence: f64,
    evidence: f64,
    /// For each position of a block, the probabilities of 0 and of 1.
    posteriors: Vec<[f32; 2]>,
    word: Bits,
    /// The only path, if there was just one. It is kept, as reading the paths may run a longer list.
    single: Bits,
    is_single: bool,
    /// The soft output of a first segment, whose list the second one overwrites.
    first_llrs: Vec<f32>,
}

impl Certainty {
    pub(super) fn new(
        code: &Code,
        min_confidence: f64,
        min_evidence: Option<f64>,
        is_extrinsic: bool,
    ) -> Result<Self> {
        let earlier = (code.framing().segments - 1) * code.segment_n();
        Ok(Self {
            min_confidence,
            min_evidence,
            is_extrinsic,
            single: Bits::zeros(code.block().len())?,
            is_single: false,
            confidence: 0.0,
            evidence: 0.0,
            posteriors: memory::filled(code.block().len(), [0.0; 2])?,
            word: Bits::zeros(code.block().len())?,
            first_llrs: memory::filled(earlier, 0.0)?,
        })
    }

    /// Takes in the segment that `search` has just decoded.
    pub(super) fn add_segment(&mut self, code: &Code, search: &Search, segment: usize) {
        if segment == 0 {
            (self.confidence, self.evidence) = (1.0, 0.0);
        }
        self.confidence *= search.odds.confidence();
        self.evidence += search.odds.evidence();
        self.is_single = search.paths() == 1;
        if self.is_single {
            self.single.words_mut().copy_from_slice(search.codeword.words());
        }
        if segment + 1 < code.framing().segments {
            let mut llrs = std::mem::take(&mut self.first_llrs);
            self.write_llrs(code, search, code.block().offset.as_ref(), &mut llrs);
            self.first_llrs = llrs;
        }
    }

    /// Ends a frame whose checks gave `failure`, and fails it if it is not sure enough.
    pub(super) fn judge(&mut self, failure: Option<Failure>) -> Option<Failure> {
        if failure.is_some() {
            self.confidence = 0.0;
        }
        let is_evident = self.min_evidence.is_none_or(|least| self.evidence >= least);
        let is_sure = self.confidence >= self.min_confidence && is_evident;
        failure.or((!is_sure).then_some(Failure::Unsure))
    }

    /// Each path that passes votes with its probability, and the dropped ones vote as the input did.
    fn write_llrs(
        &mut self,
        code: &Code,
        search: &Search,
        offset: Option<&Bits>,
        llrs: &mut [f32],
    ) {
        let _mode = FloatMode::standard();
        let dropped = search.odds.dropped() as f32 / 2.0;
        // Twice the input's probability of each bit. An extrinsic vote is divided by it.
        let priors = |theta: f32| [1.0 + theta, 1.0 - theta];
        for (posterior, &theta) in self.posteriors.iter_mut().zip(search.thetas()) {
            *posterior =
                if self.is_extrinsic { [0.0; 2] } else { priors(theta).map(|p| dropped * p) };
        }
        for (rank, probability) in search.odds.paths() {
            if self.is_single {
                self.word.words_mut().copy_from_slice(self.single.words());
                self.word.add_offset(offset);
            } else {
                search.path_without_offset(rank, &mut self.word);
            }
            for (posteriors, word) in self.posteriors.chunks_mut(64).zip(self.word.words()) {
                for (bit, posterior) in posteriors.iter_mut().enumerate() {
                    posterior[(word >> bit & 1) as usize] += probability as f32;
                }
            }
        }
        if self.is_extrinsic {
            for (votes, &theta) in self.posteriors.iter_mut().zip(search.thetas()) {
                *votes =
                    [0, 1].map(|bit| dropped + votes[bit] / priors(theta)[bit].max(f32::EPSILON));
            }
        }
        for (index, llr) in llrs.iter_mut().enumerate() {
            let position = code.wiring().position(index, self.posteriors.len());
            let [zero, one] = self.posteriors[position].map(|p| p.max(LEAST_PROBABILITY));
            let is_flipped = offset.is_some_and(|offset| offset.get(position));
            *llr =
                if is_flipped == search.loader.positive_is_one { zero / one } else { one / zero }
                    .ln();
        }
    }
}

impl Decoder {
    /// The probability that the message or source of the last frame is right, given that a codeword
    /// was sent. It is 0 if no path passed the checks.
    ///
    /// ```
    /// use polarfec::{Code, Decoder, Input};
    ///
    /// let code = Code::builder(2, 1).build()?;
    /// let mut decoder = Decoder::builder(&code).input(Input::Theta).confidence(true).build()?;
    /// let _ = decoder.decode(&[0.5, 0.5], &mut [0])?;
    /// assert!((decoder.confidence()? - 0.9).abs() < 1e-4);
    /// # Ok::<(), polarfec::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless the decoder was built with [`confidence`](super::DecoderBuilder::confidence), and its
    /// last call decoded one frame or source from soft values.
    pub fn confidence(&self) -> Result<f64> {
        Ok(current(self.certainty.as_ref(), self.decoded)?.confidence)
    }

    /// In bits, how much likelier it is that the last frame was a codeword than that it was noise.
    /// Noise of any level reaches `t` bits at most once in 2^`t` frames.
    ///
    /// # Errors
    ///
    /// As [`confidence`](Self::confidence).
    pub fn evidence(&self) -> Result<f64> {
        Ok(current(self.certainty.as_ref(), self.decoded)?.evidence)
    }

    /// Writes an LLR for each of the `n` bits of the last frame, with the sign of the input and
    /// within about ±60. They include the input, unless the decoder is
    /// [`extrinsic`](super::DecoderBuilder::extrinsic).
    ///
    /// # Errors
    ///
    /// As [`confidence`](Self::confidence), and if the length is wrong.
    pub fn soft_output(&mut self, llrs: &mut [f32]) -> Result<()> {
        let Self { code, search, certainty, coset, decoded, .. } = self;
        let certainty = current(certainty.as_mut(), *decoded)?;
        check_length("llrs", llrs.len(), code.n())?;
        let (first, rest) = llrs.split_at_mut(certainty.first_llrs.len());
        let (last, padding) = rest.split_at_mut(code.segment_n());
        first.copy_from_slice(&certainty.first_llrs);
        certainty.write_llrs(code, search, decoded.offset(code, coset), last);
        let sign = if search.loader.positive_is_one { 1.0 } else { -1.0 };
        padding.fill(sign * LEAST_PROBABILITY.ln());
        Ok(())
    }

    /// Fails unless it keeps its confidence.
    pub(super) fn check_confidence(&self) -> Result<()> {
        current(self.certainty.as_ref(), Decoded::Frame).map(drop)
    }
}

fn current<C>(certainty: Option<C>, decoded: Decoded) -> Result<C> {
    match (certainty, decoded) {
        (None, _) => Err(Error::Unsupported("this decoder was built without `confidence`")),
        (_, Decoded::Nothing) => {
            Err(Error::Unsupported("the last call decoded no single frame of soft values"))
        }
        (Some(certainty), _) => Ok(certainty),
    }
}
