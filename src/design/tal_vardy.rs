//! Density evolution with degrading merges, after Tal and Vardy's "How to construct polar codes".
//!
//! Each synthetic channel is a short list of outputs. Merging outputs can only make a channel
//! worse, so every error probability is an upper bound. Scores are on the scale of
//! [`bhattacharyya`], with twice the error probability in place of Z, and that cheaper bound takes
//! over in subtrees whose fate is settled.

use std::ops::Range;

use super::bhattacharyya::{self, LogOdds};
use super::channel::{Channel, snr};
use super::runs::{Runs, Score};
use crate::Result;
use crate::memory::{collected, filled, reserved};

/// What a merge just above the leaves may add to Z, relative to Z(1 − Z). It halves with each
/// level upwards, where nodes are fewer and a loss reaches more positions.
const LEAF_TOLERANCE: f64 = 5e-4;
const LEAST_TOLERANCE: f64 = 1e-7;
/// The same at every level, where the tree ends in nodes.
const NODE_TOLERANCE: f64 = 1e-4;
/// A subtree is settled if every leaf's Z is below the first, or within the second of 1.
const SETTLED: [f64; 2] = [1e-18, 1e-2];

/// The histogram covers e^|LLR| − 1 from 2⁻¹⁶ to 2¹³⁰, with 8 cells an octave.
const LOWEST_ODDS: f64 = 1.0 / 65536.0;
const CELL_BITS: u32 = 3;
const CELLS: usize = (16 + 130) << CELL_BITS;

/// A channel output and its mirror image: how likely it is to be seen and to point to the bit that
/// was sent, or to the other.
#[derive(Clone, Copy, Default)]
struct Output {
    right: f64,
    wrong: f64,
}

impl Output {
    fn merged(self, other: Self) -> Self {
        Self { right: self.right + other.right, wrong: self.wrong + other.wrong }
    }

    /// Its share of Z.
    fn z(self) -> f64 {
        2.0 * (self.right * self.wrong).sqrt()
    }

    /// Adds its shares of Z and of 1 − Z.
    fn added_to(self, (z, complement): (f64, f64)) -> (f64, f64) {
        let gap = self.right.sqrt() - self.wrong.sqrt();
        (z + self.z(), complement + gap * gap)
    }
}

/// A synthetic channel.
struct Outputs {
    list: Vec<Output>,
    /// The score of an upper bound on its Z.
    bound: f64,
}

/// What the tree ends in.
#[derive(Clone, Copy)]
enum Leaf {
    /// A position, scored by its error probability.
    Position,
    /// A node of this many positions, scored roughly and by Z itself.
    Node(usize),
}

/// The scores of a whole block, of which `window` is sent.
pub(super) fn scores(window: &Range<usize>, channel: Channel, rate: f64) -> Result<Vec<f64>> {
    scores_of(Leaf::Position, window, channel, rate)
}

/// The scores of a block's nodes of `width` positions, where `window` counts such nodes. The rate is 1.
pub(super) fn node_scores(
    window: &Range<usize>,
    width: usize,
    channel: Channel,
) -> Result<Vec<f64>> {
    scores_of(Leaf::Node(width), window, channel, 1.0)
}

fn scores_of(leaf: Leaf, window: &Range<usize>, channel: Channel, rate: f64) -> Result<Vec<f64>> {
    let mut scores = filled(window.end.next_power_of_two(), 0.0)?;
    let mut histogram = Histogram { cells: filled(CELLS, Output::default())?, leaf };
    outputs_of(channel, rate, |output| histogram.add(output));
    let sent = histogram.take(bhattacharyya::channel_score(channel, rate), scores.len())?;
    let single = |wrong: f64, bound| {
        let list = collected(std::iter::once(Output { right: 1.0 - wrong, wrong }));
        list.map(|list| Outputs { list, bound })
    };
    let (unknown, known) = (single(0.5, f64::NEG_INFINITY)?, single(0.0, f64::INFINITY)?);
    evolve(&mut scores, Runs::of_window(window, [&unknown, &sent, &known]), &mut histogram)?;
    Ok(scores)
}

fn outputs_of(channel: Channel, rate: f64, mut emit: impl FnMut(Output)) {
    match channel {
        Channel::Bsc { crossover } => emit(Output { right: 1.0 - crossover, wrong: crossover }),
        Channel::Bec { erasure } => {
            emit(Output { right: 1.0 - erasure, wrong: 0.0 });
            emit(Output { right: erasure / 2.0, wrong: erasure / 2.0 });
        }
        Channel::Awgn { ebn0_db } => {
            const SLICES: u32 = 4096;
            let amplitude = snr(ebn0_db, rate).sqrt();
            let edge = |i| f64::from(i) / f64::from(SLICES) * (amplitude + 7.0);
            let beyond = |i, mean| if i > SLICES { 0.0 } else { libm::erfc(edge(i) - mean) / 2.0 };
            for i in 0..=SLICES {
                let slice = |mean| beyond(i, mean) - beyond(i + 1, mean);
                emit(Output { right: slice(amplitude), wrong: slice(-amplitude) });
            }
        }
    }
}

/// Scores the subtree of a node. `histogram` is empty before and after.
fn evolve(leaves: &mut [f64], node: Runs<&Outputs>, histogram: &mut Histogram) -> Result<()> {
    let width = match histogram.leaf {
        Leaf::Position => leaves.len(),
        Leaf::Node(width) => leaves.len() * width,
    };
    let (width, bounds) = (width as f64, node.map(|outputs| outputs.bound));
    if width / libm::exp(bounds.first) < SETTLED[0] || width * libm::exp(bounds.second) < SETTLED[1]
    {
        LogOdds::polarize(leaves, bounds);
        return Ok(());
    }
    let (left, right) = leaves.split_at_mut(leaves.len() / 2);
    let (pairs, bounds) =
        (node.paired(left.len()), bounds.paired(left.len()).map(LogOdds::split_pair));
    descend(left, pairs, bounds.map(|[worse, _]| worse), worse_outputs, histogram)?;
    descend(right, pairs, bounds.map(|[_, better]| better), better_outputs, histogram)
}

/// Goes on to the child that `combine` makes from `pairs` of channels.
fn descend<const M: usize>(
    leaves: &mut [f64],
    pairs: Runs<[&Outputs; 2]>,
    bounds: Runs<f64>,
    combine: impl Fn(Output, Output) -> [Output; M] + Copy,
    histogram: &mut Histogram,
) -> Result<()> {
    if let [leaf] = leaves {
        let (z, complement) = match histogram.leaf {
            Leaf::Position => {
                let mut total = Output::default();
                for_each_pair(pairs.second, combine, |output| total = total.merged(output));
                (2.0 * total.wrong, total.right - total.wrong)
            }
            Leaf::Node(_) => {
                let mut sums = (0.0, 0.0);
                for_each_pair(pairs.second, combine, |output| sums = output.added_to(sums));
                sums
            }
        };
        *leaf = bounds.second.max(bhattacharyya::score(z, complement));
        return Ok(());
    }
    let mut child = |pair, bound| {
        for_each_pair(pair, combine, |output| histogram.add(output));
        histogram.take(bound, leaves.len())
    };
    let first = (pairs.boundary > 0).then(|| child(pairs.first, bounds.first)).transpose()?;
    let second = &child(pairs.second, bounds.second)?;
    evolve(leaves, Runs::new(first.as_ref().unwrap_or(second), pairs.boundary, second), histogram)
}

fn for_each_pair<const M: usize>(
    [one, other]: [&Outputs; 2],
    combine: impl Fn(Output, Output) -> [Output; M],
    mut emit: impl FnMut(Output),
) {
    for (i, &a) in one.list.iter().enumerate() {
        let (mut a, mut partners) = (a, &other.list[..]);
        if std::ptr::eq(one, other) {
            // Two different outputs of one channel come in either order.
            combine(a, a).into_iter().for_each(&mut emit);
            (a, partners) = (a.merged(a), &partners[..i]);
        }
        for &b in partners {
            combine(a, b).into_iter().for_each(&mut emit);
        }
    }
}

/// The xor of two bits is right when both are right or both are wrong.
fn worse_outputs(a: Output, b: Output) -> [Output; 1] {
    let right = a.right * b.right + a.wrong * b.wrong;
    [Output { right, wrong: a.right * b.wrong + a.wrong * b.right }]
}

/// Two views of one bit agree, or else the stronger one decides.
fn better_outputs(a: Output, b: Output) -> [Output; 2] {
    let (x, y) = (a.right * b.wrong, a.wrong * b.right);
    let (right, wrong) = if x > y { (x, y) } else { (y, x) };
    [Output { right: a.right * b.right, wrong: a.wrong * b.wrong }, Output { right, wrong }]
}

/// Outputs in the order of their LLRs. It takes the place of a sort.
struct Histogram {
    cells: Vec<Output>,
    leaf: Leaf,
}

impl Histogram {
    fn add(&mut self, output: Output) {
        // The top bits of a float serve as its logarithm. The NaN of an empty output lands on top.
        let level = |odds: f64| (odds.abs().to_bits() >> (52 - CELL_BITS)) as usize;
        let odds = (output.right - output.wrong) / output.wrong;
        let cell = &mut self.cells[level(odds).saturating_sub(level(LOWEST_ODDS)).min(CELLS - 1)];
        *cell = cell.merged(output);
    }

    /// Takes the channel of a node of `width` positions, whose score is known to reach `bound`.
    fn take(&mut self, bound: f64, width: usize) -> Result<Outputs> {
        let (z, complement) = self.bhattacharyya();
        let tolerance = match self.leaf {
            Leaf::Position => (LEAF_TOLERANCE * 2.0 / width as f64).max(LEAST_TOLERANCE),
            Leaf::Node(_) => NODE_TOLERANCE,
        };
        let bound = bound.max(bhattacharyya::score(z, complement));
        Ok(Outputs { list: self.drain(tolerance * z * complement)?, bound })
    }

    /// Z and 1 − Z.
    fn bhattacharyya(&self) -> (f64, f64) {
        let cells = self.cells.iter().filter(|cell| cell.right > 0.0);
        cells.fold((0.0, 0.0), |sums, cell| cell.added_to(sums))
    }

    /// Takes the outputs, merging each run of neighbours for as long as that adds at most `loss`
    /// to Z.
    fn drain(&mut self, loss: f64) -> Result<Vec<Output>> {
        let mut outputs = reserved(CELLS + 1)?;
        let (mut run, mut unmerged_z) = (Output::default(), 0.0);
        for cell in self.cells.iter_mut().filter(|cell| cell.right > 0.0).map(std::mem::take) {
            if run.merged(cell).z() - unmerged_z - cell.z() > loss {
                outputs.push(std::mem::take(&mut run));
                unmerged_z = 0.0;
            }
            run = run.merged(cell);
            unmerged_z += cell.z();
        }
        outputs.push(run);
        Ok(outputs)
    }
}
