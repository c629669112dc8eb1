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
        if settings.step > 0 {
            let leak = "undetected  leaked bits efficiency  rounds  ms a frame    Mb/s";
            return self.line(&format!("{point:>6} {:>10} {:>7} {leak}", "frames", "errors"));
        }
        self.line(&format!(
            "{point:>6} {:>10} {:>7} {:>8} {:>17} {:>8} {:>10} {:>6} {:>9}",
            "frames", "errors", "FER", "95% interval", "BER", "undetected", "Mb/s", "predicted"
        ))
    }

    pub fn row(&mut self, row: &Row) -> Result<()> {
        if row.settings.step > 0 {
            return self.line(&start(row));
        }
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

/// The means for a frame, rounds included.
fn in_rounds(row: &Row) -> String {
    let (tally, frames) = (&row.tally, row.tally.frames.max(1) as f64);
    format!(
        "{:>6} {:>10} {:>7} {:>10} {:>12.1} {:>10} {:>7.1} {:>11.2} {:>7.2}",
        row.point,
        tally.frames,
        tally.frame_errors,
        tally.undetected_errors,
        tally.leaked_bits as f64 / frames,
        row.efficiency().map_or("-".into(), |efficiency| format!("{efficiency:.3}")),
        tally.rounds as f64 / frames,
        1e3 * tally.decoder_seconds / frames,
        tally.decoder_mbps(row.settings.bits())
    )
}

fn start(row: &Row) -> String {
    if row.settings.step > 0 {
        return in_rounds(row);
    }
    let (tally, fer) = (&row.tally, row.tally.fer());
    let interval = format!("{:.1e}..{:.1e}", fer.low, fer.high);
    format!(
        "{:>6} {:>10} {:>7} {:>8.2e} {interval:>17}",
        row.point, tally.frames, tally.frame_errors, fer.rate
    )
}
