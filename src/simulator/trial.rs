//! One thread's share of a run: make frames, send them, decode them and count the errors.

use std::ops::Range;
use std::time::Instant;

use super::link::Link;
use super::noise::Random;
use super::{Experiment, ReceiverOptions, Tally};
use crate::memory::filled;
use crate::{Report, Result};

/// SC is several times as fast without confidence. So a second decoder predicts its errors: from
/// all frames up to this many bits, and then from one frame in [`SAMPLE_EVERY`].
const FULLY_PREDICTED_BITS: u64 = 1 << 24;
const SAMPLE_EVERY: u64 = 64;

pub(super) struct Trial<'a> {
    experiment: &'a Experiment,
    random: Random,
    link: Link<'a>,
    /// The link of the second decoder.
    sampler: Option<Link<'a>>,
    /// The bits of a frame, before and after the link.
    bits: usize,
    sent: Vec<u8>,
    decoded: Vec<u8>,
    reports: Vec<Report>,
}

impl<'a> Trial<'a> {
    pub fn new(experiment: &'a Experiment) -> Result<Self> {
        let Experiment { code, stream, channel, receiver, .. } = experiment;
        let frames = experiment.block_frames() as usize;
        let bits = experiment.coding.bits(code.n(), code.k());
        let key = [stream.seed, stream.shard.index, stream.shard.count, channel.point.to_bits()];
        let is_wanted = experiment.predicts && experiment.is_predictable();
        let predicts = is_wanted && receiver.list_size > Some(1);
        let with = |confidence| ReceiverOptions { confidence, ..*receiver };
        let sampler = (is_wanted && !predicts).then(|| Link::new(experiment, with(true), 1));
        Ok(Self {
            experiment,
            random: Random::new(&key),
            link: Link::new(experiment, with(predicts), frames)?,
            sampler: sampler.transpose()?,
            bits,
            sent: filled(frames * bits, 0)?,
            decoded: filled(frames * bits, 0)?,
            reports: vec![Report::default(); frames],
        })
    }

    /// Runs at most one block of frames.
    pub fn run(&mut self, frames: Range<u64>) -> Result<Tally> {
        let (count, bits) = ((frames.end - frames.start) as usize, self.bits);
        let mut tally = Tally { frames: count as u64, ..Tally::default() };
        self.sample(frames.clone(), &mut tally)?;
        for (slot, (frame, sent)) in frames.zip(self.sent.chunks_mut(bits)).enumerate() {
            self.link.send(slot, self.random.fork(frame), sent)?;
        }
        let start = Instant::now();
        let reports = &mut self.reports[..count];
        self.link.receive(&mut self.decoded[..count * bits], reports, &mut tally)?;
        tally.decoder_seconds = start.elapsed().as_secs_f64();

        let frames = self.sent.chunks(bits).zip(self.decoded.chunks(bits));
        for ((sent, decoded), report) in frames.zip(&*reports) {
            let passed = report.passed();
            if !self.experiment.receiver.sets_limits() {
                predict(report, &mut tally);
            }
            if sent != decoded || !passed {
                let wrong = sent.iter().zip(decoded).filter(|(a, b)| a != b).count() as u64;
                tally.frame_errors += 1;
                tally.undetected_errors += u64::from(passed);
                tally.bit_errors += wrong;
                tally.bit_errors_squared += wrong * wrong;
            }
        }
        Ok(tally)
    }

    fn sample(&mut self, frames: Range<u64>, tally: &mut Tally) -> Result<()> {
        let Some(sampler) = &mut self.sampler else { return Ok(()) };
        let first = FULLY_PREDICTED_BITS / self.experiment.code.n() as u64;
        for frame in frames.filter(|&frame| frame < first || frame % SAMPLE_EVERY == 0) {
            sampler.send(0, self.random.fork(frame), &mut self.sent[..self.bits])?;
            sampler.receive(
                &mut self.decoded[..self.bits],
                &mut self.reports[..1],
                &mut Tally::default(),
            )?;
            predict(&self.reports[0], tally);
        }
        Ok(())
    }
}

fn predict(report: &Report, tally: &mut Tally) {
    if let Some(confidence) = report.confidence {
        tally.predicted_frames += 1;
        tally.predicted_errors += 1.0 - confidence;
    }
}
