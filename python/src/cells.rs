//! The 5G cell scanner.

use numpy::{Complex32, IntoPyArray};
use polarfec::CellBlock;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments::{In, unsigned};
use crate::run::{Outcome, in_pieces};

/// What a sample costs, against a soft value on one path.
const SAMPLE_BELIEFS: usize = 16;

type Blocks<'py> = Outcome<Vec<Bound<'py, PyDict>>>;

fn fields(py: Python, block: CellBlock) -> Outcome<Bound<PyDict>> {
    let fields = PyDict::new(py);
    macro_rules! set {
        ($($name:ident)*) => { $(fields.set_item(stringify!($name), block.$name)?;)* };
    }
    set!(cell offset spacing time swapped frequency gscn oscillator_ppm decoded block snr combined);
    set!(mib frame half_frame common_spacing k_ssb dmrs_type_a_position coreset_zero);
    set!(search_space_zero barred intra_frequency_reselection);
    fields.set_item("symbols", block.symbols.into_pyarray(py))?;
    Ok(fields)
}

#[pyclass]
pub struct CellScanner {
    scanner: polarfec::CellScanner,
    /// They outlast a call that Ctrl-C ends.
    waiting: Vec<CellBlock>,
}

#[pymethods]
impl CellScanner {
    #[new]
    fn new(
        sample_rate: f64,
        frequency: Option<f64>,
        thorough: bool,
        report_failures: bool,
    ) -> Outcome<Self> {
        let scanner = polarfec::CellScanner::new(sample_rate, frequency)?;
        Ok(Self {
            scanner: scanner.thorough(thorough).report_failures(report_failures),
            waiting: Vec::new(),
        })
    }

    fn receive<'py>(&mut self, py: Python<'py>, samples: In<Complex32>) -> Blocks<'py> {
        let samples = samples.as_slice()?;
        in_pieces(py, samples.len(), SAMPLE_BELIEFS, |piece| {
            self.waiting.extend(self.scanner.receive(&samples[piece]));
            Ok(())
        })?;
        self.give(py, Vec::new())
    }

    fn skip<'py>(&mut self, py: Python<'py>, count: i128) -> Blocks<'py> {
        let count = unsigned("count", count)?;
        let last = py.detach(|| self.scanner.skip(count));
        self.give(py, last)
    }

    fn flush<'py>(&mut self, py: Python<'py>) -> Blocks<'py> {
        let last = py.detach(|| self.scanner.flush());
        self.give(py, last)
    }
}

impl CellScanner {
    fn give<'py>(&mut self, py: Python<'py>, last: Vec<CellBlock>) -> Blocks<'py> {
        self.waiting.drain(..).chain(last).map(|block| fields(py, block)).collect()
    }
}

/// The frequencies, in Hz, between which the blocks of a band of FR1 such as "n78" lie.
#[pyfunction]
pub fn cell_band(name: &str) -> Outcome<(f64, f64)> {
    Ok(polarfec::cell_band(name)?.into_inner())
}

/// The fewest frequencies to tune a radio to, so that it hears a block on each point of the raster
/// between two `frequencies`. All are in Hz.
#[pyfunction]
pub fn cell_sweep(frequencies: (f64, f64), sample_rate: f64) -> Outcome<Vec<f64>> {
    Ok(polarfec::cell_sweep(frequencies.0..=frequencies.1, sample_rate)?)
}
