//! The search for the best code of a size, for BPSK in white noise.

mod field;
mod race;

use super::{ChannelKind, Limit, Shard, Stream, Tally};
use crate::error::check_limit;
use crate::{Code, Crc, Design, Error, Input, MAX_LIST_SIZE, RateMatching, Result};
use race::Race;

/// Past this length a search would take hours.
const LONGEST: usize = 1 << 16;
/// The errors behind the winner's figure, which give it to about 0.02 dB.
const FINAL_ERRORS: f64 = 200.0;
/// A longer list must gain this many dB to be chosen.
const WORTHWHILE_DB: f64 = 0.015;

/// What to search for.
///
/// ```
/// use polarfec::simulator::Tuning;
///
/// let tuning = Tuning { target_fer: 0.05, max_list: 8, effort: 0.2, ..Tuning::new(32, 12) };
/// let winner = tuning.run(|_| true)?.winner.unwrap();
/// assert_eq!(winner.recipe.code(32, 12)?.k(), 12);
/// # Ok::<(), polarfec::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Tuning {
    /// Bits that are sent.
    pub n: usize,
    /// Payload bits.
    pub k: usize,
    /// The frame error rate that is to be reached with the least Eb/N0. The work grows as it falls.
    pub target_fer: f64,
    /// The longest list, which bounds the time of the slowest frame.
    pub max_list: usize,
    /// A budget for the mean time of decoding a frame. With it, the result depends on the machine.
    pub max_microseconds: Option<f64>,
    /// A limit on the share of frames that are wrong and pass. None stands for a hundredth of
    /// `target_fer`, and 1 for no limit.
    pub max_undetected: Option<f64>,
    /// What the decoder is told of its soft values.
    pub input: Input,
    /// Names the noise.
    pub seed: u64,
    /// A factor on the errors that are counted, and so on the time.
    pub effort: f64,
}

/// The choices that make a code and its decoder. A list is adaptive.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs)] // as in the builders
pub struct Recipe {
    pub crc: Option<Crc>,
    pub design: Design,
    pub rate_matching: RateMatching,
    pub convolution: u32,
    pub list_size: usize,
}

/// A recipe, and how it did.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// The code and decoder.
    pub recipe: Recipe,
    /// The Eb/N0 in dB at which it was run.
    pub point: f64,
    /// What was counted there.
    pub tally: Tally,
    /// The Eb/N0 at which it meets the target, a short step from there.
    pub ebn0_db: f64,
    /// How far that is above the [`Limit`], where there is one.
    pub gap_db: Option<f64>,
    /// The mean time of decoding a frame.
    pub microseconds: f64,
    /// The share of frames that are wrong and pass, at the target: as the length of the CRC lets
    /// expect, or the least that the count allows if that is more.
    pub undetected: f64,
    /// Whether it keeps to the limits on time and on undetected errors.
    pub fits: bool,
}

/// The result of a search.
#[derive(Debug, Clone)]
pub struct Ranking {
    /// The best code for each list size, the shortest list first.
    pub entries: Vec<Entry>,
    /// The best of those that fit, on noise that had no part in the choice: that of a plain
    /// [`Experiment`](super::Experiment) with this seed. None if none fits, or the search was stopped.
    pub winner: Option<Entry>,
}

/// What a search is doing.
#[derive(Debug, Clone, Copy)]
pub struct Progress {
    /// The list whose codes are being compared.
    pub list_size: usize,
    /// The step, in a few words.
    pub stage: &'static str,
    /// How many codes are left in it.
    pub codes: usize,
    /// The part of it that is done, from 0 to 1.
    pub done: f64,
}

impl Recipe {
    /// Builds the code. Fails as [`CodeBuilder::build`](crate::CodeBuilder::build) does.
    pub fn code(&self, n: usize, k: usize) -> Result<Code> {
        let builder = Code::builder(n, k).crc(self.crc).design(self.design);
        builder.rate_matching(self.rate_matching).convolution(self.convolution).build()
    }
}

impl Tuning {
    /// A frame error rate of 10⁻³ on true LLRs, with no budget. Above n = 4096, the longest list
    /// shrinks as n grows.
    pub fn new(n: usize, k: usize) -> Self {
        Self {
            n,
            k,
            target_fer: 1e-3,
            max_list: ((1 << 22) / n.clamp(1, LONGEST).next_power_of_two()).min(MAX_LIST_SIZE),
            max_microseconds: None,
            max_undetected: None,
            input: Input::Llr,
            seed: 1,
            effort: 1.0,
        }
    }

    /// The finite-length limit for this size.
    pub fn limit(&self) -> Limit {
        Limit::binary(ChannelKind::Awgn, self.n, self.k)
    }

    /// Searches, on the threads of rayon's current pool. `report` is called often, and returns
    /// whether to go on.
    ///
    /// # Errors
    ///
    /// If no code has this size, n is above 65536, another field is out of range, or memory runs out.
    pub fn run(&self, mut report: impl FnMut(&Progress) -> bool + Send) -> Result<Ranking> {
        self.check()?;
        self.search(Race::new(self, &mut report))
    }

    fn search(&self, mut race: Race) -> Result<Ranking> {
        // Short frames are cheap, and their curves are flat, so they get more errors.
        let effort = self.effort * (1024.0 / self.n as f64).powf(0.4).clamp(1.0, 2.5);
        let limit_db = self.limit().point_at(self.target_fer).unwrap_or(3.0);
        let (design, rate_matching) = (Design::Default, RateMatching::Auto);
        let plain = Recipe { crc: None, design, rate_matching, convolution: 0, list_size: 1 };
        let start = race.settle(plain, limit_db + 1.0, 10.0)?;
        let (mut entries, mut best) = (Vec::new(), None::<Entry>);
        let mut reached = start.map_or(limit_db, |start| start.ebn0_db);
        for list_size in self.lists() {
            race.progress.list_size = list_size;
            // A longer list closes part of the gap. Too much noise is the cheaper mistake.
            let first = reached - (0.4 * (reached - limit_db)).clamp(0.0, 0.7);
            let can_win = list_size == self.max_list || self.max_microseconds.is_some();
            let effort = effort * if can_win { 1.0 } else { 0.4 };
            let Some(entry) = race.run(self.field(list_size, limit_db), first, effort)? else {
                continue;
            };
            entries.push(entry);
            reached = entry.ebn0_db;
            if entry.fits && best.is_none_or(|best| reached < best.ebn0_db - WORTHWHILE_DB) {
                best = Some(entry);
            }
            if self.max_microseconds.is_some_and(|most| entry.microseconds > 1.5 * most) {
                break;
            }
        }
        let winner = best.filter(|_| !race.is_stopped).map(|Entry { recipe, ebn0_db, .. }| {
            race.progress =
                Progress { list_size: recipe.list_size, stage: "fresh noise", codes: 1, done: 0.0 };
            let stream = Stream { seed: self.seed, shard: Shard::WHOLE };
            race.measure(recipe, ebn0_db, FINAL_ERRORS * effort, stream, 0)
        });
        Ok(Ranking { entries, winner: winner.transpose()?.filter(|_| !race.is_stopped) })
    }

    /// The share of lost frames that may pass.
    fn allowed_share(&self) -> f64 {
        self.max_undetected.map_or(0.01, |most| most / self.target_fer)
    }

    /// A budget may end anywhere, so it gets finer steps.
    fn lists(&self) -> impl Iterator<Item = usize> {
        let sizes: &[usize] =
            if self.max_microseconds.is_some() { &[1, 8, 32, 128, 512] } else { &[1, 8, 32] };
        sizes.iter().copied().filter(|&size| size < self.max_list).chain([self.max_list])
    }

    fn check(&self) -> Result<()> {
        check_limit("n", self.n, LONGEST)?;
        Code::builder(self.n, self.k).build()?;
        for (name, value, range) in [
            ("max_list", Some(self.max_list as f64), 1.0..=MAX_LIST_SIZE as f64),
            ("target_fer", Some(self.target_fer), 1e-7..=0.2),
            ("max_microseconds", self.max_microseconds, 1e-3..=1e9),
            ("max_undetected", self.max_undetected, 1e-15..=1.0),
            ("effort", Some(self.effort), 0.01..=1000.0),
        ] {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                let reason = format!(
                    "is {value:?}, but must be from {:?} to {:?}",
                    range.start(),
                    range.end()
                );
                return Err(Error::invalid(name, reason.replace(".0,", ",").replace(".0 ", " ")));
            }
        }
        Ok(())
    }
}

/// About the share of lost frames in which one of the list's wrong paths passes the CRC.
fn passing_share(crc: Option<Crc>, list_size: usize) -> f64 {
    crc.map_or(1.0, |crc| -(-(list_size as f64) / 2f64.powi(crc.width() as i32)).exp_m1())
}
