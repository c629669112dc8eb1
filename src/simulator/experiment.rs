//! What is simulated: a code, a channel, a decoder and a source of randomness.

use std::fmt;
use std::str::FromStr;

use super::{Channel, ChannelKind, Decoding, ReceiverOptions};
use crate::{Arithmetic, Code, Error, Input, Modulation};

/// What a code is used for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Coding {
    /// A message is encoded, sent over the channel and decoded
    Channel,
    /// A source is compressed, and recovered from a copy that went over the channel
    Source,
}

impl Coding {
    /// The bits that a decoded frame holds.
    pub fn bits(self, n: usize, k: usize) -> usize {
        if self == Self::Source { n } else { k }
    }
}

/// Part `index` of `count`, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shard {
    pub(super) index: u64,
    pub(super) count: u64,
}

impl Shard {
    /// The only part of one.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Its part of a total. The parts add up to the total, but none is 0.
    pub fn share(self, total: u64) -> u64 {
        (total / self.count + u64::from(self.index <= total % self.count)).max(1)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let shard = parts.map(|(index, count)| Self { index, count });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("give I/N, with I from 1 to N")
    }
}

/// Where a run's randomness comes from. Any two that differ are independent.
#[derive(Debug, Clone, Copy)]
pub struct Stream {
    /// Any number.
    pub seed: u64,
    /// The part of the run, where several machines share it.
    pub shard: Shard,
}

impl fmt::Display for Stream {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "seed{}-shard{}of{}", self.seed, self.shard.index, self.shard.count)
    }
}

/// Everything that decides what happens to frame number i.
#[derive(Debug, Clone)]
pub struct Experiment {
    /// The code.
    pub code: Code,
    /// Its decoder.
    pub receiver: ReceiverOptions,
    /// What the code is used for.
    pub coding: Coding,
    /// In source coding, the bits to disclose after each failure, until the frame passes. With 0 it
    /// has one try.
    pub step: usize,
    /// What the frames go through.
    pub channel: Channel,
    /// The source of the messages and the noise.
    pub stream: Stream,
    /// Sends symbols, to a [`SymbolDecoder`](crate::SymbolDecoder) that is told neither their gain
    /// nor the noise. With none, the decoder gets the soft values of BPSK.
    pub modulation: Option<Modulation>,
    /// Whether to find the [predicted error rate](super::Tally::predicted_fer), where that can be.
    pub predicts: bool,
    /// Whether frames may be decoded many at a time. Single ones, which are only for channel coding
    /// on soft values, count their [paths](super::Tally::paths).
    pub batches: bool,
}

impl Experiment {
    /// Channel coding with SC on true LLRs, and seed 1.
    pub fn new(code: &Code, channel: Channel) -> Self {
        Self {
            code: code.clone(),
            receiver: ReceiverOptions::default(),
            coding: Coding::Channel,
            step: 0,
            channel,
            stream: Stream { seed: 1, shard: Shard::WHOLE },
            modulation: None,
            predicts: true,
            batches: true,
        }
    }

    /// Fails as [`run`](Self::run) would for what the fields say, without a frame.
    pub fn check(&self) -> crate::Result<()> {
        let (point, range) = (self.channel.point, self.channel.kind.range());
        if !range.contains(&point) {
            let reason =
                format!("is {point}, but must be from {} to {}", range.start(), range.end());
            return Err(Error::invalid("point", reason));
        }
        if self.code.k() == 0 {
            return Err(Error::invalid("k", "is 0, but a frame must hold at least one bit"));
        }
        if self.receiver.arithmetic == Decoding::Erasure
            && (self.channel.kind, self.coding) != (ChannelKind::Bec, Coding::Channel)
        {
            return Err(Error::invalid(
                "arithmetic",
                "is erasure, which is for channel coding on bec",
            ));
        }
        if self.step > 0 && self.coding != Coding::Source {
            return Err(Error::invalid("step", "is only for source coding"));
        }
        if self.step > 0 && self.code.crc().is_none() && !self.receiver.sets_limits() {
            return Err(Error::invalid("step", "needs a CRC, or no round would ever fail"));
        }
        let takes_symbols = self.channel.kind.is_in_db() && self.coding == Coding::Channel;
        if self.modulation.is_some() && !takes_symbols {
            return Err(Error::invalid(
                "modulation",
                "is only for channel coding on awgn or rayleigh",
            ));
        }
        self.receiver.builder(&self.code)?.check()
    }

    /// Confidence predicts errors only from true LLRs, and only where nothing fails a frame: a check
    /// leaves no doubt, so that its failures could only be counted.
    pub(super) fn is_predictable(&self) -> bool {
        let ReceiverOptions { arithmetic, input, .. } = self.receiver;
        let is_exact = arithmetic == Decoding::Soft(Arithmetic::Theta) && input != Input::Soft;
        is_exact
            && self.modulation.is_none()
            && self.code.crc().is_none()
            && !self.receiver.sets_limits()
    }

    /// Frames are decoded and counted in blocks: enough to fill the batch decoder's lanes, and few
    /// enough to stay in the cache. Long lists get fewer, so that a run ends soon after its goal.
    pub(super) fn block_frames(&self) -> u64 {
        let frames = ((1 << 16) / self.code.n() as u64).clamp(1, 256);
        if self.receiver.list_size > Some(32) { frames.div_ceil(8) } else { frames }
    }
}
