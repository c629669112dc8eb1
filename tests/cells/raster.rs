//! The raster: a block's GSCN, the search on it, and sweeps along it.

use polarfec::{CellBlock, CellScanner, cell_band, cell_sweep};

use crate::air::{Air, Arrival, Block, at, scan};
use crate::only;

/// TS 38.104, table 5.4.3.1-1: each GSCN and its frequency, up to 7.2 GHz.
fn raster() -> impl Iterator<Item = (u32, f64)> {
    let low = (1..2500).flat_map(|n| {
        [1, 3, 5].map(|m| (3 * n + m / 2 - 1, 1.2e6 * f64::from(n) + 50e3 * f64::from(m)))
    });
    low.chain((0..2900).map(|n| (7499 + n, 3e9 + 1.44e6 * f64::from(n))))
}

/// A cell on the point, as a radio hears it whose oscillator is fast by `ppm`.
fn hear(gscn: u32, ppm: f64, snr: f64, wait: f64) -> (f64, CellBlock) {
    let frequency = raster().find(|point| point.0 == gscn).unwrap().1;
    let spacing = if gscn < 7499 { 15e3 } else { 30e3 };
    let (tuned, mut air) =
        (frequency - 200e3, Air::new(ppm.to_bits() >> 32, 7.68e6, spacing, wait + 5e-4));
    let offset = frequency - tuned * (1.0 + ppm * 1e-6);
    air.add(Block::ANY, &Arrival { frequency: Some(frequency), ..at(wait + 1e-4, offset, snr) });
    (
        frequency,
        only(scan(&mut CellScanner::new(air.rate, Some(tuned)).unwrap(), &air.samples), Block::ANY),
    )
}

#[test]
fn the_point_is_given_if_only_it_fits() {
    for (gscn, ppm) in
        [(7845, 45.0), (7499, -10.0), (1901, -49.0), (4604, 49.0), (5336, 0.0), (6555, 15.0)]
    {
        let (frequency, found) = hear(gscn, ppm, 10.0, 0.0);
        assert_eq!((found.gscn, found.frequency), (Some(gscn), Some(frequency)));
        assert!((found.oscillator_ppm.unwrap() - ppm).abs() < 0.3, "{found:?}");
    }
    let (frequency, found) = hear(7845, 150.0, 10.0, 0.0);
    assert_eq!((found.gscn, found.oscillator_ppm), (None, None));
    assert!((found.frequency.unwrap() / frequency - (1.0 - 150e-6)).abs() < 1e-6);
}

#[test]
fn a_wrong_point_is_never_given() {
    for gscn in [3600, 4604, 4605, 5336, 5337, 6556] {
        for (ppm, snr) in (-7..=7).map(|step| 7.0 * f64::from(step)).zip([20.0, -3.0].repeat(8)) {
            let found = hear(gscn, ppm, snr, 0.0).1.gscn;
            assert!(found.is_none_or(|found| found == gscn), "{gscn} at {ppm} ppm is {found:?}");
        }
    }
}

#[test]
fn between_its_sweeps_it_still_finds_what_is_on_the_raster() {
    for (gscn, ppm) in [(7845, 49.0), (7845, -49.0), (5335, -49.0), (5336, 49.0)] {
        hear(gscn, ppm, 0.0, 0.1);
    }
}

#[test]
fn bands_end_within_their_edges() {
    // TS 38.104, table 5.2-1, in MHz.
    let edges = [
        (1, 2110, 2170),
        (2, 1930, 1990),
        (3, 1805, 1880),
        (5, 869, 894),
        (7, 2620, 2690),
        (8, 925, 960),
        (12, 729, 746),
        (13, 746, 756),
        (14, 758, 768),
        (18, 860, 875),
        (20, 791, 821),
        (24, 1525, 1559),
        (25, 1930, 1995),
        (26, 859, 894),
        (28, 758, 803),
        (29, 717, 728),
        (30, 2350, 2360),
        (34, 2010, 2025),
        (38, 2570, 2620),
        (39, 1880, 1920),
        (40, 2300, 2400),
        (41, 2496, 2690),
        (46, 5150, 5925),
        (48, 3550, 3700),
        (50, 1432, 1517),
        (51, 1427, 1432),
        (53, 2483, 2495),
        (65, 2110, 2200),
        (66, 2110, 2200),
        (67, 738, 758),
        (70, 1995, 2020),
        (71, 617, 652),
        (74, 1475, 1518),
        (75, 1432, 1517),
        (76, 1427, 1432),
        (77, 3300, 4200),
        (78, 3300, 3800),
        (79, 4400, 5000),
        (85, 728, 746),
        (90, 2496, 2690),
        (91, 1427, 1432),
        (92, 1432, 1517),
        (93, 1427, 1432),
        (94, 1432, 1517),
        (96, 5925, 7125),
        (100, 919, 925),
        (101, 1900, 1910),
        (102, 5925, 6425),
        (104, 6425, 7125),
    ];
    for (number, low, high) in edges {
        let (first, last) = cell_band(&format!("n{number}")).unwrap().into_inner();
        let widest = if number == 79 || number == 104 { 15.0 } else { 6.0 }; // their points are few
        for margin in [first / 1e6 - f64::from(low), f64::from(high) - last / 1e6] {
            assert!((0.3..widest).contains(&margin), "n{number}: {margin}");
        }
    }
    assert_eq!(cell_band(" N78"), cell_band("78"));
}

#[test]
fn a_sweep_hears_every_point_whole() {
    for (band, width) in [("n78", 7.2e6), ("n3", 3.6e6), ("n41", 7.2e6), ("n20", 3.6e6)] {
        for rate in [8e6, 10e6, 20e6, 61.44e6] {
            let range = cell_band(band).unwrap();
            let tunings = cell_sweep(range.clone(), rate).unwrap();
            for (_, point) in raster().filter(|point| range.contains(&point.1)) {
                let hears =
                    |tuned: &f64| (tuned - point).abs() + 50e-6 * point + width / 2.0 < rate / 2.0;
                assert!(tunings.iter().any(hears), "{band} at {rate}: {point}");
            }
            let steps = (range.end() - range.start()) / (0.9 * rate - width - 0.4e6).max(1.2e6);
            assert!(tunings.len() as f64 <= steps + 2.0, "{band} at {rate}: {}", tunings.len());
        }
    }
}

#[test]
fn refusals_name_their_cause() {
    for (range, rate, cause) in [
        (3.6e9..=3.4e9, 1e7, "must ascend"),
        (1e8..=1e9, 1e7, "within 4.1e8"),
        (f64::NAN..=1e9, 1e7, "must ascend"),
        (3.0001e9..=3.0002e9, 1e7, "no point"),
        (3.4e9..=3.6e9, 3e6, "7.2 MHz wide"),
        (3.4e9..=3.6e9, f64::NAN, "sample_rate is NaN"),
    ] {
        let error = cell_sweep(range, rate).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
