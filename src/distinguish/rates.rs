//! A test's two error rates, and the inequalities that bound them.
//!
//! Two combinations of slices that are not proportional are independent, but three need not be.
//! So a rate computed for independent samples is a model, and each comes with a proved bound.

/// How the rates of an [`ErrorRates`] were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// They are exact.
    Exact,
    /// They treat the sampled combinations as independent, which holds only in pairs.
    IndependentSamples,
    /// They are the proved upper bounds.
    UpperBounds,
}

/// How often a test errs, over its own choices and a tensor drawn from the model in question.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ErrorRates {
    basis: Basis,
    /// The false alarms, then the misses.
    rates: [f64; 2],
    bounds: [f64; 2],
}

impl ErrorRates {
    pub(super) fn exact(rates: [f64; 2]) -> Self {
        Self { basis: Basis::Exact, rates, bounds: rates }
    }

    pub(super) fn at_most(bounds: [f64; 2]) -> Self {
        Self { basis: Basis::UpperBounds, rates: bounds, bounds }
    }

    pub(super) fn independent(rates: [f64; 2], bounds: [f64; 2]) -> Self {
        let rates = [0, 1].map(|side| rates[side].min(bounds[side]));
        Self { basis: Basis::IndependentSamples, rates, bounds }
    }

    /// The chance of the verdict "planted" on a random tensor.
    pub fn false_alarm(&self) -> f64 {
        self.rates[0]
    }

    /// The chance of the verdict "random" on a planted tensor.
    pub fn miss(&self) -> f64 {
        self.rates[1]
    }

    /// How those two were found.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// A proved upper bound on the chance of a false alarm.
    pub fn false_alarm_bound(&self) -> f64 {
        self.bounds[0]
    }

    /// A proved upper bound on the chance of a miss.
    pub fn miss_bound(&self) -> f64 {
        self.bounds[1]
    }
}

/// 2^`log2` as a probability that is 0 only for an impossible event.
pub(super) fn probability(log2: f64) -> f64 {
    if log2 == f64::NEG_INFINITY { 0.0 } else { libm::exp2(log2).clamp(1e-300, 1.0) }
}

/// (1 − `chance`)^`tries`.
pub(super) fn never(chance: f64, tries: f64) -> f64 {
    probability(tries * libm::log1p(-chance) / std::f64::consts::LN_2)
}

/// Cantelli's bound on the chance that the mean of `count` pairwise independent values, each of
/// this variance, strays by `distance` or more in a given direction.
pub(super) fn strays(variance: f64, distance: f64, count: f64) -> f64 {
    if distance > 0.0 { variance / (variance + count * distance * distance) } else { 1.0 }
}

/// Bounds the expected product of f ≥ 0 over `samples` drawn at random from a `population` of
/// pairwise independent members, where f has mean 1 − `gap` and this variance.
///
/// The population's own mean is rarely much above 1 − gap, by Cantelli. Once the tensor is fixed
/// the draws are independent, and drawing without replacement only helps (Hoeffding).
pub(super) fn product_bound(gap: f64, variance: f64, samples: f64, population: f64) -> f64 {
    let slacks = (1..=80).map(|step| gap * libm::exp2(-f64::from(step) / 4.0));
    let bounds =
        slacks.map(|slack| strays(variance, slack, population) + never(gap - slack, samples));
    bounds.fold(1.0, f64::min)
}
