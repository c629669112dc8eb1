//! Following the gain and the offset of the symbols.
//!
//! One frame gives both roughly, which is not enough for dense QAM. So earlier frames count too,
//! for as long as the present one does not contradict them. A frame that was decoded is worth far
//! more than one that was not, as its points are known.

use super::demap::{Demapper, Fit, Level};
use super::orientation::Orientation;
use super::window::Survey;

/// What the mean of the symbols is taken for. Only without whitening can it be the message's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mean {
    Offset,
    Message,
}

/// About this many decoded symbols are remembered.
const MEMORY: f64 = 512.0;
/// A squared difference of this many variances is no accident.
const SIGNIFICANT: f64 = 9.0;
/// The same for a frame's mean. Taking that for an offset loses a frame of QAM however clean it is.
const CERTAIN: f64 = 18.0;

#[derive(Clone, Copy)]
struct Offset {
    value: [f64; 2],
    variance: f64,
}

impl Offset {
    /// Zero, until another value is significant.
    fn if_clear(self) -> [f64; 2] {
        let is_clear = squared_distance(self.value, [0.0; 2]) > CERTAIN * self.variance;
        if is_clear { self.value } else { [0.0; 2] }
    }

    fn joined(self, other: Self) -> Self {
        let share = self.variance / (self.variance + other.variance).max(f64::MIN_POSITIVE);
        let value = [0, 1].map(|at| self.value[at] + share * (other.value[at] - self.value[at]));
        Self { value, variance: share * other.variance }
    }
}

fn squared_distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

pub(super) struct Tracker {
    is_real: bool,
    /// The noise that is assumed in the dimensions of the table.
    noise: f64,
    /// The variance of the points' power.
    unevenness: f64,
    offset: Option<Offset>,
    /// The offset as it was after the last frame that was decoded.
    proven_offset: [f64; 2],
    /// From the frames since the last that failed, and the number of their symbols.
    gain: Option<(f64, f64)>,
}

impl Tracker {
    pub(super) fn new(demapper: &Demapper) -> Self {
        let (points, is_real) = (demapper.table.points(), demapper.is_real);
        let excess = points.iter().map(|[i, q]| f64::from(i * i + q * q - 1.0).powi(2));
        let unevenness = excess.sum::<f64>() / points.len() as f64;
        let noise = if is_real { demapper.noise / 2.0 } else { demapper.noise };
        Self { is_real, noise, unevenness, offset: None, proven_offset: [0.0; 2], gain: None }
    }

    pub(super) fn reset(&mut self) {
        (self.offset, self.proven_offset, self.gain) = (None, [0.0; 2], None);
    }

    /// The best guess at the level, and the deviation of its gain's logarithm if that could cost
    /// the frame. None if there is no signal.
    pub(super) fn level(
        &self,
        survey: &Survey,
        orientation: Orientation,
        mean: Mean,
    ) -> Option<(Level, f64)> {
        let offset = self.offset_of(survey, mean);
        let power = self.power(survey, offset, orientation);
        if power <= 1e-10 * squared_distance(offset, [0.0; 2]) {
            return None;
        }
        let noise = self.noise * survey.count / survey.weight;
        let blind = (power / (1.0 + noise)).sqrt();
        // The true noise may be anything up to about the one assumed.
        let slack =
            1.0 + (SIGNIFICANT * (self.unevenness + 2.0 * noise) / survey.count).sqrt() / 2.0;
        let possible = blind / slack..power.sqrt() * slack;
        let (gain, variance) = match self.gain {
            Some((gain, _)) if possible.contains(&gain) => (gain, 0.0),
            _ => (blind, self.unevenness / (4.0 * survey.count)),
        };
        let doubt = if variance > self.noise / 16.0 { variance.sqrt() } else { 0.0 };
        Some((Level { offset, gain, orientation }, doubt))
    }

    /// The mean power about `offset`, in the dimensions of the table.
    fn power(&self, survey: &Survey, offset: [f64; 2], orientation: Orientation) -> f64 {
        if !self.is_real {
            return survey.spread() + squared_distance(survey.mean, offset);
        }
        let [i, q] = orientation.axes[0].map(f64::from);
        let mean = i * (survey.mean[0] - offset[0]) + q * (survey.mean[1] - offset[1]);
        let variance = i * i * survey.variance[0] + q * q * survey.variance[1];
        variance + 2.0 * i * q * survey.covariance + mean * mean
    }

    /// Linear Es/N0 from the second and fourth moments, for a frame whose points are not known.
    pub(super) fn blind_snr(&self, kurtosis: f64) -> f64 {
        let (of_noise, per_n0) = if self.is_real { (3.0, 0.5) } else { (2.0, 1.0) };
        let signal = ((of_noise - kurtosis) / (of_noise - 1.0 - self.unevenness)).max(0.0).sqrt();
        let signal = signal.clamp(0.01, 0.999);
        per_n0 * signal / (1.0 - signal)
    }

    /// The most that `count` symbols of a frame show under the assumed noise, with five deviations
    /// to spare. A real table is taken to lie 45° off the axis that is measured.
    pub(super) fn highest_kurtosis(&self, count: f64) -> f64 {
        let (of_noise, variance, noise) =
            if self.is_real { (3.0, 24.0, 2.0 * self.noise) } else { (2.0, 4.0, self.noise) };
        let lowered = (of_noise - 1.0 - self.unevenness) / (1.0 + noise).powi(2);
        of_noise - lowered + 5.0 * (variance / count).sqrt()
    }

    pub(super) fn offset_of(&self, survey: &Survey, mean: Mean) -> [f64; 2] {
        match mean {
            Mean::Offset => self.with_mean(survey, survey.count).if_clear(),
            Mean::Message => self.proven_offset,
        }
    }

    /// What is known of the offset, after the mean of `count` new symbols.
    fn with_mean(&self, survey: &Survey, count: f64) -> Offset {
        let earlier = self.earlier(survey, count);
        // A few symbols can be alike by chance, so their own spread would flatter their mean.
        let away = squared_distance(survey.mean, earlier.map_or([0.0; 2], |it| it.value));
        let mean = Offset { value: survey.mean, variance: (survey.spread() + away) / count };
        earlier.map_or(mean, |earlier| earlier.joined(mean))
    }

    /// The offset so far, aged by `count` symbols, unless it has jumped.
    fn earlier(&self, survey: &Survey, count: f64) -> Option<Offset> {
        let Offset { value, variance } = self.offset?;
        let away = squared_distance(survey.mean, value);
        let power = survey.spread() + away;
        let has_jumped = away > power * (CERTAIN / survey.count).min(0.9);
        let drift = power * self.noise / (1.0 + self.noise) * count / (MEMORY * MEMORY);
        (!has_jumped).then_some(Offset { value, variance: variance + drift })
    }

    /// Learns from symbols that were not decoded, of which `count` are new.
    pub(super) fn learn_blindly(&mut self, survey: &Survey, count: f64) {
        self.offset = Some(self.with_mean(survey, count.min(survey.count)));
        self.gain = None;
    }

    /// Learns from a frame that was decoded at `used`.
    pub(super) fn learn(&mut self, survey: &Survey, used: &Level, fit: &Fit) {
        let Level { offset: value, gain, .. } = fit.level;
        let measured = Offset { value, variance: gain * gain * self.noise / fit.weight };
        let agrees = |earlier: &Offset| {
            let variance = earlier.variance + measured.variance;
            squared_distance(earlier.value, value) < SIGNIFICANT * variance
        };
        let earlier = self.earlier(survey, survey.count).filter(agrees);
        let offset = earlier.map_or(measured, |earlier| earlier.joined(measured));
        (self.offset, self.proven_offset) = (Some(offset), offset.if_clear());
        let count = self.gain.filter(|earlier| earlier.0 == used.gain).map_or(0.0, |it| it.1);
        let count = count.min(MEMORY) + survey.count;
        self.gain = Some((used.gain + (gain - used.gain) * survey.count / count, count));
    }
}
