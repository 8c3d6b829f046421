//! The public face of the attacks: settings in, a verified answer out.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::atomic::AtomicU64;

use super::algebraic::{self, GroebnerOptions};
use super::checkpoint::{Checkpoint, fingerprint};
use super::forecast::Forecast;
use super::goal::Goal;
use super::planner::Planner;
use super::problem::Search;
use super::units::{Schedule, Shard};
use crate::error::invalid;
use crate::{Budget, Error, Instance, Matrix, Result, Rng};

/// A way to recover the planted space. Each first applies the hints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// The cheapest of the others, falling back when one is exhausted
    #[default]
    Auto,
    /// The shrunk subspace, for d > n/2
    Shrunk,
    /// The invariant pair, for d = n/2
    Invariant,
    /// Kernel sampling, with blow-ups where there are too few slices
    Kernel,
    /// Guess hints until a cheaper method applies
    Guess,
    /// The complete search, which can prove that there is no space
    Enumerate,
    /// A Gröbner basis of X A Xᵀ = B
    Groebner,
    /// The wedge attack, whose cost does not depend on q
    Wedge,
}

impl Method {
    const NAMES: [(Self, &str); 8] = [
        (Self::Auto, "auto"),
        (Self::Shrunk, "shrunk"),
        (Self::Invariant, "invariant"),
        (Self::Kernel, "kernel"),
        (Self::Guess, "guess"),
        (Self::Enumerate, "enumerate"),
        (Self::Groebner, "groebner"),
        (Self::Wedge, "wedge"),
    ];
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::NAMES[*self as usize].1)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::NAMES.iter().find(|(_, name)| name.eq_ignore_ascii_case(text));
        found.map(|&(method, _)| method).ok_or_else(|| {
            invalid!(
                "{text:?} is not a method: use one of {}",
                Self::NAMES.map(|(_, name)| name).join(", ")
            )
        })
    }
}

/// A verified answer.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(super) basis: Matrix,
    /// What found it, and what that was expected to take.
    pub(crate) forecast: Forecast,
    /// log₂ of the field operations that it did take, where they were counted.
    pub(crate) log2_work: Option<f64>,
}

impl Solution {
    /// The d × n matrix X.
    pub fn basis(&self) -> &Matrix {
        &self.basis
    }

    /// The method that found it; never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.forecast.method
    }
}

/// How a run ended, short of an error.
pub(crate) enum Ending {
    Solved(Box<Solution>),
    /// This shard's part of every plan holds no answer. If `complete`, and every other shard ends
    /// the same way, there is no answer at all.
    Exhausted {
        complete: bool,
    },
}

/// Recovers the planted space of an instance.
///
/// ```
/// use planted::{Budget, Field, Method, Model, Rng, Solver};
///
/// // The paper's size, with the two hints that it holds to be harmless.
/// let model = Model::new(&Field::new(131)?, 60).hints(2);
/// let (instance, _) = model.sample(&mut Rng::from_seed(1), &Budget::unlimited())?;
///
/// let solution = Solver::new().solve(&instance)?;
/// assert_eq!((solution.method(), solution.basis().rows()), (Method::Invariant, 20));
/// assert!(instance.verify(solution.basis()).is_ok());
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Solver {
    pub(super) method: Method,
    seed: u64,
    budget: Budget,
    pub(super) groebner: GroebnerOptions,
    pub(super) shard: Option<Shard>,
    checkpoint: Option<PathBuf>,
    /// Whether to search however long it takes, and only by methods that can prove a "no".
    pub(super) exhaustive: bool,
}

impl Solver {
    /// The planner, with seed 0 and no time limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses one method only.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Changes the random choices. The same seed gives the same answer on any machine.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Limits and watches the work. Without a deadline, a search that is expected to outlast a day
    /// is not started.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Sets how [`Method::Groebner`] works.
    pub fn groebner(self, groebner: GroebnerOptions) -> Self {
        Self { groebner, ..self }
    }

    pub(crate) fn shard(self, shard: Option<Shard>) -> Self {
        Self { shard, ..self }
    }

    pub(crate) fn checkpoint(self, checkpoint: Option<PathBuf>) -> Self {
        Self { checkpoint, ..self }
    }

    pub(super) fn exhaustive(self) -> Self {
        Self { exhaustive: true, ..self }
    }

    /// Finds an X and verifies it.
    ///
    /// [`Error::Refuted`] is a proof that there is none. [`Error::Undecided`] says why the method
    /// cannot reach the instance, or that it was exhausted.
    pub fn solve(&self, instance: &Instance) -> Result<Solution> {
        match self.run(instance)? {
            Ending::Solved(solution) => Ok(*solution),
            Ending::Exhausted { complete } => Err(self.exhausted(complete)),
        }
    }

    /// The error that stands for [`Ending::Exhausted`].
    pub(crate) fn exhausted(&self, complete: bool) -> Error {
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let meaning = if complete {
            "if every shard ends so, there is no such space"
        } else {
            "another may hold one"
        };
        Error::Undecided(format!("shard {shard} is exhausted and holds no answer; {meaning}"))
    }

    pub(crate) fn run(&self, instance: &Instance) -> Result<Ending> {
        let settings = format!(
            "method {}, seed {}, shard {}",
            self.method,
            self.seed,
            self.shard.unwrap_or(Shard::WHOLE)
        );
        let open = |path: &PathBuf| Checkpoint::open(path, fingerprint(instance), &settings);
        let checkpoint = self.checkpoint.as_ref().map(open).transpose()?;
        self.with_planner(instance, checkpoint.as_ref(), |planner| planner.run())
    }

    /// What [`Solver::solve`] would run, in order, with each one's expected cost. It does the
    /// polynomial steps, as they settle what is left to search.
    pub(crate) fn plan(&self, instance: &Instance) -> Result<Vec<Forecast>> {
        self.with_planner(instance, None, |planner| planner.forecasts())
    }

    fn with_planner<T>(
        &self,
        instance: &Instance,
        checkpoint: Option<&Checkpoint>,
        work: impl FnOnce(&Planner<'_>) -> Result<T>,
    ) -> Result<T> {
        let (rng, budget) = (Rng::from_seed(self.seed).fork("solve", 0), &self.budget);
        // Known entries can fix whole rows by linear algebra alone, and those are hints.
        let completed = match self.method {
            Method::Groebner => None,
            _ => algebraic::completed(instance, budget)?,
        };
        let instance = completed.as_ref().unwrap_or(instance);
        let goal = Goal::new(instance, &rng);
        let search = Search { goal: &goal, budget, work: AtomicU64::new(0) };
        let schedule = Schedule { budget, shard: self.shard.unwrap_or(Shard::WHOLE), checkpoint };
        work(&Planner { solver: self, instance, search: &search, schedule, rng })
    }
}
