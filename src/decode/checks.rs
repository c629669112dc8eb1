//! What a path must pass, and how hard that is for a wrong one.

use crate::Code;

/// A caller's check of a codeword.
pub(crate) type OuterCheck<'a> = &'a mut dyn FnMut(&[u8]) -> bool;

pub(crate) enum Test<'a> {
    /// The CRC, under the decoder's own mask.
    Crc,
    /// The CRC under any of these RNTIs.
    Rntis(&'a [u16]),
    /// The CRC, and then the caller's check of the codeword.
    Outer(OuterCheck<'a>),
}

impl Test<'_> {
    #[inline]
    pub(super) fn checks(&self, code: &Code) -> Checks {
        let crc = Checks::crc(code.framing().crc_width());
        match self {
            Self::Crc => crc,
            Self::Rntis(rntis) => {
                let tries = rntis.len().clamp(1, 1 << 16) as f64;
                Checks { crc_bits: crc.crc_bits - tries.log2(), ..crc }
            }
            Self::Outer(_) => Checks { has_outer: true, ..crc },
        }
    }

    /// Whether a path whose CRC implies `mask` passes that, for a decoder whose mask is `own`.
    #[inline]
    pub(super) fn takes(&self, code: &Code, mask: u32, own: u32) -> bool {
        match self {
            Self::Rntis(rntis) => {
                code.framing().rnti_of_mask(mask).is_some_and(|rnti| rntis.contains(&rnti))
            }
            _ => mask == own,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Checks {
    /// −log₂ of a wrong path's chance to pass the CRC.
    pub(super) crc_bits: f64,
    pub(super) has_crc: bool,
    /// The caller's check, which is trusted.
    pub(super) has_outer: bool,
}

impl Checks {
    pub(super) fn crc(width: usize) -> Self {
        Self { crc_bits: width as f64, has_crc: width > 0, has_outer: false }
    }

    pub(super) fn can_fail(self) -> bool {
        self.has_crc || self.has_outer
    }
}
