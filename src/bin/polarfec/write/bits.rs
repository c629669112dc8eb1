//! Frames of bits to a file or a pipe.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::Result;

use super::{Sink, is_stdout};
use crate::read::{Format, extension};

pub struct BitWriter {
    pub sink: Sink,
    /// The bits in a frame.
    pub len: usize,
    format: Format,
    /// Those that do not fill a packed byte yet.
    waiting: Vec<u8>,
    bytes: Vec<u8>,
}

impl BitWriter {
    /// Without a `format`, the file's name decides, and a terminal gets text.
    pub fn new(path: &Path, format: Option<Format>, len: usize) -> Self {
        let format = format.unwrap_or(match extension(path).as_str() {
            _ if is_stdout(path) && std::io::stdout().is_terminal() => Format::Text,
            "txt" | "csv" => Format::Text,
            "f32" => Format::F32,
            "i16" => Format::I16,
            "i8" => Format::I8,
            _ => Format::Bytes,
        });
        Self { sink: Sink::new(path), len, format, waiting: Vec::new(), bytes: Vec::new() }
    }

    pub fn write(&mut self, bits: &[u8]) -> Result<()> {
        let (to, signs) = (&mut self.bytes, bits.iter().map(|&bit| 1 - 2 * i16::from(bit)));
        to.clear();
        match self.format {
            Format::Npy => anyhow::bail!("--out-format npy is only for input"),
            Format::Bytes => return self.sink.write(bits),
            Format::Text => bits.chunks(self.len).for_each(|frame| {
                to.extend(frame.iter().map(|bit| b'0' + bit).chain([b'\n']));
            }),
            Format::F32 => to.extend(signs.flat_map(|sign| f32::from(sign).to_le_bytes())),
            Format::I16 => to.extend(signs.flat_map(|sign| (sign * i16::MAX).to_le_bytes())),
            Format::I8 => to.extend(signs.map(|sign| (sign * 127) as u8)),
            Format::U8 => to.extend(signs.map(|sign| (sign * 127 + 128) as u8)),
            Format::Packed => {
                self.waiting.extend(bits);
                // The product gathers the lowest bit of each byte in the highest byte.
                let words = self.waiting.as_chunks().0.iter().map(|&x| u64::from_le_bytes(x));
                to.extend(words.map(|x| (x.wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8));
                self.waiting.drain(..8 * to.len());
            }
        }
        self.sink.write(to)
    }

    /// Fills the last packed byte with zeros.
    pub fn finish(&mut self) -> Result<()> {
        self.write(&[0; 8][..(8 - self.waiting.len()) % 8])
    }
}
