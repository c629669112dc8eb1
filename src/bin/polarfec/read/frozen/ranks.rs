//! What the structure of polar codes tells about a file: setting a bit of a position always makes
//! it more reliable.

use crate::read::number::whole;

/// Fewer rows could count up by chance.
const FEWEST_ROWS: usize = 4;
/// So many positions are enough to tell an order from its inverse.
const POSITIONS_JUDGED: usize = 1 << 16;

/// How often a position's score falls, and how often it rises, when one of its bits is set.
pub fn falls_and_rises<T: PartialOrd>(scores: &[T]) -> (usize, usize) {
    let scores = &scores[..scores.len().min(POSITIONS_JUDGED)];
    let pairs = (0..scores.len()).flat_map(|at| {
        let better = (0..POSITIONS_JUDGED.ilog2()).filter_map(move |bit| scores.get(at | 1 << bit));
        better.map(move |better| (&scores[at], better))
    });
    (pairs.clone().filter(|(a, b)| b < a).count(), pairs.filter(|(a, b)| b > a).count())
}

/// Whether `positions` are at `ranks`, and not the other way round.
pub fn are_ranks(ranks: &[usize], positions: &[usize]) -> bool {
    let disorder = |ranks: &[usize], positions: &[usize]| {
        let mut rank_of = vec![0; ranks.len()];
        ranks.iter().zip(positions).for_each(|(&rank, &position)| rank_of[position] = rank);
        let (falls, rises) = falls_and_rises(&rank_of);
        falls.min(rises)
    };
    disorder(ranks, positions) < disorder(positions, ranks)
}

/// If `values` are rows of two of which one column only numbers them: where the other's values
/// stand, in the order of those numbers.
pub fn without_ranks(values: &[f64]) -> Option<Vec<usize>> {
    let (rows, []) = values.as_chunks::<2>() else { return None };
    let [first, second] = [0, 1].map(|column| as_ranks(rows.iter().map(|row| row[column])));
    let (ranks, column) = match (first, second) {
        (Some(first), Some(second)) if are_ranks(&second, &first) => (second, 0),
        (Some(first), _) => (first, 1),
        (None, second) => (second?, 0),
    };
    // A plain list that happens to count in every other place has no number twice.
    let repeats = rows.iter().any(|row| whole(row[column]).is_none_or(|x| x < rows.len() as u64));
    let mut places = vec![0; rows.len()];
    ranks.into_iter().enumerate().for_each(|(row, rank)| places[rank] = 2 * row + column);
    (repeats && rows.len() >= FEWEST_ROWS).then_some(places)
}

/// The values counted from 0, if they are all the numbers from 0 or 1 up, in any order.
pub fn as_ranks(values: impl ExactSizeIterator<Item = f64> + Clone) -> Option<Vec<usize>> {
    let first = f64::from(values.clone().all(|value| value != 0.0));
    let mut seen = vec![false; values.len()];
    let rank = |value: f64| {
        let rank = usize::try_from(whole(value - first)?).ok()?;
        (!std::mem::replace(seen.get_mut(rank)?, true)).then_some(rank)
    };
    values.map(rank).collect()
}
