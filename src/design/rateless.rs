//! One order for every noise level of a channel.
//!
//! A noisier channel is a degraded version of a cleaner one, so each position turns reliable at one
//! level and stays so. That level ranks it.
//!
//! Density evolution runs at each level of a grid, but only through the top of the tree. The channels
//! there are mixed enough for the Gaussian approximation to take over, and that runs just once,
//! backwards: from what a position needs to what its node needs. All scores, and the levels too, are
//! on the scale of [`bhattacharyya`].

use std::array::from_fn;
use std::ops::Range;

use super::bhattacharyya::{self, LogOdds};
use super::gaussian::{self, LogMean};
use super::runs::Score;
use super::{Channel, ChannelModel, tal_vardy};
use crate::Result;
use crate::memory::filled;

/// The score at which a position counts as reliable. A list of 32 needs the fewest bits with about
/// this, at any length from 2^12 to 2^20.
const RELIABLE: f64 = 3.5;
/// The most nodes at which density evolution ends.
const NODES: usize = 1024;
const LEVELS: usize = 48;

/// A number for each level.
type Curve = [f64; LEVELS];

/// For each position of a block of which `window` is sent, minus the level that makes it reliable.
pub(super) fn scores(window: &Range<usize>, model: ChannelModel) -> Result<Vec<f64>> {
    let len = window.end.next_power_of_two();
    let width = len.div_ceil(NODES);
    // From Z = 0.999 to 0.001, and closest where most positions turn.
    let levels: Curve = from_fn(|i| 1.5 * libm::sinh(4.5 * (i as f64 / (LEVELS - 1) as f64 - 0.5)));
    // The window is rounded towards the worse channel.
    let nodes = window.start.div_ceil(width)..window.end.div_ceil(width);
    let mut curves: Vec<Curve> = filled(len / width, [f64::MIN; LEVELS])?;
    for (i, &level) in levels.iter().enumerate() {
        let scores = tal_vardy::node_scores(&nodes, width, channel_at(model, level))?;
        for (curve, score) in curves.iter_mut().zip(scores) {
            // The errors of merging must not make a curve fall.
            curve[i] = straightened(score).max(curve[i.saturating_sub(1)]);
        }
    }
    let (needs, mut scores) = (needs(width, model)?, filled(len, 0.0)?);
    for (scores, curve) in scores.chunks_mut(width).zip(&curves) {
        for (score, &need) in scores.iter_mut().zip(&needs) {
            *score = -crossing(&levels, curve, need);
        }
    }
    Ok(scores)
}

/// The channel that has this score at a rate of 1.
fn channel_at(model: ChannelModel, score: f64) -> Channel {
    let z = 2.0 * bhattacharyya::error_probability(score);
    model.at(match model {
        ChannelModel::Awgn => 10.0 * libm::log10(-libm::log(z)),
        ChannelModel::Bsc => z * z / (2.0 + 2.0 * (1.0 - z * z).sqrt()),
        ChannelModel::Bec => z,
    })
}

/// A node's score runs off exponentially on both sides. This is nearly linear in the level.
fn straightened(score: f64) -> f64 {
    libm::asinh(score)
}

/// For each position of a node, the straightened score of the node that makes it reliable.
fn needs(width: usize, model: ChannelModel) -> Result<Vec<f64>> {
    let child = |score, side: usize| match model {
        ChannelModel::Bec => LogOdds::split(score)[side],
        _ => {
            let mean = gaussian::channel_score(bhattacharyya::log_sum(score, 0.0));
            bhattacharyya::awgn_score(libm::exp(LogMean::split(mean)[side]) / 4.0)
        }
    };
    let mut needs = filled(width, RELIABLE)?;
    for half in (0..width.ilog2()).map(|level| 1 << level) {
        for at in 0..half {
            let need = needs[at];
            [needs[at], needs[half + at]] = [0, 1].map(|side| solve(|x| child(x, side), need));
        }
    }
    needs.iter_mut().for_each(|need| *need = straightened(*need));
    Ok(needs)
}

/// Where a `rising` function reaches `value`, by bisection from −32 to 32.
fn solve(rising: impl Fn(f64) -> f64, value: f64) -> f64 {
    let halve = |x: f64, step: i32| x + libm::ldexp(16.0, -step).copysign(value - rising(x));
    (0..32).fold(0.0, halve)
}

/// The level at which a node's `curve` reaches `need`. Past its ends it rises as the level does.
fn crossing(levels: &Curve, curve: &Curve, need: f64) -> f64 {
    let above = curve.partition_point(|&score| score < need);
    let (low, high) = (above.saturating_sub(1), above.min(LEVELS - 1));
    let slope = match low < high {
        true => (levels[high] - levels[low]) / (curve[high] - curve[low]),
        false => 1.0,
    };
    levels[low] + slope * (need - curve[low])
}
