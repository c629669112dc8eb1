//! Running the library without the interpreter's lock, and raising its errors.

use std::ops::Range;
use std::time::{Duration, Instant};

use polarfec::Error;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

/// How long Ctrl-C may go unanswered. Taking the lock back can mean a wait for another thread.
const PATIENCE: Duration = Duration::from_millis(100);
/// Soft values, times the paths that see each, between two looks at the clock.
const PIECE_BELIEFS: usize = 1 << 17;

pub type Outcome<T> = Result<T, Failure>;

pub struct Failure(PyErr);

impl Failure {
    pub fn in_frame(frame: usize, error: Error) -> Self {
        Self(PyValueError::new_err(format!("frame {frame}: {error}")))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(match error {
            Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
            _ => PyValueError::new_err(error.to_string()),
        })
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<numpy::AsSliceError> for Failure {
    fn from(error: numpy::AsSliceError) -> Self {
        Self(error.into())
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

/// Calls `job` on consecutive pieces of `0..count`, where one item costs `beliefs`.
pub fn in_pieces(
    py: Python,
    count: usize,
    beliefs: usize,
    mut job: impl FnMut(Range<usize>) -> Outcome<()> + Send,
) -> Outcome<()> {
    let step = (PIECE_BELIEFS / beliefs).max(1).next_power_of_two();
    let mut done = 0;
    while done < count {
        py.detach(|| {
            let mut start = None;
            loop {
                let end = count.min(done + step);
                job(done..end)?;
                done = end;
                if done == count || start.get_or_insert_with(Instant::now).elapsed() >= PATIENCE {
                    return Outcome::Ok(());
                }
            }
        })?;
        py.check_signals()?;
    }
    Ok(())
}

/// Calls `job` on each frame's number, which its error then names.
pub fn each_frame(
    py: Python,
    frames: usize,
    beliefs: usize,
    mut job: impl FnMut(usize) -> polarfec::Result<()> + Send,
) -> Outcome<()> {
    in_pieces(py, frames, beliefs, |mut piece| {
        piece.try_for_each(|frame| job(frame).map_err(|error| Failure::in_frame(frame, error)))
    })
}

/// Where frame `index` lies in a flat array of frames that have `len` items.
pub fn row(index: usize, len: usize) -> Range<usize> {
    index * len..(index + 1) * len
}
