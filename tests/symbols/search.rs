//! Frames somewhere in a stream.

use std::collections::HashSet;

use polarfec::{Arithmetic, BackEnd, Decoder, Design, Modulation, ReceivedFrame, SymbolReceiver};

use crate::common::seeded;
use crate::*;

type Output = Vec<(ReceivedFrame, Vec<u8>)>;

fn receiver(code: &Code, format: &SymbolFormat) -> SymbolReceiver {
    SymbolReceiver::new(Decoder::builder(code), format).unwrap()
}

fn feed(receiver: &mut SymbolReceiver, mut symbols: &[Symbol], output: &mut Output) {
    let mut message = vec![0; receiver.code().k()];
    loop {
        let (taken, found) = receiver.receive(symbols.as_flattened(), &[], &mut message).unwrap();
        symbols = &symbols[taken..];
        let Some(found) = found else { return assert!(symbols.is_empty()) };
        output.push((found, message.clone()));
    }
}

/// A whole stream, in calls of `chunk` symbols.
fn run(receiver: &mut SymbolReceiver, symbols: &[Symbol], chunk: usize) -> Output {
    let (mut output, mut message) = (Vec::new(), vec![0; receiver.code().k()]);
    symbols.chunks(chunk).for_each(|symbols| feed(receiver, symbols, &mut output));
    while let Some(found) = receiver.flush(&mut message).unwrap() {
        output.push((found, message.clone()));
    }
    output
}

/// What passed must be what was sent, in order.
#[track_caller]
fn lost(messages: &[Vec<u8>], output: &Output) -> usize {
    let passed: Vec<_> = output.iter().filter(|it| it.0.frame.check.passed()).collect();
    let mut sent = messages.iter();
    for (frame, bits) in &passed {
        assert!(sent.any(|message| message == bits), "a false frame: {frame:?}");
    }
    messages.len() - passed.len()
}

fn missing(messages: &[Vec<u8>], output: &Output) -> usize {
    let received: HashSet<_> = output.iter().map(|it| &it.1).collect();
    messages.iter().filter(|sent| !received.contains(sent)).count()
}

fn orient(symbols: &mut [Symbol], degrees: f32, swapped: bool) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    for symbol in symbols {
        let [i, q] = [symbol[0] * cos - symbol[1] * sin, symbol[0] * sin + symbol[1] * cos];
        *symbol = if swapped { [q, i] } else { [i, q] };
    }
}

/// Frames after a gap, in some orientation that `name` allows, under noise.
fn stream(
    random: &mut Random,
    code: &Code,
    name: &str,
    frames: usize,
    n0: f32,
) -> (Vec<Vec<u8>>, Vec<Symbol>) {
    let (messages, symbols) = transmit(random, code, &format(name), frames);
    let gap = vec![[0.0; 2]; random.random_range(0..3 * code.n())];
    let mut symbols = [gap, symbols, vec![[0.0; 2]; if frames == 1 { 100 } else { 0 }]].concat();
    let step = if name == "8psk" { 45.0 } else { 90.0 };
    orient(&mut symbols, step * random.random_range(0..8) as f32, random.random());
    add_noise(random, &mut symbols, n0);
    amplify(&mut symbols, 10f32.powf(random.random_range(-6.0..6.0)));
    (messages, symbols)
}

#[test]
fn no_frame_is_lost_before_the_lock() {
    let (code, random) = (reference_code(), &mut seeded(10));
    let documented = [[0, 1, 15], [0, 3, 19], [0, 4, 16], [0, 1, 23], [2, 3, 23], [2, 6, 28]];
    for ((name, ebn0_db), most) in THRESHOLDS.into_iter().zip(documented) {
        let mut receiver = receiver(&code, &format(name));
        let mut trials = |frames, ebn0_db| {
            let counts = (0..100).map(|_| {
                let (messages, symbols) =
                    stream(random, &code, name, frames, n0(&code, &format(name), ebn0_db));
                // At the threshold a CRC lets a wrong frame through now and then.
                missing(&messages, &run(&mut receiver, &symbols, 4096))
            });
            counts.sum::<usize>()
        };
        let counts = [
            trials(12, ebn0_db + 1.5),
            trials(1, ebn0_db + 1.5),
            trials(12, ebn0_db),
            trials(1, ebn0_db),
        ];
        println!(
            "{name}: of 1200 and 100 lone frames, 1.5 dB higher and at the threshold: {counts:?}"
        );
        assert!(counts[0] == 0 && counts[1] <= most[0], "{name}");
        assert!(counts[2] <= most[1] + ROUNDING && counts[3] <= most[2] + ROUNDING, "{name}");
    }
}

#[test]
fn a_lock_costs_no_frames_at_the_threshold_nor_under_impulses_or_an_offset() {
    let (code, random) = (reference_code(), &mut seeded(24));
    for ((name, ebn0_db), most) in THRESHOLDS.into_iter().zip([2, 0, 10, 4, 4, 5]) {
        let mut receiver = receiver(&code, &format(name));
        let counts =
            [(0.0, 0.0, 0.0), (1.5, 0.01, 0.0), (1.5, 0.0, 0.5)].map(|(margin, hits, offset)| {
                let (messages, mut symbols) = transmit(random, &code, &format(name), 2000);
                add_noise(random, &mut symbols, n0(&code, &format(name), ebn0_db + margin));
                for symbol in &mut symbols {
                    let is_hit = random.random_bool(hits);
                    add(symbol, if is_hit { gaussian(random, 100.0) } else { [offset, 0.0] });
                }
                missing(&messages, &run(&mut receiver, &symbols, 4096))
            });
        println!("{name} in a stream: at the threshold, with impulses, with an offset: {counts:?}");
        assert!(counts[0] <= most + ROUNDING && counts[1..] == [0, 0], "{name}");
    }
}

#[test]
#[ignore = "slow: scripts/test-symbols runs it"]
fn frames_are_found_from_every_start_turn_and_swap() {
    let (code, random) = (reference_code(), &mut seeded(25));
    for (name, ebn0_db) in THRESHOLDS {
        let (mut receiver, mut counts) = (receiver(&code, &format(name)), [0; 13]);
        for trial in 0..8 * receiver.symbols_per_frame() {
            let (messages, mut symbols) = transmit(random, &code, &format(name), 13);
            orient(&mut symbols, 90.0 * (trial % 4) as f32, trial & 4 > 0);
            add_noise(random, &mut symbols, n0(&code, &format(name), ebn0_db + 1.5));
            amplify(&mut symbols, 10f32.powf(random.random_range(-6.0..6.0)));
            let output = run(&mut receiver, &symbols[1 + trial / 8..], 4096);
            counts[missing(&messages[1..], &output)] += 1;
        }
        println!("{name}: trials that lost 0, 1, ... of 12 whole frames: {counts:?}");
        assert_eq!(counts[1..], [0; 12], "{name}");
    }
}

#[test]
fn the_start_and_the_orientation_are_reported() {
    let (code, random) = (reference_code(), &mut seeded(11));
    let mut receiver = receiver(&code, &format("8psk"));
    for (turn, swapped) in (0..16).map(|index| (45.0 * (index / 2) as f32, index % 2 == 1)) {
        let (_, mut symbols) = transmit(random, &code, &format("8psk"), 3);
        orient(&mut symbols, turn, swapped);
        let output = run(&mut receiver, &symbols[200..], 1000);
        let seen =
            output.iter().map(|(it, _)| (it.start, it.lock.turn, it.lock.swapped, it.is_first));
        assert!(seen.eq([(142, turn, swapped, true), (484, turn, swapped, false)]), "{output:?}");
    }
}

#[test]
fn a_turn_by_any_angle_is_found_and_a_slow_drift_is_followed() {
    let (code, random) = (reference_code(), &mut seeded(23));
    for (name, ebn0_db) in THRESHOLDS {
        let (mut receiver, mut counts) = (receiver(&code, &format(name)), Vec::new());
        for _ in 0..20 {
            let (messages, mut symbols) = transmit(random, &code, &format(name), 20);
            let (first, swapped) =
                (random.random_range(0.0..360.0), name != "bpsk" && random.random());
            let step = 1.0 / receiver.symbols_per_frame() as f32;
            for (at, symbol) in symbols.chunks_mut(1).enumerate() {
                orient(symbol, first + step * at as f32, swapped);
            }
            // Lower down 8PSK is a ring, to a carrier loop as well.
            let margin = if name == "8psk" { 4.5 } else { 1.5 };
            add_noise(random, &mut symbols, n0(&code, &format(name), ebn0_db + margin));
            let output = run(&mut receiver, &symbols[random.random_range(1..128)..], 4096);
            counts.push(lost(&messages[1..], &output));
            let lock = output.last().unwrap().0.lock;
            let error = (lock.turn - (first + 19.5) + 540.0) % 360.0 - 180.0;
            assert!(error.abs() < 8.0 && lock.swapped == swapped, "{name}: {lock:?} for {first}");
        }
        println!("{name}: of 19 frames at any angle, which drifts by a degree a frame: {counts:?}");
        assert_eq!(counts, [0; 20], "{name}");
    }
}

#[test]
fn a_slip_costs_at_most_the_frame_that_it_hits() {
    let (code, random) = (reference_code(), &mut seeded(12));
    for (name, ebn0_db) in THRESHOLDS {
        let (mut receiver, mut worst) = (receiver(&code, &format(name)), 0);
        for trial in 0..60 {
            let (messages, mut symbols) =
                stream(random, &code, name, 14, n0(&code, &format(name), ebn0_db + 1.5));
            let at = symbols.len()
                - random.random_range(
                    6 * receiver.symbols_per_frame()..9 * receiver.symbols_per_frame(),
                );
            match trial % 5 {
                0 => _ = symbols.remove(at),
                1 => symbols.insert(at, symbols[at]),
                turns => orient(&mut symbols[at..], 90.0 * (turns - 1) as f32, false),
            }
            let output = run(&mut receiver, &symbols, 777);
            worst = worst.max(lost(&messages, &output));
            assert_eq!(output.len(), 14, "{name}: the broken frame comes out as failed");
        }
        println!("{name}: at most {worst} lost at a slip");
        assert!(worst <= 1, "{name}");
    }
}

#[test]
fn bursts_are_found_between_gaps_of_any_length_and_gain() {
    let (code, random) = (reference_code(), &mut seeded(13));
    for name in ["bpsk", "qpsk", "qam16"] {
        let (mut messages, mut symbols) = (Vec::new(), Vec::new());
        for burst in 0..60 {
            let (more, mut burst) = stream(random, &code, name, 1 + burst % 3, 0.02);
            burst.extend(vec![[0.0; 2]; if random.random_bool(0.2) { 9000 } else { 0 }]);
            messages.extend(more);
            symbols.extend(burst);
        }
        let mut receiver = receiver(&code, &format(name));
        let output = run(&mut receiver, &symbols, 5000);
        assert_eq!(lost(&messages, &output), 0, "{name}");
        assert!(output == run(&mut receiver, &symbols, 1), "{name}: the calls' lengths matter");
    }
}

#[test]
fn the_lock_is_lost_when_the_signal_ends() {
    let (code, random, mut output) = (reference_code(), &mut seeded(14), Vec::new());
    let (_, symbols) = stream(random, &code, "qpsk", 3, 0.1);
    let mut receiver = receiver(&code, &format("qpsk"));
    assert!(receiver.lock().is_none());
    feed(&mut receiver, &symbols, &mut output);
    feed(&mut receiver, &[[f32::NAN; 2]; 8 * 512], &mut output);
    assert!(receiver.lock().is_some());
    feed(&mut receiver, &[[f32::NAN; 2]; 512], &mut output);
    assert!(receiver.lock().is_none() && output.len() == 3);
}

#[test]
fn a_lock_is_found_through_impulses_and_an_offset() {
    let (code, random) = (reference_code(), &mut seeded(15));
    for (name, ebn0_db) in THRESHOLDS {
        for offset in [0.15, 0.5] {
            let (messages, mut symbols) = transmit(random, &code, &format(name), 100);
            orient(&mut symbols, 90.0, true);
            add_noise(random, &mut symbols, n0(&code, &format(name), ebn0_db + 1.5));
            symbols.iter_mut().for_each(|symbol| add(symbol, [0.6 * offset, -0.8 * offset]));
            symbols.iter_mut().step_by(100).for_each(|symbol| add(symbol, gaussian(random, 100.0)));
            let output = run(&mut receiver(&code, &format(name)), &symbols[100..], 4096);
            assert!(lost(&messages, &output) <= 1, "{name} {offset}");
            assert_eq!(missing(&messages[1..], &output), 0, "{name} {offset}");
        }
    }
}

#[test]
fn every_code_is_found() {
    let random = &mut seeded(16);
    for code in codes() {
        // 3 dB above the capacity of the Gaussian channel, and more for short codes.
        for (name, bits) in [("qpsk", 2.0), ("qam16", 4.0)] {
            let rate = (code.k() + code.crc().unwrap().width()) as f32 / code.n() as f32;
            let n0 = 0.2 / (2f32.powf(bits * rate) - 1.0);
            let builders = BackEnd::available().map(|on| Decoder::builder(&code).back_end(on));
            for builder in builders.chain([Decoder::builder(&code).arithmetic(Arithmetic::MinSum)])
            {
                let (messages, symbols) = stream(random, &code, name, 12, n0);
                let mut receiver = SymbolReceiver::new(builder, &format(name)).unwrap();
                assert_eq!(
                    lost(&messages, &run(&mut receiver, &symbols, 4096)),
                    0,
                    "{code:?} {name}"
                );
            }
        }
    }
}

#[test]
fn codes_without_a_crc_are_found() {
    let random = &mut seeded(17);
    for (n, k) in [(32, 16), (128, 64), (1024, 512)] {
        let code = Code::builder(n, k).build().unwrap();
        for name in ["8psk", "qam16"] {
            let (messages, symbols) = stream(random, &code, name, 60, 0.01);
            let output = run(&mut receiver(&code, &format(name)), &symbols, 4096);
            assert_eq!(lost(&messages, &output), 0, "{code:?} {name}");
        }
    }
}

#[test]
fn a_code_whose_turned_frames_are_other_messages_is_refused() {
    let plain = |n, k| Code::builder(n, k);
    // This check is the parity of the message, which an odd number of ones keeps.
    let parity = plain(256, 101).crc("0x3".parse::<Crc>().unwrap()).systematic(true);
    for (code, format) in [
        (plain(32, 16), format("qpsk")),
        (plain(1024, 512), format("bpsk").real(true)),
        (plain(1024, 512).systematic(true), format("qpsk").whitening(false)),
        (plain(768, 500), format("qpsk")),
        (plain(777, 200), format("bpsk")),
        (plain(128, 64).convolution(0o133), format("qpsk")),
        (plain(1024, 512), format("qam16").interleaver(false)),
        (parity, format("qpsk")),
    ] {
        let code = code.build().unwrap();
        let refusal = SymbolReceiver::new(Decoder::builder(&code), &format).unwrap_err();
        assert!(refusal.to_string().contains("that of another message"), "{code:?}: {refusal}");
    }
}

/// Lone frames 1.5 dB above the threshold, in noise and between symbols that are no frame.
fn lone_long_frames(n: usize, trials: usize) {
    let code = Code::builder(n, n / 2 - 16).crc(Crc::CRC16).build().unwrap();
    let random = &mut seeded(28);
    for (name, ebn0_db) in [THRESHOLDS[0], THRESHOLDS[1], THRESHOLDS[3]] {
        let mut receiver = receiver(&code, &format(name));
        for trial in 0..trials {
            let (messages, frame) = transmit(random, &code, &format(name), 1);
            let mut around = |len| match trial % 2 {
                0 => vec![[0.0; 2]; len],
                _ => (0..len).map(|_| frame[random.random_range(0..frame.len())]).collect(),
            };
            let mut symbols = [around(1 + trial * 331), frame.clone(), around(100)].concat();
            orient(&mut symbols, 90.0 * (trial / 2) as f32, random.random());
            add_noise(random, &mut symbols, n0(&code, &format(name), ebn0_db + 1.5));
            let output = run(&mut receiver, &symbols, 4096);
            assert_eq!(lost(&messages, &output), 0, "{n} {name} {trial}");
        }
    }
}

#[test]
fn a_lone_long_frame_is_found() {
    lone_long_frames(3328, 40);
    lone_long_frames(16384, 4);
}

#[test]
#[ignore = "slow: scripts/test-symbols runs it"]
fn a_lone_frame_of_the_greatest_length_is_found() {
    lone_long_frames(polarfec::MAX_SEARCH_LENGTH, 8);
}

#[test]
fn a_nan_fails_its_frame_and_keeps_the_lock() {
    let (code, random) = (reference_code(), &mut seeded(29));
    for hit in 0..5 {
        let (messages, mut symbols) = stream(random, &code, "qpsk", 5, 0.1);
        let at = symbols.len() - (5 - hit) * 512 + [0, 511, 0, 200, 511][hit];
        symbols[at][hit % 2] = f32::NAN;
        let output = run(&mut receiver(&code, &format("qpsk")), &symbols, 4096);
        let seen = output.iter().map(|(it, bits)| (it.frame.check.passed(), it.is_first, bits));
        assert!(seen.eq((0..5).map(|at| (at != hit, at == 0, &messages[at]))), "{hit}");
    }
}

#[test]
fn a_pac_code_is_found_near_its_threshold() {
    let code =
        Code::builder(128, 64).design(Design::ReedMuller).convolution(0o133).build().unwrap();
    let (builder, random) = (Decoder::builder(&code).list_size(32), &mut seeded(21));
    let mut receiver = SymbolReceiver::new(builder, &format("qam16")).unwrap();
    for _ in 0..20 {
        let (messages, symbols) =
            stream(random, &code, "qam16", 20, n0(&code, &format("qam16"), 7.0));
        let output = run(&mut receiver, &symbols, 4096);
        assert!(missing(&messages, &output) <= 1);
    }
}

#[test]
fn another_systems_signal_is_found_without_whitening() {
    let (code, random) = (reference_code(), &mut seeded(18));
    let messages: Vec<_> = (0..10).map(|_| common::random_bits(random, 496)).collect();
    let bits: Vec<u8> =
        messages.iter().flat_map(|message| common::encode(&code, message)).collect();
    let floats = common::awgn(random, &bits, 0.6);
    let table = Modulation::from_points(&[[-1.0, 0.0], [1.0, 0.0]]).unwrap();
    let format = SymbolFormat::new(table).whitening(false).interleaver(false).real(true);
    let (mut receiver, mut rest, mut message) =
        (receiver(&code, &format), &floats[300..], [0; 496]);
    for sent in &messages[1..] {
        let (taken, found) = receiver.receive(rest, &[], &mut message).unwrap();
        rest = &rest[taken..];
        assert!(found.unwrap().lock.turn == 180.0 && message[..] == *sent);
    }
}

#[test]
fn without_whitening_an_offset_is_told_from_a_message_of_zeros() {
    let (code, random) = (reference_code(), &mut seeded(26));
    for (levels, offset) in [([1.0, -1.0], 0.5), ([1.0, -1.0], -3.0), ([1.0, 0.0], 0.0)] {
        let table = Modulation::from_points(&levels.map(|level| [level, 0.0])).unwrap();
        let format = SymbolFormat::new(table).whitening(false).interleaver(false);
        let (mut messages, mut symbols) = transmit(random, &code, &format, 20);
        if offset != 0.0 {
            messages[10..14].fill(vec![0; 496]);
            symbols[10 * 1024..14 * 1024].fill([1.0, 0.0]);
        }
        symbols.iter_mut().for_each(|symbol| add(symbol, [offset, 0.0]));
        add_noise(random, &mut symbols, 0.2 * (levels[0] - levels[1]).powi(2));
        let output = run(&mut receiver(&code, &format), &symbols[300..], 4096);
        assert_eq!(lost(&messages, &output), 1, "{levels:?} {offset}");
    }
}

#[test]
fn a_beacon_that_repeats_its_frame_is_found() {
    let (code, random) = (reference_code(), &mut seeded(27));
    // With neither, most shifts of the frame are nearly codewords too, and the lock takes longer.
    for (whitening, interleaver, frames, least) in
        [(true, false, 30, 29), (false, true, 30, 29), (false, false, 4000, 1000)]
    {
        for name in ["bpsk", "qpsk", "qam16"].repeat(4) {
            let format = format(name).whitening(whitening).interleaver(interleaver);
            let (message, frame) = transmit(random, &code, &format, 1);
            let mut symbols = frame.repeat(frames);
            add_noise(random, &mut symbols, 0.08);
            let output = run(&mut receiver(&code, &format), &symbols[100..], 4096);
            assert!(output.len() >= least, "{format:?}: {}", output.len());
            assert!(output.iter().all(|it| it.1 == message[0]), "{format:?}");
        }
    }
}

#[test]
fn a_plain_beacon_passes_no_shifted_frame_and_a_plain_lone_frame_is_found() {
    let (code, random) = (reference_code(), &mut seeded(31));
    let format = format("qpsk").whitening(false).interleaver(false);
    let mut receiver = receiver(&code, &format);
    for _ in 0..20 {
        let (message, frame) = transmit(random, &code, &format, 1);
        let mut beacon = frame.repeat(150);
        add_noise(random, &mut beacon, 0.08);
        assert!(run(&mut receiver, &beacon[100..], 4096).iter().all(|it| it.1 == message[0]));
        let mut lone = [vec![[0.0; 2]; 333], frame].concat();
        add_noise(random, &mut lone, n0(&code, &format, 7.5));
        assert_eq!(lost(&message, &run(&mut receiver, &lone, 4096)), 0);
    }
}

#[test]
fn every_orientation_is_found_without_whitening_or_the_interleaver() {
    let (code, random) = (reference_code(), &mut seeded(22));
    for name in ["qpsk", "8psk", "qam16"] {
        for (whitening, interleaver) in [(true, false), (false, true), (false, false)] {
            let format = format(name).whitening(whitening).interleaver(interleaver);
            let mut receiver = receiver(&code, &format);
            for index in 0..8 {
                let (messages, mut symbols) = transmit(random, &code, &format, 5);
                orient(&mut symbols, 90.0 * (index / 2) as f32, index % 2 == 1);
                add_noise(random, &mut symbols, 0.03);
                let output = run(&mut receiver, &symbols[100 + 9 * index..], 4096);
                assert_eq!(lost(&messages, &output), 1, "{format:?} {index}");
            }
        }
    }
}

fn assert_nothing_in(name: &str, len: usize, mut symbol: impl FnMut(usize) -> Symbol) {
    let weak = Code::builder(128, 64).crc((name != "qam16").then_some(Crc::CRC6)).build().unwrap();
    let symbols: Vec<Symbol> = (0..len).map(&mut symbol).collect();
    for code in [reference_code(), weak] {
        let output = run(&mut receiver(&code, &format(name)), &symbols, 4096);
        assert!(output.is_empty(), "{code:?} {name} {:?}", &symbols[..4]);
    }
}

#[test]
fn silence_constants_tones_and_noise_give_no_frame() {
    let random = &mut seeded(19);
    for name in ["bpsk", "qpsk", "qam16"] {
        for constant in [[0.0; 2], [1.0, 1.0], [-3e38, 1e-40], [f32::NAN; 2]] {
            assert_nothing_in(name, 5000, |_| constant);
        }
        for cycles in [0.5, 0.25, 0.125, 1.0 / 512.0, 0.0137] {
            let angle = |at: usize| std::f64::consts::TAU * cycles * at as f64 + 0.8;
            assert_nothing_in(name, 5000, |at| [angle(at).cos() as f32, angle(at).sin() as f32]);
        }
        assert_nothing_in(name, 100_000, |_| gaussian(random, 1.0));
        assert_nothing_in(name, 10_000, |_| [(); 2].map(|()| f32::from_bits(random.random())));
    }
    let mut unwhitened = receiver(&reference_code(), &format("qpsk").whitening(false));
    assert!(run(&mut unwhitened, &[[0.7; 2]; 5000], 4096).is_empty());
    let plain = format("qam256").whitening(false).interleaver(false);
    let mut plain = receiver(&reference_code(), &plain);
    for _ in 0..50 {
        let mut constant = [[0.7; 2]; 600];
        add_noise(random, &mut constant, 0.04);
        assert!(run(&mut plain, &constant, 4096).is_empty());
    }
}

#[test]
#[ignore = "slow: scripts/test-symbols runs it"]
fn a_hundred_million_symbols_of_noise_give_no_frame() {
    for name in ["qpsk", "qam16"] {
        let (mut receiver, random) = (receiver(&reference_code(), &format(name)), &mut seeded(20));
        let mut output = Vec::new();
        for _ in 0..1000 {
            let symbols: Vec<Symbol> = (0..100_000).map(|_| gaussian(random, 1.0)).collect();
            feed(&mut receiver, &symbols, &mut output);
        }
        assert!(output.is_empty(), "{name}");
    }
}

#[test]
fn what_cannot_be_searched_is_refused() {
    let refusal = |n, k| {
        let code = Code::builder(n, k).build().unwrap();
        SymbolReceiver::new(Decoder::builder(&code), &format("qpsk")).unwrap_err().to_string()
    };
    assert!(refusal(64, 61).contains("4 or more below n"));
    assert!(refusal(1 << 17, 1000).contains("the limit is 65536"));
    let odd = receiver(&reference_code(), &format("qpsk")).receive(&[0.0; 3], &[], &mut [0; 496]);
    assert!(odd.unwrap_err().to_string().contains("symbols has 3"));
}
