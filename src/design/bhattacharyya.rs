//! Arıkan's recursion on the Bhattacharyya parameter: Z² for the better child, and at most
//! 2Z − Z² for the worse.
//!
//! A score is ln((1 − Z)/Z), which keeps its precision as Z nears 0 or 1.

use super::channel::{Channel, snr};
use super::runs::Score;

pub(super) struct LogOdds;

/// The worse child does to 1 − Z what the better one does to Z.
impl Score for LogOdds {
    fn split(score: f64) -> [f64; 2] {
        [-better(-score), better(score)]
    }

    fn split_unequal(a: f64, b: f64) -> [f64; 2] {
        let better = |a, b| log_sum(log_sum(a, b), a + b);
        [-better(-a, -b), better(a, b)]
    }
}

/// Z/2.
pub(super) fn error_probability(score: f64) -> f64 {
    0.5 / (1.0 + libm::exp(score))
}

pub(super) fn channel_score(channel: Channel, rate: f64) -> f64 {
    match channel {
        Channel::Awgn { ebn0_db } => awgn_score(snr(ebn0_db, rate)),
        Channel::Bsc { crossover: p } => {
            let z = 2.0 * (p * (1.0 - p)).sqrt();
            score(z, (1.0 - 2.0 * p) * (1.0 - 2.0 * p) / (1.0 + z))
        }
        Channel::Bec { erasure } => score(erasure, 1.0 - erasure),
    }
}

/// At a linear Es/N0 of `snr`, Z is e^−`snr`.
pub(super) fn awgn_score(snr: f64) -> f64 {
    snr + libm::log(-libm::expm1(-snr))
}

/// The score of `z`. The caller gives 1 − `z` too, as it can do so without cancellation.
pub(super) fn score(z: f64, complement: f64) -> f64 {
    let log = |x: f64| libm::log(x.max(f64::MIN_POSITIVE));
    log(complement) - log(z)
}

/// ln(e^a + e^b)
pub(super) fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + libm::log1p(libm::exp(-(a - b).abs()))
}

fn better(score: f64) -> f64 {
    if score > 0.0 {
        2.0 * score + libm::log1p(2.0 * libm::exp(-score))
    } else {
        score + libm::log(2.0 + libm::exp(score))
    }
}
