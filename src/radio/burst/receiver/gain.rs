//! Follows the gain and the phase through a block: first on the known symbols, then on all.

use std::f64::consts::TAU;

use num_complex::Complex32;

use super::align::{angle, fourth};
use super::demap::Fit;
use super::smooth::{Observation, smooth};
use crate::radio::burst::format::Block;
use crate::radio::dsp::{self, turn};

/// The symbols that make one observation.
pub const CELL: usize = 16;
/// No noise is taken to be weaker than this share of the signal.
const LEAST_NOISE: f32 = 1e-4;

#[derive(Default)]
pub struct Gain {
    /// For each symbol, and zeros to fill the last cell.
    pub values: Vec<Complex32>,
    /// The variance of the error in each cell, and in those that no interference has hit.
    pub noises: Vec<f32>,
    pub noise: f32,
    /// The mean power of `values`.
    pub power: f32,
    /// The turns a cell by which the phase runs on.
    slope: f64,
    /// The phase in the middle of each cell, and the mean power over it.
    phases: Vec<Complex32>,
    powers: Vec<f32>,
    /// The known symbols in each cell.
    known: Vec<f32>,
    len: usize,
}

impl Gain {
    /// From the known symbols. `symbols` fill whole cells. With `may_be_steady` the size is smoothed
    /// apart from the phase, which is better unless it fades.
    pub fn new(block: &Block, symbols: &[Complex32], may_be_steady: bool) -> Self {
        let mut seen = vec![(Complex32::ZERO, 0.0); symbols.len() / CELL];
        for (at, pilot) in block.pilots() {
            seen[at / CELL].0 += symbols[at] * pilot.conj();
            seen[at / CELL].1 += 1.0;
        }
        let known = seen.iter().map(|seen| seen.1).collect();
        let mut gain = Self { known, len: block.len(), ..Self::default() };
        if block.has_pilots && !may_be_steady {
            let gains = smooth(&seen);
            gain.set(&gains, &gains.iter().map(|gain| gain.norm().into()).collect::<Vec<_>>());
        } else if block.has_pilots {
            let phases = smooth(&seen);
            seen.iter_mut()
                .zip(&phases)
                .for_each(|(seen, &at)| seen.0 = (seen.0 * unit(at).conj()).re.into());
            gain.set(&phases, &smooth(&seen));
        } else {
            let mean = seen.iter().map(|seen| seen.0).sum::<Complex32>() / dsp::sum(&gain.known);
            gain.set(&blind_phases(symbols, mean), &vec![mean.norm().into(); seen.len()]);
        }
        let errors =
            block.pilots().map(|(at, pilot)| (symbols[at] - gain.values[at] * pilot).norm_sqr());
        gain.noise = gain.floored(errors.sum::<f32>() / dsp::sum(&gain.known));
        gain.noises = vec![gain.noise; seen.len()];
        gain
    }

    /// One step of Newton's method. A data symbol says less than a pilot, but there are many more.
    pub fn refine(&mut self, fits: &[Fit]) {
        let (mut phases, mut sizes) = (Vec::new(), Vec::new());
        let mut line = Line::default();
        for (cell, (fit, &power)) in fits.iter().zip(&self.powers).enumerate() {
            let (size, trust) = ((power + 1e-12).sqrt(), self.noise / self.noises[cell]);
            let (worth, pull) = (self.worth(cell, fit), fit.pull * (1.0 / size));
            phases.push((
                self.phases[cell] * Complex32::new(size * worth, pull.im) * trust,
                worth * trust,
            ));
            line.add(cell as f64, fit.pull.im * trust, power * worth * trust);
            // Even a symbol that cannot be told says something of the size.
            let worth = (worth + self.count(cell)) / 2.0;
            sizes.push((((size * worth + pull.re) * trust).into(), worth * trust));
        }
        self.slope += line.slope(0.0) / TAU;
        let (mut ramp, slope) = (vec![Complex32::ONE; fits.len()], self.slope);
        dsp::mix(&mut ramp, Complex32::ONE, slope);
        phases
            .iter_mut()
            .zip(&ramp)
            .for_each(|(seen, ramp): (&mut Observation, _)| seen.0 *= ramp.conj());
        let mut phases = smooth(&phases);
        dsp::mix(&mut phases, Complex32::ONE, slope);
        self.set(&phases, &smooth(&sizes));
        self.measure_noise(fits);
    }

    /// The pilots that would say as much about the phase as this cell does.
    fn worth(&self, cell: usize, fit: &Fit) -> f32 {
        let data = 2.0 * fit.scatter / (self.powers[cell] * self.noises[cell] + 1e-20);
        (self.known[cell] + data).min(1.5 * self.count(cell))
    }

    /// The energy of the pilots that would say as much as all symbols do.
    pub fn total_worth(&self, fits: &[Fit]) -> f32 {
        let each = |(cell, fit)| self.worth(cell, fit) * self.powers[cell];
        fits.iter().enumerate().map(each).sum()
    }

    fn count(&self, cell: usize) -> f32 {
        (self.len - cell * CELL).min(CELL) as f32
    }

    /// Where something else was on the air, the symbols count for less.
    pub fn measure_noise(&mut self, fits: &[Fit]) {
        let local = |cell: usize| {
            let near = cell.saturating_sub(1)..fits.len().min(cell + 2);
            near.clone().map(|at| fits[at].residual).sum::<f32>()
                / near.map(|at| self.count(at)).sum::<f32>()
        };
        let locals: Vec<f32> = (0..fits.len()).map(local).collect();
        let limit = 2.0 * median(&locals);
        let quiet = (0..fits.len()).filter(|&cell| locals[cell] <= limit);
        let (sum, count) = quiet
            .fold((0.0, 0.0), |(sum, count), at| (sum + fits[at].residual, count + self.count(at)));
        self.noise = self.floored(sum / count);
        self.noises = locals
            .iter()
            .map(|&own| if own > limit { own.max(self.noise) } else { self.noise })
            .collect();
    }

    fn floored(&self, noise: f32) -> f32 {
        noise.max(LEAST_NOISE * self.power).max(1e-12)
    }

    pub fn scale(&mut self, factor: f32) {
        self.values.iter_mut().for_each(|value| *value *= factor);
        self.powers.iter_mut().chain([&mut self.power]).for_each(|power| *power *= factor * factor);
    }

    /// The turns a symbol by which the phase runs on.
    pub fn frequency(&self) -> f64 {
        self.slope / CELL as f64
    }

    /// Takes each cell's phase from the one and its size from the other, and draws lines between.
    fn set(&mut self, phases: &[Complex32], sizes: &[Complex32]) {
        self.phases = phases.iter().map(|&value| unit(value)).collect();
        let cells: Vec<_> =
            self.phases.iter().zip(sizes).map(|(phase, size)| phase * size.re.max(0.0)).collect();
        let last = cells.len() - 1;
        self.powers.clear();
        self.values.resize(cells.len() * CELL, Complex32::ZERO);
        for (cell, values) in self.values.as_chunks_mut::<CELL>().0.iter_mut().enumerate() {
            let own = cells[cell];
            let slopes = [own - cells[cell.saturating_sub(1)], cells[last.min(cell + 1)] - own];
            for (half, values) in values.chunks_exact_mut(CELL / 2).enumerate() {
                let (slope, first) = (
                    slopes[half] / CELL as f32,
                    (half * CELL / 2) as f32 + 0.5 - CELL as f32 / 2.0,
                );
                values
                    .iter_mut()
                    .zip(0u8..)
                    .for_each(|(value, at)| *value = own + slope * (first + f32::from(at)));
            }
            self.powers.push(values.iter().map(Complex32::norm_sqr).sum::<f32>() / CELL as f32);
        }
        self.values[self.len..].fill(Complex32::ZERO);
        self.power = dsp::energy(&self.values) / self.len as f32;
    }
}

pub fn median(values: &[f32]) -> f32 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}

/// The phases of QPSK without pilots (Viterbi and Viterbi). They leave a quarter turn open, so each
/// is taken nearest to the one before, and the first to the preamble's.
fn blind_phases(symbols: &[Complex32], preamble: Complex32) -> Vec<Complex32> {
    let seen = |cell: &[Complex32]| (cell.iter().map(|&symbol| fourth(symbol)).sum(), 1.0);
    let mut phase = angle(preamble);
    let next = |value: Complex32| {
        let step = angle(value) - 4.0 * phase;
        phase += (step - step.round()) / 4.0;
        turn(phase)
    };
    smooth(&symbols.chunks(CELL).map(seen).collect::<Vec<_>>()).into_iter().map(next).collect()
}

fn unit(value: Complex32) -> Complex32 {
    value / (value.norm_sqr() + 1e-30).sqrt()
}

/// The sums for a straight line through weighted points.
#[derive(Default)]
pub struct Line {
    weight: f64,
    x: f64,
    xx: f64,
    y: f64,
    xy: f64,
}

impl Line {
    /// `weighted` is the point's height times its weight.
    pub fn add(&mut self, x: f64, weighted: f32, weight: f32) {
        let (y, weight) = (f64::from(weighted), f64::from(weight));
        self.weight += weight;
        self.x += weight * x;
        self.xx += weight * x * x;
        self.y += y;
        self.xy += x * y;
    }

    pub fn middle(&self) -> f64 {
        self.x / (self.weight + 1e-30)
    }

    /// `stiffness` pulls it towards zero: it is the variance of a point of weight 1 over the slope's.
    pub fn slope(&self, stiffness: f64) -> f64 {
        let spread = (self.xx - self.middle() * self.x).max(0.0);
        (self.xy - self.middle() * self.y) / (spread + stiffness + 1e-9)
    }
}
