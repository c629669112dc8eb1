//! Takes out of a radio's samples what is neither signal nor noise: NaNs, impulses, DC and tones.

use std::f64::consts::TAU;

use num_complex::Complex32;

use super::dsp::{back_end, dot, energy, largest, mix, peak, powers};
use super::fft::Fft;
use crate::simd::vectorized;

/// Tones are fitted to this many samples at a time.
const FRAME: usize = 4096;
/// Impulses are judged against this many samples. A burst that fills half of them is a signal.
const SEGMENT: usize = 256;

/// Takes NaNs, impulses, DC and steady tones out of a stream of samples.
///
/// Samples that have none of these pass unchanged, every sample keeps its place, and how the stream
/// is cut changes nothing.
///
/// ```
/// use polarfec::{Cleaner, Complex32};
///
/// let noise = |at: usize| Complex32::cis((at * at % 10_007) as f32);
/// let samples: Vec<_> = (0..10_000).map(|at| noise(at) + 50.0).collect();
/// let (mut cleaner, mut cleaned) = (Cleaner::new(true), Vec::new());
/// cleaner.clean(&samples, &mut cleaned);
/// cleaner.flush(&mut cleaned);
/// assert!((0..10_000).all(|at| (cleaned[at] - noise(at)).norm() < 0.2));
/// ```
#[derive(Clone)]
pub struct Cleaner {
    /// A frame, and the segment after it.
    held: Vec<Complex32>,
    before_tones: Blanker,
    tones: Option<ToneRemover>,
    after_tones: Blanker,
}

impl Cleaner {
    /// It holds back fewer samples than this.
    pub const MAX_HELD: usize = FRAME + SEGMENT;

    /// With `remove_tones`, a signal that is narrower than 2% of the sample rate may pass for one.
    pub fn new(remove_tones: bool) -> Self {
        Self {
            held: Vec::with_capacity(Self::MAX_HELD),
            before_tones: Blanker::default(),
            tones: remove_tones.then(ToneRemover::new),
            after_tones: Blanker::default(),
        }
    }

    /// Takes the next samples, and appends those that are ready to `cleaned`.
    pub fn clean(&mut self, samples: &[Complex32], cleaned: &mut Vec<Complex32>) {
        self.clean_with(samples, |ready| cleaned.extend_from_slice(ready));
    }

    /// Appends the samples that it has held back. The next ones start a new stream.
    pub fn flush(&mut self, cleaned: &mut Vec<Complex32>) {
        self.flush_with(|ready| cleaned.extend_from_slice(ready));
    }

    pub(crate) fn clean_with(
        &mut self,
        mut samples: &[Complex32],
        mut give: impl FnMut(&[Complex32]),
    ) {
        while !samples.is_empty() {
            let had = self.held.len();
            let (now, later) = samples.split_at(samples.len().min(Self::MAX_HELD - had));
            self.held.extend_from_slice(now);
            make_finite(&mut self.held[had..]);
            if self.held.len() == Self::MAX_HELD {
                self.clean_frame(&mut give);
            }
            samples = later;
        }
    }

    pub(crate) fn flush_with(&mut self, mut give: impl FnMut(&[Complex32])) {
        while !self.held.is_empty() {
            self.clean_frame(&mut give);
        }
        (self.before_tones, self.after_tones) = Default::default();
    }

    fn clean_frame(&mut self, give: &mut impl FnMut(&[Complex32])) {
        let count = self.held.len().min(FRAME);
        // Loud impulses hide a tone, and a loud tone hides impulses.
        self.before_tones.blank(&mut self.held, count);
        let frame = &mut self.held[..count];
        if self.tones.as_mut().is_some_and(|tones| tones.remove(frame)) {
            self.after_tones.blank(frame, count);
        } else {
            self.after_tones = self.before_tones;
        }
        give(frame);
        self.held.drain(..count);
    }
}

/// Zeroes NaNs and absurd values, which a filter or a transform would smear.
pub(super) fn make_finite(samples: &mut [Complex32]) {
    vectorized!(back_end(), |V| {
        for value in bytemuck::cast_slice_mut::<_, f32>(samples) {
            *value = if value.abs() < 1e12 { *value } else { 0.0 };
        }
    });
}

/// Of every fourth of up to a segment's values, which is exact enough in a quarter of the time.
fn rough_median(values: &[f32]) -> f32 {
    let mut chosen = [0; SEGMENT / 4];
    let chosen = &mut chosen[..values.len().div_ceil(4)];
    for (at, (chosen, four)) in chosen.iter_mut().zip(values.chunks(4)).enumerate() {
        *chosen = four.get(at % 4).unwrap_or(&four[0]).to_bits(); // powers order as their bits do
    }
    match chosen.len() {
        0 => 0.0,
        len => f32::from_bits(*chosen.select_nth_unstable(len / 2).1),
    }
}

/// Zeroes the samples that are far louder than those around them.
#[derive(Clone, Copy, Default)]
struct Blanker {
    level_before: f32,
}

impl Blanker {
    /// Gaussian noise exceeds this once in 65536 samples.
    const MOST_OVER_MEDIAN: f32 = 16.0;

    /// Blanks the first `count` values. The others tell the start of a signal from an impulse.
    fn blank(&mut self, values: &mut [Complex32], count: usize) {
        let (mut own, mut ahead) = ([0.0; SEGMENT], [0.0; SEGMENT]);
        for first in (0..count).step_by(SEGMENT) {
            let (segment, rest) = values[first..].split_at_mut(SEGMENT.min(count - first));
            let own = &mut own[..segment.len()];
            powers(segment, own);
            // Most segments have neither a peak nor a rise, and need no median.
            let mut level = 0.7 * energy(segment) / segment.len() as f32;
            if largest(own) > Self::MOST_OVER_MEDIAN * level.min(2.0 * self.level_before) {
                let ahead = &mut ahead[..rest.len().min(SEGMENT)];
                powers(rest, ahead);
                level = rough_median(own);
                let loudest = level.max(self.level_before).max(rough_median(ahead));
                // A level of 0 is a signal that rounds to 0 more often than not.
                let limit = if loudest > 0.0 { Self::MOST_OVER_MEDIAN * loudest } else { f32::MAX };
                let loud = segment.iter_mut().zip(own).filter(|(_, power)| **power > limit);
                loud.for_each(|(value, _)| *value = Complex32::ZERO);
            }
            self.level_before = level;
        }
    }
}

/// Finds the tones in a frame, DC among them, and subtracts each.
///
/// Unlike a notch filter it takes no time to settle, and leaves the signal beneath the tone.
#[derive(Clone)]
struct ToneRemover {
    fft: Fft,
    window: Vec<f32>,
    work: Vec<Complex32>,
    powers: Vec<f32>,
}

impl ToneRemover {
    const MOST_TONES: usize = 8;
    /// A tone stands out from the bins of its group, and of the next on each side.
    const GROUP: usize = 128;
    const LEAST_OVER_MEDIAN: f32 = 30.0;

    fn new() -> Self {
        let (work, powers) = (vec![Complex32::ZERO; FRAME], vec![0.0; FRAME]);
        Self { fft: Fft::forward(FRAME), window: Vec::new(), work, powers }
    }

    /// Returns whether there was one.
    fn remove(&mut self, frame: &mut [Complex32]) -> bool {
        let mut tones = 0;
        while frame.len() >= FRAME / 8
            && tones < Self::MOST_TONES
            && let Some(frequency) = self.find(frame)
        {
            self.subtract(frame, frequency);
            tones += 1;
        }
        tones > 0
    }

    /// The frequency of the strongest bin that stands far above those around it.
    fn find(&mut self, frame: &[Complex32]) -> Option<f64> {
        let count = frame.len();
        if self.window.len() != count {
            // Hann's, scaled so that no power overflows.
            let weight = |at| (1.0 - (TAU * (at as f64 + 0.5) / count as f64).cos()) / count as f64;
            self.window = (0..count).map(|at| weight(at) as f32).collect();
        }
        self.work[..count].copy_from_slice(frame);
        self.work[count..].fill(Complex32::ZERO);
        weigh(&mut self.work, &self.window);
        self.fft.run(&mut self.work);
        powers(&self.work, &mut self.powers);

        let groups = self.powers.as_chunks::<{ Self::GROUP }>().0;
        let (mut strongest, mut found) = (0.0, None);
        for (number, bins) in self.work.chunks(Self::GROUP).enumerate() {
            let most = largest(&groups[number]);
            // The neighbours count too, or the edge of a signal would pass for a tone.
            let stands_above = |other: usize| {
                most > Self::LEAST_OVER_MEDIAN * rough_median(&groups[other % groups.len()])
            };
            if most > strongest
                && most > 10.0 * energy(bins) / Self::GROUP as f32
                && [number, number + 1, number + groups.len() - 1].into_iter().all(stands_above)
            {
                (strongest, found) = (most, Some(number));
            }
        }
        found.map(|number| (number * Self::GROUP + peak(&groups[number]).0) as f64 / FRAME as f64)
    }

    fn subtract(&mut self, frame: &mut [Complex32], mut frequency: f64) {
        let (tone, half) = (&mut self.work[..frame.len()], frame.len() / 2);
        tone.fill(Complex32::ONE);
        mix(tone, Complex32::ONE, frequency);
        // From one half to the other, the samples turn against the tone by its frequency's error.
        for _ in 0..2 {
            let (early, late) =
                (dot(&frame[..half], tone), dot(&frame[half..], &tone[half..2 * half]));
            frequency += f64::from((late * early.conj()).arg()) / (TAU * half as f64);
            tone.fill(Complex32::ONE);
            mix(tone, Complex32::ONE, frequency);
        }
        let gain = dot(frame, tone) / frame.len() as f32;
        mix(tone, gain, 0.0);
        tone.iter_mut().zip(&*frame).for_each(|(tone, value)| *tone = value - *tone);

        // Where the tone was not on, subtracting it would add one.
        for (piece, without) in frame.chunks_mut(32).zip(tone.chunks(32)) {
            if energy(without) < 2.0 * energy(piece) {
                piece.copy_from_slice(without);
            }
        }
    }
}

/// `values[i] *= weights[i]`
pub(super) fn weigh(values: &mut [Complex32], weights: &[f32]) {
    vectorized!(back_end(), |V| {
        values.iter_mut().zip(weights).for_each(|(value, weight)| *value *= weight);
    });
}
