//! Cyclic redundancy checks on any number of bits.

use std::fmt;
use std::str::FromStr;

use super::Bits;
use crate::simd::Vector;
use crate::{Error, Result, memory};

/// A CRC of 1 to 32 bits, computed as in 5G: the register starts at zero, the first bit is the
/// highest power, and nothing is reflected or inverted.
///
/// ```
/// use polarfec::Crc;
///
/// assert_eq!("crc16".parse::<Crc>()?, Crc::CRC16);
/// assert_eq!("0x11021".parse::<Crc>()?, Crc::CRC16);
/// assert_eq!(Crc::CRC16.width(), 16);
/// # Ok::<(), polarfec::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Crc {
    polynomial: u64,
}

const NAMED: [(&str, Crc); 8] = [
    ("crc6", Crc::CRC6),
    ("crc8", Crc::CRC8),
    ("crc11", Crc::CRC11),
    ("crc16", Crc::CRC16),
    ("crc24a", Crc::CRC24A),
    ("crc24b", Crc::CRC24B),
    ("crc24c", Crc::CRC24C),
    ("crc32", Crc::CRC32),
];

impl Crc {
    /// 0x61, from 5G.
    pub const CRC6: Self = Self { polynomial: 0x61 };
    /// 0x107, from ATM.
    pub const CRC8: Self = Self { polynomial: 0x107 };
    /// 0xE21, from 5G.
    pub const CRC11: Self = Self { polynomial: 0xe21 };
    /// 0x11021, from 5G.
    pub const CRC16: Self = Self { polynomial: 0x1_1021 };
    /// 0x1864CFB, from 5G.
    pub const CRC24A: Self = Self { polynomial: 0x186_4cfb };
    /// 0x1800063, from 5G.
    pub const CRC24B: Self = Self { polynomial: 0x180_0063 };
    /// 0x1B2B117, from 5G.
    pub const CRC24C: Self = Self { polynomial: 0x1b2_b117 };
    /// 0x104C11DB7, the polynomial of Ethernet.
    pub const CRC32: Self = Self { polynomial: 0x1_04c1_1db7 };

    /// The CRC of a polynomial written with all its terms: x^16 + x^12 + x^5 + 1 is `0x11021`.
    ///
    /// # Errors
    ///
    /// If the degree is not 1 to 32, or the constant term is missing.
    pub fn new(polynomial: u64) -> Result<Self> {
        if (3..1 << 33).contains(&polynomial) && polynomial % 2 == 1 {
            return Ok(Self { polynomial });
        }
        let reason = format!(
            "is {polynomial:#x}, but a polynomial has degree 1 to 32 and is written with its \
             highest and lowest terms, as in 0x11021"
        );
        Err(Error::invalid("crc", reason))
    }

    /// The polynomial with all its terms.
    pub fn polynomial(self) -> u64 {
        self.polynomial
    }

    /// The number of check bits.
    pub fn width(self) -> usize {
        self.polynomial.ilog2() as usize
    }
}

/// Takes a name such as `crc24c` or `CRC-24C`, or a polynomial in hexadecimal such as `0x11021`.
impl FromStr for Crc {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim();
        let digits = name.strip_prefix("0x").or(name.strip_prefix("0X"));
        if let Some(polynomial) = digits.and_then(|digits| u64::from_str_radix(digits, 16).ok()) {
            return Self::new(polynomial);
        }
        let name =
            name.bytes().filter(|byte| !b"-_".contains(byte)).map(|byte| byte.to_ascii_lowercase());
        let named = NAMED.iter().find(|(known, _)| name.clone().eq(known.bytes()));
        named.map(|&(_, crc)| crc).ok_or_else(|| {
            let names = NAMED.map(|(name, _)| name).join(", ");
            let allowed = format!("one of {names}, or a polynomial such as 0x11021");
            Error::invalid("crc", format!("is {text:?}, but must be {allowed}"))
        })
    }
}

/// The name if it has one, else the polynomial.
impl fmt::Display for Crc {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMED.iter().find(|(_, crc)| crc == self) {
            Some((name, _)) => formatter.pad(name),
            None => write!(formatter, "{:#x}", self.polynomial),
        }
    }
}

/// The number of words whose products are summed before they are divided.
const BLOCK: usize = 32;

/// Computes a CRC a word at a time. Bit 0 of the register is the check bit that is sent first.
pub(crate) struct CrcTables {
    pub(crate) crc: Crc,
    /// What each byte of a word leaves in the register.
    tables: Vec<[u32; 256]>,
    /// What moves each word of a block onto the last two, by a product without carries.
    factors: [u64; BLOCK],
    /// The polynomial with its highest term in bit 0, and the first 64 terms of its inverse.
    divisor: u64,
    inverse: u64,
}

impl CrcTables {
    pub(crate) fn new(crc: Crc) -> Result<Self> {
        let divisor = crc.polynomial.reverse_bits() >> (63 - crc.width());
        let (feedback, mut inverse) = ((divisor >> 1) as u32, 1);
        let mut tables = memory::filled(8, [0; 256])?;
        let mut register = feedback;
        for bit in (0..64).rev() {
            tables[bit / 8][1 << (bit % 8)] = register;
            inverse |= u64::from(register & 1) << 1 << (63 - bit);
            register = register >> 1 ^ if register & 1 == 1 { feedback } else { 0 };
        }
        for table in &mut tables {
            for bit in 1..8 {
                let (lower, upper) = table.split_at_mut(1 << bit);
                let alone = upper[0];
                upper.iter_mut().zip(lower).for_each(|(entry, rest)| *entry = alone ^ *rest);
            }
        }
        let mut all = Self { crc, tables, factors: [1; BLOCK], divisor, inverse };
        // The remainder of x^63, then of x^127, and so on.
        let mut remainder = all.update(0, 1 << crc.width(), 64);
        for word in (0..BLOCK - 1).rev() {
            all.factors[word] = u64::from(remainder) << (64 - crc.width());
            remainder = all.update(remainder, 0, 64);
        }
        Ok(all)
    }

    /// The register after the lowest `count` bits of `word`, 1 to 64 of them.
    #[inline(always)]
    pub(crate) fn update(&self, register: u32, word: u64, count: usize) -> u32 {
        let half = |tables: &[[u32; 256]], half: u32| {
            let [a, b, c, d] = half.to_le_bytes().map(usize::from);
            (tables[0][a] ^ tables[1][b]) ^ (tables[2][c] ^ tables[3][d])
        };
        // The register reaches only the first half of a whole word, so the other need not wait for it.
        let word = (word ^ u64::from(register)) << (64 - count);
        half(&self.tables[4..8], (word >> 32) as u32)
            ^ half(&self.tables, word as u32)
            ^ register.unbounded_shr(count as u32)
    }

    /// The same by long division where the CPU can. That waits for no table which other work has pushed
    /// out of the cache.
    #[inline(always)]
    fn step<V: Vector>(&self, register: u32, word: u64, count: usize) -> u32 {
        if !V::MULTIPLIES_BITS {
            return self.update(register, word, count);
        }
        let word = (word ^ u64::from(register)) << (64 - count);
        let quotient = V::sum_of_products(&[word], &[self.inverse]) as u64;
        let remainder = V::sum_of_products(&[quotient], &[self.divisor]) >> 64;
        remainder as u32 ^ register.unbounded_shr(count as u32)
    }

    /// The register after the first `len` of `bits`.
    #[inline(always)]
    pub(crate) fn checksum<V: Vector>(&self, mut register: u32, bits: &Bits, len: usize) -> u32 {
        let ((words, rest), count) = (bits.words().split_at(len / 64), len % 64);
        for block in words.chunks(if V::MULTIPLIES_BITS { BLOCK } else { 1 }) {
            let (last, factors) = (block.len() - 1, &self.factors[BLOCK - block.len()..]);
            if V::MULTIPLIES_BITS && last > 0 {
                let first = V::sum_of_products(&[block[0] ^ u64::from(register)], factors);
                let sum = first ^ V::sum_of_products(&block[1..last], &factors[1..]);
                register = self.step::<V>(0, sum as u64, 64);
                register = self.step::<V>(register, (sum >> 64) as u64 ^ block[last], 64);
            } else {
                register = self.step::<V>(register, block[0], 64);
            }
        }
        if count == 0 { register } else { self.step::<V>(register, rest[0], count) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BackEnd;
    use crate::simd::vectorized;

    #[test]
    fn every_length_leaves_the_register_of_a_division_bit_by_bit() {
        let mut bits = Bits::zeros(64 * (2 * BLOCK + 3)).unwrap();
        (0..bits.len()).for_each(|at| bits.set(at, (at * at / 7).count_ones() % 2 == 1));
        for crc in [Crc::new(0b11).unwrap(), Crc::CRC11, Crc::CRC24C, Crc::CRC32] {
            let (tables, width) = (CrcTables::new(crc).unwrap(), crc.width());
            let mut remainder = 1u64 << (width - 1);
            for len in 0..bits.len() {
                let expected = (remainder.reverse_bits() >> (64 - width)) as u32;
                for back_end in BackEnd::available() {
                    let register = vectorized!(back_end, |V| tables.checksum::<V>(1, &bits, len));
                    assert_eq!(register, expected, "{back_end} {crc} {len}");
                }
                remainder = remainder << 1 ^ u64::from(bits.get(len)) << width;
                remainder ^= (remainder >> width) * crc.polynomial;
            }
        }
    }
}
