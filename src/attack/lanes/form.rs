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
        let (basis, rank) = tensor.combination(coefficients).symplectic_basis();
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
