//! `polarfec plot`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::Status;
use crate::picture::{self, CurveOptions};
use crate::read::{Source, extension};
use crate::{results, write};

#[derive(clap::Args)]
pub struct Plot {
    /// Results of `simulate`, AFF3CT's output, or tables with columns such as Eb/N0 and FER
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The picture; - is standard output
    #[arg(short, long, alias = "plot", value_name = "FILE.svg", value_parser = svg_path)]
    output: PathBuf,
    /// A curve's name in the legend; give it once for each file
    #[arg(long, allow_hyphen_values = true)]
    label: Vec<String>,
    /// A line above the plot
    #[arg(long, allow_hyphen_values = true)]
    title: Option<String>,
    /// Bit error rates in place of frame error rates
    #[arg(long)]
    ber: bool,
    /// Leave out the finite-length limits
    #[arg(long)]
    no_limit: bool,
    /// Against Es/N0, also where no file is
    #[arg(long)]
    esn0: bool,
    #[arg(from_global)]
    overwrite: bool,
}

impl Plot {
    pub fn run(self) -> Result<Status> {
        let (labels, files) = (self.label.len(), self.files.len());
        ensure!([0, files].contains(&labels), "--label is given {labels} times for {files} files");
        let inputs: Vec<&Path> = self.files.iter().map(PathBuf::as_path).collect();
        write::check_outputs(&[("--output", Some(&self.output))], &inputs, |_| self.overwrite)?;
        let mut rates = Vec::new();
        for (index, path) in self.files.iter().enumerate() {
            let label = self.label.get(index).map(String::as_str);
            rates.extend(results::load_rates(Source::open(path)?, self.ber, label)?);
        }
        let is_per_symbol = self.esn0 || rates.iter().any(|rate| rate.settings.esn0);
        for rate in rates.iter_mut().filter(|rate| is_per_symbol && !rate.settings.esn0) {
            if let Some(symbol_db) = rate.settings.symbol_db() {
                (rate.point, rate.settings.esn0) = (rate.point + symbol_db, true);
            }
        }
        let options = CurveOptions { title: self.title, ber: self.ber, no_limit: self.no_limit };
        write::save(&self.output, &picture::curves(&rates, &options)?)?;
        Ok(Status::Success)
    }
}

/// Refuses a name that promises another format.
pub fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let is_svg = matches!(extension(&path).as_str(), "" | "svg");
    if is_svg { Ok(path) } else { Err("pictures are SVG, so the name must end in .svg") }
}
