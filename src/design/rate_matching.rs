//! Lengths that are no power of two: which bits of the next longer block are left out.

use std::ops::Range;

use crate::names::named;

/// How a code whose length is no power of two leaves out bits of the next longer block. At a power
/// of two all three are the same.
///
/// The positions of u with the same indices as those bits are left out too, so that a code of
/// length `n` always has the positions 0 to `n - 1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum RateMatching {
    /// Puncture if at most half of the positions are unfrozen, else shorten.
    #[default]
    Auto,
    /// Leave out the last bits, which are made zeros and so are known to the receiver.
    Shorten,
    /// Leave out the first bits, of which the receiver knows nothing.
    Puncture,
}

named!(RateMatching, "rate_matching", { Auto => "auto", Shorten => "shorten", Puncture => "puncture", });

impl RateMatching {
    /// `Shorten` or `Puncture`: what this means for a code of length `n` with `unfrozen` positions
    /// for the message and its CRC. The choice is part of the format on the air, and never changes.
    pub fn resolve(self, n: usize, unfrozen: usize) -> Self {
        match self {
            Self::Auto if unfrozen <= most_punctured(n) => Self::Puncture,
            Self::Auto => Self::Shorten,
            chosen => chosen,
        }
    }

    /// The positions of the block, both of x and of u, that remain.
    pub(crate) fn window(self, n: usize, unfrozen: usize) -> Range<usize> {
        match self.resolve(n, unfrozen) {
            Self::Puncture => n.next_power_of_two() - n..n.next_power_of_two(),
            _ => 0..n,
        }
    }
}

/// The most unfrozen positions with which a code of length `n` is punctured by itself.
pub(super) fn most_punctured(n: usize) -> usize {
    n / 2
}
