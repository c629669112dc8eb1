//! Frames whose start is known.

use polarfec::{Arithmetic, BackEnd, Decoder, DecoderBuilder, Modulation, SymbolDecoder};

use crate::common::seeded;
use crate::*;

fn lost_by(
    builder: DecoderBuilder,
    format: &SymbolFormat,
    messages: &[Vec<u8>],
    floats: &[f32],
    gains: &[f32],
) -> usize {
    let mut decoder = SymbolDecoder::new(builder, format).unwrap();
    let (mut decoded, mut gains) = (messages[0].clone(), gains.chunks(decoder.symbols_per_frame()));
    let frames = floats.chunks(decoder.floats_per_frame()).zip(messages);
    let lost = frames.filter(|&(frame, message)| {
        let result = decoder.decode(frame, gains.next().unwrap_or(&[]), &mut decoded).unwrap();
        !result.check.passed() || decoded != *message
    });
    lost.count()
}

/// Of 2000 frames of the reference code, with `damage` done after the noise.
fn lost(name: &str, ebn0_db: f32, damage: impl Fn(&mut Random, &mut [Symbol])) -> usize {
    let (code, format, random) = (reference_code(), format(name), &mut seeded(3));
    let (messages, mut symbols) = transmit(random, &code, &format, 2000);
    add_noise(random, &mut symbols, n0(&code, &format, ebn0_db));
    damage(random, &mut symbols);
    lost_by(Decoder::builder(&code), &format, &messages, symbols.as_flattened(), &[])
}

#[test]
fn few_frames_are_lost_at_the_threshold_at_any_gain() {
    let documented = [(1, 1), (1, 1), (3, 3), (10, 10), (3, 3), (0, 4)];
    for ((name, ebn0_db), (most, most_jumping)) in THRESHOLDS.into_iter().zip(documented) {
        let counts = [1e-6, 1.0, 1e6].map(|gain| lost(name, ebn0_db, |_, it| amplify(it, gain)));
        let jumping = lost(name, ebn0_db, |random, symbols| {
            let len = symbols.len() / 2000;
            symbols
                .chunks_mut(len)
                .for_each(|it| amplify(it, 10f32.powf(random.random_range(-30.0..30.0))));
        });
        println!("{name} at {ebn0_db} dB: {counts:?}, and {jumping} with a new gain in each frame");
        assert!(counts.iter().all(|&count| count <= most + ROUNDING), "{name}");
        assert!(jumping <= most_jumping + ROUNDING, "{name}");
    }
}

#[test]
fn impulses_and_offsets_cost_little() {
    for (name, ebn0_db) in THRESHOLDS {
        let impulses = lost(name, ebn0_db + 1.5, |random, symbols| {
            for symbol in symbols {
                if random.random_bool(0.01) {
                    add(symbol, gaussian(random, 100.0));
                }
            }
        });
        let offset = |size: f32, frames_per_turn: f32| {
            lost(name, ebn0_db + 1.5, |_, symbols| {
                let step = std::f32::consts::TAU * 2000.0 / frames_per_turn / symbols.len() as f32;
                for (at, symbol) in symbols.iter_mut().enumerate() {
                    add(symbol, [size * (at as f32 * step).cos(), size * (at as f32 * step).sin()]);
                }
            })
        };
        let steady = [0.15, 0.5, 30.0].map(|size| offset(size, f32::INFINITY));
        let drifting = offset(0.5, 400.0);
        println!("{name}: impulses {impulses}, offsets {steady:?}, drifting {drifting}");
        assert!(steady.iter().chain([&impulses, &drifting]).all(|&count| count == 0), "{name}");
    }
}

#[test]
fn unknown_symbols_are_erasures() {
    let unknown = [[0.5, f32::INFINITY], [f32::NEG_INFINITY; 2], [0.0; 2], [3e38; 2]];
    for (name, ebn0_db) in [("qpsk", 4.5), ("qam64", 10.5)] {
        let count = lost(name, ebn0_db, |_, symbols| {
            symbols
                .iter_mut()
                .step_by(10)
                .zip(unknown.iter().cycle())
                .for_each(|(to, it)| *to = *it);
        });
        assert_eq!(count, 0, "{name}");
    }
}

#[test]
fn a_nan_fails_its_own_frame_and_no_other() {
    let (code, format) = (Code::builder(256, 128).build().unwrap(), format("qpsk"));
    let (messages, mut symbols) = transmit(&mut seeded(2), &code, &format, 5);
    let mut gains = [1.0; 5 * 128];
    (symbols[128][1], gains[4 * 128 - 1]) = (f32::NAN, f32::NAN);
    let mut decoder = SymbolDecoder::new(Decoder::builder(&code), &format).unwrap();
    for (at, (frame, gains)) in symbols.chunks(128).zip(gains.chunks(128)).enumerate() {
        let mut message = [0; 128];
        let result = decoder.decode(frame.as_flattened(), gains, &mut message).unwrap();
        assert!(result.check.passed() == (at % 2 == 0) && message[..] == messages[at], "{at}");
    }
}

#[test]
fn a_clean_signal_decodes_with_every_code_and_decoder() {
    let no_crc = Code::builder(256, 128).build().unwrap();
    for code in codes().into_iter().chain([no_crc]) {
        for &name in Modulation::NAMES {
            let (messages, symbols) = transmit(&mut seeded(4), &code, &format(name), 20);
            let builders = BackEnd::available().map(|on| Decoder::builder(&code).back_end(on));
            let other = Decoder::builder(&code).arithmetic(Arithmetic::MinSum).adaptive(true);
            for builder in builders.chain([other.positive_is_one(true)]) {
                let count = lost_by(builder, &format(name), &messages, symbols.as_flattened(), &[]);
                assert_eq!(count, 0, "{code:?} {name}");
            }
        }
    }
}

#[test]
fn a_first_frame_of_dense_qam_decodes() {
    for (n, k) in [(1024, 880), (256, 160)] {
        let code = Code::builder(n, k).crc(Crc::CRC16).build().unwrap();
        let (messages, symbols) = transmit(&mut seeded(5), &code, &format("qam256"), 300);
        let mut decoder = SymbolDecoder::new(Decoder::builder(&code), &format("qam256")).unwrap();
        let mut decoded = vec![0; k];
        for (frame, message) in symbols.chunks(n / 8).zip(&messages) {
            decoder.reset();
            _ = decoder.decode(frame.as_flattened(), &[], &mut decoded).unwrap();
            assert!(decoded == *message, "{code:?}");
        }
    }
}

#[test]
fn real_symbols_and_tables_of_ones_own_decode() {
    let (code, random) = (reference_code(), &mut seeded(6));
    let tables: [(&[f32], f32); 3] =
        [(&[1.0, -1.0], 0.6), (&[0.0, 1.0], 0.4), (&[1.0, 3.0, -1.0, -3.0], 0.3)];
    for (levels, deviation) in tables {
        let points: Vec<Symbol> = levels.iter().map(|&level| [level, 0.0]).collect();
        let format = SymbolFormat::new(Modulation::from_points(&points).unwrap());
        for deviation in [0.0, 1e-4, deviation] {
            let (messages, mut symbols) = transmit(random, &code, &format, 100);
            add_noise(random, &mut symbols, 2.0 * deviation * deviation);
            let floats: Vec<f32> = symbols.iter().map(|symbol| 7.0 * symbol[0]).collect();
            let real = format.clone().real(true);
            assert_eq!(
                lost_by(Decoder::builder(&code), &real, &messages, &floats, &[]),
                0,
                "{levels:?} {deviation}"
            );
        }
    }
}

#[test]
fn a_frame_of_zeros_decodes_without_whitening() {
    let (code, format) = (reference_code(), format("qpsk").whitening(false));
    let (mut symbols, messages) = (vec![[0.7; 2]; 512 * 20], vec![vec![0; 496]; 20]);
    add_noise(&mut seeded(7), &mut symbols, 0.3);
    assert_eq!(
        lost_by(Decoder::builder(&code), &format, &messages, symbols.as_flattened(), &[]),
        0
    );
}

#[test]
fn the_gains_of_an_equaliser_save_frames_under_fading() {
    for (name, ebn0_db) in [("qpsk", 4.5), ("qam16", 7.0)] {
        let (code, format, random) = (reference_code(), format(name), &mut seeded(8));
        let (messages, mut symbols) = transmit(random, &code, &format, 500);
        let mut gains = Vec::new();
        for symbol in &mut symbols {
            let [i, q] = gaussian(random, 1.0);
            add(symbol, gaussian(random, n0(&code, &format, ebn0_db) / (i * i + q * q)));
            gains.push(1e-3 * i.hypot(q));
        }
        let [with, without] = [&gains[..], &[]].map(|gains| {
            lost_by(Decoder::builder(&code), &format, &messages, symbols.as_flattened(), gains)
        });
        println!(
            "{name} under Rayleigh fading at {ebn0_db} dB: {with} of 500, and {without} without gains"
        );
        assert!(with == 0 && without >= 350);
    }
}

#[test]
fn the_snr_and_the_corrected_bits_are_measured() {
    let (code, random) = (reference_code(), &mut seeded(9));
    let cases = [("bpsk", 0.0), ("qpsk", 0.0), ("qpsk", 4.0), ("qpsk", 30.0), ("qam64", 14.0)];
    for ((name, snr_db), on) in BackEnd::available().flat_map(|on| cases.map(|case| (case, on))) {
        let (_, sent) = transmit(random, &code, &format(name), 100);
        let mut symbols = sent.clone();
        add_noise(random, &mut symbols, 10f32.powf(-snr_db / 10.0));
        let builder = Decoder::builder(&code).back_end(on);
        let mut decoder = SymbolDecoder::new(builder, &format(name)).unwrap();
        let frames = symbols.as_flattened().chunks(decoder.floats_per_frame());
        let frames: Vec<_> =
            frames.map(|it| decoder.decode(it, &[], &mut [0; 496]).unwrap()).collect();
        let mean = frames.iter().map(|frame| frame.snr_db).sum::<f64>() / 100.0;
        let allowed = if frames[0].check.passed() { 0.2 } else { 1.0 };
        assert!((mean - f64::from(snr_db)).abs() < allowed, "{name} at {snr_db} dB: {mean}");
        if (name, snr_db) == ("qpsk", 4.0) {
            let signs = sent.as_flattened().iter().zip(symbols.as_flattened());
            let wrong = signs.filter(|(sent, received)| *sent * *received < 0.0).count();
            let corrected: usize = frames.iter().map(|frame| frame.corrected_bits).sum();
            assert!(corrected.abs_diff(wrong) < wrong / 50, "{corrected} for {wrong}");
        }
    }
}

#[test]
fn no_signal_fails_and_wrong_lengths_are_refused() {
    let code = Code::builder(256, 128).build().unwrap();
    let mut decoder = SymbolDecoder::new(Decoder::builder(&code), &format("qpsk")).unwrap();
    for value in [0.0, 0.3, f32::NAN, f32::INFINITY, 1e-42] {
        let frame = decoder.decode(&[value; 256], &[], &mut [0; 128]).unwrap();
        assert!(!frame.check.passed() && frame.snr_db.is_finite(), "{value}");
    }
    for (floats, gains, bits, cause) in
        [(255, 0, 128, "symbols"), (256, 5, 128, "gains"), (256, 0, 1, "message")]
    {
        let refusal = decoder.decode(&vec![1.0; floats], &vec![1.0; gains], &mut vec![0; bits]);
        assert!(refusal.unwrap_err().to_string().starts_with(cause));
    }
}
