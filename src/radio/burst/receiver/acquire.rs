//! From an alarm to the exact time, frequency and echoes of a preamble.

use num_complex::Complex32;

use super::channel::{Channel, SPREAD};
use super::course::{Course, MARGIN, Rows, Sampler, retune};
use super::search::{Alarm, evidence};
use super::tape::Tape;
use crate::radio::burst::format::Preamble;
use crate::radio::dsp;
use crate::radio::fft::Fft;

/// With less, a header is not worth reading.
const LEAST_EVIDENCE: f32 = 13.5;
/// Noise gives as much about once in 10¹¹ symbols.
pub const SURE_EVIDENCE: f32 = 36.0;

/// A preamble that was found.
#[derive(Debug, Clone)]
pub struct Sighting {
    /// Its symbol 0 is the preamble's first.
    pub course: Course,
    pub channel: Channel,
    pub evidence: f32,
}

/// The likely explanations of an alarm, the best first. Echoes and fades can leave several frequencies
/// that fit the chirps about as well.
pub fn acquire<'a>(
    tape: &Tape,
    sampler: &mut Sampler,
    preamble: &'a Preamble,
    alarm: &Alarm,
    samples_per_symbol: f64,
) -> impl Iterator<Item = Sighting> + use<'a> {
    let Alarm { time, frequency, is_swapped, .. } = *alarm;
    let mut course = Course {
        start: time,
        period: samples_per_symbol,
        origin: time,
        phase: 0.0,
        frequency: if is_swapped { -frequency } else { frequency } / samples_per_symbol,
        drift: 0.0,
        is_swapped,
        level: 1.0,
    };
    let len = preamble.symbols.len();
    let mut rows = sampler.rows(tape, &course, len);
    let power = power_under(&rows, preamble);

    course.level = power.sqrt().recip();
    rows.iter_mut().flatten().for_each(|value| *value *= course.level);

    let known = len - preamble.gap().len();
    let frequencies =
        if power.is_normal() { frequencies(&rows, preamble, alarm.is_lone) } else { Vec::new() };
    let sight = move |frequency: f64| {
        let (mut course, mut rows) = (course, rows.clone());
        course.retune(frequency, 0.0, 0.0);
        retune(&mut rows, frequency, 0.0);
        let (mut channel, share) = Channel::acquire(&rows, &preamble.symbols, 1.0);
        // Each further echo was chosen for fitting, and would explain some noise too.
        let evidence = evidence(share, known) - 4.0 * (channel.paths().len() as f32 - 1.0).max(0.0);
        let amplitude = channel.normalize();
        course.level /= amplitude;
        channel.noise /= amplitude * amplitude;
        course.start += channel.centre() * course.period;
        (evidence >= LEAST_EVIDENCE).then_some(Sighting { course, channel, evidence })
    };
    frequencies.into_iter().filter_map(sight)
}

fn power_under(rows: &Rows, preamble: &Preamble) -> f32 {
    let (gap, len) = (preamble.gap(), preamble.symbols.len());
    let energy = |row: &Vec<Complex32>| {
        dsp::energy(&row[MARGIN..][..gap.start]) + dsp::energy(&row[MARGIN..][gap.end..len])
    };
    rows.iter().map(energy).sum::<f32>() / (2 * (len - gap.len())) as f32
}

/// Those at which the correlations of all delays together have the most power, in rows of power 1.
fn frequencies(rows: &Rows, preamble: &Preamble, is_lone: bool) -> Vec<f64> {
    // Sums of a few symbols keep the transform small, since only the bins near zero matter.
    let (size, reach, most): (usize, isize, usize) = match preamble.scale {
        None => (128, 12, 1),
        Some(_) if is_lone => (256, 80, 5),
        Some(_) => (128, 40, 3),
    };
    let conjugate: Vec<_> = preamble.symbols.iter().map(Complex32::conj).collect();
    let (group, known) = (16 * preamble.probe / size, dsp::energy(&conjugate));
    let (mut fft, mut products) = (Fft::forward(size), conjugate.clone());
    let (mut sums, mut spectrum) = (vec![Complex32::ZERO; size], vec![Complex32::ZERO; size]);
    let mut totals = vec![0.0; size];
    for half in 0..=4 * (SPREAD - 1) {
        dsp::multiply(&rows[half % 2][MARGIN + 1 - SPREAD + half / 2..], &conjugate, &mut products);
        sums.iter_mut().zip(products.chunks(group)).for_each(|(sum, few)| *sum = few.iter().sum());
        fft.run_into(&sums, &mut spectrum);
        // What noise commonly reaches at one delay counts for nothing.
        let excess = |value: &Complex32| (value.norm_sqr() * (1.0 / known) - 2.0).max(0.0);
        totals.iter_mut().zip(&spectrum).for_each(|(sum, value)| *sum += excess(value));
    }
    let total = |bin: isize| totals[bin as usize & (size - 1)];
    let is_top = |&bin: &isize| total(bin) > total(bin - 1) && total(bin) >= total(bin + 1);
    let mut tops: Vec<isize> = (-reach..=reach).filter(is_top).collect();
    tops.sort_by(|&a, &b| total(b).total_cmp(&total(a)));
    let least = tops.first().map_or(0.0, |&best| 0.65 * total(best)).max(LEAST_EVIDENCE);
    let exact = |&bin: &isize| bin as f64 + dsp::vertex(total(bin - 1), total(bin), total(bin + 1));
    let tops = tops.iter().take(most).filter(|&&bin| total(bin) >= least);
    tops.map(|bin| exact(bin) / (size * group) as f64).collect()
}
