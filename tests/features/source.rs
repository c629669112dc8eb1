use polarfec::{Channel, ChannelModel, Check, Code, Crc, Decoder, Design, Encoder, Input, belief};
use rand::Rng;

use crate::common::*;
use crate::recipes::*;

fn entropy(p: f64) -> f64 {
    -p * p.log2() - (1.0 - p) * (1.0 - p).log2()
}

/// A sender and a receiver whose syndrome is `efficiency` times the least that could do.
struct Link {
    encoder: Encoder,
    decoder: Decoder,
    syndrome: Vec<u8>,
    recovered: Vec<u8>,
}

impl Link {
    fn new(n: usize, crossover: f64, efficiency: f64, list_size: usize) -> Self {
        let syndrome_len = (efficiency * entropy(crossover) * n as f64) as usize;
        let code = Code::builder(n, n - syndrome_len).crc((list_size > 1).then_some(Crc::CRC32));
        let code = code.design(Design::TalVardy(Channel::Bsc { crossover })).build().unwrap();
        let decoder = Decoder::builder(&code).list_size(list_size).input(Input::Llr);
        let (encoder, decoder) = (Encoder::new(&code).unwrap(), decoder.build().unwrap());
        Self { encoder, decoder, syndrome: vec![9; syndrome_len], recovered: vec![9; n] }
    }

    /// Returns whether the source arrived. Under a CRC the check must say the same.
    fn send(&mut self, source: &[u8], side: &[f32]) -> bool {
        self.encoder.compress(source, &mut self.syndrome).unwrap();
        let check = self.decoder.decompress(side, &self.syndrome, &mut self.recovered).unwrap();
        let arrived = self.recovered == source;
        assert_eq!(check.passed(), arrived || self.decoder.code().crc().is_none());
        arrived
    }
}

/// A random source, and the LLRs of a noisy copy.
fn correlated(random: &mut Random, n: usize, crossover: f64) -> (Vec<u8>, Vec<f32>) {
    let (source, mut side) = (random_bits(random, n), vec![0.0; n]);
    let copy: Vec<u8> =
        source.iter().map(|bit| bit ^ u8::from(random.random_bool(crossover))).collect();
    belief::bsc(crossover, &copy, &[], &mut side).unwrap();
    (source, side)
}

#[test]
fn a_syndrome_is_the_frozen_part_of_u_and_then_the_crc() {
    check(400, recipes(512, 512, Some(Crc::CRC11)), |recipe, random| {
        let Recipe { n, k, crc, .. } = recipe;
        let Cooked { code, mut frozen, .. } = recipe.cook(random);
        let (source, mut syndrome) = (random_bits(random, n), vec![9; n - k]);
        Encoder::new(&code).unwrap().compress(&source, &mut syndrome).unwrap();

        let u = transform(&recipe.block(&source, 0, 0)).split_off(recipe.start());
        frozen.sort_unstable();
        let check_bits = crc.map_or(Vec::new(), |crc| crc_bits(crc.polynomial(), &source));
        let expected = frozen.iter().map(|&at| u[at as usize]).chain(check_bits);
        assert_eq!(syndrome, expected.collect::<Vec<_>>());

        let mut decoder = Decoder::builder(&code).input(Input::Llr).build().unwrap();
        let mut recovered = vec![9; n];
        let check = decoder.decompress(&awgn(random, &source, 0.15), &syndrome, &mut recovered);
        assert_eq!((check, recovered), (Ok(Check::Passed), source));
    });
}

#[test]
fn a_million_bits_come_close_to_the_limit() {
    let (random, n) = (&mut seeded(2), 1 << 20);
    for (list_size, efficiency) in [(1, 1.23), (16, 1.18)] {
        let mut link = Link::new(n, 0.02, efficiency, list_size);
        let frames = std::iter::repeat_with(|| correlated(random, n, 0.02)).take(30);
        let lost = frames.filter(|(source, side)| !link.send(source, side)).count();
        assert!(lost <= 3, "L = {list_size} lost {lost}");
    }
}

#[test]
fn a_biased_source_is_compressed_without_side_information() {
    let (random, n) = (&mut seeded(3), 4096);
    let (mut link, mut prior) = (Link::new(n, 0.05, 1.4, 8), vec![0.0; n]);
    assert!(link.syndrome.len() < n * 41 / 100);
    belief::bec(&vec![0; n], &vec![0.05; n], &mut prior).unwrap();
    let mut arrives = |bias| {
        let source: Vec<u8> = (0..n).map(|_| random.random_bool(bias).into()).collect();
        link.send(&source, &prior)
    };
    assert!((0..200).filter(|_| arrives(0.05)).count() >= 190);
    assert!((0..20).all(|_| !arrives(0.15)));
}

#[test]
fn each_position_has_its_own_belief() {
    let (random, n) = (&mut seeded(4), 4096);
    let (mut link, mut arrived) = (Link::new(n, 0.05, 1.4, 8), [0; 2]);
    for _ in 0..50 {
        // Most positions are nearly certain, and the others are flipped one time in six.
        let (source, mut side) = correlated(random, n, 1.0 / 6.0);
        random_positions(random, n, n * 3 / 5).into_iter().map(|at| at as usize).for_each(|at| {
            side[at] = if source[at] == 0 { 12.0 } else { -12.0 };
        });
        let alike: Vec<f32> = side.iter().map(|llr| 2.6f32.copysign(*llr)).collect();
        arrived[0] += u32::from(link.send(&source, &side));
        arrived[1] += u32::from(link.send(&source, &alike));
    }
    assert!(arrived[0] >= 48 && arrived[1] <= 25, "{arrived:?}");
}

#[test]
fn disclosure_is_least_reliable_first() {
    let design = Design::Bhattacharyya(Channel::Bsc { crossover: 0.05 });
    let code = Code::builder(256, 100).crc(Crc::CRC8).design(design).build().unwrap();
    let (source, mut encoder) = (random_bits(&mut seeded(5), 256), Encoder::new(&code).unwrap());
    let (u, order) = (transform(&source), design.order(256, 100, 108).unwrap());
    let expected: Vec<u8> = order[148..].iter().map(|&at| u[at as usize]).collect();
    for len in [0, 1, 64, 108] {
        let mut disclosed = vec![9; len];
        encoder.disclose(&source, &mut disclosed).unwrap();
        assert_eq!(disclosed, expected[..len]);
    }
}

#[test]
fn disclosing_more_rescues_every_failed_frame() {
    let (random, n) = (&mut seeded(6), 4096);
    let (mut link, mut retries) = (Link::new(n, 0.02, 1.1, 8), Vec::new());
    for _ in 0..100 {
        let (source, side) = correlated(random, n, 0.02);
        let (mut arrived, mut disclosed) = (link.send(&source, &side), Vec::new());
        let Link { encoder, decoder, syndrome, recovered } = &mut link;
        while !arrived {
            disclosed.resize(disclosed.len() + 32, 9);
            encoder.disclose(&source, &mut disclosed).unwrap();
            let check = decoder.decompress_disclosed(&side, syndrome, &disclosed, recovered);
            arrived = check.unwrap().passed();
            assert_eq!(arrived, *recovered == source);
        }
        retries.push(disclosed.len() / 32);

        // The same decoder goes back to its own frozen set for a channel frame.
        let (message, mut decoded) = (&source[..decoder.code().k()], vec![9; decoder.code().k()]);
        let soft = bpsk(&encode(decoder.code(), message), 9.0);
        assert!(decoder.decode(&soft, &mut decoded).unwrap().passed() && decoded == message);
    }
    let total: usize = retries.iter().sum();
    assert!(total > 100 && total < 600, "{retries:?}");
}

/// Discloses in steps of n/256 until the key passes, and returns all the bits that were sent.
fn leak(decoder: &mut Decoder, key: &[u8], side: &[f32]) -> usize {
    let code = decoder.code();
    let (n, k, mut encoder) = (code.n(), code.k(), Encoder::new(code).unwrap());
    let (mut syndrome, mut disclosed, mut recovered) = (vec![9; n - k], vec![9; k], vec![9; n]);
    encoder.compress(key, &mut syndrome).unwrap();
    encoder.disclose(key, &mut disclosed).unwrap();
    let mut passes = |&count: &usize| {
        let check =
            decoder.decompress_disclosed(side, &syndrome, &disclosed[..count], &mut recovered);
        let passed = check.unwrap().passed();
        assert_eq!(passed, recovered == key);
        // Even a guess that fails agrees with what was disclosed.
        let mut again = vec![9; count];
        encoder.disclose(&recovered, &mut again).unwrap();
        assert!(again == disclosed[..count]);
        passed
    };
    n - k + (0..k).step_by(n / 256).find(&mut passes).unwrap()
}

fn rateless(n: usize, k: usize) -> Code {
    let builder = Code::builder(n, k).crc(Crc::CRC32);
    builder.design(Design::Rateless(ChannelModel::Bsc)).build().unwrap()
}

#[test]
fn one_code_and_a_copy_of_signs_serve_every_error_rate() {
    let (random, n, keys) = (&mut seeded(8), 65536, 20);
    let mut decoder = Decoder::new(&rateless(n, n - n / 16)).unwrap();
    for (p, most) in [(0.01, 1.21), (0.02, 1.18), (0.04, 1.14), (0.08, 1.11)] {
        let mut leaked = 0;
        for _ in 0..keys {
            let (key, mut side) = correlated(random, n, p);
            side.iter_mut().for_each(|value| *value = value.signum());
            leaked += leak(&mut decoder, &key, &side);
        }
        let efficiency = leaked as f64 / (keys * n) as f64 / entropy(p);
        assert!((1.0..most).contains(&efficiency), "{p}: {efficiency}");
    }
}

/// Over so many positions, a scale that is a little off must not make the list give up.
#[test]
fn a_million_signs_come_as_close() {
    let (random, n) = (&mut seeded(12), 1 << 20);
    let mut decoder = Decoder::new(&rateless(n, n - 38 * n / 256)).unwrap();
    let mut leaked = 0;
    for _ in 0..4 {
        let (key, mut side) = correlated(random, n, 0.02);
        side.iter_mut().for_each(|value| *value = value.signum());
        leaked += leak(&mut decoder, &key, &side);
    }
    let efficiency = leaked as f64 / (4 * n) as f64 / entropy(0.02);
    assert!(efficiency < 1.12, "{efficiency}");
}

#[test]
fn the_rateless_design_serves_erasures_and_gaussian_noise() {
    let (random, n) = (&mut seeded(11), 8192);
    let decoder = |model| {
        let code = Code::builder(n, n - 64).crc(Crc::CRC32).design(Design::Rateless(model));
        Decoder::new(&code.build().unwrap()).unwrap()
    };
    let (key, mut erasures) = (random_bits(random, n), decoder(ChannelModel::Bec));
    for erased in [n / 10, n / 2, 9 * n / 10] {
        let mut side = bpsk(&key, 1.0);
        random_positions(random, n, erased).iter().for_each(|&at| side[at as usize] = 0.0);
        let leaked = leak(&mut erasures, &key, &side);
        assert!((erased - 32..erased + n / 12).contains(&leaked), "{erased}: {leaked}");
    }
    let mut gaussian = decoder(ChannelModel::Awgn);
    for sigma in [0.5, 1.0, 2.0] {
        let llrs = awgn(random, &key, sigma);
        let doubt = |(llr, sent): (&f32, f32)| f64::from(-llr * sent).exp().ln_1p() / 2f64.ln();
        let least = llrs.iter().zip(bpsk(&key, 1.0)).map(doubt).sum::<f64>() as usize;
        let leaked = leak(&mut gaussian, &key, &llrs.iter().map(|x| x * 1e3).collect::<Vec<_>>());
        assert!((least - 32..least + n / 16).contains(&leaked), "{sigma}: {leaked}, {least}");
    }
}

/// An adaptive decoder gives up on most rounds, and a whole list on none.
#[test]
fn giving_up_on_a_round_costs_no_bits() {
    let random = &mut seeded(9);
    for (n, k, p, list_size) in [
        (4096, 3500, 0.03, 8),
        (8192, 6000, 0.05, 32),
        (5000, 2400, 0.11, 16),
        (3000, 2700, 0.02, 100),
    ] {
        let code = rateless(n, k);
        let builder = Decoder::builder(&code).list_size(list_size).input(Input::Llr);
        let [mut adaptive, mut whole] =
            [true, false].map(|adaptive| builder.clone().adaptive(adaptive).build().unwrap());
        for _ in 0..10 {
            let (key, side) = correlated(random, n, p);
            assert!(leak(&mut adaptive, &key, &side) <= leak(&mut whole, &key, &side), "{n}");
        }

        let (key, side) = correlated(random, n, 0.25);
        let (mut syndrome, mut recovered) = (vec![9; n - k], vec![9; n]);
        Encoder::new(&code).unwrap().compress(&key, &mut syndrome).unwrap();
        for (disclosed, paths) in [(&[][..], list_size), (&[0][..], 1)] {
            let check = adaptive.decompress_disclosed(&side, &syndrome, disclosed, &mut recovered);
            assert_eq!((check, adaptive.last_list_size()), (Ok(Check::Failed), paths), "{n}");
        }
    }
}

#[test]
fn a_code_from_its_order_discloses_as_its_design_does() {
    let random = &mut seeded(10);
    let tal_vardy = Design::TalVardy(Channel::Bsc { crossover: 0.02 });
    for (design, n, k) in [(tal_vardy, 3000, 2500), (Design::Rateless(ChannelModel::Awgn), 600, 99)]
    {
        let (order, builder) =
            (design.order(n, k, k + 32).unwrap(), Code::builder(n, k).crc(Crc::CRC32));
        let key = random_bits(random, n);
        let [designed, saved] =
            [builder.clone().design(design), builder.order(&order)].map(|builder| {
                let mut encoder = Encoder::new(&builder.build().unwrap()).unwrap();
                let (mut syndrome, mut disclosed) = (vec![9; n - k], vec![9; k + 32]);
                encoder.compress(&key, &mut syndrome).unwrap();
                encoder.disclose(&key, &mut disclosed).unwrap();
                (syndrome, disclosed)
            });
        assert_eq!(designed, saved, "{design:?}");
    }
}

#[test]
fn a_callers_check_chooses_the_source() {
    let (random, n) = (&mut seeded(7), 1024);
    let code = Link::new(n, 0.02, 1.5, 1).decoder.code().clone();
    let mut decoder = Decoder::builder(&code).list_size(32).input(Input::Llr).build().unwrap();
    let (mut syndrome, mut recovered, mut lost) = (vec![9; n - code.k()], vec![9; n], [0; 2]);
    for _ in 0..500 {
        let (source, side) = correlated(random, n, 0.02);
        Encoder::new(&code).unwrap().compress(&source, &mut syndrome).unwrap();
        let check =
            decoder.decompress_checked(&side, &syndrome, &[], &mut recovered, |x| x == source);
        assert_eq!(check.unwrap().passed(), recovered == source);
        lost[0] += u32::from(recovered != source);
        decoder.path(0).unwrap().codeword(&mut recovered).unwrap();
        lost[1] += u32::from(recovered != source);
    }
    assert!(3 * lost[0] < 2 * lost[1], "{lost:?}");
}
