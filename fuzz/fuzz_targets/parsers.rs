//! Every reader of the `polarfec` command, on any file.

#![no_main]
#![allow(dead_code, unused_imports)]

/// Hides their notes.
macro_rules! say {
    ($($words:tt)*) => { drop(format!($($words)*)) };
}

#[path = "../../src/bin/polarfec"]
mod command {
    pub mod flags;
    pub mod picture;
    pub mod properties;
    pub mod read;
    pub mod results;
}

use command::{flags, picture, properties, read, results};

// The file is `patch` alone, or a good sample with `patch` in place of one of its parts.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choices, sample, start, len, ref patch @ ..] = *data else { return };
    let sample = properties::SAMPLES.get(usize::from(sample % 24)).copied().unwrap_or_default();
    let (before, rest) = sample.split_at(sample.len().min(start.into()));
    let after = rest.get(len.into()..).unwrap_or_default();
    properties::check_readers(choices, &[before, patch, after].concat());
});
