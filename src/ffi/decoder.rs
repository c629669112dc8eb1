//! Decoders, and decoding one frame.

use std::mem::offset_of;

use libc::size_t;

use super::arguments::{
    Buffer, Options, choose, exclusive, floats, free_handle, new_handle, read_options, shared,
};
use super::code::polarfec_code;
use super::status::{Outcome, POLARFEC_OK, guard, polarfec_status, status_after, status_of};
use crate::bits::Format;
use crate::decode::{Soft, Test};
use crate::{Arithmetic, Decoder, DecoderBuilder, Input};

/// Soft values are proportional to LLRs, on any scale.
pub const POLARFEC_INPUT_SOFT: u32 = 0;
/// Soft values are true LLRs, ln P(0)/P(1).
pub const POLARFEC_INPUT_LLR: u32 = 1;
/// Soft values are P(0) - P(1). Beyond 1 or -1 they count as that. In integers, the largest is 1.
pub const POLARFEC_INPUT_THETA: u32 = 2;

/// Exact decoding.
pub const POLARFEC_ARITHMETIC_THETA: u32 = 0;
/// The min-sum approximation: faster for SC and on bytes, with more errors. Not for
/// POLARFEC_INPUT_THETA.
pub const POLARFEC_ARITHMETIC_MIN_SUM: u32 = 1;

/// Decodes frames of one code, for one thread at a time.
pub struct polarfec_decoder(pub(super) Decoder);

/// Describes a decoder. Start from all zeros.
#[repr(C)]
pub struct polarfec_decoder_options {
    /// sizeof(polarfec_decoder_options)
    pub size: size_t,
    /// Any number of paths up to 1024, and up to 2^30 / n. 1 is SC. 0 is `adaptive` up to 32 for a
    /// code with a CRC, which noise passes no more often than a list of 8; for any other code it is SC.
    pub list_size: size_t,
    /// Tries SC first, and longer lists only while it is unsure and the frame is not noise.
    pub adaptive: bool,
    /// One of POLARFEC_INPUT_*.
    pub input: u32,
    /// One of POLARFEC_ARITHMETIC_*.
    pub arithmetic: u32,
    /// Takes GNU Radio's sign. By default a positive soft value means 0.
    pub positive_is_one: bool,
    /// Fails a frame whose confidence is below this probability. Unless 0, it implies `confidence`.
    pub min_confidence: f64,
    /// Fails a frame whose evidence is below this many bits. Unless 0, it implies `confidence`.
    pub min_evidence: f64,
    /// Makes the confidence, evidence and soft output of each frame available. Not with min-sum.
    pub confidence: bool,
    /// Unless 0, each bit's own input is left out of its soft output. It implies `confidence`.
    pub extrinsic: u64,
}

// SAFETY: the other fields are integers and floats.
unsafe impl Options for polarfec_decoder_options {
    const FIRST_SIZE: usize =
        (offset_of!(Self, positive_is_one) + 1).next_multiple_of(align_of::<Self>());
    const FLAGS: &[usize] = &[
        offset_of!(Self, adaptive),
        offset_of!(Self, positive_is_one),
        offset_of!(Self, confidence),
    ];
}

/// `options` may be NULL.
pub(super) unsafe fn describe_decoder(
    code: *const polarfec_code,
    options: *const polarfec_decoder_options,
) -> Outcome<DecoderBuilder> {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        let mut builder = Decoder::builder(&shared("code", code)?.0);
        if !options.is_null() {
            let options = read_options(options)?;
            builder = builder
                .adaptive(options.adaptive)
                .input(choose("input", options.input, "POLARFEC_INPUT_", Input::ALL)?)
                .arithmetic(choose(
                    "arithmetic",
                    options.arithmetic,
                    "POLARFEC_ARITHMETIC_",
                    Arithmetic::ALL,
                )?)
                .positive_is_one(options.positive_is_one)
                .confidence(options.confidence)
                .extrinsic(options.extrinsic != 0)
                .min_confidence(options.min_confidence)
                .min_evidence(options.min_evidence);
            if options.list_size > 0 {
                builder = builder.list_size(options.list_size);
            }
        }
        Ok(builder)
    }
}

/// Makes a decoder, with all the memory that it will need. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_new(
    code: *const polarfec_code,
    options: *const polarfec_decoder_options,
    out: *mut *mut polarfec_decoder,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { new_handle(out, || Ok(polarfec_decoder(describe_decoder(code, options)?.build()?))) }
}

/// Sets the RNTI that masks the CRC of a 5G DCI code. It starts as 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_set_rnti(
    decoder: *mut polarfec_decoder,
    rnti: u16,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        exclusive("decoder", decoder)?.0.set_rnti(rnti)?;
        Ok(POLARFEC_OK)
    })
}

/// The arguments that every call for one frame has.
pub(super) unsafe fn one_frame<'a>(
    decoder: *mut polarfec_decoder,
    format: Format,
    soft: (*const f32, usize),
    message: (*mut u8, usize),
) -> Outcome<(&'a mut Decoder, Soft<'a>, &'a mut [u8])> {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        let lens = (decoder.code().n(), format.bytes_for(decoder.code().k()));
        let (soft, message) = floats("soft", soft.0, soft.1)
            .with_output(Buffer("message", message.0, message.1), lens)?;
        Ok((decoder, Soft::Floats(soft), message))
    }
}

pub(super) unsafe fn decode(
    decoder: *mut polarfec_decoder,
    format: Format,
    soft: (*const f32, usize),
    message: (*mut u8, usize),
    test: Test,
) -> Outcome {
    // SAFETY: the caller keeps the header's contract.
    let (decoder, soft, message) = unsafe { one_frame(decoder, format, soft, message) }?;
    let _ = decoder.decode_as(format, soft, message, test)?;
    Ok(status_after(decoder.failure()))
}

/// Decodes n soft values into k message bits: those of the likeliest path that passes the CRC, or
/// with POLARFEC_CHECK_FAILED those of the likeliest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    message: *mut u8,
    message_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        decode(decoder, Format::Bytes, (soft, soft_len), (message, message_len), Test::Crc)
    })
}

/// Decodes n soft values into (k + 7) / 8 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_packed(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    message: *mut u8,
    message_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        decode(decoder, Format::Packed, (soft, soft_len), (message, message_len), Test::Crc)
    })
}

/// Recovers k message bits from n symbols, each +1 (bit 0), -1 (bit 1) or 0 (erased), by SC on bit
/// planes. Of the decoder's settings only `positive_is_one` and the RNTI play a part.
///
/// Returns POLARFEC_CHECK_FAILED if a bit had to be guessed or the CRC is wrong, and
/// POLARFEC_ERROR_CONTRADICTION if none was guessed and yet no codeword agrees with the symbols.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_erasures(
    decoder: *mut polarfec_decoder,
    symbols: *const i8,
    symbols_len: size_t,
    message: *mut u8,
    message_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        let lens = (decoder.code().n(), decoder.code().k());
        let (symbols, message) = Buffer("symbols", symbols, symbols_len)
            .with_output(Buffer("message", message, message_len), lens)?;
        Ok(status_of(decoder.decode_erasures(symbols, message)?))
    })
}

/// Frees a decoder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_free(decoder: *mut polarfec_decoder) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(decoder) }
}
