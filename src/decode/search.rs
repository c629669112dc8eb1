//! Runs the kernels on one block, and offers their paths to a check.

use super::arithmetic::{MinSum, Theta, Weights};
use super::ladder::{Checks, Ladder, Rung};
use super::lead;
use super::list::{Job, List};
use super::odds::Odds;
use super::plan::Plan;
use super::sc::{self, Memory, Workspace};
use super::sieve::Sieve;
use super::soft::{Bytes, Frame, Loader, Soft};
use super::{Arithmetic, Check};
use crate::bits::Bits;
use crate::simd::{FloatMode, Vector, compiled, vectorized};
use crate::{BackEnd, Code, Result};

pub(super) struct Search {
    pub(super) back_end: BackEnd,
    pub(super) loader: Loader,
    pub(super) ladder: Ladder,
    pub(super) plan: Plan,
    memory: Workspace,
    list: Option<List>,
    /// Whether the paths are in `list`. Otherwise the only one is in `codeword`.
    used_list: bool,
    /// What the list was last asked to do.
    job: Job,
    /// What loading found in the last block.
    pub(super) frame: Frame,
    /// Those of the last block, if it was tallied.
    pub(super) odds: Odds,
    /// The path that was last selected, in natural order.
    pub(super) codeword: Bits,
    /// Its rank.
    pub(super) rank: usize,
}

/// One block to decode.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) code: &'a Code,
    pub(super) soft: Soft<'a>,
    /// The positions that the plan takes as free.
    pub(super) free: &'a Bits,
    /// The transform of the frozen values.
    pub(super) offset: Option<&'a Bits>,
    pub(super) checks: Checks,
    /// Saves offering most of the paths that fail the CRC.
    pub(super) sieve: Option<&'a Sieve>,
    /// The first attempt to make.
    pub(super) rung: Rung,
}

impl Problem<'_> {
    fn may_pass(self, block: &Bits) -> bool {
        self.sieve.is_none_or(|sieve| sieve.may_pass(block))
    }
}

/// Why a path is offered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Offer {
    /// To be chosen, if it passes every check.
    ToChoose,
    /// To be weighed against the chosen one, if it passes the CRC.
    ToWeigh,
}

/// Loading met a NaN.
pub(super) struct HasNan;

impl Search {
    pub(super) fn new(
        code: &Code,
        back_end: BackEnd,
        loader: Loader,
        ladder: Ladder,
    ) -> Result<Self> {
        let (plan, size) = (Plan::new(code)?, ladder.list_size);
        let needs_list = size > 1 || ladder.confidence || plan.feedback.is_some();
        let list = || vectorized!(back_end.for_list(size), |V| List::new::<V>(&plan, size));
        Ok(Self {
            back_end,
            loader,
            ladder,
            list: needs_list.then(list).transpose()?,
            memory: Workspace::new(plan.len() * size_of::<f32>())?,
            plan,
            used_list: false,
            job: Job::default(),
            frame: Frame::Silent,
            odds: Odds::new(if ladder.confidence || ladder.adaptive { size } else { 0 })?,
            codeword: Bits::zeros(code.block().len())?,
            rank: 0,
        })
    }

    /// Whether the first attempt at a frame of `code` is plain SC.
    pub(super) fn starts_with_sc(&self, code: &Code) -> bool {
        self.is_sc(self.ladder.first(Checks::crc(code.framing().crc_width())))
    }

    /// SC keeps no weight and no record of earlier bits. Where those are needed, a list of one does.
    fn is_sc(&self, rung: Rung) -> bool {
        rung.size == 1 && !rung.is_tallied && self.plan.feedback.is_none()
    }

    /// Offers paths to `accept`, heaviest first, until it takes one, which is then also the last that
    /// it sees. If it takes none, the heaviest is selected. It runs in the caller's floating-point mode.
    pub(super) fn run(
        &mut self,
        problem: Problem,
        accept: &mut dyn FnMut(&Bits, Offer) -> bool,
    ) -> std::result::Result<Check, HasNan> {
        let Problem { offset, checks, mut rung, .. } = problem;
        loop {
            self.decode(problem, rung);
            let is_heard = match self.frame {
                Frame::HasNan => return Err(HasNan),
                frame => frame == Frame::Usable || !checks.can_fail(),
            };
            let chosen = (0..if is_heard { self.paths() } else { 0 }).find(|&rank| {
                self.select(rank, offset);
                (rank == 0 || problem.may_pass(&self.codeword))
                    && accept(&self.codeword, Offer::ToChoose)
            });
            let mut next = self.ladder.after(rung.size).filter(|_| is_heard);
            let is_settled = chosen.is_some() && self.ladder.trusts(checks);
            if rung.is_tallied && (self.ladder.confidence || !is_settled) {
                self.weigh(problem, chosen, accept);
                next = next.filter(|&next| {
                    self.ladder.climbs(problem, &self.odds, chosen.is_some(), next)
                });
            } else if is_settled {
                next = None;
            }
            match (next, chosen) {
                (Some(size), _) => rung = self.ladder.rung(size, checks, problem.soft),
                (None, Some(_)) => return Ok(Check::Passed),
                (None, None) => {
                    self.select(0, offset);
                    return Ok(Check::Failed);
                }
            }
        }
    }

    fn weigh(
        &mut self,
        problem: Problem,
        chosen: Option<usize>,
        accept: &mut dyn FnMut(&Bits, Offer) -> bool,
    ) {
        let Self { list: Some(list), odds, codeword, .. } = self else { return };
        let mut was_offered = false;
        odds.weigh(list, chosen, problem.checks, |rank| {
            list.codeword(rank, codeword);
            codeword.add_offset(problem.offset);
            let may_pass = problem.may_pass(codeword);
            was_offered |= may_pass;
            may_pass && accept(codeword, Offer::ToWeigh)
        });
        if let Some(rank) = chosen {
            self.select(rank, problem.offset);
            if was_offered {
                accept(&self.codeword, Offer::ToWeigh);
            }
        }
    }

    fn decode(&mut self, problem: Problem, rung: Rung) {
        self.used_list = !self.is_sc(rung);
        let stays_in_bytes = !self.used_list && self.plan.len() >= sc::MIN_LEN_IN_BYTES;
        vectorized!(self.back_end, |V| match (problem.soft, self.loader.arithmetic) {
            (Soft::Bytes(soft), Arithmetic::MinSum) if stays_in_bytes => {
                self.decode_bytes::<V>(problem, soft)
            }
            _ => self.decode_floats::<V>(problem, rung),
        });
        if !self.used_list {
            self.codeword.trim();
        }
        if !self.used_list || self.is_paused() {
            self.codeword.add_offset(problem.offset);
        }
    }

    #[inline(always)]
    fn decode_bytes<V: Vector>(&mut self, problem: Problem, soft: Bytes) {
        let memory = self.memory.of::<V>(self.plan.len() / size_of::<V>());
        let Problem { code, offset, .. } = problem;
        self.frame = self.loader.load_bytes(code, soft, offset, memory.beliefs, memory.scratch);
        memory.one_frame_in_bytes(&self.plan, self.codeword.words_mut());
    }

    #[inline(always)]
    fn decode_floats<V: Vector>(&mut self, problem: Problem, rung: Rung) {
        let _mode = FloatMode::flushing();
        let memory = self.memory.of::<V>(self.plan.len() / V::LANES);
        let (Problem { code, soft, offset, .. }, is_checked) = (problem, problem.checks.can_fail());
        self.frame =
            self.loader.load(code, soft, offset, is_checked, memory.beliefs, memory.scratch);
        match self.loader.arithmetic {
            _ if self.frame == Frame::HasNan => {}
            _ if self.used_list => {
                let is_flawless = rung.size > 1
                    && signs_are_a_codeword(problem, memory.beliefs, &mut self.codeword);
                let Rung { size: list_size, is_tallied } = rung;
                self.job = Job { list_size, is_flawless, is_tallied, from: 0, to: None };
                self.walk_until_decided();
            }
            Arithmetic::Theta => memory.one_node::<Theta>(&self.plan, 1, self.codeword.words_mut()),
            Arithmetic::MinSum => {
                memory.one_node::<MinSum>(&self.plan, 1, self.codeword.words_mut())
            }
        }
    }

    /// Runs the list to the end, or until it is certain which path will be first. That is then in `codeword`.
    fn walk_until_decided(&mut self) {
        let may_pause = self.ladder.is_exact && !self.job.is_tallied;
        let tails = (1..).zip(self.plan.tails).filter(|&(_, is_tried)| is_tried && may_pause);
        for (depth, _) in tails {
            self.walk(Some(depth));
            let Self { list: Some(list), plan, memory, codeword, .. } = self else { return };
            if vectorized!(self.back_end, |V| {
                lead::is_decided(
                    plan,
                    memory.of::<V>(plan.len() / V::LANES).beliefs,
                    list,
                    depth,
                    codeword,
                )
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

    /// Whether the list has paused, with its first path in `codeword`.
    fn is_paused(&self) -> bool {
        self.used_list && self.job.to.is_some()
    }

    /// Completes a list that has paused.
    pub(super) fn finish(&mut self) {
        if self.is_paused() {
            let _mode = FloatMode::flushing();
            self.walk(None);
        }
    }

    fn list(&self) -> Option<&List> {
        self.list.as_ref().filter(|_| self.used_list)
    }

    /// The number of paths that the last block left.
    pub(super) fn paths(&self) -> usize {
        match self.is_paused() {
            true => self.job.list_size,
            false => self.list().map_or(1, |list| list.weights().len()),
        }
    }

    /// Puts a path in `codeword`.
    pub(super) fn select(&mut self, rank: usize, offset: Option<&Bits>) {
        self.rank = rank;
        if rank == 0 && self.is_paused() {
            return;
        }
        self.finish();
        if let Some(list) = self.list.as_ref().filter(|_| self.used_list) {
            list.codeword(rank, &mut self.codeword);
            self.codeword.add_offset(offset);
        }
    }

    /// After a list, a path as the kernels see it.
    pub(super) fn path_without_offset(&self, rank: usize, word: &mut Bits) {
        if let Some(list) = self.list() {
            list.codeword(rank, word);
        }
    }

    /// After a list on θ, the beliefs that it started from.
    pub(super) fn thetas(&self) -> &[f32] {
        self.memory.beliefs(self.plan.len())
    }

    /// A path's share of the list's probability.
    pub(super) fn probability(&self, rank: usize) -> f64 {
        let Some(list) = self.list() else { return 1.0 };
        let likelihood = match self.loader.arithmetic {
            Arithmetic::Theta => Theta::likelihood,
            Arithmetic::MinSum => MinSum::likelihood,
        };
        list.weights().nth(rank).map_or(0.0, likelihood)
            / list.weights().map(likelihood).sum::<f64>()
    }
}

/// `room` has the block's length.
#[inline(always)]
fn signs_are_a_codeword<V: Vector>(problem: Problem, beliefs: &[V], room: &mut Bits) -> bool {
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
    // Punctured bits have no signs, but reach only the frozen positions before the first bit sent.
    let (block, wiring) = (problem.code.block(), problem.code.wiring());
    room.fill(0..wiring.start(), false);
    block.precoder.undo(room);
    if block.precoder.is_convolution() {
        wiring.shortened().for_each(|position| room.set(position, false));
    }
    room.words().iter().zip(problem.free.words()).all(|(u, free)| u & !free == 0)
}
