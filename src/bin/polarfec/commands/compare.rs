//! `polarfec compare`.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use polarfec::simulator::{
    Channel, Decoding, Experiment, Goal, ReceiverOptions, Shard, Stream, Tally,
};
use polarfec::{Arithmetic, Input};

use super::Status;
use super::running::is_interrupted;
use super::session::{Session, SessionFlags, empty_row};
use crate::flags::{CodeFlags, octal, one_of, positive_count};
use crate::read::Source;
use crate::results::{self, Row, name};

/// Two rates differ if they are this many standard deviations apart. Chance alone makes an equal
/// rate look worse once in 740 rows.
const DEVIATIONS: f64 = 3.0;

#[derive(clap::Args)]
pub struct Compare {
    /// CSV with the columns channel, n, k, crc, design, list_size, point, frames and frame_errors
    table: PathBuf,
    /// Leave out the rows with a lower rate than this
    #[arg(long, value_name = "RATE", default_value = "1e-5")]
    min_fer: f64,
    #[arg(long, default_value = "llr", help = one_of("What soft values mean", Input::NAMES))]
    input: Input,
    /// End a row at this many frame errors, or where the table's rate would give twice as many
    #[arg(long, default_value = "500", help_heading = "Run", value_parser = positive_count)]
    errors: u64,
    /// Wait for more errors where the table's rate gives more in this many frames
    #[arg(long, default_value = "30000", help_heading = "Run", value_parser = positive_count)]
    min_frames: u64,
    #[command(flatten)]
    session: SessionFlags,
}

impl Compare {
    pub fn run(self) -> Result<Status> {
        let mut published = results::load(Source::open(&self.table)?)?;
        published.retain(|row| row.tally.frame_errors > 0 && row.tally.fer().rate >= self.min_fer);
        let experiments =
            published.iter().map(|row| self.experiment(row).context(row.place.clone()));
        let experiments: Vec<_> = experiments.collect::<Result<_>>()?;
        anyhow::ensure!(!experiments.is_empty(), "--min-fer leaves no row to compare");

        let mut session = Session::start(&self.session, &[&self.table])?;
        session
            .table
            .line(&format!("{:<38}  point published         θ   min-sum  θ is", "code"))?;
        let mut status = Status::Success;
        for (row, (code, mut experiment)) in published.iter().zip(experiments) {
            let rate = row.tally.fer().rate;
            let errors = self.errors.max((self.min_frames as f64 * rate) as u64);
            let goal =
                Goal { errors, frames: (2.0 * errors as f64 / rate) as u64, ..Goal::ENDLESS };
            let mut measure = |arithmetic| {
                experiment.receiver.arithmetic = Decoding::Soft(arithmetic);
                let esn0 = row.settings.esn0.then_some(row.point);
                let fresh = empty_row(&code, &experiment, &row.settings.modulation, esn0)?;
                session.measure(&experiment, fresh, goal, f64::INFINITY).map(|row| row.tally)
            };
            let (theta, min_sum) = (measure(Arithmetic::Theta)?, measure(Arithmetic::MinSum)?);
            if is_interrupted() {
                break;
            }
            let verdict = match deviations_above(&theta, &row.tally) {
                z if z > DEVIATIONS => {
                    status = Status::Failures;
                    "WORSE"
                }
                z if z < -DEVIATIONS => "better",
                _ => "level",
            };
            session.table.line(&format!(
                "{:<38} {:>6} {rate:>9.2e} {:>9.2e} {:>9.2e}  {verdict}",
                format!("{} {}", name(row.settings.channel), row.settings.summary()),
                row.point,
                theta.fer().rate,
                min_sum.fer().rate
            ))?;
        }
        session.finish(status)
    }

    /// The code is designed anew at each point, and a list with a CRC is adaptive.
    fn experiment(&self, Row { settings, point, .. }: &Row) -> Result<(CodeFlags, Experiment)> {
        let modulation = given(&settings.modulation).map(str::parse).transpose()?;
        let design = given(settings.design.trim_end_matches(" for symbols")).unwrap_or("default");
        let convolution = given(&settings.convolution).map_or(Ok(0), octal);
        let flags = CodeFlags {
            n: Some(settings.n),
            k: Some(settings.k),
            crc: given(&settings.crc).map(String::from),
            design: design.parse()?,
            systematic: settings.systematic,
            convolution: convolution.map_err(|fault| anyhow!("convolution: {fault}"))?,
            rate_matching: given(&settings.rate_matching).unwrap_or("auto").parse()?,
            symbols: modulation.clone(),
            ..CodeFlags::default()
        };
        let (list_size, input) = (Some(settings.list_size), self.input);
        let adaptive = settings.list_size > 1 && flags.crc.is_some();
        let receiver = ReceiverOptions { list_size, adaptive, input, ..ReceiverOptions::default() };
        polarfec::DecoderBuilder::check_size(settings.n, settings.list_size)?;
        let channel = Channel { kind: settings.channel, point: point - settings.shift() };
        let (usual, coding) =
            (Experiment::new(&flags.build(Some(channel))?, channel), settings.coding);
        let stream = Stream { seed: self.session.run.seed, shard: Shard::WHOLE };
        let experiment =
            Experiment { receiver, coding, stream, modulation, predicts: false, ..usual };
        experiment.check()?;
        Ok((flags, experiment))
    }
}

fn given(cell: &str) -> Option<&str> {
    Some(cell).filter(|cell| !cell.is_empty())
}

/// The test for two proportions.
fn deviations_above(ours: &Tally, theirs: &Tally) -> f64 {
    let mut both = *ours;
    both.add(theirs);
    let pooled = both.fer().rate;
    let variance =
        pooled * (1.0 - pooled) * (1.0 / ours.frames as f64 + 1.0 / theirs.frames as f64);
    (ours.fer().rate - theirs.fer().rate) / variance.sqrt()
}
