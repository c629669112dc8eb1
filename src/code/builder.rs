//! From a user's description to a validated code.

use std::ops::Range;

use super::{Block, Code, Framing, Precoder, Wiring};
use crate::bits::{Bits, check_bits};
use crate::error::{check_code_length, check_length};
use crate::simd::vectorized;
use crate::{BackEnd, Crc, Design, Error, RateMatching, Result, memory};

/// Describes a [`Code`]. Left as it starts, the code is plain, in natural order, of the default
/// design and without a CRC.
#[derive(Debug, Clone)]
#[must_use]
pub struct CodeBuilder<'a> {
    n: usize,
    k: usize,
    crc: Option<Crc>,
    design: Design,
    frozen: Option<&'a [u32]>,
    order: Option<&'a [u32]>,
    frozen_values: Option<&'a [u8]>,
    systematic: bool,
    bit_reversed: bool,
    convolution: u32,
    rate_matching: RateMatching,
}

impl<'a> CodeBuilder<'a> {
    pub(super) fn new(n: usize, k: usize) -> Self {
        Self {
            n,
            k,
            crc: None,
            design: Design::Default,
            frozen: None,
            order: None,
            frozen_values: None,
            systematic: false,
            bit_reversed: false,
            convolution: 0,
            rate_matching: RateMatching::Auto,
        }
    }

    /// Appends a CRC to the message, so that `k` plus its width positions are unfrozen.
    pub fn crc(self, crc: impl Into<Option<Crc>>) -> Self {
        Self { crc: crc.into(), ..self }
    }

    /// Chooses the frozen positions by a design.
    pub fn design(self, design: Design) -> Self {
        Self { design, ..self }
    }

    /// Names the frozen positions of u, below `n` and in any order, in place of a design. The others
    /// are then [disclosed](crate::Encoder::disclose) by polarization weight.
    pub fn frozen(self, positions: &'a [u32]) -> Self {
        Self { frozen: Some(positions), ..self }
    }

    /// Ranks all `n` positions of u, least reliable first, in place of a design. With what
    /// [`Design::order`] gave, the code is that design's, and discloses as it does.
    pub fn order(self, positions: &'a [u32]) -> Self {
        Self { order: Some(positions), ..self }
    }

    /// Gives one bit for each entry of [`frozen`](Self::frozen) or, without that, for each frozen
    /// position in ascending order. Without this they are zero.
    pub fn frozen_values(self, bits: &'a [u8]) -> Self {
        Self { frozen_values: Some(bits), ..self }
    }

    /// Puts the message and its CRC in the codeword itself, at the unfrozen positions of the
    /// natural order.
    pub fn systematic(self, systematic: bool) -> Self {
        Self { systematic, ..self }
    }

    /// Sends the codeword in bit-reversed order, as the paper and GNU Radio's own coders do.
    /// That needs a power of two.
    pub fn bit_reversed(self, bit_reversed: bool) -> Self {
        Self { bit_reversed, ..self }
    }

    /// Makes a PAC code: the message, with its CRC and the frozen values, passes through this
    /// convolution before the transform. Its highest bit is the tap on the present input, so that
    /// Arıkan's is `0o133`. 0 is none.
    pub fn convolution(self, convolution: u32) -> Self {
        Self { convolution, ..self }
    }

    /// Says how a length that is no power of two is reached.
    pub fn rate_matching(self, rate_matching: RateMatching) -> Self {
        Self { rate_matching, ..self }
    }

    /// Checks the description and builds the code.
    ///
    /// # Errors
    ///
    /// If the description fits no code, or memory runs out.
    pub fn build(self) -> Result<Code> {
        let (n, k) = (self.n, self.k);
        check_code_length(n)?;
        let framing = Framing::new(k, self.crc)?;
        let width = framing.crc_width();
        if k.saturating_add(width) > n {
            let crc = if width > 0 { format!(" with {width} CRC bits") } else { String::new() };
            return Err(Error::invalid("k", format!("is {k}, which{crc} is more than n = {n}")));
        }
        let unfrozen = framing.data_len();
        let window = self.rate_matching.window(n, unfrozen);
        let wiring = self.wiring(&window)?;
        let precoder = Precoder::convolution(self.convolution, window.end)?;
        if self.systematic && precoder.is_convolution() {
            let reason = "is set, but a code with a convolution has no systematic form here";
            return Err(Error::invalid("systematic", reason));
        }
        let weakest_first = self.weakest_first(unfrozen, window.start)?;
        let len = n.next_power_of_two();
        let (mut free, mut frozen) = (Bits::zeros(len)?, Bits::zeros(len)?);
        frozen.fill(window.clone(), true);
        for &position in &weakest_first {
            free.set(position as usize, true);
            frozen.set(position as usize, false);
        }
        let offset = self.offset(&frozen, n - unfrozen, window.start, &precoder)?;
        let systematic = self.systematic;
        let block = Block { free, frozen, weakest_first, offset, precoder, systematic };
        Code::from_parts(n, framing, block, wiring)
    }

    fn wiring(&self, window: &Range<usize>) -> Result<Wiring> {
        match (self.n.is_power_of_two(), self.bit_reversed) {
            (true, false) => Ok(Wiring::Natural),
            (true, true) => Ok(Wiring::BitReversed),
            (false, false) => Ok(Wiring::Window(window.clone())),
            (false, true) => {
                let reason = format!("is {}, but must be a power of two for bit_reversed", self.n);
                Err(Error::invalid("n", reason))
            }
        }
    }

    /// The unfrozen positions, least reliable first, in a block where they begin at `start`.
    fn weakest_first(&self, unfrozen: usize, start: usize) -> Result<Vec<u32>> {
        let n = self.n;
        let end_of = |order: &[u32]| {
            memory::collected(order[n - unfrozen..].iter().map(|at| at + start as u32))
        };
        let twice = |name, other| {
            let reason = format!("is given together with {other}, but only one can be used");
            Err(Error::invalid(name, reason))
        };
        match (self.frozen, self.order) {
            (None, None) => {
                end_of(&self.design.rate_matching(self.rate_matching).order(n, self.k, unfrozen)?)
            }
            (Some(_), Some(_)) => twice("order", "frozen"),
            (Some(_), None) if self.design != Design::Default => twice("frozen", "a design"),
            (None, Some(_)) if self.design != Design::Default => twice("order", "a design"),
            (None, Some(order)) => {
                self.set_of("order", order, ("n", n))?;
                end_of(order)
            }
            (Some(frozen), None) => {
                let frozen = self.set_of("frozen", frozen, ("n - k - CRC bits", n - unfrozen))?;
                let free = (0..n).filter(|&at| !frozen.get(at)).map(|at| (start + at) as u32);
                let mut free = memory::first(unfrozen, free)?;
                sort_by_polarization_weight(&mut free);
                Ok(free)
            }
        }
    }

    /// Fails unless there are `count` positions, all different and below `n`.
    fn set_of(
        &self,
        name: &'static str,
        positions: &[u32],
        (formula, count): (&str, usize),
    ) -> Result<Bits> {
        let refuse = |reason: String| Err(Error::invalid(name, reason));
        if positions.len() != count {
            return refuse(format!("has {} positions, but {formula} is {count}", positions.len()));
        }
        let mut set = Bits::zeros(self.n)?;
        for &position in positions {
            if position as usize >= self.n {
                let last = self.n - 1;
                return refuse(format!("holds position {position}, out of the range 0 to {last}"));
            }
            if set.get(position as usize) {
                return refuse(format!("repeats position {position}"));
            }
            set.set(position as usize, true);
        }
        Ok(set)
    }

    fn offset(
        &self,
        frozen: &Bits,
        frozen_len: usize,
        start: usize,
        precoder: &Precoder,
    ) -> Result<Option<Bits>> {
        let Some(values) = self.frozen_values else { return Ok(None) };
        check_length("frozen_values", values.len(), frozen_len)?;
        check_bits("frozen_values", values)?;
        let mut offset = Bits::zeros(frozen.len())?;
        let set = |(position, &value): (usize, &u8)| offset.set(position, value == 1);
        match self.frozen {
            Some(named) => named.iter().map(|&at| start + at as usize).zip(values).for_each(set),
            None => (0..frozen.len()).filter(|&at| frozen.get(at)).zip(values).for_each(set),
        }
        precoder.apply(&mut offset);
        vectorized!(BackEnd::chosen()?, |V| offset.transform::<V>());
        Ok((!offset.is_zero()).then_some(offset))
    }
}

/// Orders positions by reliability when no channel is known: bit j of a position weighs 2^(j/4).
/// Sender and receiver must agree on this order, so it is computed in integers.
fn sort_by_polarization_weight(positions: &mut [u32]) {
    const FOURTH_ROOTS: [u32; 4] = [65536, 77936, 92682, 110218];
    let nibble_weights: [u32; 16] = std::array::from_fn(|nibble| {
        (0..4).map(|bit| (nibble as u32 >> bit & 1) * FOURTH_ROOTS[bit]).sum()
    });
    positions.sort_unstable_by_key(|&position| {
        let nibble = |index: u32| nibble_weights[(position >> (4 * index) & 15) as usize] << index;
        ((0..6).map(nibble).sum::<u32>(), position)
    });
}
