//! The one call for any frames, and its reports.

use polarfec::{
    Arithmetic, Check, Code, Crc, Decoder, Encoder, Failure, Frames, Input, NrChannel, Report,
    SoftValue,
};

use crate::common::*;
use crate::{all_words, assert_refused};

/// Messages, their codewords, and true LLRs of those.
fn send(
    random: &mut Random,
    code: &Code,
    ebn0_db: f32,
    count: usize,
) -> (Vec<u8>, Vec<u8>, Vec<f32>) {
    let messages = random_bits(random, count * code.k());
    let sent: Vec<u8> =
        messages.chunks(code.k()).flat_map(|message| encode(code, message)).collect();
    let llrs = awgn(random, &sent, sigma(code, ebn0_db));
    (messages, sent, llrs)
}

fn decode<T: SoftValue>(decoder: &mut Decoder, soft: &[T]) -> (Vec<u8>, Vec<Report>) {
    let count = soft.len() / decoder.code().n();
    let (mut messages, mut reports) =
        (vec![9; count * decoder.code().k()], vec![Report::default(); count]);
    let frames = Frames::new(soft, &mut messages).count_corrections(true).watch_sign(true);
    decoder.decode_frames(frames, &mut reports).unwrap();
    (messages, reports)
}

fn codes() -> Vec<Code> {
    let checked = |n, k| Code::builder(n, k).crc(Crc::CRC16);
    let own = [
        checked(128, 48),
        checked(300, 150),
        checked(256, 90).systematic(true),
        checked(8192, 4000),
    ];
    let nr = [(NrChannel::Dci, 40, 864), (NrChannel::Uci, 15, 100), (NrChannel::Uci, 361, 1089)];
    let nr = nr.map(|(channel, a, e)| Code::nr(channel, a, e));
    own.map(|builder| builder.build()).into_iter().chain(nr).map(Result::unwrap).collect()
}

fn decoders(code: &Code) -> [Decoder; 5] {
    let new = || Decoder::builder(code);
    let min_sum = || new().arithmetic(Arithmetic::MinSum);
    [new(), new().list_size(1), new().confidence(true), min_sum(), min_sum().list_size(1)]
        .map(|builder| builder.build().unwrap())
}

#[test]
fn every_type_gives_the_message_and_counts_the_wrong_signs() {
    let random = &mut seeded(90);
    for code in codes() {
        let (messages, sent, llrs) = send(random, &code, 9.0 - (code.k() as f32).log10() * 1.5, 41);
        let mean = llrs.iter().map(|llr| llr.abs()).sum::<f32>() / llrs.len() as f32;
        let bytes: Vec<i8> = llrs.iter().map(|llr| (llr * 20.0 / mean).round() as i8).collect();
        let is_wrong = |(&value, &bit): (&i8, &u8)| if bit == 0 { value < 0 } else { value > 0 };
        let frames = bytes.chunks(code.n()).zip(sent.chunks(code.n()));
        let wrong: Vec<_> = frames
            .map(|(bytes, sent)| {
                bytes.iter().zip(sent).filter(|&pair| is_wrong(pair)).count() as u32
            })
            .collect();
        assert!(wrong.iter().sum::<u32>() > 20);
        let floats: Vec<f32> = bytes.iter().map(|&byte| f32::from(byte) * 1e-7).collect();
        let shorts: Vec<i16> = bytes.iter().map(|&byte| i16::from(byte) * 200).collect();
        let unsigned: Vec<u8> = bytes.iter().map(|&byte| byte as u8 ^ 128).collect();
        for decoder in &mut decoders(&code) {
            let all = [
                decode(decoder, &floats),
                decode(decoder, &shorts),
                decode(decoder, &bytes),
                decode(decoder, &unsigned),
            ];
            for (decoded, reports) in all {
                assert_eq!(decoded, messages, "{decoder:?}");
                assert!(reports.iter().all(|report| report.passed() && !report.one_sided));
                assert!(
                    reports.iter().map(|report| report.corrected_bits).eq(wrong.iter().copied())
                );
            }
        }
    }
}

#[test]
fn a_bad_frame_fails_alone_and_says_why() {
    let random = &mut seeded(91);
    for code in codes() {
        let (n, k) = (code.n(), code.k());
        let (messages, sent, mut soft) = send(random, &code, 12.0, 12);
        soft[n + 5] = f32::NAN;
        soft[2 * n..3 * n].fill(0.0);
        (3 * n..4 * n).for_each(|at| soft[at] = sent[at].into());
        for decoder in &mut decoders(&code) {
            let (decoded, reports) = decode(decoder, &soft);
            let failures: Vec<_> = reports.iter().map(|report| report.failure).collect();
            let causes = [Failure::NotANumber, Failure::Silent, Failure::HardBits].map(Some);
            assert_eq!(failures, [&[None], &causes[..], &[None; 8]].concat(), "{decoder:?}");
            assert_eq!(
                (&decoded[..2 * k], &decoded[4 * k..]),
                (&messages[..2 * k], &messages[4 * k..])
            );
            assert!(reports[1..4].iter().all(|report| report.confidence.unwrap_or(0.0) == 0.0));
        }
    }
}

#[test]
fn hard_bits_never_pass() {
    let random = &mut seeded(92);
    for crc in [None, Some(Crc::CRC16)] {
        let code = Code::builder(128, 40).crc(crc).build().unwrap();
        let (_, bits, _) = send(random, &code, 0.0, 40);
        let floats: Vec<f32> = bits.iter().map(|&bit| bit.into()).collect();
        for (positive_is_one, input) in
            [(false, Input::Soft), (true, Input::Soft), (false, Input::Llr)]
        {
            let builder = Decoder::builder(&code).positive_is_one(positive_is_one).input(input);
            let decoder = &mut builder.build().unwrap();
            let signed: &[i8] = bytemuck::cast_slice(&bits);
            for (_, reports) in
                [decode(decoder, &floats), decode(decoder, &bits), decode(decoder, signed)]
            {
                assert!(reports.iter().all(|report| report.failure == Some(Failure::HardBits)));
            }
            assert_eq!(decoder.decode(&floats[..128], &mut [0; 40]), Ok(Check::Failed));
            assert_eq!(decoder.failure(), Some(Failure::HardBits));
            let check = decoder.decompress(&floats[..128], &[0; 88], &mut [0; 128]);
            assert_eq!((check, decoder.failure()), (Ok(Check::Failed), Some(Failure::HardBits)));
        }
    }
}

#[test]
fn a_stream_with_the_wrong_sign_or_only_one_is_noticed() {
    let random = &mut seeded(93);
    let code = Code::builder(300, 150).crc(Crc::CRC16).build().unwrap();
    let (_, _, llrs) = send(random, &code, 6.0, 20);
    let reports = |change: fn(f32) -> f32, soft: &[f32]| {
        let soft: Vec<f32> = soft.iter().copied().map(change).collect();
        decode(&mut Decoder::new(&code).unwrap(), &soft).1
    };
    assert!(
        reports(|llr| -llr, &llrs).iter().any(|report| report.failure == Some(Failure::Inverted))
    );
    assert!(reports(|llr| llr + 100.0, &llrs)[19].one_sided);
    let noise = awgn(random, &vec![0; 300 * 500], 1e3);
    assert!(
        reports(|llr| llr, &noise)
            .iter()
            .all(|it| it.failure == Some(Failure::Check) && !it.one_sided)
    );
}

#[test]
fn a_blind_search_names_each_frames_rnti() {
    let (random, code) = (&mut seeded(94), Code::nr(NrChannel::Dci, 40, 216).unwrap());
    let (mut encoder, mut soft) = (Encoder::new(&code).unwrap(), Vec::new());
    let targets: Vec<u16> = (0..30).map(|frame| [0x4601, 0xffff, 77][frame % 3]).collect();
    for &rnti in &targets {
        let mut sent = [0; 216];
        encoder.set_rnti(rnti).and(encoder.encode(&random_bits(random, 40), &mut sent)).unwrap();
        soft.extend(awgn(random, &sent, 0.75));
    }
    for decoder in &mut decoders(&code) {
        let (mut messages, mut reports) = (vec![0; 30 * 5], vec![Report::default(); 30]);
        let frames = Frames::new(&soft, &mut messages).packed(true).count_corrections(true);
        decoder.decode_frames(frames.rntis(&[0xffff, 0x4601]), &mut reports).unwrap();
        for (report, &rnti) in reports.iter().zip(&targets) {
            assert_eq!((report.rnti, report.passed()), ((rnti != 77).then_some(rnti), rnti != 77));
            assert!(rnti == 77 || (5..45).contains(&report.corrected_bits), "{report:?}");
        }
    }
}

#[test]
fn a_frame_that_decodes_does_so_in_any_batch() {
    let random = &mut seeded(95);
    for (n, k, ebn0_db) in [(128, 48, 2.0), (400, 250, 2.0), (1024, 496, 1.4)] {
        let code = Code::builder(n, k).crc(Crc::CRC16).build().unwrap();
        let (_, _, soft) = send(random, &code, ebn0_db, 600);
        for decoder in &mut decoders(&code) {
            let mut passed = |size: usize| -> Vec<bool> {
                let reports = soft.chunks(size * n).flat_map(|soft| decode(decoder, soft).1);
                reports.map(|report| report.passed()).collect()
            };
            let whole = passed(600);
            assert!(
                whole.contains(&false) && [1, 5, 37].into_iter().all(|size| passed(size) == whole)
            );
        }
    }
}

#[test]
fn extrinsic_output_is_that_of_the_other_bits() {
    let (random, code) = (&mut seeded(96), Code::builder(16, 6).build().unwrap());
    let words: Vec<Vec<u8>> = all_words(6).map(|message| encode(&code, &message)).collect();
    let builder = Decoder::builder(&code).list_size(64).input(Input::Llr);
    let (_, sent, mut soft) = send(random, &code, 0.0, 3);
    soft[3] = bpsk(&sent, 1e9)[3];
    let (mut llrs, mut reports) = (vec![0.0; 48], [Report::default(); 3]);
    let mut decode = |builder: polarfec::DecoderBuilder| {
        let messages = &mut [0; 18];
        let frames = Frames::new(&soft, messages).soft_output(&mut llrs);
        builder.build().unwrap().decode_frames(frames, &mut reports)
    };
    assert_refused(decode(builder.clone()), "without `confidence`");
    decode(builder.extrinsic(true)).unwrap();
    for (at, &llr) in llrs.iter().enumerate().filter(|&(at, _)| at != 3) {
        let mut others = soft[at / 16 * 16..][..16].to_vec();
        others[at % 16] = 0.0;
        others.iter_mut().for_each(|llr| *llr = llr.clamp(-50.0, 50.0));
        let likelihood = |bit| {
            let words = words.iter().filter(|word| word[at % 16] == bit);
            words.map(|word| log_likelihood(&others, word).exp()).sum::<f64>()
        };
        let exact = (likelihood(0) / likelihood(1)).ln();
        assert!((f64::from(llr) - exact).abs() < 0.02, "{at}: {llr} for {exact}");
    }
    assert!(llrs[3].abs() < 20.0, "a known bit's own input is left out too");
}

#[test]
fn a_byte_that_is_no_bit_fails_its_own_frame() {
    let code = Code::builder(20, 7).crc(Crc::CRC6).build().unwrap();
    let (mut messages, sent, _) = send(&mut seeded(97), &code, 0.0, 3);
    messages[9] = 2;
    let (mut encoder, mut codewords, mut each) =
        (Encoder::new(&code).unwrap(), [9; 60], [Check::Failed; 3]);
    encoder.encode_frames(&messages, &mut codewords, false, &mut each).unwrap();
    assert_eq!(each, [Check::Passed, Check::Failed, Check::Passed]);
    assert_eq!(codewords[..], [&sent[..20], &[0; 20], &sent[40..]].concat());
    assert_refused(
        encoder.encode_frames(&messages, &mut codewords, true, &mut each),
        "messages has 21",
    );
}
