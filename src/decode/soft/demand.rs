//! How good a channel a code needs, which is where its errors happen and what its scale must suit.
//!
//! A code that was designed for SC works near capacity, and its rate says all. Reed–Muller codes and
//! arbitrary frozen sets need far more. The erasure channel tells them apart, since 1 − E θ² goes down
//! the tree nearly as an erasure probability does.

use super::scale::threshold;
use crate::Code;
use crate::code::Wiring;
use crate::decode::plan::{Kind, Plan};

/// A channel is good enough if SC expects no more erased bits than this. A list carries that many more
/// each time that it doubles.
const ERASURES: f32 = 0.3;
const PER_DOUBLING: f32 = 0.6;
/// The rate serves unless the code needs a channel 1.5 dB better than one of that rate does.
const SLACK: f32 = 1.41;
/// The −ln(1 − rate) of the best channel that is considered. That measure goes with the SNR.
const BEST: f32 = 6.0;
/// The retry of a block longer than this first succeeds nearer to capacity than the scale assumes: at
/// this share of the quality.
const LONG: usize = 1 << 16;
const SHARE_IF_LONG: f32 = 0.9;

/// The number of free bits of a good code that needs the same channel. `room` has the plan's length.
pub(in crate::decode) fn demand(
    code: &Code,
    plan: &Plan,
    list_size: usize,
    is_retry: bool,
    room: &mut [f32],
) -> f32 {
    let (len, wiring, free) = (code.block().len(), code.wiring(), plan.free_count() as f32);
    // The standard's codes are good ones, and are built for each grant.
    if let Wiring::RateMatched { .. } = wiring {
        return free;
    }
    let sent = code.n();
    let rate_of = |quality: f32| -libm::expm1f(-quality);
    let mut works_at = |quality: f32| {
        let erasure = 1.0 - threshold(rate_of(quality)).0;
        room[..len].fill(erasure);
        room[len..].fill(1.0);
        wiring.punctured().for_each(|position| room[position] = 1.0);
        wiring.shortened().for_each(|position| room[position] = 0.0);
        erased_bits(plan, 1, room) <= ERASURES + PER_DOUBLING * list_size.ilog2() as f32
    };
    let own = -libm::log1pf(-(free / sent as f32).min(1.0));
    let (mut bad, mut good) = (SLACK * own, BEST);
    if bad >= good || works_at(bad) {
        let is_near = is_retry && sent > LONG;
        return if is_near { rate_of(SHARE_IF_LONG * own) * sent as f32 } else { free };
    }
    while good > 1.05 * bad {
        let middle = (bad * good).sqrt();
        *(if works_at(middle) { &mut good } else { &mut bad }) = middle;
    }
    rate_of(good) * sent as f32
}

/// The expected number of a node's free bits that are erased. Spoils the `erasures` of its positions.
fn erased_bits(plan: &Plan, node: usize, erasures: &mut [f32]) -> f32 {
    match plan.kinds[node] {
        Kind::Frozen => 0.0,
        Kind::Free => erasures.iter().sum(),
        _ => {
            let (left, right) = erasures.split_at_mut(erasures.len() / 2);
            for (a, b) in left.iter_mut().zip(&mut *right) {
                // The floor keeps out denormals, which are slow.
                (*a, *b) = (*a + *b - *a * *b, (*a * *b).max(1e-18));
            }
            erased_bits(plan, 2 * node, left) + erased_bits(plan, 2 * node + 1, right)
        }
    }
}
