//! Carries a course from one preamble across a whole block, by searching for the clock, the
//! frequency and the drift that fit it best. A loop would slip in a fade or in the noise at which
//! the code still works.

use std::f64::consts::TAU;

use num_complex::Complex32;

use super::channel::{Channel, INTERPOLATOR, SPREAD};
use super::course::{Course, MARGIN, Rows, retune};
use crate::radio::burst::format::Block;
use crate::radio::dsp::{self, turn};
use crate::radio::fft::Fft;

/// How far two clocks may differ.
pub const MAX_CLOCK_ERROR: f64 = 550e-6;
/// In symbol rates a symbol.
const MAX_DRIFT: f64 = 2e-7;
/// The symbols over which neither the clock's error nor the carrier's shows.
const GROUP: usize = 128;

/// What a course is sure of before the search.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    /// The symbol at which its time and frequency hold.
    pub place: f64,
    /// The frequency may be off by this many symbol rates.
    pub frequency_error: f64,
    pub clock_error: f64,
}

/// Corrects the course along which these rows were taken. Returns whether it could correct them too.
pub fn align(
    rows: &mut Rows,
    block: &Block,
    channel: &Channel,
    anchor: Anchor,
    course: &mut Course,
) -> bool {
    let len = block.len() as f64;
    let slip = anchor.clock_error * anchor.place.max(len - anchor.place);
    let woven =
        rows[0].iter().zip(&rows[1]).map(|(&a, &b)| [a, b]).collect::<Vec<_>>().into_flattened();
    let stretch = match block.has_pilots {
        _ if slip < 0.3 => 0.0,
        true => clock_by_pilots(&woven, block, channel, anchor, slip),
        false => clock_by_power(rows, channel, anchor),
    };
    let time = |at: usize| 2.0 * ((MARGIN + at) as f64 + stretch * (at as f64 - anchor.place));

    // The products are summed in bins that the frequency's error hardly turns.
    let order = if block.has_pilots { 1.0 } else { 4.0 };
    let width = ((0.16 / (order * anchor.frequency_error)) as usize).clamp(1, 32);
    let mut sums = vec![Complex32::ZERO; block.len().div_ceil(width)];
    if block.has_pilots {
        for row in block.pilots().collect::<Vec<_>>().chunk_by(|a, b| a.0 + 1 == b.0) {
            let symbols = gather(&woven, channel, time(row[0].0), 2.0 + 2.0 * stretch, row.len());
            row.iter()
                .zip(symbols)
                .for_each(|(&(at, pilot), symbol)| sums[at / width] += symbol * pilot.conj());
        }
    } else {
        let symbols = gather(&woven, channel, time(0), 2.0 + 2.0 * stretch, block.len());
        sums.iter_mut()
            .zip(symbols.chunks(width))
            .for_each(|(sum, few)| *sum = few.iter().map(|&x| fourth(x)).sum());
    }
    let (step, most) = (width as f64, order * anchor.frequency_error);
    let (frequency, drift) =
        strongest_sweep(&sums, anchor.place / step, most * step, order * MAX_DRIFT * step * step);
    course.stretch(stretch, anchor.place);
    course.retune(frequency / step / order, drift / (step * step) / order, anchor.place);
    let is_slight = stretch == 0.0 && drift == 0.0;
    if is_slight {
        retune(rows, frequency / step / order, anchor.place);
    }
    is_slight
}

/// Four times the angle of a QPSK symbol, which is that of its gain whatever it carries.
pub fn fourth(symbol: Complex32) -> Complex32 {
    -(symbol * symbol).powu(2) / (symbol.norm_sqr() + 1e-9)
}

/// For `count` times, the sum of the echoes in values at two to a symbol.
fn gather(
    values: &[Complex32],
    channel: &Channel,
    first: f64,
    step: f64,
    count: usize,
) -> Vec<Complex32> {
    let mut both = vec![Complex32::ZERO; 2 * count];
    let (sum, echo) = both.split_at_mut(count);
    for (delay, gain) in channel.paths() {
        INTERPOLATOR.sample(values, first + 2.0 * delay, step, echo);
        sum.iter_mut().zip(&*echo).for_each(|(sum, echo)| *sum += echo * gain.conj());
    }
    both.truncate(count);
    both
}

/// The stretch under which groups of pilots add up to the most power. The furthest symbol may have
/// slipped by `slip`.
fn clock_by_pilots(
    woven: &[Complex32],
    block: &Block,
    channel: &Channel,
    anchor: Anchor,
    slip: f64,
) -> f64 {
    let steps = (slip / 0.25).ceil() as usize + 1;
    let step = 0.25 * anchor.clock_error / slip;
    let (mut powers, pilots) = (vec![0.0; 2 * steps + 1], block.pilots().collect::<Vec<_>>());

    for group in pilots.chunk_by(|a, b| a.0 / GROUP == b.0 / GROUP) {
        let middle = group.iter().map(|pilot| pilot.0).sum::<usize>() as f64 / group.len() as f64;
        let shift = 2.0 * step * (middle - anchor.place);
        let reach = (shift.abs() * steps as f64) as usize + 2 * SPREAD + INTERPOLATOR.reach();
        let mut correlations = vec![Complex32::ZERO; 2 * reach + 1];
        for &(at, pilot) in group {
            let centre = 2 * (MARGIN + at);
            let values = &woven[centre.saturating_sub(reach)..];
            let sums = &mut correlations[reach.saturating_sub(centre)..];
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * pilot.conj());
        }
        let sum = gather(
            &correlations,
            channel,
            reach as f64 - shift * steps as f64,
            shift,
            powers.len(),
        );
        let weight = 1.0 / (group.len() as f32 + channel.noise);
        powers.iter_mut().zip(&sum).for_each(|(power, sum)| *power += weight * sum.norm_sqr());
    }
    let best = 1 + dsp::peak(&powers[1..2 * steps]).0;
    let between = dsp::vertex(powers[best - 1], powers[best], powers[best + 1]);
    (best as f64 + between - steps as f64) * step
}

/// Without pilots: the power peaks once a symbol (Oerder and Meyr), and that ripple turns as the
/// clock slips.
fn clock_by_power([on_time, between]: &Rows, channel: &Channel, anchor: Anchor) -> f64 {
    const WIDTH: usize = 32;
    let ripple = |first: usize| {
        let (early, late) = (&on_time[first..][..WIDTH], &on_time[first + 1..][..WIDTH]);
        let middle = &between[first..][..WIDTH];
        let slope = dsp::dot(early, middle).re - dsp::dot(middle, late).re;
        Complex32::new(dsp::energy(early) - dsp::energy(middle), slope)
    };
    let mut ripples: Vec<_> =
        (MARGIN..on_time.len() - MARGIN - WIDTH).step_by(WIDTH).map(ripple).collect();
    let mut fft = Fft::forward((32 * ripples.len()).next_power_of_two());
    ripples.resize(fft.len(), Complex32::ZERO);
    fft.run(&mut ripples);
    // The ripple at the anchor is that of the echoes' power at half the symbol rate.
    let edge =
        |sign: f64| channel.paths().map(|(at, gain)| gain * turn(sign * at)).sum::<Complex32>();
    let (expected, bin_width) = (edge(0.5) * edge(-0.5).conj(), 1.0 / (fft.len() * WIDTH) as f64);
    let fit = |&bin: &isize| {
        let since = bin as f64 * bin_width * (anchor.place - WIDTH as f64 / 2.0);
        (ripples[fft.bin(bin)] * turn(since) * expected.conj()).re
    };
    let reach = (anchor.clock_error / bin_width) as isize;
    (-reach..=reach).max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or(0) as f64 * bin_width
}

/// The frequency at `place`, and the drift, of the strongest tone within these limits.
fn strongest_sweep(values: &[Complex32], place: f64, most: f64, most_drift: f64) -> (f64, f64) {
    const MOST_STEPS: f64 = 160.0;
    let (len, mut fft) = (values.len() as f64, Fft::forward(Fft::quick_len(2 * values.len() + 64)));
    // One step bends the phase at the ends by a fifth of a turn.
    let (step, middle, size) = (1.6 / (len * len), len / 2.0 - 0.5, fft.len() as f64);
    let steps = (most_drift / step).round().min(MOST_STEPS);
    let bend = |drift: f64| -> Vec<Complex32> {
        (0..values.len()).map(|at| turn(-drift * (at as f64 - middle).powi(2) / 2.0)).collect()
    };
    let (mut bent, next) = (bend(-steps * step), bend(step));
    bent.iter_mut().zip(values).for_each(|(bent, value)| *bent *= value);
    let (mut spectrum, mut powers) = (vec![Complex32::ZERO; fft.len()], vec![0.0; 2 * fft.len()]);
    let mut best = (0.0, 0.0, 0.0);
    for drift in (-steps as i32..=steps as i32).map(|at| f64::from(at) * step) {
        spectrum[..bent.len()].copy_from_slice(&bent);
        spectrum[bent.len()..].fill(Complex32::ZERO);
        dsp::multiply(&spectrum, &next, &mut bent);
        fft.run(&mut spectrum);
        dsp::powers(&spectrum, &mut powers);
        powers.copy_within(..fft.len(), fft.len());
        let since = drift * (middle + 0.5 - place);
        let lowest = ((since - most) * size).floor() as isize - 1;
        let near = &powers[fft.bin(lowest)..][..((2.0 * most * size) as usize + 4).min(fft.len())];
        let (at, power) = dsp::peak(&near[1..near.len() - 1]);
        if power > best.0 {
            let bin =
                (lowest + 1 + at as isize) as f64 + dsp::vertex(near[at], power, near[at + 2]);
            best = (power, bin / size - since, drift);
        }
    }
    (best.1, best.2)
}

/// The angle of a value, in turns.
pub fn angle(value: Complex32) -> f64 {
    f64::from(value.arg()) / TAU
}
