//! The steps of nodes whose beliefs lie by path: one run for each path, one after the other.
//!
//! They do not depend on the length of the list, so all lists share one copy of them.

use bytemuck::cast_slice;

use super::lanes::WORD;
use crate::decode::arithmetic::Steps;
use crate::simd::{Vector, compiled, spread};

/// Fills the first `runs` of a left child of `half` positions.
#[inline(always)]
pub(super) fn go_left<V: Vector, A: Steps>(
    beliefs: &[V],
    half: usize,
    runs: usize,
    child: &mut [V],
) {
    compiled!(V, move match half / V::LANES {
        1 => left_runs::<V, A, 1>(beliefs, 1, runs, child),
        2 => left_runs::<V, A, 2>(beliefs, 1, runs, child),
        4 => left_runs::<V, A, 4>(beliefs, 1, runs, child),
        len => left_runs::<V, A, 8>(beliefs, len / 8, runs, child),
    })
}

/// A child's run has `len` pieces of `PIECE` vectors.
#[inline(always)]
fn left_runs<V: Vector, A: Steps, const PIECE: usize>(
    beliefs: &[V],
    len: usize,
    runs: usize,
    child: &mut [V],
) {
    let parents = beliefs.as_chunks::<PIECE>().0[..2 * len * runs].chunks_exact(2 * len);
    for (parent, child) in parents.zip(child.as_chunks_mut::<PIECE>().0.chunks_exact_mut(len)) {
        let (a, b) = parent.split_at(len);
        for (child, (a, b)) in child.iter_mut().zip(a.iter().zip(b)) {
            for i in 0..PIECE {
                child[i] = A::left(a[i], b[i]);
            }
        }
    }
}

/// Fills the first `runs` of a right child, from the `origins` and `decisions` of the left one. While
/// the divisions take their time, its own left child is made.
#[inline(always)]
pub(super) fn go_right<V: Vector, A: Steps>(
    beliefs: &[V],
    half: usize,
    runs: usize,
    origins: &[V],
    decisions: &[V],
    child: &mut [V],
    grandchild: &mut [V],
) {
    compiled!(V, move {
        let (origins, words) = (cast_slice(origins), cast_slice(decisions));
        match half / V::LANES {
            1 => single_right_runs::<V, A>(beliefs, runs, origins, words, child),
            2 => short_right_runs::<V, A, 1>(beliefs, runs, origins, words, child, grandchild),
            4 if const { V::LANES <= 8 } => {
                short_right_runs::<V, A, 2>(beliefs, runs, origins, words, child, grandchild)
            }
            8 if const { V::LANES <= 4 } => {
                short_right_runs::<V, A, 4>(beliefs, runs, origins, words, child, grandchild)
            }
            // The shortest of the others are many, and quicker with a known length.
            8 => right_runs::<V, A>(beliefs, 8, runs, origins, words, child, grandchild),
            len => right_runs::<V, A>(beliefs, len, runs, origins, words, child, grandchild),
        }
    })
}

/// Such a child is not split by path. An empty lane may come from one that has no run.
#[inline(always)]
fn single_right_runs<V: Vector, A: Steps>(
    beliefs: &[V],
    runs: usize,
    origins: &[u32],
    words: &[u32],
    child: &mut [V],
) {
    let parents = beliefs.as_chunks::<2>().0;
    let last = parents.len().checked_sub(1).expect("a list has a path");
    for (child, (&origin, &word)) in child[..runs].iter_mut().zip(origins.iter().zip(words)) {
        let [a, b] = parents[(origin as usize).min(last)];
        *child = A::right(a, b, spread(word, 0));
    }
}

/// For runs of twice `LEN` vectors, whose decisions fit a word.
#[inline(always)]
fn short_right_runs<V: Vector, A: Steps, const LEN: usize>(
    beliefs: &[V],
    runs: usize,
    origins: &[u32],
    words: &[u32],
    child: &mut [V],
    grandchild: &mut [V],
) {
    let parents = beliefs.as_chunks::<LEN>().0.as_chunks::<4>().0;
    let last = parents.len().checked_sub(1).expect("a list has a path");
    let children = child.as_chunks_mut::<LEN>().0.as_chunks_mut::<2>().0[..runs].iter_mut();
    let children = children.zip(grandchild.as_chunks_mut::<LEN>().0);
    for (([x, y], grandchild), (&origin, &word)) in children.zip(origins.iter().zip(words)) {
        let [a, c, b, d] = &parents[(origin as usize).min(last)];
        for i in 0..LEN {
            let (p, q) = (
                A::right(a[i], b[i], spread(word, i)),
                A::right(c[i], d[i], spread(word, LEN + i)),
            );
            (x[i], y[i], grandchild[i]) = (p, q, A::left(p, q));
        }
    }
}

#[inline(always)]
fn right_runs<V: Vector, A: Steps>(
    beliefs: &[V],
    len: usize,
    runs: usize,
    origins: &[u32],
    words: &[u32],
    child: &mut [V],
    grandchild: &mut [V],
) {
    let (per_word, last, half) = (WORD / V::LANES, beliefs.len() - 2 * len, len / 2);
    let (earlier, later) = words.split_at(words.len() / 2);
    for (path, &origin) in origins[..runs].iter().enumerate() {
        let (a, b) =
            beliefs[(origin as usize * 2 * len).min(last)..][..4 * half].split_at(2 * half);
        let ((a, c), (b, d)) = (a.split_at(half), b.split_at(half));
        let (x, y) = child[path * len..][..2 * half].split_at_mut(half);
        let first = a
            .chunks_exact(per_word)
            .zip(b.chunks_exact(per_word))
            .zip(x.chunks_exact_mut(per_word));
        let second = c
            .chunks_exact(per_word)
            .zip(d.chunks_exact(per_word))
            .zip(y.chunks_exact_mut(per_word));
        let grandchild = grandchild[path * half..][..half].chunks_exact_mut(per_word);
        for (index, ((((a, b), x), ((c, d), y)), grandchild)) in
            first.zip(second).zip(grandchild).enumerate()
        {
            let at = index * origins.len() + path;
            let (of_ab, of_cd) = (earlier[at], later[at]);
            for i in 0..per_word {
                let (p, q) = (
                    A::right(a[i], b[i], spread(of_ab, i)),
                    A::right(c[i], d[i], spread(of_cd, i)),
                );
                (x[i], y[i], grandchild[i]) = (p, q, A::left(p, q));
            }
        }
    }
}

/// Lays the beliefs of a node by lane. The lanes past the last run get no beliefs.
#[inline(always)]
pub(super) fn turn<V: Vector>(beliefs: &[V], size: usize, runs: usize, turned: &mut [V]) {
    compiled!(V, move {
        if runs == 1 {
            let (first, others) = turned.split_at_mut(size);
            for (turned, &belief) in first.iter_mut().zip(cast_slice::<V, u32>(beliefs)) {
                *turned = V::splat(belief);
            }
            return others.fill(V::zeroed());
        }
        let filled = &mut turned[..runs.div_ceil(V::LANES) * size];
        match size / V::LANES {
            1 => turn_groups::<V, 1>(beliefs, filled),
            2 => turn_groups::<V, 2>(beliefs, filled),
            4 => turn_groups::<V, 4>(beliefs, filled),
            len => {
                for (runs, turned) in beliefs.chunks_exact(size).zip(filled.chunks_exact_mut(size)) {
                    for (i, turned) in turned.chunks_exact_mut(V::LANES).enumerate() {
                        V::transpose(|run| &runs[run * len + i..], turned);
                    }
                }
            }
        }
        for group in runs / V::LANES..turned.len() >> size.trailing_zeros() {
            let has_run = V::indices().less(V::splat(runs.wrapping_sub(group * V::LANES) as u32));
            for belief in &mut turned[group * size..][..size] {
                *belief = *belief & has_run;
            }
        }
    })
}

#[inline(always)]
fn turn_groups<V: Vector, const LEN: usize>(beliefs: &[V], turned: &mut [V]) {
    let size = LEN * V::LANES;
    for (runs, turned) in beliefs.chunks_exact(size).zip(turned.chunks_exact_mut(size)) {
        for i in 0..LEN {
            V::transpose(|run| &runs[run * LEN + i..], &mut turned[i * V::LANES..][..V::LANES]);
        }
    }
}
