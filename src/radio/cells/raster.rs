//! The frequencies at which a phone looks for blocks: 3GPP TS 38.104, section 5.4.3.

use std::ops::RangeInclusive;

use super::signals::{CARRIERS, SYMBOL_PERIOD};
use super::{NARROW, WIDE, check_sample_rate, spacings_at};
use crate::{Error, Result};

/// How far a cheap radio's oscillator is off at most.
pub(super) const TOLERANCE: f64 = 50e-6;
/// The numbers (GSCN) of the points below 24.25 GHz. From 7499, at 3 GHz, they lie further apart.
const POINTS: RangeInclusive<u32> = 2..=22_255;
const FIRST_HIGH_POINT: u32 = 7499;
/// Of FR1, in Hz.
const RANGE: RangeInclusive<f64> = 410e6..=7125e6;

/// A band's number, its first and last point, and the spacings of its blocks: table 5.4.3.3-1.
type Band = (u32, u32, u32, &'static [f64]);
const A: &[f64] = &[NARROW];
const B: &[f64] = &[NARROW, WIDE];
const C: &[f64] = &[WIDE];
#[rustfmt::skip]
const BANDS: &[Band] = &[
    (1, 5279, 5419, A), (2, 4829, 4969, A), (3, 4517, 4693, A), (5, 2177, 2230, B),
    (7, 6554, 6718, A), (8, 2318, 2395, A), (12, 1828, 1858, A), (13, 1871, 1885, A),
    (14, 1901, 1915, A), (18, 2156, 2182, A), (20, 1982, 2047, A), (24, 3818, 3892, B),
    (25, 4829, 4981, A), (26, 2153, 2230, A), (28, 1901, 2002, A), (29, 1798, 1813, A),
    (30, 5879, 5893, A), (34, 5030, 5056, B), (38, 6431, 6544, B), (39, 4706, 4795, B),
    (40, 5762, 5989, C), (41, 6246, 6717, B), (46, 8993, 9530, C), (48, 7884, 7982, C),
    (50, 3590, 3781, C), (51, 3572, 3574, A), (53, 6215, 6232, B), (65, 5279, 5494, A),
    (66, 5279, 5494, B), (67, 1850, 1888, A), (70, 4993, 5044, A), (71, 1547, 1624, A),
    (74, 3692, 3790, A), (75, 3584, 3787, A), (76, 3572, 3574, A), (77, 7711, 8329, C),
    (78, 7711, 8051, C), (79, 8480, 8880, C), (85, 1826, 1858, A), (90, 6246, 6717, B),
    (91, 3572, 3574, A), (92, 3584, 3787, A), (93, 3572, 3574, A), (94, 3584, 3787, A),
    (96, 9531, 10_363, C), (100, 2303, 2307, A), (101, 4754, 4768, B), (102, 9531, 9877, C),
    (104, 9882, 10_358, C),
];

/// In Hz. Below 3 GHz the points come in threes, 100 kHz apart.
pub(super) fn frequency_of(gscn: u32) -> f64 {
    match gscn.checked_sub(FIRST_HIGH_POINT) {
        Some(above) => 3e9 + f64::from(above) * 1.44e6,
        None => f64::from((gscn + 1) / 3) * 1.2e6 + f64::from((gscn + 1) % 3) * 100e3 + 50e3,
    }
}

/// The points from `low` to `high`, in Hz.
pub(super) fn points(low: f64, high: f64) -> impl Iterator<Item = u32> {
    let about = |at: f64| match at < 3e9 {
        true => (at / 0.4e6) as u32,
        false => FIRST_HIGH_POINT + ((at - 3e9) / 1.44e6) as u32,
    };
    let near =
        about(low).saturating_sub(3).max(*POINTS.start())..=(about(high) + 3).min(*POINTS.end());
    near.filter(move |&gscn| (low..=high).contains(&frequency_of(gscn)))
}

/// Whether blocks of this spacing are sent on a point. Outside the bands, any may be.
pub(super) fn has_spacing(gscn: u32, spacing: f64) -> bool {
    let mut bands = BANDS.iter().filter(|band| (band.1..=band.2).contains(&gscn)).peekable();
    bands.peek().is_none() || bands.any(|band| band.3.contains(&spacing))
}

/// Whether a cell at this frequency is on n46, n96 or n102. From 6425 MHz it may be on n96 or on the
/// licensed n104.
pub(super) fn is_unlicensed(frequency: f64) -> Option<bool> {
    (!(6425e6..7125e6).contains(&frequency)).then_some((5150e6..6425e6).contains(&frequency))
}

/// How a block's symbols are turned, which shows its absolute frequency: TS 38.211, section 5.4.
pub(super) struct SymbolTurn {
    pub(super) spacing: f64,
    /// From one symbol to the next, in turns.
    pub(super) turns: f64,
    /// For each subcarrier, as a ratio.
    pub(super) snr: f64,
}

/// The point on which a block lies that is `offset` from the radio's `centre`, if only one fits.
///
/// Above 1 GHz the oscillator's tolerance can reach several. But a transmitter starts the phase of
/// its carrier anew with each symbol, so the symbols of points 100 kHz apart turn differently, by a
/// seventh of a turn at 15 kHz. A generator may leave that out, and then any point can seem to fit.
/// So the turn may only confirm the nearest.
pub(super) fn certain_point(centre: f64, offset: f64, turn: Option<SymbolTurn>) -> Option<u32> {
    let seen = centre + offset;
    let distance = |gscn: u32| (frequency_of(gscn) - seen).abs();
    let reach = seen * TOLERANCE + 3e3; // the offset's own error
    let mut near: Vec<_> = points(seen - reach, seen + reach).collect();
    near.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    let (&nearest, others) = near.split_first()?;
    if others.is_empty() {
        return Some(nearest);
    }
    let SymbolTurn { spacing, turns, snr } = turn?;
    // In standard deviations of what is least exact, the offset.
    let misfit = |gscn: u32| {
        let error = turns + (frequency_of(gscn) - offset) * SYMBOL_PERIOD / spacing;
        (error - error.round()).abs() / (0.02 / snr.sqrt()).hypot(0.001)
    };
    (misfit(nearest) < 3.0 && others.iter().all(|&other| misfit(other) > 5.0)).then_some(nearest)
}

/// The frequencies, in Hz, at which the blocks of a band of FR1 such as "n78" lie.
///
/// # Errors
///
/// If there is no such band, or cells send nothing on it.
pub fn cell_band(name: &str) -> Result<RangeInclusive<f64>> {
    let number = name.trim().trim_start_matches(['n', 'N']).parse().ok();
    let band = BANDS.iter().find(|band| Some(band.0) == number).ok_or_else(|| {
        let names: Vec<_> = BANDS.iter().map(|band| format!("n{}", band.0)).collect();
        Error::invalid("band", format!("is {name:?}, but must be one of {}", names.join(", ")))
    })?;
    Ok(frequency_of(band.1)..=frequency_of(band.2))
}

/// The fewest frequencies to tune a radio to, in Hz, so that it hears a block on each point of the
/// raster within `frequencies`.
///
/// ```
/// let tunings = polarfec::cell_sweep(polarfec::cell_band("n78")?, 20e6)?;
/// assert_eq!((tunings.len(), tunings[0]), (43, 3310.32e6));
/// # Ok::<(), polarfec::Error>(())
/// ```
///
/// # Errors
///
/// If the range leaves FR1 or holds no point, or the sample rate is too low for its blocks.
pub fn cell_sweep(frequencies: RangeInclusive<f64>, sample_rate: f64) -> Result<Vec<f64>> {
    /// Of the sample rate, what a radio's filter passes.
    const USABLE: f64 = 0.9;
    check_sample_rate(sample_rate)?;
    let (low, high) = frequencies.into_inner();
    let refuse =
        |rule| Err(Error::invalid("the range", format!("is {low:e} to {high:e} Hz, but {rule}")));
    if !(RANGE.contains(&low) && RANGE.contains(&high) && low <= high) {
        return refuse(format!("must ascend, within {:e} to {:e}", RANGE.start(), RANGE.end()));
    }
    // Each step has the lowest and the highest centre that hears all of its points.
    let (mut steps, mut lowest): (Vec<(f64, f64)>, f64) = (Vec::new(), 0.0);
    for gscn in points(low, high) {
        let spacing = spacings_at(sample_rate).rfind(|&spacing| has_spacing(gscn, spacing));
        let (at, Some(spacing)) = (frequency_of(gscn), spacing) else { continue };
        let reach = (USABLE * sample_rate - CARRIERS as f64 * spacing) / 2.0 - at * TOLERANCE;
        let reach = reach.max(100e3); // three points that lie together share a step
        lowest = lowest.max(at - reach);
        match steps.last_mut() {
            Some(step) if lowest <= step.1 => *step = (lowest, step.1.min(at + reach)),
            _ => steps.push((at - reach, at + reach)),
        }
    }
    match (steps.is_empty(), points(low, high).next()) {
        (true, None) => refuse("no point of the raster lies in it".into()),
        (true, Some(_)) => refuse(format!(
            "its blocks are 7.2 MHz wide: {sample_rate:e} samples a second are too few"
        )),
        _ => Ok(steps.iter().map(|step| (step.0.midpoint(step.1) / 1e4).round() * 1e4).collect()),
    }
}
