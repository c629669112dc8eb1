//! `polarfec tune`.

mod spelling;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::Result;
use polarfec::Input;
use polarfec::simulator::{Entry, Progress, Ranking, Tuning};
use serde_json::{Value, json};

use super::Status;
use super::running::{RunFlags, is_interrupted};
use super::table::Table;
use crate::flags::{in_flags, one_of};
use crate::write;
use spelling::Spelling;

#[derive(clap::Args)]
pub struct Tune {
    /// Bits in a codeword
    #[arg(long)]
    n: usize,
    /// Payload bits in a codeword
    #[arg(long)]
    k: usize,
    /// The frame error rate to reach with the least Eb/N0; a tenth of it takes ten times as long
    #[arg(long, value_name = "RATE", default_value = "1e-3")]
    target_fer: f64,
    /// A budget for the mean time of decoding a frame, on this machine
    #[arg(long, value_name = "TIME")]
    max_microseconds: Option<f64>,
    /// The longest list, which bounds the time of the slowest frame [default: 1024]
    #[arg(long, value_name = "SIZE")]
    max_list: Option<usize>,
    /// A limit on the share of frames that are wrong and pass their check; 1 sets none [default: a
    /// hundredth of --target-fer]
    #[arg(long, value_name = "RATE")]
    max_undetected: Option<f64>,
    #[arg(long, help = one_of("What soft values mean; by default llr", Input::NAMES))]
    input: Option<Input>,
    /// Save the winner, its `flags` and the table; - is standard output
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    json: Option<PathBuf>,
    #[arg(from_global)]
    overwrite: bool,
    /// A factor on the errors that are counted, and so on the time
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, help_heading = "Run")]
    effort: f64,
    #[command(flatten)]
    run: RunFlags,
}

impl Tune {
    pub fn run(self) -> Result<Status> {
        let usual = Tuning::new(self.n, self.k);
        let tuning = Tuning {
            target_fer: self.target_fer,
            max_list: self.max_list.unwrap_or(usual.max_list),
            max_microseconds: self.max_microseconds,
            max_undetected: self.max_undetected,
            input: self.input.unwrap_or(usual.input),
            seed: self.run.seed,
            effort: self.effort,
            ..usual
        };
        let may_go = |path: &Path| self.overwrite || is_same_search(path, &tuning);
        write::check_outputs(&[("--json", self.json.as_deref())], &[], may_go)?;
        self.run.start()?;
        let Ranking { mut entries, winner } = tuning.run(progress_shower()).map_err(in_flags)?;
        for entry in &mut entries {
            *entry = winner.filter(|winner| winner.recipe == entry.recipe).unwrap_or(*entry);
        }
        if let (Some(path), Some(winner)) = (&self.json, &winner) {
            self.save(path, &tuning, &entries, winner)?;
        }
        let mut table = Table::new(self.json.as_deref().is_some_and(|path| !write::is_file(path)));
        table.line(&table_of(&tuning, &entries, winner))?;
        let Some(Entry { recipe, point, tally, .. }) = winner else {
            if is_interrupted() {
                return Ok(Status::Interrupted);
            }
            say!("no code keeps to --max-microseconds and --max-undetected; 1 lifts the latter");
            return Ok(Status::Failures);
        };
        let (spelling, fer) = (Spelling::new(&tuning, &recipe, self.input), tally.fer());
        table.line(&format!(
            "\n* On fresh noise at {point} dB it lost {} of {} frames: {:.2e} ({:.1e}..{:.1e}).",
            tally.frame_errors, tally.frames, fer.rate, fer.low, fer.high
        ))?;
        let (flags, c, python) = (spelling.flags().join(" "), spelling.c(), spelling.python());
        for (language, lines) in [("flags", flags), ("C", c), ("Python", python)] {
            table.line(&format!("\n{language}:\n  {}", lines.replace('\n', "\n  ")))?;
        }
        Ok(Status::Success)
    }

    fn save(&self, path: &Path, tuning: &Tuning, entries: &[Entry], winner: &Entry) -> Result<()> {
        let object = |entry: &Entry| {
            let rounded = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
            json!({
                "flags": Spelling::new(tuning, &entry.recipe, self.input).flags(),
                "list_size": entry.recipe.list_size,
                "ebn0_db": rounded(entry.ebn0_db),
                "gap_db": entry.gap_db.map(rounded),
                "microseconds": rounded(entry.microseconds),
                "undetected": rounded(entry.undetected),
                "fits": entry.fits,
                "point": entry.point,
                "frames": entry.tally.frames,
                "frame_errors": entry.tally.frame_errors,
            })
        };
        let spelling = Spelling::new(tuning, &winner.recipe, self.input);
        let mut all = object(winner);
        search(tuning).for_each(|(key, value)| all[key] = value);
        (all["c"], all["python"]) = (json!(spelling.c()), json!(spelling.python()));
        all["table"] = entries.iter().map(object).collect();
        write::save(path, &format!("{all:#}\n"))
    }
}

fn table_of(tuning: &Tuning, entries: &[Entry], winner: Option<Entry>) -> String {
    let Tuning { n, k, target_fer, input, .. } = *tuning;
    let mut text =
        format!("# ({n}, {k}) at a frame error rate of {target_fer:e}, on {input} input");
    text.extend(tuning.limit().point_at(target_fer).map(|x| format!("; the limit is {x:.2} dB")));
    text += "\n  list  Eb/N0    gap  mean µs  undetected  code";
    for entry @ Entry { recipe, ebn0_db, microseconds, undetected, .. } in entries {
        let mark = if winner.is_some_and(|winner| winner.recipe == *recipe) { '*' } else { ' ' };
        let gap = entry.gap_db.map_or("-".into(), |gap| format!("{gap:.2}"));
        let choices = Spelling::new(tuning, recipe, None).choices().join(" ");
        text += &format!(
            "\n{mark}{:>5} {ebn0_db:>6.2} {gap:>6} {microseconds:>8.1} {undetected:>11.0e}  {}{}",
            recipe.list_size,
            if choices.is_empty() { "the defaults" } else { &choices },
            if entry.fits { "" } else { " (over budget)" },
        );
    }
    text
}

/// All that decides the result, unless the machine's speed does.
fn search(tuning: &Tuning) -> impl Iterator<Item = (&'static str, Value)> {
    let Tuning { n, k, target_fer, seed, max_list, effort, .. } = *tuning;
    let more = json!([
        max_list,
        tuning.max_microseconds,
        tuning.max_undetected,
        tuning.input.name(),
        effort
    ]);
    let values = [json!(n), json!(k), json!(target_fer), json!(seed), more];
    ["n", "k", "target_fer", "seed", "search"].into_iter().zip(values)
}

/// A command that is run again may replace its own file. Earlier releases saved only four settings.
fn is_same_search(path: &Path, tuning: &Tuning) -> bool {
    let file = std::fs::File::open(path).map(std::io::BufReader::new).ok();
    let old: Value = file.and_then(|file| serde_json::from_reader(file).ok()).unwrap_or_default();
    old["flags"].is_array()
        && search(tuning).all(|(key, new)| old.get(key).is_none_or(|x| *x == new))
}

/// A bar on a terminal, and elsewhere a line for each step.
fn progress_shower() -> impl FnMut(&Progress) -> bool + Send {
    let (mut table, is_live, mut last) =
        (Table::new(true), std::io::stderr().is_terminal(), String::new());
    move |&Progress { list_size, stage, codes, done }| {
        let field = if codes > 1 { format!(" of {codes} codes") } else { String::new() };
        let text = format!("list {list_size}: {stage}{field}");
        if is_live {
            table.bar(text, done);
        } else if text != last {
            say!("{text}");
            last = text;
        }
        !is_interrupted()
    }
}
