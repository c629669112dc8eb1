//! Which symbols of a block are known, and which carry its codeword.

use num_complex::Complex32;

use super::{Header, HeaderCode, Pilots, Preamble};
use crate::{Modulation, Result};

/// The symbols of one codeword, with the pilots and preambles among them.
pub struct Block {
    /// Each symbol if it is known, and zero if it is data.
    pub known: Vec<Complex32>,
    /// The quarter turn that each data symbol is sent with, and zero for the others.
    pub turns: Vec<Complex32>,
    /// The places of the data symbols.
    pub data: Vec<u32>,
    /// Those of the known ones.
    marks: Vec<u32>,
    pub table: Modulation,
    pub has_pilots: bool,
}

impl Block {
    /// Only the first block of a burst has preambles. The others are all alike.
    pub fn new(header: Header, is_first: bool, code: &mut HeaderCode) -> Result<Self> {
        let mut block = Self::empty(header.mode.table()?, true);
        let copies = if is_first { header.copies() } else { 0 };
        let places: Vec<usize> = (0..copies).map(|copy| header.runs_before(copy)).collect();
        let (mut preamble, pilots) =
            (Preamble::chirps(header.mode.scale()), Pilots::new(header, code)?);
        let (gap, symbols, len) = (preamble.gap(), header.data_symbols, header.run());
        for run in 0..header.runs() {
            if let Some(copy) = places.iter().position(|&place| place == run) {
                code.write(header.number(copy), &mut preamble.symbols[gap.clone()])?;
                block.push_known(&preamble.symbols);
            }
            (run * len..symbols.min((run + 1) * len))
                .for_each(|at| block.push_data(pilots.turn(at)));
            block.push_known(&[pilots.after(run)]);
        }
        Ok(block)
    }

    pub(super) fn empty(table: Modulation, has_pilots: bool) -> Self {
        Self {
            known: Vec::new(),
            turns: Vec::new(),
            data: Vec::new(),
            marks: Vec::new(),
            table,
            has_pilots,
        }
    }

    pub(super) fn push_known(&mut self, symbols: &[Complex32]) {
        self.marks.extend((self.len() as u32..).take(symbols.len()));
        self.known.extend(symbols);
        self.turns.resize(self.known.len(), Complex32::ZERO);
    }

    pub(super) fn push_data(&mut self, turn: Complex32) {
        self.data.push(self.known.len() as u32);
        self.known.push(Complex32::ZERO);
        self.turns.push(turn);
    }

    pub fn len(&self) -> usize {
        self.known.len()
    }

    /// The known symbols, each with its place.
    pub fn pilots(&self) -> impl Iterator<Item = (usize, Complex32)> {
        self.marks.iter().map(|&at| (at as usize, self.known[at as usize]))
    }

    /// Appends the block as it is sent, given the label of each data symbol.
    pub fn send(&self, labels: &[u8], symbols: &mut Vec<Complex32>) {
        let first = symbols.len();
        symbols.extend(&self.known);
        for (&place, &label) in self.data.iter().zip(labels) {
            let [i, q] = self.table.points()[usize::from(label)];
            symbols[first + place as usize] = Complex32::new(i, q) * self.turns[place as usize];
        }
    }
}
