//! What is in some samples.

use libc::size_t;

use crate::ffi::arguments::{Buffer, exclusive};
use crate::ffi::status::{POLARFEC_OK, guard, polarfec_status};
use crate::{Error, Survey};

/// A hump in the spectrum. Frequencies are shares of the sample rate.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct polarfec_signal {
    /// Its middle.
    pub centre: f64,
    /// At half its height.
    pub width: f64,
    /// Its height.
    pub over_noise_db: f64,
    /// If it is a single carrier, and else 0.
    pub symbol_rate: f64,
}

/// What polarfec_survey_samples has found.
#[repr(C)]
pub struct polarfec_survey {
    /// The strongest first. Tones do not count.
    pub signals: [polarfec_signal; 3],
    /// How many of those there are.
    pub signal_count: size_t,
    /// If there is OFDM with the prefix of LTE and 5G: the samples in a symbol without it. Else 0.
    pub ofdm_length: size_t,
}

/// Says what is in samples in which a receiver has found nothing. They are 1 to 256 stretches of a
/// stream, which need not follow each other. Each has `stretch_len` samples: at best and at most
/// 16384.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_survey_samples(
    samples: *const f32,
    samples_len: size_t,
    stretch_len: size_t,
    out: *mut polarfec_survey,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let samples = bytemuck::try_cast_slice(Buffer("samples", samples, samples_len).read()?)
            .map_err(|_| Error::invalid("samples", "has an I without a Q"))?;
        let survey = Survey::of(samples, stretch_len)?;
        let mut signals = [polarfec_signal::default(); Survey::MAX_SIGNALS];
        for (place, signal) in signals.iter_mut().zip(&survey.signals) {
            let crate::Signal { centre, width, over_noise_db, symbol_rate } = *signal;
            let symbol_rate = symbol_rate.unwrap_or(0.0);
            *place = polarfec_signal { centre, width, over_noise_db, symbol_rate };
        }
        let (signal_count, ofdm_length) = (survey.signals.len(), survey.ofdm_length.unwrap_or(0));
        *exclusive("out", out)? = polarfec_survey { signals, signal_count, ofdm_length };
        Ok(POLARFEC_OK)
    })
}
