//! Rows as CSV or JSON. Both have the same columns.

use anyhow::Result;
use serde_json::Value;

use super::{Row, grouped};

/// Counted from 0.
const STREAMS_COLUMN: usize = 27;
const PREDICTED_COLUMN: usize = 33;

pub fn to_csv(rows: &[Row]) -> Result<String> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let cell = |value: Value| match value {
        // An apostrophe keeps a spreadsheet from running the text as a formula.
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@', '\'']) => {
            format!("'{text}")
        }
        Value::String(text) => text,
        Value::Null => String::new(),
        other => other.to_string(),
    };
    for (index, row) in with_added(rows).enumerate() {
        if index == 0 {
            table.write_record(row.iter().map(|&(column, _)| cell(column.into())))?;
        }
        table.write_record(row.into_iter().map(|(_, value)| cell(value)))?;
    }
    Ok(String::from_utf8(table.into_inner()?)?)
}

/// An array with one object to a line.
pub fn to_json(rows: &[Row]) -> String {
    let member = |(key, value): (&str, Value)| format!("{}: {value}", Value::from(key));
    let object = |row: Vec<_>| row.into_iter().map(member).collect::<Vec<_>>().join(", ");
    format!("[\n  {{{}}}\n]\n", with_added(rows).map(object).collect::<Vec<_>>().join("},\n  {"))
}

/// Our columns of each row, and then all that the user has added to any.
fn with_added(rows: &[Row]) -> impl Iterator<Item = Vec<(&str, Value)>> {
    let headings = rows.iter().flat_map(|row| &row.added).map(|added| added.0.as_str());
    let headings: Vec<&str> = grouped(headings, |&heading| heading).iter().map(|x| x[0]).collect();
    rows.iter().map(move |row| {
        let cell = |heading| row.added.iter().find(|x| x.0 == heading).map_or("", |x| x.1.as_str());
        // A number stays one, unless that would change its spelling.
        let value = |text: &str| {
            let number = text.parse().ok().map(Value::Number);
            number.filter(|number| format!("{number}") == text).unwrap_or(text.into())
        };
        let added = headings.iter().map(|&heading| (heading, value(cell(heading))));
        columns(row).into_iter().chain(added).collect()
    })
}

pub(super) fn columns(row: &Row) -> Vec<(&'static str, Value)> {
    let (tally, bits) = (&row.tally, row.settings.bits());
    let (fer, ber) = (tally.fer(), tally.ber(bits));
    let rounded = |value: f64| format!("{value:.5e}").parse().unwrap_or(value).into();
    let measured = [
        ("point", row.point.into()),
        ("frames", tally.frames.into()),
        ("frame_errors", tally.frame_errors.into()),
        ("bit_errors", tally.bit_errors.into()),
        ("undetected_errors", tally.undetected_errors.into()),
        ("fer", rounded(fer.rate)),
        ("fer_low", rounded(fer.low)),
        ("fer_high", rounded(fer.high)),
        ("ber", rounded(ber.rate)),
        ("ber_low", rounded(ber.low)),
        ("ber_high", rounded(ber.high)),
        ("decoder_mbps", rounded(tally.decoder_mbps(bits))),
        ("decoder_seconds", rounded(tally.decoder_seconds)),
        ("bit_errors_squared", tally.bit_errors_squared.into()),
        ("label", row.label.as_str().into()),
    ];
    let streams = ("streams", row.streams.join(" ").into());
    let predicted = [
        ("predicted_fer", tally.predicted_fer().map_or(Value::Null, rounded)),
        ("predicted_frames", tally.predicted_frames.into()),
    ];
    // A column keeps its place for good, as scripts count them.
    let mut columns: Vec<_> = measured.into_iter().chain(row.settings.columns()).collect();
    columns.insert(STREAMS_COLUMN, streams);
    columns.splice(PREDICTED_COLUMN..PREDICTED_COLUMN, predicted);
    columns.extend([
        ("predicted_errors", tally.predicted_errors.into()),
        ("rounds", tally.rounds.into()),
        ("leaked_bits", tally.leaked_bits.into()),
        ("efficiency", row.efficiency().map_or(Value::Null, rounded)),
    ]);
    columns
}
