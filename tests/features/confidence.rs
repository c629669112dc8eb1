//! Confidence and evidence as statistics, and the decisions that rest on them.
//!
//! With `--nocapture` these print the figures of docs/confidence.md.

use polarfec::{Arithmetic, Check, Code, Crc, Decoder, DecoderBuilder, Design, Input, NrChannel};
use rand::Rng;
use rand_distr::StandardNormal;

use crate::assert_refused;
use crate::common::*;
use crate::error_rates::{Noise, frame_errors};

fn code(n: usize, k: usize, crc: Option<Crc>) -> Code {
    Code::builder(n, k).crc(crc).build().unwrap()
}

fn noise(random: &mut Random, len: usize, level: f32) -> Vec<f32> {
    (0..len).map(|_| level * random.sample::<f32, _>(StandardNormal)).collect()
}

/// The sum of 1 − confidence over frames up to the 300th error, as a share of those errors.
fn predicted_share(builder: DecoderBuilder, ebn0_db: f32) -> f64 {
    let mut decoder = builder.confidence(true).build().unwrap();
    let (code, mut random) = (decoder.code().clone(), seeded(124));
    let (mut errors, mut predicted, mut decoded) = (0, 0.0, vec![0; code.k()]);
    while errors < 300 {
        let message = random_bits(&mut random, code.k());
        let llrs = awgn(&mut random, &encode(&code, &message), sigma(&code, ebn0_db));
        let _ = decoder.decode(&llrs, &mut decoded).unwrap();
        errors += usize::from(decoded != message);
        predicted += 1.0 - decoder.confidence().unwrap();
    }
    predicted / 300.0
}

#[test]
fn confidence_predicts_the_errors() {
    for (n, ebn0_db) in [(64, 2.0), (256, 1.5), (1024, 1.25)] {
        for crc in [None, Some(Crc::CRC6)] {
            for list_size in [1, 8, 32] {
                let builder = Decoder::builder(&code(n, n / 2, crc)).list_size(list_size);
                let ebn0_db = if list_size == 1 { ebn0_db + 0.75 } else { ebn0_db };
                let exact = predicted_share(builder.clone().input(Input::Llr), ebn0_db);
                let any_scale = predicted_share(builder, ebn0_db);
                let label = format!(
                    "n = {n}, {crc:?}, L = {list_size}: {exact:.2}, any scale {any_scale:.2}"
                );
                println!("{label}");
                assert!((exact - 1.0).abs() < if list_size == 1 { 0.4 } else { 0.25 }, "{label}");
                assert!((0.3..1.5).contains(&any_scale), "{label}");
            }
        }
    }
}

#[test]
fn noise_of_any_level_has_little_evidence() {
    let mut random = seeded(125);
    let shortened = Code::nr(NrChannel::Uci, 200, 400).unwrap();
    let dci = Code::nr(NrChannel::Dci, 40, 108).unwrap();
    for code in
        [code(64, 32, None), code(128, 64, Some(Crc::CRC6)), code(300, 200, None), shortened, dci]
    {
        let (mut frames, mut above_three, mut above_ten) = (0, 0, 0);
        for (input, level) in [
            (Input::Soft, 1e-6),
            (Input::Llr, 0.1),
            (Input::Llr, 2.0),
            (Input::Llr, 6.0),
            (Input::Llr, 1e3),
        ] {
            let mut decoder =
                Decoder::builder(&code).list_size(8).input(input).confidence(true).build().unwrap();
            for _ in 0..2000 {
                let _ = decoder
                    .decode(&noise(&mut random, code.n(), level), &mut vec![0; code.k()])
                    .unwrap();
                let evidence = decoder.evidence().unwrap();
                frames += 1;
                above_three += usize::from(evidence >= 3.0);
                above_ten += usize::from(evidence >= 10.0);
            }
        }
        println!(
            "{code:?}: of {frames} frames, {above_three} reach 3 bits and {above_ten} reach 10"
        );
        assert!(above_three * 8 <= frames && above_ten * 1000 <= frames, "{code:?}");
    }
}

#[test]
fn the_ladder_is_as_good_as_its_longest_list() {
    let pac = Code::builder(128, 64).design(Design::ReedMuller).convolution(0o133).build().unwrap();
    for (code, list_size, ebn0_db, frames) in [
        (code(1024, 501, Some(Crc::CRC6)), 8, 1.75, 12_000),
        (code(1024, 512, None), 32, 1.0, 1000),
        (code(128, 64, Some(Crc::CRC6)), 32, 2.5, 25_000),
        (code(128, 64, None), 32, 2.75, 10_000),
        (pac, 128, 2.0, 6000),
    ] {
        let fixed = Decoder::builder(&code).list_size(list_size);
        let adaptive = fixed.clone().adaptive(true);
        let decoders =
            [fixed, adaptive.clone(), adaptive.input(Input::Llr)].map(|builder| (builder, 1.0));
        let [fixed, any_scale, exact] = frame_errors(decoders, (Noise::Awgn, ebn0_db), frames);
        println!(
            "{code:?}, L = {list_size}: fixed {fixed}, adaptive {any_scale}, on true LLRs {exact}"
        );
        assert!(fixed >= 40 && 10 * any_scale.max(exact) <= 11 * fixed, "{code:?}");
    }
}

/// The frames that only a long list saves have the least evidence, and must not be taken for noise.
#[test]
fn the_ladder_keeps_climbing_on_a_weak_short_frame() {
    let pac = Code::builder(128, 64).design(Design::ReedMuller).convolution(0o133).build().unwrap();
    let ladder = Decoder::builder(&pac).list_size(1024).adaptive(true).input(Input::Llr);
    let [errors] = frame_errors([(ladder, 1.0)], (Noise::Awgn, 2.5), 200_000);
    assert!((200..=280).contains(&errors), "{errors}");
}

#[test]
fn the_ladder_stops_on_a_clean_frame_and_on_noise() {
    let mut random = seeded(126);
    for crc in [None, Some(Crc::CRC6), Some(Crc::CRC16)] {
        let code = code(1024, 512, crc);
        for (input, level) in
            [(Input::Soft, 1e-3), (Input::Llr, 0.5), (Input::Llr, 2.5), (Input::Llr, 20.0)]
        {
            let builder = Decoder::builder(&code).list_size(1024).adaptive(true).input(input);
            let (mut decoder, mut decoded) = (builder.build().unwrap(), vec![0; 512]);
            let clean = awgn(&mut random, &encode(&code, &[1; 512]), 0.45);
            assert!(decoder.decode(&clean, &mut decoded).unwrap().passed());
            assert_eq!(decoder.path_count(), 1, "{crc:?} {input:?}");
            let mut paths = 0;
            for _ in 0..100 {
                let _ = decoder.decode(&noise(&mut random, 1024, level), &mut decoded).unwrap();
                paths += decoder.path_count();
            }
            assert!(paths <= 100 * 20, "{crc:?} {input:?} {level}: {paths}");
        }
    }
}

#[test]
fn a_least_confidence_fails_the_unsure_frames() {
    let (code, mut random) = (code(128, 64, None), seeded(127));
    for adaptive in [false, true] {
        let builder = Decoder::builder(&code).list_size(8).input(Input::Llr).adaptive(adaptive);
        let mut decoder = builder.min_confidence(0.999).build().unwrap();
        let (mut passed, mut wrong, mut wrong_and_passed) = (0, 0, 0);
        for _ in 0..2000 {
            let (message, mut decoded) = (random_bits(&mut random, 64), [0; 64]);
            let llrs = awgn(&mut random, &encode(&code, &message), sigma(&code, 2.0));
            let check = decoder.decode(&llrs, &mut decoded).unwrap();
            assert_eq!(check.passed(), decoder.confidence().unwrap() >= 0.999);
            let mut each = [Ok(Check::Passed)];
            decoder.decode_batch(&llrs, &mut decoded, &mut each).unwrap();
            assert_eq!(each, [Ok(check)]);
            passed += usize::from(check.passed());
            wrong += usize::from(decoded[..] != message);
            wrong_and_passed += usize::from(decoded[..] != message && check.passed());
        }
        assert!(
            passed > 500 && wrong > 60 && wrong_and_passed <= 1,
            "{passed} {wrong} {wrong_and_passed}"
        );
    }
}

#[test]
fn a_least_evidence_drops_the_false_alarms_of_a_blind_search() {
    let (code, mut random) = (Code::nr(NrChannel::Dci, 40, 216).unwrap(), seeded(128));
    let every_rnti: Vec<u16> = (0..=u16::MAX).collect();
    let mut decoders = [0.0, 8.0]
        .map(|bits| Decoder::builder(&code).list_size(8).min_evidence(bits).build().unwrap());
    let mut found = |soft: &[f32]| {
        decoders
            .each_mut()
            .map(|decoder| decoder.decode_blind(soft, &mut [0; 40], &every_rnti).unwrap())
    };
    let mut alarms = [0, 0];
    for _ in 0..1000 {
        let [plain, guarded] = found(&noise(&mut random, 216, 1.0));
        alarms =
            [alarms[0] + usize::from(plain.is_some()), alarms[1] + usize::from(guarded.is_some())];
    }
    assert!(alarms[0] > 15 && alarms[1] == 0, "{alarms:?}");
    let sent = awgn(&mut random, &encode(&code, &[1; 40]), sigma(&code, 5.0));
    assert_eq!(found(&sent), [Some(0); 2]);
}

#[test]
fn what_has_no_confidence_says_why() {
    let code = code(64, 20, Some(Crc::CRC8));
    let builder = || Decoder::builder(&code);
    assert_refused(builder().arithmetic(Arithmetic::MinSum).confidence(true).build(), "min-sum");
    assert_refused(builder().arithmetic(Arithmetic::MinSum).min_evidence(3.0).build(), "min-sum");
    assert_refused(builder().min_confidence(1.5).build(), "min_confidence");
    assert_refused(builder().min_confidence(f64::NAN).build(), "min_confidence");
    assert_refused(builder().min_evidence(f64::INFINITY).build(), "min_evidence");

    let (mut plain, mut message) = (builder().build().unwrap(), [0; 20]);
    let _ = plain.decode(&[1.0; 64], &mut message).unwrap();
    assert_refused(plain.confidence(), "built without");

    let mut decoder = builder().confidence(true).build().unwrap();
    assert_refused(decoder.evidence(), "no single frame");
    assert_eq!(decoder.decode(&[0.0; 64], &mut message), Ok(Check::Failed));
    assert_eq!(decoder.confidence(), Ok(0.0));
    assert_refused(decoder.soft_output(&mut [0.0; 63]), "llrs");
    assert!(decoder.decode(&[f32::NAN; 64], &mut message).is_err());
    assert_refused(decoder.soft_output(&mut [0.0; 64]), "no single frame");
}
