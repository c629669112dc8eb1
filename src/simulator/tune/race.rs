//! Finds the best code for one list size. All run at the same noise until they have made a few
//! errors, which costs the hopeless ones next to nothing. The better ones go on to a longer round,
//! at the noise where the leader meets the target.

use super::{Entry, Progress, Recipe, Tuning};
use crate::Result;
use crate::simulator::{Channel, Experiment, Goal, Limit, ReceiverOptions, Shard, Stream, Tally};

/// The errors that each code may make in a round, and how many codes go on.
const ROUNDS: [(f64, usize); 3] = [(6.0, 16), (20.0, 5), (60.0, 1)];
/// A code stops early where it needs more paths than this for a frame of 1024 bits, on average.
const PATHS_A_FRAME: f64 = 12.0;
/// A measurement within this factor of the target needs no further step towards it.
const NEAR: f64 = 1.7;
const MOST_STEPS: usize = 16;

pub(super) struct Race<'a> {
    tuning: &'a Tuning,
    limit: Limit,
    /// What it takes to lose a tenth as many frames.
    db_per_decade: f64,
    /// Counts the sets of noise that have been used.
    heats: u64,
    pub progress: Progress,
    report: &'a mut (dyn FnMut(&Progress) -> bool + Send),
    pub is_stopped: bool,
}

impl<'a> Race<'a> {
    pub fn new(tuning: &'a Tuning, report: &'a mut (dyn FnMut(&Progress) -> bool + Send)) -> Self {
        let (limit, target) = (tuning.limit(), tuning.target_fer);
        let decade = limit.point_at(target / 10.0).zip(limit.point_at(target));
        // Real codes fall less steeply than the limit.
        let db_per_decade = decade.map_or(1.0, |(low, high)| (1.1 * (low - high)).clamp(0.02, 1.5));
        let progress = Progress { stage: "starting", list_size: 1, codes: 1, done: 0.0 };
        Self { tuning, limit, db_per_decade, heats: 0, progress, report, is_stopped: false }
    }

    /// The winner of `field`, from a first round at `ebn0_db`.
    pub fn run(
        &mut self,
        mut field: Vec<Recipe>,
        mut ebn0_db: f64,
        effort: f64,
    ) -> Result<Option<Entry>> {
        for (stage, (errors, survivors)) in
            ["first round", "second round", "third round"].into_iter().zip(ROUNDS)
        {
            if field.len() <= 1 {
                break;
            }
            (self.progress.stage, self.progress.codes) = (stage, field.len());
            let (stream, mut entries) = (self.new_noise(), Vec::new());
            for (index, &recipe) in field.iter().enumerate() {
                entries.push(self.measure(recipe, ebn0_db, errors * effort, stream, index)?);
                if self.is_stopped {
                    return Ok(None);
                }
            }
            // One more error than was seen favours the code that has shown more frames.
            let rate = |x: &Entry| (x.tally.frame_errors + 1) as f64 / x.tally.frames as f64;
            entries.sort_by(|a, b| b.fits.cmp(&a.fits).then(rate(a).total_cmp(&rate(b))));
            let leader = entries[0];
            let hopeful = entries.iter().filter(|x| x.tally.fer().low <= leader.tally.fer().high);
            field = hopeful.take(survivors).map(|entry| entry.recipe).collect();
            ebn0_db = leader.ebn0_db;
        }
        let Some(&winner) = field.first() else { return Ok(None) };
        self.settle(winner, ebn0_db, ROUNDS[2].0 * effort)
    }

    /// Steps towards the noise at which a code meets the target.
    pub fn settle(
        &mut self,
        recipe: Recipe,
        mut ebn0_db: f64,
        errors: f64,
    ) -> Result<Option<Entry>> {
        (self.progress.stage, self.progress.codes) = ("finding the Eb/N0", 1);
        let mut last = None;
        for _ in 0..MOST_STEPS {
            let stream = self.new_noise();
            let entry = self.measure(recipe, ebn0_db, errors, stream, 0)?;
            (ebn0_db, last) = (entry.ebn0_db, Some(entry));
            let is_near =
                (1.0 / NEAR..NEAR).contains(&(entry.tally.fer().rate / self.tuning.target_fer));
            if is_near || self.is_stopped {
                break;
            }
        }
        Ok(last.filter(|_| !self.is_stopped))
    }

    /// No shard of a simulation has these.
    fn new_noise(&mut self) -> Stream {
        self.heats += 1;
        Stream { seed: self.tuning.seed, shard: Shard { index: self.heats, count: 0 } }
    }

    /// `index` is the code's place in the field.
    pub fn measure(
        &mut self,
        recipe: Recipe,
        ebn0_db: f64,
        errors: f64,
        stream: Stream,
        index: usize,
    ) -> Result<Entry> {
        let Tuning { n, k, target_fer, input, .. } = *self.tuning;
        let point = (ebn0_db.clamp(-10.0, 30.0) * 100.0).round() / 100.0 + 0.0;
        let (list_size, adaptive) = (recipe.list_size, recipe.list_size > 1);
        let experiment = Experiment {
            receiver: ReceiverOptions {
                list_size: Some(list_size),
                adaptive,
                input,
                ..ReceiverOptions::default()
            },
            stream,
            predicts: false,
            batches: false,
            ..Experiment::new(&recipe.code(n, k)?, Channel::awgn(point))
        };
        // Work is counted and not timed, so that the result depends on the seed alone.
        let errors = errors.ceil();
        let paths_a_frame = PATHS_A_FRAME * (1024.0 / n as f64).sqrt().max(1.0);
        let paths = errors * (paths_a_frame / target_fer).max(4.0 * list_size as f64);
        let goal = Goal {
            errors: errors as u64,
            frames: (1.5 * errors / target_fer) as u64,
            paths: paths as u64,
        };
        let mut report = |tally: &Tally| {
            self.progress.done =
                (index as f64 + goal.progress(tally).min(1.0)) / self.progress.codes as f64;
            self.is_stopped |= !(self.report)(&self.progress);
            !self.is_stopped
        };
        let tally = experiment.run(Tally::default(), goal, &mut report)?;
        report(&tally);
        Ok(self.entry(recipe, point, tally))
    }

    fn entry(&self, recipe: Recipe, point: f64, tally: Tally) -> Entry {
        let Tuning { target_fer, max_microseconds, .. } = *self.tuning;
        let errors = (tally.frame_errors as f64).max(0.5);
        let ebn0_db =
            point + self.db_per_decade * (errors / tally.frames as f64 / target_fer).log10();
        // One in a few dozen errors may pass by chance, so the count speaks only where it is sure.
        let passed =
            Tally { frames: tally.frame_errors, frame_errors: tally.undetected_errors, ..tally };
        let share = passed.fer().low.max(super::passing_share(recipe.crc, recipe.list_size));
        let undetected = target_fer * share;
        let microseconds = 1e6 * tally.decoder_seconds / tally.frames as f64;
        let fits = max_microseconds.is_none_or(|most| microseconds <= most)
            && share <= self.tuning.allowed_share();
        let gap_db = self.limit.point_at(target_fer).map(|limit| ebn0_db - limit);
        Entry { recipe, point, tally, ebn0_db, gap_db, microseconds, undetected, fits }
    }
}
