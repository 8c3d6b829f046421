//! Sums and products.

use rayon::prelude::*;

use super::Matrix;
use crate::Result;
use crate::algebra::Field;
use crate::algebra::kernels::Product;
use crate::error::ensure;

/// The least work, in blocks of the right factor times rows of the left, that repays threads.
const PARALLEL_WORK: usize = 1 << 20;

impl Matrix {
    /// The product `self · right`.
    pub fn product(&self, right: &Self) -> Result<Self> {
        right.check_field(&self.field)?;
        ensure!(
            self.columns == right.rows,
            "cannot multiply a {} × {} matrix by a {} × {} one",
            self.rows,
            self.columns,
            right.rows,
            right.columns
        );
        Self::check_size(&self.field, self.rows, right.columns)?;
        Ok(self.mul(right))
    }

    pub(crate) fn mul(&self, right: &Self) -> Self {
        let mut product = Self::zeros(&self.field, self.rows, right.columns);
        product.add_product(self, right);
        product
    }

    pub(crate) fn add_product(&mut self, left: &Self, right: &Self) {
        assert_eq!(left.columns, right.rows);
        self.accumulate(left, right, false);
    }

    pub(crate) fn sub_product(&mut self, left: &Self, right: &Self) {
        assert_eq!(left.columns, right.rows);
        self.accumulate(left, right, true);
    }

    /// Adds the product of `left` with as many of the last rows of `right` as it has columns.
    pub(crate) fn add_product_with_last_rows(&mut self, left: &Self, right: &Self) {
        self.accumulate(left, right, false);
    }

    fn accumulate(&mut self, left: &Self, right: &Self, subtract: bool) {
        assert_eq!((self.rows, self.columns), (left.rows, right.columns));
        debug_assert!(self.field == left.field && self.field == right.field);
        let work = Product {
            target: &mut self.blocks,
            left: &left.blocks,
            right: &right.blocks[(right.rows - left.columns) * right.stride..],
            stride: self.stride,
            left_stride: left.stride,
            columns: 0..self.columns,
            subtract,
        };
        multiply(&self.field, work);
    }

    /// The row `vector · self`.
    pub(crate) fn left_apply(&self, vector: &[u32]) -> Vec<u32> {
        Self::from_vector(&self.field, vector).mul(self).row(0)
    }

    /// `self += factor · other`.
    pub(crate) fn add_scaled(&mut self, factor: u32, other: &Self) {
        assert_eq!((self.rows, self.columns), (other.rows, other.columns));
        if factor != 0 {
            self.field.kernel().add_scaled(&mut self.blocks, &other.blocks, factor);
        }
    }

    /// Adds `factor` times the row `from` of `other` to the row `to`.
    pub(crate) fn add_scaled_row(&mut self, to: usize, factor: u32, other: &Self, from: usize) {
        assert_eq!(self.columns, other.columns);
        let target = &mut self.blocks[to * self.stride..][..self.stride];
        self.field.kernel().add_scaled(target, other.row_blocks(from), factor);
    }

    pub(crate) fn scaled(&self, factor: u32) -> Self {
        let mut scaled = Self::zeros(&self.field, self.rows, self.columns);
        scaled.add_scaled(factor, self);
        scaled
    }

    pub(crate) fn negated(&self) -> Self {
        self.scaled(self.field.neg(1))
    }
}

/// Runs a product, on all cores if it is large.
pub(super) fn multiply(field: &Field, work: Product<'_>) {
    if work.target.is_empty() || work.right.is_empty() || work.columns.is_empty() {
        return;
    }
    let rows = work.target.len() / work.stride;
    if rows < 32 || rows * work.right.len() < PARALLEL_WORK || rayon::current_num_threads() == 1 {
        return field.kernel().multiply(work);
    }
    let share = rows.div_ceil(rayon::current_num_threads()).next_multiple_of(16);
    let Product { target, left, right, stride, left_stride, columns, subtract } = work;
    let parts = target.par_chunks_mut(share * stride).zip(left.par_chunks(share * left_stride));
    parts.for_each(|(target, left)| {
        let columns = columns.clone();
        let part = Product { target, left, right, stride, left_stride, columns, subtract };
        field.kernel().multiply(part);
    });
}
