//! The polar chain of 5G NR (3GPP TS 38.212), handed out as an ordinary [`Code`].

pub(crate) mod broadcast;
mod interleave;
mod rate_matching;

pub use broadcast::NrBroadcast;
use rate_matching::RateMatching;

use crate::bits::{Bits, Shuffle};
use crate::code::{Block, Framing, ParityBit, Precoder};
use crate::design::NR_ORDER;
use crate::names::named;
use crate::{Code, Crc, Error, Result, memory};

/// A 5G control channel that is polar coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NrChannel {
    /// The broadcast channel: 32 bits in 864.
    Bch,
    /// Downlink control information: 1 to 140 bits, with a CRC that is masked by an RNTI.
    Dci,
    /// Uplink control information: 12 to 1706 bits.
    Uci,
}

named!(NrChannel, "channel", { Bch => "bch", Dci => "dci", Uci => "uci", });

/// The most bits that are sent for one block.
const MAX_SENT: usize = 8192;

impl Code {
    /// The 5G code that sends `a` payload bits in `e` bits, with its CRC, interleavers, parity-check
    /// bits, segments and rate matching.
    ///
    /// ```
    /// use polarfec::{Code, NrChannel};
    ///
    /// let code = Code::nr(NrChannel::Dci, 40, 216)?;
    /// assert_eq!((code.n(), code.k()), (216, 40));
    /// # Ok::<(), polarfec::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For sizes that the standard does not allow. The error names the rule.
    pub fn nr(channel: NrChannel, a: usize, e: usize) -> Result<Self> {
        let framing = framing(channel, a, e)?;
        let uplink = channel == NrChannel::Uci;
        let (k, sent) = (framing.data_len(), e / framing.segments);
        let parity_len = if uplink && a < 20 { 3 } else { 0 };
        let (least, most) = ((k + parity_len) * framing.segments, MAX_SENT * framing.segments);
        let refuse = |rule: String| Err(Error::invalid("e", format!("is {e}, but {rule}")));
        if e < least {
            return refuse(format!("{a} payload bits and their check bits need at least {least}"));
        }
        if sent > MAX_SENT {
            return refuse(format!(
                "a block is sent in at most {MAX_SENT} bits, {most} for this a"
            ));
        }
        let matching = RateMatching::new(k, sent, if uplink { 1024 } else { 512 });
        let usable = matching.usable_positions()?;
        let is_usable = |&position: &usize| position < usable.len() && usable.get(position);
        let strongest_first = NR_ORDER.iter().rev().map(|&position| position.into());
        let unfrozen = memory::first(k + parity_len, strongest_first.filter(is_usable))?;
        let block = block(usable.len(), &unfrozen, k, sent)?;
        Self::from_parts(e, framing, block, matching.wiring(uplink)?)
    }
}

/// Sections 7.1.3 (BCH), 7.3.2 (DCI) and 6.3.1.2.1 (UCI).
fn framing(channel: NrChannel, a: usize, e: usize) -> Result<Framing> {
    let refuse = |rule: &str| Err(Error::invalid("a", format!("is {a}, but {rule}")));
    let crc = match (channel, a) {
        (NrChannel::Bch, 32) if e != 864 => {
            return Err(Error::invalid("e", format!("is {e}, but the BCH is sent in 864 bits")));
        }
        (NrChannel::Bch, 32) | (NrChannel::Dci, 1..=140) => Crc::CRC24C,
        (NrChannel::Uci, 12..=19) => Crc::CRC6,
        (NrChannel::Uci, 20..=1706) => Crc::CRC11,
        (NrChannel::Bch, _) => return refuse("a BCH payload has 32 bits"),
        (NrChannel::Dci, _) => return refuse("a DCI payload has 1 to 140 bits"),
        (NrChannel::Uci, ..12) => return refuse("UCI of fewer than 12 bits is not polar coded"),
        (NrChannel::Uci, _) => return refuse("a UCI payload has at most 1706 bits"),
    };
    let mut framing = Framing::new(a, Some(crc))?;
    if channel == NrChannel::Dci {
        framing.segment_len = a.max(12);
        framing.has_rnti = true;
        framing.crc_start = framing.crc.as_ref().map_or(0, |crc| crc.update(0, 0xff_ffff, 24));
    }
    if channel != NrChannel::Uci {
        let sources = interleave::input(framing.data_len())?;
        framing.interleaver = Shuffle::new(&sources)?;
        framing.deinterleaver = Shuffle::new(&interleave::inverse(&sources)?)?;
    } else if a >= 1013 || a >= 360 && e >= 1088 {
        (framing.segments, framing.segment_len, framing.leading_zeros) = (2, a.div_ceil(2), a % 2);
    }
    Ok(framing)
}

/// Section 5.3.1.2. `unfrozen` is most reliable first; what it holds beyond `k` is for parity bits.
fn block(n: usize, unfrozen: &[usize], k: usize, sent: usize) -> Result<Block> {
    let mut parity_positions = memory::collected(unfrozen[k..].iter().copied())?;
    if let Some(strongest) = parity_positions.first_mut().filter(|_| sent - k + 3 > 192) {
        let lightest_row = unfrozen[..k].iter().min_by_key(|position| position.count_ones());
        *strongest = *lightest_row.unwrap_or(strongest);
    }
    let (mut free, mut frozen) = (Bits::zeros(n)?, Bits::zeros(n)?);
    frozen.fill(0..n, true);
    for &position in unfrozen {
        frozen.set(position, false);
        free.set(position, !parity_positions.contains(&position));
    }
    let mut parity_bits = memory::reserved(parity_positions.len())?;
    for position in parity_positions {
        parity_bits.push(ParityBit::new(position, &free)?);
    }
    let precoder =
        if parity_bits.is_empty() { Precoder::None } else { Precoder::ParityBits(parity_bits) };
    Ok(Block { free, frozen, weakest_first: Vec::new(), offset: None, precoder, systematic: false })
}
