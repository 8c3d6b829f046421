//! Constant-time kernels over GF(256) = GF(2)\[x\]/(x⁸ + x⁴ + x³ + x + 1), eight elements a word.

use super::{Secret, zeros};
use crate::algebra::kernels::secret::{Block, Lanes};

const ONES: u64 = u64::from_le_bytes([1; 8]);

#[inline(always)]
fn times_x(word: u64) -> u64 {
    ((word & (0x7f * ONES)) << 1) ^ (word >> 7 & ONES).wrapping_mul(0x1b)
}

/// Rows of `L` secret words that start on a cache line, so that no load straddles two.
pub(crate) struct Rows<const L: usize> {
    words: Secret<u64>,
    start: usize,
    count: usize,
}

impl<const L: usize> Rows<L> {
    pub(crate) fn zeros(count: usize) -> Self {
        let words = zeros::<u64>(count * L + 8);
        Self { start: words.as_ptr().align_offset(64).min(8), words, count }
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> &[[u64; L]] {
        &self.words[self.start..].as_chunks().0[..self.count]
    }

    #[inline(always)]
    pub(crate) fn get_mut(&mut self) -> &mut [[u64; L]] {
        &mut self.words[self.start..].as_chunks_mut().0[..self.count]
    }

    #[inline(always)]
    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(self.get_mut().as_flattened_mut())
    }
}

/// Σ `scalars[j]` · `rows[j]`, for **public** scalars. Each row is added to the bucket of its scalar,
/// so there is one addition a term and no product. The 256 buckets start and end as zeros.
#[inline(always)]
pub(crate) fn combine<const L: usize>(
    lanes: Lanes,
    scalars: &[u8],
    rows: &[[u64; L]],
    buckets: &mut Rows<L>,
) -> [u64; L] {
    let buckets = &mut buckets.get_mut()[..256];
    for (&scalar, row) in scalars.iter().zip(rows) {
        add(lanes, &mut buckets[usize::from(scalar)], row);
    }
    // Horner's rule on the scalars' bits: the upper half of the buckets have the top bit set.
    let mut total = [0; L];
    for bit in (0..8).rev() {
        total.iter_mut().for_each(|word| *word = times_x(*word));
        let (lower, upper) = buckets[..2 << bit].split_at_mut(1 << bit);
        for (low, high) in lower.iter_mut().zip(upper) {
            add(lanes, &mut total, high);
            add(lanes, low, high);
            *high = [0; L];
        }
    }
    buckets[0] = [0; L];
    total
}

#[inline(always)]
fn add<const L: usize>(lanes: Lanes, target: &mut [u64; L], source: &[u64; L]) {
    let ((blocks, words), (more_blocks, more_words)) = (target.as_chunks_mut(), source.as_chunks());
    for (block, more) in blocks.iter_mut().zip(more_blocks) {
        *block = lanes.xor(*block, *more);
    }
    words.iter_mut().zip(more_words).for_each(|(word, more)| *word ^= more);
}

/// Prepares a vector for [`dot`]: eight blocks for each of its own, one for each bit, whose bytes
/// are all ones where that bit is set.
#[inline(always)]
pub(crate) fn spread_bits(vector: &[Block], masks: &mut [Block]) {
    for (block, masks) in vector.iter().zip(masks.as_chunks_mut::<8>().0) {
        for (bit, mask) in masks.iter_mut().enumerate() {
            for (mask, word) in mask.iter_mut().zip(block) {
                *mask = (word >> bit & ONES).wrapping_mul(0xff);
            }
        }
    }
}

/// The inner product of two secret vectors, the first as [`spread_bits`] left it.
#[inline(always)]
pub(crate) fn dot(lanes: Lanes, masks: &[Block], vector: &[Block]) -> u8 {
    let mut sums = [[0; 4]; 8];
    for (masks, block) in masks.as_chunks::<8>().0.iter().zip(vector) {
        for bit in 0..8 {
            sums[bit] = lanes.xor(sums[bit], lanes.and(masks[bit], *block));
        }
    }
    let word = sums.iter().rev().fold(0, |total, [a, b, c, d]| times_x(total) ^ a ^ b ^ c ^ d);
    word.to_le_bytes().into_iter().fold(0, |total, byte| total ^ byte)
}
