//! A design on the bits that are sent.

use std::ops::Range;

use super::bhattacharyya::{self, LogOdds};
use super::channel::snr;
use super::gaussian::{self, LogMean};
use super::rate_matching::most_punctured;
use super::reed_muller::Weight;
use super::runs::Score;
use super::{Channel, Design, NR_ORDER, RateMatching, nr, rateless, tal_vardy, threshold_snr};
use crate::error::check_code_length;
use crate::memory::{collected, reserved};
use crate::{Error, Result};

/// A [`Design`] with a [`RateMatching`], from [`Design::rate_matching`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MatchedDesign {
    pub(super) design: Design,
    pub(super) rate_matching: RateMatching,
}

impl MatchedDesign {
    /// As [`Design::order`].
    pub fn order(self, n: usize, k: usize, unfrozen: usize) -> Result<Vec<u32>> {
        let window = &self.window(n, k, unfrozen)?;
        let scores = match self.design {
            Design::Default if n > NR_ORDER.len() || !n.is_power_of_two() => {
                // Just above a power of two, the largest node meets a nearly even channel.
                let below = 1 << n.ilog2();
                let is_nearly_even = n <= NR_ORDER.len() && n - below <= below / 4;
                return working_order(window, unfrozen, is_nearly_even);
            }
            Design::Nr if window.start > 0 => {
                nr::check_length(n)?;
                return working_order(window, unfrozen, true);
            }
            Design::Default | Design::Nr => return nr::order(n),
            Design::ReedMuller => Weight::of_block(window, 1.0)?,
            Design::Rateless(model) => rateless::scores(window, model)?,
            _ => self.scores(window, k)?,
        };
        ranked(cut(scores, window))
    }

    /// As [`Design::error_probabilities`], where `unfrozen` is `k` plus the width of the CRC.
    pub fn error_probabilities(self, n: usize, k: usize, unfrozen: usize) -> Result<Vec<f64>> {
        let window = &self.window(n, k, unfrozen)?;
        let probability = match self.design {
            Design::Gaussian { .. } => gaussian::error_probability,
            _ => bhattacharyya::error_probability,
        };
        let mut values = cut(self.scores(window, k)?, window);
        values.iter_mut().for_each(|value| *value = probability(*value));
        Ok(values)
    }

    /// As [`Design::union_bound`].
    pub fn union_bound(self, n: usize, k: usize, frozen: &[u32]) -> Result<f64> {
        let mut probabilities =
            self.error_probabilities(n, k, n.saturating_sub(frozen.len()).max(k))?;
        for (index, &position) in frozen.iter().enumerate() {
            match probabilities.get_mut(position as usize) {
                Some(probability) if !probability.is_nan() => *probability = f64::NAN,
                _ => {
                    let reason = format!(
                        "holds {position} at index {index}, but its positions must be distinct \
                         and below {n}"
                    );
                    return Err(Error::invalid("frozen", reason));
                }
            }
        }
        let unfrozen = probabilities.iter().filter(|probability| !probability.is_nan());
        Ok(unfrozen.fold(0.0, |sum, probability| sum + probability).min(1.0))
    }

    /// As [`Design::largest_k`].
    pub fn largest_k(self, n: usize, crc_width: usize, target: f64) -> Result<usize> {
        if !(target > 0.0 && target < 1.0) {
            let reason = format!("is {target}, but must be a frame error rate between 0 and 1");
            return Err(Error::invalid("target", reason));
        }
        let mut k = n.saturating_sub(crc_width);
        let window = |k: usize| self.window(n, k, k + crc_width);
        // Fewer bits at one Eb/N0 mean more noise, so no step can pass below the answer.
        loop {
            let mut probabilities = self.error_probabilities(n, k, k + crc_width)?;
            probabilities.sort_unstable_by(f64::total_cmp);
            let sums = probabilities.iter().scan(0.0, |sum, probability| {
                *sum += probability;
                Some(*sum)
            });
            let fitting =
                sums.take_while(|&sum| sum <= target).count().saturating_sub(crc_width).min(k);
            if window(fitting)? != window(k)? {
                // So few bits are punctured, and that is another channel.
                k = most_punctured(n) - crc_width;
            } else if fitting == k || !matches!(self.design.channel()?, Channel::Awgn { .. }) {
                return Ok(fitting);
            } else {
                k = fitting;
            }
        }
    }

    fn window(self, n: usize, k: usize, unfrozen: usize) -> Result<Range<usize>> {
        check_sizes(n, k, unfrozen)?;
        Ok(self.rate_matching.window(n, unfrozen))
    }

    /// A number for each position of the block that grows with its reliability, on a scale of the
    /// method's own.
    fn scores(self, window: &Range<usize>, k: usize) -> Result<Vec<f64>> {
        let (channel, rate) = (self.design.channel()?, rate(window.len(), k));
        match self.design {
            Design::Gaussian { ebn0_db } => {
                LogMean::of_block(window, gaussian::channel_score(snr(ebn0_db, rate)))
            }
            Design::TalVardy(_) => tal_vardy::scores(window, channel, rate),
            _ => LogOdds::of_block(window, bhattacharyya::channel_score(channel, rate)),
        }
    }
}

fn cut(mut scores: Vec<f64>, window: &Range<usize>) -> Vec<f64> {
    scores.truncate(window.end);
    scores.drain(..window.start);
    scores
}

fn check_sizes(n: usize, k: usize, unfrozen: usize) -> Result<()> {
    check_code_length(n)?;
    if k > n {
        return Err(Error::invalid("k", format!("is {k}, but must be at most n = {n}")));
    }
    if !(k..=n).contains(&unfrozen) {
        let reason = format!("plus the CRC's width is {unfrozen}, but must be from {k} to n = {n}");
        return Err(Error::invalid("k", reason));
    }
    Ok(())
}

/// A code with no payload is designed as if it had one bit, so that Eb/N0 keeps a meaning.
fn rate(n: usize, bits: usize) -> f64 {
    bits.max(1) as f64 / n as f64
}

/// The Gaussian order near the noise level at which the code starts to work.
fn working_order(window: &Range<usize>, unfrozen: usize, uses_5g: bool) -> Result<Vec<u32>> {
    let score = gaussian::channel_score(working_snr(window.len(), unfrozen));
    let mut order = ranked(cut(LogMean::of_block(window, score)?, window))?;
    if uses_5g {
        nr::reorder_within_nodes(&mut order, window.start > 0);
    }
    Ok(order)
}

/// The Es/N0 at which roughly one frame in a hundred is lost: by SC at a power of two, and else by
/// a list of 8. Its distance from capacity depends on little but the number of unfrozen bits.
fn working_snr(n: usize, unfrozen: usize) -> f64 {
    let factor = if n.is_power_of_two() { 7.0 } else { 5.4 };
    let margin_db = factor * libm::pow(unfrozen.max(1) as f64, -1.0 / 6.0);
    threshold_snr(rate(n, unfrozen)) * libm::exp10(margin_db / 10.0)
}

/// The positions by rising score, ties by rising index.
fn ranked(scores: Vec<f64>) -> Result<Vec<u32>> {
    // Sorting the scores themselves, not indices into them, keeps long codes in the cache.
    let mut pairs = reserved(scores.len())?;
    pairs.extend(scores.into_iter().zip(0u32..));
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    collected(pairs.iter().map(|pair| pair.1))
}
