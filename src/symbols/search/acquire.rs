//! Getting a lock: which of the scan's proposals are worth a decode, and which are believed.

use std::ops::Range;

use super::SymbolReceiver;
use super::scan::STARTS;
use super::tilt::Tilt;
use super::track::Track;
use crate::symbols::Symbols;
use crate::symbols::math::split_mix;
use crate::symbols::orientation::Orientation;
use crate::symbols::tracker::Mean;
use crate::{Error, Result, memory};

/// The evidence for a lock, in bits. A guess at noise reaches it at most once in 10¹².
const LOCK_BITS: f64 = 40.0;
/// The most decodes that the search can save up.
const SAVINGS: f64 = 32.0;
/// Two readings whose evidence differs by no more are equally good.
const TIE: f64 = 0.1;
/// An orientation that ties with the right one for this many messages does so for all.
const AMBIGUITY_TRIALS: u64 = 8;

impl SymbolReceiver {
    /// Refuses a code whose frames, in some orientation, are as good as another message's.
    pub(super) fn check_orientations(&mut self) -> Result<()> {
        let mut floats = memory::filled(self.decoder.floats_per_frame(), 0.0)?;
        let mut sent = memory::filled(self.message.len(), 0)?;
        let mut rivals = memory::collected(self.scanner.orientations[1..].iter().copied())?;
        for trial in 0..AMBIGUITY_TRIALS {
            sent.iter_mut().zip(0..).for_each(|(bit, at)| *bit = split_mix(trial, at) as u8 & 1);
            self.decoder.encoder.encode(&sent, &mut floats)?;
            self.decoder.window.load(Symbols::new(&floats, &[]));
            let mut read = |orientation| {
                let reading = self.decoder.read_as(orientation, Mean::Offset, &mut self.message);
                (reading.map_or(f64::NAN, |it| it.evidence), self.message != sent)
            };
            let (upright, _) = read(Orientation::UPRIGHT);
            rivals.retain(|&rival| matches!(read(rival), (bits, true) if bits > upright - TIE));
            if rivals.is_empty() {
                return Ok(());
            }
        }
        let (turn, swap) = (rivals[0].degrees, if rivals[0].swapped { " and a swap" } else { "" });
        let reason = format!(
            "cannot be searched for: a turn by {turn} degrees{swap} makes each frame that of \
             another message. Add a CRC, or decode frames whose start and phase are known"
        );
        Err(Error::invalid("code", reason))
    }

    /// Loads the symbols of a block of starts, and tells whether to scan it.
    ///
    /// A long frame shows in the fourth moment long before it decodes. Where it does not show, some
    /// blocks are scanned all the same, which finds a run of frames under any kind of noise.
    fn load_block(&mut self, first: u64) -> bool {
        let is_drawn = split_mix(5, first).is_multiple_of(self.thinning);
        if first < self.state.noise_end && !is_drawn {
            return false;
        }
        let symbols = self.history.get(first, self.len as usize + STARTS - 1);
        self.decoder.window.load(symbols);
        if is_drawn || !symbols.gains.is_empty() || !self.decoder.sees_only_noise() {
            return true;
        }
        // The next windows hold nearly the same symbols.
        self.state.noise_end = first + self.len / 32;
        false
    }

    pub(super) fn scan(&mut self) -> Result<()> {
        let first = self.state.cursor;
        self.state.cursor += STARTS as u64;
        if !self.load_block(first) {
            return Ok(());
        }
        let state = &mut self.state;
        state.debt = (state.debt - self.income).max(0.0);
        // The bar rises with the debt, so the decodes go to the best candidates. It wavers, or they
        // could fall into step with the frames.
        let debt = state.debt - (split_mix(3, first) % 256) as f64 / 64.0;
        let (bar, can_pay) = (debt / 2.0 - 0.5, debt < SAVINGS);
        match self.scanner.scan(&mut self.decoder, first) {
            Some(best) if can_pay && best.bits > bar => {
                self.try_to_lock(first + best.start as u64, best.orientations, best.tilt)
            }
            _ => Ok(()),
        }
    }

    /// The evidence of a frame for a new lock, which the search pays for.
    fn evidence(&mut self, start: u64, orientation: Orientation) -> Result<f64> {
        self.state.debt += 1.0;
        self.decoder.window.load(self.history.get(start, self.len as usize));
        // Without whitening a constant is a codeword at every start, so the mean must not count.
        let evidence = self.decoder.read_as(orientation, Mean::Offset, &mut self.message)?.evidence;
        // Sent as it is, a shifted frame is nearly a codeword, and only the CRC speaks against it.
        let may_be_shifted = self.is_plain && evidence > 0.0 && self.decoder.overruled_firm_bits();
        Ok(if may_be_shifted { evidence.min(self.sure_bits) } else { evidence })
    }

    /// Locks on the frame at `start` in the best of `orientations`, if it and those before it agree.
    pub(super) fn try_to_lock(
        &mut self,
        start: u64,
        orientations: Range<usize>,
        tilt: Tilt,
    ) -> Result<()> {
        let (mut total, mut orientation, debt) = (0.0, Orientation::UPRIGHT, self.state.debt);
        for index in orientations {
            let rival = tilt.apply(self.scanner.orientations[index]);
            let evidence = self.evidence(start, rival)?;
            if evidence > total + TIE {
                (total, orientation) = (evidence, rival);
            }
        }
        let oldest = self.history.start().max(self.state.given.saturating_sub(self.slack));
        let (mut first, mut at, mut missing) = (start, start, 0);
        while total > 0.0 && missing < 4 && at >= oldest + self.len {
            at -= self.len;
            let evidence = self.evidence(at, orientation)?;
            if total < LOCK_BITS {
                total += evidence.max(-8.0);
            }
            missing = if evidence > 0.0 { 0 } else { missing + 1 };
            if evidence >= self.sure_bits {
                first = at;
            }
        }
        if total < LOCK_BITS {
            return Ok(());
        }
        // After a slip, the frames that it broke come out as failed, and the count stays right.
        let gap = first + self.slack - self.state.given;
        if self.state.track.is_some() && gap % self.len <= 2 * self.slack {
            first -= gap / self.len * self.len;
        }
        let proven = start + self.len;
        self.state.track =
            Some(Track { orientation, next: first, proven, missing: 0, is_new: true });
        (self.state.cursor, self.state.debt) = (proven - self.slack, debt);
        Ok(())
    }
}
