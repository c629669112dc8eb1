//! PAC codes, against their definition and the reference decoder.

use polarfec::{Arithmetic, Code, Crc, DecoderBuilder, Design, reference};

use crate::common::*;
use crate::{decoders, list_of};

/// The tap on the input `back` positions ago.
fn tap(convolution: u32, back: usize) -> u8 {
    (convolution.ilog2() as usize)
        .checked_sub(back)
        .map_or(0, |place| (convolution >> place & 1) as u8)
}

/// What the inputs `v` so far add to the next bit of u.
fn carried(convolution: u32, v: &[u8]) -> u8 {
    v.iter().rev().take(31).zip(1..).fold(0, |sum, (bit, back)| sum ^ bit & tap(convolution, back))
}

fn reed_muller(n: usize, k: usize, convolution: u32) -> Code {
    Code::builder(n, k).design(Design::ReedMuller).convolution(convolution).build().unwrap()
}

#[test]
fn the_codeword_is_the_transform_of_the_convolution() {
    let mut random = seeded(140);
    for (n, convolution) in [(2, 3), (16, 0o133), (64, 0o155), (256, 0o133), (512, 0x9234_5679)] {
        let positions = random_positions(&mut random, n, n / 2);
        let (values, message) = (random_bits(&mut random, n / 2), random_bits(&mut random, n / 2));
        let builder = Code::builder(n, n / 2).frozen(&positions).frozen_values(&values);
        let code = builder.convolution(convolution).build().unwrap();
        let mut rest = message.iter().copied();
        let frozen = |at| positions.iter().position(|&frozen| frozen == at).map(|i| values[i]);
        let v: Vec<u8> =
            (0..n as u32).map(|at| frozen(at).or_else(|| rest.next()).unwrap()).collect();
        let u: Vec<u8> = (0..n).map(|at| v[at] ^ carried(convolution, &v[..at])).collect();
        assert_eq!(encode(&code, &message), transform(&u), "{n} {convolution:o}");
        for list_size in [1, 8, 16, 32, 64] {
            for (back_end, mut decoder) in decoders(&code, |builder| builder.list_size(list_size)) {
                let mut decoded = vec![9; n / 2];
                let _ = decoder.decode(&bpsk(&transform(&u), 2.0), &mut decoded).unwrap();
                assert_eq!(decoded, message, "{back_end} {n} {convolution:o} L = {list_size}");
            }
        }
    }
}

#[test]
fn lists_are_codewords_and_as_likely_as_the_reference() {
    let mut random = seeded(141);
    for (n, k, convolution, sigma) in
        [(32, 16, 0o133, 0.9), (128, 64, 0o133, 0.8), (256, 219, 0o3211, 0.5)]
    {
        let code = reed_muller(n, k, convolution);
        let frozen: Vec<u32> = code.frozen().collect();
        let inputs = |u: &[u8]| {
            u.iter().fold(Vec::new(), |v, bit| [&v[..], &[bit ^ carried(convolution, &v)]].concat())
        };
        let next =
            |u: &[u8]| frozen.contains(&(u.len() as u32)).then(|| carried(convolution, &inputs(u)));
        let (mut frames, mut worse) = (0, 0);
        for list_size in [1, 1, 2, 5, 8, 16, 32, 40] {
            let codeword = encode(&code, &random_bits(&mut random, k));
            let llrs = awgn(&mut random, &codeword, sigma);
            let expected =
                log_likelihood(&llrs, &reference::decode(&thetas(&llrs), &next, list_size)[0].x);
            for arithmetic in [Arithmetic::Theta, Arithmetic::MinSum] {
                let set =
                    |builder: DecoderBuilder| builder.list_size(list_size).arithmetic(arithmetic);
                for (back_end, mut decoder) in decoders(&code, set) {
                    let list = list_of(&mut decoder, &llrs);
                    for (word, _) in &list {
                        let v = inputs(&transform(word));
                        assert!(
                            frozen.iter().all(|&at| v[at as usize] == 0),
                            "{back_end} {code:?}"
                        );
                    }
                    if arithmetic == Arithmetic::Theta {
                        frames += 1;
                        worse += usize::from(log_likelihood(&llrs, &list[0].0) < expected - 1e-3);
                    }
                }
            }
        }
        assert!(worse * 8 <= frames, "{code:?}: {worse} of {frames}");
    }
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn outside_vectors_are_reproduced() {
    let lines = outside_data("pac_encoder.jsonl");
    let cases = serde_json::Deserializer::from_slice(&lines).into_iter::<serde_json::Value>();
    let cases: Vec<_> = cases.map(Result::unwrap).collect();
    assert!(!cases.is_empty());
    for case in cases {
        let [n, k] = ["n", "k"].map(|key| case[key].as_u64().unwrap() as usize);
        let [convolution, message, codeword] =
            ["convolution", "message", "codeword"].map(|key| case[key].as_str().unwrap());
        let code = reed_muller(n, k, u32::from_str_radix(convolution, 8).unwrap());
        assert_eq!(encode(&code, &parse_bits(message)), parse_bits(codeword), "({n}, {k})");
    }
}

#[test]
fn what_cannot_work_says_why() {
    let builder = || Code::builder(64, 20).crc(Crc::CRC6).convolution(0o133);
    let says =
        |error: polarfec::Error, cause: &str| assert!(error.to_string().contains(cause), "{error}");
    says(builder().systematic(true).build().unwrap_err(), "convolution");
    says(builder().convolution(0o132).build().unwrap_err(), "132 in octal");
    let code = builder().build().unwrap();
    let mut decoder = polarfec::Decoder::new(&code).unwrap();
    says(decoder.decode_erasures(&[1; 64], &mut [0; 20]).unwrap_err(), "convolution");
    says(decoder.decompress(&[1.0; 64], &[0; 44], &mut [0; 64]).unwrap_err(), "convolution");
}
