//! A channel and the points to try it at.

use anyhow::{Result, bail, ensure};
use polarfec::simulator::{Channel, ChannelKind};

use crate::results::name;

const MOST_POINTS: usize = 1000;

#[derive(clap::Args)]
#[command(next_help_heading = "Channel")]
pub struct ChannelFlags {
    /// The channel [default: awgn]
    #[arg(long)]
    pub channel: Option<ChannelKind>,
    /// Eb/N0 in dB for each payload bit: a value, a list such as 1,2,2.5, or FIRST:STEP:LAST
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true, conflicts_with = "p")]
    ebn0: Option<Points>,
    /// For `simulate`, in place of that: Es/N0 in dB, for each symbol of BPSK or of the --modulation
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true, conflicts_with_all = ["p", "ebn0"])]
    pub esn0: Option<Points>,
    /// The probability of a flip or an erasure, in the same forms
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true)]
    p: Option<Points>,
}

impl ChannelFlags {
    /// The channel at each point. `usual` is the kind if the flags name none.
    pub fn channels(&self, usual: ChannelKind) -> Result<Vec<Channel>> {
        let kind = self.channel.unwrap_or(usual);
        let points = match (self.ebn0.as_ref().or(self.esn0.as_ref()), &self.p) {
            (Some(points), _) if kind.is_in_db() => points,
            (_, Some(points)) if !kind.is_in_db() => points,
            (Some(_), _) => bail!("--channel {} takes --p, and no point in dB", name(kind)),
            (_, Some(_)) => bail!("--p needs --channel bsc or --channel bec"),
            (None, None) => return Ok(Vec::new()),
        };
        let (flag, range) =
            (self.esn0.as_ref().map_or(point_flag(kind), |_| "--esn0"), kind.range());
        for point in &points.0 {
            let (low, high) = (range.start(), range.end());
            ensure!(range.contains(point), "{flag} is {point}, but must be from {low} to {high}");
        }
        Ok(points.0.iter().map(|&point| Channel { kind, point }).collect())
    }
}

pub fn point_flag(kind: ChannelKind) -> &'static str {
    if kind.is_in_db() { "--ebn0" } else { "--p" }
}

#[derive(Clone)]
pub struct Points(pub Vec<f64>);

impl std::str::FromStr for Points {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut points = Vec::new();
        for part in text.split([',', ' ']).filter(|part| !part.is_empty()) {
            let number = |text: &str| {
                let number = text.parse().ok().filter(|x: &f64| x.is_finite());
                number.ok_or(format!("{text:?} is not a number"))
            };
            let (first, step, last) =
                match part.split(':').map(number).collect::<Result<Vec<_>, _>>()?[..] {
                    [only] => (only, 1.0, only),
                    [first, last] => (first, 1.0, last),
                    [first, step, last] => (first, step, last),
                    _ => return Err("a range is FIRST:STEP:LAST".into()),
                };
            let steps = ((last - first) / step + 1e-9).floor();
            if step == 0.0 || steps < 0.0 || (step.abs() > (last - first).abs() && first != last) {
                return Err(format!("in FIRST:STEP:LAST, steps of {step} do not lead to {last}"));
            }
            if steps + points.len() as f64 >= MOST_POINTS as f64 {
                return Err(format!("the limit is {MOST_POINTS} points"));
            }
            for i in 0..=steps as u32 {
                // 0.1:0.1:0.3 must end at the same 0.3 as a user types: it names the noise.
                let rounded = ((first + f64::from(i) * step) * 1e12).round() / 1e12;
                let point = if i == 0 { first } else { rounded };
                if !points.contains(&point) {
                    points.push(point + 0.0);
                }
            }
        }
        if points.is_empty() { Err("give at least one point".into()) } else { Ok(Self(points)) }
    }
}
