//! The receiver of frames whose start is known.

use bytemuck::cast_slice_mut;

use super::demap::{Demapper, Fit, Level};
use super::math::{BASE, Likelihood, Product, kernel, llr};
use super::modulation::are_close;
use super::orientation::Orientation;
use super::tracker::{Mean, Tracker};
use super::window::Window;
use super::{Float, SymbolEncoder, SymbolFormat, Symbols, noise};
use crate::error::check_length;
use crate::simd::{Buffer, FloatMode, Vector};
use crate::{Arithmetic, BackEnd, Check, Code, Decoder, DecoderBuilder, Input, Result};

/// What is known about a decoded frame.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct SymbolFrame {
    /// As from [`Decoder::decode`]. A frame with a NaN or without a signal fails, CRC or not.
    pub check: Check,
    /// Es/N0 in dB. It is measured against the decoded frame, and only rough for one that is lost.
    pub snr_db: f64,
    /// The probability that the message is right, if the decoder was built to give it.
    pub confidence: Option<f64>,
    /// With it, [`Decoder::evidence`].
    pub evidence: Option<f64>,
    /// The bits that arrived wrong, or 0 if the frame failed.
    pub corrected_bits: usize,
}

/// Decodes aligned frames of symbols at any gain, with no noise level, through impulses and a slow
/// offset. Once built it allocates nothing.
///
/// ```
/// use polarfec::{Code, Crc, Decoder, SymbolDecoder, SymbolEncoder, SymbolFormat};
///
/// let code = Code::builder(1024, 496).crc(Crc::CRC16).build()?;
/// let format = SymbolFormat::new("qam16".parse()?);
/// let (message, mut symbols) = ([1; 496], [0.0; 512]);
/// SymbolEncoder::new(&code, &format)?.encode(&message, &mut symbols)?;
///
/// let received = symbols.map(|value| 0.003 * value + 0.001);
/// let mut decoder = SymbolDecoder::new(Decoder::builder(&code), &format)?;
/// let mut decoded = [0; 496];
/// assert!(decoder.decode(&received, &[], &mut decoded)?.check.passed());
/// assert_eq!(decoded, message);
/// # Ok::<(), polarfec::Error>(())
/// ```
pub struct SymbolDecoder {
    decoder: Decoder,
    takes_llrs: bool,
    /// The mean as it is taken for a frame that fails otherwise, or that is only demapped.
    safe_mean: Mean,
    pub(super) back_end: BackEnd,
    pub(super) encoder: SymbolEncoder,
    pub(super) demapper: Demapper,
    pub(super) tracker: Tracker,
    pub(super) window: Window,
    /// The mean of θ² at the noise that is assumed.
    pub(super) quality: f64,
    planes: Buffer,
    /// In the code's order.
    thetas: Buffer,
    llrs: Buffer,
}

/// The window, decoded in one orientation.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    check: Check,
    level: Option<Level>,
    /// log₂ of how much likelier the symbols are as this message's than as noise, over all 2^k
    /// messages. Noise reaches t at most once in 2^t. A frame that failed has −∞.
    pub(super) evidence: f64,
    corrected_bits: usize,
}

impl SymbolDecoder {
    /// Decodes as `decoder` describes. Its input and its sign play no part.
    ///
    /// # Errors
    ///
    /// As [`DecoderBuilder::build`] and [`SymbolEncoder::new`].
    pub fn new(decoder: DecoderBuilder, format: &SymbolFormat) -> Result<Self> {
        Self::with_margin(decoder, format, 0)
    }

    /// The window has room for `margin` symbols more than a frame.
    pub(super) fn with_margin(
        decoder: DecoderBuilder,
        format: &SymbolFormat,
        margin: usize,
    ) -> Result<Self> {
        let _mode = FloatMode::standard();
        let takes_llrs = decoder.arithmetic == Arithmetic::MinSum;
        let back_end = decoder.back_end.map_or_else(BackEnd::chosen, Ok)?;
        let input = if takes_llrs { Input::Llr } else { Input::Theta };
        let decoder = decoder.input(input).positive_is_one(false).build()?;
        let (code, modulation) = (decoder.code(), &format.modulation);
        let encoder = SymbolEncoder::with_back_end(code, format, back_end)?;
        let (quality, noise) = noise::assumed(code, modulation, back_end)?;
        let demapper = Demapper::new(back_end, modulation, noise)?;

        let sizes = demapper.table.points().iter().map(|&[i, q]| f64::from(i * i + q * q));
        let farthest = sizes.fold(0.0, f64::max).sqrt() + 3.0 * noise.sqrt();
        let peak = (farthest * farthest / (1.0 + noise)) as f32;
        let (len, has_zero) = (encoder.layout.len, modulation.contains([0.0; 2]));
        let is_centred = are_close(modulation.points()[0], demapper.table.points()[0]);
        Ok(Self {
            takes_llrs,
            safe_mean: if format.whitening || !is_centred { Mean::Offset } else { Mean::Message },
            back_end,
            tracker: Tracker::new(&demapper),
            window: Window::new(
                back_end,
                len + margin,
                format.floats_per_symbol(),
                has_zero,
                peak,
            )?,
            quality,
            planes: Buffer::new::<f32>(encoder.layout.stride * modulation.bits_per_symbol() + 1)?,
            thetas: Buffer::new::<f32>(code.n())?,
            llrs: Buffer::new::<f32>(code.n())?,
            encoder,
            demapper,
            decoder,
        })
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        self.decoder.code()
    }

    /// The decoder inside, which knows the paths of the last frame.
    pub fn decoder(&mut self) -> &mut Decoder {
        &mut self.decoder
    }

    /// The number of symbols in a frame.
    pub fn symbols_per_frame(&self) -> usize {
        self.encoder.symbols_per_frame()
    }

    /// The number of floats in a frame.
    pub fn floats_per_frame(&self) -> usize {
        self.encoder.floats_per_frame()
    }

    /// As [`Decoder::set_rnti`].
    ///
    /// # Errors
    ///
    /// Unless the code is a 5G DCI code.
    pub fn set_rnti(&mut self, rnti: u16) -> Result<()> {
        self.decoder.set_rnti(rnti)?;
        self.encoder.set_rnti(rnti)
    }

    /// Forgets the gain and the offset of earlier frames, and so acts like a new decoder.
    pub fn reset(&mut self) {
        self.tracker.reset();
    }

    /// Decodes the floats of one frame into `k` message bits. A symbol with an infinity is unknown.
    /// So is one with a NaN, and its frame fails, though its message is decoded from the rest.
    ///
    /// `gains` is empty, or has for each symbol the magnitude of the channel that an equaliser has
    /// divided it by, on any scale.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn decode(
        &mut self,
        symbols: &[f32],
        gains: &[f32],
        message: &mut [u8],
    ) -> Result<SymbolFrame> {
        self.decode_unaligned(Symbols::new(symbols, gains), message)
    }

    /// Writes the `n` LLRs that [`decode`](Self::decode) would decode. They are exact for the noise
    /// at which the code just works.
    ///
    /// # Errors
    ///
    /// If a length is wrong.
    pub fn demap(&mut self, symbols: &[f32], gains: &[f32], llrs: &mut [f32]) -> Result<()> {
        self.demap_unaligned(Symbols::new(symbols, gains), cast_slice_mut(llrs))
    }

    pub(crate) fn decode_unaligned(
        &mut self,
        symbols: Symbols,
        message: &mut [u8],
    ) -> Result<SymbolFrame> {
        let _mode = FloatMode::standard();
        check_length("message", message.len(), self.code().k())?;
        self.load(symbols)?;
        let reading = self.read(Orientation::UPRIGHT, message)?;
        Ok(self.accept(&reading, symbols.has_nan()).0)
    }

    pub(crate) fn demap_unaligned(&mut self, symbols: Symbols, llrs: &mut [Float]) -> Result<()> {
        let _mode = FloatMode::standard();
        check_length("llrs", llrs.len(), self.code().n())?;
        self.load(symbols)?;
        self.find_thetas(Orientation::UPRIGHT, self.safe_mean);
        self.find_llrs();
        llrs.copy_from_slice(&self.llrs.view()[..llrs.len()]);
        if let Some(survey) = &self.window.survey {
            self.tracker.learn_blindly(survey, survey.count);
        }
        Ok(())
    }

    fn load(&mut self, symbols: Symbols) -> Result<()> {
        check_length("symbols", symbols.floats.len(), self.floats_per_frame())?;
        symbols.count(self.encoder.layout.floats_per_symbol)?;
        self.window.load(symbols);
        Ok(())
    }

    /// Decodes the window, and learns nothing from it.
    pub(super) fn read(&mut self, orientation: Orientation, message: &mut [u8]) -> Result<Reading> {
        let reading = self.read_as(orientation, Mean::Offset, message)?;
        let differs = |survey| {
            self.tracker.offset_of(&survey, self.safe_mean)
                != self.tracker.offset_of(&survey, Mean::Offset)
        };
        if reading.evidence < 0.0 && self.window.survey.is_some_and(differs) {
            return self.read_as(orientation, self.safe_mean, message);
        }
        Ok(reading)
    }

    pub(super) fn read_as(
        &mut self,
        orientation: Orientation,
        mean: Mean,
        message: &mut [u8],
    ) -> Result<Reading> {
        let level = self.find_thetas(orientation, mean);
        if self.takes_llrs {
            self.find_llrs();
        }
        let beliefs = if self.takes_llrs { &self.llrs } else { &self.thetas };
        let n = self.code().n();
        let check = self.decoder.decode(&beliefs.view()[..n], message)?;
        if !check.passed() || level.is_none() {
            let evidence = f64::NEG_INFINITY;
            return Ok(Reading { check: Check::Failed, level, evidence, corrected_bits: 0 });
        }
        self.encoder.label(message)?;
        let (likelihood, corrected_bits) = kernel!(self.back_end, |V| {
            agreement::<V>(
                &self.thetas.view()[..n.div_ceil(V::LANES)],
                self.encoder.codeword.view(),
            )
        });
        let evidence =
            likelihood.log2() - message.len() as f64 - n as f64 * libm::log2(BASE.into());
        Ok(Reading { check, level, evidence, corrected_bits })
    }

    /// Learns from the last reading, and reports on it. Also returns [`Fit::tilt`].
    pub(super) fn accept(&mut self, reading: &Reading, has_nan: bool) -> (SymbolFrame, f64) {
        let (check, corrected_bits) =
            if has_nan { (Check::Failed, 0) } else { (reading.check, reading.corrected_bits) };
        let (mut snr, mut tilt) = (0.0, 0.0);
        if let (Some(survey), Some(level)) = (&self.window.survey, &reading.level) {
            if let Some(fit) = self.fit(reading, level) {
                self.tracker.learn(survey, level, &fit);
                (snr, tilt) = (fit.snr, fit.tilt);
            } else {
                self.tracker.learn_blindly(survey, survey.count);
                snr = self.tracker.blind_snr(self.demapper.kurtosis(&self.window, level));
            }
        }
        let snr_db = 10.0 * libm::log10(snr.max(0.01));
        let (confidence, evidence) = (self.decoder.confidence().ok(), self.decoder.evidence().ok());
        (SymbolFrame { check, snr_db, confidence, evidence, corrected_bits }, tilt)
    }

    /// Whether the bits that the last reading corrected were about as sure as the rest. Noise turns
    /// mostly weak ones.
    pub(super) fn overruled_firm_bits(&self) -> bool {
        let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
        let thetas = &self.thetas.view::<f32>()[..self.code().n()];
        for (theta, &bit) in thetas.iter().zip(self.encoder.codeword.view::<u32>()) {
            let is_wrong = usize::from((*theta < 0.0) != (bit == 1));
            sums[is_wrong] += theta.abs();
            counts[is_wrong] += 1.0;
        }
        sums[1] * counts[0] > 0.65 * sums[0] * counts[1]
    }

    /// Whether the window is too much like Gaussian noise to hold a frame that could decode.
    pub(super) fn sees_only_noise(&self) -> bool {
        self.window.survey.is_none_or(|survey| {
            let axes = [Orientation::UPRIGHT, Orientation::UPRIGHT.turned(90.0)];
            // A real table may lie along any line, and is at most 45° from one of the axes.
            axes[..1 + usize::from(self.demapper.is_real)].iter().all(|&axis| {
                self.tracker.level(&survey, axis, Mean::Offset).is_none_or(|(level, _)| {
                    let kurtosis = self.demapper.kurtosis(&self.window, &level);
                    kurtosis > self.tracker.highest_kurtosis(survey.count)
                })
            })
        })
    }

    /// Without a CRC a wrong message passes too, but not with this evidence.
    fn fit(&self, reading: &Reading, level: &Level) -> Option<Fit> {
        let labels = (reading.evidence > -8.0).then_some(&self.encoder.labels)?;
        self.demapper.fit(&self.window, level, labels)
    }

    /// Fills `thetas`, and returns the level that it used. Without a signal they are zero.
    fn find_thetas(&mut self, orientation: Orientation, mean: Mean) -> Option<Level> {
        let guess =
            self.window.survey.and_then(|survey| self.tracker.level(&survey, orientation, mean));
        let Some((mut level, doubt)) = guess else {
            self.thetas.view_mut::<f32>().fill(0.0);
            return None;
        };
        if doubt > 0.0 {
            level.gain = self.likeliest_gain(level, doubt);
        }
        self.demap_at(&level);
        kernel!(self.back_end, |V| {
            self.encoder.layout.unscramble::<V>(self.planes.view(), self.thetas.view_mut());
        });
        Some(level)
    }

    /// Fills `planes`, and returns as [`Demapper::demap`].
    fn demap_at(&mut self, level: &Level) -> Likelihood {
        let stride = self.encoder.layout.stride;
        self.demapper.demap(&self.window, level, self.planes.view_mut(), stride)
    }

    /// The power of a few QAM symbols depends on their bits too much to give the gain. So the
    /// gains within three deviations `doubt` are tried.
    fn likeliest_gain(&mut self, level: Level, doubt: f64) -> f64 {
        let step = (self.demapper.noise.sqrt() / 4.0).max(doubt / 8.0);
        let steps = (3.0 * doubt / step).ceil() as i32;
        let dimensions = if self.demapper.is_real { 1.0 } else { 2.0 };
        let floats = dimensions * self.window.survey.map_or(0.0, |survey| survey.count);
        let tried = (-steps..=steps).map(|steps| {
            let change = f64::from(steps) * step;
            let gain = level.gain * libm::exp(change);
            let likelihood =
                self.demap_at(&Level { gain, ..level }).log2() * std::f64::consts::LN_2;
            (likelihood - floats * change - (change / doubt).powi(2) / 2.0, gain)
        });
        tried.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(level.gain, |best| best.1)
    }

    fn find_llrs(&mut self) {
        kernel!(self.back_end, |V| {
            for (to, &theta) in self.llrs.view_mut::<V>().iter_mut().zip(self.thetas.view()) {
                *to = llr::<V>(theta);
            }
        });
    }
}

/// The product of 1 ± θ for a codeword, and the number of θ that speak against it.
#[inline(always)]
fn agreement<V: Vector>(thetas: &[V], codeword: &[V]) -> (Likelihood, usize) {
    let (mut likelihood, mut wrong) = (Product::one(), V::zeroed());
    for (&theta, &bit) in thetas.iter().zip(codeword) {
        let theta = theta ^ bit << 31;
        likelihood = likelihood.times(V::float(BASE) + theta);
        wrong = wrong.wrapping_sub(theta.less(V::zeroed()) & V::zeroed().less(theta.abs()));
    }
    (likelihood.total(), wrong.fold(1, V::LANES, V::wrapping_add).lane(0) as usize)
}

impl std::fmt::Debug for SymbolDecoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("SymbolDecoder")
            .field("decoder", &self.decoder)
            .finish_non_exhaustive()
    }
}
