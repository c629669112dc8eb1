//! Tables in text: CSV as we or a spreadsheet wrote it, Markdown, or columns between spaces.

use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};

use super::columns::{self, Column, means};
use super::{MOST_COLUMNS, Record, Sink};
use crate::read::{number, quoted};

/// A row that starts with one of these sums up the others.
const TOTALS: [&str; 7] = ["total", "totals", "grand total", "subtotal", "sum", "mean", "average"];
/// The header must be among this many first lines.
const LINES_SEARCHED: usize = 1000;
/// Room for the most columns, with long names.
const LONGEST_HEADER: usize = 1 << 16;
/// Room for the names of some ten thousand shards.
const LONGEST_LINE: usize = 1 << 20;

pub fn read(name: &str, text: &str, sink: Sink) -> Result<()> {
    if let Some(at) = text.split('\n').position(|line| line.len() > LONGEST_LINE) {
        bail!("{name}, line {}: it is longer than the limit of 1 MiB", at + 1);
    }
    let lines = || {
        let lines = text.split('\n').take(LINES_SEARCHED).map(uncommented).enumerate();
        lines.filter(|(_, line)| line.len() <= LONGEST_HEADER)
    };
    let from = |above: usize| text.splitn(above + 1, '\n').last().unwrap_or(text);
    // A header that is no comment comes first: a comment may only speak of the columns.
    let headers = lines().filter_map(|(above, line)| {
        [',', ';', '\t', '|'].into_iter().find(|&c| is_header(line, c)).map(|c| (above, c))
    });
    let is_comment = |&(above, _): &(usize, char)| from(above) != uncommented(from(above));
    if let Some((above, separator)) = headers.min_by_key(is_comment) {
        return rows(name, uncommented(from(above)), above, separator, sink);
    }
    // Between spaces, a title such as "FER over Eb/N0" looks like a header too.
    let headings = lines().take_while(|(_, line)| !starts_with_number(line));
    let (above, _) = (headings.filter(|(_, line)| is_header(&with_tabs(line), '\t')).last())
        .with_context(|| {
            format!("{name} has no header with a column called \"point\", \"Eb/N0\" or \"Es/N0\"")
        })?;
    let table = uncommented(from(above)).split('\n').flat_map(|x| [with_tabs(x), "\n".into()]);
    rows(name, &table.collect::<String>(), above, '\t', sink)
}

fn is_header(line: &str, separator: char) -> bool {
    line.contains(separator) && line.split(separator).any(|x| means(x, "point") || means(x, "esn0"))
}

fn starts_with_number(line: &str) -> bool {
    line.split_whitespace().take(2).filter_map(number::real).count() == 2
}

/// NumPy, gnuplot and MATLAB write the header as a comment.
fn uncommented(line: &str) -> &str {
    line.trim_start_matches(['#', '%'])
}

/// A unit stays with the word before it, unless the line has only units.
fn with_tabs(line: &str) -> String {
    let is_unit = |word: &str| word.starts_with(['(', '[']) || ["dB", "%"].contains(&word);
    let joins = |word| is_unit(word) && !is_unit(line.split_whitespace().next().unwrap_or(""));
    let words = line.split_whitespace().flat_map(|x| [if joins(x) { " " } else { "\t" }, x]);
    words.skip(1).collect()
}

/// `table` starts with its header, and has `above` lines above it in the file.
fn rows(name: &str, table: &str, above: usize, separator: char, sink: Sink) -> Result<()> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator as u8)
        .flexible(true)
        .from_reader(table.as_bytes());
    let header = reader.headers().context(name.to_owned())?.iter();
    let mut columns = distinct(header).with_context(|| format!("{name}, line {}", above + 1))?;
    let width = columns.len();
    let (mut row, mut is_first) = (csv::StringRecord::new(), true);
    while reader.read_record(&mut row).context(name.to_owned())? {
        let is_rule =
            |cell: &str| cell.contains("--") && cell.trim_matches(['-', ':', ' ', '+']).is_empty();
        let is_blank = |cell: &str| cell.trim().is_empty();
        let first = row.get(0).unwrap_or_default().trim_start();
        let is_label = columns[0].name == "label" && row.len() >= width;
        let is_comment = first.starts_with('#') && !number::is_placeholder(first) && !is_label;
        let is_header = row.len() >= width
            && row.iter().zip(&*columns).all(|(cell, column)| means(cell, &column.name));
        if row.iter().all(|cell| is_blank(cell) || is_rule(cell))
            || is_comment
            || first.starts_with("```")
            || is_header
        {
            continue;
        }
        let (line, byte) = row.position().map_or((0, 0), |at| (at.line(), at.byte() as usize));
        let blank_lines = table.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        let place = format!("{name}, line {}", line + (above + blank_lines) as u64);
        let bare = |cell: &str| cell.trim_matches([' ', ':', '(', ')', '[', ']']).to_lowercase();
        let word = bare(row.iter().find(|cell| !is_blank(cell)).unwrap_or_default());
        let in_db = row.iter().filter(|cell| bare(cell) == "db").count();
        let is_units = in_db > 0 || !row.as_slice().contains(|c: char| c.is_ascii_digit());
        if std::mem::take(&mut is_first) && is_units && (row.len() >= width || in_db == row.len()) {
            let units = row.iter().map(|unit| columns::unit(&format!("({})", bare(unit))));
            Rc::make_mut(&mut columns).iter_mut().zip(units).for_each(|(x, unit)| x.unit *= unit);
            continue;
        } else if TOTALS.contains(&word.as_str()) {
            say!("note: {place}: skipped the row {word:?}");
            continue;
        } else if row.len() < width || !row.iter().skip(width).all(is_blank) {
            bail!("{place}: there are {} cells, but the header has {width}", row.len());
        }
        // An apostrophe in front is how a spreadsheet is told that a cell is text.
        let cells = row.iter().map(|cell| cell.strip_prefix('\'').unwrap_or(cell).to_owned());
        sink(Record { place, columns: columns.clone(), cells: cells.take(width).collect() })?;
    }
    Ok(())
}

/// The header's columns, without the empty ones that a spreadsheet pads it with.
fn distinct<'a>(headings: impl Iterator<Item = &'a str>) -> Result<Rc<[Column]>> {
    let mut columns = columns::named(headings.take(LONGEST_HEADER));
    columns.truncate(columns.iter().rposition(|x| !x.name.is_empty()).map_or(1, |last| last + 1));
    ensure!(columns.len() <= MOST_COLUMNS, "the limit is {MOST_COLUMNS} columns");
    ensure!(!columns.is_empty(), "there is no header");
    for (index, Column { name, .. }) in columns.iter().enumerate() {
        let twice = !name.is_empty() && columns[..index].iter().any(|other| other.name == *name);
        ensure!(!twice, "two columns are called {}", quoted(name));
    }
    Ok(columns.into())
}
