//! From the soft bits of one block, or of several that came 20 ms apart, to what the cell sent.

use super::signals::{CODED_BITS, Codeword, scrambling};
use crate::{Code, Decoder, Encoder, NrBroadcast, NrChannel, Result};

pub(super) type Payload = [u8; 32];
pub(super) type SoftBits = [f32; CODED_BITS];

/// The bits of the MIB that hold the high part of the frame number.
const FRAME_BITS: u32 = 63 << 17;
/// A codeword of noise's own making that passes the CRC seldom has this [`fit`].
const LEAST_FIT: f32 = 8.5;

/// L_max on unlicensed bands. On the others it is 4 or 8, which scramble the payload alike.
pub(super) fn unlicensed_l_max(spacing: f64) -> u32 {
    if spacing > 15e3 { 20 } else { 10 }
}

/// What one block held.
pub(super) struct Decoded {
    pub(super) payload: Payload,
    /// As sent, scrambled.
    pub(super) bits: Codeword,
    pub(super) fit: f32,
}

pub(super) struct BroadcastDecoder {
    encoder: Encoder,
    decoder: Decoder,
}

impl BroadcastDecoder {
    pub(super) fn new() -> Result<Self> {
        let code = Code::nr(NrChannel::Bch, 32, CODED_BITS)?;
        let decoder = Decoder::builder(&code).list_size(8).adaptive(false).build()?;
        Ok(Self { encoder: Encoder::new(&code)?, decoder })
    }

    /// Takes the scrambled soft bits of each block, the last first, and the values that L_max may
    /// have.
    ///
    /// The blocks differ only in their frame numbers, and in the scrambling that those choose. The
    /// code is linear, so under a guess of the last frame's number each block's codeword differs from
    /// the last's by a known one, and their soft bits add up.
    pub(super) fn decode(
        &mut self,
        blocks: &[SoftBits],
        cell: usize,
        index: usize,
        l_maxes: &[u32],
    ) -> Option<Vec<Decoded>> {
        let mut flips = [0; CODED_BITS];
        flips.iter_mut().zip(scrambling(cell, index)).for_each(|(flip, bit)| *flip = bit);
        // What counts is where a period of 80 ms ends, and how far the frame number then carries.
        let carries = (0..7).flat_map(|carry| [4, 2, 0].map(|frame| (8 << carry) + frame));
        let carries = carries.filter(|frame| frame % 8 / 2 + 1 < blocks.len() as u32);
        let frames = [6, 4, 2].into_iter().filter(|frame| frame / 2 + 1 >= blocks.len() as u32);
        let guesses = frames
            .chain(carries)
            .flat_map(|frame| l_maxes.iter().map(move |&l_max| (frame, l_max)));
        guesses.take(if blocks.len() == 1 { 1 } else { usize::MAX }).find_map(|(frame, l_max)| {
            let payload =
                |ago: usize| in_frame(frame - 2 * ago as u32).to_payload(cell as u32, l_max).ok();
            let last = payload(0)?;
            let changes = (0..blocks.len()).map(|ago| Some(xor(payload(ago)?, &last)));
            self.decode_with(blocks, &flips, &changes.collect::<Option<Vec<_>>>()?)
        })
    }

    /// `changes` is how each block's payload differs from the last's.
    fn decode_with(
        &mut self,
        blocks: &[SoftBits],
        flips: &Codeword,
        changes: &[Payload],
    ) -> Option<Vec<Decoded>> {
        // The decoder takes any scale, and so needs no estimate of the noise.
        let mut sum = [0.0; CODED_BITS];
        for (soft, change) in blocks.iter().zip(changes) {
            let flips = xor(self.encode(change)?, flips);
            sum.iter_mut().zip(flipped(soft, &flips)).for_each(|(sum, value)| *sum += value);
        }
        let mut last = [0; 32];
        if !self.decoder.decode(&sum, &mut last).ok()?.passed()
            || fit(&sum, &self.encode(&last)?) < LEAST_FIT
        {
            return None;
        }
        let each = blocks.iter().zip(changes).map(|(soft, change)| {
            let payload = xor(last, change);
            let bits = xor(self.encode(&payload)?, flips);
            Some(Decoded { payload, bits, fit: fit(soft, &bits) })
        });
        each.collect()
    }

    fn encode(&mut self, payload: &Payload) -> Option<Codeword> {
        let mut codeword = [0; CODED_BITS];
        self.encoder.encode(payload, &mut codeword).ok().map(|()| codeword)
    }
}

fn in_frame(frame: u32) -> NrBroadcast {
    NrBroadcast { mib: frame >> 4 << 17, frame_low_bits: frame & 15, ..NrBroadcast::default() }
}

fn xor<const N: usize>(mut bits: [u8; N], others: &[u8; N]) -> [u8; N] {
    bits.iter_mut().zip(others).for_each(|(bit, other)| *bit ^= other);
    bits
}

fn flipped(soft: &SoftBits, bits: &Codeword) -> impl Iterator<Item = f32> {
    soft.iter()
        .zip(bits)
        .map(|(value, &bit)| f32::from_bits(value.to_bits() ^ u32::from(bit) << 31))
}

/// How well soft bits agree with a codeword, in standard deviations of noise.
fn fit(soft: &SoftBits, bits: &Codeword) -> f32 {
    let energy: f32 = soft.iter().map(|value| value * value).sum();
    flipped(soft, bits).sum::<f32>() / (energy + f32::MIN_POSITIVE).sqrt()
}

/// Reads one cell's payloads. Unlicensed bands scramble them in another way, beneath the CRC, so a
/// wrong L_max gives a wrong MIB that has passed it.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    cell: u32,
    /// On licensed bands and on unlicensed ones.
    l_maxes: [u32; 2],
    is_unlicensed: bool,
    is_certain: bool,
    last: Option<Payload>,
}

impl Reader {
    /// `is_unlicensed` is what the frequency tells, if anything.
    pub(super) fn new(cell: usize, spacing: f64, is_unlicensed: Option<bool>) -> Self {
        Self {
            cell: cell as u32,
            l_maxes: [8, unlicensed_l_max(spacing)],
            is_unlicensed: is_unlicensed == Some(true),
            is_certain: is_unlicensed.is_some(),
            last: None,
        }
    }

    /// `index` is the block's, modulo 8.
    pub(super) fn read(&mut self, payload: &Payload, index: usize) -> NrBroadcast {
        let Self { cell, l_maxes, .. } = *self;
        let read = |payload: &Payload, l_max| {
            NrBroadcast::from_payload(payload, cell, l_max).unwrap_or_default()
        };
        if !self.is_certain {
            // Two blocks that are scrambled differently hold one MIB only if they are read rightly.
            let agrees = l_maxes.map(|l_max| {
                let mib = |payload: &Payload| read(payload, l_max).mib & !FRAME_BITS;
                self.last.is_some_and(|last| mib(&last) == mib(payload))
            });
            // Until then there are the reserved bits, which cells leave at 0.
            let fits = l_maxes.map(|l_max| {
                let sent = read(payload, l_max);
                8 * sent.block_high_bits + (index as u32) < l_max
                    && sent.to_payload(cell, l_max) == Ok(*payload)
            });
            self.is_certain = agrees[0] != agrees[1];
            self.is_unlicensed = if self.is_certain {
                agrees[1]
            } else {
                fits[1] && (self.is_unlicensed || !fits[0])
            };
            self.last = Some(*payload);
        }
        read(payload, l_maxes[usize::from(self.is_unlicensed)])
    }
}
