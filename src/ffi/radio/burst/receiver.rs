//! The receiver of bursts.

use std::collections::VecDeque;
use std::mem::offset_of;

use bytemuck::cast_slice;
use libc::{c_char, size_t};

use super::{given, samples_per_symbol};
use crate::ffi::arguments::{
    Buffer, Options, exclusive, free_handle, new_handle, read_options, shared,
};
use crate::ffi::status::{POLARFEC_OK, guard, polarfec_status};
use crate::ffi::symbols::POLARFEC_NO_FRAME;
use crate::{BurstMode, BurstPacket, BurstReceiver, Error};

/// Describes a receiver of bursts. Start from all zeros.
#[repr(C)]
pub struct polarfec_burst_receiver_options {
    /// sizeof(polarfec_burst_receiver_options)
    pub size: size_t,
    /// Any real number from 2 to 10000. The default is 4.
    pub samples_per_symbol: f64,
    /// How far from the centre it looks for a carrier, in symbol rates: up to 256, and to the edge
    /// of the band. The default is 1, or 0.1 for bare bursts.
    pub max_offset: f64,
    /// Receives bare bursts with codewords of this length, and no others.
    pub codeword_bits: size_t,
    /// Keeps the equalised symbols for polarfec_burst_receiver_symbols.
    pub keep_symbols: bool,
}

// SAFETY: the other fields are numbers.
unsafe impl Options for polarfec_burst_receiver_options {
    const FIRST_SIZE: usize = size_of::<Self>();
    const FLAGS: &[usize] = &[offset_of!(Self, keep_symbols)];
}

/// What one burst carried. Its pointers hold until the receiver gives its next packet, or is freed.
#[repr(C)]
pub struct polarfec_burst_packet {
    /// The bytes that were sent. For a bare burst, the likelier value of each code bit.
    pub payload: *const u8,
    /// Their number.
    pub payload_len: size_t,
    /// For a bare burst, each code bit's soft value, positive for 0. Two have a power near 1.
    pub soft: *const f32,
    /// Their number, which is 0 for other bursts.
    pub soft_len: size_t,
    /// The samples of the stream before the burst.
    pub start: u64,
    /// The samples of the burst.
    pub samples: u64,
    /// Es/N0.
    pub snr_db: f64,
    /// The carrier at the burst's start, in symbol rates from the centre of the samples as given.
    pub frequency_offset: f64,
    /// Its name, which is never freed.
    pub modulation: *const c_char,
    /// The code's rate, or 1 for a bare burst.
    pub rate: f64,
    /// The code bits that were sent, or for a bare burst the bits of its preamble.
    pub code_bits: u64,
    /// How many of those arrived wrong.
    pub corrected_bits: u64,
    /// The bursts that were added up to decode it: 1 unless it failed alone.
    pub repeats: u32,
    /// Whether I and Q were swapped.
    pub swapped: bool,
}

impl From<&BurstPacket> for polarfec_burst_packet {
    fn from(packet: &BurstPacket) -> Self {
        Self {
            payload: packet.payload.as_ptr(),
            payload_len: packet.payload.len(),
            soft: packet.soft.as_ptr(),
            soft_len: packet.soft.len(),
            start: packet.start,
            samples: packet.samples,
            snr_db: packet.snr_db,
            frequency_offset: packet.frequency_offset,
            modulation: packet.mode.map_or(c"qpsk", BurstMode::c_modulation).as_ptr(),
            rate: packet.mode.map_or(1.0, BurstMode::rate),
            code_bits: packet.code_bits,
            corrected_bits: packet.corrected_bits,
            repeats: packet.repeats,
            swapped: packet.swapped,
        }
    }
}

/// What became of the bursts so far. One that is still arriving is in no count.
#[repr(C)]
pub struct polarfec_burst_counts {
    /// The samples that were taken.
    pub samples: u64,
    /// The bursts that were seen: the sum of the next five.
    pub bursts: u64,
    /// The packets that were found.
    pub packets: u64,
    /// Preambles whose header could not be read.
    pub lost_header: u64,
    /// Bursts whose payload failed its CRC.
    pub lost_payload: u64,
    /// Bursts within which the stream ended.
    pub lost_cut: u64,
    /// Bursts that came when the budget of work had run out.
    pub lost_busy: u64,
    /// Es/N0 of the last burst that was demodulated, lost or not. NaN before the first.
    pub snr_db: f64,
    /// Its carrier, in symbol rates.
    pub frequency_offset: f64,
}

/// Finds and decodes the bursts in a stream of samples, whatever their mode and length, for one
/// thread at a time. Unlike the decoders it allocates as it goes, up to a bound.
pub struct polarfec_burst_receiver {
    receiver: BurstReceiver,
    waiting: VecDeque<BurstPacket>,
    /// What the caller's last packet points into.
    lent: Option<BurstPacket>,
}

/// Makes a receiver. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_receiver_new(
    options: *const polarfec_burst_receiver_options,
    out: *mut *mut polarfec_burst_receiver,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract, and zeros are valid options.
    unsafe {
        new_handle(out, || {
            let options =
                if options.is_null() { std::mem::zeroed() } else { read_options(options)? };
            let receiver = BurstReceiver::builder(samples_per_symbol(options.samples_per_symbol))
                .max_offset(given(options.max_offset))
                .codeword_bits(given(options.codeword_bits))
                .keep_symbols(options.keep_symbols)
                .build()?;
            Ok(polarfec_burst_receiver { receiver, waiting: VecDeque::new(), lent: None })
        })
    }
}

/// Takes the next samples of the stream, as the I and Q of each; `samples_len` counts floats. Any
/// values will do, NaNs too. The packets that they complete wait for polarfec_burst_next_packet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_receive(
    receiver: *mut polarfec_burst_receiver,
    samples: *const f32,
    samples_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let handle = exclusive("receiver", receiver)?;
        if samples_len % 2 == 1 {
            return Err(Error::invalid("samples", "has an I without a Q").into());
        }
        let samples = cast_slice(Buffer("samples", samples, samples_len).read()?);
        handle.waiting.extend(handle.receiver.receive(samples)?);
        Ok(POLARFEC_OK)
    })
}

/// Ends the stream, and so completes the packets that were waiting for more of it. Another stream
/// may follow, whose samples are counted on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_flush(
    receiver: *mut polarfec_burst_receiver,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let handle = exclusive("receiver", receiver)?;
        handle.waiting.extend(handle.receiver.flush()?);
        Ok(POLARFEC_OK)
    })
}

/// Gives the oldest packet that waits, or returns POLARFEC_NO_FRAME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_next_packet(
    receiver: *mut polarfec_burst_receiver,
    packet: *mut polarfec_burst_packet,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (handle, out) =
            (exclusive("receiver", receiver)?, Buffer("packet", packet, 1).start()?);
        let Some(next) = handle.waiting.pop_front() else { return Ok(POLARFEC_NO_FRAME) };
        out.write((&*handle.lent.insert(next)).into());
        Ok(POLARFEC_OK)
    })
}

/// Tells what became of the bursts so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_receiver_counts(
    receiver: *const polarfec_burst_receiver,
    counts: *mut polarfec_burst_counts,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let own = shared("receiver", receiver)?.receiver.counts();
        Buffer("counts", counts, 1).start()?.write(polarfec_burst_counts {
            samples: own.samples,
            bursts: own.bursts(),
            packets: own.packets,
            lost_header: own.lost_header,
            lost_payload: own.lost_payload,
            lost_cut: own.lost_cut,
            lost_busy: own.lost_busy,
            snr_db: own.snr_db.unwrap_or(f64::NAN),
            frequency_offset: own.frequency_offset.unwrap_or(f64::NAN),
        });
        Ok(POLARFEC_OK)
    })
}

/// Takes as many equalised data symbols as fit in `symbols_len` floats, the oldest first, also of
/// bursts that were lost. `*written` counts symbols. With `keep_symbols`, the last 2^18 wait here.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_receiver_symbols(
    receiver: *mut polarfec_burst_receiver,
    symbols: *mut f32,
    symbols_len: size_t,
    written: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (handle, written) =
            (exclusive("receiver", receiver)?, Buffer("written", written, 1).start()?);
        let floats = Buffer("symbols", symbols, symbols_len).write()?;
        let taken = handle.receiver.symbols(floats.len() / 2);
        floats[..2 * taken.len()].copy_from_slice(cast_slice(&taken));
        written.write(taken.len());
        Ok(POLARFEC_OK)
    })
}

/// Frees a receiver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_receiver_free(receiver: *mut polarfec_burst_receiver) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(receiver) }
}
