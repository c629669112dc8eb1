//! What is timed. docs/performance.md explains each.

use std::ffi::CStr;

use polarfec::ffi::*;

pub struct Workload {
    pub name: String,
    pub jobs: Vec<Job>,
}

/// The frames of one code in a pass.
pub struct Job {
    pub code: polarfec_code_options,
    /// The 5G channel, for which only `n` and `k` of the code count.
    pub nr: Option<u32>,
    pub decoder: polarfec_decoder_options,
    pub call: Call,
    pub noise: Noise,
    /// Applied to each soft value.
    pub distort: Option<fn(f32) -> f32>,
    pub frames: usize,
    /// How many of them hold noise alone.
    pub empty: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Call {
    Encode,
    Decode,
    Batch,
    BatchI8,
    Erasures,
    Decompress,
}

impl Call {
    pub fn gives_message(self) -> bool {
        !matches!(self, Self::Encode | Self::Decompress)
    }
}

#[derive(Clone, Copy)]
pub enum Noise {
    /// BPSK over AWGN, in dB.
    EbN0(f64),
    Flips(f64),
    Erasures(f64),
}

impl Job {
    /// SC on true LLRs, a frame a call, and as many frames as make 65536 bits.
    pub fn new(n: usize, k: usize, crc: &'static CStr, ebn0_db: f64) -> Self {
        // SAFETY: zero is the default of every option.
        let (code, decoder) = unsafe { std::mem::zeroed() };
        let (call, noise, frames) = (Call::Decode, Noise::EbN0(ebn0_db), (65536 / n).max(1));
        let mut job =
            Self { code, nr: None, decoder, call, noise, distort: None, frames, empty: 0 };
        (job.code.size, job.decoder.size) = (size_of_val(&job.code), size_of_val(&job.decoder));
        (job.code.n, job.code.k, job.code.crc) = (n, k, crc.as_ptr());
        (job.decoder.list_size, job.decoder.input) = (1, POLARFEC_INPUT_LLR);
        job
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// A long list gets fewer frames, which keeps its passes short.
    pub fn list(mut self, size: usize) -> Self {
        (self.decoder.list_size, self.frames) = (size, self.frames.div_ceil(size.div_ceil(32)));
        self
    }

    fn adaptive(self, size: usize) -> Self {
        self.with(|job| (job.decoder.list_size, job.decoder.adaptive) = (size, true))
    }

    fn design(mut self, design: u32, channel: u32, point: f64) -> Self {
        (self.code.design, self.code.design_channel, self.code.design_point) =
            (design, channel, point);
        self
    }

    fn gaussian(self, ebn0_db: f64) -> Self {
        self.design(POLARFEC_DESIGN_GAUSSIAN, POLARFEC_CHANNEL_AWGN, ebn0_db)
    }

    fn call(self, call: Call) -> Self {
        Self { call, ..self }
    }

    fn min_sum(self) -> Self {
        self.with(|job| job.decoder.arithmetic = POLARFEC_ARITHMETIC_MIN_SUM)
    }

    fn in_bytes(self) -> Self {
        self.call(Call::BatchI8).min_sum()
    }

    fn any_scale(self) -> Self {
        self.with(|job| job.decoder.input = POLARFEC_INPUT_SOFT)
    }

    pub fn named(self, name: impl Into<String>) -> Workload {
        Workload { name: name.into(), jobs: vec![self] }
    }
}

pub fn plain(ebn0_db: f64) -> Job {
    Job::new(1024, 512, c"", ebn0_db)
}

pub fn checked(ebn0_db: f64) -> Job {
    Job::new(1024, 501, c"crc11", ebn0_db)
}

fn nr(channel: u32, a: usize, e: usize, ebn0_db: f64) -> Job {
    Job { nr: Some(channel), ..Job::new(e, a, c"", ebn0_db) }
}

/// The ladder to 32 on a batch of floats, on the default input.
fn ladder(job: Job) -> Job {
    job.adaptive(32).any_scale().call(Call::Batch)
}

pub fn main() -> Vec<Workload> {
    let long = || Job::new(32768, 27568, c"", 4.0).gaussian(4.0).min_sum();
    let reed_muller = |convolution| {
        let job = Job::new(128, 64, c"", 2.5).design(POLARFEC_DESIGN_REED_MULLER, 0, 0.0);
        job.with(|job| job.code.convolution = convolution)
    };
    let short = |ebn0_db| Job::new(128, 64, c"", ebn0_db);
    let usual = |ebn0_db| Job::new(1024, 496, c"crc16", ebn0_db);
    let sure = |job: Job| job.with(|job| job.decoder.confidence = true);
    let dci = || nr(POLARFEC_NR_DCI, 40, 216, 4.0);
    vec![
        checked(2.0).list(8).named("list8"),
        checked(2.0).list(8).with(|job| job.decoder.confidence = true).named("list8-confidence"),
        checked(2.0).list(8).in_bytes().named("list8-i8"),
        checked(2.0).list(32).named("list32"),
        checked(1.25).list(256).named("list256"),
        Job::new(2048, 1024, c"crc32", 1.5).gaussian(2.0).list(32).named("list32-long"),
        Job::new(2048, 1723, c"crc32", 4.0).gaussian(4.0).adaptive(32).named("adaptive"),
        Job { empty: 64, ..plain(2.0) }.adaptive(1024).any_scale().named("ladder-noise"),
        reed_muller(0).list(32).named("reed-muller32"),
        reed_muller(0o133).list(32).named("pac32"),
        reed_muller(0o133).adaptive(1024).named("pac-ladder"),
        plain(2.5).named("sc"),
        plain(2.5).min_sum().named("sc-min-sum"),
        plain(2.5).any_scale().named("sc-any-scale"),
        plain(2.5).call(Call::Batch).named("sc-batch"),
        plain(2.5).in_bytes().named("sc-batch-i8"),
        short(4.0).in_bytes().named("sc-batch-i8-short"),
        plain(2.5).call(Call::Batch).min_sum().any_scale().named("sc-batch-min-sum"),
        short(4.0).call(Call::Batch).min_sum().any_scale().named("sc-batch-min-sum-short"),
        sure(usual(2.5).any_scale()).named("sc-confidence"),
        sure(ladder(usual(2.5))).named("ladder-confidence"),
        ladder(usual(2.0)).named("ladder-2"),
        ladder(usual(2.5)).named("ladder-2.5"),
        ladder(usual(3.0)).named("ladder-3"),
        ladder(Job::new(128, 48, c"crc16", 3.0)).named("ladder-short-3"),
        ladder(Job::new(128, 48, c"crc16", 4.5)).named("ladder-short-4.5"),
        Job { frames: 1, ..long() }.call(Call::BatchI8).named("sc-long"),
        long().named("sc-long-floats"),
        plain(2.5).call(Call::Encode).named("encode"),
        plain(2.5)
            .call(Call::Encode)
            .with(|job| job.code.systematic = true)
            .named("encode-systematic"),
        nr(POLARFEC_NR_BCH, 32, 864, 4.5).list(8).named("nr-bch"),
        dci().list(8).named("nr-dci"),
        dci().call(Call::Batch).named("nr-dci-batch"),
        dci().in_bytes().named("nr-dci-batch-i8"),
        blind_search("nr-blind", |job| job.adaptive(8)),
        blind_search("nr-blind-fixed", |job| job.list(8)),
        blind_search("nr-blind-i8", |job| job.adaptive(8).in_bytes()),
        blind_search("nr-blind-fixed-i8", |job| job.list(8).in_bytes()),
    ]
}

/// Two sizes of DCI at 22 places of five aggregation levels, a batch for each code.
fn blind_search(name: &str, decoder: fn(Job) -> Job) -> Workload {
    let mut jobs = Vec::new();
    for (level, frames) in [(1, 6), (2, 6), (4, 4), (8, 4), (16, 2)] {
        for a in [40, 60] {
            let empty = frames - usize::from([(2, 40), (4, 60)].contains(&(level, a)));
            let job = nr(POLARFEC_NR_DCI, a, 108 * level, 3.5).call(Call::Batch).any_scale();
            jobs.push(Job { frames, empty, ..decoder(job) });
        }
    }
    Workload { name: name.into(), jobs }
}

/// How time and memory depend on the length, the list and the input.
pub fn studies() -> Vec<Workload> {
    let mut all = Vec::new();
    for size in [1, 8, 32] {
        for bits in (10..=20).step_by(2) {
            let job = Job::new(1 << bits, 1 << (bits - 1), c"crc16", 2.0).list(size);
            all.push(job.named(format!("scaling/L{size}/N{}", 1 << bits)));
        }
        for (name, ebn0_db, distort) in HARD_INPUTS {
            let job = || Job { distort: Some(distort), ..checked(ebn0_db).list(size).any_scale() };
            all.push(job().named(format!("inputs/theta/L{size}/{name}")));
            all.push(job().min_sum().named(format!("inputs/min-sum/L{size}/{name}")));
        }
    }
    for size in [1, 2, 4, 8, 16, 32, 64, 256, 1024] {
        all.push(checked(1.5).list(size).named(format!("list-sizes/theta/L{size}")));
        all.push(checked(1.5).list(size).min_sum().named(format!("list-sizes/min-sum/L{size}")));
    }
    for (n, k, ebn0_db) in [(200, 60, 3.5), (512, 400, 4.0), (700, 200, 2.5), (3000, 2000, 3.0)] {
        let job = || Job::new(n, k, c"crc24c", ebn0_db).with(|job| job.frames = 64);
        all.push(ladder(job()).named(format!("other-codes/ladder/N{n}")));
        all.push(job().in_bytes().named(format!("other-codes/bytes/N{n}")));
        let sure = job().any_scale().with(|job| job.decoder.confidence = true);
        all.push(sure.named(format!("other-codes/confidence/N{n}")));
    }
    for (n, p) in [(128, 0.2), (1024, 0.35), (32768, 0.43)] {
        let job = || Job { noise: Noise::Erasures(p), ..Job::new(n, n / 2, c"", 0.0) };
        let job = || job().design(POLARFEC_DESIGN_BHATTACHARYYA, POLARFEC_CHANNEL_BEC, p);
        // Symbols are θ as they stand, and min-sum takes any scale: neither has anything to convert.
        let theta = job().with(|job| job.decoder.input = POLARFEC_INPUT_THETA);
        all.push(job().call(Call::Erasures).named(format!("erasures/N{n}/bits")));
        all.push(theta.named(format!("erasures/N{n}/theta")));
        all.push(job().min_sum().named(format!("erasures/N{n}/min-sum")));
    }
    for (size, crc, efficiency) in [(1, c"", 1.23), (16, c"crc32", 1.18)] {
        let (n, p) = (1 << 20, 0.02f64);
        let entropy = -p * p.log2() - (1.0 - p) * (1.0 - p).log2();
        let job = Job::new(n, n - (efficiency * entropy * n as f64) as usize, crc, 0.0).list(size);
        let job = job.design(POLARFEC_DESIGN_TAL_VARDY, POLARFEC_CHANNEL_BSC, p);
        let job = Job { noise: Noise::Flips(p), ..job.call(Call::Decompress) };
        all.push(job.named(format!("source/L{size}")));
    }
    all
}

/// A name, Eb/N0, and what becomes of each LLR.
type HardInput = (&'static str, f64, fn(f32) -> f32);

const HARD_INPUTS: [HardInput; 8] = [
    ("usual", 2.0, |llr| llr),
    ("strong", 12.0, |llr| llr),
    ("no-noise", 40.0, f32::signum),
    ("noise", -60.0, |llr| llr),
    ("hard-bits", 2.0, f32::signum),
    ("infinities", 2.0, |llr| f32::INFINITY.copysign(llr)),
    ("zeros", 2.0, |_| 0.0),
    ("denormals", 2.0, |llr| llr * 1e-41),
];
