//! Frames of soft values or of bits, from any of the formats.

use anyhow::{Result, bail, ensure};
use polarfec::SoftType;

use super::frames::{Fill, FrameReader, converted, made, raw};
use super::lines::Lines;
use super::npy::{self, Element};
use super::number::is_bit_string;
use super::text::{Text, TextOptions};
use super::{Format, Source, quoted};

/// So many bytes of a file are held back while its shape is in doubt.
const MOST_HELD: usize = 1 << 22;
const PACKED: &str = "for eight bits to a byte say --in-format packed";

impl Source {
    /// Frames of `len` soft values.
    pub fn soft(
        mut self,
        format: Option<Format>,
        options: TextOptions,
        len: usize,
    ) -> Result<FrameReader> {
        let (name, is_live) = (self.name.clone(), self.len.is_none());
        let (kind, fill) = match format.map_or_else(|| self.format(true), Ok)? {
            Format::F32 => (SoftType::Float, raw(self)),
            Format::I16 => (SoftType::Int16, raw(self)),
            Format::I8 => (SoftType::Int8, raw(self)),
            Format::U8 => (SoftType::Uint8, raw(self)),
            Format::Text => {
                let text = Text::new(options, false, len);
                (SoftType::Float, from_text(self, text, |_, value, to| push_float(value, to))?)
            }
            Format::Npy => match npy::open(self, Some(len))? {
                (Element::BYTE, fill) => {
                    say!("note: {name} holds unsigned bytes, so 128 was taken as unknown");
                    (SoftType::Uint8, fill)
                }
                (Element::FLOAT, fill) => (SoftType::Float, fill),
                (of, fill) => {
                    let floats = move |from: &_, to: &mut _| of.each(from, |x| push_float(x, to));
                    (SoftType::Float, converted(fill, of.size, floats)?)
                }
            },
            _ => bail!("{name}: that format is for bits, but soft values are needed"),
        };
        Ok(FrameReader { name, is_live, kind, ..FrameReader::new(fill, kind.size(), len)? })
    }

    /// Frames of `len` bits, a byte for each.
    pub fn bits(
        mut self,
        format: Option<Format>,
        options: TextOptions,
        len: usize,
    ) -> Result<FrameReader> {
        let (name, is_live) = (self.name.clone(), self.len.is_none());
        let fill = match format.map_or_else(|| self.format(false), Ok)? {
            Format::Bytes => only_bits(name.clone(), (Element::BYTE, raw(self)))?,
            Format::Npy => only_bits(name.clone(), npy::open(self, Some(len))?)?,
            Format::Packed => converted(raw(self), 1, |bytes, to| {
                to.extend(bytes.iter().flat_map(|x| [7, 6, 5, 4, 3, 2, 1, 0].map(|i| x >> i & 1)));
                Ok(())
            })?,
            Format::Text => from_text(self, Text::new(options, true, len), |token, value, to| {
                match value {
                    _ if is_bit_string(token) => to.extend(token.bytes().map(|digit| digit - b'0')),
                    0.0 | 1.0 => to.push(value as u8),
                    _ => bail!("{} is not a bit", quoted(token)),
                }
                Ok(())
            })?,
            _ => bail!("{name}: that format is for soft values, but bits are needed"),
        };
        let is_padded = format == Some(Format::Packed);
        Ok(FrameReader {
            name,
            is_live,
            is_padded,
            unit: "bits",
            ..FrameReader::new(fill, 1, len)?
        })
    }
}

fn push_float(value: f64, to: &mut Vec<u8>) -> Result<()> {
    to.extend((value as f32).to_ne_bytes());
    Ok(())
}

fn only_bits(name: String, (element, fill): (Element, Fill)) -> Result<Fill> {
    let mut at = 0;
    converted(fill, element.size, move |bytes, to| {
        if element.size == 1 && bytes.iter().fold(0, |all, byte| all | byte) <= 1 {
            to.extend(bytes);
            at += bytes.len();
            return Ok(());
        }
        element.each(bytes, |x| {
            ensure!(x == 0.0 || x == 1.0, "{name}: offset {at} is {x}, not a bit; {PACKED}");
            to.push(x as u8);
            at += 1;
            Ok(())
        })
    })
}

/// What `convert` appends for each number, given its spelling and its value.
fn from_text(
    source: Source,
    mut text: Text,
    convert: impl Fn(&str, f64, &mut Vec<u8>) -> Result<()> + 'static,
) -> Result<Fill> {
    let (is_file, mut lines) = (source.len.is_some(), Lines::new(source.decoded()?));
    Ok(made(move |to| {
        loop {
            let more = text.read(&mut lines, |token: &str, value, _| convert(token, value, to));
            let is_held = is_file && to.len() < MOST_HELD && text.shape.is_in_doubt();
            if !is_held || !matches!(more, Ok(true)) {
                return more.inspect_err(|_| to.truncate(if is_held { 0 } else { usize::MAX }));
            }
        }
    }))
}
