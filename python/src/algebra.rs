//! Fields and matrices. Entries come in as bytes of the narrowest width that holds q − 1, and go
//! out as `int64`, so that the module needs nothing of NumPy's binary interface.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use bytemuck::Pod;
use planted::cli::embed;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::error::Result;
use crate::work::{compute, finish};

#[pyclass(frozen, module = "planted._native")]
pub(crate) struct Field(pub(crate) planted::Field);

#[pymethods]
impl Field {
    #[new]
    fn new(q: u64, modulus: Option<u64>) -> Result<Self> {
        Ok(Self(match modulus {
            Some(modulus) => planted::Field::with_modulus(q, modulus)?,
            None => planted::Field::new(q)?,
        }))
    }

    #[getter]
    fn q(&self) -> u32 {
        self.0.order()
    }

    #[getter]
    fn modulus(&self) -> Option<u32> {
        self.0.modulus()
    }

    fn check_size(&self, rows: usize, columns: usize) -> Result<()> {
        Ok(embed::check_size(&self.0, rows, columns)?)
    }
}

fn words<T: Pod>(bytes: &[u8]) -> Cow<'_, [T]> {
    let copy = |_| bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect();
    bytemuck::try_cast_slice(bytes).map_or_else(copy, Cow::Borrowed)
}

pub(crate) fn matrix_of(
    field: &planted::Field,
    rows: usize,
    columns: usize,
    bytes: &[u8],
) -> planted::Result<planted::Matrix> {
    match field.order() {
        ..=0x100 => planted::Matrix::from_entries(field, rows, columns, bytes),
        0x101..=0x1_0000 => {
            planted::Matrix::from_entries(field, rows, columns, &words::<u16>(bytes))
        }
        _ => planted::Matrix::from_entries(field, rows, columns, &words::<u32>(bytes)),
    }
}

/// The entries of `matrices`, end to end.
pub(crate) fn entries_of<'py>(
    py: Python<'py>,
    matrices: &[planted::Matrix],
) -> PyResult<Bound<'py, PyByteArray>> {
    let count: usize = matrices.iter().map(|matrix| matrix.rows() * matrix.columns()).sum();
    PyByteArray::new_with(py, count * size_of::<i64>(), |bytes| {
        let (mut places, mut entries) = (bytes.as_chunks_mut().0, Vec::new());
        for matrix in matrices {
            entries.resize(matrix.columns(), 0);
            for row in 0..matrix.rows() {
                embed::read_row(matrix, row, &mut entries);
                let places = places.split_off_mut(..entries.len()).unwrap_or_default();
                for (place, &entry) in places.iter_mut().zip(&entries) {
                    *place = i64::from(entry).to_ne_bytes();
                }
            }
        }
        Ok(())
    })
}

#[pyclass(frozen, module = "planted._native")]
pub(crate) struct Matrix(pub(crate) Arc<planted::Matrix>);

impl From<planted::Matrix> for Matrix {
    fn from(matrix: planted::Matrix) -> Self {
        Self(Arc::new(matrix))
    }
}

impl Matrix {
    pub(crate) fn copy(&self) -> planted::Matrix {
        planted::Matrix::clone(&self.0)
    }
}

#[pymethods]
impl Matrix {
    #[new]
    fn new(field: &Field, rows: usize, columns: usize, entries: &[u8]) -> Result<Self> {
        Ok(matrix_of(&field.0, rows, columns, entries)?.into())
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        (self.0.rows(), self.0.columns())
    }

    fn entries<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        entries_of(py, std::slice::from_ref(&*self.0))
    }

    fn rank(&self, py: Python<'_>) -> Result<usize> {
        let (matrix, (rows, columns)) = (Arc::clone(&self.0), self.shape());
        compute(py, &[rows, columns, rows.min(columns)], move || Ok(matrix.rank()))
    }

    fn kernel(&self, py: Python<'_>) -> Result<Self> {
        let (matrix, (rows, columns)) = (Arc::clone(&self.0), self.shape());
        compute(py, &[rows.max(1), columns, columns], move || Ok(matrix.kernel()?.into()))
    }

    fn product(&self, py: Python<'_>, right: &Self) -> Result<Self> {
        let (left, right) = (Arc::clone(&self.0), Arc::clone(&right.0));
        let sizes = [left.rows(), left.columns(), right.columns()];
        compute(py, &sizes, move || Ok(left.product(&right)?.into()))
    }

    fn save_solution(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        finish(py, || self.0.save_solution(path))
    }
}
