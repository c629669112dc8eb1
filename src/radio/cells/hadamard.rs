//! Correlates 127 values with every shift of an m-sequence at once, with additions alone.
//!
//! Put value i at the sequence's state i. The Walsh-Hadamard transform then has the correlation
//! with a shift at that shift's mask. A lane holds a complex value as two integers of 16 bits,
//! so one addition serves both.

use crate::simd::{Vector, unrolled};

pub(super) type Values<V> = [V; 128];

/// A float to which this is added has its value, rounded, in its lowest bits.
pub(super) const ROUNDER: f32 = 12_582_912.0;
/// What [`real`] and [`imaginary`] multiply by.
pub(super) const UNPACKED: f32 = 65_536.0;

/// Both parts come with [`ROUNDER`] added. No sum of 127 may pass ±32767.
#[inline(always)]
pub(super) fn pack<V: Vector>(real: V, imaginary: V) -> V {
    real.wrapping_sub(V::float(ROUNDER)).wrapping_add(imaginary << 16)
}

#[inline(always)]
pub(super) fn real<V: Vector>(packed: V) -> V {
    (packed << 16).to_float()
}

/// The real part adds less than the rounding did.
#[inline(always)]
pub(super) fn imaginary<V: Vector>(packed: V) -> V {
    packed.to_float()
}

#[inline(always)]
pub(super) fn transform<V: Vector>(values: &Values<V>, sums: &mut Values<V>) {
    for first in 0..8 {
        let mut some = [V::zeroed(); 16];
        unrolled!(for at in 0..8, {
            (some[at], some[at + 8]) = (values[first + 8 * at], values[first + 8 * at + 64]);
        });
        butterflies(&mut some);
        unrolled!(for at in 0..8, {
            (sums[first + 8 * at], sums[first + 8 * at + 64]) = (some[at], some[at + 8]);
        });
    }
    for eight in sums.as_chunks_mut::<8>().0 {
        butterflies(eight);
    }
}

#[inline(always)]
fn butterflies<V: Vector, const N: usize>(values: &mut [V; N]) {
    unrolled!(for stage in 0..N.ilog2(), {
        unrolled!(for pair in 0..N / 2, {
            let low = (pair >> stage << (stage + 1) | pair & ((1 << stage) - 1)) % N;
            let high = (low + (1 << stage)) % N;
            let (a, b) = (values[low], values[high]);
            (values[low], values[high]) = (a.wrapping_add(b), a.wrapping_sub(b));
        })
    });
}
