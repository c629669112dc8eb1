//! The C API: checks and conversions, no logic. include/polarfec.h is generated from this folder.
//!
//! Every function has the same contract, which cbindgen.toml states at the top of the header.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod arguments;
mod batch;
mod belief;
mod broadcast;
mod code;
mod confidence;
mod decoder;
mod design;
mod encoder;
mod list;
mod names;
mod packet;
#[cfg(feature = "radio")]
mod radio;
mod source;
mod status;
mod symbols;

// What the benchmarks call.
pub use {batch::*, code::*, decoder::*, encoder::*, source::*, status::*, symbols::*};
