//! Eight paths in every sixteen bytes of a vector, and what moves them.
//!
//! A *lane* has 16 bits here. A path's *origin* is the two bytes that [`Vector::shuffle_bytes`] needs
//! to fetch the lane that it came from.

use crate::decode::list::sort_eight;
use crate::simd::Vector;

/// The lanes of a frame.
pub(in crate::decode) const PATHS: usize = 8;
/// The largest value that a key holds. It stands for any that is larger.
pub(super) const LARGEST: i16 = (1 << 12) - 1;
/// Where a fork leaves each place of the list. This order is its own inverse.
const PLACES: [u16; PATHS] = [0, 1, 4, 5, 2, 3, 6, 7];

#[inline(always)]
pub(super) fn each<V: Vector>(value: i16) -> V {
    V::splat(u32::from(value as u16) * 0x1_0001)
}

/// The same lanes for each frame.
#[inline(always)]
fn by_lane<V: Vector>(lane: impl Fn(usize) -> u16) -> V {
    V::from_fn(|pair| {
        u32::from(lane(2 * pair % PATHS)) | u32::from(lane(2 * pair % PATHS + 1)) << 16
    })
}

/// The origins with which each lane takes `source` of it.
#[inline(always)]
pub(super) fn origins<V: Vector>(source: impl Fn(usize) -> usize) -> V {
    by_lane(|lane| source(lane) as u16 * 0x0202 + 0x0100)
}

/// Where each lane comes in the list.
#[inline(always)]
pub(super) fn places<V: Vector>() -> V {
    by_lane(|lane| PLACES[lane])
}

/// Byte 0 or 1 of each lane, in both of its bytes.
#[inline(always)]
pub(super) fn doubled<V: Vector>(lanes: V, byte: usize) -> V {
    lanes.shuffle_bytes(by_lane(|lane| (2 * lane + byte) as u16 * 0x0101))
}

/// Joins the lanes of each frame. Each gets the whole result.
#[inline(always)]
pub(super) fn fold<V: Vector>(lanes: V, join: impl Fn(V, V) -> V) -> V {
    join(lanes, lanes.shuffle_bytes(origins::<V>(|lane| lane ^ 1).loaded())).fold(1, 4, join)
}

/// A *key* is ordered like a value that is not negative, and carries a tag of four bits.
#[inline(always)]
pub(super) fn key<V: Vector>(value: V, tag: V) -> V {
    value.min_i16(each(LARGEST)) << 4 ^ (tag | each(i16::MIN))
}

#[inline(always)]
pub(super) fn value_of<V: Vector>(key: V) -> V {
    (key ^ each(i16::MIN)) >> 4 & each(LARGEST)
}

/// The bit that the tag of `key` names.
#[inline(always)]
pub(super) fn bit_of<V: Vector>(key: V) -> V {
    let bits: V = by_lane(|lane| if lane < 4 { 0x0201 << (2 * lane) } else { 0 });
    bits.shuffle_bytes(doubled(key & each(15), 0) ^ each(0x0800))
}

/// The even lanes of `low` and `high` side by side in 32 bits, and the odd ones. It is its own inverse.
#[inline(always)]
pub(super) fn paired<V: Vector>(low: V, high: V) -> [V; 2] {
    [low & V::splat(0xffff) | high << 16, low >> 16 | high & V::splat(0xffff_0000)]
}

/// The paths that a fork keeps.
#[derive(Clone, Copy)]
pub(super) struct Survivors<V>(V);

impl<V: Vector> Survivors<V> {
    /// Those with the least of all `penalties` and `alternatives`, in the lanes that are not `unused`.
    /// With the one sorted upwards and the other downwards, they are the lesser of each pair.
    #[inline(always)]
    pub(super) fn of(penalties: V, alternatives: V, unused: V) -> Self {
        let (last, all) = (each(i16::MAX), V::splat(!0));
        let kept = Self::unchanged(penalties).0;
        // The alternatives are complemented, so that one network sorts both.
        let taken = key(alternatives, by_lane(|lane| 2 * lane as u16 + 1)) ^ all;
        let mut pairs = paired(unused.select_i8(last, kept), unused.select_i8(last, taken));
        sort_eight(&mut pairs, V::min_i16, V::max_i16);
        let [kept, taken] = paired(pairs[0], pairs[1]);
        Self(kept.min_i16(taken ^ all))
    }

    #[inline(always)]
    fn unchanged(penalties: V) -> Self {
        Self(key(penalties, by_lane(|lane| 2 * lane as u16)))
    }

    /// A frame that has nothing to gain keeps its lanes. Its ties then fall alike beside any other.
    #[inline(always)]
    pub(super) fn only_where(self, gains: V, penalties: V) -> Self {
        Self(gains.select_i8(self.0, Self::unchanged(penalties).0))
    }

    #[inline(always)]
    pub(super) fn penalties(self) -> V {
        value_of(self.0)
    }

    #[inline(always)]
    pub(super) fn origins(self) -> V {
        doubled(self.0 & each(14), 0) | each(0x0100)
    }

    /// All ones in those that are alternatives.
    #[inline(always)]
    pub(super) fn are_new(self) -> V {
        (self.0 << 15).less_i16(V::zeroed())
    }

    /// For paths that had no alternatives, the origins that put the first four in the even lanes, and
    /// the others in the odd ones.
    #[inline(always)]
    pub(super) fn ranked(self) -> V {
        self.origins().shuffle_bytes(origins(|lane| PLACES[lane / 2 + lane % 2 * 4].into()))
    }
}
