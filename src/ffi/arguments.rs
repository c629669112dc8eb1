//! From C's pointers to Rust's references.
//!
//! Each function here is sound if its pointer is NULL or keeps the contract in the header: it is
//! valid for its length during the call, and nothing else uses what the call writes.

use std::alloc::{Layout, alloc};
use std::mem::MaybeUninit;
use std::ptr::{NonNull, null_mut};

use super::status::{Failure, Outcome, POLARFEC_OK, guard, polarfec_status};
use crate::Error;
use crate::error::check_limit;

/// A caller's buffer, not yet checked. It may be NULL if it is empty.
#[derive(Clone, Copy)]
pub(super) struct Buffer<T>(pub(super) &'static str, pub(super) *const T, pub(super) usize);

impl<T> Buffer<T> {
    /// The pointer, once it is known not to be NULL or misaligned.
    pub(super) fn start(&self) -> Outcome<*mut T> {
        let Self(name, start, len) = *self;
        match len {
            0 => Ok(NonNull::dangling().as_ptr()),
            _ => {
                check_limit(name, len, isize::MAX as usize / size_of::<T>())?;
                Ok(checked(name, start)?.cast_mut())
            }
        }
    }

    pub(super) unsafe fn read<'a>(self) -> Outcome<&'a [T]> {
        // SAFETY: not NULL, aligned and not too long; the rest is the caller's contract.
        Ok(unsafe { std::slice::from_raw_parts(self.start()?, self.2) })
    }

    pub(super) unsafe fn write<'a>(self) -> Outcome<&'a mut [T]> {
        // SAFETY: as in `read`.
        Ok(unsafe { std::slice::from_raw_parts_mut(self.start()?, self.2) })
    }

    /// Itself, unless it overlaps `other`. Rust lets nothing read what is being written.
    pub(super) fn apart_from<U>(self, other: &Buffer<U>) -> Outcome<Self> {
        let (own, others) = (self.addresses(), other.addresses());
        let is_null = self.1.is_null() || other.1.is_null();
        match !is_null && own.start.max(others.start) < own.end.min(others.end) {
            true => Err(Failure::Overlap(other.0, self.0)),
            false => Ok(self),
        }
    }

    /// The same memory, where each of its elements takes up `size` bytes.
    pub(super) fn in_bytes(self, size: usize) -> Buffer<u8> {
        Buffer(self.0, self.1.cast(), self.2.saturating_mul(size))
    }

    fn addresses(&self) -> std::ops::Range<usize> {
        self.1.addr()..self.1.addr().saturating_add(self.2.saturating_mul(size_of::<T>()))
    }

    /// The input and the output of a call that takes `lens` elements of each.
    ///
    /// Lengths come first, so that one that is too long is reported as such and never becomes a slice.
    pub(super) unsafe fn with_output<'a, U>(
        self,
        output: Buffer<U>,
        lens: (usize, usize),
    ) -> Outcome<(&'a [T], &'a mut [U])> {
        let (input, output) = (self.of_len(lens.0)?, output.of_len(lens.1)?);
        let output = output.apart_from(&input)?;
        // SAFETY: they do not overlap; the rest is the caller's contract.
        unsafe { Ok((input.read()?, output.write()?)) }
    }

    /// Itself, if it has `expected` elements.
    pub(super) fn of_len(self, expected: usize) -> Outcome<Self> {
        crate::error::check_length(self.0, self.2, expected)?;
        Ok(self)
    }
}

/// Floats as their bytes, which need no alignment.
pub(super) fn floats(name: &'static str, start: *const f32, len: usize) -> Buffer<[u8; 4]> {
    Buffer(name, start.cast(), len)
}

fn checked<T>(name: &'static str, pointer: *const T) -> Outcome<*const T> {
    match pointer {
        _ if pointer.is_null() => Err(Failure::Null(name)),
        _ if !pointer.is_aligned() => Err(Failure::Misaligned(name)),
        _ => Ok(pointer),
    }
}

pub(super) unsafe fn shared<'a, T>(name: &'static str, pointer: *const T) -> Outcome<&'a T> {
    // SAFETY: not NULL and aligned; the rest is the caller's contract.
    Ok(unsafe { &*checked(name, pointer)? })
}

pub(super) unsafe fn exclusive<'a, T>(name: &'static str, pointer: *mut T) -> Outcome<&'a mut T> {
    // SAFETY: as in `shared`.
    Ok(unsafe { &mut *checked(name, pointer)?.cast_mut() })
}

/// Builds a handle and stores it in `*out`, which is NULL after an error.
pub(super) unsafe fn new_handle<T>(
    out: *mut *mut T,
    build: impl FnOnce() -> Outcome<T>,
) -> polarfec_status {
    guard(|| {
        let out = checked("out", out)?.cast_mut();
        // SAFETY: `out` is checked. `Box::new` would abort without memory, so this allocates as a
        // box does, which lets `free_handle` drop it as one. No handle has size zero.
        unsafe {
            out.write(null_mut());
            let value = build()?;
            let handle = NonNull::new(alloc(Layout::new::<T>()).cast::<T>());
            let handle = handle.ok_or(Error::OutOfMemory { bytes: size_of::<T>() })?;
            handle.write(value);
            out.write(handle.as_ptr());
        }
        Ok(POLARFEC_OK)
    })
}

pub(super) unsafe fn free_handle<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: it came from `new_handle`, and the caller gives it up.
        drop(unsafe { Box::from_raw(handle) });
    }
}

/// A struct that starts with its size, and in which zero is the default of every field.
///
/// # Safety
///
/// Any bytes must be valid for it, except for the `bool`s, whose offsets `FLAGS` lists.
pub(super) unsafe trait Options {
    /// Its size in the first release. A later field must start at or after this, not in padding.
    const FIRST_SIZE: usize;
    const FLAGS: &[usize];
}

/// Copies options that were compiled against this release or an earlier one.
///
/// Nothing tells a struct without a size from a shorter one, nor a later release's fields from its
/// padding. So both are refused, with no look at their bytes.
pub(super) unsafe fn read_options<T: Options>(options: *const T) -> Outcome<T> {
    let bytes = checked("options", options)?.cast::<u8>();
    // SAFETY: by the contract the struct starts with its size, and is that long.
    let size = unsafe { bytes.cast::<usize>().read() };
    if !(T::FIRST_SIZE..=1024).contains(&size) || !size.is_multiple_of(align_of::<T>()) {
        let reason = format!("is {size}, but must be the struct's: set .size = sizeof options");
        return Err(Error::invalid("options.size", reason).into());
    }
    if size > size_of::<T>() {
        return Err(Error::Unsupported("options is the struct of a later release").into());
    }
    let mut copy = MaybeUninit::<T>::zeroed();
    // SAFETY: no read passes `size`, and no write the copy. With its flags made 0 or 1, it is valid.
    unsafe {
        let copied = copy.as_mut_ptr().cast::<u8>();
        copied.copy_from_nonoverlapping(bytes, size);
        T::FLAGS.iter().for_each(|&flag| copied.add(flag).write(copied.add(flag).read().min(1)));
        Ok(copy.assume_init())
    }
}

/// The choice that a constant of the header stands for. `prefix` is what those constants start with.
pub(super) fn choose<T: Copy>(
    name: &'static str,
    value: u32,
    prefix: &str,
    choices: &[T],
) -> Outcome<T> {
    choices.get(value as usize).copied().ok_or_else(|| {
        let last = choices.len() - 1;
        Error::invalid(name, format!("is {value}, but must be one of {prefix}*, 0 to {last}"))
            .into()
    })
}
