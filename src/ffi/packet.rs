//! Payloads of any length, cut into the messages of frames.

use libc::size_t;

use super::arguments::{Buffer, exclusive, free_handle, new_handle, shared};
use super::code::polarfec_code;
use super::status::{POLARFEC_CHECK_FAILED, POLARFEC_OK, guard, polarfec_status};
use super::symbols::POLARFEC_NO_FRAME;
use crate::packet::{self, Assembler};

/// The longest payload of a packet.
pub const POLARFEC_MAX_PACKET_BYTES: size_t = 65535;
const _: () = assert!(POLARFEC_MAX_PACKET_BYTES == packet::MAX_BYTES);

/// Finds the packets in a run of frames, for one thread at a time.
pub struct polarfec_packet_assembler(Assembler);

/// Gives the number of frames that carry a payload. They may have 2^26 code bits in all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_packet_frames(
    code: *const polarfec_code,
    payload_len: size_t,
    frames: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        *exclusive("frames", frames)? = packet::frames(&shared("code", code)?.0, payload_len)?;
        Ok(POLARFEC_OK)
    })
}

/// Writes the k message bits of each of those frames: the payload's length, its bytes, a CRC-32
/// and zeros. Any encoder of the code takes them from there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_packet_wrap(
    code: *const polarfec_code,
    payload: *const u8,
    payload_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let code = &shared("code", code)?.0;
        let lens = (payload_len, packet::frames(code, payload_len)? * code.k());
        let (payload, messages) = Buffer("payload", payload, payload_len)
            .with_output(Buffer("messages", messages, messages_len), lens)?;
        packet::wrap(code, payload, messages)?;
        Ok(POLARFEC_OK)
    })
}

/// Writes the payload in the decoded messages of one packet, and sets `*len`, or returns
/// POLARFEC_CHECK_FAILED. Room for messages_len / 8 bytes, or POLARFEC_MAX_PACKET_BYTES, is enough.
/// Frames that follow the packet are POLARFEC_ERROR_LENGTH.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_packet_unwrap(
    code: *const polarfec_code,
    messages: *const u8,
    messages_len: size_t,
    payload: *mut u8,
    payload_room: size_t,
    len: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (code, len) = (&shared("code", code)?.0, Buffer("len", len, 1).start()?);
        let (messages, payload) = Buffer("messages", messages, messages_len)
            .with_output(Buffer("payload", payload, payload_room), (messages_len, payload_room))?;
        let found = packet::unwrap(code, messages, payload)?;
        len.write(found.unwrap_or(0));
        Ok(found.map_or(POLARFEC_CHECK_FAILED, |_| POLARFEC_OK))
    })
}

/// Changes the first bits of a message so that it begins no packet, and can fill a pause.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_packet_mark_idle(
    message: *mut u8,
    message_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        packet::mark_idle(Buffer("message", message, message_len).write()?);
        Ok(POLARFEC_OK)
    })
}

/// Makes an assembler, with all the memory that it will need.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_packet_assembler_new(
    code: *const polarfec_code,
    out: *mut *mut polarfec_packet_assembler,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        new_handle(out, || Ok(polarfec_packet_assembler(Assembler::new(&shared("code", code)?.0)?)))
    }
}

/// Takes the k bits of the next frame, failed or not. If a packet ends with it, points `*payload`
/// at its `*len` bytes, which last until the next call. Otherwise returns POLARFEC_NO_FRAME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_packet_assembler_add(
    assembler: *mut polarfec_packet_assembler,
    message: *const u8,
    message_len: size_t,
    payload: *mut *const u8,
    len: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let assembler = &mut exclusive("assembler", assembler)?.0;
        let outputs = (Buffer("payload", payload, 1).start()?, Buffer("len", len, 1).start()?);
        let message = Buffer("message", message, message_len).of_len(assembler.k())?;
        let Some(found) = assembler.add(message.read()?)? else { return Ok(POLARFEC_NO_FRAME) };
        outputs.0.write(found.as_ptr());
        outputs.1.write(found.len());
        Ok(POLARFEC_OK)
    })
}

/// Frees an assembler.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_packet_assembler_free(assembler: *mut polarfec_packet_assembler) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(assembler) }
}
