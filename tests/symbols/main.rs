//! Symbols as a radio delivers them. scripts/test-symbols prints the figures of docs/symbols.md.

#[path = "../common/mod.rs"]
mod common;

mod aligned;
mod format;
mod packet;
mod search;

use common::{Random, random_bits};
use polarfec::{Code, Crc, NrChannel, SymbolEncoder, SymbolFormat};
use rand::Rng;
use rand_distr::StandardNormal;

type Symbol = [f32; 2];

/// Each modulation's Eb/N0 in dB at which `reference_code` just works.
const THRESHOLDS: [(&str, f32); 6] =
    [("bpsk", 1.9), ("qpsk", 1.9), ("8psk", 3.2), ("qam16", 4.0), ("qam64", 6.8), ("qam256", 9.8)];

/// The frames by which a back end's rounding may move a count that docs/symbols.md gives.
const ROUNDING: usize = 2;

fn reference_code() -> Code {
    Code::builder(1024, 496).crc(Crc::CRC16).build().unwrap()
}

/// Codes of every kind.
fn codes() -> Vec<Code> {
    let crc = |n, k| Code::builder(n, k).crc(Crc::CRC16);
    let values = random_bits(&mut common::seeded(0), 512 - 216);
    let codes = [
        crc(128, 48).build(),
        crc(1024, 112).build(),
        crc(1024, 880).build(),
        crc(512, 200).frozen_values(&values).bit_reversed(true).build(),
        crc(256, 128).systematic(true).build(),
        crc(8192, 4096).build(),
        crc(777, 200).build(),
        crc(1100, 800).build(),
        crc(256, 112).convolution(0o133).build(),
        Code::nr(NrChannel::Bch, 32, 864),
        Code::nr(NrChannel::Dci, 40, 216),
        Code::nr(NrChannel::Uci, 15, 207),
        Code::nr(NrChannel::Uci, 200, 400),
        Code::nr(NrChannel::Uci, 600, 1501),
    ];
    codes.into_iter().map(Result::unwrap).collect()
}

fn format(name: &str) -> SymbolFormat {
    SymbolFormat::new(name.parse().unwrap())
}

/// Random messages, and their symbols.
fn transmit(
    random: &mut Random,
    code: &Code,
    format: &SymbolFormat,
    frames: usize,
) -> (Vec<Vec<u8>>, Vec<Symbol>) {
    let mut encoder = SymbolEncoder::new(code, format).unwrap();
    let messages: Vec<_> = (0..frames).map(|_| random_bits(random, code.k())).collect();
    let mut symbols = vec![[0.0; 2]; frames * encoder.symbols_per_frame()];
    for (message, frame) in messages.iter().zip(symbols.chunks_mut(encoder.symbols_per_frame())) {
        encoder.encode(message, frame.as_flattened_mut()).unwrap();
    }
    (messages, symbols)
}

fn n0(code: &Code, format: &SymbolFormat, ebn0_db: f32) -> f32 {
    let bits = code.k() as f32 / format.symbols_per_frame(code) as f32;
    1.0 / bits / 10f32.powf(ebn0_db / 10.0)
}

fn gaussian(random: &mut Random, power: f32) -> Symbol {
    [(); 2].map(|()| (power / 2.0).sqrt() * random.sample::<f32, _>(StandardNormal))
}

fn add(symbol: &mut Symbol, [i, q]: Symbol) {
    *symbol = [symbol[0] + i, symbol[1] + q];
}

fn add_noise(random: &mut Random, symbols: &mut [Symbol], power: f32) {
    symbols.iter_mut().for_each(|symbol| add(symbol, gaussian(random, power)));
}

fn amplify(symbols: &mut [Symbol], gain: f32) {
    symbols.as_flattened_mut().iter_mut().for_each(|value| *value *= gain);
}
