use polarfec::{Arithmetic, Check, Code, Crc, Decoder, Error, Input};
use rand::Rng;

use crate::common::*;
use crate::{decoders, list_of};

fn code() -> Code {
    Code::builder(256, 100).crc(Crc::CRC24A).build().unwrap()
}

/// Calls `test` with SC and with short and long lists, in both arithmetics, on each back end.
fn with_each_decoder(input: Input, mut test: impl FnMut(&mut Decoder, &str)) {
    let arithmetics = [Arithmetic::Theta, Arithmetic::MinSum];
    for &arithmetic in &arithmetics[..if input == Input::Theta { 1 } else { 2 }] {
        for list_size in [1, 3, 8, 64] {
            let set = |builder: polarfec::DecoderBuilder| {
                builder.input(input).arithmetic(arithmetic).list_size(list_size)
            };
            for (back_end, mut decoder) in decoders(&code(), set) {
                test(&mut decoder, &format!("{back_end} {input:?} {arithmetic:?} L = {list_size}"));
            }
        }
    }
}

fn assert_decodes(decoder: &mut Decoder, soft: &[f32], message: &[u8], label: &str) {
    let mut decoded = vec![9; message.len()];
    assert_eq!(decoder.decode(soft, &mut decoded), Ok(Check::Passed), "{label}");
    assert_eq!(decoded, message, "{label}");
}

#[test]
fn any_scale_decodes() {
    let mut random = seeded(30);
    let message = random_bits(&mut random, 100);
    let llrs = awgn(&mut random, &encode(&code(), &message), 0.65);
    with_each_decoder(Input::Soft, |decoder, label| {
        for scale in [1e-43, 1e-39, 1e-30, 1e-18, 1e-3, 1.0, 1e3, 1e18, 1e30, 1e37] {
            let soft: Vec<_> = llrs.iter().map(|llr| llr * scale).collect();
            assert_decodes(decoder, &soft, &message, &format!("{label} {scale}"));
        }
    });
}

#[test]
fn stand_ins_for_certain_and_unknown_do_not_upset_the_scale() {
    let mut random = seeded(31);
    let message = random_bits(&mut random, 100);
    let codeword = encode(&code(), &message);
    let llrs = awgn(&mut random, &codeword, 0.6);
    with_each_decoder(Input::Soft, |decoder, label| {
        for (stand_in, count) in
            [(1e38, 1), (1e38, 180), (1e9, 100), (f32::INFINITY, 180), (1e-30, 30)]
        {
            let mut soft = llrs.clone();
            for at in random_positions(&mut seeded(32), 256, count) {
                soft[at as usize] = bpsk(&codeword, stand_in)[at as usize];
            }
            assert_decodes(decoder, &soft, &message, &format!("{label} {count} of {stand_in}"));
        }
    });
}

#[test]
fn certain_and_erased_values_decode() {
    let mut random = seeded(33);
    let message = random_bits(&mut random, 100);
    let erased = random_positions(&mut random, 256, 60);
    for input in [Input::Soft, Input::Llr, Input::Theta] {
        with_each_decoder(input, |decoder, label| {
            for certain in [f32::INFINITY, f32::MAX, 1e38, 40.0] {
                let mut soft = bpsk(&encode(&code(), &message), certain);
                erased.iter().for_each(|&at| soft[at as usize] = 0.0);
                assert_decodes(decoder, &soft, &message, label);
            }
        });
    }
}

#[test]
fn silence_and_nonsense_fail_and_nan_is_an_error() {
    let mut random = seeded(34);
    let specials = [0.0, -0.0, 1e-45, 1e-38, 1.0, 1e38, f32::MAX, f32::INFINITY];
    for input in [Input::Soft, Input::Llr, Input::Theta] {
        with_each_decoder(input, |decoder, label| {
            let mut message = [9; 100];
            let mut nearly_silent = [0.0; 256];
            nearly_silent[..40].fill(3.0);
            for soft in [[0.0; 256], [-0.0; 256], nearly_silent] {
                assert_eq!(decoder.decode(&soft, &mut message), Ok(Check::Failed), "{label}");
                assert_eq!(decoder.path(0).unwrap().check(), Check::Failed);
            }
            for first in 0..8 {
                let mut value = |_| {
                    specials[random.random_range(first..8)] * [1.0, -1.0][random.random_range(0..2)]
                };
                let mut soft: [f32; 256] = std::array::from_fn(&mut value);
                assert_eq!(decoder.decode(&soft, &mut message), Ok(Check::Failed), "{label}");
                assert!(message.iter().all(|&bit| bit <= 1));
                let total: f64 = (0..decoder.path_count())
                    .map(|rank| decoder.path(rank).unwrap().probability())
                    .sum();
                assert!((total - 1.0).abs() < 1e-9, "{label}: {total}");

                let (index, before) = (random.random_range(0..256), message);
                soft[index] = f32::NAN.copysign(soft[0]);
                assert_eq!(
                    decoder.decode(&soft, &mut message),
                    Err(Error::NotANumber { name: "soft", index })
                );
                assert_eq!(message, before);
            }
        });
    }
}

/// The result of each frame, which must be the same alone and in a batch.
fn checks(decoder: &mut Decoder, frames: &[[f32; 256]], label: &str) -> Vec<Result<Check, Error>> {
    let mut each = vec![Ok(Check::Failed); frames.len()];
    decoder
        .decode_batch(frames.as_flattened(), &mut vec![0; frames.len() * 100], &mut each)
        .unwrap();
    for (frame, check) in frames.iter().zip(&each) {
        assert_eq!(&decoder.decode(frame, &mut [0; 100]), check, "{label}");
    }
    each
}

/// Unknown bits come out as zeros, whose CRC is right. So only the count of known values can fail them.
#[test]
fn a_frame_needs_as_many_known_values_as_its_message_has_bits() {
    let counts = [99, 100, 256, 98, 101, 0, 99, 100].repeat(2);
    let expected: Vec<_> =
        counts.iter().map(|&it| Ok(if it < 100 { Check::Failed } else { Check::Passed })).collect();
    let layouts: [fn(usize) -> usize; 2] = [|at| at, |at| at % 128 * 2 + at / 128];
    for input in [Input::Soft, Input::Llr, Input::Theta] {
        with_each_decoder(input, |decoder, label| {
            for rank in layouts {
                let frame =
                    |&known| std::array::from_fn(|at| if rank(at) < known { 30.0 } else { 0.0 });
                let frames: Vec<_> = counts.iter().map(frame).collect();
                assert_eq!(checks(decoder, &frames, label), expected, "{label}");
            }
        });
    }
}

#[test]
fn a_nan_is_found_at_any_position_and_spoils_no_neighbour() {
    let mut frames = vec![[0.9; 256]; 3 * 256];
    let mut expected = vec![Ok(Check::Passed); frames.len()];
    for index in 0..256 {
        frames[3 * index][index] = if index % 5 < 2 { f32::NAN } else { -f32::NAN };
        expected[3 * index] = Err(Error::NotANumber { name: "soft", index });
    }
    for input in [Input::Soft, Input::Llr, Input::Theta] {
        with_each_decoder(input, |decoder, label| {
            assert_eq!(checks(decoder, &frames, label), expected, "{label}");
        });
    }
}

/// On a random frozen set, the weakest free bits have a θ that is lost beside 1, or underflows.
#[test]
fn a_list_returns_signs_that_are_a_codeword() {
    let mut random = seeded(35);
    for n in (1..=16).map(|bits| 1usize << bits) {
        let lists: &[usize] = if n > 4096 { &[2, 8, 32] } else { &[2, 3, 8, 16, 32, 100] };
        for &list_size in lists {
            let k = n * random.random_range(1..8) / 8;
            let positions = random_positions(&mut random, n, n - k);
            let values = random_bits(&mut random, n - k);
            let builder = Code::builder(n, k).frozen(&positions).frozen_values(&values);
            let convolution = [0, 0, 0o133][random.random_range(0..3)];
            let code =
                builder.bit_reversed(random.random()).convolution(convolution).build().unwrap();
            let message = random_bits(&mut random, k);
            let mut soft =
                bpsk(&encode(&code, &message), [1.0, 1e-4, 9.0][random.random_range(0..3)]);
            if random.random() {
                soft.iter_mut().for_each(|value| *value *= random.random_range(0.01..2.0));
            }
            for (input, arithmetic) in [
                (Input::Soft, Arithmetic::Theta),
                (Input::Llr, Arithmetic::Theta),
                (Input::Soft, Arithmetic::MinSum),
            ] {
                let set = |builder: polarfec::DecoderBuilder| {
                    builder.input(input).arithmetic(arithmetic).list_size(list_size)
                };
                for (back_end, mut decoder) in decoders(&code, set) {
                    let label =
                        format!("{back_end} {code:?} {input:?} {arithmetic:?} L = {list_size}");
                    let mut decoded = vec![9; k];
                    assert_eq!(decoder.decode(&soft, &mut decoded), Ok(Check::Passed), "{label}");
                    assert!(decoded == message, "{label}");
                }
            }
        }
    }
}

/// Beliefs that are certain leave lanes of a long list empty, beside what earlier frames left there.
#[test]
fn a_list_does_not_depend_on_earlier_frames() {
    let mut random = seeded(39);
    for (n, k) in [(64, 64), (128, 120), (256, 200)] {
        let code = Code::builder(n, k).build().unwrap();
        let set = |builder: polarfec::DecoderBuilder| builder.input(Input::Llr).list_size(109);
        for (back_end, mut used) in decoders(&code, set) {
            for weak in (0..6).cycle().take(60) {
                let erased = |_| if random.random() { 0.0 } else { f32::INFINITY };
                list_of(&mut used, &(0..n).map(erased).collect::<Vec<_>>());
                let mut llrs = bpsk(&random_bits(&mut random, n), f32::INFINITY);
                for at in random_positions(&mut random, n, weak) {
                    llrs[at as usize] = random.random_range(-1.0..1.0);
                }
                let mut fresh = set(Decoder::builder(&code)).back_end(back_end).build().unwrap();
                assert_eq!(list_of(&mut used, &llrs), list_of(&mut fresh, &llrs), "{back_end} {n}");
            }
        }
    }
}
