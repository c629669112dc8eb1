//! Bare bursts, in which the caller's code does the decoding.

use polarfec::{BurstEncoder, BurstReceiver, Code, Complex32, Crc, Decoder, Encoder};

use crate::air::{Air, CRYSTALS, bytes, random, receive};

fn receiver(codeword_bits: usize) -> BurstReceiver {
    BurstReceiver::builder(4.0).codeword_bits(codeword_bits).build().unwrap()
}

/// How many packets are lost at this Es/N0, with a code of rate 1/2 and a list of 8.
pub fn losses(air: Air, n: usize, esn0_db: f64, packets: u64) -> usize {
    let code = Code::builder(n, n / 2).crc(Crc::CRC16).build().unwrap();
    let (mut coder, mut encoder) =
        (Encoder::new(&code).unwrap(), BurstEncoder::bare(n, 4.0).unwrap());
    let mut decoder = Decoder::builder(&code).list_size(8).adaptive(true).build().unwrap();
    let is_lost = |&seed: &u64| {
        let (mut random, mut codeword, mut decoded) = (random(seed), vec![0; n], vec![0; n / 2]);
        let message: Vec<u8> = bytes(&mut random, n / 2).iter().map(|byte| byte & 1).collect();
        coder.encode(&message, &mut codeword).unwrap();
        let mut samples =
            air.send(&mut random, &encoder.encode(&codeword).unwrap(), (128 + n / 2) / 8, esn0_db);
        samples.iter_mut().filter(|_| seed % 2 == 1).for_each(|sample| *sample = sample.conj());
        let [packet] = &receive(&mut receiver(n), &samples)[..] else { return true };
        !decoder.decode(&packet.soft, &mut decoded).unwrap().passed() || decoded != message
    };
    (0..packets).filter(is_lost).count()
}

pub const LIMITS: Air = Air { offset: 0.1, ppm: 500.0, drift: 0.0, walk: 0.0, ..CRYSTALS };

#[test]
fn any_length_at_the_limits_of_carrier_and_clock() {
    for (n, esn0_db, packets) in
        [(272, 4.5, 30), (2048, 2.3, 30), (8192, 1.6, 30), (1 << 17, 1.6, 2)]
    {
        assert_eq!(losses(LIMITS, n, esn0_db, packets), 0, "n = {n}");
    }
    assert_eq!(losses(Air { offset: 0.1, ..CRYSTALS }, 8192, 2.0, 20), 0);
}

/// What release 0.1.0 sent for a short file, with n = 512. Its pulses overlap from
/// one burst to the next.
const RECORDING: &[u8] = include_bytes!("release.cf32");

#[test]
fn the_release_is_received_and_sent_again_to_the_sample() {
    let recorded: Vec<Complex32> = RECORDING.chunks(8).map(bytemuck::pod_read_unaligned).collect();
    let packets = receive(&mut receiver(512), &recorded);
    assert_eq!(packets.iter().map(|packet| packet.start).collect::<Vec<_>>(), [0, 1536]);

    let mut again = vec![Complex32::ZERO; 4000];
    for packet in packets {
        assert_eq!((packet.mode, packet.code_bits, packet.corrected_bits), (None, 256, 0));
        let burst = BurstEncoder::bare(512, 4.0).unwrap().encode(&packet.payload).unwrap();
        again[packet.start as usize..]
            .iter_mut()
            .zip(burst)
            .for_each(|(sum, sample)| *sum += sample);
    }
    assert!(recorded.iter().zip(again).take(3000).all(|(old, new)| (old - new).norm() < 1e-3));
}
