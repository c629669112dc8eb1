//! Between payloads and the messages of frames.

use numpy::{IntoPyArray, PyArray1};
use polarfec::packet;
use pyo3::prelude::*;

use crate::arguments::{In, unsigned};
use crate::code::Code;
use crate::run::{Outcome, each_frame, row};

#[pyfunction]
pub fn packet_frames(code: &Code, payload_bytes: i128) -> Outcome<usize> {
    Ok(packet::frames(&code.code, unsigned("payload_bytes", payload_bytes)?)?)
}

#[pyfunction]
pub fn packet_wrap<'py>(
    py: Python<'py>,
    code: &Code,
    payload: &[u8],
) -> Outcome<Bound<'py, PyArray1<u8>>> {
    let mut messages = vec![0; packet::frames(&code.code, payload.len())? * code.code.k()];
    packet::wrap(&code.code, payload, &mut messages)?;
    Ok(messages.into_pyarray(py))
}

#[pyfunction]
pub fn packet_unwrap(code: &Code, messages: In<u8>) -> Outcome<Option<Vec<u8>>> {
    let messages = messages.as_slice()?;
    let mut payload = vec![0; messages.len() / 8];
    Ok(packet::unwrap(&code.code, messages, &mut payload)?.map(|len| payload[..len].to_vec()))
}

#[pyclass]
pub struct Assembler(packet::Assembler);

#[pymethods]
impl Assembler {
    #[new]
    fn new(code: &Code) -> Outcome<Self> {
        Ok(Self(packet::Assembler::new(&code.code)?))
    }

    fn add(&mut self, py: Python, messages: In<u8>) -> Outcome<Vec<Vec<u8>>> {
        let (messages, k, mut payloads) = (messages.as_slice()?, self.0.k(), Vec::new());
        each_frame(py, messages.len() / k, k, |i| {
            payloads.extend(self.0.add(&messages[row(i, k)])?.map(<[u8]>::to_vec));
            Ok(())
        })?;
        Ok(payloads)
    }
}
