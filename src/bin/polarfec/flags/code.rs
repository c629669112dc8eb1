//! The flags that name a code.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use polarfec::simulator::{Channel, ChannelKind};
use polarfec::{
    ChannelModel, Code, Crc, Design, DesignMethod, Modulation, NrChannel, RateMatching,
};

use super::{in_flags, octal, one_of};
use crate::read::{self, Column, Decimal, FrozenFormat, Ranking, Source, TextOptions};

#[derive(Clone, clap::Args, Default)]
#[command(next_help_heading = "Code")]
pub struct CodeFlags {
    /// Bits in a codeword
    #[arg(long, required_unless_present = "nr")]
    pub n: Option<usize>,
    /// Payload bits in a codeword, not counting the CRC
    #[arg(long)]
    pub k: Option<usize>,
    /// crc6, crc8, crc11, crc16, crc24a, crc24b, crc24c, crc32, or a polynomial such as 0x11021
    #[arg(long)]
    pub crc: Option<String>,
    #[arg(long, default_value = "default", help = one_of("How to choose the frozen positions", DesignMethod::NAMES))]
    pub design: DesignMethod,
    /// Eb/N0 of BPSK in dB, or a probability, to design for [default: each point of --ebn0 or --p]
    #[arg(long, value_name = "POINT", allow_negative_numbers = true)]
    pub design_point: Option<f64>,
    #[arg(long, value_name = "CHANNEL", help = one_of("The channel to design for, if not --channel", ChannelModel::NAMES))]
    pub design_channel: Option<ChannelModel>,
    /// A file with the frozen set or the order of all positions, in place of a design
    #[arg(long, visible_alias = "order", value_name = "FILE", conflicts_with_all = ["design", "design_point", "design_channel"])]
    pub frozen: Option<PathBuf>,
    /// What that file holds, where it is not clear
    #[arg(long, value_name = "FORMAT", requires = "frozen")]
    pub frozen_format: Option<FrozenFormat>,
    /// The column of that file that holds the set, counted from 1, or `all`
    #[arg(long, value_name = "COLUMN", requires = "frozen")]
    pub frozen_column: Option<Column>,
    /// The same for the input, in a subcommand that has one; else for --frozen
    #[arg(long)]
    pub column: Option<Column>,
    /// The decimal sign in text files, where it is not clear
    #[arg(long, value_name = "SIGN")]
    pub decimal: Option<Decimal>,
    #[arg(long, value_name = "WAY", default_value = "auto", help = one_of("How a length is cut from the next power of two", RateMatching::NAMES))]
    pub rate_matching: RateMatching,
    /// Make a PAC code with this convolution, in octal, such as 133
    #[arg(long, value_name = "OCTAL", default_value = "0", hide_default_value = true, value_parser = octal)]
    pub convolution: u32,
    /// Put the message itself in the codeword
    #[arg(long)]
    pub systematic: bool,
    /// Order the codeword as GNU Radio's own coders do
    #[arg(long)]
    pub bit_reversed: bool,
    #[arg(long, value_name = "CHANNEL", help = one_of("A 5G NR code, in place of the flags above", NrChannel::NAMES), conflicts_with_all = [
        "n", "k", "crc", "design", "design_point", "design_channel", "frozen", "systematic",
        "bit_reversed", "rate_matching", "convolution",
    ])]
    pub nr: Option<NrChannel>,
    /// Payload bits of the 5G code [default for bch: 32]
    #[arg(long, conflicts_with = "n", required_if_eq_any = [("nr", "dci"), ("nr", "uci")])]
    pub a: Option<usize>,
    /// Bits that the 5G code sends [default for bch: 864]
    #[arg(long, conflicts_with = "n", required_if_eq_any = [("nr", "dci"), ("nr", "uci")])]
    pub e: Option<usize>,
    /// What the code is sent as, where a design that follows the channel has to allow for that.
    #[arg(skip)]
    pub symbols: Option<Modulation>,
    /// Whether bits will be disclosed, so that the order of the unfrozen positions matters.
    #[arg(skip)]
    pub discloses: bool,
}

impl CodeFlags {
    /// The bits that are sent, and those of the payload.
    pub fn size(&self) -> Result<(usize, usize)> {
        let of_nr = self.nr.map(|_| (self.e.unwrap_or(864), self.a.unwrap_or(32)));
        of_nr.or(self.n.zip(self.k)).context("--k is missing: give the payload bits")
    }

    /// `on` is the channel that the code will meet, where the subcommand has one.
    pub fn build(&self, on: Option<Channel>) -> Result<Code> {
        let (n, k) = self.size()?;
        if let Some(channel) = self.nr {
            return Code::nr(channel, k, n).map_err(in_flags);
        }
        ensure!(k > 0, "--k is 0, but a frame must hold at least one bit");
        let mut builder = Code::builder(n, k)
            .systematic(self.systematic)
            .bit_reversed(self.bit_reversed)
            .convolution(self.convolution)
            .rate_matching(self.rate_matching);
        if let Some(crc) = self.crc()? {
            builder = builder.crc(crc);
        }
        let Some(path) = &self.frozen else {
            return builder.design(self.design(on)?).build().map_err(in_flags);
        };
        let unfrozen = k.saturating_add(self.crc_width()?);
        // Faults in the sizes come first, and in the library's words.
        if !(2..=polarfec::MAX_LENGTH).contains(&n) || unfrozen > n {
            return builder.build().map_err(in_flags);
        }
        let source = Source::open(path).context("--frozen")?;
        let text =
            TextOptions { decimal: self.decimal, column: self.frozen_column.or(self.column) };
        let is_punctured = self.rate_matching == RateMatching::Puncture;
        let first = if is_punctured { n.next_power_of_two() - n } else { 0 };
        let (ranking, is_cut) =
            read::frozen_set(source, first..first + n, n - unfrozen, self.frozen_format, text)?;
        // The first positions of a longer code are those that shortening keeps.
        if is_cut && !is_punctured {
            builder = builder.rate_matching(RateMatching::Shorten);
        }
        if self.discloses && matches!(ranking, Ranking::Frozen(_)) {
            say!(
                "note: a frozen set does not disclose as its design does; save one with --whole-order"
            );
        }
        match &ranking {
            Ranking::Frozen(frozen) => builder.frozen(frozen).build().map_err(in_flags),
            Ranking::Order(order) => builder.order(order).build().map_err(in_flags),
        }
    }

    pub fn design(&self, on: Option<Channel>) -> Result<Design> {
        let (model, point) = self.design_target(on);
        Design::new(self.design, model, point).map_err(in_flags)
    }

    /// The channel and the point that the code is designed for.
    fn design_target(&self, on: Option<Channel>) -> (Option<ChannelModel>, Option<f64>) {
        let has_point = self.design.needs_point();
        let on = on.filter(|_| has_point || self.design == DesignMethod::Rateless);
        let model = self.design_channel.or(on.and_then(|on| on.kind.model()));
        let met = on.filter(|on| has_point && model.map(ChannelKind::from) == Some(on.kind));
        let point = |on: Channel| match (self.allows_for(), self.size()) {
            (Some(symbols), Ok((n, k))) => on.as_bpsk(symbols, k as f64 / n as f64),
            _ => on.point,
        };
        (model, self.design_point.or_else(|| met.map(point)))
    }

    /// The symbols that the design allows for: those whose bits are not as good as BPSK's.
    pub fn allows_for(&self) -> Option<&Modulation> {
        self.symbols.as_ref().filter(|x| x.bits_per_symbol() > 2 && self.follows_the_channel())
    }

    /// Whether each point of a simulation has a code of its own.
    pub fn follows_the_channel(&self) -> bool {
        self.design.needs_point() && self.design_point.is_none()
    }

    /// Words that are the same for two codes of one size only if they have the same frozen set.
    pub fn design_name(&self, code: &Code, on: Option<Channel>) -> String {
        if let Some(kind) = self.nr {
            return format!("nr-{kind}");
        }
        if self.frozen.is_some() {
            let fnv =
                |hash: u64, position| (hash ^ u64::from(position)).wrapping_mul(0x100_0000_01b3);
            return format!("frozen-{:016x}", code.frozen().fold(0xcbf2_9ce4_8422_2325, fnv));
        }
        let model = self.design_target(on).0.unwrap_or_default();
        if self.design == DesignMethod::Rateless {
            return format!("{} {model}", self.design);
        }
        let Some(point) = self.design_point else {
            return format!("{}{}", self.design, self.allows_for().map_or("", |_| " for symbols"));
        };
        let unit = if model == ChannelModel::Awgn { "db" } else { "" };
        format!("{} {model} {point}{unit}", self.design)
    }

    pub fn crc_width(&self) -> Result<usize> {
        Ok(self.crc()?.map_or(0, |crc| crc.width()))
    }

    fn crc(&self) -> Result<Option<Crc>> {
        self.crc.as_deref().map(str::parse).transpose().map_err(in_flags)
    }
}
