//! The walk over the tree. As in `list/tree.rs`, a node returns the origins of its survivors, and its
//! parent reads its own beliefs and decisions through them.

use super::lanes::{PATHS, Survivors, doubled, each, origins, paired, places};
use crate::decode::arithmetic::{MinSumI16, Steps};
use crate::decode::list::{Sixteen, Size};
use crate::decode::plan::{Kind, Plan};
use crate::simd::{Vector, compiled, unrolled};

/// The number of decisions in a lane.
pub(super) const WORD: usize = 16;

pub(super) struct Walk<'a, V> {
    plan: &'a Plan,
    pub(super) list_size: usize,
    /// For each path, the sum of the beliefs that it has decided against, less that of the best.
    pub(super) penalties: V,
    /// All ones in the lanes past the list.
    pub(super) unused: V,
}

impl<'a, V: Vector> Walk<'a, V> {
    /// Until the list is full, its other lanes hold far worse copies of the first paths.
    #[inline(always)]
    pub(super) fn new(plan: &'a Plan, list_size: usize) -> Self {
        let penalties = V::zeroed().less_i16(places()) & each(i16::MAX);
        let unused = each::<V>(list_size as i16 - 1).less_i16(places());
        Self { plan, list_size, penalties, unused }
    }

    /// Decodes a node before the first fork. All paths share its beliefs, so a vector has eight
    /// positions. `shared` is scratch for as many.
    #[inline(always)]
    pub(super) fn trunk(
        &mut self,
        node: usize,
        beliefs: &[V],
        shared: &mut [V],
        scratch: &mut [V],
        words: &mut [V],
    ) {
        compiled!(V, move {
            let mut lanes = [V::zeroed(); PATHS];
            unrolled!(for i in 0..PATHS, lanes[i] = origins::<V>(|_| i).loaded());
            if let [word] = words {
                let (own, scratch) = scratch.split_at_mut(WORD);
                for (own, &eight) in own.chunks_exact_mut(PATHS).zip(beliefs) {
                    unrolled!(for i in 0..PATHS, own[i] = eight.shuffle_bytes(lanes[i]));
                }
                self.word(node, own, scratch, word);
                return;
            }
            let (a, b) = beliefs.split_at(beliefs.len() / 2);
            let (child, below) = shared.split_at_mut(a.len());
            let (left, right) = words.split_at_mut(words.len() / 2);
            if self.plan.kinds[2 * node] == Kind::Frozen {
                go_past_zeros(beliefs, child);
                self.trunk(2 * node + 1, child, below, scratch, right);
                return left.copy_from_slice(right);
            }
            go_left(beliefs, child);
            self.trunk(2 * node, child, below, scratch, left);
            let (child, scratch) = scratch.split_at_mut(PATHS * a.len());
            let pairs = a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0);
            for ((child, (a, b)), &word) in child.chunks_exact_mut(WORD).zip(pairs).zip(&*left) {
                for byte in 0..2 {
                    let (a, b, bits) = (a[byte], b[byte], doubled(word, byte));
                    let (if_zero, if_one) = (b.add_i16(a), b.sub_i16(a));
                    unrolled!(for i in 0..PATHS, {
                        child[PATHS * byte + i] = (bits << (7 - i))
                            .select_i8(if_one.shuffle_bytes(lanes[i]), if_zero.shuffle_bytes(lanes[i]));
                    });
                }
            }
            let second = self.node(2 * node + 1, child, scratch, right);
            merge(left, right, second);
        })
    }

    /// Decodes a node of at least a word into `words`, and returns the origins.
    #[inline(always)]
    fn node(&mut self, node: usize, beliefs: &mut [V], scratch: &mut [V], words: &mut [V]) -> V {
        if let [word] = words {
            return self.word(node, beliefs, scratch, word);
        }
        compiled!(V, move {
            let (origins, word) = match self.plan.kinds[node] {
                Kind::Frozen => self.zeros(beliefs),
                Kind::Repetition => self.repetition(beliefs),
                _ => return self.split(node, beliefs, scratch, words),
            };
            words.fill(word);
            origins
        })
    }

    #[inline(always)]
    fn split(&mut self, node: usize, beliefs: &[V], scratch: &mut [V], words: &mut [V]) -> V {
        let (a, b) = beliefs.split_at(beliefs.len() / 2);
        let (child, scratch) = scratch.split_at_mut(a.len());
        let (left, right) = words.split_at_mut(words.len() / 2);
        let halves = a.as_chunks::<WORD>().0.iter().zip(b.as_chunks::<WORD>().0);
        for (child, (a, b)) in child.chunks_exact_mut(WORD).zip(halves.clone()) {
            for i in 0..WORD {
                child[i] = MinSumI16::left(a[i], b[i]);
            }
        }
        let first = self.node(2 * node, child, scratch, left);
        for ((child, (a, b)), &word) in child.chunks_exact_mut(WORD).zip(halves).zip(&*left) {
            go_right(&a[..8], &b[..8], first, doubled(word, 0), &mut child[..8]);
            go_right(&a[8..], &b[8..], first, doubled(word, 1), &mut child[8..]);
        }
        let second = self.node(2 * node + 1, child, scratch, right);
        merge(left, right, second);
        first.shuffle_bytes(second)
    }

    #[inline(always)]
    fn word(&mut self, node: usize, beliefs: &mut [V], scratch: &mut [V], word: &mut V) -> V {
        compiled!(V, move {
            // A copy stays in registers.
            let mut walk = Self { ..*self };
            let origins;
            (origins, *word) = walk.within_word::<Sixteen>(node, beliefs, scratch);
            self.penalties = walk.penalties;
            origins
        })
    }

    /// Returns the origins and the decisions. As in `list/word.rs`, each size is a loop over its children.
    #[inline(always)]
    fn within_word<S: Size>(
        &mut self,
        node: usize,
        beliefs: &mut [V],
        scratch: &mut [V],
    ) -> (V, V) {
        let size = S::KNOWN.unwrap_or(1);
        let (beliefs, half) = (&mut beliefs[..size], size / 2);
        let kind = self.plan.kinds[node];
        if size > 1 && matches!(kind, Kind::Free | Kind::EvenParity) {
            return self.guess(size > 2 && kind == Kind::EvenParity, beliefs);
        } else if kind == Kind::Frozen {
            return self.zeros(beliefs);
        } else if size == 1 || kind == Kind::Repetition {
            let (origins, are_ones) = self.repetition(beliefs);
            return (origins, are_ones & each((u16::MAX >> (WORD - size)) as i16));
        }
        if const { S::KNOWN.is_none() } {
            unreachable!("a single position is a leaf")
        } else {
            let (child, scratch) = scratch.split_at_mut(half);
            go_left(beliefs, child);
            let (mut first, mut left, mut at) = (V::zeroed(), V::zeroed(), 2 * node);
            loop {
                let (origins, word) = self.within_word::<S::Half>(at, child, scratch);
                if at % 2 == 1 {
                    let joined = left.shuffle_bytes(origins) ^ word | word << half;
                    return (first.shuffle_bytes(origins), joined);
                }
                go_right(&beliefs[..half], &beliefs[half..], origins, doubled(word, 0), child);
                (first, left, at) = (origins, word, at + 1);
            }
        }
    }

    #[inline(always)]
    fn zeros(&mut self, beliefs: &[V]) -> (V, V) {
        self.frozen(beliefs);
        (origins(|lane| lane), V::zeroed())
    }

    /// Ranks the paths. Each two `words` become 32 decisions of the first four, and of the others. The
    /// penalties are returned in that form.
    #[inline(always)]
    pub(super) fn finish(self, words: &mut [V]) -> [V; 2] {
        let ranked = Survivors::of(self.penalties, each(i16::MAX), self.unused).ranked();
        for pair in words.as_chunks_mut::<2>().0 {
            *pair = paired(pair[0].shuffle_bytes(ranked), pair[1].shuffle_bytes(ranked));
        }
        paired(self.penalties.shuffle_bytes(ranked), V::zeroed())
    }
}

#[inline(always)]
fn go_left<V: Vector>(beliefs: &[V], child: &mut [V]) {
    let (a, b) = beliefs.split_at(child.len());
    for (child, (&a, &b)) in child.iter_mut().zip(a.iter().zip(b)) {
        *child = MinSumI16::left(a, b);
    }
}

/// The right child, after a frozen left one.
#[inline(always)]
fn go_past_zeros<V: Vector>(beliefs: &[V], child: &mut [V]) {
    let (a, b) = beliefs.split_at(child.len());
    for (child, (&a, &b)) in child.iter_mut().zip(a.iter().zip(b)) {
        *child = MinSumI16::right(a, b, V::zeroed());
    }
}

/// For up to eight positions, whose decisions are in each byte of `bits`.
#[inline(always)]
fn go_right<V: Vector>(a: &[V], b: &[V], origins: V, bits: V, child: &mut [V]) {
    for (i, (child, (a, b))) in child.iter_mut().zip(a.iter().zip(b)).enumerate() {
        let (a, b) = (a.shuffle_bytes(origins), b.shuffle_bytes(origins));
        *child = MinSumI16::right(a, b, bits << (7 - i));
    }
}

/// Upwards: the left half becomes left xor right, in the lanes that the right child ended in.
#[inline(always)]
fn merge<V: Vector>(left: &mut [V], right: &[V], origins: V) {
    for (left, &right) in left.iter_mut().zip(right) {
        *left = left.shuffle_bytes(origins) ^ right;
    }
}
