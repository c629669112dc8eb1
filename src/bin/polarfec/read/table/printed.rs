//! What `simulate` and `merge` print: for each curve a line of settings, a header, and its rows.

use anyhow::{Result, ensure};

use super::columns::shortened;
use super::{Record, Sink};

pub fn is_ours(text: &str) -> bool {
    text.lines().take(1000).any(|line| settings(line).is_some())
}

/// From `# (128, 64), QPSK, SC, θ; design default; channel coding on awgn`.
fn settings(line: &str) -> Option<Vec<(&'static str, &str)>> {
    let (label, rest) = line.trim().strip_prefix("# ")?.split_once("; design ")?;
    let (design, channel) = (rest.split_once("; ")?.0, rest.split_once(" coding on ")?.1);
    let (n, k) = label.split_once('(')?.1.split_once(')')?.0.split_once(", ")?;
    let symbols = label.split(", ").find(|x| x.contains("PSK") || x.contains("QAM")).unwrap_or("");
    let columns = ["label", "design", "n", "k", "channel", "modulation"].into_iter();
    Some(columns.zip([label, design, n, k, channel, symbols].map(shortened)).collect())
}

pub fn read(name: &str, text: &str, sink: Sink) -> Result<()> {
    let (mut curve, mut axis) = (Vec::new(), "point");
    for (number, line) in (1..).zip(text.lines()) {
        curve = settings(line).unwrap_or(curve);
        let (place, row) = (format!("{name}, line {number}"), line.split_whitespace().take(9));
        match &row.collect::<Vec<_>>()[..] {
            [first, "frames", ..] => axis = if *first == "Es/N0" { "esn0" } else { "point" },
            row @ [point, ..] if point.parse::<f64>().is_ok() => {
                ensure!(row.len() > 6, "{place} is cut off");
                let counts = [(axis, 0), ("frames", 1), ("frame_errors", 2), ("ber", 5)];
                let cells = counts.map(|(x, at)| (x, row[at])).into_iter().chain(curve.clone());
                sink(Record::new(place, cells.map(|(column, cell)| (column, cell.into()))))?;
            }
            _ => {}
        }
    }
    Ok(())
}
