//! Looking out for a stream whose values have the wrong sign, or only one.

use crate::Code;
use crate::decode::soft::Soft;

/// On an empty channel every frame fails, and only one in this many is tried again.
const FRAMES_A_TRIAL: usize = 16;

#[derive(Default)]
pub(super) struct Watch {
    last_signs: [bool; 2],
    /// How many frames in a row have had those.
    alike: usize,
    /// By how many the frames that pass only inverted lead the others.
    lead: usize,
    frames_to_skip: usize,
}

/// So many frames, each of which has a chance of 2^-`bits` to mislead, that a hint is no accident.
fn convincing_frames(bits: usize) -> usize {
    (48 / bits.max(1)).max(4)
}

impl Watch {
    /// Takes in a frame, and says whether frame after frame has held values of one sign only.
    pub(super) fn is_one_sided(&mut self, code: &Code, soft: Soft) -> bool {
        let signs = soft.signs();
        // Silence says nothing.
        if signs != [false; 2] {
            self.alike = if signs == self.last_signs { self.alike.saturating_add(1) } else { 1 };
            self.last_signs = signs;
        }
        self.last_signs != [true; 2] && self.alike >= convincing_frames(code.k())
    }

    /// Takes in a frame, and says whether to try it with the other sign.
    pub(super) fn wants_trial(&mut self, passed: bool) -> bool {
        let count = if passed { &mut self.lead } else { &mut self.frames_to_skip };
        let is_due = !passed && *count == 0;
        *count = count.saturating_sub(1);
        is_due
    }

    /// Takes in that trial, and says whether frame after frame has passed it.
    pub(super) fn is_inverted(&mut self, code: &Code, passed_inverted: bool) -> bool {
        let enough = convincing_frames(code.framing().crc_width());
        match (passed_inverted, self.lead) {
            (true, lead) => self.lead = enough.min(lead + 1),
            (false, 0) => self.frames_to_skip = FRAMES_A_TRIAL - 1,
            (false, _) => self.lead -= 1,
        }
        self.lead == enough
    }
}
