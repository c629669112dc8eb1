//! Confidence, evidence and soft output, against sums over every codeword.

use polarfec::{Code, Crc, Decoder, DecoderBuilder, NrChannel};
use rand::Rng;

use crate::common::*;
use crate::decoders;

/// What Bayes' rule says, given every word that could have been sent.
struct Truth {
    confidence: f64,
    evidence: f64,
    /// The probability of a 1 in each place.
    ones: Vec<f64>,
}

fn truth(words: &[Vec<u8>], llrs: &[f32]) -> Truth {
    let thetas = thetas(llrs);
    // How much likelier a word makes the signs than chance does.
    let odds = |word: &Vec<u8>| -> f64 {
        thetas.iter().zip(word).map(|(theta, &bit)| 1.0 + [theta, &-theta][bit as usize]).product()
    };
    let odds: Vec<f64> = words.iter().map(odds).collect();
    let total: f64 = odds.iter().sum();
    let ones =
        |at: usize| words.iter().zip(&odds).map(|(w, odds)| f64::from(w[at]) * odds).sum::<f64>();
    Truth {
        confidence: odds.iter().copied().fold(0.0, f64::max) / total,
        evidence: (total / words.len() as f64).log2(),
        ones: (0..llrs.len()).map(|at| ones(at) / total).collect(),
    }
}

fn assert_is(truth: &Truth, decoder: &mut Decoder, sign: f32, label: &str) {
    let (confidence, evidence) = (decoder.confidence().unwrap(), decoder.evidence().unwrap());
    assert!(
        (confidence - truth.confidence).abs() < 5e-4,
        "{label}: {confidence}, {}",
        truth.confidence
    );
    assert!((evidence - truth.evidence).abs() < 2e-3, "{label}: {evidence}, {}", truth.evidence);
    let mut llrs = vec![f32::NAN; truth.ones.len()];
    decoder.soft_output(&mut llrs).unwrap();
    for (&llr, &one) in llrs.iter().zip(&truth.ones) {
        let (found, expected) = (f64::from(sign * llr), ((1.0 - one).max(0.0) / one).ln());
        let is_close = (found.clamp(-8.0, 8.0) - expected.clamp(-8.0, 8.0)).abs() < 5e-3;
        assert!(is_close && found.abs() < 61.0, "{label}: LLR {found} for {expected}");
    }
}

fn all_codewords(code: &Code) -> Vec<Vec<u8>> {
    let message =
        |number: usize| (0..code.k()).map(|bit| (number >> bit & 1) as u8).collect::<Vec<_>>();
    (0..1 << code.k()).map(|number| encode(code, &message(number))).collect()
}

#[test]
fn a_full_list_gives_what_brute_force_does() {
    let mut random = seeded(120);
    let crc3: Crc = "0xb".parse().unwrap();
    let values = random_bits(&mut random, 26);
    let odd_set = random_positions(&mut random, 128, 122);
    let codes = [
        Code::builder(2, 1),
        Code::builder(8, 0),
        Code::builder(8, 8),
        Code::builder(16, 7).bit_reversed(true),
        Code::builder(16, 4).crc(Crc::CRC6),
        Code::builder(32, 6).frozen_values(&values),
        Code::builder(32, 5).crc(crc3).systematic(true),
        Code::builder(64, 7).crc(crc3).convolution(0o133),
        Code::builder(128, 6).frozen(&odd_set),
        Code::builder(512, 5),
        Code::builder(24, 6),
        Code::builder(100, 4).crc(crc3),
    ];
    for code in codes.map(|builder| builder.build().unwrap()) {
        let (words, sign) = (all_codewords(&code), [1.0, -1.0][random.random_range(0..2)]);
        let list_size = words.len() << code.crc().map_or(0, Crc::width);
        let set = |builder: DecoderBuilder| {
            builder.list_size(list_size).confidence(true).positive_is_one(sign < 0.0)
        };
        for (back_end, mut decoder) in decoders(&code, set) {
            for frame in 0..6 {
                let noise = random_bits(&mut random, code.n());
                let sent = if frame % 2 == 0 { &words[frame % words.len()] } else { &noise };
                let llrs = awgn(&mut random, sent, 0.4 * (code.n() as f32).sqrt() + 0.5);
                let soft: Vec<f32> = llrs.iter().map(|llr| sign * llr).collect();
                assert!(decoder.decode(&soft, &mut vec![0; code.k()]).unwrap().passed());
                assert_is(
                    &truth(&words, &llrs),
                    &mut decoder,
                    sign,
                    &format!("{back_end} {code:?}"),
                );
            }
        }
    }
}

/// With no frozen bit after the first, nothing is left to expect of a dropped path.
#[test]
fn a_short_list_accounts_for_all_that_it_drops() {
    let mut random = seeded(121);
    for (n, k) in [(8, 8), (8, 7), (16, 15), (16, 1)] {
        let code = Code::builder(n, k).build().unwrap();
        let words = all_codewords(&code);
        for list_size in [1, 2, 3, 8, 16, 32, 100] {
            let llrs = awgn(&mut random, &words[1], 1.2);
            let truth = truth(&words, &llrs);
            for (back_end, mut decoder) in
                decoders(&code, |b| b.list_size(list_size).confidence(true))
            {
                let mut message = vec![0; k];
                let _ = decoder.decode(&llrs, &mut message).unwrap();
                // SC goes bit by bit, and so may miss the likeliest word, which a list finds.
                let likeliest =
                    words.iter().map(|word| log_likelihood(&llrs, word)).fold(f64::MIN, f64::max);
                let own = log_likelihood(&llrs, &encode(&code, &message));
                let expected =
                    truth.confidence * if list_size == 1 { (own - likeliest).exp() } else { 1.0 };
                let (confidence, evidence) =
                    (decoder.confidence().unwrap(), decoder.evidence().unwrap());
                let label = format!("{back_end} ({n}, {k}) L = {list_size}");
                assert!((confidence / expected - 1.0).abs() < 1e-3, "{label}: {confidence}");
                assert!((evidence - truth.evidence).abs() < 1e-3, "{label}: {evidence}");
            }
        }
    }
}

#[test]
fn a_source_has_the_posteriors_of_its_coset() {
    let mut random = seeded(122);
    let code =
        Code::builder(8, 4).crc("0x7".parse::<Crc>().unwrap()).bit_reversed(true).build().unwrap();
    let compress = |source: &[u8]| {
        let mut syndrome = vec![0; 4];
        polarfec::Encoder::new(&code).unwrap().compress(source, &mut syndrome).unwrap();
        syndrome
    };
    let source = random_bits(&mut random, 8);
    let words = (0..=255u8).map(|word| (0..8).map(|bit| word >> bit & 1).collect::<Vec<_>>());
    let coset: Vec<_> = words.filter(|word| compress(word) == compress(&source)).collect();
    let llrs = awgn(&mut random, &source, 1.5);
    let mut truth = truth(&coset, &llrs);
    // The CRC of a source need not split its coset evenly, which the decoder takes it to.
    truth.evidence += (coset.len() as f64 / 16.0).log2();
    for (back_end, mut decoder) in decoders(&code, |b| b.list_size(64).confidence(true)) {
        assert!(decoder.decompress(&llrs, &compress(&source), &mut [0; 8]).unwrap().passed());
        assert_is(&truth, &mut decoder, 1.0, back_end.name());
    }
}

/// Repeated, punctured and shortened codes, with parity bits, and in two segments.
#[test]
fn a_clean_5g_frame_has_the_evidence_of_its_redundancy() {
    let mut random = seeded(123);
    let sizes = [
        (NrChannel::Dci, 40, 216),
        (NrChannel::Uci, 200, 400),
        (NrChannel::Uci, 12, 208),
        (NrChannel::Uci, 401, 1089),
    ];
    for (channel, a, e) in sizes {
        let code = Code::nr(channel, a, e).unwrap();
        let codeword = encode(&code, &random_bits(&mut random, a));
        for (back_end, mut decoder) in decoders(&code, |builder| builder.confidence(true)) {
            assert!(decoder.decode(&bpsk(&codeword, 30.0), &mut vec![0; a]).unwrap().passed());
            let (mut llrs, evidence) = (vec![0.0; e], decoder.evidence().unwrap());
            // Two segments share an even number of bits, and repeats merge before they count.
            let expected = if e > 1024 { 2 * (512 - 201) } else { e - a };
            assert!((evidence - expected as f64).abs() < 0.1, "{back_end} {code:?}: {evidence}");
            assert!(decoder.confidence().unwrap() > 1.0 - 1e-6);
            decoder.soft_output(&mut llrs).unwrap();
            assert!(llrs.iter().zip(bpsk(&codeword, 1.0)).all(|(llr, sent)| llr * sent > 15.0));
        }
    }
}
