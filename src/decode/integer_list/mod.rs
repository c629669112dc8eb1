//! A list of up to eight for bytes, by min-sum on integers of 16 bits (fixed-point SCL):
//!
//! ```text
//! a row: one position of each of the 8 paths
//! walk as in `list/`, following origins by a shuffle of bytes
//! a fork: sort 8 penalties (path metrics) with their 8 alternatives, and keep the least
//! ```
//!
//! Its paths fill only sixteen bytes, within which every CPU shuffles fastest. A wider vector holds a
//! second frame. It leaves its paths to `list/`, from where they are checked and read like any others.

mod lanes;
mod leaves;
mod tree;

use bytemuck::cast_slice_mut;
pub(super) use lanes::PATHS;
use tree::{WORD, Walk};

use super::arithmetic::MinSum;
use super::checks::Checks;
use super::ladder::Ladder;
use super::list::List;
use super::plan::Plan;
use super::sc::Workspace;
use super::soft::{Bytes, Frame, Loader};
use crate::simd::{Buffer, Vector, compiled, vectorized};
use crate::{BackEnd, Code, Result};

/// The most frames that go together.
pub(super) const MOST_FRAMES: usize = 2;
/// It holds twice the memory of a list on floats, which is too much for a longer frame.
const LONGEST: usize = 4096;
/// At a lower rate the values would have to be scaled down so far that their rounding counts.
const MOST_BITS_PER_BIT: usize = 64;

pub(super) struct IntegerList {
    back_end: BackEnd,
    pub(super) list_size: usize,
    /// The number of frames in a vector.
    pub(super) width: usize,
    /// The penalties and then the decisions, in the form of [`Walk::finish`].
    paths: Buffer,
    /// What loading found in each frame, and the LLR that a unit stands for.
    loaded: [(Frame, f32); MOST_FRAMES],
}

impl IntegerList {
    /// For the first list of `ladder`, if it can take that.
    pub(super) fn new(code: &Code, plan: &Plan, ladder: Ladder) -> Result<Option<Self>> {
        let (back_end, framing) = (ladder.back_end, code.framing());
        let checks = Checks::crc(framing.crc_width());
        let first = ladder.first(checks).size;
        let list_size = if first == 1 { ladder.after(1).unwrap_or(1) } else { first };
        let (shuffles, width) =
            vectorized!(back_end, |V| (V::PERMUTES, <V as Vector>::Narrow::LANES / 4));
        let takes_code = plan.len() <= LONGEST
            && plan.feedback.is_none()
            && framing.segments == 1
            && code.block().len() <= MOST_BITS_PER_BIT * framing.data_len();
        if ladder.is_exact && !ladder.starts_quickly(checks)
            || !(2..=PATHS).contains(&list_size)
            || !shuffles
            || !takes_code
        {
            return Ok(None);
        }
        Ok(Some(Self {
            back_end,
            list_size,
            width,
            paths: Buffer::new::<[i16; PATHS]>((2 + plan.len() / WORD) * width)?,
            loaded: [(Frame::Silent, 1.0); MOST_FRAMES],
        }))
    }

    /// The bytes of room that it needs: for the trunk's beliefs, and then the paths'.
    pub(super) fn room(&self, plan: &Plan) -> usize {
        (2 * plan.len() / PATHS + plan.len()) * self.width * size_of::<[i16; PATHS]>()
    }

    /// Decodes up to `width` frames.
    pub(super) fn decode(
        &mut self,
        code: &Code,
        plan: &Plan,
        loader: Loader,
        frames: &mut dyn Iterator<Item = Bytes>,
        memory: &mut Workspace,
    ) {
        let (width, len) = (self.width, plan.len() / PATHS);
        let (root, room) = memory.room::<[i16; PATHS]>().split_at_mut(len * width);
        let (block, room) = room.split_at_mut(len);
        for (slot, loaded) in self.loaded[..width].iter_mut().enumerate() {
            // A spare slot repeats the frame before it.
            if let Some(soft) = frames.next() {
                *loaded = loader.load_integers(
                    self.back_end,
                    code,
                    soft,
                    cast_slice_mut(block),
                    cast_slice_mut(room),
                );
            }
            root.chunks_exact_mut(width).zip(&*block).for_each(|(row, &eight)| row[slot] = eight);
        }
        vectorized!(self.back_end, |V| if const { V::PERMUTES } {
            self.walk::<<V as Vector>::Narrow>(plan, memory)
        })
    }

    #[inline(always)]
    fn walk<V: Vector>(&mut self, plan: &Plan, memory: &mut Workspace) {
        compiled!(V, move {
            let (root, room) = memory.room::<V>().split_at_mut(plan.len() / PATHS);
            let (shared, scratch) = room.split_at_mut(root.len());
            let (penalties, words) = self.paths.view_mut()[..2 + plan.len() / WORD].split_at_mut(2);
            let mut walk = Walk::new(plan, self.list_size);
            walk.trunk(1, root, shared, scratch, words);
            penalties.copy_from_slice(&walk.finish(words));
        })
    }

    /// Gives `list` the paths of the frame in `slot`, and returns what loading found in it.
    pub(super) fn hand_over(&self, slot: usize, plan: &Plan, list: &mut List) -> Frame {
        let (frame, unit) = self.loaded[slot];
        let fours = &self.paths.view::<[u32; 4]>()[..(2 + plan.len() / WORD) * self.width];
        let row = |fours: &[[u32; 4]]| [fours[slot], fours[self.width + slot]];
        let mut rows = fours.chunks_exact(2 * self.width).map(row).map(bytemuck::cast);
        let penalties: [u32; PATHS] = rows.next().unwrap_or_default();
        let weights = penalties.map(|penalty| MinSum::weight(penalty as f32 * unit));
        list.adopt(&weights[..self.list_size], rows);
        frame
    }
}
