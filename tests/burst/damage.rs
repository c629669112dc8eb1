//! What cheap radios and a shared band add to a burst.

use polarfec::{BurstEncoder, BurstReceiver, Complex32};
use rand::Rng;

use crate::air::{CRYSTALS, Random, add_noise, bytes, gaussian, payloads, random, receive, turn};

/// Ten packets at an Es/N0 of 4 dB all arrive. The bursts have an RMS of 0.5.
fn survives(damage: impl Fn(&mut Random, &mut [Complex32])) {
    let mut encoder = BurstEncoder::new("qpsk", 0.5, 4.0).unwrap();
    for seed in 0..10 {
        let mut random = random(seed);
        let payload = bytes(&mut random, 200);
        let mut samples = CRYSTALS.carry(&mut random, &encoder.encode(&payload).unwrap()).samples;
        add_noise(&mut random, &mut samples, 0.4);
        damage(&mut random, &mut samples);
        let packets = receive(&mut BurstReceiver::new(4.0).unwrap(), &samples);
        assert!(payloads(&packets) == [payload], "lost with seed {seed}");
    }
}

#[test]
fn any_gain() {
    for gain in [1e-12, 1e10] {
        survives(|_, samples| samples.iter_mut().for_each(|sample| *sample *= gain));
    }
}

#[test]
fn swapped_i_and_q() {
    survives(|_, samples| samples.iter_mut().for_each(|x| *x = Complex32::new(x.im, x.re)));
}

#[test]
fn dc_and_tones_20_db_above_the_burst() {
    survives(|random, samples| {
        for frequency in [0.0, random.random_range(-0.3..-0.01), random.random_range(0.01..0.3)] {
            samples
                .iter_mut()
                .zip(0..)
                .for_each(|(x, at)| *x += turn(frequency * f64::from(at)) * 5.0);
        }
    });
}

#[test]
fn impulses_and_nans_on_one_sample_in_a_hundred() {
    survives(|random, samples| {
        for sample in samples {
            match random.random_range(0..300) {
                0 => *sample += gaussian(random) * 100.0,
                1 => sample.re = f32::NAN,
                2 => sample.im = f32::NEG_INFINITY,
                _ => {}
            }
        }
    });
}

#[test]
fn a_louder_signal_over_a_part_of_the_burst() {
    for power in [25.0, 2500.0] {
        survives(|random, samples| add_noise(random, &mut samples[3000..3700], power));
    }
}

#[test]
fn a_lost_start() {
    survives(|_, samples| samples[..2100].iter_mut().for_each(|sample| *sample *= 0.0));
}

#[test]
fn samples_of_three_bits() {
    let round = |value: f32| (2.0 * value).floor().clamp(-4.0, 3.0) + 0.5;
    survives(|_, samples| {
        samples.iter_mut().for_each(|x| *x = Complex32::new(round(x.re), round(x.im)))
    });
}
