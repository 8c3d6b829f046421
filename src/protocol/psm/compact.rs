//! The compact public tensor: a seed, and a leading block that makes X A Xᵀ the lift of f.
//!
//! The keys are the rows of X = P·[I | Y], with P invertible and both independent of the seed.
//! Write a slice as U − Uᵀ with U upper triangular, and U′ for U without its leading d × d block.
//! With Z = [I | Y] and G = P⁻¹, that block of the slice must be G B Gᵀ − Z (U′ − U′ᵀ) Zᵀ.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::protocol::secret::{Arithmetic, Secret, SecretMatrix, Stream, reveal};
use crate::protocol::wire::pack;
use crate::{Budget, Error, Field, Result};

/// The limit on [`Layout::check_work`]'s count of word operations: a few minutes of one core.
const MAX_WORK: f64 = (1u64 << 39) as f64;

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) field: Field,
    pub(crate) n: usize,
    pub(crate) m: usize,
    pub(crate) d: usize,
}

impl Layout {
    /// Refuses a tensor that would take too long to set up.
    pub(super) fn check_work(&self) -> Result<()> {
        let Self { field, n, m, d } = self;
        let plane = if field.characteristic() == 2 { d.div_ceil(64) } else { *d };
        let row_operation = (plane as f64 + 8.0) * f64::from(field.degree().pow(2));
        let [n_, m_, d_] = [n, m, d].map(|&size| size as f64);
        let work = (m_ * (n_ * n_ / 2.0 + d_ * n_) + 4.0 * d_ * d_) * row_operation;
        if work > MAX_WORK {
            return Err(Error::Limit(format!(
                "this function needs a tensor of n = {n} and m = {m} over {field}, whose setup is \
                 2^{:.1} operations, past the limit of 2^39: use shorter inputs, or split the \
                 outputs over several setups",
                work.log2()
            )));
        }
        Ok(())
    }

    /// The entries of a slice's leading block above its diagonal.
    pub(super) fn block_entries(&self) -> usize {
        self.d * (self.d - 1) / 2
    }

    /// U′ of slice k: it fills row i of U′ from column max(i + 1, d) on, for i = 0, 1, … in turn.
    pub(super) fn seeded(&self, seed: &[u8; 32], k: usize) -> impl FnMut(&mut [u32]) + use<> {
        let (mut stream, q) = (Stream::new("psm tensor", seed, k), self.field.order());
        move |row| stream.elements(q, row)
    }

    /// U′·`vectors`, for a matrix of n rows.
    fn apply(
        &self,
        mut next_row: impl FnMut(&mut [u32]),
        vectors: &SecretMatrix,
        each_row: impl Fn() -> Result<()>,
    ) -> Result<SecretMatrix> {
        let mut images = SecretMatrix::zeros(&self.arithmetic(), self.n, vectors.columns());
        let mut row = vec![0; self.n];
        for i in 0..self.n {
            each_row()?;
            let first = self.d.max(i + 1);
            next_row(&mut row[first..]);
            images.add_combination(i, &row[first..], vectors, first);
        }
        Ok(images)
    }

    pub(super) fn arithmetic(&self) -> Arithmetic {
        Arithmetic::new(&self.field)
    }

    /// x̂ᵀ A ŷ for one slice, where `messages` has the rows x̂ and ŷ.
    pub(super) fn evaluate(
        &self,
        seeded: impl FnMut(&mut [u32]),
        mut block: &[u32],
        messages: &SecretMatrix,
        budget: &Budget,
    ) -> Result<u32> {
        let columns = messages.transpose();
        let mut images = self.apply(seeded, &columns, || budget.check())?;
        for i in 0..self.d {
            let row = block.split_off(..self.d - 1 - i).expect("the block is a whole triangle");
            images.add_combination(i, row, &columns, i + 1);
        }
        let pairings = messages.mul(&images, budget)?;
        Ok(self.arithmetic().sub(pairings.get(0, 1), pairings.get(1, 0)))
    }
}

/// The dealer's secret X, in the forms that a setup needs.
pub(super) struct Hiding<'a> {
    layout: &'a Layout,
    p: SecretMatrix,
    g: SecretMatrix,
    g_transposed: SecretMatrix,
    z: SecretMatrix,
    z_transposed: SecretMatrix,
    rows_done: AtomicU64,
}

impl<'a> Hiding<'a> {
    /// Draws P, again and again until it is invertible, and then Y.
    pub(super) fn draw(
        layout: &'a Layout,
        mut uniform: impl FnMut(&mut [u32]),
        budget: &Budget,
    ) -> Result<Self> {
        let (field, n, d) = (layout.arithmetic(), layout.n, layout.d);
        let (p, g) = loop {
            let p = SecretMatrix::from_rows(&field, d, d, |_, row| uniform(row));
            if let Some(g) = p.inverse(budget)? {
                break (p, g);
            }
        };
        let z = SecretMatrix::from_rows(&field, d, n, |i, row| {
            row[i] = 1;
            uniform(&mut row[d..]);
        });
        let (g_transposed, z_transposed) = (g.transpose(), z.transpose());
        Ok(Self { layout, p, g, g_transposed, z, z_transposed, rows_done: 0.into() })
    }

    /// X, whose first r₀ rows are one key and whose others are the other.
    pub(super) fn keys(&self, budget: &Budget) -> Result<SecretMatrix> {
        self.p.mul(&self.z, budget)
    }

    /// The packed leading block of one slice, for the matrix H whose r₀ rows `h` gives.
    pub(super) fn block(
        &self,
        seeded: impl FnMut(&mut [u32]),
        r0: usize,
        h: impl Fn(usize) -> Vec<u32>,
        budget: &Budget,
    ) -> Result<Vec<u8>> {
        let (layout, field, d) = (self.layout, self.layout.arithmetic(), self.layout.d);
        let report = || {
            let done = self.rows_done.fetch_add(1, Ordering::Relaxed);
            budget.progress("rows of the tensor", done, Some((layout.m * layout.n) as u64))
        };
        // B = T − Tᵀ with H as T's upper right corner, so the block is Nᵀ − N for
        // N = Z U′ Zᵀ − G T Gᵀ.
        let mut half = self.z.mul(&layout.apply(seeded, &self.z_transposed, report)?, budget)?;
        let mut corner = SecretMatrix::zeros(&field, r0, d);
        for i in 0..r0 {
            budget.check()?;
            let negated: Vec<u32> = h(i).into_iter().map(|entry| layout.field.neg(entry)).collect();
            corner.add_combination(i, &negated, &self.g_transposed, r0);
        }
        for i in 0..d {
            budget.check()?;
            half.add_combination(i, &self.g.row(i)[..r0], &corner, 0);
        }
        let mut block = Secret::new(Vec::with_capacity(layout.block_entries()));
        for i in 0..d {
            block.extend((i + 1..d).map(|j| field.sub(half.get(j, i), half.get(i, j))));
        }
        let packed = pack(layout.field.order(), &block).to_vec();
        reveal(&packed);
        Ok(packed)
    }
}
