//! Bare bursts: a preamble and one codeword of a length that both ends know, in QPSK. They have no
//! header and no pilots, and the code is the caller's.

use num_complex::Complex32;
use sha3::Shake128;
use sha3::digest::ExtendableOutput;

use super::{Block, BurstMode, Preamble, qpsk};
use crate::error::{check_length, check_limit};
use crate::{Error, MAX_LENGTH, Result};

const PREAMBLE_BITS: usize = 256;

/// The format for one length of codeword.
pub struct Bare {
    pub preamble: Preamble,
    pub block: Block,
    /// Whether each code bit is sent as its opposite.
    pub flips: Vec<bool>,
}

impl Bare {
    pub fn new(codeword_bits: usize) -> Result<Self> {
        check_limit("codeword_bits", codeword_bits, MAX_LENGTH)?;
        if codeword_bits == 0 || codeword_bits % 2 == 1 {
            let reason = format!("is {codeword_bits}, but QPSK needs an even number of bits");
            return Err(Error::invalid("codeword_bits", reason));
        }
        let bits = flips(b"preamble", PREAMBLE_BITS);
        let symbols: Vec<_> = bits.chunks(2).map(|pair| qpsk(pair[0], pair[1])).collect();
        let mut block = Block::empty(BurstMode::DEFAULT.table()?, false);
        block.push_known(&symbols);
        (0..codeword_bits / 2).for_each(|_| block.push_data(Complex32::ONE));
        let preamble = Preamble { symbols, probe: 96, scale: None };
        Ok(Self { preamble, block, flips: flips(b"whitening", codeword_bits) })
    }

    pub fn check_len(&self, len: usize) -> Result<()> {
        check_length("payload", len, self.flips.len())
    }

    /// The label of each data symbol.
    pub fn labels(&self, codeword: &[u8]) -> Result<Vec<u8>> {
        if let Some(index) = codeword.iter().position(|&bit| bit > 1) {
            let value = codeword[index].into();
            return Err(Error::Value { name: "payload", index, value, allowed: "0 or 1" });
        }
        let bit = |at: usize| codeword[at] ^ u8::from(self.flips[at]);
        Ok((0..codeword.len() / 2).map(|at| bit(2 * at) << 1 | bit(2 * at + 1)).collect())
    }
}

/// The bits of SHAKE128, inverted: here 1 is positive, and in the table of `qpsk` it is negative.
fn flips(name: &[u8], count: usize) -> Vec<bool> {
    let mut bytes = vec![0; count.div_ceil(8)];
    Shake128::digest_xof(name, &mut bytes);
    (0..count).map(|at| bytes[at / 8] >> (7 - at % 8) & 1 == 0).collect()
}
