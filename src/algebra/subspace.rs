//! Subspaces of GF(q)^n, each held as its one reduced echelon basis.

use super::matrix::free_columns;
use super::{Field, Matrix};

/// A subspace of GF(q)^n. Equal spaces compare equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subspace {
    basis: Matrix,
    pivots: Vec<usize>,
}

impl Subspace {
    /// The span of the rows of `generators`.
    pub fn span(mut generators: Matrix) -> Self {
        let pivots = generators.reduce();
        Self { basis: generators, pivots }
    }

    /// The span of a reduced echelon form with these pivots.
    pub(crate) fn from_echelon(basis: Matrix, pivots: Vec<usize>) -> Self {
        Self { basis, pivots }
    }

    pub(crate) fn zero(field: &Field, n: usize) -> Self {
        Self { basis: Matrix::zeros(field, 0, n), pivots: Vec::new() }
    }

    /// The reduced echelon basis, as rows.
    pub fn basis(&self) -> &Matrix {
        &self.basis
    }

    /// The dimension.
    pub fn dimension(&self) -> usize {
        self.basis.rows()
    }

    /// Whether every row of `vectors` lies in this space.
    pub fn contains(&self, vectors: &Matrix) -> bool {
        vectors.field() == self.basis.field()
            && vectors.columns() == self.basis.columns()
            && self.remainders(vectors).is_zero()
    }

    pub(crate) fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// The columns without a pivot. Their unit vectors span a complement.
    pub(crate) fn free_columns(&self) -> Vec<usize> {
        free_columns(&self.pivots, self.basis.columns())
    }

    /// Each row of `vectors` modulo this space: the representative that is zero at the pivots.
    pub(crate) fn remainders(&self, vectors: &Matrix) -> Matrix {
        let mut remainders = vectors.clone();
        remainders.sub_product(&vectors.select_columns(&self.pivots), &self.basis);
        remainders
    }

    /// Adds the rows of `vectors`, and returns a basis of what is new, modulo the old space.
    pub(crate) fn extend(&mut self, vectors: &Matrix) -> Matrix {
        let new = Self::span(self.remainders(vectors));
        if new.dimension() > 0 {
            let rows = new.remainders(&self.basis).stack(&new.basis);
            self.pivots.extend(new.pivots);
            let mut order: Vec<usize> = (0..rows.rows()).collect();
            order.sort_by_key(|&row| self.pivots[row]);
            self.basis = rows.select_rows(order);
            self.pivots.sort_unstable();
        }
        new.basis
    }

    /// A basis of the vectors whose dot product with all of this space is zero.
    pub(crate) fn annihilator(&self) -> Matrix {
        self.basis.kernel_of_echelon(&self.pivots)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn extending_gives_the_span_of_everything() {
        let mut rng = Rng::from_seed(1);
        for q in [2, 9, 131] {
            let field = Field::new(q).unwrap();
            let (mut space, mut all) = (Subspace::zero(&field, 12), Matrix::zeros(&field, 0, 12));
            for _ in 0..8 {
                let vectors = Matrix::random(&field, 2, 12, &mut rng);
                let before = space.dimension();
                assert_eq!(space.extend(&vectors).rows() + before, space.dimension());
                all.append(&vectors);
                assert_eq!(space, Subspace::span(all.clone()));
                assert!(
                    space.contains(&all) && all.mul(&space.annihilator().transpose()).is_zero()
                );
            }
        }
    }
}
