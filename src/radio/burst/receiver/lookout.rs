//! Watches for one preamble, and turns its alarms into receptions.

use super::acquire::{SURE_EVIDENCE, Sighting, acquire};
use super::align::{Anchor, MAX_CLOCK_ERROR};
use super::course::MARGIN;
use super::demodulator::Link;
use super::headers::{Guess, LOOK_AHEAD, SURE_ODDS};
use super::reception::{Reception, Workshop};
use super::search::{Alarm, Search};
use super::traffic::{Find, Traffic};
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

impl Lookout {
    pub fn new(preamble: Preamble, samples_per_symbol: f64, max_offset: f64) -> Self {
        let search = Search::new(&preamble, samples_per_symbol, max_offset);
        Self { preamble, search, alarms: Vec::new(), samples_per_symbol }
    }

    pub fn restart(&mut self) {
        self.search.restart();
        self.alarms.clear();
    }

    /// The search needs nothing from before this time.
    pub fn frontier(&self) -> f64 {
        self.search.frontier()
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
        traffic: &mut Traffic,
        is_last: bool,
    ) -> Result<()> {
        self.search.is_keen = shop.budget.is_keen();
        self.search.advance(&shop.reader.tape, &mut shop.meter, is_last, &mut self.alarms);
        self.alarms.sort_by(|a, b| a.time.total_cmp(&b.time));
        let (len, period) = (self.preamble.symbols.len() as f64, self.samples_per_symbol);
        // A strong preamble raises false alarms up to its length away, so those wait for each other.
        let readable =
            shop.reader.tape.end() as f64 - (len + (LOOK_AHEAD + 2 * MARGIN) as f64) * period;
        let ripe = self.search.frontier().min(readable) - len * period;

        while let Some(first) = self.alarms.first().filter(|first| is_last || first.time < ripe) {
            let rivals =
                self.alarms.iter().take_while(|other| other.time <= first.time + len * period);
            let alarm = *rivals.fold(first, |a, b| if b.evidence > a.evidence { b } else { a });
            let times = alarm.time..alarm.time + len * period;
            let is_worthwhile = match alarm.evidence >= SURE_EVIDENCE {
                true => shop.budget.allows_alarms(),
                false => shop.budget.allows_hopes() && !traffic.is_busy(times, alarm.frequency),
            };
            let find = if is_worthwhile { self.examine(&alarm, shop)? } else { Find::default() };
            let is_settled = find.receptions.iter().any(|reception| reception.is_sure);
            let (time, frequency) = if is_settled { (len, 1.2) } else { (2.0, 3.0 / len) };
            self.alarms.retain(|other| {
                (other.time - alarm.time).abs() > time * period
                    || (other.frequency - alarm.frequency).abs() > frequency
                    || (!is_settled
                        && (other.is_swapped, other.is_lone) != (alarm.is_swapped, alarm.is_lone))
            });
            traffic.admit(find);
        }
        Ok(())
    }

    fn examine(&self, alarm: &Alarm, shop: &mut Workshop) -> Result<Find> {
        let (preamble, reader) = (&self.preamble, &mut shop.reader);
        let work = ALARM_WORK * preamble.symbols.len();
        shop.budget.spend(work);
        let mut sightings =
            acquire(&reader.tape, &mut reader.sampler, preamble, alarm, self.samples_per_symbol);
        if let Some(bare) = &shop.bare {
            let sure = sightings.next().filter(|sighting| sighting.evidence >= SURE_EVIDENCE);
            let start = |at: Sighting| {
                Reception::new(None, bare.block.len(), self.link(&at, 0, 0.0), at.evidence, true)
            };
            return Ok(Find { preamble: None, receptions: sure.map(start).into_iter().collect() });
        }

        let (mut find, mut guesses) = (Find::default(), Vec::<(Guess, Sighting)>::new());
        for sighting in sightings {
            shop.budget.spend(2 * work);
            let Sighting { course, channel, evidence } = &sighting;
            find.preamble = find
                .preamble
                .or((evidence.min(alarm.evidence) >= SURE_EVIDENCE).then_some(*course));
            // A weak preamble is itself in doubt, and its header must make up for that.
            let least = (28.0 - evidence).max(-4.0) / 2.0;
            let own = shop
                .headers
                .read(preamble, *evidence, |len| reader.symbols(course, channel, len))?;
            let likely = own.into_iter().filter(|guess| guess.odds >= least);
            guesses.extend(likely.map(|guess| (guess, sighting.clone())));
            if guesses.iter().any(|guess| guess.0.odds > 1.5 * SURE_ODDS) {
                break;
            }
        }
        guesses.sort_by(|a, b| b.0.odds.total_cmp(&a.0.odds));
        let best = guesses.first().map_or(0.0, |best| best.0.odds);
        for (guess, sighting) in guesses.iter().take(3).filter(|guess| guess.0.odds > best - 5.0) {
            let (Guess { header, copy, odds, frequency }, evidence) =
                (*guess, sighting.evidence + guess.odds);
            let is_sure = find.receptions.is_empty()
                && odds > SURE_ODDS
                && evidence > SURE_ODDS + SURE_EVIDENCE;
            let link = self.link(sighting, header.place_of(copy), frequency);
            find.receptions.push(Reception::new(
                Some(header),
                header.symbols(),
                link,
                evidence,
                is_sure,
            ));
        }
        Ok(find)
    }

    /// For the burst that has this many symbols before the preamble, and is off by `frequency`.
    fn link(&self, sighting: &Sighting, before: usize, frequency: f64) -> Link {
        let (mut course, len) = (sighting.course, self.preamble.symbols.len() as f64);
        course.retune(frequency, 0.0, len / 2.0);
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
