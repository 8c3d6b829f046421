//! The kernels of all q members of a pencil M − t·M₀, from one minimal polynomial.

use crate::{Matrix, Rng};

/// Pencils through one fixed M₀.
pub(super) struct Pencils {
    base: Matrix,
    inverse: Matrix,
    /// The size of the members, which is one less than the base's when that is padded.
    size: usize,
}

impl Pencils {
    /// The pencils through an invertible `base`.
    pub(super) fn regular(base: Matrix) -> Option<Self> {
        Some(Self { inverse: base.inverse()?, size: base.rows(), base })
    }

    /// The pencils through an alternating `base` of corank 1. A border makes it invertible.
    pub(super) fn singular(base: &Matrix) -> Option<Self> {
        let (field, size) = (base.field(), base.rows());
        let column = base.null_space().first_non_zero()?.1;
        let mut padded = Matrix::zeros(field, size + 1, size + 1);
        padded.place(0, 0, base);
        padded.set(column, size, 1);
        padded.set(size, column, field.neg(1));
        Some(Self { inverse: padded.inverse()?, base: padded, size })
    }

    pub(super) fn is_singular(&self) -> bool {
        self.size < self.base.rows()
    }

    /// The kernels of the singular members. Each is missed with probability at most 1/q.
    pub(super) fn kernels(&self, member: &Matrix, degree: usize, rng: &mut Rng) -> Vec<Matrix> {
        let field = member.field();
        let start = Matrix::random(field, 1, self.size, rng);
        let roots = member.mul(&self.inverse).minimal_polynomial_of(&start, degree).0.roots();
        let kernel = |root| {
            let mut singular = member.clone();
            singular.add_scaled(field.neg(root), &self.base);
            singular.into_kernel()
        };
        roots.into_iter().map(kernel).collect()
    }

    /// The coefficients of a curve x(t) in the kernel of every member of a singular pencil.
    ///
    /// With T = M M₀⁻¹, w the last row of M₀⁻¹ and f its minimal polynomial, x(t) is
    /// w · (f(T) − f(t)) / (T − t).
    pub(super) fn kernel_curve(&self, member: &Matrix) -> Matrix {
        let (field, size) = (member.field(), self.size);
        let mut operator = member.mul(&self.inverse.select_rows(0..size));
        operator.resize_rows(size + 1);
        let (f, sequence) =
            operator.minimal_polynomial_of(&self.inverse.select_rows([size]), size / 2 + 1);
        let (f, degree) = (f.coefficients(), sequence.rows());
        let hankel =
            Matrix::from_fn(field, degree, degree, |j, i| f.get(i + j + 1).copied().unwrap_or(0));
        hankel.mul(&sequence.block(0..degree, 0..size))
    }
}
