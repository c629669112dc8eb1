//! The transmitter of bursts.

use std::ffi::CStr;

use libc::{c_char, size_t};

use super::{given, samples_per_symbol};
use crate::ffi::arguments::{
    Buffer, Options, exclusive, free_handle, new_handle, read_options, shared,
};
use crate::ffi::status::{POLARFEC_OK, guard, polarfec_status};
use crate::{BurstEncoder, Error};

/// Describes the bursts to send. Start from all zeros.
#[repr(C)]
pub struct polarfec_burst_encoder_options {
    /// sizeof(polarfec_burst_encoder_options)
    pub size: size_t,
    /// "bpsk", "qpsk" (the default), "8psk", "qam16" or "qam64".
    pub modulation: *const c_char,
    /// Within 0.01 of 1/8, 1/4, 1/2 (the default), 2/3, 3/4 or 7/8.
    pub rate: f64,
    /// Any real number from 2 to 10000. The default is 4.
    pub samples_per_symbol: f64,
    /// In place of a modulation and a rate: sends bare bursts, whose payload is a codeword of yours
    /// with this many bits, one in each byte. It must be even.
    pub codeword_bits: size_t,
}

// SAFETY: the fields are numbers and a pointer.
unsafe impl Options for polarfec_burst_encoder_options {
    const FIRST_SIZE: usize = size_of::<Self>();
    const FLAGS: &[usize] = &[];
}

/// Turns payloads into bursts of samples, for one thread at a time. Unlike the other encoders it
/// allocates as it goes, since each length has a code of its own.
pub struct polarfec_burst_encoder(BurstEncoder);

/// Makes a transmitter. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_encoder_new(
    options: *const polarfec_burst_encoder_options,
    out: *mut *mut polarfec_burst_encoder,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract, and zeros are valid options.
    unsafe {
        new_handle(out, || {
            let options =
                if options.is_null() { std::mem::zeroed() } else { read_options(options)? };
            let name = (!options.modulation.is_null()).then(|| CStr::from_ptr(options.modulation));
            let name = name.filter(|name| !name.is_empty()).map(CStr::to_string_lossy);
            let samples = samples_per_symbol(options.samples_per_symbol);
            Ok(polarfec_burst_encoder(match (name, given(options.rate), options.codeword_bits) {
                (name, rate, 0) => BurstEncoder::new(
                    name.as_deref().unwrap_or("qpsk"),
                    rate.unwrap_or(0.5),
                    samples,
                )?,
                (None, None, bits) => BurstEncoder::bare(bits, samples)?,
                _ => {
                    let reason =
                        "is given with a modulation or a rate, but bare bursts have neither";
                    return Err(Error::invalid("codeword_bits", reason).into());
                }
            }))
        })
    }
}

/// Gives the number of samples in the burst of a payload of 1 to 65535 bytes. Each is two floats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_encoder_samples(
    encoder: *const polarfec_burst_encoder,
    payload_len: size_t,
    samples: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        *exclusive("samples", samples)? = shared("encoder", encoder)?.0.samples(payload_len)?;
        Ok(POLARFEC_OK)
    })
}

/// Writes the burst of a payload, as the I and Q of each sample; `samples_len` counts floats. The
/// RMS is 0.5, and no magnitude is above 1. The next burst may follow at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_encode(
    encoder: *mut polarfec_burst_encoder,
    payload: *const u8,
    payload_len: size_t,
    samples: *mut f32,
    samples_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let encoder = &mut exclusive("encoder", encoder)?.0;
        let lens = (payload_len, encoder.samples(payload_len)?.saturating_mul(2));
        let (payload, floats) = Buffer("payload", payload, payload_len)
            .with_output(Buffer("samples", samples, samples_len), lens)?;
        encoder.encode_into(payload, bytemuck::cast_slice_mut(floats))?;
        Ok(POLARFEC_OK)
    })
}

/// Frees a transmitter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_burst_encoder_free(encoder: *mut polarfec_burst_encoder) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(encoder) }
}
