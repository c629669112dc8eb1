//! Reads the header in a preamble. It has no CRC, so the result is a few guesses with their odds.

use std::f32::consts::{LN_2, SQRT_2};

use num_complex::Complex32;

use super::search::evidence;
use crate::radio::burst::format::{COPIES, Header, HeaderCode, Preamble, pilot};
use crate::radio::dsp::{self, turn};
use crate::{Decoder, Input, Result};

/// The pilots after a preamble that vouch for a header, and the symbols that hold them.
const PILOTS: usize = 16;
pub const LOOK_AHEAD: usize = PILOTS * 33;
/// Noise gives such odds less than once in 10⁶ sightings.
pub const SURE_ODDS: f32 = 14.0;
const REMEMBERED: usize = 4;

#[derive(Debug, Clone, Copy)]
pub struct Guess {
    pub header: Header,
    /// Which of the burst's preambles it was.
    pub copy: usize,
    /// ln of how much likelier it is than that the symbols are anything else.
    pub odds: f32,
}

pub struct HeaderReader {
    code: HeaderCode,
    decoder: Decoder,
    /// A sender tends to use a header again.
    recent: Vec<Header>,
}

impl HeaderReader {
    pub fn new() -> Result<Self> {
        let code = HeaderCode::new()?;
        let decoder = Decoder::builder(code.code()).list_size(32).input(Input::Llr).build()?;
        Ok(Self { code, decoder, recent: Vec::new() })
    }

    pub fn remember(&mut self, header: Header) {
        self.recent.retain(|&other| other != header);
        self.recent.insert(0, header);
        self.recent.truncate(REMEMBERED);
    }

    /// The guesses for these equalised symbols of a preamble, the best first.
    pub fn read(&mut self, preamble: &Preamble, symbols: &[Complex32]) -> Result<Vec<Guess>> {
        let llrs = llrs(preamble, symbols);
        let mut bits = [0; HeaderCode::K];
        let _ = self.decoder.decode(&llrs, &mut bits)?;
        let recent = self.recent.iter().flat_map(|h| (0..COPIES).map(|copy| h.number(copy)));
        let mut numbers: Vec<u32> = recent.collect();
        for rank in 0..self.decoder.path_count() {
            self.decoder.path(rank)?.message(&mut bits)?;
            numbers.push(bits.iter().fold(0, |number, &bit| number << 1 | u32::from(bit)));
        }
        numbers.sort_unstable();
        numbers.dedup();

        let agreeing: f32 = llrs.iter().map(|llr| LN_2 - (-llr.abs()).exp().ln_1p()).sum();
        let mut guesses = Vec::new();
        for (header, copy) in numbers.into_iter().filter_map(Header::parse) {
            if Some(header.mode.scale()) == preamble.scale {
                let codeword = self.code.codeword(header.number(copy))?;
                let against =
                    llrs.iter().zip(codeword).filter(|&(&llr, bit)| (llr < 0.0) != (bit == 1));
                let against: f32 = against.map(|(llr, _)| llr.abs()).sum();
                guesses.push(Guess { header, copy, odds: agreeing - against + self.prior(header) });
            }
        }
        guesses.sort_by(|a, b| b.odds.total_cmp(&a.odds));
        Ok(guesses)
    }

    /// ln of a header's chance. Each octave of lengths is as likely as the next.
    fn prior(&self, header: Header) -> f32 {
        if self.recent.contains(&header) { -3.0 } else { -(200.0 * header.len.max(16) as f32).ln() }
    }
}

/// Those of the codeword's bits, with the gain and the noise taken from the chirps.
fn llrs(preamble: &Preamble, symbols: &[Complex32]) -> [f32; HeaderCode::N] {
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
    llrs
}

/// What the pilots among the equalised symbols after a preamble add to a guess's odds.
pub fn pilot_odds(guess: &Guess, symbols: &[Complex32]) -> f32 {
    // A fade can put the preamble's frequency off by a hundredth of the symbol rate.
    const STEPS: i32 = 12;
    const RANGE: f64 = 0.01;
    let Guess { header, copy, .. } = *guess;
    let (first, len) = (header.runs_before(copy), header.run());
    let runs = first..(header.data_symbols() / len).min(first + PILOTS);
    let products: Vec<Complex32> = runs
        .map(|run| symbols[(run - first) * (len + 1) + len] * pilot(header, run).conj())
        .collect();
    if products.len() < 2 {
        return 0.0;
    }
    let power = |step: i32| {
        let turn = turn(f64::from(step) / f64::from(STEPS) * RANGE * (len + 1) as f64);
        products.iter().fold(Complex32::ZERO, |sum, product| sum * turn + product).norm_sqr()
    };
    let best = (-STEPS..=STEPS).map(power).fold(0.0, f32::max);
    let share = best / dsp::energy(&products) / products.len() as f32;
    // Less what the choice of a gain and a frequency gives to any pilots.
    evidence(share, products.len()) - 1.5 * (products.len() as f32).ln()
}
