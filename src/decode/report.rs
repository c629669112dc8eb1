//! What a decoder tells of a frame.

use std::ffi::CStr;
use std::fmt;

/// Whether a decoded frame can be trusted. Either way the best guess is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Check {
    /// The frame passed its checks, or has none.
    Passed,
    /// It did not, for one of the causes that [`Failure`] lists.
    Failed,
}

impl Check {
    /// Whether this is [`Passed`](Self::Passed).
    pub fn passed(self) -> bool {
        self == Self::Passed
    }

    pub(crate) fn of(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

/// Why a frame failed. Its `Display` says so, and what to do about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// No path passed the CRC or the caller's check, or erasures remain.
    Check = 1,
    /// Fewer values say anything than the message has bits.
    Silent,
    /// A soft value is NaN. The best guess takes it as unknown.
    NotANumber,
    /// Every value is 0 or 1. Taken as soft values, those would pass as the message of zeros.
    HardBits,
    /// Frame after frame fails, and would pass with the other sign. Only with
    /// [`watch_sign`](crate::Frames::watch_sign).
    Inverted,
    /// The confidence or the evidence is below the decoder's limit.
    Unsure,
}

impl Failure {
    /// Every cause, in the order of their numbers.
    pub const ALL: &[Self] = &[
        Self::Check,
        Self::Silent,
        Self::NotANumber,
        Self::HardBits,
        Self::Inverted,
        Self::Unsure,
    ];

    pub(crate) fn c_text(self) -> &'static CStr {
        match self {
            Self::Check => c"no path passed the check",
            Self::Silent => c"the frame is silent: nearly all of its values are 0",
            Self::NotANumber => c"a soft value is NaN; use 0 for a value that is unknown",
            Self::HardBits => {
                c"the values are hard bits, 0 and 1, but a soft value has its bit in its sign: \
                  give +1 and -1, or 0 and 255 as unsigned bytes"
            }
            Self::Inverted => {
                c"frame after frame fails, and would pass with the other sign: change positive_is_one"
            }
            Self::Unsure => c"the frame is below min_confidence or min_evidence",
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.c_text().to_str().unwrap_or_default())
    }
}

/// What became of one of the [`Frames`](crate::Frames) of a call.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Report {
    /// Why it failed, or `None` if it passed.
    pub failure: Option<Failure>,
    /// If it passed and they are [counted](crate::Frames::count_corrections), the soft values whose
    /// sign was wrong.
    pub corrected_bits: u32,
    /// If the decoder keeps it, [`Decoder::confidence`](crate::Decoder::confidence).
    pub confidence: Option<f64>,
    /// Likewise, [`Decoder::evidence`](crate::Decoder::evidence).
    pub evidence: Option<f64>,
    /// In a [blind search](crate::Frames::rntis), the RNTI under which it passed.
    pub rnti: Option<u16>,
    /// With [`watch_sign`](crate::Frames::watch_sign): frame after frame has held values of one sign
    /// only. Either the messages are zeros, or the values are not centred.
    pub one_sided: bool,
}

impl Report {
    /// Whether there is no [`failure`](Self::failure).
    pub fn passed(&self) -> bool {
        self.failure.is_none()
    }

    /// The same as a [`Check`].
    pub fn check(&self) -> Check {
        Check::of(self.passed())
    }
}
