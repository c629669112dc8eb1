//! Choosing among the paths of a list: a caller's check, a blind search, or the paths themselves.

use libc::{c_void, size_t};

use super::arguments::{Buffer, exclusive};
use super::decoder::{decode, one_frame, polarfec_decoder};
use super::status::{
    Failure, POLARFEC_CHECK_FAILED, POLARFEC_OK, guard, polarfec_status, status_after, status_of,
};
use crate::bits::Format;
use crate::decode::Test;

/// A caller's check of the n bits of a codeword or source, which are valid only during the call.
/// It must return, rather than throw or jump, and must not use the decoder.
pub type polarfec_check = Option<
    unsafe extern "C" fn(context: *mut c_void, codeword: *const u8, codeword_len: size_t) -> bool,
>;

/// `check` as a closure. It is sound to call while `context` is what `check` expects.
pub(super) unsafe fn closure(
    check: polarfec_check,
    context: *mut c_void,
) -> Option<impl FnMut(&[u8]) -> bool> {
    // SAFETY: the bits outlive the call; the rest is the caller's contract.
    check.map(|check| move |bits: &[u8]| unsafe { check(context, bits.as_ptr(), bits.len()) })
}

/// Like polarfec_decode, where a path must also pass `check`. That gets the codeword of each path
/// that passes the CRC, likeliest first, until it returns true. Not for a 5G code of two segments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_checked(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    message: *mut u8,
    message_len: size_t,
    check: polarfec_check,
    context: *mut c_void,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let mut check = closure(check, context).ok_or(Failure::Null("check"))?;
        decode(
            decoder,
            Format::Bytes,
            (soft, soft_len),
            (message, message_len),
            Test::Outer(&mut check),
        )
    })
}

/// Decodes a 5G DCI frame once, and takes the likeliest path that passes the CRC under any of
/// `rntis`. With POLARFEC_OK, `*found` is that RNTI.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_blind(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    message: *mut u8,
    message_len: size_t,
    rntis: *const u16,
    rntis_len: size_t,
    found: *mut u16,
) -> polarfec_status {
    // SAFETY: the contract. `found` is borrowed only once the other buffers are done with.
    guard(|| unsafe {
        Buffer("found", found, 1).start()?;
        let rntis = Buffer("rntis", rntis, rntis_len).apart_from(&Buffer(
            "message",
            message,
            message_len,
        ))?;
        let (decoder, soft, message) =
            one_frame(decoder, Format::Bytes, (soft, soft_len), (message, message_len))?;
        let Some(rnti) = decoder.search_rntis(soft, message, rntis.read()?)? else {
            return Ok(status_after(decoder.failure()));
        };
        found.write(rnti);
        Ok(POLARFEC_OK)
    })
}

/// The number of paths that survived the last frame or source.
///
/// It is 0 for NULL; after a NaN, a batch or erasures; and for a 5G code of two segments. The
/// default decoder runs its list of 8 now, if SC was enough for the frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_path_count(decoder: *const polarfec_decoder) -> size_t {
    let mut count = 0;
    // SAFETY: by the contract one thread uses a decoder at a time, and no handle is constant memory.
    guard(|| unsafe {
        count = exclusive("decoder", decoder.cast_mut())?.0.path_count();
        Ok(POLARFEC_OK)
    });
    count
}

/// Writes a surviving path, where `rank` 0 is the likeliest, and returns whether it passes the CRC.
///
/// The probabilities of a list add up to 1. After decompressing, the codeword is the source. Any of
/// the three outputs may be NULL, with length 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_path(
    decoder: *mut polarfec_decoder,
    rank: size_t,
    message: *mut u8,
    message_len: size_t,
    codeword: *mut u8,
    codeword_len: size_t,
    probability: *mut f64,
) -> polarfec_status {
    let wanted = |buffer: Buffer<u8>, len| match buffer {
        Buffer(_, start, 0) if start.is_null() => Ok(None),
        _ => buffer.of_len(len)?.start().map(|_| Some(buffer)),
    };
    // SAFETY: the contract. The outputs are borrowed one after the other.
    guard(|| unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        let message = wanted(Buffer("message", message, message_len), decoder.code().k())?;
        let codeword = wanted(Buffer("codeword", codeword, codeword_len), decoder.code().n())?;
        let path = decoder.path(rank)?;
        if let Some(message) = message {
            path.message(message.write()?)?;
        }
        if let Some(codeword) = codeword {
            path.codeword(codeword.write()?)?;
        }
        if !probability.is_null() {
            probability.write_unaligned(path.probability());
        }
        Ok(status_of(path.check()))
    })
}

/// Writes the RNTI under which a surviving path of a 5G DCI frame passes the CRC, or returns
/// POLARFEC_CHECK_FAILED. Only 8 bits are left to check, so 1 path of noise in 256 has an RNTI.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_path_rnti(
    decoder: *mut polarfec_decoder,
    rank: size_t,
    rnti: *mut u16,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (decoder, rnti) =
            (&mut exclusive("decoder", decoder)?.0, Buffer("rnti", rnti, 1).start()?);
        decoder.code().framing().rnti_mask(0)?;
        let Some(implied) = decoder.path(rank)?.rnti() else { return Ok(POLARFEC_CHECK_FAILED) };
        rnti.write(implied);
        Ok(POLARFEC_OK)
    })
}
