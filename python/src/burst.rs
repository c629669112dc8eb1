//! The burst modem.

use numpy::{Complex32, IntoPyArray, PyArray1};
use polarfec::{BurstMode, BurstPacket};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{In, unsigned};
use crate::run::{Outcome, in_pieces};

/// What a sample costs, against a soft value on one path.
const SAMPLE_BELIEFS: usize = 16;

#[pyclass]
pub struct BurstEncoder(polarfec::BurstEncoder);

#[pymethods]
impl BurstEncoder {
    #[new]
    fn new(modulation: &str, rate: f64, samples_per_symbol: f64) -> Outcome<Self> {
        Ok(Self(polarfec::BurstEncoder::new(modulation, rate, samples_per_symbol)?))
    }

    #[staticmethod]
    fn bare(codeword_bits: i128, samples_per_symbol: f64) -> Outcome<Self> {
        let bits = unsigned("codeword_bits", codeword_bits)?;
        Ok(Self(polarfec::BurstEncoder::bare(bits, samples_per_symbol)?))
    }

    fn samples(&self, payload_len: i128) -> Outcome<usize> {
        Ok(self.0.samples(unsigned("payload_len", payload_len)?)?)
    }

    fn encode<'py>(
        &mut self,
        py: Python<'py>,
        payload: &[u8],
    ) -> Outcome<Bound<'py, PyArray1<Complex32>>> {
        Ok(py.detach(|| self.0.encode(payload))?.into_pyarray(py))
    }
}

/// The fields of a `BurstPacket`, in its order.
type Packet<'py> = (
    Bound<'py, PyBytes>,
    Bound<'py, PyArray1<f32>>,
    u64,
    u64,
    f64,
    f64,
    &'static str,
    f64,
    u64,
    u64,
    u32,
    bool,
);
/// Those of `BurstCounts`.
type Counts = (u64, u64, u64, u64, u64, u64, u64, Option<f64>, Option<f64>);

fn fields(py: Python, packet: BurstPacket) -> Packet {
    (
        PyBytes::new(py, &packet.payload),
        packet.soft.into_pyarray(py),
        packet.start,
        packet.samples,
        packet.snr_db,
        packet.frequency_offset,
        packet.mode.map_or("qpsk", BurstMode::modulation),
        packet.mode.map_or(1.0, BurstMode::rate),
        packet.code_bits,
        packet.corrected_bits,
        packet.repeats,
        packet.swapped,
    )
}

#[pyclass]
pub struct BurstReceiver {
    receiver: polarfec::BurstReceiver,
    /// They outlast a call that Ctrl-C ends.
    waiting: Vec<BurstPacket>,
}

#[pymethods]
impl BurstReceiver {
    #[new]
    fn new(
        samples_per_symbol: f64,
        max_offset: Option<f64>,
        codeword_bits: Option<i128>,
        keep_symbols: bool,
    ) -> Outcome<Self> {
        let receiver = polarfec::BurstReceiver::builder(samples_per_symbol)
            .max_offset(max_offset)
            .codeword_bits(codeword_bits.map(|bits| unsigned("codeword_bits", bits)).transpose()?)
            .keep_symbols(keep_symbols);
        Ok(Self { receiver: receiver.build()?, waiting: Vec::new() })
    }

    fn receive<'py>(
        &mut self,
        py: Python<'py>,
        samples: In<Complex32>,
    ) -> Outcome<Vec<Packet<'py>>> {
        let samples = samples.as_slice()?;
        in_pieces(py, samples.len(), SAMPLE_BELIEFS, |piece| {
            self.waiting.extend(self.receiver.receive(&samples[piece])?);
            Ok(())
        })?;
        Ok(self.waiting.drain(..).map(|packet| fields(py, packet)).collect())
    }

    fn flush<'py>(&mut self, py: Python<'py>) -> Outcome<Vec<Packet<'py>>> {
        let last = py.detach(|| self.receiver.flush())?;
        Ok(self.waiting.drain(..).chain(last).map(|packet| fields(py, packet)).collect())
    }

    fn counts(&self) -> Counts {
        let counts = self.receiver.counts();
        (
            counts.samples,
            counts.bursts(),
            counts.packets,
            counts.lost_header,
            counts.lost_payload,
            counts.lost_cut,
            counts.lost_busy,
            counts.snr_db,
            counts.frequency_offset,
        )
    }

    fn symbols<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyArray1<Complex32>> {
        self.receiver.symbols(usize::MAX).into_pyarray(py)
    }
}
