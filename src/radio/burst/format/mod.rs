//! What is on the air. Nothing here may change: recordings must open in every later release.

mod bare;
mod block;
mod codec;
mod header;
mod mode;
mod pilots;
mod preamble;
pub(super) mod pulse;

pub(super) use bare::Bare;
pub(super) use block::Block;
pub(super) use codec::{Codec, Codecs};
pub use header::MAX_BURST_PAYLOAD;
pub(super) use header::{COPIES, Header, HeaderCode};
pub use mode::BurstMode;
pub(super) use pilots::Pilots;
pub(super) use preamble::Preamble;

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex32;

/// The QPSK point of two bits, as in the table of `qpsk`.
fn qpsk(i: bool, q: bool) -> Complex32 {
    let level = |bit: bool| if bit { -FRAC_1_SQRT_2 } else { FRAC_1_SQRT_2 };
    Complex32::new(level(i), level(q))
}
