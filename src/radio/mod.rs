//! Between bytes and the samples of a radio: the burst modem, the cleaner and the cell scanner.
//!
//! They share `dsp` for arithmetic on rows of samples, `fft`, `filter` to filter and resample, and
//! `echoes` to explain a channel by a few paths.

mod burst;
mod cells;
mod cleaner;
mod dsp;
mod echoes;
mod fft;
mod filter;
mod survey;

pub use burst::*;
pub use cells::{CellBlock, CellScanner, cell_band, cell_sweep};
pub use cleaner::Cleaner;
pub use num_complex::Complex32;
pub use survey::{Signal, Survey};
