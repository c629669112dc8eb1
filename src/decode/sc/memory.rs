//! The memory of a walk.

use bytemuck::Pod;

use super::{OneFrame, go_left};
use crate::Result;
use crate::decode::arithmetic::Steps;
use crate::simd::{Buffer, Vector};

/// Holds a [`Memory`] in one piece. If its parts lay a few lines apart within their pages, the CPU
/// would mistake each store to one for the source of the next loads from another, and wait.
pub(in crate::decode) struct Workspace(Buffer);

impl Workspace {
    /// For beliefs that take up `bytes`.
    pub(in crate::decode) fn new(bytes: usize) -> Result<Self> {
        Buffer::new::<u8>(2 * bytes + bytes / 8).map(Self)
    }

    #[inline(always)]
    pub(in crate::decode) fn of<V: Vector>(&mut self, vectors: usize) -> Memory<'_, V> {
        let (beliefs, rest) = self.0.view_mut().split_at_mut(vectors);
        let (scratch, words) = rest.split_at_mut(vectors);
        Memory { beliefs, scratch, words }
    }

    /// All of it, for another kernel: twice the bytes that it was made for.
    #[inline(always)]
    pub(in crate::decode) fn room<T: Pod>(&mut self) -> &mut [T] {
        self.0.view_mut()
    }

    /// The first `len` beliefs, as floats.
    pub(in crate::decode) fn beliefs(&self, len: usize) -> &[f32] {
        &self.0.view()[..len]
    }
}

/// The memory for a walk over the tree, which uses up the beliefs.
pub(in crate::decode) struct Memory<'a, V> {
    pub(in crate::decode) beliefs: &'a mut [V],
    /// As long as `beliefs`. With floats, it starts with their left child.
    pub(in crate::decode) scratch: &'a mut [V],
    pub(in crate::decode) words: &'a mut [V],
}

impl<'a, V: Vector> Memory<'a, V> {
    /// Starts the scratch with the left child, as loading does.
    #[inline(always)]
    pub(in crate::decode) fn start<A: Steps>(&mut self) {
        go_left::<V, OneFrame<A>>(self.beliefs, self.scratch);
    }

    /// For a copy of `beliefs`, in `room` for two.
    #[inline(always)]
    pub(in crate::decode) fn copied<A: Steps>(
        beliefs: &[V],
        room: &'a mut [V],
        words: &'a mut [V],
    ) -> Self {
        let (copy, scratch) = room.split_at_mut(beliefs.len());
        copy.copy_from_slice(beliefs);
        go_left::<V, OneFrame<A>>(beliefs, scratch);
        Self { beliefs: copy, scratch, words }
    }
}
