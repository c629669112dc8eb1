//! Demodulates the block that a candidate starts, or the blocks, and takes them out of the samples.

use std::f64::consts::{PI, TAU};

use num_complex::{Complex32, Complex64};

use super::air::Air;
use super::broadcast::{BroadcastDecoder, Decoded, Payload, SoftBits};
use super::channel::{Estimator, Observations};
use super::ofdm::{Ofdm, Place};
use super::search::Candidate;
use super::signals::{
    CARRIERS, CODED_BITS, Carriers, Grid, NO_CARRIERS, PILOT_INDICES, PRIMARY, SECONDARY, SYMBOLS,
    data_places, pilot_places, pilots, qpsk, sync_signals,
};
use super::sync::evidence;
use crate::Result;
use crate::radio::dsp::{dot, energy, multiply, powers, turn};

// A CRC of 24 bits would let noise through every few hours, so these come first: the least evidence
// of the pilots, and of those and the synchronisation signals together.
const LEAST_PILOT_EVIDENCE: f32 = 4.0;
const LEAST_EVIDENCE: f32 = 35.0;
/// From here a block is worth a word even if it does not decode.
const SURE_PILOT_EVIDENCE: f32 = 10.0;
const SURE_SECONDARY_EVIDENCE: f32 = 26.0;
/// Of blocks that were added up, one with this fit of its own was sent.
const SURE_FIT: f32 = 3.0;

pub(super) enum Reception {
    Nothing,
    /// Its synchronisation signals and pilots are surely there.
    Undecoded(Place),
    Decoded(Box<Received>),
}

/// A block that was decoded. Of several that were added up, it is the clearest.
pub(super) struct Received {
    pub(super) at: Place,
    /// Modulo 8.
    pub(super) index: usize,
    pub(super) payload: Payload,
    /// How many blocks were added up.
    pub(super) combined: usize,
    /// For each subcarrier, as a ratio.
    pub(super) snr: f64,
    /// How far each symbol is turned against the one before, in turns.
    pub(super) symbol_turn: f64,
    /// The codeword's, equalised.
    pub(super) symbols: Vec<Complex32>,
}

/// The channel, and each symbol's own factor. A transmitter turns each symbol against the one before
/// by an angle that depends on its absolute frequency, which we may not know.
struct Fit {
    channel: Carriers,
    gains: [Complex32; SYMBOLS],
}

impl Fit {
    fn at(&self, (symbol, carrier): (usize, usize)) -> Complex32 {
        self.channel[carrier] * self.gains[symbol]
    }

    fn expected(&self, sent: &Grid, symbol: usize) -> Carriers {
        times(&sent[symbol], &self.channel).map(|value| value * self.gains[symbol])
    }
}

/// For one spacing.
pub(super) struct Receiver {
    ofdm: Ofdm,
    estimator: Estimator,
    broadcast: BroadcastDecoder,
}

impl Receiver {
    /// `length` is that of a symbol, in samples.
    pub(super) fn new(length: f64) -> Result<Self> {
        Ok(Self {
            ofdm: Ofdm::new(length),
            estimator: Estimator::new(),
            broadcast: BroadcastDecoder::new()?,
        })
    }

    /// Adds up the blocks of this many periods, under each of `l_maxes`.
    pub(super) fn receive(
        &mut self,
        air: &mut Air,
        found: &Candidate,
        periods: usize,
        l_maxes: &[u32],
    ) -> Reception {
        let (cell, sync) = (found.cell, sync_signals(found.cell));
        let earlier = |ago| Place { start: found.at.start - ago as f64 * found.period, ..found.at };
        let mut places: Vec<_> = (0..periods).map(earlier).collect();
        let error = self.frequency_error(air, &places, &sync);
        places.iter_mut().for_each(|at| at.frequency += error);

        let grids: Vec<_> = places.iter().map(|&at| self.demodulate_block(air, at)).collect();
        let channels =
            self.sync_channels(grids.iter().map(|grid| [grid[PRIMARY], grid[SECONDARY]]), &sync);
        // Under many echoes, a channel holds only on the carriers that it was measured on.
        let whole: Vec<_> = channels.into_iter().skip(1).step_by(2).collect();
        let middle = whole
            .iter()
            .map(|channel| times(&times(channel, &sync[PRIMARY]), &sync[PRIMARY]))
            .collect();
        let [whole, middle] = [whole, middle].map(|guesses: Vec<_>| {
            let mut indices: [_; PILOT_INDICES] =
                std::array::from_fn(|index| (pilot_evidence(&grids, &guesses, cell, index), index));
            indices.sort_by(|a, b| b.0.total_cmp(&a.0));
            (indices, guesses)
        });
        let (indices, guesses) = if whole.0[0].0 >= middle.0[0].0 { whole } else { middle };

        let least = LEAST_PILOT_EVIDENCE.max(LEAST_EVIDENCE - found.evidence);
        for &(_, pilot_index) in indices[..2].iter().filter(|(evidence, _)| *evidence >= least) {
            let mut known = sync;
            pilot_places(cell)
                .zip(pilots(cell, pilot_index))
                .for_each(|((symbol, at), pilot)| known[symbol][at] = pilot);
            let fits = self.fit(&grids, &known, &guesses);
            let soft: Vec<_> =
                grids.iter().zip(&fits).map(|(grid, fit)| soft_bits(grid, fit, cell)).collect();
            // If L_max is 4, pilot indices from 4 on stand for the second half frame. The CRC tells.
            for index in [pilot_index].into_iter().chain(pilot_index.checked_sub(4)) {
                let Some(decoded) = self.broadcast.decode(&soft, cell, index, l_maxes) else {
                    continue;
                };
                let mut blocks: Vec<_> = decoded.iter().zip(places.iter().zip(&fits)).collect();
                blocks.retain(|(block, _)| block.fit >= SURE_FIT);
                blocks.sort_by(|a, b| a.0.fit.total_cmp(&b.0.fit));
                let (combined, mut clearest) = (blocks.len(), Reception::Nothing);
                for (block, (&at, fit)) in blocks {
                    let received = self.take_out(air, at, cell, known, block, &fit.channel);
                    clearest =
                        Reception::Decoded(Box::new(Received { index, combined, ..received }));
                }
                return clearest;
            }
        }
        match indices[0].0 >= SURE_PILOT_EVIDENCE
            && found.secondary_evidence >= SURE_SECONDARY_EVIDENCE
        {
            true => Reception::Undecoded(places[0]),
            false => Reception::Nothing,
        }
    }

    /// Limits each carrier, so that a tone or a DC offset harms only its own.
    fn demodulate(&mut self, air: &mut Air, at: Place, symbol: usize) -> Carriers {
        let mut values = self.ofdm.demodulate(air, self.ofdm.later(at, symbol));
        let mut each = [0.0; CARRIERS];
        powers(&values, &mut each);
        let limit =
            9.0 * f32::from_bits(*each.map(f32::to_bits).select_nth_unstable(CARRIERS * 3 / 4).1);
        for (value, power) in values.iter_mut().zip(each).filter(|(_, power)| *power > limit) {
            *value *= (limit / power).sqrt();
        }
        values
    }

    fn demodulate_block(&mut self, air: &mut Air, at: Place) -> Grid {
        std::array::from_fn(|symbol| self.demodulate(air, at, symbol))
    }

    /// The channel of each block's primary signal, and then of its secondary. Cells of one sector
    /// share the first, so it tells little of one cell's channel.
    fn sync_channels(
        &mut self,
        blocks: impl Iterator<Item = [Carriers; 2]>,
        sync: &Grid,
    ) -> Vec<Carriers> {
        let seen = blocks.flatten().zip([&sync[PRIMARY], &sync[SECONDARY]].into_iter().cycle());
        let seen =
            seen.map(|(values, known)| Observations::NONE.and(&values, known, Complex32::ONE));
        self.estimator.shared(&seen.collect::<Vec<_>>())
    }

    /// In subcarriers, by the synchronisation signals.
    fn frequency_error(&mut self, air: &mut Air, places: &[Place], sync: &Grid) -> f64 {
        let symbols = [PRIMARY, SECONDARY];
        let blocks: Vec<_> = places
            .iter()
            .map(|&at| symbols.map(|symbol| self.demodulate(air, at, symbol)))
            .collect();
        let channels = self.sync_channels(blocks.into_iter(), sync);
        let each = places.iter().flat_map(|&at| symbols.map(|symbol| (at, symbol))).zip(channels);
        let drifts = each.map(|((at, symbol), channel)| {
            self.ofdm.drift(air, self.ofdm.later(at, symbol), &times(&sync[symbol], &channel))
        });
        drifts.sum::<Complex64>().arg() / PI
    }

    /// Fits each block to what is `known` of it, from a first guess of its channel.
    fn fit(&mut self, grids: &[Grid], known: &Grid, guesses: &[Carriers]) -> Vec<Fit> {
        // Another cell's primary signal may be the same, so only weak blocks lean on theirs.
        let first = if grids.len() > 1 { PRIMARY } else { PRIMARY + 1 };
        let observe = |(grid, guess): (&Grid, &Carriers)| {
            let phases = phases(grid, known, guess, first);
            (first..SYMBOLS)
                .fold(Observations::NONE, |seen, at| seen.and(&grid[at], &known[at], phases[at]))
        };
        let channels = match &grids.iter().zip(guesses).map(observe).collect::<Vec<_>>()[..] {
            [only] => vec![self.estimator.fitted(only)],
            all => self.estimator.shared(all),
        };
        let fit = |(grid, channel)| Fit { gains: phases(grid, known, &channel, first), channel };
        grids.iter().zip(channels).map(fit).collect()
    }

    /// With every carrier known, the frequency and the channel come out more exactly than before.
    fn take_out(
        &mut self,
        air: &mut Air,
        mut at: Place,
        cell: usize,
        mut sent: Grid,
        block: &Decoded,
        guess: &Carriers,
    ) -> Received {
        let data = data_places(cell).zip(qpsk(block.bits.iter().copied()));
        data.for_each(|((symbol, carrier), value)| sent[symbol][carrier] = value);
        let (mut corrections, mut guess) = (0, *guess);
        let (grid, fit, snr, error) = loop {
            let grid = self.demodulate_block(air, at);
            let mut fit = self.fit(&[grid], &sent, &[guess]).remove(0);
            fit_gains(&mut fit, &grid, &sent);
            let drifts = (1..SYMBOLS).map(|symbol| {
                self.ofdm.drift(air, self.ofdm.later(at, symbol), &fit.expected(&sent, symbol))
            });
            let (error, snr) =
                (drifts.sum::<Complex64>().arg() / PI, snr(&grid, &fit, &sent, cell));
            // An error of e subcarriers leaves 3.3 e² of the block behind.
            if corrections == 2 || 3.3 * error * error * snr < 0.03 {
                break (grid, fit, snr, error);
            }
            (at.frequency, corrections, guess) =
                (at.frequency + error, corrections + 1, fit.channel);
        };
        self.ofdm.subtract(air, at, &std::array::from_fn(|symbol| fit.expected(&sent, symbol)));
        let heard = data_places(cell).filter(|&place| is_heard(&grid, &fit, place));
        Received {
            at: Place { frequency: at.frequency + error, ..at },
            index: 0,
            payload: block.payload,
            combined: 1,
            snr,
            symbol_turn: f64::from((fit.gains[1] * fit.gains[PRIMARY].conj()).arg()) / TAU,
            symbols: heard.map(|place| grid[place.0][place.1] / fit.at(place)).collect(),
        }
    }
}

fn times(a: &Carriers, b: &Carriers) -> Carriers {
    let mut product = NO_CARRIERS;
    multiply(a, b, &mut product);
    product
}

/// How well the pilots fit the channel that the secondary signal shows.
fn pilot_evidence(grids: &[Grid], channels: &[Carriers], cell: usize, pilot_index: usize) -> f32 {
    let of_block = |(grid, channel): (&Grid, &Carriers)| {
        let (mut sums, mut noises) = ([Complex64::ZERO; SYMBOLS], [f64::MIN_POSITIVE; SYMBOLS]);
        for ((symbol, at), pilot) in pilot_places(cell).zip(pilots(cell, pilot_index)) {
            let value = grid[symbol][at] * (pilot * channel[at]).conj();
            let value = Complex64::new(value.re.into(), value.im.into());
            (sums[symbol], noises[symbol]) =
                (sums[symbol] + value, noises[symbol] + value.norm_sqr());
        }
        (sums[1].norm_sqr() / noises[1] + sums[3].norm_sqr() / noises[3]) as f32
    };
    evidence(grids.iter().zip(channels).map(of_block).sum(), 2 * grids.len())
}

/// The phase of each symbol against `channel`, on the line that fits those from `first` on best.
fn phases(grid: &Grid, known: &Grid, channel: &Carriers, first: usize) -> [Complex32; SYMBOLS] {
    let sums: [_; SYMBOLS] = std::array::from_fn(|at| dot(&grid[at], &times(&known[at], channel)));
    let size = sums.iter().map(|sum| sum.l1_norm()).sum::<f32>() + f32::MIN_POSITIVE;
    let along = |step: f64| {
        let back = turn(-step);
        let sum =
            sums[first..].iter().rev().fold(Complex32::ZERO, |all, sum| all * back + sum / size);
        (step, sum)
    };
    let mut best = (0.0, Complex32::ZERO);
    for (count, spacing) in [(8, 1.0 / 16.0), (3, 1.0 / 64.0), (3, 1.0 / 256.0)] {
        let tried = (-count..=count).map(|at| along(best.0 + f64::from(at) * spacing));
        best = tried.max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr())).unwrap_or(best);
    }
    let start = f64::from(best.1.arg()) / TAU;
    std::array::from_fn(|at| turn(start + best.0 * (at as f64 - first as f64)))
}

/// Gives each symbol the gain that fits it best, which is less than 1 if the stream cuts it.
fn fit_gains(fit: &mut Fit, grid: &Grid, sent: &Grid) {
    for symbol in 1..SYMBOLS {
        let mut expected = times(&sent[symbol], &fit.channel);
        let outside =
            expected.iter_mut().zip(grid[symbol]).filter(|(_, value)| *value == Complex32::ZERO);
        outside.for_each(|(expected, _)| *expected = Complex32::ZERO);
        fit.gains[symbol] = dot(&grid[symbol], &expected) / (energy(&expected) + f32::MIN_POSITIVE);
    }
    // Another cell's primary signal may be the same, so that symbol's gain follows from the others.
    let [_, first, second, third] = fit.gains;
    let step = (second * first.conj() + third * second.conj()).arg();
    fit.gains[PRIMARY] = first * Complex32::cis(-step);
}

/// Over the block's power, which in a weak block is the noise's, so that blocks can be added.
fn soft_bits(grid: &Grid, fit: &Fit, cell: usize) -> SoftBits {
    let (mut soft, power) = ([0.0; CODED_BITS], energy(grid.as_flattened()) + f32::MIN_POSITIVE);
    for (pair, place) in soft.as_chunks_mut().0.iter_mut().zip(data_places(cell)) {
        let value = grid[place.0][place.1] * fit.at(place).conj() / power;
        *pair = [value.re, value.im];
    }
    soft
}

fn is_heard(grid: &Grid, fit: &Fit, place: (usize, usize)) -> bool {
    grid[place.0][place.1] != Complex32::ZERO && fit.at(place).norm_sqr() > 0.0
}

fn snr(grid: &Grid, fit: &Fit, sent: &Grid, cell: usize) -> f64 {
    let (mut signal, mut noise) = (1e-60, 1e-60);
    for (symbol, at) in data_places(cell).filter(|&place| is_heard(grid, fit, place)) {
        let expected = fit.at((symbol, at)) * sent[symbol][at];
        signal += f64::from(expected.norm_sqr());
        noise += f64::from((grid[symbol][at] - expected).norm_sqr());
    }
    signal / noise
}
