//! Between messages and symbols. A complex symbol is two floats.

use polarfec::{Modulation, ReceivedFrame, SymbolEncoder, SymbolFrame};
use pyo3::prelude::*;

use crate::arguments::{In, Out};
use crate::code::Code;
use crate::decoder::DecoderOptions;
use crate::run::{Outcome, each_frame, in_pieces, row};

#[derive(FromPyObject)]
enum Points {
    Named(String),
    Table(Vec<[f32; 2]>),
}

#[pyclass(frozen)]
pub struct SymbolFormat {
    format: polarfec::SymbolFormat,
    code: Py<Code>,
}

#[pymethods]
impl SymbolFormat {
    #[new]
    fn new(
        code: Py<Code>,
        modulation: Points,
        whitening: bool,
        interleaver: bool,
        real: bool,
    ) -> Outcome<Self> {
        let modulation = match modulation {
            Points::Named(name) => name.parse()?,
            Points::Table(points) => Modulation::from_points(&points)?,
        };
        let format = polarfec::SymbolFormat::new(modulation);
        let format = format.whitening(whitening).interleaver(interleaver).real(real);
        let format = Self { format, code };
        format.encoder()?; // Refuses a bad combination here, not at the first frame.
        Ok(format)
    }

    fn symbols_per_frame(&self) -> usize {
        self.format.symbols_per_frame(&self.code.get().code)
    }

    fn encode(&self, py: Python, messages: In<u8>, mut floats: Out<f32>) -> Outcome<()> {
        let (messages, floats) = (messages.as_slice()?, floats.as_slice_mut()?);
        let mut encoder = self.encoder()?;
        let (k, len) = (encoder.code().k(), encoder.floats_per_frame());
        each_frame(py, floats.len() / len, len, |i| {
            encoder.encode(&messages[row(i, k)], &mut floats[row(i, len)])
        })
    }
}

impl SymbolFormat {
    fn encoder(&self) -> polarfec::Result<SymbolEncoder> {
        let code = self.code.get();
        let mut encoder = SymbolEncoder::new(&code.code, &self.format)?;
        code.rnti.map(|rnti| encoder.set_rnti(rnti)).transpose()?;
        Ok(encoder)
    }
}

/// The fields of a `SymbolResult` that follow its messages.
type Report = (bool, f64, usize, Option<f64>, Option<f64>);
/// Those that a search adds.
type Place = (u64, f32, bool);

fn report(frame: SymbolFrame) -> Report {
    (frame.check.passed(), frame.snr_db, frame.corrected_bits, frame.confidence, frame.evidence)
}

#[pyclass]
pub struct SymbolDecoder {
    decoder: polarfec::SymbolDecoder,
}

#[pymethods]
impl SymbolDecoder {
    #[new]
    fn new(options: &DecoderOptions, format: &SymbolFormat) -> Outcome<Self> {
        let DecoderOptions { builder, rnti, .. } = options;
        let mut decoder = polarfec::SymbolDecoder::new(builder.clone(), &format.format)?;
        rnti.map(|rnti| decoder.set_rnti(rnti)).transpose()?;
        Ok(Self { decoder })
    }

    fn decode(
        &mut self,
        py: Python,
        floats: In<f32>,
        gains: In<f32>,
        mut messages: Out<u8>,
    ) -> Outcome<Vec<Report>> {
        let (messages, k) = (messages.as_slice_mut()?, self.decoder.code().k());
        let mut reports = Vec::new();
        self.each(py, floats, gains, |decoder, i, floats, gains| {
            reports.push(report(decoder.decode(floats, gains, &mut messages[row(i, k)])?));
            Ok(())
        })?;
        Ok(reports)
    }

    fn demap(
        &mut self,
        py: Python,
        floats: In<f32>,
        gains: In<f32>,
        mut llrs: Out<f32>,
    ) -> Outcome<()> {
        let (llrs, n) = (llrs.as_slice_mut()?, self.decoder.code().n());
        self.each(py, floats, gains, |decoder, i, floats, gains| {
            decoder.demap(floats, gains, &mut llrs[row(i, n)])
        })
    }
}

impl SymbolDecoder {
    /// Gives `call` each frame's number, floats and gains. No call depends on an earlier one.
    fn each(
        &mut self,
        py: Python,
        floats: In<f32>,
        gains: In<f32>,
        mut call: impl FnMut(
            &mut polarfec::SymbolDecoder,
            usize,
            &[f32],
            &[f32],
        ) -> polarfec::Result<()>
        + Send,
    ) -> Outcome<()> {
        let (floats, gains, decoder) = (floats.as_slice()?, gains.as_slice()?, &mut self.decoder);
        let (len, symbols) = (decoder.floats_per_frame(), decoder.symbols_per_frame());
        decoder.reset();
        each_frame(py, floats.len() / len, len * decoder.decoder().list_size(), |i| {
            call(decoder, i, &floats[row(i, len)], gains.get(row(i, symbols)).unwrap_or_default())
        })
    }
}

#[pyclass]
pub struct SymbolReceiver(polarfec::SymbolReceiver);

#[pymethods]
impl SymbolReceiver {
    #[new]
    fn new(options: &DecoderOptions, format: &SymbolFormat) -> Outcome<Self> {
        let mut receiver = polarfec::SymbolReceiver::new(options.builder.clone(), &format.format)?;
        options.rnti.map(|rnti| receiver.set_rnti(rnti)).transpose()?;
        Ok(Self(receiver))
    }

    fn is_locked(&self) -> bool {
        self.0.lock().is_some()
    }

    /// The messages of the frames that are found, their places and their reports.
    fn receive(
        &mut self,
        py: Python,
        floats: In<f32>,
        gains: In<f32>,
        is_last: bool,
    ) -> Outcome<(Vec<u8>, Vec<Place>, Vec<Report>)> {
        let (floats, gains, receiver) = (floats.as_slice()?, gains.as_slice()?, &mut self.0);
        let (mut messages, mut places, mut reports) = (Vec::new(), Vec::new(), Vec::new());
        let mut keep = |found: ReceivedFrame, message: &[u8]| {
            messages.extend_from_slice(message);
            places.push((found.start, found.lock.turn, found.lock.swapped));
            reports.push(report(found.frame));
        };
        let (width, mut message) = (receiver.floats_per_symbol(), vec![0; receiver.code().k()]);
        // The work of a search for each symbol grows with the frame.
        in_pieces(py, floats.len() / width, receiver.code().n().div_ceil(32), |mut rest| {
            loop {
                let symbols = &floats[rest.start * width..rest.end * width];
                let gains = gains.get(rest.clone()).unwrap_or_default();
                let (taken, found) = receiver.receive(symbols, gains, &mut message)?;
                rest.start += taken;
                match found {
                    Some(found) => keep(found, &message),
                    None => return Ok(()),
                }
            }
        })?;
        while is_last && let Some(found) = py.detach(|| receiver.flush(&mut message))? {
            keep(found, &message);
        }
        Ok((messages, places, reports))
    }
}
