//! The first look for primary signals, at every time and frequency.
//!
//! To correlate at every delay would take ten times as long. But a delay turns each carrier against
//! the one before, so the product of two carriers that lie a given distance apart is the same all
//! along the signal, but for its sign. Those signs are a shift of the primary signal's own
//! m-sequence, whichever the sector and the frequency. The channel's phase has dropped out, too, so
//! the products of blocks that come 20 ms apart add up.
//!
//! ```text
//! for each group of 43 carriers at which a signal may start:
//!     for each distance:
//!         products = the sum over the periods of carrier[k + distance] · conj(carrier[k])
//!         sums[distance] = their correlation with all 127 shifts     (43 starts × 3 sectors)
//!     for each shift, and a few rough delays:
//!         it is a hit if Σ sums[distance] · turn(−distance · delay) passes the bar
//! ```
//!
//! A group's 127 products are those of a signal that starts in its middle, which costs the others
//! 0.4 dB on average. The lanes hold successive windows.

use std::ops::Range;

use bytemuck::cast_slice;
use num_complex::Complex32;

use super::hadamard::{ROUNDER, UNPACKED, Values, imaginary, pack, real, transform};
use super::ofdm::WINDOW_MIDDLE;
use super::search::{Effort, PERIODS};
use super::signals::{PRIMARY_SEQUENCE, SECTOR_SHIFT, SECTORS, SYNC_LEN};
use super::spectra::LIMIT;
use crate::Result;
use crate::radio::dsp::{back_end, turn};
use crate::simd::{Buffer, Vector, compiled, unrolled, vectorized};

/// The most starts that one transform serves.
pub(super) const GROUP: usize = SECTOR_SHIFT;
pub(super) const MOST_LANES: usize = 16;
/// Groups within this many carriers are sifted together, so that their columns stay in the cache.
const STRETCH: usize = 12 * GROUP;
/// What the products are multiplied by, so that they fill 16 bits.
const SCALE: f32 = 32_000.0 / (2.0 * LIMIT * LIMIT * (PERIODS * SYNC_LEN) as f32);
/// The delays that are tried in one go, each with either sign.
const DELAYS: usize = 3;

/// The cosines and the sines by which one distance's sum is turned for some delays.
type Weights<V> = [[V; DELAYS]; 2];

/// What may be a primary signal.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) lane: usize,
    /// Of its first carrier.
    pub(super) bin: usize,
    pub(super) sector: usize,
}

/// For one [`Effort`], at any spacing.
pub(super) struct Sieve {
    distances: usize,
    delays: usize,
    /// For each shift and distance: where the transform has it.
    outputs: Vec<u8>,
    /// For every few delays, and each distance: its [`Weights`].
    weights: Buffer,
    /// The bar for one period.
    bar: f32,
    /// For each bin, what gives a symbol that fills the window a delay of 0.
    turns: Vec<Complex32>,
    /// By comb, carrier and period, the real and the imaginary part. The second comb has the bins
    /// that lie between the carriers of the first.
    columns: Buffer,
    products: Buffer,
    sums: Buffer,
}

impl Sieve {
    pub(super) fn new(effort: &Effort) -> Result<Self> {
        let distances = effort.distances;
        let output = |shift: usize, distance: usize| {
            let lower = (shift + SYNC_LEN - distance / 2) % SYNC_LEN;
            PRIMARY_SEQUENCE.masks[lower] ^ PRIMARY_SEQUENCE.masks[lower + distance]
        };
        let outputs = (0..SYNC_LEN)
            .flat_map(|shift| (1..=distances).map(move |distance| output(shift, distance)));
        // A signal has fewer products at a greater distance, and echoes blur those first.
        let taper = |distance: usize| 1.0 - 0.4 * distance as f32 / distances as f32;
        let delay = |number: usize| (number as f64 + 0.5) * effort.hop() / effort.delays as f64;
        let mut weights = Buffer::new::<[f32; MOST_LANES]>(effort.delays * distances)?;
        for (at, lanes) in weights.view_mut().chunks_exact_mut(Self::lanes()).enumerate() {
            let (row, is_sine) = (at / (2 * DELAYS), at / DELAYS % 2 == 1);
            let (number, distance) = (row / distances * DELAYS + at % DELAYS, row % distances + 1);
            let weight = turn(delay(number) * distance as f64) * taper(distance);
            lanes.fill(if is_sine { weight.im } else { weight.re });
        }
        let variance = (1..=distances).map(|at| taper(at).powi(2)).sum::<f32>() * SYNC_LEN as f32;
        let bins = (2 * (STRETCH + SYNC_LEN + distances + 2)).next_multiple_of(MOST_LANES);
        let turns = (0..bins).map(|bin| turn(-WINDOW_MIDDLE * (bin / 2) as f64) * SCALE.sqrt());
        Ok(Self {
            distances,
            delays: effort.delays,
            outputs: outputs.collect(),
            weights,
            bar: effort.sieve_bar * (variance / 2.0).sqrt() * SCALE * UNPACKED,
            turns: turns.collect(),
            columns: Buffer::new::<[f32; MOST_LANES]>(2 * effort.periods * bins)?,
            products: Buffer::new::<Values<[f32; MOST_LANES]>>(distances)?,
            sums: Buffer::new::<Values<[f32; MOST_LANES]>>(distances)?,
        })
    }

    /// The windows that it sifts at once.
    pub(super) fn lanes() -> usize {
        vectorized!(back_end(), |V| V::LANES)
    }

    /// The bins that it reads for these groups of carriers, which ascend.
    pub(super) fn bins(&self, groups: &[Range<usize>]) -> Range<usize> {
        let (first, last) = (&groups[0], &groups[groups.len() - 1]);
        2 * (first.start - self.distances / 2)..2 * (last.end + SYNC_LEN + self.distances / 2 + 1)
    }

    /// `spectra` has each lane's spectrum in every period. Only `heard` periods are not silent.
    pub(super) fn sift<const P: usize>(
        &mut self,
        spectra: &[[&[Complex32]; P]; MOST_LANES],
        heard: usize,
        mut groups: &[Range<usize>],
        hits: &mut Vec<Hit>,
    ) {
        let bar = self.bar * (heard as f32).sqrt();
        while let Some(first) = groups.first() {
            let count =
                groups.iter().take_while(|group| group.end <= first.start + STRETCH).count();
            let stretch;
            (stretch, groups) = groups.split_at(count);
            let bins = self.bins(stretch);
            vectorized!(back_end(), |V| {
                compiled!(V, self.fill_columns::<V, P>(spectra, bins.clone()));
                for comb in 0..2 {
                    let mut known = 0;
                    for group in stretch {
                        let middle = group.start.midpoint(group.end);
                        let new = known.max(middle)..middle + SYNC_LEN;
                        known = new.end;
                        compiled!(V, self.correlate::<V, P>(comb, bins.start / 2, new.clone()));
                        compiled!(V, self.score::<V>(bar, comb, group, hits));
                    }
                }
            });
        }
    }

    #[inline(always)]
    fn fill_columns<V: Vector, const P: usize>(
        &mut self,
        spectra: &[[&[Complex32]; P]; MOST_LANES],
        bins: Range<usize>,
    ) {
        let columns = self.columns.view_mut::<V>().as_chunks_mut::<2>().0.as_chunks_mut::<P>().0;
        let (comb_len, mut parts) = (self.turns.len() / 2, [V::zeroed(); MOST_LANES]);
        for period in 0..P {
            for first in (0..bins.len()).step_by(V::LANES / 2) {
                V::transpose(
                    #[inline(always)]
                    |lane| cast_slice::<_, f32>(&spectra[lane][period][bins.start + first..]),
                    &mut parts[..V::LANES],
                );
                unrolled!(for at in 0..V::LANES / 2, {
                    let (real, imaginary) = (parts[2 * at], parts[2 * at + 1]);
                    let turn = self.turns[first + at];
                    let (cosine, sine) = (V::float(turn.re), V::float(turn.im));
                    columns[at % 2 * comb_len + (first + at) / 2][period] =
                        [real * cosine - imaginary * sine, real.mul_add(sine, imaginary * cosine)];
                });
            }
        }
    }

    /// Takes in the products around the `new` carriers, in place of those 127 lower, and transforms.
    #[inline(always)]
    fn correlate<V: Vector, const P: usize>(
        &mut self,
        comb: usize,
        lowest: usize,
        new: Range<usize>,
    ) {
        let columns = self.columns.view::<V>().as_chunks::<2>().0.as_chunks::<P>().0;
        let columns = &columns[comb * self.turns.len() / 2..];
        let products = self.products.view_mut::<V>().as_chunks_mut().0;
        let sums = self.sums.view_mut::<V>().as_chunks_mut().0;
        let states = PRIMARY_SEQUENCE.states_from(new.start);
        for (distance, (products, sums)) in (1..=self.distances).zip(products.iter_mut().zip(sums))
        {
            let lower = &columns[new.start - lowest - distance / 2..][..new.len() + distance];
            for ((lower, upper), &state) in lower.iter().zip(&lower[distance..]).zip(states) {
                let (mut real, mut plus, mut minus) =
                    (V::float(ROUNDER), V::float(ROUNDER), V::zeroed());
                unrolled!(for period in 0..P, {
                    let ([a, b], [c, d]) = (upper[period], lower[period]);
                    real = a.mul_add(c, b.mul_add(d, real));
                    (plus, minus) = (b.mul_add(c, plus), a.mul_add(d, minus));
                });
                products[usize::from(state) % 128] = pack(real, plus - minus);
            }
            transform(products, sums);
        }
    }

    #[inline(always)]
    fn score<V: Vector>(&self, bar: f32, comb: usize, group: &Range<usize>, hits: &mut Vec<Hit>) {
        // This loop is short of nothing but instructions, so it takes two distances at a time.
        let sums: &[[Values<V>; 2]] = self.sums.view::<V>().as_chunks().0.as_chunks().0;
        let weights: &[[Weights<V>; 2]] =
            self.weights.view::<V>().as_chunks().0.as_chunks().0.as_chunks().0;
        let pairs = self.distances / 2;
        let (sums, weights) = (&sums[..pairs], &weights[..pairs * self.delays / (2 * DELAYS)]);
        for (shift, outputs) in self.outputs.as_chunks::<2>().0.chunks_exact(pairs).enumerate() {
            // The sign of a lane stays set while it is under the bar.
            let (mut under, mut unused) = (V::splat(!0), weights);
            while let Some((weights, later)) = unused.split_at_checked(pairs) {
                // The terms that are the same for a delay of either sign, and those that change it.
                let (mut even, mut odd) = ([V::float(-bar); DELAYS], [V::zeroed(); DELAYS]);
                for ((sums, outputs), weights) in sums.iter().zip(outputs).zip(weights) {
                    for one in 0..2 {
                        let (sum, [cosines, sines]) =
                            (sums[one][usize::from(outputs[one]) % 128], &weights[one]);
                        for at in 0..DELAYS {
                            even[at] = real(sum).mul_add(cosines[at], even[at]);
                            odd[at] = imaginary(sum).mul_add(sines[at], odd[at]);
                        }
                    }
                }
                for at in 0..DELAYS {
                    under = under & (even[at] + odd[at].abs());
                }
                unused = later;
            }
            let over = under.signs() ^ ((1 << V::LANES) - 1);
            if over != 0 {
                note_hits(over, shift, comb, group, hits);
            }
        }
    }
}

/// `over` has a bit for each lane that passed.
#[cold]
fn note_hits(over: u32, shift: usize, comb: usize, group: &Range<usize>, hits: &mut Vec<Hit>) {
    for sector in 0..SECTORS {
        // A signal from carrier s on is the sequence shifted by 43 · sector − s.
        let beyond = SECTOR_SHIFT * sector + 2 * SYNC_LEN - shift - group.start % SYNC_LEN;
        let start = group.start + beyond % SYNC_LEN;
        if start < group.end {
            let lanes = (0..MOST_LANES).filter(|lane| over >> lane & 1 == 1);
            hits.extend(lanes.map(|lane| Hit { lane, bin: 2 * start + comb, sector }));
        }
    }
}
