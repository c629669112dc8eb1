//! Decoders of soft values.

use std::ops::Range;

use numpy::{PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use polarfec::{Check, DecoderBuilder, Error, Failure, Frames, Report, SoftValue};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{In, Out, each_unsigned, unsigned};
use crate::code::Code;
use crate::run::{self, Outcome, in_pieces, row};

#[pyclass(frozen)]
pub struct DecoderOptions {
    pub builder: DecoderBuilder,
    pub rnti: Option<u16>,
}

#[pymethods]
impl DecoderOptions {
    #[new]
    #[pyo3(signature = (
        code, list_size, adaptive, input, arithmetic, positive_is_one, confidence, min_confidence,
        min_evidence, extrinsic = false
    ))]
    #[expect(clippy::too_many_arguments)]
    fn new(
        code: &Code,
        list_size: i128,
        adaptive: bool,
        input: &str,
        arithmetic: &str,
        positive_is_one: bool,
        confidence: bool,
        min_confidence: f64,
        min_evidence: f64,
        extrinsic: bool,
    ) -> Outcome<Self> {
        let mut builder = polarfec::Decoder::builder(&code.code)
            .adaptive(adaptive)
            .input(input.parse()?)
            .arithmetic(arithmetic.parse()?)
            .positive_is_one(positive_is_one)
            .confidence(confidence)
            .extrinsic(extrinsic)
            .min_confidence(min_confidence)
            .min_evidence(min_evidence);
        if list_size != 0 {
            builder = builder.list_size(unsigned("list_size", list_size)?);
        }
        Ok(Self { builder, rnti: code.rnti })
    }
}

/// The bits, the reports as `RECORD` of _result.py, and the soft output.
type Decoded<'py> =
    (Bound<'py, PyArrayDyn<u8>>, Bound<'py, PyBytes>, Option<Bound<'py, PyArrayDyn<f32>>>);

const RECORD_BYTES: usize = 25;

fn records<'py>(py: Python<'py>, reports: &[Report]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, reports.len() * RECORD_BYTES, |bytes| {
        for (record, report) in bytes.chunks_exact_mut(RECORD_BYTES).zip(reports) {
            record[0] = report.failure.map_or(0, |failure| failure as u8);
            record[1..5].copy_from_slice(&report.corrected_bits.to_ne_bytes());
            record[5..9].copy_from_slice(&report.rnti.map_or(-1, i32::from).to_ne_bytes());
            record[9..17].copy_from_slice(&report.confidence.unwrap_or(0.0).to_ne_bytes());
            record[17..].copy_from_slice(&report.evidence.unwrap_or(0.0).to_ne_bytes());
        }
        Ok(())
    })
}

/// What each number in a record's first byte means.
#[pyfunction]
pub fn failure_texts() -> Vec<String> {
    [String::new()].into_iter().chain(Failure::ALL.iter().map(Failure::to_string)).collect()
}

#[pyclass]
pub struct Decoder {
    decoder: polarfec::Decoder,
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(options: &DecoderOptions) -> Outcome<Self> {
        let mut decoder = options.builder.clone().build()?;
        options.rnti.map(|rnti| decoder.set_rnti(rnti)).transpose()?;
        Ok(Self { decoder })
    }

    fn list_size(&self) -> usize {
        self.decoder.list_size()
    }

    /// `None` unless `soft` is an array of frames that the library can read as it lies.
    fn decode<'py>(
        &mut self,
        soft: &Bound<'py, PyAny>,
        has_soft_output: bool,
        rntis: Option<Vec<i128>>,
    ) -> Outcome<Option<Decoded<'py>>> {
        let rntis = rntis.map(|rntis| each_unsigned("an RNTI", rntis)).transpose()?;
        macro_rules! try_as {
            ($($type:ty),*) => {$(
                if let Ok(array) = soft.cast::<PyArrayDyn<$type>>() {
                    return self.frames(array.readonly(), has_soft_output, rntis.as_deref());
                }
            )*};
        }
        try_as!(f32, i8, u8, i16);
        Ok(None)
    }

    fn decode_erasures<'py>(
        &mut self,
        symbols: PyReadonlyArrayDyn<'py, f32>,
    ) -> Outcome<Decoded<'py>> {
        let (values, (n, k)) = (symbols.as_slice()?, self.sizes());
        let mut signs = vec![0; n];
        self.singly(&symbols, k, |decoder, i, message| {
            let frame = &values[row(i, n)];
            let sign = |value: &f32| i8::from(*value > 0.0) - i8::from(*value < 0.0);
            signs.iter_mut().zip(frame).for_each(|(to, from)| *to = sign(from));
            let check = decoder.decode_erasures(&signs, message)?;
            let nan = frame.iter().position(|value| value.is_nan());
            nan.map_or(Ok(check), |index| Err(Error::NotANumber { name: "symbols", index }))
        })
    }

    fn decompress<'py>(
        &mut self,
        side: PyReadonlyArrayDyn<'py, f32>,
        syndromes: In<u8>,
        disclosed: In<u8>,
    ) -> Outcome<Decoded<'py>> {
        let (values, given) = (side.as_slice()?, [syndromes.as_slice()?, disclosed.as_slice()?]);
        let n = self.sizes().0;
        self.singly(&side, n, |decoder, i, source| {
            let [syndrome, disclosed] =
                given.map(|bits| &bits[row(i, bits.len() / (values.len() / n))]);
            decoder.decompress_disclosed(&values[row(i, n)], syndrome, disclosed, source)
        })
    }

    /// Decodes one frame, and returns the number of its paths.
    fn decode_list(&mut self, py: Python, soft: In<f32>) -> Outcome<usize> {
        let (soft, decoder) = (soft.as_slice()?, &mut self.decoder);
        let mut message = vec![0; decoder.code().k()];
        Ok(py.detach(|| decoder.decode(soft, &mut message).map(|_| decoder.path_count()))?)
    }

    /// Returns whether the path passes, and its probability.
    fn path(
        &mut self,
        rank: usize,
        mut message: Out<u8>,
        mut codeword: Out<u8>,
    ) -> Outcome<(bool, f64)> {
        let path = self.decoder.path(rank)?;
        path.message(message.as_slice_mut()?)?;
        path.codeword(codeword.as_slice_mut()?)?;
        Ok((path.check().passed(), path.probability()))
    }
}

impl Decoder {
    fn sizes(&self) -> (usize, usize) {
        (self.decoder.code().n(), self.decoder.code().k())
    }

    fn frames<'py, T: SoftValue + numpy::Element>(
        &mut self,
        soft: PyReadonlyArrayDyn<'py, T>,
        has_soft_output: bool,
        rntis: Option<&[u16]>,
    ) -> Outcome<Option<Decoded<'py>>> {
        let (n, k) = self.sizes();
        let fits = soft.shape().last() == Some(&n) && soft.is_c_contiguous();
        let Some(values) = soft.as_slice().ok().filter(|_| fits) else { return Ok(None) };
        let llrs = has_soft_output.then(|| PyArrayDyn::zeros(soft.py(), soft.shape(), false));
        let mut lent = llrs.as_ref().map(|llrs| llrs.readwrite());
        let mut room = lent.as_mut().map(|llrs| llrs.as_slice_mut()).transpose()?;
        let (messages, records, _) = self.run(&soft, k, |decoder, piece, messages, reports| {
            let span = piece.start * n..piece.end * n;
            let mut frames = Frames::new(&values[span.clone()], messages).count_corrections(true);
            if let Some(rntis) = rntis {
                frames = frames.rntis(rntis);
            }
            if let Some(room) = &mut room {
                frames = frames.soft_output(&mut room[span]);
            }
            Ok(decoder.decode_frames(frames, reports)?)
        })?;
        Ok(Some((messages, records, llrs)))
    }

    /// Makes `call` for frame after frame. A NaN fails its frame, as in a batch.
    fn singly<'py>(
        &mut self,
        input: &PyReadonlyArrayDyn<'py, f32>,
        len: usize,
        mut call: impl FnMut(&mut polarfec::Decoder, usize, &mut [u8]) -> polarfec::Result<Check> + Send,
    ) -> Outcome<Decoded<'py>> {
        self.run(input, len, |decoder, piece, bits, reports| {
            for (at, (frame, report)) in piece.zip(reports).enumerate() {
                report.failure = match call(decoder, frame, &mut bits[row(at, len)]) {
                    Ok(_) => decoder.failure(),
                    Err(Error::NotANumber { .. }) => Some(Failure::NotANumber),
                    Err(error) => return Err(run::Failure::in_frame(frame, error)),
                };
                (report.confidence, report.evidence) =
                    (decoder.confidence().ok(), decoder.evidence().ok());
            }
            Ok(())
        })
    }

    /// Has `job` fill in `len` bits and a report for each frame of `input`, a piece at a time.
    fn run<'py, T: numpy::Element>(
        &mut self,
        input: &PyReadonlyArrayDyn<'py, T>,
        len: usize,
        mut job: impl FnMut(
            &mut polarfec::Decoder,
            Range<usize>,
            &mut [u8],
            &mut [Report],
        ) -> Outcome<()>
        + Send,
    ) -> Outcome<Decoded<'py>> {
        let (py, n, decoder) = (input.py(), self.sizes().0, &mut self.decoder);
        let mut shape = input.shape().to_vec();
        shape.last_mut().into_iter().for_each(|last| *last = len);
        let array = PyArrayDyn::zeros(py, shape, false);
        let (mut lent, mut reports) = (array.readwrite(), vec![Report::default(); input.len() / n]);
        let bits = lent.as_slice_mut()?;
        // An adaptive decoder starts with SC, whose batches must stay full.
        let paths = if decoder.is_adaptive() { 1 } else { decoder.list_size() };
        in_pieces(py, reports.len(), n * paths, |piece| {
            let bits = &mut bits[piece.start * len..piece.end * len];
            job(decoder, piece.clone(), bits, &mut reports[piece])
        })?;
        Ok((array, records(py, &reports)?, None))
    }
}
