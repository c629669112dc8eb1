//! Which positions of u to freeze, and how well the result will do. One file a method.
//!
//! A frozen set is part of the format on the air, so every result here must be the same on every
//! CPU and in every release. Hence only IEEE arithmetic and `libm`, never the platform's `exp` or
//! `ln`; ties go by index; and tests/design.rs pins each method.

mod bhattacharyya;
mod channel;
mod gaussian;
mod matched;
mod method;
mod nr;
mod rate_matching;
mod rateless;
mod reed_muller;
mod runs;
mod tal_vardy;

pub use channel::Channel;
#[cfg(test)]
pub(crate) use channel::tests::expectation;
pub(crate) use channel::threshold_snr;
pub use matched::MatchedDesign;
pub use method::{ChannelModel, DesignMethod};
pub(crate) use nr::NR_ORDER;
pub use rate_matching::RateMatching;

use crate::{Error, Result};

/// A way to rank the positions of u. A code freezes the least reliable ones.
///
/// Sender and receiver must use the same design. Each gives the same result on every CPU and in
/// every release.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Design {
    /// The 5G order for the powers of two up to 1024. For other lengths, the Gaussian approximation
    /// near the noise level at which the code starts to work. Below 1024 and up to a quarter above a
    /// power of two, the 5G order still ranks the positions within each whole node of the tree.
    #[default]
    Default,
    /// The order of 3GPP TS 38.212, for n up to 1024.
    Nr,
    /// The Gaussian approximation, for BPSK over AWGN: fast, and close to the best.
    Gaussian {
        /// Eb/N0 in dB, counted on the payload bits.
        ebn0_db: f64,
    },
    /// Arıkan's bound on the Bhattacharyya parameter: exact for erasures, rough otherwise.
    Bhattacharyya(Channel),
    /// Tal and Vardy's density evolution: the best set for SC on any of the channels.
    TalVardy(Channel),
    /// By the weight of each row of the transform, which gives the Reed–Muller codes.
    ReedMuller,
    /// One order for every noise level of a channel, for a list decoder. It is for source coding
    /// that [discloses](crate::Encoder::disclose) bits until the receiver succeeds.
    Rateless(ChannelModel),
}

impl Design {
    /// This design for lengths that are no power of two and are reached in a given way. The other
    /// methods take [`RateMatching::Auto`].
    pub fn rate_matching(self, rate_matching: RateMatching) -> MatchedDesign {
        MatchedDesign { design: self, rate_matching }
    }

    /// All `n` positions of u, least reliable first.
    ///
    /// `k` is the number of payload bits, which turns Eb/N0 into a noise level, and `unfrozen` is
    /// `k` plus the width of the CRC. A code freezes the first `n - unfrozen` positions.
    ///
    /// ```
    /// assert_eq!(polarfec::Design::Nr.order(8, 4, 4)?, [0, 1, 2, 4, 3, 5, 6, 7]);
    /// # Ok::<(), polarfec::Error>(())
    /// ```
    pub fn order(self, n: usize, k: usize, unfrozen: usize) -> Result<Vec<u32>> {
        self.rate_matching(RateMatching::Auto).order(n, k, unfrozen)
    }

    /// For each position of u, the probability that SC decides it wrongly when all earlier
    /// positions are right, on this design's channel with `k` payload bits.
    ///
    /// [`TalVardy`](Self::TalVardy) gives an upper bound that is some percent too high,
    /// [`Bhattacharyya`](Self::Bhattacharyya) a loose one and [`Gaussian`](Self::Gaussian) an
    /// estimate. An erased bit counts as half an error. The other designs know no noise level, and
    /// return an error.
    pub fn error_probabilities(self, n: usize, k: usize) -> Result<Vec<f64>> {
        self.rate_matching(RateMatching::Auto).error_probabilities(n, k, k)
    }

    /// The union bound on SC's frame error rate on this design's channel: the sum of the
    /// [error probabilities](Self::error_probabilities) outside `frozen`, and at most 1.
    ///
    /// `frozen` may come from any design.
    pub fn union_bound(self, n: usize, k: usize, frozen: &[u32]) -> Result<f64> {
        self.rate_matching(RateMatching::Auto).union_bound(n, k, frozen)
    }

    /// The largest number of payload bits for which this design's code, with `crc_width` more
    /// positions unfrozen, has a [union bound](Self::union_bound) of at most `target`. It is 0 if
    /// not even one bit can be sent.
    ///
    /// With an Eb/N0 the noise depends on the answer, so the design runs some tens of times.
    pub fn largest_k(self, n: usize, crc_width: usize, target: f64) -> Result<usize> {
        self.rate_matching(RateMatching::Auto).largest_k(n, crc_width, target)
    }

    fn channel(self) -> Result<Channel> {
        match self {
            Self::Gaussian { ebn0_db } => Channel::Awgn { ebn0_db }.checked(),
            Self::Bhattacharyya(channel) | Self::TalVardy(channel) => channel.checked(),
            Self::Default | Self::Nr | Self::ReedMuller | Self::Rateless(_) => {
                Err(Error::Unsupported(
                    "this design knows no channel's noise, so it predicts no error rate; use the \
                     Gaussian, Bhattacharyya or Tal-Vardy design",
                ))
            }
        }
    }
}
