//! The probability of all that a list on θ drops.
//!
//! A path's *mass* is its probability times 2 for each frozen bit that it has passed. Whatever the
//! beliefs, a frozen bit is as likely to hold as not, so a dropped path is expected to keep its mass
//! to the end, and the masses of all leaves add up. A weight has 1 ± θ where a probability has half
//! of that, so it is the mass times 2 for each free bit.
//!
//! Nearly all of the mass is often in one path, and taking the survivors from the total would leave
//! only rounding. So a leaf adds all but each path's likeliest word, and takes back the weight that
//! its forks gain.

use super::lanes::joined;
use crate::decode::arithmetic::Theta;
use crate::simd::Vector;

/// A list is lost once it has dropped 2 to this power times the mass of its heaviest path. True LLRs
/// would need less than half of that. The rest allows for beliefs that are too sure.
const LOST: usize = 64;
/// A wrong scale costs a little at every position, so a long block is allowed a bit for so many.
const POSITIONS_A_BIT: usize = 1024;

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// How many more free bits the list can take without dropping a path.
    room: isize,
    /// log₂ of the mass that a weight of 1 stands for.
    unit: isize,
    /// The mass that was dropped is `dropped` times 2 to the `dropped_unit`.
    dropped: f64,
    dropped_unit: isize,
}

impl Tally {
    #[inline(always)]
    pub(super) fn new(list_size: usize) -> Self {
        Self { room: list_size.ilog2() as isize, dropped_unit: isize::MIN / 2, ..Self::default() }
    }

    /// log₂ of the mass that a weight of 1 stands for.
    pub(super) fn log_unit(&self) -> f64 {
        self.unit as f64
    }

    /// log₂ of the mass that was dropped.
    pub(super) fn log_dropped(&self) -> f64 {
        self.dropped.max(f64::MIN_POSITIVE).log2() + self.dropped_unit as f64
    }

    /// Whether the right path is all but certain to be among those that were dropped, in a block of
    /// `len` positions.
    #[inline(always)]
    pub(super) fn is_lost(&self, len: usize) -> bool {
        let exponent = (self.dropped.to_bits() >> 52) as isize - 1023;
        let most = LOST.max(len / POSITIONS_A_BIT) as isize;
        self.dropped > 0.0 && exponent + self.dropped_unit - self.unit > most
    }

    /// Notes that the weights are divided by the power of two in `heaviest`.
    #[inline(always)]
    pub(super) fn rescale(&mut self, heaviest: u32) {
        self.unit += (heaviest >> 23) as isize - 127;
    }

    /// Notes frozen bits that are sure to hold, since shortening makes them so.
    #[inline(always)]
    pub(super) fn pass_shortened(&mut self, count: usize) {
        self.unit -= count as isize;
    }

    /// Notes a leaf's free bits. If the leaf adds anything, returns the unit of the weights that enter.
    #[inline(always)]
    pub(super) fn pass_free(&mut self, count: usize) -> Option<isize> {
        let unit = self.unit;
        self.unit -= count as isize;
        self.room -= count as isize;
        (self.room < 0).then_some(unit)
    }

    /// Adds the `others` that a leaf may drop, in that `unit`, less what its forks `gained` of them in
    /// the present one, which is no larger.
    #[inline(always)]
    pub(super) fn add_leaf<V: Vector>(&mut self, others: V, unit: isize, gained: V) {
        let to_unit = V::splat(((self.unit - unit + 127).max(0) as u32) << 23);
        self.add((others - gained * to_unit).sum().into(), unit);
    }

    /// Adds `mass` times 2 to the `unit`.
    #[inline(always)]
    fn add(&mut self, mass: f64, unit: isize) {
        let larger = unit.max(self.dropped_unit);
        let power_of_two =
            |exponent: isize| f64::from_bits(((exponent + 1023).max(0) as u64) << 52);
        self.dropped = self.dropped * power_of_two(self.dropped_unit - larger)
            + mass * power_of_two(unit - larger);
        self.dropped_unit = larger;
    }
}

/// The probability that a free leaf's bits are not its likeliest word.
#[inline(always)]
pub(super) fn other_free_words<V: Vector>(doubts: &[V]) -> V {
    joined!(doubts, either, |doubt| Theta::real_doubt(doubt)) * V::float(0.5)
}

/// The probability that they have even parity, but are not the likeliest such word. `parity` has
/// that of the signs at its sign.
#[inline(always)]
pub(super) fn other_even_words<V: Vector>(doubts: &[V], weakest: V, parity: V) -> V {
    let (any, odd) = joined!(doubts, either_and_just_one, |doubt| {
        let doubt = Theta::real_doubt(doubt);
        (doubt, doubt)
    });
    let (two, weakest) = (V::float(2.0), Theta::real_doubt(weakest));
    let weakest_alone = (two - any) * weakest / (two - weakest);
    parity.select(odd - weakest_alone, any - odd) * V::float(0.5)
}

/// The doubt that either of two groups has a wrong sign. A doubt is twice a probability.
#[inline(always)]
fn either<V: Vector>(a: V, b: V) -> V {
    a.mul_add(b.mul_add(V::float(-0.5), V::float(1.0)), b)
}

/// That, and the doubt that they have an odd number of wrong signs between them.
#[inline(always)]
fn either_and_just_one<V: Vector>(a: (V, V), b: (V, V)) -> (V, V) {
    (either(a.0, b.0), a.1.mul_add(V::float(1.0) - b.1, b.1))
}
