//! Between messages and the symbols of a radio. docs/symbols.md has the format and the method.
//!
//! A [`SymbolDecoder`] takes one aligned frame through these steps: `window` surveys the symbols,
//! `tracker` settles on a gain and an offset, `demap` gives θ for each bit, and `layout` puts those in
//! the code's order. The decoded message is then sent again, which shows how well it fits.
//! A [`SymbolReceiver`] looks for the frames in a stream, and hands them to such a decoder.

mod decoder;
mod demap;
mod encoder;
mod format;
pub(crate) mod layout;
pub(crate) mod math;
mod modulation;
mod noise;
mod orientation;
mod search;
mod tracker;
mod window;

pub use decoder::{SymbolDecoder, SymbolFrame};
pub use encoder::SymbolEncoder;
pub use format::SymbolFormat;
pub use modulation::Modulation;
pub use search::{Lock, MAX_SEARCH_LENGTH, ReceivedFrame, SymbolReceiver};
pub(crate) use window::Symbols;

/// I and Q.
type Point = [f32; 2];

/// A float as its bytes, since a C caller's need not be aligned.
type Float = [u8; 4];
