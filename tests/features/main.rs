//! What is built around the kernels: erasures, source coding, the whole list, 5G and the C programs.

#[path = "../common/mod.rs"]
mod common;

mod any_length;
mod bad_input;
mod beliefs;
#[cfg(target_os = "linux")]
mod c_programs;
mod confidence;
mod default_decoder;
mod erasures;
mod error_rates;
mod frames;
mod lists;
mod names;
mod nr;
mod outside_data;
mod recipes;
mod scale;
mod soft_bytes;
mod source;

/// Every word of `len` bits.
fn all_words(len: usize) -> impl Iterator<Item = Vec<u8>> {
    (0..1u32 << len).map(move |word| (0..len).map(|place| (word >> place & 1) as u8).collect())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: polarfec::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message:?} does not say {cause:?}");
}
