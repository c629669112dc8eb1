//! From equalised symbols to beliefs about their bits, their expected values, and how they fit.

use std::f32::consts::LOG2_E;

use num_complex::Complex32;

use super::gain::{CELL, Gain};
use crate::radio::burst::format::Block;
use crate::radio::dsp::{back_end, store};
use crate::simd::{Vector, vectorized};
use crate::symbols::math::{halved, llr};

const MOST_BITS: usize = 6;

/// Sums over one cell, with x a symbol as equalised, g its gain and s what it is believed to be.
#[derive(Debug, Clone, Copy, Default)]
pub struct Fit {
    /// E[(x − gs)·conj(gs)], which is zero on average if the gain is right.
    pub pull: Complex32,
    /// The squares of that term's imaginary part, for data. They tell how much it says of the phase.
    pub scatter: f32,
    /// E|x − gs|²
    pub residual: f32,
    /// The variance of gs.
    pub doubt: f32,
}

/// All that is believed about a block's symbols. Rows are padded to whole cells.
#[derive(Default)]
pub struct Beliefs {
    /// The expected value of each symbol, times its gain.
    pub means: Vec<Complex32>,
    pub fits: Vec<Fit>,
    /// The information in a code bit, from 0 to 1. A code needs a little more than its rate.
    pub information: f32,
    /// For each bit of a symbol, a row of θ.
    planes: Vec<f32>,
}

impl Beliefs {
    pub fn update(&mut self, block: &Block, symbols: &[Complex32], gain: &Gain) {
        let (len, bits) = (symbols.len(), block.table.bits_per_symbol());
        self.means.resize(len, Complex32::ZERO);
        self.fits.resize(len / CELL, Fit::default());
        self.planes.resize(bits * len, 0.0);
        let total = vectorized!(back_end(), |V| match bits {
            1 => self.weigh::<V, 2>(block, symbols, gain),
            2 => self.weigh::<V, 4>(block, symbols, gain),
            3 => self.weigh::<V, 8>(block, symbols, gain),
            4 => self.weigh::<V, 16>(block, symbols, gain),
            _ => self.weigh::<V, 64>(block, symbols, gain),
        });
        self.information = total / (bits * block.data.len()) as f32;
    }

    /// The LLRs, a row for each bit of a symbol, one after the other.
    pub fn llrs(&self) -> Vec<f32> {
        let mut llrs = self.planes.clone();
        vectorized!(back_end(), |V| {
            for values in llrs.chunks_exact_mut(V::LANES) {
                store(llr(V::load(values)), values);
            }
        });
        llrs
    }

    /// Returns the sum of the information.
    #[inline(always)]
    fn weigh<V: Vector, const POINTS: usize>(
        &mut self,
        block: &Block,
        symbols: &[Complex32],
        gain: &Gain,
    ) -> f32 {
        let (zero, mut information) = (V::zeroed(), V::zeroed());
        let points: [[f32; 2]; POINTS] = *block.table.points().first_chunk().expect("of this size");
        let (last_turns, last_known) = (last_cell(&block.turns), last_cell(&block.known));
        let (all_turns, all_known) = (block.turns.as_chunks().0, block.known.as_chunks().0);
        let (cells, gains) = (symbols.as_chunks().0, gain.values.as_chunks().0);
        for (cell, fit) in self.fits.iter_mut().enumerate() {
            let (steepness, mut sums) = (V::float(LOG2_E / gain.noises[cell]), [zero; 5]);
            let (turns, knowns) = (
                all_turns.get(cell).unwrap_or(&last_turns),
                all_known.get(cell).unwrap_or(&last_known),
            );
            for part in 0..CELL / V::LANES {
                let at = cell * CELL + part * V::LANES;
                let (x, g) = (load::<V>(&cells[cell], part), load::<V>(&gains[cell], part));
                let (turn, known) = (load::<V>(turns, part), load::<V>(knowns, part));
                let is_data = zero.less(norm(turn));
                let (carrier, strength) = (times(g, turn), norm(g));
                let seen = times(x, conj(carrier));
                let (point, power, thetas) = posterior(&points, seen, strength, steepness);
                for (bit, &theta) in thetas[..POINTS.ilog2() as usize].iter().enumerate() {
                    store(theta, &mut self.planes[bit * symbols.len() + at..]);
                    information = information + (capacity(theta) & is_data);
                }
                let sent = times(point, turn);
                let mean = times(g, [sent[0] + known[0], sent[1] + known[1]]);
                let [early, late] = mean[0].weave(mean[1]);
                store(early, &mut self.means[at..]);
                store(late, &mut self.means[at + V::LANES / 2..]);

                let doubt = (strength * (power - norm(point)).abs()) & is_data;
                let error = [x[0] - mean[0], x[1] - mean[1]];
                let [along, across] = times(error, conj(mean));
                let terms = [
                    along - doubt,
                    across,
                    (across * across) & is_data,
                    norm(error) + doubt,
                    doubt,
                ];
                for index in 0..5 {
                    sums[index] = sums[index] + terms[index];
                }
            }
            let pull = Complex32::new(sums[0].sum(), sums[1].sum());
            *fit =
                Fit { pull, scatter: sums[2].sum(), residual: sums[3].sum(), doubt: sums[4].sum() };
        }
        information.sum()
    }
}

/// The expected point, its expected power, and θ of each bit. `seen` is the symbol times the
/// conjugate of its gain, and `strength` the gain's power.
#[inline(always)]
fn posterior<V: Vector, const POINTS: usize>(
    points: &[[f32; 2]; POINTS],
    seen: [V; 2],
    strength: V,
    steepness: V,
) -> ([V; 2], V, [V; MOST_BITS]) {
    let (mut room, mut least) = ([V::zeroed(); POINTS], V::float(f32::MAX));
    // Common to all, and keeps them from being negative, which `min` needs.
    let base = (seen[0].abs() + seen[1].abs()) * V::float(2.5);
    for (distance, &[i, q]) in room.iter_mut().zip(points) {
        let across = seen[0].mul_add(V::float(-2.0 * i), seen[1].mul_add(V::float(-2.0 * q), base));
        *distance = strength.mul_add(V::float(i * i + q * q), across);
        least = least.min(*distance);
    }
    let mut sums = [V::zeroed(); 3];
    for (likelihood, &[i, q]) in room.iter_mut().zip(points) {
        *likelihood = halved((*likelihood - least) * steepness);
        for (sum, factor) in sums.iter_mut().zip([i, q, i * i + q * q]) {
            *sum = likelihood.mul_add(V::float(factor), *sum);
        }
    }
    // Neighbours differ in the last bit. Their sums are a table with one bit less.
    let mut thetas = [V::zeroed(); MOST_BITS];
    for bit in (0..POINTS.ilog2() as usize).rev() {
        for at in 0..1 << bit {
            thetas[bit] = thetas[bit] + (room[2 * at] - room[2 * at + 1]);
            room[at] = room[2 * at] + room[2 * at + 1];
        }
    }
    let share = V::float(1.0) / room[0];
    for theta in &mut thetas {
        *theta = *theta * share;
    }
    ([sums[0] * share, sums[1] * share], sums[2] * share, thetas)
}

/// One less the entropy of a bit, to about 0.01.
#[inline(always)]
fn capacity<V: Vector>(theta: V) -> V {
    let square = theta * theta;
    let eighth = (square * square) * (square * square);
    square * square.mul_add(V::float(0.145), eighth.mul_add(V::float(0.134), V::float(0.721)))
}

/// What is left over after the whole cells, and then zeros.
fn last_cell(values: &[Complex32]) -> [Complex32; CELL] {
    let rest = values.as_chunks::<CELL>().1;
    std::array::from_fn(|at| rest.get(at).copied().unwrap_or_default())
}

/// The I and the Q of one vector's part of a cell.
#[inline(always)]
fn load<V: Vector>(cell: &[Complex32; CELL], part: usize) -> [V; 2] {
    let values = &cell[part * V::LANES..];
    let (early, late, evens) =
        (V::load(values), V::load(&values[V::LANES / 2..]), V::indices() << 1);
    [early.permute_pair(late, evens), early.permute_pair(late, evens | V::splat(1))]
}

#[inline(always)]
fn times<V: Vector>(a: [V; 2], b: [V; 2]) -> [V; 2] {
    [a[0] * b[0] - a[1] * b[1], a[0].mul_add(b[1], a[1] * b[0])]
}

#[inline(always)]
fn conj<V: Vector>([i, q]: [V; 2]) -> [V; 2] {
    [i, V::zeroed() - q]
}

#[inline(always)]
fn norm<V: Vector>([i, q]: [V; 2]) -> V {
    i.mul_add(i, q * q)
}
