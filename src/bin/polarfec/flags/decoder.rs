//! The flags that name a decoder.

use anyhow::{Result, ensure};
use polarfec::simulator::{Decoding, ReceiverOptions};
use polarfec::{Arithmetic, DecoderBuilder, Input};

use super::{CodeFlags, in_flags, one_of};

#[derive(clap::Args)]
#[command(next_help_heading = "Decoder")]
pub struct DecoderFlags {
    /// The list size; 1 is SC. `simulate` takes several, as 1,8,32 [default: with a CRC, adaptive
    /// up to 32; else 1]
    #[arg(long, visible_alias = "list-size", value_name = "SIZE", value_delimiter = ',')]
    pub list: Vec<usize>,
    /// Try SC first, and a longer list only while the decoder is unsure
    #[arg(long)]
    pub adaptive: bool,
    #[arg(long, default_value = "theta", value_delimiter = ',', help = one_of("How beliefs are combined; `simulate` takes several", &[Arithmetic::NAMES, &["erasure"]].concat()))]
    pub arithmetic: Vec<Decoding>,
    #[arg(long, help = one_of("What soft values mean; by default llr in a simulation, else soft", Input::NAMES))]
    pub input: Option<Input>,
    /// Fail a frame whose message is right with less than this probability
    #[arg(long, value_name = "P")]
    pub min_confidence: Option<f64>,
    /// Fail a frame that is not this many bits likelier a codeword than noise
    #[arg(long, value_name = "BITS", allow_negative_numbers = true)]
    pub min_evidence: Option<f64>,
}

impl DecoderFlags {
    /// Each list size with each arithmetic. `input` applies if the flags name none. A list that is too
    /// long is refused here, before a design takes its time.
    pub fn each(&self, code: &CodeFlags, input: Input) -> Result<Vec<ReceiverOptions>> {
        let has_list = !self.list.is_empty() || code.crc.is_some() || code.nr.is_some();
        ensure!(has_list || !self.adaptive, "--adaptive needs a --list to climb to");
        let mut all = Vec::new();
        for list_size in
            self.list.iter().copied().map(Some).chain(self.list.is_empty().then_some(None))
        {
            if let (Some(n), Some(list_size)) = (code.n, list_size) {
                DecoderBuilder::check_size(n, list_size).map_err(in_flags)?;
            }
            all.extend(self.arithmetic.iter().map(|&arithmetic| ReceiverOptions {
                list_size,
                adaptive: self.adaptive,
                arithmetic,
                input: self.input.unwrap_or(input),
                min_confidence: self.min_confidence.unwrap_or(0.0),
                min_evidence: self.min_evidence.unwrap_or(0.0),
                ..ReceiverOptions::default()
            }));
        }
        Ok(all)
    }
}
