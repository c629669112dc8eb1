//! Synchronisation blocks on the air, by TS 38.211, without the scanner's code.

use std::f64::consts::TAU;

use polarfec::{CellBlock, CellScanner, Code, Complex32, Encoder, NrBroadcast, NrChannel};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Random = Xoshiro256PlusPlus;
pub const PREFIX: f64 = 9.0 / 128.0;

pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

fn turn(turns: f64) -> Complex32 {
    Complex32::cis((turns.rem_euclid(1.0) * TAU) as f32)
}

fn gaussian(random: &mut Random) -> Complex32 {
    Complex32::new(random.sample(StandardNormal), random.sample(StandardNormal)) * 0.5f32.sqrt()
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Block {
    pub cell: u32,
    /// Without the frame number.
    pub mib: u32,
    pub frame: u32,
    pub half_frame: u32,
    pub index: u32,
    pub l_max: u32,
}

impl Block {
    pub const ANY: Self =
        Self { cell: 321, mib: 0x6b14, frame: 725, half_frame: 0, index: 2, l_max: 4 };

    pub fn random(random: &mut Random) -> Self {
        let l_max = 4 << random.random_range(0..2);
        let [cell, mib, frame, half_frame, index] =
            [1008, 1 << 17, 1024, 2, l_max].map(|end| random.random_range(0..end));
        Self { cell, mib, frame, half_frame, index, l_max }
    }

    /// The one that the cell sends this many times 20 ms later.
    pub fn later(self, periods: u32) -> Self {
        Self { frame: (self.frame + 2 * periods) % 1024, ..self }
    }

    fn whole_mib(self) -> u32 {
        self.frame >> 4 << 17 | self.mib
    }

    pub fn is(self, found: &CellBlock) -> bool {
        (found.cell, found.mib, found.frame, found.half_frame, found.block)
            == (self.cell, self.whole_mib(), self.frame, self.half_frame, self.index)
    }

    /// Four symbols of 240 carriers.
    pub fn grid(self) -> [[Complex32; 240]; 4] {
        let mut codeword = [0; 864];
        let sent = NrBroadcast {
            mib: self.whole_mib(),
            frame_low_bits: self.frame % 16,
            half_frame: self.half_frame == 1,
            k_ssb_high_bit: false,
            block_high_bits: self.index / 8,
        };
        let mut encoder = Encoder::new(&Code::nr(NrChannel::Bch, 32, 864).unwrap()).unwrap();
        encoder.encode(&sent.to_payload(self.cell, self.l_max).unwrap(), &mut codeword).unwrap();
        self.grid_with(codeword)
    }

    pub fn grid_with(self, codeword: [u8; 864]) -> [[Complex32; 240]; 4] {
        let (cell, index) = (self.cell as usize, self.index as usize % 8);
        let count = 1 + index + if self.l_max == 4 { 4 * self.half_frame as usize } else { 0 };
        let pilots = gold(2048 * count * (cell / 4 + 1) + 64 * count + cell % 4, 288);
        let flips = gold(cell, 864 * (index + 1)).split_off(864 * index);
        let data: Vec<_> = codeword.iter().zip(flips).map(|(bit, flip)| bit ^ flip).collect();
        let (mut pilots, mut data) = (pilots.chunks(2), data.chunks(2));
        let sign = |bit: u8| 1.0 - 2.0 * f32::from(bit);

        let mut grid = [[Complex32::ZERO; 240]; 4];
        for (symbol, at) in (1..4).flat_map(|symbol| (0..240).map(move |at| (symbol, at))) {
            if symbol != 2 || !(48..192).contains(&at) {
                let bits = if at % 4 == cell % 4 { pilots.next() } else { data.next() }.unwrap();
                grid[symbol][at] = Complex32::new(sign(bits[0]), sign(bits[1])) * 0.5f32.sqrt();
            }
        }
        let (group, sector, one) = (cell / 3, cell % 3, [1, 0, 0, 0, 0, 0, 0]);
        let primary = recurrence(&[0, 1, 1, 0, 1, 1, 1], &[0, 4], 254);
        let (first, second) = (recurrence(&one, &[0, 4], 254), recurrence(&one, &[0, 1], 254));
        for at in 0..127 {
            grid[0][56 + at].re = sign(primary[at + 43 * sector]);
            grid[2][56 + at].re =
                sign(first[at + 15 * (group / 112) + 5 * sector] ^ second[at + group % 112]);
        }
        grid
    }
}

fn recurrence(first: &[u8], taps: &[usize], len: usize) -> Vec<u8> {
    let mut bits = first.to_vec();
    for at in 0..len - first.len() {
        bits.push(taps.iter().fold(0, |sum, tap| sum ^ bits[at + tap]));
    }
    bits
}

fn gold(start: usize, len: usize) -> Vec<u8> {
    let bits = |value: usize| (0..31).map(|at| (value >> at & 1) as u8).collect::<Vec<_>>();
    let [a, b] = [(1, &[0, 3][..]), (start, &[0, 1, 2, 3])]
        .map(|(first, taps)| recurrence(&bits(first), taps, 1600 + len));
    a.iter().zip(b).skip(1600).map(|(a, b)| a ^ b).collect()
}

/// How a block arrives.
#[derive(Clone)]
pub struct Arrival {
    pub time: f64,
    pub offset: f64,
    /// For each subcarrier, in dB.
    pub snr: f64,
    /// Each has a delay in prefixes, and a gain.
    pub paths: Vec<(f64, Complex32)>,
    /// The block's own frequency, which sets the phase of each symbol. Otherwise that is random.
    pub frequency: Option<f64>,
}

pub fn at(time: f64, offset: f64, snr: f64) -> Arrival {
    Arrival { time, offset, snr, paths: vec![(0.0, Complex32::ONE)], frequency: None }
}

/// Samples with noise of power 1 on each subcarrier, to which blocks are added.
pub struct Air {
    pub random: Random,
    pub rate: f64,
    pub spacing: f64,
    pub samples: Vec<Complex32>,
}

impl Air {
    pub fn new(seed: u64, rate: f64, spacing: f64, seconds: f64) -> Self {
        let (mut random, level) = (seeded(seed), (rate / spacing).sqrt() as f32);
        let samples =
            (0..(rate * seconds) as usize).map(|_| gaussian(&mut random) * level).collect();
        Self { random, rate, spacing, samples }
    }

    pub fn add(&mut self, block: Block, arrival: &Arrival) {
        self.add_grid(&block.grid(), arrival);
    }

    pub fn add_grid(&mut self, grid: &[[Complex32; 240]; 4], arrival: &Arrival) {
        let (length, level) = (self.rate / self.spacing, 10f32.powf(arrival.snr as f32 / 20.0));
        let seconds = (1.0 + PREFIX) / self.spacing;
        let step = arrival.frequency.map_or(self.random.random(), |hertz| -hertz * seconds);
        let phase: f64 = self.random.random();
        for (&(delay, gain), symbol) in
            arrival.paths.iter().flat_map(|path| (0..4).map(move |at| (path, at)))
        {
            let start =
                (arrival.time + symbol as f64 * seconds) * self.rate + delay * PREFIX * length;
            let first = start.ceil();
            // Each carrier's value and its turn for each sample. A radio's filter takes out the rest.
            let (mut values, mut turns) = ([[0.0; 240]; 2], [[0.0; 240]; 2]);
            for (at, value) in grid[symbol].iter().enumerate() {
                let carrier = at as f64 - 120.0;
                let frequency = (arrival.offset + carrier * self.spacing) / self.rate;
                let turned = carrier * ((first - start) / length - PREFIX)
                    + arrival.offset / self.rate * first;
                let value = value * gain * level * turn(turned + phase + symbol as f64 * step);
                if frequency.abs() < 0.5 {
                    (values[0][at], values[1][at]) = (value.re, value.im);
                    (turns[0][at], turns[1][at]) = (turn(frequency).re, turn(frequency).im);
                }
            }
            for at in first as i64..(start + (1.0 + PREFIX) * length).ceil() as i64 {
                let [real, imaginary] = &mut values;
                let mut sums = [[0.0f32; 8]; 2];
                for eight in (0..240).step_by(8) {
                    for (lane, k) in (eight..eight + 8).enumerate() {
                        (sums[0][lane], sums[1][lane]) =
                            (sums[0][lane] + real[k], sums[1][lane] + imaginary[k]);
                    }
                }
                for k in 0..240 {
                    let (a, b, c, d) = (real[k], imaginary[k], turns[0][k], turns[1][k]);
                    (real[k], imaginary[k]) = (a * c - b * d, a * d + b * c);
                }
                if let Some(sample) = self.samples.get_mut(at as usize) {
                    *sample += Complex32::new(sums[0].iter().sum(), sums[1].iter().sum());
                }
            }
        }
    }

    /// One at which the whole block is in the band.
    pub fn any_offset(&mut self) -> f64 {
        self.random.random_range(-1.0..1.0) * (self.rate / 2.0 - 120.0 * self.spacing)
    }

    /// Rayleigh paths of equal mean power, anywhere in the prefix. With none, there is no fading.
    pub fn fading(&mut self, paths: usize) -> Vec<(f64, Complex32)> {
        let path = |at| {
            let delay = if at == 0 { 0.0 } else { self.random.random() };
            (delay, gaussian(&mut self.random) / (paths as f32).sqrt())
        };
        if paths == 0 { vec![(0.0, Complex32::ONE)] } else { (0..paths).map(path).collect() }
    }

    pub fn scan(&self) -> Vec<CellBlock> {
        scan(&mut CellScanner::new(self.rate, None).unwrap(), &self.samples)
    }
}

pub fn scan(scanner: &mut CellScanner, samples: &[Complex32]) -> Vec<CellBlock> {
    [scanner.receive(samples), scanner.flush()].concat()
}

/// Many cells at random frequencies, one after the other.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    pub rate: f64,
    pub spacing: f64,
    pub snr: f64,
    /// As for [`Air::fading`]. They are drawn anew for each block.
    pub paths: usize,
    /// Of each cell, 20 ms apart.
    pub blocks: u32,
    /// How fast the radio's clock runs.
    pub ppm: f64,
}

impl Trial {
    pub fn new(rate: f64, spacing: f64, snr: f64) -> Self {
        Self { rate, spacing, snr, paths: 0, blocks: 1, ppm: 0.0 }
    }

    /// The share of `count` cells that is found. Nothing else may be.
    pub fn share_found(self, seed: u64, count: usize) -> f64 {
        let gap = 6.0 / self.spacing;
        let in_period = (0.02 / gap) as usize;
        let found = (0..count).step_by(in_period).map(|first| {
            let cells = in_period.min(count - first);
            let seconds = f64::from(self.blocks - 1) * 0.02 + cells as f64 * gap;
            let mut air = Air::new(seed << 32 | first as u64, self.rate, self.spacing, seconds);
            let sent: Vec<_> = (0..cells).map(|_| Block::random(&mut air.random)).collect();
            for (number, block) in sent.iter().enumerate() {
                let time = (number as f64 + air.random.random::<f64>() / 5.0) * gap;
                let offset = air.any_offset();
                for period in 0..self.blocks {
                    let time = time + f64::from(period) * 0.02 * (1.0 + self.ppm * 1e-6);
                    let arrival =
                        Arrival { paths: air.fading(self.paths), ..at(time, offset, self.snr) };
                    air.add(block.later(period), &arrival);
                }
            }
            let found = air.scan();
            let is_of =
                |block: &Block, found| (0..self.blocks).any(|period| block.later(period).is(found));
            for found in &found {
                assert!(
                    sent.iter().any(|block| is_of(block, found)),
                    "{self:?} found what was not sent: {found:?}"
                );
            }
            sent.iter().filter(|block| found.iter().any(|found| is_of(block, found))).count()
        });
        found.sum::<usize>() as f64 / count as f64
    }
}
