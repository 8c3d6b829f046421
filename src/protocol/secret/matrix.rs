//! Matrices of secrets. Only their shapes and their field are public.

use std::ops::Range;

use super::field::{Arithmetic, Sum};
use super::{Secret, revealed, zeros};
use crate::algebra::kernels::secret::vectorised;
use crate::{Budget, Result};

pub(crate) struct SecretMatrix {
    field: Arithmetic,
    rows: usize,
    columns: usize,
    /// The words in each of a row's planes.
    stride: usize,
    words: Secret<u64>,
}

impl SecretMatrix {
    /// Builds each row from what `fill` leaves in a buffer of zeros.
    pub(crate) fn from_rows(
        field: &Arithmetic,
        rows: usize,
        columns: usize,
        mut fill: impl FnMut(usize, &mut [u32]),
    ) -> Self {
        let (mut matrix, mut buffer) = (Self::zeros(field, rows, columns), zeros(columns));
        for i in 0..rows {
            buffer.fill(0);
            fill(i, &mut buffer);
            matrix.fill_zero_row(i, &buffer);
        }
        matrix
    }

    pub(crate) fn zeros(field: &Arithmetic, rows: usize, columns: usize) -> Self {
        let stride = if field.p == 2 { columns.div_ceil(64) } else { columns };
        Self { field: *field, rows, columns, stride, words: zeros(rows * field.k * stride) }
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    fn span(&self, i: usize) -> Range<usize> {
        let width = self.field.k * self.stride;
        i * width..(i + 1) * width
    }

    fn fill_zero_row(&mut self, i: usize, values: &[u32]) {
        let span = self.span(i);
        let row = &mut self.words[span];
        for (j, &value) in values.iter().enumerate() {
            let (word, shift) = if self.field.p == 2 { (j / 64, j % 64) } else { (j, 0) };
            let mut value = value.into();
            for place in 0..self.field.k {
                row[place * self.stride + word] |= self.field.pop_digit(&mut value) << shift;
            }
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, i: usize, j: usize) -> u32 {
        let row = &self.words[self.span(i)];
        self.field.compose(|place| match self.field.p {
            2 => row[place * self.stride + j / 64] >> (j % 64) & 1,
            _ => row[place * self.stride + j],
        })
    }

    pub(crate) fn row(&self, i: usize) -> Secret<u32> {
        Secret::new((0..self.columns).map(|j| self.get(i, j)).collect())
    }

    pub(crate) fn transpose(&self) -> Self {
        Self::from_rows(&self.field, self.columns, self.rows, |j, row| {
            row.iter_mut().enumerate().for_each(|(i, entry)| *entry = self.get(i, j));
        })
    }

    /// Adds to row i the rows of `other` from `first` on, each times its entry of `scalars`.
    pub(crate) fn add_combination(
        &mut self,
        i: usize,
        scalars: &[u32],
        other: &Self,
        first: usize,
    ) {
        let span = self.span(i);
        other.combine(scalars, first, &mut self.words[span]);
    }

    fn combine(&self, scalars: &[u32], first: usize, target: &mut [u64]) {
        let mut sum = Sum::new(&self.field, self.stride);
        vectorised(
            #[inline(always)]
            |_| {
                for (offset, &scalar) in scalars.iter().enumerate() {
                    sum.add(scalar, &self.words[self.span(first + offset)]);
                }
                sum.drain_into(target);
            },
        );
    }

    pub(crate) fn mul(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let mut product = Self::zeros(&self.field, self.rows, other.columns);
        for i in 0..self.rows {
            budget.check()?;
            product.add_combination(i, &self.row(i), other, 0);
        }
        Ok(product)
    }

    /// The inverse of a square matrix, by Gauss–Jordan elimination. A singular matrix gives `None`
    /// and shows where it failed, so it must be thrown away.
    pub(crate) fn inverse(&self, budget: &Budget) -> Result<Option<Self>> {
        let size = self.rows;
        let mut both = Self::from_rows(&self.field, size, 2 * size, |i, row| {
            row[..size].copy_from_slice(&self.row(i));
            row[size + i] = 1;
        });
        for column in 0..size {
            budget.progress("drawing the keys", column as u64, Some(size as u64))?;
            let Some(pivot_row) = both.pivot_row(column) else { return Ok(None) };
            both.eliminate(column, &pivot_row);
        }
        let right = |i, row: &mut [u32]| row.copy_from_slice(&both.row(i)[size..]);
        Ok(Some(Self::from_rows(&self.field, size, size, right)))
    }

    /// Row `column` with a 1 in that column. Exchanging rows would show where the pivot was, so a
    /// row that has 0 there is added to the first row below that does not.
    fn pivot_row(&self, column: usize) -> Option<Secret<u64>> {
        let (mut scalars, mut pivot) = (zeros(self.rows - column), 0u32);
        for (offset, scalar) in scalars.iter_mut().enumerate() {
            let entry = self.get(column + offset, column);
            let is_first = self.field.is_zero(pivot) & (1 ^ self.field.is_zero(entry));
            pivot |= entry.wrapping_mul(is_first);
            *scalar = is_first;
        }
        if revealed(self.field.is_zero(pivot)) == 1 {
            return None;
        }
        scalars[0] = 1;
        let inverse = self.field.inv(pivot);
        scalars.iter_mut().for_each(|scalar| *scalar = scalar.wrapping_mul(inverse));
        let mut row = zeros(self.span(0).len());
        self.combine(&scalars, column, &mut row);
        Some(row)
    }

    fn eliminate(&mut self, column: usize, pivot_row: &[u64]) {
        let mut sum = Sum::new(&self.field, self.stride);
        vectorised(
            #[inline(always)]
            |_| {
                for i in 0..self.rows {
                    let (scalar, span) = (self.field.sub(0, self.get(i, column)), self.span(i));
                    sum.add_scaled(&mut self.words[span], scalar, pivot_row);
                }
            },
        );
        let span = self.span(column);
        self.words[span].copy_from_slice(pivot_row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Field, Matrix, Rng};

    fn hide(matrix: &Matrix) -> SecretMatrix {
        let (field, fill) =
            (Arithmetic::new(matrix.field()), |i, row: &mut _| matrix.read_row(i, row));
        SecretMatrix::from_rows(&field, matrix.rows(), matrix.columns(), fill)
    }

    fn show(matrix: &SecretMatrix) -> Vec<Vec<u32>> {
        (0..matrix.rows).map(|i| matrix.row(i).to_vec()).collect()
    }

    #[test]
    fn products_and_inverses_agree_with_the_public_algebra() {
        let (mut rng, budget) = (Rng::from_seed(1), Budget::unlimited());
        for q in [2, 3, 4, 9, 131, 256, 59049, 65521, 65536, (1 << 31) - 1] {
            let field = Field::new(q).unwrap();
            for size in [1, 2, 2, 3, 3, 3, 5, 5, 9, 33, 67] {
                let a = Matrix::random(&field, size, size, &mut rng);
                let b = Matrix::random(&field, size, 70, &mut rng);
                assert_eq!(show(&hide(&a).mul(&hide(&b), &budget).unwrap()), a.mul(&b).to_rows());
                assert_eq!(show(&hide(&b).transpose()), b.transpose().to_rows());
                let inverse = hide(&a).inverse(&budget).unwrap();
                assert_eq!(inverse.as_ref().map(show), a.inverse().map(|a| a.to_rows()), "{field}");
            }
        }
    }

    #[test]
    fn the_largest_entries_do_not_overflow() {
        let field = Field::new((1 << 31) - 1).unwrap();
        let a = hide(&Matrix::from_fn(&field, 40, 40, |_, _| field.neg(1)));
        assert_eq!(show(&a.mul(&a, &Budget::unlimited()).unwrap()), vec![vec![40; 40]; 40]);
    }
}
