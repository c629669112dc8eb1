//! Fitting a block whose length is a power of two to the number of bits that can be sent.

use std::ops::Range;

use super::interleave;
use crate::bits::Bits;
use crate::code::Wiring;
use crate::{Result, memory};

pub(super) struct RateMatching {
    n: usize,
    e: usize,
    /// Whether the first bits are left out, rather than the last.
    punctured: bool,
}

impl RateMatching {
    /// Section 5.3.1: the block length for `k` bits that are sent in `e`.
    pub(super) fn new(k: usize, e: usize, longest: usize) -> Self {
        let above = e.next_power_of_two();
        let barely_over_half = 16 * e <= 9 * above && 16 * k < 9 * e;
        let for_e = if barely_over_half { above / 2 } else { above };
        let n = for_e.min((8 * k).next_power_of_two()).min(longest).max(32);
        Self { n, e, punctured: e < n && 16 * k <= 7 * e }
    }

    /// The part of the sub-block interleaver's output that is not sent.
    fn left_out(&self) -> Range<usize> {
        if self.punctured { 0..self.n - self.e } else { self.e..self.n }
    }

    /// Section 5.4.1.1: the positions of u that rate matching does not freeze.
    pub(super) fn usable_positions(&self) -> Result<Bits> {
        let Self { n, e, punctured } = *self;
        let first = match punctured {
            false => 0,
            true if 4 * e >= 3 * n => (3 * n - 2 * e).div_ceil(4),
            true => (9 * n - 4 * e).div_ceil(16),
        };
        let mut usable = Bits::zeros(n)?;
        (first..n).for_each(|position| usable.set(position, true));
        self.left_out().for_each(|at| usable.set(interleave::sub_block(at, n).into(), false));
        Ok(usable)
    }

    /// Sections 5.4.1.2 and 5.4.1.3.
    pub(super) fn wiring(&self, channel_interleaver: bool) -> Result<Wiring> {
        let first = if self.punctured { self.n - self.e } else { 0 };
        let position = |at: usize| interleave::sub_block(at & (self.n - 1), self.n);
        let selected = |at: usize| position(first + at);
        let sent = match channel_interleaver {
            true => memory::first(self.e, interleave::channel(self.e).map(selected))?,
            false => memory::collected((0..self.e).map(selected))?,
        };
        let (punctured, shortened) =
            if self.punctured { (self.left_out(), 0..0) } else { (0..0, self.left_out()) };
        // The sub-block interleaver moves a 32nd of the block at a time.
        let run =
            if channel_interleaver { 1 } else { 1 << (self.e | (self.n / 32)).trailing_zeros() };
        Ok(Wiring::RateMatched {
            sent,
            run,
            punctured: memory::collected(punctured.map(position))?,
            shortened: memory::collected(shortened.map(position))?,
        })
    }
}
