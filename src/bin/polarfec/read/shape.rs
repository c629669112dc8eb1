//! Tells a text of frames from a table with times or row numbers in it, or with frames in columns.

use anyhow::{Result, bail, ensure};

/// A column numbers the rows if it rises in so many equal steps, or never falls in so many rows.
const EVEN_STEPS: usize = 3;
const RISING_ROWS: usize = 16;
const REMEDY: &str = "say which --column holds the values, or --column all";

#[derive(Default)]
pub struct Shape {
    /// How many values make a frame. With 0, any shape will do.
    frame: usize,
    pub rows: usize,
    pub values: usize,
    /// How many names the last line above the numbers had.
    pub names: usize,
    /// The length of the first row, and whether another has differed.
    width: usize,
    is_ragged: bool,
    /// The start of the first and of the last column.
    edges: [Vec<f64>; 2],
}

impl Shape {
    pub fn new(frame: usize) -> Self {
        Self { frame, ..Self::default() }
    }

    #[inline]
    pub fn start_row(&mut self, row: impl Iterator<Item = f64>) -> Result<()> {
        self.width = if self.rows == 1 { self.values } else { self.width };
        self.is_ragged |= self.values != self.rows.saturating_mul(self.width);
        self.rows += 1;
        if self.frame == 0 || self.rows > RISING_ROWS {
            return Ok(());
        }
        let row: Vec<f64> = row.collect();
        let counts = row.len() >= 4 && (0..).zip(&row).all(|(at, &value)| value == f64::from(at));
        if self.rows == 1 && counts {
            bail!("these look like column numbers; put # before them, or say --column all");
        } else if row.len() < 2 || row.len().is_multiple_of(self.frame) {
            return Ok(());
        }
        ensure!(self.rows > 1 || self.names != row.len(), "this is a table; {REMEDY}");
        let ends = [("first", row[0]), ("last", row[row.len() - 1])];
        for (column, (side, value)) in self.edges.iter_mut().zip(ends) {
            column.push(value);
            let mut steps = column.windows(2).map(|pair| pair[1] - pair[0]);
            let mean = (value - column[0]) / steps.len() as f64;
            let rises = match steps.len() {
                EVEN_STEPS => steps.all(|step| (step / mean - 1.0).abs() < 0.01),
                len => len + 1 == RISING_ROWS && column[0] >= 0.0 && steps.all(|step| step >= 0.0),
            };
            let is_index = rises && mean > 0.0;
            ensure!(!is_index, "the {side} column looks like row numbers or times; {REMEDY}");
        }
        Ok(())
    }

    /// Whether later rows may still show that the values so far are no frames.
    pub fn is_in_doubt(&self) -> bool {
        let is_plain = [1, self.frame].iter().any(|&width| self.values == self.rows * width);
        self.frame > 0 && self.rows <= self.frame.max(RISING_ROWS) && !self.is_ragged && !is_plain
    }

    pub fn end(&self) -> Result<()> {
        let Self { rows, width, .. } = *self;
        let fits = self.is_in_doubt() && rows == self.frame && self.values == rows * width;
        ensure!(
            !fits,
            "{rows} rows of {width} may hold a frame in each column; transpose, or {REMEDY}"
        );
        Ok(())
    }
}
