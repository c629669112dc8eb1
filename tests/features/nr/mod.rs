mod standard;

use polarfec::NrChannel::{Bch, Dci, Uci};
use polarfec::{Arithmetic, Check, Code, Decoder, Encoder, Input, NrBroadcast, NrChannel};
use rand::Rng;

use crate::assert_refused;
use crate::common::*;

/// The data bits in a block, and the number of blocks.
fn blocks(channel: NrChannel, a: usize, e: usize) -> (usize, usize) {
    match channel {
        Uci if a < 20 => (a + 6, 1),
        Uci if a >= 1013 || a >= 360 && e >= 1088 => (a.div_ceil(2) + 11, 2),
        Uci => (a + 11, 1),
        _ => (a.max(12) + 24, 1),
    }
}

/// Each length at which some rule changes for this payload, with its neighbours.
fn boundaries(channel: NrChannel, a: usize) -> Vec<usize> {
    let mut lengths = vec![1088];
    for (k, count) in [blocks(channel, a, 0), blocks(channel, a, 9999)] {
        let of_n = (5..=10).flat_map(|n| [1 << n, 9 << n >> 3, 3 << n >> 2]);
        let of_k = [k, k + 3, 16 * k / 9, 16 * k / 7, k + 189, 8192];
        lengths.extend(of_n.chain(of_k).map(|e| e * count));
    }
    lengths = lengths.into_iter().flat_map(|e| e - 1..=e + 2).collect();
    lengths.sort_unstable();
    lengths.dedup();
    lengths
}

/// Returns whether the size is legal.
fn check_size(random: &mut Random, channel: NrChannel, a: usize, e: usize) -> bool {
    let (k, count) = blocks(channel, a, e);
    let parity_len = if channel == Uci && a < 20 { 3 } else { 0 };
    let (code, case) = (Code::nr(channel, a, e), (channel, a, e));
    assert_eq!(code.is_ok(), (k + parity_len..=8192).contains(&(e / count)), "{case:?}");
    let Ok(code) = code else { return false };

    let arithmetic = if random.random() { Arithmetic::Theta } else { Arithmetic::MinSum };
    let input = if random.random() { Input::Soft } else { Input::Llr };
    let decoder = Decoder::builder(&code).list_size([1, 2, 8][random.random_range(0..3)]);
    let decoder = decoder.arithmetic(arithmetic).input(input).adaptive(random.random());
    let (mut encoder, mut decoder) = (Encoder::new(&code).unwrap(), decoder.build().unwrap());
    let rnti = if channel == Dci { random.random() } else { 0 };
    if channel == Dci {
        encoder.set_rnti(rnti).and(decoder.set_rnti(rnti)).unwrap();
    }
    let (payload, mut sent, mut decoded) = (random_bits(random, a), vec![9; e], vec![9; a]);
    encoder.encode(&payload, &mut sent).unwrap();
    assert_eq!(sent, standard::encode(channel, &payload, e, rnti), "{case:?}");
    let check = decoder.decode(&awgn(random, &sent, 0.15), &mut decoded);
    assert_eq!((check, &decoded), (Ok(Check::Passed), &payload), "{case:?}");
    true
}

#[test]
fn sizes_at_every_boundary_follow_the_standard_and_decode() {
    let random = &mut seeded(1);
    let uplink = (12..=22).chain([53, 54, 117, 118, 358, 359, 360, 361, 437, 565, 1011, 1012]);
    let uplink = uplink.chain([1013, 1014, 1705, 1706]).map(|a| (Uci, a));
    let downlink = [1, 11, 12, 13, 39, 40, 41, 48, 88, 120, 139, 140].map(|a| (Dci, a));
    let mut legal = 0;
    for (channel, a) in uplink.chain(downlink) {
        legal +=
            boundaries(channel, a).iter().filter(|&&e| check_size(random, channel, a, e)).count();
    }
    println!("{legal} legal sizes");
    assert!(legal > 2000 && check_size(random, Bch, 32, 864));
}

#[test]
fn every_payload_size_and_every_short_length_follows_the_standard_and_decodes() {
    let random = &mut seeded(2);
    let payloads = (1..=140).map(|a| (Dci, a)).chain((12..=1706).map(|a| (Uci, a)));
    for (channel, a) in payloads {
        let e = a + 37 + (8000.0 * random.random::<f64>().powi(4)) as usize;
        assert!(check_size(random, channel, a, e.min(8192)));
    }
    for (channel, a, least) in [(Uci, 12, 21), (Uci, 19, 28), (Uci, 70, 81), (Dci, 40, 64)] {
        (0..=600).for_each(|e| assert_eq!(check_size(random, channel, a, e), e >= least));
    }
}

#[test]
fn illegal_sizes_name_their_rule() {
    assert_refused(Code::nr(Bch, 24, 864), "a is 24, but a BCH payload has 32 bits");
    assert_refused(Code::nr(Bch, 32, 512), "e is 512, but the BCH is sent in 864 bits");
    assert_refused(Code::nr(Dci, 0, 108), "1 to 140 bits");
    assert_refused(Code::nr(Dci, 141, 864), "1 to 140 bits");
    assert_refused(Code::nr(Dci, 100, 108), "need at least 124");
    assert_refused(Code::nr(Uci, 11, 64), "fewer than 12 bits is not polar coded");
    assert_refused(Code::nr(Uci, 1707, 4000), "at most 1706 bits");
    assert_refused(Code::nr(Uci, 100, 8193), "at most 8192 bits");
    assert_refused(Code::nr(Uci, usize::MAX, usize::MAX), "at most 1706 bits");
}

/// Frame errors of each decoder in the same frames of true LLRs.
fn frame_errors<const N: usize>(mut decoders: [Decoder; N], ebn0_db: f32, frames: u32) -> [f64; N] {
    let (random, code) = (&mut seeded(3), decoders[0].code().clone());
    let (mut errors, mut decoded) = ([0.0; N], vec![0; code.k()]);
    for _ in 0..frames {
        let payload = random_bits(random, code.k());
        let llrs = awgn(random, &encode(&code, &payload), sigma(&code, ebn0_db));
        for (decoder, errors) in decoders.iter_mut().zip(&mut errors) {
            let passed = decoder.decode(&llrs, &mut decoded).unwrap().passed();
            *errors += f64::from(!passed || decoded != payload);
        }
    }
    errors
}

#[test]
fn any_scale_is_as_good_as_true_llrs_under_every_rate_matching() {
    let repeated = [(Bch, 32, 864, 2.0), (Dci, 40, 1728, 1.8), (Uci, 12, 500, 2.0)];
    let punctured = [(Dci, 40, 216, 2.3), (Uci, 100, 300, 1.2)];
    let shortened = [(Dci, 40, 108, 3.5), (Uci, 140, 270, 1.9), (Uci, 601, 1201, 1.9)];
    for (channel, a, e, ebn0_db) in repeated.into_iter().chain(punctured).chain(shortened) {
        let code = Code::nr(channel, a, e).unwrap();
        let decoder = |input| Decoder::builder(&code).list_size(8).input(input).build().unwrap();
        let [exact, scaled] = frame_errors([Input::Llr, Input::Soft].map(decoder), ebn0_db, 4000);
        println!("{channel:?} ({a}, {e}): {exact} errors with true LLRs, {scaled} without");
        assert!((100.0..1000.0).contains(&exact) && scaled < 1.1 * exact);
    }
}

#[test]
fn every_path_keeps_its_own_parity_bits() {
    let random = &mut seeded(4);
    for (a, e) in [(12, 32), (12, 207), (12, 208), (19, 128), (15, 256)] {
        let code = Code::nr(Uci, a, e).unwrap();
        let mut decoder = Decoder::builder(&code).list_size(512).build().unwrap();
        let (mut payload, mut word, mut passed) = (vec![0; a], vec![0; e], 0);
        for _ in 0..20 {
            let _ = decoder.decode(&awgn(random, &vec![0; e], 9.0), &mut payload).unwrap();
            for rank in 0..decoder.path_count() {
                let path = decoder.path(rank).unwrap();
                if path.check().passed() {
                    path.message(&mut payload).and(path.codeword(&mut word)).unwrap();
                    assert_eq!(word, standard::encode(Uci, &payload, e, 0));
                    passed += 1;
                }
            }
        }
        assert!(passed > 100, "({a}, {e}): {passed}");
    }
}

#[test]
fn noise_passes_as_often_as_the_crc_allows() {
    let random = &mut seeded(5);
    let mut measure =
        |what, (channel, a, e), expected: f64, test: &dyn Fn(&mut Decoder, &[f32]) -> bool| {
            let code = Code::nr(channel, a, e).unwrap();
            let mut decoder = Decoder::builder(&code).list_size(8).build().unwrap();
            let frames = (200.0 / expected).max(20000.0) as usize;
            let mut noise = || {
                let signs = random_bits(random, e);
                awgn(random, &signs, 30.0)
            };
            let passed = (0..frames).filter(|_| test(&mut decoder, &noise())).count() as f64;
            let mean = expected * frames as f64;
            println!("{what}: {passed} in {frames} frames; the bound is {mean:.0}");
            assert!(passed < mean + 3.0 * mean.sqrt() && passed > 0.7 * mean);
        };
    let passes = |decoder: &mut Decoder, soft: &[f32]| {
        decoder.decode(soft, &mut vec![0; decoder.code().k()]).unwrap().passed()
    };
    measure("CRC6", (Uci, 12, 64), 8.0 / 64.0, &passes);
    measure("CRC11", (Uci, 32, 108), 8.0 / 2048.0, &passes);
    let rntis: Vec<u16> = (0..4096).map(|index| 13 * index + 1).collect();
    measure("4096 RNTIs", (Dci, 40, 108), 8.0 * 4096.0 / 2f64.powi(24), &|decoder, soft| {
        decoder.decode_blind(soft, &mut [0; 40], &rntis).unwrap().is_some()
    });
    measure("any RNTI", (Dci, 40, 108), 1.0 / 256.0, &|decoder, soft| {
        assert!(!passes(decoder, soft));
        decoder.path(0).unwrap().rnti().is_some()
    });
}

#[test]
fn silence_and_the_wrong_sign_fail() {
    let sizes = [(Bch, 32, 864), (Dci, 40, 216), (Dci, 40, 108), (Uci, 12, 64), (Uci, 200, 400)];
    for (channel, a, e) in sizes.into_iter().chain([(Uci, 361, 1089)]) {
        let code = Code::nr(channel, a, e).unwrap();
        for input in [Input::Soft, Input::Llr, Input::Theta] {
            let mut decoder = Decoder::builder(&code).input(input).build().unwrap();
            let check = decoder.decode(&vec![0.0; e], &mut vec![0; a]);
            assert_eq!(check, Ok(Check::Failed), "{channel:?} {a} {e} {input:?}");
        }
    }
    let code = Code::nr(Bch, 32, 864).unwrap();
    let negated = bpsk(&encode(&code, &random_bits(&mut seeded(6), 32)), -1.0);
    for positive_is_one in [false, true] {
        let mut decoder = Decoder::builder(&code).positive_is_one(positive_is_one).build().unwrap();
        assert_eq!(decoder.decode(&negated, &mut [0; 32]).unwrap().passed(), positive_is_one);
    }
}

#[test]
fn either_segment_alone_fails_the_frame() {
    let code = Code::nr(Uci, 361, 1089).unwrap();
    let (payload, mut decoded) = (random_bits(&mut seeded(7), 361), vec![0; 361]);
    for (lost, kept) in [(0..544, 180..361), (544..1088, 0..180)] {
        let mut soft = bpsk(&encode(&code, &payload), 1.0);
        soft[lost].fill(0.0);
        assert_eq!(Decoder::new(&code).unwrap().decode(&soft, &mut decoded), Ok(Check::Failed));
        assert_eq!(decoded[kept.clone()], payload[kept]);
    }
}

#[test]
fn a_blind_search_finds_the_right_rnti_and_no_other() {
    let (random, code) = (&mut seeded(8), Code::nr(Dci, 40, 216).unwrap());
    let (mut decoder, mut decoded) = (Decoder::new(&code).unwrap(), [0; 40]);
    for round in 0..500 {
        let (payload, rnti) = (random_bits(random, 40), random.random());
        let soft = awgn(random, &standard::encode(Dci, &payload, 216, rnti), 0.6);
        let wrong = [rnti ^ 1 << (round % 16), !rnti];
        decoder.set_rnti(wrong[0]).unwrap();
        assert_eq!(decoder.decode(&soft, &mut decoded), Ok(Check::Failed));
        assert_eq!(decoder.path(0).unwrap().rnti(), Some(rnti));
        assert_eq!(decoder.decode_blind(&soft, &mut decoded, &wrong), Ok(None));
        assert_eq!(decoder.decode_blind(&soft, &mut decoded, &[wrong[1], rnti]), Ok(Some(rnti)));
        assert_eq!(decoded[..], payload);
    }
    let every_rnti: Vec<u16> = (0..=u16::MAX).collect();
    assert_eq!(decoder.decode_blind(&[0.0; 216], &mut decoded, &every_rnti), Ok(None));
    assert_eq!(decoder.path(0).unwrap().rnti(), None);
}

#[test]
fn the_near_misses_in_a_list_do_not_pass_for_other_rntis() {
    let (random, mut near_misses) = (&mut seeded(11), 0);
    for round in 0..600 {
        let (a, e) = [(40, 108), (40, 216), (20, 432), (60, 108), (12, 216)][round % 5];
        let (code, rnti) = (Code::nr(Dci, a, e).unwrap(), random.random());
        let input = if random.random() { Input::Soft } else { Input::Llr };
        let arithmetic = if random.random() { Arithmetic::Theta } else { Arithmetic::MinSum };
        let mut decoder =
            Decoder::builder(&code).input(input).arithmetic(arithmetic).build().unwrap();
        let (payload, mut decoded) = (random_bits(random, a), vec![9; a]);
        let soft = awgn(random, &standard::encode(Dci, &payload, e, rnti), 0.25);
        assert_eq!(decoder.decode_blind(&soft, &mut decoded, &[rnti]), Ok(Some(rnti)));
        let implied = (0..8).filter_map(|rank| decoder.path(rank).unwrap().rnti());
        let others: Vec<_> = implied.filter(|&other| other != rnti).collect();
        assert_eq!(
            decoder.decode_blind(&soft, &mut decoded, &others),
            Ok(None),
            "({a}, {e}) {input:?} {arithmetic:?}"
        );
        for &other in &others {
            decoder.set_rnti(other).unwrap();
            assert_eq!(
                (decoder.decode(&soft, &mut decoded), &decoded),
                (Ok(Check::Failed), &payload)
            );
        }
        near_misses += others.len();
    }
    println!("{near_misses} near misses in 600 frames");
    assert!(near_misses > 100);
}

/// Codewords that differ only in the RNTI lie close together, so noise can turn one into another.
#[test]
fn a_weak_frame_seldom_passes_for_an_rnti_that_differs_in_one_bit() {
    let (random, code, frames) = (&mut seeded(12), Code::nr(Dci, 40, 216).unwrap(), 20000);
    let (mut encoder, mut decoder) = (Encoder::new(&code).unwrap(), Decoder::new(&code).unwrap());
    let (mut sent, mut decoded) = ([0; 216], [0; 40]);
    for (ebn0_db, most) in [(3.0, 400), (5.0, 80)] {
        let (mut in_list, mut passed) = (0, 0);
        for _ in 0..frames {
            let rnti: u16 = random.random();
            encoder
                .set_rnti(rnti)
                .and(encoder.encode(&random_bits(random, 40), &mut sent))
                .unwrap();
            let neighbours: [u16; 16] = std::array::from_fn(|bit| rnti ^ 1 << bit);
            let soft = awgn(random, &sent, sigma(&code, ebn0_db));
            let found = decoder.decode_blind(&soft, &mut decoded, &neighbours).unwrap();
            passed += u32::from(found.is_some());
            let mut implied = (0..8).filter_map(|rank| decoder.path(rank).unwrap().rnti());
            in_list += u32::from(implied.any(|other| neighbours.contains(&other)));
        }
        println!("{ebn0_db} dB: of {frames} frames, {in_list} list a neighbour and {passed} pass");
        assert!(passed < most && 4 * passed < in_list);
    }
}

#[test]
fn a_batch_takes_5g_codes() {
    let random = &mut seeded(9);
    for (channel, a, e) in [(Bch, 32, 864), (Dci, 5, 108), (Uci, 12, 208), (Uci, 361, 1089)] {
        let (code, rnti) = (Code::nr(channel, a, e).unwrap(), u16::from(channel == Dci) * 0xbeef);
        let payloads = random_bits(random, 70 * a);
        let sent =
            payloads.chunks(a).flat_map(|payload| standard::encode(channel, payload, e, rnti));
        let soft = awgn(random, &sent.collect::<Vec<_>>(), 0.5);
        let bytes: Vec<i8> = soft.iter().map(|&llr| (3.0 * llr) as i8).collect();
        for (list_size, arithmetic) in [(1, Arithmetic::MinSum), (8, Arithmetic::Theta)] {
            let decoder = Decoder::builder(&code).list_size(list_size).arithmetic(arithmetic);
            let mut decoder = decoder.adaptive(true).build().unwrap();
            assert_eq!(decoder.set_rnti(rnti).is_ok(), channel == Dci);
            for as_bytes in [false, true] {
                let (mut decoded, mut each) = (vec![9; 70 * a], vec![Ok(Check::Failed); 70]);
                match as_bytes {
                    true => decoder.decode_batch_i8(&bytes, &mut decoded, &mut each).unwrap(),
                    false => decoder.decode_batch(&soft, &mut decoded, &mut each).unwrap(),
                }
                assert!(decoded == payloads && each == vec![Ok(Check::Passed); 70], "({a}, {e})");
            }
        }
    }
}

#[test]
fn broadcast_payloads_follow_the_standard_for_every_cell() {
    let random = &mut seeded(10);
    for (cell, l_max) in (0..1008).flat_map(|cell| [4, 8, 10, 20, 64].map(|l_max| (cell, l_max))) {
        let fields = NrBroadcast {
            mib: random.random_range(0..1 << 24),
            frame_low_bits: random.random_range(0..16),
            half_frame: random.random(),
            k_ssb_high_bit: l_max < 64 && random.random(),
            block_high_bits: random.random_range(0..l_max) / 8,
        };
        let payload = fields.to_payload(cell, l_max).unwrap();
        assert_eq!(payload[..], standard::broadcast_payload(fields, cell, l_max));
        assert_eq!(NrBroadcast::from_payload(&payload, cell, l_max), Ok(fields));
    }
}

#[test]
fn broadcast_fields_out_of_range_are_refused() {
    let zeros = NrBroadcast::default();
    assert_refused(zeros.to_payload(1008, 4), "cell is 1008");
    assert_refused(zeros.to_payload(0, 0), "l_max is 0");
    assert_refused(NrBroadcast { mib: 1 << 24, ..zeros }.to_payload(0, 4), "mib");
    assert_refused(NrBroadcast { frame_low_bits: 16, ..zeros }.to_payload(0, 4), "frame_low_bits");
    assert_refused(NrBroadcast { block_high_bits: 1, ..zeros }.to_payload(0, 8), "block_high_bits");
    assert_refused(NrBroadcast { k_ssb_high_bit: true, ..zeros }.to_payload(0, 64), "k_ssb");
    assert_refused(NrBroadcast::from_payload(&[0; 24], 0, 4), "payload has 24");
    assert_refused(NrBroadcast::from_payload(&[2; 32], 0, 4), "payload[0] is 2");
}

/// robmaunder/polar-3gpp-matlab loses one frame in 1000 here, with a list of 8.
#[test]
fn the_padding_of_a_short_dci_is_known() {
    let code = Code::nr(Dci, 8, 108).unwrap();
    let [errors] =
        frame_errors([Decoder::builder(&code).list_size(8).build().unwrap()], 8.48, 100_000);
    println!("{errors} of 100000");
    assert!((50.0..125.0).contains(&errors), "{errors}");
}
