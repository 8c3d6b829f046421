//! X A Xᵀ, for one X and many alternating A.

use std::ops::Range;

use crate::Matrix;

/// Fewer unit columns than this do not repay a transposition for each slice.
const FEWEST_UNITS: usize = 16;

pub(super) enum Congruence<'a> {
    General {
        x: &'a Matrix,
        transpose: Matrix,
    },
    /// X is zero before the columns `units`, and has unit vectors there, as an echelon basis usually
    /// does. Only the `rest` of it needs multiplying.
    Echelon {
        units: Range<usize>,
        rest: Matrix,
    },
}

impl<'a> Congruence<'a> {
    pub(super) fn new(x: &'a Matrix) -> Self {
        Self::echelon(x).unwrap_or_else(|| Self::General { x, transpose: x.transpose() })
    }

    fn echelon(x: &Matrix) -> Option<Self> {
        let first = (x.rows() >= FEWEST_UNITS).then(|| x.leading(0))??;
        let count = (0..x.rows()).take_while(|&row| x.leading(row) == Some(first + row)).count();
        let units = first..first + count;
        let mut others = x.block(0..x.rows(), 0..units.end);
        for (row, column) in units.clone().enumerate() {
            others.set(row, column, x.field().sub(x.get(row, column), 1));
        }
        let rest = || x.block(0..x.rows(), units.end..x.columns());
        (count >= FEWEST_UNITS && others.is_zero())
            .then(|| Self::Echelon { rest: rest(), units: units.clone() })
    }

    pub(super) fn of(&self, alternating: &Matrix) -> Matrix {
        match self {
            Self::General { x, transpose } => x.mul(alternating).mul(transpose),
            Self::Echelon { units, rest } => {
                let times = |right: &Matrix| {
                    let mut product = right.rows_padded(units.clone(), rest.rows());
                    product.add_product_with_last_rows(rest, right);
                    product
                };
                times(&times(alternating).transpose()).negated()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Field, Rng, Tensor};

    #[test]
    fn unit_columns_change_no_result() {
        let mut rng = Rng::from_seed(1);
        for q in [2, 3, 131, 256, 65521] {
            let field = Field::new(q).unwrap();
            let a = Tensor::random(&field, 70, 1, &mut rng).unwrap().into_slices().remove(0);
            for (rows, is_empty) in [(30, 0..0), (30, 0..3), (30, 20..25), (70, 0..0)] {
                let entry = |_, j| if is_empty.contains(&j) { 0 } else { field.random(&mut rng) };
                let x = Matrix::from_fn(&field, rows, 70, entry).echelon();
                assert!(matches!(Congruence::new(&x), Congruence::Echelon { .. }));
                // One entry out of place, wherever it is, must not be taken for a zero or a one.
                let changed = [(0, 9), (5, 5), (29, 0), (29, 7), (3, 69)].map(|(i, j)| {
                    let mut changed = x.clone();
                    changed.set(i, j, field.add(x.get(i, j), 1));
                    changed
                });
                for x in changed.iter().chain([&x]) {
                    assert_eq!(Congruence::new(x).of(&a), x.mul(&a).mul(&x.transpose()));
                }
            }
        }
    }
}
