//! `polarfec design`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use polarfec::simulator::{Channel, ChannelKind};
use polarfec::{DesignMethod, MatchedDesign, RateMatching};

use super::Status;
use super::plot::svg_path;
use crate::flags::{ChannelFlags, CodeFlags, in_flags, point_flag};
use crate::results::name;
use crate::{picture, write};

/// With no point given, the prediction is made near this frame error rate.
const USUAL_FER: f64 = 1e-3;

#[derive(clap::Args)]
pub struct Design {
    #[command(flatten)]
    code: CodeFlags,
    /// In place of --k: the largest k whose predicted frame error rate is at most this
    #[arg(long, value_name = "RATE", conflicts_with_all = ["k", "frozen", "nr"])]
    target_fer: Option<f64>,
    #[command(flatten)]
    channel: ChannelFlags,
    /// Save the frozen positions: one to a line, or as JSON if the name ends in .json
    #[arg(short, long, value_name = "FILE", default_value = "-", help_heading = "Results")]
    output: PathBuf,
    /// Save all positions, the least reliable first, so that the code also discloses as designed.
    /// The design rateless always does
    #[arg(long, conflicts_with_all = ["frozen", "nr"], help_heading = "Results")]
    whole_order: bool,
    /// Draw each position's error probability
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path, help_heading = "Results")]
    plot: Option<PathBuf>,
    #[arg(from_global)]
    overwrite: bool,
}

impl Design {
    pub fn run(mut self) -> Result<Status> {
        let outputs = [("--output", Some(self.output.as_path())), ("--plot", self.plot.as_deref())];
        write::check_outputs(&outputs, self.code.frozen.as_deref().as_slice(), |_| self.overwrite)?;
        ensure!(self.channel.esn0.is_none(), "--esn0 is for `simulate`; give --ebn0");
        if self.code.nr.is_some() {
            return self.for_nr();
        }
        // `--channel bsc --design-point 0.02` is a crossover probability, also with no `--p`.
        let is_rateless = self.code.design == DesignMethod::Rateless;
        let named =
            self.channel.channel.filter(|_| self.code.design_point.is_some() || is_rateless);
        self.code.design_channel = self.code.design_channel.or(named.and_then(ChannelKind::model));
        let usual = self.code.design_channel.unwrap_or_default().into();
        let mut channels = self.channel.channels(usual)?;
        let on = channels.first().copied();
        let fades = self.channel.channel == Some(ChannelKind::Rayleigh);
        ensure!(!fades, "--channel rayleigh has no prediction; use `polarfec simulate`");
        let matching = self.code.rate_matching;
        if let (Some(target), Some(n)) = (self.target_fer, self.code.n) {
            let design = self.code.design(on)?.rate_matching(matching);
            let k = design.largest_k(n, self.code.crc_width()?, target);
            let k = k.map_err(in_flags).context("--target-fer")?;
            ensure!(k > 0, "no code of --n {n} reaches --target-fer {target:e} on this channel");
            self.code.k = Some(k);
        }
        let code = self.code.build(on)?;
        let matching = code.rate_matching().unwrap_or(matching);
        let (n, k, frozen) = (code.n(), code.k(), code.frozen().collect::<Vec<u32>>());
        // A rateless code has no one point at which to predict.
        if channels.is_empty() && is_rateless {
            ensure!(
                self.plot.is_none(),
                "--plot needs a point to draw the code at: --ebn0, or --p"
            );
        } else if channels.is_empty() {
            let is_named = self.channel.channel.is_none_or(|x| x == usual) || named.is_some();
            ensure!(is_named, "--channel needs its points: --ebn0, or --p");
            let given = self.code.design_point.map(|point| Ok(Channel { kind: usual, point }));
            channels.push(given.unwrap_or_else(|| usual_point(n, k, &frozen, matching))?);
        }
        let predict = |&channel: &Channel| {
            let bound =
                predictor(DesignMethod::TalVardy, channel, matching)?.union_bound(n, k, &frozen);
            bound.with_context(|| format!("cannot predict at this {}", point_flag(channel.kind)))
        };
        let bounds = channels.iter().map(predict).collect::<Result<Vec<_>>>()?;
        if self.whole_order || is_rateless {
            let design = self.code.design(on)?.rate_matching(matching);
            self.save(n, k, "order", &design.order(n, k, n - frozen.len())?)?;
        } else {
            self.save(n, k, "frozen", &frozen)?;
        }

        // The design is named as it was made: for the first point, if none was given.
        if self.code.follows_the_channel() {
            self.code.design_point = Some(channels[0].point);
        }
        let design = self.code.design_name(&code, on);
        let cut =
            code.rate_matching().map_or(String::new(), |way| format!("; --rate-matching {way}"));
        say!("n = {n}, k = {k}, {} frozen; design {design}{cut}", frozen.len());
        for (channel, bound) in channels.iter().copied().map(describe).zip(bounds) {
            say!("predicted SC frame error rate on {channel}: at most {bound:.2e}");
        }
        if let Some(path) = &self.plot {
            let probabilities = predictor(DesignMethod::TalVardy, channels[0], matching)?
                .error_probabilities(n, k, n - frozen.len())?;
            let title = format!("({n}, {k}) on {}", describe(channels[0]));
            write::save(path, &picture::polarization(&probabilities, &frozen, &title)?)?;
        }
        Ok(Status::Success)
    }

    /// Rate matching gives the positions different channels, which no design here can follow.
    fn for_nr(&self) -> Result<Status> {
        let asks_more =
            self.plot.is_some() || !self.channel.channels(ChannelKind::Awgn)?.is_empty();
        ensure!(!asks_more, "--nr codes have no prediction or --plot; use `polarfec simulate`");
        let code = self.code.build(None)?;
        let frozen: Vec<u32> = code.frozen().collect();
        self.save(code.n(), code.k(), "frozen", &frozen)?;
        say!("e = {}, a = {}, {} frozen in the mother code", code.n(), code.k(), frozen.len());
        Ok(Status::Success)
    }

    fn save(&self, n: usize, k: usize, key: &str, positions: &[u32]) -> Result<()> {
        let path = &self.output;
        let content = if crate::read::extension(path) == "json" {
            format!("{{\"n\": {n}, \"k\": {k}, \"{key}\": {positions:?}}}\n")
        } else {
            positions.iter().map(|position| format!("{position}\n")).collect()
        };
        write::save(path, &content)
    }
}

fn predictor(method: DesignMethod, on: Channel, matching: RateMatching) -> Result<MatchedDesign> {
    Ok(polarfec::Design::new(method, on.kind.model(), Some(on.point))?.rate_matching(matching))
}

/// The lowest Eb/N0, in tenths of a dB, at which the Gaussian approximation reaches [`USUAL_FER`].
fn usual_point(n: usize, k: usize, frozen: &[u32], matching: RateMatching) -> Result<Channel> {
    let channel =
        |&tenths: &i32| Channel { kind: ChannelKind::Awgn, point: f64::from(tenths) / 10.0 };
    let (mut low, mut high) = (-20, 490);
    while high - low > 1 {
        let middle = (low + high) / 2;
        let bound = predictor(DesignMethod::Gaussian, channel(&middle), matching)?
            .union_bound(n, k, frozen)?;
        *(if bound > USUAL_FER { &mut low } else { &mut high }) = middle;
    }
    Ok(channel(&high))
}

fn describe(Channel { kind, point }: Channel) -> String {
    let kind_name = name(kind).to_uppercase();
    if kind.is_in_db() {
        format!("{kind_name} at Eb/N0 = {point} dB")
    } else {
        format!("{kind_name} with p = {point}")
    }
}
