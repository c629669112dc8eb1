//! From the order in which values arrive to the natural order of the block.

use crate::code::Wiring;
use crate::simd::{Vector, transposed};

/// Fills `block` from `received`. A bit that is not sent is `unknown` or certainly `zero`, and `merge`
/// joins two observations of one bit.
///
/// It mostly moves memory, so its callers are compiled once, for all back ends.
#[inline(always)]
pub(super) fn arrange<T: Copy, U: Copy>(
    wiring: &Wiring,
    received: &[T],
    block: &mut [U],
    [unknown, zero]: [U; 2],
    value: impl Fn(T) -> U,
    merge: impl Fn(U, U) -> U,
) {
    match wiring {
        Wiring::Natural => block.iter_mut().zip(received).for_each(|(to, &from)| *to = value(from)),
        Wiring::BitReversed => reverse_indices(received, block, value),
        Wiring::Window(window) => {
            block[..window.start].fill(unknown);
            block[window.clone()]
                .iter_mut()
                .zip(received)
                .for_each(|(to, &from)| *to = value(from));
            block[window.end..].fill(zero);
        }
        Wiring::RateMatched { sent, run, shortened, .. } => {
            block.fill(unknown);
            if sent.len() <= block.len() {
                scatter(sent, *run, received, block, |_, from| value(from));
            } else {
                scatter(sent, *run, received, block, |to, from| merge(to, value(from)));
            }
            shortened.iter().for_each(|&position| block[usize::from(position)] = zero);
        }
    }
}

/// Lets `update` take each value received into its position of the block.
#[inline(always)]
fn scatter<T: Copy, U: Copy>(
    sent: &[u16],
    run: usize,
    received: &[T],
    block: &mut [U],
    update: impl Fn(U, T) -> U,
) {
    match run {
        16.. => scatter_runs::<16, T, U>(sent, received, block, update),
        8.. => scatter_runs::<8, T, U>(sent, received, block, update),
        4.. => scatter_runs::<4, T, U>(sent, received, block, update),
        _ => scatter_runs::<1, T, U>(sent, received, block, update),
    }
}

#[inline(always)]
fn scatter_runs<const RUN: usize, T: Copy, U: Copy>(
    sent: &[u16],
    received: &[T],
    block: &mut [U],
    update: impl Fn(U, T) -> U,
) {
    let block = block.as_chunks_mut::<RUN>().0;
    for (at, &from) in sent.as_chunks::<RUN>().0.iter().zip(received.as_chunks::<RUN>().0) {
        let to = &mut block[usize::from(at[0]) / RUN];
        *to = std::array::from_fn(|index| update(to[index], from[index]));
    }
}

/// Works in tiles of 8 by 8, so that both sides move in runs.
#[inline(always)]
fn reverse_indices<T: Copy, U>(from: &[T], to: &mut [U], value: impl Fn(T) -> U) {
    let len = from.len();
    if len < 64 {
        return (0..len).for_each(|index| to[index] = value(from[reversed(index, len)]));
    }
    let (from, to, tiles) = (from.as_chunks::<8>().0, to.as_chunks_mut::<8>().0, len / 64);
    for tile in 0..tiles {
        let source = reversed(tile, tiles);
        let runs: [[T; 8]; 8] = std::array::from_fn(|row| from[reversed(row, 8) * tiles + source]);
        for row in 0..8 {
            to[row * tiles + tile] = runs.map(|run| value(run[reversed(row, 8)]));
        }
    }
}

/// The same for at least `LANES` vectors of floats, where a tile is a transposition.
#[inline(always)]
pub(super) fn reverse_floats<V: Vector>(from: &[[u8; 4]], to: &mut [V]) {
    let tiles = to.len() / V::LANES;
    for tile in 0..tiles {
        let source = reversed(tile, tiles);
        let rows = transposed(
            #[inline(always)]
            |row| V::load(&from[(reversed(row, V::LANES) * tiles + source) * V::LANES..]),
        );
        for (row, &values) in rows[..V::LANES].iter().enumerate() {
            to[reversed(row, V::LANES) * tiles + tile] = values;
        }
    }
}

/// From a frame for each lane to a vector for each position.
#[inline(always)]
pub(super) fn side_by_side<V: Vector>(mut frames: [&[[u8; 4]]; 16], positions: &mut [V]) {
    for frame in &mut frames[..V::LANES] {
        *frame = &frame[..positions.len()];
    }
    for at in (0..positions.len() / V::LANES).map(|column| column * V::LANES) {
        V::transpose(|lane| &frames[lane][at..], &mut positions[at..][..V::LANES]);
    }
}

#[inline(always)]
fn reversed(index: usize, len: usize) -> usize {
    index.reverse_bits().unbounded_shr(len.leading_zeros() + 1)
}
