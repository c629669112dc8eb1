//! The table of a run: live on a terminal, plain lines in a pipe.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::results::{Row, name};
use crate::write;

const BAR_STEPS: u64 = 1000;

pub struct Table {
    on_stderr: bool,
    /// The last line, while the work is under way.
    bar: Option<ProgressBar>,
}

impl Table {
    /// The table makes way for results that go to standard output.
    pub fn new(on_stderr: bool) -> Self {
        Self { on_stderr, bar: None }
    }

    pub fn line(&mut self, text: &str) -> Result<()> {
        self.bar = None;
        if !self.on_stderr {
            return write::save("-".as_ref(), &format!("{text}\n"));
        }
        say!("{text}");
        Ok(())
    }

    pub fn heading(&mut self, Row { settings, .. }: &Row) -> Result<()> {
        let (summary, design) = (settings.summary(), &settings.design);
        let (coding, channel) = (name(settings.coding), name(settings.channel));
        self.line(&format!("# {summary}; design {design}; {coding} coding on {channel}"))?;
        let point = if settings.esn0 { "Es/N0" } else { "Eb/N0" };
        let point = if settings.channel.is_in_db() { point } else { "p" };
        self.line(&format!(
            "{point:>6} {:>10} {:>7} {:>8} {:>17} {:>8} {:>10} {:>6} {:>9}",
            "frames", "errors", "FER", "95% interval", "BER", "undetected", "Mb/s", "predicted"
        ))
    }

    pub fn row(&mut self, row: &Row) -> Result<()> {
        let (tally, bits) = (&row.tally, row.settings.bits());
        let predicted = tally.predicted_fer().map_or("-".into(), |rate| format!("{rate:.2e}"));
        let (ber, speed) = (tally.ber(bits).rate, tally.decoder_mbps(bits));
        self.line(&format!(
            "{} {ber:>8.2e} {:>10} {speed:>6.1} {predicted:>9}",
            start(row),
            tally.undetected_errors
        ))
    }

    /// Shows a row that the next line will replace. `done` runs from 0 to 1.
    pub fn progress(&mut self, row: &Row, done: f64) {
        self.bar(start(row), done);
    }

    /// The same for any text. A pipe gets none of it.
    pub fn bar(&mut self, text: String, done: f64) {
        let bar = self.bar.get_or_insert_with(|| {
            let target = match self.on_stderr {
                true => ProgressDrawTarget::stderr(),
                false => ProgressDrawTarget::stdout(),
            };
            let style = ProgressStyle::with_template("{wide_msg} [{bar:18}] {percent:>3}%");
            ProgressBar::with_draw_target(Some(BAR_STEPS), target)
                .with_style(style.expect("the template is valid").progress_chars("# "))
                .with_finish(ProgressFinish::AndClear)
        });
        bar.set_position((done.min(1.0) * BAR_STEPS as f64) as u64);
        bar.set_message(text);
    }
}

fn start(row: &Row) -> String {
    let (tally, fer) = (&row.tally, row.tally.fer());
    let interval = format!("{:.1e}..{:.1e}", fer.low, fer.high);
    format!(
        "{:>6} {:>10} {:>7} {:>8.2e} {interval:>17}",
        row.point, tally.frames, tally.frame_errors, fer.rate
    )
}
