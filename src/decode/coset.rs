//! The words that have a given syndrome.

use super::search::Search;
use crate::bits::Bits;
use crate::simd::vectorized;
use crate::{BackEnd, Code, Result};

pub(super) struct Coset {
    pub(super) syndrome: Bits,
    /// One of the words.
    pub(super) offset: Bits,
    /// The free positions, less those that are known: disclosed, or the padding of a short message.
    free: Bits,
    disclosed: usize,
}

impl Coset {
    pub(super) fn new(code: &Code, back_end: BackEnd) -> Result<Self> {
        let len = code.block().len();
        let syndrome = Bits::zeros(code.n() - code.k())?;
        let (framing, mut free) = (code.framing(), Bits::zeros(len)?);
        free.words_mut().copy_from_slice(code.block().free.words());
        if framing.segment_len > framing.message_len {
            let mut unknown = Bits::zeros(framing.data_len())?;
            unknown.fill(0..framing.message_len, true);
            unknown.fill(framing.segment_len..framing.data_len(), true);
            vectorized!(back_end, |V| {
                framing.interleaver.apply::<V>(&mut unknown);
                free.deposit::<V>(&unknown, &code.block().free);
            });
        }
        Ok(Self { syndrome, offset: Bits::zeros(len)?, free, disclosed: 0 })
    }

    /// Makes `search` take the `count` least reliable free positions as frozen.
    #[inline]
    pub(super) fn disclose(&mut self, code: &Code, count: usize, search: &mut Search) {
        if count != self.disclosed {
            self.free.words_mut().copy_from_slice(code.block().free.words());
            for &position in &code.block().weakest_first[..count] {
                self.free.set(position as usize, false);
            }
            (self.disclosed, search.loader.disclosed) = (count, count);
            search.set_free(code, &self.free);
        }
    }

    /// The positions that the search takes as free.
    pub(super) fn free(&self) -> &Bits {
        &self.free
    }
}
