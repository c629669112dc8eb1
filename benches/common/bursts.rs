//! The workloads of docs/bursts.md. A frame is 1000 samples, so a microsecond is a nanosecond a sample.

use criterion::Criterion;
use polarfec::{BurstEncoder, BurstReceiver, Complex32};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::common::{Tally, timed, weighed};
use crate::timing::measure;

const FRAME: usize = 1000;
const SAMPLES: usize = 1000 * FRAME;

pub fn measure_all(criterion: &mut Criterion) {
    let streams = [
        ("32", 32..33, 10.0),
        ("1000", 1000..1001, 10.0),
        ("1000-weak", 1000..1001, 1.5),
        ("any", 1..1500, 10.0),
        ("noise", 32..33, -200.0),
    ];
    for (name, lengths, esn0_db) in streams {
        measure(criterion, &format!("bursts/receive-{name}"), || {
            let (mut receiver, kilobytes) = weighed(|| BurstReceiver::new(4.0).unwrap());
            let (mut random, mut encoder) =
                (Random::seed_from_u64(1), BurstEncoder::new("qpsk", 0.5, 4.0).unwrap());
            let (mut samples, mut sent) = (Vec::new(), 0);
            while samples.len() < SAMPLES {
                let len = random.random_range(lengths.clone());
                samples.extend(encoder.encode(&payload(&mut random, len)).unwrap());
                sent += usize::from(esn0_db > 0.0);
            }
            let amplitude = (2.0 * 10f32.powf(esn0_db / 10.0)).sqrt();
            for sample in &mut samples {
                let noise =
                    Complex32::new(random.sample(StandardNormal), random.sample(StandardNormal));
                *sample = *sample * amplitude + noise;
            }
            let pass = move || {
                let mut got = 0;
                let time = timed(|| {
                    got =
                        receiver.receive(&samples).unwrap().len() + receiver.flush().unwrap().len()
                });
                Tally {
                    time,
                    frames: samples.len() / FRAME,
                    messages: sent,
                    errors: sent.abs_diff(got),
                }
            };
            (pass, kilobytes)
        });
    }
    measure(criterion, "bursts/encode-1000", || {
        let (mut encoder, kilobytes) = weighed(|| BurstEncoder::new("qpsk", 0.5, 4.0).unwrap());
        let payload = payload(&mut Random::seed_from_u64(1), 1000);
        let mut burst = encoder.encode(&payload).unwrap();
        let pass = move || {
            let time =
                timed(|| (0..30).for_each(|_| encoder.encode_into(&payload, &mut burst).unwrap()));
            Tally { time, frames: 30 * burst.len() / FRAME, ..Tally::default() }
        };
        (pass, kilobytes)
    });
}

fn payload(random: &mut Random, len: usize) -> Vec<u8> {
    (0..len).map(|_| random.random()).collect()
}
