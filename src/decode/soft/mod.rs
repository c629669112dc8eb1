//! From the caller's soft values to the beliefs at the root of the tree.

mod arrange;
mod bytes;
mod convert;
mod demand;
mod floats;
mod integers;
mod rivals;
mod rounding;
mod scale;
mod shape;
mod values;

pub(crate) use bytes::Bytes;
pub(super) use demand::demand;
pub(super) use floats::flip_signs;
pub(super) use rounding::is_fine_enough;
pub(crate) use values::Soft;
pub use values::{SoftType, SoftValue};

use super::{Arithmetic, Failure, Input};
use crate::Code;

const INFINITY: u32 = f32::INFINITY.to_bits();

/// What loading learns about a frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    Usable,
    /// Fewer values say anything than the message has bits. Ties would decide the rest, and they
    /// tend to the word of all zeros, which passes a CRC.
    Silent,
    /// Silent, and by far.
    Faint,
    HasNan,
}

impl Frame {
    #[inline(always)]
    pub(super) fn with_known_values(known: usize, code: &Code) -> Self {
        match Self::least_known(code) {
            least if known >= least => Self::Usable,
            least if 4 * known >= least => Self::Silent,
            _ => Self::Faint,
        }
    }

    #[inline(always)]
    pub(super) fn least_known(code: &Code) -> usize {
        code.framing().segment_len.max(1)
    }
}

/// What the caller's values mean, and what they must become.
#[derive(Clone, Copy, Default)]
pub(super) struct Loader {
    pub(super) input: Input,
    pub(super) arithmetic: Arithmetic,
    pub(super) positive_is_one: bool,
    /// From [`demand`], for the positions that are free now.
    pub(super) demand: f32,
    /// The free bits that have been disclosed, which the values need not tell.
    pub(super) disclosed: usize,
    /// Set for a second look at a frame that has failed by a NaN.
    pub(super) nan_is_unknown: bool,
}

impl Loader {
    /// True LLRs can be too faint for θ to tell them from zero. A frame that is faint to this loader
    /// gets a second look from that one.
    #[inline]
    pub(super) fn for_faint_frames(self) -> Option<Self> {
        let is_at_risk = self.input == Input::Llr && self.arithmetic == Arithmetic::Theta;
        is_at_risk.then_some(Self { input: Input::Soft, ..self })
    }

    /// Why a frame fails whose checks gave `failure`. Only as θ can zeros and ones be meant as beliefs.
    #[inline]
    pub(super) fn judge(self, soft: Soft, failure: Option<Failure>) -> Option<Failure> {
        if self.input != Input::Theta && soft.is_hard_bits() {
            Some(Failure::HardBits)
        } else {
            failure
        }
    }
}
