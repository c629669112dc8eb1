//! What a receiver gives: packets, and the count of those that it lost.

use crate::radio::burst::BurstMode;

/// What one burst carried.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BurstPacket {
    /// The bytes that were sent. For a bare burst, the likelier value of each code bit.
    pub payload: Vec<u8>,
    /// For a bare burst, each code bit's soft value, positive for 0. Two have a power near 1.
    pub soft: Vec<f32>,
    /// The samples of the stream before the burst.
    pub start: u64,
    /// The samples of the burst.
    pub samples: u64,
    /// Es/N0.
    pub snr_db: f64,
    /// The carrier at the burst's start, in symbol rates from the centre of the samples as given.
    pub frequency_offset: f64,
    /// The modulation and the rate. A bare burst has none.
    pub mode: Option<BurstMode>,
    /// The code bits that were sent, or for a bare burst the bits of its preamble.
    pub code_bits: u64,
    /// How many of those arrived wrong.
    pub corrected_bits: u64,
    /// The bursts that were added up to decode it: 1 unless it failed alone.
    pub repeats: u32,
    /// Whether I and Q were swapped.
    pub swapped: bool,
}

/// What became of the bursts so far. One that is still arriving is in no count.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct BurstCounts {
    /// The samples that were taken.
    pub samples: u64,
    /// The packets that were delivered.
    pub packets: u64,
    /// Preambles whose header could not be read.
    pub lost_header: u64,
    /// Bursts whose payload failed its CRC.
    pub lost_payload: u64,
    /// Bursts within which the stream ended.
    pub lost_cut: u64,
    /// Bursts that came when the budget of work had run out.
    pub lost_busy: u64,
    /// Es/N0 of the last burst that was demodulated, lost or not.
    pub snr_db: Option<f64>,
    /// Its carrier, in symbol rates.
    pub frequency_offset: Option<f64>,
}

impl BurstCounts {
    /// The bursts that were seen: the packets and all that were lost.
    pub fn bursts(&self) -> u64 {
        self.packets + self.lost_header + self.lost_payload + self.lost_cut + self.lost_busy
    }
}
