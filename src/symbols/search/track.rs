//! Holding a lock: which frame is due, which come out, and when the search must resume.

use super::scan::STARTS;
use super::tilt::Tilt;
use super::{ReceivedFrame, SymbolReceiver};
use crate::Result;
use crate::symbols::decoder::Reading;
use crate::symbols::orientation::Orientation;

/// A lock outlasts this many missing frames in a row.
const PATIENCE: u64 = 8;

/// A lock, and how far it has got.
#[derive(Clone, Copy)]
pub(super) struct Track {
    pub(super) orientation: Orientation,
    /// The start of the next frame to give out.
    pub(super) next: u64,
    /// The frames before here are given out whether they decode or not, since a later one did.
    pub(super) proven: u64,
    /// The frames from `proven` on that were tried in vain.
    pub(super) missing: u64,
    pub(super) is_new: bool,
}

impl SymbolReceiver {
    fn is_scanning(&self) -> bool {
        // One missing frame is most likely noise.
        self.state.track.is_none_or(|track| track.missing > 1)
    }

    /// The ends of the next frame to try, and of the next block to scan.
    fn deadlines(&self) -> [Option<u64>; 2] {
        let frame = match self.state.track {
            Some(track) => Some(track.proven + (track.missing + 1) * self.len),
            None => (!self.state.has_tried_the_start).then_some(self.len),
        };
        [frame, self.is_scanning().then_some(self.state.cursor + self.len + STARTS as u64 - 1)]
    }

    /// The number of symbols until there is something to do.
    pub(super) fn wanted(&self) -> usize {
        let next = self.deadlines().into_iter().flatten().min().unwrap_or(0);
        next.saturating_sub(self.history.end()) as usize
    }

    /// Does what the symbols so far allow, up to the next frame.
    pub(super) fn advance(&mut self, message: &mut [u8]) -> Result<Option<ReceivedFrame>> {
        loop {
            let is_due =
                self.deadlines().map(|end| end.is_some_and(|end| end <= self.history.end()));
            match (self.state.track, is_due) {
                (Some(track), _) if track.next < track.proven => {
                    let reading = self.read(track.next, track.orientation)?;
                    return Ok(Some(self.give(track, &reading, message)));
                }
                (Some(mut track), [true, _]) => {
                    let start = track.proven + track.missing * self.len;
                    let reading = self.read(start, track.orientation)?;
                    track.missing += 1;
                    if reading.evidence >= self.sure_bits {
                        (track.proven, track.missing) = (start + self.len, 0);
                        self.state.cursor = track.proven - self.slack;
                        if start == track.next {
                            return Ok(Some(self.give(track, &reading, message)));
                        }
                    }
                    self.state.track = (track.missing <= PATIENCE).then_some(track);
                }
                (None, [true, _]) => {
                    self.state.has_tried_the_start = true;
                    self.try_to_lock(0, self.scanner.rivals(0), Tilt::default())?;
                }
                (_, [false, true]) => self.scan()?,
                (_, [false, false]) => return Ok(None),
            }
        }
    }

    fn read(&mut self, start: u64, orientation: Orientation) -> Result<Reading> {
        self.decoder.window.load(self.history.get(start, self.len as usize));
        self.decoder.read(orientation, &mut self.message)
    }

    /// Gives out the track's next frame, which was just read.
    fn give(&mut self, track: Track, reading: &Reading, message: &mut [u8]) -> ReceivedFrame {
        message.copy_from_slice(&self.message);
        self.state.given = track.next + self.len;
        let has_nan = self.history.get(track.next, self.len as usize).has_nan();
        let (frame, tilt) = self.decoder.accept(reading, has_nan);
        let orientation = track.orientation.turned(tilt);
        self.state.track =
            Some(Track { orientation, next: self.state.given, is_new: false, ..track });
        ReceivedFrame { frame, start: track.next, lock: orientation.into(), is_first: track.is_new }
    }
}
