//! A stretch of received symbols, made safe to compute with, and what they show without decoding.

use bytemuck::cast_slice;

use super::Float;
use super::math::{kernel, total};
use crate::error::check_length;
use crate::simd::{Buffer, LINE_BYTES, Vector};
use crate::{BackEnd, Error, Result};

/// The lanes of the widest vector. Planes are padded to a multiple of this.
pub(super) const LINE: usize = LINE_BYTES / 4;

/// Symbols as a caller has them.
#[derive(Clone, Copy)]
pub(crate) struct Symbols<'a> {
    pub(crate) floats: &'a [Float],
    /// Empty, or one for each symbol.
    pub(crate) gains: &'a [Float],
}

impl<'a> Symbols<'a> {
    pub(super) fn new(floats: &'a [f32], gains: &'a [f32]) -> Self {
        Self { floats: cast_slice(floats), gains: cast_slice(gains) }
    }

    /// Whether a symbol or a gain holds a NaN. It does not stop at the first, so that it vectorises.
    pub(super) fn has_nan(self) -> bool {
        let is_in =
            |it: &[Float]| it.iter().fold(false, |any, &x| any | f32::from_ne_bytes(x).is_nan());
        is_in(self.floats) || is_in(self.gains)
    }

    /// The number of symbols, if the lengths agree.
    pub(super) fn count(self, floats_per_symbol: usize) -> Result<usize> {
        if !self.floats.len().is_multiple_of(floats_per_symbol) {
            let (name, actual) = ("symbols", self.floats.len());
            return Err(Error::Length { name, actual, expected: actual + 1 });
        }
        let count = self.floats.len() / floats_per_symbol;
        if !self.gains.is_empty() {
            check_length("gains", self.gains.len(), count)?;
        }
        Ok(count)
    }
}

/// The moments of the symbols that are neither unknown nor impulses, on the caller's scale.
#[derive(Clone, Copy)]
pub(super) struct Survey {
    pub(super) count: f64,
    /// The sum of their weights.
    pub(super) weight: f64,
    pub(super) mean: [f64; 2],
    pub(super) variance: [f64; 2],
    pub(super) covariance: f64,
}

impl Survey {
    pub(super) fn spread(&self) -> f64 {
        self.variance[0] + self.variance[1]
    }
}

pub(super) struct Window {
    back_end: BackEnd,
    floats_per_symbol: usize,
    /// Exact zeros are gaps, unless the transmitter has such a point.
    zero_is_known: bool,
    /// Symbols of more than this times the mean power are impulses.
    pub(super) peak: f32,
    /// The caller's floats, aligned and padded.
    floats: Buffer,
    /// Planes of I and Q in `unit`s, and of weights: squared gains, and 0 for "unknown".
    planes: [Buffer; 3],
    pub(super) len: usize,
    pub(super) unit: f64,
    /// None if no symbol is known.
    pub(super) survey: Option<Survey>,
}

impl Window {
    pub(super) fn new(
        back_end: BackEnd,
        capacity: usize,
        floats_per_symbol: usize,
        zero_is_known: bool,
        peak: f32,
    ) -> Result<Self> {
        let plane = |floats| Buffer::new::<f32>(floats * capacity.next_multiple_of(LINE));
        let (floats, planes) = (plane(floats_per_symbol)?, [plane(1)?, plane(1)?, plane(1)?]);
        let (len, unit, survey) = (0, 1.0, None);
        Ok(Self {
            back_end,
            floats_per_symbol,
            zero_is_known,
            peak,
            floats,
            planes,
            len,
            unit,
            survey,
        })
    }

    /// I, Q and the weight of each vector of symbols.
    #[inline(always)]
    pub(super) fn vectors<V: Vector>(&self) -> impl Iterator<Item = [V; 3]> {
        let len = self.len.div_ceil(V::LANES);
        let [i, q, weights] = self.planes.each_ref().map(|plane| &plane.view::<V>()[..len]);
        i.iter().zip(q).zip(weights).map(|((&i, &q), &weight)| [i, q, weight])
    }

    /// The mean power of the strongest run of `len` symbols, over that of them all.
    pub(super) fn strongest_run(&self, survey: &Survey, len: usize) -> f64 {
        let [is, qs, weights] = self.planes.each_ref().map(Buffer::view::<f32>);
        let [i, q] = survey.mean.map(|mean| (mean / self.unit) as f32);
        let scale = (self.unit * self.unit / survey.spread()) as f32;
        let excess = |at: usize| {
            let power = ((is[at] - i).powi(2) + (qs[at] - q).powi(2)) * scale;
            if power < self.peak { (power - 1.0) * weights[at].min(1.0) } else { 0.0 }
        };
        // The excesses of the whole window add up to zero.
        let first = -(len..self.len).map(excess).sum::<f32>();
        let (_, most) = (len..self.len).fold((first, first), |(run, most), at| {
            let run = run + excess(at) - excess(at - len);
            (run, most.max(run))
        });
        1.0 + f64::from(most) / len as f64
    }

    /// Takes in `symbols`, whose lengths are checked, and surveys them.
    pub(super) fn load(&mut self, symbols: Symbols) {
        self.len = symbols.floats.len() / self.floats_per_symbol;
        let padded = self.len.next_multiple_of(LINE);
        self.floats.view_mut()[..symbols.floats.len()].copy_from_slice(symbols.floats);
        let (weights, padding) = self.planes[2].view_mut::<f32>()[..padded].split_at_mut(self.len);
        padding.fill(0.0);
        weigh(symbols.gains, weights);
        self.survey = kernel!(self.back_end, |V| self.split::<V>()).and_then(|()| {
            let rough = self.trimmed([0.0; 2], 32.0)?;
            // Rounding leaves a constant a little spread.
            let floor = 1e-10 * (rough.mean[0].powi(2) + rough.mean[1].powi(2));
            let limit = self.peak * (rough.spread() + floor) as f32;
            let mut survey = self.trimmed(rough.mean.map(|x| x as f32), limit).unwrap_or(rough);
            survey.mean = survey.mean.map(|mean| mean * self.unit);
            survey.variance = survey.variance.map(|variance| variance * self.unit * self.unit);
            survey.covariance *= self.unit * self.unit;
            Some(survey)
        });
    }

    /// Fills the planes, on a scale where the geometric mean of the magnitudes is near 1.
    #[inline(always)]
    fn split<V: Vector>(&mut self) -> Option<()> {
        let len = self.len.div_ceil(V::LANES);
        let [is, qs, weights] = self.planes.each_mut().map(|plane| &mut plane.view_mut()[..len]);
        let floats: &[V] = self.floats.view();
        let (even, odd) = (V::indices() << 1, V::indices() << 1 | V::splat(1));
        let zero_is_known = V::splat(if self.zero_is_known { !0 } else { 0 });
        let [mut counts, mut exponents] = [V::zeroed(); 2];
        for at in 0..len {
            let (i, q) = if self.floats_per_symbol == 1 {
                (floats[at], V::zeroed())
            } else {
                let (low, high) = (floats[2 * at], floats[2 * at + 1]);
                (low.permute_pair(high, even), low.permute_pair(high, odd))
            };
            let size = i.abs().max(q.abs());
            let is_finite = size.less(V::float(f32::INFINITY)) & V::zeroed().less(weights[at]);
            let is_sized = is_finite & V::zeroed().less(size >> 23);
            let is_known = is_sized | is_finite & zero_is_known;
            (is[at], qs[at], weights[at]) = (i & is_known, q & is_known, weights[at] & is_known);
            counts = counts.wrapping_sub(is_sized);
            exponents = exponents.wrapping_add(size >> 23 & is_sized);
        }
        let count = counts.fold(1, V::LANES, V::wrapping_add).lane(0);
        let exponents = exponents.fold(1, V::LANES, V::wrapping_add).lane(0);
        let exponent = ((exponents + count).checked_div(count)?).min(253);
        self.unit = f32::from_bits(exponent << 23).into();
        for plane in [is, qs] {
            for value in plane {
                *value = (*value * V::splat((254 - exponent) << 23)).clamp(V::float(1e12));
            }
        }
        Some(())
    }

    /// Surveys the symbols whose squared distance from `centre` is below `limit`. Impulses are few,
    /// so the limit grows until it holds most symbols.
    fn trimmed(&self, centre: [f32; 2], mut limit: f32) -> Option<Survey> {
        for _ in 0..24 {
            let (survey, known) = kernel!(self.back_end, |V| self.moments::<V>(centre, limit));
            if survey.count >= 0.8 * known {
                return Some(survey);
            }
            limit *= 16.0;
        }
        None
    }

    /// Also returns the number of known symbols.
    #[inline(always)]
    fn moments<V: Vector>(&self, centre: [f32; 2], limit: f32) -> (Survey, f64) {
        let one = V::float(1.0);
        let [mut known, mut count, mut weights, mut products] = [V::zeroed(); 4];
        let [mut sums, mut squares] = [[V::zeroed(); 2]; 2];
        for [i, q, weight] in self.vectors::<V>() {
            let away = [i - V::float(centre[0]), q - V::float(centre[1])];
            let distance = away[0].mul_add(away[0], away[1] * away[1]) * weight.min(one);
            let (is_known, is_near) = (V::zeroed().less(weight), distance.less(V::float(limit)));
            known = known + (one & is_known);
            count = count + (one & is_known & is_near);
            weights = weights + (weight & is_near);
            products = (away[0] * (weight & is_near)).mul_add(away[1], products);
            for axis in 0..2 {
                let weighted = away[axis] * (weight & is_near);
                sums[axis] = sums[axis] + weighted;
                squares[axis] = weighted.mul_add(away[axis], squares[axis]);
            }
        }
        let weight = total(weights);
        let shift = [total(sums[0]) / weight, total(sums[1]) / weight];
        let squares = [total(squares[0]) / weight, total(squares[1]) / weight];
        let mean = [0, 1].map(|axis| f64::from(centre[axis]) + shift[axis]);
        let variance = [0, 1].map(|axis| (squares[axis] - shift[axis].powi(2)).max(0.0));
        let covariance = total(products) / weight - shift[0] * shift[1];
        (Survey { count: total(count), weight, mean, variance, covariance }, total(known))
    }
}

/// Squares the gains, and scales them to a geometric mean near 1. Under fading that mean decides
/// whether a frame decodes, so the noise that is assumed stays right.
fn weigh(gains: &[Float], weights: &mut [f32]) {
    if gains.is_empty() {
        return weights.fill(1.0);
    }
    let sizes = gains.iter().map(|&gain| f32::from_ne_bytes(gain).abs());
    let sizes = sizes.map(|size| if size.is_normal() { size } else { 0.0 });
    // A few deep nulls must not drag the mean down.
    let least = (sizes.clone().map(f64::from).sum::<f64>() / gains.len() as f64 / 16.0) as f32;
    // The bits of a float are nearly its logarithm.
    let logs = sizes.clone().filter(|&size| size > 0.0).map(|size| size.max(least).to_bits());
    let (sum, count) = logs.fold((0, 0), |(sum, count), log| (sum + u64::from(log), count + 1));
    let scale = sum.checked_div(count).map_or(1.0, |log| 1.0 / f32::from_bits(log as u32));
    for (weight, size) in weights.iter_mut().zip(sizes) {
        let gain = (size * scale).min(1e3);
        // A smaller one would have a denormal square.
        *weight = if gain < 1e-18 { 0.0 } else { gain * gain };
    }
}
