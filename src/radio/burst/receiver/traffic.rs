//! The bursts that are under way. One burst may be found several times, by each of its preambles
//! and under several headers, but it is delivered or counted once.

use std::ops::Range;

use super::course::Course;
use super::reception::{Loss, Reception, Workshop};
use super::report::{BurstCounts, BurstPacket};
use crate::Result;
use crate::radio::burst::format::{Header, pulse};

/// More would take more memory than any real band has senders for.
const MOST_RECEPTIONS: usize = 256;

/// What came of an alarm.
#[derive(Default)]
pub struct Find {
    /// Of a preamble that is surely there, whatever its header.
    pub preamble: Option<Course>,
    /// One for each header that it may have.
    pub receptions: Vec<Reception>,
}

/// The time and the frequency that a burst took up.
struct Footprint {
    header: Option<Header>,
    course: Course,
    symbols: usize,
}

impl Footprint {
    fn of(reception: &Reception) -> Self {
        Self { header: reception.header, course: reception.course, symbols: reception.symbols }
    }

    fn end(&self) -> f64 {
        self.course.time(self.symbols as f64)
    }

    /// Whether a burst on this course has the same start and carrier. Clocks may slip between two
    /// preambles, and each may be timed by another echo.
    fn starts_with(&self, other: &Course) -> bool {
        let slack = 8.0 + 1e-3 * self.symbols.min(1 << 15) as f64;
        (other.start - self.course.start).abs() < slack * other.period && self.is_within(other, 0.1)
    }

    /// Whether a preamble on this course may be a part of the burst, or an image of one.
    fn covers(&self, other: &Course) -> bool {
        (self.course.time(-100.0)..self.end()).contains(&other.start) && self.is_within(other, 1.2)
    }

    fn is_within(&self, other: &Course, symbol_rates: f64) -> bool {
        let apart = other.offset(0.0) - self.course.offset(0.0);
        (apart - apart.round()).abs() * other.period < symbol_rates
    }
}

#[derive(Default)]
pub struct Traffic {
    pub counts: BurstCounts,
    receptions: Vec<Reception>,
    /// The recent bursts that were delivered or counted.
    settled: Vec<Footprint>,
    /// Preambles that no burst has claimed so far.
    orphans: Vec<Course>,
}

/// Between the tape and the caller's stream.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The samples of the stream before the tape's first, and for each of the tape's.
    pub before: u64,
    pub decimation: f64,
    /// On the tape.
    pub samples_per_symbol: f64,
}

impl Traffic {
    /// Whether a known burst is on the air at some of these times, near a frequency in symbol rates.
    /// Only a stronger one could be received there.
    pub fn is_busy(&self, times: Range<f64>, frequency: f64) -> bool {
        let is_in_the_way = |burst: &Footprint| {
            let Footprint { course, symbols, .. } = burst;
            times.start < course.time(*symbols as f64)
                && course.start < times.end
                && (course.offset(0.0) * course.period - frequency).abs() < 1.3
        };
        let mut live = self.receptions.iter().filter(|reception| reception.is_sure);
        live.any(|reception| is_in_the_way(&Footprint::of(reception)))
            || self.settled.iter().rev().any(is_in_the_way)
    }

    pub fn admit(&mut self, find: Find) {
        self.orphans.extend(find.preamble);
        for new in find.receptions {
            let is_same =
                |old: &Footprint| old.header == new.header && old.starts_with(&new.course);
            if self.settled.iter().any(is_same) {
                continue;
            }
            match self.receptions.iter().position(|old| is_same(&Footprint::of(old))) {
                Some(at) => {
                    let old = &mut self.receptions[at];
                    let is_other_copy = (old.link.anchor.place - new.link.anchor.place).abs() > 1.0;
                    let is_sure = old.is_sure || new.is_sure || is_other_copy;
                    if old.done == 0 && new.evidence > old.evidence {
                        *old = new;
                    }
                    old.is_sure = is_sure;
                }
                None if self.receptions.len() < MOST_RECEPTIONS => self.receptions.push(new),
                None if new.is_sure => {
                    self.counts.lost_busy += 1;
                    self.settled.push(Footprint::of(&new));
                }
                None => {}
            }
        }
    }

    /// Receives each block that the tape now holds, or with `is_last` all.
    pub fn advance(
        &mut self,
        shop: &mut Workshop,
        scale: Scale,
        is_last: bool,
        packets: &mut Vec<BurstPacket>,
    ) -> Result<()> {
        let end = if is_last { f64::INFINITY } else { shop.reader.tape.end() as f64 };
        loop {
            let dues = self.receptions.iter().map(Reception::due).enumerate();
            let Some((at, _)) =
                dues.filter(|&(_, due)| due <= end).min_by(|a, b| a.1.total_cmp(&b.1))
            else {
                return Ok(());
            };
            let mut reception = self.receptions.remove(at);
            reception.advance(shop)?;
            match reception.is_over() {
                true => packets.extend(self.settle(reception, scale)),
                false => self.receptions.push(reception),
            }
        }
    }

    fn settle(&mut self, mut reception: Reception, scale: Scale) -> Option<BurstPacket> {
        let footprint = Footprint::of(&reception);
        let (course, outcome) = (reception.course, reception.finish());
        if !reception.is_sure {
            return None;
        }
        let frequency_offset = course.offset(0.0) * scale.samples_per_symbol;
        if let Some(snr_db) = reception.snr_db() {
            (self.counts.snr_db, self.counts.frequency_offset) =
                (Some(snr_db), Some(frequency_offset));
        }
        if outcome.is_ok() {
            self.receptions.retain(|other| !footprint.starts_with(&other.course));
        }
        self.settled.push(footprint);
        *match outcome {
            Ok(_) => &mut self.counts.packets,
            Err(Loss::Payload) => &mut self.counts.lost_payload,
            Err(Loss::Cut) => &mut self.counts.lost_cut,
            Err(Loss::Busy) => &mut self.counts.lost_busy,
        } += 1;
        let samples = |time: f64| (time * scale.decimation).round() as u64;
        outcome.ok().map(|packet| BurstPacket {
            start: scale.before + samples(course.time(-pulse::REACH)),
            samples: samples((reception.symbols as f64 + 2.0 * pulse::REACH) * course.period),
            frequency_offset,
            ..packet
        })
    }

    /// Closes the books before a time at which no new burst can start. Returns the earliest time that
    /// a reception still needs.
    pub fn close(&mut self, horizon: f64) -> f64 {
        let live: Vec<_> =
            self.receptions.iter().filter(|r| r.is_sure).map(Footprint::of).collect();
        self.orphans
            .retain(|orphan| !self.settled.iter().chain(&live).any(|burst| burst.covers(orphan)));
        let lost: Vec<Course> =
            self.orphans.extract_if(.., |orphan| orphan.start < horizon).collect();
        for course in lost {
            // Its neighbours in time and frequency are images of it.
            if !self.settled.iter().any(|burst| burst.covers(&course)) {
                self.counts.lost_header += 1;
                self.settled.push(Footprint { header: None, course, symbols: 100 });
            }
        }
        self.settled.retain(|burst| burst.end() >= horizon);
        let starts = self.receptions.iter().map(|reception| reception.link.course.time(-100.0));
        starts.fold(horizon, f64::min)
    }
}
