use polarfec::{Arithmetic, Check, Code, Crc, Error, Input};

use crate::common::*;
use crate::decoders;

fn codes(random: &mut Random) -> Vec<Code> {
    let values = random_bits(random, 128 - 40 - 8);
    let long_values = random_bits(random, 8192 - 4000);
    let builders = [
        Code::builder(4, 2),
        Code::builder(32, 11).bit_reversed(true),
        Code::builder(128, 40).crc(Crc::CRC8).frozen_values(&values).bit_reversed(true),
        Code::builder(512, 250).crc(Crc::CRC16).systematic(true),
        Code::builder(8192, 4000).frozen_values(&long_values).bit_reversed(true),
    ];
    builders.map(|builder| builder.build().unwrap()).to_vec()
}

fn frames(random: &mut Random, code: &Code, count: usize) -> Vec<f32> {
    let mut frame = |_| {
        let codeword = encode(code, &random_bits(random, code.k()));
        awgn(random, &codeword, sigma(code, 2.5))
    };
    (0..count).flat_map(&mut frame).collect()
}

#[test]
fn a_batch_equals_its_frames_one_by_one() {
    let mut random = seeded(20);
    let settings = [
        (1, false, Arithmetic::Theta, Input::Soft),
        (1, false, Arithmetic::MinSum, Input::Llr),
        (4, false, Arithmetic::Theta, Input::Llr),
        (20, true, Arithmetic::Theta, Input::Llr),
    ];
    for code in codes(&mut random) {
        let (n, k) = (code.n(), code.k());
        for ((list_size, adaptive, arithmetic, input), count) in
            settings.into_iter().zip([45, 31, 5, 50])
        {
            let mut soft = frames(&mut random, &code, count);
            soft[2 * n + 1] = f32::NAN;
            soft[3 * n..4 * n].fill(0.0);
            let set = |builder: polarfec::DecoderBuilder| {
                builder.list_size(list_size).adaptive(adaptive).arithmetic(arithmetic).input(input)
            };
            for (back_end, mut decoder) in decoders(&code, set) {
                let (mut messages, mut each) = (vec![9; count * k], vec![Ok(Check::Failed); count]);
                decoder.decode_batch(&[], &mut [], &mut []).unwrap();
                decoder.decode_batch(&soft, &mut messages, &mut each).unwrap();
                assert_eq!(each[2], Err(Error::NotANumber { name: "soft", index: 1 }));
                let mut bytes = vec![9; count * k.div_ceil(8)];
                decoder.decode_batch_packed(&soft, &mut bytes, &mut each.clone()).unwrap();
                for index in 0..count {
                    let mut message = vec![9; k];
                    let frame = &soft[index * n..][..n];
                    let mut result = [decoder.decode(frame, &mut message)];
                    // A batch of any size rounds floats to bytes for min-sum.
                    if arithmetic == Arithmetic::MinSum {
                        decoder.decode_batch(frame, &mut message, &mut result).unwrap();
                    }
                    let [result] = result;
                    assert_eq!(result, each[index], "{back_end} {code:?} {index}");
                    if index != 3 {
                        assert_eq!(
                            message,
                            messages[index * k..][..k],
                            "{back_end} {code:?} {index}"
                        );
                    }
                    if result.is_ok() && index != 3 {
                        assert_eq!(
                            packed(&message),
                            bytes[index * k.div_ceil(8)..][..k.div_ceil(8)]
                        );
                    }
                }
            }
        }
    }
}

/// Min-sum SC on integers that never saturate.
fn min_sum(llrs: &[i32], is_frozen: &[bool]) -> Vec<u8> {
    let half = llrs.len() / 2;
    if half == 0 {
        return vec![u8::from(!is_frozen[0] && llrs[0] < 0)];
    }
    let pairs = || llrs[..half].iter().zip(&llrs[half..]);
    let to_left: Vec<_> =
        pairs().map(|(a, b)| a.signum() * b.signum() * a.abs().min(b.abs())).collect();
    let left = min_sum(&to_left, &is_frozen[..half]);
    let to_right: Vec<_> =
        pairs().zip(&left).map(|((a, b), &bit)| if bit == 0 { b + a } else { b - a }).collect();
    let right = min_sum(&to_right, &is_frozen[half..]);
    left.iter().zip(&right).map(|(a, b)| a ^ b).chain(right.iter().copied()).collect()
}

#[test]
fn bytes_decode_as_well_as_wide_integers_on_any_scale() {
    let (mut random, count) = (seeded(21), 330);
    let code = Code::builder(256, 128).build().unwrap();
    let mut is_frozen = [false; 256];
    code.frozen().for_each(|at| is_frozen[at as usize] = true);
    let messages = random_bits(&mut random, count * 128);
    let sent: Vec<u8> = messages.chunks(128).flat_map(|message| encode(&code, message)).collect();
    let llrs = awgn(&mut random, &sent, sigma(&code, 2.0));
    for scale in [3.0, 8.0, 20.0] {
        let bytes: Vec<i8> = llrs.iter().map(|llr| (llr * scale).round() as i8).collect();
        let wide: Vec<i32> = bytes.iter().map(|&byte| byte.into()).collect();
        let frames = wide.chunks(256).zip(sent.chunks(256));
        let expected = frames.filter(|(llrs, sent)| min_sum(llrs, &is_frozen) != *sent).count();
        for (back_end, mut decoder) in
            decoders(&code, |builder| builder.arithmetic(Arithmetic::MinSum))
        {
            let (mut decoded, mut each) = (vec![9; count * 128], vec![Ok(Check::Failed); count]);
            decoder.decode_batch_i8(&bytes, &mut decoded, &mut each).unwrap();
            let errors =
                decoded.chunks(128).zip(messages.chunks(128)).filter(|(a, b)| a != b).count();
            assert!(
                expected > 20 && errors.abs_diff(expected) <= 6,
                "{back_end} {scale}: {errors} {expected}"
            );
        }
    }
}

#[test]
fn one_frame_of_bytes_corrects_what_wide_integers_do() {
    let mut random = seeded(23);
    for (n, k) in [(128, 64), (256, 30), (256, 200), (1024, 512), (8192, 6000)] {
        let code = Code::builder(n, k).build().unwrap();
        let mut is_frozen = vec![false; n];
        code.frozen().for_each(|at| is_frozen[at as usize] = true);
        let mut decoders = decoders(&code, |builder| builder.arithmetic(Arithmetic::MinSum));
        for _ in 0..8 {
            let message = random_bits(&mut random, k);
            let sent = encode(&code, &message);
            let llrs = awgn(&mut random, &sent, sigma(&code, 4.5));
            let bytes: Vec<i8> = llrs.iter().map(|llr| (llr * 4.0).round() as i8).collect();
            let wide: Vec<i32> = bytes.iter().map(|&byte| byte.into()).collect();
            assert!(wide.iter().zip(&sent).any(|(&llr, &bit)| u8::from(llr < 0) != bit));
            assert_eq!(min_sum(&wide, &is_frozen), sent);
            for (back_end, decoder) in &mut decoders {
                let mut decoded = vec![9; k];
                decoder.decode_batch_i8(&bytes, &mut decoded, &mut [Ok(Check::Failed)]).unwrap();
                assert_eq!(decoded, message, "{back_end} {code:?}");
            }
        }
    }
}

#[test]
fn a_few_frames_of_bytes_end_as_they_do_among_many() {
    let mut random = seeded(24);
    for code in codes(&mut random).into_iter().filter(|code| code.n() <= 4096) {
        let (n, k) = (code.n(), code.k());
        // With no zero among the bytes, the parity of a node's signs says all that its walk would.
        let bytes = frames(&mut random, &code, 64).into_iter().map(|llr| (llr * 4.0) as i8 | 1);
        let bytes: Vec<i8> = bytes.collect();
        let set =
            |builder: polarfec::DecoderBuilder| builder.list_size(1).arithmetic(Arithmetic::MinSum);
        for (back_end, mut decoder) in decoders(&code, set) {
            let mut decode = |count: usize| {
                let (mut decoded, mut each) = (vec![9; count * k], vec![Ok(Check::Failed); count]);
                decoder.decode_batch_i8(&bytes[..count * n], &mut decoded, &mut each).unwrap();
                (decoded, each)
            };
            let (decoded, each) = decode(64);
            for count in [1, 2, 3, 4, 8, 9, 16] {
                let expected = (decoded[..count * k].to_vec(), each[..count].to_vec());
                assert_eq!(decode(count), expected, "{back_end} {code:?} {count}");
            }
        }
    }
}

#[test]
fn bytes_follow_order_sign_and_frozen_values() {
    let (mut random, count) = (seeded(22), 83);
    for code in codes(&mut random) {
        let (n, k) = (code.n(), code.k());
        let messages = random_bits(&mut random, count * k);
        let sent = messages.chunks(k).flat_map(|message| encode(&code, message));
        let mut bytes: Vec<i8> = sent.map(|bit| if bit == 1 { 127 } else { -128 }).collect();
        bytes[(count - 1) * n..].fill(0);
        bytes[..n].fill(0);
        for arithmetic in [Arithmetic::MinSum, Arithmetic::Theta] {
            let set = |builder: polarfec::DecoderBuilder| {
                builder.list_size(1).arithmetic(arithmetic).positive_is_one(true)
            };
            for (back_end, mut decoder) in decoders(&code, set) {
                let (mut decoded, mut each) = (vec![9; count * k], vec![Ok(Check::Failed); count]);
                decoder.decode_batch_i8(&bytes, &mut decoded, &mut each).unwrap();
                assert_eq!(
                    decoded[k..(count - 1) * k],
                    messages[k..(count - 1) * k],
                    "{back_end} {code:?}"
                );
                let failed = each.iter().filter(|&result| *result == Ok(Check::Failed)).count();
                assert_eq!(failed, if code.crc().is_some() { 2 } else { 0 });
            }
        }
    }
}
