//! How sure the decoder is of its last frame.

use libc::size_t;

use super::arguments::{Buffer, exclusive, shared};
use super::decoder::polarfec_decoder;
use super::status::{POLARFEC_OK, guard, polarfec_status};
use crate::{Decoder, Result};

unsafe fn write(
    decoder: *const polarfec_decoder,
    out: Buffer<f64>,
    figure: fn(&Decoder) -> Result<f64>,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (decoder, out) = (shared("decoder", decoder)?, out.start()?);
        out.write(figure(&decoder.0)?);
        Ok(POLARFEC_OK)
    })
}

/// Writes the probability that the message or source of the last frame is right, given that a
/// codeword was sent. It is 0 if no path passed the checks.
///
/// This and the next two calls need the option `confidence`, and give POLARFEC_ERROR_UNSUPPORTED
/// after a NaN, a batch or erasures. They are exact for true LLRs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_confidence(
    decoder: *const polarfec_decoder,
    out: *mut f64,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { write(decoder, Buffer("out", out, 1), Decoder::confidence) }
}

/// Writes in bits how much likelier it is that the last frame was a codeword than that it was noise.
/// Noise of any level reaches t bits at most once in 2^t frames.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_evidence(
    decoder: *const polarfec_decoder,
    bits: *mut f64,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { write(decoder, Buffer("bits", bits, 1), Decoder::evidence) }
}

/// Writes an LLR for each of the n bits of the last frame, with the sign of the input and within
/// about 60 of 0. They include the input, unless the option `extrinsic` is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_soft_output(
    decoder: *mut polarfec_decoder,
    llrs: *mut f32,
    len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        let llrs = Buffer("llrs", llrs, len).of_len(decoder.code().n())?;
        decoder.soft_output(llrs.write()?)?;
        Ok(POLARFEC_OK)
    })
}
