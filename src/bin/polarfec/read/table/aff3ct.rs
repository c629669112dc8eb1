//! What the simulator AFF3CT prints: its parameters as comments, then a table between bars. Its
//! reference curves have a title above that, and a log may hold several runs.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

use super::columns::shortened;
use super::{MOST_COLUMNS, Record, Sink};

/// The parameters of one run, by their section and key.
type Run<'a> = HashMap<(&'a str, &'a str), &'a str>;

pub fn is_trace(text: &str) -> bool {
    text.lines().take(1000).any(is_header)
}

fn is_header(line: &str) -> bool {
    line.starts_with('#') && ["FRA", "FE", "FER"].iter().all(|x| cells(line).any(|cell| cell == *x))
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    let cells = line.trim_start_matches('#').split('|').take(MOST_COLUMNS);
    cells.map(str::trim).filter(|cell| !cell.is_empty())
}

pub fn read(name: &str, text: &str, sink: Sink) -> Result<()> {
    let (mut next, mut section, mut runs) = (Run::new(), "", 0);
    let (mut header, mut settings) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let words = line.trim_start_matches('#').trim_start();
        if is_header(line) {
            (header, runs) = (cells(line).collect(), runs + 1);
            (settings, section) = (columns(&std::mem::take(&mut next), runs), "");
        } else if let Some(title) = words.strip_prefix("* ") {
            section = title.trim_end_matches(['-', ' ']);
        } else if let Some((key, value)) = words.split_once('=') {
            next.insert((section, key.trim_matches(['*', ' '])), shortened(value.trim()));
        // A row that ends in a star is a running count, which a later one replaces.
        } else if line.contains('|') && !line.starts_with('#') && !line.ends_with('*') && runs > 0 {
            let (place, row) = (format!("{name}, line {number}"), cells(line).collect::<Vec<_>>());
            // The speeds that follow the rates differ between versions, even within a file.
            let is_whole = row.len() > 1 + header.iter().take_while(|&&x| x != "FER").count();
            ensure!(is_whole, "{place} is cut off");
            let cell = |name| Some(row.get(header.iter().position(|&x| x == name)?)?.to_string());
            let point =
                cell("Eb/N0").or(cell("EP").filter(|_| settings.iter().any(|x| x.0 == "channel")));
            let point =
                point.context(format!("{place} has no Eb/N0, nor an EP with its channel"))?;
            let counts = [("frames", "FRA"), ("frame_errors", "FE"), ("ber", "BER")];
            let counts = counts.into_iter().filter_map(|(ours, its)| Some((ours, cell(its)?)));
            sink(Record::new(place, counts.chain([("point", point)]).chain(settings.clone())))?;
        }
    }
    Ok(())
}

/// The size is left out where our finite-length limit is not the one for the run.
fn columns(run: &Run, number: usize) -> Vec<(&'static str, String)> {
    let get = |section, key| run.get(&(section, key)).copied().unwrap_or_default();
    let any = |key| run.iter().find(|x| x.0.1 == key).map_or("", |x| *x.1);
    let (n, k) = (get("Codec", "Frame size (N)"), get("Source", "Info. bits (K_info)"));
    let size = if n.is_empty() { String::new() } else { format!("({n}, {k})") };
    let again = if number > 1 { format!("(run {number})") } else { String::new() };
    let label = match any("title") {
        "" => {
            format!("AFF3CT {} {size} {} {again}", any("Code type (C)"), get("Decoder", "Type (D)"))
        }
        title => format!("{title} {again}"),
    };
    let (label, channel) =
        (label.split_whitespace().collect::<Vec<_>>().join(" "), get("Channel", "Type"));
    let is_binary = get("Modem", "Type") == "BPSK" || matches!(channel, "BEC" | "BSC");
    let all = [("label", label.as_str()), ("channel", channel), ("n", n), ("k", k)];
    let known = all.into_iter().take(if is_binary { 4 } else { 2 }).filter(|x| !x.1.is_empty());
    known.map(|(column, cell)| (column, cell.into())).collect()
}
