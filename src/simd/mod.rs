//! Vector types and run-time dispatch: the only intrinsics.

#![allow(unsafe_code)]
// The casts between registers are the tables' plumbing, and their types follow from the intrinsics.
#![allow(unnecessary_transmutes)]
#![allow(clippy::missing_transmute_annotations, clippy::useless_transmute, clippy::let_and_return)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod back_end;
mod buffer;
mod define;
mod float_mode;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg_attr(target_arch = "x86_64", path = "sse2.rs")]
mod portable;
#[cfg(target_arch = "x86_64")]
mod sse4;
mod transpose;
mod vector;

pub use back_end::BackEnd;
pub(crate) use back_end::{InstructionSet, array, compiled, unrolled, vectorized};
pub(crate) use buffer::{Buffer, LINE_BYTES};
pub(crate) use float_mode::FloatMode;
pub(crate) use transpose::transposed;
pub(crate) use vector::{BYTE_SIGNS, SIGN, Vector, spread};

#[cfg(target_endian = "big")]
compile_error!(
    "the kernels see the same bits as bytes, lanes and words, which needs little endian"
);

/// For `vectorized!` alone.
pub(crate) mod types {
    #[cfg(target_arch = "aarch64")]
    pub(crate) use super::neon::Neon;
    pub(crate) use super::portable::Portable;
    #[cfg(target_arch = "x86_64")]
    pub(crate) use super::{avx2::Avx2, avx512::Avx512, sse4::Sse4};
}
