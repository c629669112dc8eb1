//! Blocks that decode only when they are added up.

use polarfec::CellScanner;

use crate::air::{Air, Block, Trial, at, scan};
use crate::{brief, only};

#[test]
fn four_blocks_reach_far_below_one() {
    for (rate, spacing) in [(3.84e6, 15e3), (7.68e6, 30e3)] {
        let trial = Trial::new(rate, spacing, -10.5);
        assert!(trial.share_found(1, 50) <= 0.1);
        assert!(Trial { blocks: 4, ..trial }.share_found(1, 50) >= 0.9);
    }
}

#[test]
fn they_may_fade_and_the_clock_may_drift() {
    let trial = Trial { blocks: 4, ..Trial::new(3.84e6, 15e3, -9.0) };
    assert!(Trial { ppm: -20.0, ..trial }.share_found(2, 50) >= 0.9);
    assert!(Trial { paths: 2, snr: -7.0, ..trial }.share_found(3, 50) >= 0.9);
}

#[test]
fn they_may_span_any_carry_of_the_frame_number_on_any_band() {
    let firsts =
        (0..7).flat_map(|carry| [2, 3, 6].map(|back| (8 << carry) - back)).chain([1021, 8, 9]);
    for (l_max, centre) in [(8, None), (10, None), (10, Some(5179.68e6))] {
        let mut air = Air::new(1, 3.84e6, 15e3, 0.075);
        let sent = Vec::from_iter((0..).zip(firsts.clone()).map(|(cell, frame)| Block {
            cell,
            frame,
            l_max,
            ..Block::ANY
        }));
        for (block, period) in
            sent.iter().flat_map(|block| (0..4).map(move |period| (block, period)))
        {
            air.add(
                block.later(period),
                &at(5e-4 * f64::from(block.cell) + 0.02 * f64::from(period), 0.0, -9.5),
            );
        }
        let mut found = scan(&mut CellScanner::new(air.rate, centre).unwrap(), &air.samples);
        // One payload cannot always tell the kind of band, so there only the cell counts.
        let is_right = |found: &polarfec::CellBlock| {
            let sent = sent[found.cell as usize].later((found.time / 0.02) as u32);
            sent.is(found) || (l_max, centre) == (10, None)
        };
        assert!(found.iter().all(is_right), "{}", brief(&found));
        found.sort_by_key(|found| found.cell);
        found.dedup_by_key(|found| found.cell);
        assert_eq!(found.len(), sent.len(), "{l_max} {centre:?}");
    }
}

#[test]
fn a_short_stream_adds_what_it_has() {
    let mut air = Air::new(1, 3.84e6, 15e3, 0.045);
    (0..3).for_each(|period| {
        air.add(Block::ANY.later(period), &at(0.02 * f64::from(period) + 1e-3, 0.0, -9.5))
    });
    let found = air.scan();
    let period = (found[0].time / 0.02) as u32;
    assert_eq!(only(found, Block::ANY.later(period)).combined, 3);
}

#[test]
fn a_weak_cell_is_followed_and_a_fast_clock_is_tried_in_turn() {
    for (ppm, thorough, least) in [(0.0, false, 7), (45.0, true, 2)] {
        let mut air = Air::new(1, 3.84e6, 15e3, 0.64);
        for period in 0..32 {
            air.add(
                Block::ANY.later(period),
                &at(0.02 * f64::from(period) * (1.0 + ppm * 1e-6) + 0.003, 5e4, -10.0),
            );
        }
        let found =
            scan(&mut CellScanner::new(air.rate, None).unwrap().thorough(thorough), &air.samples);
        assert!(found.iter().all(|found| Block::ANY.later((found.time / 0.02) as u32).is(found)));
        assert!(found.len() >= least, "{ppm}: {}", brief(&found));
    }
}
