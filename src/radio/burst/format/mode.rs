//! The modulations and code rates that a header can name.

use std::ffi::CStr;
use std::fmt;

use crate::{Error, Modulation, Result};

/// Each with the bits in a symbol.
const MODULATIONS: [(&CStr, usize); 5] =
    [(c"bpsk", 1), (c"qpsk", 2), (c"8psk", 3), (c"qam16", 4), (c"qam64", 6)];
const RATES: [(usize, usize); 6] = [(1, 8), (1, 4), (1, 2), (2, 3), (3, 4), (7, 8)];

/// A modulation and a code rate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BurstMode(u8);

impl BurstMode {
    pub(in crate::radio::burst) const DEFAULT: Self = Self(RATES.len() as u8 + 2);

    /// `modulation` is bpsk, qpsk, 8psk, qam16 or qam64. `rate` is within 0.01 of 1/8, 1/4, 1/2, 2/3,
    /// 3/4 or 7/8.
    ///
    /// # Errors
    ///
    /// If either is something else.
    pub fn new(modulation: &str, rate: f64) -> Result<Self> {
        let names = MODULATIONS.map(|(name, _)| name.to_string_lossy());
        let row = names.iter().position(|name| name.eq_ignore_ascii_case(modulation.trim()));
        let row = row.ok_or_else(|| {
            let reason = format!("is {modulation:?}, but must be one of {}", names.join(", "));
            Error::invalid("modulation", reason)
        })?;
        let column = RATES.iter().position(|&(k, n)| (k as f64 / n as f64 - rate).abs() <= 0.01);
        let column = column.ok_or_else(|| {
            let rates = RATES.map(|(k, n)| format!("{k}/{n}")).join(", ");
            Error::invalid("rate", format!("is {rate}, but must be one of {rates}"))
        })?;
        Ok(Self((row * RATES.len() + column) as u8))
    }

    /// The name of the modulation.
    pub fn modulation(self) -> &'static str {
        self.c_modulation().to_str().unwrap_or_default()
    }

    pub(crate) fn c_modulation(self) -> &'static CStr {
        MODULATIONS[usize::from(self.0) / RATES.len()].0
    }

    /// The share of the code bits that are the payload and its CRC.
    pub fn rate(self) -> f64 {
        let (k, n) = self.fraction();
        k as f64 / n as f64
    }

    pub(super) fn from_number(number: u32) -> Option<Self> {
        ((number as usize) < MODULATIONS.len() * RATES.len()).then_some(Self(number as u8))
    }

    pub(super) fn number(self) -> u32 {
        self.0.into()
    }

    pub(super) fn fraction(self) -> (usize, usize) {
        RATES[usize::from(self.0) % RATES.len()]
    }

    pub(in crate::radio::burst) fn bits_per_symbol(self) -> usize {
        MODULATIONS[usize::from(self.0) / RATES.len()].1
    }

    pub(in crate::radio::burst) fn table(self) -> Result<Modulation> {
        self.modulation().parse()
    }

    /// Whether a symbol carries less than one bit of the payload, and so is meant for more noise.
    pub(super) fn is_weak(self) -> bool {
        let (k, n) = self.fraction();
        self.bits_per_symbol() * k < n
    }

    /// How many times longer than the shortest its preamble is. Below half a bit, that must grow.
    pub(in crate::radio::burst) fn scale(self) -> usize {
        let (k, n) = self.fraction();
        if 2 * self.bits_per_symbol() * k < n { 8 } else { 1 }
    }
}

impl fmt::Display for BurstMode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (k, n) = self.fraction();
        write!(formatter, "{} {k}/{n}", self.modulation())
    }
}
