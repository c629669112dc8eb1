//! The symbols of one block, and the rounds that improve them.
//!
//! ```text
//! first:       align the course, equalise, follow the gain on the pilots, weigh the symbols
//! each round:  with the symbols as they are now believed to be: correct the clock, fit the echoes,
//!              cancel them and equalise what is left, follow the gain, weigh the symbols again
//! ```

use num_complex::Complex32;

use super::align::{Anchor, align};
use super::channel::{Channel, Lesson, SPREAD};
use super::course::{Course, Rows, Sampler};
use super::demap::Beliefs;
use super::equalizer::{Equalizer, Prior};
use super::gain::{CELL, Gain, Line, median};
use super::tape::Tape;
use crate::radio::burst::format::{Block, pulse};
use crate::radio::dsp;

/// What the receiver knows of the way from one sender.
#[derive(Debug, Clone)]
pub struct Link {
    pub course: Course,
    pub channel: Channel,
    pub anchor: Anchor,
}

/// The tape, and the filters that read symbols from it.
pub struct Reader {
    pub tape: Tape,
    pub sampler: Sampler,
    equalizer: Equalizer,
}

impl Reader {
    pub fn new(samples_per_symbol: f64) -> Self {
        let sampler = Sampler::new(samples_per_symbol);
        Self { tape: Tape::default(), sampler, equalizer: Equalizer::new() }
    }

    fn rows(&mut self, course: &Course, len: usize) -> Rows {
        let mut rows = self.sampler.rows(&self.tape, course, len);
        // What is far louder than both the preamble and most of the block is something else. It would
        // outweigh all pilots, so it is brought down to where it is merely bad.
        let energy =
            |(on_time, between)| (dsp::energy(on_time) + dsp::energy(between)).min(f32::MAX);
        let energies: Vec<f32> =
            rows[0].chunks(CELL).zip(rows[1].chunks(CELL)).map(energy).collect();
        let usual = median(&energies).clamp(2.0 * CELL as f32, 1e6);
        for row in &mut rows {
            for (cell, energy) in
                row.chunks_mut(CELL).zip(&energies).filter(|pair| *pair.1 > 16.0 * usual)
            {
                cell.iter_mut().for_each(|value| *value *= (6.0 * usual / energy).sqrt());
            }
        }
        rows
    }

    /// The first symbols along a course, equalised.
    pub fn symbols(&mut self, course: &Course, channel: &Channel, len: usize) -> Vec<Complex32> {
        let (rows, mut symbols) = (self.rows(course, len), vec![Complex32::ZERO; len]);
        self.equalizer.run(&rows, channel, &Prior { means: &[], variance: 1.0 }, &mut symbols);
        symbols
    }
}

pub struct Demodulator<'a> {
    reader: &'a mut Reader,
    block: &'a Block,
    link: Link,
    rows: Rows,
    /// As equalised, and zeros to fill the last cell.
    symbols: Vec<Complex32>,
    gain: Gain,
    pub beliefs: Beliefs,
}

impl<'a> Demodulator<'a> {
    pub fn new(reader: &'a mut Reader, block: &'a Block, mut link: Link) -> Self {
        let len = block.len();
        let mut rows = reader.rows(&link.course, len);
        if !align(&mut rows, block, &link.channel, link.anchor, &mut link.course) {
            rows = reader.rows(&link.course, len);
        }
        if link.channel.paths().len() > 1 && block.table.bits_per_symbol() > 2 {
            study_preamble(&rows, block, &mut link);
        }
        let mut symbols = vec![Complex32::ZERO; len.next_multiple_of(CELL)];
        let prior = Prior { means: &[], variance: 1.0 };
        let expected = reader.equalizer.run(&rows, &link.channel, &prior, &mut symbols[..len]);
        let gain = Gain::new(block, &symbols, true);
        let mut this =
            Self { reader, block, link, rows, symbols, gain, beliefs: Beliefs::default() };
        this.weigh(expected);
        this
    }

    /// One round. An echo must have `significance` times the power that noise would give it.
    pub fn improve(&mut self, significance: f32) {
        let len = self.block.len();
        let doubt: f32 = self.beliefs.fits.iter().map(|fit| fit.doubt).sum();
        self.correct_clock(doubt);

        // Guesses that are often wrong would teach the echoes that they were made with.
        let (sent, mut known) = (&self.beliefs.means[..len], Vec::new());
        let (worth, energy) = (self.gain.total_worth(&self.beliefs.fits), dsp::energy(sent));
        let lesson = if worth > 0.6 * energy {
            let worth = (worth + energy) / 2.0;
            Lesson { sent, trusted: sent, doubt, worth: worth + 1e-9 }
        } else {
            known.resize(len, Complex32::ZERO);
            dsp::multiply(&self.block.known, &self.gain.values, &mut known);
            Lesson { sent, trusted: &known, doubt: 0.0, worth: dsp::energy(&known) + 1e-9 }
        };
        self.link.channel.learn(&self.rows, &lesson, significance);
        let factor = self.link.channel.normalize();
        self.gain.scale(factor);

        // Expectation propagation: the equaliser is told only what it did not say itself.
        let own = (doubt / len as f32 / self.gain.noise).min(0.8);
        let news = |(mean, symbol): (&Complex32, &Complex32)| {
            (mean - symbol * own) * (factor / (1.0 - own))
        };
        let means: Vec<_> = sent.iter().zip(&self.symbols).map(news).collect();
        let variance = (doubt / len as f32 / (1.0 - own))
            .max(0.3 * self.link.channel.noise.min(self.gain.power));
        let (prior, symbols) = (Prior { means: &means, variance }, &mut self.symbols[..len]);
        let expected = self.reader.equalizer.run(&self.rows, &self.link.channel, &prior, symbols);
        self.weigh(expected);
    }

    /// Goes back to what the pilots alone say of the gain. In a fade, guesses can lead the phase
    /// astray by a quarter turn, and then confirm it.
    pub fn distrust_guesses(&mut self) {
        self.gain = Gain::new(self.block, &self.symbols, false);
        self.beliefs.update(self.block, &self.symbols, &self.gain);
    }

    pub fn has_echoes(&self) -> bool {
        self.link.channel.paths().len() > 1
    }

    /// `expected` is the error that the equaliser meant to leave. The true one tells the noise.
    fn weigh(&mut self, expected: f32) {
        self.beliefs.update(self.block, &self.symbols, &self.gain);
        self.gain.refine(&self.beliefs.fits);
        let assumed = self.gain.noise;
        self.beliefs.update(self.block, &self.symbols, &self.gain);
        self.gain.measure_noise(&self.beliefs.fits);
        if self.gain.noise > 1.5 * assumed {
            self.beliefs.update(self.block, &self.symbols, &self.gain);
        }
        self.link.channel.noise *= self.gain.noise / expected;
    }

    /// A late clock leaks each symbol into the next and its opposite into the one before (Mueller
    /// and Müller). The line through those leaks is the clock's error.
    fn correct_clock(&mut self, doubt: f32) {
        const PIECE: usize = 4 * CELL;
        const USUAL_ERROR: f64 = 100e-6;
        let (len, means) = (self.block.len(), &self.beliefs.means);
        let steepness = ((pulse::matched(0.99) - pulse::matched(1.01)) / 0.02) as f32;
        let sureness = (1.0 - doubt / (self.gain.power * len as f32 + 1e-20)).max(0.0);
        let mut line = Line::default();
        for first in (0..len - 1).step_by(PIECE) {
            let (early, late) = (first..(len - 1).min(first + PIECE), first + 1..len);
            let energy = dsp::energy(&means[early.clone()]);
            let leak = dsp::dot(&self.symbols[late.clone()], &means[early.clone()]).re
                - dsp::dot(&self.symbols[early], &means[late]).re;
            let trust = self.gain.noise / self.gain.noises[first / CELL];
            line.add(
                (first + PIECE / 2) as f64,
                trust * leak / (2.0 * steepness),
                trust * energy * sureness.sqrt(),
            );
        }
        let stretch = line.slope(f64::from(self.gain.noise) / 3.0 / USUAL_ERROR.powi(2));
        let stretch = stretch.clamp(-0.5 / len as f64, 0.5 / len as f64);
        // Smaller errors lie far below the noise.
        if (stretch * len as f64).powi(2)
            > 0.003 * f64::from(self.gain.noise / self.gain.power).min(1.0)
        {
            self.link.course.stretch(stretch, line.middle());
            self.rows = self.reader.rows(&self.link.course, len);
        }
    }

    /// Es/N0, not in dB.
    pub fn snr(&self) -> f32 {
        self.gain.power / self.link.channel.noise
    }

    /// The data symbols as they were mapped, as far as can be told.
    pub fn points(&self) -> impl Iterator<Item = Complex32> {
        self.block.data.iter().map(|&at| {
            let gain = self.gain.values[at as usize] * self.block.turns[at as usize];
            self.symbols[at as usize] * gain.conj()
                / (gain.norm_sqr() + 1e-3 * self.gain.power + 1e-20)
        })
    }

    /// All symbols, turned back and weighted by their gain, at a mean power near 1.
    pub fn weighted(&self) -> impl Iterator<Item = Complex32> {
        let scale = (self.gain.power * (self.gain.power + self.gain.noise) + 1e-30).sqrt().recip();
        let pairs = self.symbols.iter().zip(&self.gain.values).take(self.block.len()).enumerate();
        pairs.map(move |(at, (symbol, gain))| {
            symbol * gain.conj() * (scale * self.gain.noise / self.gain.noises[at / CELL])
        })
    }

    /// The course of this block, with all that was learnt.
    pub fn course(&self) -> Course {
        let mut course = self.link.course;
        course.retune(self.gain.frequency(), 0.0, 0.0);
        course
    }

    /// The link for the block that follows.
    pub fn onward(&self) -> Link {
        let (mut course, mut channel) = (self.course(), self.link.channel.clone());
        course.start = course.time(self.block.len() as f64 + channel.centre());
        // A drift is searched about zero, and the gain is again near 1.
        course.retune(0.0, -course.drift * course.period.powi(2), 0.0);
        let power = self.gain.power.clamp(1e-3, 1e3);
        course.level /= power.sqrt();
        channel.noise /= power;
        Link {
            course,
            channel,
            anchor: Anchor { place: 0.0, frequency_error: 0.004, clock_error: 0.0 },
        }
    }
}

/// A dense constellation needs the echoes more exactly than the chirps alone tell them, and until
/// then its guesses teach nothing. The header is known by now, so the whole preamble can.
fn study_preamble(rows: &Rows, block: &Block, link: &mut Link) {
    let (middle, known) = (link.anchor.place as usize, &block.known);
    let end =
        middle + known[middle..].iter().take_while(|symbol| **symbol != Complex32::ZERO).count();
    if middle > 0 {
        let start = (2 * middle).saturating_sub(end);
        let mut trusted = vec![Complex32::ZERO; end];
        // The echoes of the data around it reach into its ends.
        trusted[start + SPREAD..end - SPREAD].copy_from_slice(&known[start + SPREAD..end - SPREAD]);
        let lesson = Lesson {
            sent: &known[..end],
            trusted: &trusted,
            doubt: 0.0,
            worth: dsp::energy(&trusted),
        };
        for significance in [3.0, 1.0, 0.5] {
            link.channel.learn(rows, &lesson, significance);
        }
        link.channel.normalize();
    }
}
