//! A growable run of aligned blocks.

use std::ops::{Deref, DerefMut};

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::storage::Block;

const WORDS: usize = size_of::<Block>() / size_of::<u64>();

/// Like a `Vec<Block>`, but aligned by hand inside plain words. The system's aligned allocation
/// costs as much as a small product, and cannot hand out pages that are already zero.
pub(super) struct Blocks {
    words: Vec<u64>,
    /// The first aligned word.
    start: usize,
    length: usize,
}

impl Blocks {
    pub(super) fn zeros(length: usize) -> Self {
        let words = vec![0; (length + 1) * WORDS - 1];
        let start = words.as_ptr().addr().wrapping_neg() % size_of::<Block>() / size_of::<u64>();
        Self { words, start, length }
    }

    /// Drops the last blocks, or adds zeros.
    pub(super) fn resize(&mut self, length: usize) {
        let old = self.length;
        if self.start + length * WORDS > self.words.len() {
            let mut larger = Self::zeros(length.max(old + old / 2));
            larger[..old].copy_from_slice(self);
            *self = Self { length, ..larger };
        } else {
            self.length = length;
            self[old.min(length)..].fill(Block::zeroed());
        }
    }

    pub(super) fn extend_from_slice(&mut self, blocks: &[Block]) {
        let old = self.length;
        self.resize(old + blocks.len());
        self[old..].copy_from_slice(blocks);
    }
}

impl Deref for Blocks {
    type Target = [Block];

    #[inline]
    fn deref(&self) -> &[Block] {
        cast_slice(&self.words[self.start..][..self.length * WORDS])
    }
}

impl DerefMut for Blocks {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Block] {
        cast_slice_mut(&mut self.words[self.start..][..self.length * WORDS])
    }
}

impl Clone for Blocks {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.length);
        copy.copy_from_slice(self);
        copy
    }
}

impl PartialEq for Blocks {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Blocks {}
