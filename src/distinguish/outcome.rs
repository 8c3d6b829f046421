//! What a distinguisher answers.

use std::fmt;

use super::likelihood::Likelihood;
use super::{ErrorRates, Method};

/// Which model a tensor came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The planted model.
    Planted,
    /// The uniform model or, with hints, the simulator.
    Random,
    /// The test does not apply, is out of reach, or ran out of time.
    Undecided,
}

impl Verdict {
    pub(super) fn of(is_planted: bool) -> Self {
        if is_planted { Self::Planted } else { Self::Random }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Planted => "planted",
            Self::Random => "random",
            Self::Undecided => "undecided",
        })
    }
}

/// A verdict, with the test that gave it and how far it can be trusted.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) verdict: Verdict,
    pub(super) method: Method,
    pub(super) samples: u64,
    pub(super) reason: String,
    pub(super) rates: Option<Rates>,
}

#[derive(Clone, Debug)]
pub(super) enum Rates {
    Known(ErrorRates),
    /// These take longer than a small test itself, so a game should not wait for them.
    OfLikelihood(Likelihood),
}

impl Outcome {
    pub(super) fn undecided(method: Method, reason: String) -> Self {
        Self { verdict: Verdict::Undecided, method, samples: 0, reason, rates: None }
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The test that gave it. It is [`Method::Auto`] only if no test could decide.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The number of matrices whose rank was taken; 0 for recovery.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// What the test saw, or why it could not decide.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The test's error rates, unless it is undecided.
    pub fn error_rates(&self) -> Option<ErrorRates> {
        self.rates.as_ref().map(|rates| match rates {
            Rates::Known(rates) => *rates,
            Rates::OfLikelihood(test) => test.error_rates(),
        })
    }
}
