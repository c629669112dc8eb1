//! Decoding many frames in one call.

use libc::size_t;

use super::arguments::{Buffer, SoftValue, exclusive, floats};
use super::decoder::polarfec_decoder;
use super::status::{
    Failure, POLARFEC_CHECK_FAILED, POLARFEC_OK, guard, polarfec_status, status_of,
};
use crate::bits::Format;

unsafe fn decode_batch<T: SoftValue>(
    decoder: *mut polarfec_decoder,
    format: Format,
    soft: Buffer<T>,
    messages: (*mut u8, usize),
    (each, frames): (*mut polarfec_status, usize),
) -> polarfec_status {
    // SAFETY: the contract; no two of the buffers overlap.
    guard(|| unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        let (n, message_len) = (decoder.code().n(), format.bytes_for(decoder.code().k()));
        let soft = soft.of_len(frames.saturating_mul(n))?;
        let messages = Buffer("messages", messages.0, messages.1)
            .of_len(frames.saturating_mul(message_len))?;
        let each = Buffer("each", each.cast::<[u8; 4]>(), frames)
            .apart_from(&soft)?
            .apart_from(&messages)?
            .write()?;
        let (messages, soft) = (messages.apart_from(&soft)?.write()?, T::soft(soft.read()?));
        let mut all = POLARFEC_OK;
        decoder.decode_each(soft, format, messages, frames, &mut |index, result| {
            let status = result.map_or_else(|error| Failure::from(error).report(), status_of);
            each[index] = status.to_ne_bytes();
            if status != POLARFEC_OK {
                all = POLARFEC_CHECK_FAILED;
            }
        })?;
        Ok(all)
    })
}

/// Decodes any number of frames that lie back to back, and gives `each` a status for each frame.
///
/// Returns POLARFEC_OK if all of those are, else POLARFEC_CHECK_FAILED. A frame with a NaN spoils no
/// other: it gets POLARFEC_ERROR_NAN, and its message is left as it was. SC, and the first attempt
/// of an adaptive decoder, is fastest this way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let soft = floats("soft", soft, soft_len);
    // SAFETY: the caller keeps the header's contract.
    unsafe { decode_batch(decoder, Format::Bytes, soft, (messages, messages_len), (each, frames)) }
}

/// Like polarfec_decode_batch, on bytes. With min-sum, SC and lists of up to 8 stay in integers,
/// which is the fastest of all. The scale of the bytes does not matter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_i8(
    decoder: *mut polarfec_decoder,
    soft: *const i8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let soft = Buffer("soft", soft, soft_len);
    // SAFETY: the caller keeps the header's contract.
    unsafe { decode_batch(decoder, Format::Bytes, soft, (messages, messages_len), (each, frames)) }
}

/// Like polarfec_decode_batch_i8, on unsigned bytes, each of which stands for its value less 128. So
/// 128 is unknown and 255 a sure 0, or a sure 1 with `positive_is_one`, as Viterbi decoders have it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_u8(
    decoder: *mut polarfec_decoder,
    soft: *const u8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let soft = Buffer("soft", soft, soft_len);
    // SAFETY: the caller keeps the header's contract.
    unsafe { decode_batch(decoder, Format::Bytes, soft, (messages, messages_len), (each, frames)) }
}

/// Like polarfec_decode_batch, with (k + 7) / 8 bytes for each message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_packed(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let soft = floats("soft", soft, soft_len);
    // SAFETY: the caller keeps the header's contract.
    unsafe { decode_batch(decoder, Format::Packed, soft, (messages, messages_len), (each, frames)) }
}

/// Like polarfec_decode_batch_i8, with (k + 7) / 8 bytes for each message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_i8_packed(
    decoder: *mut polarfec_decoder,
    soft: *const i8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let soft = Buffer("soft", soft, soft_len);
    // SAFETY: the caller keeps the header's contract.
    unsafe { decode_batch(decoder, Format::Packed, soft, (messages, messages_len), (each, frames)) }
}

/// Like polarfec_decode_batch_u8, with (k + 7) / 8 bytes for each message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_u8_packed(
    decoder: *mut polarfec_decoder,
    soft: *const u8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let soft = Buffer("soft", soft, soft_len);
    // SAFETY: the caller keeps the header's contract.
    unsafe { decode_batch(decoder, Format::Packed, soft, (messages, messages_len), (each, frames)) }
}
