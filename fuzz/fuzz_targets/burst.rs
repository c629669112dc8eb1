//! The burst receiver, on bursts whose headers are forged, swapped or cut off.

#![no_main]

#[path = "../../tests/burst/forgery.rs"]
mod forgery;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    forgery::check(data);
});
