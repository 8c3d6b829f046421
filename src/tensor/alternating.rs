//! Alternating tensors, as tuples of alternating matrices.

use rayon::prelude::*;

use super::congruence::Congruence;
use crate::algebra::MOST_BYTES;
use crate::error::{ensure, invalid};
use crate::{Budget, Error, Field, Matrix, Result, Rng, Subspace};

pub(crate) const LARGEST_N: usize = 16_384;
pub(crate) const LARGEST_M: usize = 1 << 20;

/// Below this many operations, threads cost more than they save.
const PARALLEL_WORK: usize = 1 << 23;

/// An alternating bilinear map φ(u, v) = (u A₁ vᵀ, …, u Aₘ vᵀ), held as its m slices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tensor {
    field: Field,
    n: usize,
    slices: Vec<Matrix>,
}

impl Tensor {
    /// The tensor with these slices, each of which must be an alternating n × n matrix.
    pub fn new(field: &Field, n: usize, slices: Vec<Matrix>) -> Result<Self> {
        Self::check_size(field, n, slices.len())?;
        let tensor = Self::from_alternating(field, n, slices);
        let checks = tensor.map_slices(32 * n * n, |slice| check_slice(field, n, slice));
        for (index, check) in checks.into_iter().enumerate() {
            check.map_err(|error| error.at(format_args!("slice {index}")))?;
        }
        Ok(tensor)
    }

    /// The tensor of slices that are alternating by construction.
    pub(crate) fn from_alternating(field: &Field, n: usize, slices: Vec<Matrix>) -> Self {
        Self { field: field.clone(), n, slices }
    }

    /// Refuses a tensor past the limits, before anything is allocated.
    pub(crate) fn check_size(field: &Field, n: usize, m: usize) -> Result<()> {
        let bytes = Matrix::bytes(field, n, n).saturating_mul(m as u128);
        if n > LARGEST_N || m > LARGEST_M || bytes > MOST_BYTES.into() {
            return Err(Error::Limit(format!(
                "a tensor of {m} slices of {n} × {n} over {field} is past the limit of \
                 n = {LARGEST_N}, m = {LARGEST_M} and {} GiB in memory",
                MOST_BYTES >> 30
            )));
        }
        Ok(())
    }

    /// A uniform tensor: the linear Erdős–Rényi model of Definition 1.
    pub fn random(field: &Field, n: usize, m: usize, rng: &mut Rng) -> Result<Self> {
        Self::check_size(field, n, m)?;
        let streams = rng.split();
        let slice = |k: usize| random_alternating(field, n, &mut streams.fork("slice", k as u64));
        Ok(Self::from_alternating(field, n, map_range(m, 64 * n * n, slice)))
    }

    pub(crate) fn zero(field: &Field, n: usize, m: usize) -> Self {
        Self::from_alternating(field, n, vec![Matrix::zeros(field, n, n); m])
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The dimension of the space that φ takes its arguments from.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The number of slices.
    pub fn m(&self) -> usize {
        self.slices.len()
    }

    /// The matrices A₁, …, Aₘ.
    pub fn slices(&self) -> &[Matrix] {
        &self.slices
    }

    pub(crate) fn into_slices(self) -> Vec<Matrix> {
        self.slices
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.slices.iter().all(Matrix::is_zero)
    }

    /// φ(u, v).
    pub fn evaluate(&self, u: &[u32], v: &[u32]) -> Result<Vec<u32>> {
        let (u, v) = (self.vector(u)?, self.vector(v)?);
        Ok(self.images(&u).mul(&v.transpose()).transpose().row(0))
    }

    /// The degree of v: the rank of u ↦ φ(v, u).
    pub fn degree(&self, v: &[u32]) -> Result<usize> {
        Ok(self.images(&self.vector(v)?).rank_in_place())
    }

    /// W^⊥, the space of all u with φ(u, W) = 0.
    pub fn complement(&self, space: &Subspace) -> Result<Subspace> {
        self.check_rows(space.basis())?;
        Ok(Subspace::span(self.image_span(space.basis()).annihilator()))
    }

    /// The tensor X A Xᵀ: φ on the rows of X. For an invertible X this is a congruence.
    pub fn restrict(&self, x: &Matrix) -> Result<Self> {
        self.check_rows(x)?;
        Self::check_size(&self.field, x.rows(), self.m())?;
        self.restrict_within(x, &Budget::unlimited())
    }

    /// [`Tensor::restrict`] for rows that are known to fit.
    pub(crate) fn restrict_within(&self, x: &Matrix, budget: &Budget) -> Result<Self> {
        let congruence = Congruence::new(x);
        let slices = self.map_slices(x.rows() * self.n * self.n, |slice| {
            budget.check().map(|()| congruence.of(slice))
        });
        Ok(Self::from_alternating(
            &self.field,
            x.rows(),
            slices.into_iter().collect::<Result<_>>()?,
        ))
    }

    pub(crate) fn select_slices(&self, slices: impl IntoIterator<Item = usize>) -> Self {
        let slices = slices.into_iter().map(|k| self.slices[k].clone()).collect();
        Self::from_alternating(&self.field, self.n, slices)
    }

    /// The slices that are no combination of those before them. A few rows usually tell them
    /// apart, so it compares more rows only where a relation fails on the whole slices.
    pub(crate) fn independent_slices(&self) -> Vec<usize> {
        let (mut entries, mut pivots) = (Matrix::zeros(&self.field, 0, self.m()), Vec::new());
        for k in 0..self.m() {
            while !pivots.contains(&k) {
                let mut rest = self.slices[k].clone();
                for (row, &pivot) in pivots.iter().enumerate() {
                    rest.add_scaled(self.field.neg(entries.get(row, k)), &self.slices[pivot]);
                }
                let Some((row, _)) = rest.first_non_zero() else { break };
                let mut rows = Matrix::zeros(&self.field, self.m(), self.n);
                self.slices
                    .iter()
                    .enumerate()
                    .for_each(|(k, slice)| rows.add_scaled_row(k, 1, slice, row));
                entries.append(&rows.transpose());
                pivots = entries.reduce();
            }
        }
        pivots
    }

    /// Σ cₖ Aₖ.
    pub(crate) fn combination(&self, coefficients: &[u32]) -> Matrix {
        assert_eq!(coefficients.len(), self.m());
        let mut sum = Matrix::zeros(&self.field, self.n, self.n);
        self.slices.iter().zip(coefficients).for_each(|(slice, &c)| sum.add_scaled(c, slice));
        sum
    }

    pub(crate) fn random_combination(&self, rng: &mut Rng) -> Matrix {
        self.combination(&self.field.random_vector(self.m(), rng))
    }

    /// The rows x Aₖ for every row x of `vectors`, slice by slice.
    pub(crate) fn images(&self, vectors: &Matrix) -> Matrix {
        let mut images = Matrix::zeros(&self.field, 0, self.n);
        let work = vectors.rows() * self.n * self.n;
        self.map_slices(work, |slice| vectors.mul(slice))
            .iter()
            .for_each(|part| images.append(part));
        images
    }

    /// The span of [`Tensor::images`], in memory that does not grow with m.
    pub(crate) fn image_span(&self, vectors: &Matrix) -> Subspace {
        let mut span = Subspace::zero(&self.field, self.n);
        for batch in self.slices.chunks((self.n / vectors.rows().max(1)).max(1)) {
            let mut images = Matrix::zeros(&self.field, 0, self.n);
            batch.iter().for_each(|slice| images.append(&vectors.mul(slice)));
            span.extend(&images);
            if span.dimension() == self.n {
                break;
            }
        }
        span
    }

    /// Maps the slices, on all cores if that many operations for each repay it.
    pub(crate) fn map_slices<T: Send>(
        &self,
        work: usize,
        map: impl Fn(&Matrix) -> T + Sync,
    ) -> Vec<T> {
        map_range(self.m(), work, |k| map(&self.slices[k]))
    }

    fn vector(&self, entries: &[u32]) -> Result<Matrix> {
        self.field.check_vector(entries, self.n).map_err(|error| error.at("the vector"))?;
        Ok(Matrix::from_vector(&self.field, entries))
    }

    /// Refuses a matrix whose rows are not vectors of this tensor's space.
    pub(crate) fn check_rows(&self, rows: &Matrix) -> Result<()> {
        rows.check_field(&self.field)?;
        ensure!(
            rows.columns() == self.n,
            "the vectors have {} entries, but n is {}",
            rows.columns(),
            self.n
        );
        Ok(())
    }
}

pub(super) fn map_range<T: Send>(
    count: usize,
    work: usize,
    map: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    if count.saturating_mul(work) < PARALLEL_WORK || rayon::current_num_threads() == 1 {
        return (0..count).map(map).collect();
    }
    (0..count).into_par_iter().map(&map).collect()
}

pub(super) fn random_alternating(field: &Field, n: usize, rng: &mut Rng) -> Matrix {
    let mut upper = Matrix::zeros(field, n, n);
    let mut row = vec![0; n];
    for i in 0..n {
        row[i] = 0;
        field.fill_random(&mut row[i + 1..], rng);
        upper.set_row(i, &row);
    }
    upper.add_scaled(field.neg(1), &upper.transpose());
    upper
}

fn check_slice(field: &Field, n: usize, slice: &Matrix) -> Result<()> {
    slice.check_field(field)?;
    let (rows, columns) = (slice.rows(), slice.columns());
    ensure!((rows, columns) == (n, n), "it is {rows} × {columns}, not {n} × {n}");
    if let Some(i) = (0..n).find(|&i| slice.get(i, i) != 0) {
        return Err(invalid!(
            "not alternating: the diagonal entry [{i}][{i}] is {}, and must be 0",
            slice.get(i, i)
        ));
    }
    let mut sum = slice.transpose();
    sum.add_scaled(1, slice);
    match sum.first_non_zero() {
        None => Ok(()),
        Some((i, j)) => Err(invalid!(
            "not alternating: entry [{i}][{j}] is {}, so entry [{j}][{i}] must be {}, but it is {}",
            slice.get(i, j),
            field.neg(slice.get(i, j)),
            slice.get(j, i)
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evaluation_is_alternating_and_follows_a_restriction() {
        let mut rng = Rng::from_seed(1);
        for q in [2, 9, 131, 256] {
            let field = Field::new(q).unwrap();
            let tensor = Tensor::random(&field, 7, 3, &mut rng).unwrap();
            assert!(Tensor::new(&field, 7, tensor.slices.clone()).is_ok());
            let x = Matrix::random(&field, 2, 7, &mut rng);
            let (u, v) = (x.row(0), x.row(1));
            assert_eq!(tensor.evaluate(&u, &u).unwrap(), [0; 3]);
            let by_definition = tensor.slices.iter().map(|slice| {
                let rows: Vec<u32> = slice.to_rows().iter().map(|row| field.dot(row, &v)).collect();
                field.dot(&u, &rows)
            });
            let value = tensor.evaluate(&u, &v).unwrap();
            assert_eq!(value, by_definition.collect::<Vec<_>>());
            assert_eq!(tensor.restrict(&x).unwrap().evaluate(&[1, 0], &[0, 1]).unwrap(), value);
        }
    }

    #[test]
    fn a_complement_holds_exactly_the_orthogonal_vectors() {
        let (field, mut rng) = (Field::new(2).unwrap(), Rng::from_seed(2));
        let tensor = Tensor::random(&field, 7, 3, &mut rng).unwrap();
        let w = Matrix::random(&field, 1, 7, &mut rng);
        let complement = tensor.complement(&Subspace::span(w.clone())).unwrap();
        assert_eq!(complement.dimension(), 7 - tensor.degree(&w.row(0)).unwrap());
        for bits in 0..128 {
            let u = Matrix::from_fn(&field, 1, 7, |_, j| bits >> j & 1);
            assert_eq!(
                complement.contains(&u),
                tensor.evaluate(&u.row(0), &w.row(0)).unwrap() == [0; 3]
            );
        }
    }

    #[test]
    fn the_entry_that_breaks_alternation_is_named() {
        let error = |q, rows: [[u32; 2]; 2]| {
            let field = Field::new(q).unwrap();
            let slices =
                vec![Matrix::zeros(&field, 2, 2), Matrix::from_rows(&field, &rows).unwrap()];
            Tensor::new(&field, 2, slices).unwrap_err().to_string()
        };
        assert!(error(5, [[0, 2], [2, 0]]).contains("slice 1: not alternating: entry [0][1] is 2"));
        // Symmetric is skew-symmetric in characteristic 2, but not alternating.
        assert!(error(2, [[0, 1], [1, 1]]).contains("the diagonal entry [1][1] is 1"));
    }
}
