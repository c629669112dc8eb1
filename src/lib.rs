//! Polar codes: exact successive-cancellation (SC) and list decoding on vector instructions.
//!
//! A [`Code`] is built once and never changes. An [`Encoder`] or a [`Decoder`] made from it holds
//! all the memory that it needs, and allocates nothing per frame. A bit is a byte holding 0 or 1,
//! and a positive soft value means 0, on any scale.
//!
//! ```
//! use polarfec::{Code, Crc, Decoder, Encoder};
//!
//! let code = Code::builder(256, 100).crc(Crc::CRC16).build()?;
//! let message: [u8; 100] = std::array::from_fn(|at| u8::from(at % 3 == 0));
//! let mut codeword = [0; 256];
//! Encoder::new(&code)?.encode(&message, &mut codeword)?;
//!
//! let mut soft = codeword.map(|bit| 1.0 - 2.0 * f32::from(bit));
//! soft.iter_mut().step_by(25).for_each(|value| *value *= -0.5);
//! let mut decoded = [0; 100];
//! assert!(Decoder::new(&code)?.decode(&soft, &mut decoded)?.passed());
//! assert_eq!(decoded, message);
//! # Ok::<(), polarfec::Error>(())
//! ```
//!
//! | for | see |
//! |---|---|
//! | choosing the frozen positions | [`CodeBuilder`], [`Design`] |
//! | list size, soft input, arithmetic | [`DecoderBuilder`] |
//! | many frames in a call | [`Decoder::decode_frames`], [`Encoder::encode_frames`] |
//! | every path of the list, or a check of your own | [`Decoder::path`], [`Decoder::decode_checked`] |
//! | how sure the decoder is | [`Decoder::confidence`], [`Decoder::evidence`], [`Decoder::soft_output`] |
//! | the symbols of a radio | [`SymbolEncoder`], [`SymbolDecoder`], [`SymbolReceiver`] |
//! | payloads of any length | [`packet`] |
//! | 5G control channels | [`Code::nr`], [`Decoder::decode_blind`], [`NrBroadcast`] |
//! | source coding | [`Encoder::compress`], [`Decoder::decompress`], [`belief`] |
//! | the erasure channel | [`Decoder::decode_erasures`] |
//! | error rates, and the best code for a size | the module and feature `simulator` |

pub mod belief;
mod bits;
mod code;
mod decode;
mod design;
mod encode;
mod error;
#[cfg(not(test))] // its exports would have the unit tests compile every kernel again
#[doc(hidden)] // for the benchmarks, which time the C API
pub mod ffi;
mod memory;
mod names;
mod nr;
pub mod packet;
#[cfg(feature = "radio")]
mod radio;
mod simd;
#[cfg(feature = "simulator")]
pub mod simulator;
mod symbols;

pub use bits::Crc;
pub use code::{Code, CodeBuilder};
pub use decode::{
    Arithmetic, Check, Decoder, DecoderBuilder, Failure, Frames, Input, MAX_LIST_BELIEFS, Path,
    Report, SoftType, SoftValue, reference,
};
pub use design::{Channel, ChannelModel, Design, DesignMethod, MatchedDesign, RateMatching};
pub use encode::Encoder;
pub use error::{Error, Result};
pub use nr::{NrBroadcast, NrChannel};
#[cfg(feature = "radio")]
pub use radio::*;
pub use simd::BackEnd;
pub use symbols::{
    Lock, MAX_SEARCH_LENGTH, Modulation, ReceivedFrame, SymbolDecoder, SymbolEncoder, SymbolFormat,
    SymbolFrame, SymbolReceiver,
};

/// The longest codeword, in bits.
pub const MAX_LENGTH: usize = 1 << 24;
/// The longest list.
pub const MAX_LIST_SIZE: usize = 1024;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust-api.md")]
struct RustApiPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/symbols.md")]
struct SymbolsPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/packets.md")]
struct PacketsPage;
