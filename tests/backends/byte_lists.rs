//! Short lists on bytes by min-sum, which stay in integers.

use polarfec::{Arithmetic, Check, Code, Crc, Decoder, Input, NrChannel};
use rand::Rng;

use crate::common::*;
use crate::decoders;

/// The belief about the bit of u that follows `past`.
fn next_belief(llrs: &[i32], past: &[u8]) -> i32 {
    let half = llrs.len() / 2;
    if half == 0 {
        return llrs[0];
    }
    let pairs = llrs[..half].iter().zip(&llrs[half..]);
    if past.len() < half {
        let left = pairs.map(|(a, b)| a.signum() * b.signum() * a.abs().min(b.abs()));
        return next_belief(&left.collect::<Vec<_>>(), past);
    }
    let decided = pairs.zip(transform(&past[..half]));
    let right = decided.map(|((a, b), bit)| if bit == 0 { b + a } else { b - a });
    next_belief(&right.collect::<Vec<_>>(), &past[half..])
}

/// The u of each path of a list that goes bit by bit, best first. `None` if a tie decides anything.
fn list(llrs: &[i32], frozen: &[Option<u8>], size: usize) -> Option<Vec<Vec<u8>>> {
    let mut paths = vec![(0, Vec::new())];
    for &value in frozen {
        let fork = |(penalty, u): &(i32, Vec<u8>)| {
            let belief = next_belief(llrs, u);
            let costs = [(0, (-belief).max(0)), (1, belief.max(0))];
            costs.map(|(bit, cost)| (penalty + cost, [&u[..], &[bit]].concat()))
        };
        let is_allowed = |path: &(i32, Vec<u8>)| value.is_none() || path.1.last() == value.as_ref();
        paths = paths.iter().flat_map(fork).filter(is_allowed).collect();
        paths.sort();
        if paths.get(size).is_some_and(|dropped| dropped.0 == paths[size - 1].0) {
            return None;
        }
        paths.truncate(size);
    }
    paths.is_sorted_by(|a, b| a.0 < b.0).then(|| paths.into_iter().map(|(_, u)| u).collect())
}

fn decode(decoder: &mut Decoder, bytes: &[i8]) -> Vec<(Vec<u8>, Check)> {
    let (count, k) = (bytes.len() / decoder.code().n(), decoder.code().k());
    let (mut messages, mut each) = (vec![9; count * k], vec![Ok(Check::Failed); count]);
    decoder.decode_batch_i8(bytes, &mut messages, &mut each).unwrap();
    messages.chunks(k).map(<[u8]>::to_vec).zip(each.into_iter().map(Result::unwrap)).collect()
}

#[test]
fn the_list_keeps_the_paths_of_one_that_goes_bit_by_bit() {
    let (random, polynomial) = (&mut seeded(80), 0b1011);
    let mut chosen = [0; 8];
    for round in 0..56 {
        let (n, size) = (8 << (round % 5), 2 + round % 7);
        let k = random.random_range(1..(n - 3).min(40));
        let builder = || Code::builder(n, k).crc(Crc::new(polynomial).unwrap());
        let positions = match round % 3 {
            0 => random_positions(random, n, n - k - 3),
            _ => builder().build().unwrap().frozen().collect(),
        };
        let (values, mut frozen) = (random_bits(random, positions.len()), vec![None; n]);
        positions.iter().zip(&values).for_each(|(&at, &value)| frozen[at as usize] = Some(value));
        let code = builder().frozen(&positions).frozen_values(&values).build().unwrap();
        // Larger ones would be rounded at a low rate.
        let range = if 4 * k >= n { -128..=127 } else { -40..=40 };
        let bytes: Vec<i8> = (0..15 * n).map(|_| random.random_range(range.clone())).collect();
        let set = |builder: polarfec::DecoderBuilder| {
            builder.arithmetic(Arithmetic::MinSum).list_size(size)
        };
        let decoded = decoders(&code, set).into_iter();
        let decoded: Vec<_> =
            decoded.map(|(name, mut one)| (name, decode(&mut one, &bytes))).collect();
        for (index, frame) in bytes.chunks(n).enumerate() {
            let llrs: Vec<i32> = frame.iter().map(|&byte| byte.into()).collect();
            let Some(paths) = list(&llrs, &frozen, size) else { continue };
            let data = |u: &Vec<u8>| -> Vec<u8> {
                (0..n).filter(|&at| frozen[at].is_none()).map(|at| u[at]).collect()
            };
            let data: Vec<_> = paths.iter().map(data).collect();
            let rank = data.iter().position(|data| crc_bits(polynomial, &data[..k]) == data[k..]);
            let check = if rank.is_some() { Check::Passed } else { Check::Failed };
            let expected = (data[rank.unwrap_or(0)][..k].to_vec(), check);
            for (back_end, decoded) in &decoded {
                assert_eq!(decoded[index], expected, "{back_end} {code:?} L = {size}");
            }
            chosen[rank.unwrap_or(0)] += 1;
        }
    }
    assert!(chosen[..7].iter().all(|&count| count > 0), "{chosen:?}");
}

/// Each with the Eb/N0 at which a list of 8 loses about a tenth of the frames.
fn codes() -> Vec<(Code, f32)> {
    let checked = |n, k| Code::builder(n, k).crc(Crc::CRC16);
    let codes = [
        (checked(256, 100).bit_reversed(true).build(), 2.0),
        (checked(300, 220).systematic(true).build(), 3.0),
        (checked(700, 100).build(), 1.0),
        (checked(2048, 16).build(), 3.2),
        (Code::nr(NrChannel::Dci, 40, 108), 3.4),
        (Code::nr(NrChannel::Dci, 40, 432), 2.0),
        (Code::nr(NrChannel::Dci, 12, 1728), 4.5),
        (Code::nr(NrChannel::Uci, 30, 601), 1.5),
    ];
    codes.map(|(code, ebn0_db)| (code.unwrap(), ebn0_db)).into()
}

/// Random messages, and their samples at a mean power of 1.
fn frames(random: &mut Random, code: &Code, ebn0_db: f32, count: usize) -> (Vec<u8>, Vec<f32>) {
    let (messages, noise) = (random_bits(random, count * code.k()), sigma(code, ebn0_db));
    let sent: Vec<u8> = messages.chunks(code.k()).flat_map(|bits| encode(code, bits)).collect();
    let gain = noise * noise / 2.0 / noise.hypot(1.0);
    (messages, awgn(random, &sent, noise).iter().map(|llr| gain * llr).collect())
}

#[test]
fn it_loses_no_more_frames_than_on_floats_at_any_level() {
    let random = &mut seeded(81);
    for (code, ebn0_db) in codes() {
        // Few steps, many steps, and hard bits at full scale.
        for (gain, more_db) in [(5.0, 0.0), (45.0, 0.0), (1e6, 1.0)] {
            let (messages, samples) = frames(random, &code, ebn0_db + more_db, 150);
            let bytes: Vec<i8> =
                samples.iter().map(|value| (-gain * value).round() as i8).collect();
            let floats: Vec<f32> = bytes.iter().map(|&byte| byte.into()).collect();
            let set = |builder: polarfec::DecoderBuilder| {
                builder
                    .list_size(8)
                    .arithmetic(Arithmetic::MinSum)
                    .input(Input::Soft)
                    .positive_is_one(true)
            };
            for (back_end, mut decoder) in decoders(&code, set) {
                let (mut in_integers, mut in_floats) = (0, 0);
                let sent = floats.chunks(code.n()).zip(messages.chunks(code.k()));
                for ((mut message, check), (soft, sent)) in
                    decode(&mut decoder, &bytes).into_iter().zip(sent)
                {
                    in_integers += usize::from(!check.passed() || message != sent);
                    let check = decoder.decode(soft, &mut message).unwrap();
                    in_floats += usize::from(!check.passed() || message != sent);
                }
                assert!(
                    (2..100).contains(&in_floats) && in_integers <= in_floats + 4,
                    "{back_end} {code:?} {gain}: {in_integers} for {in_floats}"
                );
            }
        }
    }
}

#[test]
fn a_frame_ends_alike_beside_any_other() {
    let random = &mut seeded(82);
    for (code, ebn0_db) in codes() {
        // So few steps that ties are everywhere.
        let samples = frames(random, &code, ebn0_db, 21).1;
        let bytes: Vec<i8> = samples.iter().map(|value| (1.5 * value).round() as i8).collect();
        for size in [3, 8] {
            let set = |builder: polarfec::DecoderBuilder| {
                builder.arithmetic(Arithmetic::MinSum).list_size(size)
            };
            for (back_end, mut decoder) in decoders(&code, set) {
                let alone = bytes.chunks(code.n()).flat_map(|frame| decode(&mut decoder, frame));
                let alone: Vec<_> = alone.collect();
                assert!(decode(&mut decoder, &bytes) == alone, "{back_end} {code:?} L = {size}");
            }
        }
    }
}

#[test]
fn an_adaptive_decoder_takes_the_first_of_its_lists_that_passes() {
    let random = &mut seeded(83);
    let mut ends = [0; 4];
    for (code, ebn0_db) in codes() {
        let samples = frames(random, &code, ebn0_db - 0.5, 43).1;
        let mut bytes: Vec<i8> = samples.iter().map(|value| (20.0 * value).round() as i8).collect();
        bytes[..code.n()].fill(0);
        let of = |size, adaptive| {
            decoders(&code, |builder| {
                builder.arithmetic(Arithmetic::MinSum).list_size(size).adaptive(adaptive)
            })
        };
        let mut fixed = [1, 8, 32].map(|size| of(size, false));
        for (index, (back_end, mut adaptive)) in of(32, true).into_iter().enumerate() {
            for count in [1, 3, 43] {
                let bytes = &bytes[code.n() * (43 - count)..];
                let rungs = fixed.each_mut().map(|all| decode(&mut all[index].1, bytes));
                for (at, result) in decode(&mut adaptive, bytes).iter().enumerate() {
                    let rung = rungs.iter().position(|rung| rung[at].1.passed());
                    assert_eq!(result.1.passed(), rung.is_some(), "{back_end} {code:?}");
                    assert!(
                        rung.is_none_or(|rung| rungs[rung][at] == *result),
                        "{back_end} {code:?}"
                    );
                    ends[rung.unwrap_or(3)] += 1;
                }
            }
        }
    }
    assert!(ends.iter().all(|&count| count > 0), "{ends:?}");
}
