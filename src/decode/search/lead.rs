//! Proving which path will end first, so that the rest of the list can wait until it is asked for.
//!
//! A path only loses probability as it grows. Let SC take the heaviest path through the tail of the
//! frame. If it ends heavier than every other path is now, and than each of its own alternatives is where
//! it branches off, then the list would have it first at every step.

use std::ops::Mul;

use bytemuck::cast_slice;

use crate::bits::Bits;
use crate::decode::arithmetic::{Steps, Theta};
use crate::decode::list::{Leader, List};
use crate::decode::plan::Plan;
use crate::decode::sc::Memory;
use crate::decode::soft::flip_signs;
use crate::simd::{Vector, spread};

/// How many times as heavy it must be. The list rounds differently, by far less.
const MARGIN: f32 = 1.5;
/// A word that is less likely than this has beliefs so near to certain that their rounding counts.
const LEAST_PROBABILITY: f32 = 1.0 / 65536.0;

/// Whether the first path of a `list` that has paused at `depth` is certain. If so, `codeword` has it.
#[inline(always)]
pub(super) fn is_decided<V: Vector>(
    plan: &Plan,
    root: Memory<V>,
    list: &mut List,
    depth: usize,
    codeword: &mut Bits,
) -> bool {
    let Leader { runner_up, room } = list.leader(depth, codeword);
    let (node, len) = ((2 << depth) - 1, root.beliefs.len() >> depth);
    descend(root.beliefs, cast_slice(codeword.words()), len, room);
    let (beliefs, room) = room.split_at_mut(len);
    let needed = (MARGIN * runner_up).max(LEAST_PROBABILITY);
    // No word is likelier than the signs.
    if probability(beliefs, V::abs) <= needed {
        return false;
    }

    let words = codeword.words_mut();
    let (total, tail_len) = (words.len(), words.len() >> depth);
    let tail = &mut words[total - tail_len..];
    Memory::copied::<Theta>(beliefs, room, root.words).one_node::<Theta>(plan, node, tail);
    // From here on the word is all zeros.
    flip_signs(beliefs, tail);
    if probability(beliefs, |belief| belief) <= needed
        || !stays_ahead(plan, node, about_each_bit(beliefs, &mut room[..len]))
    {
        return false;
    }
    for half in (1..=depth).rev().map(|depth| total >> depth) {
        let (left, right) = words[total - 2 * half..].split_at_mut(half);
        left.iter_mut().zip(right).for_each(|(left, right)| *left ^= *right);
    }
    true
}

/// The decisions of one vector, at the signs.
#[inline(always)]
fn decided<V: Vector>(words: &[u32], vector: usize) -> V {
    let per_word = 32 / V::LANES;
    spread(words[vector / per_word], vector % per_word)
}

/// Takes right steps from the root, until `room` starts with a node of `len`.
#[inline(always)]
fn descend<V: Vector>(root: &[V], decisions: &[u32], len: usize, room: &mut [V]) {
    let (a, b) = root.split_at(root.len() / 2);
    for (i, (child, (&a, &b))) in room.iter_mut().zip(a.iter().zip(b)).enumerate() {
        *child = Theta::right(a, b, decided(decisions, i));
    }
    let mut size = a.len();
    while size > len {
        let (a, b) = room[..size].split_at_mut(size / 2);
        for (i, (a, &mut b)) in (root.len() - size..).zip(a.iter_mut().zip(b)) {
            *a = Theta::right(*a, b, decided(decisions, i));
        }
        size /= 2;
    }
}

#[inline(always)]
fn probability_of_zero<V: Vector>(belief: V) -> V {
    belief.mul_add(V::float(0.5), V::float(0.5))
}

/// The probability of all zeros, by `seen` of each belief.
#[inline(always)]
fn probability<V: Vector>(beliefs: &[V], seen: impl Fn(V) -> V) -> f32 {
    let mut product = V::float(1.0);
    for &belief in beliefs {
        product = product * probability_of_zero(seen(belief));
    }
    f32::from_bits(product.fold(1, V::LANES, Mul::mul).lane(0))
}

/// The belief about each bit of u, given that those before it are zero. With all decisions known,
/// the nodes of a level take their steps together.
#[inline(always)]
fn about_each_bit<'a, V: Vector>(mut beliefs: &'a mut [V], mut room: &'a mut [V]) -> &'a [V] {
    for _ in 0..(beliefs.len() * V::LANES).ilog2() {
        let (a, b) = beliefs.split_at(beliefs.len() / 2);
        for (children, (&a, &b)) in room.as_chunks_mut().0.iter_mut().zip(a.iter().zip(b)) {
            *children = Theta::left(a, b).weave(Theta::right(a, b, V::zeroed()));
        }
        (beliefs, room) = (room, beliefs);
    }
    beliefs
}

/// Whether the zeros from each free bit to the end are likelier than a one at that bit.
#[inline(always)]
fn stays_ahead<V: Vector>(plan: &Plan, node: usize, bits: &[V]) -> bool {
    let (mut factors, mut is_caught) = (V::float(1.0), V::zeroed());
    for (i, &belief) in bits.iter().enumerate().rev() {
        let frozen = plan.frozen_in(node * bits.len() + i, V::LANES) as u32;
        // The zeros from the start of the vector, which are no likelier.
        factors = factors * probability_of_zero(belief);
        let one = (V::float(1.0) - belief) * V::float(MARGIN / 2.0);
        is_caught = is_caught | (factors.fold(1, V::LANES, Mul::mul) - one) & spread(!frozen, 0);
    }
    is_caught.signs() == 0
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_distr::StandardNormal;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use crate::{BackEnd, Code, Decoder, Input};

    fn whole_list(decoder: &mut Decoder) -> Vec<(Vec<u8>, f64)> {
        let (n, count) = (decoder.code().n(), decoder.path_count());
        let read = |rank| {
            let (path, mut codeword) = (decoder.path(rank).unwrap(), vec![9; n]);
            path.codeword(&mut codeword).unwrap();
            (codeword, path.probability())
        };
        (0..count).map(read).collect()
    }

    #[test]
    fn a_list_that_goes_on_ends_as_if_it_had_not_paused() {
        let (mut random, mut depths) = (Xoshiro256PlusPlus::seed_from_u64(15), [0; 4]);
        for (n, k, sigma) in [(512, 380, 0.55), (1024, 360, 1.0), (900, 600, 0.6)] {
            let code = Code::builder(n, k).build().unwrap();
            for back_end in BackEnd::available() {
                for list_size in [2, 7, 16, 32, 64, 100] {
                    let builder = || Decoder::builder(&code).list_size(list_size).input(Input::Llr);
                    let [mut pausing, mut plain] =
                        [(); 2].map(|()| builder().back_end(back_end).build().unwrap());
                    plain.search.plan.tails.fill(false);
                    for share in [1.3, 1.1, 1.0, 0.9, 0.8, 0.2] {
                        let sigma: f32 = share * sigma;
                        let llr = |_| {
                            (1.0 + sigma * random.sample::<f32, _>(StandardNormal)) * 2.0
                                / sigma
                                / sigma
                        };
                        let llrs: Vec<f32> = (0..n).map(llr).collect();
                        for decoder in [&mut pausing, &mut plain] {
                            let _ = decoder.decode(&llrs, &mut vec![0; k]).unwrap();
                        }
                        depths[pausing.search.job.to.unwrap_or(0)] += 1;
                        assert!(
                            whole_list(&mut pausing) == whole_list(&mut plain),
                            "{back_end} {code:?} L = {list_size}, σ = {sigma}"
                        );
                    }
                }
            }
        }
        assert!(depths.iter().all(|&count| count > 0), "{depths:?}");
    }
}
