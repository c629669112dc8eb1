//! Plain, slow versions of things, written without the library.

#![allow(dead_code)]

use polarfec::{Code, Encoder};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn random_bits(random: &mut Random, len: usize) -> Vec<u8> {
    (0..len).map(|_| random.random_range(0..2)).collect()
}

/// `count` distinct positions below `n`, in no order.
pub fn random_positions(random: &mut Random, n: usize, count: usize) -> Vec<u32> {
    let mut positions: Vec<u32> = (0..n as u32).collect();
    positions.shuffle(random);
    positions.truncate(count);
    positions
}

/// x = u·F^⊗n
pub fn transform(u: &[u8]) -> Vec<u8> {
    if u.len() == 1 {
        return u.to_vec();
    }
    let (first, second) = (transform(&u[..u.len() / 2]), transform(&u[u.len() / 2..]));
    first.iter().zip(&second).map(|(a, b)| a ^ b).chain(second.iter().copied()).collect()
}

pub fn bit_reversed<T: Copy>(values: &[T]) -> Vec<T> {
    let shift = values.len().leading_zeros() + 1;
    (0..values.len()).map(|index| values[index.reverse_bits() >> shift]).collect()
}

/// The remainder of long division.
pub fn crc_bits(polynomial: u64, message: &[u8]) -> Vec<u8> {
    let width = polynomial.ilog2() as usize;
    let mut bits = [message, &vec![0; width]].concat();
    for start in 0..message.len() {
        if bits[start] == 1 {
            (0..=width).for_each(|at| bits[start + at] ^= (polynomial >> (width - at) & 1) as u8);
        }
    }
    bits.split_off(message.len())
}

pub fn packed(bits: &[u8]) -> Vec<u8> {
    let byte = |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum();
    bits.chunks(8).map(byte).collect()
}

pub fn encode(code: &Code, message: &[u8]) -> Vec<u8> {
    let mut codeword = vec![9; code.n()];
    Encoder::new(code).unwrap().encode(message, &mut codeword).unwrap();
    codeword
}

pub fn bpsk(bits: &[u8], amplitude: f32) -> Vec<f32> {
    bits.iter().map(|&bit| if bit == 0 { amplitude } else { -amplitude }).collect()
}

/// The noise's standard deviation at Eb/N0.
pub fn sigma(code: &Code, ebn0_db: f32) -> f32 {
    (code.n() as f32 / (2.0 * code.k() as f32) / 10f32.powf(ebn0_db / 10.0)).sqrt()
}

/// True LLRs of BPSK over AWGN.
pub fn awgn(random: &mut Random, bits: &[u8], sigma: f32) -> Vec<f32> {
    let llr =
        |sent: f32| (sent + sigma * random.sample::<f32, _>(StandardNormal)) * 2.0 / sigma / sigma;
    bpsk(bits, 1.0).into_iter().map(llr).collect()
}

pub fn thetas(llrs: &[f32]) -> Vec<f64> {
    llrs.iter().map(|&llr| (f64::from(llr) / 2.0).tanh()).collect()
}

/// ln P(word), less a constant.
pub fn log_likelihood(llrs: &[f32], word: &[u8]) -> f64 {
    llrs.iter().zip(word).map(|(&llr, &bit)| -f64::from(llr) * f64::from(bit)).sum()
}

/// A file of outside data. A test that reads one is ignored unless it is asked for by the word `outside`,
/// as scripts/test does when it has the folder.
pub fn outside_data(name: &str) -> Vec<u8> {
    let folder = std::env::var_os("POLARFEC_DATA").expect("POLARFEC_DATA names the outside data");
    std::fs::read(std::path::Path::new(&folder).join(name)).expect(name)
}

pub fn parse_bits(text: &str) -> Vec<u8> {
    text.bytes().map(|digit| digit - b'0').collect()
}
