//! The receiver that searches a stream of symbols.

use libc::size_t;

use super::{Report, format, polarfec_symbol_frame, polarfec_symbol_options, with_output};
use crate::ffi::arguments::{Buffer, exclusive, floats, free_handle, new_handle, shared};
use crate::ffi::code::polarfec_code;
use crate::ffi::decoder::{describe_decoder, polarfec_decoder_options};
use crate::ffi::status::{POLARFEC_OK, guard, polarfec_status, status_of};
use crate::{ReceivedFrame, SymbolReceiver};

/// A receiver has no frame, or an assembler no packet, to give. This is no error.
pub const POLARFEC_NO_FRAME: polarfec_status = 2;

/// Finds and decodes the frames in a stream of symbols, for one thread at a time.
pub struct polarfec_symbol_receiver(SymbolReceiver);

impl Report<polarfec_symbol_frame> {
    unsafe fn received(self, found: Option<ReceivedFrame>) -> polarfec_status {
        let Some(ReceivedFrame { frame, start, lock, is_first }) = found else {
            return POLARFEC_NO_FRAME;
        };
        let (turn, swapped) = (lock.turn, lock.swapped);
        // SAFETY: the caller keeps the header's contract.
        unsafe {
            self.write(polarfec_symbol_frame { start, turn, swapped, is_first, ..frame.into() })
        };
        status_of(frame.check)
    }
}

/// Makes a receiver that finds the start of the frames, the turn of the constellation and a swap of
/// I and Q. n must be from k + 4 to 65536, and no turn may make one frame of another, as a half
/// turn of BPSK or QPSK does without a CRC. The arguments are those of polarfec_symbol_decoder_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_receiver_new(
    code: *const polarfec_code,
    options: *const polarfec_symbol_options,
    decoding: *const polarfec_decoder_options,
    out: *mut *mut polarfec_symbol_receiver,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        new_handle(out, || {
            let receiver =
                SymbolReceiver::new(describe_decoder(code, decoding)?, &format(options)?)?;
            Ok(polarfec_symbol_receiver(receiver))
        })
    }
}

/// As polarfec_decoder_set_rnti.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_receiver_set_rnti(
    receiver: *mut polarfec_symbol_receiver,
    rnti: u16,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        exclusive("receiver", receiver)?.0.set_rnti(rnti)?;
        Ok(POLARFEC_OK)
    })
}

/// Starts a new stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_receiver_reset(
    receiver: *mut polarfec_symbol_receiver,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        exclusive("receiver", receiver)?.0.reset();
        Ok(POLARFEC_OK)
    })
}

/// Takes any number of symbols until it has a frame, and sets `*taken` to the number of symbols
/// that it took. Call it again with the rest, even if that is empty, until it returns
/// POLARFEC_NO_FRAME. The other arguments and results are those of polarfec_symbol_decode.
///
/// A frame that fails comes out only if it lies between two that were found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_receive(
    receiver: *mut polarfec_symbol_receiver,
    symbols: *const f32,
    symbols_len: size_t,
    gains: *const f32,
    gains_len: size_t,
    taken: *mut size_t,
    message: *mut u8,
    message_len: size_t,
    frame: *mut polarfec_symbol_frame,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let receiver = &mut exclusive("receiver", receiver)?.0;
        let (taken, frame) = (Buffer("taken", taken, 1).start()?, Report::new("frame", frame)?);
        let (symbols, message) = with_output(
            floats("symbols", symbols, symbols_len),
            floats("gains", gains, gains_len),
            Buffer("message", message, message_len),
            (symbols_len, receiver.code().k()),
        )?;
        let (count, found) = receiver.receive_unaligned(symbols, message)?;
        taken.write(count);
        Ok(frame.received(found))
    })
}

/// Ends the stream, and gives a frame that was still waiting for later symbols. Call it until it
/// returns POLARFEC_NO_FRAME. The next symbols start a new stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_flush(
    receiver: *mut polarfec_symbol_receiver,
    message: *mut u8,
    message_len: size_t,
    frame: *mut polarfec_symbol_frame,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let receiver = &mut exclusive("receiver", receiver)?.0;
        let frame = Report::new("frame", frame)?;
        let message = Buffer("message", message, message_len).of_len(receiver.code().k())?;
        Ok(frame.received(receiver.flush(message.write()?)?))
    })
}

/// Whether a frame was found, and no more than eight are missing since the last. False for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_receiver_is_locked(
    receiver: *const polarfec_symbol_receiver,
) -> bool {
    // SAFETY: the caller keeps the header's contract.
    unsafe { shared("receiver", receiver) }.is_ok_and(|receiver| receiver.0.lock().is_some())
}

/// Frees a receiver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_receiver_free(receiver: *mut polarfec_symbol_receiver) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(receiver) }
}
