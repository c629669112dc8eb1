//! Designs, codes and their encoders.

use numpy::{IntoPyArray, PyArray1};
use polarfec::{Crc, DesignMethod, Encoder, RateMatching};
use pyo3::prelude::*;

use crate::arguments::{self, In, Out, each_unsigned, unsigned};
use crate::run::{Outcome, each_frame, row};

#[pyclass(frozen)]
pub struct Design(polarfec::Design, RateMatching);

#[pymethods]
impl Design {
    #[new]
    fn new(design: &str, channel: &str, point: f64, rate_matching: &str) -> Outcome<Self> {
        Ok(Self(
            design.parse::<DesignMethod>()?.at(channel.parse()?, point)?,
            rate_matching.parse()?,
        ))
    }

    fn order(&self, py: Python, n: i128, k: i128, crc: Option<&str>) -> Outcome<Vec<u32>> {
        let (n, k, unfrozen) = sizes(n, k, crc)?;
        Ok(py.detach(|| self.0.rate_matching(self.1).order(n, k, unfrozen))?)
    }

    fn error_probabilities(
        &self,
        py: Python,
        n: i128,
        k: i128,
        crc: Option<&str>,
    ) -> Outcome<Vec<f64>> {
        let (n, k, unfrozen) = sizes(n, k, crc)?;
        Ok(py.detach(|| self.0.rate_matching(self.1).error_probabilities(n, k, unfrozen))?)
    }

    fn union_bound(&self, py: Python, code: &Code) -> Outcome<f64> {
        let (code, frozen) = (&code.code, code.code.frozen().collect::<Vec<_>>());
        let design = self.0.rate_matching(code.rate_matching().unwrap_or_default());
        Ok(py.detach(|| design.union_bound(code.n(), code.k(), &frozen))?)
    }

    fn largest_k(&self, py: Python, n: i128, crc: Option<&str>, target: f64) -> Outcome<usize> {
        let (n, crc_width) = (unsigned("n", n)?, crc_width(crc)?);
        Ok(py.detach(|| self.0.rate_matching(self.1).largest_k(n, crc_width, target))?)
    }
}

/// n, k, and the unfrozen positions.
fn sizes(n: i128, k: i128, crc: Option<&str>) -> Outcome<(usize, usize, usize)> {
    let k: usize = unsigned("k", k)?;
    Ok((unsigned("n", n)?, k, k.saturating_add(crc_width(crc)?)))
}

fn crc_width(name: Option<&str>) -> Outcome<usize> {
    Ok(arguments::crc(name)?.map_or(0, Crc::width))
}

#[pyclass(frozen)]
pub struct Code {
    pub code: polarfec::Code,
    /// Of a 5G DCI code, unless it is 0.
    pub rnti: Option<u16>,
}

#[pymethods]
impl Code {
    #[new]
    #[expect(clippy::too_many_arguments)]
    fn new(
        py: Python,
        n: i128,
        k: i128,
        crc: Option<&str>,
        design: &Design,
        frozen: Option<Vec<i128>>,
        order: Option<Vec<i128>>,
        frozen_values: Option<Vec<i128>>,
        systematic: bool,
        bit_reversed: bool,
        convolution: i128,
    ) -> Outcome<Self> {
        let frozen = frozen.map(|list| each_unsigned("a frozen position", list)).transpose()?;
        let order = order.map(|list| each_unsigned("a position of order", list)).transpose()?;
        let values = frozen_values.map(|list| each_unsigned("a frozen value", list)).transpose()?;
        let mut builder = polarfec::Code::builder(unsigned("n", n)?, unsigned("k", k)?)
            .crc(arguments::crc(crc)?)
            .design(design.0)
            .systematic(systematic)
            .bit_reversed(bit_reversed)
            .rate_matching(design.1)
            .convolution(unsigned("convolution", convolution)?);
        if let Some(frozen) = &frozen {
            builder = builder.frozen(frozen);
        }
        if let Some(order) = &order {
            builder = builder.order(order);
        }
        if let Some(values) = &values {
            builder = builder.frozen_values(values);
        }
        Ok(Self { code: py.detach(|| builder.build())?, rnti: None })
    }

    #[staticmethod]
    fn nr(channel: &str, a: i128, e: i128, rnti: i128) -> Outcome<Self> {
        let code = polarfec::Code::nr(channel.parse()?, unsigned("a", a)?, unsigned("e", e)?)?;
        let code = Self { code, rnti: Some(unsigned("rnti", rnti)?).filter(|&rnti| rnti != 0) };
        code.encoder()?; // Refuses an RNTI here, not at the first frame.
        Ok(code)
    }

    /// n, k and the CRC's width.
    fn sizes(&self) -> (usize, usize, usize) {
        (self.code.n(), self.code.k(), self.code.crc().map_or(0, Crc::width))
    }

    fn rate_matching(&self) -> Option<&'static str> {
        self.code.rate_matching().map(RateMatching::name)
    }

    fn frozen<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        self.code.frozen().collect::<Vec<_>>().into_pyarray(py)
    }

    fn encode(&self, py: Python, frames: usize, input: In<u8>, output: Out<u8>) -> Outcome<()> {
        self.map(py, Encoder::encode, frames, input, output)
    }

    fn compress(&self, py: Python, frames: usize, input: In<u8>, output: Out<u8>) -> Outcome<()> {
        self.map(py, Encoder::compress, frames, input, output)
    }

    fn disclose(&self, py: Python, frames: usize, input: In<u8>, output: Out<u8>) -> Outcome<()> {
        self.map(py, Encoder::disclose, frames, input, output)
    }
}

impl Code {
    /// Each call has an encoder of its own, so that threads may share a code.
    fn encoder(&self) -> polarfec::Result<Encoder> {
        let mut encoder = Encoder::new(&self.code)?;
        self.rnti.map(|rnti| encoder.set_rnti(rnti)).transpose()?;
        Ok(encoder)
    }

    fn map(
        &self,
        py: Python,
        call: fn(&mut Encoder, &[u8], &mut [u8]) -> polarfec::Result<()>,
        frames: usize,
        input: In<u8>,
        mut output: Out<u8>,
    ) -> Outcome<()> {
        let (input, output) = (input.as_slice()?, output.as_slice_mut()?);
        let [from, to] = [input.len(), output.len()].map(|len| len / frames.max(1));
        let mut encoder = self.encoder()?;
        each_frame(py, frames, self.code.n(), |i| {
            call(&mut encoder, &input[row(i, from)], &mut output[row(i, to)])
        })
    }
}
