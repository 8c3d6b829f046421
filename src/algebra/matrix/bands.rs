//! Bands of rows that threads fill side by side, from rows gathered out of another matrix. This
//! is how a sparse matrix with dense pieces is applied on the kernels of the dense product.

use bytemuck::Zeroable;

use super::Matrix;
use crate::algebra::Field;
use crate::algebra::kernels::{Bitwise, Level, Product, Task, dispatch};
use crate::algebra::storage::Block;

/// Consecutive rows of a matrix.
pub(crate) struct Band<'a> {
    field: &'a Field,
    stride: usize,
    blocks: &'a mut [Block],
}

/// Room for gathered rows, kept from one call to the next.
pub(crate) struct Gathered(Vec<Block>);

impl Matrix {
    /// The fewest columns that leave no padding in a row. A band needs a multiple of them.
    pub(crate) fn unpadded_columns(field: &Field) -> usize {
        8 * size_of::<Block>() / field.entry_bits()
    }

    /// All the rows, to be split with [`Band::take`].
    pub(crate) fn band(&mut self) -> Band<'_> {
        assert_eq!(self.columns, self.stride * Self::unpadded_columns(&self.field));
        Band { field: &self.field, stride: self.stride, blocks: &mut self.blocks }
    }

    pub(crate) fn gathered() -> Gathered {
        Gathered(Vec::new())
    }

    /// Exchanges the row `own` with the row `theirs` of `other`.
    pub(crate) fn exchange_rows(&mut self, own: usize, other: &mut Self, theirs: usize) {
        self.row_blocks_mut(own).swap_with_slice(other.row_blocks_mut(theirs));
    }
}

impl Gathered {
    fn fill(&mut self, source: &Matrix, rows: &[u32]) -> &[Block] {
        let length = rows.len() * source.stride;
        if self.0.len() < length {
            self.0.resize(length, Block::zeroed());
        }
        dispatch(Level::current(), Copying { target: &mut self.0[..length], source, rows });
        &self.0[..length]
    }
}

/// Copies rows with the widest loads and stores.
struct Copying<'a> {
    target: &'a mut [Block],
    source: &'a Matrix,
    rows: &'a [u32],
}

impl Task for Copying<'_> {
    type Output = ();

    fn run<S: Bitwise>(self, simd: S) {
        let Self { target, source, rows } = self;
        let (stride, source) = (source.stride, &source.blocks[..]);
        simd.enter(
            #[inline(always)]
            || {
                for part in 0..stride {
                    for (index, &row) in rows.iter().enumerate() {
                        target[index * stride + part] = source[row as usize * stride + part];
                    }
                }
            },
        );
    }
}

impl<'a> Band<'a> {
    /// Splits off the first `rows` rows.
    pub(crate) fn take(&mut self, rows: usize) -> Band<'a> {
        let blocks = self.blocks.split_off_mut(..rows * self.stride).expect("the rows are there");
        Band { field: self.field, stride: self.stride, blocks }
    }

    /// Becomes a copy of the rows of `source` from `first` on.
    pub(crate) fn copy_from(&mut self, source: &Matrix, first: usize) {
        self.blocks.copy_from_slice(&source.blocks[first * self.stride..][..self.blocks.len()]);
    }

    pub(crate) fn set_negated(&mut self, other: &Band<'_>) {
        self.blocks.fill(Block::zeroed());
        self.field.kernel().add_scaled(self.blocks, other.blocks, self.field.neg(1));
    }

    /// Adds the row `rows[i]` of `source` to each row i.
    pub(crate) fn add_rows(&mut self, source: &Matrix, rows: &[u32], room: &mut Gathered) {
        assert_eq!((rows.len() * self.stride, self.stride), (self.blocks.len(), source.stride));
        self.field.kernel().add_scaled(self.blocks, room.fill(source, rows), 1);
    }

    /// Runs k products with one left factor. With `rows` as a table of k columns, the row
    /// i·k + s of the band becomes Σ_t `left`\[i, t\] · `source`\[`rows`\[t·k + s\]\].
    pub(crate) fn set_products(
        &mut self,
        left: &Matrix,
        source: &Matrix,
        rows: &[u32],
        room: &mut Gathered,
    ) {
        let count = rows.len() / left.columns;
        let stride = count * self.stride;
        assert_eq!((left.rows * stride, self.stride), (self.blocks.len(), source.stride));
        self.blocks.fill(Block::zeroed());
        self.field.kernel().multiply(Product {
            target: self.blocks,
            left: &left.blocks,
            right: room.fill(source, rows),
            stride,
            left_stride: left.stride,
            columns: 0..count * source.columns,
            subtract: false,
        });
    }
}
