//! Alon, Krivelevich and Sudakov: the second eigenvector is largest on the clique.

use nalgebra::{DMatrix, DVector, SymmetricEigen};

use super::cleanup;
use super::product::neighbour_sums;
use crate::graph::bits::BitMatrix;
use crate::{Budget, Result, Rng};

/// Enough Lanczos steps for an eigenvalue half a percent clear of the rest.
const STEPS: usize = 48;

pub(super) fn search(
    matrix: &BitMatrix,
    d: usize,
    rng: Rng,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let scores = second_eigenvector(matrix, rng, budget)?.abs();
    Ok(cleanup::from_scores(matrix, scores.as_slice(), d))
}

/// Lanczos's method, orthogonalising against the whole basis.
pub(super) fn second_eigenvector(
    matrix: &BitMatrix,
    mut rng: Rng,
    budget: &Budget,
) -> Result<DVector<f64>> {
    let n = matrix.order();
    let start =
        DVector::from_fn(n, |_, _| f64::from(rng.below(1 << 20)) + 0.5 - f64::from(1 << 19));
    let mut basis = vec![start.normalize()];
    let mut projection = DMatrix::zeros(STEPS, STEPS);
    for step in 0..STEPS {
        budget.progress("finding the second eigenvector", step as u64, Some(STEPS as u64))?;
        let mut next = DVector::from_vec(neighbour_sums(matrix, basis[step].as_slice()));
        projection[(step, step)] = next.dot(&basis[step]);
        for earlier in basis.iter().rev().chain(&basis) {
            next.axpy(-next.dot(earlier), earlier, 1.0);
        }
        // What is left at this size is the product's rounding: the basis spans an invariant space.
        let length = next.norm();
        if length < 1e-4 || basis.len() == STEPS.min(n) {
            break;
        }
        projection[(step + 1, step)] = length;
        basis.push(next / length);
    }
    let eigen = SymmetricEigen::new(projection.resize(basis.len(), basis.len(), 0.0));
    let second = cleanup::ranking(eigen.eigenvalues.as_slice())[1.min(basis.len() - 1)];
    Ok(basis.iter().zip(&eigen.eigenvectors.column(second)).map(|(vector, &c)| vector * c).sum())
}
