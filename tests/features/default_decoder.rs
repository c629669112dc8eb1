//! What a user gets who names no list: the ladder up to 32, beside a fixed list of 8.

use polarfec::{Code, Crc, Decoder, Frames, Input, NrChannel, Report};

use crate::common::*;

fn both(code: &Code) -> [Decoder; 2] {
    [Decoder::new(code), Decoder::builder(code).list_size(8).build()].map(Result::unwrap)
}

/// The frames that pass, and of those the ones that give `message`.
fn passing(decoder: &mut Decoder, soft: &[f32], message: &[u8]) -> [usize; 2] {
    let count = soft.len() / decoder.code().n();
    let (mut decoded, mut reports) =
        (vec![0; count * message.len()], vec![Report::default(); count]);
    decoder.decode_frames(Frames::new(soft, &mut decoded), &mut reports).unwrap();
    let passed = || reports.iter().zip(decoded.chunks(message.len())).filter(|it| it.0.passed());
    [passed().count(), passed().filter(|it| it.1 == message).count()]
}

fn code(n: usize, k: usize, crc: Crc) -> Code {
    Code::builder(n, k).crc(crc).build().unwrap()
}

#[test]
fn it_loses_fewer_frames_than_a_list_of_8() {
    let random = &mut seeded(70);
    let dci = Code::nr(NrChannel::Dci, 40, 432).unwrap();
    let cases = [
        (code(1024, 496, Crc::CRC16), 1.6, 0.4),
        (code(128, 48, Crc::CRC16), 2.8, 0.6),
        (dci, 2.6, 0.7),
    ];
    for (code, ebn0_db, share) in cases {
        let message = random_bits(random, code.k());
        let soft = awgn(random, &encode(&code, &message).repeat(8000), sigma(&code, ebn0_db));
        let [default, fixed] =
            both(&code).map(|mut it| 8000 - passing(&mut it, &soft, &message)[1]);
        println!("{code:?}: {default} for {fixed}");
        assert!(
            fixed > 100 && (default as f64) < share * fixed as f64,
            "{code:?}: {default} for {fixed}"
        );
    }
}

#[test]
fn noise_passes_it_no_more_often_than_a_list_of_8() {
    let random = &mut seeded(71);
    let uci = Code::nr(NrChannel::Uci, 12, 64).unwrap();
    let thirteen = Crc::new(0x3cf5).unwrap();
    let cases = [
        (uci, 5000),
        (code(32, 8, Crc::CRC6), 5000),
        (code(512, 100, Crc::CRC8), 5000),
        (code(128, 53, Crc::CRC11), 40000),
        (code(64, 20, thirteen), 150_000),
    ];
    for (code, frames) in cases {
        let gaussian = awgn(random, &vec![0; code.n() * frames], 1e4);
        let signs: Vec<f32> = gaussian.iter().map(|value| value.signum()).collect();
        for (kind, noise) in [("Gaussian", gaussian), ("signs", signs)] {
            let [default, fixed] =
                both(&code).map(|mut it| passing(&mut it, &noise, &vec![0; code.k()])[0]);
            println!("{code:?}, {kind}: {default} for {fixed}");
            assert!(fixed > 100 && default <= fixed, "{code:?}, {kind}: {default} for {fixed}");
        }
    }
}

#[test]
fn its_paths_are_those_of_a_list() {
    let (random, code) = (&mut seeded(72), code(1024, 496, Crc::CRC16));
    let new = || Decoder::builder(&code).input(Input::Llr).confidence(true);
    let mut decoders =
        [new(), new().confidence(false), new().list_size(8)].map(|it| it.build().unwrap());
    for _ in 0..20 {
        let soft = awgn(random, &encode(&code, &[1; 496]), sigma(&code, 3.0));
        let lists = decoders.each_mut().map(|decoder| {
            assert!(decoder.decode(&soft, &mut [0; 496]).unwrap().passed());
            let read = |rank| {
                let (path, mut message) = (decoder.path(rank).unwrap(), vec![9; 496]);
                path.message(&mut message).unwrap();
                (message, path.check(), (1e4 * path.probability()).round())
            };
            (0..8).map(read).collect::<Vec<_>>()
        });
        assert!(lists[0] == lists[2] && lists[1] == lists[2]);
        assert!(decoders.iter_mut().all(|decoder| decoder.path_count() == 8));
    }
}

#[test]
fn a_list_size_that_is_given_stays_fixed() {
    let [default, fixed] = both(&code(128, 48, Crc::CRC16));
    assert!(default.is_adaptive() && default.list_size() == 32);
    assert!(!fixed.is_adaptive() && fixed.list_size() == 8);
    assert_eq!(Decoder::new(&Code::builder(128, 48).build().unwrap()).unwrap().list_size(), 1);
}
