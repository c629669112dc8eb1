//! Matches a hit's carriers with the two synchronisation signals in full, whatever the channel.
//!
//! An echo turns each carrier against the one before, so a transform across the carriers sorts what
//! has arrived by its delay. In that *profile* noise has a power of 1 in each bin and period. One
//! path shows best in one bin, and many in the sum over a prefix.

use std::f32::consts::TAU;
use std::ops::Range;

use bytemuck::Zeroable;
use num_complex::Complex32;

use super::hadamard::{ROUNDER, UNPACKED, imaginary, pack, real, transform};
use super::search::PERIODS;
use super::signals::{
    CELLS_IN_SECTOR, PRIMARY_SEQUENCE, SECONDARY_SEQUENCES, SECTOR_SHIFT, SECTORS, SYNC_LEN,
    secondary_shifts,
};
use crate::radio::dsp::{back_end, energy, largest, mix, peak, powers, store, turn};
use crate::radio::fft::Fft;
use crate::simd::{Vector, vectorized};

/// Of a profile, which spans one symbol. Bin b has a signal that starts b / 256 symbols before the
/// window's middle. Every other bin is independent.
pub(super) const BINS: usize = 256;
/// The bins that hold a block's echoes: a prefix, and one more on each side.
const SPREAD: usize = 20;
/// The delays within those at which the secondary signal is tried, and the bins from one to the next.
const ECHOES: usize = 16;
const ECHO_STEP: f64 = SPREAD as f64 / ECHOES as f64;

/// About −ln of the chance that `terms` powers of noise, each 1 on average, add up to `sum`.
pub(super) fn evidence(sum: f32, terms: usize) -> f32 {
    let (terms, excess) = (terms as f32, (sum - terms as f32).max(0.0));
    excess - terms * (excess / terms).ln_1p() + ((excess + 1.0) * (TAU / terms).sqrt()).ln()
}

/// The evidence of the better of a profile's peak and its sum over the [`ECHOES`].
fn best_evidence(peak: f32, sum: f32, periods: usize) -> f32 {
    evidence(peak, periods).max(evidence(sum * ECHO_STEP as f32 / 2.0, periods * SPREAD / 2))
}

pub(super) struct Primary {
    /// The middle of the echoes, in the profile of the last period.
    pub(super) bin: usize,
    /// The bins that it lies higher in each earlier period, as the clocks drift.
    pub(super) drift: f64,
    /// The profile around `bin`.
    echoes: [f32; ECHOES],
}

pub(super) struct Secondary {
    pub(super) cell: usize,
    /// Of both signals.
    pub(super) evidence: f32,
    pub(super) own_evidence: f32,
}

pub(super) struct Matcher {
    fft: Fft,
    primaries: [[f32; SYNC_LEN]; SECTORS],
    profiles: [[f32; BINS]; PERIODS],
    /// For each carrier, what turns it to each of the echoes: cosines, and sines.
    turns: Vec<[[f32; ECHOES]; 2]>,
    /// The secondary signal's profile for each cell of a sector.
    cells: Vec<[f32; ECHOES]>,
}

impl Matcher {
    pub(super) fn new() -> Self {
        let primary =
            |sector| std::array::from_fn(|at| PRIMARY_SEQUENCE.sign(at + SECTOR_SHIFT * sector));
        let turns = (0..SYNC_LEN).map(|carrier| {
            let turns = std::array::from_fn(|echo| {
                turn(-ECHO_STEP * (carrier * echo) as f64 / BINS as f64)
            });
            [turns.map(|turn| turn.re), turns.map(|turn| turn.im)]
        });
        Self {
            fft: Fft::forward(BINS),
            primaries: std::array::from_fn(primary),
            profiles: [[0.0; BINS]; PERIODS],
            turns: turns.collect(),
            cells: vec![[0.0; ECHOES]; CELLS_IN_SECTOR],
        }
    }

    /// `spectra` start at the signal's first bin, the last period first. Tries the profile's `bins`,
    /// and clocks that drift by up to `most_drift` bins a period.
    pub(super) fn primary(
        &mut self,
        spectra: &[&[Complex32]],
        sector: usize,
        bins: Range<usize>,
        most_drift: f64,
        least_evidence: f32,
    ) -> Option<Primary> {
        for (spectrum, profile) in spectra.iter().zip(&mut self.profiles) {
            let mut values = [Complex32::ZERO; BINS];
            let carriers = spectrum.as_chunks::<2>().0.iter().zip(&self.primaries[sector]);
            values
                .iter_mut()
                .zip(carriers)
                .for_each(|(value, (bins, sign))| *value = bins[0] * sign);
            let gain = 1.0 / (energy(&values[..=SYNC_LEN]) + 1e-20);
            self.fft.run(&mut values);
            powers(&values, profile);
            profile.iter_mut().for_each(|power| *power *= gain);
        }

        let (periods, wide) = (spectra.len(), bins.start - SPREAD..bins.end + SPREAD);
        let earliest = (periods - 1) as f64;
        // Each step moves the earliest period by two bins, and none by more than one from its place.
        let steps = (most_drift * earliest / 2.0).round() as i32;
        let (mut drift, mut highest, mut profile) = (0.0, -1.0, [0.0; BINS]);
        for tried in (-steps..=steps).map(|step| f64::from(2 * step) / earliest.max(1.0)) {
            self.add_periods(periods, tried, bins.clone(), &mut profile);
            let most = largest(&profile[bins.clone()]);
            if most > highest {
                (drift, highest) = (tried, most);
            }
        }
        self.add_periods(periods, drift, wide.clone(), &mut profile);
        let mut sums = [0.0; BINS];
        let sums = &mut sums[..bins.len()];
        vectorized!(back_end(), |V| {
            for at in (0..SPREAD).step_by(2) {
                let powers = &profile[bins.start + at - SPREAD / 2..];
                sums.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
            }
        });
        let (alone, together) =
            (evidence(highest, periods), evidence(largest(sums), periods * SPREAD / 2));
        if alone.max(together) < least_evidence {
            return None;
        }

        let best =
            bins.start + peak(if alone > together { &profile[bins.clone()] } else { sums }).0;
        let noise = periods as f32 + 2.5 * (periods as f32).sqrt();
        let (mut weight, mut moment) = (1e-6, 0.0);
        for (at, power) in profile[best - SPREAD..best + SPREAD].iter().enumerate() {
            let above = (power - noise).max(0.0);
            (weight, moment) = (weight + above, moment + above * (at as f32 - SPREAD as f32));
        }
        // The best bin stays among the echoes.
        let bin = best.saturating_add_signed((moment / weight).round().clamp(-8.0, 9.0) as isize);
        Some(Primary {
            bin,
            drift,
            echoes: std::array::from_fn(|at| {
                profile[bin - SPREAD / 2 + (at as f64 * ECHO_STEP + 0.5) as usize]
            }),
        })
    }

    fn add_periods(&self, periods: usize, drift: f64, bins: Range<usize>, sum: &mut [f32; BINS]) {
        let sum = &mut sum[bins.clone()];
        vectorized!(back_end(), |V| {
            sum.copy_from_slice(&self.profiles[0][bins.clone()]);
            for period in 1..periods {
                let first = (bins.start as f64 + drift * period as f64 + 0.5) as usize;
                sum.iter_mut()
                    .zip(&self.profiles[period][first..])
                    .for_each(|(sum, power)| *sum += power);
            }
        });
    }

    /// The likeliest cell of the sector that is not `taken`. `spectra` are as for the primary
    /// signal, and in their profiles the echoes lie higher by `lag` bins.
    pub(super) fn secondary(
        &mut self,
        spectra: &[&[Complex32]],
        sector: usize,
        primary: &Primary,
        lag: f64,
        taken: impl Fn(usize) -> bool,
    ) -> Option<Secondary> {
        self.cells.fill([0.0; ECHOES]);
        for (period, spectrum) in spectra.iter().enumerate() {
            let mut values: [_; SYNC_LEN] = std::array::from_fn(|at| spectrum[2 * at]);
            let lowest = (primary.bin - SPREAD / 2) as f64 + lag + primary.drift * period as f64;
            let gain = Self::SCALE / (energy(&values) + 1e-20).sqrt();
            mix(&mut values, gain.into(), -lowest / BINS as f64);
            vectorized!(back_end(), |V| self.add_period::<V>(&values, sector));
        }

        // The cell that fits one path best, and the one that fits many.
        let (mut by_peak, mut by_sum) = ((0.0, None), (0.0, None));
        vectorized!(back_end(), |V| {
            for (number, echoes) in self.cells.iter().enumerate() {
                let (mut most, mut sum) = (V::zeroed(), V::zeroed());
                for first in (0..ECHOES).step_by(V::LANES) {
                    let both = V::load(&echoes[first..]) + V::load(&primary.echoes[first..]);
                    (most, sum) = (most.max(both), sum + both);
                }
                let most = f32::from_bits(most.fold(1, V::LANES, V::max).lane(0));
                for (best, score) in [(&mut by_peak, most), (&mut by_sum, sum.sum())] {
                    if score > best.0 && !taken(SECTORS * number + sector) {
                        *best = (score, Some(number));
                    }
                }
            }
        });
        let periods = spectra.len();
        let judge = |number: usize| {
            let own = &self.cells[number];
            let both: [f32; ECHOES] = std::array::from_fn(|at| own[at] + primary.echoes[at]);
            Secondary {
                cell: SECTORS * number + sector,
                evidence: best_evidence(largest(&both), both.iter().sum(), 2 * periods),
                own_evidence: best_evidence(largest(own), own.iter().sum(), periods),
            }
        };
        let found = [by_peak.1?, by_sum.1?].map(judge);
        found.into_iter().max_by(|a, b| a.evidence.total_cmp(&b.evidence))
    }

    /// The root of the energy of the carriers that are packed, which keeps their sums in 16 bits.
    const SCALE: f32 = 2048.0;

    /// The lanes hold the echoes. Three shifts of one sequence, times 112 of the other, are a sector.
    #[inline(always)]
    fn add_period<V: Vector>(&mut self, values: &[Complex32; SYNC_LEN], sector: usize) {
        let [one, other] = &SECONDARY_SEQUENCES;
        let [mut turned, mut signed, mut sums] = [[V::zeroed(); 128]; 3];
        let (rounder, gain) = (V::float(ROUNDER), V::float((Self::SCALE * UNPACKED).powi(-2)));
        for first in (0..ECHOES).step_by(V::LANES) {
            for ((turned, value), [cosines, sines]) in
                turned.iter_mut().zip(values).zip(&self.turns)
            {
                let (cosine, sine) = (V::load(&cosines[first..]), V::load(&sines[first..]));
                let (real, imaginary) = (V::float(value.re), V::float(value.im));
                *turned = pack(
                    real.mul_add(cosine, rounder) - imaginary * sine,
                    real.mul_add(sine, imaginary.mul_add(cosine, rounder)),
                );
            }
            for (third, cells) in self.cells.chunks_exact_mut(CELLS_IN_SECTOR / 3).enumerate() {
                let [shift, _] = secondary_shifts(third * CELLS_IN_SECTOR + sector);
                let states = one.states_from(shift).iter().zip(other.states_from(0));
                for (&turned, (sign, &place)) in turned.iter().zip(states) {
                    let minus = V::splat([0, !0][usize::from(sign & 1)]);
                    signed[usize::from(place) % 128] = (turned ^ minus).wrapping_sub(minus);
                }
                transform(&signed, &mut sums);
                for (echoes, &mask) in cells.iter_mut().zip(&other.masks) {
                    let sum = sums[usize::from(mask) % 128];
                    let (real, imaginary) = (real(sum), imaginary(sum));
                    let power = real.mul_add(real, imaginary * imaginary);
                    store(power.mul_add(gain, V::load(&echoes[first..])), &mut echoes[first..]);
                }
            }
        }
    }
}
