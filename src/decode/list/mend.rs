//! The right step of a small node in a long list. Most paths are still in their lanes, so it copies the
//! node and mends the others, which is quicker than gathering all.

use bytemuck::{cast_slice, cast_slice_mut};

use super::lanes::{Lanes, WORD, own_lanes};
use super::roll::roll;
use crate::decode::arithmetic::Steps;
use crate::simd::{Vector, compiled};

/// Starts `room`, which is as long as `beliefs`, with their right child of `half` positions.
#[inline(always)]
pub(super) fn go_right<V: Vector, L: Lanes<V>, A: Steps>(
    lanes: L,
    half: usize,
    beliefs: &[V],
    origins: &[V],
    decided: &[V],
    room: &mut [V],
) {
    compiled!(V, move {
        let moved = roll!(lanes, |v| V::zeroed().less(origins[v] ^ own_lanes(v)));
        let moves = (moved.lanes(), cast_slice(origins));
        room.copy_from_slice(beliefs);
        match half {
            8 if const { L::LONGEST_SPLIT > 8 } => step::<V, A, 8>(beliefs, moves, decided, room),
            4 => step::<V, A, 4>(beliefs, moves, decided, room),
            2 => step::<V, A, 2>(beliefs, moves, decided, room),
            _ => step::<V, A, 1>(beliefs, moves, decided, room),
        }
    })
}

#[inline(always)]
fn step<V: Vector, A: Steps, const HALF: usize>(
    beliefs: &[V],
    (moved, origins): (&[u32], &[u32]),
    decided: &[V],
    copy: &mut [V],
) {
    let (from, to): (&[u32], &mut [u32]) = (cast_slice(beliefs), cast_slice_mut(copy));
    let start = |lane: usize| lane / V::LANES * V::LANES * 2 * HALF + lane % V::LANES;
    let reach = (2 * HALF - 1) * V::LANES + 1;
    for &lane in moved {
        let from = &from[start(origins[lane as usize] as usize)..][..reach];
        let to = &mut to[start(lane as usize)..][..reach];
        for i in 0..2 * HALF {
            to[i * V::LANES] = from[i * V::LANES];
        }
    }
    let halves = copy.as_chunks_mut::<HALF>().0;
    for (v, &decided) in decided.iter().enumerate() {
        let (a, b) = (halves[2 * v], halves[2 * v + 1]);
        for i in 0..HALF {
            halves[v][i] = A::right(a[i], b[i], decided << (WORD - 1 - i));
        }
    }
}
