//! Where the frames of a stream go: their bits, their confidence, their soft output and a summary.

use anyhow::Result;
use polarfec::{Failure, Report};

use crate::read::extension;
use crate::write::{BitWriter, Sink};

/// The summary names this many failed frames.
const FAILURES_NAMED: usize = 8;

pub struct Outputs {
    /// Room for a batch. `llrs` is empty unless there is a soft output.
    pub bits: Vec<u8>,
    pub llrs: Vec<f32>,
    pub reports: Vec<Report>,
    pub writer: BitWriter,
    pub confidence: Option<Sink>,
    pub soft: Option<Sink>,
    pub drops_failed: bool,
    pub summary: Summary,
}

impl Outputs {
    /// Writes the first frames of the batch.
    pub fn write(&mut self, count: usize) -> Result<()> {
        let (bits, llrs, reports) = (&self.bits, &self.llrs, &self.reports[..count]);
        if let Some(rows) = &mut self.confidence {
            if self.summary.frames == 0 {
                rows.write(b"frame,passed,confidence,evidence\n")?;
            }
            for (frame, report) in (self.summary.frames + 1..).zip(reports) {
                let is_number = report.failure != Some(Failure::NotANumber);
                let figures = report.confidence.zip(report.evidence).filter(|_| is_number);
                let figures = figures.map_or(",".into(), |(p, bits)| format!("{p:.9},{bits:.2}"));
                rows.write(format!("{frame},{},{figures}\n", report.passed()).as_bytes())?;
            }
        }
        reports.iter().for_each(|report| self.summary.count(report));
        let is_kept = |report: &Report| !self.drops_failed || report.passed();
        let (len, n, mut end) = (self.writer.len, llrs.len() / self.reports.len(), 0);
        for run in reports.chunk_by(|a, b| is_kept(a) == is_kept(b)) {
            let start = if is_kept(&run[0]) { end } else { end + run.len() };
            end += run.len();
            self.writer.write(&bits[start * len..end * len])?;
            match (&mut self.soft, &llrs[start * n..end * n]) {
                (Some(soft), llrs) if ["txt", "csv"].contains(&&*extension(&soft.path)) => {
                    let line = |llrs: &[f32]| format!("{llrs:?}\n").replace([' ', '[', ']'], "");
                    soft.write(llrs.chunks(n).map(line).collect::<String>().as_bytes())?;
                }
                (Some(soft), llrs) => soft.write(bytemuck::cast_slice(llrs))?,
                (None, _) => {}
            }
        }
        Ok(())
    }

    pub fn sinks(&mut self) -> impl Iterator<Item = &mut Sink> {
        [&mut self.writer.sink].into_iter().chain(&mut self.confidence).chain(&mut self.soft)
    }
}

#[derive(Default)]
pub struct Summary {
    pub frames: u64,
    pub failed: u64,
    first_failures: Vec<String>,
    causes: Vec<Failure>,
    is_one_sided: bool,
}

impl Summary {
    fn count(&mut self, report: &Report) {
        self.frames += 1;
        self.is_one_sided |= report.one_sided;
        let Some(failure) = report.failure else { return };
        self.failed += 1;
        // Each cause but the usual one is told once.
        if failure != Failure::Check && !self.causes.contains(&failure) {
            self.causes.push(failure);
            let cause = failure.to_string().replace("positive_is_one", "--positive-is-one");
            self.first_failures.push(format!("{} ({cause})", self.frames));
        } else if self.first_failures.len() < FAILURES_NAMED {
            self.first_failures.push(self.frames.to_string());
        }
    }
}

impl std::fmt::Display for Summary {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} frame{}", self.frames, if self.frames == 1 { "" } else { "s" })?;
        if self.failed > 0 {
            let more = if self.failed > self.first_failures.len() as u64 { ", ..." } else { "" };
            write!(f, ", {} failed: frame {}{more}", self.failed, self.first_failures.join(", "))?;
        }
        if self.failed == self.frames && self.frames > 0 && self.causes.is_empty() {
            write!(f, "\nnote: no frame passed; check the code's flags and --positive-is-one")?;
        } else if self.is_one_sided {
            write!(f, "\nnote: the values have one sign; for 0 to 255, say --in-format u8")?;
        }
        Ok(())
    }
}
