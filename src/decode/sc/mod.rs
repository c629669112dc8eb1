//! Successive cancellation (SC), with whole leaves as in Fast-SSC:
//!
//! ```text
//! walk(node, a, b) → decisions:
//!     frozen (Rate-0): zeros.  free (Rate-1): the signs.  repetition (REP), even parity (SPC): in one step
//!     else: left  = walk(left child,  f(a, b))
//!           right = walk(right child, g(a, b, left))
//!           return (left xor right, right)
//! ```
//!
//! The lanes hold either neighbouring positions of one frame (intra-frame vectorisation), or one
//! position of many frames (inter-frame). Above a single vector the two are the same.
//!
//! A node whose signs are already a codeword is *settled*: SC would end at that word, so the walk
//! does not enter it. The test is a branch, which the CPU does not wait for.

mod memory;
mod packing;
mod positions;
mod registers;
mod tally;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
pub(super) use memory::{Memory, Workspace};
use packing::Packing;
use positions::{BytePositions, Positions};
use registers::{Double, FewFrames, Frames, MOST_VECTORS, Stage};
pub(super) use tally::log_masses;

use super::arithmetic::{MinSumI8, Steps};
use super::plan::{Kind, Plan};
use crate::simd::{BYTE_SIGNS, SIGN, Vector, compiled, unrolled};

/// One frame, with neighbouring positions in the lanes.
type OneFrame<A> = Double<Double<Positions<A, 4>>>;
/// The same where eight vectors fill a word.
type OneFrameByEight<A> = Double<Double<Double<Positions<A, 8>>>>;
type OneFrameInBytes = Double<Double<BytePositions>>;
/// As many frames as a vector has beliefs.
type ManyFrames<A, const SIGNS: u32> = Double<Double<Double<Double<Frames<A, SIGNS>>>>>;
type ManyFramesInBytes = ManyFrames<MinSumI8, BYTE_SIGNS>;

type Word<V, S> = <<S as Stage>::Packing as Packing>::Word<V>;

/// The shortest frame that `one_frame_in_bytes` takes: four of the widest vectors.
pub(super) const MIN_LEN_IN_BYTES: usize = 256;

impl<V: Vector> Memory<'_, V> {
    /// Decodes a node of one frame: the root, or any other of at least 64 positions.
    #[inline(always)]
    pub(super) fn one_node<A: Steps>(mut self, plan: &Plan, node: usize, codeword: &mut [u64]) {
        if const { V::LANES == 8 } {
            let words = self.walk::<OneFrameByEight<A>>(plan, node);
            return codeword.copy_from_slice(words);
        }
        let words = self.walk::<OneFrame<A>>(plan, node);
        for (bits, words) in codeword.iter_mut().zip(words.chunks_exact(16 / V::LANES)) {
            *bits = 0;
            for (index, word) in words.iter().enumerate() {
                *bits |= word << (index * 4 * V::LANES);
            }
        }
    }

    #[inline(always)]
    pub(super) fn one_frame_in_bytes(mut self, plan: &Plan, codeword: &mut [u64]) {
        go_left::<V, OneFrameInBytes>(self.beliefs, self.scratch);
        let words = self.walk::<OneFrameInBytes>(plan, 1);
        for (bits, &word) in codeword.chunks_exact_mut(V::LANES / 4).zip(words) {
            let decisions = [word, word >> 1, word >> 2, word >> 3];
            for (bits, bytes) in bits.iter_mut().zip(cast_slice(&decisions).as_chunks().0) {
                *bits = V::pack_bits(bytes);
            }
        }
    }

    /// Leaves a word for every eight positions.
    #[inline(always)]
    pub(super) fn many_frames<A: Steps>(&mut self, plan: &Plan) {
        self.walk::<ManyFrames<A, SIGN>>(plan, 1);
    }

    #[inline(always)]
    pub(super) fn many_frames_in_bytes(&mut self, plan: &Plan) {
        go_left::<V, ManyFramesInBytes>(self.beliefs, self.scratch);
        self.walk::<ManyFramesInBytes>(plan, 1);
    }

    /// Leaves a word for every sixteen positions.
    #[inline(always)]
    pub(super) fn few_frames_in_bytes(&mut self, plan: &Plan) {
        go_left::<V, FewFrames>(self.beliefs, self.scratch);
        self.walk::<FewFrames>(plan, 1);
    }

    #[inline(always)]
    fn walk<S: Stage>(&mut self, plan: &Plan, node: usize) -> &[Word<V, S>] {
        let words = &mut cast_slice_mut(self.words)[..self.beliefs.len() / S::Packing::RUN];
        if S::Packing::IS_IN_BITS && S::Packing::tests(plan.kinds[node]) {
            take_signs::<V, S>(self.beliefs, words);
            if S::Packing::is_codeword(plan, node, words) {
                return words;
            }
        }
        decode::<V, S>(plan, node, self.beliefs, self.scratch, words);
        words
    }
}

/// Decodes a node that is at least as long as those of `S`. If it is longer, `scratch` starts with
/// the beliefs of its left child.
#[inline(always)]
fn decode<V: Vector, S: Stage>(
    plan: &Plan,
    node: usize,
    beliefs: &mut [V],
    scratch: &mut [V],
    words: &mut [Word<V, S>],
) {
    if beliefs.len() == S::VECTORS {
        in_registers::<V, S>(plan, node, beliefs, words);
    } else if const { V::LANES > 4 } && beliefs.len() == 2 * S::VECTORS {
        // Half of the nodes in memory, whose loops are too short to be worth their setup.
        compiled!(V, move {
            let len = 2 * S::VECTORS;
            let (beliefs, words) = (&mut beliefs[..len], &mut words[..len / S::Packing::RUN]);
            in_memory::<V, S>(plan, node, beliefs, scratch, words)
        });
    } else {
        compiled!(V, move in_memory::<V, S>(plan, node, beliefs, scratch, words));
    }
}

#[inline(always)]
fn in_registers<V: Vector, S: Stage>(
    plan: &Plan,
    node: usize,
    beliefs: &[V],
    words: &mut [Word<V, S>],
) {
    // The bottom of one frame waits on shuffles, and on eight lanes more of its nodes are settled.
    if const { V::LANES > 8 && S::Packing::IS_IN_BITS } {
        let (beliefs, words) = (cast_slice(beliefs), cast_slice_mut(words));
        in_registers::<V::Narrow, OneFrameByEight<S::Steps>>(plan, node, beliefs, words)
    } else {
        compiled!(V, move {
            let own = &mut [V::zeroed(); MOST_VECTORS][..S::VECTORS];
            own.copy_from_slice(&beliefs[..S::VECTORS]);
            S::decode(plan, node, S::frozen::<V>(plan, node, S::VECTORS), own);
            take_signs::<V, S>(own, words);
        })
    }
}

#[inline(always)]
fn in_memory<V: Vector, S: Stage>(
    plan: &Plan,
    node: usize,
    beliefs: &mut [V],
    scratch: &mut [V],
    words: &mut [Word<V, S>],
) {
    let (a, b) = beliefs.split_at_mut(beliefs.len() / 2);
    let (left, right) = words.split_at_mut(words.len() / 2);
    let (kinds, run) = (&plan.kinds[2 * node..][..2], S::Packing::RUN);
    let is_tested = S::Packing::tests;
    let (child, below) = scratch.split_at_mut(a.len());
    if kinds[0] == Kind::Frozen {
        left.fill(Zeroable::zeroed());
    } else if !is_left_settled::<V, S>(plan, node, child, left) {
        if child.len() > S::VECTORS && plan.kinds[4 * node] != Kind::Frozen {
            go_left::<V, S>(child, below);
        }
        decode::<V, S>(plan, 2 * node, child, below, left);
    }
    let mut is_done = kinds[1] == Kind::Free;
    if is_done || is_tested(kinds[1]) {
        let runs = a.chunks_exact(run).zip(b.chunks_exact(run));
        for (((a, b), left), right) in runs.zip(&*left).zip(&mut *right) {
            let left = S::Packing::hold::<V>(left);
            *right = S::Packing::pack(
                #[inline(always)]
                |i| S::Steps::right_sign(a[i], b[i], S::Packing::unpack(left, i)),
            );
        }
        is_done = is_done || S::Packing::is_codeword(plan, 2 * node + 1, right);
    }
    if !is_done {
        go_right::<V, S>(a, b, left, scratch);
        decode::<V, S>(plan, 2 * node + 1, b, scratch, right);
    }
    S::Packing::merge::<V>(left, right);
}

/// If so, `left` has its signs. Below a node that has failed the test it is not worth another: a wrong
/// sign in either half is wrong in the left child too.
#[inline(always)]
fn is_left_settled<V: Vector, S: Stage>(
    plan: &Plan,
    node: usize,
    child: &[V],
    left: &mut [Word<V, S>],
) -> bool {
    let (own, of_left) = (plan.kinds[node], plan.kinds[2 * node]);
    if !S::Packing::tests(of_left) || S::Packing::tests(own) {
        return false;
    }
    take_signs::<V, S>(child, left);
    S::Packing::is_codeword(plan, 2 * node, left)
}

#[inline(always)]
fn take_signs<V: Vector, S: Stage>(beliefs: &[V], words: &mut [Word<V, S>]) {
    for (word, run) in words.iter_mut().zip(beliefs.chunks_exact(S::Packing::RUN)) {
        *word = S::Packing::pack(
            #[inline(always)]
            |i| run[i],
        );
    }
}

#[inline(always)]
fn go_left<V: Vector, S: Stage>(beliefs: &[V], child: &mut [V]) {
    let ((a, b), run) = (beliefs.split_at(beliefs.len() / 2), S::Packing::RUN);
    for (child, (a, b)) in
        child.chunks_exact_mut(run).zip(a.chunks_exact(run).zip(b.chunks_exact(run)))
    {
        for i in 0..run {
            child[i] = S::Steps::left(a[i], b[i]);
        }
    }
}

/// Turns `b` into the right child. While the divisions take their time, its own left child is made.
#[inline(always)]
fn go_right<V: Vector, S: Stage>(
    a: &[V],
    b: &mut [V],
    decided: &[Word<V, S>],
    grandchild: &mut [V],
) {
    let (run, unpack) = (S::Packing::RUN, S::Packing::unpack::<V>);
    if a.len() == S::VECTORS {
        for ((a, b), decided) in a.chunks_exact(run).zip(b.chunks_exact_mut(run)).zip(decided) {
            let decided = S::Packing::hold::<V>(decided);
            for i in 0..run {
                b[i] = S::Steps::right(a[i], b[i], unpack(decided, i));
            }
        }
        return;
    }
    let ((a, c), (b, d)) = (a.split_at(a.len() / 2), b.split_at_mut(a.len() / 2));
    let first = a.chunks_exact(run).zip(b.chunks_exact_mut(run)).zip(decided);
    let second =
        c.chunks_exact(run).zip(d.chunks_exact_mut(run)).zip(&decided[decided.len() / 2..]);
    for ((((a, b), of_ab), ((c, d), of_cd)), grandchild) in
        first.zip(second).zip(grandchild.chunks_exact_mut(run))
    {
        let (of_ab, of_cd) = (S::Packing::hold::<V>(of_ab), S::Packing::hold::<V>(of_cd));
        unrolled!(for i in 0..S::Packing::RUN, {
            let x = S::Steps::right(a[i], b[i], unpack(of_ab, i));
            let y = S::Steps::right(c[i], d[i], unpack(of_cd, i));
            (b[i], d[i], grandchild[i]) = (x, y, S::Steps::left(x, y));
        });
    }
}
