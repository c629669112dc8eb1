//! Error rates to draw: ours, another simulator's, or those of a table that someone typed.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use anyhow::{Result, ensure};
use polarfec::simulator::Estimate;

use super::{Row, Settings, load};
use crate::read::{Record, Source, records};

/// A picture can tell no more apart.
const MOST_CURVES_IN_A_ROW: usize = 16;
const FRAME_RATES: [&str; 6] =
    ["fer", "bler", "wer", "per", "frame_error_rate", "block_error_rate"];
const BIT_RATES: [&str; 2] = ["ber", "bit_error_rate"];
/// A column with one of these words tells something of a rate, and is none.
const SPREADS: &str = "low high lower upper lo hi predicted std stdev stddev stderr sd se sem sigma \
    dev deviation var variance ci interval confidence margin uncertainty err bar bars ±";

/// One point of a curve.
pub struct Rate {
    /// `n` and `k` are 0 if the file does not give them.
    pub settings: Settings,
    pub label: String,
    pub point: f64,
    /// With no counts, the interval is the rate alone.
    pub estimate: Estimate,
}

impl Row {
    /// Its frame or bit error rate, once it has frames.
    pub fn rate(&self, ber: bool) -> Option<Rate> {
        let estimate = if ber { self.tally.ber(self.settings.bits()) } else { self.tally.fer() };
        let (settings, label) = (self.settings.clone(), self.label.clone());
        (self.tally.frames > 0).then_some(Rate { settings, label, point: self.point, estimate })
    }
}

/// A file's frame or bit error rates. `label` replaces the file's own.
pub fn load_rates(source: Source, ber: bool, label: Option<&str>) -> Result<Vec<Rate>> {
    let file = source.name.clone();
    let stem = Path::new(&file).file_stem().unwrap_or_default().to_string_lossy();
    let (mut rates, mut seen, mut zeros) = (Vec::new(), HashSet::new(), 0);
    records(source, true, &mut |record| {
        let settings = load::settings(&record)?;
        let has_counts = record.has("frames") && record.has("frame_errors");
        let has_bit_counts = record.has("bit_errors") && settings.k > 0;
        let name = label.or(Some(record.text("label")).filter(|own| !own.is_empty()));
        let (name, place) = (name.map(String::from), &record.place);
        let unnamed = after_the_file(&stem, &record, &settings);
        if has_counts && (has_bit_counts || !ber) && are_frame_errors(&record)? {
            // A curve of a known size is named after its settings.
            let label = name.or((settings.k == 0).then_some(unnamed)).unwrap_or_default();
            rates.extend(Row { label, ..load::counted(&record, settings)? }.rate(ber));
            return Ok(());
        }
        let (name, point) = (name.unwrap_or(unnamed), load::point(&record, &settings)?);
        for (heading, rate) in typed_rates(&record, ber)? {
            let label = heading.map_or(name.clone(), |heading| format!("{name}, {heading}"));
            let key = format!("{point} {:?} {} {label}", settings.channel, settings.design);
            ensure!(
                seen.insert(key),
                "{place}: the point {point} is there twice; add a column \"label\""
            );
            let (settings, estimate) = (settings.clone(), Estimate { rate, low: rate, high: rate });
            zeros += usize::from(rate == 0.0);
            rates.extend((rate > 0.0).then_some(Rate { settings, label, point, estimate }));
        }
        Ok(())
    })?;
    if rates.iter().any(|rate| rate.label.contains('\u{fffd}')) {
        say!("note: {file} is not UTF-8, so a label has lost letters; save it as that");
    }
    let mut points = BTreeMap::new();
    rates.iter().for_each(|rate| *points.entry(&rate.label).or_insert(0) += 1);
    if let Some((label, _)) = points.iter().find(|x| *x.1 == 1 && points.len() < rates.len()) {
        say!("note: {file}: only one point has the label {label:?}, so it is a curve of its own");
    }
    if zeros > 0 {
        say!("note: {file}: a rate of 0 with no count of frames cannot be drawn; left out {zeros}");
    }
    Ok(rates)
}

fn after_the_file(stem: &str, record: &Record, settings: &Settings) -> String {
    let Settings { n, k, list_size, .. } = settings;
    let size = if *k > 0 { format!(" ({n}, {k})") } else { String::new() };
    let list = if record.has("list_size") { format!(", list {list_size}") } else { String::new() };
    format!("{stem}{size}{list}")
}

/// A rate that the file states counts for more than errors that may be those of bits.
fn are_frame_errors(record: &Record) -> Result<bool> {
    let (stated, place) = (rate_columns(record, false), &record.place);
    let is_vague =
        record.columns().any(|x| x.0 == "frame_errors" && x.1.eq_ignore_ascii_case("errors"));
    let is_clear = !is_vague || !stated.is_empty() || rate_columns(record, true).is_empty();
    ensure!(is_clear, "{place}: \"errors\" may count frames or bits; call it frame_errors");
    let agree = stated.iter().all(|x| load::counts_agree(record, x.0));
    if !agree {
        say!("note: {place}: the errors do not give the stated rate, so that was drawn");
    }
    Ok(agree && stated.len() < 2)
}

/// The name and the heading of each column of rates.
fn rate_columns(record: &Record, ber: bool) -> Vec<(&str, &str)> {
    let kinds = if ber { &BIT_RATES[..] } else { &FRAME_RATES };
    let is_rate = |name: &str| {
        let name = name.replace('±', "_±_");
        let words = format!("_{}_", name.replace(|c: char| !c.is_alphanumeric() && c != '±', "_"));
        let has = |word: &str| words.contains(&format!("_{word}_"));
        // "Per" is also a word, and "min" a part of min-sum.
        let is_named = |&kind: &&str| has(kind) && (kind != "per" || words.starts_with("_per_"));
        let is_extreme =
            ["min", "max", "error"].iter().any(|x| words.trim_end_matches('_').ends_with(x));
        kinds.iter().any(is_named) && !SPREADS.split(' ').any(has) && !is_extreme
    };
    record.columns().filter(|(name, _)| is_rate(name)).collect()
}

/// The rates in a row, each with its heading if there are several, as in `FER SC` and `FER L=8`.
fn typed_rates(record: &Record, ber: bool) -> Result<Vec<(Option<&str>, f64)>> {
    let (columns, place, most) = (rate_columns(record, ber), &record.place, MOST_CURVES_IN_A_ROW);
    let wanted = match ber {
        true => "\"BER\", nor \"bit_errors\" with n and k",
        false => "\"FER\" or \"BLER\", nor \"frames\" with \"frame_errors\"; for bits, say --ber",
    };
    ensure!(!columns.is_empty(), "{place}: there is no column {wanted}");
    ensure!(columns.len() <= most, "{place}: the limit is {most} rates a row");
    let filled = columns.iter().filter(|(name, _)| !matches!(record.text(name), "" | "-" | "–"));
    let rate =
        |&(name, heading)| Ok((Some(heading).filter(|_| columns.len() > 1), record.rate(name)?));
    filled.map(rate).collect()
}
