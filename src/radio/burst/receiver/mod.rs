//! The receiver. Samples pass these stages, and each waits until the tape holds what it needs:
//!
//! | stage | gives |
//! |---|---|
//! | `tape` | the cleaned stream |
//! | `lookout`: `search` with `correlator` and `meter`, `acquire`, `headers` | alarms, then a `course` and a `channel`, then guesses at the header |
//! | `traffic` | one `reception` for each burst |
//! | `demodulator`: `align`, `equalizer`, `gain`, `demap` | a block's LLRs, better in each round |
//! | `reception`, with `repeats` | the packet |

mod acquire;
mod align;
mod budget;
mod channel;
mod correlator;
mod course;
mod demap;
mod demodulator;
mod equalizer;
mod gain;
mod headers;
mod lookout;
mod meter;
mod reception;
mod repeats;
mod report;
mod search;
mod smooth;
mod tape;
mod traffic;

use std::collections::VecDeque;

use num_complex::Complex32;
pub use report::{BurstCounts, BurstPacket};

use self::budget::Budget;
use self::demodulator::Reader;
use self::headers::HeaderReader;
use self::lookout::Lookout;
use self::meter::Meter;
use self::reception::Workshop;
use self::repeats::Repeats;
use self::tape::{Front, Tape};
use self::traffic::{Scale, Traffic};
use super::format::{Bare, Codecs, Preamble, pulse};
use crate::{Error, Result};

const MAX_OFFSET: f64 = 256.0;
/// The stages run after every so many samples, however the stream is cut into calls.
const STEP: u64 = 256;

/// Finds and decodes the bursts in a stream of samples, whatever their mode and length.
///
/// ```
/// use polarfec::{BurstEncoder, BurstReceiver, Complex32};
///
/// let burst = BurstEncoder::new("qpsk", 0.5, 4.0)?.encode(b"Hello")?;
/// let tuned_off = |(at, sample)| sample * Complex32::from_polar(1e-3, 0.9 * at as f32);
/// let samples: Vec<Complex32> = burst.iter().enumerate().map(tuned_off).collect();
///
/// let mut receiver = BurstReceiver::new(4.0)?;
/// let packets = [receiver.receive(&samples)?, receiver.flush()?].concat();
/// assert_eq!(packets[0].payload, b"Hello");
/// # Ok::<(), polarfec::Error>(())
/// ```
pub struct BurstReceiver {
    front: Front,
    lookouts: Vec<Lookout>,
    traffic: Traffic,
    shop: Workshop,
    scale: Scale,
}

/// The options of a [`BurstReceiver`].
#[derive(Debug, Clone)]
#[must_use]
pub struct BurstReceiverBuilder {
    samples_per_symbol: f64,
    max_offset: Option<f64>,
    codeword_bits: Option<usize>,
    keep_symbols: bool,
}

impl BurstReceiverBuilder {
    /// How far from the centre it looks for a carrier, in symbol rates, up to 256 and to the edge of
    /// the band. The default is 1, or 0.1 for bare bursts. The search's work grows with it.
    pub fn max_offset(self, max_offset: impl Into<Option<f64>>) -> Self {
        Self { max_offset: max_offset.into(), ..self }
    }

    /// Receives [bare bursts](crate::BurstEncoder::bare) with codewords of this length, and no others.
    pub fn codeword_bits(self, codeword_bits: impl Into<Option<usize>>) -> Self {
        Self { codeword_bits: codeword_bits.into(), ..self }
    }

    /// Keeps the equalised symbols for [`BurstReceiver::symbols`].
    pub fn keep_symbols(self, keep_symbols: bool) -> Self {
        Self { keep_symbols, ..self }
    }

    /// The receiver.
    ///
    /// # Errors
    ///
    /// If an option is out of its range.
    pub fn build(self) -> Result<BurstReceiver> {
        pulse::check_samples_per_symbol(self.samples_per_symbol)?;
        let bare = self.codeword_bits.map(Bare::new).transpose()?;
        let max_offset = self.max_offset.unwrap_or(if bare.is_some() { 0.1 } else { 1.0 });
        if !(0.0..=MAX_OFFSET).contains(&max_offset) {
            let reason =
                format!("is {max_offset}, but must be from 0 to {MAX_OFFSET} symbol rates");
            return Err(Error::invalid("max_offset", reason));
        }
        let max_offset = max_offset.min(self.samples_per_symbol / 2.0);
        let front = Front::new(self.samples_per_symbol, max_offset.max(0.25) + pulse::HALF_WIDTH);
        let decimation = front.decimation as f64;
        let samples_per_symbol = self.samples_per_symbol / decimation;
        let preambles = match &bare {
            Some(bare) => vec![bare.preamble.clone()],
            None => Preamble::SCALES.map(Preamble::chirps).into(),
        };
        let lookout = |preamble| Lookout::new(preamble, samples_per_symbol, max_offset);
        Ok(BurstReceiver {
            front,
            lookouts: preambles.into_iter().map(lookout).collect(),

            traffic: Traffic::default(),
            shop: Workshop {
                reader: Reader::new(samples_per_symbol),
                meter: Meter::new(samples_per_symbol, max_offset),
                budget: Budget::new(samples_per_symbol, max_offset),
                headers: HeaderReader::new()?,
                codecs: Codecs::new()?,
                repeats: Repeats::default(),
                bare,
                symbols: self.keep_symbols.then(VecDeque::new),
            },
            scale: Scale { before: 0, decimation, samples_per_symbol },
        })
    }
}

impl BurstReceiver {
    /// A receiver with the default options.
    ///
    /// # Errors
    ///
    /// Unless `samples_per_symbol` is from 2 to 10000.
    pub fn new(samples_per_symbol: f64) -> Result<Self> {
        Self::builder(samples_per_symbol).build()
    }

    /// Starts with the default options.
    pub fn builder(samples_per_symbol: f64) -> BurstReceiverBuilder {
        BurstReceiverBuilder {
            samples_per_symbol,
            max_offset: None,
            codeword_bits: None,
            keep_symbols: false,
        }
    }

    /// Takes the next samples of the stream, and returns the packets that they complete.
    ///
    /// # Errors
    ///
    /// If there is no memory for a decoder. No samples are an error.
    pub fn receive(&mut self, mut samples: &[Complex32]) -> Result<Vec<BurstPacket>> {
        let mut packets = Vec::new();
        while !samples.is_empty() {
            let room = STEP - (self.traffic.counts.samples - self.scale.before) % STEP;
            let (piece, rest) = samples.split_at(samples.len().min(room as usize));
            self.step(piece, false, &mut packets)?;
            samples = rest;
        }
        Ok(packets)
    }

    /// Ends the stream, and returns the packets that were waiting for more of it. Another may follow:
    /// its samples are counted on, and its bursts may be repeats of this one's.
    ///
    /// # Errors
    ///
    /// As [`receive`](Self::receive).
    pub fn flush(&mut self) -> Result<Vec<BurstPacket>> {
        let mut packets = Vec::new();
        let outcome = self.step(&[], true, &mut packets);
        let counts = self.traffic.counts;
        (self.traffic, self.shop.reader.tape) = (Traffic::default(), Tape::default());
        (self.traffic.counts, self.scale.before) = (counts, counts.samples);
        self.lookouts.iter_mut().for_each(Lookout::restart);
        self.shop.meter.restart();
        outcome.map(|()| packets)
    }

    /// What became of the bursts so far.
    pub fn counts(&self) -> BurstCounts {
        self.traffic.counts
    }

    /// Takes up to `most` equalised data symbols, the oldest first, also of bursts that were lost.
    /// With [`keep_symbols`](BurstReceiverBuilder::keep_symbols), the last 2¹⁸ wait here.
    pub fn symbols(&mut self, most: usize) -> Vec<Complex32> {
        let waiting = self.shop.symbols.iter_mut();
        waiting.flat_map(|symbols| symbols.drain(..most.min(symbols.len()))).collect()
    }

    fn step(
        &mut self,
        samples: &[Complex32],
        is_last: bool,
        packets: &mut Vec<BurstPacket>,
    ) -> Result<()> {
        let (shop, traffic) = (&mut self.shop, &mut self.traffic);
        let before = shop.reader.tape.end();
        self.front.push(samples, is_last, &mut shop.reader.tape);
        traffic.counts.samples += samples.len() as u64;
        if shop.reader.tape.end() == before && !is_last {
            return Ok(());
        }
        shop.budget.earn(shop.reader.tape.end() - before);
        for lookout in &mut self.lookouts {
            lookout.advance(shop, traffic, is_last)?;
        }
        traffic.advance(shop, self.scale, is_last, packets)?;

        let horizon = self.lookouts.iter().map(Lookout::horizon).fold(f64::INFINITY, f64::min);
        let needed = traffic.close(if is_last { f64::INFINITY } else { horizon });
        shop.meter
            .forget(self.lookouts.iter().map(Lookout::frontier).fold(f64::INFINITY, f64::min));
        shop.reader.tape.forget(needed.min(horizon) as i64);
        Ok(())
    }
}

impl std::fmt::Debug for BurstReceiver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("BurstReceiver")
            .field("counts", &self.counts())
            .finish_non_exhaustive()
    }
}
