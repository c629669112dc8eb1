//! Whole frames from a stream, many at a time, in the type that the library takes them in.

use std::io::{Cursor, Read};
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use polarfec::SoftType;

use super::Source;

/// Some CPUs copy from a file five times slower to a place just past the start of a page.
const PAGE: usize = 4096;

/// Reads like [`Read::read`], with errors that name the file.
pub type Fill = Box<dyn FnMut(&mut [u8]) -> Result<usize>>;

pub fn raw(Source { name, mut bytes, .. }: Source) -> Fill {
    Box::new(move |buffer| bytes.read(buffer).with_context(|| name.clone()))
}

/// The bytes that `make` appends until it returns false. Those before an error are still read.
pub fn made(mut make: impl FnMut(&mut Vec<u8>) -> Result<bool> + 'static) -> Fill {
    let (mut ready, mut more) = (Cursor::new(Vec::new()), Ok(true));
    Box::new(move |buffer| {
        while ready.position() == ready.get_ref().len() as u64
            && std::mem::replace(&mut more, Ok(false))?
        {
            ready.get_mut().clear();
            ready.set_position(0);
            more = make(ready.get_mut());
        }
        Ok(ready.read(buffer)?)
    })
}

/// What `convert` appends for runs of whole elements of `size` bytes.
pub fn converted(
    fill: Fill,
    size: usize,
    mut convert: impl FnMut(&[u8], &mut Vec<u8>) -> Result<()> + 'static,
) -> Result<Fill> {
    let mut elements = FrameReader::new(fill, size, 1)?;
    Ok(made(move |to| {
        let bytes = elements.next(usize::MAX)?;
        convert(bytes, to).map(|()| !bytes.is_empty())
    }))
}

/// Enough frames of `len` values to fill the decoder's lanes, and few enough to stay in the cache.
pub fn batch_frames(len: usize) -> usize {
    ((1 << 15) / len).max(((1 << 18) / len).clamp(1, 32))
}

/// `len` default values, or an error where `vec!` would abort.
pub fn buffer<T: Clone + Default>(len: usize) -> Result<Vec<T>> {
    let (mut buffer, bytes) = (Vec::new(), len * size_of::<T>());
    buffer.try_reserve_exact(len).map_err(|_| polarfec::Error::OutOfMemory { bytes })?;
    buffer.resize(len, T::default());
    Ok(buffer)
}

pub struct FrameReader {
    /// The type of soft values.
    pub kind: SoftType,
    /// A live pipe is not waited for once a frame has come.
    pub is_live: bool,
    pub(super) name: String,
    /// Whether up to seven zeros may follow the last frame, to fill a byte.
    pub(super) is_padded: bool,
    pub(super) unit: &'static str,
    pub(super) fill: Fill,
    /// The bytes of a value and of a frame.
    pub(super) sizes: (usize, usize),
    pub(super) buffer: Vec<u8>,
    /// The bytes that were read and not yet handed out.
    pub(super) ready: Range<usize>,
    pub(super) more: Result<bool>,
}

impl FrameReader {
    /// Frames of `len` values of `size` bytes.
    pub(super) fn new(fill: Fill, size: usize, len: usize) -> Result<Self> {
        let buffer = buffer(batch_frames(len) * len * size + PAGE)?;
        let (kind, is_live, is_padded, unit) = (SoftType::Float, true, false, "values");
        let (name, sizes, ready, more) = (String::new(), (size, size * len), 0..0, Ok(true));
        Ok(Self { kind, is_live, name, is_padded, unit, fill, sizes, buffer, ready, more })
    }

    /// At most so many frames, and none at the end. An error comes after the frames before it.
    pub fn next(&mut self, most: usize) -> Result<&[u8]> {
        let (start, len) = (self.buffer.as_ptr().align_offset(PAGE), self.buffer.len() - PAGE);
        let (bytes, (size, frame)) = (&mut self.buffer[start..][..len], self.sizes);
        if self.ready.len() < frame {
            bytes.copy_within(self.ready.clone(), 0);
            self.ready = 0..self.ready.len();
            let enough = if self.is_live { frame } else { bytes.len() };
            while matches!(self.more, Ok(true)) && self.ready.end < enough {
                let read = (self.fill)(&mut bytes[self.ready.end..]);
                self.more = read.inspect(|len| self.ready.end += len).map(|len| len > 0);
            }
        }
        let (ready, name, unit) = (&bytes[self.ready.clone()], &self.name, self.unit);
        if ready.len() < frame {
            std::mem::replace(&mut self.more, Ok(false))?;
            let (got, len, spare) = (ready.len() / size, frame / size, ready.len() % size);
            let spare = if spare > 0 { format!(", and {spare} bytes more") } else { String::new() };
            let is_end = ready.is_empty() || self.is_padded && got < 8 && !ready.contains(&1);
            ensure!(is_end, "{name} is cut off: its last frame has {got} of {len} {unit}{spare}");
        }
        let len = (ready.len() / frame).min(most) * frame;
        self.ready.start += len;
        Ok(&ready[..len])
    }
}
