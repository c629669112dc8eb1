//! Finds the synchronisation signals of one spacing, in three steps that each pass on little: the
//! sieve, the primary signal in full, and the secondary signal.

use std::ops::Range;

use num_complex::Complex32;

use super::air::Air;
use super::ofdm::{Place, WINDOW_MIDDLE};
use super::sieve::{GROUP, Hit, MOST_LANES, Sieve};
use super::signals::{CENTRE, PREFIX, SECONDARY, SYMBOL_PERIOD, SYNC_FIRST, SYNC_LEN};
use super::spectra::Analyser;
use super::sync::{BINS, Matcher};
use crate::{Result, memory};

/// The most blocks that are added up.
pub(super) const PERIODS: usize = 4;
/// How far from the assumed clock the true one is looked for.
const MOST_DRIFT: f64 = 30e-6;
/// The windows whose spectra are kept: the sieve's, and those of their secondary signals.
const KEPT: usize = MOST_LANES + 8;

/// How closely to look.
pub(super) struct Effort {
    /// 1 or [`PERIODS`].
    pub(super) periods: usize,
    windows_in_symbol: usize,
    /// The sieve's: an even number, and a multiple of 6.
    pub(super) distances: usize,
    pub(super) delays: usize,
    /// In standard deviations of the noise.
    pub(super) sieve_bar: f32,
    /// The least evidence of the primary signal, and of both.
    primary_bar: f32,
    sync_bar: f32,
}

impl Effort {
    /// From one window to the next, in symbols.
    pub(super) fn hop(&self) -> f64 {
        SYMBOL_PERIOD / self.windows_in_symbol as f64
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    Quick,
    Careful,
    /// Adds up blocks that come 20 ms apart.
    Summed,
}

impl Depth {
    fn effort(self) -> &'static Effort {
        &EFFORTS[self as usize]
    }
}

static EFFORTS: [Effort; 3] = [
    Effort {
        periods: 1,
        windows_in_symbol: 3,
        distances: 6,
        delays: 6,
        sieve_bar: 4.35,
        primary_bar: 13.0,
        sync_bar: 25.0,
    },
    Effort {
        periods: 1,
        windows_in_symbol: 3,
        distances: 12,
        delays: 12,
        sieve_bar: 4.6,
        primary_bar: 10.5,
        sync_bar: 21.5,
    },
    Effort {
        periods: PERIODS,
        windows_in_symbol: 3,
        distances: 16,
        delays: 12,
        sieve_bar: 3.75,
        primary_bar: 12.5,
        sync_bar: 24.0,
    },
];

/// What to search.
#[derive(Clone)]
pub(super) struct Task {
    pub(super) depth: Depth,
    /// Where a block may start, in samples. Of blocks that are added up, this is the last.
    pub(super) starts: Range<f64>,
    /// How many to add up, and the samples from one to the next.
    pub(super) periods: usize,
    pub(super) period: i64,
}

/// Two synchronisation signals.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) cell: usize,
    pub(super) at: Place,
    /// The samples from one block to the next, as measured.
    pub(super) period: f64,
    /// Of both signals, and of the secondary one.
    pub(super) evidence: f32,
    pub(super) secondary_evidence: f32,
}

/// What the searches of both spacings share.
pub(super) struct Tools {
    sieves: [Sieve; 3],
    matcher: Matcher,
}

impl Tools {
    pub(super) fn new() -> Result<Self> {
        let [quick, careful, summed] = EFFORTS.each_ref().map(Sieve::new);
        Ok(Self { sieves: [quick?, careful?, summed?], matcher: Matcher::new() })
    }
}

/// For one spacing.
pub(super) struct Search {
    /// Of a symbol, in samples.
    length: f64,
    analyser: Analyser,
    /// By window, modulo [`KEPT`], and period. The last period comes first.
    spectra: Vec<[Vec<Complex32>; PERIODS]>,
}

impl Search {
    pub(super) fn new(length: f64) -> Result<Self> {
        let (analyser, mut spectra) =
            (Analyser::new(length), vec![<[_; PERIODS]>::default(); KEPT]);
        for spectrum in spectra.as_flattened_mut() {
            *spectrum = memory::reserved(analyser.len())?;
        }
        Ok(Self { length, analyser, spectra })
    }

    /// The blocks whose centres may lie at these frequencies, in subcarriers, and that are not of a
    /// cell that is `taken` there.
    pub(super) fn run(
        &mut self,
        air: &mut Air,
        tools: &mut Tools,
        task: &Task,
        frequencies: &[Range<f64>],
        taken: impl Fn(Place, usize) -> bool,
    ) -> Vec<Candidate> {
        let (effort, groups) = (task.depth.effort(), self.groups(frequencies));
        let (mut hits, mut found) = (Vec::new(), Vec::new());
        if groups.is_empty() {
            return found;
        }
        let (sieve, lanes) = (&mut tools.sieves[task.depth as usize], Sieve::lanes());
        let windows = ((task.starts.end - task.starts.start) / (effort.hop() * self.length)).ceil();
        let (windows, bins, mut analysed) = (windows as usize, sieve.bins(&groups), 0);
        for first in (0..windows).step_by(lanes) {
            let last = (first + lanes).min(windows) - 1;
            while analysed <= last + SECONDARY * effort.windows_in_symbol {
                let middle = self.middle(task, analysed) as i64;
                for (period, spectrum) in
                    (0..).zip(&mut self.spectra[analysed % KEPT][..effort.periods])
                {
                    self.analyser.analyse(air, middle - period * task.period, &bins, spectrum);
                }
                analysed += 1;
            }
            let of_lane = |lane: usize| &self.spectra[(first + lane).min(last) % KEPT];
            if effort.periods == 1 {
                sieve.sift(
                    &std::array::from_fn(|lane| [&of_lane(lane)[0][..]]),
                    1,
                    &groups,
                    &mut hits,
                );
            } else {
                let spectra =
                    std::array::from_fn(|lane| of_lane(lane).each_ref().map(Vec::as_slice));
                sieve.sift(&spectra, task.periods, &groups, &mut hits);
            }
            for hit in hits.drain(..).filter(|hit| first + hit.lane <= last) {
                found.extend(self.confirm(&mut tools.matcher, task, first + hit.lane, hit, &taken));
            }
        }
        found
    }

    /// The sample in the middle of a window.
    fn middle(&self, task: &Task, window: usize) -> f64 {
        let symbols = (window as f64 + 0.5) * task.depth.effort().hop() + WINDOW_MIDDLE;
        (task.starts.start + symbols * self.length).round()
    }

    /// The bin of the first carrier of the synchronisation signals of a block at frequency 0.
    fn centred_bin(&self) -> f64 {
        self.analyser.centre() as f64 - 2.0 * (CENTRE - SYNC_FIRST) as f64
    }

    /// The carriers at which such signals start, in as few of the sieve's groups as will do.
    fn groups(&self, frequencies: &[Range<f64>]) -> Vec<Range<usize>> {
        let band = self.analyser.band();
        let (lowest, highest) = (band.start / 2, band.end / 2 + 1 - SYNC_LEN);
        let carrier = |frequency: f64| {
            ((self.centred_bin() / 2.0 + frequency) as usize).clamp(lowest, highest)
        };
        let mut wanted: Vec<_> =
            frequencies.iter().map(|at| carrier(at.start)..carrier(at.end + 1.0)).collect();
        wanted.retain(|starts| !starts.is_empty());
        wanted.sort_by_key(|starts| starts.start);
        let count = |starts: &Range<usize>| starts.len().div_ceil(GROUP);
        wanted.dedup_by(|next, starts| {
            let both = starts.start..starts.end.max(next.end);
            let joins = next.start < starts.end || count(&both) < count(starts) + count(next);
            *starts = if joins { both } else { starts.clone() };
            joins
        });
        let split = |starts: Range<usize>| {
            let (first, len, count) = (starts.start, starts.len(), count(&starts));
            (0..count).map(move |part| first + len * part / count..first + len * (part + 1) / count)
        };
        wanted.into_iter().flat_map(split).collect()
    }

    fn confirm(
        &self,
        matcher: &mut Matcher,
        task: &Task,
        window: usize,
        hit: Hit,
        taken: impl Fn(Place, usize) -> bool,
    ) -> Option<Candidate> {
        let (effort, bin_length) = (task.depth.effort(), self.length / BINS as f64);
        let spectra = |window: usize| {
            self.spectra[window % KEPT]
                .each_ref()
                .map(|bins| bins.get(hit.bin..).unwrap_or_default())
        };
        let bin = |delay: f64| ((WINDOW_MIDDLE + delay) * BINS as f64).round() as usize;
        let reach = (effort.hop() + PREFIX) / 2.0;
        let primary = matcher.primary(
            &spectra(window)[..task.periods],
            hit.sector,
            bin(-reach)..bin(reach) + 1,
            MOST_DRIFT * task.period as f64 / bin_length,
            effort.primary_bar,
        )?;

        let later = window + SECONDARY * effort.windows_in_symbol;
        let (middle, gap) =
            (self.middle(task, window), SECONDARY as f64 * SYMBOL_PERIOD * self.length);
        let lag = (self.middle(task, later) - middle - gap) / bin_length;
        let start = middle - primary.bin as f64 * bin_length;
        let at = Place { start, frequency: (hit.bin as f64 - self.centred_bin()) / 2.0 };
        let spectra = &spectra(later)[..task.periods];
        let secondary =
            matcher.secondary(spectra, hit.sector, &primary, lag, |cell| taken(at, cell))?;
        // The best of 336 cells has this much in noise, so a strong primary signal will not do.
        (secondary.evidence >= effort.sync_bar && secondary.own_evidence >= 8.0).then_some(
            Candidate {
                cell: secondary.cell,
                at,
                period: task.period as f64 + primary.drift * bin_length,
                evidence: secondary.evidence,
                secondary_evidence: secondary.own_evidence,
            },
        )
    }
}
