//! Tables of points.

use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;

use super::Point;
use crate::{Error, Result, memory, names};

/// The most points in a table. A label fits in a byte.
pub(super) const MAX_POINTS: usize = 256;

/// The points that a radio sends, with a mean power of 1. Point `i` carries the bits of `i`, the
/// first in the highest place.
///
/// ```
/// use polarfec::Modulation;
///
/// assert_eq!("qam16".parse::<Modulation>()?.bits_per_symbol(), 4);
/// let four_fsk = Modulation::from_points(&[[1.0, 0.0], [3.0, 0.0], [-1.0, 0.0], [-3.0, 0.0]])?;
/// assert!(four_fsk.is_real());
/// # Ok::<(), polarfec::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Modulation {
    points: Vec<Point>,
}

impl Modulation {
    /// The names that `parse` takes. All are Gray-coded, and QAM has the labels of 5G.
    pub const NAMES: &[&str] = &["bpsk", "qpsk", "8psk", "qam16", "qam64", "qam256"];

    /// A table of your own, as I and Q on any scale.
    ///
    /// # Errors
    ///
    /// Unless there are 2, 4, … or 256 points that are finite and distinct.
    pub fn from_points(points: &[[f32; 2]]) -> Result<Self> {
        Self::check_len(points.len())?;
        let refuse = |reason: String| Err(Error::invalid("points", reason));
        if let Some(at) = points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
            let [i, q] = points[at];
            return refuse(format!("has ({i}, {q}) as point {at}, but each must be finite"));
        }
        let exact = |label: usize| points[label].map(f64::from);
        let table = Self::normalized(points.len(), exact)?;
        for (second, &point) in table.points.iter().enumerate() {
            if let Some(first) = table.points[..second].iter().position(|&p| are_close(p, point)) {
                return refuse(format!("has points {first} and {second} in the same place"));
            }
        }
        Ok(table)
    }

    pub(crate) fn check_len(len: usize) -> Result<()> {
        if (2..=MAX_POINTS).contains(&len) && len.is_power_of_two() {
            return Ok(());
        }
        let reason = format!("has {len} points, but needs a power of two from 2 to {MAX_POINTS}");
        Err(Error::invalid("points", reason))
    }

    fn normalized(len: usize, point: impl Fn(usize) -> [f64; 2]) -> Result<Self> {
        let power = (0..len).map(&point).map(|[i, q]| i * i + q * q).sum::<f64>() / len as f64;
        let size = power.sqrt().max(f64::MIN_POSITIVE);
        let points = (0..len).map(|label| point(label).map(|x| (x / size) as f32));
        Ok(Self { points: memory::collected(points)? })
    }

    /// The table, as I and Q.
    pub fn points(&self) -> &[[f32; 2]] {
        &self.points
    }

    /// From 1 to 8.
    pub fn bits_per_symbol(&self) -> usize {
        self.points.len().ilog2() as usize
    }

    /// Whether every point has a Q of zero.
    pub fn is_real(&self) -> bool {
        self.points.iter().all(|point| point[1].abs() < CLOSE)
    }

    /// The table as a receiver sees it: a mean that is not zero is part of the offset.
    pub(super) fn centred(&self) -> Result<Self> {
        let len = self.points.len();
        let mean = |axis: usize| self.points.iter().map(|p| f64::from(p[axis])).sum::<f64>();
        let mean = [0, 1].map(|axis| mean(axis) / len as f64);
        Self::normalized(len, |at| [0, 1].map(|axis| f64::from(self.points[at][axis]) - mean[axis]))
    }

    pub(super) fn contains(&self, point: Point) -> bool {
        self.points.iter().any(|&other| are_close(point, other))
    }
}

/// Tables that people type have about four digits.
const CLOSE: f32 = 1e-3;

pub(super) fn are_close(a: Point, b: Point) -> bool {
    (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) < CLOSE
}

/// Every other bit of `label`, from bit `lowest` up.
pub(super) fn alternate_bits(label: usize, lowest: usize) -> usize {
    (0..4).map(|bit| (label >> (2 * bit + lowest) & 1) << bit).sum()
}

/// One axis of QAM, as in 3GPP TS 38.211, section 5.1.
fn amplitude(label: usize, bits: usize) -> f64 {
    let sign = |bit: usize| if label >> bit & 1 == 0 { 1.0 } else { -1.0 };
    (0..bits).fold(0.0, |inner, bit| sign(bit) * (f64::from(1 << bit) - inner))
}

/// The name that `parse` takes, or for a table of your own its number of points.
impl fmt::Display for Modulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMES.iter().find(|name| name.parse().as_ref() == Ok(self)) {
            Some(name) => formatter.pad(name),
            None => write!(formatter, "{} points", self.points.len()),
        }
    }
}

impl FromStr for Modulation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let qam = |bits: usize| {
            let axis = |label, lowest| amplitude(alternate_bits(label, lowest), bits / 2);
            Self::normalized(1 << bits, |label| [axis(label, 1), axis(label, 0)])
        };
        let letters = || name.trim().bytes().filter(|byte| !b"-_".contains(byte));
        let is_meant = |known: &&str| known.bytes().eq(letters().map(|it| it.to_ascii_lowercase()));
        match Self::NAMES.iter().copied().find(is_meant) {
            Some("bpsk") => Self::normalized(2, |label| [amplitude(label, 1), 0.0]),
            Some("qpsk") => qam(2),
            // Off the axes, where a Costas loop of order 8 leaves the points.
            Some("8psk") => Self::normalized(8, |label| {
                let angle = (2 * (label ^ label >> 1 ^ label >> 2) + 1) as f64 * PI / 8.0;
                [libm::cos(angle), libm::sin(angle)]
            }),
            Some("qam16") => qam(4),
            Some("qam64") => qam(6),
            Some("qam256") => qam(8),
            _ => Err(names::unknown("modulation", name, Self::NAMES)),
        }
    }
}
