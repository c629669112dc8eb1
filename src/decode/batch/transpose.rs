//! Moving frames into the lanes, and gathering their decisions.

use crate::bits::exchange_in_lanes;
use crate::simd::{LINE_BYTES, Vector, array};

/// From a frame of bytes for each byte of a vector. Frame `f` gets byte `f / LANES` of lane `f % LANES`:
/// the four frames of each lane are woven together, and then turned as lanes.
#[inline(always)]
pub(super) fn bytes<V: Vector>(frames: &[&[i8]], positions: &mut [V]) {
    let frames = &frames[..size_of::<V>()];
    // A line at a time, which needs one test of each frame's length for all its vectors.
    let mut woven = [[V::zeroed(); 4]; 16];
    for (line, positions) in positions.chunks_exact_mut(LINE_BYTES).enumerate() {
        let of = |frame: usize| &frames[frame].as_chunks::<LINE_BYTES>().0[line];
        for lane in 0..V::LANES {
            let four =
                [of(lane), of(V::LANES + lane), of(2 * V::LANES + lane), of(3 * V::LANES + lane)];
            for part in 0..LINE_BYTES / size_of::<V>() {
                let [a, b, c, d] = array!([V; 4], |i| V::load(&four[i][part * size_of::<V>()..]));
                let (ac, bd) = (a.weave_low_i8(c), b.weave_low_i8(d));
                let (eg, fh) = (a.weave_high_i8(c), b.weave_high_i8(d));
                woven[part * V::LANES + lane] = [
                    ac.weave_low_i8(bd),
                    ac.weave_high_i8(bd),
                    eg.weave_low_i8(fh),
                    eg.weave_high_i8(fh),
                ];
            }
        }
        for (woven, positions) in
            woven.chunks_exact(V::LANES).zip(positions.chunks_exact_mut(size_of::<V>()))
        {
            for quarter in 0..4 {
                let mut turned = [V::zeroed(); 16];
                V::transpose(|lane| &woven[lane][quarter..], &mut turned[..V::LANES]);
                for (index, &vector) in turned[..V::LANES].iter().enumerate() {
                    positions[index / 4 * 16 + 4 * quarter + index % 4] = vector;
                }
            }
        }
    }
}

/// The same for a frame in each lane, which then has four neighbouring positions.
#[inline(always)]
pub(super) fn fours<V: Vector>(frames: &[&[i8]], positions: &mut [V]) {
    let frames = &frames[..V::LANES];
    for (column, positions) in positions.chunks_exact_mut(V::LANES).enumerate() {
        V::transpose(|lane| &frames[lane][column * size_of::<V>()..], positions);
    }
}

/// From words of eight positions to rows of 32.
#[inline(always)]
pub(super) fn float_decisions<V: Vector>(words: &[V], rows: &mut [V]) {
    for (row, &[a, b, c, d]) in rows.iter_mut().zip(words.as_chunks::<4>().0) {
        *row = a >> 24 | b >> 16 | c >> 8 | d;
    }
}

/// The same for frames in bytes, whose rows have four vectors.
#[inline(always)]
pub(super) fn byte_decisions<V: Vector>(words: &[V], rows: &mut [V]) {
    for (row, &four) in rows.as_chunks_mut::<4>().0.iter_mut().zip(words.as_chunks::<4>().0) {
        *row = byte_square(four);
    }
}

/// The same from words of sixteen positions, in which each byte has every fourth.
#[inline(always)]
pub(super) fn decisions_of_fours<V: Vector>(words: &[V], rows: &mut [V]) {
    for (row, &[first, second]) in rows.iter_mut().zip(words.as_chunks::<2>().0) {
        *row = first | second << 4;
        for (low, high) in [(0, 3), (1, 4), (2, 3), (3, 4)] {
            *row = exchange_in_lanes(*row, low, high);
        }
    }
}

/// Transposes the 4 by 4 bytes that four vectors have in each lane.
#[inline(always)]
fn byte_square<V: Vector>([a, b, c, d]: [V; 4]) -> [V; 4] {
    let ((a, b), (c, d)) = (exchange(a, b, 8, 0x00ff_00ff), exchange(c, d, 8, 0x00ff_00ff));
    let ((a, c), (b, d)) = (exchange(a, c, 16, 0x0000_ffff), exchange(b, d, 16, 0x0000_ffff));
    [a, b, c, d]
}

/// Exchanges the fields of `b` under `low` with those of `a` that lie `distance` bits higher.
#[inline(always)]
fn exchange<V: Vector>(a: V, b: V, distance: usize, low: u32) -> (V, V) {
    let (low, high) = (V::splat(low), V::splat(!low));
    (a & low | b << distance & high, a >> distance & low | b & high)
}
