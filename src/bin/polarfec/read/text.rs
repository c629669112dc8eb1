//! The numbers in a text: a column, a table, or an array pasted from Python, MATLAB, C or JSON.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};

use super::lines::Lines;
use super::number::{is_bit_string, is_placeholder, real, whole};
use super::quoted;
use super::shape::Shape;

/// Calls that only wrap numbers, by how their names start. `range(0, 8)` is not one.
const WRAPPERS: [&str; 11] = [
    "array", "asarray", "tensor", "int", "uint", "float", "bool", "logical", "single", "double",
    "list",
];
const LONGEST_NUMBER: usize = 400;
/// A text with more lines above its first number is not one of numbers.
const MOST_HEADINGS: usize = 100;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Decimal {
    /// 1,5 is two numbers
    Point,
    /// 1,5 is one and a half
    Comma,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    All,
    /// Counted from 1.
    Only(usize),
}

impl std::str::FromStr for Column {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse() {
            Ok(number @ 1..) => Ok(Self::Only(number)),
            _ if text == "all" => Ok(Self::All),
            _ => Err("give a column's number, counted from 1, or `all`"),
        }
    }
}

/// What the user has said about a text. `None` means that the text must make it clear.
#[derive(Clone, Copy, Default)]
pub struct TextOptions {
    pub decimal: Option<Decimal>,
    pub column: Option<Column>,
}

pub trait Take: FnMut(&str, f64, u64) -> Result<()> {}
impl<T: FnMut(&str, f64, u64) -> Result<()>> Take for T {}

pub struct Text {
    options: TextOptions,
    /// Only whole numbers make sense, which rules out most decimal commas.
    whole_only: bool,
    headings: usize,
    /// Whether the header says that each row starts with its number.
    has_index: bool,
    pub shape: Shape,
}

impl Text {
    /// With a `frame`, a table must hold nothing but frames.
    pub fn new(options: TextOptions, whole_only: bool, frame: usize) -> Self {
        let shape = Shape::new(if options.column.is_none() { frame } else { 0 });
        Self { options, whole_only, headings: 0, has_index: false, shape }
    }

    /// Hands over the numbers that have come, each with its spelling and its line. Returns false at
    /// the end.
    pub fn read(&mut self, lines: &mut Lines, mut take: impl Take) -> Result<bool> {
        if lines.read(|lines, piece| self.scan(lines, piece, &mut take))? {
            return Ok(true);
        }
        ensure!(self.shape.rows > 0 || self.headings == 0, "{} holds no numbers", lines.name);
        self.shape.end().map(|()| false).with_context(|| lines.name.clone())
    }

    fn scan(&mut self, lines: &Lines, piece: &str, take: &mut impl Take) -> Result<()> {
        // Lines of one number are the most common, and need none of what follows.
        let is_plain = !self.whole_only && !self.has_index && self.options.column.is_none();
        let is_plain = is_plain && lines.at_start && self.options.decimal != Some(Decimal::Comma);
        if is_plain
            && piece.len() <= LONGEST_NUMBER
            && let Ok(value) = piece.parse()
        {
            self.shape.start_row(std::iter::empty())?;
            self.shape.values += 1;
            return take(piece, value, lines.number);
        }
        let piece = if lines.is_bare { piece } else { without_syntax(piece)? };
        // MATLAB continues a line with dots.
        let piece = piece.trim_ascii_end().strip_suffix("...").unwrap_or(piece);
        let piece = if self.shape.rows == 0 { self.below_heading(lines, piece) } else { piece };
        ensure!(self.headings <= MOST_HEADINGS, "many words came, and no number");
        let piece = self.with_decimal_points(piece)?;
        let (at_start, row) = (lines.at_start, self.shape.rows);
        let only = self.column();
        ensure!(at_start || only.is_none(), "the line is too long to be a row of a table");
        let mut column = 0;
        for (gap, token) in tokens(&piece) {
            column += 1;
            // Among short whole numbers, tabs may just line up the columns.
            let is_missing =
                gap.len() > 1 && (has_empty_field(gap) || !self.whole_only && gap.contains("\t\t"));
            ensure!(column == 1 || !is_missing, "a value is missing between two separators");
            if column == 1 && at_start {
                let row_values = tokens(&piece).map(|(_, token)| real(token).unwrap_or(f64::NAN));
                self.shape.start_row(row_values.skip(usize::from(self.has_index)))?;
                if self.has_index && only.is_none() {
                    let is_index = real(token) == Some(row as f64);
                    ensure!(is_index, "this is not row {row}; say which --column holds the values");
                    continue;
                }
            }
            if only.is_none_or(|only| only == column) {
                let is_bits = self.whole_only && is_bit_string(token);
                match real(token).filter(|_| is_bits || token.len() <= LONGEST_NUMBER) {
                    Some(value) => take(token, value, lines.number)?,
                    None if token.starts_with("...") => {
                        bail!("\"...\" hides values; save them all")
                    }
                    None => bail!("{} is not a number", quoted(token)),
                }
                self.shape.values += if is_bits { token.len() } else { 1 };
            }
        }
        ensure!(column == 0 || only <= Some(column), "there is no column {}", only.unwrap_or(0));
        Ok(())
    }

    /// Before the first number: drops a title, a header, or the name that an array is given.
    fn below_heading<'a>(&mut self, lines: &Lines, piece: &'a str) -> &'a str {
        let (numbers, words) = tally(piece);
        // pandas numbers the columns, and leaves the one of the row numbers without a name.
        let counts = (0..).zip(tokens(piece)).all(|(at, (_, name))| name == at.to_string());
        if counts && numbers > 0 && piece.starts_with([',', ';', '\t']) && !self.has_index {
            self.has_index = true;
            let point = piece.starts_with(',').then_some(Decimal::Point);
            self.options.decimal = self.options.decimal.or(point);
            return "";
        } else if words == 0 {
            return piece;
        }
        let named = piece.match_indices(['=', ':']).take(16).map(|(at, _)| &piece[at + 1..]).find(
            |values| {
                let (numbers, words) = tally(values);
                words == 0 && (numbers > 1 || values.contains(['[', '{']))
            },
        );
        if let Some(values) = named {
            return values;
        }
        // These make a row with a fault in it, or with a column of words, and not a title.
        let starts_a_row = (self.headings > 0 || self.column().is_some())
            && tokens(piece).next().and_then(|(_, token)| real(token)).is_some();
        if numbers > words || starts_a_row {
            return piece;
        }
        say!("note: {}: skipped the heading {}", lines.place(), quoted(piece.trim()));
        let names = piece.split([',', ';', '\t']).filter(|name| !name.trim().is_empty());
        (self.shape.names, self.headings) = (names.count(), self.headings + 1);
        ""
    }

    fn column(&self) -> Option<usize> {
        if let Some(Column::Only(number)) = self.options.column { Some(number) } else { None }
    }

    /// Settles what a comma between digits means, and turns the decimal ones into points.
    #[inline]
    fn with_decimal_points<'a>(&mut self, piece: &'a str) -> Result<Cow<'a, str>> {
        let fields = || {
            let fields = piece.split(|c: char| c != ',' && c.is_ascii() && is_separator(c as u8));
            fields.map(|field| field.trim_matches(',')).filter(|field| !field.is_empty())
        };
        if self.options.decimal.is_none() && piece.contains(',') {
            let as_decimal = |field: &str| {
                real(&field.replace(',', "."))
                    .is_some_and(|x| !self.whole_only || whole(x).is_some())
            };
            let mut with_commas = fields().filter(|field| field.contains(','));
            if piece.contains('.') || !with_commas.clone().all(as_decimal) {
                self.options.decimal = with_commas.next().map(|_| Decimal::Point);
            } else if let Some(field) = with_commas.next().map(quoted) {
                bail!("{field} may be one number or two; say --decimal comma or --decimal point");
            }
        }
        if self.options.decimal != Some(Decimal::Comma) {
            return Ok(piece.into());
        }
        if let Some(field) = fields().find(|field| field.contains('.') && real(field).is_some()) {
            bail!("{} has a point, but --decimal is comma", quoted(field));
        }
        let is_digit = |at: usize| piece.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
        let is_decimal = |at: usize| is_digit(at.wrapping_sub(1)) && is_digit(at + 1);
        let point = |(at, c)| if c == ',' && is_decimal(at) { '.' } else { c };
        Ok(piece.char_indices().map(point).collect())
    }
}

#[inline]
fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'"' | b'\'')
        || matches!(byte, b'[' | b']' | b'(' | b')' | b'{' | b'}')
}

/// Each word, after the separators that stand before it.
pub fn tokens(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let (mut gap, mut next) = (0, 0);
    text.as_bytes().split(|&byte| is_separator(byte)).filter_map(move |word| {
        let (start, end) = (next, next + word.len());
        next = end + 1;
        let name = || text[start..end].rsplit('.').next().unwrap_or_default();
        let wraps = text.as_bytes().get(end) == Some(&b'(')
            && WRAPPERS.iter().any(|known| name().starts_with(known));
        let is_token = !word.is_empty() && !wraps;
        is_token.then(|| (&text[std::mem::replace(&mut gap, end)..start], &text[start..end]))
    })
}

/// Drops what Markdown and Python put around numbers.
fn without_syntax(piece: &str) -> Result<&str> {
    // Spreadsheets can show -2.5 as (2.5).
    let inside = |field: &str| real(field.strip_prefix('(')?.strip_suffix(')')?);
    let mut fields = piece.split([',', ';', '\t', '"']).map(str::trim);
    if let Some(field) = fields.find(|field| inside(field).is_some_and(|value| value > 0.0)) {
        bail!("{} may be a negative number; write its sign", quoted(field));
    }
    let piece = piece.split_once("dtype=").map_or(piece, |(before, _)| before);
    Ok(if piece.starts_with("```") { "" } else { piece.trim_end().trim_end_matches('\\') })
}

/// How many numbers and how many other words.
fn tally(text: &str) -> (usize, usize) {
    let is_number = |token: &str| {
        real(token).is_some()
            || is_placeholder(token)
            || token.trim_start_matches(['-', '+']).starts_with(char::is_numeric)
                && !token.contains(['/', ':'])
                && token.matches('-').count() < 2
    };
    let numbers = tokens(text).filter(|(_, token)| is_number(token)).count();
    (numbers, tokens(text).count() - numbers)
}

/// Spreadsheets pad the ends of rows with separators, but a gap within a row is a lost value.
fn has_empty_field(gap: &str) -> bool {
    let fields = gap.split([',', ';']).skip(1);
    fields.clone().zip(fields.skip(1)).any(|(field, _)| field.trim().trim_matches('"').is_empty())
}
