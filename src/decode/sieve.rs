//! A quick way to see which paths fail the CRC, without reading their messages.
//!
//! Each bit of the CRC's mismatch is a parity of the block. A wrong path fails every second one.

use super::reader::Reader;
use crate::bits::{Bits, transform_lanes};
use crate::simd::{Vector, array};
use crate::{Code, Result, memory};

/// An RNTI masks none of this many bits of the CRC.
const PARITIES: usize = 6;
/// The time to make a sieve grows with the square of the length.
const LONGEST: usize = 2048;

/// It lets every path through until it is woven, which takes longer than building the rest of a
/// decoder. So that waits for a frame that needed it.
pub(super) struct Sieve {
    /// For every 32 positions, those that are in each parity.
    masks: Vec<[u32; PARITIES]>,
    /// The parities of a path that passes, as the kernels see it.
    values: u32,
    is_woven: bool,
    pub(super) is_wanted: bool,
}

impl Sieve {
    pub(super) fn new(code: &Code, list_size: usize) -> Result<Self> {
        let len = code.block().len();
        let is_useful = len <= LONGEST && list_size > 1 && code.crc().is_some();
        let masks = memory::filled(if is_useful { len.div_ceil(32) } else { 0 }, [0; PARITIES])?;
        Ok(Self { masks, values: 0, is_woven: !is_useful, is_wanted: false })
    }

    /// Spoils what `reader` and `block` hold.
    pub(super) fn weave_if_wanted(&mut self, code: &Code, reader: &mut Reader, block: &mut Bits) {
        if self.is_woven || !self.is_wanted {
            return;
        }
        block.clear();
        block.add_offset(code.block().offset.as_ref());
        (self.values, self.is_woven) = (reader.read(code, block, 0), true);
        for position in 0..block.len() {
            block.set(position, !block.get(position));
            let change = reader.read(code, block, 0) ^ self.values;
            block.set(position, !block.get(position));
            for (bit, mask) in self.masks[position / 32].iter_mut().enumerate() {
                *mask |= (change >> bit & 1) << (position % 32);
            }
        }
    }

    /// Sets the lanes of `failing` only for paths that fail the CRC. `decisions` has a row for
    /// every 32 positions.
    #[inline(always)]
    pub(super) fn sift<V: Vector>(&self, decisions: &[V], failing: &mut [V]) {
        let vectors = failing.len();
        for (v, failing) in failing.iter_mut().enumerate() {
            let mut sums = array!([V; PARITIES], |bit| V::splat(self.values >> bit & 1));
            for (row, masks) in self.masks.iter().enumerate() {
                let word = decisions[row * vectors + v];
                for (sum, &mask) in sums.iter_mut().zip(masks) {
                    *sum = *sum ^ word & V::splat(mask);
                }
            }
            *failing = V::zeroed();
            for sum in sums {
                // The first bit of a transform is the xor of all.
                *failing = *failing | transform_lanes(sum) & V::splat(1);
            }
        }
    }
}
