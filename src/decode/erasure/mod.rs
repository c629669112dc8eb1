//! The erasure channel, where a symbol is either right or missing. This is SC on two bit planes:
//!
//! ```text
//! left:   known = known(a) and known(b);  value = a xor b
//! right:  known = known(a) or known(b);   value = b if that is known, else a xor left
//! a free bit that is not known fails the frame
//! ```

mod tree;

use bytemuck::{bytes_of, cast_slice};
use tree::Tree;

use super::{Check, Decoded, Decoder, Failure};
use crate::belief::check_symbols;
use crate::bits::{Bits, Format, Sink};
use crate::code::Wiring;
use crate::error::check_length;
use crate::simd::{Vector, vectorized};
use crate::{Code, Error, Result};

/// The erasure decoder's working memory.
pub(super) struct Erasures {
    /// The symbols as they came.
    frame: Planes,
    /// One segment of them in natural order, unless the frame is just that.
    block: Planes,
    tree: Tree,
    /// The transform of the parity bits, as far as they are known.
    parities: Bits,
}

struct Planes {
    known: Bits,
    /// Clear wherever `known` is.
    ones: Bits,
}

impl Decoder {
    /// Recovers `k` message bits from `n` symbols, each +1 for bit 0, −1 for bit 1 or 0 if erased.
    ///
    /// This is SC on bit planes, several times as fast as on floats. Of the decoder's settings only
    /// the sign and the RNTI play a part. The check fails if a bit had to be guessed, or the CRC is
    /// wrong.
    ///
    /// ```
    /// use polarfec::{Check, Code, Decoder, Error};
    ///
    /// let mut decoder = Decoder::new(&Code::builder(4, 1).build()?)?;
    /// let mut message = [0];
    /// assert_eq!(decoder.decode_erasures(&[0, -1, 0, 0], &mut message), Ok(Check::Passed));
    /// assert_eq!(message, [1]);
    /// assert_eq!(decoder.decode_erasures(&[0, 0, 0, 0], &mut message), Ok(Check::Failed));
    /// assert_eq!(decoder.decode_erasures(&[0, -1, 1, 0], &mut message), Err(Error::Contradiction));
    /// # Ok::<(), polarfec::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a length is wrong, a symbol has another value or the code has a convolution.
    /// [`Error::Contradiction`] if nothing had
    /// to be guessed, and yet no codeword agrees with the symbols.
    pub fn decode_erasures(&mut self, symbols: &[i8], message: &mut [u8]) -> Result<Check> {
        let Self { code, search, reader, erasures, decoded, failure, .. } = self;
        if code.block().precoder.is_convolution() {
            let reason = "bit planes take no convolution: decode 0 and infinities as soft values";
            return Err(Error::Unsupported(reason));
        }
        check_length("symbols", symbols.len(), code.n())?;
        let sink = Sink::new("message", message, Format::Bytes, code.k())?;
        vectorized!(search.back_end, |V| {
            erasures.frame.read::<V>(symbols, search.loader.positive_is_one)?;
            *decoded = Decoded::Nothing;
            let (mut is_resolved, mut crc_matches) = (true, true);
            for segment in 0..code.framing().segments {
                let x = &mut search.codeword;
                is_resolved &= erasures.decode::<V>(code, segment, x);
                code.wiring().send(x, segment, &mut reader.frame);
                crc_matches &= reader.read_on::<V>(code, x, segment) == reader.framer.crc_mask;
            }
            // Without a guess, SC finds the codeword that agrees with the symbols if there is one.
            if is_resolved && !erasures.frame.agrees_with(&reader.frame) {
                return Err(Error::Contradiction);
            }
            sink.write::<V>(&reader.framer.message);
            *failure = (!(is_resolved && crc_matches)).then_some(Failure::Check);
            Ok(Check::of(failure.is_none()))
        })
    }
}

impl Erasures {
    pub(super) fn new(code: &Code) -> Result<Self> {
        let len = code.block().len();
        let (frame, block) = (Planes::new(code.n())?, Planes::new(len)?);
        Ok(Self { frame, block, tree: Tree::new(&code.block().free)?, parities: Bits::zeros(len)? })
    }

    /// Puts the block of one segment in `x`, and returns whether no bit had to be guessed.
    #[inline(always)]
    fn decode<V: Vector>(&mut self, code: &Code, segment: usize, x: &mut Bits) -> bool {
        let Self { frame, block, tree, parities } = self;
        let (symbols, block) = (frame.in_natural_order(code, segment, block), code.block());
        tree.decode(&symbols.known, &symbols.ones, block.offset.as_ref(), x);
        // Parity bits started as zeros. SC is right up to the first that is wrong, and that one
        // depends on earlier bits alone, so each further pass gets one more right.
        for _ in block.precoder.parity_bits() {
            x.transform::<V>();
            for parity in block.precoder.parity_bits() {
                parities.set(parity.position, parity.value(x));
            }
            parities.transform::<V>();
            tree.decode(&symbols.known, &symbols.ones, Some(parities), x);
            parities.clear();
        }
        tree.is_resolved()
    }
}

impl Planes {
    fn new(len: usize) -> Result<Self> {
        Ok(Self { known: Bits::zeros(len)?, ones: Bits::zeros(len)? })
    }

    #[inline(always)]
    fn read<V: Vector>(&mut self, symbols: &[i8], positive_is_one: bool) -> Result<()> {
        let (chunks, rest) = cast_slice::<i8, u8>(symbols).as_chunks();
        let mut last = [0; 64];
        if !rest.is_empty() {
            last[..rest.len()].copy_from_slice(rest);
        }
        let words = self.known.words_mut().iter_mut().zip(self.ones.words_mut());
        let mut excess = V::zeroed();
        for (index, (known, ones)) in words.enumerate() {
            // The lowest bit of a symbol says whether it is known, and the next one is its sign.
            let (chunk, mut signs) = (chunks.get(index).unwrap_or(&last), [0; 64]);
            for start in (0..64).step_by(size_of::<V>()) {
                let part = V::load(&chunk[start..]);
                excess = excess | part ^ part.min_i8(V::splat(0x0101_0101)).max_i8(V::splat(!0));
                signs[start..][..size_of::<V>()].copy_from_slice(bytes_of(&(part >> 1)));
            }
            *known = V::pack_bits(chunk);
            *ones = V::pack_bits(&signs) ^ if positive_is_one { *known } else { 0 };
        }
        if excess.is_zero() { Ok(()) } else { check_symbols(symbols) }
    }

    /// One segment of this frame as a block: itself, or else `block`.
    #[inline(always)]
    fn in_natural_order<'a>(
        &'a self,
        code: &Code,
        segment: usize,
        block: &'a mut Self,
    ) -> &'a Self {
        let wiring = code.wiring();
        if let Wiring::Natural = wiring {
            return self;
        }
        wiring.receive(&self.known, segment, &mut block.known);
        wiring.receive(&self.ones, segment, &mut block.ones);
        match wiring {
            Wiring::Window(window) => block.known.fill(window.end..code.block().len(), true),
            _ => wiring.shortened().for_each(|position| block.known.set(position, true)),
        }
        block
    }

    #[inline(always)]
    fn agrees_with(&self, bits: &Bits) -> bool {
        let words = self.known.words().iter().zip(self.ones.words()).zip(bits.words());
        words.fold(0, |wrong, ((known, ones), bits)| wrong | known & (ones ^ bits)) == 0
    }
}
