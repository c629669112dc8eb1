//! From floats to the beliefs of an arithmetic.

use std::cell::Cell;
use std::f32::consts::{LN_2, LOG2_E};

use super::{INFINITY, Loader};
use crate::decode::arithmetic::{MinSum, Steps, Theta};
use crate::decode::{Arithmetic, Input};
use crate::simd::{Vector, compiled};

/// Below this θ, a path's weight cannot tell the two bits apart for long.
const FAINTEST_THETA: f32 = 1.0 / 4096.0;

/// The two halves of the beliefs, and their left child. The halves are cells, since the values that
/// fill them may lie there themselves.
struct Root<'a, V> {
    a: &'a [Cell<V>],
    b: &'a [Cell<V>],
    left: &'a mut [V],
}

impl Loader {
    /// Makes `beliefs` of `factor` times the `values`, or times what they hold themselves, and fills
    /// `left` with their left child.
    ///
    /// Returns a float for each lane: NaN if it had one, else at most the number of its beliefs that
    /// say anything.
    #[inline(always)]
    pub(super) fn convert<V: Vector>(
        self,
        values: Option<&[[u8; 4]]>,
        factor: V,
        beliefs: &mut [V],
        left: &mut [V],
    ) -> V {
        let left = &mut left[..beliefs.len() / 2];
        let (a, b) = Cell::from_mut(beliefs).as_slice_of_cells().split_at(left.len());
        let root = Root { a, b, left };
        match values {
            Some(values) => compiled!(V, move {
                let (first, second) = values.split_at(values.len() / 2);
                let pairs = first.chunks_exact(V::LANES).zip(second.chunks_exact(V::LANES));
                self.fill(root, pairs.map(|(a, b)| (V::load(a), V::load(b))), factor)
            }),
            None => compiled!(V, move {
                self.fill(root, a.iter().zip(b).map(|(a, b)| (a.get(), b.get())), factor)
            }),
        }
    }

    #[inline(always)]
    fn fill<V: Vector>(self, root: Root<V>, pairs: impl Iterator<Item = (V, V)>, factor: V) -> V {
        match (self.input, self.arithmetic) {
            (_, Arithmetic::MinSum) => root.clamped::<MinSum>(pairs, factor, MinSum::CERTAIN),
            (Input::Theta, _) => root.clamped::<Theta>(pairs, factor, 1.0),
            _ => root.thetas(pairs, factor),
        }
    }

    /// The number of `beliefs` in each lane that say anything.
    #[inline(always)]
    pub(super) fn count_known<V: Vector>(self, beliefs: &[V]) -> V {
        let is_theta = self.arithmetic == Arithmetic::Theta;
        // Known to be positive, it would be compared as unsigned, which takes three instructions.
        let faintest = V::float(if is_theta { FAINTEST_THETA } else { 0.0 }).loaded();
        let mut known = V::zeroed();
        for belief in beliefs {
            known = known.wrapping_sub(faintest.less(belief.abs()));
        }
        known
    }
}

impl<V: Vector> Root<'_, V> {
    #[inline(always)]
    fn clamped<A: Steps>(self, pairs: impl Iterator<Item = (V, V)>, factor: V, limit: f32) -> V {
        let Self { a, b, left } = self;
        let mut largest = V::zeroed();
        for ((x, y), ((a, b), left)) in pairs.zip(a.iter().zip(b).zip(left)) {
            let (x, y) = ((x * factor).clamp(V::float(limit)), (y * factor).clamp(V::float(limit)));
            largest = largest.max(x.abs().max(y.abs()));
            a.set(x);
            b.set(y);
            *left = A::left(x, y);
        }
        // All ones are a NaN.
        V::splat(INFINITY).less(largest)
    }

    /// A product of two θ is at most 1, and faint unless both say something. So the sum of the left
    /// child's magnitudes counts pairs that do, if too few.
    #[inline(always)]
    fn thetas(self, mut pairs: impl Iterator<Item = (V, V)>, factor: V) -> V {
        let Self { a, b, left } = self;
        let (half, mut sum) = (left.len(), V::zeroed());
        let (mut first, mut second) = (Tanh::new(factor), Tanh::new(factor));
        for (x, y) in [pairs.next(), pairs.next()].into_iter().flatten() {
            first.advance(x);
            second.advance(y);
        }
        macro_rules! put {
            ($pair:expr, $a:expr, $b:expr, $left:expr) => {{
                let (x, y) = (first.advance($pair.0), second.advance($pair.1));
                $a.set(x);
                $b.set(y);
                $left = Theta::left(x, y);
                sum = sum + Theta::left(x, y).abs();
            }};
        }
        for (pair, ((a, b), left)) in pairs.zip(a.iter().zip(b).zip(&mut *left)) {
            put!(pair, a, b, *left);
        }
        for at in half - 2..half {
            put!((V::zeroed(), V::zeroed()), a[at], b[at], left[at]);
        }
        sum + sum - V::float(4.0 * FAINTEST_THETA * half as f32)
    }
}

/// tanh(LLR/2), with five digits of 1 − |θ| as far as a float has them.
///
/// If log₂ P(0)/P(1) is n + f, then P(1)/P(0) is 2^−n · q(−f)/q(f) for the Padé polynomial q of
/// 2^f. That leaves one division. The three steps each work on another vector, so that none waits.
struct Tanh<V> {
    to_octaves: V,
    limit: V,
    clamped: V,
    zero: V,
    one: V,
}

impl<V: Vector> Tanh<V> {
    /// For values that are LLRs when multiplied by `factor`.
    #[inline(always)]
    fn new(factor: V) -> Self {
        let [clamped, zero, one] = [V::float(1.0); 3];
        Self {
            to_octaves: factor * V::float(LOG2_E),
            limit: V::float(20.0) / factor.abs(),
            clamped,
            zero,
            one,
        }
    }

    /// Takes a value, and returns the θ of the last but two.
    #[inline(always)]
    fn advance(&mut self, value: V) -> V {
        /// Adding this rounds to a whole number, which ends up in the low bits.
        const ROUNDER: f32 = (3 << 22) as f32;
        let Self { to_octaves, limit, clamped, zero, one } = *self;
        let n = clamped.mul_add(to_octaves, V::float(ROUNDER).loaded());
        let f = clamped.mul_add(to_octaves, V::float(ROUNDER).loaded() - n);
        let even = f.mul_add(f, V::float(12.0 / LN_2 / LN_2).loaded());
        self.zero = f.mul_add(V::float(6.0 / LN_2).loaded(), even);
        self.one = f.mul_add(V::float(-6.0 / LN_2).loaded(), even).wrapping_sub(n << 23);
        self.clamped = value.clamp(limit);
        (zero - one) / (zero + one)
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::cast_slice;

    use super::*;
    use crate::BackEnd;
    use crate::simd::{Buffer, vectorized};

    #[test]
    fn theta_is_tanh_and_never_past_one() {
        let llrs = (2..250_000).map(|step| step as f32 * 1e-4).chain([1e38, f32::INFINITY]);
        let llrs: Vec<f32> = llrs.flat_map(|llr| [llr, -llr]).collect();
        let loader = Loader { input: Input::Llr, ..Loader::default() };
        for back_end in BackEnd::available() {
            let [mut beliefs, mut left] = [(); 2].map(|()| Buffer::new::<f32>(llrs.len()).unwrap());
            vectorized!(back_end, |V| _ = loader.convert(
                Some(cast_slice(&llrs)),
                V::float(1.0),
                beliefs.view_mut(),
                left.view_mut()
            ));
            for (&llr, &theta) in llrs.iter().zip(beliefs.view::<f32>()) {
                let (exact, theta) = ((f64::from(llr) / 2.0).tanh(), f64::from(theta));
                let allowed = 2e-5 * exact.abs().min(1.0 - exact.abs()) + 2e-7;
                assert!(theta.abs() <= 1.0, "{back_end} {llr}: {theta}");
                assert!((theta - exact).abs() < allowed, "{back_end} {llr}: {theta} for {exact}");
            }
        }
    }
}
