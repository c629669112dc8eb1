//! The echoes of a channel, and how they are learnt from symbols that are known or guessed.

use std::sync::LazyLock;

use num_complex::Complex32;

use super::course::{MARGIN, Rows};
use crate::radio::burst::format::pulse;
use crate::radio::dsp::{self, dot};
use crate::radio::echoes::{Echo, add_echo, fit_echoes};
use crate::radio::filter::Filter;

/// Echoes lie within this many symbols of a course, on a grid of `GRID` to a symbol.
pub const SPREAD: usize = 5;
const GRID: usize = 16;
const PLACES: usize = 2 * SPREAD * GRID + 1;
const MOST_ECHOES: usize = 10;
/// Correlations are taken to this many symbols, which lets them be interpolated within `SPREAD`.
const LAGS: usize = SPREAD + 3;
/// The symbols over which one symbol's echoes matter to those.
const OVERLAP: usize = LAGS + SPREAD;

/// Finds the values between those of a row with two to a symbol.
pub static INTERPOLATOR: LazyLock<Filter> = LazyLock::new(|| Filter::low_pass(0.265, 0.735, 64));

/// The pulse after the matched filter, on the grid, with its top in the middle.
static SHAPE: LazyLock<Vec<Complex32>> = LazyLock::new(|| {
    let reach = ((LAGS + OVERLAP + SPREAD) * GRID) as i32;
    (-reach..=reach).map(|at| (pulse::matched(f64::from(at) / GRID as f64) as f32).into()).collect()
});

#[derive(Debug, Clone, Default)]
pub struct Channel {
    echoes: Vec<Echo>,
    /// N0, on the scale of the rows.
    pub noise: f32,
}

/// The symbols that a channel is learnt from, each times the gain that it met.
pub struct Lesson<'a> {
    /// The best guess at every symbol.
    pub sent: &'a [Complex32],
    /// The same, with zeros for those that are not to be trusted.
    pub trusted: &'a [Complex32],
    /// The sum of the variances of the trusted.
    pub doubt: f32,
    /// The energy of known symbols that would teach as much.
    pub worth: f32,
}

impl Channel {
    /// The first fit, to a preamble in rows of this mean power. Also gives the share of that power
    /// which it explains. The echoes' energy is not yet 1.
    pub fn acquire(rows: &Rows, preamble: &[Complex32], power: f32) -> (Self, f32) {
        let worth = dsp::energy(preamble);
        let lesson = Lesson { sent: preamble, trusted: preamble, doubt: 0.0, worth };
        let mut channel = Self::default();
        let plain = channel.profile(rows, &lesson);
        let explained = |echoes: &[Echo]| -> f32 {
            echoes.iter().map(|echo| (plain[echo.place] * echo.gain.conj()).re).sum()
        };
        // The matched filter passes all of the noise, but not all of a signal.
        let passed = 1.0 - pulse::ROLL_OFF as f32 / 4.0;
        let noise = |echoes: &[Echo]| (power - passed * explained(echoes)).max(0.03 * power);
        let least = |echoes: &[Echo], _: &[Complex32]| match echoes {
            [] => 0.0,
            // The header, which is not known yet, leaks into the chirps' correlation.
            _ => 5.5 * noise(echoes) / worth + 0.012 * explained(echoes),
        };
        // The strong echoes first, or their side lobes would pass for weak ones.
        let strong =
            |echoes: &[Echo], rest: &[Complex32]| least(echoes, rest).max(0.04 * explained(echoes));
        channel.echoes = fit_echoes(&mut plain.clone(), &SHAPE, MOST_ECHOES, strong);
        channel.echoes =
            fit_echoes(&mut channel.profile(rows, &lesson), &SHAPE, MOST_ECHOES, least);
        channel.noise = noise(&channel.echoes);
        // The edge of a neighbour's band fits many echoes at once, but no one of them well.
        let strongest = plain.iter().map(Complex32::norm_sqr).fold(0.0, f32::max);
        let share = explained(&channel.echoes).min(2.0 * strongest) / power;
        (channel, share)
    }

    /// Fits the echoes anew. Each must have `significance` times the power that noise gives one.
    pub fn learn(&mut self, rows: &Rows, lesson: &Lesson, significance: f32) {
        let least = (significance * self.noise / lesson.worth).max(1e-4);
        let least = |echoes: &[Echo], _: &[Complex32]| if echoes.is_empty() { 0.0 } else { least };
        let echoes = fit_echoes(&mut self.profile(rows, lesson), &SHAPE, MOST_ECHOES, least);
        if !echoes.is_empty() {
            self.echoes = echoes;
        }
    }

    /// Scales the echoes to an energy of 1, and returns the amplitude that they had.
    pub fn normalize(&mut self) -> f32 {
        let each = self.echoes.iter().map(|echo| self.response(place(echo)) * echo.gain.conj());
        let amplitude = each.sum::<Complex32>().re.max(1e-12).sqrt();
        self.echoes.iter_mut().for_each(|echo| echo.gain /= amplitude);
        amplitude
    }

    /// Moves the strongest echo to a delay of zero, and returns the delay that it had.
    pub fn centre(&mut self) -> f64 {
        let strongest = self.echoes.iter().max_by(|a, b| a.gain.norm().total_cmp(&b.gain.norm()));
        let shift = strongest.map_or(0, place);
        self.echoes.iter_mut().for_each(|echo| echo.place = echo.place.wrapping_add_signed(-shift));
        self.echoes.retain(|echo| echo.place < PLACES);
        self.normalize();
        shift as f64 / GRID as f64
    }

    /// The delay in symbols and the gain of each echo.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = (f64, Complex32)> {
        self.echoes.iter().map(|echo| (place(echo) as f64 / GRID as f64, echo.gain))
    }

    /// What one symbol gives after the matched filter, at a time on the grid.
    fn response(&self, time: isize) -> Complex32 {
        let shape = |echo| SHAPE[(SHAPE.len() / 2).wrapping_add_signed(time - place(echo))].re;
        self.echoes.iter().map(|echo| echo.gain * shape(echo)).sum()
    }

    /// The present response on the grid, plus the correlation of the symbols with what it leaves
    /// unexplained. A plain correlation would be blurred by the symbols' own.
    fn profile(&self, rows: &Rows, lesson: &Lesson) -> Vec<Complex32> {
        let Lesson { sent, trusted, doubt, worth } = *lesson;
        let mut errors: Vec<Complex32> = (0..=4 * LAGS)
            .map(|half| dot(&rows[half % 2][MARGIN - LAGS + half / 2..], trusted))
            .collect();
        if !self.echoes.is_empty() {
            let reach = 2 * (LAGS + OVERLAP) as isize;
            let response: Vec<_> =
                (-reach..=reach).map(|half| self.response(half * GRID as isize / 2)).collect();
            for place in 0..=2 * OVERLAP {
                let (early, late) = (place.saturating_sub(OVERLAP), OVERLAP.saturating_sub(place));
                let likeness = dot(&sent[late..], &trusted[early..])
                    + if place == OVERLAP { doubt } else { 0.0 };
                errors
                    .iter_mut()
                    .zip(&response[2 * place..])
                    .for_each(|(error, response)| *error -= likeness * response);
            }
        }
        let mut profile = vec![Complex32::ZERO; PLACES];
        INTERPOLATOR.sample(&errors, 2.0 * (LAGS - SPREAD) as f64, 2.0 / GRID as f64, &mut profile);
        profile.iter_mut().for_each(|value| *value *= 1.0 / worth);
        self.echoes.iter().for_each(|echo| add_echo(&mut profile, &SHAPE, echo.place, echo.gain));
        profile
    }
}

/// An echo's delay on the grid.
fn place(echo: &Echo) -> isize {
    echo.place as isize - (SPREAD * GRID) as isize
}
