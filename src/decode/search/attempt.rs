//! One rung of the ladder: loading a block, and running SC or the list on it.

use super::{Problem, Search, lead};
use crate::Code;
use crate::bits::Bits;
use crate::decode::Arithmetic;
use crate::decode::arithmetic::{MinSum, Steps, Theta};
use crate::decode::integer_list::IntegerList;
use crate::decode::ladder::{FIRST_LIST, Rung};
use crate::decode::list::Job;
use crate::decode::sc::{self, Memory};
use crate::decode::soft::{Bytes, Frame, Soft};
use crate::simd::{FloatMode, Vector, compiled, vectorized};

impl Search {
    pub(super) fn attempt(&mut self, problem: Problem, rung: Rung) -> Rung {
        (self.used_list, self.is_exact) = (self.needs_list(rung), self.ladder.is_exact);
        let stays_in_bytes = !self.used_list && self.plan.len() >= sc::MIN_LEN_IN_BYTES;
        vectorized!(self.back_end, |V| match (problem.soft, self.loader.arithmetic) {
            (Soft::Bytes(soft), Arithmetic::MinSum) if stays_in_bytes => {
                self.decode_bytes::<V>(problem, soft)
            }
            _ => self.decode_floats::<V>(problem, rung),
        });
        if self.has_given_up() {
            // The guess of the attempt before stands.
            self.used_list = false;
            return rung;
        }
        if !self.used_list {
            self.codeword.trim();
        }
        if !self.used_list || self.is_paused() {
            self.codeword.add_offset(problem.offset);
        }
        rung
    }

    /// Takes the attempt that `integers` have made at the frame in `slot`.
    pub(in crate::decode) fn adopt(&mut self, integers: &IntegerList, slot: usize) {
        let Some(list) = &mut self.list else { unreachable!("its ladder has a list") };
        self.frame = integers.hand_over(slot, &self.plan, list);
        self.is_exact = false;
        (self.used_list, self.job) =
            (true, Job { list_size: integers.list_size, ..Job::default() });
    }

    #[inline(always)]
    fn decode_bytes<V: Vector>(&mut self, problem: Problem, soft: Bytes) {
        let memory = self.memory.of::<V>(self.plan.len() / size_of::<V>());
        let Problem { code, offset, .. } = problem;
        let known = self.loader.load_bytes(code, soft, offset, memory.beliefs, memory.scratch);
        self.frame = Frame::with_known_values(known, code);
        memory.one_frame_in_bytes(&self.plan, self.codeword.words_mut());
    }

    #[inline(always)]
    fn decode_floats<V: Vector>(&mut self, problem: Problem, rung: Rung) {
        let _mode = FloatMode::flushing();
        let memory = self.memory.of::<V>(self.plan.len() / V::LANES);
        let (Problem { code, soft, offset, .. }, is_checked) = (problem, problem.checks.can_fail());
        if !std::mem::take(&mut self.is_loaded) {
            for loader in [Some(self.loader), self.loader.for_faint_frames()] {
                let Some(loader) = loader else { break };
                self.frame =
                    loader.load(code, soft, offset, is_checked, memory.beliefs, memory.scratch);
                if self.frame != Frame::Faint {
                    break;
                }
            }
        }
        match self.loader.arithmetic {
            _ if self.frame == Frame::HasNan => {}
            _ if self.used_list => {
                let may_give_up = self.ladder.gives_up(rung, soft.len(), self.loader.disclosed);
                self.run_list::<V>(code, problem.free, rung, may_give_up);
                if self.has_given_up() {
                    self.memory.of::<V>(self.plan.len() / V::LANES).start::<Theta>();
                    self.is_loaded = true;
                }
            }
            Arithmetic::Theta => {
                self.keeps_beliefs |= rung.is_tallied;
                self.run_sc::<V, Theta>();
                if rung.is_tallied {
                    self.tally_sc::<V::Narrow>();
                }
            }
            Arithmetic::MinSum => self.run_sc::<V, MinSum>(),
        }
    }

    #[inline(always)]
    fn run_list<V: Vector>(&mut self, code: &Code, free: &Bits, rung: Rung, may_give_up: bool) {
        let (size, is_tallied) = (rung.size, rung.is_tallied || may_give_up);
        let beliefs = self.memory.of::<V>(self.plan.len() / V::LANES).beliefs;
        // The test would overwrite the guess, and SC has already tried the signs.
        let is_flawless = size > 1
            && !may_give_up
            && signs_are_a_codeword(code, free, beliefs, &mut self.codeword);
        self.job = Job { list_size: size, is_flawless, is_tallied, may_give_up, from: 0, to: None };
        self.walk_until_decided();
    }

    /// Gives the default decoder a list of the last block, if it stopped with one path.
    pub(in crate::decode) fn widen(&mut self, code: &Code, free: &Bits, offset: Option<&Bits>) {
        if !self.ladder.is_default || self.used_list && self.job.list_size > 1 {
            return;
        }
        let _mode = FloatMode::flushing();
        self.used_list = true;
        vectorized!(self.back_end, |V| {
            let mut memory = self.memory.of::<V>(self.plan.len() / V::LANES);
            match self.loader.arithmetic {
                Arithmetic::Theta => memory.start::<Theta>(),
                Arithmetic::MinSum => memory.start::<MinSum>(),
            }
            self.run_list::<V>(code, free, Rung { size: FIRST_LIST, is_tallied: false }, false);
        });
        if self.is_paused() {
            self.codeword.add_offset(offset);
        }
    }

    /// SC uses up the beliefs. Where a list is likely to follow, a copy is cheaper than loading them again.
    #[inline(always)]
    fn run_sc<V: Vector, A: Steps>(&mut self) {
        let mut memory = self.memory.of::<V>(self.plan.len() / V::LANES);
        if let Some(list) = self.list.as_mut().filter(|_| self.keeps_beliefs) {
            memory = Memory::copied::<A>(memory.beliefs, list.room(), memory.words);
            self.is_loaded = true;
        }
        memory.one_node::<A>(&self.plan, 1, self.codeword.words_mut());
    }

    #[inline(always)]
    fn tally_sc<V: Vector>(&mut self) {
        let Self { list: Some(list), plan, memory, codeword, .. } = self else { return };
        let thetas = memory.of::<V>(plan.len() / V::LANES).beliefs;
        self.log_masses = compiled!(V, sc::log_masses(plan, thetas, codeword.words(), list.room()));
    }

    /// Runs the list to the end, or until it is certain which path will be first. That is then in `codeword`.
    fn walk_until_decided(&mut self) {
        let may_pause = self.ladder.is_exact && !self.job.is_tallied;
        let tails = (1..).zip(self.plan.tails).filter(|&(_, is_tried)| is_tried && may_pause);
        for (depth, _) in tails {
            self.walk(Some(depth));
            let Self { list: Some(list), plan, memory, codeword, .. } = self else { return };
            if vectorized!(self.back_end, |V| {
                lead::is_decided(plan, memory.of::<V>(plan.len() / V::LANES), list, depth, codeword)
            }) {
                return;
            }
        }
        self.walk(None);
    }

    /// Takes the list on to the tail at depth `to`, or to the end.
    fn walk(&mut self, to: Option<usize>) {
        let Self { list: Some(list), plan, memory, job, .. } = self else { return };
        *job = Job { from: job.to.unwrap_or(0), to, ..*job };
        vectorized!(self.back_end.for_list(job.list_size), |V| {
            let Memory { beliefs, scratch, .. } = memory.of::<V>(plan.len() / V::LANES);
            match self.loader.arithmetic {
                Arithmetic::Theta => {
                    compiled!(V, list.decode::<V, Theta>(plan, *job, beliefs, scratch))
                }
                Arithmetic::MinSum => {
                    compiled!(V, list.decode::<V, MinSum>(plan, *job, beliefs, scratch))
                }
            }
        })
    }

    fn has_given_up(&self) -> bool {
        self.job.may_give_up && self.list().is_some_and(|list| list.is_lost(&self.plan))
    }

    /// Whether the list has paused, with its first path in `codeword`.
    pub(super) fn is_paused(&self) -> bool {
        self.used_list && self.job.to.is_some()
    }

    /// Completes a list that has paused.
    pub(in crate::decode) fn finish(&mut self) {
        if self.is_paused() {
            let _mode = FloatMode::flushing();
            self.walk(None);
        }
    }
}

/// `room` has the block's length.
#[inline(always)]
fn signs_are_a_codeword<V: Vector>(
    code: &Code,
    free: &Bits,
    beliefs: &[V],
    room: &mut Bits,
) -> bool {
    for (word, fours) in
        room.words_mut().iter_mut().zip(beliefs.as_chunks().0.chunks_exact(16 / V::LANES))
    {
        *word = 0;
        for (index, &four) in fours.iter().enumerate() {
            *word |= V::signs_of_four(four) << (index * 4 * V::LANES);
        }
    }
    room.trim();
    room.transform::<V>();
    // Punctured bits have no signs, but reach only the frozen positions of u with the same indices.
    let (block, wiring) = (code.block(), code.wiring());
    if wiring.start() == 0 && wiring.punctured().next().is_some() {
        // Most frames break more frozen bits than there are such positions.
        let broken =
            room.words().iter().zip(free.words()).map(|(u, free)| (u & !free).count_ones());
        if broken.sum::<u32>() as usize
            > wiring.punctured().count() + block.precoder.parity_bits().len()
        {
            return false;
        }
        wiring.punctured().for_each(|position| room.set(position, false));
    }
    room.fill(0..wiring.start(), false);
    block.precoder.undo(room);
    if block.precoder.is_convolution() {
        wiring.shortened().for_each(|position| room.set(position, false));
    }
    room.words().iter().zip(free.words()).all(|(u, free)| u & !free == 0)
}
