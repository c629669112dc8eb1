//! The steps of large nodes whose beliefs lie by lane, in a list of one or two groups.
//!
//! Each also makes the left child of the node that it fills, while that is at hand.

use bytemuck::cast_slice;

use super::lanes::Fixed;
use super::lanes::Lanes;
use super::tree::WORD;
use crate::decode::arithmetic::Steps;
use crate::simd::{Vector, compiled, unrolled};

/// Fills a right child, from the `origins` and `decisions` of the left one.
#[inline(always)]
pub(super) fn go_right<V: Vector, A: Steps, const GROUPS: usize>(
    beliefs: &[V],
    origins: &[V],
    decisions: &[V],
    child: &mut [V],
) {
    compiled!(V, move {
        let (beliefs, decisions) = (beliefs.as_chunks::<WORD>().0, decisions.as_chunks::<GROUPS>().0);
        let (words, origins, lanes) = (decisions.len(), origins.as_chunks::<GROUPS>().0[0], Fixed::<GROUPS>);
        fill::<V, A, GROUPS, _>(words, child, #[inline(always)] |word| {
            let last = 2 * words * (GROUPS - 1);
            let a = [&beliefs[word], &beliefs[last + word]];
            let b = [&beliefs[words + word], &beliefs[last + words + word]];
            let mut bits = decisions[word];
            #[inline(always)]
            move |i, child: &mut [V; GROUPS]| {
                let (a, b) = ([a[0][i], a[1][i]], [b[0][i], b[1][i]]);
                for v in 0..GROUPS {
                    let (a, b) = (lanes.pick(&a, origins[v]), lanes.pick(&b, origins[v]));
                    (child[v], bits[v]) = (A::right(a, b, bits[v]), bits[v] << 1);
                }
            }
        })
    })
}

/// Fills a child of a node whose beliefs are each one of two `outcomes`, as its `sibling` decided.
#[inline(always)]
pub(super) fn go_from_outcomes<V: Vector, A: Steps, const GROUPS: usize, const IS_RIGHT: bool>(
    outcomes: &[V],
    sibling: &[V],
    decisions: &[V],
    child: &mut [V],
) {
    compiled!(V, move {
        let pairs: &[[[u32; 2]; WORD]] = cast_slice(outcomes);
        let (sibling, decisions) = (sibling.as_chunks::<GROUPS>().0, decisions.as_chunks::<GROUPS>().0);
        let words = decisions.len();
        fill::<V, A, GROUPS, _>(words, child, #[inline(always)] |word| {
            let (a, b) = (&pairs[word], &pairs[words + word]);
            let (mut of_a, mut of_b, mut bits) = (sibling[word], sibling[words + word], decisions[word]);
            #[inline(always)]
            move |i, child: &mut [V; GROUPS]| {
                for v in 0..GROUPS {
                    let (a, b) = ((of_a[v] >> 31).choose(&a[i]), (of_b[v] >> 31).choose(&b[i]));
                    child[v] = if IS_RIGHT { A::right(a, b, bits[v]) } else { A::left(a, b) };
                    (of_a[v], of_b[v], bits[v]) = (of_a[v] << 1, of_b[v] << 1, bits[v] << 1);
                }
            }
        })
    })
}

/// Starts `room` with a node of so many `words` and, if it has more than one, its left child.
/// `word` gives a function that makes the rows of that word, from the last position to the first.
#[inline(always)]
fn fill<V: Vector, A: Steps, const GROUPS: usize, Make: FnMut(usize, &mut [V; GROUPS])>(
    words: usize,
    room: &mut [V],
    word: impl Fn(usize) -> Make,
) {
    let (node, left) = room.as_chunks_mut::<WORD>().0.split_at_mut(GROUPS * words);
    let (half, mut row) = (words / 2, [V::zeroed(); GROUPS]);
    // All the way backwards, which the CPU's prefetcher can follow.
    for index in (half..words).rev() {
        let mut make = word(index);
        for four in (0..WORD / 4).rev() {
            unrolled!(for step in 0..4, {
                let i = 4 * four + 3 - step;
                make(i, &mut row);
                for v in 0..GROUPS {
                    node[v * words + index][i] = row[v];
                }
            });
        }
    }
    for index in (0..half).rev() {
        let mut make = word(index);
        for four in (0..WORD / 4).rev() {
            unrolled!(for step in 0..4, {
                let i = 4 * four + 3 - step;
                make(i, &mut row);
                let later: [V; GROUPS] = std::array::from_fn(|v| node[v * words + half + index][i]);
                for v in 0..GROUPS {
                    node[v * words + index][i] = row[v];
                    left[v * half + index][i] = A::left(row[v], later[v]);
                }
            });
        }
    }
}
