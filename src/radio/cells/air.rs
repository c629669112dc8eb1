//! The latest samples of the stream.

use std::collections::VecDeque;
use std::ops::Range;

use num_complex::Complex32;

use crate::radio::cleaner::make_finite;
use crate::{Result, memory};

/// Samples by their number in the stream. Those that it does not hold read as zeros.
pub(super) struct Air {
    samples: VecDeque<Complex32>,
    capacity: usize,
    start: i64,
    /// Whether to swap I and Q back.
    pub(super) swapped: bool,
}

impl Air {
    pub(super) fn new(capacity: usize) -> Result<Self> {
        Ok(Self { samples: memory::reserved(capacity)?.into(), capacity, start: 0, swapped: false })
    }

    pub(super) fn held(&self) -> Range<i64> {
        self.start..self.start + self.samples.len() as i64
    }

    /// Forgets all. The next sample has this number.
    pub(super) fn restart_at(&mut self, start: i64) {
        self.samples.clear();
        self.start = start;
    }

    /// Takes up to its capacity, and forgets the oldest to make room.
    pub(super) fn extend(&mut self, samples: &[Complex32]) {
        let old = (self.samples.len() + samples.len()).saturating_sub(self.capacity);
        self.samples.drain(..old);
        self.start += old as i64;
        let first = self.held().end;
        self.samples.extend(samples);
        self.visit(first, samples.len(), |_, held| make_finite(held));
    }

    pub(super) fn read(&mut self, first: i64, out: &mut [Complex32]) {
        if first < self.start || first + out.len() as i64 > self.held().end {
            out.fill(Complex32::ZERO);
        }
        self.visit(first, out.len(), |at, held| out[at..][..held.len()].copy_from_slice(held));
        if self.swapped {
            out.iter_mut().for_each(|value| value.im = -value.im);
        }
    }

    pub(super) fn subtract(&mut self, first: i64, wave: &[Complex32]) {
        let sign = if self.swapped { -1.0 } else { 1.0 };
        self.visit(first, wave.len(), |at, held| {
            for (held, value) in held.iter_mut().zip(&wave[at..]) {
                *held -= Complex32::new(value.re, sign * value.im);
            }
        });
    }

    /// Gives `call` each run that it holds of these samples, and the run's distance from `first`.
    fn visit(&mut self, first: i64, len: usize, mut call: impl FnMut(usize, &mut [Complex32])) {
        let (mut start, (early, late)) = (self.start, self.samples.as_mut_slices());
        for run in [early, late] {
            let end = start + run.len() as i64;
            let (from, to) = (first.max(start), end.min(first + len as i64));
            if from < to {
                call(
                    (from - first) as usize,
                    &mut run[(from - start) as usize..(to - start) as usize],
                );
            }
            start = end;
        }
    }
}
