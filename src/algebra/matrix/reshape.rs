//! Moving entries: transposes, blocks, stacks.

use std::ops::Range;

use super::Matrix;
use crate::algebra::Field;
use crate::algebra::kernels::squares::Transposition;
use crate::algebra::kernels::{Level, dispatch};
use crate::algebra::storage::{Block, copy_bits};

impl Matrix {
    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        self.transpose_at(Level::current())
    }

    pub(super) fn transpose_at(&self, level: Level) -> Self {
        let mut transpose = Self::zeros(&self.field, self.columns, self.rows);
        let work = Transposition {
            target: &mut transpose.blocks,
            target_stride: transpose.stride,
            source: &self.blocks,
            source_stride: self.stride,
            bits: self.field.entry_bits(),
        };
        dispatch(level, work);
        transpose
    }

    pub(crate) fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        assert!(columns.end <= self.columns);
        let rows = &self.blocks[rows.start * self.stride..rows.end * self.stride];
        gather(&self.field, rows, self.stride, &[columns])
    }

    /// Some consecutive rows, then zeros up to `height`.
    pub(crate) fn rows_padded(&self, rows: Range<usize>, height: usize) -> Self {
        let mut padded = Self::zeros(&self.field, height, self.columns);
        let blocks = &self.blocks[rows.start * self.stride..rows.end * self.stride];
        padded.blocks[..blocks.len()].copy_from_slice(blocks);
        padded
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
