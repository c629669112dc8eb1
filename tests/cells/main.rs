//! The 5G cell scanner, on blocks from a generator of its own. scripts/measure-cells has the long
//! runs.

#![cfg(feature = "radio")]

mod air;
mod raster;
mod weak;

use air::{Air, Arrival, Block, PREFIX, Trial, at, scan};
use polarfec::{CellBlock, CellScanner, Complex32};
use rand::Rng;

/// One millisecond with [`Block::ANY`].
fn one_block(rate: f64, offset: f64, snr: f64) -> Air {
    let mut air = Air::new(1, rate, 15e3, 1e-3);
    air.add(Block::ANY, &at(2e-4, offset, snr));
    air
}

#[track_caller]
fn only(mut found: Vec<CellBlock>, sent: Block) -> CellBlock {
    assert!(found.len() == 1 && sent.is(&found[0]), "{sent:?} gave {}", brief(&found));
    found.remove(0)
}

fn brief(found: &[CellBlock]) -> String {
    let each = found.iter().map(|at| (at.cell, at.block, at.frame, at.mib, at.offset, at.snr));
    format!("{:?}", each.collect::<Vec<_>>())
}

#[test]
fn any_rate_spacing_and_frequency() {
    let rates = [3.84e6, 5e6, 7.68e6, 9.1e6, 10e6, 20e6, 23.04e6, 1e8 / 3.0, 61.44e6, 250e6];
    for (seed, rate) in (0..).zip(rates) {
        for spacing in [15e3, 30e3].into_iter().filter(|spacing| rate > 240.0 * spacing) {
            for side in [-1.0, 0.137, 1.0] {
                let mut air = Air::new(seed, rate, spacing, 6e-4);
                let (sent, offset) =
                    (Block::random(&mut air.random), side * (rate / 2.0 - 120.0 * spacing));
                air.add(sent, &at(2e-4, offset, 15.0));
                let found = only(air.scan(), sent);
                assert!(
                    f64::from(found.spacing) == spacing && found.combined == 1 && !found.swapped
                );
                assert!(
                    (found.offset - offset).abs() < spacing / 50.0,
                    "{rate} {offset} {found:?}"
                );
                assert!(
                    (found.time - 2e-4).abs() < 3e-7 && (found.snr - 15.0).abs() < 1.0,
                    "{found:?}"
                );
            }
        }
    }
}

#[test]
fn the_band_of_an_rtl_sdr_holds_enough_of_a_block() {
    for rate in [2.4e6, 2.88e6, 3.2e6] {
        only(one_block(rate, 40e3, 10.0).scan(), Block::ANY);
    }
}

#[test]
fn every_index_and_half_frame() {
    let indices = (0..4).map(|index| (4, index)).chain((0..8).map(|index| (8, index)));
    let sent = indices.flat_map(|(l_max, index)| {
        [0, 1].map(|half_frame| Block {
            l_max,
            index,
            half_frame,
            frame: 2 * index + half_frame,
            ..Block::ANY
        })
    });
    let (sent, mut air): (Vec<_>, _) = (sent.collect(), Air::new(1, 3.84e6, 15e3, 0.008));
    // With no gap, and across a step of the scanner.
    (0..).zip(&sent).for_each(|(number, &block)| {
        air.add(block, &at(f64::from(number) * 4.0 * 274.0 / 3.84e6, 0.0, 5.0))
    });
    let found = air.scan();
    assert!(
        found.len() == 24 && sent.iter().zip(&found).all(|(sent, found)| sent.is(found)),
        "{}",
        brief(&found)
    );
}

#[test]
fn two_cells_that_overlap() {
    // Every other pair is in step, as in a network with a common clock. Every third shares its
    // primary signal, and every fourth the places of its pilots.
    for (snr, number) in [0.0, 25.0].into_iter().flat_map(|snr| (0..24).map(move |at| (snr, at))) {
        let mut air = Air::new(number.into(), 3.84e6, 15e3, 1e-3);
        let strong = Block::random(&mut air.random);
        let cell = (strong.cell + 12 * air.random.random_range(1..80) + number / 2) % 1008;
        let weak = Block { cell, ..Block::random(&mut air.random) };
        let lag =
            air.random.random_range(-1.0..1.0) * if number % 2 == 1 { 3.0 } else { PREFIX / 3.0 };
        let offset = air.any_offset();
        air.add(strong, &at(3e-4, offset, snr + 6.0));
        air.add(weak, &at(3e-4 + lag / 15e3, offset + 150.0, snr));
        let found = air.scan();
        let has = |sent: Block| found.iter().any(|found| sent.is(found));
        assert!(found.len() == 2 && has(strong) && has(weak), "{snr} {number}: {}", brief(&found));
    }
}

#[test]
fn two_spacings_at_once() {
    let (mut air, other) = (one_block(10e6, 300e3, 18.0), Block { cell: 900, ..Block::ANY });
    air.spacing = 30e3;
    air.add(other, &at(2.5e-4, -600e3, 15.0));
    let found = air.scan();
    assert!(
        found.len() == 2 && Block::ANY.is(&found[0]) && other.is(&found[1]),
        "{}",
        brief(&found)
    );
}

#[test]
fn weak_beams_between_strong_ones() {
    let mut air = Air::new(1, 11.52e6, 30e3, 2e-3);
    let levels = [40.0, 0.0, 3.0, 35.0, 0.0, 25.0, 10.0, 2.0];
    for ((index, symbol), snr) in (0..).zip([4, 8, 16, 20, 32, 36, 44, 48]).zip(levels) {
        // Between two samples, where a block's edges cannot be subtracted exactly.
        let time = f64::from(symbol) * (1.0 + PREFIX) / 30e3 + 1e-8;
        air.add(Block { index, l_max: 8, ..Block::ANY }, &at(time, 1e6, snr));
    }
    let found = air.scan();
    assert!(found.iter().map(|found| found.block).eq(0..8), "{}", brief(&found));
    assert!(
        found.iter().zip(levels).all(|(found, snr)| (found.snr - snr).abs() < 1.5),
        "{}",
        brief(&found)
    );
}

#[test]
fn a_block_at_either_end_or_cut_by_it() {
    let (samples, mut scanner) =
        (one_block(7.68e6, 300e3, 10.0).samples, CellScanner::new(7.68e6, None).unwrap());
    let block = &samples[1536..];
    for kept in [0..2192, 0..1800, 150..2192, 0..1644] {
        only(scan(&mut scanner, &block[kept]), Block::ANY);
    }
    for cut in [&block[..600], &block[600..], &block[..1], &[]] {
        assert_eq!(scan(&mut scanner, cut), []);
    }
}

#[test]
fn any_level_no_noise_dc_and_a_swap() {
    let mut scanner = CellScanner::new(7.68e6, None).unwrap().report_failures(true);
    let samples = one_block(7.68e6, 300e3, 10.0).samples;
    let changes: [fn(Complex32) -> Complex32; 4] =
        [|x| x * 1e-12, |x| x * 1e8, |x| x + 100.0, |x| x.conj()];
    for (number, change) in changes.into_iter().enumerate() {
        let found = only(
            scan(&mut scanner, &Vec::from_iter(samples.iter().copied().map(change))),
            Block::ANY,
        );
        assert!(
            (found.offset - 300e3).abs() < 300.0 && found.swapped == (number == 3),
            "{found:?}"
        );
    }
    let mut air = Air::new(1, 7.68e6, 15e3, 1e-3);
    air.samples.fill(Complex32::ZERO);
    air.add(Block::ANY, &at(2e-4, 300e3, 0.0));
    only(scan(&mut scanner, &air.samples), Block::ANY);
}

#[test]
fn what_is_no_cell() {
    let mut air = Air::new(1, 3.84e6, 15e3, 0.4);
    let mut scanner = CellScanner::new(air.rate, None).unwrap().report_failures(true);
    assert_eq!(scan(&mut scanner, &air.samples), []);
    let damage = [f32::NAN, f32::INFINITY, 3e38, 9e11, 1e-42, 0.0];
    let kinds: [&mut dyn FnMut(u32) -> Complex32; 4] = [
        &mut |at| Complex32::cis((at % 100) as f32 * std::f32::consts::TAU / 100.0),
        &mut |at| f32::from(at % 274 == 0).into(),
        &mut |_| damage[air.random.random_range(0..6)].into(),
        &mut |_| Complex32::ZERO,
    ];
    for kind in kinds {
        assert_eq!(scan(&mut scanner, &Vec::from_iter((0..100_000).map(kind))), []);
    }
}

#[test]
fn a_block_that_does_not_decode_is_given_only_on_request() {
    let mut air = Air::new(1, 7.68e6, 15e3, 1e-3);
    let codeword = std::array::from_fn(|_| air.random.random_range(0..2));
    air.add_grid(&Block::ANY.grid_with(codeword), &at(2e-4, 300e3, 20.0));
    assert_eq!(air.scan(), []);
    let found =
        scan(&mut CellScanner::new(air.rate, None).unwrap().report_failures(true), &air.samples);
    assert!(
        matches!(found[..], [CellBlock { cell: 321, decoded: false, .. }]),
        "{}",
        brief(&found)
    );
}

#[test]
fn the_symbols_are_equalised() {
    let mut air = Air::new(1, 7.68e6, 15e3, 1e-3);
    let paths = vec![(0.0, Complex32::ONE), (0.5, Complex32::new(0.0, 0.5))];
    air.add(Block::ANY, &Arrival { paths, ..at(2e-4, 0.0, 30.0) });
    let found = only(air.scan(), Block::ANY);
    let grid = Block::ANY.grid();
    let data = grid.iter().flat_map(|symbol| symbol.iter().enumerate());
    let data = data.filter(|(at, value)| value.im != 0.0 && at % 4 != 321 % 4);
    assert_eq!(found.symbols.len(), 432);
    assert!(data.zip(&found.symbols).all(|((_, sent), found)| (sent - found).norm() < 0.25));
}

/// A cell from the start, and another from 200 ms on.
fn early_and_late() -> Air {
    let mut air = Air::new(1, 5.76e6, 15e3, 0.4);
    for number in 0..20 {
        let time = 0.02 * f64::from(number);
        air.add(
            Block::ANY.later(number),
            &at(time + 0.0049, 600e3 + 100.0 * f64::from(number), 0.0),
        );
        if number >= 10 {
            air.add(Block { cell: 8, ..Block::ANY }.later(number), &at(time + 0.001, -700e3, 0.0));
        }
    }
    air
}

#[test]
fn it_follows_known_cells_and_notices_new_ones() {
    let air = early_and_late();
    for (thorough, late) in [(false, 3), (true, 10)] {
        let found =
            scan(&mut CellScanner::new(air.rate, None).unwrap().thorough(thorough), &air.samples);
        let count =
            |cell| found.iter().filter(|found| found.cell == cell && found.combined == 1).count();
        assert_eq!((count(321), count(8)), (20, late));
    }
}

#[test]
fn the_cuts_change_nothing_and_a_gap_keeps_the_time() {
    let air = early_and_late();
    let (samples, mut scanner) =
        (&air.samples[..600_000], CellScanner::new(air.rate, None).unwrap());
    let whole = scan(&mut scanner, samples);
    for piece in [1, 28_800, 100_003] {
        let found: Vec<_> =
            samples.chunks(piece).flat_map(|piece| scanner.receive(piece)).collect();
        assert_eq!([found, scanner.flush()].concat(), whole);
    }
    let before = [scanner.receive(&samples[..30_000]), scanner.skip(200_000)].concat();
    let found = [before, scan(&mut scanner, &samples[230_000..])].concat();
    let times =
        |found: &[CellBlock]| Vec::from_iter(found.iter().map(|at| (at.time * 1e4).round()));
    assert_eq!(times(&found), [49.0, 449.0, 649.0, 849.0]);
}

#[test]
fn single_blocks_that_are_weak_or_fade() {
    for (rate, spacing) in [(5e6, 15e3), (7.68e6, 30e3)] {
        assert!(Trial::new(rate, spacing, -5.0).share_found(1, 100) >= 0.97);
        assert!(Trial { paths: 4, ..Trial::new(rate, spacing, 3.0) }.share_found(2, 50) >= 0.97);
    }
}

#[test]
fn unlicensed_bands_have_more_blocks() {
    for (spacing, l_max) in [(15e3, 10), (30e3, 20)] {
        for index in 0..l_max {
            let mut air = Air::new(index.into(), 7.68e6, spacing, 5e-4);
            let sent = Block { index, l_max, ..Block::random(&mut air.random) };
            air.add(sent, &at(1e-4, 0.0, 10.0));
            for centre in [5179.68e6, 6015e6] {
                only(
                    scan(&mut CellScanner::new(air.rate, Some(centre)).unwrap(), &air.samples),
                    sent,
                );
            }
        }
    }
}

#[test]
fn without_the_frequency_a_second_block_tells_the_kind_of_band() {
    let mut first_right = 0;
    for (seed, l_max) in (0..).zip([20, 8].repeat(24)) {
        let sent =
            Block { index: seed as u32 % l_max, l_max, ..Block::random(&mut air::seeded(seed)) };
        let (mut scanner, mut found) = (CellScanner::new(7.68e6, None).unwrap(), Vec::new());
        for later in 0..3 {
            let mut air = Air::new(seed, 7.68e6, 30e3, 2e-4);
            air.add(sent.later(later), &at(2e-5, 0.0, 10.0));
            found.extend([scanner.receive(&air.samples), scanner.skip(152_064)].concat());
        }
        assert!(
            sent.later(1).is(&found[1]) && sent.later(2).is(&found[2]),
            "{sent:?} {}",
            brief(&found)
        );
        assert!(l_max == 20 || sent.is(&found[0]));
        first_right += usize::from(l_max == 20 && sent.is(&found[0]));
    }
    assert!(first_right >= 12, "{first_right}"); // two reserved bits tell three in four
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn outside_captures_give_their_cells() {
    let folder = std::path::Path::new(&std::env::var_os("POLARFEC_DATA").unwrap()).join("cells");
    let table = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    assert_eq!(table.lines().count(), 5);
    for row in table.lines().skip(1) {
        let (file, numbers) = row.split_once(',').unwrap();
        let numbers: Vec<Option<f64>> = numbers.split(',').map(|text| text.parse().ok()).collect();
        let bytes = std::fs::read(folder.join(file)).unwrap();
        let samples = Vec::from_iter(bytes.chunks(8).map(bytemuck::pod_read_unaligned));
        let found = scan(&mut CellScanner::new(numbers[0].unwrap(), numbers[1]).unwrap(), &samples);
        let [found] = &found[..] else { panic!("{file}: {}", brief(&found)) };
        let said = [
            found.cell.into(),
            (found.offset / 1e3).round() * 1e3,
            found.spacing.into(),
            found.mib.into(),
            found.frame.into(),
        ];
        assert_eq!((&said.map(Some)[..], found.gscn.map(f64::from)), (&numbers[2..7], numbers[7]));
    }
}
