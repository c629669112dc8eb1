//! Results, the last error, and the guard that every fallible call runs in.

use std::cell::RefCell;
use std::ffi::CStr;
use std::fmt::Display;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use libc::c_char;

use crate::{BackEnd, Check, Error};

/// What a call returns. Errors are negative.
pub type polarfec_status = i32;

/// Success. A decoded frame passed its check, or has none.
pub const POLARFEC_OK: polarfec_status = 0;
/// The frame failed, for one of the causes POLARFEC_FAILURE_*. The best guess is written.
pub const POLARFEC_CHECK_FAILED: polarfec_status = 1;
/// A pointer is NULL.
pub const POLARFEC_ERROR_NULL: polarfec_status = -1;
/// An argument or option describes no code, design or decoder.
pub const POLARFEC_ERROR_INVALID: polarfec_status = -2;
/// A buffer has the wrong length.
pub const POLARFEC_ERROR_LENGTH: polarfec_status = -3;
/// A buffer holds a value that it may not, such as a byte that is not a bit.
pub const POLARFEC_ERROR_VALUE: polarfec_status = -4;
/// A soft value is NaN.
pub const POLARFEC_ERROR_NAN: polarfec_status = -5;
/// A size is past one of the library's limits.
pub const POLARFEC_ERROR_LIMIT: polarfec_status = -6;
/// An allocation failed.
pub const POLARFEC_ERROR_MEMORY: polarfec_status = -7;
/// The call does not apply to this code or decoder.
pub const POLARFEC_ERROR_UNSUPPORTED: polarfec_status = -8;
/// A fault of the library's own. Free the handle, and please report it.
pub const POLARFEC_ERROR_INTERNAL: polarfec_status = -9;
/// No codeword agrees with the symbols, so they did not come from an erasure channel.
pub const POLARFEC_ERROR_CONTRADICTION: polarfec_status = -10;

/// Why a call failed. Like [`Error`], it is built without allocating.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("{0} is NULL")]
    Null(&'static str),
    #[error("{0} is not aligned for its type")]
    Misaligned(&'static str),
    #[error("{0} and {1} overlap")]
    Overlap(&'static str, &'static str),
    #[error(transparent)]
    Library(#[from] Error),
}

pub(super) type Outcome<T = polarfec_status> = Result<T, Failure>;

thread_local! {
    static LAST_ERROR: RefCell<[u8; 512]> = const { RefCell::new([0; 512]) };
}

fn set_last_error(message: impl Display) {
    LAST_ERROR.with_borrow_mut(|buffer| {
        buffer.fill(0);
        // A message that does not fit is cut, at the end of a character.
        let _ = write!(&mut buffer[..511], "{message}");
        if let Err(cut) = std::str::from_utf8(buffer) {
            buffer[cut.valid_up_to()] = 0;
        }
    });
}

impl Failure {
    /// Makes this the thread's last error.
    #[cold]
    pub(super) fn report(self) -> polarfec_status {
        set_last_error(&self);
        match self {
            Self::Null(_) => POLARFEC_ERROR_NULL,
            Self::Misaligned(_) | Self::Overlap(..) => POLARFEC_ERROR_INVALID,
            Self::Library(Error::Invalid { .. }) => POLARFEC_ERROR_INVALID,
            Self::Library(Error::Length { .. }) => POLARFEC_ERROR_LENGTH,
            Self::Library(Error::Value { .. }) => POLARFEC_ERROR_VALUE,
            Self::Library(Error::NotANumber { .. }) => POLARFEC_ERROR_NAN,
            Self::Library(Error::Contradiction) => POLARFEC_ERROR_CONTRADICTION,
            Self::Library(Error::Limit { .. }) => POLARFEC_ERROR_LIMIT,
            Self::Library(Error::OutOfMemory { .. }) => POLARFEC_ERROR_MEMORY,
            Self::Library(Error::Unsupported(_)) => POLARFEC_ERROR_UNSUPPORTED,
        }
    }
}

pub(super) fn status_of(check: Check) -> polarfec_status {
    if check.passed() { POLARFEC_OK } else { POLARFEC_CHECK_FAILED }
}

/// That of a decoded frame. Hard bits are a mistake of the caller's, and so are explained like an error.
#[inline]
pub(super) fn status_after(failure: Option<crate::Failure>) -> polarfec_status {
    if let Some(mistake @ crate::Failure::HardBits) = failure {
        set_last_error(mistake);
    }
    status_of(Check::of(failure.is_none()))
}

/// Turns a failure or a panic into a status.
pub(super) fn guard(call: impl FnOnce() -> Outcome) -> polarfec_status {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(outcome) => outcome.unwrap_or_else(Failure::report),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            set_last_error(format_args!("internal error: {cause}"));
            POLARFEC_ERROR_INTERNAL
        }
    }
}

/// This thread's last error, which names the argument, its value and what is allowed. It is empty
/// at first, and stays valid until the thread's next error or its end.
#[unsafe(no_mangle)]
pub extern "C" fn polarfec_last_error() -> *const c_char {
    LAST_ERROR.with(|buffer| buffer.as_ptr().cast_const().cast())
}

/// The library's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn polarfec_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The instruction set in use: "avx512", "avx2", "sse4", "neon" or "portable".
///
/// The environment variable POLARFEC_SIMD forces one. If that cannot run here, this is "none", and
/// no encoder or decoder can be made.
#[unsafe(no_mangle)]
pub extern "C" fn polarfec_simd() -> *const c_char {
    let name: &CStr = BackEnd::chosen().map_or(c"none", BackEnd::c_name);
    name.as_ptr()
}
