//! Where each code bit rides: the interleaver and the whitening. Both are formats on the air.

use super::SymbolFormat;
use super::math::split_mix;
use super::window::LINE;
use crate::simd::{Buffer, SIGN, Vector};
use crate::{Code, Error, Result, memory};

/// A *plane* holds one bit of every symbol, and is padded to `stride`. In both tables, `SIGN` is
/// set where whitening flips the bit.
pub(crate) struct Layout {
    /// The symbols in a frame.
    pub(super) len: usize,
    pub(super) stride: usize,
    pub(super) floats_per_symbol: usize,
    /// Planes of positions in the codeword, or n for padding.
    slots: Buffer,
    /// For each position its place in the planes, and after the last a place beyond them.
    places: Buffer,
}

impl Layout {
    pub(crate) fn new(code: &Code, format: &SymbolFormat) -> Result<Self> {
        if format.real && !format.modulation.is_real() {
            let reason = "has points off the real axis, but real symbols need one such as bpsk";
            return Err(Error::invalid("modulation", reason));
        }
        let (n, bits) = (code.n(), format.modulation.bits_per_symbol());
        let len = format.symbols_per_frame(code);
        let mut order = memory::collected(0..n as u32)?;
        if format.interleaver {
            for at in 1..n {
                order.swap(at, (split_mix(1, at as u64) % (at as u64 + 1)) as usize);
            }
        }
        let stride = len.next_multiple_of(LINE);
        let mut slots = Buffer::new::<u32>(bits * stride)?;
        let mut places = Buffer::new::<u32>(n)?;
        slots.view_mut().fill(n as u32);
        places.view_mut().fill((bits * stride) as u32);
        for sent in 0..len * bits {
            let is_flipped = format.whitening && split_mix(0, sent as u64 + 1) >> 63 == 1;
            let (place, flip) = (sent % bits * stride + sent / bits, u32::from(is_flipped) << 31);
            slots.view_mut()[place] = order.get(sent).copied().unwrap_or(n as u32) | flip;
            if let Some(&position) = order.get(sent) {
                places.view_mut()[position as usize] = place as u32 | flip;
            }
        }
        Ok(Self { len, stride, floats_per_symbol: format.floats_per_symbol(), slots, places })
    }

    /// For each bit of a symbol, and then each symbol: the position, and whether it is flipped.
    pub(crate) fn planes(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, bool)>> {
        let read = |&slot: &u32| ((slot & !SIGN) as usize, slot & SIGN != 0);
        self.slots
            .view()
            .chunks_exact(self.stride)
            .map(move |plane| plane[..self.len].iter().map(read))
    }

    /// The label of each symbol. `codeword` has a lane for each of its n bits, and then a zero.
    #[inline(always)]
    pub(super) fn label<V: Vector>(&self, codeword: &[V], labels: &mut [V]) {
        labels.fill(V::zeroed());
        for plane in self.slots.view::<V>().chunks_exact(self.stride / V::LANES) {
            for (label, &slot) in labels.iter_mut().zip(plane) {
                *label = *label << 1 | V::gather(codeword, slot.abs()) ^ slot >> 31;
            }
        }
    }

    /// From planes of beliefs, followed by zeros, to the code's order.
    #[inline(always)]
    pub(super) fn unscramble<V: Vector>(&self, planes: &[V], beliefs: &mut [V]) {
        for (belief, &place) in beliefs.iter_mut().zip(self.places.view::<V>()) {
            *belief = V::gather(planes, place.abs()) ^ place.sign();
        }
    }
}
