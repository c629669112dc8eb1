//! `polarfec merge`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use polarfec::simulator::Tally;

use super::Status;
use super::session::ResultFiles;
use crate::read::Source;
use crate::results::{self, Row};

#[derive(clap::Args)]
pub struct Merge {
    /// CSV or JSON files from `simulate` or `merge`
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    results: ResultFiles,
}

impl Merge {
    pub fn run(self) -> Result<Status> {
        self.results.check(&self.files.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        let files = self.files.iter().map(|path| results::load(Source::open(path)?));
        let files: Vec<Vec<Row>> = files.collect::<Result<_>>()?;
        check_settings(&files)?;
        let mut curves = Vec::new();
        for mut parts in by_curve(files.iter().flatten()) {
            parts.sort_by(|a, b| a.point.total_cmp(&b.point));
            let label = &parts[0].label;
            let points = parts.chunk_by(|a, b| a.point == b.point);
            curves.push(points.map(|parts| sum(parts, label)).collect::<Result<Vec<_>>>()?);
        }
        let merged = curves.concat();
        if let Some(path) = self.results.in_the_way().find(|path| !is_part_of(path, &merged)) {
            bail!("{} holds other rows; choose another name, or say --overwrite", path.display());
        }
        self.results.save(&merged)?;
        let mut table = self.results.table();
        for curve in &curves {
            table.heading(&curve[0])?;
            curve.iter().try_for_each(|row| table.row(row))?;
        }
        Ok(Status::Success)
    }
}

/// Whether replacing the file loses nothing, as when a merge is repeated with more shards.
fn is_part_of(path: &Path, merged: &[Row]) -> bool {
    let is_kept = |old: &Row| {
        merged.iter().any(|new| {
            new.is_like(old)
                && old.added.iter().all(|cell| cell.1.is_empty() || new.added.contains(cell))
                && new.tally.frames >= old.tally.frames
                && !old.streams.is_empty()
                && old.streams.iter().all(|stream| new.streams.binary_search(stream).is_ok())
        })
    };
    Source::open(path).and_then(results::load).is_ok_and(|rows| rows.iter().all(is_kept))
}

fn by_curve<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<Vec<&'a Row>> {
    results::grouped(rows, |&row| &row.settings)
}

/// A shard that was stopped early lacks some curves, so the fullest file sets the standard.
fn check_settings(files: &[Vec<Row>]) -> Result<()> {
    let fullest = files.iter().rev().max_by_key(|rows| by_curve(rows.iter()).len());
    files.iter().flatten().try_for_each(|row| row.belongs_to(fullest.map_or(&[], Vec::as_slice)))
}

/// Adds up the parts of one point.
fn sum(parts: &[&Row], label: &str) -> Result<Row> {
    let (mut tally, mut seen) = (Tally::default(), BTreeMap::new());
    for Row { place, streams, tally: part, .. } in parts {
        ensure!(!streams.is_empty(), "{place} has no `streams`, so it may be a repeat");
        for stream in streams {
            if let Some(other) = seen.insert(stream.clone(), place) {
                bail!("the shard {stream:?} is given twice: {other} and {place}");
            }
        }
        tally.add(part);
    }
    Ok(Row { tally, label: label.into(), streams: seen.into_keys().collect(), ..parts[0].clone() })
}
