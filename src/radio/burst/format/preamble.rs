//! The symbols by which a burst is found.

use num_complex::Complex32;

use crate::radio::dsp::turn;

/// The symbols of a chirp, and of the header, at a scale of 1.
const CHIRP: usize = 32;

/// What a receiver knows of a burst before it has read anything.
#[derive(Clone)]
pub struct Preamble {
    /// With zeros in the place of the header.
    pub symbols: Vec<Complex32>,
    /// How many of the first symbols the search correlates with.
    pub probe: usize,
    /// That of the modes which it leads. A bare burst has no chirps and no header, and so has none.
    pub scale: Option<usize>,
}

impl Preamble {
    pub const SCALES: [usize; 2] = [1, 8];

    /// A rising chirp, the header, and a falling chirp. A carrier offset makes the one seem early
    /// and the other late, so two correlations tell both the time and the frequency.
    pub fn chirps(scale: usize) -> Self {
        let len = CHIRP * scale;
        let rising = (0..len)
            .map(|at| turn((at as f64 + 0.5 - len as f64 / 2.0).powi(2) / (2 * len) as f64));
        let falling = rising.clone().map(|symbol| symbol.conj());
        let symbols = rising.chain(vec![Complex32::ZERO; len]).chain(falling).collect();
        Self { symbols, probe: len, scale: Some(scale) }
    }

    pub fn len_at(scale: usize) -> usize {
        3 * CHIRP * scale
    }

    /// Where the header lies.
    pub fn gap(&self) -> std::ops::Range<usize> {
        self.scale.map_or(0..0, |_| self.probe..2 * self.probe)
    }
}
