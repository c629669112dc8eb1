//! The symbols of a radio: the format and the reports that its three handles share.

mod decoder;
mod encoder;
mod receiver;

pub(super) use receiver::POLARFEC_NO_FRAME;

use std::ffi::CStr;
use std::mem::offset_of;

use libc::{c_char, size_t};

use super::arguments::{Buffer, Options, exclusive, read_options, shared};
use super::code::polarfec_code;
use super::status::{Outcome, POLARFEC_OK, guard, polarfec_status};
use crate::symbols::Symbols;
use crate::{Error, Modulation, SymbolFormat, SymbolFrame};

/// Describes how codewords become symbols. Start from all zeros, which is whitened and interleaved
/// QPSK. A symbol is two floats, I and then Q, and buffers of symbols count their length in floats.
#[repr(C)]
pub struct polarfec_symbol_options {
    /// sizeof(polarfec_symbol_options)
    pub size: size_t,
    /// "bpsk", "qpsk", "8psk", "qam16", "qam64" or "qam256".
    pub modulation: *const c_char,
    /// In place of `modulation`: I and Q of 2, 4, ... or 256 points on any scale. Point i carries
    /// the bits of i, the first in the highest place.
    pub points: *const f32,
    /// The number of floats in `points`.
    pub points_len: size_t,
    /// Sends the bits without the pseudo-random sequence.
    pub no_whitening: bool,
    /// Sends the bits in the codeword's order.
    pub no_interleaver: bool,
    /// A symbol is one float, as from an FSK receiver. The points must be real.
    pub real: bool,
}

// SAFETY: the other fields are integers and pointers.
unsafe impl Options for polarfec_symbol_options {
    const FIRST_SIZE: usize = (offset_of!(Self, real) + 1).next_multiple_of(align_of::<Self>());
    const FLAGS: &[usize] =
        &[offset_of!(Self, no_whitening), offset_of!(Self, no_interleaver), offset_of!(Self, real)];
}

/// What is known about a frame of symbols. The last four fields are 0 unless a receiver gave it.
#[repr(C)]
pub struct polarfec_symbol_frame {
    /// Es/N0 in dB. It is measured against the decoded frame, and only rough for one that is lost.
    pub snr_db: f64,
    /// The probability that the message is right, or NaN without the decoder's `confidence`.
    pub confidence: f64,
    /// As from polarfec_decoder_evidence, or NaN likewise.
    pub evidence: f64,
    /// The bits that arrived wrong, or 0 if the frame failed.
    pub corrected_bits: u64,
    /// The number of symbols before the frame in the stream.
    pub start: u64,
    /// The symbols are those sent, turned anticlockwise by this many degrees,
    pub turn: f32,
    /// and then perhaps with I and Q swapped.
    pub swapped: bool,
    /// Whether it is the first since a search, as at the start or after a slip.
    pub is_first: bool,
}

impl From<SymbolFrame> for polarfec_symbol_frame {
    fn from(frame: SymbolFrame) -> Self {
        Self {
            snr_db: frame.snr_db,
            confidence: frame.confidence.unwrap_or(f64::NAN),
            evidence: frame.evidence.unwrap_or(f64::NAN),
            corrected_bits: frame.corrected_bits as u64,
            start: 0,
            turn: 0.0,
            swapped: false,
            is_first: false,
        }
    }
}

unsafe fn format(options: *const polarfec_symbol_options) -> Outcome<SymbolFormat> {
    if options.is_null() {
        return Ok(SymbolFormat::new("qpsk".parse()?));
    }
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        let options = read_options(options)?;
        let name = (!options.modulation.is_null()).then(|| CStr::from_ptr(options.modulation));
        let name = name.filter(|name| !name.is_empty()).map(CStr::to_string_lossy);
        let refuse = |reason: &str| Err(Error::invalid("points", reason).into());
        let modulation = match (name, !options.points.is_null() || options.points_len > 0) {
            (name, false) => name.as_deref().unwrap_or("qpsk").parse()?,
            (Some(_), true) => {
                return refuse("is given with a modulation, but only one can be used");
            }
            _ if options.points_len % 2 == 1 => return refuse("has an I without a Q"),
            (None, true) => {
                Modulation::check_len(options.points_len / 2)?;
                let floats = Buffer("points", options.points, options.points_len).read()?;
                Modulation::from_points(floats.as_chunks().0)?
            }
        };
        let format = SymbolFormat::new(modulation).real(options.real);
        Ok(format.whitening(!options.no_whitening).interleaver(!options.no_interleaver))
    }
}

/// Symbols and gains, once they are known not to overlap the output, and that.
unsafe fn with_output<'a, T: Copy>(
    symbols: Buffer<[u8; 4]>,
    gains: Buffer<[u8; 4]>,
    output: Buffer<T>,
    lens: (usize, usize),
) -> Outcome<(Symbols<'a>, &'a mut [T])> {
    // SAFETY: they do not overlap; the rest is the caller's contract.
    unsafe {
        let (floats, output) =
            symbols.with_output(output.of_len(lens.1)?.apart_from(&gains)?, lens)?;
        Ok((Symbols { floats, gains: gains.read()? }, output))
    }
}

/// An output that may be NULL. It is written last, so it may overlap anything.
struct Report<T>(Buffer<T>);

impl<T> Report<T> {
    fn new(name: &'static str, pointer: *mut T) -> Outcome<Self> {
        let buffer = Buffer(name, pointer, usize::from(!pointer.is_null()));
        buffer.start().map(|_| Self(buffer))
    }

    unsafe fn write(self, value: T) {
        if self.0.2 == 1 {
            // SAFETY: not NULL and aligned; the rest is the caller's contract.
            unsafe { self.0.1.cast_mut().write(value) }
        }
    }
}

/// Gives the number of symbols that carry a frame. `options` may be NULL, here and below.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbols_per_frame(
    code: *const polarfec_code,
    options: *const polarfec_symbol_options,
    symbols: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let count = format(options)?.symbols_per_frame(&shared("code", code)?.0);
        *exclusive("symbols", symbols)? = count;
        Ok(POLARFEC_OK)
    })
}
