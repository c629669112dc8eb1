//! Between a MIB and the 32 bits that the BCH codes: sections 7.1.1 and 7.1.2.

use crate::bits::check_bits;
use crate::error::{check_length, check_limit};
use crate::{Error, Result};

/// What a 5G cell's broadcast channel carries: the MIB, and eight bits of timing.
///
/// Both directions need the cell's number, 0 to 1007, and `l_max`, the number of candidate
/// synchronisation blocks in a half frame: 4, 8, 10, 20 or 64.
///
/// ```
/// use polarfec::NrBroadcast;
///
/// let sent = NrBroadcast { mib: 0x62_6304, frame_low_bits: 9, ..Default::default() };
/// let payload = sent.to_payload(500, 4)?;
/// assert_eq!(NrBroadcast::from_payload(&payload, 500, 4)?, sent);
/// # Ok::<(), polarfec::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct NrBroadcast {
    /// The 24 bits of the BCCH-BCH message, the first in the highest place.
    pub mib: u32,
    /// The last four bits of the system frame number. The MIB has the other six.
    pub frame_low_bits: u32,
    /// Whether the block is in the second half of its frame.
    pub half_frame: bool,
    /// The highest bit of the subcarrier offset k_SSB. It is not sent if `l_max` is 64.
    pub k_ssb_high_bit: bool,
    /// The block's index divided by 8. The reference signal tells the remainder.
    pub block_high_bits: u32,
}

/// Table 7.1.1-1.
const PLACES: [u8; 32] = [
    16, 23, 18, 17, 8, 30, 10, 6, 24, 7, 0, 5, 3, 2, 1, 4, 9, 11, 12, 13, 14, 15, 19, 20, 21, 22,
    25, 26, 27, 28, 29, 31,
];

impl NrBroadcast {
    /// The interleaved and scrambled payload, for a code of [`NrChannel::Bch`](super::NrChannel).
    ///
    /// # Errors
    ///
    /// If a field, `cell` or `l_max` is out of range.
    pub fn to_payload(self, cell: u32, l_max: u32) -> Result<[u8; 32]> {
        let scrambler = Scrambler::new(cell, l_max)?;
        check_limit("mib", self.mib as usize, 0xff_ffff)?;
        check_limit("frame_low_bits", self.frame_low_bits as usize, 15)?;
        check_limit("block_high_bits", self.block_high_bits as usize, (l_max as usize - 1) / 8)?;
        if self.k_ssb_high_bit && l_max == 64 {
            return Err(Error::invalid("k_ssb_high_bit", "is set, but l_max = 64 has no such bit"));
        }
        let flags = u32::from(self.half_frame) << 3 | u32::from(self.k_ssb_high_bit) << 2;
        let word = self.mib << 8 | self.frame_low_bits << 4 | flags | self.block_high_bits;
        let mut payload = [0; 32];
        (0..32).for_each(|bit| payload[place(bit)] = (word >> bit & 1) as u8);
        Ok(scrambler.apply(payload))
    }

    /// Reads a decoded payload of 32 bits. Reserved bits are ignored.
    ///
    /// # Errors
    ///
    /// If the length is wrong, a byte is not a bit, or `cell` or `l_max` is out of range.
    pub fn from_payload(payload: &[u8], cell: u32, l_max: u32) -> Result<Self> {
        let scrambler = Scrambler::new(cell, l_max)?;
        check_length("payload", payload.len(), 32)?;
        check_bits("payload", payload)?;
        let payload = scrambler.apply(std::array::from_fn(|at| payload[at]));
        let word: u32 = (0..32).map(|bit| u32::from(payload[place(bit)]) << bit).sum();
        Ok(Self {
            mib: word >> 8,
            frame_low_bits: word >> 4 & 15,
            half_frame: word & 8 != 0,
            k_ssb_high_bit: word & 4 != 0 && l_max != 64,
            block_high_bits: word & ((1 << scrambler.index_bits) - 1),
        })
    }
}

/// The place in the payload of a bit of the word that holds the MIB and then the timing bits, the
/// first in the highest place.
fn place(bit: usize) -> usize {
    let entry = match 31 - bit {
        0 => 14,
        frame_number @ 1..=6 => frame_number - 1,
        rest_of_mib @ 7..=23 => rest_of_mib + 8,
        timing => timing - 18,
    };
    PLACES[entry].into()
}

struct Scrambler {
    cell: u32,
    /// How many bits of the block's index the payload holds.
    index_bits: usize,
}

impl Scrambler {
    fn new(cell: u32, l_max: u32) -> Result<Self> {
        check_limit("cell", cell as usize, 1007)?;
        let index_bits = match l_max {
            4 | 8 => 0,
            10 => 1,
            20 => 2,
            64 => 3,
            _ => {
                let reason = format!("is {l_max}, but must be 4, 8, 10, 20 or 64");
                return Err(Error::invalid("l_max", reason));
            }
        };
        Ok(Self { cell, index_bits })
    }

    /// Its own inverse, since the two bits of the frame number that choose the sequence stay clear.
    fn apply(&self, mut payload: [u8; 32]) -> [u8; 32] {
        let (half_frame, second_last, third_last) = (3, 5, 6);
        let clear = [half_frame, second_last, third_last].into_iter().chain(0..self.index_bits);
        let clear: u32 = clear.map(|bit| 1 << place(bit)).sum();
        let part = usize::from(2 * payload[place(third_last)] + payload[place(second_last)]);
        let sequence = gold_sequence(self.cell, part * clear.count_zeros() as usize);
        let scrambled = (0..32).filter(|at| clear >> at & 1 == 0);
        scrambled.zip(sequence).for_each(|(at, bit)| payload[at] ^= bit);
        payload
    }
}

/// Section 5.2.1 of TS 38.211, from bit `first` on.
pub(crate) fn gold_sequence(start: u32, first: usize) -> impl Iterator<Item = u8> {
    // No tap of the two registers of 31 bits lies above 3, so they can take 28 steps at once.
    const STEPS: usize = 28;
    let shifted = |register: u32, new: u32| register >> STEPS | new << 4 >> 1;
    let step = move |(a, b): (u32, u32)| {
        (shifted(a, a ^ a >> 3), shifted(b, b ^ b >> 1 ^ b >> 2 ^ b >> 3))
    };
    let mut registers = (0..(1600 + first) / STEPS).fold((1, start), |both, _| step(both));
    let mut at = (1600 + first) % STEPS;
    std::iter::repeat_with(move || {
        if at == STEPS {
            (registers, at) = (step(registers), 0);
        }
        at += 1;
        ((registers.0 ^ registers.1) >> (at - 1) & 1) as u8
    })
}
