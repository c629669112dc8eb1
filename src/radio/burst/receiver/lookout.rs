//! Watches for one preamble, and turns its alarms into receptions.

use super::acquire::{SURE_EVIDENCE, Sighting, acquire};
use super::align::{Anchor, MAX_CLOCK_ERROR};
use super::course::{Course, MARGIN};
use super::demodulator::Link;
use super::headers::{Guess, HeaderReader, LOOK_AHEAD, SURE_ODDS, pilot_odds};
use super::reception::{Reception, Workshop};
use super::search::{Alarm, Search};
use crate::Result;
use crate::radio::burst::format::{Header, Preamble};

/// The work for a symbol of the preamble, to acquire it and to read its header.
const ALARM_WORK: usize = 400;

pub struct Lookout {
    preamble: Preamble,
    search: Search,
    alarms: Vec<Alarm>,
    samples_per_symbol: f64,
}

/// What came of an alarm.
#[derive(Default)]
pub struct Find {
    /// Of a preamble that is surely there, whatever its header.
    pub preamble: Option<Course>,
    /// One for each header that it may have.
    pub receptions: Vec<Reception>,
}

impl Lookout {
    pub fn new(preamble: Preamble, samples_per_symbol: f64, max_offset: f64) -> Self {
        let search = Search::new(&preamble, samples_per_symbol, max_offset);
        Self { preamble, search, alarms: Vec::new(), samples_per_symbol }
    }

    pub fn restart(&mut self) {
        self.search.restart();
        self.alarms.clear();
    }

    /// No burst that it has yet to find starts before this time.
    pub fn horizon(&self) -> f64 {
        let earliest =
            self.alarms.iter().map(|alarm| alarm.time).fold(self.search.frontier(), f64::min);
        let before = self.preamble.scale.map_or(0, Header::furthest_copy) + 3 * MARGIN;
        earliest - before as f64 * self.samples_per_symbol
    }

    /// Searches the new part of the tape. With `is_last`, nothing more will come.
    pub fn advance(
        &mut self,
        shop: &mut Workshop,
        headers: &mut HeaderReader,
        is_last: bool,
    ) -> Result<Vec<Find>> {
        self.search.advance(&shop.reader.tape, is_last, &mut self.alarms);
        self.alarms.sort_by(|a, b| a.time.total_cmp(&b.time));
        let (len, period) = (self.preamble.symbols.len() as f64, self.samples_per_symbol);
        // A strong preamble raises false alarms up to its length away, so those wait for each other.
        let readable =
            shop.reader.tape.end() as f64 - (len + (LOOK_AHEAD + 2 * MARGIN) as f64) * period;
        let ripe = self.search.frontier().min(readable) - len * period;
        let mut finds = Vec::new();
        while let Some(first) = self.alarms.first().filter(|first| is_last || first.time < ripe) {
            let rivals =
                self.alarms.iter().take_while(|other| other.time <= first.time + len * period);
            let alarm = *rivals.fold(first, |a, b| if b.evidence > a.evidence { b } else { a });
            let find = if shop.budget.allows_alarms() {
                self.examine(&alarm, shop, headers)?
            } else {
                Find::default()
            };
            let is_settled = find.receptions.iter().any(|reception| reception.is_sure);
            let (time, frequency) = if is_settled { (len, 1.2) } else { (2.0, 3.0 / len) };
            self.alarms.retain(|other| {
                (other.time - alarm.time).abs() > time * period
                    || (other.frequency - alarm.frequency).abs() > frequency
                    || (!is_settled && other.is_swapped != alarm.is_swapped)
            });
            finds.push(find);
        }
        Ok(finds)
    }

    fn examine(
        &self,
        alarm: &Alarm,
        shop: &mut Workshop,
        headers: &mut HeaderReader,
    ) -> Result<Find> {
        let (preamble, reader) = (&self.preamble, &mut shop.reader);
        shop.budget.spend(ALARM_WORK * preamble.symbols.len());
        let sightings =
            acquire(&reader.tape, &mut reader.sampler, preamble, alarm, self.samples_per_symbol);
        let sure = sightings.iter().find(|sighting| {
            sighting
                .evidence
                .min(alarm.evidence + if shop.bare.is_some() { SURE_EVIDENCE } else { 6.0 })
                >= SURE_EVIDENCE
        });
        if let Some(bare) = &shop.bare {
            let start = |at: &Sighting| {
                Reception::new(None, bare.block.len(), self.link(at, 0), at.evidence, true)
            };
            return Ok(Find { preamble: None, receptions: sure.map(start).into_iter().collect() });
        }

        let mut guesses: Vec<(Guess, &Sighting)> = Vec::new();
        for sighting in &sightings {
            let (Sighting { course, channel, .. }, len) = (sighting, preamble.symbols.len());
            let mut own = headers.read(preamble, &reader.symbols(course, channel, len))?;
            let best = own.first().map_or(0.0, |guess| guess.odds);
            if best > 2.0 * SURE_ODDS && own.get(1).is_none_or(|next| next.odds < best - SURE_ODDS)
            {
                guesses = vec![(own[0], sighting)];
                break;
            }
            let symbols = reader.symbols(course, channel, len + LOOK_AHEAD);
            own.iter_mut().for_each(|guess| guess.odds += pilot_odds(guess, &symbols[len..]));
            guesses.extend(own.into_iter().map(|guess| (guess, sighting)));
        }
        guesses.sort_by(|a, b| b.0.odds.total_cmp(&a.0.odds));
        // A weak preamble is itself in doubt, and its header must make up for that.
        let doubt = |sighting: &Sighting| (24.0 - sighting.evidence).clamp(-4.0, 10.0) / 2.0;
        let least = guesses.first().map_or(0.0, |best| (best.0.odds - 5.0).max(doubt(best.1)));
        let start =
            |(rank, &(Guess { header, copy, odds }, sighting)): (usize, &(Guess, &Sighting))| {
                let is_sure = rank == 0
                    && odds + sighting.evidence > SURE_ODDS + SURE_EVIDENCE
                    && odds > SURE_ODDS;
                let link = self.link(sighting, header.place_of(copy));
                Reception::new(
                    Some(header),
                    header.symbols(),
                    link,
                    sighting.evidence + odds,
                    is_sure,
                )
            };
        let likely = guesses.iter().take(3).filter(|guess| guess.0.odds >= least);
        Ok(Find {
            preamble: sure.map(|sighting| sighting.course),
            receptions: likely.enumerate().map(start).collect(),
        })
    }

    /// For the burst that has this many symbols before the preamble.
    fn link(&self, sighting: &Sighting, before: usize) -> Link {
        let (mut course, len) = (sighting.course, self.preamble.symbols.len() as f64);
        course.start = course.time(-(before as f64));
        // Two chirps can be mistaken by a turn between them. One stretch of symbols cannot.
        let frequency_error = if self.preamble.scale.is_some() { 1.0 } else { 0.2 } / len;
        let anchor = Anchor {
            place: before as f64 + len / 2.0,
            frequency_error,
            clock_error: MAX_CLOCK_ERROR,
        };
        Link { course, channel: sighting.channel.clone(), anchor }
    }
}
