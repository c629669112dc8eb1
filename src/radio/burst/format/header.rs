//! The header, its code, and the sizes that follow from it.

use num_complex::Complex32;

use super::{BurstMode, Preamble, qpsk};
use crate::symbols::math::split_mix;
use crate::{Code, Design, Encoder, Error, Result};

/// The most bytes in a burst.
pub const MAX_BURST_PAYLOAD: usize = 65535;

/// A long burst has its preamble and header up to this often, so that no one fade hides it.
pub const COPIES: usize = 3;
/// A longer payload is cut into blocks, which bounds the receiver's memory.
const MAX_CODE_BITS: usize = 1 << 15;
const CRC_BYTES: usize = 4;

/// All that a receiver must learn about a burst.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub mode: BurstMode,
    /// The bytes of the payload.
    pub len: usize,
    /// The number of blocks. Each is one codeword.
    pub blocks: usize,
    /// The bytes in each, without its CRC, and the symbols that carry its codeword.
    pub block_bytes: usize,
    pub data_symbols: usize,
}

impl Header {
    pub fn new(mode: BurstMode, len: usize) -> Result<Self> {
        if (1..=MAX_BURST_PAYLOAD).contains(&len) {
            return Ok(Self::sized(mode, len));
        }
        let reason = format!("has {len} bytes, but a burst carries 1 to {MAX_BURST_PAYLOAD}");
        Err(Error::invalid("payload", reason))
    }

    /// The header and which copy it is, from the number that they are sent as.
    pub fn parse(number: u32) -> Option<(Self, usize)> {
        let mode = BurstMode::from_number(number >> 16 & 31)?;
        let (header, copy) = (Self::sized(mode, number as usize & 0xffff), (number >> 21) as usize);
        (header.len > 0 && copy < header.copies()).then_some((header, copy))
    }

    pub fn number(self, copy: usize) -> u32 {
        (copy as u32) << 21 | self.mode.number() << 16 | self.len as u32
    }

    fn sized(mode: BurstMode, len: usize) -> Self {
        let (k, n) = mode.fraction();
        // One byte less leaves room to fill the last symbol.
        let most = MAX_CODE_BITS * k / n / 8 - CRC_BYTES - 1;
        let bytes = if len <= most { len } else { len + CRC_BYTES };
        let blocks = bytes.div_ceil(most).max(1);
        let block_bytes = bytes.div_ceil(blocks);
        let data_symbols = (8 * (block_bytes + CRC_BYTES) * n).div_ceil(k * mode.bits_per_symbol());
        Self { mode, len, blocks, block_bytes, data_symbols }
    }

    /// The bytes of all blocks. Several share one more CRC, since a receiver may join blocks from
    /// different bursts.
    pub fn wrap(self, payload: &[u8]) -> Vec<u8> {
        let mut bytes = [payload, &crc32fast::hash(payload).to_be_bytes()].concat();
        bytes.resize(self.blocks * self.block_bytes, 0);
        bytes
    }

    /// The payload that `wrap` made these bytes of, if there is one.
    pub fn unwrap(self, bytes: &[u8]) -> Option<Vec<u8>> {
        bytes.get(..self.len).filter(|payload| self.wrap(payload) == bytes).map(Vec::from)
    }

    pub fn code_bits(self) -> usize {
        self.data_symbols * self.mode.bits_per_symbol()
    }

    /// The share of the code bits that are not redundant.
    pub fn code_rate(self) -> f32 {
        (8 * (self.block_bytes + CRC_BYTES)) as f32 / self.code_bits() as f32
    }

    /// A pilot follows each run of this many data symbols, and the last.
    pub fn run(self) -> usize {
        if !self.mode.is_weak() && self.data_symbols > 1024 { 32 } else { 16 }
    }

    /// The runs that come before a copy of the preamble, in the first block.
    pub fn runs_before(self, copy: usize) -> usize {
        let usual = [0, 1024, 3072][copy] * self.mode.scale() / self.run();
        // One short preamble is not enough for a weak mode, so even a short burst has them all.
        let has_all = self.mode.is_weak() && self.mode.scale() == 1;
        if has_all { usual.min(copy * self.runs() / COPIES) } else { usual }
    }

    pub fn runs(self) -> usize {
        self.data_symbols.div_ceil(self.run())
    }

    pub fn copies(self) -> usize {
        (0..COPIES).filter(|&copy| self.runs_before(copy) < self.runs()).count()
    }

    /// The symbols before a copy of the preamble.
    pub fn place_of(self, copy: usize) -> usize {
        self.runs_before(copy) * (self.run() + 1) + copy * Preamble::len_at(self.mode.scale())
    }

    /// No burst with preambles of this scale has one further from its start, in symbols.
    pub fn furthest_copy(scale: usize) -> usize {
        3072 * scale * 17 / 16 + (COPIES - 1) * Preamble::len_at(scale)
    }

    /// The symbols of a block, with pilots and preambles.
    pub fn block_symbols(self, block: usize) -> usize {
        let copies = if block == 0 { self.copies() } else { 0 };
        self.data_symbols + self.runs() + copies * Preamble::len_at(self.mode.scale())
    }

    pub fn symbols(self) -> usize {
        self.block_symbols(0) + (self.blocks - 1) * self.block_symbols(1)
    }
}

/// A short PAC code without a CRC: the payload's CRC tells which of its likely words was right.
pub struct HeaderCode(Encoder);

impl HeaderCode {
    pub const N: usize = 64;
    pub const K: usize = 23;

    pub fn new() -> Result<Self> {
        let code = Code::builder(Self::N, Self::K).design(Design::ReedMuller).convolution(0o133);
        Ok(Self(Encoder::new(&code.build()?)?))
    }

    pub fn code(&self) -> &Code {
        self.0.code()
    }

    pub fn codeword(&mut self, number: u32) -> Result<[u8; Self::N]> {
        let bits: [u8; Self::K] =
            std::array::from_fn(|at| (number >> (Self::K - 1 - at) & 1) as u8);
        let mut codeword = [0; Self::N];
        self.0.encode(&bits, &mut codeword)?;
        Ok(codeword)
    }

    /// Whether whitening flips this bit of the repeated codeword.
    pub fn is_flipped(at: usize) -> bool {
        split_mix(2, at as u64 + 1) >> 63 == 1
    }

    /// Fills the gap in a preamble, with the codeword as often as it fits.
    pub fn write(&mut self, number: u32, gap: &mut [Complex32]) -> Result<()> {
        let codeword = self.codeword(number)?;
        let bit = |at: usize| (codeword[at % Self::N] == 1) ^ Self::is_flipped(at);
        gap.iter_mut().enumerate().for_each(|(at, to)| *to = qpsk(bit(2 * at), bit(2 * at + 1)));
        Ok(())
    }
}
