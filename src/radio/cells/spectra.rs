//! The spectra of overlapping windows, with a bin at every half subcarrier.

use std::ops::Range;

use num_complex::Complex32;

use super::air::Air;
use super::ofdm::symbol_window;
use crate::radio::cleaner::weigh;
use crate::radio::dsp::{back_end, store};
use crate::radio::fft::Fft;
use crate::simd::{Vector, vectorized};

/// Bins that are taken to be equally loud.
const LEVEL_GROUP: usize = 64;
/// The bins on each side of the band, which stay zero.
pub(super) const MARGIN: usize = 2 * LEVEL_GROUP;
/// No part of a bin is larger.
pub(super) const LIMIT: f32 = 1.8;

/// For one spacing.
pub(super) struct Analyser {
    window: Vec<f32>,
    fft: Fft,
    /// The whole subcarriers in the band.
    carriers: usize,
    /// Unless the transform has exactly our bins: for each, the one below it and the next's share.
    between: Vec<(u32, f32)>,
    work: Vec<Complex32>,
}

impl Analyser {
    /// `length` is that of a symbol, in samples.
    pub(super) fn new(length: f64) -> Self {
        let carriers = length as usize;
        let is_exact = length.fract() == 0.0 && 675 % (carriers >> carriers.trailing_zeros()) == 0;
        let len = if is_exact { 2 * carriers } else { Fft::quick_len(2 * carriers + 2) };
        let between = (0..if is_exact { 0 } else { 2 * carriers + LEVEL_GROUP }).map(|bin| {
            let place = (bin as f64 - carriers as f64) / (2.0 * length) * len as f64;
            (place.floor().rem_euclid(len as f64) as u32, (place - place.floor()) as f32)
        });
        let (window, work) = (symbol_window(length), vec![Complex32::ZERO; len + LEVEL_GROUP]);
        Self { window, fft: Fft::forward(len), carriers, between: between.collect(), work }
    }

    /// The bins of a spectrum that lie in the band.
    pub(super) fn band(&self) -> Range<usize> {
        MARGIN..MARGIN + 2 * self.carriers
    }

    /// The bins of a spectrum.
    pub(super) fn len(&self) -> usize {
        (2 * self.carriers).next_multiple_of(LEVEL_GROUP) + 2 * MARGIN
    }

    /// The bin of frequency 0.
    pub(super) fn centre(&self) -> usize {
        MARGIN + self.carriers
    }

    /// Fills the `wanted` bins of `spectrum`, for the window around the sample `middle`.
    pub(super) fn analyse(
        &mut self,
        air: &mut Air,
        middle: i64,
        wanted: &Range<usize>,
        spectrum: &mut Vec<Complex32>,
    ) {
        // With the middle as time 0 the spectrum is smooth, and a line between two bins will do.
        let (len, half) = (self.fft.len(), self.window.len() / 2);
        let (late, rest) = self.work[..len].split_at_mut(half + 1);
        let (gap, early) = rest.split_at_mut(len - 2 * half - 1);
        air.read(middle - half as i64, early);
        air.read(middle, late);
        gap.fill(Complex32::ZERO);
        let edge = half / 8; // the rest is 1
        weigh(early, &self.window[..edge]);
        weigh(&mut late[half + 1 - edge..], &self.window[self.window.len() - edge..]);
        self.fft.run(&mut self.work[..len]);
        self.work.copy_within(..LEVEL_GROUP, len);

        // The last group is filled up with the first bins, which the band goes on with.
        let count = 2 * self.carriers;
        spectrum.resize(self.len(), Complex32::ZERO);
        let groups = spectrum[MARGIN..].as_chunks_mut::<LEVEL_GROUP>().0;
        let first = wanted.start.saturating_sub(MARGIN) / LEVEL_GROUP;
        let end = (wanted.end - MARGIN).min(count).div_ceil(LEVEL_GROUP);
        let mut line = [Complex32::ZERO; LEVEL_GROUP];
        vectorized!(back_end(), |V| {
            for (group, first) in
                groups[first..end].iter_mut().zip((first * LEVEL_GROUP..).step_by(LEVEL_GROUP))
            {
                if self.between.is_empty() {
                    let wrapped = if first < self.carriers {
                        first + self.carriers
                    } else {
                        first - self.carriers
                    };
                    level::<V>(&self.work[wrapped..][..LEVEL_GROUP], group);
                    continue;
                }
                for (bin, &(below, share)) in line.iter_mut().zip(&self.between[first..]) {
                    let pair = &self.work[below as usize..][..2];
                    *bin = pair[0] + (pair[1] - pair[0]) * share;
                }
                level::<V>(&line, group);
            }
        });
    }
}

/// Brings noise to a power of 1, so that neither a loud neighbour nor a tone counts.
#[inline(always)]
fn level<V: Vector>(bins: &[Complex32], out: &mut [Complex32; LEVEL_GROUP]) {
    const MEAN_PART: f32 = 0.564; // of such noise, without its sign
    let mut sums = [V::zeroed(); 2];
    for bins in bins.chunks_exact(V::LANES) {
        sums[0] = sums[0] + V::load(bins).abs();
        sums[1] = sums[1] + V::load(&bins[V::LANES / 2..]).abs();
    }
    let gain = V::float(MEAN_PART * 2.0 * LEVEL_GROUP as f32 / ((sums[0] + sums[1]).sum() + 1e-30));
    for (bins, out) in bins.chunks_exact(V::LANES / 2).zip(out.chunks_exact_mut(V::LANES / 2)) {
        store((V::load(bins) * gain).clamp(V::float(LIMIT)), out);
    }
}
