//! The paper's three distributions of instances (Definitions 1 to 3).

use std::sync::atomic::{AtomicU64, Ordering};

use super::alternating::{map_range, random_alternating};
use super::{Instance, Tensor, default_d, default_m};
use crate::error::ensure;
use crate::{Budget, Field, Matrix, Result, Rng};

#[derive(Clone, Debug)]
enum Block {
    Absent,
    Zero,
    Random,
    Given(Tensor),
}

/// A distribution of instances. It starts as Definition 2, a planted totally isotropic space,
/// with the paper's m = ⌈n / log₂ n⌉ and d = ⌈n / 3⌉.
#[derive(Clone, Debug)]
#[must_use]
pub struct Model {
    field: Field,
    n: usize,
    m: usize,
    d: usize,
    block: Block,
    hints: usize,
    known: usize,
    scattered: bool,
}

impl Model {
    /// Tensors on GF(q)^n.
    pub fn new(field: &Field, n: usize) -> Self {
        let (field, m, d) = (field.clone(), default_m(n), default_d(n));
        Self { field, n, m, d, block: Block::Zero, hints: 0, known: 0, scattered: false }
    }

    /// Sets m.
    pub fn slices(self, m: usize) -> Self {
        Self { m, ..self }
    }

    /// Sets d.
    pub fn dimension(self, d: usize) -> Self {
        Self { d, ..self }
    }

    /// Plants nothing: Definition 1.
    pub fn random(self) -> Self {
        Self { block: Block::Absent, ..self }
    }

    /// Plants a uniform subtensor: Definition 3.
    pub fn random_subtensor(self) -> Self {
        Self { block: Block::Random, ..self }
    }

    /// Plants `subtensor`, and takes m and d from it: Definition 3.
    pub fn subtensor(self, subtensor: Tensor) -> Self {
        Self { m: subtensor.m(), d: subtensor.n(), block: Block::Given(subtensor), ..self }
    }

    /// Reveals this many uniform, independent vectors of the planted space.
    pub fn hints(self, hints: usize) -> Self {
        Self { hints, ..self }
    }

    /// Reveals this many entries of X: the first ones, row by row, or `scattered` uniformly.
    pub fn known(self, known: usize, scattered: bool) -> Self {
        Self { known, scattered, ..self }
    }

    /// Draws an instance and, if something was planted, the X that solves it.
    pub fn sample(&self, rng: &mut Rng, budget: &Budget) -> Result<(Instance, Option<Matrix>)> {
        self.check()?;
        let Self { field, n, m, d, .. } = self;
        let subtensor = match &self.block {
            Block::Absent => {
                return Ok((Instance::new(Tensor::random(field, *n, *m, rng)?, *d)?, None));
            }
            Block::Zero => None,
            Block::Random => Some(Tensor::random(field, *d, *m, rng)?),
            Block::Given(subtensor) => Some(subtensor.clone()),
        };
        let x = Matrix::random_full_rank(field, *d, *n, rng);
        let mut instance = Instance::new(self.plant(&x, subtensor.as_ref(), rng, budget)?, *d)?;
        let coordinates = Matrix::random_full_rank(field, self.hints, *d, rng);
        let hints = coordinates.mul(&x);
        instance = match subtensor {
            Some(subtensor) => {
                instance.with_subtensor(subtensor)?.with_hints(hints, Some(coordinates))?
            }
            None => instance.with_hints(hints, None)?,
        };
        let known = self.known_places(rng).into_iter().map(|t| (t / n, t % n, x.get(t / n, t % n)));
        Ok((instance.with_known(known.collect())?, Some(x)))
    }

    fn check(&self) -> Result<()> {
        let Self { field, n, m, d, hints, known, .. } = self;
        Tensor::check_size(field, *n, *m)?;
        ensure!(*n >= 1 && *m >= 1, "n and m must be at least 1");
        ensure!(d <= n, "d = {d} is more than n = {n}: a subspace cannot be larger than the space");
        ensure!(hints <= d, "{hints} hints are more than d = {d}: they must be independent");
        ensure!(*known <= d * n, "{known} known entries are more than the {} that X has", d * n);
        match &self.block {
            Block::Absent => {
                ensure!(
                    hints + known == 0,
                    "a random tensor has no planted space to give hints or entries of"
                );
            }
            Block::Given(b) => {
                ensure!(b.field() == field, "the subtensor is over {:?}, not {field:?}", b.field());
                ensure!(
                    (b.m(), b.n()) == (*m, *d),
                    "the subtensor has m = {} and d = {}, not m = {m} and d = {d}",
                    b.m(),
                    b.n()
                );
            }
            Block::Zero | Block::Random => {}
        }
        Ok(())
    }

    /// A uniform tensor given that X A Xᵀ = B, which is what embedding B and hiding it under a
    /// uniform change of basis comes to. A uniform A is corrected on d columns where X is invertible.
    fn plant(
        &self,
        x: &Matrix,
        b: Option<&Tensor>,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<Tensor> {
        let Self { field, n, m, d, .. } = self;
        let pivots = x.clone().reduce();
        let inverse = x.select_columns(&pivots).inverse().expect("X has full rank");
        let (echelon, inverse_transpose) = (inverse.mul(x), inverse.transpose());
        let (transpose, streams, done) = (echelon.transpose(), rng.split(), AtomicU64::new(0));
        // The column of a d × (d + 1) matrix, whose last is zero, that goes to each of the n.
        let mut spread = vec![*d; *n];
        pivots.iter().enumerate().for_each(|(index, &pivot)| spread[pivot] = index);
        let slices = map_range(*m, n * n * (d + 64), |k| {
            let mut slice = random_alternating(field, *n, &mut streams.fork("slice", k as u64));
            let mut correction = match b {
                Some(b) => inverse.mul(&b.slices()[k]).mul(&inverse_transpose),
                None => Matrix::zeros(field, *d, *d),
            };
            correction.sub_product(&echelon.mul(&slice), &transpose);
            let rows = correction.beside(&Matrix::zeros(field, *d, 1)).select_columns(&spread);
            pivots
                .iter()
                .enumerate()
                .for_each(|(index, &pivot)| slice.add_scaled_row(pivot, 1, &rows, index));
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            budget.progress("sampling slices", done, Some(*m as u64)).map(|()| slice)
        });
        Ok(Tensor::from_alternating(field, *n, slices.into_iter().collect::<Result<_>>()?))
    }

    fn known_places(&self, rng: &mut Rng) -> Vec<usize> {
        if !self.scattered {
            return (0..self.known).collect();
        }
        // Floyd's sampling of a uniform subset.
        let (all, mut places) = (self.d * self.n, std::collections::BTreeSet::new());
        for top in all - self.known..all {
            if !places.insert(rng.index(top + 1)) {
                places.insert(top);
            }
        }
        places.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn the_planted_answer_solves_each_kind_of_instance() {
        let mut rng = Rng::from_seed(1);
        for q in [2, 9, 131, 256] {
            let plain = Model::new(&Field::new(q).unwrap(), 14).hints(2).known(9, true);
            let extremes = [0, 14].map(|d| plain.clone().hints(0).known(0, false).dimension(d));
            for model in [plain.clone(), plain.random_subtensor()].into_iter().chain(extremes) {
                let (instance, x) = model.sample(&mut rng, &Budget::unlimited()).unwrap();
                let tensor = instance.tensor();
                assert!(Tensor::new(tensor.field(), 14, tensor.slices().to_vec()).is_ok());
                assert_eq!(instance.known().len(), model.known);
                instance.verify(&x.unwrap()).unwrap();
            }
        }
    }

    #[test]
    fn every_pair_of_tensor_and_answer_is_equally_likely() {
        // 42 matrices X of 2 × 3 over GF(2), and for each 4 alternating forms with X A Xᵀ = B.
        let field = Field::new(2).unwrap();
        let b = Tensor::new(&field, 2, vec![Matrix::from_rows(&field, &[[0, 1], [1, 0]]).unwrap()]);
        let (model, mut rng) = (Model::new(&field, 3).subtensor(b.unwrap()), Rng::from_seed(2));
        let mut counts = HashMap::<_, f64>::new();
        for _ in 0..168 * 50 {
            let (instance, x) = model.sample(&mut rng, &Budget::unlimited()).unwrap();
            *counts
                .entry((instance.tensor().slices()[0].to_rows(), x.unwrap().to_rows()))
                .or_default() += 1.0;
        }
        let chi_squared: f64 = counts.values().map(|count| (count - 50.0).powi(2) / 50.0).sum();
        assert!(
            counts.len() == 168 && chi_squared < 240.0,
            "{} cases, {chi_squared}",
            counts.len()
        );
    }
}
