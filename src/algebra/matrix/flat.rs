//! A matrix from one flat run of entries, as array libraries hold them.

use super::Matrix;
use crate::Result;
use crate::algebra::Field;
use crate::algebra::kernels::vectorised;
use crate::error::ensure;

impl Matrix {
    /// The matrix with these elements of `field`, row by row, as `u8`, `u16` or `u32`. Unlike
    /// [`Matrix::from_rows`], it can make a matrix with columns and no rows.
    ///
    /// ```
    /// use planted::{Field, Matrix};
    ///
    /// let field = Field::new(7)?;
    /// let a = Matrix::from_entries(&field, 2, 2, &[1u8, 2, 3, 4])?;
    /// assert_eq!(a.to_rows(), [[1, 2], [3, 4]]);
    /// assert!(Matrix::from_entries(&field, 2, 2, &[1u8, 2, 3]).is_err());
    /// assert!(Matrix::from_entries(&field, 2, 2, &[1u8, 2, 3, 7]).is_err());
    /// # Ok::<(), planted::Error>(())
    /// ```
    pub fn from_entries<T: Copy + Ord + Into<u32>>(
        field: &Field,
        rows: usize,
        columns: usize,
        entries: &[T],
    ) -> Result<Self> {
        Self::check_size(field, rows, columns)?;
        ensure!(
            rows.checked_mul(columns) == Some(entries.len()),
            "{} entries do not fill a {rows} × {columns} matrix",
            entries.len()
        );
        if let Some(&first) = entries.first() {
            let largest = vectorised(
                #[inline(always)]
                || entries.iter().fold(first, |largest, &entry| largest.max(entry)),
            );
            field.check_vector(&[largest.into()], 1)?;
        }
        let mut matrix = Self::zeros(field, rows, columns);
        for (index, row) in entries.chunks(columns.max(1)).enumerate() {
            matrix.pack_row(index, row);
        }
        Ok(matrix)
    }
}
