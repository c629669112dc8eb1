//! From the codewords in the lanes to the data of each frame.
//!
//! The frames stay side by side for as long as they can. A *row* holds 32 bits of each.

use crate::bits::{Bits, low_bits, transform_lanes, transform_vectors};
use crate::simd::{Buffer, LINE_BYTES, Vector, compiled};
use crate::{Code, Result, memory};

pub(super) struct Harvest {
    is_systematic: bool,
    /// The free positions, cut wherever they or the data pass into another row.
    runs: Vec<Run>,
    /// What the frozen values add to the data of a systematic code.
    offset: Option<Bits>,
    /// The data of the frames, one after the other.
    frames: Buffer,
    /// The number of bytes from one of them to the next.
    stride: usize,
}

#[derive(Clone, Copy)]
struct Run {
    /// Where it starts among the kernels' positions, and in the data.
    from: u16,
    to: u16,
    /// As many low bits as it is long.
    mask: u32,
}

impl Harvest {
    /// For kernels that see `len` positions, in vectors of `width` bytes.
    pub(super) fn new(code: &Code, len: usize, width: usize) -> Result<Self> {
        let (block, data_len) = (code.block(), code.framing().data_len());
        let free = || (0..block.len()).filter(|&position| block.free.get(position));
        let mut runs: Vec<Run> = memory::reserved(data_len)?;
        let mut last = 0;
        for (to, from) in free().map(|position| len - block.len() + position).enumerate() {
            match runs.last_mut() {
                Some(run) if from == last + 1 && from % 32 > 0 && to % 32 > 0 => {
                    run.mask = run.mask << 1 | 1
                }
                _ => runs.push(Run { from: from as u16, to: to as u16, mask: 1 }),
            }
            last = from;
        }
        let at_free = |offset: &Bits| {
            let mut data = Bits::zeros(data_len)?;
            free().enumerate().for_each(|(to, from)| data.set(to, offset.get(from)));
            Ok(data)
        };
        let stride = data_len.div_ceil(8).max(1).next_multiple_of(LINE_BYTES);
        Ok(Self {
            is_systematic: block.systematic,
            runs,
            offset: block.offset.as_ref().filter(|_| block.systematic).map(at_free).transpose()?,
            frames: Buffer::new::<u8>(stride * width)?,
            stride,
        })
    }

    /// Takes the codewords in `rows` of `VECTORS`, and spoils them. `room` has a vector for each position.
    #[inline(always)]
    pub(super) fn reap<V: Vector, const VECTORS: usize>(&mut self, rows: &mut [V], room: &mut [V]) {
        compiled!(V, {
            if !self.is_systematic {
                for row in rows.iter_mut() {
                    *row = transform_lanes(*row);
                }
                transform_vectors(rows, VECTORS);
            }
            let rows = rows.as_chunks::<VECTORS>().0;
            let data = room[..self.stride / 4 * VECTORS].as_chunks_mut::<VECTORS>().0;
            data[self.runs.last().map_or(0, |run| usize::from(run.to) / 32)..]
                .fill([V::zeroed(); VECTORS]);
            let mut row = [V::zeroed(); VECTORS];
            for &Run { from, to, mask } in &self.runs {
                let (from, to) = (usize::from(from), usize::from(to));
                let (earlier, source) = (V::splat(low_bits(to % 32) as u32), &rows[from / 32]);
                for (row, &source) in row.iter_mut().zip(source) {
                    *row = *row & earlier | (source >> (from % 32) & V::splat(mask)) << (to % 32);
                }
                data[to / 32] = row;
            }
            let step = self.stride / size_of::<V>();
            let groups = self.frames.view_mut::<V>().chunks_exact_mut(V::LANES * step);
            for (group, frames) in groups.take(VECTORS).enumerate() {
                for (column, rows) in data.chunks_exact(V::LANES).take(step).enumerate() {
                    let mut turned = [V::zeroed(); 16];
                    V::transpose(|row| &rows[row][group..], &mut turned[..V::LANES]);
                    for (frame, &bits) in turned[..V::LANES].iter().enumerate() {
                        frames[frame * step + column] = bits;
                    }
                }
            }
        })
    }

    /// What stands at the free positions of each frame, unless the frozen values add to it.
    #[inline(always)]
    pub(super) fn frames(&self) -> Option<std::slice::ChunksExact<'_, u64>> {
        self.offset.is_none().then(|| self.frames.view().chunks_exact(self.stride / 8))
    }

    /// Writes what stands at the free positions of a frame.
    #[inline(always)]
    pub(super) fn data<V: Vector>(&self, frame: usize, data: &mut Bits) {
        let own = &self.frames.view::<V>()[frame * self.stride / size_of::<V>()..];
        for (to, &from) in data.vectors_mut::<V>().iter_mut().zip(own) {
            *to = from.loaded();
        }
        data.add_offset(self.offset.as_ref());
    }
}
