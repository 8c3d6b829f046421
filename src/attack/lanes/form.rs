//! The combinations under which lanes take Gram matrices.
//!
//! Each is used in a basis where it pairs every even coordinate with the next, up to its rank, and
//! is zero past that. Its inverse then costs nothing: a Gram matrix is a sum of wedges.

use crate::algebra::sliced::LinearMap;
use crate::{Matrix, Tensor};

pub(super) struct LaneForm {
    /// From a vector to its images, in that basis. One slice that the combination holds is left
    /// out: its images would only add the hints themselves to the kernel.
    pub(super) images: LinearMap,
    /// From coordinates in that basis to a vector.
    pub(super) from_basis: LinearMap,
    pub(super) rank: usize,
    own_slice: usize,
}

impl LaneForm {
    pub(super) fn new(tensor: &Tensor, coefficients: &[u32]) -> Self {
        let (basis, rank) = symplectic_basis(&tensor.combination(coefficients));
        let own_slice = coefficients.iter().rposition(|&c| c != 0).unwrap_or(0);
        let others = tensor.slices().iter().enumerate().filter(|&(k, _)| k != own_slice);
        let images: Vec<Matrix> = others.map(|(_, slice)| basis.mul(slice)).collect();
        Self {
            images: LinearMap::new(tensor.n(), &images),
            from_basis: LinearMap::new(tensor.n(), &[basis.transpose()]),
            rank,
            own_slice,
        }
    }

    /// How many images the first `slices` slices give.
    pub(super) fn images_under(&self, slices: usize) -> usize {
        slices - usize::from(self.own_slice < slices)
    }
}

/// Hyperbolic pairs of an alternating matrix over GF(2), then a basis of its kernel; and its rank.
fn symplectic_basis(form: &Matrix) -> (Matrix, usize) {
    let n = form.rows();
    // Each vector stands right of its image. Clearing a pair from all rows clears its own too.
    let mut rows = form.beside(&Matrix::identity(form.field(), n));
    let (mut basis, mut kernel) = (rows.select_rows([]), rows.select_rows([]));
    for i in 0..n {
        match rows.leading(i) {
            Some(j) if j < n => {
                let pair = rows.select_rows([i, j]);
                rows.add_product(&rows.select_columns(&[j, i]), &pair);
                basis.append(&pair);
            }
            Some(_) => kernel.append(&rows.select_rows([i])),
            None => {}
        }
    }
    (basis.stack(&kernel).block(0..n, n..2 * n), basis.rows())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Field, Rng};

    #[test]
    fn the_basis_brings_a_form_to_pairs_and_zeros() {
        let (field, mut rng) = (Field::new(2).unwrap(), Rng::from_seed(1));
        for n in (1..12).chain([64, 65, 131]) {
            for form in Tensor::random(&field, n, 8, &mut rng).unwrap().slices() {
                let (basis, rank) = symplectic_basis(form);
                assert_eq!((basis.rank(), rank), (n, form.rank()));
                let pairs = Matrix::from_fn(&field, n, n, |i, j| u32::from(i < rank && j == i ^ 1));
                assert_eq!(basis.mul(form).mul(&basis.transpose()), pairs);
            }
        }
    }
}
