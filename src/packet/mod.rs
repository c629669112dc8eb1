//! Payloads of any length, cut into the messages of frames. docs/packets.md has the format.
//!
//! A packet is its length in 2 bytes, the payload, a CRC-32 of both in 4 bytes, and zeros up to a
//! whole frame. The frames' own CRC does not make that one needless: it may be short or absent, and
//! it cannot tell that a frame belongs to another packet.

mod assembler;

pub use assembler::Assembler;

use crate::bits::check_bits;
use crate::error::{check_length, check_limit};
use crate::{Code, Error, Result};

/// The longest payload.
pub const MAX_BYTES: usize = u16::MAX as usize;
/// The most code bits in a packet. Only codes of a rate below 1/127 can reach it.
pub const MAX_LENGTH: usize = 1 << 26;

const LENGTH_BITS: usize = 16;
const CRC_BITS: usize = 32;

/// The number of frames that carry a payload.
///
/// # Errors
///
/// Past [`MAX_BYTES`] or [`MAX_LENGTH`], and if k is 0.
pub fn frames(code: &Code, payload_bytes: usize) -> Result<usize> {
    check_limit("a packet's number of bytes", payload_bytes, MAX_BYTES)?;
    let frames = bits_for(payload_bytes).div_ceil(frame_bits(code)?);
    check_limit("a packet's number of code bits", frames.saturating_mul(code.n()), MAX_LENGTH)?;
    Ok(frames)
}

/// Writes the `k` message bits of each of the payload's [`frames`].
///
/// # Errors
///
/// As [`frames`], and if the length of `messages` is wrong.
pub fn wrap(code: &Code, payload: &[u8], messages: &mut [u8]) -> Result<()> {
    check_length("messages", messages.len(), frames(code, payload.len())? * code.k())?;
    let (packet, padding) = messages.split_at_mut(bits_for(payload.len()));
    let (length, crc) = ((payload.len() as u16).to_be_bytes(), crc_of(payload).to_be_bytes());
    let mut octets = packet.as_chunks_mut().0.iter_mut();
    for part in [&length, payload, &crc] {
        part.iter().zip(&mut octets).for_each(|(&byte, bits)| *bits = unpacked(byte));
    }
    padding.fill(0);
    Ok(())
}

/// Writes the payload in the decoded `messages` of one packet, and returns its length, or None if
/// the packet is damaged. Room for `messages.len() / 8` bytes, or for [`MAX_BYTES`], is enough.
///
/// # Errors
///
/// If `messages` is not whole frames of bits or goes on after the packet, or `payload` lacks room.
pub fn unwrap(code: &Code, messages: &[u8], payload: &mut [u8]) -> Result<Option<usize>> {
    let k = frame_bits(code)?;
    check_length("messages", messages.len(), messages.len().next_multiple_of(k))?;
    let room = (messages.len().saturating_sub(bits_for(0)) / 8).min(MAX_BYTES);
    check_length("payload", payload.len().min(room), room)?;
    check_all_bits("messages", messages)?;
    let Some(len) = read(messages, payload) else { return Ok(None) };
    // Returning the first packet would lose whatever follows it in silence.
    check_length("messages", messages.len(), bits_for(len).next_multiple_of(k))?;
    Ok(Some(len))
}

/// Changes the first bits of a message so that it begins no packet, and can fill a pause.
pub fn mark_idle(message: &mut [u8]) {
    // A length of zero, whose CRC would start with a 0.
    for (at, bit) in message.iter_mut().enumerate().take(LENGTH_BITS + 1) {
        *bit = u8::from(at == LENGTH_BITS);
    }
}

fn frame_bits(code: &Code) -> Result<usize> {
    match code.k() {
        0 => Err(Error::invalid("k", "is 0, but a frame must carry at least 1 bit")),
        k => Ok(k),
    }
}

/// Without the padding.
fn bits_for(payload_bytes: usize) -> usize {
    LENGTH_BITS + 8 * payload_bytes + CRC_BITS
}

/// The search for the culprit does not vectorise, so it runs only if there is one.
fn check_all_bits(name: &'static str, bytes: &[u8]) -> Result<()> {
    let seen = bytes.iter().fold(0, |seen, byte| seen | byte);
    if seen > 1 { check_bits(name, bytes) } else { Ok(()) }
}

/// Writes the payload of the packet that `bits` starts with, and returns its length if it is whole.
fn read(bits: &[u8], payload: &mut [u8]) -> Option<usize> {
    let len = number(bits.get(..LENGTH_BITS)?);
    let (body, crc) = bits.get(LENGTH_BITS..bits_for(len))?.split_at(8 * len);
    payload.iter_mut().zip(body.as_chunks().0).for_each(|(byte, &bits)| *byte = packed(bits));
    (number(crc) == crc_of(&payload[..len]) as usize).then_some(len)
}

fn crc_of(payload: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&(payload.len() as u16).to_be_bytes());
    crc.update(payload);
    crc.finalize()
}

fn number(bits: &[u8]) -> usize {
    bits.as_chunks().0.iter().fold(0, |number, &bits| number << 8 | usize::from(packed(bits)))
}

/// A product with this moves bit 7 − i of a byte to the top of byte i, and back.
const SPREAD: u64 = 0x8040_2010_0804_0201;

fn packed(bits: [u8; 8]) -> u8 {
    (u64::from_le_bytes(bits).wrapping_mul(SPREAD) >> 56) as u8
}

fn unpacked(byte: u8) -> [u8; 8] {
    (u64::from(byte).wrapping_mul(SPREAD) >> 7 & 0x0101_0101_0101_0101).to_le_bytes()
}
