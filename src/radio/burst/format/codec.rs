//! The code of a block, and where its bits ride.

use std::sync::Arc;

use super::{Block, Header, HeaderCode};
use crate::symbols::layout::Layout;
use crate::{Code, Crc, Decoder, Encoder, Input, Result, SymbolFormat};

/// All that is needed to send or decode the blocks of the bursts with one header.
pub struct Codec {
    header: Header,
    encoder: Encoder,
    decoder: Option<Decoder>,
    layout: Layout,
}

impl Codec {
    fn new(header: Header) -> Result<Self> {
        let code = Code::builder(header.code_bits(), 8 * header.block_bytes);
        let code = code.crc(Crc::CRC32).build()?;
        let layout = Layout::new(&code, &SymbolFormat::new(header.mode.table()?))?;
        Ok(Self { header, encoder: Encoder::new(&code)?, decoder: None, layout })
    }

    /// A bit in each byte.
    pub fn codeword(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        let n = self.header.code_bits();
        let mut packed = vec![0; n.div_ceil(8)];
        self.encoder.encode_packed(bytes, &mut packed)?;
        let mut bits = vec![0; 8 * packed.len()];
        for (bits, byte) in bits.as_chunks_mut().0.iter_mut().zip(packed) {
            *bits = [7, 6, 5, 4, 3, 2, 1, 0].map(|shift| byte >> shift & 1);
        }
        bits.truncate(n);
        Ok(bits)
    }

    /// The label of each data symbol.
    pub fn labels(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        let (codeword, mut labels) = (self.codeword(bytes)?, vec![0; self.header.data_symbols]);
        for plane in self.layout.planes() {
            for (label, (position, is_flipped)) in labels.iter_mut().zip(plane) {
                *label = *label << 1 | codeword[position] ^ u8::from(is_flipped);
            }
        }
        Ok(labels)
    }

    /// From a plane of LLRs for each bit of the block's symbols to the code's order.
    pub fn unscramble<'a>(
        &self,
        block: &Block,
        planes: impl Iterator<Item = &'a [f32]>,
    ) -> Vec<f32> {
        let mut llrs = vec![0.0; self.header.code_bits()];
        for (plane, positions) in planes.zip(self.layout.planes()) {
            for (&place, (position, is_flipped)) in block.data.iter().zip(positions) {
                let flip = u32::from(is_flipped) << 31;
                llrs[position] = f32::from_bits(plane[place as usize].to_bits() ^ flip);
            }
        }
        llrs
    }

    /// A short code gains more from a long list, and can afford it.
    pub fn list_size(&self) -> usize {
        ((1 << 19) / self.header.code_bits().next_power_of_two()).clamp(32, 128)
    }

    /// The block's bytes, if they pass the CRC.
    pub fn decode(&mut self, llrs: &[f32]) -> Result<Option<Vec<u8>>> {
        let list_size = self.list_size();
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => {
                let builder = Decoder::builder(self.encoder.code()).input(Input::Llr);
                none.insert(builder.list_size(list_size).adaptive(true).build()?)
            }
        };
        let mut bytes = vec![0; self.header.block_bytes];
        Ok(decoder.decode_packed(llrs, &mut bytes)?.passed().then_some(bytes))
    }
}

/// The header's code, and the codecs that were used last: to design a code takes longer than to use it.
pub struct Codecs {
    header: HeaderCode,
    /// The last that was asked for, and whether it was a first.
    block: Option<((Header, bool), Arc<Block>)>,
    recent: Vec<Codec>,
}

impl Codecs {
    const KEPT: usize = 8;

    pub fn new() -> Result<Self> {
        Ok(Self { header: HeaderCode::new()?, block: None, recent: Vec::new() })
    }

    pub fn block(&mut self, header: Header, index: usize) -> Result<Arc<Block>> {
        let kind = (header, index == 0);
        let block = match self.block.take().filter(|last| last.0 == kind) {
            Some((_, block)) => block,
            None => Arc::new(Block::new(header, kind.1, &mut self.header)?),
        };
        Ok(self.block.insert((kind, block)).1.clone())
    }

    pub fn has(&self, header: Header) -> bool {
        self.recent.iter().any(|codec| codec.header == header)
    }

    pub fn get(&mut self, header: Header) -> Result<&mut Codec> {
        let codec = match self.recent.iter().position(|codec| codec.header == header) {
            Some(at) => self.recent.remove(at),
            None => Codec::new(header)?,
        };
        self.recent.insert(0, codec);
        self.recent.truncate(Self::KEPT);
        Ok(&mut self.recent[0])
    }
}
