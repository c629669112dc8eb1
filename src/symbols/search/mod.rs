//! Finding frames in a stream of symbols, by decoding alone.
//!
//! Without a lock, `scan` proposes a start and an orientation for each block of starts. `acquire`
//! decodes a proposal, with the frames before it, and makes it the lock if they give enough evidence.
//! `track` then decodes each frame as it ends, and the scan only resumes while frames go missing.

mod acquire;
mod history;
mod scan;
mod sieve;
mod tilt;
mod track;

use history::History;
use scan::{STARTS, Scanner};
use track::Track;

use super::orientation::Orientation;
use super::{SymbolDecoder, SymbolFormat, SymbolFrame, Symbols};
use crate::error::{check_length, check_limit};
use crate::simd::FloatMode;
use crate::{Code, DecoderBuilder, Error, Result, memory};

/// The longest codeword that a [`SymbolReceiver`] searches for, in bits.
pub const MAX_SEARCH_LENGTH: usize = 1 << 16;

/// The scan's work for a symbol grows with the frame. Above this many bits, it hurries over noise.
const SHORT_FRAME: usize = 2048;

/// How the frames lie in the stream.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Lock {
    /// The symbols are those sent, turned anticlockwise by this many degrees,
    pub turn: f32,
    /// and then perhaps with I and Q swapped.
    pub swapped: bool,
}

/// A frame that was found in a stream.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct ReceivedFrame {
    /// What its decoding showed.
    pub frame: SymbolFrame,
    /// The number of symbols before it in the stream.
    pub start: u64,
    /// How it lay.
    pub lock: Lock,
    /// Whether it is the first since a search, as at the start or after a slip.
    pub is_first: bool,
}

/// Finds and decodes the frames in a stream of symbols: their start, the turn of the constellation
/// and a swap of I and Q. Once built it allocates nothing, and its work for each symbol is bounded.
///
/// What comes out does not depend on how the stream is cut into calls.
///
/// ```
/// use polarfec::{Code, Crc, Decoder, SymbolEncoder, SymbolFormat, SymbolReceiver};
///
/// let code = Code::builder(256, 100).crc(Crc::CRC16).build()?;
/// let format = SymbolFormat::new("qpsk".parse()?);
/// let mut stream = [0.0; 1000];
/// SymbolEncoder::new(&code, &format)?.encode(&[1; 100], &mut stream[154..410])?;
/// stream.as_chunks_mut::<2>().0.iter_mut().for_each(|symbol| symbol.reverse());
///
/// let mut receiver = SymbolReceiver::new(Decoder::builder(&code), &format)?;
/// let mut message = [0; 100];
/// let (_taken, found) = receiver.receive(&stream, &[], &mut message)?;
/// assert!(found.is_some_and(|found| found.start == 77 && found.lock.swapped));
/// assert_eq!(message, [1; 100]);
/// # Ok::<(), polarfec::Error>(())
/// ```
pub struct SymbolReceiver {
    decoder: SymbolDecoder,
    scanner: Scanner,
    history: History,
    message: Vec<u8>,
    /// The symbols in a frame, and how far a slip may move one.
    len: u64,
    slack: u64,
    /// The evidence by which a frame shows that the lock holds.
    sure_bits: f64,
    /// Whether the bits are neither whitened nor interleaved.
    is_plain: bool,
    /// In what looks like noise, one block in this many is scanned.
    thinning: u64,
    /// The decodes that are earned for each block that is scanned.
    income: f64,
    state: State,
}

#[derive(Default)]
struct State {
    track: Option<Track>,
    /// The end of the last frame that was given out.
    given: u64,
    /// The next start to scan, and the end of the starts that look like noise.
    cursor: u64,
    noise_end: u64,
    /// The decodes that the search has spent and not yet earned.
    debt: f64,
    has_tried_the_start: bool,
    /// Where the stream ended, once it is flushed.
    end: Option<u64>,
}

impl SymbolReceiver {
    /// Decodes as `decoder` describes. Its input and its sign play no part.
    ///
    /// # Errors
    ///
    /// If n is above [`MAX_SEARCH_LENGTH`] or less than k + 4; if a turn or a swap makes one frame
    /// of another, as without a CRC a half turn of BPSK or QPSK does; and as [`SymbolDecoder::new`].
    pub fn new(decoder: DecoderBuilder, format: &SymbolFormat) -> Result<Self> {
        let (n, k) = (decoder.code.n(), decoder.code.k());
        check_limit("n in a search", n, MAX_SEARCH_LENGTH)?;
        if n < k + 4 {
            let reason = format!("is {k}, but a search needs it 4 or more below n = {n}");
            return Err(Error::invalid("k", reason));
        }
        let _mode = FloatMode::standard();
        let mut decoder = SymbolDecoder::with_margin(decoder, format, STARTS)?;
        let (len, thinning) = (decoder.symbols_per_frame(), n.div_ceil(SHORT_FRAME));
        // An adaptive decoder gives up on many wrong guesses before its longest list.
        let paths =
            decoder.decoder().list_size() / if decoder.decoder().is_adaptive() { 2 } else { 1 };
        let mut receiver = Self {
            scanner: Scanner::new(&decoder, format)?,
            history: History::new(
                (len * (16 + 2 * thinning)).max(1 << 15),
                format.floats_per_symbol(),
            )?,
            message: memory::filled(k, 0)?,
            len: len as u64,
            slack: (len as u64 / 4).min(8),
            sure_bits: ((n - k) as f64 / 8.0).min(16.0),
            is_plain: !format.whitening && !format.interleaver,
            thinning: thinning as u64,
            income: 4.0 / paths.max(4) as f64,
            decoder,
            state: State::default(),
        };
        receiver.check_orientations()?;
        Ok(receiver)
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        self.decoder.code()
    }

    /// The number of symbols in a frame.
    pub fn symbols_per_frame(&self) -> usize {
        self.decoder.symbols_per_frame()
    }

    /// 2, or 1 for real symbols.
    pub fn floats_per_symbol(&self) -> usize {
        self.decoder.encoder.layout.floats_per_symbol
    }

    /// As [`Decoder::set_rnti`](crate::Decoder::set_rnti).
    ///
    /// # Errors
    ///
    /// Unless the code is a 5G DCI code.
    pub fn set_rnti(&mut self, rnti: u16) -> Result<()> {
        self.decoder.set_rnti(rnti)
    }

    /// How the frames lie, unless none was found yet or the last eight are missing.
    pub fn lock(&self) -> Option<Lock> {
        self.state.track.map(|track| track.orientation.into())
    }

    /// Starts a new stream.
    pub fn reset(&mut self) {
        self.decoder.reset();
        self.history.clear();
        self.state = State::default();
    }

    /// Takes symbols until it has a frame, whose `k` bits go to `message`. Returns the number of
    /// symbols taken, and the frame. Call it again with the rest, even if that is empty, until it
    /// gives no frame. `gains` is as in [`SymbolDecoder::decode`].
    ///
    /// A frame that fails comes out only if it lies between two that were found.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn receive(
        &mut self,
        symbols: &[f32],
        gains: &[f32],
        message: &mut [u8],
    ) -> Result<(usize, Option<ReceivedFrame>)> {
        self.receive_unaligned(Symbols::new(symbols, gains), message)
    }

    pub(crate) fn receive_unaligned(
        &mut self,
        symbols: Symbols,
        message: &mut [u8],
    ) -> Result<(usize, Option<ReceivedFrame>)> {
        let _mode = FloatMode::standard();
        let width = self.floats_per_symbol();
        let (count, mut taken) = (symbols.count(width)?, 0);
        check_length("message", message.len(), self.code().k())?;
        if self.state.end.is_some() {
            self.reset();
        }
        loop {
            let found = self.advance(message)?;
            if found.is_some() || taken == count {
                return Ok((taken, found));
            }
            let more = self.wanted().min(count - taken);
            let gains = symbols.gains.get(taken..taken + more).unwrap_or_default();
            self.history
                .push(Symbols { floats: &symbols.floats[taken * width..][..more * width], gains });
            taken += more;
        }
    }

    /// Ends the stream, and gives a frame that was still waiting for later symbols. Call it until it
    /// gives none. The next symbols start a new stream.
    ///
    /// # Errors
    ///
    /// If the length is wrong.
    pub fn flush(&mut self, message: &mut [u8]) -> Result<Option<ReceivedFrame>> {
        let _mode = FloatMode::standard();
        check_length("message", message.len(), self.code().k())?;
        let end = *self.state.end.get_or_insert(self.history.end());
        loop {
            let found = self.advance(message)?;
            // A filter's delay may have cut a few symbols off the last frame.
            let done = end + 2 * self.len + STARTS as u64;
            if found.is_some() || self.history.end() >= done {
                return Ok(found);
            }
            self.history.pad(self.wanted());
        }
    }
}

impl From<Orientation> for Lock {
    fn from(orientation: Orientation) -> Self {
        Self { turn: orientation.degrees, swapped: orientation.swapped }
    }
}

impl std::fmt::Debug for SymbolReceiver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("SymbolReceiver");
        fields.field("decoder", &self.decoder).field("lock", &self.lock()).finish_non_exhaustive()
    }
}
