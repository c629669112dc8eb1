//! Moving bits between a dense run and the positions that a mask selects, and shuffling them.

use std::hint::select_unpredictable;

use super::Bits;
use crate::simd::Vector;
use crate::{Result, memory};

impl Bits {
    /// Starts with the bits of `source` at which `mask` is set. They must fit, and any
    /// words after them are left as they were.
    #[inline(always)]
    pub(crate) fn extract<V: Vector>(&mut self, source: &Self, mask: &Self) {
        let words = self.buffer.view_mut::<u64>();
        let (mut pending, mut len) = (0, 0);
        for (&word, &mask) in source.words().iter().zip(mask.words()) {
            let (bits, offset, at) = (V::extract_bits(word, mask), len % 64, len / 64);
            pending |= bits << offset;
            len += mask.count_ones() as usize;
            words[at] = pending;
            pending = select_unpredictable(len / 64 > at, bits >> 1 >> (63 - offset), pending);
        }
        words[len / 64] = pending;
    }

    /// The inverse of `extract`, with zeros at the other positions.
    #[inline(always)]
    pub(crate) fn deposit<V: Vector>(&mut self, source: &Self, mask: &Self) {
        let mut start = 0;
        for (word, &mask) in self.words_mut().iter_mut().zip(mask.words()) {
            *word = V::deposit_bits(source.field(start, 64), mask);
            start += mask.count_ones() as usize;
        }
        self.trim();
    }
}

/// An order for up to 256 bits, which few enough vectors hold for their lanes to be permuted.
#[derive(Default)]
pub(crate) struct Shuffle(Vec<[u32; 32]>);

impl Shuffle {
    /// Bit `i` is to become bit `sources[i]`.
    pub(crate) fn new(sources: &[u16]) -> Result<Self> {
        assert!(sources.len() < 256);
        // The padding takes a bit of the padding.
        let word =
            |word: &[u16]| std::array::from_fn(|at| word.get(at).map_or(255, |&at| at.into()));
        memory::collected(sources.chunks(32).map(word)).map(Self)
    }

    #[inline(always)]
    pub(crate) fn apply<V: Vector>(&self, bits: &mut Bits) {
        let words = bits.buffer.view_mut::<u32>();
        let (low, high) = (V::load(words), V::load(&words[4.min(16 - V::LANES)..]));
        for (word, sources) in words.iter_mut().zip(&self.0) {
            *word = 0;
            for (index, sources) in sources.chunks_exact(V::LANES).enumerate() {
                let sources = V::load(sources);
                let holders = match V::LANES {
                    4 => low.permute_pair(high, sources >> 5),
                    _ => low.permute(sources >> 5),
                };
                let to_sign = (sources ^ V::splat(31)) & V::splat(31);
                *word |= holders.shl_each(to_sign).signs() << (index * V::LANES);
            }
        }
    }
}
