//! The flags that several subcommands share.

pub mod channel;
mod code;
mod decoder;

use anyhow::anyhow;

pub use channel::{ChannelFlags, point_flag};
pub use code::CodeFlags;
pub use decoder::DecoderFlags;

/// A flag's help, with the library's names for its values.
pub fn one_of(help: &str, names: &[&str]) -> String {
    format!("{help}: {}", names.join(", "))
}

/// A library error that names the flag in place of the library's parameter.
pub fn in_flags(error: polarfec::Error) -> anyhow::Error {
    let (polarfec::Error::Invalid { name, .. } | polarfec::Error::Limit { name, .. }) = error
    else {
        return error.into();
    };
    let flag = match name {
        "list_size" => "list".into(),
        "list_size times n" => "list times --n".into(),
        "target" => "target-fer".into(),
        "point" | "POLARFEC_SIMD" => return error.into(),
        _ => name.replace('_', "-"),
    };
    anyhow!("--{flag}{}", &error.to_string()[name.len()..])
}

/// A whole number from 1 up, which may be written as `1e6`.
pub fn positive_count(text: &str) -> Result<u64, &'static str> {
    crate::read::count(text).filter(|&count| count > 0).ok_or("give a whole number from 1 up")
}

/// A number in octal, with or without the prefix of C, Python or Rust.
pub fn octal(text: &str) -> Result<u32, &'static str> {
    let digits = text.strip_prefix("0o").unwrap_or(text);
    u32::from_str_radix(digits, 8).map_err(|_| "give at most 32 bits in octal, such as 133")
}

/// A time in seconds, or with one of the units s, m and h.
pub fn seconds(text: &str) -> Result<f64, &'static str> {
    let units = [("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let in_unit = |(unit, size)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * size);
    let seconds = units.into_iter().find_map(in_unit).filter(|&seconds| seconds > 0.0);
    seconds.ok_or("give a time above 0, such as 90, 1.5m or 2h")
}
