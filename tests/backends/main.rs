//! Every back end that this CPU has, against the reference decoder and against brute force.

mod batch;
mod byte_lists;
#[path = "../common/mod.rs"]
mod common;
mod confidence;
mod decoding;
mod encoding;
mod extremes;
mod lead;
mod pac;

use std::io::Write;

use common::*;
use polarfec::{BackEnd, Code, Decoder, DecoderBuilder, Input, reference};

#[test]
fn says_which_back_ends_ran() {
    let ran: Vec<_> = BackEnd::available().map(BackEnd::name).collect();
    let missing: Vec<_> = BackEnd::NAMES.iter().filter(|name| !ran.contains(name)).collect();
    writeln!(std::io::stderr(), "back ends tested: {ran:?}; not on this CPU: {missing:?}").unwrap();
    assert!(ran.contains(&option_env!("POLARFEC_BUILD_ONLY").unwrap_or("portable")));
    for name in missing {
        assert!(name.parse::<BackEnd>().unwrap_err().to_string().contains(name));
    }
}

/// A decoder for true LLRs on each back end.
fn decoders(
    code: &Code,
    set: impl Fn(DecoderBuilder) -> DecoderBuilder,
) -> Vec<(BackEnd, Decoder)> {
    let build = |back_end| set(Decoder::builder(code).input(Input::Llr)).back_end(back_end).build();
    BackEnd::available().map(|back_end| (back_end, build(back_end).unwrap())).collect()
}

/// A plain code in natural order, with its frozen values at hand.
struct Plain {
    code: Code,
    frozen: Vec<Option<u8>>,
}

impl Plain {
    fn new(random: &mut Random, n: usize, positions: &[u32]) -> Self {
        let values = random_bits(random, positions.len());
        let mut frozen = vec![None; n];
        positions.iter().zip(&values).for_each(|(&at, &value)| frozen[at as usize] = Some(value));
        let builder = Code::builder(n, n - positions.len()).frozen(positions);
        Self { code: builder.frozen_values(&values).build().unwrap(), frozen }
    }

    fn designed(random: &mut Random, n: usize, k: usize) -> Self {
        Self::new(random, n, &Code::builder(n, k).build().unwrap().frozen().collect::<Vec<_>>())
    }

    fn codeword(&self, message: &[u8]) -> Vec<u8> {
        let mut message = message.iter().copied();
        let u = self.frozen.iter().map(|value| value.or_else(|| message.next()).unwrap());
        transform(&u.collect::<Vec<_>>())
    }

    fn noisy_frame(&self, random: &mut Random, sigma: f32) -> (Vec<u8>, Vec<f32>) {
        let codeword = self.codeword(&random_bits(random, self.code.k()));
        let llrs = awgn(random, &codeword, sigma);
        (codeword, llrs)
    }

    fn reference(&self, llrs: &[f32], list_size: usize) -> Vec<reference::Path> {
        reference::decode(&thetas(llrs), &|u| self.frozen[u.len()], list_size)
    }

    /// Every codeword and its probability, likeliest first.
    fn posteriors(&self, llrs: &[f32]) -> Vec<(Vec<u8>, f64)> {
        let k = self.code.k();
        let message =
            |number: usize| (0..k).map(|bit| (number >> bit & 1) as u8).collect::<Vec<_>>();
        let words = (0..1 << k).map(|number| self.codeword(&message(number)));
        let mut all: Vec<_> =
            words.map(|word| (word.clone(), log_likelihood(llrs, &word).exp())).collect();
        let total: f64 = all.iter().map(|(_, likelihood)| likelihood).sum();
        all.iter_mut().for_each(|(_, likelihood)| *likelihood /= total);
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all
    }
}

/// The codewords and probabilities that a frame leaves.
fn list_of(decoder: &mut Decoder, llrs: &[f32]) -> Vec<(Vec<u8>, f64)> {
    let (n, k) = (decoder.code().n(), decoder.code().k());
    let _ = decoder.decode(llrs, &mut vec![0; k]).unwrap();
    let mut list = Vec::new();
    for rank in 0..decoder.path_count() {
        let (path, mut codeword) = (decoder.path(rank).unwrap(), vec![9; n]);
        path.codeword(&mut codeword).unwrap();
        list.push((codeword, path.probability()));
    }
    list
}
