//! Keeps the LLRs of blocks that failed, to add them to those of a repeat.

use std::collections::VecDeque;

use bytemuck::cast_slice;

use crate::radio::burst::format::Header;
use crate::radio::dsp::dot;

/// The oldest blocks make room beyond these limits. The LLRs take 20 MB, and hold the longest burst.
const MOST_LLRS: usize = 5 << 20;
const MOST_BLOCKS: usize = 512;
/// Blocks are compared on this many bits.
const COMPARED: usize = 4096;

/// The sum of the bursts that brought one block.
pub struct Heard {
    pub header: Header,
    /// Which block of the burst it is.
    pub index: usize,
    pub llrs: Vec<f32>,
    /// The sum of each one's information, which is more than that of their sum.
    pub information: f32,
    pub bursts: u32,
}

impl Heard {
    pub fn add(&mut self, other: &Self) {
        self.llrs.iter_mut().zip(&other.llrs).for_each(|(sum, llr)| *sum += llr);
        self.information += other.information;
        self.bursts += other.bursts;
    }

    /// The correlation with another, in standard deviations of that of unrelated codewords.
    fn likeness(&self, other: &Self) -> f32 {
        let len = self.llrs.len().min(COMPARED) & !1;
        let (own, others) = (cast_slice(&self.llrs[..len]), cast_slice(&other.llrs[..len]));
        dot(own, others).re
            * (len as f32 / (dot(own, own).re * dot(others, others).re + 1e-20)).sqrt()
    }
}

#[derive(Default)]
pub struct Repeats {
    blocks: VecDeque<Heard>,
    llrs: usize,
}

impl Repeats {
    /// Takes out what was heard before of the same codeword. Nothing names a packet, so the LLRs
    /// themselves must show it.
    pub fn take(&mut self, new: &Heard) -> Option<Heard> {
        let kin = self.blocks.iter().enumerate();
        let kin = kin.filter(|(_, old)| (old.header, old.index) == (new.header, new.index));
        let likest =
            kin.map(|(at, old)| (at, old.likeness(new))).max_by(|a, b| a.1.total_cmp(&b.1));
        let old = self.blocks.remove(likest.filter(|&(_, likeness)| likeness > 3.5)?.0)?;
        self.llrs -= old.llrs.len();
        Some(old)
    }

    pub fn keep(&mut self, block: Heard) {
        self.llrs += block.llrs.len();
        self.blocks.push_back(block);
        while self.llrs > MOST_LLRS || self.blocks.len() > MOST_BLOCKS {
            self.llrs -= self.blocks.pop_front().map_or(0, |old| old.llrs.len());
        }
    }
}
