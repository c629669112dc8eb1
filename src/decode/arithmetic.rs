//! What a belief is, and how two of them combine.
//!
//! In every arithmetic a belief's sign bit is its likelier bit. The kernels keep decisions in the
//! same place, and ignore the other bits of a lane that holds one.

use crate::simd::{SIGN, Vector};

/// The two steps down the tree, for a node whose halves hold `a` and `b`.
pub(super) trait Steps {
    /// The belief about `a xor b`.
    fn left<V: Vector>(a: V, b: V) -> V;

    /// The belief about `b`, once `a xor b` is decided.
    fn right<V: Vector>(a: V, b: V, decided: V) -> V;

    /// Anything with the sign of `right`.
    #[inline(always)]
    fn right_sign<V: Vector>(a: V, b: V, decided: V) -> V {
        Self::right(a, b, decided)
    }

    /// The decision about a bit that all of `size` neighbouring lanes repeat, in each of them.
    #[inline(always)]
    fn repeated<V: Vector>(mut beliefs: V, size: usize) -> V {
        for distance in [4, 2, 1] {
            if distance < size {
                beliefs = Self::right(beliefs, beliefs.swap(distance), V::zeroed());
            }
        }
        beliefs
    }

    /// The decision about a bit that 2 to 16 vectors repeat. Spoils them.
    #[inline(always)]
    fn repeated_by<V: Vector>(beliefs: &mut [V]) -> V {
        for half in [8, 4, 2, 1] {
            for i in 0..if half < beliefs.len() { half } else { 0 } {
                beliefs[i] = Self::right(beliefs[i], beliefs[half + i], V::zeroed());
            }
        }
        beliefs[0]
    }
}

/// An arithmetic on floats, which can also weigh the paths of a list.
///
/// A *weight* is an integer that is larger for a likelier path, and 0 for no path. A *cost* is what
/// some decisions do to a weight. A *doubt* is an integer that is larger for a weaker belief.
pub(super) trait Weights: Steps {
    /// The weight of the likeliest path after `normalize`.
    const HEAVIEST: u32;
    /// No path gets lighter than this, whatever contradicts it.
    const LIGHTEST: u32;
    /// The cost that changes nothing.
    const NO_COST: f32;
    /// Whether its lists are used enough to be worth the code and the compile time of unrolling.
    const IS_UNROLLED: bool;
    /// Whether a weight is a probability, so that a list can add up what it drops, or pause.
    const IS_EXACT: bool;

    fn cost_of_zero<V: Vector>(belief: V) -> V;
    #[inline(always)]
    fn cost_of_one<V: Vector>(belief: V) -> V {
        Self::cost_of_zero(belief ^ V::splat(SIGN))
    }
    /// Joins to `cost` that of following a belief.
    fn and_likelier<V: Vector>(cost: V, belief: V) -> V;
    fn doubt<V: Vector>(belief: V) -> V;
    /// The further cost of deciding against a belief, and of taking that back.
    fn cost_of_flip<V: Vector>(doubt: V) -> (V, V);
    /// The same, for a flip that nothing forces.
    fn cost_of_guess<V: Vector>(doubt: V) -> V;
    fn join<V: Vector>(cost: V, other: V) -> V;
    fn charge<V: Vector>(weight: V, cost: V) -> V;
    fn normalize<V: Vector>(weight: V, heaviest: V) -> V;
    /// In proportion to the path's probability.
    fn likelihood(weight: u32) -> f64;
}

/// θ = P(0) − P(1), with which the steps are exact. A weight is the paper's, as a float.
pub(super) struct Theta;

/// Just over 1. In place of 1 it keeps θ within 1 − 2⁻²³, and two certain beliefs that disagree
/// give 0 / 2⁻²² rather than 0 / 0.
const OVER_ONE: f32 = 1.0 + 2.0 * f32::EPSILON;

impl Steps for Theta {
    #[inline(always)]
    fn left<V: Vector>(a: V, b: V) -> V {
        a * b
    }

    #[inline(always)]
    fn right<V: Vector>(a: V, b: V, decided: V) -> V {
        let a = a ^ decided.sign();
        (b + a) / a.mul_add(b, V::float(OVER_ONE))
    }

    #[inline(always)]
    fn right_sign<V: Vector>(a: V, b: V, decided: V) -> V {
        MinSum::right(a, b, decided)
    }

    /// Applies `right` to fractions, so that nothing is divided.
    #[inline(always)]
    fn repeated<V: Vector>(beliefs: V, size: usize) -> V {
        let (mut above, mut below) = (beliefs, V::float(1.0));
        for distance in [4, 2, 1] {
            if distance < size {
                let (other_above, other_below) = (above.swap(distance), below.swap(distance));
                // Not fused: both partners must round alike, or they could decide differently.
                (above, below) = (
                    above * other_below + other_above * below,
                    above.mul_add(other_above, below * other_below),
                );
            }
        }
        above
    }

    /// Likewise.
    #[inline(always)]
    fn repeated_by<V: Vector>(beliefs: &mut [V]) -> V {
        let (above, below) = beliefs.split_at_mut(beliefs.len() / 2);
        for (a, b) in above.iter_mut().zip(&mut *below) {
            (*a, *b) = (*a + *b, a.mul_add(*b, V::float(OVER_ONE)));
        }
        macro_rules! fold {
            ($($half:literal),*) => {$(
                for (i, j) in (0..$half).zip($half..above.len()) {
                    (above[i], below[i]) = (
                        above[i] * below[j] + above[j] * below[i],
                        above[i].mul_add(above[j], below[i] * below[j] * V::float(OVER_ONE)),
                    );
                }
            )*};
        }
        fold!(4, 2, 1);
        above[0]
    }
}

impl Theta {
    /// A factor of a weight is never 0.
    const BASE: f32 = 1.0 + f32::EPSILON;
    /// A doubt this small is rounding: the true one is far smaller.
    const SATURATED: f32 = 3.0 * f32::EPSILON;

    /// All ones where a doubt is more than rounding.
    #[inline(always)]
    fn is_real<V: Vector>(doubt: V) -> V {
        V::float(Self::SATURATED * 1.01).less(doubt)
    }

    /// Twice the probability that a belief's sign is wrong.
    #[inline(always)]
    pub(super) fn real_doubt<V: Vector>(doubt: V) -> V {
        doubt & Self::is_real(doubt)
    }
}

impl Weights for Theta {
    const HEAVIEST: u32 = 1f32.to_bits();
    const LIGHTEST: u32 = (127 - 110) << 23;
    const NO_COST: f32 = 1.0;
    const IS_UNROLLED: bool = true;
    const IS_EXACT: bool = true;

    #[inline(always)]
    fn cost_of_zero<V: Vector>(belief: V) -> V {
        V::float(Self::BASE) + belief
    }

    #[inline(always)]
    fn cost_of_one<V: Vector>(belief: V) -> V {
        V::float(Self::BASE) - belief
    }

    #[inline(always)]
    fn and_likelier<V: Vector>(cost: V, belief: V) -> V {
        cost.mul_add(belief.abs(), cost)
    }

    #[inline(always)]
    fn doubt<V: Vector>(belief: V) -> V {
        V::float(Self::BASE) - belief.abs()
    }

    #[inline(always)]
    fn cost_of_flip<V: Vector>(doubt: V) -> (V, V) {
        let trust = V::float(2.0 * Self::BASE) - doubt;
        (doubt / trust, trust / doubt)
    }

    /// Saturated beliefs are not worth a guess: it would push out paths that are truly likelier.
    #[inline(always)]
    fn cost_of_guess<V: Vector>(doubt: V) -> V {
        Self::cost_of_flip(doubt).0 & Self::is_real(doubt)
    }

    #[inline(always)]
    fn join<V: Vector>(cost: V, other: V) -> V {
        cost * other
    }

    #[inline(always)]
    fn charge<V: Vector>(weight: V, cost: V) -> V {
        weight * cost
    }

    /// Divides by the heaviest's power of two, which is exact.
    #[inline(always)]
    fn normalize<V: Vector>(weight: V, heaviest: V) -> V {
        weight * V::splat(254 << 23).wrapping_sub(heaviest & V::float(f32::INFINITY))
    }

    fn likelihood(weight: u32) -> f64 {
        f32::from_bits(weight).into()
    }
}

/// LLRs with the min-sum approximation. A cost is a penalty, and a weight their sum, counted down.
pub(super) struct MinSum;

impl MinSum {
    /// Stands for an infinite LLR. No sum over a frame can overflow from here.
    pub(super) const CERTAIN: f32 = (1u128 << 76) as f32;

    /// That of a path whose penalties add up to this much more than the likeliest's.
    pub(super) fn weight(penalty: f32) -> u32 {
        Self::HEAVIEST - penalty.to_bits()
    }

    /// Turns larger floats into smaller integers, and back.
    #[inline(always)]
    fn reverse<V: Vector>(magnitude: V) -> V {
        V::splat(Self::HEAVIEST).wrapping_sub(magnitude)
    }
}

impl Steps for MinSum {
    #[inline(always)]
    fn left<V: Vector>(a: V, b: V) -> V {
        a.min_abs(b) | (a ^ b).sign()
    }

    #[inline(always)]
    fn right<V: Vector>(a: V, b: V, decided: V) -> V {
        b + (a ^ decided.sign())
    }
}

impl Weights for MinSum {
    const HEAVIEST: u32 = f32::INFINITY.to_bits();
    const LIGHTEST: u32 = 1 << 24;
    /// Unlike +0, adding this is known to change nothing.
    const NO_COST: f32 = -0.0;
    const IS_UNROLLED: bool = false;
    const IS_EXACT: bool = false;

    #[inline(always)]
    fn cost_of_zero<V: Vector>(belief: V) -> V {
        belief.max(V::splat(SIGN)).abs()
    }

    #[inline(always)]
    fn and_likelier<V: Vector>(cost: V, _: V) -> V {
        cost
    }

    /// One less, so that `reverse` still undoes it when the low bits are replaced by a position.
    #[inline(always)]
    fn doubt<V: Vector>(belief: V) -> V {
        Self::reverse(belief.abs()).wrapping_sub(V::splat(1))
    }

    #[inline(always)]
    fn cost_of_flip<V: Vector>(doubt: V) -> (V, V) {
        (Self::reverse(doubt), Self::reverse(doubt) ^ V::splat(SIGN))
    }

    #[inline(always)]
    fn cost_of_guess<V: Vector>(doubt: V) -> V {
        Self::reverse(doubt)
    }

    #[inline(always)]
    fn join<V: Vector>(cost: V, other: V) -> V {
        cost + other
    }

    /// Rounding can leave a penalty just below zero.
    #[inline(always)]
    fn charge<V: Vector>(weight: V, cost: V) -> V {
        Self::reverse((Self::reverse(weight) + cost).abs())
    }

    #[inline(always)]
    fn normalize<V: Vector>(weight: V, heaviest: V) -> V {
        Self::reverse(Self::reverse(weight) - Self::reverse(heaviest))
    }

    fn likelihood(weight: u32) -> f64 {
        f64::from(-f32::from_bits(Self::HEAVIEST - weight)).exp()
    }
}

/// Min-sum in saturating bytes, four to a lane.
pub(super) struct MinSumI8;

impl Steps for MinSumI8 {
    #[inline(always)]
    fn left<V: Vector>(a: V, b: V) -> V {
        a.min_i8(b).max_i8(V::zeroed().sub_i8(a.max_i8(b)))
    }

    #[inline(always)]
    fn right<V: Vector>(a: V, b: V, decided: V) -> V {
        decided.select_i8(b.sub_i8(a), b.add_i8(a))
    }
}

/// Min-sum in saturating integers, two to a lane. A decision is at the signs of both of its bytes.
pub(super) struct MinSumI16;

impl Steps for MinSumI16 {
    #[inline(always)]
    fn left<V: Vector>(a: V, b: V) -> V {
        a.min_i16(b).max_i16(V::zeroed().sub_i16(a.max_i16(b)))
    }

    #[inline(always)]
    fn right<V: Vector>(a: V, b: V, decided: V) -> V {
        decided.select_i8(b.sub_i16(a), b.add_i16(a))
    }
}
