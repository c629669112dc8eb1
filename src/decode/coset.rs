//! The words that have a given syndrome.

use super::search::Search;
use crate::bits::Bits;
use crate::{Code, Result};

pub(super) struct Coset {
    pub(super) syndrome: Bits,
    /// One of the words.
    pub(super) offset: Bits,
    /// The free positions, less those that the search takes as disclosed.
    free: Bits,
    disclosed: usize,
}

impl Coset {
    pub(super) fn new(code: &Code) -> Result<Self> {
        let len = code.block().len();
        let syndrome = Bits::zeros(code.n() - code.k())?;
        Ok(Self { syndrome, offset: Bits::zeros(len)?, free: Bits::zeros(len)?, disclosed: 0 })
    }

    /// Makes `search` take the `count` least reliable free positions as frozen.
    #[inline]
    pub(super) fn disclose(&mut self, code: &Code, count: usize, search: &mut Search) {
        if count != self.disclosed {
            self.free.words_mut().copy_from_slice(code.block().free.words());
            for &position in &code.block().weakest_first[..count] {
                self.free.set(position as usize, false);
            }
            search.set_free(code, &self.free);
            self.disclosed = count;
        }
    }

    /// The positions that the search takes as free.
    pub(super) fn free<'a>(&'a self, code: &'a Code) -> &'a Bits {
        if self.disclosed == 0 { &code.block().free } else { &self.free }
    }
}
