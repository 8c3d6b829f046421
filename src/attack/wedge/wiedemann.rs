//! The kernel of a square implicit matrix M, by Coppersmith's block Wiedemann method.
//!
//! From a block Z, a few fixed rows of M·Z, M²·Z, … form a sequence. Its generator F gives
//! M · Σ_k M^k Z F_kᵀ = 0, and Horner's rule evaluates that sum.

use super::generator::Generator;
use super::progress::{Progress, Snapshot, Stage};
use super::system::{Square, Vectors};
use crate::{Matrix, Result, Rng};

/// Terms for which the generator must hold before it is believed.
const CONFIRMATIONS: usize = 2;
/// Z repeats after this many times its width, which makes Z·F cheap.
const PERIOD: usize = 4;

/// Vectors that, with luck, span the kernel of a matrix.
pub(super) struct Candidates {
    /// One in each column; none if the matrix is proved invertible.
    pub(super) vectors: Option<Vectors>,
    /// The kernel is proved to have at most this dimension.
    pub(super) nullity_bound: usize,
}

pub(super) fn kernel(
    square: &mut Square,
    rng: &mut Rng,
    progress: &mut Progress,
) -> Result<Candidates> {
    let (field, size, width) = (square.field().clone(), square.size(), square.width());
    let pattern = Matrix::random(&field, PERIOD * width + 1, width, rng);
    let mut watched: Vec<usize> = (0..size.min(square.system.equations())).collect();
    rng.shuffle(&mut watched);
    let watched: Vec<usize> = watched.into_iter().cycle().take(width).collect();

    let restore = |snapshot: &mut Snapshot| {
        let (bound, all) = (snapshot.take()?, snapshot.take()?);
        let polynomial = snapshot.take_matrices(&field, width, width)?;
        let sum = Vectors::new(&snapshot.take_matrix(&field, size, width)?);
        (polynomial.len() <= all).then_some(Horner { bound, all, polynomial, sum })
    };
    let horner = match progress.resume(Stage::Evaluation, restore)? {
        Some(horner) => horner,
        None => {
            let generator = generate(square, &pattern, &watched, progress)?;
            let bound = size.saturating_sub(generator.complexity());
            if bound == 0 {
                return Ok(Candidates { vectors: None, nullity_bound: 0 });
            }
            let polynomial = generator.into_polynomial();
            let sum = Vectors::new(&Matrix::zeros(&field, size, width));
            Horner { bound, all: polynomial.len(), polynomial, sum }
        }
    };
    horner.finish(square, &pattern, progress)
}

fn generate(
    square: &mut Square,
    pattern: &Matrix,
    watched: &[usize],
    progress: &mut Progress,
) -> Result<Generator> {
    let (field, size, width) = (square.field().clone(), square.size(), square.width());
    let restore = |snapshot: &mut Snapshot| {
        let (held, generator) = (snapshot.take()?, Generator::restore(snapshot, &field, width)?);
        Some((held, generator, snapshot.take_matrix(&field, size, width)?))
    };
    let (mut held, mut generator, start) =
        progress.resume(Stage::Sequence, restore)?.unwrap_or_else(|| {
            let start = pattern.select_rows((0..pattern.rows()).cycle().take(size));
            (0, Generator::new(&field, width), start)
        });
    let mut vectors = Vectors::new(&start);
    drop(start);
    let expected = 2 * size.div_ceil(width) + CONFIRMATIONS;
    let product_work = square.system.work() * width as u64;
    // Rows that see little of the matrix would need many more terms; a new attempt is cheaper.
    while held < CONFIRMATIONS && generator.terms() < expected + expected / 4 + 8 {
        progress.step(Stage::Sequence, generator.terms(), expected, |snapshot| {
            snapshot.put(held);
            generator.save(snapshot);
            snapshot.put_matrix(&vectors.plain());
        })?;
        square.apply(&mut vectors, None);
        progress.count(product_work + generator.work());
        let holds = generator.push(vectors.select(watched.iter().copied()).transpose());
        held = if holds { held + 1 } else { 0 };
    }
    Ok(generator)
}

struct Horner {
    bound: usize,
    /// The number of coefficients, and those still to be added, lowest first.
    all: usize,
    polynomial: Vec<Matrix>,
    sum: Vectors,
}

impl Horner {
    fn finish(
        mut self,
        square: &mut Square,
        pattern: &Matrix,
        progress: &mut Progress,
    ) -> Result<Candidates> {
        let width = square.width();
        let work = (square.system.work() + (pattern.rows() * width) as u64) * width as u64;
        while let Some(coefficient) = self.polynomial.last() {
            let done = self.all - self.polynomial.len();
            progress.step(Stage::Evaluation, done, self.all, |snapshot| {
                snapshot.put(self.bound);
                snapshot.put(self.all);
                snapshot.put_matrices(&self.polynomial);
                snapshot.put_matrix(&self.sum.plain());
            })?;
            square.apply(&mut self.sum, Some(&pattern.mul(&coefficient.transpose())));
            progress.count(work);
            self.polynomial.pop();
        }
        Ok(Candidates { vectors: Some(self.sum), nullity_bound: self.bound })
    }
}
