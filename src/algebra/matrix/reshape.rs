//! Moving entries: transposes, blocks, stacks.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::Matrix;
use crate::algebra::Field;
use crate::algebra::storage::{Block, copy_bits};

impl Matrix {
    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        let mut transpose = Self::zeros(&self.field, self.columns, self.rows);
        match self.field.entry_bits() {
            1 => self.transpose_into::<64>(&mut transpose),
            8 => self.transpose_into::<8>(&mut transpose),
            16 => self.transpose_into::<4>(&mut transpose),
            _ => self.transpose_into::<2>(&mut transpose),
        }
        transpose
    }

    /// Moves squares of `SIDE` words with `SIDE` entries each, a cache line's worth at a time.
    fn transpose_into<const SIDE: usize>(&self, transpose: &mut Self) {
        let source: &[u64] = cast_slice(&self.blocks);
        let target: &mut [u64] = cast_slice_mut(&mut transpose.blocks);
        let (source_words, target_words) = (8 * self.stride, 8 * transpose.stride);
        let (down, across) = (self.rows.div_ceil(SIDE), self.columns.div_ceil(SIDE));
        for band in (0..down).step_by(8) {
            for j in 0..across {
                for i in band..down.min(band + 8) {
                    let mut square: [u64; SIDE] = std::array::from_fn(|k| {
                        source
                            .get((i * SIDE + k) * source_words + j)
                            .map_or(0, |&w| u64::from_le(w))
                    });
                    transpose_square(&mut square);
                    for (k, word) in square.into_iter().enumerate() {
                        if let Some(place) = target.get_mut((j * SIDE + k) * target_words + i) {
                            *place = word.to_le();
                        }
                    }
                }
            }
        }
    }

    pub(crate) fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        assert!(columns.end <= self.columns);
        let rows = &self.blocks[rows.start * self.stride..rows.end * self.stride];
        gather(&self.field, rows, self.stride, &[columns])
    }

    /// The given rows, in the given order.
    pub(crate) fn select_rows(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let rows: Vec<usize> = rows.into_iter().collect();
        let mut selected = Self::zeros(&self.field, rows.len(), self.columns);
        for (blocks, row) in selected.blocks.chunks_mut(self.stride).zip(rows) {
            blocks.copy_from_slice(self.row_blocks(row));
        }
        selected
    }

    /// The given columns, in the given order.
    pub(crate) fn select_columns(&self, columns: &[usize]) -> Self {
        gather(&self.field, &self.blocks, self.stride, &runs(columns))
    }

    /// Cuts each row into `parts` equal ones: all the first parts, then all the second, and so on.
    pub(crate) fn split_rows(&self, parts: usize) -> Self {
        let width = self.columns / parts;
        let mut split = self.block(0..self.rows, 0..width);
        (1..parts).for_each(|part| {
            split.append(&self.block(0..self.rows, part * width..(part + 1) * width))
        });
        split
    }

    /// Adds the rows of `below` at the end.
    pub(crate) fn append(&mut self, below: &Self) {
        assert_eq!(self.columns, below.columns);
        self.blocks.extend_from_slice(&below.blocks);
        self.rows += below.rows;
    }

    pub(crate) fn stack(&self, below: &Self) -> Self {
        let mut stack = self.clone();
        stack.append(below);
        stack
    }

    pub(crate) fn beside(&self, right: &Self) -> Self {
        assert_eq!(self.rows, right.rows);
        let mut joined = Self::zeros(&self.field, self.rows, self.columns + right.columns);
        joined.place(0, 0, self);
        joined.place(0, self.columns, right);
        joined
    }

    /// Copies `block` to the place whose top left corner is given, and which must be zero.
    pub(crate) fn place(&mut self, row: usize, column: usize, block: &Self) {
        assert!(column + block.columns <= self.columns);
        let bits = self.field.entry_bits();
        for i in 0..block.rows {
            let target = self.row_blocks_mut(row + i);
            copy_bits(target, column * bits, block.row_blocks(i), 0, block.columns * bits);
        }
    }
}

/// Swaps the off-diagonal halves of the square, then those of its quarters, and so on.
#[inline(always)]
pub(in crate::algebra) fn transpose_square<const SIDE: usize>(square: &mut [u64; SIDE]) {
    for level in 1..=SIDE.ilog2() {
        let (half, shift) = (SIDE >> level, 64 >> level);
        let low_halves = u64::MAX / ((1 << shift) + 1);
        for group in square.chunks_exact_mut(2 * half) {
            let (upper, lower) = group.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> shift ^ *lower) & low_halves;
                *upper ^= difference << shift;
                *lower ^= difference;
            }
        }
    }
}

/// `columns` as ranges of consecutive ones.
pub(super) fn runs(columns: &[usize]) -> Vec<Range<usize>> {
    columns.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect()
}

/// The matrix made of some runs of columns of `rows`.
pub(super) fn gather(
    field: &Field,
    rows: &[Block],
    stride: usize,
    runs: &[Range<usize>],
) -> Matrix {
    let mut gathered = Matrix::zeros(field, rows.len() / stride, runs.iter().map(Range::len).sum());
    let bits = field.entry_bits();
    for (target, source) in gathered.blocks.chunks_mut(gathered.stride).zip(rows.chunks(stride)) {
        let mut to = 0;
        for run in runs {
            copy_bits(target, to, source, run.start * bits, run.len() * bits);
            to += run.len() * bits;
        }
    }
    gathered
}
