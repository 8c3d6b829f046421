//! The linear algebra of F4: sparse elimination of 64 rows at a time, then a dense echelon form.

use rayon::prelude::*;

use super::limits::Limits;
use super::ring::Polynomial;
use super::symbolic::Macaulay;
use crate::algebra::kernels::sparse::{LANES, Lanes};
use crate::{Field, Matrix, Result, Rng};

/// Random combinations miss part of a row space with probability below about 2^−this.
const CONFIDENCE_BITS: u32 = 60;

/// Matrices with fewer entries are not worth handing to other threads.
const PARALLEL_ENTRIES: usize = 1 << 17;

/// A strip of the dense echelon form takes new rows until it has this many.
const STRIP: usize = 256;

impl Macaulay {
    fn lanes(&self, field: &Field) -> Lanes {
        Lanes::new(field, self.inputs + self.reducers + self.free.len())
    }

    /// Makes each lane one row to reduce, counting from `first`.
    fn select(&self, lanes: &mut Lanes, first: usize) {
        lanes.resize(0);
        lanes.resize(self.inputs + self.reducers + self.free.len());
        for row in first..self.inputs.min(first + LANES) {
            lanes.set(row, row - first, 1);
        }
    }

    /// Reduces the combinations that the first rows of `lanes` describe.
    fn eliminate(&self, lanes: &mut Lanes, limits: &Limits) -> Result<()> {
        for (column, span) in self.starts.windows(2).enumerate() {
            let sources = &self.sources[span[0]..span[1]];
            lanes.combine(self.inputs + column, sources, &self.weights, span[0]);
            if column % 4096 == 4095 {
                limits.budget.check()?;
            }
        }
        limits.work.add(self.sources.len() * LANES);
        Ok(())
    }

    fn remainder(&self, lanes: &Lanes, column: usize) -> [u32; LANES] {
        lanes.read(self.inputs + self.reducers + column)
    }

    /// The remainder of each row to reduce.
    pub(super) fn remainders(&self, field: &Field, limits: &Limits) -> Result<Vec<Polynomial>> {
        let mut remainders = vec![Polynomial::default(); self.inputs];
        let reduce = |lanes: &mut Lanes, (block, rows): (usize, &mut [Polynomial])| {
            self.select(lanes, block * LANES);
            self.eliminate(lanes, limits)?;
            for (column, &monomial) in self.free.iter().enumerate() {
                let entries = rows.iter_mut().zip(self.remainder(lanes, column));
                entries.filter(|(_, x)| *x != 0).for_each(|(row, x)| row.push(monomial, x));
            }
            Ok(())
        };
        if self.sources.len() < PARALLEL_ENTRIES {
            let mut lanes = self.lanes(field);
            remainders.chunks_mut(LANES).enumerate().try_for_each(|rows| reduce(&mut lanes, rows))
        } else {
            let blocks = remainders.par_chunks_mut(LANES).enumerate();
            blocks.try_for_each_init(|| self.lanes(field), reduce)
        }
        .map(|()| remainders)
    }

    /// The reduced echelon form of the remainders, with leading coefficients −1, least first.
    ///
    /// Most rows reduce to zero, so past one block it reduces random combinations instead, until
    /// enough of them have added nothing. Whatever is drawn, each result is in the ideal.
    pub(super) fn echelon(
        &self,
        field: &Field,
        rng: &mut Rng,
        limits: &Limits,
        stage: &str,
    ) -> Result<Vec<Polynomial>> {
        let surplus = CONFIDENCE_BITS.div_ceil(Lanes::random_bits(field)) as usize;
        let most = self.inputs.min(self.free.len());
        let mut echelon = Echelon::new(self.free.len());
        let (mut workers, mut drawn) = (Vec::new(), 0);
        let rng = rng.split();
        while echelon.rank() < most && drawn < echelon.rank() + surplus {
            limits.budget.progress(stage, echelon.rank() as u64, Some(most as u64))?;
            let threads = self.threads(field, limits);
            let wanted = (echelon.rank() / (4 * LANES)).clamp(1, 8).next_multiple_of(threads);
            let blocks = wanted.min((most + surplus - drawn).div_ceil(LANES));
            self.admit_dense(field, echelon.rank() + blocks * LANES, limits)?;
            workers.resize_with(threads, || self.lanes(field));
            let first = drawn / LANES;
            echelon.absorb(&self.batch(
                field,
                &mut workers,
                first..first + blocks,
                &rng,
                limits,
            )?);
            limits.work.add(2 * blocks * LANES * echelon.rank() * echelon.others.len());
            drawn += blocks * LANES;
            if self.inputs <= LANES {
                break;
            }
        }
        Ok(echelon.polynomials(field, self))
    }

    fn threads(&self, field: &Field, limits: &Limits) -> usize {
        if self.sources.len() < PARALLEL_ENTRIES {
            return 1;
        }
        let each = (self.inputs + self.starts.len()) * Lanes::row_bytes(field);
        let spare = limits.memory.saturating_sub(self.bytes) / 4;
        rayon::current_num_threads().min(1 + (spare / each as u64) as usize)
    }

    fn admit_dense(&self, field: &Field, rows: usize, limits: &Limits) -> Result<()> {
        let (rows, columns) = (rows.min(self.inputs).min(self.free.len()), self.free.len());
        let entry = 2 * (Lanes::row_bytes(field) / LANES) as u64 + Polynomial::TERM_BYTES;
        let bytes = self.bytes + (rows * (columns - rows)) as u64 * entry;
        limits.admit(bytes, || format!("F4's dense matrix, of {rows} × {columns} or more,"))
    }

    /// The remainders of these blocks of combinations, as the columns of a matrix.
    fn batch(
        &self,
        field: &Field,
        workers: &mut [Lanes],
        blocks: std::ops::Range<usize>,
        rng: &Rng,
        limits: &Limits,
    ) -> Result<Matrix> {
        let width = self.inputs.min(LANES);
        let reduce = |(lanes, block): (&mut Lanes, usize)| {
            if self.inputs <= LANES {
                self.select(lanes, 0);
            } else {
                lanes.randomize(0..self.inputs, &mut rng.fork("block", block as u64));
            }
            self.eliminate(lanes, limits)?;
            let mut part = Matrix::zeros(field, self.free.len(), width);
            for column in 0..self.free.len() {
                part.set_row(column, &self.remainder(lanes, column)[..width]);
            }
            Ok(part)
        };
        let mut batch = Matrix::zeros(field, self.free.len(), blocks.len() * width);
        for first in blocks.clone().step_by(workers.len()) {
            let parts: Result<Vec<Matrix>> = match workers {
                [lanes] => reduce((lanes, first)).map(|part| vec![part]),
                _ => workers.par_iter_mut().zip(first..blocks.end).map(reduce).collect(),
            };
            for (block, part) in (first - blocks.start..).zip(parts?) {
                batch.place(0, block * width, &part);
            }
        }
        Ok(batch)
    }
}

/// A reduced echelon form that grows by batches. It is held transposed and without its identity
/// block, so that dropping a column is dropping a row and the work is two matrix products.
struct Echelon {
    pivots: Vec<usize>,
    others: Vec<usize>,
    /// Side by side, these have at (i, j) the entry of column `others[i]` in the row of
    /// `pivots[j]`. Kept apart, each is small enough to be copied in the cache.
    strips: Vec<Matrix>,
}

impl Echelon {
    fn new(columns: usize) -> Self {
        Self { pivots: Vec::new(), others: (0..columns).collect(), strips: Vec::new() }
    }

    fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Adds the columns of `batch` as rows.
    fn absorb(&mut self, batch: &Matrix) {
        let mut rest = batch.select_rows(self.others.iter().copied());
        let mut pivots = self.pivots.iter().copied();
        for strip in &self.strips {
            rest.sub_product(strip, &batch.select_rows(pivots.by_ref().take(strip.columns())));
        }
        let mut rows = rest.transpose();
        let found = rows.reduce();
        if found.is_empty() {
            return;
        }
        let kept: Vec<_> =
            (0..self.others.len()).filter(|i| found.binary_search(i).is_err()).collect();
        let added = rows.transpose().select_rows(kept.iter().copied());
        for strip in &mut self.strips {
            let factors = strip.select_rows(found.iter().copied());
            *strip = strip.select_rows(kept.iter().copied());
            strip.sub_product(&added, &factors);
        }
        match self.strips.last_mut() {
            Some(strip) if strip.columns() < STRIP => *strip = strip.beside(&added),
            _ => self.strips.push(added),
        }
        self.pivots.extend(found.iter().map(|&i| self.others[i]));
        self.others = kept.iter().map(|&i| self.others[i]).collect();
    }

    fn polynomials(mut self, field: &Field, matrix: &Macaulay) -> Vec<Polynomial> {
        let mut tails = Matrix::zeros(field, 0, self.others.len());
        for strip in std::mem::take(&mut self.strips) {
            tails.append(&strip.transpose().negated());
        }
        let monomials: Vec<_> = self.others.iter().map(|&column| matrix.free[column]).collect();
        let mut order: Vec<usize> = (0..self.rank()).collect();
        order.sort_unstable_by_key(|&row| std::cmp::Reverse(self.pivots[row]));
        let mut entries = vec![0; monomials.len()];
        let polynomial = |row: usize| {
            tails.read_row(row, &mut entries);
            let terms = 1 + entries.iter().filter(|&&x| x != 0).count();
            let mut polynomial = Polynomial {
                monomials: Vec::with_capacity(terms),
                coefficients: Vec::with_capacity(terms),
            };
            polynomial.push(matrix.free[self.pivots[row]], field.neg(1));
            let first = self.others.partition_point(|&column| column < self.pivots[row]);
            for (&monomial, &x) in monomials[first..].iter().zip(&entries[first..]) {
                if x != 0 {
                    polynomial.push(monomial, x);
                }
            }
            polynomial
        };
        order.into_iter().map(polynomial).collect()
    }
}
