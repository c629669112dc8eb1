//! The noise to assume.
//!
//! Errors only happen near the code's threshold, and a cleaner signal decodes anyway. So the noise
//! is taken to be that at which the bits have the same mean of θ² as under BPSK, 1.5 dB above the
//! point where its capacity is the code's rate. Soft values of any scale follow the same rule.

use std::f64::consts::TAU;

use super::demap::{Demapper, Level};
use super::orientation::Orientation;
use super::window::Window;
use super::{Modulation, Symbols};
use crate::design::threshold_snr;
use crate::simd::Buffer;
use crate::{BackEnd, Code, Result, memory};

const SAMPLES: usize = 2048;

/// The mean of θ² that is assumed, and the N0 that gives it.
pub(super) fn assumed(code: &Code, modulation: &Modulation, on: BackEnd) -> Result<(f64, f64)> {
    let rate =
        (code.framing().data_len().max(1) * code.framing().segments) as f64 / code.n() as f64;
    let bpsk_noise = 1.0 / (threshold_snr(rate.min(0.975)) * libm::exp10(0.15));
    let target = Trial::new(&"bpsk".parse()?, on)?.mean_square(bpsk_noise);
    let mut trial = Trial::new(modulation, on)?;
    let (mut low, mut high) = (1e-7 * bpsk_noise, 2.0 * bpsk_noise);
    for _ in 0..12 {
        let middle = (low * high).sqrt();
        *(if trial.mean_square(middle) > target { &mut low } else { &mut high }) = middle;
    }
    Ok((target, high))
}

/// Every point in turn, under a fixed sample of noise.
struct Trial {
    demapper: Demapper,
    noise: Vec<[f32; 2]>,
    floats: Vec<[f32; 2]>,
    window: Window,
    planes: Buffer,
}

impl Trial {
    fn new(modulation: &Modulation, on: BackEnd) -> Result<Self> {
        // A sunflower's spiral is a far more even sample than random numbers are.
        let spiral = (0..SAMPLES).map(|at| {
            let radius = (-libm::log((at as f64 + 0.5) / SAMPLES as f64)).sqrt();
            let angle = TAU * 0.618_033_988_75 * at as f64;
            [libm::cos(angle), libm::sin(angle)].map(|x| (radius * x) as f32)
        });
        Ok(Self {
            demapper: Demapper::new(on, modulation, 1.0)?,
            noise: memory::collected(spiral)?,
            floats: memory::filled(SAMPLES, [0.0; 2])?,
            window: Window::new(on, SAMPLES, 2, true, f32::MAX)?,
            planes: Buffer::new::<f32>(SAMPLES * modulation.bits_per_symbol())?,
        })
    }

    fn mean_square(&mut self, noise: f64) -> f64 {
        let (points, deviation) = (self.demapper.table.points(), noise.sqrt() as f32);
        for (at, (symbol, noise)) in self.floats.iter_mut().zip(&self.noise).enumerate() {
            let point = points[at % points.len()];
            *symbol = [0, 1].map(|axis| point[axis] + deviation * noise[axis]);
        }
        self.window.load(Symbols::new(self.floats.as_flattened(), &[]));
        self.demapper.noise = noise;
        let level = Level { offset: [0.0; 2], gain: 1.0, orientation: Orientation::UPRIGHT };
        self.demapper.demap(&self.window, &level, self.planes.view_mut(), SAMPLES);
        let thetas: &[f32] = self.planes.view();
        thetas.iter().map(|&theta| f64::from(theta * theta)).sum::<f64>() / thetas.len() as f64
    }
}
