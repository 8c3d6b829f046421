//! The cheap test of candidates.
//!
//! Let C be r images x·Aᵢ of vectors of the hidden space, and M an invertible combination. The
//! alternating matrix C M⁻¹ Cᵀ then has corank at least r − δ, because M keeps a large isotropic
//! space on the annihilator of C. For a singular M, the products of C with M's kernel border it.

use crate::{Field, Matrix, Polynomial, Rng, Subspace, Tensor};

/// A combination M, prepared for Gram matrices.
struct Form {
    /// The inverse of M on a complement of its kernel, and zero elsewhere.
    inverse: Matrix,
    kernel: Matrix,
}

impl Form {
    fn new(combination: &Matrix) -> Self {
        let (field, n) = (combination.field(), combination.rows());
        if let Some(inverse) = combination.inverse() {
            return Self { inverse, kernel: Matrix::zeros(field, 0, n) };
        }
        let rows = Subspace::span(combination.clone());
        let select = Matrix::identity(field, n).select_rows(rows.pivots().iter().copied());
        let spread = select.transpose();
        let inverse = select.mul(combination).mul(&spread).left_divide(&select);
        let inverse = inverse.expect("an alternating matrix is invertible on its pivots");
        Self { inverse: spread.mul(&inverse), kernel: rows.annihilator() }
    }
}

pub(super) struct GramTest {
    form: Form,
    kernel_columns: Matrix,
    defect: i64,
}

impl GramTest {
    pub(super) fn new(combination: &Matrix, defect: i64) -> Self {
        let form = Form::new(combination);
        Self { kernel_columns: form.kernel.transpose(), form, defect }
    }

    /// False only if no space of the wanted dimension holds the vectors that have these images.
    pub(super) fn passes(&self, images: &Matrix) -> bool {
        let mut gram = images.mul(&self.form.inverse).mul(&images.transpose());
        let corank = self.kernel_columns.columns();
        if corank > 0 {
            let border = images.mul(&self.kernel_columns);
            let below =
                border.transpose().negated().beside(&Matrix::zeros(images.field(), corank, corank));
            gram = gram.beside(&border).stack(&below);
        }
        gram.rank_in_place() as i64 <= self.defect + corank as i64
    }
}

/// The test on a whole curve x(t) = Σ tʲ xⱼ at once. With δ + 2 images the Gram matrix must be
/// singular, and its Pfaffian is a polynomial in t.
pub(super) struct CurveTest {
    /// δ + 2 random combinations.
    probes: Tensor,
    /// Column t holds the powers of t that evaluate an entry of the Gram matrix.
    powers: Matrix,
    /// From the Pfaffian's values to its coefficients, unless the points are the whole field.
    interpolation: Option<Matrix>,
}

impl CurveTest {
    /// The test for curves of `degree`, if there are enough slices for one. A kernel vector makes
    /// one image zero, and M's own says nothing.
    pub(super) fn new(tensor: &Tensor, defect: i64, degree: usize, rng: &mut Rng) -> Option<Self> {
        let (field, rows) = (tensor.field(), usize::try_from(defect + 2).ok()?);
        if rows < 2 || rows + 2 > tensor.m() {
            return None;
        }
        let probes = (0..rows).map(|_| tensor.random_combination(rng)).collect();
        let points = (degree * rows + 1).min(field.order() as usize);
        let vandermonde =
            |powers| Matrix::from_fn(field, powers, points, |j, t| field.pow(t as u32, j as u64));
        let is_whole_field = points == field.order() as usize;
        let interpolation = (!is_whole_field).then(|| vandermonde(points).inverse()).flatten();
        let probes = Tensor::from_alternating(field, tensor.n(), probes);
        Some(Self { probes, powers: vandermonde(2 * degree + 1), interpolation })
    }

    /// The Gram matrix's entries above the diagonal, row by row, each as a polynomial in t.
    fn entries(&self, test: &GramTest, curve: &Matrix) -> Matrix {
        let (field, terms, rows) = (curve.field(), curve.rows(), self.probes.m());
        let images = self.probes.images(curve);
        let products = images.mul(&test.form.inverse).mul(&images.transpose());
        let border = images.mul(&test.kernel_columns);
        let (mut entries, mut row) =
            (Matrix::zeros(field, 0, self.powers.rows()), vec![0; rows * terms]);
        for i in 0..rows {
            let mut sums = vec![vec![0; self.powers.rows()]; rows + border.columns() - i - 1];
            let (inner, outer) = sums.split_at_mut(rows - i - 1);
            for power in 0..terms {
                products.read_row(i * terms + power, &mut row);
                for (sum, values) in inner.iter_mut().zip(row[(i + 1) * terms..].chunks(terms)) {
                    sum[power..]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(sum, &x)| *sum = field.add(*sum, x));
                }
                for (column, sum) in outer.iter_mut().enumerate() {
                    sum[power] = border.get(i * terms + power, column);
                }
            }
            sums.iter().for_each(|sum| entries.push_row(sum));
        }
        entries
    }

    /// The t at which `curve` may lie in the hidden space, or `None` if the test is blind to it.
    pub(super) fn roots(&self, test: &GramTest, curve: &Matrix) -> Option<Vec<u32>> {
        let (field, count) = (curve.field(), self.powers.columns());
        let size = self.probes.m() + test.kernel_columns.columns();
        let at_points = self.entries(test, curve).mul(&self.powers).transpose();
        let mut upper = vec![0; at_points.columns()];
        let pfaffians = (0..count).map(|t| {
            at_points.read_row(t, &mut upper);
            pfaffian(field, &mut upper, size)
        });
        let values: Vec<u32> = pfaffians.collect();
        if values.iter().all(|&value| value == 0) {
            return None;
        }
        Some(match &self.interpolation {
            Some(interpolation) => {
                Polynomial::new(field, interpolation.left_apply(&values)).roots()
            }
            None => (0..count as u32).filter(|&t| values[t as usize] == 0).collect(),
        })
    }
}

/// The Pfaffian of an alternating matrix of even size, from the entries above its diagonal, row by
/// row. It overwrites them.
fn pfaffian(field: &Field, mut upper: &mut [u32], size: usize) -> u32 {
    let mut product = 1;
    for rest in (2..size).step_by(2).rev() {
        let (first, below) = upper.split_at_mut(rest + 1);
        let (second, below) = below.split_at_mut(rest);
        let Some(found) = first.iter().position(|&entry| entry != 0) else { return 0 };
        if let Some(other) = found.checked_sub(1) {
            // Adding another basis vector to the second gives a pivot, and keeps the Pfaffian.
            let at = |i: usize, j: usize| below[i * (2 * rest - i - 1) / 2 + j - i - 1];
            for (j, entry) in second.iter_mut().enumerate().filter(|&(j, _)| j != other) {
                let added = if j > other { at(other, j) } else { field.neg(at(j, other)) };
                *entry = field.add(*entry, added);
            }
        }
        let (pivot, first) = (first[found], &first[1..]);
        let (inverse, mut entries) = (field.inv(pivot), below.iter_mut());
        for i in 0..rest - 1 {
            let (a, b) = (field.mul(first[i], inverse), field.mul(second[i], inverse));
            for (j, entry) in (i + 1..rest).zip(&mut entries) {
                let change = field.sub(field.mul(b, first[j]), field.mul(a, second[j]));
                *entry = field.add(*entry, change);
            }
        }
        (product, upper) = (field.mul(product, pivot), below);
    }
    upper.first().map_or(product, |&last| field.mul(product, last))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Model};

    /// The expansion along the first of `indices`.
    fn expanded(field: &Field, a: &Matrix, indices: &[usize]) -> u32 {
        let Some((&first, rest)) = indices.split_first() else { return 1 };
        rest.iter().rev().fold(0, |later, &j| {
            let others: Vec<usize> = rest.iter().copied().filter(|&i| i != j).collect();
            field.sub(field.mul(a.get(first, j), expanded(field, a, &others)), later)
        })
    }

    #[test]
    fn a_pfaffian_agrees_with_its_expansion() {
        let mut rng = Rng::from_seed(1);
        for (q, size) in [3, 4, 7].into_iter().flat_map(|q| [2, 4, 6, 8].map(|size| (q, size))) {
            let field = Field::new(q).unwrap();
            for a in Tensor::random(&field, size, 100, &mut rng).unwrap().slices() {
                let mut upper: Vec<u32> =
                    (0..size).flat_map(|i| a.row(i).split_off(i + 1)).collect();
                let indices: Vec<usize> = (0..size).collect();
                assert_eq!(pfaffian(&field, &mut upper, size), expanded(&field, a, &indices));
            }
        }
    }

    #[test]
    fn hidden_vectors_pass_under_any_combination_and_others_seldom_do() {
        let mut rng = Rng::from_seed(2);
        for (q, n) in [(2, 24), (2, 25), (3, 25), (131, 24)] {
            let field = Field::new(q).unwrap();
            let model = Model::new(&field, n).slices(11).dimension(11);
            let (instance, x) = model.sample(&mut rng, &Budget::unlimited()).unwrap();
            let (tensor, x, mut others) = (instance.tensor(), x.unwrap(), 0);
            for _ in 0..50 {
                let test = GramTest::new(&tensor.random_combination(&mut rng), n as i64 - 22);
                assert!(
                    test.passes(&tensor.images(&Matrix::random(&field, 1, 11, &mut rng).mul(&x)))
                );
                others += usize::from(
                    test.passes(&tensor.images(&Matrix::random(&field, 1, n, &mut rng))),
                );
            }
            assert!(others <= 1, "{others} false candidates passed over {field}");
        }
    }
}
