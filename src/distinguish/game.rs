//! The paper's three games, PAT, PATw2H and PRATw2H, and the simulator behind the last two.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Advantage;
use crate::error::ensure;
use crate::{Budget, Error, Field, Instance, Matrix, Model, Result, Rng, Tensor};

const MAX_TRIALS: usize = 100_000_000;

/// Two distributions of instances that an assumption says cannot be told apart.
///
/// ```
/// use planted::distinguish::{Distinguisher, Game, Method, Verdict};
/// use planted::{Budget, Field, Matrix, Rng, Tensor};
///
/// // A zero block of more than half the dimension shows in every slice.
/// let field = Field::new(131)?;
/// let zero = Matrix::from_rows(&field, &[[0; 6]; 6])?;
/// let game = Game::pat(10, Tensor::new(&field, 6, vec![zero; 3])?)?;
/// let test = Distinguisher::new().method(Method::SliceRank);
/// let advantage = game.advantage(500, &mut Rng::from_seed(1), &Budget::unlimited(), |instance, _| {
///     Ok(test.run(instance)?.verdict() == Verdict::Planted)
/// })?;
/// assert!(advantage.interval().0 > 0.95);
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Game {
    field: Field,
    n: usize,
    m: usize,
    d: usize,
    /// B, unless it is drawn afresh for each instance.
    subtensor: Option<Tensor>,
    /// The rows x and y, if there are hints.
    coordinates: Option<Matrix>,
}

impl Game {
    /// PAT: a tensor on GF(q)^n with `subtensor` planted, against a uniform one.
    pub fn pat(n: usize, subtensor: Tensor) -> Result<Self> {
        let game = Self::new(subtensor.field(), n, subtensor.m(), subtensor.n())?;
        Ok(Self { subtensor: Some(subtensor), ..game })
    }

    /// PATw2H: the same with the hints x·X and y·X, against [`simulate`]. `x` and `y` must be
    /// linearly independent. Instances carry them as the hints' coordinates.
    pub fn pat_with_hints(n: usize, subtensor: Tensor, x: &[u32], y: &[u32]) -> Result<Self> {
        Self::pat(n, subtensor)?.with_hints(x, y)
    }

    /// PRATw2H: PATw2H with a uniform subtensor for each instance. Its d is the length of `x`.
    pub fn prat_with_hints(
        field: &Field,
        n: usize,
        m: usize,
        x: &[u32],
        y: &[u32],
    ) -> Result<Self> {
        Self::new(field, n, m, x.len())?.with_hints(x, y)
    }

    fn new(field: &Field, n: usize, m: usize, d: usize) -> Result<Self> {
        Tensor::check_size(field, n, m)?;
        ensure!(n >= 1 && m >= 1, "n and m must be at least 1");
        ensure!(d <= n, "d = {d} is more than n = {n}: a subspace cannot be larger than the space");
        Ok(Self { field: field.clone(), n, m, d, subtensor: None, coordinates: None })
    }

    fn with_hints(self, x: &[u32], y: &[u32]) -> Result<Self> {
        let (coordinates, d) = (Matrix::from_rows(&self.field, &[x, y])?, self.d);
        ensure!(x.len() == d, "x and y have {} coordinates, but d is {d}", x.len());
        ensure!(coordinates.rank() == 2, "x and y must be linearly independent");
        Ok(Self { coordinates: Some(coordinates), ..self })
    }

    /// Draws an instance from the planted side.
    pub fn planted(&self, rng: &mut Rng, budget: &Budget) -> Result<Instance> {
        let model = Model::new(&self.field, self.n).subtensor(self.draw_subtensor(rng)?);
        match (model.sample(rng, budget)?, &self.coordinates) {
            ((instance, Some(basis)), Some(coordinates)) => {
                instance.with_hints(coordinates.mul(&basis), Some(coordinates.clone()))
            }
            ((instance, _), _) => Ok(instance),
        }
    }

    /// Draws an instance from the other side: uniform, or simulated if there are hints.
    pub fn random(&self, rng: &mut Rng) -> Result<Instance> {
        let subtensor = self.draw_subtensor(rng)?;
        let Some(coordinates) = &self.coordinates else {
            let tensor = Tensor::random(&self.field, self.n, self.m, rng)?;
            return Instance::new(tensor, self.d)?.with_subtensor(subtensor);
        };
        let output = subtensor.evaluate(&coordinates.row(0), &coordinates.row(1))?;
        let (tensor, hints) = simulate(&self.field, self.n, &output, rng)?;
        let instance = Instance::new(tensor, self.d)?.with_subtensor(subtensor)?;
        instance.with_hints(hints, Some(coordinates.clone()))
    }

    fn draw_subtensor(&self, rng: &mut Rng) -> Result<Tensor> {
        self.subtensor.clone().map_or_else(|| Tensor::random(&self.field, self.d, self.m, rng), Ok)
    }

    /// Shows `adversary` this many instances of each side, on all cores. It also gets a seed for
    /// its own choices, and answers whether the instance is planted.
    pub fn advantage(
        &self,
        trials: usize,
        rng: &mut Rng,
        budget: &Budget,
        adversary: impl Fn(&Instance, u64) -> Result<bool> + Sync,
    ) -> Result<Advantage> {
        ensure!(trials >= 1, "an advantage needs at least one trial");
        if trials > MAX_TRIALS {
            return Err(Error::Limit(format!(
                "{trials} trials are past the limit of {MAX_TRIALS}"
            )));
        }
        let (streams, next, quiet) = (rng.split(), AtomicUsize::new(0), budget.quiet());
        let trial = |index: usize| -> Result<[bool; 2]> {
            budget.progress("trials", index as u64, Some(trials as u64))?;
            let rng = &mut streams.fork("trial", index as u64);
            let detected = adversary(&self.planted(rng, &quiet)?, rng.next_u64())?;
            let alarmed = adversary(&self.random(rng)?, rng.next_u64())?;
            budget.check().map(|()| [detected, alarmed])
        };
        let add = |sum: [usize; 2], more: [usize; 2]| [sum[0] + more[0], sum[1] + more[1]];
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let mut outcomes = indices.take_while(|&index| index < trials).map(trial);
            let sum = outcomes.try_fold([0, 0], |sum, one| Ok(add(sum, one?.map(usize::from))));
            sum.inspect_err(|_: &Error| next.store(trials, Ordering::Relaxed))
        };
        // Not rayon's tasks: an adversary that waits for its own would steal whole trials meanwhile,
        // and miss its deadline.
        let [detections, false_alarms] = std::thread::scope(|scope| {
            let workers: Vec<_> =
                (1..rayon::current_num_threads().min(trials)).map(|_| scope.spawn(work)).collect();
            let own = work();
            let sums = workers
                .into_iter()
                .map(|worker| worker.join().unwrap_or_else(|panic| resume_unwind(panic)));
            sums.chain([own]).try_fold([0, 0], |sum, more| more.map(|more| add(sum, more)))
        })?;
        Ok(Advantage { trials, detections, false_alarms })
    }
}

/// The paper's simulator: two uniform vectors x̂ and ŷ, as rows, and a tensor that is uniform given
/// φ(x̂, ŷ) = `output`. They are drawn linearly independent, as otherwise no such tensor need exist.
pub fn simulate(
    field: &Field,
    n: usize,
    output: &[u32],
    rng: &mut Rng,
) -> Result<(Tensor, Matrix)> {
    ensure!(n >= 2, "two independent hints need n of at least 2, not {n}");
    field.check_vector(output, output.len())?;
    let tensor = Tensor::random(field, n, output.len(), rng)?;
    let hints = Matrix::random_full_rank(field, 2, n, rng);
    let (x, y, pivots) = (hints.row(0), hints.row(1), hints.clone().reduce());
    // Entry (i, j) of a slice enters x̂ A ŷ times this minor, so it alone can correct the value.
    let (i, j) = (pivots[0], pivots[1]);
    let inverse = field.inv(field.sub(field.mul(x[i], y[j]), field.mul(x[j], y[i])));
    let values = tensor.evaluate(&x, &y)?;
    let mut slices = tensor.into_slices();
    for ((slice, value), &wanted) in slices.iter_mut().zip(values).zip(output) {
        let entry = field.add(slice.get(i, j), field.mul(field.sub(wanted, value), inverse));
        slice.set(i, j, entry);
        slice.set(j, i, field.neg(entry));
    }
    Ok((Tensor::from_alternating(field, n, slices), hints))
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn the_simulator_is_uniform_on_what_gives_the_output() {
        // 42 pairs of hints in GF(2)³, and 4 forms for each.
        let (field, mut rng) = (Field::new(2).unwrap(), Rng::from_seed(1));
        let mut counts = HashMap::<_, f64>::new();
        for _ in 0..168 * 40 {
            let (tensor, hints) = simulate(&field, 3, &[1], &mut rng).unwrap();
            assert_eq!(tensor.evaluate(&hints.row(0), &hints.row(1)).unwrap(), [1]);
            *counts.entry((tensor.slices()[0].to_rows(), hints.to_rows())).or_default() += 1.0;
        }
        let chi_squared: f64 = counts.values().map(|count| (count - 40.0).powi(2) / 40.0).sum();
        assert!(counts.len() == 168 && chi_squared < 240.0, "{} {chi_squared}", counts.len());
    }

    #[test]
    fn both_sides_of_a_game_give_the_output() {
        let (x, y, mut rng) = ([1, 2, 0, 1], [0, 1, 1, 2], Rng::from_seed(2));
        for field in [3, 9, 131, 256].map(|q| Field::new(q).unwrap()) {
            let game = Game::prat_with_hints(&field, 9, 3, &x, &y).unwrap();
            let planted = game.planted(&mut rng, &Budget::unlimited()).unwrap();
            let random = game.random(&mut rng).unwrap();
            assert_ne!(planted.subtensor(), random.subtensor());
            for instance in [planted, random] {
                let (tensor, hints) = (instance.tensor(), instance.hints().unwrap());
                assert!(Tensor::new(&field, 9, tensor.slices().to_vec()).is_ok());
                let output = instance.subtensor().unwrap().evaluate(&x, &y).unwrap();
                assert_eq!(tensor.evaluate(&hints.row(0), &hints.row(1)).unwrap(), output);
            }
        }
    }

    #[test]
    fn impossible_games_are_refused() {
        let field = Field::new(5).unwrap();
        let game = |n, x: &[u32], y: &[u32]| Game::prat_with_hints(&field, n, 2, x, y);
        assert!(game(6, &[1, 2], &[2, 4]).is_err() && game(6, &[1, 0], &[0, 5]).is_err());
        assert!(game(1, &[1, 0], &[0, 1]).is_err() && game(6, &[1, 0], &[0, 1, 0]).is_err());
        assert!(game(6, &[], &[]).is_err());
        assert!(simulate(&field, 4, &[5], &mut Rng::from_seed(3)).is_err());
    }
}
