//! `polarfec simulate`.

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use polarfec::simulator::{Channel, ChannelKind, Coding, Experiment, Goal, Shard, Stream};
use polarfec::{Input, Modulation};

use super::Status;
use super::running::is_interrupted;
use super::session::{Session, SessionFlags, empty_row};
use crate::flags::{ChannelFlags, CodeFlags, DecoderFlags, in_flags, positive_count, seconds};
use crate::results::{self, Row};

const USUAL_GOAL: Goal = Goal { errors: 100, frames: 10_000_000, ..Goal::ENDLESS };
/// In rounds hardly a frame is lost, and the leak varies little.
const USUAL_KEYS: u64 = 100;

#[derive(clap::Args)]
pub struct Simulate {
    #[command(flatten)]
    code: CodeFlags,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    channel: ChannelFlags,
    /// Send symbols, to a receiver that is told neither their gain nor the noise
    #[arg(long, value_parser = PossibleValuesParser::new(Modulation::NAMES), conflicts_with = "input", help_heading = "Channel")]
    modulation: Option<String>,
    /// What the code is used for
    #[arg(long, default_value = "channel")]
    coding: Coding,
    /// With --coding source, disclose this many bits more until a frame passes, and report the leak.
    /// A point then ends at 100 frames by default
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(1..=polarfec::MAX_LENGTH as i64))]
    step: Option<u32>,
    /// End a point at this many frame errors [default: 100, in at most 1e7 frames]
    #[arg(long, help_heading = "Run", value_parser = positive_count)]
    errors: Option<u64>,
    /// End a point at this many frames
    #[arg(long, help_heading = "Run", value_parser = positive_count)]
    frames: Option<u64>,
    /// End a point after this many seconds, or after a time such as 5m or 2h
    #[arg(long, visible_alias = "time", help_heading = "Run", value_parser = seconds)]
    seconds: Option<f64>,
    /// Do part I of N of the errors and frames, on noise of its own; `merge` adds the parts up
    #[arg(long, value_name = "I/N", help_heading = "Run")]
    shard: Option<Shard>,
    #[command(flatten)]
    session: SessionFlags,
    /// The curve's name in files and plots
    #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    label: String,
}

impl Simulate {
    pub fn run(mut self) -> Result<Status> {
        let points = self.channel.channels(ChannelKind::Awgn)?;
        ensure!(!points.is_empty(), "give the points to simulate: --ebn0, --esn0 or --p");
        let mut session = Session::start(&self.session, self.code.frozen.as_deref().as_slice())?;
        let symbols = self.modulation.as_deref().unwrap_or_default();
        let modulation = self.modulation.as_deref().map(str::parse::<Modulation>).transpose()?;
        // Earlier releases designed for BPSK, and gave a CRC a list of 8. Their files carry on so.
        let earlier = session.rows.first().map(|row| &row.settings);
        let is_for_bpsk = earlier.is_some_and(|old| !old.design.contains(" for "));
        self.code.symbols = modulation.clone().filter(|_| !is_for_bpsk);
        let had_8 = earlier.is_some_and(|old| old.list_size == 8 && !old.crc.is_empty());
        self.decoder.list.extend((had_8 && self.decoder.list.is_empty()).then_some(8));
        self.code.discloses = self.step.is_some();
        let receivers = self.decoder.each(&self.code, Input::Llr)?;
        let is_one = receivers.len() == 1 || self.label.is_empty();
        ensure!(is_one, "--label names one curve, but --list and --arithmetic make several");

        // The simulator takes Eb/N0.
        let ((n, k), is_esn0) = (self.code.size()?, self.channel.esn0.is_some());
        let shift = results::symbol_db((n, k), symbols).filter(|_| is_esn0).unwrap_or(0.0);
        let channel = |typed: Channel| Channel { point: typed.point - shift, ..typed };
        let row = |experiment: &Experiment, typed: Channel| {
            let row = empty_row(&self.code, experiment, symbols, is_esn0.then_some(typed.point))?;
            anyhow::Ok(Row { label: self.label.trim().into(), ..row })
        };
        let first = channel(points[0]);
        let mut common = Experiment::new(&self.code.build(Some(first))?, first);
        // A point that no design fits must not show only after hours on the others.
        for on in points.iter().copied().map(channel) {
            self.code.design(Some(on))?.order(2, 1, 1).map_err(in_flags)?;
            let is_designed = self.code.design.needs_point() && on.kind == ChannelKind::Awgn;
            if let Some(dense) =
                modulation.as_ref().filter(|x| is_designed && x.bits_per_symbol() > 2)
            {
                let point = on.as_bpsk(dense, k as f64 / n as f64);
                say!("note: for an Eb/N0 of {:.2} dB, the --design-point is {point}", on.point);
            }
        }
        let (seed, shard) = (self.session.run.seed, self.shard.unwrap_or(Shard::WHOLE));
        (common.coding, common.stream, common.modulation) =
            (self.coding, Stream { seed, shard }, modulation);
        common.step = self.step.unwrap_or(0) as usize;
        let curve = |receiver| Experiment { receiver, ..common.clone() };
        let curves: Vec<_> = receivers.into_iter().map(curve).collect();
        curves.iter().try_for_each(Experiment::check).map_err(in_flags)?;
        let fresh = curves.iter().map(|x| row(x, points[0])).collect::<Result<Vec<_>>>()?;
        session.rows.iter().try_for_each(|old| old.belongs_to(&fresh)).context("--resume")?;

        let (goal, seconds) = (self.goal(shard), self.seconds.unwrap_or(f64::INFINITY));
        for (mut experiment, fresh) in
            curves.into_iter().zip(fresh).take_while(|_| !is_interrupted())
        {
            session.table.heading(&fresh)?;
            for (index, &point) in points.iter().enumerate().take_while(|_| !is_interrupted()) {
                experiment.channel = channel(point);
                if index > 0 && self.code.follows_the_channel() {
                    experiment.code = self.code.build(Some(experiment.channel))?;
                }
                let row = session.measure(&experiment, row(&experiment, point)?, goal, seconds)?;
                session.table.row(&row)?;
            }
        }
        session.finish(Status::Success)
    }

    fn goal(&self, shard: Shard) -> Goal {
        let (errors, frames) = match (self.errors, self.frames, self.seconds) {
            (errors, None, None) if self.step.is_some() => (errors, Some(USUAL_KEYS)),
            (None, None, None) => (Some(USUAL_GOAL.errors), Some(USUAL_GOAL.frames)),
            (errors, frames, _) => (errors, frames),
        };
        let share = |total: Option<u64>| total.map_or(u64::MAX, |total| shard.share(total));
        Goal { errors: share(errors), frames: share(frames), ..Goal::ENDLESS }
    }
}
