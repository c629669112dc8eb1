//! The recent symbols.

use crate::symbols::{Float, Symbols};
use crate::{Result, memory};

/// Symbols are numbered from the first of the stream.
pub(super) struct History {
    floats_per_symbol: usize,
    /// At least this many are kept. There is room for twice as many, so that they seldom move.
    kept: usize,
    floats: Vec<Float>,
    /// Empty until the caller gives some.
    gains: Vec<Float>,
    first: u64,
}

impl History {
    pub(super) fn new(kept: usize, floats_per_symbol: usize) -> Result<Self> {
        let floats = memory::reserved(2 * kept * floats_per_symbol)?;
        Ok(Self { floats_per_symbol, kept, floats, gains: memory::reserved(2 * kept)?, first: 0 })
    }

    pub(super) fn clear(&mut self) {
        self.floats.clear();
        self.gains.clear();
        self.first = 0;
    }

    fn len(&self) -> usize {
        self.floats.len() / self.floats_per_symbol
    }

    pub(super) fn start(&self) -> u64 {
        self.end().saturating_sub(self.kept as u64)
    }

    pub(super) fn end(&self) -> u64 {
        self.first + self.len() as u64
    }

    /// Appends at most `kept` symbols. Where gains are missing among others, they are 1.
    pub(super) fn push(&mut self, symbols: Symbols) {
        self.make_room(symbols.floats.len() / self.floats_per_symbol);
        if !symbols.gains.is_empty() {
            self.gains.resize(self.len(), 1f32.to_ne_bytes());
            self.gains.extend_from_slice(symbols.gains);
        }
        self.floats.extend_from_slice(symbols.floats);
        self.complete_gains();
    }

    /// Appends at most `kept` unknown symbols.
    pub(super) fn pad(&mut self, count: usize) {
        self.make_room(count);
        let unknown = f32::INFINITY.to_ne_bytes();
        self.floats.resize((self.len() + count) * self.floats_per_symbol, unknown);
        self.complete_gains();
    }

    fn complete_gains(&mut self) {
        if !self.gains.is_empty() {
            self.gains.resize(self.len(), 1f32.to_ne_bytes());
        }
    }

    fn make_room(&mut self, count: usize) {
        if self.len() + count > 2 * self.kept {
            let old = self.len() - self.kept;
            self.floats.drain(..old * self.floats_per_symbol);
            self.gains.drain(..old.min(self.gains.len()));
            self.first += old as u64;
        }
    }

    pub(super) fn get(&self, start: u64, len: usize) -> Symbols<'_> {
        let (at, width) = ((start - self.first) as usize, self.floats_per_symbol);
        let gains = self.gains.get(at..at + len).unwrap_or_default();
        Symbols { floats: &self.floats[at * width..][..len * width], gains }
    }
}
