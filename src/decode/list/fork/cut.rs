//! The fork of a long list, in time that is in proportion to its length.
//!
//! The *cut* is a weight above which there are as many alternatives as there are paths below it.
//! Those alternatives take the lanes of those paths, and every other path stays where it is.

use std::hint::select_unpredictable;
use std::ops::DerefMut;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{ORIGIN, POSITION};
use crate::decode::list::lanes::{Fork, Lanes};
use crate::decode::list::roll::{Roll, roll};
use crate::simd::{SIGN, Vector};

pub(in crate::decode::list) struct Cut<Row> {
    /// The parents of the alternatives that enter, and the lanes that they take. No lane is in both, as
    /// no alternative outweighs its parent.
    from: Roll<Row>,
    to: Roll<Row>,
    /// How much heavier the list has become, if its weights are floats.
    gain: f32,
}

impl<V: Vector, Row: DerefMut<Target = [V]>> Cut<Row> {
    #[inline(always)]
    pub(in crate::decode::list) fn new(
        lanes: impl Lanes<V, Row = Row>,
        size: usize,
        weights: &mut [V],
        alternatives: &mut [V],
        unused: &[V],
    ) -> Self {
        let len = lanes.vectors();
        let (weights, alternatives, unused) =
            (&mut weights[..len], &mut alternatives[..len], &unused[..len]);
        let (mut lowest, mut highest, mut sum) = (V::splat(!0), V::zeroed(), V::zeroed());
        for v in 0..len {
            alternatives[v] = alternatives[v].min(weights[v]);
            lowest = lowest.min(weights[v] | unused[v]);
            highest = highest.max(alternatives[v]);
            // The sum of the longest list just fits.
            sum = sum.wrapping_add(weights[v] >> 10);
        }
        let lowest = lowest.fold(1, V::LANES, V::min).lane(0);
        let highest = highest.fold(1, V::LANES, V::max).lane(0);
        let mean = sum.fold(1, V::LANES, V::wrapping_add).lane(0) as f32 * (1024.0 / size as f32);
        let spacing = (mean - lowest as f32) * (1.0 / size as f32);
        let cut = find_cut(
            lowest,
            highest,
            spacing,
            #[inline(always)]
            |cut| count_above(weights, cut) + count_above(alternatives, cut) - size as i32,
        );

        let level = V::splat(cut);
        let mut from = roll!(lanes, |v| level.less(alternatives[v]));
        // An unused lane is too heavy to be taken.
        let mut to = roll!(lanes, |v| (weights[v] | unused[v] >> 1).less(level));
        // Of the weights that equal the cut, as many change sides as the others need.
        let (entering, leaving) = (from.lanes().len(), to.lanes().len());
        if leaving < entering {
            to.top_up(entering, weights, cut);
        } else if entering < leaving {
            from.top_up(leaving, alternatives, cut);
        }

        let (weights, alternatives): (&mut [f32], &[f32]) =
            (cast_slice_mut(weights), cast_slice(alternatives));
        let mut gain = 0.0;
        for (from, to) in moves(from.lanes(), to.lanes()) {
            gain += alternatives[from] - weights[to];
            weights[to] = alternatives[from];
        }
        Self { from, to, gain }
    }
}

#[inline(always)]
fn moves<'a>(from: &'a [u32], to: &'a [u32]) -> impl Iterator<Item = (usize, usize)> + 'a {
    from.iter().zip(to).map(|(&from, &to)| (from as usize, to as usize))
}

impl<V: Vector, Row: DerefMut<Target = [V]>> Fork<V> for Cut<Row> {
    #[inline(always)]
    fn gain(&self, _: &[V], _: &[V]) -> V {
        V::float(self.gain) & V::indices().less(V::splat(1))
    }

    #[inline(always)]
    fn carry_trails(&self, trails: &mut [V]) {
        let trails: &mut [u32] = cast_slice_mut(trails);
        for (from, to) in moves(self.from.lanes(), self.to.lanes()) {
            trails[to] = trails[from] ^ SIGN;
        }
    }

    /// A leaf that guesses has one word.
    #[inline(always)]
    fn carry_guesses(&self, trails: &mut [V], decisions: &mut [V]) {
        let trails: &mut [u32] = cast_slice_mut(trails);
        let words = &mut cast_slice_mut::<V, u32>(decisions)[..trails.len()];
        for (from, to) in moves(self.from.lanes(), self.to.lanes()) {
            let trail = trails[from];
            (trails[to], words[to]) =
                (trail ^ SIGN, words[from] ^ 1u32.wrapping_shl(trail >> POSITION));
        }
    }

    /// A path whose alternative stayed out has no better one to come.
    #[inline(always)]
    fn pick_costs(&self, [if_even, if_odd]: [&[V]; 2], trails: &[V], costs: &mut [V]) {
        let trails: &[u32] = cast_slice(trails);
        let (if_even, if_odd): (&[u32], &[u32]) = (cast_slice(if_even), cast_slice(if_odd));
        let costs = &mut cast_slice_mut::<V, u32>(costs)[..trails.len()];
        for (from, to) in moves(self.from.lanes(), self.to.lanes()) {
            let origin = (trails[from] & ORIGIN) as usize;
            let is_odd = trails[from] & SIGN != 0;
            costs[select_unpredictable(is_odd, to, from)] = if_even[origin];
            costs[select_unpredictable(is_odd, from, to)] = if_odd[origin];
        }
    }
}

/// The least weight from `low` to `high` at which the `surplus` is gone, or any at which it is zero.
///
/// The bits of a weight are nearly its logarithm, in which the surplus falls evenly, by about one for
/// each `spacing`. So the probes go up from `low` until one is too high, and then interpolate. If that
/// takes long, every second one halves the range.
#[inline(always)]
fn find_cut(mut low: u32, mut high: u32, mut spacing: f32, surplus: impl Fn(u32) -> i32) -> u32 {
    let (mut at_low, mut at_high) = (surplus(low), 0);
    if at_low <= 0 {
        return low;
    }
    let mut probes = 0;
    while high - low > 1 {
        probes += 1;
        let step = if probes > 8 && probes % 2 == 1 {
            (high - low) / 2
        } else {
            (at_low as f32 * spacing) as u32
        };
        let middle = low + step.clamp(1, high - low - 1);
        let at_middle = surplus(middle);
        if at_middle == 0 {
            return middle;
        }
        // Until a probe is too high, the last two give the slope, as far as it can be trusted.
        let from_below = ((middle - low) as f32 / (at_low - at_middle) as f32).min(2.0 * spacing);
        let is_low = at_middle > 0;
        (low, at_low, high, at_high) = select_unpredictable(
            is_low,
            (middle, at_middle, high, at_high),
            (low, at_low, middle, at_middle),
        );
        spacing = select_unpredictable(
            at_high == 0,
            from_below,
            (high - low) as f32 / (at_low - at_high) as f32,
        );
    }
    high
}

#[inline(always)]
fn count_above<V: Vector>(row: &[V], cut: u32) -> i32 {
    let (cut, mut count) = (V::splat(cut), 0);
    let (fours, rest) = row.as_chunks();
    for &[a, b, c, d] in fours {
        count +=
            V::signs_of_four([cut.less(a), cut.less(b), cut.less(c), cut.less(d)]).count_ones();
    }
    // Only without permutes is a row of fewer than four vectors a long one.
    if const { !V::PERMUTES } {
        for &weights in rest {
            count += cut.less(weights).signs().count_ones();
        }
    }
    count as i32
}
