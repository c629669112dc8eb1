//! The transmitter.

use num_complex::Complex32;

use super::format::{Bare, BurstMode, Codecs, Header, pulse};
use crate::error::check_length;
use crate::radio::filter::Filter;
use crate::{Result, memory};

/// The RMS of every burst.
const AMPLITUDE: f64 = 0.5;
/// Just below 1, so that rounding leaves no sample above it.
const CEILING: f32 = 0.999;

/// Turns a payload into one burst of complex samples, with an RMS of 0.5 and no magnitude above 1.
/// [`BurstReceiver`](crate::BurstReceiver) has an example.
pub struct BurstEncoder {
    format: Format,
    samples_per_symbol: f64,
    shaper: Filter,
}

enum Format {
    Coded(BurstMode, Box<Codecs>),
    Bare(Box<Bare>),
}

impl BurstEncoder {
    /// An encoder for a [mode](BurstMode::new). The other interfaces default to `("qpsk", 0.5, 4.0)`.
    ///
    /// # Errors
    ///
    /// If there is no such mode, or `samples_per_symbol` is not from 2 to 10000.
    pub fn new(modulation: &str, rate: f64, samples_per_symbol: f64) -> Result<Self> {
        let mode = BurstMode::new(modulation, rate)?;
        Self::with(Format::Coded(mode, Box::new(Codecs::new()?)), samples_per_symbol)
    }

    /// An encoder of bare bursts. Their payload is a codeword of yours, with a bit in each byte.
    ///
    /// # Errors
    ///
    /// If `codeword_bits` is odd, 0 or too large, or as [`new`](Self::new).
    pub fn bare(codeword_bits: usize, samples_per_symbol: f64) -> Result<Self> {
        Self::with(Format::Bare(Box::new(Bare::new(codeword_bits)?)), samples_per_symbol)
    }

    fn with(format: Format, samples_per_symbol: f64) -> Result<Self> {
        pulse::check_samples_per_symbol(samples_per_symbol)?;
        let shaper = Filter::new(pulse::REACH, 2 * pulse::PLACES, |at| AMPLITUDE * pulse::root(at));
        Ok(Self { format, samples_per_symbol, shaper })
    }

    /// The samples in the burst of a payload of this length.
    ///
    /// # Errors
    ///
    /// Unless it is from 1 to 65535, or for bare bursts the length of the codeword.
    pub fn samples(&self, payload_len: usize) -> Result<usize> {
        let symbols = match &self.format {
            Format::Coded(mode, _) => Header::new(*mode, payload_len)?.symbols(),
            Format::Bare(bare) => bare.check_len(payload_len).map(|()| bare.block.len())?,
        };
        Ok(((symbols as f64 + 2.0 * pulse::REACH) * self.samples_per_symbol).ceil() as usize)
    }

    /// The burst of a payload. The next may follow it at once.
    ///
    /// # Errors
    ///
    /// As [`samples`](Self::samples), or if a byte of a bare burst's codeword is no bit.
    pub fn encode(&mut self, payload: &[u8]) -> Result<Vec<Complex32>> {
        let mut samples = memory::filled(self.samples(payload.len())?, Complex32::ZERO)?;
        self.encode_into(payload, &mut samples)?;
        Ok(samples)
    }

    /// As [`encode`](Self::encode), into a buffer of yours.
    ///
    /// # Errors
    ///
    /// As that, or if the buffer has not the length that [`samples`](Self::samples) gives.
    pub fn encode_into(&mut self, payload: &[u8], samples: &mut [Complex32]) -> Result<()> {
        check_length("samples", samples.len(), self.samples(payload.len())?)?;
        let symbols = self.symbols(payload)?;
        // In pieces, each from an exact time, so that rounding the step does not add up.
        const PIECE: usize = 4096;
        for (index, piece) in samples.chunks_mut(PIECE).enumerate() {
            let first = (index * PIECE) as f64 / self.samples_per_symbol - pulse::REACH;
            self.shaper.sample(&symbols, first, 1.0 / self.samples_per_symbol, piece);
            // Only QAM gets there, in about one sample of 10⁴.
            for sample in piece.iter_mut().filter(|sample| sample.norm_sqr() > CEILING * CEILING) {
                *sample *= CEILING / sample.norm();
            }
        }
        Ok(())
    }

    fn symbols(&mut self, payload: &[u8]) -> Result<Vec<Complex32>> {
        match &mut self.format {
            Format::Bare(bare) => {
                let mut symbols = memory::reserved(bare.block.len())?;
                bare.block.send(&bare.labels(payload)?, &mut symbols);
                Ok(symbols)
            }
            Format::Coded(mode, codecs) => {
                let header = Header::new(*mode, payload.len())?;
                let mut symbols = memory::reserved(header.symbols())?;
                for (index, bytes) in header.wrap(payload).chunks(header.block_bytes).enumerate() {
                    let block = codecs.block(header, index)?;
                    block.send(&codecs.get(header)?.labels(bytes)?, &mut symbols);
                }
                Ok(symbols)
            }
        }
    }
}

impl std::fmt::Debug for BurstEncoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("BurstEncoder");
        fields.field("samples_per_symbol", &self.samples_per_symbol).finish_non_exhaustive()
    }
}
