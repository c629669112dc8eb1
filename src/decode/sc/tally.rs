//! The masses that a list of one would tally (see `list/tally.rs`), worked out after SC.
//!
//! Once the word is known no step waits for a decision, so all nodes of a level go together:
//!
//! ```text
//! r = P(1)/P(0) for each position, with the signs flipped so that the word is all zeros
//! each level:      (a, b) → ((a + b)/(1 + ab), ab)
//! each free bit:   dropped += mass · P(1);  mass ·= P(0)
//! each frozen bit: mass ·= 2 P(0)
//! ```
//!
//! Unlike θ, these odds keep their precision near certainty. After the first levels each lane takes a
//! subtree of its own, and the last two need no division.

use bytemuck::cast_slice;

use crate::decode::plan::Plan;
use crate::simd::{Vector, compiled, spread};

/// Odds against the word end here, so that a product of four is a float.
const LONGEST_ODDS: f32 = (1 << 24) as f32;

/// log₂ of the mass of the `word` that SC made of `thetas`, and of all that it dropped. `room` is twice
/// as long as they are.
#[inline(always)]
pub(in crate::decode) fn log_masses<V: Vector>(
    plan: &Plan,
    thetas: &[V],
    word: &[u64],
    room: &mut [V],
) -> (f64, f64) {
    let (odds, rest) = room.split_at_mut(thetas.len());
    let (turned, half) = (&mut rest[..thetas.len()], thetas.len() / 2);
    let (words, per_word, one): (&[u32], _, _) = (cast_slice(word), 32 / V::LANES, V::float(1.0));
    let ((left, right), (a, b)) = (odds.split_at_mut(half), thetas.split_at(half));
    let runs = left.chunks_exact_mut(per_word).zip(right.chunks_exact_mut(per_word));
    let sources = a.chunks_exact(per_word).zip(b.chunks_exact(per_word));
    let signs = words.iter().zip(&words[half / per_word..]);
    // The first level starts from θ.
    for (((left, right), (a, b)), (&of_a, &of_b)) in runs.zip(sources).zip(signs) {
        for i in 0..per_word {
            let (a, b) = (a[i] ^ spread::<V>(of_a, i).sign(), b[i] ^ spread::<V>(of_b, i).sign());
            let (product, over_one) = (a * b, V::float(1.0 + f32::EPSILON));
            let above = [one - product, (one - a) * (one - b)];
            let [of_xor, of_both] =
                quotients(above, [over_one + product, (over_one + a) * (over_one + b)]);
            (left[i], right[i]) = (of_xor, of_both.min(V::float(LONGEST_ODDS)));
        }
    }
    let columns = thetas.len() / V::LANES;
    descend(left, columns);
    descend(right, columns);
    for (column, turned) in turned.chunks_exact_mut(V::LANES).enumerate() {
        V::transpose(
            #[inline(always)]
            |lane| &odds[lane * columns + column..],
            turned,
        );
    }
    descend(turned, 4);
    join(along_the_bits(plan, turned))
}

/// Two quotients for one division.
#[inline(always)]
fn quotients<V: Vector>([a, b]: [V; 2], [c, d]: [V; 2]) -> [V; 2] {
    let inverse = V::float(1.0) / (c * d);
    [a * d * inverse, b * c * inverse]
}

/// The children of a node of four: first the left one, then the right.
#[inline(always)]
fn step<V: Vector>([a, b, c, d]: [V; 4]) -> [V; 4] {
    let (one, longest, ac, bd) = (V::float(1.0), V::float(LONGEST_ODDS), a * c, b * d);
    let [first, second] = quotients([a + c, b + d], [one + ac, one + bd]);
    [first, second, ac.min(longest), bd.min(longest)]
}

/// Splits the root until its nodes have `len` vectors.
#[inline(always)]
fn descend<V: Vector>(odds: &mut [V], len: usize) {
    compiled!(V, move {
        let mut size = odds.len();
        while size > len {
            for node in odds.chunks_exact_mut(size) {
                let (left, right) = node.split_at_mut(size / 2);
                if let ([a], [b]) = (&mut *left, &mut *right) {
                    [*a, _, *b, _] = step([*a, *a, *b, *b]);
                }
                for ([a, b], [c, d]) in left.as_chunks_mut().0.iter_mut().zip(right.as_chunks_mut().0) {
                    [*a, *b, *c, *d] = step([*a, *b, *c, *d]);
                }
            }
            size /= 2;
        }
    })
}

/// For the subtree of each lane, entered with a mass of 1: the mass that leaves it, the mass that is
/// dropped in it, and the power of two that both are short of.
#[inline(always)]
fn along_the_bits<V: Vector>(plan: &Plan, odds: &[V]) -> [V; 3] {
    let (one, run) = (V::float(1.0), odds.len().min(32));
    let (mut mass, mut dropped, mut exponent) = (one, V::zeroed(), V::zeroed());
    for (index, fours) in odds.chunks_exact(run).enumerate() {
        let (mut frozen, mut earning) = ([0; 16], [0; 16]);
        for (lane, frozen) in frozen[..V::LANES].iter_mut().enumerate() {
            let start = lane * odds.len() + index * run;
            *frozen = plan.frozen_from(start, run) as u32;
            // A shortened bit is sure to hold, and so earns nothing.
            earning[lane] = *frozen & !plan.shortened_from(start, run) as u32;
        }
        let (mut frozen, mut earning) = (V::load(&frozen), V::load(&earning));
        for &[a, b, c, d] in fours.as_chunks::<4>().0 {
            // The weights of the words of four that have their first 1 at each bit, against the zeros'.
            let (ac, bd) = (a * c, b * d);
            let (odd, even) = ((a + c, b + d), (one + ac, one + bd));
            let ones = [odd.0.mul_add(even.1, odd.1 * even.0), odd.0 * odd.1, ac + bd, ac * bd];
            let share = mass / (even.0.mul_add(even.1, ones[0]) + ones[1]);
            let (mut doubled, mut others) = (one, V::zeroed());
            for (bit, weight) in ones.into_iter().enumerate() {
                let is_frozen = frozen << (31 - bit);
                others = is_frozen.select(others, weight.mul_add(doubled, others));
                doubled = (earning << (31 - bit)).select(doubled + doubled, doubled);
            }
            (mass, dropped) = (share * doubled, share.mul_add(others, dropped));
            (frozen, earning) = (frozen >> 4, earning >> 4);
            let power = (mass + dropped) & V::float(f32::INFINITY);
            let inverse = V::splat(254 << 23).wrapping_sub(power);
            exponent = exponent.wrapping_add(power >> 23).wrapping_sub(V::splat(127));
            (mass, dropped) = (mass * inverse, dropped * inverse);
        }
    }
    [mass, dropped, exponent]
}

/// Takes the lanes one after the other.
#[inline(always)]
fn join<V: Vector>([masses, droppings, exponents]: [V; 3]) -> (f64, f64) {
    let power_of_two = |exponent: i64| f64::from_bits(((exponent + 1023).max(0) as u64) << 52);
    let (mut mass, mut unit, mut dropped, mut dropped_unit) = (1.0, 0, 0.0, i64::MIN / 2);
    for lane in 0..V::LANES {
        unit += i64::from(exponents.lane(lane) as i32);
        let lost = mass * f64::from(f32::from_bits(droppings.lane(lane)));
        if lost > 0.0 {
            let larger = unit.max(dropped_unit);
            dropped =
                dropped * power_of_two(dropped_unit - larger) + lost * power_of_two(unit - larger);
            dropped_unit = larger;
        }
        mass *= f64::from(f32::from_bits(masses.lane(lane)));
    }
    let log = |value: f64, unit: i64| value.max(f64::MIN_POSITIVE).log2() + unit as f64;
    (log(mass, unit), log(dropped, dropped_unit))
}
