//! What every experiment gets: its size, its randomness, and a way to run trials.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::{Budget, Error, Instance, Result, Rng, Solution, Solver};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Quick,
    Normal,
    Full,
}

pub(super) struct Lab {
    pub(super) effort: Effort,
    /// The experiment's own stream.
    pub(super) rng: Rng,
    /// It has no observer, as the solvers' notes would be noise.
    pub(super) budget: Budget,
    watched: Budget,
    stage: String,
    trials_done: AtomicUsize,
}

/// A solver's verified answer, and the time that it took.
pub(super) struct Solved {
    pub(super) solution: Solution,
    pub(super) seconds: f64,
}

impl Lab {
    pub(super) fn new(effort: Effort, rng: Rng, budget: &Budget, stage: String) -> Self {
        let (budget, watched) = (budget.quiet(), budget.clone());
        Self { effort, rng, budget, watched, stage, trials_done: AtomicUsize::new(0) }
    }

    pub(super) fn pick<T>(&self, quick: T, normal: T, full: T) -> T {
        match self.effort {
            Effort::Quick => quick,
            Effort::Normal => normal,
            Effort::Full => full,
        }
    }

    pub(super) fn count_trials(&self, count: usize) -> Result<()> {
        let done = self.trials_done.fetch_add(count, Ordering::Relaxed) + count;
        self.watched.progress(&self.stage, done as u64, None)
    }

    /// Runs trials side by side, each on one thread, so that their times are those of one core.
    /// A trial's randomness depends only on the seed, `case` and its number.
    pub(super) fn trials<T: Send>(
        &self,
        case: &str,
        count: usize,
        trial: impl Fn(&mut Rng) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let next = AtomicUsize::new(0);
        let run = |index: usize| {
            let result = trial(&mut self.rng.fork(case, index as u64))?;
            self.count_trials(1).map(|()| (index, result))
        };
        let worker = || -> Result<Vec<(usize, T)>> {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
            let pool = pool.map_err(|cause| Error::Limit(format!("no thread starts: {cause}")))?;
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            pool.install(|| indices.take_while(|&index| index < count).map(run).collect())
        };
        let parts: Result<Vec<_>> = std::thread::scope(|scope| {
            let threads = rayon::current_num_threads().min(count);
            let workers: Vec<_> = (0..threads).map(|_| scope.spawn(worker)).collect();
            workers.into_iter().map(|worker| worker.join().expect("no trial panics")).collect()
        });
        let mut results: Vec<_> = parts?.into_iter().flatten().collect();
        results.sort_by_key(|(index, _)| *index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    /// What `work` finds within `seconds`, if anything.
    pub(super) fn within<T>(
        &self,
        seconds: f64,
        work: impl FnOnce(Budget) -> Result<T>,
    ) -> Result<Option<T>> {
        match work(self.budget.clone().with_timeout(Duration::from_secs_f64(seconds))) {
            Err(Error::TimedOut | Error::Undecided(_) | Error::Limit(_)) => Ok(None),
            result => result.map(Some),
        }
    }

    /// Gives `solver` the instance alone, and at most `limit` seconds.
    pub(super) fn solve(
        &self,
        solver: Solver,
        instance: &Instance,
        limit: f64,
    ) -> Result<Option<Solved>> {
        let started = Instant::now();
        let solution = self.within(limit, |budget| solver.budget(budget).solve(instance))?;
        Ok(solution.map(|solution| Solved { solution, seconds: started.elapsed().as_secs_f64() }))
    }

    /// Solves `count` fresh instances of `model`, and returns the successes.
    pub(super) fn solve_many(
        &self,
        case: &str,
        (model, solver): (&crate::Model, &Solver),
        count: usize,
        limit: f64,
    ) -> Result<Vec<Solved>> {
        let attempts = self.trials(case, count, |rng| {
            let (instance, _) = model.sample(rng, &self.budget)?;
            self.solve(solver.clone().seed(rng.next_u64()), &instance, limit)
        })?;
        Ok(attempts.into_iter().flatten().collect())
    }
}
