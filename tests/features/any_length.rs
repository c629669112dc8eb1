//! Lengths that are no power of two.

use polarfec::{
    Arithmetic, BackEnd, Channel, Check, Code, Crc, Decoder, Design, Input, NrChannel,
    RateMatching, reference,
};

use crate::assert_refused;
use crate::common::*;
use crate::error_rates::{Noise, frame_errors};
use crate::recipes::*;

const WAYS: [RateMatching; 2] = [RateMatching::Shorten, RateMatching::Puncture];

fn lengths() -> impl Iterator<Item = usize> {
    (2..=300).chain([511, 513, 1000, 1025, 1500, 4097, 20001])
}

/// Each with the other settings in turn.
#[test]
fn every_length_round_trips_without_noise() {
    let random = &mut seeded(1);
    let designs = [
        Design::Default,
        Design::ReedMuller,
        Design::Gaussian { ebn0_db: 3.0 },
        Design::Bhattacharyya(Channel::Bec { erasure: 0.3 }),
        Design::Default,
    ];
    let codes = lengths().flat_map(|n| [1, n / 4, n / 2, 5 * n / 6, n].map(|k| (n, k.max(1))));
    for (turn, ((n, k), way)) in codes.flat_map(|code| WAYS.map(|way| (code, way))).enumerate() {
        let builder = Code::builder(n, k).rate_matching(way).systematic(turn % 3 == 0);
        let builder = builder.convolution(if turn % 3 == 1 && n <= 1500 { 0o133 } else { 0 });
        let code = builder.design(designs[turn / 7 % 5]).build().unwrap();
        assert_eq!(code.rate_matching(), Some(way).filter(|_| !n.is_power_of_two()));
        let message = random_bits(random, k);
        let soft = bpsk(&encode(&code, &message), 1.0);
        // At rate 1 the first position has seen all n values, and only these keep it above zero.
        let sure: Vec<f32> = soft.iter().map(|value| 30.0 * value).collect();
        for back_end in BackEnd::available() {
            for (list_size, input, soft) in [(1, Input::Llr, &sure), (4, Input::Soft, &soft)] {
                let builder = Decoder::builder(&code).back_end(back_end).list_size(list_size);
                let mut decoded = vec![9; k];
                let _ = builder.input(input).build().unwrap().decode(soft, &mut decoded).unwrap();
                assert_eq!(decoded, message, "{back_end} {code:?} {way:?} {list_size} {turn}");
            }
        }
    }
}

#[test]
fn a_codeword_is_a_window_of_the_whole_block() {
    check(500, recipes(300, 300, Some(Crc::CRC8)), |recipe, random| {
        let (cooked, message) = (recipe.cook(random), random_bits(random, recipe.k));
        let sent = encode(&cooked.code, &message);
        let x = recipe.block(&sent, 0, 0);
        let (u, frozen) = (transform(&x), cooked.frozen_block(&recipe));
        let mut data = Vec::new();
        for at in recipe.start()..x.len() {
            match frozen[at] {
                Some(value) => assert_eq!(u[at], value),
                None => data.push(if recipe.systematic { x[at] } else { u[at] }),
            }
        }
        let crc = recipe.crc.map_or(Vec::new(), |crc| crc_bits(crc.polynomial(), &message));
        assert_eq!(data, [message, crc].concat());
        assert!(cooked.code.frozen().all(|at| cooked.frozen.contains(&at)));
        assert_eq!(cooked.code.frozen().count(), cooked.frozen.len());
    });
}

#[test]
fn every_length_agrees_with_the_reference_under_noise() {
    let (random, mut wrong, mut differing) = (&mut seeded(2), 0, 0);
    for (n, way) in lengths().filter(|&n| n <= 1500).flat_map(|n| WAYS.map(|way| (n, way))) {
        let code =
            Code::builder(n, (n * (1 + n % 3) / 4).max(1)).rate_matching(way).build().unwrap();
        let (len, sent) = (n.next_power_of_two(), encode(&code, &random_bits(random, code.k())));
        let start = if way == RateMatching::Puncture { len - n } else { 0 };
        let mut frozen = vec![Some(0); len];
        frozen[start..start + n].fill(None);
        code.frozen().for_each(|at| frozen[start + at as usize] = Some(0));
        let llrs = awgn(random, &sent, sigma(&code, 1.5));
        let mut theta = [vec![0.0; start], thetas(&llrs)].concat();
        theta.resize(len, 1.0);
        for list_size in [1, 8] {
            let best = &reference::decode(&theta, &|u| frozen[u.len()], list_size)[0];
            let expected = &best.x[start..start + n];
            wrong += usize::from(expected != sent);
            for back_end in BackEnd::available() {
                let builder = Decoder::builder(&code).back_end(back_end).list_size(list_size);
                let (mut decoder, mut message) =
                    (builder.input(Input::Llr).build().unwrap(), vec![9; code.k()]);
                let _ = decoder.decode(&llrs, &mut message).unwrap();
                // A list prunes after whole leaves and the reference after each bit, so they can
                // keep different paths.
                let agrees = encode(&code, &message) == expected;
                assert!(agrees || list_size > 1, "{back_end} {code:?} {way:?}");
                differing += usize::from(!agrees);
            }
        }
    }
    assert!(differing <= 12 * BackEnd::available().count(), "{differing} of 600 a back end");
    assert!(wrong > 100, "the noise is too weak to tell: {wrong}");
}

/// Each bar is what a Gaussian design for that very channel lost of 5000 frames, so it has a margin
/// of two standard deviations.
#[test]
fn the_default_design_suits_a_list() {
    for (n, k, ebn0_db, bar) in [
        (576, 288, 2.0, 80.0),
        (768, 384, 2.0, 45.0),
        (576, 144, 1.5, 110.0),
        (768, 192, 1.5, 45.0),
        (1200, 900, 3.0, 40.0),
        (1500, 750, 1.7, 65.0f64),
    ] {
        let code = Code::builder(n, k).crc(Crc::CRC16).build().unwrap();
        let decoder = Decoder::builder(&code).input(Input::Llr).adaptive(true);
        let [errors] = frame_errors([(decoder, 1.0)], (Noise::Awgn, ebn0_db), 25_000);
        assert!(errors as f64 / 5.0 < bar + 2.0 * bar.sqrt(), "({n}, {k}): {errors}");
    }
}

/// In floats a batch is its frames one by one. In bytes it may lose a few more.
#[test]
fn batches_and_bytes_take_rate_matched_codes() {
    let (random, count) = (&mut seeded(3), 259);
    let plain = [(45, 9), (200, 60), (200, 140), (700, 500), (1100, 300), (5000, 3000)];
    let plain = plain.map(|(n, k)| Code::builder(n, k).crc(Crc::CRC16).build());
    let (dci, uci) = (NrChannel::Dci, NrChannel::Uci);
    let nr = [
        (dci, 40, 216),
        (dci, 60, 108),
        (dci, 20, 1728),
        (uci, 200, 400),
        (uci, 20, 8192),
        (uci, 401, 1501),
    ];
    let nr = nr.map(|(channel, a, e)| Code::nr(channel, a, e));
    for code in plain.into_iter().chain(nr).map(Result::unwrap) {
        let (n, k) = (code.n(), code.k());
        let messages = random_bits(random, count * k);
        let sent: Vec<u8> = messages.chunks(k).flat_map(|bits| encode(&code, bits)).collect();
        let noise = sigma(&code, 1.7 + 2.5 * k as f32 / n as f32 + 60.0 / (k as f32 + 8.0));
        let llrs = awgn(random, &sent, noise);
        let gain = 10.0 * noise * noise / (1.0 + noise);
        let bytes: Vec<i8> = llrs.iter().map(|llr| (gain * llr).round() as i8).collect();
        let errors = |decoded: &[u8]| {
            decoded.chunks(k).zip(messages.chunks(k)).filter(|(a, b)| a != b).count()
        };
        for back_end in BackEnd::available() {
            let builder = Decoder::builder(&code).list_size(1).arithmetic(Arithmetic::MinSum);
            let mut decoder = builder.back_end(back_end).build().unwrap();
            let (mut decoded, mut each) = (vec![9; count * k], vec![Ok(Check::Failed); count]);
            decoder.decode_batch(&llrs, &mut decoded, &mut each).unwrap();
            let mut singly = vec![9; count * k];
            let frames = llrs.chunks(n).zip(decoded.chunks(k)).zip(&each);
            for (((llrs, decoded), check), message) in frames.zip(singly.chunks_mut(k)) {
                let mut alone = [Ok(Check::Failed)];
                decoder.decode_batch(llrs, message, &mut alone).unwrap();
                assert_eq!((&alone[0], &*message), (check, decoded));
                let _ = decoder.decode(llrs, message).unwrap();
            }
            let in_floats = errors(&singly);
            assert!(errors(&decoded) <= in_floats + in_floats / 8 + 4, "{back_end} {code:?}");
            decoder.decode_batch_i8(&bytes, &mut decoded, &mut each).unwrap();
            let in_bytes = errors(&decoded);
            let is_close = in_floats < count / 2 && in_bytes <= in_floats + in_floats / 8 + 4;
            assert!(is_close, "{back_end} {code:?}: {in_bytes} for {in_floats}");
        }
    }
}

#[test]
fn what_cannot_work_says_why() {
    assert_refused(
        Code::builder(200, 100).bit_reversed(true).build(),
        "power of two for bit_reversed",
    );
    assert_refused(Code::builder(1025, 100).design(Design::Nr).build(), "ends at 1024");
    assert_refused(Code::builder(200, 190).crc(Crc::CRC16).build(), "more than n = 200");
    assert_refused(Code::builder(3, 2).frozen(&[3]).build(), "out of the range 0 to 2");
}
