//! Deciding whether a tensor is planted or random, and measuring a test in the paper's games.

mod advantage;
mod game;
mod left;
mod likelihood;
mod outcome;
mod paper;
mod rates;
mod recovery;
mod sampling;

use std::fmt;

pub use advantage::Advantage;
pub use game::{Game, simulate};
pub use outcome::{Outcome, Verdict};
pub use rates::{Basis, ErrorRates};

use crate::error::ensure;
use crate::estimate::{Shape, ranks, search};
use crate::{Budget, Error, Instance, Result, Rng};
use left::Left;
use likelihood::Likelihood;
use outcome::Rates;
use sampling::Combinations;

/// Both errors of [`Method::Auto`] are proved to stay below this.
const TARGET: f64 = 1e-6;
/// A test of more field operations than this starts only with a deadline or a number of samples.
const LOG2_EFFORT: f64 = 38.0;
/// Below this many field operations, a cheaper test would save no time worth having.
const LOG2_INSTANT: f64 = 32.0;

/// The tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// The cheapest test whose two errors are proved to be below one in a million
    #[default]
    Auto,
    /// The rank of a single slice, for d above n/2
    SliceRank,
    /// The paper's Algorithm 1 and its form for d below n/2: look for one rare corank
    RankProfile,
    /// The likelihood ratio of the ranks of many combinations of slices
    Likelihood,
    /// Find the space, or show that there is none
    Recovery,
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Auto => "auto",
            Self::SliceRank => "slice-rank",
            Self::RankProfile => "rank-profile",
            Self::Likelihood => "likelihood",
            Self::Recovery => "recovery",
        })
    }
}

/// Tells planted instances from random ones.
///
/// ```
/// use planted::distinguish::{Distinguisher, Verdict};
/// use planted::{Budget, Field, Model, Rng};
///
/// let model = Model::new(&Field::new(3)?, 30).dimension(15);
/// let (instance, _) = model.sample(&mut Rng::from_seed(1), &Budget::unlimited())?;
/// let outcome = Distinguisher::new().run(&instance)?;
/// assert_eq!(outcome.verdict(), Verdict::Planted);
/// assert!(outcome.error_rates().is_some_and(|rates| rates.false_alarm_bound() < 1e-6));
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Distinguisher {
    method: Method,
    samples: Option<u64>,
    seed: Option<u64>,
    budget: Budget,
}

impl Distinguisher {
    /// [`Method::Auto`], with the operating system's randomness and no deadline.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the test.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets how many ranks a rank test takes, in place of its own choice. With [`Method::Auto`] it
    /// is the most that one may take.
    pub fn samples(self, samples: u64) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Makes the outcome repeatable.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Limits and watches the work. With a deadline, even a test that is out of reach is tried.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Runs the test. One that does not apply, or runs out of time, gives [`Verdict::Undecided`].
    pub fn run(&self, instance: &Instance) -> Result<Outcome> {
        ensure!(self.samples != Some(0), "a test needs at least one sample");
        ensure!(instance.tensor().m() >= 1, "the tensor has no slice to test");
        match self.decide(instance, &mut Rng::from_seed_or_os(self.seed)?) {
            Err(Error::Undecided(reason)) => Ok(Outcome::undecided(self.method, reason)),
            Err(Error::TimedOut) => Ok(Outcome::undecided(self.method, "out of time".into())),
            other => other,
        }
    }

    fn decide(&self, instance: &Instance, rng: &mut Rng) -> Result<Outcome> {
        match self.method {
            Method::Auto => return self.auto(instance, rng),
            Method::Recovery => return recovery::run(instance, self, rng),
            _ => {}
        }
        let Some(left) = Left::new(instance, &self.budget)? else {
            return Ok(self.refuted_by_hints());
        };
        match self.method {
            Method::SliceRank => paper::slice_rank(&left, self),
            Method::RankProfile => paper::rank_profile(&left, self, rng),
            _ => Likelihood::asked(left.shape, self)?.run(&left, &self.budget, rng),
        }
    }

    /// Recovery takes about q^δ matrix operations to the ranks' q^(2δ+3), and gives a certificate,
    /// so it comes first unless δ < 0 and the tensor is large.
    fn auto(&self, instance: &Instance, rng: &mut Rng) -> Result<Outcome> {
        let left = match Left::new(instance, &self.budget) {
            Err(Error::Undecided(_)) => None,
            other => other?,
        };
        let by_ranks = || {
            let test = Likelihood::proved(left.as_ref()?.shape)?;
            let is_allowed =
                self.samples.map_or(self.affords(test.log2_work()), |most| test.samples <= most);
            is_allowed.then_some(test).zip(left.as_ref())
        };
        let polynomial = left.as_ref().map_or(0.0, |left| search::direct(left.shape).log2_time);
        if polynomial > LOG2_INSTANT
            && let Some((test, left)) = by_ranks().filter(|(test, _)| test.log2_work() < polynomial)
        {
            return test.run(left, &self.budget, rng);
        }
        let reason = match recovery::run(instance, self, rng) {
            Err(Error::Undecided(reason)) => reason,
            other => return other,
        };
        let Some((test, left)) = by_ranks() else {
            let ranks = "no rank test within reach is proved to err less than once in a million";
            return Err(Error::Undecided(format!("{reason}; {ranks}")));
        };
        test.run(left, &self.budget, rng)
    }

    fn refuted_by_hints(&self) -> Outcome {
        let reason = "the complement of the hints is too small to hold the space".into();
        let rates = Some(Rates::Known(ErrorRates::exact([0.0, 0.0])));
        Outcome { verdict: Verdict::Random, method: self.method, samples: 0, reason, rates }
    }

    /// How many combinations to take for a test that wants `wanted` of them.
    fn sample_count(&self, shape: Shape, wanted: f64) -> Result<u64> {
        let available = Combinations::count(shape).min(u64::MAX.into()) as u64;
        if let Some(samples) = self.samples {
            ensure!(
                samples <= available,
                "{samples} samples, but the slices have only {available} combinations up to scaling"
            );
            return Ok(samples);
        }
        let samples = available.min(wanted as u64);
        if !self.affords(ranks::sample_cost(shape).log2_time + libm::log2(samples as f64)) {
            return Err(Error::Undecided(format!(
                "the test needs the ranks of 2^{:.1} combinations: give a number of samples, or \
                 a timeout, to run it anyway",
                libm::log2(wanted.min(f64::MAX))
            )));
        }
        if (samples as f64) < wanted {
            self.budget.note(format_args!(
                "the test wants more combinations than the {samples} there are"
            ));
        }
        Ok(samples)
    }

    fn affords(&self, log2_work: f64) -> bool {
        log2_work <= LOG2_EFFORT || self.budget.has_deadline()
    }

    /// Refuses to pass off a guess as a verdict, unless the samples were asked for.
    fn ensure_informative(&self, advantage: f64, samples: u64) -> Result<()> {
        if advantage >= 0.05 || self.samples.is_some() {
            return Ok(());
        }
        Err(Error::Undecided(format!(
            "with the {samples} combinations that the slices have, the test is hardly better than \
             a guess: give a number of samples to run it anyway"
        )))
    }
}
