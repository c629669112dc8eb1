//! Packets in a run of frames.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{
    LENGTH_BITS, MAX_BYTES, MAX_LENGTH, bits_for, check_all_bits, frame_bits, number, read,
};
use crate::error::check_length;
use crate::{Code, Result, memory};

/// Finds the packets in frames as they come, such as from a [`crate::SymbolReceiver`]. Nothing marks
/// a packet's first frame, so each is taken for one, and the CRC-32 decides. Once built it allocates
/// nothing.
#[derive(Debug)]
pub struct Assembler {
    k: usize,
    /// The bits of the longest packet. At least so many recent ones are kept.
    longest: usize,
    /// The bits that [`MAX_LENGTH`] allows.
    limit: usize,
    bits: Vec<u8>,
    /// The number of bits so far.
    end: u64,
    /// The end and the start of each packet that may be under way.
    guesses: BinaryHeap<Reverse<(u64, u64)>>,
    payload: Vec<u8>,
}

impl Assembler {
    /// An assembler for the frames of `code`.
    ///
    /// # Errors
    ///
    /// If k is 0, or memory runs out.
    pub fn new(code: &Code) -> Result<Self> {
        let k = frame_bits(code)?;
        let longest = bits_for(MAX_BYTES).next_multiple_of(k);
        let (bits, guesses) = (memory::reserved(2 * longest)?, memory::reserved(longest / k)?);
        let payload = memory::filled(MAX_BYTES, 0)?;
        let limit = MAX_LENGTH / code.n() * k;
        Ok(Self { k, longest, limit, bits, end: 0, guesses: guesses.into(), payload })
    }

    /// The number of bits in a message.
    pub fn k(&self) -> usize {
        self.k
    }

    /// Takes the message of the next frame, failed or not, and returns the payload of a packet that
    /// ends with it.
    ///
    /// # Errors
    ///
    /// Unless the message is `k` bits.
    pub fn add(&mut self, message: &[u8]) -> Result<Option<&[u8]>> {
        check_length("message", message.len(), self.k)?;
        check_all_bits("message", message)?;
        if self.bits.len() == 2 * self.longest {
            self.bits.drain(..self.longest);
        }
        self.bits.extend_from_slice(message);
        self.end += self.k as u64;
        let since = |start: u64| &self.bits[self.bits.len() - (self.end - start) as usize..];
        let claimed = |start: u64| bits_for(number(&since(start)[..LENGTH_BITS]));

        if let Some(start) = self.end.checked_sub(LENGTH_BITS.next_multiple_of(self.k) as u64)
            && claimed(start) <= self.limit
        {
            let end = start + claimed(start).next_multiple_of(self.k) as u64;
            self.guesses.push(Reverse((end, start)));
        }
        let mut found = None;
        while let Some(&Reverse((end, start))) = self.guesses.peek()
            && end == self.end
        {
            self.guesses.pop();
            // The padding rules out most false starts, far more cheaply than the CRC.
            if found.is_none() && !since(start)[claimed(start)..].contains(&1) {
                found = read(since(start), &mut self.payload);
            }
        }
        Ok(found.map(|len| &self.payload[..len]))
    }
}
