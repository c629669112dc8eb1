//! Reads the header in a preamble. It has no CRC, so the result is a few guesses with their odds.

use std::f32::consts::{LN_2, SQRT_2};

use num_complex::Complex32;

use super::align::{angle, fourth};
use super::search::evidence;
use crate::radio::burst::format::{COPIES, Header, HeaderCode, Pilots, Preamble};
use crate::radio::dsp::{self, turn};
use crate::radio::fft::Fft;
use crate::{Decoder, Input, Result};

/// The symbols after a preamble that hold the pilots which vouch for its header.
pub const LOOK_AHEAD: usize = Pilots::SPELLING * 33;
/// Noise gives such odds less than once in 10⁶ sightings.
pub const SURE_ODDS: f32 = 14.0;
/// Of a codeword that leaves no doubt. One that has every bit for certain has 64·ln 2.
const PLAIN_FIT: f32 = 39.0;
/// A header that fits worse may have lain in a fade, where its phase was misjudged.
const WORST_FIT: f32 = -3.0;
/// Most sightings are noise, and show it by less evidence and fit than this together.
const LEAST_PROMISE: f32 = 29.0;
const REMEMBERED: usize = 4;

type Llrs = [f32; HeaderCode::N];

#[derive(Debug, Clone, Copy)]
pub struct Guess {
    pub header: Header,
    /// Which of the burst's preambles it was.
    pub copy: usize,
    /// ln of how much likelier it is than that the symbols are anything else.
    pub odds: f32,
    /// What its pilots add to the preamble's frequency, in symbol rates.
    pub frequency: f64,
}

pub struct HeaderReader {
    code: HeaderCode,
    decoder: Decoder,
    fft: Fft,
    /// A sender tends to use a header again.
    recent: Vec<Header>,
}

impl HeaderReader {
    pub fn new() -> Result<Self> {
        let code = HeaderCode::new()?;
        let decoder = Decoder::builder(code.code()).list_size(32).input(Input::Llr).build()?;
        Ok(Self { code, decoder, fft: Fft::forward(64), recent: Vec::new() })
    }

    pub fn remember(&mut self, header: Header) {
        self.recent.retain(|&other| other != header);
        self.recent.insert(0, header);
        self.recent.truncate(REMEMBERED);
    }

    /// The guesses for a preamble with this evidence. `symbols` gives so many from its first on, equalised.
    pub fn read(
        &mut self,
        preamble: &Preamble,
        evidence: f32,
        mut symbols: impl FnMut(usize) -> Vec<Complex32>,
    ) -> Result<Vec<Guess>> {
        let len = preamble.symbols.len();
        let (llrs, noise) = llrs(preamble, &symbols(len));
        let agreeing: f32 = llrs.iter().map(|llr| LN_2 - (-llr.abs()).exp().ln_1p()).sum();
        let fit = |codeword: &[u8; HeaderCode::N]| {
            let against =
                llrs.iter().zip(codeword).filter(|&(&llr, &bit)| (llr < 0.0) != (bit == 1));
            agreeing - against.map(|(llr, _)| llr.abs()).sum::<f32>()
        };
        let parse = |number| {
            Header::parse(number).filter(|(header, _)| Some(header.mode.scale()) == preamble.scale)
        };

        let mut numbers = vec![self.decode(&llrs)?];
        let best = fit(&self.code.codeword(numbers[0])?);
        if let Some((header, copy)) = parse(numbers[0]).filter(|_| best > PLAIN_FIT) {
            return Ok(vec![Guess {
                header,
                copy,
                odds: best + self.prior(header),
                frequency: 0.0,
            }]);
        }
        let mut promise = evidence + best;
        let mut recent: Vec<_> =
            self.recent.iter().flat_map(|old| (0..COPIES).map(|copy| old.number(copy))).collect();
        for &old in &recent {
            promise = promise.max(evidence + fit(&self.code.codeword(old)?) + SURE_ODDS / 2.0);
        }
        let spelt = spelt_llrs(&symbols(len + 17 * Pilots::SPELLING)[len..], &llrs, noise);
        if spelt.is_empty() && promise < LEAST_PROMISE {
            return Ok(Vec::new());
        }
        numbers.append(&mut recent);
        self.list(32, &mut numbers)?;
        let after = &symbols(len + LOOK_AHEAD)[len..];
        for spelt in spelt {
            numbers.push(self.decode(&spelt)?);
            self.list(8, &mut numbers)?;
        }

        numbers.sort_unstable();
        numbers.dedup();

        let mut guesses = Vec::new();
        for (header, copy) in numbers.into_iter().filter_map(parse) {
            let fit = fit(&self.code.codeword(header.number(copy))?).max(WORST_FIT);
            let (vouching, frequency) = self.vouch(header, copy, after)?;
            guesses.push(Guess {
                header,
                copy,
                odds: fit + self.prior(header) + vouching,
                frequency,
            });
        }
        Ok(guesses)
    }

    fn decode(&mut self, llrs: &Llrs) -> Result<u32> {
        let mut bits = [0; HeaderCode::K];
        let _has_no_check = self
            .decoder
            .decode(&llrs.map(|llr| if llr.is_nan() { 0.0 } else { llr }), &mut bits)?;
        Ok(number(&bits))
    }

    /// Adds the next likeliest words of the last decoding.
    fn list(&mut self, most: usize, numbers: &mut Vec<u32>) -> Result<()> {
        let mut bits = [0; HeaderCode::K];
        for rank in 1..self.decoder.path_count().min(most) {
            self.decoder.path(rank)?.message(&mut bits)?;
            numbers.push(number(&bits));
        }
        Ok(())
    }

    /// ln of a header's chance. Each octave of lengths is as likely as the next.
    fn prior(&self, header: Header) -> f32 {
        if self.recent.contains(&header) { -3.0 } else { -(200.0 * header.len.max(16) as f32).ln() }
    }

    /// What the pilots among the symbols after a preamble add to a header's odds and to the frequency.
    fn vouch(&mut self, header: Header, copy: usize, after: &[Complex32]) -> Result<(f32, f64)> {
        let (first, len) = (header.runs_before(copy), header.run());
        let end = if copy + 1 < header.copies() {
            header.runs_before(copy + 1)
        } else {
            header.data_symbols / len
        };
        let count = end.saturating_sub(first).min(Pilots::SPELLING);
        if count < 2 {
            return Ok((0.0, 0.0));
        }
        let (pilots, mut products, mut powers) =
            (Pilots::new(header, &mut self.code)?, [Complex32::ZERO; 64], [0.0; 64]);
        (0..count).for_each(|run| {
            products[run] = after[run * (len + 1) + len] * pilots.after(first + run).conj()
        });
        let energy = dsp::energy(&products);
        self.fft.run(&mut products);
        dsp::powers(&products, &mut powers);
        let (bin, power) = dsp::peak(&powers);
        // Less what the choice of a gain and a frequency gives to any pilots.
        let odds = evidence(power / energy / count as f32, count) - 2.2 * (count as f32).ln();
        let frequency = (((bin + 32) % 64) as f64 - 32.0) / (64 * (len + 1)) as f64;
        Ok((odds, if odds > SURE_ODDS / 2.0 { frequency } else { 0.0 }))
    }
}

fn number(bits: &[u8]) -> u32 {
    bits.iter().fold(0, |number, &bit| number << 1 | u32::from(bit))
}

/// Those of the codeword's bits, and the noise. It and the gain are taken from the chirps.
fn llrs(preamble: &Preamble, symbols: &[Complex32]) -> (Llrs, f32) {
    let (gap, len) = (preamble.gap(), preamble.probe as f32);
    let (mut gains, mut noise) = ([Complex32::ZERO; 2], 0.0);
    for (gain, chirp) in gains.iter_mut().zip([0..gap.start, gap.end..preamble.symbols.len()]) {
        *gain = dsp::dot(&symbols[chirp.clone()], &preamble.symbols[chirp.clone()]) / len;
        noise += (dsp::energy(&symbols[chirp]) / len - gain.norm_sqr()) / 2.0;
    }
    let noise = noise.max(0.02 * (gains[0].norm_sqr() + gains[1].norm_sqr())).max(1e-9);
    let mut llrs = [0.0; HeaderCode::N];
    for (at, symbol) in symbols[gap].iter().enumerate() {
        let late = 0.25 + (at as f32 + 0.5) / (2.0 * len);
        let gain = gains[0] * (1.0 - late) + gains[1] * late;
        let value = symbol * gain.conj() * (2.0 * SQRT_2 / noise);
        for (bit, llr) in [(2 * at, value.re), (2 * at + 1, value.im)] {
            llrs[bit % HeaderCode::N] += if HeaderCode::is_flipped(bit) { -llr } else { llr };
        }
    }
    (llrs, noise)
}

/// The same with what the steps between a short burst's pilots spell, if those stand out of the
/// noise. An error in the frequency turns them all, so there is a reading for each quarter turn.
fn spelt_llrs(after: &[Complex32], llrs: &Llrs, noise: f32) -> Vec<Llrs> {
    let pilots: Vec<_> = after.iter().skip(16).step_by(17).take(Pilots::SPELLING).collect();
    let steps: Vec<_> = pilots.windows(2).map(|pair| pair[1] * pair[0].conj()).collect();
    let line: Complex32 = steps.iter().map(|&step| fourth(step)).sum();
    if line.norm() <= 0.5 * dsp::energy(&steps) {
        return Vec::new();
    }
    let read = |quarter: i32| {
        let (back, mut llrs) =
            (turn((f64::from(quarter) - angle(line)) / 4.0), llrs.map(|llr| llr / 2.0));
        for (at, step) in steps.iter().map(|step| step * back * (SQRT_2 / noise)).enumerate() {
            llrs[Pilots::spelt(2 * at)] += step.re;
            llrs[Pilots::spelt(2 * at + 1)] += step.im;
        }
        llrs
    };
    (0..4).map(read).collect()
}
