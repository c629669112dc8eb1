//! What lies between two radios. It shares no code with the modem.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use polarfec::{BurstEncoder, BurstPacket, BurstReceiver, Complex32};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Random = Xoshiro256PlusPlus;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn bytes(random: &mut Random, len: usize) -> Vec<u8> {
    (0..len).map(|_| random.random()).collect()
}

/// Of power 1.
pub fn gaussian(random: &mut Random) -> Complex32 {
    Complex32::new(random.sample(StandardNormal), random.sample(StandardNormal)) * 0.5f32.sqrt()
}

pub fn turn(turns: f64) -> Complex32 {
    Complex32::cis((turns.fract() * TAU) as f32)
}

pub fn energy(samples: &[Complex32]) -> f64 {
    samples.iter().map(|sample| f64::from(sample.norm_sqr())).sum()
}

pub fn add_noise(random: &mut Random, samples: &mut [Complex32], power: f64) {
    let amplitude = power.sqrt() as f32;
    samples.iter_mut().for_each(|sample| *sample += gaussian(random) * amplitude);
}

/// The band-limited signal through the samples, at any time.
pub fn at_time(samples: &[Complex32], time: f64) -> Complex32 {
    const STEPS: usize = 512;
    static TAPS: LazyLock<Vec<[f32; 12]>> = LazyLock::new(|| {
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let tap = |x: f64| (sinc(x) * sinc(x / 6.0)) as f32;
        let row =
            |step| std::array::from_fn(|at| tap(step as f64 / STEPS as f64 + 5.0 - at as f64));
        (0..=STEPS).map(row).collect()
    });
    let whole = (time + 1e6) as i64 - 1_000_000;
    let taps = &TAPS[((time - whole as f64) * STEPS as f64 + 0.5) as usize];
    let term =
        |(tap, at): (&f32, i64)| samples.get(at as usize).map_or(Complex32::ZERO, |x| x * tap);
    taps.iter().zip(whole - 5..).map(term).sum()
}

/// Frequencies are in symbol rates, and times in symbols. Each burst draws its own errors within
/// these limits.
#[derive(Debug, Clone, Copy)]
pub struct Air {
    pub samples_per_symbol: f64,
    pub offset: f64,
    pub ppm: f64,
    pub drift: f64,
    /// The degrees by which the phase walks in a symbol.
    pub walk: f64,
    /// The level of each in dB. They come 0.3 to 3 symbols late.
    pub echoes: &'static [f64],
    /// Of Rayleigh fading.
    pub doppler: f64,
}

pub const IDEAL: Air = Air {
    samples_per_symbol: 4.0,
    offset: 0.0,
    ppm: 0.0,
    drift: 0.0,
    walk: 0.0,
    echoes: &[],
    doppler: 0.0,
};
pub const CRYSTALS: Air = Air { offset: 1.0, ppm: 50.0, drift: 1e-7, walk: 0.5, ..IDEAL };
pub const ECHOES: Air = Air { echoes: &[-3.0, -8.0], ..CRYSTALS };
pub const FADING: Air = Air { doppler: 1e-3, ..CRYSTALS };

/// A burst as it arrives, before any noise.
pub struct Arrival {
    pub samples: Vec<Complex32>,
    /// The energy of the burst, on average if it fades.
    pub energy: f64,
    pub start: f64,
    pub offset: f64,
}

impl Air {
    /// With 100 to 400 symbols of silence before the burst, and 100 after it.
    pub fn carry(&self, random: &mut Random, burst: &[Complex32]) -> Arrival {
        let rate = self.samples_per_symbol;
        let mut within = |limit: f64| limit * random.random_range(-1.0..=1.0);
        let (start, clock) = ((250.0 + within(150.0)) * rate, 1.0 + within(self.ppm * 1e-6));
        let (offset, drift, mut phase) = (within(self.offset), within(self.drift), within(0.5));
        let echo = |db: &f64| {
            (turn(within(0.5)) * 10f32.powf(*db as f32 / 20.0), (1.65 + within(1.35)) * rate)
        };
        let paths: Vec<_> = self.echoes.iter().map(echo).chain([(Complex32::ONE, 0.0)]).collect();
        let arrive = |at: usize| {
            let time = (at as f64 - start) * clock;
            paths.iter().map(|(gain, delay)| gain * at_time(burst, time - delay)).sum()
        };
        let len = (start + burst.len() as f64 / clock + 100.0 * rate) as usize;
        let mut samples: Vec<Complex32> = (0..len).map(arrive).collect();
        let energy = energy(&samples);

        if self.doppler > 0.0 {
            let ray = |_| {
                (
                    gaussian(random) / 32f32.sqrt(),
                    self.doppler * turn(random.random()).re as f64 / rate,
                )
            };
            let rays: Vec<_> = (0..32).map(ray).collect();
            let gain =
                |at: usize| rays.iter().map(|(gain, shift)| gain * turn(shift * at as f64)).sum();
            for (index, piece) in samples.chunks_mut(32).enumerate() {
                let [from, to]: [Complex32; 2] = [gain(32 * index), gain(32 * index + 32)];
                piece
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(x, at)| *x *= from + (to - from) * (at as f32 / 32.0));
            }
        }
        let step = self.walk / 360.0 / rate.sqrt();
        for (at, sample) in samples.iter_mut().enumerate() {
            let time = at as f64 / rate;
            phase += step * random.sample::<f64, _>(StandardNormal);
            *sample *= turn(phase + time * (offset + drift * time / 2.0));
        }
        Arrival { samples, energy, start, offset }
    }

    /// The same in noise, and at any gain. Eb counts the whole burst's energy.
    pub fn send(
        &self,
        random: &mut Random,
        burst: &[Complex32],
        len: usize,
        ebn0_db: f64,
    ) -> Vec<Complex32> {
        let Arrival { mut samples, energy, .. } = self.carry(random, burst);
        add_noise(random, &mut samples, energy / (8 * len) as f64 / 10f64.powf(ebn0_db / 10.0));
        let gain = 10f32.powf(random.random_range(-3.0..1.0));
        samples.iter().map(|sample| sample * gain).collect()
    }

    /// How many of these packets are lost, each at a receiver that has seen nothing. None may be wrong.
    pub fn losses(&self, mode: (&str, f64), len: usize, ebn0_db: f64, packets: u64) -> usize {
        let mut encoder = BurstEncoder::new(mode.0, mode.1, self.samples_per_symbol).unwrap();
        let is_lost = |&seed: &u64| {
            let mut random = random(seed);
            let payload = bytes(&mut random, len);
            let samples = self.send(&mut random, &encoder.encode(&payload).unwrap(), len, ebn0_db);
            let got = payloads(&receive(
                &mut BurstReceiver::new(self.samples_per_symbol).unwrap(),
                &samples,
            ));
            assert!(got.is_empty() || got == [payload], "a wrong packet, with seed {seed}");
            got.is_empty()
        };
        (0..packets).filter(is_lost).count()
    }
}

/// A whole stream.
pub fn receive(receiver: &mut BurstReceiver, samples: &[Complex32]) -> Vec<BurstPacket> {
    [receiver.receive(samples).unwrap(), receiver.flush().unwrap()].concat()
}

pub fn payloads(packets: &[BurstPacket]) -> Vec<Vec<u8>> {
    packets.iter().map(|packet| packet.payload.clone()).collect()
}
