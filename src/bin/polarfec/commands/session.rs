//! A run of many points that can be stopped at any moment and resumed: what `simulate` and
//! `compare` share.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use polarfec::simulator::{Experiment, Goal, Receiver, Tally};

use super::Status;
use super::running::{RunFlags, is_interrupted};
use super::table::Table;
use crate::flags::CodeFlags;
use crate::picture::{self, CurveOptions};
use crate::read::Source;
use crate::results::{self, Row, Settings};
use crate::write;

/// The most work that a kill without warning can cost.
const SAVE_EVERY: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(next_help_heading = "Results")]
pub struct ResultFiles {
    /// Write the results as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the results as JSON; - is standard output
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    json: Option<PathBuf>,
    /// Draw the frame error rates
    #[arg(long, value_name = "FILE.svg", value_parser = super::plot::svg_path)]
    plot: Option<PathBuf>,
    #[arg(from_global)]
    overwrite: bool,
}

impl ResultFiles {
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        let files = [("--csv", &self.csv), ("--json", &self.json), ("--plot", &self.plot)];
        // The tables may be added to, so the caller looks at what is `in_the_way`.
        let may_go = |path: &Path| self.overwrite || self.plot.as_deref() != Some(path);
        write::check_outputs(&files.map(|(flag, path)| (flag, path.as_deref())), inputs, may_go)
    }

    pub fn table(&self) -> Table {
        let files = [&self.csv, &self.json, &self.plot];
        Table::new(files.into_iter().flatten().any(|path| !write::is_file(path)))
    }

    /// Writes everything that was asked for.
    pub fn save(&self, rows: &[Row]) -> Result<()> {
        self.save_tables(rows, |_| true)?;
        let rates: Vec<_> = rows.iter().filter_map(|row| row.rate(false)).collect();
        match &self.plot {
            Some(path) if !rates.is_empty() => {
                write::save(path, &picture::curves(&rates, &CurveOptions::default())?)
            }
            _ => Ok(()),
        }
    }

    fn save_tables(&self, rows: &[Row], wanted: impl Fn(&Path) -> bool) -> Result<()> {
        if let Some(path) = self.csv.as_deref().filter(|path| wanted(path)) {
            write::save(path, &results::to_csv(rows)?)?;
        }
        if let Some(path) = self.json.as_deref().filter(|path| wanted(path)) {
            write::save(path, &results::to_json(rows))?;
        }
        Ok(())
    }

    /// The tables whose content would be lost, unless the user has allowed that.
    pub fn in_the_way(&self) -> impl Iterator<Item = &PathBuf> {
        self.earlier().filter(|_| !self.overwrite)
    }

    /// The tables that already hold something.
    fn earlier(&self) -> impl Iterator<Item = &PathBuf> {
        self.csv.iter().chain(&self.json).filter(|path| write::is_filled(path))
    }
}

#[derive(clap::Args)]
pub struct SessionFlags {
    #[command(flatten)]
    pub run: RunFlags,
    #[command(flatten)]
    files: ResultFiles,
    /// Carry on from what --csv or --json already holds
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
}

pub struct Session<'a> {
    flags: &'a SessionFlags,
    pub table: Table,
    pub rows: Vec<Row>,
}

impl<'a> Session<'a> {
    pub fn start(flags: &'a SessionFlags, inputs: &[&Path]) -> Result<Self> {
        let files = &flags.files;
        files.check(inputs)?;
        let has_table = files.csv.is_some() || files.json.is_some();
        ensure!(!flags.resume || has_table, "--resume needs the --csv or --json file to resume");
        let mut rows: Vec<Row> = Vec::new();
        for path in files.in_the_way() {
            let name = path.display();
            ensure!(flags.resume, "{name} exists; carry on with --resume, or say --overwrite");
            // Of one point in both files, the longer run is kept.
            for row in results::load(Source::open(path)?).context("--resume")? {
                match rows.iter_mut().find(|x| x.is_like(&row) && x.streams == row.streams) {
                    Some(twin) => {
                        twin.tally = std::cmp::max_by_key(twin.tally, row.tally, |x| x.frames);
                        twin.added.retain(|(_, cell)| !cell.is_empty());
                        twin.added.extend(row.added);
                    }
                    None => rows.push(row),
                }
            }
        }
        flags.run.start()?;
        Ok(Self { flags, table: files.table(), rows })
    }

    /// Runs one point, from where the file left it, until the goal or the time is reached.
    pub fn measure(
        &mut self,
        experiment: &Experiment,
        fresh: Row,
        goal: Goal,
        seconds: f64,
    ) -> Result<Row> {
        let index = self.place_of(fresh)?;
        let (files, start) = (&self.flags.files, Instant::now());
        let (mut saved_at, mut saved) = (start, Ok(()));
        let tally = experiment.run(self.rows[index].tally, goal, |tally| {
            self.rows[index].tally = *tally;
            let time = start.elapsed().as_secs_f64() / seconds;
            self.table.progress(&self.rows[index], time.max(goal.progress(tally)));
            if saved_at.elapsed() >= SAVE_EVERY {
                saved = files.save_tables(&self.rows, write::is_file);
                saved_at = Instant::now();
            }
            time < 1.0 && saved.is_ok() && !is_interrupted()
        })?;
        saved?;
        self.rows[index].tally = tally;
        files.save_tables(&self.rows, write::is_file)?;
        Ok(self.rows[index].clone())
    }

    fn place_of(&mut self, fresh: Row) -> Result<usize> {
        if let Some(Row { place, streams, .. }) =
            self.rows.iter().find(|x| x.streams != fresh.streams)
        {
            let (old, new) = (streams.join(" "), &fresh.streams[0]);
            bail!("--resume: {place} comes from {old:?}, but --seed and --shard give {new:?}");
        }
        if !fresh.label.is_empty() {
            self.rows.iter_mut().for_each(|row| row.label.clone_from(&fresh.label));
        }
        let alike = |row: &&Row| row.settings == fresh.settings;
        let label = self.rows.iter().find(alike).map_or(&fresh.label, |row| &row.label).clone();
        let found = self.rows.iter().position(|row| row.is_like(&fresh));
        Ok(found.unwrap_or_else(|| {
            self.rows.push(Row { label, ..fresh });
            self.rows.len() - 1
        }))
    }

    /// Saves all results, and returns `status` unless the run was interrupted.
    pub fn finish(self, status: Status) -> Result<Status> {
        if !self.rows.is_empty() {
            self.flags.files.save(&self.rows)?;
        }
        if !is_interrupted() {
            return Ok(status);
        }
        if let Some(path) = self.flags.files.earlier().next() {
            say!("interrupted; add --resume to carry on from {}", path.display());
        }
        Ok(Status::Interrupted)
    }
}

/// The row of an experiment that has not started, at an Eb/N0 or else at `esn0`.
pub fn empty_row(
    flags: &CodeFlags,
    experiment: &Experiment,
    modulation: &str,
    esn0: Option<f64>,
) -> Result<Row> {
    let Experiment { code, receiver, coding, channel, stream, .. } = experiment;
    let (list_size, adaptive) = match receiver.list_size {
        Some(size) => (size, receiver.adaptive),
        None => {
            let decoder = Receiver::new(code, *receiver)?.decoder;
            (decoder.list_size(), decoder.is_adaptive())
        }
    };
    let settings = Settings {
        channel: channel.kind,
        coding: *coding,
        n: code.n(),
        k: code.k(),
        crc: code.crc().map(|crc| crc.to_string()).unwrap_or_default(),
        design: flags.design_name(code, Some(*channel)),
        systematic: flags.systematic,
        bit_reversed: flags.bit_reversed,
        list_size,
        adaptive,
        arithmetic: receiver.arithmetic.to_string(),
        input: if modulation.is_empty() { receiver.input.name() } else { "symbols" }.into(),
        rate_matching: code.rate_matching().map_or("", |way| way.name()).into(),
        convolution: format!("{:o}", flags.convolution).trim_start_matches('0').into(),
        modulation: modulation.into(),
        min_confidence: receiver.min_confidence,
        min_evidence: receiver.min_evidence,
        default_ladder: adaptive && receiver.list_size.is_none(),
        esn0: esn0.is_some(),
        step: experiment.step,
    };
    let (point, streams) = (esn0.unwrap_or(channel.point), vec![stream.to_string()]);
    let (label, tally, place) = (String::new(), Tally::default(), "this run".into());
    Ok(Row { settings, label, point, tally, streams, place, added: Vec::new() })
}
