//! The default input: θ, told nothing, beside min-sum on the same frames.

use polarfec::{Arithmetic, Code, Crc, Decoder, Design, Input, NrChannel};
use rand::Rng;
use rand_distr::{Exp1, StandardNormal};

use crate::common::*;

fn normal(random: &mut Random) -> f32 {
    random.sample(StandardNormal)
}

/// The frames that θ loses, and min-sum. `channel` makes a value of a position and of ±1.
fn losses(
    (code, list_size): (&Code, usize),
    frames: usize,
    random: &mut Random,
    channel: impl Fn(&mut Random, usize, f32) -> f32,
) -> [usize; 2] {
    let new = |arithmetic| Decoder::builder(code).list_size(list_size).arithmetic(arithmetic);
    let mut decoders = [Arithmetic::Theta, Arithmetic::MinSum].map(|it| new(it).build().unwrap());
    let (mut lost, mut decoded, mut message, mut sent) =
        ([0; 2], vec![0; code.k()], vec![], vec![]);
    for frame in 0..frames {
        if frame % 16 == 0 {
            message = random_bits(random, code.k());
            sent = bpsk(&encode(code, &message), 1.0);
        }
        let soft: Vec<f32> =
            sent.iter().enumerate().map(|(at, &x)| channel(random, at, x)).collect();
        for (decoder, lost) in decoders.iter_mut().zip(&mut lost) {
            let passed = decoder.decode(&soft, &mut decoded).unwrap().passed();
            *lost += usize::from(!passed || decoded != message);
        }
    }
    lost
}

/// At most 1.2 times as many, give or take two standard deviations of the difference.
#[track_caller]
fn assert_no_worse(what: &str, [theta, min_sum]: [usize; 2]) {
    println!("{what}: θ loses {theta}, min-sum {min_sum}");
    let (theta, min_sum) = (theta as f64, min_sum as f64);
    assert!(
        theta <= 1.2 * min_sum + 2.0 * (theta + min_sum).sqrt(),
        "{what}: {theta} for {min_sum}"
    );
}

#[test]
fn known_bits_count_as_known() {
    let (random, half) = (&mut seeded(60), || Code::builder(1024, 496).crc(Crc::CRC16));
    let code = half().build().unwrap();
    for sure in [f32::INFINITY, 1e38, 1e9, 100.0] {
        let lost = losses((&code, 8), 2000, random, |random, _, x| {
            if random.random_bool(0.4) { sure * x } else { x + 1.3 * normal(random) }
        });
        assert_no_worse(&format!("40% known as {sure:e}"), lost);
    }
    let code = half().systematic(true).build().unwrap();
    let mut is_known = vec![true; 1024];
    code.frozen().for_each(|at| is_known[at as usize] = false);
    is_known.iter_mut().filter(|is_known| **is_known).skip(400).for_each(|it| *it = false);
    let lost = losses((&code, 8), 4000, random, |random, at, x| {
        if is_known[at] { f32::INFINITY * x } else { x + normal(random) }
    });
    assert_no_worse("400 message bits known", lost);
}

#[test]
fn weak_values_do_not_drive_the_scale_up() {
    let code = Code::builder(1024, 880).crc(Crc::CRC16).build().unwrap();
    let lost = losses((&code, 8), 20000, &mut seeded(61), |random, _, x| {
        if random.random_bool(0.069) { 0.001 * normal(random) } else { x }
    });
    assert_no_worse("6.9% weak", lost);
}

#[test]
fn the_scale_follows_a_code_that_is_far_from_capacity() {
    let random = &mut seeded(62);
    let code = Code::builder(4096, 2048).design(Design::ReedMuller).build().unwrap();
    let sigma = sigma(&code, 5.5);
    assert_no_worse(
        "Reed–Muller",
        losses((&code, 1), 10000, random, |random, _, x| x + sigma * normal(random)),
    );
    for _ in 0..30 {
        let frozen = random_positions(random, 959, 901);
        let code = Code::builder(959, 58).frozen(&frozen).build().unwrap();
        for list_size in [1, 8] {
            assert_eq!(losses((&code, list_size), 20, random, |_, _, x| x)[0], 0, "{frozen:?}");
        }
    }
}

#[test]
fn true_llrs_of_any_size_keep_a_clean_frame() {
    let random = &mut seeded(63);
    let own = [(1024, 512), (1000, 400), (700, 600)].map(|(n, k)| Code::builder(n, k));
    let own =
        own.into_iter().flat_map(|code| [code.clone(), code.crc(Crc::CRC16)]).map(|it| it.build());
    let nr = [(NrChannel::Uci, 456, 1890), (NrChannel::Dci, 40, 216), (NrChannel::Uci, 12, 100)];
    for code in own.chain(nr.map(|(channel, a, e)| Code::nr(channel, a, e))).map(Result::unwrap) {
        for (size, list_size) in
            [1e-30, 1e-8, 1e-4, 1e-3, 0.03].into_iter().flat_map(|it| [(it, 1), (it, 8)])
        {
            let mut decoder =
                Decoder::builder(&code).list_size(list_size).input(Input::Llr).build().unwrap();
            let messages = random_bits(random, 9 * code.k());
            let soft: Vec<f32> =
                messages.chunks(code.k()).flat_map(|it| bpsk(&encode(&code, it), size)).collect();
            let (mut decoded, mut each) =
                (vec![9; messages.len()], vec![Ok(polarfec::Check::Failed); 9]);
            decoder.decode_batch(&soft, &mut decoded, &mut each).unwrap();
            let passed = each.into_iter().all(|check| check.unwrap().passed());
            assert!(passed && decoded == messages, "{code:?} L = {list_size} at {size}");
        }
    }
}

fn random_code(random: &mut Random) -> Code {
    let n = match random.random_bool(0.5) {
        true => 64 << random.random_range(0..4),
        false => random.random_range(50..700),
    };
    let crc = random.random_bool(0.5).then_some(Crc::CRC11);
    let k = random.random_range(4..n * 9 / 10 - 11);
    let frozen = random_positions(random, n, n - k - crc.map_or(0, Crc::width));
    let builder = Code::builder(n, k).crc(crc);
    match random.random_range(0..5) {
        0 => builder.design(Design::ReedMuller),
        1 => builder.frozen(&frozen),
        2 => builder.design(Design::Gaussian { ebn0_db: random.random_range(-2.0..8.0) }),
        _ => builder.systematic(random.random()),
    }
    .build()
    .unwrap()
}

/// Each case is taken to the noise at which min-sum starts to lose frames, and then to less.
#[test]
fn theta_never_loses_clearly_more_than_min_sum() {
    let (random, mut totals) = (&mut seeded(64), [0; 2]);
    for case in 0..140 {
        let (code, list_size) = (random_code(random), [1, 1, 8][random.random_range(0..3)]);
        let redundancy = 1.0 - code.k() as f64 / code.n() as f64;
        let (share, gain) =
            (random.random_range(0.0..0.5), 10f32.powf(random.random_range(-6.0..6.0)));
        let value = |sigma: f32, random: &mut Random, x: f32| {
            let noisy = x + sigma * normal(random);
            gain * match case % 7 {
                0 if random.random_bool(share) => x * [f32::INFINITY, 1e20, 300.0][case / 7 % 3],
                1 if random.random_bool(share * redundancy) => 0.0,
                2 if random.random_bool(share * redundancy) => 1e-3 * normal(random),
                3 => {
                    let fade = random.sample::<f32, _>(Exp1).sqrt();
                    fade * (fade * x + sigma * normal(random))
                }
                4 if random.random_bool(share / 50.0) => noisy + 30.0 * sigma * normal(random),
                5 => noisy.signum(),
                _ => noisy,
            }
        };
        let mut lost = |sigma, frames| {
            losses((&code, list_size), frames, random, |random, _, x| value(sigma, random, x))
        };
        let mut sigma = 3.0;
        while sigma > 0.02 && lost(sigma, 30)[1] > 3 {
            sigma *= 0.87;
        }
        for sigma in [sigma, 0.85 * sigma, 0.2 * sigma] {
            let lost = lost(sigma, 400);
            assert_no_worse(&format!("case {case}: {code:?} L = {list_size} σ = {sigma}"), lost);
            totals = [totals[0] + lost[0], totals[1] + lost[1]];
        }
    }
    println!("in all: {totals:?}");
    assert!(1000 < totals[0] && totals[0] < totals[1]);
}
