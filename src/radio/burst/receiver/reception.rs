//! One burst, from its header to its packet, a block at a time.

use std::collections::VecDeque;

use num_complex::Complex32;

use super::budget::Budget;
use super::course::{Course, MARGIN};
use super::demodulator::{Demodulator, Link, Reader};
use super::headers::HeaderReader;
use super::meter::Meter;
use super::repeats::{Heard, Repeats};
use super::report::BurstPacket;
use crate::Result;
use crate::radio::burst::format::{Bare, Codec, Codecs, Header};

/// What is done before an attempt to decode.
#[derive(Clone, Copy)]
enum Step {
    Nothing,
    /// A round in which an echo needs this significance.
    Round(f32),
    PilotsAlone,
}

/// They differ, so that each is a new chance.
const STEPS: [Step; 6] = [
    Step::Nothing,
    Step::Round(6.5),
    Step::Round(4.0),
    Step::PilotsAlone,
    Step::Round(10.0),
    Step::Round(2.5),
];
/// The equalised symbols that wait for the caller.
const MOST_SYMBOLS: usize = 1 << 18;
/// The work for a symbol in one round, for a code bit on one path of a list, and to design its code.
const ROUND_WORK: usize = 120;
const PATH_WORK: usize = 12;
const DESIGN_WORK: usize = 150;

/// What all receptions share.
pub struct Workshop {
    pub reader: Reader,
    pub meter: Meter,
    pub budget: Budget,
    pub headers: HeaderReader,
    pub codecs: Codecs,
    pub repeats: Repeats,
    pub bare: Option<Bare>,
    pub symbols: Option<VecDeque<Complex32>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Loss {
    Payload,
    Cut,
    Busy,
}

pub struct Reception {
    /// None for a bare burst.
    pub header: Option<Header>,
    /// For the next block.
    pub link: Link,
    /// That of the first block.
    pub course: Course,
    /// The evidence of the preamble that `link` came from.
    pub evidence: f32,
    /// Whether the header is surely right.
    pub is_sure: bool,
    /// The symbols of the burst, and of the blocks that are done.
    pub symbols: usize,
    pub done: usize,
    pub loss: Option<Loss>,
    /// The sum of Es/N0 over the blocks that are done, and their number.
    snr: f64,
    blocks: usize,
    /// So far with the bytes of all blocks, and without a place in the stream.
    packet: BurstPacket,
}

impl Reception {
    pub fn new(
        header: Option<Header>,
        symbols: usize,
        link: Link,
        evidence: f32,
        is_sure: bool,
    ) -> Self {
        let packet = BurstPacket {
            payload: Vec::new(),
            soft: Vec::new(),
            start: 0,
            samples: 0,
            snr_db: 0.0,
            frequency_offset: 0.0,
            mode: header.map(|header| header.mode),
            code_bits: 0,
            corrected_bits: 0,
            repeats: 1,
            swapped: link.course.is_swapped,
        };
        let course = link.course;
        Self {
            header,
            link,
            course,
            evidence,
            is_sure,
            symbols,
            done: 0,
            loss: None,
            snr: 0.0,
            blocks: 0,
            packet,
        }
    }

    fn block_symbols(&self) -> usize {
        self.header.map_or(self.symbols, |header| header.block_symbols(self.blocks))
    }

    /// The time up to which the next block needs the tape.
    pub fn due(&self) -> f64 {
        let len = self.block_symbols() as f64;
        self.link.course.time(len * (1.0 + self.link.anchor.clock_error) + (MARGIN + 8) as f64)
    }

    pub fn is_over(&self) -> bool {
        self.done == self.symbols
    }

    pub fn snr_db(&self) -> Option<f64> {
        (self.blocks > 0).then(|| 10.0 * (self.snr / self.blocks as f64).max(1e-6).log10())
    }

    /// The packet of a reception that is over.
    pub fn finish(&mut self) -> std::result::Result<BurstPacket, Loss> {
        self.loss.map_or(Ok(()), Err)?;
        let mut packet =
            BurstPacket { snr_db: self.snr_db().unwrap_or(0.0), ..self.packet.clone() };
        if let Some(header) = self.header {
            packet.payload = header.unwrap(&packet.payload).ok_or(Loss::Payload)?;
        }
        Ok(packet)
    }

    /// Receives the next block, or as much of it as the tape has.
    pub fn advance(&mut self, shop: &mut Workshop) -> Result<()> {
        let (len, course) = (self.block_symbols() as f64, self.link.course);
        let missing = len - (shop.reader.tape.end() as f64 - course.start) / course.period;
        let is_cut = missing > 8.0 + len * self.link.anchor.clock_error;
        match self.header {
            _ if !shop.budget.allows_blocks() || !(self.is_sure || shop.budget.allows_hopes()) => {
                self.give_up(Loss::Busy)
            }
            Some(header) if missing < len => self.decode_block(header, shop)?,
            None if !is_cut => self.demodulate_bare(shop),
            _ => self.give_up(Loss::Cut),
        }
        if is_cut && self.loss.is_some() {
            self.loss = Some(Loss::Cut);
        }
        Ok(())
    }

    fn give_up(&mut self, loss: Loss) {
        (self.loss, self.done) = (self.loss.or(Some(loss)), self.symbols);
    }

    fn demodulate_bare(&mut self, shop: &mut Workshop) {
        let Some(bare) = &shop.bare else { return self.give_up(Loss::Payload) };
        let mut demodulator = Demodulator::new(&mut shop.reader, &bare.block, self.link.clone());
        // No decoder says when it is enough.
        let rounds = if demodulator.beliefs.information > 0.97 { 1 } else { 2 };
        (0..rounds).for_each(|_| demodulator.improve(8.0));
        // Not so much at once that the next preamble finds the budget empty.
        shop.budget.spend((rounds + 2) * ROUND_WORK * bare.block.len().min(1 << 18));

        let values: Vec<f32> =
            demodulator.weighted().flat_map(|symbol| [symbol.re, symbol.im]).collect();
        let sent: &[f32] = bytemuck::cast_slice(&bare.preamble.symbols);
        let soft = values[sent.len()..].iter().zip(&bare.flips);
        let packet = &mut self.packet;
        packet.soft =
            soft.map(|(&value, &is_flipped)| if is_flipped { -value } else { value }).collect();
        packet.payload = packet.soft.iter().map(|&value| u8::from(value < 0.0)).collect();
        packet.code_bits = sent.len() as u64;
        packet.corrected_bits =
            sent.iter().zip(&values).filter(|(a, b)| *a * *b < 0.0).count() as u64;
        self.pass_block(&demodulator, &mut shop.symbols);
    }

    fn decode_block(&mut self, header: Header, shop: &mut Workshop) -> Result<()> {
        let block = shop.codecs.block(header, self.blocks)?;
        let mut demodulator = Demodulator::new(&mut shop.reader, &block, self.link.clone());
        shop.budget.spend(ROUND_WORK * block.len());
        let (rate, luck) = (header.code_rate(), (header.code_bits() as f32).sqrt().recip());
        if demodulator.beliefs.information < rate / if self.is_sure { 16.0 } else { 3.0 } {
            self.give_up(Loss::Payload);
            return Ok(());
        }
        shop.budget.spend(if shop.codecs.has(header) {
            0
        } else {
            DESIGN_WORK * header.code_bits()
        });
        shop.headers.remember(header);
        let codec = shop.codecs.get(header)?;
        let hear = |demodulator: &Demodulator, codec: &Codec| {
            let (planes, information) =
                (demodulator.beliefs.llrs(), demodulator.beliefs.information);
            let llrs = codec.unscramble(&block, planes.chunks(demodulator.beliefs.means.len()));
            Heard { header, index: self.blocks, llrs, information, bursts: 1 }
        };

        // A clean block needs no round, unless the next one depends on what it teaches.
        let is_clean = demodulator.beliefs.information > (rate + 0.2).min(0.4 + 0.6 * rate);
        let skipped = usize::from(!is_clean || header.blocks > 1 || demodulator.has_echoes());
        let (mut heard, mut bytes) = (None, None);
        for (attempt, step) in STEPS.into_iter().skip(skipped).enumerate() {
            let before = demodulator.beliefs.information;
            match step {
                Step::Nothing => {}
                Step::Round(significance) => demodulator.improve(significance),
                Step::PilotsAlone => demodulator.distrust_guesses(),
            }
            shop.budget.spend(ROUND_WORK * block.len());
            let now = heard.insert(hear(&demodulator, codec));
            bytes = decode(codec, now, rate - luck, &mut shop.budget)?;
            let hope = now.information + 3.0 * (now.information - before).max(0.0) + 0.03;
            if bytes.is_some() || !shop.budget.allows_hopes() || (attempt > 0 && hope < rate - luck)
            {
                break;
            }
        }
        let mut heard = heard.expect("there is an attempt");
        if (0.4 * rate..0.8 * rate).contains(&heard.information) {
            shop.budget.expect_weak_bursts();
        }
        let own = heard.llrs.clone();
        if let Some(earlier) = shop.repeats.take(&heard).filter(|_| bytes.is_none()) {
            heard.add(&earlier);
            bytes = decode(codec, &heard, rate - luck, &mut shop.budget)?;
            self.packet.repeats = self.packet.repeats.max(heard.bursts);
        }
        // A block that decoded may be the one that a repeat of its burst lacks.
        if bytes.is_none() || header.blocks > 1 {
            shop.repeats.keep(heard);
        }

        self.is_sure |= bytes.is_some();
        if let Some(bytes) = bytes {
            let sent = codec.codeword(&bytes)?;
            let wrong = own.iter().zip(&sent).filter(|&(&llr, &bit)| (llr < 0.0) != (bit == 1));
            self.packet.corrected_bits += wrong.count() as u64;
            self.packet.code_bits += sent.len() as u64;
            self.packet.payload.extend(bytes);
        } else {
            self.loss = Some(Loss::Payload);
        }
        self.pass_block(&demodulator, &mut shop.symbols);
        if !self.is_sure {
            self.give_up(Loss::Payload);
        }
        Ok(())
    }

    fn pass_block(&mut self, demodulator: &Demodulator, symbols: &mut Option<VecDeque<Complex32>>) {
        if let Some(symbols) = symbols.as_mut().filter(|_| self.is_sure) {
            symbols.extend(demodulator.points());
            symbols.drain(..symbols.len().saturating_sub(MOST_SYMBOLS));
        }
        if self.blocks == 0 {
            self.course = demodulator.course();
        }
        self.link = demodulator.onward();
        self.snr += f64::from(demodulator.snr());
        self.done += self.block_symbols();
        self.blocks += 1;
    }
}

/// No list finds a codeword in less than `least` information, so none is spent on it.
fn decode(
    codec: &mut Codec,
    heard: &Heard,
    least: f32,
    budget: &mut Budget,
) -> Result<Option<Vec<u8>>> {
    if heard.information < least {
        return Ok(None);
    }
    let bytes = codec.decode(&heard.llrs)?;
    let paths = if bytes.is_some() { 2 } else { codec.list_size() };
    budget.spend(PATH_WORK * paths * heard.llrs.len());
    Ok(bytes)
}
