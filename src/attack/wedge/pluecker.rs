//! Finding the decomposable vectors of a kernel, and the spaces that they stand for.
//!
//! A vector Σ c_i k_i is decomposable when it satisfies the Plücker relations, which are
//! quadratic in c, and so linear in the products c_i c_j.

use rayon::prelude::*;

use super::forms::pair;
use super::progress::{Progress, Snapshot, Stage};
use super::subsets::Power;
use crate::{Matrix, Result, Rng, Subspace};

/// Relations eliminated at a time.
const BATCH: usize = 512;
/// The relations count as exhausted after this many in a row add nothing.
const FRUITLESS: usize = 256;
/// This many random solutions stand for all.
const SAMPLED: usize = 16;
/// A space with at most this many vectors is simply gone through.
const FEW_VECTORS: u64 = 1 << 12;
const PENCILS: usize = 32;

/// The space of a decomposable `vector`. From any other, rows inside the least space whose
/// exterior power holds it.
pub(super) fn read_space(power: &Power, vector: &Matrix) -> Option<Matrix> {
    let (field, anchor) = (vector.field(), power.subset(vector.leading(0)?));
    Some(Matrix::from_fn(field, power.order, power.side, |row, column| {
        let mut minor = anchor.clone();
        minor[row] = column;
        power.locate(&minor).map_or(0, |(unknown, negated)| {
            if negated { field.neg(vector.get(0, unknown)) } else { vector.get(0, unknown) }
        })
    }))
}

/// The number of products c_i c_j with i ≤ j. That one stands in the column `pair(i, j + 1)`.
pub(super) fn products(dimension: usize) -> usize {
    dimension * (dimension + 1) / 2
}

/// A random Plücker relation, Σ_l (−1)^l x(A, b_l) x(B − b_l) = 0, in the products.
fn relation(power: &Power, by_unknown: &Matrix, rng: &mut Rng) -> Vec<u32> {
    let (field, dimension) = (by_unknown.field(), by_unknown.columns());
    let short = power.random_subset(power.order - 1, rng);
    let long = power.random_subset(power.order + 1, rng);
    let [mut left, mut right] = [(); 2].map(|()| Matrix::zeros(field, long.len(), dimension));
    for l in 0..long.len() {
        let first = power.locate(&[&short[..], &long[l..=l]].concat());
        let second = power.locate(&[&long[..l], &long[l + 1..]].concat());
        if let Some(((first, one), (second, other))) = first.zip(second) {
            let sign = if one ^ other ^ (l % 2 == 1) { field.neg(1) } else { 1 };
            left.add_scaled_row(l, sign, by_unknown, first);
            right.add_scaled_row(l, 1, by_unknown, second);
        }
    }
    let mut form = left.transpose().mul(&right);
    let diagonal: Vec<u32> = (0..dimension).map(|i| form.get(i, i)).collect();
    form.add_scaled(1, &form.transpose());
    let (mut entries, mut row) = (Vec::with_capacity(products(dimension)), vec![0; dimension]);
    for (j, square) in diagonal.into_iter().enumerate() {
        form.read_row(j, &mut row);
        entries.extend_from_slice(&row[..j]);
        entries.push(square);
    }
    entries
}

/// Relations in reduced echelon form, kept without their pivots' columns.
pub(super) struct Relations {
    pivots: Vec<usize>,
    free: Vec<usize>,
    rest: Matrix,
    drawn: usize,
    fruitless: usize,
}

impl Relations {
    pub(super) fn new(kernel: &Matrix) -> Self {
        let count = products(kernel.rows());
        let rest = Matrix::zeros(kernel.field(), 0, count);
        Self { pivots: Vec::new(), free: (0..count).collect(), rest, drawn: 0, fruitless: 0 }
    }

    /// Adds relations, and gives the multiplications that it took.
    fn add(&mut self, rows: &Matrix) -> u64 {
        let (known, open) = (self.pivots.len() as u64, self.free.len() as u64);
        let mut new = rows.select_columns(&self.free);
        new.sub_product(&rows.select_columns(&self.pivots), &self.rest);
        let pivots = new.reduce();
        self.drawn += rows.rows();
        self.fruitless = if pivots.is_empty() { self.fruitless + rows.rows() } else { 0 };
        let free: Vec<usize> =
            (0..self.free.len()).filter(|place| pivots.binary_search(place).is_err()).collect();
        let (new, mut rest) = (new.select_columns(&free), self.rest.select_columns(&free));
        rest.sub_product(&self.rest.select_columns(&pivots), &new);
        rest.append(&new);
        self.rest = rest;
        self.pivots.extend(pivots.iter().map(|&place| self.free[place]));
        self.free = free.iter().map(|&place| self.free[place]).collect();
        let gained = pivots.len() as u64;
        rows.rows() as u64 * open * (known + gained) + known * gained * (open - gained)
    }

    /// Draws relations on `kernel` until they add nothing more. `save` adds the caller's state.
    pub(super) fn exhaust(
        &mut self,
        power: &Power,
        kernel: &Matrix,
        rng: &Rng,
        progress: &mut Progress,
        save: impl Fn(&mut Snapshot),
    ) -> Result<()> {
        let (by_unknown, count) = (kernel.transpose(), products(kernel.rows()));
        while self.fruitless < FRUITLESS && !self.free.is_empty() && power.order < power.side {
            progress.step(Stage::Relations, self.pivots.len(), count, |snapshot| {
                save(snapshot);
                self.save(snapshot);
            })?;
            let draw = |index: usize| {
                let entries = relation(power, &by_unknown, &mut rng.fork("relation", index as u64));
                Matrix::from_vector(kernel.field(), &entries)
            };
            let batch = self.drawn..self.drawn + self.free.len().clamp(FRUITLESS / 2, BATCH);
            let drawn: Vec<Matrix> = batch.into_par_iter().with_min_len(32).map(draw).collect();
            let mut rows = Matrix::zeros(kernel.field(), 0, count);
            drawn.iter().for_each(|row| rows.append(row));
            let drawing = rows.rows() * (power.order + 1) * kernel.rows().pow(2);
            progress.count(drawing as u64 + self.add(&rows));
        }
        Ok(())
    }

    /// The dimension of the space of solutions.
    pub(super) fn solutions(&self) -> usize {
        self.free.len()
    }

    /// The solution with these values for the free products, as the symmetric matrix of c_i c_j.
    fn solution(&self, free: &[u32], dimension: usize) -> Matrix {
        let field = self.rest.field();
        let mut values = vec![0; products(dimension)];
        self.free.iter().zip(free).for_each(|(&product, &value)| values[product] = value);
        for (row, &pivot) in self.pivots.iter().enumerate() {
            values[pivot] = field.neg(field.dot(&self.rest.row(row), free));
        }
        Matrix::from_fn(field, dimension, dimension, |i, j| values[pair(i.min(j), i.max(j) + 1)])
    }

    /// Rows c worth trying. Among them is each c whose products are a solution, provided that
    /// such c are independent and account for all solutions, or lie in a small space.
    pub(super) fn candidates(&self, dimension: usize, rng: &mut Rng) -> Matrix {
        let field = self.rest.field();
        let some =
            Matrix::random_full_rank(field, self.solutions().min(SAMPLED), self.solutions(), rng);
        let solutions: Vec<_> =
            some.to_rows().iter().map(|free| self.solution(free, dimension)).collect();
        let mut rows = Matrix::zeros(field, 0, dimension);
        solutions.iter().for_each(|solution| rows.append(solution));
        let support = Subspace::span(rows);
        let size = u64::from(field.order()).saturating_pow(support.dimension() as u32);
        if support.dimension() <= 1 || size <= FEW_VECTORS {
            return lines(support.basis());
        }
        let inside = |solution: &Matrix| {
            solution.select_rows(support.pivots().to_vec()).select_columns(support.pivots())
        };
        // A hidden space larger than the one sought makes the support its whole exterior power.
        let mut found = Matrix::random_full_rank(field, 1, support.dimension(), rng);
        found.append(&eigenvectors(&solutions.iter().map(inside).collect::<Vec<_>>(), rng));
        found.mul(support.basis())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        [self.drawn, self.fruitless, self.pivots.len()].into_iter().for_each(|n| snapshot.put(n));
        self.pivots.iter().for_each(|&pivot| snapshot.put(pivot));
        snapshot.put_matrix(&self.rest);
    }

    pub(super) fn restore(snapshot: &mut Snapshot, kernel: &Matrix) -> Option<Self> {
        let (drawn, fruitless, rank) = (snapshot.take()?, snapshot.take()?, snapshot.take()?);
        let pivots: Vec<usize> = (0..rank).map(|_| snapshot.take()).collect::<Option<_>>()?;
        let mut is_free = vec![true; products(kernel.rows())];
        for &pivot in &pivots {
            std::mem::take(is_free.get_mut(pivot)?).then_some(())?;
        }
        let free: Vec<usize> = (0..is_free.len()).filter(|&product| is_free[product]).collect();
        let rest = snapshot.take_matrix(kernel.field(), rank, free.len())?;
        Some(Self { pivots, free, rest, drawn, fruitless })
    }
}

/// One vector from each line in the span of `basis`.
fn lines(basis: &Matrix) -> Matrix {
    let (field, dimension) = (basis.field(), basis.rows());
    let q = u64::from(field.order());
    let mut coefficients = Matrix::zeros(field, 0, dimension);
    for top in 0..dimension as u32 {
        // The numbers whose highest base-q digit is a 1 in the place `top`.
        for number in q.pow(top)..2 * q.pow(top) {
            let digit = |place| (number / q.pow(place) % q) as u32;
            coefficients.push_row(&(0..dimension as u32).map(digit).collect::<Vec<_>>());
        }
    }
    coefficients.mul(basis)
}

/// If the solutions are the Cᵀ D C with D diagonal, then each row of C is a left eigenvector of
/// the quotient of two of them. This gives those of some random quotients.
fn eigenvectors(solutions: &[Matrix], rng: &mut Rng) -> Matrix {
    let (field, size) = (solutions[0].field(), solutions[0].rows());
    let mut combination = || {
        let mut sum = Matrix::zeros(field, size, size);
        solutions.iter().for_each(|solution| sum.add_scaled(field.random(rng), solution));
        sum
    };
    let mut found = Matrix::zeros(field, 0, size);
    for quotient in (0..PENCILS).filter_map(|_| combination().left_divide(&combination())) {
        let roots = quotient.characteristic_polynomial().map(|polynomial| polynomial.roots());
        for root in roots.unwrap_or_default() {
            let mut shifted = quotient.transpose();
            shifted.add_scaled(field.neg(root), &Matrix::identity(field, size));
            found.append(&shifted.null_space());
        }
    }
    found
}
