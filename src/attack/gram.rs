//! The cheap test of candidates.
//!
//! Let C be r images x·Aᵢ of vectors of the hidden space, and M an invertible combination. The
//! alternating matrix C M⁻¹ Cᵀ then has corank at least r − δ, because M keeps a large isotropic
//! space on the annihilator of C. For a singular M, the products of C with M's kernel border it.

use crate::{Field, Matrix, Polynomial, Rng, Subspace, Tensor};

/// A combination M, prepared for Gram matrices.
pub(super) struct Form {
    /// The inverse of M on a complement of its kernel, and zero elsewhere.
    pub(super) inverse: Matrix,
    pub(super) kernel: Matrix,
}

impl Form {
    pub(super) fn new(combination: &Matrix) -> Self {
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
        let interpolation =
            (points > degree * rows).then(|| vandermonde(points).inverse()).flatten();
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
        let (mut upper, mut gram) = (vec![0; at_points.columns()], vec![0; size * size]);
        let pfaffians = (0..count).map(|t| {
            at_points.read_row(t, &mut upper);
            gram.fill(0);
            let places = (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j)));
            for ((i, j), &entry) in places.zip(&upper) {
                (gram[i * size + j], gram[j * size + i]) = (entry, field.neg(entry));
            }
            pfaffian(field, &mut gram, size)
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

/// The Pfaffian of an alternating matrix of even size, which it overwrites.
fn pfaffian(field: &Field, entries: &mut [u32], size: usize) -> u32 {
    let mut product = 1;
    for first in (0..size).step_by(2) {
        let (top, second) = (first * size, first + 1);
        let Some(found) = (second..size).find(|&j| entries[top + j] != 0) else { return 0 };
        if found != second {
            (0..size).for_each(|j| entries.swap(second * size + j, found * size + j));
            (0..size).for_each(|i| entries.swap(i * size + second, i * size + found));
            product = field.neg(product);
        }
        product = field.mul(product, entries[top + second]);
        let inverse = field.inv(entries[top + second]);
        for i in first + 2..size {
            let (a, b) =
                (field.mul(entries[top + i], inverse), field.mul(entries[top + size + i], inverse));
            for j in first + 2..size {
                let change = field
                    .sub(field.mul(b, entries[top + j]), field.mul(a, entries[top + size + j]));
                entries[i * size + j] = field.add(entries[i * size + j], change);
            }
        }
    }
    product
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Model};

    #[test]
    fn a_pfaffian_has_its_textbook_value() {
        let (field, mut rng) = (Field::new(7).unwrap(), Rng::from_seed(1));
        for _ in 0..200 {
            let a = Tensor::random(&field, 4, 1, &mut rng).unwrap().slices()[0].to_rows();
            let value = (a[0][1] * a[2][3] + 49 - a[0][2] * a[1][3] + a[0][3] * a[1][2]) % 7;
            assert_eq!(pfaffian(&field, &mut a.concat(), 4), value);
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
