//! A frozen set: as positions, a mask, a reliability order or scores, in text, JSON or .npy.

mod entries;
mod ranks;

use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;

use super::number::whole;
use super::{Source, TextOptions};
use entries::Entries;
use ranks::{are_ranks, as_ranks, falls_and_rises};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum FrozenFormat {
    /// The frozen positions, counted from 0
    Positions,
    /// The frozen positions, counted from 1
    #[value(name = "positions-from-1")]
    PositionsFrom1,
    /// The unfrozen positions, counted from 0
    Unfrozen,
    /// The unfrozen positions, counted from 1
    #[value(name = "unfrozen-from-1")]
    UnfrozenFrom1,
    /// A mask in which 1 is frozen
    Mask,
    /// A mask in which 1 is unfrozen
    UnfrozenMask,
    /// All positions, the least reliable first
    WorstFirst,
    /// All positions, the most reliable first
    BestFirst,
    /// A figure for each position, which rises or falls with its reliability
    Scores,
}

use FrozenFormat::*;

impl FrozenFormat {
    fn describe(self) -> String {
        let value = self.to_possible_value().unwrap_or_default();
        let help = value.get_help().map(ToString::to_string).unwrap_or_default();
        format!("--frozen-format {} ({})", value.get_name(), help.to_lowercase())
    }
}

/// What a file says of a code's positions.
pub enum Ranking {
    /// Those that are frozen, ascending.
    Frozen(Vec<u32>),
    /// All, the least reliable first.
    Order(Vec<u32>),
}

/// The ranking of a code with `count` frozen positions, and whether the file is the order of a longer
/// one. Of that, the code has the positions `window`.
pub fn frozen_set(
    source: Source,
    window: Range<usize>,
    count: usize,
    format: Option<FrozenFormat>,
    options: TextOptions,
) -> Result<(Ranking, bool)> {
    let n = window.len();
    let entries = Entries::read(source, n, options)?;
    let (name, len) = (&entries.name, entries.values.len());
    let window = if len >= window.end { window } else { 0..n };
    let (format, frozen) = match format.or(entries.is_best_first.then_some(BestFirst)) {
        _ if !entries.words.is_empty() => (Mask, entries.hex_mask(format, n, count)?),
        Some(format) => (format, entries.mask(format, &window, count)?),
        None => entries.only_reading(&window, count)?,
    };
    if len > n {
        let from =
            if window.start > 0 { format!("from {} and ", window.start) } else { String::new() };
        say!("note: {name} orders {len} positions; those {from}below {} were used", window.end);
    }
    let ranking = if matches!(format, WorstFirst | BestFirst | Scores) {
        Ranking::Order(entries.order(format, &window, count)?.iter().map(|&at| at as u32).collect())
    } else {
        Ranking::Frozen((0..).zip(frozen).filter_map(|(at, frozen)| frozen.then_some(at)).collect())
    };
    Ok((ranking, len > n))
}

impl Entries {
    /// Position 0 is the highest bit of the first word, or the lowest. Only one gives a polar code.
    fn hex_mask(&self, format: Option<FrozenFormat>, n: usize, count: usize) -> Result<Vec<bool>> {
        let lowest_first = self.words.iter().flat_map(|word| word.iter().rev().copied()).collect();
        let (name, kinds) = (&self.name, format.map_or(vec![Mask, UnfrozenMask], |x| vec![x]));
        for (end, mut values) in [("highest", self.words.concat()), ("lowest", lowest_first)] {
            let is_whole = !values.split_off(n).contains(&1.0);
            let bits = Self { values, ..Self::default() };
            for &kind in kinds.iter().filter(|_| is_whole) {
                let Ok(mask) = bits.mask(kind, &(0..n), count) else { continue };
                let (falls, rises) = falls_and_rises(&mask);
                // At half rate, the inverted mask of one code is the reversed mask of another.
                let is_twofold = 2 * count == n && kind == UnfrozenMask && format.is_none();
                if rises * 100 <= falls {
                    ensure!(!is_twofold, "{name}: say --frozen-format mask or unfrozen-mask");
                    say!("note: {name} was read from its {end} bit, as {}", kind.describe());
                    return Ok(mask);
                }
            }
        }
        bail!("{name} is hexadecimal, but from neither end a mask of the {count} weak positions")
    }

    /// Whether the values are neither a mask nor positions, or are the rank of each position.
    fn are_scores(&self, n: usize) -> bool {
        let positions = self.values.iter().filter(|&&x| whole(x).is_some_and(|x| x <= n as u64));
        match as_ranks(self.values.iter().copied()) {
            _ if self.values.len() != n => false,
            Some(ranks) => are_ranks(&ranks, &(0..n).collect::<Vec<_>>()),
            None => 4 * positions.count() <= 3 * n,
        }
    }

    /// The positions in `window`, counted from its start, the least reliable first.
    fn order(
        &self,
        format: FrozenFormat,
        window: &Range<usize>,
        count: usize,
    ) -> Result<Vec<usize>> {
        if format == Scores {
            return self.by_scores(count);
        }
        let (name, len, n) = (&self.name, self.values.len(), window.len());
        let longer = format!("{name} has more than {n} numbers, yet orders no longer code");
        let order = self.positions(format, n.max(len));
        let mut order = if len > n { order.context(longer)? } else { order? };
        if format == BestFirst {
            order.reverse();
        }
        Ok(order.into_iter().filter(|at| window.contains(at)).map(|at| at - window.start).collect())
    }

    fn by_scores(&self, count: usize) -> Result<Vec<usize>> {
        let (name, (falls, rises)) = (&self.name, falls_and_rises(&self.values));
        let is_polar = 10 * falls.min(rises) < falls.max(rises);
        ensure!(is_polar, "{name} holds no scores of a polar code, in the order of its positions");
        ensure!(!self.values.iter().any(|score| score.is_nan()), "{name}: a score is NaN");
        let score = |&at: &usize| if rises > falls { self.values[at] } else { -self.values[at] };
        let mut order: Vec<usize> = (0..self.values.len()).collect();
        order.sort_by(|a, b| score(a).total_cmp(&score(b)));
        let is_tied = order.get(count.wrapping_sub(1)).map(score) == order.get(count).map(score);
        ensure!(!is_tied, "{name}: a frozen and a free position would have the same score");
        Ok(order)
    }

    /// Tries every format. Any useful code freezes position 0, which settles most files.
    fn only_reading(
        &self,
        window: &Range<usize>,
        count: usize,
    ) -> Result<(FrozenFormat, Vec<bool>)> {
        let are_scores = self.are_scores(window.len());
        let formats =
            FrozenFormat::value_variants().iter().filter(|&&x| (x == Scores) == are_scores);
        let readings: Vec<_> = formats
            .filter_map(|&format| Some((format, self.mask(format, window, count).ok()?)))
            .collect();
        let Some((first, first_mask)) = readings.first() else {
            let usual = match self.values.len() {
                _ if are_scores => Scores,
                3.. if self.values.iter().all(|&x| x == 0.0 || x == 1.0) => Mask,
                len if len >= window.len() => WorstFirst,
                _ => Positions,
            };
            return Ok((usual, self.mask(usual, window, count)?));
        };
        let useful: Vec<_> = readings.iter().filter(|(_, mask)| mask[0]).collect();
        let all_agree = readings.iter().all(|(_, mask)| mask == first_mask);
        match (first, &useful[..]) {
            (Positions | Mask, _) if first_mask[0] || all_agree => Ok((*first, first_mask.clone())),
            (Positions | Mask, _) | (_, [] | [_, _, ..]) => {
                let choices: Vec<_> =
                    readings.iter().map(|(format, _)| format.describe()).collect();
                bail!("{} is ambiguous; say what it holds:\n  {}", self.name, choices.join("\n  "))
            }
            (_, [(format, mask)]) => {
                say!("note: {} was read as {}", self.name, format.describe());
                Ok((*format, mask.clone()))
            }
        }
    }

    /// Which positions are frozen, if the file is in this format.
    fn mask(&self, format: FrozenFormat, window: &Range<usize>, count: usize) -> Result<Vec<bool>> {
        let (name, len, n) = (&self.name, self.values.len(), window.len());
        let need = format!("--n, --k and --crc leave {count} of {n} positions frozen");
        let wanted = match format {
            Positions | PositionsFrom1 => count,
            Unfrozen | UnfrozenFrom1 => n - count,
            Mask | UnfrozenMask | Scores => n,
            // The order of a longer code holds that of a shorter one.
            WorstFirst | BestFirst => n.max(len),
        };
        let mut frozen = vec![matches!(format, Unfrozen | UnfrozenFrom1); n];
        match format {
            Mask | UnfrozenMask => {
                for (index, frozen) in frozen.iter_mut().enumerate().take(len) {
                    *frozen = (self.whole(index, 0, 1)? == 1) == (format == Mask);
                }
            }
            Scores if len != n => {}
            WorstFirst | BestFirst | Scores => {
                let order = self.order(format, window, count)?;
                order.into_iter().take(count).for_each(|at| frozen[at] = true);
            }
            _ => self.positions(format, n)?.into_iter().for_each(|at| frozen[at] = !frozen[at]),
        }
        ensure!(len == wanted, "{name} holds {len} numbers, not {wanted}: {need}");
        let found = frozen.iter().filter(|&&frozen| frozen).count();
        ensure!(found == count, "{name} freezes {found} positions, but {need}");
        Ok(frozen)
    }

    /// The entries as distinct positions, counted from 0.
    fn positions(&self, format: FrozenFormat, n: usize) -> Result<Vec<usize>> {
        let first = usize::from(match format {
            WorstFirst | BestFirst => self.values.iter().all(|&value| value != 0.0),
            _ => matches!(format, PositionsFrom1 | UnfrozenFrom1),
        });
        let mut seen = vec![false; n];
        let position = |index| {
            let value = self.whole(index, first, first + n - 1)?;
            let repeated = std::mem::replace(&mut seen[value - first], true);
            if repeated { Err(self.error(index, "is there twice")) } else { Ok(value - first) }
        };
        (0..self.values.len()).map(position).collect()
    }

    fn whole(&self, index: usize, low: usize, high: usize) -> Result<usize> {
        let value = whole(self.values[index]).and_then(|value| usize::try_from(value).ok());
        value.filter(|value| (low..=high).contains(value)).ok_or_else(|| {
            self.error(index, &format!("is not a whole number from {low} to {high}"))
        })
    }

    fn error(&self, index: usize, fault: &str) -> anyhow::Error {
        let value = self.values[index];
        match self.lines.get(index) {
            None | Some(0) => anyhow!("{}, entry {}: {value} {fault}", self.name, index + 1),
            Some(line) => anyhow!("{}, line {line}: {value} {fault}", self.name),
        }
    }
}
