//! Streams of many bursts: what is reported, what is counted, and that cutting changes nothing.

use polarfec::{BurstEncoder, BurstMode, BurstReceiver, Complex32};
use rand::Rng;

use crate::air::{Air, CRYSTALS, Random, add_noise, bytes, payloads, random, receive, turn};

fn encode(mode: (&str, f64), payload: &[u8]) -> Vec<Complex32> {
    BurstEncoder::new(mode.0, mode.1, 4.0).unwrap().encode(payload).unwrap()
}

/// Bursts back to back, each from a sender of its own mode, strength and frequency.
pub fn crowd(random: &mut Random, count: usize) -> (Vec<Vec<u8>>, Vec<Complex32>) {
    let (mut sent, mut samples) = (Vec::new(), Vec::new());
    for index in 0..count {
        let mode = [("qpsk", 0.5), ("qam16", 0.5), ("bpsk", 0.5), ("8psk", 0.75), ("qpsk", 0.125)]
            [index % 5];
        let len = random.random_range(1..150);
        sent.push(bytes(random, len));
        let (gain, offset) =
            (10f32.powf(random.random_range(0.0..2.0)), random.random_range(-0.25..0.25));
        let burst = encode(mode, &sent[index]).into_iter().zip(0..);
        let burst = burst.map(|(sample, at)| sample * turn(offset * f64::from(at)) * gain);
        samples.extend(burst.map(|sample| if index % 3 == 0 { sample.conj() } else { sample }));
    }
    add_noise(random, &mut samples, 0.02);
    (sent, samples)
}

#[test]
fn senders_back_to_back_and_40_db_apart() {
    let (sent, samples) = crowd(&mut random(1), 60);
    let mut receiver = BurstReceiver::new(4.0).unwrap();
    let mut packets = receive(&mut receiver, &samples);
    packets.sort_by_key(|packet| packet.start);
    let got = payloads(&packets);
    let missing: Vec<_> = (0..60).filter(|&at| !got.contains(&sent[at])).collect();
    assert!(got == sent, "missing {missing:?}");
    packets.dedup_by_key(|packet| packet.swapped);
    assert_eq!((packets.len(), receiver.counts().bursts()), (40, 60));
}

#[test]
fn bursts_without_any_noise_all_arrive_and_measure_clean() {
    for (mode, rate) in [(("qam64", 0.875), 2.0), (("qam16", 0.5), 2.0), (("qpsk", 0.5), 4.0)] {
        let (mut random, mut encoder) =
            (random(7), BurstEncoder::new(mode.0, mode.1, rate).unwrap());
        let sent = [10, 65535, 10].map(|len| bytes(&mut random, len));
        let samples: Vec<_> =
            sent.iter().flat_map(|payload| encoder.encode(payload).unwrap()).collect();
        let mut receiver = BurstReceiver::new(rate).unwrap();
        let packets = receive(&mut receiver, &samples);
        assert!(
            payloads(&packets) == sent && receiver.counts().bursts() == 3,
            "{:?}",
            receiver.counts()
        );
        assert!(
            packets.iter().all(|packet| packet.snr_db > 27.0 && packet.corrected_bits == 0),
            "{mode:?}"
        );
    }
}

#[test]
fn cutting_the_stream_changes_nothing() {
    let mut random = random(2);
    let (sent, samples) = crowd(&mut random, 6);
    // Also where it decimates, and finds nothing.
    for (samples_per_symbol, count) in [(4.0, sent.len()), (60.0, 0)] {
        let mut receivers = [(); 2].map(|()| BurstReceiver::new(samples_per_symbol).unwrap());
        let (mut rest, mut packets) = (&samples[..], Vec::new());
        while !rest.is_empty() {
            let most = 1 << random.random_range(0..14);
            let piece = rest.split_off(..rest.len().min(random.random_range(0..=most))).unwrap();
            packets.extend(receivers[0].receive(piece).unwrap());
        }
        packets.extend(receivers[0].flush().unwrap());
        assert_eq!(packets.len(), count);
        assert_eq!(packets, receive(&mut receivers[1], &samples));
        assert_eq!(receivers[0].counts(), receivers[1].counts());
    }
}

#[test]
fn a_packet_tells_its_start_snr_offset_and_mode() {
    for (seed, (samples_per_symbol, snr_db)) in
        [(4.0, 3.0), (4.0, 25.0), (21.3, 10.0)].into_iter().enumerate()
    {
        let (mut random, air) = (random(seed as u64), Air { samples_per_symbol, ..CRYSTALS });
        let burst =
            BurstEncoder::new("qpsk", 0.5, samples_per_symbol).unwrap().encode(&[7; 300]).unwrap();
        let mut arrival = air.carry(&mut random, &burst);
        add_noise(
            &mut random,
            &mut arrival.samples,
            0.25 * samples_per_symbol / 10f64.powf(snr_db / 10.0),
        );
        let mut receiver =
            BurstReceiver::builder(samples_per_symbol).keep_symbols(true).build().unwrap();
        let [packet] = &receive(&mut receiver, &arrival.samples)[..] else {
            panic!("not one packet")
        };
        assert!(
            (packet.start as f64 - arrival.start).abs() < samples_per_symbol / 3.0,
            "{packet:?}"
        );
        assert!(packet.samples.abs_diff(burst.len() as u64) < samples_per_symbol as u64);
        assert!(
            (packet.snr_db - snr_db).abs() < 0.5 + snr_db / 20.0,
            "{} at {snr_db}",
            packet.snr_db
        );
        assert!((packet.frequency_offset - arrival.offset).abs() < 5e-4);
        assert_eq!((packet.mode, packet.code_bits), (BurstMode::new("qpsk", 0.5).ok(), 4864));
        // Q(√2) of the bits arrive wrong at 3 dB.
        let wrong = if snr_db == 3.0 { 320..450 } else { 0..15 };
        assert!(wrong.contains(&packet.corrected_bits), "{}", packet.corrected_bits);

        let symbols = receiver.symbols(usize::MAX);
        let off =
            |symbol: &Complex32| (symbol.re.abs() - 0.707).hypot(symbol.im.abs() - 0.707).powi(2);
        assert_eq!(symbols.len(), 2432);
        assert!(
            symbols.iter().map(off).sum::<f32>() / 2432.0 < 1.5 / 10f32.powf(snr_db as f32 / 10.0)
        );
    }
}

#[test]
fn a_packet_comes_soon_after_its_end() {
    for mode in [("qpsk", 0.5), ("qpsk", 0.125)] {
        let (mut samples, mut receiver) = (encode(mode, b"now"), BurstReceiver::new(4.0).unwrap());
        samples.resize(samples.len() + 4400 + 4 * 2500, Complex32::ZERO);
        assert_eq!(payloads(&receiver.receive(&samples).unwrap()), [b"now"]);
    }
}

#[test]
fn each_loss_is_counted_at_its_stage() {
    let (mut random, mut receiver) = (random(3), BurstReceiver::new(4.0).unwrap());
    let mut hear = |damage: &dyn Fn(&mut Vec<Complex32>)| {
        let mut samples = encode(("qam16", 0.5), &bytes(&mut random, 200));
        damage(&mut samples);
        add_noise(&mut random, &mut samples, 0.01);
        receive(&mut receiver, &samples);
        let counts = receiver.counts();
        [counts.packets, counts.lost_header, counts.lost_payload, counts.lost_cut, counts.bursts()]
    };
    let silence = |samples: &mut [Complex32]| samples.fill(Complex32::ZERO);
    assert_eq!(hear(&|_| ()), [1, 0, 0, 0, 1]);
    let leave_chirps = |samples: &mut Vec<Complex32>| {
        [150..278, 410..samples.len()].into_iter().for_each(|part| silence(&mut samples[part]))
    };
    assert_eq!(hear(&leave_chirps), [1, 1, 0, 0, 2]);
    assert_eq!(hear(&|samples| silence(&mut samples[1500..])), [1, 1, 1, 0, 3]);
    assert_eq!(hear(&|samples| samples.truncate(1500)), [1, 1, 1, 1, 4]);
}

#[test]
fn a_burst_that_breaks_off_hides_no_other() {
    let mut samples = encode(("qpsk", 0.5), &[1; 60000])[..20000].to_vec();
    samples.extend(encode(("qpsk", 0.5), b"next"));
    samples.resize(40000, Complex32::ZERO);
    add_noise(&mut random(4), &mut samples, 0.2);
    assert_eq!(payloads(&BurstReceiver::new(4.0).unwrap().receive(&samples).unwrap()), [b"next"]);
}

#[test]
fn a_wider_search_takes_senders_side_by_side() {
    let (mut random, rate) = (random(5), 110.0);
    let mut encoder = BurstEncoder::new("qpsk", 0.5, rate).unwrap();
    let mut samples = vec![Complex32::new(3.0, -2.0); 80_000];
    for (number, offset) in [-43.0, 0.02, 1.7, 31.4].into_iter().enumerate() {
        let burst = encoder.encode(&[number as u8; 32]).unwrap();
        for (at, (sum, sample)) in
            samples[20_000 + 1000 * number..].iter_mut().zip(burst).enumerate()
        {
            *sum += sample * turn(offset / rate * at as f64);
        }
    }
    add_noise(&mut random, &mut samples, 0.25 * rate / 2.5);
    let mut receiver = BurstReceiver::builder(rate).max_offset(44.0).build().unwrap();
    assert_eq!(payloads(&receive(&mut receiver, &samples)), [[0; 32], [1; 32], [2; 32], [3; 32]]);
}

#[test]
fn noise_gives_nothing() {
    let mut samples = vec![Complex32::ZERO; 3_000_000];
    add_noise(&mut random(6), &mut samples, 1.0);
    let mut receiver = BurstReceiver::new(4.0).unwrap();
    assert_eq!((receive(&mut receiver, &samples), receiver.counts().bursts()), (vec![], 0));
}
