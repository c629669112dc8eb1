//! The steps from outcomes in a list of two groups, which has more paths than there are *cases*.
//!
//! A child's belief depends on the path only through two decisions of the sibling and, in a right
//! child, one of the left. So each case is computed once, into a table from which the paths pick.

use bytemuck::cast_slice;

use super::by_lane::{Pairs, fill};
use crate::decode::arithmetic::Steps;
use crate::simd::{Vector, compiled};

const GROUPS: usize = 2;
/// The lowest bit of each nibble.
const NIBBLES: u32 = 0x1111_1111;

/// Like [`by_lane::go_from_outcomes`](super::by_lane::go_from_outcomes), and with the same result.
#[inline(always)]
pub(super) fn go_from_outcomes<V: Vector, A: Steps, const IS_RIGHT: bool>(
    outcomes: &[V],
    sibling: &[V],
    decisions: &[V],
    child: &mut [V],
) {
    compiled!(V, move {
        let (pairs, words): (&[Pairs], _) = (cast_slice(outcomes), decisions.len() / GROUPS);
        let (sibling, decisions) = (sibling.as_chunks().0, decisions.as_chunks().0);
        fill::<V, V, A, GROUPS, _>(
            words,
            child,
            #[inline(always)]
            |word| {
                let (a, b, mut table) = (&pairs[word], &pairs[words + word], V::zeroed());
                let rows = [sibling[word], sibling[words + word], decisions[word]];
                let mut picks = picks(&rows[..bits(IS_RIGHT)]);
                #[inline(always)]
                move |position, child: &mut [V; GROUPS]| {
                    let positions = V::LANES >> bits(IS_RIGHT);
                    if position % positions == positions - 1 {
                        table = table_from::<V, A, IS_RIGHT>(a, b, position / positions * positions);
                    }
                    for (child, pick) in child.iter_mut().zip(&mut picks[position % 4]) {
                        // The positions come backwards, so the highest nibble is next.
                        *pick = *pick << 4 | *pick >> 28;
                        *child = table.permute(*pick);
                    }
                }
            },
        )
    })
}

/// The number of decisions that make a case.
const fn bits(is_right: bool) -> usize {
    2 + is_right as usize
}

/// All cases of as many positions as fit, from `first` on.
#[inline(always)]
fn table_from<V: Vector, A: Steps, const IS_RIGHT: bool>(a: &Pairs, b: &Pairs, first: usize) -> V {
    let (case, within) = (V::indices(), first % (V::LANES / 2));
    let pair = case >> bits(IS_RIGHT) << 1 | V::splat(2 * within as u32);
    let a = V::load(&a[first - within..]).permute(pair | case & V::splat(1));
    let b = V::load(&b[first - within..]).permute(pair | case >> 1 & V::splat(1));
    if IS_RIGHT { A::right(a, b, case << 29) } else { A::left(a, b) }
}

/// Each path's lane in the table, from the `rows` of decisions that make its cases. That of position
/// `4 * j + k` is nibble `j` of row `k`.
#[inline(always)]
fn picks<V: Vector>(rows: &[[V; GROUPS]]) -> [[V; GROUPS]; 4] {
    let mut picks = [[V::zeroed(); GROUPS]; 4];
    for (k, picks) in picks.iter_mut().enumerate() {
        for (v, pick) in picks.iter_mut().enumerate() {
            *pick = V::splat(((k << rows.len()) % V::LANES) as u32 * NIBBLES);
            for (bit, row) in rows.iter().enumerate() {
                *pick = *pick | (row[v] >> k & V::splat(NIBBLES)) << bit;
            }
        }
    }
    picks
}
