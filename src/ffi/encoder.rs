//! Encoders.

use libc::size_t;

use super::arguments::{Buffer, exclusive, free_handle, new_handle, shared};
use super::code::polarfec_code;
use super::status::{Failure, POLARFEC_CHECK_FAILED, POLARFEC_OK, guard, polarfec_status};
use crate::Encoder;
use crate::bits::Format;

/// Encodes frames of one code, for one thread at a time.
pub struct polarfec_encoder(pub(super) Encoder);

/// Makes an encoder, with all the memory that it will need.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_encoder_new(
    code: *const polarfec_code,
    out: *mut *mut polarfec_encoder,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { new_handle(out, || Ok(polarfec_encoder(Encoder::new(&shared("code", code)?.0)?))) }
}

/// Sets the RNTI that masks the CRC of a 5G DCI code. It starts as 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_encoder_set_rnti(
    encoder: *mut polarfec_encoder,
    rnti: u16,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        exclusive("encoder", encoder)?.0.set_rnti(rnti)?;
        Ok(POLARFEC_OK)
    })
}

unsafe fn encode(
    encoder: *mut polarfec_encoder,
    format: Format,
    message: (*const u8, usize),
    codeword: (*mut u8, usize),
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let encoder = &mut exclusive("encoder", encoder)?.0;
        let lens = (format.bytes_for(encoder.code().k()), format.bytes_for(encoder.code().n()));
        let (message, codeword) = Buffer("message", message.0, message.1)
            .with_output(Buffer("codeword", codeword.0, codeword.1), lens)?;
        encoder.encode_as(format, message, codeword)?;
        Ok(POLARFEC_OK)
    })
}

/// Encodes k message bits into n codeword bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_encode(
    encoder: *mut polarfec_encoder,
    message: *const u8,
    message_len: size_t,
    codeword: *mut u8,
    codeword_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { encode(encoder, Format::Bytes, (message, message_len), (codeword, codeword_len)) }
}

/// Encodes (k + 7) / 8 bytes into (n + 7) / 8 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_encode_packed(
    encoder: *mut polarfec_encoder,
    message: *const u8,
    message_len: size_t,
    codeword: *mut u8,
    codeword_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { encode(encoder, Format::Packed, (message, message_len), (codeword, codeword_len)) }
}

/// Encodes `count` frames that lie back to back, as polarfec_encode or, if `packed`, as
/// polarfec_encode_packed does, and gives `each` a status for each.
///
/// A byte that is no bit fails its own frame and no other: that gets POLARFEC_ERROR_VALUE and a
/// codeword of zeros, and the call returns POLARFEC_CHECK_FAILED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_encode_frames(
    encoder: *mut polarfec_encoder,
    messages: *const u8,
    messages_len: size_t,
    codewords: *mut u8,
    codewords_len: size_t,
    packed: bool,
    each: *mut polarfec_status,
    count: size_t,
) -> polarfec_status {
    // SAFETY: the contract; no two of the buffers overlap.
    guard(|| unsafe {
        let (encoder, format) = (&mut exclusive("encoder", encoder)?.0, Format::packed_if(packed));
        let total = |bits| count.saturating_mul(format.bytes_for(bits));
        let lens = (total(encoder.code().k()), total(encoder.code().n()));
        let messages = Buffer("messages", messages, messages_len).of_len(lens.0)?;
        let codewords = Buffer("codewords", codewords, codewords_len).of_len(lens.1)?;
        let each = Buffer("each", each.cast::<[u8; 4]>(), count);
        let each = each.apart_from(&messages)?.apart_from(&codewords)?.write()?;
        let ((messages, codewords), mut all) =
            (messages.with_output(codewords, lens)?, POLARFEC_OK);
        encoder.encode_each(format, messages, codewords, count, |index, result| {
            let status =
                result.map_or_else(|error| Failure::from(error).report(), |()| POLARFEC_OK);
            each[index] = status.to_ne_bytes();
            all = if status == POLARFEC_OK { all } else { POLARFEC_CHECK_FAILED };
        })?;
        Ok(all)
    })
}

/// Frees an encoder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_encoder_free(encoder: *mut polarfec_encoder) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(encoder) }
}
