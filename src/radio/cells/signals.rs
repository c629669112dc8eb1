//! What a synchronisation block holds, by 3GPP TS 38.211, whose sections the comments name.

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex32;

use crate::nr::broadcast::gold_sequence;

pub(super) const SYMBOLS: usize = 4;
pub(super) const CARRIERS: usize = 240;
pub(super) const CENTRE: usize = 120;
pub(super) const SYNC_FIRST: usize = 56;
pub(super) const SYNC_LEN: usize = 127;
/// The symbols of the two synchronisation signals.
pub(super) const PRIMARY: usize = 0;
pub(super) const SECONDARY: usize = 2;
/// A cell's sector is its number modulo this.
pub(super) const SECTORS: usize = 3;
/// From one sector's primary signal to the next, in carriers.
pub(super) const SECTOR_SHIFT: usize = 43;
pub(super) const CELLS_IN_SECTOR: usize = 336;
pub(super) const PILOT_INDICES: usize = 8;
pub(super) const CODED_BITS: usize = 864;
/// Times in this folder are in samples, or else in symbols without their prefix, as these two are.
pub(super) const PREFIX: f64 = 9.0 / 128.0;
pub(super) const SYMBOL_PERIOD: f64 = 1.0 + PREFIX;

pub(super) type Carriers = [Complex32; CARRIERS];
pub(super) type Grid = [Carriers; SYMBOLS];
pub(super) type Codeword = [u8; CODED_BITS];
pub(super) const NO_CARRIERS: Carriers = [Complex32::ZERO; CARRIERS];

/// The sequence of 127 bits in which x(i + 7) = x(i + tap) + x(i).
pub(super) struct MSequence {
    /// x(i) to x(i + 6), the first lowest, for two periods.
    states: [u8; 2 * SYNC_LEN],
    /// x(i + shift) is the parity of the bits of state i that lie under the mask of that shift.
    pub(super) masks: [u8; 2 * SYNC_LEN],
}

impl MSequence {
    const fn new(mut state: u8, tap: usize) -> Self {
        let (mut states, mut masks, mut at) = ([0; 2 * SYNC_LEN], [0; 2 * SYNC_LEN], 0);
        while at < 2 * SYNC_LEN {
            states[at] = state;
            masks[at] = if at < 7 { 1 << at } else { masks[at - 7 + tap] ^ masks[at - 7] };
            state = state >> 1 | ((state ^ state >> tap) & 1) << 6;
            at += 1;
        }
        Self { states, masks }
    }

    /// One period of them.
    #[inline(always)]
    pub(super) fn states_from(&self, first: usize) -> &[u8] {
        &self.states[first % SYNC_LEN..][..SYNC_LEN]
    }

    /// x(at) as +1 or −1.
    pub(super) fn sign(&self, at: usize) -> f32 {
        1.0 - 2.0 * f32::from(self.states[at] & 1)
    }
}

/// 7.4.2.2
pub(super) static PRIMARY_SEQUENCE: MSequence = MSequence::new(0x76, 4);
/// 7.4.2.3. The secondary signal is the product of a shift of each.
pub(super) static SECONDARY_SEQUENCES: [MSequence; 2] =
    [MSequence::new(1, 4), MSequence::new(1, 1)];

pub(super) fn secondary_shifts(cell: usize) -> [usize; 2] {
    [15 * (cell / CELLS_IN_SECTOR) + 5 * (cell % SECTORS), cell / SECTORS % 112]
}

/// A block that is zero but for its synchronisation signals.
pub(super) fn sync_signals(cell: usize) -> Grid {
    let (mut grid, [first, second]) = ([NO_CARRIERS; SYMBOLS], secondary_shifts(cell));
    for at in 0..SYNC_LEN {
        let [one, other] = &SECONDARY_SEQUENCES;
        let primary = PRIMARY_SEQUENCE.sign(at + SECTOR_SHIFT * (cell % SECTORS));
        grid[PRIMARY][SYNC_FIRST + at].re = primary;
        grid[SECONDARY][SYNC_FIRST + at].re = one.sign(at + first) * other.sign(at + second);
    }
    grid
}

/// 7.4.1.4. `pilot_index` is the block's index modulo 8. If L_max is 4, it is the index plus 4 in
/// the second half of a frame.
pub(super) fn pilots(cell: usize, pilot_index: usize) -> impl Iterator<Item = Complex32> {
    let count = pilot_index + 1;
    qpsk(gold_sequence((2048 * count * (cell / 4 + 1) + 64 * count + cell % 4) as u32, 0))
}

/// 7.3.3.1. What the codeword of the block with this index, modulo 8, is xored with.
pub(super) fn scrambling(cell: usize, index: usize) -> impl Iterator<Item = u8> {
    gold_sequence(cell as u32, index * CODED_BITS)
}

pub(super) fn qpsk(bits: impl Iterator<Item = u8>) -> impl Iterator<Item = Complex32> {
    let mut parts = bits.map(|bit| FRAC_1_SQRT_2 * (1.0 - 2.0 * f32::from(bit)));
    std::iter::from_fn(move || Some(Complex32::new(parts.next()?, parts.next()?)))
}

/// 7.4.3.1. The carriers of the broadcast channel in each symbol.
const BROADCAST: [(usize, std::ops::Range<usize>); 4] =
    [(1, 0..CARRIERS), (2, 0..48), (2, 192..CARRIERS), (3, 0..CARRIERS)];

/// The symbol and carrier of each pilot.
pub(super) fn pilot_places(cell: usize) -> impl Iterator<Item = (usize, usize)> {
    BROADCAST.into_iter().flat_map(move |(symbol, carriers)| {
        (carriers.start + cell % 4..carriers.end).step_by(4).map(move |carrier| (symbol, carrier))
    })
}

/// The same for each two bits of the codeword.
pub(super) fn data_places(cell: usize) -> impl Iterator<Item = (usize, usize)> {
    BROADCAST.into_iter().flat_map(move |(symbol, carriers)| {
        carriers.filter(move |at| at % 4 != cell % 4).map(move |carrier| (symbol, carrier))
    })
}
