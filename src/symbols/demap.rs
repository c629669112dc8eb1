//! From symbols to the exact θ of their bits, and back to how well a frame's points fit them.

use std::f64::consts::LOG2_E;

use bytemuck::Zeroable;

use super::math::{Likelihood, Product, halved, kernel, total};
use super::modulation::{MAX_POINTS, alternate_bits, are_close};
use super::orientation::Orientation;
use super::window::Window;
use super::{Modulation, Point};
use crate::simd::{Buffer, LINE_BYTES, Vector};
use crate::{BackEnd, Result, memory};

/// The likelihood that a symbol is an impulse, where a point that it hits has 1. A symbol far from
/// all points then says nothing.
const IMPULSE: f32 = 1e-4;

pub(super) struct Demapper {
    pub(super) back_end: BackEnd,
    /// Centred, and of unit power.
    pub(super) table: Modulation,
    pub(super) is_real: bool,
    /// The points of I and of Q, if the bits alternate between them. That takes 2√M likelihoods
    /// in place of M.
    axes: Option<[Vec<Point>; 2]>,
    /// N0, as it is assumed.
    pub(super) noise: f64,
    /// A vector for each point.
    likelihoods: Buffer,
    /// The I of every point, and the Q.
    coordinates: [Buffer; 2],
}

/// A symbol is `gain` times its point, in this orientation, plus `offset`.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) offset: [f64; 2],
    pub(super) gain: f64,
    pub(super) orientation: Orientation,
}

/// The least-squares fit of known points to the symbols.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub(super) level: Level,
    /// The sum of the weights of the symbols that were used.
    pub(super) weight: f64,
    /// Linear Es/N0.
    pub(super) snr: f64,
    /// The degrees by which the symbols are turned further, or 0 if noise explains that.
    pub(super) tilt: f64,
}

impl Demapper {
    pub(super) fn new(back_end: BackEnd, modulation: &Modulation, noise: f64) -> Result<Self> {
        let table = modulation.centred()?;
        let likelihoods = Buffer::new::<[u8; LINE_BYTES]>(MAX_POINTS)?;
        let (is_real, axes) = (table.is_real(), separate(&table)?);
        let mut coordinates = [Buffer::new::<f32>(MAX_POINTS)?, Buffer::new::<f32>(MAX_POINTS)?];
        for (label, point) in table.points().iter().enumerate() {
            (0..2).for_each(|axis| coordinates[axis].view_mut()[label] = point[axis]);
        }
        Ok(Self { back_end, table, is_real, axes, noise, likelihoods, coordinates })
    }

    /// Writes a plane of θ for each bit of a symbol, `stride` floats apart. Returns the symbols'
    /// likelihood, up to a factor that depends on the gain.
    pub(super) fn demap(
        &mut self,
        window: &Window,
        level: &Level,
        planes: &mut [f32],
        stride: usize,
    ) -> Likelihood {
        kernel!(self.back_end, |V| {
            let planes: &mut [V] = bytemuck::cast_slice_mut(planes);
            let (scale, stride) = (Scale::<V>::new(window, level), stride / V::LANES);
            // A grid of a known size stays in registers.
            match self.axes.as_ref().map(|axes| axes[0].len()) {
                Some(2) => self.demap_grid::<V, 2>(window, &scale, planes, stride),
                Some(4) => self.demap_grid::<V, 4>(window, &scale, planes, stride),
                Some(8) => self.demap_grid::<V, 8>(window, &scale, planes, stride),
                Some(_) => self.demap_grid::<V, 16>(window, &scale, planes, stride),
                None => self.demap_table::<V>(window, &scale, planes, stride),
            }
        })
    }

    #[inline(always)]
    fn demap_grid<V: Vector, const SIDE: usize>(
        &self,
        window: &Window,
        scale: &Scale<V>,
        planes: &mut [V],
        stride: usize,
    ) -> Likelihood {
        let axes = self.axes.as_ref().expect("a grid has axes");
        let axes = axes.each_ref().map(|axis| *axis.first_chunk::<SIDE>().expect("of this size"));
        let (steepness, zero) = (V::float((LOG2_E / self.noise) as f32), V::zeroed());
        let mut likelihood = Product::one();
        for (at, [i, q, weight]) in window.vectors::<V>().enumerate() {
            let ([i, q], steepness) = (scale.apply(i, q), weight * steepness);
            let [mut room, mut first, mut second] = [[zero; 8]; 3];
            let sum_i = marginals(&axes[0], [i, zero], steepness, &mut room, &mut first);
            let sum_q = marginals(&axes[1], [q, zero], steepness, &mut room, &mut second);
            let sum = sum_i.mul_add(sum_q, V::float(IMPULSE));
            let share = V::float(1.0) / sum;
            for bit in 0..SIDE.ilog2() as usize {
                planes[2 * bit * stride + at] = first[bit] * sum_q * share;
                planes[(2 * bit + 1) * stride + at] = second[bit] * sum_i * share;
            }
            likelihood = likelihood.times(sum);
        }
        likelihood.total()
    }

    #[inline(always)]
    fn demap_table<V: Vector>(
        &mut self,
        window: &Window,
        scale: &Scale<V>,
        planes: &mut [V],
        stride: usize,
    ) -> Likelihood {
        let (points, room) = (self.table.points(), self.likelihoods.view_mut::<V>());
        let (steepness, zero) = (V::float((LOG2_E / self.noise) as f32), V::zeroed());
        let (mut likelihood, mut differences) = (Product::one(), [zero; 8]);
        for (at, [i, q, weight]) in window.vectors::<V>().enumerate() {
            let [i, q] = scale.apply(i, q);
            let symbol = [i, if self.is_real { zero } else { q }];
            let sum = marginals(points, symbol, weight * steepness, room, &mut differences);
            let sum = sum + V::float(IMPULSE);
            let share = V::float(1.0) / sum;
            for bit in 0..self.table.bits_per_symbol() {
                planes[bit * stride + at] = differences[bit] * share;
            }
            likelihood = likelihood.times(sum);
        }
        likelihood.total()
    }

    /// Fits the points of `labels`, starting from `level`. None if they are too alike to tell a
    /// gain from an offset.
    pub(super) fn fit(&self, window: &Window, level: &Level, labels: &Buffer) -> Option<Fit> {
        let sums = kernel!(self.back_end, |V| self.residuals::<V>(window, level, labels));
        let [count, weight, xi, xq, ri, rq, xx, rx, cross, rr] = sums;
        let spread = xx - (xi * xi + xq * xq) / weight;
        if count < 3.0 || spread <= 0.1 * xx {
            return None;
        }
        let excess = (rx - (ri * xi + rq * xq) / weight) / spread;
        let shift = [(ri - excess * xi) / weight, (rq - excess * xq) / weight];
        let across = if self.is_real { 0.0 } else { rq * rq };
        let left = rr - excess * excess * spread - (ri * ri + across) / weight;
        let noise = left.max(1e-7 * count) / (count - 2.0) * if self.is_real { 2.0 } else { 1.0 };
        let [i, q] = level.orientation.axes.map(|axis| axis.map(f64::from));
        let offset =
            [0, 1].map(|at| level.offset[at] + level.gain * (shift[0] * i[at] + shift[1] * q[at]));
        let level = Level { offset, gain: level.gain * (1.0 + excess), ..*level };
        let snr = (1.0 + excess).powi(2) * weight / count / noise;
        let across = (cross - (rq * xi - ri * xq) / weight) / spread;
        let is_tilted = across * across * spread > 8.0 * noise;
        let tilt = if is_tilted { libm::atan2(across, 1.0 + excess).to_degrees() } else { 0.0 };
        (excess > -0.9).then_some(Fit { level, weight, snr, tilt })
    }

    /// The fourth moment of the symbols over the square of their second, without impulses.
    pub(super) fn kurtosis(&self, window: &Window, level: &Level) -> f64 {
        kernel!(self.back_end, |V| {
            let (scale, limit) = (Scale::<V>::new(window, level), 4.0 + 16.0 * self.noise as f32);
            let across = V::splat(if self.is_real { 0 } else { !0 });
            let [mut count, mut second, mut fourth] = [V::zeroed(); 3];
            for [i, q, weight] in window.vectors::<V>() {
                let [i, q] = scale.apply(i, q);
                let power = i.mul_add(i, (q * q) & across);
                let is_used = power.abs().less(V::float(limit)) & V::zeroed().less(weight);
                count = count + (V::float(1.0) & is_used);
                second = second + (power & is_used);
                fourth = fourth + ((power * power) & is_used);
            }
            total(fourth) * total(count) / total(second).powi(2)
        })
    }

    /// The weighted sums that `fit` names, of points x and residuals r. Impulses are left out.
    #[inline(always)]
    fn residuals<V: Vector>(&self, window: &Window, level: &Level, labels: &Buffer) -> [f64; 10] {
        let (scale, is_small) =
            (Scale::<V>::new(window, level), self.table.points().len() <= V::LANES);
        let [is, qs] = self.coordinates.each_ref().map(Buffer::view::<V>);
        let across = V::splat(if self.is_real { 0 } else { !0 });
        let mut sums = [V::zeroed(); 10];
        for ([i, q, weight], &label) in window.vectors::<V>().zip(labels.view::<V>()) {
            let (xi, xq) = match is_small {
                true => (is[0].permute(label), qs[0].permute(label)),
                false => (V::gather(is, label), V::gather(qs, label)),
            };
            let [i, q] = scale.apply(i, q);
            let (ri, rq) = (i - xi, q - xq);
            let rr = ri.mul_add(ri, (rq * rq) & across) * weight;
            let is_used = rr.abs().less(V::float(12.0 * self.noise as f32));
            let is_used = is_used & V::zeroed().less(weight);
            let (xx, rx) = (xi.mul_add(xi, xq * xq), ri.mul_add(xi, rq * xq));
            let (w, cross) = (weight, rq * xi - ri * xq);
            let terms =
                [V::float(1.0), w, w * xi, w * xq, w * ri, w * rq, w * xx, w * rx, w * cross, rr];
            for at in 0..10 {
                sums[at] = sums[at] + (terms[at] & is_used);
            }
        }
        let mut totals = [0.0; 10];
        for at in 0..10 {
            totals[at] = total(sums[at]);
        }
        totals
    }
}

/// Returns the sum of the points' likelihoods. For each bit, `differences` gets that of the points
/// where it is 0, less that of the others.
#[inline(always)]
fn marginals<V: Vector>(
    points: &[Point],
    [i, q]: [V; 2],
    steepness: V,
    room: &mut [V],
    differences: &mut [V; 8],
) -> V {
    // Neighbours differ in the last bit. Their sums are a table with one bit less.
    let (last, mut difference) = (points.len().ilog2() as usize - 1, V::zeroed());
    for (sum, pair) in room.iter_mut().zip(points.as_chunks::<2>().0) {
        let mut likelihoods = [V::zeroed(); 2];
        for (likelihood, point) in likelihoods.iter_mut().zip(pair) {
            let (i, q) = (i - V::float(point[0]), q - V::float(point[1]));
            *likelihood = halved(i.mul_add(i, q * q) * steepness);
        }
        *sum = likelihoods[0] + likelihoods[1];
        difference = difference + (likelihoods[0] - likelihoods[1]);
    }
    differences[last] = difference;
    for bit in (0..last).rev() {
        difference = V::zeroed();
        for at in 0..1 << bit {
            let (zero, one) = (room[2 * at], room[2 * at + 1]);
            (room[at], difference) = (zero + one, difference + (zero - one));
        }
        differences[bit] = difference;
    }
    room[0]
}

/// From a window's symbols to the table's scale and orientation.
struct Scale<V> {
    offset: [V; 2],
    axes: [[V; 2]; 2],
}

impl<V: Vector> Scale<V> {
    #[inline(always)]
    fn new(window: &Window, level: &Level) -> Self {
        let [i, q] = level.offset.map(|offset| (offset / window.unit) as f32);
        let factor = (window.unit / level.gain) as f32;
        let [[a, b], [c, d]] = level.orientation.axes.map(|axis| axis.map(|x| x * factor));
        let axes = [[V::float(a), V::float(b)], [V::float(c), V::float(d)]];
        Self { offset: [V::float(i), V::float(q)], axes }
    }

    #[inline(always)]
    fn apply(&self, i: V, q: V) -> [V; 2] {
        let (i, q, [a, b]) = (i - self.offset[0], q - self.offset[1], self.axes);
        [i.mul_add(a[0], q * a[1]), i.mul_add(b[0], q * b[1])]
    }
}

fn separate(table: &Modulation) -> Result<Option<[Vec<Point>; 2]>> {
    let (points, bits) = (table.points(), table.bits_per_symbol());
    if bits % 2 == 1 || table.is_real() {
        return Ok(None);
    }
    let axis = || memory::filled(1 << (bits / 2), [0.0; 2]);
    let mut axes = [axis()?, axis()?];
    let places = |label: usize| [alternate_bits(label, 1), alternate_bits(label, 0)];
    for (label, point) in points.iter().enumerate() {
        (0..2).for_each(|axis| axes[axis][places(label)[axis]][0] = point[axis]);
    }
    let rebuilt = |label: usize| [0, 1].map(|axis| axes[axis][places(label)[axis]][0]);
    let is_grid = points.iter().enumerate().all(|(label, &p)| are_close(p, rebuilt(label)));
    Ok(is_grid.then_some(axes))
}
