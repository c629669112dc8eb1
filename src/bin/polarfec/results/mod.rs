//! What runs measured. Every row carries its own settings, so files can be joined, merged and
//! resumed with nothing beside them.

mod load;
mod rates;
mod store;

use anyhow::{Result, bail};
use clap::ValueEnum;
use polarfec::Modulation;
use polarfec::simulator::{ChannelKind, Coding, Limit, Tally};
use serde_json::Value;

pub use load::load;
pub use rates::{Rate, load_rates};
pub use store::{to_csv, to_json};

/// What all the points of one curve have in common.
#[derive(Clone, PartialEq)]
pub struct Settings {
    pub channel: ChannelKind,
    pub coding: Coding,
    pub n: usize,
    pub k: usize,
    /// Empty for none.
    pub crc: String,
    /// The method, with its channel and point if they are fixed; or a checksum of a frozen set.
    pub design: String,
    pub systematic: bool,
    pub bit_reversed: bool,
    pub list_size: usize,
    pub adaptive: bool,
    /// Empty, like `input`, in a file that does not say.
    pub arithmetic: String,
    pub input: String,
    /// Empty for a power of two, and in a file that does not say.
    pub rate_matching: String,
    /// In octal. Empty for none, like `modulation`.
    pub convolution: String,
    pub modulation: String,
    pub min_confidence: f64,
    pub min_evidence: f64,
    /// Whether the decoder is the library's own choice for a CRC, which no list size spells.
    pub default_ladder: bool,
    /// Whether the points are Es/N0.
    pub esn0: bool,
    /// The bits that are disclosed after each failure, or 0.
    pub step: usize,
}

#[derive(Clone)]
pub struct Row {
    pub settings: Settings,
    pub label: String,
    /// In dB, or a probability.
    pub point: f64,
    pub tally: Tally,
    /// The random streams that went into the tally.
    pub streams: Vec<String>,
    /// The file and line that the row was read from.
    pub place: String,
    /// The columns that a user has added, by their headings.
    pub added: Vec<(String, String)>,
}

impl Row {
    /// Whether both measure one point with the same settings.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.point, &self.settings) == (other.point, &other.settings)
    }

    /// With rounds, the mean leak over the least possible, unless that is nothing.
    pub fn efficiency(&self) -> Option<f64> {
        let Self { settings, tally, .. } = self;
        let limit = (settings.step > 0).then(|| settings.limit()).flatten()?;
        let least = tally.frames as f64 * limit.least_leak(self.point - settings.shift());
        (least > 0.0).then(|| tally.leaked_bits as f64 / least)
    }

    /// Fails unless one of `others` has the same settings, and names a difference to the closest.
    pub fn belongs_to(&self, others: &[Self]) -> Result<()> {
        let differences = |other: &Self| self.settings.differences(&other.settings);
        let closest = others.iter().min_by_key(|other| differences(other).len());
        let first =
            closest.and_then(|other| Some((&other.place, differences(other).into_iter().next()?)));
        let Some((there, (column, own, other))) = first else { return Ok(()) };
        bail!("the settings differ: {} has {column} {own}, but {there} has {other}", self.place)
    }
}

/// The items with equal keys, in the order in which the keys first come.
pub fn grouped<T, K: PartialEq>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        match groups.iter_mut().find(|group| key(&group[0]) == key(&item)) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

impl Settings {
    /// The bits that a decoded frame holds.
    pub fn bits(&self) -> usize {
        self.coding.bits(self.n, self.k)
    }

    /// The finite-length limit for these curves, where one is known.
    pub fn limit(&self) -> Option<Limit> {
        let binary = Limit::binary(self.channel, self.n, self.k);
        let bits = bits_per_symbol(&self.modulation)?;
        match (bits, self.channel) {
            _ if self.k == 0 => None,
            (1, _) | (2, ChannelKind::Awgn) => Some(binary),
            (_, ChannelKind::Awgn) => {
                Some(Limit { n: self.n.div_ceil(bits), symbols: true, ..binary })
            }
            _ => None,
        }
    }

    /// Es/N0 less Eb/N0 in dB, where that is known.
    pub fn symbol_db(&self) -> Option<f64> {
        let is_known = self.channel.is_in_db() && self.k > 0;
        symbol_db((self.n, self.k), &self.modulation).filter(|_| is_known)
    }

    /// What is taken from a point to give Eb/N0.
    pub fn shift(&self) -> f64 {
        self.symbol_db().filter(|_| self.esn0).unwrap_or(0.0)
    }

    pub fn columns(&self) -> [(&'static str, Value); 20] {
        [
            ("channel", name(self.channel).into()),
            ("coding", name(self.coding).into()),
            ("n", self.n.into()),
            ("k", self.k.into()),
            ("crc", self.crc.as_str().into()),
            ("design", self.design.as_str().into()),
            ("systematic", self.systematic.into()),
            ("bit_reversed", self.bit_reversed.into()),
            ("list_size", self.list_size.into()),
            ("adaptive", self.adaptive.into()),
            ("arithmetic", self.arithmetic.as_str().into()),
            ("input", self.input.as_str().into()),
            ("rate_matching", self.rate_matching.as_str().into()),
            ("convolution", self.convolution.as_str().into()),
            ("modulation", self.modulation.as_str().into()),
            ("min_confidence", self.min_confidence.into()),
            ("min_evidence", self.min_evidence.into()),
            ("default_ladder", self.default_ladder.into()),
            ("point_is_esn0", self.esn0.into()),
            ("step", self.step.into()),
        ]
    }

    /// Each column that differs, with this value and the other.
    pub fn differences(&self, other: &Self) -> Vec<(&'static str, Value, Value)> {
        let pairs = self.columns().into_iter().zip(other.columns());
        pairs.filter(|(a, b)| a != b).map(|((column, a), (_, b))| (column, a, b)).collect()
    }

    /// The code and decoder in a few words.
    pub fn summary(&self) -> String {
        let mut words = format!("({}, {})", self.n, self.k);
        if !self.convolution.is_empty() {
            words = format!("PAC {words}");
        }
        if !self.crc.is_empty() {
            words += &format!(" + {}", self.crc.replace("crc", "CRC-"));
        }
        if !self.modulation.is_empty() {
            words += &format!(", {}", self.modulation.to_uppercase());
        }
        words += &match self.list_size {
            1 => ", SC".into(),
            size if self.default_ladder => format!(", ladder to {size}"),
            size => format!(", list {size}"),
        };
        if self.step > 0 {
            words += &format!(", steps of {}", self.step);
        }
        if self.min_confidence != 0.0 {
            words += &format!(", confidence ≥ {}", self.min_confidence);
        }
        if self.min_evidence != 0.0 {
            words += &format!(", evidence ≥ {}", self.min_evidence);
        }
        match self.arithmetic.as_str() {
            "" => words,
            "theta" => words + ", θ",
            other => words + ", " + other,
        }
    }
}

fn bits_per_symbol(modulation: &str) -> Option<usize> {
    let name = if modulation.is_empty() { "bpsk" } else { modulation };
    Some(name.parse::<Modulation>().ok()?.bits_per_symbol())
}

/// The payload bits in a symbol, in dB.
pub fn symbol_db((n, k): (usize, usize), modulation: &str) -> Option<f64> {
    Some(10.0 * (k as f64 / n.div_ceil(bits_per_symbol(modulation)?) as f64).log10())
}

/// A choice as a flag spells it.
pub fn name(choice: impl ValueEnum) -> String {
    choice.to_possible_value().unwrap_or_default().get_name().into()
}
