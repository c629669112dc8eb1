//! The format on the air, built again from its description, and the LLRs from their definition.

use polarfec::{BackEnd, Code, Decoder, Modulation, SymbolDecoder, SymbolEncoder, SymbolFormat};
use rand::{RngCore, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::common::{encode, seeded};
use crate::*;

/// The bits that are sent, each as its position in the codeword and its whitening bit.
fn sent_bits(n: usize, bits: usize, whitening: bool, interleaver: bool) -> Vec<(usize, u8)> {
    let (mut white, mut shuffle) = (SplitMix64::seed_from_u64(0), SplitMix64::seed_from_u64(1));
    let mut order: Vec<usize> = (0..n.next_multiple_of(bits)).collect();
    for at in (1..n).filter(|_| interleaver) {
        order.swap(at, (shuffle.next_u64() % (at as u64 + 1)) as usize);
    }
    order.into_iter().map(|at| (at, (white.next_u64() >> 63) as u8 & u8::from(whitening))).collect()
}

/// 3GPP TS 38.211, section 5.1, for QAM.
fn point(name: &str, bits: &[u8]) -> Symbol {
    let s = |at: usize| 1.0 - 2.0 * f32::from(bits[at]);
    let axes = |power: f32, axis: &dyn Fn(usize) -> f32| [0, 1].map(|at| axis(at) / power.sqrt());
    match name {
        "bpsk" => [s(0), 0.0],
        "qpsk" => axes(2.0, &s),
        "qam16" => axes(10.0, &|a| s(a) * (2.0 - s(a + 2))),
        "qam64" => axes(42.0, &|a| s(a) * (4.0 - s(a + 2) * (2.0 - s(a + 4)))),
        "qam256" => axes(170.0, &|a| s(a) * (8.0 - s(a + 2) * (4.0 - s(a + 4) * (2.0 - s(a + 6))))),
        _ => {
            let label = bits[0] << 2 | bits[1] << 1 | bits[2];
            let place = [0, 1, 3, 2, 6, 7, 5, 4].iter().position(|&at| at == label).unwrap();
            let angle = (22.5 + 45.0 * place as f32).to_radians();
            [angle.cos(), angle.sin()]
        }
    }
}

#[test]
fn symbols_follow_the_documented_format() {
    let code = Code::builder(256, 100).build().unwrap();
    for &name in Modulation::NAMES {
        for (whitening, interleaver) in [(true, true), (true, false), (false, true), (false, false)]
        {
            let format = format(name).whitening(whitening).interleaver(interleaver);
            let (messages, symbols) = transmit(&mut seeded(1), &code, &format, 1);
            let (codeword, bits) =
                (encode(&code, &messages[0]), format.modulation().bits_per_symbol());
            let sent = sent_bits(256, bits, whitening, interleaver).into_iter();
            let sent: Vec<u8> =
                sent.map(|(at, white)| codeword.get(at).unwrap_or(&0) ^ white).collect();
            assert_eq!(symbols.len(), sent.len() / bits);
            for (symbol, bits) in symbols.iter().zip(sent.chunks(bits)) {
                let [i, q] = point(name, bits);
                assert!((symbol[0] - i).hypot(symbol[1] - q) < 1e-5, "{name} {bits:?}");
            }
        }
    }
}

#[test]
fn the_documented_example_is_pinned() {
    let sent = sent_bits(8, 1, true, true);
    let (order, white): (Vec<_>, Vec<_>) = sent.into_iter().unzip();
    assert_eq!((order, white), (vec![4, 2, 6, 5, 0, 7, 3, 1], vec![1, 0, 0, 1, 0, 0, 0, 1]));
}

/// The gain and the noise that the receiver assumes are fitted, and all 1024 LLRs must follow.
#[test]
fn llrs_are_exact_on_every_back_end() {
    let code = reference_code();
    let uneven: Vec<Symbol> =
        (0..8).map(|at| [at as f32 - 3.5, (at * at % 5) as f32 - 1.875]).collect();
    let tables = THRESHOLDS.map(|(name, ebn0_db)| (name.parse().unwrap(), ebn0_db));
    for (table, ebn0_db) in
        tables.into_iter().chain([(Modulation::from_points(&uneven).unwrap(), 5.0)])
    {
        let (format, random) = (SymbolFormat::new(table.clone()), &mut seeded(2));
        let (_, mut symbols) = transmit(random, &code, &format, 1);
        add_noise(random, &mut symbols, n0(&code, &format, ebn0_db));
        symbols[5] = [40.0, -3.0];
        let bits = table.bits_per_symbol();
        let sent = sent_bits(1024, bits, true, true);
        let exact = |at: usize, [gain, noise]: [f64; 2]| {
            let (mut sums, [i, q]) = ([0.5e-4; 2], symbols[at / bits].map(|x| f64::from(x) / gain));
            for (label, point) in table.points().iter().enumerate() {
                let across = if table.is_real() { 0.0 } else { q - f64::from(point[1]) };
                let distance = (i - f64::from(point[0])).hypot(across);
                let bit = label >> (bits - 1 - at % bits) & 1 ^ usize::from(sent[at].1);
                sums[bit] += (-distance * distance / noise).exp();
            }
            (sums[0] / sums[1]).ln()
        };
        for back_end in BackEnd::available() {
            let mut llrs = vec![0.0; 1024];
            let mut decoder =
                SymbolDecoder::new(Decoder::builder(&code).back_end(back_end), &format).unwrap();
            decoder.demap(symbols.as_flattened(), &[], &mut llrs).unwrap();
            let error = |at: usize, guess| f64::from(llrs[sent[at].0]) - exact(at, guess);
            let mut guess = [1.0, f64::from(n0(&code, &format, ebn0_db))];
            for _ in 0..6 {
                guess = gauss_newton(guess, |guess| (0..1024).map(|at| error(at, guess)).collect());
            }
            for at in 0..1024 {
                let allowed = 2e-3 + 2e-7 * exact(at, guess).abs().exp();
                assert!(
                    error(at, guess).abs() < allowed,
                    "{bits} bits, {back_end}: {at} {}",
                    error(at, guess)
                );
            }
            let ratio = guess[1] / f64::from(n0(&code, &format, ebn0_db));
            assert!((guess[0] - 1.0).abs() < 0.1 && (0.5..2.0).contains(&ratio), "{guess:?}");
        }
    }
}

fn gauss_newton(guess: [f64; 2], errors: impl Fn([f64; 2]) -> Vec<f64>) -> [f64; 2] {
    let base = errors(guess);
    let [a, b] = [[1.0001, 1.0], [1.0, 1.0001]].map(|[x, y]| {
        let moved = errors([guess[0] * x, guess[1] * y]);
        moved.iter().zip(&base).map(|(moved, base)| (moved - base) * 1e4).collect::<Vec<_>>()
    });
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let (aa, ab, bb, ae, be) =
        (dot(&a, &a), dot(&a, &b), dot(&b, &b), dot(&a, &base), dot(&b, &base));
    let determinant = aa * bb - ab * ab;
    [
        guess[0] * (1.0 - (bb * ae - ab * be) / determinant),
        guess[1] * (1.0 - (aa * be - ab * ae) / determinant),
    ]
}

#[test]
fn a_bad_table_is_refused_with_its_cause() {
    let refusal = |points: &[Symbol]| Modulation::from_points(points).unwrap_err().to_string();
    assert!(refusal(&[]).contains("has 0 points"));
    assert!(refusal(&[[1.0, 0.0]; 3]).contains("power of two"));
    assert!(refusal(&[[1.0, 0.0]; 512]).contains("to 256"));
    assert!(refusal(&[[1.0, 0.0], [0.0, f32::NAN]]).contains("point 1, but each must be finite"));
    assert!(refusal(&[[0.0; 2]; 2]).contains("points 0 and 1 in the same place"));
    assert!(refusal(&[[1.0, 0.0], [0.0, 1.0], [2.0, 2.0], [0.0, 1.0]]).contains("1 and 3"));
    assert!("16qam".parse::<Modulation>().unwrap_err().to_string().contains("qam16"));
    let real_qpsk = SymbolEncoder::new(&reference_code(), &format("qpsk").real(true));
    assert!(real_qpsk.unwrap_err().to_string().contains("off the real axis"));
}

#[test]
fn a_modulation_prints_the_name_that_it_parses() {
    for name in Modulation::NAMES {
        assert_eq!(name.parse::<Modulation>().unwrap().to_string(), *name);
    }
    for name in ["QAM-16", "qam_16", " qam16 "] {
        assert_eq!(name.parse::<Modulation>().unwrap().to_string(), "qam16");
    }
    assert_eq!(Modulation::from_points(&[[0.0; 2], [1.0; 2]]).unwrap().to_string(), "2 points");
}
