//! Packets survive each channel near the level at which their code stops working.

use polarfec::{BurstEncoder, BurstReceiver};

use crate::air::{self, Air, CRYSTALS, ECHOES, FADING, IDEAL, bytes, payloads, random, receive};

pub const DEFAULT: (&str, f64) = ("qpsk", 0.5);
/// For each channel, the Eb/N0 at which at most 2% are lost of 32 bytes, and of 1000.
pub const PROMISES: [(&str, Air, f64, f64); 4] = [
    ("ideal", IDEAL, 3.75, 1.4),
    ("crystals", CRYSTALS, 3.75, 1.6),
    ("echoes", ECHOES, 5.5, 3.5),
    ("fading", FADING, 18.0, 7.5),
];

#[test]
fn short_packets_on_each_channel() {
    for (name, air, ebn0_db, _) in PROMISES {
        let lost = air.losses(DEFAULT, 32, ebn0_db, 250);
        assert!(lost <= 7, "{name}: {lost} lost");
    }
}

#[test]
fn long_packets_on_each_channel() {
    for (name, air, _, ebn0_db) in PROMISES {
        let lost = air.losses(DEFAULT, 1000, ebn0_db, 30);
        assert!(lost <= 1, "{name}: {lost} lost");
    }
}

#[test]
fn every_mode_near_its_limit() {
    for (modulation, bits) in
        [("bpsk", 1.0), ("qpsk", 2.0), ("8psk", 3.0), ("qam16", 4.0), ("qam64", 6.0)]
    {
        for rate in [0.125, 0.25, 0.5, 0.67, 0.75, 0.875] {
            // Shannon's limit. BPSK has only one of a symbol's two axes.
            let load: f64 = rate * f64::max(bits, 2.0);
            let limit = 10.0 * ((load.exp2() - 1.0) / load).log10();
            let lost = CRYSTALS.losses((modulation, rate), 200, limit + 5.5 + load / 4.0, 3);
            assert_eq!(lost, 0, "{modulation} {rate}");
        }
    }
}

#[test]
fn dense_modes_through_echoes() {
    assert_eq!(ECHOES.losses(("qam16", 0.5), 500, 9.0, 15), 0);
    assert_eq!(ECHOES.losses(("qam64", 0.5), 500, 19.0, 15), 0);
}

#[test]
fn any_samples_per_symbol() {
    for samples_per_symbol in [2.0, 2.37, 3.0, 5.5125, 7.9, 12.5, 30.0, 131.7] {
        let offset = f64::min(1.0, samples_per_symbol / 2.0 - 0.7);
        let lost = Air { samples_per_symbol, offset, ..CRYSTALS }.losses(DEFAULT, 32, 4.25, 20);
        assert_eq!(lost, 0, "at {samples_per_symbol}");
    }
}

#[test]
fn any_length_with_clocks_far_apart() {
    let air = Air { ppm: 500.0, ..CRYSTALS };
    for (len, ebn0_db, packets) in [
        (1, 17.0, 10),
        (124, 3.3, 5),
        (125, 3.3, 5),
        (2043, 1.8, 2),
        (2044, 1.8, 2),
        (65535, 1.8, 1),
    ] {
        assert_eq!(air.losses(DEFAULT, len, ebn0_db, packets), 0, "{len} bytes");
    }
}

/// Of so many packets, each sent four times, how many never arrive.
pub fn lost_of_four_repeats(ebn0_db: f64, packets: u64) -> usize {
    let mut encoder = BurstEncoder::new("qpsk", 0.5, 4.0).unwrap();
    let is_lost = |&seed: &u64| {
        let (mut random, mut receiver) = (random(seed), BurstReceiver::new(4.0).unwrap());
        let payload = bytes(&mut random, 1000);
        let burst = encoder.encode(&payload).unwrap();
        let repeat = |_| receive(&mut receiver, &CRYSTALS.send(&mut random, &burst, 1000, ebn0_db));
        let packets: Vec<_> = (0..4).flat_map(repeat).collect();
        assert!(packets.iter().all(|packet| packet.payload == payload && packet.repeats > 1));
        packets.is_empty()
    };
    (0..packets).filter(is_lost).count()
}

#[test]
fn four_repeats_gain_4_db() {
    assert!(lost_of_four_repeats(1.6 - 4.0, 15) <= 1);
}

#[test]
fn repeats_find_each_other_among_other_packets() {
    let (mut random, mut encoder) = (random(1), BurstEncoder::new("qpsk", 0.5, 4.0).unwrap());
    let sent: Vec<_> = (0..8).map(|number| vec![number; 200]).collect();
    let mut receiver = BurstReceiver::new(4.0).unwrap();
    let mut pass = || -> Vec<_> {
        let send = |payload: &Vec<u8>| {
            CRYSTALS.send(&mut random, &encoder.encode(payload).unwrap(), 200, 0.5)
        };
        sent.iter()
            .map(send)
            .flat_map(|samples| payloads(&receive(&mut receiver, &samples)))
            .collect()
    };
    assert_eq!([pass(), pass()], [Vec::new(), sent.clone()]);
}

#[test]
fn blocks_of_two_repeats_join_but_those_of_two_packets_do_not() {
    let (mut random, mut encoder) = (random(2), BurstEncoder::new("qam16", 0.5, 4.0).unwrap());
    let [one, other] = [(); 2].map(|()| bytes(&mut random, 4000));
    let mut with_gap = |payload: &[u8], from: usize| {
        let mut samples = encoder.encode(payload).unwrap();
        let tenth = samples.len() / 10;
        samples[from * tenth..][..3 * tenth].fill(0.0.into());
        air::add_noise(&mut random, &mut samples, 0.01);
        samples
    };
    let mut receiver = BurstReceiver::new(4.0).unwrap();
    assert_eq!(receive(&mut receiver, &with_gap(&one, 1)), []);
    assert_eq!(receive(&mut receiver, &with_gap(&other, 6)), []);
    assert_eq!(payloads(&receive(&mut receiver, &with_gap(&one, 6))), [one]);
}
