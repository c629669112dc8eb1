//! The cleaner, on noise with known dirt.

#![cfg(feature = "radio")]

use polarfec::{Cleaner, Complex32};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Of power 2, and never so loud as to pass for an impulse.
fn noise(count: usize) -> Vec<Complex32> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut part = || random.sample::<f32, _>(StandardNormal).clamp(-2.5, 2.5);
    (0..count).map(|_| Complex32::new(part(), part())).collect()
}

fn with_tones(samples: &[Complex32], tones: &[(f64, f32)]) -> Vec<Complex32> {
    let tone = |at: usize, &(frequency, size): &(f64, f32)| {
        Complex32::cis(((frequency * at as f64).fract() * std::f64::consts::TAU) as f32) * size
    };
    let dirt = |at| tones.iter().map(|each| tone(at, each)).sum::<Complex32>();
    samples.iter().enumerate().map(|(at, sample)| sample + dirt(at)).collect()
}

fn clean(cleaner: &mut Cleaner, samples: &[Complex32], piece: usize) -> Vec<Complex32> {
    let mut cleaned = Vec::new();
    for (number, samples) in samples.chunks(piece).enumerate() {
        cleaner.clean(samples, &mut cleaned);
        assert!(number * piece + samples.len() - cleaned.len() < Cleaner::MAX_HELD);
    }
    cleaner.flush(&mut cleaned);
    cleaned
}

#[test]
fn clean_samples_pass_unchanged_to_the_last() {
    for count in [0, 1, 600, 4095, 4096, 4097, 4351, 4352, 50_001] {
        let samples = noise(count);
        assert_eq!(clean(&mut Cleaner::new(true), &samples, 1000), samples, "{count}");
    }
}

#[test]
fn tones_go_from_the_first_sample_to_the_last() {
    let noise = noise(30_000);
    for tones in
        [&[(0.0, 1.0)][..], &[(0.123456, 1000.0)], &[(0.0, 30.0), (-0.01, 1.0), (0.4999, 3.0)]]
    {
        let dirty = with_tones(&noise, tones);
        let cleaned = clean(&mut Cleaner::new(true), &dirty, 5000);
        for (cleaned, noise) in cleaned.chunks(1000).zip(noise.chunks(1000)) {
            let left: f32 = cleaned.iter().zip(noise).map(|(a, b)| (a - b).norm_sqr()).sum();
            assert!(left < 50.0, "{tones:?} leave {left}");
        }
    }
    let dirty = with_tones(&noise, &[(0.0, 5.0)]);
    assert_eq!(clean(&mut Cleaner::new(false), &dirty, 5000), dirty);
}

#[test]
fn impulses_and_nans_go_but_a_loud_burst_stays() {
    let mut samples = noise(20_000);
    samples[9000..9200].iter_mut().for_each(|sample| *sample *= 100.0);
    let mut expected = samples.clone();
    let dirt = [f32::NAN, f32::INFINITY, -3e38, 50.0].into_iter().cycle();
    for (at, dirt) in [0, 700, 4095, 4096, 19_999].into_iter().chain(5000..5064).zip(dirt) {
        (samples[at], expected[at]) = (Complex32::new(dirt, dirt), Complex32::ZERO);
    }
    let cleaned = clean(&mut Cleaner::new(true), &samples, 3000);
    assert_eq!((0..20_000).filter(|&at| cleaned[at] != expected[at]).collect::<Vec<_>>(), [0; 0]);
}

#[test]
fn neither_the_cuts_nor_an_earlier_stream_change_anything() {
    let mut dirty = with_tones(&noise(20_000), &[(0.0, 20.0), (0.3, 2.0)]);
    dirty.iter_mut().step_by(777).for_each(|sample| *sample *= 9.0);
    let mut cleaner = Cleaner::new(true);
    let whole = clean(&mut cleaner, &dirty, dirty.len());
    for piece in [1, 7, 256, 4096, 4352, 9999] {
        assert_eq!(clean(&mut cleaner, &dirty, piece), whole, "{piece}");
    }
}
