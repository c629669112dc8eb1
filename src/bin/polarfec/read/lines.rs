//! Text as lines without their comments, in constant memory.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result};

use super::Source;
use super::number::is_placeholder;

/// A longer line comes in pieces of about this many bytes.
const PIECE: usize = 1 << 16;

pub struct Lines {
    pub name: String,
    /// The line of the last piece, counted from 1.
    pub number: u64,
    /// Whether the last piece was the start of its line.
    pub at_start: bool,
    /// Whether it had nothing but the signs of numbers and their separators, as most have.
    pub is_bare: bool,
    bytes: BufReader<Box<dyn Read>>,
    /// The byte that ended the last piece.
    last: u8,
    comment: Option<Comment>,
}

#[derive(Clone, Copy, PartialEq)]
enum Comment {
    Line,
    Block,
}

impl Lines {
    /// `source` is [decoded](Source::decoded).
    pub fn new(Source { name, bytes, .. }: Source) -> Self {
        let bytes = BufReader::with_capacity(PIECE, bytes);
        Self { name, number: 0, at_start: true, is_bare: true, bytes, last: b'\n', comment: None }
    }

    pub fn place(&self) -> String {
        format!("{}, line {}", self.name, self.number)
    }

    /// Hands over the lines that have come, or a piece of a long one, with typographic signs and
    /// spaces made plain. Returns false at the end.
    pub fn read(&mut self, mut take: impl FnMut(&Self, &str) -> Result<()>) -> Result<bool> {
        let bytes = self.chunk().with_context(|| self.name.clone())?;
        let is_bare =
            |x| matches!(x, b'+'..=b'.' | b'0'..=b';' | b'e' | b'E' | b' ' | b'\t'..=b'\n' | b'\r');
        self.is_bare = bytes.iter().fold(self.comment.is_none(), |all, &byte| all & is_bare(byte));
        let plain = |c: char| match c {
            '\u{2212}' | '\u{2013}' => '-',
            '\u{2018}' | '\u{2019}' | '\u{201c}' | '\u{201d}' => '"',
            '\u{feff}' | '\u{200b}' | '\u{1a}' => ' ',
            c if c.is_whitespace() && !"\t\n\r".contains(c) => ' ',
            c => c,
        };
        let (text, mut start) = match self.is_bare {
            true => (String::from_utf8(bytes)?, 0),
            false => (String::from_utf8_lossy(&bytes).chars().map(plain).collect(), 0),
        };
        for bytes in text.as_bytes().split_inclusive(is_break) {
            let before = std::mem::replace(&mut self.last, bytes[bytes.len() - 1]);
            let piece = &text[start..start + bytes.len() - usize::from(is_break(&self.last))];
            start += bytes.len();
            self.at_start = is_break(&before);
            if self.at_start && (before, bytes) != (b'\r', b"\n") {
                self.number += 1;
                self.comment = self.comment.filter(|&comment| comment == Comment::Block);
            }
            let kept = (!self.is_bare).then(|| self.without_comments(piece));
            take(self, kept.as_deref().unwrap_or(piece)).with_context(|| self.place())?;
        }
        Ok(!text.is_empty())
    }

    fn chunk(&mut self) -> std::io::Result<Vec<u8>> {
        let mut chunk = Vec::new();
        while let ahead @ [_, ..] = self.bytes.fill_buf()? {
            // Cut where it splits no number: a comma may be a decimal one, so it comes second.
            let end = match chunk.len() / PIECE {
                0 => ahead.iter().rposition(is_break),
                1 => ahead.iter().position(|byte| b"\n\r \t;".contains(byte)),
                2 => ahead.iter().position(|byte| b"\n\r \t;,".contains(byte)),
                _ => Some(0),
            };
            let len = end.map_or(ahead.len(), |end| end + 1);
            chunk.extend(&ahead[..len]);
            self.bytes.consume(len);
            if end.is_some() {
                break;
            }
        }
        Ok(chunk)
    }

    fn without_comments(&mut self, mut rest: &str) -> String {
        let mut kept = String::with_capacity(rest.len());
        loop {
            match self.comment {
                Some(Comment::Line) => return kept,
                Some(Comment::Block) => {
                    let Some((_, after)) = rest.split_once("*/") else { return kept };
                    (rest, self.comment) = (after, None);
                    kept.push(' ');
                }
                None => {
                    let Some((at, comment)) = first_comment(rest) else { return kept + rest };
                    kept.push_str(&rest[..at]);
                    (rest, self.comment) = (&rest[at + 1..], Some(comment));
                }
            }
        }
    }
}

pub fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn first_comment(text: &str) -> Option<(usize, Comment)> {
    text.match_indices(['#', '%', '/']).find_map(|(at, _)| {
        // `50%`, `1.#INF` and a spreadsheet's `#N/A` are values, to be refused as such.
        let (before, from) = text.split_at(at);
        let is_value =
            before.ends_with(|c: char| c.is_ascii_digit() || c == '.') || is_placeholder(from);
        match from.as_bytes() {
            [b'/', b'*', ..] => Some((at, Comment::Block)),
            [b'/', b'/', ..] => Some((at, Comment::Line)),
            [b'#' | b'%', ..] if !is_value => Some((at, Comment::Line)),
            _ => None,
        }
    })
}
