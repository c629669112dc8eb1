//! `polarfec encode`, `decode`, `compress` and `decompress`: frames from a file or pipe to another.

mod outputs;
mod source;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use polarfec::simulator::{Coding, Decoding, Receiver, ReceiverOptions};
use polarfec::{Check, Code, Encoder, Input};

use super::Status;
use crate::flags::{CodeFlags, DecoderFlags, in_flags};
use crate::read::{Format, Source, TextOptions, batch_frames, buffer, is_dash};
use crate::write::{self, BitWriter, Sink};
use outputs::Outputs;
pub use source::{Compress, Decompress};

/// What all four take.
#[derive(clap::Args)]
struct Stream {
    /// The input; - is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// The input's format [default: by its name or content, but never packed]
    #[arg(long, value_name = "FORMAT")]
    in_format: Option<Format>,
    /// The output; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The output's format [default: by the name .txt, .f32, .i16 or .i8; text on a terminal; else bytes]
    #[arg(long, value_name = "FORMAT", hide_possible_values = true)]
    out_format: Option<Format>,
    #[command(flatten)]
    code: CodeFlags,
    /// The RNTI that scrambles a DCI's CRC, such as 17921 or 0x4601
    #[arg(long, conflicts_with = "n", value_parser = rnti)]
    rnti: Option<u16>,
    #[arg(from_global)]
    overwrite: bool,
}

#[derive(clap::Args)]
#[command(mut_args = |flag| { let is_idle = flag.get_help_heading() == Some("Decoder"); flag.hide(is_idle) })]
pub struct Encode {
    #[command(flatten)]
    stream: Stream,
    // So that one set of flags serves both ends.
    #[command(flatten)]
    _decoder: DecoderFlags,
}

#[derive(clap::Args)]
pub struct Decode {
    /// Positive soft values mean 1, as in GNU Radio; by default they mean 0
    #[arg(long)]
    positive_is_one: bool,
    /// Leave out the frames that fail their check; by default their best guess is written
    #[arg(long)]
    drop_failed: bool,
    /// Write a CSV row for each frame: its check, its confidence, and its evidence in bits
    #[arg(long, value_name = "FILE")]
    confidence: Option<PathBuf>,
    /// Write an LLR for each code bit: as 32-bit floats, or as text for a name in .txt or .csv
    #[arg(long, value_name = "FILE")]
    soft_output: Option<PathBuf>,
    /// Leave each bit's own input out of that LLR
    #[arg(long, requires = "soft_output")]
    extrinsic: bool,
    #[command(flatten)]
    stream: Stream,
    #[command(flatten)]
    decoder: DecoderFlags,
}

impl Encode {
    pub fn run(self) -> Result<Status> {
        let (stream, code) = (&self.stream, self.stream.code(Coding::Channel)?);
        let (n, k, mut encoder) = (code.n(), code.k(), Encoder::new(&code)?);
        stream.rnti.map(|rnti| encoder.set_rnti(rnti)).transpose().context("--rnti")?;
        let mut reader = Source::open(&stream.file)?.bits(stream.in_format, stream.text(), k)?;
        let mut checks = vec![Check::Passed; batch_frames(n)];
        stream.pump(&code, stream.outputs(n, n, None, None)?, reader.is_live, |outputs| {
            let bits = reader.next(checks.len())?;
            let checks = &mut checks[..bits.len() / k];
            encoder.encode_frames(bits, &mut outputs.bits[..checks.len() * n], false, checks)?;
            Ok(checks.len())
        })
    }
}

impl Decode {
    pub fn run(self) -> Result<Status> {
        let (stream, (code, mut receiver)) =
            (&self.stream, self.start(Coding::Channel, Input::Soft)?);
        let source = Source::open(&stream.file)?;
        let mut reader = source.soft(stream.in_format, stream.text(), code.n())?;
        let outputs = stream.outputs(code.n(), code.k(), Some(&self), None)?;
        stream.pump(&code, outputs, reader.is_live, |Outputs { bits, llrs, reports, .. }| {
            let soft = (reader.kind, reader.next(reports.len())?);
            Ok(receiver.receive(soft, None, bits, llrs, reports)?)
        })
    }

    fn start(&self, coding: Coding, input: Input) -> Result<(Code, Receiver)> {
        let [options] = self.decoder.each(&self.stream.code, input)?[..] else {
            bail!("--list and --arithmetic take several values only in `simulate`");
        };
        let is_fit = coding == Coding::Channel || options.arithmetic != Decoding::Erasure;
        ensure!(is_fit, "--arithmetic erasure cannot decompress");
        let (&Self { positive_is_one, extrinsic, .. }, code) = (self, self.stream.code(coding)?);
        let confidence = self.confidence.is_some() || self.soft_output.is_some();
        let options = ReceiverOptions { positive_is_one, confidence, extrinsic, ..options };
        let mut receiver = Receiver::new(&code, options).map_err(in_flags)?;
        self.stream.rnti.map_or(Ok(()), |x| receiver.decoder.set_rnti(x)).context("--rnti")?;
        Ok((code, receiver))
    }
}

impl Stream {
    fn code(&self, coding: Coding) -> Result<Code> {
        let both_piped = is_dash(&self.file) && self.code.frozen.as_deref().is_some_and(is_dash);
        ensure!(!both_piped, "--frozen and the frames cannot both be standard input");
        let code = CodeFlags { column: None, ..self.code.clone() }.build(None)?;
        let has_output = coding == Coding::Channel || code.k() < code.n();
        ensure!(has_output, "--k equals --n, which leaves no syndrome");
        Ok(code)
    }

    fn text(&self) -> TextOptions {
        TextOptions { decimal: self.code.decimal, column: self.code.column }
    }

    /// For frames of `len` bits, of a code of length `n`. `other` is a further input.
    fn outputs(
        &self,
        n: usize,
        len: usize,
        of: Option<&Decode>,
        other: Option<&Path>,
    ) -> Result<Outputs> {
        let inputs =
            [&[&*self.file], other.as_slice(), self.code.frozen.as_deref().as_slice()].concat();
        let rows = ("--confidence", of.and_then(|decode| decode.confidence.as_deref()));
        let soft = ("--soft-output", of.and_then(|decode| decode.soft_output.as_deref()));
        let outputs = [("--output", Some(&*self.output)), rows, soft];
        write::check_outputs(&outputs, &inputs, |_| self.overwrite)?;
        Ok(Outputs {
            bits: buffer(batch_frames(n) * len)?,
            llrs: buffer(soft.1.map_or(0, |_| batch_frames(n) * n))?,
            reports: buffer(batch_frames(n))?,
            writer: BitWriter::new(&self.output, self.out_format, len),
            confidence: rows.1.map(Sink::new),
            soft: soft.1.map(Sink::new),
            drops_failed: of.is_some_and(|decode| decode.drop_failed),
            summary: Default::default(),
        })
    }

    /// `next` makes some frames and returns how many, until that is 0. They are written and counted
    /// even if the input then turns out to be bad.
    fn pump(
        &self,
        code: &Code,
        mut outputs: Outputs,
        is_live: bool,
        mut next: impl FnMut(&mut Outputs) -> Result<usize>,
    ) -> Result<Status> {
        let mut made = Ok(next(&mut outputs)?);
        let empties = matches!(made, Ok(0)) && outputs.sinks().any(|x| write::is_filled(&x.path));
        ensure!(!empties || self.overwrite, "the input holds no frames, so no output was replaced");
        while let Ok(count) = made {
            outputs.write(count)?;
            outputs.sinks().filter(|_| is_live).try_for_each(Sink::flush)?;
            if count == 0 || outputs.sinks().all(|sink| sink.is_closed) {
                break;
            }
            made = next(&mut outputs);
        }
        outputs.writer.finish()?;
        outputs.sinks().try_for_each(Sink::flush)?;
        let (summary, design) = (outputs.summary, self.code.design_name(code, None));
        say!("({}, {}), design {design}: {summary}", code.n(), code.k());
        made.map(|_| if summary.failed == 0 { Status::Success } else { Status::Failures })
    }
}

fn rnti(text: &str) -> Result<u16, &'static str> {
    let hex = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let parsed = hex.map_or_else(|| text.parse(), |digits| u16::from_str_radix(digits, 16));
    parsed.map_err(|_| "give a number from 0 to 65535, or from 0x0 to 0xffff")
}
