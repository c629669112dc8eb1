//! The decoder of aligned frames of symbols.

use libc::size_t;

use super::{Report, format, polarfec_symbol_frame, polarfec_symbol_options, with_output};
use crate::SymbolDecoder;
use crate::ffi::arguments::{Buffer, exclusive, floats, free_handle, new_handle};
use crate::ffi::code::polarfec_code;
use crate::ffi::decoder::{describe_decoder, polarfec_decoder_options};
use crate::ffi::status::{POLARFEC_OK, guard, polarfec_status, status_of};

/// Decodes frames of symbols whose start is known, for one thread at a time.
pub struct polarfec_symbol_decoder(SymbolDecoder);

/// Makes a decoder of aligned frames, with all the memory that it will need. `decoding` may be
/// NULL, and its `input` and `positive_is_one` play no part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_decoder_new(
    code: *const polarfec_code,
    options: *const polarfec_symbol_options,
    decoding: *const polarfec_decoder_options,
    out: *mut *mut polarfec_symbol_decoder,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        new_handle(out, || {
            let decoder = SymbolDecoder::new(describe_decoder(code, decoding)?, &format(options)?)?;
            Ok(polarfec_symbol_decoder(decoder))
        })
    }
}

/// As polarfec_decoder_set_rnti.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_decoder_set_rnti(
    decoder: *mut polarfec_symbol_decoder,
    rnti: u16,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        exclusive("decoder", decoder)?.0.set_rnti(rnti)?;
        Ok(POLARFEC_OK)
    })
}

/// Forgets the gain and the offset of earlier frames.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_decoder_reset(
    decoder: *mut polarfec_symbol_decoder,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        exclusive("decoder", decoder)?.0.reset();
        Ok(POLARFEC_OK)
    })
}

/// Decodes the symbols of one frame, at any gain, into k message bits. Returns as polarfec_decode.
/// A symbol with an infinity is unknown. So is one with a NaN, and its frame fails.
///
/// `gains` is empty, or has for each symbol the magnitude of the channel that an equaliser has
/// divided it by, on any scale. `frame` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_decode(
    decoder: *mut polarfec_symbol_decoder,
    symbols: *const f32,
    symbols_len: size_t,
    gains: *const f32,
    gains_len: size_t,
    message: *mut u8,
    message_len: size_t,
    frame: *mut polarfec_symbol_frame,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (decoder, frame) =
            (&mut exclusive("decoder", decoder)?.0, Report::new("frame", frame)?);
        let (symbols, message) = with_output(
            floats("symbols", symbols, symbols_len),
            floats("gains", gains, gains_len),
            Buffer("message", message, message_len),
            (decoder.floats_per_frame(), decoder.code().k()),
        )?;
        let decoded = decoder.decode_unaligned(symbols, message)?;
        frame.write(decoded.into());
        Ok(status_of(decoded.check))
    })
}

/// Writes the n LLRs that polarfec_symbol_decode would decode. They are exact for the noise at which
/// the code just works.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_demap(
    decoder: *mut polarfec_symbol_decoder,
    symbols: *const f32,
    symbols_len: size_t,
    gains: *const f32,
    gains_len: size_t,
    llrs: *mut f32,
    llrs_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        let (symbols, llrs) = with_output(
            floats("symbols", symbols, symbols_len),
            floats("gains", gains, gains_len),
            floats("llrs", llrs, llrs_len),
            (decoder.floats_per_frame(), decoder.code().n()),
        )?;
        decoder.demap_unaligned(symbols, llrs)?;
        Ok(POLARFEC_OK)
    })
}

/// Frees a decoder of symbols.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_symbol_decoder_free(decoder: *mut polarfec_symbol_decoder) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(decoder) }
}
