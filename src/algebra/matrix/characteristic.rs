//! Minimal polynomials of vectors, and the characteristic polynomial, from Krylov sequences.

use super::Matrix;
use super::echelon::free_columns;
use crate::Result;
use crate::algebra::Polynomial;
use crate::algebra::kernels::Product;
use crate::error::ensure;

/// A matrix this large comes from memory each time that it is read.
const UNCACHED_BYTES: usize = 8 << 20;
const SQUARINGS: usize = 5;

impl Matrix {
    /// det(x·I − self), for a square matrix.
    pub fn characteristic_polynomial(&self) -> Result<Polynomial> {
        ensure!(
            self.rows == self.columns,
            "a {} × {} matrix is not square",
            self.rows,
            self.columns
        );
        let mut product = Polynomial::new(&self.field, vec![1]);
        let mut rest = self.clone();
        let mut expected = self.rows;
        // Split off the invariant subspace that one vector generates, and go on in the quotient.
        while rest.rows > 0 {
            let start = Self::from_fn(&self.field, 1, rest.rows, |_, j| u32::from(j == 0));
            let (factor, mut sequence) = rest.minimal_polynomial_of(&start, expected);
            product = product.mul(&factor);
            expected = sequence.rows;
            if sequence.rows == rest.rows {
                break;
            }
            let pivots = sequence.reduce();
            let free = free_columns(&pivots, rest.columns);
            let rows = rest.select_rows(free.iter().copied());
            rest = rows.select_columns(&free);
            rest.sub_product(&rows.select_columns(&pivots), &sequence.select_columns(&free));
        }
        Ok(product)
    }

    /// The monic f of least degree r with `start · f(self) = 0`, and the rows `start · selfⁱ` for
    /// i below r. It tries the degree `expected` first.
    pub(crate) fn minimal_polynomial_of(
        &self,
        start: &Self,
        expected: usize,
    ) -> (Polynomial, Self) {
        let mut sequence = start.clone();
        let mut degree = expected.clamp(1, self.rows.max(1));
        loop {
            self.extend_sequence(&mut sequence, degree + 1);
            let mut relations = sequence.transpose();
            let rank = relations.reduce().len();
            if rank < sequence.rows {
                let lower = (0..rank).map(|i| self.field.neg(relations.get(i, rank)));
                sequence.resize_rows(rank);
                return (Polynomial::new(&self.field, lower.chain([1]).collect()), sequence);
            }
            degree = self.rows.min(2 * degree);
        }
    }

    /// Grows `sequence` to `length` rows, each the one before it times this matrix.
    pub(crate) fn extend_sequence(&self, sequence: &mut Self, length: usize) {
        // Fields that multiply by tables wait for those, not for memory.
        let field = &self.field;
        let is_vectorised = field.degree() == 1 || 256 % field.order() == 0;
        let is_long = length >= sequence.rows + self.rows / 2;
        if is_vectorised && is_long && size_of_val(&self.blocks[..]) >= UNCACHED_BYTES {
            self.extend_in_strides(sequence, length);
        } else {
            self.extend_row_by_row(sequence, length);
        }
    }

    /// Reads a power of the matrix once for many rows, which repays the squarings.
    pub(super) fn extend_in_strides(&self, sequence: &mut Self, length: usize) {
        let stride = 1 << SQUARINGS;
        self.extend_row_by_row(sequence, sequence.rows.max(stride));
        let power = (1..SQUARINGS).fold(self.mul(self), |power, _| power.mul(&power));
        while sequence.rows < length {
            let last = sequence.select_rows(sequence.rows - stride..sequence.rows);
            sequence.append(&last.mul(&power));
        }
        sequence.resize_rows(length);
    }

    fn extend_row_by_row(&self, sequence: &mut Self, length: usize) {
        let (known, stride) = (sequence.rows, self.stride);
        sequence.resize_rows(length);
        for row in known..length {
            let (before, after) = sequence.blocks.split_at_mut(row * stride);
            self.field.kernel().multiply(Product {
                target: &mut after[..stride],
                left: &before[(row - 1) * stride..],
                right: &self.blocks,
                stride,
                left_stride: stride,
                columns: 0..self.columns,
                subtract: false,
            });
        }
    }
}
