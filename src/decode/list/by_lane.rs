//! The steps of large nodes whose beliefs lie by lane, in a list of one or two groups.
//!
//! The list walks on vectors `V`, and these steps run on the CPU's widest, `W`, which may hold the rows
//! of two positions. Each also makes the left child of the node that it fills, while that is at hand.

use bytemuck::{cast_slice, cast_slice_mut};

use super::fixed::Fixed;
use super::lanes::{Lanes, WORD};
use crate::BackEnd;
use crate::decode::arithmetic::Steps;
use crate::simd::{Vector, array, unrolled, vectorized};

/// Both outcomes of each position of a word.
pub(super) type Pairs = [[u32; 2]; WORD];

/// Evaluates `body` with `W` as the vector of a `back_end` whose lists of `GROUPS` walk on `V`.
macro_rules! widest {
    ($back_end:expr, |$W:ident| $body:expr) => {
        vectorized!($back_end, |$W| {
            if const {
                $W::PERMUTES
                    && ($W::LANES == V::LANES
                        || $W::LANES == 16 && V::LANES * GROUPS == 8 && GROUPS == 1)
            } {
                $body
            } else {
                unreachable!("no list walks on these vectors there")
            }
        })
    };
}

/// Fills a right child, from the `origins` and `decisions` of the left one.
#[inline(always)]
pub(super) fn go_right<V: Vector, A: Steps, const GROUPS: usize>(
    back_end: BackEnd,
    beliefs: &[V],
    origins: &[V],
    decisions: &[V],
    child: &mut [V],
) {
    widest!(back_end, |W| {
        let (beliefs, words) = (cast_slice::<V, W>(beliefs), decisions.len() / GROUPS);
        let origins = array!([W; GROUPS], |v| match per_vector::<V, W>() {
            1 => repeated(&origins[v]),
            _ => repeated::<V, W>(&origins[v]) & W::splat(7) | W::indices() & W::splat(8),
        });
        fill::<V, W, A, GROUPS, _>(
            words,
            child,
            #[inline(always)]
            |word| {
                let (last, of) = (2 * words * (GROUPS - 1), word_of::<V, W>);
                let a = [of(beliefs, word), of(beliefs, last + word)];
                let b = [of(beliefs, words + word), of(beliefs, last + words + word)];
                let mut bits = Backwards::<W, GROUPS>::of(decisions, word);
                #[inline(always)]
                move |i, child: &mut [W; GROUPS]| {
                    let (a, b, bits) = ([a[0][i], a[1][i]], [b[0][i], b[1][i]], bits.next::<V>());
                    for v in 0..GROUPS {
                        let lanes = Fixed::<GROUPS>;
                        child[v] = A::right(
                            lanes.pick(&a, origins[v]),
                            lanes.pick(&b, origins[v]),
                            bits[v],
                        );
                    }
                }
            },
        )
    })
}

/// Fills a child of a node whose beliefs are each one of two `outcomes`, as its `sibling` decided.
#[inline(always)]
pub(super) fn go_from_outcomes<V: Vector, A: Steps, const IS_RIGHT: bool>(
    back_end: BackEnd,
    outcomes: &[V],
    sibling: &[V],
    decisions: &[V],
    child: &mut [V],
) {
    const GROUPS: usize = 1;
    widest!(back_end, |W| {
        let (pairs, words): (&[Pairs], _) = (cast_slice(outcomes), decisions.len());
        fill::<V, W, A, GROUPS, _>(
            words,
            child,
            #[inline(always)]
            |word| {
                let (a, b, of) = (&pairs[word], &pairs[words + word], Backwards::<W, GROUPS>::of);
                let (mut of_a, mut of_b, mut bits) =
                    (of(sibling, word), of(sibling, words + word), of(decisions, word));
                #[inline(always)]
                move |i, [child]: &mut [W; GROUPS]| {
                    let ([of_a], [of_b]) = (of_a.next::<V>(), of_b.next::<V>());
                    let (a, b) = (outcome::<V, W>(a, i, of_a), outcome::<V, W>(b, i, of_b));
                    let [bits] = bits.next::<V>();
                    *child = if IS_RIGHT { A::right(a, b, bits) } else { A::left(a, b) };
                }
            },
        )
    })
}

/// The number of positions in a vector.
const fn per_vector<V: Vector, W: Vector>() -> usize {
    W::LANES / V::LANES
}

#[inline(always)]
fn word_of<V: Vector, W: Vector>(beliefs: &[W], word: usize) -> &[W] {
    let len = WORD / per_vector::<V, W>();
    &beliefs[word * len..][..len]
}

/// A group's vector of a row, once for each position.
#[inline(always)]
fn repeated<V: Vector, W: Vector>(group: &V) -> W {
    let lanes: &[u32] = cast_slice(std::slice::from_ref(group));
    W::from_fn(|lane| lanes[lane % V::LANES])
}

/// Vector `i` of a word, with the one of each pair that the sign of `bits` names.
#[inline(always)]
fn outcome<V: Vector, W: Vector>(pairs: &Pairs, i: usize, bits: W) -> W {
    if const { per_vector::<V, W>() == 1 } {
        return (bits >> 31).choose(&pairs[i]);
    }
    let own_pair = W::indices() >> 3 << 1 | W::splat(4 * (i as u32 % 4));
    W::load(&pairs[i / 4 * 8..]).permute(bits >> 31 | own_pair)
}

/// The decisions of a word, from the last position to the first.
struct Backwards<W, const GROUPS: usize>([W; GROUPS]);

impl<W: Vector, const GROUPS: usize> Backwards<W, GROUPS> {
    #[inline(always)]
    fn of<V: Vector>(decisions: &[V], word: usize) -> Self {
        let row = &decisions[word * GROUPS..][..GROUPS];
        let to_sign = W::from_fn(|lane| (per_vector::<V, W>() - 1 - lane / V::LANES) as u32);
        Self(array!([W; GROUPS], |v| repeated::<V, W>(&row[v]).shl_each(to_sign)))
    }

    /// Those of the next vector, at the signs.
    #[inline(always)]
    fn next<V: Vector>(&mut self) -> [W; GROUPS] {
        let bits = self.0;
        for own in &mut self.0 {
            *own = *own << per_vector::<V, W>();
        }
        bits
    }
}

/// Starts `room` with a node of so many `words` and, if it has more than one, its left child.
/// `word` gives a function that makes the vectors of that word. All goes backwards, the words too, so
/// that the CPU's prefetcher can follow.
#[inline(always)]
pub(super) fn fill<
    V: Vector,
    W: Vector,
    A: Steps,
    const GROUPS: usize,
    Make: FnMut(usize, &mut [W; GROUPS]),
>(
    words: usize,
    room: &mut [V],
    word: impl Fn(usize) -> Make,
) {
    let (len, half) = (WORD / per_vector::<V, W>(), words / 2);
    let (node, left) = cast_slice_mut::<V, W>(room).split_at_mut(GROUPS * words * len);
    let mut row = [W::zeroed(); GROUPS];
    for index in (0..words).rev() {
        let mut make = word(index);
        let own = groups::<W, GROUPS>(node, index * len);
        if index >= half {
            for four in (0..len / 4).rev() {
                unrolled!(for step in 0..4, {
                    let i = 4 * four + 3 - step;
                    make(i, &mut row);
                    for v in 0..GROUPS {
                        own[v][..len][i] = row[v];
                    }
                });
            }
            continue;
        }
        let left = groups::<W, GROUPS>(&mut left[..GROUPS * half * len], index * len);
        for four in (0..len / 4).rev() {
            unrolled!(for step in 0..4, {
                let i = 4 * four + 3 - step;
                make(i, &mut row);
                let later = array!([W; GROUPS], |v| own[v][half * len..][..len][i]);
                for v in 0..GROUPS {
                    own[v][..len][i] = row[v];
                    left[v][..len][i] = A::left(row[v], later[v]);
                }
            });
        }
    }
}

/// Each group's part of a node, from `start` on.
#[inline(always)]
fn groups<W, const GROUPS: usize>(mut node: &mut [W], start: usize) -> [&mut [W]; GROUPS] {
    let len = node.len() / GROUPS;
    std::array::from_fn(
        #[inline(always)]
        |_| &mut node.split_off_mut(..len).unwrap_or_default()[start..],
    )
}
