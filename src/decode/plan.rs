//! What kind of code each node of the tree holds, so that the kernels can take it in one step.

use std::ops::Range;

use crate::bits::{Bits, low_bits};
use crate::code::{PARITY_PERIOD, Precoder};
use crate::{Code, MAX_LIST_SIZE, Result, memory};

/// The shortest code that the kernels decode. A shorter one becomes the last positions of this
/// length, with the rest frozen. That repeats its codeword, and the repeats are unknown.
pub(super) const MIN_LEN: usize = 64;

/// A *tail* is the last half, quarter or eighth of a frame: node 3, 7 or 15, at depth 1, 2 or this.
pub(super) const DEEPEST_TAIL: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Only zeros (Rate-0).
    Frozen,
    /// Any word (Rate-1).
    Free,
    /// All zeros or all ones: only the last bit is free (REP).
    Repetition,
    /// Any word of even weight: only the first bit is frozen (SPC).
    EvenParity,
    /// None of these, but with words so close that its bits must be reliable already.
    Dense,
    /// Any other.
    Mixed,
}

/// The longest dense node. The test of its signs grows faster than its length.
const LONGEST_DENSE: usize = 512;

impl Kind {
    /// The number of frozen positions with which a leaf of `size` starts. It has no others.
    #[inline(always)]
    pub(super) fn frozen_len(self, size: usize) -> usize {
        match self {
            Self::Frozen => size,
            Self::Repetition => size - 1,
            Self::EvenParity => 1,
            Self::Free | Self::Dense | Self::Mixed => 0,
        }
    }

    /// Whether the signs of its beliefs are a codeword most of the time, though not always.
    #[inline(always)]
    pub(super) fn is_dense(self) -> bool {
        matches!(self, Self::EvenParity | Self::Dense)
    }
}

/// Node 1 is the root, and node `i` has children `2i` and `2i + 1`.
pub(super) struct Plan {
    pub(super) kinds: Vec<Kind>,
    frozen: Bits,
    free_count: usize,
    /// Whether a list should pause before each tail.
    pub(super) tails: [bool; DEEPEST_TAIL],
    pub(super) feedback: Option<Feedback>,
    /// The frozen positions that hold for sure, unless there are none.
    shortened: Option<Bits>,
}

/// How dynamic frozen bits depend on a path. Each path has a register, whose bit j is what its past adds
/// to the position j ahead. The bit that leaves it is fed back, xored with u where that is free.
pub(super) struct Feedback {
    /// Where it is fed back at a free position, and at a frozen one.
    pub(super) taps: u32,
    pub(super) idle_taps: u32,
    /// Where a frozen bit is the one that leaves the register, rather than 0.
    dependent: Bits,
}

impl Plan {
    pub(super) fn new(code: &Code, free: &Bits) -> Result<Self> {
        let block = code.block();
        let len = block.len().max(MIN_LEN);
        let set_of = |positions: &mut dyn Iterator<Item = usize>| {
            let mut set = Bits::zeros(len)?;
            positions.for_each(|position| set.set(len - block.len() + position, true));
            Ok(set)
        };
        let is_shortened = code.wiring().shortened().next().is_some();
        let shortened = is_shortened.then(|| set_of(&mut code.wiring().shortened())).transpose()?;
        let feedback = match &block.precoder {
            Precoder::None => None,
            Precoder::Convolution { taps, .. } => {
                let sent = block.len() - code.wiring().shortened().count();
                Some(Feedback { taps: taps >> 1, idle_taps: 0, dependent: set_of(&mut (0..sent))? })
            }
            Precoder::ParityBits(bits) => {
                let taps = 1 << (PARITY_PERIOD - 1);
                let dependent = set_of(&mut bits.iter().map(|bit| bit.position))?;
                Some(Feedback { taps, idle_taps: taps, dependent })
            }
        };
        let (kinds, mut frozen) = (memory::filled(2 * len, Kind::Frozen)?, Bits::zeros(len)?);
        frozen.fill(0..len, true);
        let mut plan = Self {
            kinds,
            frozen,
            free_count: 0,
            tails: [false; DEEPEST_TAIL],
            feedback,
            shortened,
        };
        plan.set_free(free);
        Ok(plan)
    }

    /// The number of positions that the kernels see.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.kinds.len() / 2
    }

    #[inline(always)]
    pub(super) fn free_count(&self) -> usize {
        self.free_count
    }

    /// Plans for other free positions in the same length, without allocating. Below the nodes of 64
    /// it visits only what has changed, as a round of disclosure changes little.
    pub(super) fn set_free(&mut self, free: &Bits) {
        let len = self.len();
        for (index, word) in free.words().iter().enumerate() {
            let (word, top) = (word << (len - free.len()), len / 64 + index);
            if std::mem::replace(&mut self.frozen.words_mut()[index], !word) == !word {
                continue;
            }
            for (bit, leaf) in self.kinds[64 * top..][..64].iter_mut().enumerate() {
                *leaf = if word >> bit & 1 == 1 { Kind::Free } else { Kind::Frozen };
            }
            (0..6).rev().for_each(|depth| self.join_children(top << depth..(top + 1) << depth));
        }
        self.join_children(1..len / 64);
        self.free_count = len - self.frozen_count(1);
        self.tails = std::array::from_fn(|level| self.is_worth_a_pause(level + 1));
    }

    fn join_children(&mut self, nodes: Range<usize>) {
        let len = self.len();
        for node in nodes.rev() {
            self.kinds[node] = match (self.kinds[2 * node], self.kinds[2 * node + 1]) {
                (Kind::Frozen, Kind::Free) if node >= len / 2 => Kind::Repetition,
                (Kind::Frozen, last @ (Kind::Frozen | Kind::Repetition)) => last,
                (Kind::Free, Kind::Free) => Kind::Free,
                (Kind::Repetition, Kind::Free) if node >= len / 4 => Kind::EvenParity,
                (Kind::EvenParity, Kind::Free) => Kind::EvenParity,
                _ if self.has_close_words(node) => Kind::Dense,
                _ => Kind::Mixed,
            };
        }
    }

    /// The list must be full by then, and each frozen bit of the tail costs its leader some of its lead.
    fn is_worth_a_pause(&self, depth: usize) -> bool {
        let (len, node) = (self.len(), (2 << depth) - 1);
        len >> DEEPEST_TAIL >= MIN_LEN
            && self.feedback.is_none()
            && len / 2 - self.frozen_count(2) >= MAX_LIST_SIZE.ilog2() as usize
            && (depth < DEEPEST_TAIL || matches!(self.kinds[node / 2], Kind::Dense | Kind::Mixed))
            && 6 * self.frozen_count(node) <= len >> depth
    }

    /// Whether the likeliest position to be free of those whose word has four ones is free.
    fn has_close_words(&self, node: usize) -> bool {
        let size = self.len() >> node.ilog2();
        size <= LONGEST_DENSE && self.kinds[node * size + size * 3 / 4] == Kind::Free
    }

    /// The frozen positions of a node of at most 64.
    #[inline(always)]
    pub(super) fn frozen_in(&self, node: usize, size: usize) -> u64 {
        self.frozen_from(node * size - self.len(), size)
    }

    /// The same for the node that begins at position `start`.
    #[inline(always)]
    pub(super) fn frozen_from(&self, start: usize, size: usize) -> u64 {
        self.frozen.words()[start / 64] >> (start % 64) & low_bits(size)
    }

    /// The number of frozen positions in a node of at least 64.
    fn frozen_count(&self, node: usize) -> usize {
        let words = self.frozen.words();
        let len = words.len() >> node.ilog2();
        words[node * len - words.len()..][..len].iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The positions of a node, of at most 32, at which a frozen bit depends on the path.
    #[inline(always)]
    pub(super) fn dependent_in(&self, node: usize, size: usize) -> u32 {
        let dependent =
            |feedback: &Feedback| feedback.dependent.field(node * size - self.len(), size);
        self.feedback.as_ref().map_or(0, dependent) as u32
    }

    /// The shortened ones of the `size` positions from `start` on, at most 64.
    #[inline(always)]
    pub(super) fn shortened_from(&self, start: usize, size: usize) -> u64 {
        self.shortened.as_ref().map_or(0, |shortened| shortened.field(start, size))
    }

    /// The number of shortened positions in a node.
    pub(super) fn shortened_in(&self, node: usize, size: usize) -> usize {
        if self.shortened.is_none() {
            return 0;
        }
        let starts = (node * size - self.len()..).step_by(64).take(size.div_ceil(64));
        starts.map(|start| self.shortened_from(start, size.min(64)).count_ones() as usize).sum()
    }
}
