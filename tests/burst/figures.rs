//! The figures of docs/bursts.md: `cargo test --test burst figures -- --ignored --nocapture`

use polarfec::{BurstReceiver, Complex32};

use crate::air::{Air, CRYSTALS, add_noise, random};
use crate::sensitivity::{DEFAULT, PROMISES, lost_of_four_repeats};

#[test]
#[ignore = "takes a minute"]
fn channels() {
    for (name, air, short, long) in PROMISES {
        for (len, ebn0_db) in [(32, short), (1000, long)] {
            let lost = air.losses(DEFAULT, len, ebn0_db, 500);
            println!("{name}, {len} bytes at {ebn0_db} dB: {lost} of 500 lost");
            assert!(lost <= 10);
        }
    }
}

#[test]
#[ignore = "takes a minute"]
fn modes() {
    // The Eb/N0 at which each mode's code alone loses 2%, from `polarfec simulate`.
    const CODES: [(&str, [f64; 6]); 5] = [
        ("bpsk", [-0.2, 0.0, 0.9, 1.8, 2.4, 3.4]),
        ("qpsk", [-0.3, 0.1, 0.9, 1.8, 2.3, 3.5]),
        ("8psk", [0.5, 0.9, 2.4, 3.8, 4.6, 6.3]),
        ("qam16", [0.9, 1.5, 3.2, 4.6, 5.4, 7.0]),
        ("qam64", [1.8, 3.1, 5.8, 7.8, 9.0, 10.8]),
    ];
    for (modulation, levels) in CODES {
        for (rate, level) in [0.125, 0.25, 0.5, 0.67, 0.75, 0.875].into_iter().zip(levels) {
            let lost = CRYSTALS.losses((modulation, rate), 1000, level + 1.5, 100);
            println!("{modulation} {rate} at {:.2} dB: {lost} of 100 lost", level + 1.5);
            assert!(lost <= 2);
        }
    }
}

#[test]
#[ignore = "takes half a minute"]
fn repeats_and_bare_bursts() {
    println!("four repeats at -2.6 dB: {} of 200 lost", lost_of_four_repeats(-2.6, 200));
    for esn0_db in [1.25, 1.5] {
        let lost = crate::bare::losses(
            Air { offset: 0.001, ppm: 50.0, ..crate::bare::LIMITS },
            8192,
            esn0_db,
            500,
        );
        println!("bare at {esn0_db} dB: {lost} of 500 lost");
        assert!(lost <= 15);
    }
}

#[test]
#[ignore = "takes a minute"]
fn noise() {
    let (mut random, mut receiver) = (random(7), BurstReceiver::new(4.0).unwrap());
    for _ in 0..10_000 {
        let mut samples = vec![Complex32::ZERO; 100_000];
        add_noise(&mut random, &mut samples, 1.0);
        assert_eq!(receiver.receive(&samples).unwrap(), []);
    }
    println!("{:?}", receiver.counts());
}
