//! The root raised cosine. Times are in symbols, and frequencies in symbol rates.

use std::f64::consts::PI;

use crate::radio::filter::sinc;
use crate::{Error, Result};

pub const ROLL_OFF: f64 = 0.35;
/// From the centre of the band to its edge.
pub const HALF_WIDTH: f64 = (1.0 + ROLL_OFF) / 2.0;
/// A pulse is sent from this long before its middle until as long after.
pub const REACH: f64 = 5.5;
/// The times at which a filter must know the pulse, in one symbol, for an error 50 dB down.
pub const PLACES: usize = 256;

const MAX_SAMPLES_PER_SYMBOL: f64 = 10_000.0;

pub fn check_samples_per_symbol(value: f64) -> Result<()> {
    if (2.0..=MAX_SAMPLES_PER_SYMBOL).contains(&value) {
        return Ok(());
    }
    let reason = format!("is {value}, but must be from 2 to {MAX_SAMPLES_PER_SYMBOL}");
    Err(Error::invalid("samples_per_symbol", reason))
}

/// The pulse, of energy 1.
pub fn root(time: f64) -> f64 {
    let wing = |sign: f64| sinc(ROLL_OFF * time + sign / 4.0) * (PI * (time + sign / 4.0)).cos();
    (1.0 - ROLL_OFF) * sinc((1.0 - ROLL_OFF) * time) + ROLL_OFF * (wing(1.0) + wing(-1.0))
}

/// The pulse after its matched filter.
pub fn matched(time: f64) -> f64 {
    sinc(time) * PI / 4.0 * (sinc(ROLL_OFF * time + 0.5) + sinc(ROLL_OFF * time - 0.5))
}

/// The spectrum of `matched`.
pub fn spectrum(frequency: f64) -> f64 {
    let edge = ((HALF_WIDTH - frequency.abs()) / ROLL_OFF).clamp(0.0, 1.0);
    (PI / 2.0 * edge).sin().powi(2)
}
