//! The cleaner of samples.

use libc::size_t;

use crate::ffi::arguments::{Buffer, exclusive, free_handle, new_handle};
use crate::ffi::status::{Outcome, POLARFEC_OK, guard, polarfec_status};
use crate::{Cleaner, Complex32, Error};

/// A cleaner holds back fewer floats than this.
pub const POLARFEC_CLEANER_MAX_HELD: usize = 8704;
const _: () = assert!(POLARFEC_CLEANER_MAX_HELD == 2 * Cleaner::MAX_HELD);

/// Takes NaNs, impulses, DC and steady tones out of a stream of samples, for one thread at a time.
///
/// Samples that have none of these pass unchanged, every sample keeps its place, and how the stream
/// is cut changes nothing.
pub struct polarfec_cleaner(Cleaner);

/// Makes a cleaner. With `remove_tones`, a signal that is narrower than 2% of the sample rate may
/// pass for one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cleaner_new(
    remove_tones: bool,
    out: *mut *mut polarfec_cleaner,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { new_handle(out, || Ok(polarfec_cleaner(Cleaner::new(remove_tones)))) }
}

/// Takes the next samples, writes those that are ready, and sets `*written` to their number.
/// `cleaned_len` must be at least samples_len + POLARFEC_CLEANER_MAX_HELD.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_clean(
    cleaner: *mut polarfec_cleaner,
    samples: *const f32,
    samples_len: size_t,
    cleaned: *mut f32,
    cleaned_len: size_t,
    written: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let cleaner = &mut exclusive("cleaner", cleaner)?.0;
        let input = Buffer("samples", samples, samples_len);
        let output = Buffer("cleaned", cleaned, cleaned_len).apart_from(&input)?;
        let mut output = Output::new(output, samples_len, written)?;
        cleaner.clean_with(read_samples(input)?, |ready| output.append(ready));
        output.finish()
    })
}

/// Writes the samples that were held back, as polarfec_clean does. The next start a new stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cleaner_flush(
    cleaner: *mut polarfec_cleaner,
    cleaned: *mut f32,
    cleaned_len: size_t,
    written: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let cleaner = &mut exclusive("cleaner", cleaner)?.0;
        let mut output = Output::new(Buffer("cleaned", cleaned, cleaned_len), 0, written)?;
        cleaner.flush_with(|ready| output.append(ready));
        output.finish()
    })
}

/// Frees a cleaner.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cleaner_free(cleaner: *mut polarfec_cleaner) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(cleaner) }
}

/// A caller's floats, two for each sample.
pub(super) unsafe fn read_samples<'a>(floats: Buffer<f32>) -> Outcome<&'a [Complex32]> {
    let Buffer(name, _, len) = floats;
    // SAFETY: the caller keeps the header's contract.
    bytemuck::try_cast_slice(unsafe { floats.read()? }).map_err(|_| {
        Error::invalid(name, format!("has {len} floats, but a sample is two: I and Q")).into()
    })
}

/// The caller's room for cleaned samples, and for their number.
struct Output<'a> {
    floats: &'a mut [f32],
    filled: usize,
    written: *mut size_t,
}

impl Output<'_> {
    unsafe fn new(cleaned: Buffer<f32>, samples_len: usize, written: *mut size_t) -> Outcome<Self> {
        let written = Buffer("written", written, 1).start()?;
        let expected = samples_len.saturating_add(POLARFEC_CLEANER_MAX_HELD);
        if cleaned.2 < expected {
            return Err(Error::Length { name: cleaned.0, actual: cleaned.2, expected }.into());
        }
        // SAFETY: the caller keeps the header's contract.
        Ok(Self { floats: unsafe { cleaned.write()? }, filled: 0, written })
    }

    fn append(&mut self, samples: &[Complex32]) {
        let floats = bytemuck::cast_slice(samples);
        self.floats[self.filled..][..floats.len()].copy_from_slice(floats);
        self.filled += floats.len();
    }

    unsafe fn finish(self) -> Outcome {
        // SAFETY: checked in `new`; the rest is the header's contract.
        unsafe { self.written.write(self.filled / 2) };
        Ok(POLARFEC_OK)
    }
}
