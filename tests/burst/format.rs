//! The format on the air. A transmitter written from docs/bursts.md gives the encoder's samples.

use std::f64::consts::PI;

use polarfec::{BurstEncoder, Code, Complex32, Crc, Encoder, SymbolEncoder, SymbolFormat};

use crate::air::{bytes, energy, random, turn};

const MODULATIONS: [(&str, usize); 5] =
    [("bpsk", 1), ("qpsk", 2), ("8psk", 3), ("qam16", 4), ("qam64", 6)];
const RATES: [(usize, usize); 6] = [(1, 8), (1, 4), (1, 2), (2, 3), (3, 4), (7, 8)];
const HEADER_POSITIONS: [usize; 23] =
    [15, 23, 27, 29, 30, 31, 39, 43, 45, 46, 47, 51, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63];

fn split_mix(seed: usize, index: usize) -> u64 {
    let z = (seed as u64).wrapping_add((index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

fn qpsk(i: u8, q: u8) -> Complex32 {
    Complex32::new(1.0 - 2.0 * f32::from(i), 1.0 - 2.0 * f32::from(q)) * 0.5f32.sqrt()
}

fn header_codeword(header: usize) -> [u8; 64] {
    let mut v = [0; 64];
    HEADER_POSITIONS
        .iter()
        .enumerate()
        .for_each(|(bit, &at)| v[at] = (header >> (22 - bit) & 1) as u8);
    let u = |i: usize| {
        [0, 2, 3, 5, 6].iter().filter(|&&back| back <= i).fold(0, |sum, back| sum ^ v[i - back])
    };
    std::array::from_fn(|j| (0..64).filter(|i| i & j == j).fold(0, |sum, i| sum ^ u(i)))
}

fn preamble(header: usize, len: usize) -> Vec<Complex32> {
    let rising =
        (0..len).map(|k| turn((k as f64 - (len as f64 - 1.0) / 2.0).powi(2) / (2 * len) as f64));
    let codeword = header_codeword(header);
    let bit = |i: usize| codeword[i % 64] ^ (split_mix(2, i + 1) >> 63) as u8;
    let middle = (0..len).map(|k| qpsk(bit(2 * k), bit(2 * k + 1)));
    rising.clone().chain(middle).chain(rising.map(|symbol| symbol.conj())).collect()
}

fn symbols(mode: usize, payload: &[u8]) -> Vec<Complex32> {
    let ((name, m), (above, below)) = (MODULATIONS[mode / 6], RATES[mode % 6]);
    let (header, load) = (mode << 16 | payload.len(), (m * above) as f64 / below as f64);
    let (most, mut all) = (4096 * above / below - 5, payload.to_vec());
    if all.len() > most {
        all.extend(crc32fast::hash(payload).to_be_bytes());
    }
    let blocks = all.len().div_ceil(most);
    let size = all.len().div_ceil(blocks);
    all.resize(blocks * size, 0);
    let count = ((8 * size + 32) * below).div_ceil(m * above);
    let code = Code::builder(m * count, 8 * size).crc(Crc::CRC32).build().unwrap();
    let mut mapper = SymbolEncoder::new(&code, &SymbolFormat::new(name.parse().unwrap())).unwrap();

    let (scale, run) =
        (if load < 0.5 { 8 } else { 1 }, if load >= 1.0 && count > 1024 { 32 } else { 16 });
    let mut copies = [0, 1024, 3072].map(|symbols| symbols * scale / run);
    if (0.5..1.0).contains(&load) {
        (1..3).for_each(|copy| copies[copy] = copies[copy].min(copy * count.div_ceil(run) / 3));
    }
    let quarter = |i: usize| turn((split_mix(header, i + 1) >> 62) as f64 / 4.0);
    let spelt = |i: usize| header_codeword(header)[2 * i + (0xe1f8_6d03 >> i & 1usize)];
    let pilot = |r: usize| match r {
        ..17 => (0..r).map(|step| qpsk(spelt(2 * step), spelt(2 * step + 1))).product(),
        _ => quarter(2 * r + 1),
    };
    let (mut symbols, mut data) = (Vec::new(), vec![Complex32::ZERO; count]);
    for (block, bytes) in all.chunks(size).enumerate() {
        let bits: Vec<u8> = (0..8 * size).map(|at| bytes[at / 8] >> (7 - at % 8) & 1).collect();
        mapper.encode(&bits, bytemuck::cast_slice_mut(&mut data)).unwrap();
        for (r, data) in data.chunks(run).enumerate() {
            if let Some(copy) = copies.iter().position(|&before| block == 0 && before == r) {
                symbols.extend(preamble(copy << 21 | header, 32 * scale));
            }
            symbols.extend(
                data.iter().enumerate().map(|(k, symbol)| symbol * quarter(2 * (r * run + k))),
            );
            symbols.push(pilot(r));
        }
    }
    symbols
}

/// The textbook's root raised cosine, a hair beside the times at which it is 0/0.
fn pulse(time: f64) -> f64 {
    let (t, b) = (time + 1e-7, 0.35);
    ((PI * t * (1.0 - b)).sin() + 4.0 * b * t * (PI * t * (1.0 + b)).cos())
        / (PI * t * (1.0 - (4.0 * b * t).powi(2)))
}

#[test]
fn the_documented_transmitter_gives_the_same_samples() {
    let lengths = (0..30).map(|mode| (mode, 1 + 11 * mode)).chain([
        (8, 1000),
        (2, 300),
        (6, 508),
        (29, 7200),
    ]);
    for (mode, len) in lengths {
        let (payload, (above, below)) = (bytes(&mut random(1), len), RATES[mode % 6]);
        let mut encoder =
            BurstEncoder::new(MODULATIONS[mode / 6].0, above as f64 / below as f64, 2.0).unwrap();
        let (burst, symbols) = (encoder.encode(&payload).unwrap(), symbols(mode, &payload));
        assert_eq!(burst.len(), 2 * (symbols.len() + 11), "mode {mode}");
        let mut expected = vec![Complex32::ZERO; burst.len()];
        let taps: Vec<f32> =
            (0..=22).map(|at| 0.5 * pulse(f64::from(at) / 2.0 - 5.5) as f32).collect();
        for (k, symbol) in symbols.iter().enumerate() {
            expected[2 * k..].iter_mut().zip(&taps).for_each(|(sum, tap)| *sum += symbol * tap);
        }
        let is_near = |(got, expected): (&Complex32, Complex32)| {
            (got - expected / expected.norm().max(1.0)).norm() < 3e-3
        };
        assert!(burst.iter().zip(expected).all(is_near), "mode {mode} with {len} bytes");
    }
}

#[test]
fn the_default_code_has_not_changed() {
    let code = Code::builder(576, 256).crc(Crc::CRC32).build().unwrap();
    let mut codeword = [0; 72];
    Encoder::new(&code)
        .unwrap()
        .encode_packed(b"A burst of thirty-two bytes. End", &mut codeword)
        .unwrap();
    assert_eq!(crc32fast::hash(&codeword), 207902590);
}

#[test]
fn bursts_are_short_and_stay_in_their_range_and_band() {
    let encoder = BurstEncoder::new("qpsk", 0.5, 4.0).unwrap();
    assert_eq!([32, 1000].map(|len| encoder.samples(len).unwrap() / 4), [413, 8582]);
    for ((name, _), rate) in MODULATIONS.into_iter().zip([2.0, 3.3, 4.0, 6.1, 4.0]) {
        let mut encoder = BurstEncoder::new(name, 0.75, rate).unwrap();
        let long = encoder.encode(&bytes(&mut random(2), 20000)).unwrap();
        assert!(long.iter().all(|sample| sample.norm() <= 1.0));
        assert!((energy(&long) / long.len() as f64 - 0.25).abs() < 0.005);

        let burst = encoder.encode(&[0; 16]).unwrap();
        let len = burst.len() as f64;
        let bin =
            |bin: i32| (0..).zip(&burst).map(|(at, x)| x * turn(f64::from(bin * at) / len)).sum();
        let edge = (0.7 / rate * len) as i32;
        let inside: Vec<Complex32> = (-edge..=edge).map(bin).collect();
        assert!(energy(&inside) / len > 0.9995 * energy(&burst), "{name}");
    }
}
