//! The linear generator of a sequence of square matrices: Coppersmith's block form of
//! Berlekamp–Massey, fed one term at a time.
//!
//! A relation is a row of polynomials p with a nominal degree δ, such that Σ_j p_j · a_(t−j) = 0
//! for every t from δ to the last term. With b the width, 2b of them are kept, of least degrees.

use std::collections::VecDeque;
use std::mem;

use rayon::prelude::*;

use super::progress::Snapshot;
use crate::{Field, Matrix};

pub(super) struct Generator {
    terms: Vec<Matrix>,
    /// The b relations that the last term left valid, a matrix for each coefficient.
    valid: Half,
    /// The b that it broke, whose degrees were raised. They mend later failures.
    spare: Half,
    /// The invertible matrix of the spare relations' failures.
    spare_errors: Matrix,
}

struct Half {
    coefficients: VecDeque<Matrix>,
    degrees: Vec<usize>,
}

impl Generator {
    pub(super) fn new(field: &Field, width: usize) -> Self {
        let (zero, one) = (Matrix::zeros(field, width, width), Matrix::identity(field, width));
        let half = |first: &Matrix, degree| Half {
            coefficients: [first.clone(), zero.clone()].into(),
            degrees: vec![degree; width],
        };
        Self { terms: Vec::new(), valid: half(&one, 0), spare: half(&zero, 1), spare_errors: one }
    }

    pub(super) fn terms(&self) -> usize {
        self.terms.len()
    }

    fn width(&self) -> usize {
        self.spare_errors.rows()
    }

    /// The multiplications that the next term will take.
    pub(super) fn work(&self) -> u64 {
        2 * (self.width() as u64).pow(3) * self.valid.coefficients.len() as u64
    }

    /// Takes the next term, and says whether the valid relations held for it unchanged.
    pub(super) fn push(&mut self, term: Matrix) -> bool {
        self.terms.push(term);
        let mut errors = self.errors();
        let held = errors.is_zero();
        if !held {
            self.choose_spares(&mut errors);
            let inverse = self.spare_errors.inverse().expect("the spares' errors are independent");
            let mend = errors.mul(&inverse);
            let pairs = self.valid.coefficients.par_iter_mut().zip(&self.spare.coefficients);
            pairs.with_min_len(16).for_each(|(valid, spare)| valid.sub_product(&mend, spare));
        }
        self.raise_spares();
        held
    }

    fn zero(&self) -> Matrix {
        Matrix::zeros(self.spare_errors.field(), self.width(), self.width())
    }

    /// The valid relations' values at the last term.
    fn errors(&self) -> Matrix {
        let pairs = self.valid.coefficients.par_iter().zip(self.terms.par_iter().rev());
        let add_product = |mut sum: Matrix, (coefficient, term)| {
            sum.add_product(coefficient, term);
            sum
        };
        let add = |mut sum: Matrix, part: Matrix| {
            sum.add_scaled(1, &part);
            sum
        };
        pairs.with_min_len(16).fold(|| self.zero(), add_product).reduce(|| self.zero(), add)
    }

    /// Makes spare the relations of least degree whose errors are independent. Every other's
    /// error is then a combination of those of no higher degree, so mending keeps its degree.
    fn choose_spares(&mut self, errors: &mut Matrix) {
        let width = self.width();
        let degrees = [&self.spare.degrees[..], &self.valid.degrees].concat();
        let mut order: Vec<usize> = (0..2 * width).collect();
        order.sort_by_key(|&relation| degrees[relation]);
        let mut columns = self.spare_errors.stack(errors).select_rows(order.clone()).transpose();
        let pivots = columns.reduce();
        let mut chosen: Vec<usize> = pivots.iter().map(|&place| order[place]).collect();
        let unchosen = (0..2 * width).filter(|place| pivots.binary_search(place).is_err());
        let mut others: Vec<usize> = unchosen.map(|place| order[place]).collect();
        // As a rule the halves trade places whole, which moves no row.
        if 2 * chosen.iter().filter(|&&relation| relation >= width).count() > width {
            mem::swap(&mut self.valid, &mut self.spare);
            mem::swap(errors, &mut self.spare_errors);
            chosen.iter_mut().chain(&mut others).for_each(|at| *at = (*at + width) % (2 * width));
        }
        let entering = chosen.into_iter().filter_map(|relation| relation.checked_sub(width));
        for (valid, spare) in entering.zip(others.into_iter().filter(|&other| other < width)) {
            mem::swap(&mut self.valid.degrees[valid], &mut self.spare.degrees[spare]);
            errors.exchange_rows(valid, &mut self.spare_errors, spare);
            for (own, other) in self.valid.coefficients.iter_mut().zip(&mut self.spare.coefficients)
            {
                own.exchange_rows(valid, other, spare);
            }
        }
    }

    /// Multiplies the spare relations by the variable, so that they fail one term later.
    fn raise_spares(&mut self) {
        self.spare.degrees.iter_mut().for_each(|degree| *degree += 1);
        let zero = self.zero();
        self.spare.coefficients.push_front(zero.clone());
        self.valid.coefficients.push_back(zero);
        let top = self.spare.degrees.iter().chain(&self.valid.degrees).max().map_or(0, |&top| top);
        self.spare.coefficients.truncate(top + 1);
        self.valid.coefficients.truncate(top + 1);
    }

    /// A lower bound on the dimension of any linear system that gives this sequence: its own
    /// generator is b independent relations, whose degrees sum to at most that dimension.
    pub(super) fn complexity(&self) -> usize {
        let mut degrees = [&self.spare.degrees[..], &self.valid.degrees].concat();
        degrees.sort_unstable();
        degrees[..self.width()].iter().sum()
    }

    /// The valid relations as matrices F_k with Σ_k F_k · a_(i+k) = 0 for all i, from F_0 up.
    pub(super) fn into_polynomial(mut self) -> Vec<Matrix> {
        let top = self.valid.degrees.iter().max().map_or(0, |&top| top);
        let mut reversed = vec![self.zero(); top + 1];
        for (row, &degree) in self.valid.degrees.iter().enumerate() {
            for (own, from) in
                reversed[..=degree].iter_mut().rev().zip(&mut self.valid.coefficients)
            {
                own.exchange_rows(row, from, row);
            }
        }
        reversed
    }

    pub(super) fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put_matrices(&self.terms);
        snapshot.put_matrix(&self.spare_errors);
        for half in [&self.valid, &self.spare] {
            half.degrees.iter().for_each(|&degree| snapshot.put(degree));
            snapshot.put_matrices(&half.coefficients);
        }
    }

    pub(super) fn restore(snapshot: &mut Snapshot, field: &Field, width: usize) -> Option<Self> {
        let terms = snapshot.take_matrices(field, width, width)?;
        let spare_errors = snapshot.take_matrix(field, width, width)?;
        let mut half = || {
            let degrees: Vec<usize> = (0..width).map(|_| snapshot.take()).collect::<Option<_>>()?;
            let coefficients = VecDeque::from(snapshot.take_matrices(field, width, width)?);
            let fits = degrees.iter().all(|&degree| degree < coefficients.len());
            fits.then_some(Half { coefficients, degrees })
        };
        let (valid, spare) = (half()?, half()?);
        (spare_errors.rank() == width).then_some(Self { terms, valid, spare, spare_errors })
    }
}
