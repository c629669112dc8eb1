//! NumPy's .npy files, versions 1 to 3.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::frames::{Fill, raw};
use super::{Source, quoted};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: u32 = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub struct Element {
    /// NumPy's letter for a float, a signed or an unsigned integer.
    kind: u8,
    pub size: usize,
    is_big_endian: bool,
}

impl Element {
    pub const BYTE: Self = Self { kind: b'u', size: 1, is_big_endian: false };
    pub const FLOAT: Self = Self { kind: b'f', size: 4, is_big_endian: false };

    /// Hands over the value of each element in `bytes`.
    pub fn each(self, bytes: &[u8], mut take: impl FnMut(f64) -> Result<()>) -> Result<()> {
        let unused = 64 - 8 * self.size;
        for element in bytes.chunks_exact(self.size) {
            let fold = || element.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            let word = element.try_into().map_or_else(|_| fold(), u64::from_be_bytes);
            let word = if self.is_big_endian { word } else { word.swap_bytes() >> unused };
            take(match (self.kind, self.size) {
                (b'f', 2) => half_float(word),
                (b'f', 4) => f64::from(f32::from_bits(word as u32)),
                (b'f', _) => f64::from_bits(word),
                (b'i', _) => ((word << unused) as i64 >> unused) as f64,
                _ => word as f64,
            })?;
        }
        Ok(())
    }
}

/// IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
fn half_float(bits: u64) -> f64 {
    let fraction = (bits & 0x3ff) as f64;
    let size = match (bits >> 10 & 31) as i32 {
        0 => libm::ldexp(fraction, -24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => libm::ldexp(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// The array's type and bytes. A matrix must have rows of `frame` values, if that is given.
pub fn open(mut source: Source, frame: Option<usize>) -> Result<(Element, Fill)> {
    let name = source.name.clone();
    let (element, mut left) = header(&mut source.bytes)
        .and_then(|header| layout(&header, frame))
        .with_context(|| format!("{name}: .npy header"))?;
    let mut fill = raw(source);
    let promised = move |buffer: &mut [u8]| {
        let room = left.clamp(1, buffer.len() as u64) as usize;
        let (len, missing) = (fill(&mut buffer[..room])?, left.div_ceil(element.size as u64));
        ensure!(len == 0 || left > 0, "{name} goes on after the array that it declares");
        ensure!(len > 0 || left == 0, "{name} is cut off: {missing} of its values are missing");
        left -= len as u64;
        Ok(len)
    };
    Ok((element, Box::new(promised)))
}

fn header(bytes: &mut impl Read) -> Result<String> {
    let mut fill = |buffer: &mut [u8]| bytes.read_exact(buffer).ok().context("it is cut off");
    let (mut start, mut len) = ([0; 8], [0; 4]);
    fill(&mut start)?;
    ensure!(start.starts_with(MAGIC), "there is none");
    match (start[6], start[7]) {
        (1, 0) => fill(&mut len[..2])?,
        (2 | 3, 0) => fill(&mut len)?,
        (major, minor) => bail!("version {major}.{minor} is unknown"),
    }
    let len = u32::from_le_bytes(len);
    ensure!(len <= LONGEST_HEADER, "{len} bytes are too many for an array of numbers");
    let mut header = vec![0; len as usize];
    fill(&mut header)?;
    Ok(String::from_utf8_lossy(&header).replace('"', "'").replace(char::is_whitespace, ""))
}

/// The type and the size in bytes, from `{'descr':'<f4','fortran_order':False,'shape':(3,8),}`.
fn layout(header: &str, frame: Option<usize>) -> Result<(Element, u64)> {
    let between = |start: &str, end: char| {
        let value = header.split_once(start).and_then(|(_, rest)| rest.split_once(end));
        value.map(|(value, _)| value).with_context(|| format!("it has no {start}"))
    };
    let element = element(between("'descr':'", '\'').context("it is not of plain numbers")?)?;
    let shape = between("'shape':(", ')')?;
    let sizes = shape.split_terminator(',').map(|size| size.trim_end_matches('L').parse::<u64>());
    let sizes: Vec<u64> = sizes.collect::<Result<_, _>>().context("its shape is not numbers")?;
    let len = sizes.iter().try_fold(element.size as u64, |len, &size| len.checked_mul(size));
    let long_sides: Vec<u64> = sizes.into_iter().filter(|&size| size > 1).collect();
    if let [_, .., row] = long_sides[..] {
        let by_rows = header.contains("'fortran_order':False");
        ensure!(by_rows, "the array is stored by columns; save numpy.ascontiguousarray of it");
        if let Some(frame) = frame.filter(|&frame| frame as u64 != row) {
            bail!("the shape is ({shape}), but a row must be one frame of {frame} values");
        }
    }
    Ok((element, len.context("its shape is too large")?))
}

fn element(descr: &str) -> Result<Element> {
    let (order, kind, size) = match *descr.as_bytes() {
        [order, b'b', b'1'] => (order, b'u', b'1'),
        [order, kind @ (b'i' | b'u'), size @ b'1']
        | [order, kind @ (b'f' | b'i' | b'u'), size @ (b'2' | b'4' | b'8')] => (order, kind, size),
        _ => bail!("the type is {}, but must be a float, an integer or bool", quoted(descr)),
    };
    Ok(Element { kind, size: (size - b'0').into(), is_big_endian: order == b'>' && size != b'1' })
}
