//! Source coding.

use std::ptr::{null, null_mut};

use libc::{c_void, size_t};

use super::arguments::{Buffer, exclusive, floats};
use super::decoder::polarfec_decoder;
use super::encoder::polarfec_encoder;
use super::list::{closure, polarfec_check};
use super::status::{POLARFEC_OK, guard, polarfec_status, status_after};
use crate::decode::Soft;

/// Compresses n source bits to a syndrome of n - k bits: the frozen part of u, then the CRC of the
/// source. The code's frozen values, and whether it is systematic, play no part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_compress(
    encoder: *mut polarfec_encoder,
    source: *const u8,
    source_len: size_t,
    syndrome: *mut u8,
    syndrome_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let encoder = &mut exclusive("encoder", encoder)?.0;
        let (n, k) = (encoder.code().n(), encoder.code().k());
        let (source, syndrome) = Buffer("source", source, source_len)
            .with_output(Buffer("syndrome", syndrome, syndrome_len), (n, n - k))?;
        encoder.compress(source, syndrome)?;
        Ok(POLARFEC_OK)
    })
}

/// Writes bits of u that the syndrome leaves out, least reliable first: any number up to k plus the
/// CRC's width. A longer disclosure starts with the shorter one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_disclose(
    encoder: *mut polarfec_encoder,
    source: *const u8,
    source_len: size_t,
    disclosed: *mut u8,
    disclosed_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let encoder = &mut exclusive("encoder", encoder)?.0;
        encoder.code().check_disclosure(disclosed_len)?;
        let lens = (encoder.code().n(), disclosed_len);
        let (source, disclosed) = Buffer("source", source, source_len)
            .with_output(Buffer("disclosed", disclosed, disclosed_len), lens)?;
        encoder.disclose(source, disclosed)?;
        Ok(POLARFEC_OK)
    })
}

/// Recovers n source bits from their syndrome and a soft value about each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decompress(
    decoder: *mut polarfec_decoder,
    side: *const f32,
    side_len: size_t,
    syndrome: *const u8,
    syndrome_len: size_t,
    source: *mut u8,
    source_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        polarfec_decompress_checked(
            decoder,
            side,
            side_len,
            syndrome,
            syndrome_len,
            null(),
            0,
            source,
            source_len,
            None,
            null_mut(),
        )
    }
}

/// Like polarfec_decompress, knowing also the bits from polarfec_disclose. This is how a failed
/// frame is tried again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decompress_disclosed(
    decoder: *mut polarfec_decoder,
    side: *const f32,
    side_len: size_t,
    syndrome: *const u8,
    syndrome_len: size_t,
    disclosed: *const u8,
    disclosed_len: size_t,
    source: *mut u8,
    source_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        polarfec_decompress_checked(
            decoder,
            side,
            side_len,
            syndrome,
            syndrome_len,
            disclosed,
            disclosed_len,
            source,
            source_len,
            None,
            null_mut(),
        )
    }
}

/// Like polarfec_decompress_disclosed, where a path must also pass `check` unless that is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decompress_checked(
    decoder: *mut polarfec_decoder,
    side: *const f32,
    side_len: size_t,
    syndrome: *const u8,
    syndrome_len: size_t,
    disclosed: *const u8,
    disclosed_len: size_t,
    source: *mut u8,
    source_len: size_t,
    check: polarfec_check,
    context: *mut c_void,
) -> polarfec_status {
    // SAFETY: the contract; no input overlaps `source`.
    guard(|| unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        decoder.code().check_disclosure(disclosed_len)?;
        let (n, k) = (decoder.code().n(), decoder.code().k());
        let source = Buffer("source", source, source_len).of_len(n)?;
        let syndrome = Buffer("syndrome", syndrome, syndrome_len)
            .of_len(n - k)?
            .apart_from(&source)?
            .read()?;
        let disclosed =
            Buffer("disclosed", disclosed, disclosed_len).apart_from(&source)?.read()?;
        let (side, source) = floats("side", side, side_len).with_output(source, (n, n))?;
        let mut check = closure(check, context);
        let check = check.as_mut().map(|check| check as _);
        let _ = decoder.recover(Soft::Floats(side), syndrome, disclosed, source, check)?;
        Ok(status_after(decoder.failure()))
    })
}
