//! The order in which a block's bits are sent.

use std::ops::Range;

use crate::bits::Bits;

pub(crate) enum Wiring {
    Natural,
    BitReversed,
    /// Only these positions, which are over half. Earlier ones are punctured, later ones shortened.
    Window(Range<usize>),
    /// In 5G, some bits of the block are sent twice, or not at all.
    RateMatched {
        /// The position in x of each bit sent.
        sent: Vec<u16>,
        /// Those come in aligned runs of this length, a power of two.
        run: usize,
        /// The positions that are not sent because they are always zero.
        shortened: Vec<u16>,
        /// The others that are not sent.
        punctured: Vec<u16>,
    },
}

impl Wiring {
    /// The position in a block of `len` of the bit that is sent at `index` of a segment.
    #[inline]
    pub(crate) fn position(&self, index: usize, len: usize) -> usize {
        match self {
            Self::Natural => index,
            Self::BitReversed => index.reverse_bits() >> (len.leading_zeros() + 1),
            Self::Window(window) => window.start + index,
            Self::RateMatched { sent, .. } => sent[index].into(),
        }
    }

    /// The position in the block, both of x and of u, that a user knows as position 0.
    #[inline]
    pub(crate) fn start(&self) -> usize {
        if let Self::Window(window) = self { window.start } else { 0 }
    }

    /// The positions, both of x and of u, that are always zero.
    #[inline]
    pub(crate) fn shortened(&self) -> impl Iterator<Item = usize> {
        let (tail, listed) = match self {
            Self::Window(window) => (window.end..window.end.next_power_of_two(), &[][..]),
            Self::RateMatched { shortened, .. } => (0..0, &shortened[..]),
            _ => (0..0, &[][..]),
        };
        tail.chain(listed.iter().map(|&position| position.into()))
    }

    /// The positions of x that are not sent, and can be either bit.
    #[inline]
    pub(crate) fn punctured(&self) -> impl Iterator<Item = usize> {
        let listed =
            if let Self::RateMatched { punctured, .. } = self { &punctured[..] } else { &[] };
        (0..self.start()).chain(listed.iter().map(|&position| position.into()))
    }

    /// Writes the bits that are sent for block `x` into `frame`, as its segment `segment`.
    #[inline(always)]
    pub(crate) fn send(&self, x: &Bits, segment: usize, frame: &mut Bits) {
        match self {
            Self::RateMatched { sent, .. } => frame.gather(segment * sent.len(), x, sent),
            Self::Window(window) => frame.copy_range(0, x, window.start, window.len()),
            _ => {
                frame.words_mut().copy_from_slice(x.words());
                if let Self::BitReversed = self {
                    frame.reverse_indices();
                }
            }
        }
    }

    /// The inverse of [`send`](Self::send). A bit that is not sent is 0, and one that is sent twice is
    /// 1 if either is.
    #[inline(always)]
    pub(crate) fn receive(&self, frame: &Bits, segment: usize, x: &mut Bits) {
        match self {
            // Either order is its own inverse.
            Self::Natural | Self::BitReversed => self.send(frame, 0, x),
            Self::Window(window) => {
                x.clear();
                x.copy_range(window.start, frame, 0, window.len());
            }
            Self::RateMatched { sent, .. } => {
                x.clear();
                for (at, &position) in (segment * sent.len()..).zip(sent) {
                    x.set(position.into(), x.get(position.into()) | frame.get(at));
                }
            }
        }
    }
}
