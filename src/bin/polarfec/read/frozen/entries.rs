//! The numbers in a file of a frozen set, before they have a meaning.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use super::ranks::without_ranks;
use crate::read::lines::{Lines, is_break};
use crate::read::number::{count, is_bit_string, real, whole};
use crate::read::text::{Text, tokens};
use crate::read::{Decimal, FrameReader, Source, TextOptions, limit, npy};

/// An order may be longer than the code, up to this many positions.
const LONGEST_ORDER: usize = 1 << 20;
/// The start of a text, by which its form is told.
const HEAD: usize = 1 << 16;
/// A longer run of digits is no position.
const LONGEST_POSITION: usize = 32;

#[derive(Default)]
pub struct Entries {
    pub name: String,
    pub values: Vec<f64>,
    /// The line of each, or 0 where the format has none.
    pub lines: Vec<u64>,
    /// Whether the file says that it is an order, the most reliable position first.
    pub is_best_first: bool,
    /// In place of values, the bits of each word of a mask in hexadecimal, the highest first.
    pub words: Vec<Vec<f64>>,
    pub most: usize,
}

impl Entries {
    /// Reads no more than a code of length `n` can have use for.
    pub fn read(source: Source, n: usize, options: TextOptions) -> Result<Self> {
        let (name, longest) = (source.name.clone(), n.max(LONGEST_ORDER));
        let mut source = source.at_most((longest as u64 >> 14).min(512))?;
        // Room for two columns, in any spelling.
        let mut entries = Self { name: name.clone(), most: 2 * longest, ..Self::default() };
        if source.peek(8)?.starts_with(npy::MAGIC) {
            let (element, fill) = npy::open(source, None)?;
            let mut reader = FrameReader::new(fill, element.size, 1)?;
            while let bytes @ [_, ..] = reader.next(usize::MAX)? {
                element.each(bytes, |value| entries.push(value, 0)).context(name.clone())?;
            }
        } else {
            entries.read_text(source.decoded()?, n, options)?;
        }
        if let Some(places) = without_ranks(&entries.values).filter(|_| options.column.is_none()) {
            let column = places[0] % 2 + 1;
            say!("note: {name} has two columns; column {column} was read, ranked by the other");
            let entry = |&at: &usize| (entries.values[at], entries.lines[at]);
            (entries.values, entries.lines) = places.iter().map(entry).unzip();
        }
        Ok(entries)
    }

    fn push(&mut self, value: f64, line: u64) -> Result<()> {
        ensure!(
            self.values.len() < self.most,
            "it has more numbers than the limit of {}",
            self.most
        );
        self.values.push(value);
        self.lines.push(line);
        Ok(())
    }

    fn read_text(&mut self, source: Source, n: usize, options: TextOptions) -> Result<()> {
        let (Source { name, mut bytes, .. }, mut head) = (source, Vec::new());
        let len = (HEAD + 2 * n.min(LONGEST_ORDER)) as u64;
        bytes.by_ref().take(len).read_to_end(&mut head).with_context(|| name.clone())?;
        self.words = hexadecimal(&head, n).unwrap_or_default();
        let is_json = head.trim_ascii_start().strip_prefix(b"{");
        let is_json = is_json.is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""));
        let decimal = options.decimal.or(has_separating_comma(&head).then_some(Decimal::Point));
        let declared = blank_aff3ct_heading(&mut head);
        let source = Source::new(&name, Cursor::new(head).chain(bytes));
        if is_json {
            let text = source.at_most(2 + (n as u64 >> 14))?.whole_text()?;
            let values = from_json(&text, n).with_context(|| name.clone())?;
            (self.lines, self.values) = (vec![0; values.len()], values);
        } else if self.words.is_empty() {
            let text = Text::new(TextOptions { decimal, ..options }, true, 0);
            self.read_numbers(Lines::new(source), text, n)?;
        }
        let Some((line, length)) = declared else { return Ok(()) };
        let (place, len) = (format!("{name}, line {line}"), self.values.len() as u64);
        ensure!(length >= n as u64, "{place}: the length is {length}, but the code has {n}");
        ensure!(length == len, "{place}: the length is {length}, but {len} positions follow");
        self.is_best_first = true;
        Ok(())
    }

    fn read_numbers(&mut self, mut lines: Lines, mut text: Text, n: usize) -> Result<()> {
        // A mask may be written as 11101000.
        let (mut mask, mut is_long) = (Some(String::new()), false);
        while text.read(&mut lines, |token: &str, value, line| {
            let is_bits = is_bit_string(token);
            mask = mask.take().filter(|x| is_bits && x.len() + token.len() <= n).map(|x| x + token);
            is_long |= is_bits && token.len() > LONGEST_POSITION;
            ensure!(mask.is_some() || !is_long, "these digits are no mask of {n} positions");
            self.push(value, line)
        })? {}
        if let Some(mask) = mask.filter(|mask| mask.len() == n) {
            (self.values, self.lines) = mask.bytes().map(|x| (f64::from(x - b'0'), 0)).unzip();
        }
        Ok(())
    }
}

/// The words that end a text, if they are hexadecimal beyond doubt and just hold `n` bits.
fn hexadecimal(text: &[u8], n: usize) -> Option<Vec<Vec<f64>>> {
    let mut lines = Lines::new(Source::new("", Cursor::new(text.to_vec())));
    let (mut words, mut is_marked) = (Vec::new(), false);
    let bits = |x: char| x.to_digit(16).map(|x| [3, 2, 1, 0].map(|at| f64::from(x >> at & 1)));
    let mut take = |_: &Lines, line: &str| {
        for (_, word) in tokens(line.rsplit_once('=').map_or(line, |(_, value)| value)) {
            let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
            let bits: Option<Vec<_>> = digits.chars().map(bits).collect();
            is_marked = bits.is_some() && (is_marked || real(word).is_none());
            words.truncate(if bits.is_some() { usize::MAX } else { 0 });
            words.extend(bits.map(|bits| bits.concat()));
        }
        Ok(())
    };
    while lines.read(&mut take).ok()? {}
    // One number may have lost its leading zeros.
    if let [word] = &mut words[..] {
        word.splice(..0, vec![0.0; n.next_multiple_of(4).saturating_sub(word.len())]);
    }
    let (len, last) = (words.iter().map(Vec::len).sum::<usize>(), words.last()?.len());
    (is_marked && (n..n + last).contains(&len)).then_some(words)
}

/// Positions are whole, so one row such as `3,4` settles what `0,0` above it means.
fn has_separating_comma(head: &[u8]) -> bool {
    let is_pair = |row: &str| {
        let is_pair = row.split_once(',').is_some_and(|(a, b)| count(a).and(count(b)).is_some());
        is_pair && real(&row.replace(',', ".")).and_then(whole).is_none() && !row.contains('e')
    };
    String::from_utf8_lossy(head)
        .split(['\n', '\r'])
        .any(|row| is_pair(&row.trim().trim_end_matches(',').to_lowercase()))
}

/// An object with an array called `frozen`, or with just one array.
fn from_json(text: &str, n: usize) -> Result<Vec<f64>> {
    let json = limit::json(text, 4 * n + (1 << 16))?;
    let object = json.as_object().context("it is no object")?;
    let number = |value: &Value| match value {
        Value::Bool(truth) => Some(f64::from(*truth)),
        Value::String(text) => text.trim().parse().ok(),
        _ => value.as_f64(),
    };
    if let Some(other) = object.get("n").filter(|&other| number(other) != Some(n as f64)) {
        bail!("\"n\" is {other}, but --n is {n}");
    }
    let arrays: Vec<_> =
        object.iter().filter_map(|(key, value)| Some((key.as_str(), value.as_array()?))).collect();
    let array = |wanted: &str| arrays.iter().find(|(key, _)| key.eq_ignore_ascii_case(wanted));
    if let Some((key, values)) = array("frozen_values") {
        let all_zero = values.iter().all(|value| number(value) == Some(0.0));
        ensure!(all_zero, "{key:?} holds ones, but the command freezes all bits to 0");
    }
    let only = arrays.first().filter(|_| arrays.len() == 1);
    let (key, values) = (array("frozen").or(array("frozen_positions")).or(only))
        .context("there is no array called \"frozen\"")?;
    let entry = |(index, value)| {
        number(value).with_context(|| format!("entry {index} of {key:?} is not a number"))
    };
    (1..).zip(values.iter()).map(entry).collect()
}

/// AFF3CT writes the length, the channel and the noise level above its order. This blanks those
/// three lines, and returns the first one's number and value.
fn blank_aff3ct_heading(head: &mut [u8]) -> Option<(usize, u64)> {
    let mut start = 0;
    let lines = head.split_inclusive(is_break).map(|line| {
        start += line.len();
        (start - line.len()..start, String::from_utf8_lossy(line.trim_ascii()))
    });
    let mut filled = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let ((first, length), (_, channel), (last, _)) =
        (filled.next()?, filled.next()?, filled.next()?);
    let is_channel = ["awgn", "bec", "bsc", "unkn"].iter().any(|x| channel.eq_ignore_ascii_case(x));
    let length = count(&length).filter(|_| is_channel)?;
    let line = 1 + head[..first.start].iter().filter(|&&byte| byte == b'\n').count();
    head[..last.end].iter_mut().filter(|byte| !is_break(byte)).for_each(|byte| *byte = b' ');
    Some((line, length))
}
