//! How frames are stored, and how that is told from a file.

use std::path::Path;

use anyhow::{Result, bail};

use super::{Source, npy};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// Bits: one byte, 0 or 1, for each
    Bytes,
    /// Bits: eight to a byte, the most significant first, with no gaps between frames
    Packed,
    /// Bits or soft values; as output, a line of digits for each frame
    Text,
    /// Bits or soft values as a NumPy array, flat or one frame a row; only as input
    Npy,
    /// Soft values as little-endian floats, as from GNU Radio's file sink; as output, ±1
    F32,
    /// Soft values as little-endian 16-bit integers; as output, ±32767
    I16,
    /// Soft values as signed bytes; as output, ±127
    I8,
    /// Soft values as unsigned bytes, in which 128 is unknown; as output, 255 and 1
    U8,
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Source {
    /// What its name and its first bytes say. Packed bits are never guessed.
    pub(super) fn format(&mut self, is_soft: bool) -> Result<Format> {
        self.refuse_containers()?;
        let (head, name) = (self.peek(8)?, &self.name);
        // Bytes or doubles that are taken for floats give absurd exponents.
        let sizes = head.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).abs());
        let absurd = sizes.filter(|&x| x != 0.0 && x.is_finite() && !(1e-15..1e15).contains(&x));
        Ok(match extension(name.as_ref()).as_str() {
            _ if head.starts_with(npy::MAGIC) => Format::Npy,
            "txt" | "csv" | "tsv" | "json" | "py" | "m" => Format::Text,
            _ if !is_soft => [Format::Bytes, Format::Text][usize::from(is_text(&head))],
            "f32" => Format::F32,
            "i16" | "s16" => Format::I16,
            "i8" | "s8" => Format::I8,
            "u8" => Format::U8,
            "cf32" | "cfile" | "cu8" | "cs8" | "cs16" => {
                bail!("{name} holds complex samples; demodulate them first")
            }
            _ if is_text(&head) => Format::Text,
            // Strong signals in signed bytes look the same.
            _ if absurd.count() * 8 <= head.len() / 4 => {
                say!("note: {name} was read as --in-format f32");
                Format::F32
            }
            _ => bail!("{name} does not look like 32-bit floats; say what it is with --in-format"),
        })
    }
}

/// By a byte-order mark before a printable sign, or by bytes that are mostly printable.
fn is_text(head: &[u8]) -> bool {
    let head = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head);
    let printable = head.iter().filter(|x| x.is_ascii_graphic() || x.is_ascii_whitespace()).count();
    let high = head.iter().filter(|&&byte| byte > 127 || byte == 0x1a).count();
    matches!(head, [0xff, 0xfe, 9..127, 0, ..] | [0xfe, 0xff, 0, 9..127, ..])
        || printable + high == head.len() && printable > 3 * high
}
