//! Finding the likeliest frame among a block of starts, in every orientation.
//!
//! A shallow sieve ranks all the guesses, and a deep one the best few.

use std::ops::Range;

use super::sieve::{Places, Sieve, Sources};
use super::tilt::{Protractor, Tilt};
use crate::simd::{Buffer, Vector};
use crate::symbols::math::{BIT, kernel, split_mix};
use crate::symbols::modulation::are_close;
use crate::symbols::orientation::Orientation;
use crate::symbols::tracker::Mean;
use crate::symbols::window::LINE;
use crate::symbols::{SymbolDecoder, SymbolFormat};
use crate::{Result, memory};

/// The starts in a block.
pub(super) const STARTS: usize = 64;
/// The guesses that go through the shallow sieve together, and those that reach the deep one.
const SHALLOW: usize = 32;
const DEEP: usize = 16;

pub(super) struct Candidate {
    /// Within the block.
    pub(super) start: usize,
    /// Those that the sieves cannot tell apart.
    pub(super) orientations: Range<usize>,
    pub(super) tilt: Tilt,
    pub(super) bits: f64,
}

pub(super) struct Scanner {
    pub(super) orientations: Vec<Orientation>,
    /// 2 if a half turn only negates the bits, and the sieves cannot see that. Else 1.
    alike: usize,
    /// Without whitening or the interleaver, other turns can map codewords to codewords too.
    are_all_alike: bool,
    protractor: Protractor,
    places: Places,
    /// A table for each set of orientations that are alike.
    tables: Buffer,
    shallow: Sieve,
    deep: Sieve,
    /// Each guess's score, above its number.
    ranking: Vec<i64>,
}

impl Scanner {
    pub(super) fn new(decoder: &SymbolDecoder, format: &SymbolFormat) -> Result<Self> {
        let (table, layout) = (&decoder.demapper.table, &decoder.encoder.layout);
        let stride = (layout.len + STARTS).next_multiple_of(LINE);
        let places = Places { planes: table.bits_per_symbol(), stride };
        let sources = Sources::new(decoder.code(), layout, places, decoder.quality as f32)?;
        let points = table.points().iter();
        let negates = points.clone().zip(points.rev()).all(|(a, &b)| are_close(a.map(|x| -x), b));
        let alike = if negates && sources.is_symmetric { 2 } else { 1 };
        let orientations = Orientation::all(table)?;
        let count = orientations.len() / alike;
        let mut tables = Buffer::new::<f32>(count * places.len())?;
        for table in tables.view_mut::<f32>().chunks_exact_mut(places.len()) {
            table[places.ones()..].fill(1.0);
        }
        // A decibel does less for a denser table, and it has more orientations to beat.
        let depth = if places.planes <= 2 { 3.0 } else { 8.0 };
        // Sent as it is, a codeword that is shifted in a circle keeps its first frozen bits.
        let full_depth = if format.whitening || format.interleaver { 40.0 } else { f32::MAX };
        Ok(Self {
            orientations,
            alike,
            are_all_alike: !(format.whitening && format.interleaver),
            protractor: Protractor::new(table),
            places,
            tables,
            shallow: Sieve::new(&sources, depth, SHALLOW)?,
            deep: Sieve::new(&sources, full_depth, DEEP)?,
            ranking: memory::reserved(count * STARTS)?,
        })
    }

    /// The orientations that only decoding can tell from those of a set.
    pub(super) fn rivals(&self, set: usize) -> Range<usize> {
        match self.are_all_alike {
            true => 0..self.orientations.len(),
            false => set * self.alike..(set + 1) * self.alike,
        }
    }

    /// The decoder's window holds a frame for each of the starts. `seed` breaks ties.
    pub(super) fn scan(&mut self, decoder: &mut SymbolDecoder, seed: u64) -> Option<Candidate> {
        let (survey, places) = (decoder.window.survey?, self.places);
        // The limit wavers, or a frame that is sent again and again could mislead every scan.
        let deviations = 2.5 + (split_mix(4, seed) % 256) as f64 / 128.0;
        let tilt = self.protractor.measure(&decoder.window, decoder.back_end, deviations);
        let tables = self.tables.view_mut::<f32>().chunks_exact_mut(places.len());
        let orientations = self.orientations.iter().step_by(self.alike).map(|&it| tilt.apply(it));
        // A lone frame lies in silence, which must not lower the gain.
        let burst = decoder.window.strongest_run(&survey, decoder.symbols_per_frame());
        let boost = if burst > 1.08 { burst.sqrt() } else { 1.0 };
        self.ranking.clear();
        for (set, (table, orientation)) in tables.zip(orientations).enumerate() {
            let Some((mut level, _)) = decoder.tracker.level(&survey, orientation, Mean::Offset)
            else {
                continue;
            };
            level.gain *= boost;
            let (planes, negatives) = table.split_at_mut(places.negatives());
            decoder.demapper.demap(&decoder.window, &level, planes, places.stride);
            negatives.iter_mut().zip(&*planes).for_each(|(negative, theta)| *negative = -theta);
            for first in (0..STARTS).step_by(SHALLOW) {
                let (table, mut scores) = (&table[first..], [0; SHALLOW]);
                kernel!(decoder.back_end, |V| self.shallow.score::<V, SHALLOW>(
                    #[inline(always)]
                    |place| *table[place..].first_chunk().expect("a table has a margin"),
                    &mut scores,
                ));
                self.ranking.extend((set * STARTS + first..).zip(scores).map(|(guess, score)| {
                    let lot = split_mix(seed, guess as u64) >> 48;
                    i64::from(score) << 32 | (lot << 16) as i64 | guess as i64
                }));
            }
        }
        decoder.tracker.learn_blindly(&survey, STARTS as f64);

        if self.ranking.is_empty() {
            return None;
        }
        // About one guess in 32 goes on, or more.
        let others = self.ranking.len() - self.ranking.len().div_ceil(32 * DEEP) * DEEP;
        self.ranking.select_nth_unstable(others);
        let mut best = (i32::MIN, 0);
        for ranks in self.ranking[others..].as_chunks::<DEEP>().0 {
            let (guesses, mut scores) = (ranks.map(|rank| usize::from(rank as u16)), [0; DEEP]);
            let origins =
                guesses.map(|guess| (guess / STARTS * places.len() + guess % STARTS) as u32);
            kernel!(decoder.back_end, |V| self.deep.score::<V, DEEP>(
                #[inline(always)]
                |place| gather::<V>(self.tables.view(), &origins, place),
                &mut scores,
            ));
            let pairs = scores.into_iter().zip(guesses);
            best = pairs.fold(best, |best, pair| if pair.0 > best.0 { pair } else { best });
        }
        let (score, guess) = best;
        let bits = f64::from(score) / f64::from(BIT);
        Some(Candidate {
            start: guess % STARTS,
            orientations: self.rivals(guess / STARTS),
            tilt,
            bits,
        })
    }
}

/// The belief at `place` after each of the origins.
#[inline(always)]
fn gather<V: Vector>(tables: &[V], origins: &[u32; DEEP], place: usize) -> [f32; DEEP] {
    let mut row = [0.0; DEEP];
    for (row, origins) in row.chunks_exact_mut(V::LANES).zip(origins.chunks_exact(V::LANES)) {
        let gathered = V::gather(tables, V::load(origins).wrapping_add(V::splat(place as u32)));
        row.copy_from_slice(bytemuck::cast_slice(&[gathered]));
    }
    row
}
