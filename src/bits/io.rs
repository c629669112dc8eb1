//! Bits in the caller's buffers.

use super::Bits;
use crate::error::check_length;
use crate::simd::Vector;
use crate::{Error, Result};

/// How a caller's bytes hold bits.
#[derive(Clone, Copy)]
pub(crate) enum Format {
    /// A byte for each bit, 0 or 1.
    Bytes,
    /// Eight bits to a byte, the first in the highest place. Padding is ignored, and written as 0.
    Packed,
}

impl Format {
    #[inline(always)]
    pub(crate) fn packed_if(packed: bool) -> Self {
        if packed { Self::Packed } else { Self::Bytes }
    }

    #[inline(always)]
    pub(crate) fn bytes_for(self, bits: usize) -> usize {
        match self {
            Self::Bytes => bits,
            Self::Packed => bits.div_ceil(8),
        }
    }
}

/// Bits to read, with the name that errors give them.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) name: &'static str,
    pub(crate) bytes: &'a [u8],
    pub(crate) format: Format,
}

impl<'a> Source<'a> {
    #[inline(always)]
    pub(crate) fn new(name: &'static str, bytes: &'a [u8], format: Format) -> Self {
        Self { name, bytes, format }
    }

    /// Fills `bits`, or fails if the length is wrong or a byte is not a bit.
    #[inline(always)]
    pub(crate) fn read<V: Vector>(self, bits: &mut Bits) -> Result<()> {
        check_length(self.name, self.bytes.len(), self.format.bytes_for(bits.len()))?;
        let words = bits.words_mut();
        match self.format {
            Format::Bytes => {
                let mut seen = V::zeroed();
                read_chunks(
                    self.bytes,
                    words,
                    #[inline(always)]
                    |chunk: &[u8; 64]| {
                        for part in chunk.chunks_exact(size_of::<V>()) {
                            seen = seen | V::load(part);
                        }
                        V::pack_bits(chunk)
                    },
                );
                if !(seen & V::splat(0xfefe_fefe)).is_zero() {
                    return check_bits(self.name, self.bytes);
                }
            }
            Format::Packed => {
                read_chunks(self.bytes, words, |&chunk| u64::from_be_bytes(chunk).reverse_bits());
                bits.trim();
            }
        }
        Ok(())
    }
}

/// Fails at the first byte that is not 0 or 1.
#[cold]
pub(crate) fn check_bits(name: &'static str, bytes: &[u8]) -> Result<()> {
    match bytes.iter().position(|&byte| byte > 1) {
        Some(index) => {
            Err(Error::Value { name, index, value: bytes[index].into(), allowed: "a bit, 0 or 1" })
        }
        None => Ok(()),
    }
}

/// Room for bits, whose length has been checked.
pub(crate) struct Sink<'a> {
    bytes: &'a mut [u8],
    format: Format,
}

impl<'a> Sink<'a> {
    #[inline(always)]
    pub(crate) fn new(
        name: &'static str,
        bytes: &'a mut [u8],
        format: Format,
        bits: usize,
    ) -> Result<Self> {
        check_length(name, bytes.len(), format.bytes_for(bits))?;
        Ok(Self { bytes, format })
    }

    /// For `bytes` that are known to have the right length.
    #[inline(always)]
    pub(crate) fn whole(bytes: &'a mut [u8], format: Format) -> Self {
        Self { bytes, format }
    }

    /// `bits` has the length that this sink was made for.
    #[inline(always)]
    pub(crate) fn write<V: Vector>(self, bits: &Bits) {
        self.write_words::<V>(bits.words());
    }

    /// The same from words, whose padding is zero.
    #[inline(always)]
    pub(crate) fn write_words<V: Vector>(self, words: &[u64]) {
        match self.format {
            Format::Bytes => write_chunks(
                words,
                self.bytes,
                #[inline(always)]
                |word, chunk| V::unpack_bits(word, chunk),
            ),
            Format::Packed => write_chunks(words, self.bytes, |word, chunk| {
                *chunk = word.reverse_bits().to_be_bytes();
            }),
        }
    }
}

/// Makes a word of every `N` bytes, and of what is left over, padded with zeros.
#[inline(always)]
fn read_chunks<const N: usize>(
    bytes: &[u8],
    words: &mut [u64],
    mut pack: impl FnMut(&[u8; N]) -> u64,
) {
    let (chunks, rest) = bytes.as_chunks();
    for (word, chunk) in words.iter_mut().zip(chunks) {
        *word = pack(chunk);
    }
    if !rest.is_empty() {
        let mut padded = [0; N];
        padded[..rest.len()].copy_from_slice(rest);
        words[chunks.len()] = pack(&padded);
    }
}

#[inline(always)]
fn write_chunks<const N: usize>(
    words: &[u64],
    bytes: &mut [u8],
    unpack: impl Fn(u64, &mut [u8; N]),
) {
    let (chunks, rest) = bytes.as_chunks_mut();
    for (chunk, &word) in chunks.iter_mut().zip(words) {
        unpack(word, chunk);
    }
    if !rest.is_empty() {
        let mut padded = [0; N];
        unpack(words[chunks.len()], &mut padded);
        rest.copy_from_slice(&padded[..rest.len()]);
    }
}
