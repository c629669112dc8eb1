//! Files as people have them. Whatever could be read in two ways is refused, with the flag that
//! settles it.

mod format;
mod frames;
mod frozen;
mod limit;
mod lines;
mod npy;
mod number;
mod shape;
mod source;
mod table;
mod text;
mod values;

pub use format::{Format, extension};
pub use frames::{FrameReader, batch_frames, buffer};
pub use frozen::{FrozenFormat, Ranking, frozen_set};
pub use number::count;
pub use source::{Source, is_dash};
pub use table::{Record, holds_results, records};
pub use text::{Column, Decimal, TextOptions};

/// A piece of a user's file, made short and harmless for a message.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}
