//! The `polarfec` command: flags, files and pictures around the library and its simulator. Each
//! folder may use only those listed above it:
//!
//! - `read`, `write`: files and pipes
//! - `results`: what a run measured, and its CSV and JSON files
//! - `picture`: SVG
//! - `flags`: the flags that subcommands share
//! - `commands`: the subcommands

/// A line on standard error. Unlike `eprintln!` it does not panic where that is closed or full.
macro_rules! say {
    ($($words:tt)*) => {{
        let line = format!($($words)*) + "\n";
        let _ = (!cfg!(test)).then(|| std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()));
    }};
}

mod commands;
mod flags;
mod picture;
#[cfg(test)]
mod properties;
mod read;
mod results;
mod write;

use std::process::ExitCode;

use clap::Parser;

use commands::{Command, Status};

/// Design, try and plot polar codes, and encode and decode files
#[derive(Parser)]
#[command(name = "polarfec", version, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Replace an output even if it holds results
    #[arg(long, global = true, display_order = 900)]
    overwrite: bool,
}

const EXIT_STATUS: &str = "\
Exit status:
  0    success
  1    some frames failed their check, `compare` found a worse rate, or `tune` no code
  2    bad usage or bad input
  130  interrupted; the results so far are saved";

fn main() -> ExitCode {
    let status = Arguments::parse().command.run().unwrap_or_else(|error| {
        say!("error: {error:#}");
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
