//! Frame error rates, on seeded noise.

use polarfec::{Arithmetic, Code, Crc, Decoder, DecoderBuilder, Encoder, Input};
use rand::Rng;
use rand_distr::{Exp1, StandardNormal};

use crate::common::*;

#[derive(Clone, Copy, Debug)]
pub enum Noise {
    Awgn,
    /// A new gain for each bit, which the receiver knows.
    Rayleigh,
}

/// The frames that each decoder gets wrong. All see the same true LLRs, times their own scale.
pub fn frame_errors<const COUNT: usize>(
    decoders: [(DecoderBuilder, f32); COUNT],
    (noise, ebn0_db): (Noise, f32),
    frames: usize,
) -> [usize; COUNT] {
    let mut decoders = decoders.map(|(builder, scale)| (builder.build().unwrap(), scale, 0));
    let code = decoders[0].0.code().clone();
    let (mut random, mut encoder) = (seeded(40), Encoder::new(&code).unwrap());
    let (mut codeword, mut decoded) = (vec![0; code.n()], vec![0; code.k()]);
    let sigma = sigma(&code, ebn0_db);
    for _ in 0..frames {
        let message = random_bits(&mut random, code.k());
        encoder.encode(&message, &mut codeword).unwrap();
        let mut llrs = bpsk(&codeword, 1.0);
        for llr in &mut llrs {
            let gain = match noise {
                Noise::Awgn => 1.0,
                Noise::Rayleigh => random.sample::<f32, _>(Exp1).sqrt(),
            };
            let received = gain * *llr + sigma * random.sample::<f32, _>(StandardNormal);
            *llr = 2.0 * gain * received / sigma / sigma;
        }
        for (decoder, scale, errors) in &mut decoders {
            let soft: Vec<f32> = llrs.iter().map(|llr| llr * *scale).collect();
            let _ = decoder.decode(&soft, &mut decoded).unwrap();
            *errors += usize::from(decoded != message);
        }
    }
    decoders.map(|(_, _, errors)| errors)
}

#[test]
fn any_scale_is_as_good_as_true_llrs() {
    use Noise::*;
    let cases = [
        (1024, 128, 1, (Awgn, 1.5)),
        (1024, 512, 1, (Awgn, 2.2)),
        (1024, 896, 1, (Awgn, 4.2)),
        (1024, 128, 1, (Rayleigh, 2.2)),
        (1024, 512, 1, (Rayleigh, 4.5)),
        (1024, 896, 1, (Rayleigh, 11.0)),
        (64, 32, 1, (Awgn, 2.5)),
        (256, 128, 8, (Awgn, 1.3)),
        (256, 128, 8, (Rayleigh, 3.5)),
    ];
    for (n, k, list_size, channel) in cases {
        let code = Code::builder(n, k).build().unwrap();
        let any = || Decoder::builder(&code).list_size(list_size);
        let decoders = [(any().input(Input::Llr), 1.0), (any(), 1.0), (any(), 1e-3), (any(), 1e3)];
        let errors @ [exact, unscaled, tiny, huge] = frame_errors(decoders, channel, 6000);
        let label = format!("({n}, {k}) L = {list_size} {channel:?}: {errors:?}");
        assert!(exact > 200 && unscaled * 10 <= exact * 11, "{label}");
        assert!(tiny.abs_diff(unscaled) <= 1 && huge.abs_diff(unscaled) <= 1, "{label}");
    }
}

#[test]
fn theta_makes_fewer_errors_than_min_sum() {
    let both = |code: &Code, size| {
        [Arithmetic::Theta, Arithmetic::MinSum].map(|arithmetic| {
            (Decoder::builder(code).list_size(size).input(Input::Llr).arithmetic(arithmetic), 1.0)
        })
    };
    let plain = Code::builder(1024, 512).build().unwrap();
    let [theta, min_sum] = frame_errors(both(&plain, 1), (Noise::Awgn, 2.5), 100_000);
    assert!(theta < min_sum && theta <= 1450 && min_sum <= 1650, "SC: {theta} {min_sum}");

    let checked = Code::builder(1024, 501).crc(Crc::CRC11).build().unwrap();
    let [theta, min_sum] = frame_errors(both(&checked, 8), (Noise::Awgn, 1.5), 6000);
    assert!(0 < theta && theta * 10 < min_sum * 9, "L = 8: {theta} {min_sum}");
}
