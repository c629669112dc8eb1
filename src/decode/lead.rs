//! Proving which path will end first, so that the rest of the list can wait until it is asked for.
//!
//! A path only loses probability as it grows. Let SC take the heaviest path through the tail of the
//! frame. If it ends heavier than every other path is now, and than each of its own alternatives is where
//! it branches off, then the list would have it first at every step.

use std::ops::Mul;

use bytemuck::cast_slice;

use super::arithmetic::{Steps, Theta};
use super::list::{DEEPEST, Leader, List};
use super::plan::{Kind, MIN_LEN, Plan};
use super::sc::Memory;
use crate::MAX_LIST_SIZE;
use crate::bits::Bits;
use crate::simd::{Vector, spread};

/// How many times as heavy it must be. The list rounds differently, by far less.
const MARGIN: f32 = 1.5;
/// A word that is less likely than this has beliefs so near to certain that their rounding counts.
const LEAST_PROBABILITY: f32 = 1.0 / 65536.0;

/// The depths of the tails that are worth a try. Each frozen bit costs the leader some of its lead.
pub(super) fn tails(plan: &Plan) -> [bool; DEEPEST] {
    let (len, frozen_in) = (plan.len(), |node| plan.frozen_count(node));
    let is_full =
        len >> DEEPEST >= MIN_LEN && len / 2 - frozen_in(2) >= MAX_LIST_SIZE.ilog2() as usize;
    std::array::from_fn(|level| {
        let (node, size) = ((4 << level) - 1, len >> (level + 1));
        let is_split =
            level + 1 < DEEPEST || matches!(plan.kinds[node / 2], Kind::Dense | Kind::Mixed);
        is_full && plan.feedback.is_none() && is_split && 6 * frozen_in(node) <= size
    })
}

/// Whether the first path of a `list` that has paused at `depth` is certain. If so, `codeword` has it.
#[inline(always)]
pub(super) fn is_decided<V: Vector>(
    plan: &Plan,
    root: &[V],
    list: &mut List,
    depth: usize,
    codeword: &mut Bits,
) -> bool {
    let Leader { runner_up, room } = list.leader(depth, codeword);
    let (node, len) = ((2 << depth) - 1, root.len() >> depth);
    descend(root, cast_slice(codeword.words()), len, room);
    let (beliefs, room) = room.split_at_mut(len);
    let needed = (MARGIN * runner_up).max(LEAST_PROBABILITY);
    if probability_of_signs(beliefs) <= needed {
        return false;
    }

    let words = codeword.words_mut();
    let (total, tail_len) = (words.len(), words.len() >> depth);
    let tail = &mut words[total - tail_len..];
    Memory::within(room, beliefs).one_node::<Theta>(plan, node, tail);
    let bits = about_each_bit(beliefs, cast_slice(tail), &mut room[..len]);
    if !stays_ahead(plan, node, bits, needed) {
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

/// No word is likelier.
#[inline(always)]
fn probability_of_signs<V: Vector>(beliefs: &[V]) -> f32 {
    let mut product = V::float(1.0);
    for belief in beliefs {
        product = product * probability_of_zero(belief.abs());
    }
    f32::from_bits(product.fold(1, V::LANES, Mul::mul).lane(0))
}

/// The belief that each bit of u is as in `codeword`, given those before it. With all decisions known,
/// the nodes of a level take their steps together.
#[inline(always)]
fn about_each_bit<'a, V: Vector>(
    mut beliefs: &'a mut [V],
    codeword: &[u32],
    mut room: &'a mut [V],
) -> &'a [V] {
    for (i, belief) in beliefs.iter_mut().enumerate() {
        *belief = *belief ^ decided::<V>(codeword, i).sign();
    }
    for _ in 0..(beliefs.len() * V::LANES).ilog2() {
        let (a, b) = beliefs.split_at(beliefs.len() / 2);
        for (children, (&a, &b)) in room.as_chunks_mut().0.iter_mut().zip(a.iter().zip(b)) {
            *children = Theta::left(a, b).weave(Theta::right(a, b, V::zeroed()));
        }
        (beliefs, room) = (room, beliefs);
    }
    beliefs
}

/// Whether the word is likelier than `needed`, and from each free bit on likelier than that bit's flip.
#[inline(always)]
fn stays_ahead<V: Vector>(plan: &Plan, node: usize, bits: &[V], needed: f32) -> bool {
    let (mut factors, mut rest, mut is_caught) = (V::float(1.0), V::float(1.0), V::zeroed());
    for (i, &belief) in bits.iter().enumerate().rev() {
        let frozen = plan.frozen_in(node * bits.len() + i, V::LANES) as u32;
        factors = factors * probability_of_zero(belief);
        rest = factors.fold(1, V::LANES, Mul::mul);
        let flipped = (V::float(1.0) - belief) * V::float(MARGIN / 2.0);
        is_caught = is_caught | (rest - flipped) & spread(!frozen, 0);
    }
    is_caught.signs() == 0 && f32::from_bits(rest.lane(0)) > needed
}
