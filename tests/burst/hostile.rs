//! Streams that are made to mislead or to cost. fuzz/ runs the same check on bytes of its choosing.

use polarfec::{BurstEncoder, BurstReceiver, Complex32};

use crate::air::{add_noise, bytes, random, receive, turn};
use crate::forgery;

#[test]
fn forged_headers_and_spliced_bursts_give_no_wrong_packet() {
    let delivered: usize = (0..150).map(|seed| forgery::check(&bytes(&mut random(seed), 40))).sum();
    assert!(delivered > 10, "only {delivered} were left whole enough");
}

#[test]
fn signals_without_a_burst_give_nothing() {
    let signals: [fn(f64) -> Complex32; 6] = [
        |_| Complex32::ZERO,
        |_| Complex32::new(f32::MAX, f32::MIN_POSITIVE),
        |at| turn(at * 0.01) * 1e-42,
        |at| turn(at * at / 1024.0),
        |at| {
            turn((at % 128.0 - 64.0).powi(2) / 1024.0 * if at % 384.0 < 192.0 { 1.0 } else { -1.0 })
        },
        |at| Complex32::from(if at % 997.0 == 0.0 { 9e11 } else { 0.0 }),
    ];
    for signal in signals {
        let samples: Vec<_> = (0..30_000).map(|at| signal(at.into())).collect();
        for codeword_bits in [None, Some(64)] {
            let mut receiver =
                BurstReceiver::builder(4.0).codeword_bits(codeword_bits).build().unwrap();
            assert_eq!(receive(&mut receiver, &samples), []);
        }
    }
}

#[test]
fn a_flood_of_headers_runs_into_the_budget_which_then_recovers() {
    let mut encoder = BurstEncoder::new("qpsk", 0.5, 4.0).unwrap();
    let (long, good) =
        (encoder.encode(&[0; 2000]).unwrap(), encoder.encode(b"still here").unwrap());
    let mut samples = long[..420].repeat(600);
    samples.resize(samples.len() + 300_000, Complex32::ZERO);
    samples.extend(good);
    add_noise(&mut random(1), &mut samples, 0.01);
    let mut receiver = BurstReceiver::new(4.0).unwrap();
    let packets = receive(&mut receiver, &samples);
    assert!(packets.len() == 1 && packets[0].payload == b"still here");
    assert!(receiver.counts().lost_busy > 50, "{:?}", receiver.counts());
}
