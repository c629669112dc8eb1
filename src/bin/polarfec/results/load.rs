//! Rows from our own files, or from any table with the columns `n`, `k`, `point`, `frames` and
//! `frame_errors`.

use anyhow::{Result, ensure};
use clap::ValueEnum;
use polarfec::simulator::{ChannelKind, Coding, Tally};

use super::{Row, Settings, name, store};
use crate::read::{Record, Source, records};

pub fn load(source: Source) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    records(source, false, &mut |record| {
        ["n", "k"].iter().try_for_each(|column| record.count(column).map(drop))?;
        let (mut row, place) = (counted(&record, settings(&record)?)?, &record.place);
        ensure!(counts_agree(&record, "fer"), "{place}: the errors do not give the stated FER");
        let ours = store::columns(&row);
        let is_added = |name: &str| !name.is_empty() && ours.iter().all(|our| our.0 != name);
        let added = record.columns().filter(|&(name, _)| is_added(name));
        row.added.extend(added.map(|(name, heading)| (heading.into(), record.text(name).into())));
        // These may be written back.
        let is_damaged = format!("{}{:?}", row.label, row.added).contains('\u{fffd}');
        ensure!(!is_damaged, "{place}: this is not UTF-8; save the file as that");
        rows.push(row);
        Ok(())
    })?;
    Ok(rows)
}

/// Whether the counts give the rate in `column`, if there is one. Errors may be those of bits.
pub(super) fn counts_agree(record: &Record, column: &str) -> bool {
    let (Ok(errors), Ok(frames)) = (record.count("frame_errors"), record.count("frames")) else {
        return true;
    };
    let counted = errors as f64 / frames.max(1) as f64;
    record.rate(column).map_or(true, |stated| stated == 0.0 || (counted / stated - 1.0).abs() < 0.1)
}

pub(super) fn point(record: &Record, settings: &Settings) -> Result<f64> {
    let (column, (low, high)) = (record.point_column(), settings.channel.range().into_inner());
    let point = Some(record.real(column)? + 0.0).filter(|point| (low..=high).contains(point));
    point.ok_or_else(|| record.error(column, &format!("from {low} to {high}")))
}

pub(super) fn counted(record: &Record, settings: Settings) -> Result<Row> {
    let point = point(record, &settings)?;
    let bits = if settings.k > 0 { settings.bits() as u64 } else { u64::MAX };
    let frames = record.count("frames")?;
    let frame_errors = within(record, "frame_errors", 0, frames)?;
    let optional =
        |column, most| if record.has(column) { within(record, column, 0, most) } else { Ok(0) };
    // Earlier releases also gave a figure where it is no prediction.
    let Settings { crc, modulation, input, .. } = &settings;
    let predicts = crc.is_empty() && modulation.is_empty() && input != "soft";
    let predicted_frames = optional("predicted_frames", frames)? * u64::from(predicts);
    let predicted_errors = match predicted_frames {
        0 => 0.0,
        _ if record.has("predicted_errors") => record.real("predicted_errors")?,
        frames => record.rate("predicted_fer")? * frames as f64,
    };
    let tally = Tally {
        frames,
        frame_errors,
        undetected_errors: optional("undetected_errors", frame_errors)?,
        bit_errors: optional("bit_errors", frame_errors.saturating_mul(bits))?,
        bit_errors_squared: optional("bit_errors_squared", u64::MAX)?,
        decoder_seconds: record.optional("decoder_seconds", Record::real)?.unwrap_or(0.0),
        predicted_frames,
        predicted_errors,
        paths: 0,
        rounds: optional("rounds", u64::MAX)?,
        leaked_bits: optional("leaked_bits", u64::MAX)?,
    };
    let streams = record.text("streams").split_whitespace().map(str::to_lowercase).collect();
    let (label, place) = (record.text("label").into(), record.place.clone());
    Ok(Row { settings, label, point, tally, streams, place, added: Vec::new() })
}

/// Without both `n` and `k`, they are 0.
pub(super) fn settings(record: &Record) -> Result<Settings> {
    let size = |record: &Record, column: &str| {
        within(record, column, 1, polarfec::MAX_LENGTH as u64).map(|size| size as usize)
    };
    let step =
        |record: &Record, column: &str| within(record, column, 0, polarfec::MAX_LENGTH as u64);
    let word = |column| record.text(column).to_lowercase().replace(char::is_whitespace, " ");
    let flag = |column| match word(column).as_str() {
        "" | "false" | "no" | "0" => Ok(false),
        "true" | "yes" | "1" => Ok(true),
        _ => Err(record.error(column, "true or false")),
    };
    let is_sized = record.has("n") && record.has("k");
    let n = if is_sized { size(record, "n")? } else { 0 };
    Ok(Settings {
        channel: record.optional("channel", choice)?.unwrap_or(ChannelKind::Awgn),
        coding: record.optional("coding", choice)?.unwrap_or(Coding::Channel),
        n,
        k: if is_sized { within(record, "k", 1, n as u64)? as usize } else { 0 },
        crc: word("crc"),
        design: word("design"),
        systematic: flag("systematic")?,
        bit_reversed: flag("bit_reversed")?,
        list_size: record.optional("list_size", size)?.unwrap_or(1),
        adaptive: flag("adaptive")?,
        arithmetic: word("arithmetic"),
        input: word("input"),
        rate_matching: word("rate_matching"),
        convolution: word("convolution"),
        modulation: word("modulation"),
        min_confidence: record.optional("min_confidence", Record::real)?.unwrap_or(0.0),
        min_evidence: record.optional("min_evidence", Record::real)?.unwrap_or(0.0),
        default_ladder: flag("default_ladder")?,
        esn0: flag("point_is_esn0")? || record.point_column() == "esn0",
        step: record.optional("step", step)?.unwrap_or(0) as usize,
    })
}

fn within(record: &Record, column: &str, least: u64, most: u64) -> Result<u64> {
    let count = Some(record.count(column)?).filter(|count| (least..=most).contains(count));
    count.ok_or_else(|| record.error(column, &format!("from {least} to {most}")))
}

fn choice<T: ValueEnum>(record: &Record, column: &str) -> Result<T> {
    T::from_str(record.text(column), true).map_err(|_| {
        let names: Vec<String> = T::value_variants().iter().cloned().map(name).collect();
        record.error(column, &format!("one of {}", names.join(", ")))
    })
}
