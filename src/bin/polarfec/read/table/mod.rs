//! Tables of results, a row at a time: text, JSON, or what AFF3CT or `simulate` prints.

mod aff3ct;
mod columns;
mod delimited;
mod printed;

use std::io::{Cursor, Read};
use std::rc::Rc;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use serde_json::Value;

use super::{Source, limit, number, quoted};
use columns::Column;

const MOST_MEBIBYTES: u64 = 16;
const MOST_ROWS: usize = 20_000;
const MOST_COLUMNS: usize = 256;

/// Takes each row in turn.
type Sink<'a> = &'a mut dyn FnMut(Record) -> Result<()>;

/// One row, by column name.
pub struct Record {
    /// The file and line, for messages.
    pub place: String,
    columns: Rc<[Column]>,
    cells: Vec<String>,
}

/// Whether it starts as measured results do: ours, those of `tune`, or any that can be drawn.
pub fn holds_results(source: Source) -> bool {
    let (mut head, mut found) = (Vec::new(), false);
    let _ = source.bytes.take(1 << 14).read_to_end(&mut head);
    let is_ours = String::from_utf8_lossy(&head).contains("\"frame_errors\":");
    let _ = records(Source::new("", Cursor::new(head)), true, &mut |record| {
        found = record.real(record.point_column()).is_ok();
        bail!("one row is enough")
    });
    is_ours || found
}

/// Gives `sink` the rows of a table that has a column for the point, and at least one row. A trace is
/// a simulator's printed output, whose codes can be drawn but not built again.
pub fn records(source: Source, may_be_trace: bool, sink: Sink) -> Result<()> {
    let name = source.name.clone();
    let text = source.at_most(MOST_MEBIBYTES)?.whole_text()?;
    let text =
        if text.contains('\n') { text.replace("\r\n", "\n") } else { text.replace('\r', "\n") };
    let mut rows = 0;
    let mut counted = |record: Record| {
        rows += 1;
        ensure!(rows <= MOST_ROWS, "{}: the limit is {MOST_ROWS} rows", record.place);
        sink(record)
    };
    let is_json = text.trim_start().starts_with(['[', '{']);
    match (aff3ct::is_trace(&text), printed::is_ours(&text)) {
        (false, false) if is_json => from_json(&name, &text, &mut counted)?,
        (false, false) => delimited::read(&name, &text, &mut counted)?,
        _ if !may_be_trace => {
            bail!("{name} is printed output, which only `plot` takes")
        }
        (true, _) => aff3ct::read(&name, &text.replace('\r', "\n"), &mut counted)?,
        _ => printed::read(&name, &text, &mut counted)?,
    }
    ensure!(rows > 0, "{name} holds no results");
    Ok(())
}

/// An array of rows, or an object of columns. A column is an array, an object by row numbers as
/// from pandas, or one value for all rows.
fn from_json(name: &str, text: &str, sink: Sink) -> Result<()> {
    let json = limit::json(text, 50 * MOST_ROWS).context(name.to_owned())?;
    let len = |value: &Value| value.as_array().map(Vec::len).or(value.as_object().map(|x| x.len()));
    let columns = json.as_object().into_iter().flat_map(|columns| columns.values());
    let rows = columns.clone().find_map(len).or(len(&json)).unwrap_or(0);
    ensure!(columns.filter_map(len).all(|x| x == rows), "{name}: its columns differ in length");
    for index in 0..rows {
        let place = format!("{name}, entry {}", index + 1);
        let members = json.get(index).unwrap_or(&json).as_object();
        let members = members.with_context(|| format!("{place} is no object"))?;
        ensure!(members.len() <= MOST_COLUMNS, "{place}: the limit is {MOST_COLUMNS} columns");
        let cell = |value: &Value| {
            let own = value.get(index).or_else(|| value.as_object()?.values().nth(index));
            match own.filter(|_| json.is_object()).unwrap_or(value) {
                Value::String(text) => text.clone(),
                Value::Null => String::new(),
                other => other.to_string(),
            }
        };
        sink(Record::new(place, members.iter().map(|(key, value)| (key.as_str(), cell(value)))))?;
    }
    Ok(())
}

impl Record {
    fn new<'a>(place: String, cells: impl Iterator<Item = (&'a str, String)>) -> Self {
        let (headings, cells): (Vec<_>, _) = cells.unzip();
        Self { place, columns: columns::named(headings.into_iter()).into(), cells }
    }

    /// The name and the heading of each column.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &str)> {
        self.columns.iter().map(|column| (column.name.as_str(), column.heading.as_str()))
    }

    /// Es/N0 gives the point only where nothing else does.
    pub fn point_column(&self) -> &'static str {
        if self.has("esn0") && !self.has("point") { "esn0" } else { "point" }
    }

    fn cell(&self, column: &str) -> Option<&str> {
        self.columns().position(|(name, _)| name == column).map(|at| self.cells[at].as_str())
    }

    pub fn has(&self, column: &str) -> bool {
        self.cell(column).is_some()
    }

    /// The cell, trimmed; empty if there is no such column.
    pub fn text(&self, column: &str) -> &str {
        self.cell(column).map_or("", str::trim)
    }

    pub fn real(&self, column: &str) -> Result<f64> {
        let text = self.text(column).to_lowercase();
        real(text.trim_end_matches("db").trim_end()).ok_or_else(|| self.error(column, "a number"))
    }

    /// A number from 0 to 1, which the cell may give in percent, and the heading in any unit.
    pub fn rate(&self, column: &str) -> Result<f64> {
        let text = self.text(column);
        let unit = self.columns.iter().find(|x| x.name == column).map_or(1.0, |x| x.unit);
        let unit = if text.ends_with('%') { 100.0 } else { unit };
        let rate = real(text.trim_end_matches('%').trim_end()).map(|rate| rate / unit);
        let rate = rate.filter(|&rate| rate == 0.0 || (1e-30..=1.0).contains(&rate));
        rate.ok_or_else(|| self.error(column, "a rate from 0 to 1, such as 1.5e-3"))
    }

    pub fn count(&self, column: &str) -> Result<u64> {
        let text = self.text(column).replace(',', ".");
        // 20.000 may be twenty or twenty thousand.
        let grouped = text.rsplit_once('.').is_some_and(|(_, digits)| digits.len() == 3);
        let value = number::count(&text).filter(|_| !grouped || text.contains(['e', 'E']));
        value.ok_or_else(|| self.error(column, "a whole number with no thousands separator"))
    }

    /// `read`'s result, or `None` if the table has no such column.
    pub fn optional<T>(
        &self,
        column: &str,
        read: impl Fn(&Self, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.has(column).then(|| read(self, column)).transpose()
    }

    pub fn error(&self, column: &str, wanted: &str) -> Error {
        match self.cell(column) {
            Some(cell) => {
                anyhow!("{}: {column} is {}, but must be {wanted}", self.place, quoted(cell))
            }
            None => anyhow!("{}: there is no column called {column:?}", self.place),
        }
    }
}

/// A cell is one value, so a comma in it can only be a decimal one.
fn real(cell: &str) -> Option<f64> {
    number::real(&cell.replace(',', ".").replace('\u{2212}', "-")).filter(|value| value.is_finite())
}
