//! The humps in the spectrum, and their symbol rates.

use std::ops::Range;

use num_complex::Complex32;

use super::super::dsp::{largest, peak, turn, vertex};
use super::super::fft::Fft;
use super::{Signal, Survey, add_powers, bar, padded, quantile};

const BINS: usize = 2048;

pub(super) fn find(stretches: &[Vec<Complex32>]) -> Vec<Signal> {
    let mut found = Vec::new();
    let Some(power) = spectrum(stretches) else { return found };
    // A radio's filter lowers the ends of the band.
    let floor = quantile(&power[BINS / 10..BINS - BINS / 10], 0.1).max(largest(&power) * 1e-5);
    let mut excess: Vec<f32> = power.iter().map(|power| (power - floor).max(0.0)).collect();
    while found.len() < Survey::MAX_SIGNALS {
        let (top, most) = peak(&excess);
        if floor == 0.0 || most <= 0.7 * floor {
            break;
        }
        let height = quantile(&excess[around(&excess, top, most / 4.0)], 0.5);
        let hump = around(&excess, top, height / 2.0);
        let centre = (hump.start + hump.end - 1) as f64 / 2.0 / BINS as f64 - 0.5;
        let width = hump.len() as f64 / BINS as f64;
        let over_noise_db = 10.0 * f64::from(height / floor).log10();
        let symbol_rate = symbol_rate(stretches, centre, width);
        found.push(Signal { centre, width, over_noise_db, symbol_rate });
        let skirts = around(&excess, top, 0.3 * floor);
        excess[skirts].fill(0.0);
    }
    found
}

/// From the lowest frequency up, under a running median, which takes out tones.
fn spectrum(stretches: &[Vec<Complex32>]) -> Option<Vec<f32>> {
    let cosine = |turns: usize| turn(turns as f64 / BINS as f64).re;
    let blackman: Vec<f32> =
        (0..BINS).map(|i| 0.42 - 0.5 * cosine(i) + 0.08 * cosine(2 * i)).collect();
    let (mut fft, mut power, mut frames) = (Fft::forward(BINS), vec![0.0; BINS], 0);
    for frame in stretches.iter().flat_map(|stretch| stretch.windows(BINS).step_by(BINS / 2)) {
        let mut bins: Vec<_> =
            frame.iter().zip(&blackman).map(|(value, share)| value * share).collect();
        fft.run(&mut bins);
        add_powers(&mut power, &bins);
        frames += 1;
    }
    power.rotate_left(BINS / 2);
    // Few frames need more smoothing, for the same ripple.
    let reach = 600_usize.checked_div(frames)?.max(8);
    let near = |bin: usize| &power[bin.saturating_sub(reach)..BINS.min(bin + reach + 1)];
    Some((0..BINS).map(|bin| quantile(near(bin), 0.5)).collect())
}

/// The run of values from `least` up that holds the place `top`.
fn around(values: &[f32], top: usize, least: f32) -> Range<usize> {
    let low = |value: &f32| *value < least;
    let end = values[top..].iter().position(low).map_or(values.len(), |after| top + after);
    values[..top].iter().rposition(low).map_or(0, |before| before + 1)..end
}

/// A single carrier's power pulses at its symbol rate, which is near its width.
fn symbol_rate(stretches: &[Vec<Complex32>], centre: f64, width: f64) -> Option<f64> {
    const LEN: usize = Survey::MAX_STRETCH;
    // Squaring doubles the band, and padding halves the step between two lines.
    let (mut forward, mut inverse) = (Fft::forward(LEN), Fft::inverse(2 * LEN));
    let (mut fine, mut lines) = (Fft::forward(4 * LEN), vec![0.0; 4 * LEN]);
    let bin = |frequency: f64| (frequency.clamp(-0.5, 0.5) * LEN as f64) as isize;
    for stretch in stretches {
        let (mut bins, mut values) = (padded(stretch, LEN), vec![Complex32::ZERO; 2 * LEN]);
        forward.run(&mut bins);
        for number in bin(centre - width)..bin(centre + width) {
            values[inverse.bin(number)] = bins[forward.bin(number)] / LEN as f32;
        }
        inverse.run(&mut values);
        let mut pulses: Vec<Complex32> =
            values.iter().map(|value| value.norm_sqr().into()).collect();
        pulses.resize(4 * LEN, Complex32::ZERO);
        fine.run(&mut pulses);
        add_powers(&mut lines, &pulses);
    }
    let line = |share: f64| ((share * width).min(1.0) * (2 * LEN) as f64) as usize;
    let near = &lines[line(0.8)..=line(1.25)];
    let (place, height) = peak(near);
    let at = line(0.8) + place;
    (near.len() >= 8 && height > bar(near, stretches.len()))
        .then(|| (at as f64 + vertex(lines[at - 1], height, lines[at + 1])) / (2 * LEN) as f64)
}
