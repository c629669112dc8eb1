//! The pilots and the turns of the data. Both depend on the header, so neither fits one that was misread.

use num_complex::Complex32;

use super::{Header, HeaderCode, qpsk};
use crate::Result;
use crate::symbols::math::split_mix;

/// The steps between a block's first pilots spell half of the header's codeword. A short burst has
/// only one preamble, and so survives a fade on it at no cost.
pub struct Pilots {
    seed: u64,
    first: [Complex32; Self::SPELLING],
}

impl Pilots {
    pub const SPELLING: usize = 17;

    pub fn new(header: Header, code: &mut HeaderCode) -> Result<Self> {
        let codeword = code.codeword(header.number(0))?;
        let bit = |at: usize| codeword[Self::spelt(at)] == 1;
        let mut first = [Complex32::ONE; Self::SPELLING];
        for step in 0..Self::SPELLING - 1 {
            first[step + 1] = first[step] * qpsk(bit(2 * step), bit(2 * step + 1));
        }
        Ok(Self { seed: header.number(0).into(), first })
    }

    /// The position in the codeword of a bit that is spelt. Two headers differ in at least three of them.
    pub fn spelt(bit: usize) -> usize {
        const CHOICES: usize = 0xe1f8_6d03;
        2 * bit + (CHOICES >> bit & 1)
    }

    /// The pilot after a run of data.
    pub fn after(&self, run: usize) -> Complex32 {
        self.first.get(run).copied().unwrap_or_else(|| self.quarter_turn(2 * run + 1))
    }

    /// What a data symbol is multiplied by.
    pub fn turn(&self, symbol: usize) -> Complex32 {
        self.quarter_turn(2 * symbol)
    }

    fn quarter_turn(&self, index: usize) -> Complex32 {
        const TURNS: [[f32; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];
        let [i, q] = TURNS[(split_mix(self.seed, index as u64 + 1) >> 62) as usize];
        Complex32::new(i, q)
    }
}
