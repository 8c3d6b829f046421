//! Dense matrices: construction and entries here, one file for each family of operations.
//!
//! The crate's own methods panic on shapes that do not fit; the public ones return an error.

mod bands;
mod characteristic;
mod echelon;
mod flat;
mod product;
mod reshape;
mod symplectic;
#[cfg(test)]
mod tests;

use std::fmt;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

pub(crate) use echelon::free_columns;

use super::Field;
use super::blocks::Blocks;
use super::storage::{self, Block};
use crate::error::ensure;
use crate::{Error, Result, Rng};

/// The most bytes that one matrix, or one tensor, may take.
pub(crate) const MOST_BYTES: u64 = 8 << 30;

/// A dense matrix over GF(q), packed for the field's vector kernels.
///
/// ```
/// use planted::{Field, Matrix};
///
/// let a = Matrix::from_rows(&Field::new(7)?, &[[1, 2, 3], [2, 4, 6]])?;
/// assert_eq!(a.rank(), 1);
/// assert!(a.product(&a.kernel()?.transpose())?.is_zero());
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Matrix {
    field: Field,
    rows: usize,
    columns: usize,
    /// Blocks in a row.
    stride: usize,
    blocks: Blocks,
}

impl Matrix {
    /// The matrix with these rows, which must be equally long and hold elements of `field`.
    pub fn from_rows(field: &Field, rows: &[impl AsRef<[u32]>]) -> Result<Self> {
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        Self::check_size(field, rows.len(), columns)?;
        let mut matrix = Self::zeros(field, rows.len(), columns);
        for (index, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            field.check_vector(row, columns).map_err(|error| error.at(format!("row {index}")))?;
            matrix.set_row(index, row);
        }
        Ok(matrix)
    }

    /// The bytes that a matrix of this shape takes.
    pub(crate) fn bytes(field: &Field, rows: usize, columns: usize) -> u128 {
        let blocks = (columns as u128 * field.entry_bits() as u128).div_ceil(512).max(1);
        (rows as u128).saturating_mul(blocks * 64)
    }

    /// Refuses a shape past the limit, before anything is allocated.
    pub(crate) fn check_size(field: &Field, rows: usize, columns: usize) -> Result<()> {
        if Self::bytes(field, rows.max(1), columns) > MOST_BYTES.into() {
            let limit = MOST_BYTES >> 30;
            let shape = format!("a {rows} × {columns} matrix over {field}");
            return Err(Error::Limit(format!("{shape} is past the limit of {limit} GiB")));
        }
        Ok(())
    }

    pub(crate) fn zeros(field: &Field, rows: usize, columns: usize) -> Self {
        let stride = storage::stride(columns, field.entry_bits());
        let blocks = Blocks::zeros(rows * stride);
        Self { field: field.clone(), rows, columns, stride, blocks }
    }

    pub(crate) fn identity(field: &Field, size: usize) -> Self {
        let mut matrix = Self::zeros(field, size, size);
        (0..size).for_each(|i| matrix.set(i, i, 1));
        matrix
    }

    /// Calls `entry(row, column)` row by row.
    pub(crate) fn from_fn(
        field: &Field,
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> u32,
    ) -> Self {
        let mut matrix = Self::zeros(field, rows, columns);
        let mut values = vec![0; columns];
        for i in 0..rows {
            values.iter_mut().enumerate().for_each(|(j, value)| *value = entry(i, j));
            matrix.set_row(i, &values);
        }
        matrix
    }

    /// The matrix of one row.
    pub(crate) fn from_vector(field: &Field, vector: &[u32]) -> Self {
        let mut matrix = Self::zeros(field, 1, vector.len());
        matrix.set_row(0, vector);
        matrix
    }

    pub(crate) fn random(field: &Field, rows: usize, columns: usize, rng: &mut Rng) -> Self {
        let mut matrix = Self::zeros(field, rows, columns);
        let mut values = vec![0; columns];
        for i in 0..rows {
            field.fill_random(&mut values, rng);
            matrix.set_row(i, &values);
        }
        matrix
    }

    /// Uniform among the matrices of full rank, by rejection.
    pub(crate) fn random_full_rank(
        field: &Field,
        rows: usize,
        columns: usize,
        rng: &mut Rng,
    ) -> Self {
        loop {
            let matrix = Self::random(field, rows, columns, rng);
            if matrix.rank() == rows.min(columns) {
                return matrix;
            }
        }
    }

    /// The field of the entries.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The entries, row by row.
    pub fn to_rows(&self) -> Vec<Vec<u32>> {
        (0..self.rows).map(|i| self.row(i)).collect()
    }

    /// Whether every entry is zero.
    pub fn is_zero(&self) -> bool {
        self.blocks.iter().all(|block| *block == Block::zeroed())
    }

    #[inline]
    fn row_blocks(&self, row: usize) -> &[Block] {
        &self.blocks[row * self.stride..][..self.stride]
    }

    #[inline]
    fn row_blocks_mut(&mut self, row: usize) -> &mut [Block] {
        &mut self.blocks[row * self.stride..][..self.stride]
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> u32 {
        debug_assert!(column < self.columns);
        storage::entry(cast_slice(self.row_blocks(row)), self.field.entry_bits(), column)
    }

    #[inline]
    pub(crate) fn set(&mut self, row: usize, column: usize, value: u32) {
        debug_assert!(column < self.columns && value < self.field.order());
        let bits = self.field.entry_bits();
        storage::set_entry(cast_slice_mut(self.row_blocks_mut(row)), bits, column, value);
    }

    pub(crate) fn row(&self, row: usize) -> Vec<u32> {
        let mut values = vec![0; self.columns];
        self.read_row(row, &mut values);
        values
    }

    pub(crate) fn read_row(&self, row: usize, values: &mut [u32]) {
        assert_eq!(values.len(), self.columns);
        storage::unpack(self.row_blocks(row), self.field.entry_bits(), values);
    }

    /// A row as it is stored: over GF(2), column j is bit j % 8 of byte j / 8.
    pub(super) fn row_bytes(&self, row: usize) -> &[u8] {
        cast_slice(self.row_blocks(row))
    }

    /// A copy that refers to `field`, which must equal its own.
    pub(crate) fn over(&self, field: &Field) -> Self {
        assert_eq!(*field, self.field);
        Self { field: field.clone(), blocks: self.blocks.clone(), ..*self }
    }

    /// The column of a row's first non-zero entry.
    pub(crate) fn leading(&self, row: usize) -> Option<usize> {
        storage::leading(cast_slice(self.row_blocks(row)), self.field.entry_bits())
    }

    /// The row and column of the first non-zero entry.
    pub(crate) fn first_non_zero(&self) -> Option<(usize, usize)> {
        (0..self.rows).find_map(|row| Some((row, self.leading(row)?)))
    }

    /// Replaces a row by `values`, which must be elements of the field.
    pub(crate) fn set_row(&mut self, row: usize, values: &[u32]) {
        self.pack_row(row, values);
    }

    /// [`Matrix::set_row`] from bytes.
    pub(crate) fn set_row_bytes(&mut self, row: usize, values: &[u8]) {
        self.pack_row(row, values);
    }

    fn pack_row<T: Copy + Into<u32>>(&mut self, row: usize, values: &[T]) {
        assert_eq!(values.len(), self.columns);
        debug_assert!(values.iter().all(|&value| value.into() < self.field.order()));
        let bits = self.field.entry_bits();
        storage::pack(self.row_blocks_mut(row), bits, values);
    }

    pub(crate) fn push_row(&mut self, values: &[u32]) {
        self.resize_rows(self.rows + 1);
        self.set_row(self.rows - 1, values);
    }

    /// Drops the last rows, or adds rows of zeros.
    pub(crate) fn resize_rows(&mut self, rows: usize) {
        self.rows = rows;
        self.blocks.resize(rows * self.stride);
    }

    /// Refuses another matrix's field.
    pub(crate) fn check_field(&self, field: &Field) -> Result<()> {
        ensure!(self.field == *field, "the matrix is over {:?}, not {field:?}", self.field);
        Ok(())
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} × {} over {:?}", self.rows, self.columns, self.field)?;
        if self.rows * self.columns > 400 {
            return Ok(());
        }
        write!(formatter, ": {:?}", self.to_rows())
    }
}
