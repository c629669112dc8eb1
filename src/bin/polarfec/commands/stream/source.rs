//! `polarfec compress` and `decompress`. Each frame between them is a syndrome, and then the bits
//! that are disclosed.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use polarfec::simulator::Coding;
use polarfec::{Code, Encoder, Input};

use super::{Decode, Encode, Outputs, Status};
use crate::read::{Format, Source, TextOptions, batch_frames, buffer, is_dash};

#[derive(clap::Args)]
pub struct Compress {
    /// Follow each syndrome with this many further bits, for a receiver that has failed
    #[arg(long, value_name = "BITS", default_value_t = 0)]
    disclose: usize,
    /// Write only what is new since a run with this --disclose
    #[arg(long, value_name = "BITS", requires = "disclose")]
    since: Option<usize>,
    #[command(flatten)]
    encode: Encode,
}

#[derive(clap::Args)]
pub struct Decompress {
    /// The output of `compress`
    #[arg(long, value_name = "FILE")]
    syndrome: PathBuf,
    /// Its format [default: found from the file, but never packed]
    #[arg(long, value_name = "FORMAT", hide_possible_values = true)]
    syndrome_format: Option<Format>,
    /// Each syndrome is followed by this many bits that `compress` has disclosed
    #[arg(long, value_name = "BITS", default_value_t = 0)]
    disclose: usize,
    /// The input is a copy of the bits, with any error rate; by default it is soft values
    #[arg(long, conflicts_with_all = ["input", "positive_is_one"])]
    copy: bool,
    /// The input is a copy of the bits, each wrong with this probability
    #[arg(long, value_name = "P", conflicts_with_all = ["input", "positive_is_one"])]
    crossover: Option<f64>,
    #[command(flatten)]
    decode: Decode,
}

impl Compress {
    pub fn run(self) -> Result<Status> {
        let Self { disclose, since, encode: Encode { mut stream, .. } } = self;
        stream.code.discloses = disclose > 0;
        let code = stream.code(Coding::Source)?;
        let (n, mut encoder) = (code.n(), Encoder::new(&code)?);
        stream.rnti.map(|rnti| encoder.set_rnti(rnti)).transpose().context("--rnti")?;
        let (mut whole, syndrome_len) = (buffer(frame_len(&code, disclose)?)?, n - code.k());
        let is_new = since.is_none_or(|since| since < disclose);
        ensure!(is_new, "--since must be below --disclose {disclose}, or nothing is new");
        let start = since.map_or(0, |since| syndrome_len + since);
        let len = whole.len() - start;
        let mut reader = Source::open(&stream.file)?.bits(stream.in_format, stream.text(), n)?;
        stream.pump(&code, stream.outputs(n, len, None, None)?, reader.is_live, |outputs| {
            let sources = reader.next(batch_frames(n))?;
            for (source, made) in sources.chunks(n).zip(outputs.bits.chunks_mut(len)) {
                let (syndrome, disclosed) = whole.split_at_mut(syndrome_len);
                encoder.compress(source, syndrome)?;
                if disclose > 0 {
                    encoder.disclose(source, disclosed)?;
                }
                made.copy_from_slice(&whole[start..]);
            }
            Ok(sources.len() / n)
        })
    }
}

impl Decompress {
    pub fn run(mut self) -> Result<Status> {
        self.decode.stream.code.discloses = self.disclose > 0;
        let Self { decode: Decode { stream, .. }, syndrome, crossover, .. } = &self;
        let both_piped = is_dash(&stream.file) && is_dash(syndrome);
        ensure!(!both_piped, "--syndrome and the side information cannot both be standard input");
        // The default input finds its own scale, so that any probability serves for a copy.
        let (p, is_copy) = (crossover.unwrap_or(0.25), self.copy || crossover.is_some());
        ensure!(p > 0.0 && p < 0.5, "--crossover is {p}, but must be above 0 and below 0.5");
        let input = if crossover.is_some() { Input::Llr } else { Input::Soft };
        let (code, mut receiver) = self.decode.start(Coding::Source, input)?;
        let (n, len) = (code.n(), frame_len(&code, self.disclose)?);
        let read = if is_copy { Source::bits } else { Source::soft };
        let hint = if is_copy { "" } else { "; if it is a copy of the bits, say --copy" };
        let hinted = |error| anyhow!("{error:#}{hint}");
        let sides = read(Source::open(&stream.file)?, stream.in_format, stream.text(), n);
        let mut sides = sides.map_err(hinted)?;
        let source = Source::open(syndrome).context("--syndrome")?;
        let mut syndromes = source.bits(self.syndrome_format, TextOptions::default(), len)?;
        let (mut beliefs, is_live) = (buffer(n)?, sides.is_live || syndromes.is_live);
        let (outputs, kind) =
            (stream.outputs(n, n, Some(&self.decode), Some(syndrome))?, sides.kind);
        stream.pump(&code, outputs, is_live, |Outputs { bits, llrs, reports, .. }| {
            let (mut side, syndrome) =
                (sides.next(1).map_err(hinted)?, syndromes.next(1).context("--syndrome")?);
            match (side, syndrome) {
                ([], []) => return Ok(0),
                (_, []) => bail!("--syndrome ends before the side information does"),
                ([], _) => bail!("the side information ends before --syndrome does"),
                _ if !is_copy => {}
                _ => {
                    polarfec::belief::bsc(p, side, &[], &mut beliefs)?;
                    side = bytemuck::cast_slice(&beliefs);
                }
            }
            Ok(receiver.receive((kind, side), Some(syndrome), bits, llrs, reports)?)
        })
    }
}

/// The bits of a syndrome and of what follows it.
fn frame_len(code: &Code, disclose: usize) -> Result<usize> {
    let most = code.k() + code.crc().map_or(0, |crc| crc.width());
    ensure!(disclose <= most, "--disclose is {disclose}, but --k and --crc leave only {most} bits");
    Ok(code.n() - code.k() + disclose)
}
