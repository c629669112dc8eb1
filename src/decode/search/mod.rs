//! Runs the kernels on one block, and offers their paths to a check.

mod attempt;
mod lead;

use super::Failure;
use super::arithmetic::{MinSum, Theta, Weights};
use super::checks::Checks;
use super::ladder::{Ladder, Rung};
use super::list::{Job, List};
use super::odds::Odds;
use super::plan::Plan;
use super::sc::Workspace;
use super::sieve::Sieve;
use super::soft::{Frame, Loader, Soft, demand};
use crate::bits::Bits;
use crate::simd::{FloatMode, vectorized};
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
    /// Whether their weights are probabilities. Those that are adopted never are.
    is_exact: bool,
    /// What the list was last asked to do.
    job: Job,
    /// Whether a list is likely to want this block's beliefs after SC, and whether they are still there.
    keeps_beliefs: bool,
    is_loaded: bool,
    /// What loading found in the last block.
    pub(super) frame: Frame,
    /// Those of the last block, if it was tallied.
    pub(super) odds: Odds,
    /// After SC that was tallied, log₂ of the mass of its word and of what it dropped.
    log_masses: (f64, f64),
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
    pub(super) start: Start,
}

/// The first attempt to make.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// Of a frame that comes alone, whose paths the caller may then read.
    Whole(Rung),
    At(Rung),
    /// And the last, since the next is made beside another frame's.
    Only(Rung),
    /// It has been made, and [`adopted`](Search::adopt). A ladder on θ does not go on from it.
    Adopted,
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
    pub(super) fn new(code: &Code, free: &Bits, loader: Loader, ladder: Ladder) -> Result<Self> {
        let back_end = ladder.back_end;
        let (plan, size) = (Plan::new(code, free)?, ladder.list_size);
        let needs_list = size > 1 || ladder.confidence || plan.feedback.is_some();
        let list =
            || vectorized!(back_end.for_list(size), |V| List::new::<V>(back_end, &plan, size));
        let mut search = Self {
            back_end,
            loader,
            ladder,
            list: needs_list.then(list).transpose()?,
            memory: Workspace::new(plan.len() * size_of::<f32>())?,
            plan,
            used_list: false,
            is_exact: ladder.is_exact,
            job: Job::default(),
            keeps_beliefs: false,
            is_loaded: false,
            frame: Frame::Silent,
            odds: Odds::new(if ladder.confidence || ladder.adaptive { size } else { 0 })?,
            log_masses: (0.0, 0.0),
            codeword: Bits::zeros(code.block().len())?,
            rank: 0,
        };
        search.find_demand(code);
        Ok(search)
    }

    /// Plans for other free positions of the same block.
    pub(super) fn set_free(&mut self, code: &Code, free: &Bits) {
        self.plan.set_free(free);
        self.find_demand(code);
    }

    fn find_demand(&mut self, code: &Code) {
        let _mode = FloatMode::standard();
        self.loader.demand = demand(
            code,
            &self.plan,
            self.ladder.list_size,
            self.loader.disclosed > 0,
            &mut self.memory.room()[..self.plan.len()],
        );
    }

    /// Whether the first attempt at a frame of `code` is plain SC.
    pub(super) fn starts_with_sc(&self, code: &Code) -> bool {
        self.is_sc(self.ladder.first(Checks::crc(code.framing().crc_width())))
    }

    /// Whether an attempt is SC and no more.
    pub(super) fn is_sc(&self, rung: Rung) -> bool {
        !rung.is_tallied && !self.needs_list(rung)
    }

    /// SC keeps no record of earlier bits. Where that is needed, a list of one does.
    fn needs_list(&self, rung: Rung) -> bool {
        rung.size > 1 || self.plan.feedback.is_some()
    }

    /// Offers paths to `accept`, heaviest first, until it takes one, which is then also the last that
    /// it sees. If it takes none, the heaviest is selected. It runs in the caller's floating-point mode.
    pub(super) fn run(
        &mut self,
        problem: Problem,
        accept: &mut dyn FnMut(&Bits, Offer) -> bool,
    ) -> std::result::Result<Option<Failure>, HasNan> {
        let Problem { offset, checks, start, .. } = problem;
        let may_widen = self.ladder.is_default && matches!(start, Start::Whole(_));
        (self.keeps_beliefs, self.is_loaded) = (self.used_list || may_widen, false);
        let mut rung = match start {
            Start::Whole(rung) | Start::At(rung) | Start::Only(rung) => self.attempt(problem, rung),
            Start::Adopted => Rung { size: self.job.list_size, is_tallied: false },
        };
        loop {
            let is_heard = match self.frame {
                Frame::HasNan => return Err(HasNan),
                frame => frame == Frame::Usable || !checks.can_fail(),
            };
            let chosen = if is_heard { self.choose(problem, accept) } else { None };
            let is_last = matches!(start, Start::Only(_)) || self.is_exact != self.ladder.is_exact;
            let may_climb = is_heard && !is_last;
            let mut next = self.ladder.after(rung.size).filter(|_| may_climb);
            let is_settled = chosen.is_some() && self.ladder.trusts(checks);
            if rung.is_tallied && (self.ladder.confidence || !is_settled) {
                self.weigh(problem, chosen, accept);
                next = next.filter(|&next| {
                    self.ladder.climbs(
                        (problem.code, problem.soft, checks),
                        &self.odds,
                        chosen.is_some(),
                        next,
                    )
                });
            } else {
                next = next.filter(|&next| {
                    !is_settled && self.ladder.climbs_blindly(problem.code, problem.soft, next)
                });
            }
            match (next, chosen) {
                (Some(size), _) => {
                    rung = self.attempt(problem, self.ladder.rung(size, checks, problem.soft))
                }
                (None, Some(_)) => return Ok(None),
                (None, None) => {
                    self.select(0, offset);
                    return Ok(Some(if is_heard { Failure::Check } else { Failure::Silent }));
                }
            }
        }
    }

    /// The rank of the path that `accept` takes. The first is worth reading unsifted, unless frames are failing.
    fn choose(
        &mut self,
        problem: Problem,
        accept: &mut dyn FnMut(&Bits, Offer) -> bool,
    ) -> Option<usize> {
        let is_failing = problem.sieve.is_some_and(|sieve| sieve.is_wanted);
        let mut rank = 0;
        loop {
            if self.used_list && (rank > 0 || is_failing && !self.is_paused()) {
                let list = self.sift(problem)?;
                rank = (rank..list.weights().len()).find(|&rank| list.may_pass(rank))?;
            }
            self.select(rank, problem.offset);
            if accept(&self.codeword, Offer::ToChoose) {
                // If noise could have done as well, it could for each later path too.
                return self.stands_out(problem, rank).then_some(rank);
            }
            rank += 1;
            if rank == self.paths() {
                return None;
            }
        }
    }

    /// Whether the selected path fits the frame well enough for its rank. A source is never noise.
    fn stands_out(&self, problem: Problem, rank: usize) -> bool {
        let most =
            self.ladder.most_rivals(problem.checks, rank).filter(|_| problem.sieve.is_some());
        most.is_none_or(|most| {
            let (wiring, len) = (problem.code.wiring(), self.codeword.len());
            let negative = |index| {
                self.codeword.get(wiring.position(index, len)) != self.loader.positive_is_one
            };
            problem.soft.has_few_rivals(self.back_end, negative, self.plan.free_count(), most)
        })
    }

    /// The whole list, with the paths marked that the sieve holds back.
    fn sift(&mut self, problem: Problem) -> Option<&List> {
        self.finish();
        let list = self.list.as_mut()?;
        if let Some(sieve) = problem.sieve.filter(|_| !list.is_sifted()) {
            vectorized!(self.back_end.for_list(self.job.list_size), |V| list.sift::<V>(sieve));
        }
        Some(list)
    }

    fn weigh(
        &mut self,
        problem: Problem,
        chosen: Option<usize>,
        accept: &mut dyn FnMut(&Bits, Offer) -> bool,
    ) {
        if !self.used_list {
            let weights = [Theta::HEAVIEST].into_iter();
            return self.odds.weigh(weights, self.log_masses, chosen, problem.checks, |_| false);
        }
        self.sift(problem);
        let Self { list: Some(list), odds, codeword, .. } = self else { return };
        let mut was_offered = false;
        odds.weigh(list.weights(), list.log_masses(), chosen, problem.checks, |rank| {
            list.may_pass(rank) && {
                was_offered = true;
                list.codeword(rank, codeword);
                codeword.add_offset(problem.offset);
                accept(codeword, Offer::ToWeigh)
            }
        });
        if let Some(rank) = chosen.filter(|_| was_offered) {
            self.select(rank, problem.offset);
            accept(&self.codeword, Offer::ToWeigh);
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

    /// After an attempt that was tallied, the beliefs that it started from.
    pub(super) fn thetas(&self) -> &[f32] {
        self.memory.beliefs(self.plan.len())
    }

    /// A path's share of the list's probability.
    pub(super) fn probability(&self, rank: usize) -> f64 {
        let Some(list) = self.list() else { return 1.0 };
        let likelihood = if self.is_exact { Theta::likelihood } else { MinSum::likelihood };
        list.weights().nth(rank).map_or(0.0, likelihood)
            / list.weights().map(likelihood).sum::<f64>()
    }
}
