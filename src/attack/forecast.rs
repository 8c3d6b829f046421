//! The searches that could finish a problem, and what each is expected to take.

use std::fmt;

use super::algebraic::{self, GroebnerOptions};
use super::{Method, wedge};
use crate::estimate::search::{self, Plan, Prices, Target};
use crate::estimate::{self, Cost, Shape};
use crate::{Field, Instance, Result};

/// A method with its settings, and its expected cost.
#[derive(Clone, Debug)]
pub(crate) struct Forecast {
    pub(crate) method: Method,
    pub(crate) description: String,
    /// Field operations.
    pub(crate) log2_work: f64,
    /// Seconds of one core.
    pub(crate) log2_seconds: f64,
    /// The share of planted instances that it solves.
    pub(crate) success: f64,
    /// False where it would not fit in memory, and stands only as the best known cost.
    pub(crate) is_runnable: bool,
    /// The stages of kernel sampling or guessing.
    pub(super) plan: Option<Plan>,
}

impl Forecast {
    /// A method that always succeeds, after so many operations at `prices`.
    pub(super) fn certain(
        method: Method,
        description: impl Into<String>,
        log2_work: f64,
        prices: Prices,
    ) -> Self {
        let log2_seconds = log2_work + libm::log2(prices.of(1.0, 0.0));
        Self {
            method,
            description: description.into(),
            log2_work,
            log2_seconds,
            success: 1.0,
            is_runnable: true,
            plan: None,
        }
    }

    pub(super) fn enumeration(shape: Shape, target: Target) -> Self {
        let (depth, work) = search::enumeration(shape, target, Prices::OPERATIONS);
        let log2_seconds = search::enumeration(shape, target, Prices::seconds(shape.q)).1.log2_time;
        let description = format!("enumerate isotropic spaces of dimension {depth}");
        Self {
            log2_seconds,
            is_runnable: fits(depth, work),
            ..Self::certain(Method::Enumerate, description, work.log2_time, Prices::OPERATIONS)
        }
    }

    pub(super) fn wedge(field: &Field, Shape { n, m, d, q }: Shape) -> Result<Self> {
        let plan = wedge::plan(field, n, m, d)?;
        Ok(Self::certain(
            Method::Wedge,
            format!("the wedge attack at {plan}"),
            plan.log2_work(),
            Prices::seconds(q),
        ))
    }

    /// The wedge attack on a shape whose system no machine holds.
    pub(super) fn wedge_in_theory(shape: Shape) -> Option<Self> {
        let order = estimate::wedge::least_order(shape)?;
        let cost = estimate::wedge::cost_at(shape, order);
        let description = format!("the wedge attack at order {order}");
        let plain =
            Self::certain(Method::Wedge, description, cost.log2_time, Prices::seconds(shape.q));
        Some(Self { is_runnable: false, ..plain })
    }

    /// F4, with `log2_doubt` added to its time.
    pub(super) fn groebner(
        instance: &Instance,
        options: &GroebnerOptions,
        log2_doubt: f64,
    ) -> Option<Self> {
        let (log2_work, prices) =
            (algebraic::log2_cost(instance, options)?, Prices::seconds(instance.field().order()));
        let plain = Self::certain(Method::Groebner, "compute a Gröbner basis", log2_work, prices);
        Some(Self { log2_seconds: plain.log2_seconds + log2_doubt, ..plain })
    }

    /// Kernel sampling and guessing, in every variant that the model offers.
    pub(super) fn samplings(shape: Shape, target: Target) -> impl Iterator<Item = Self> {
        let likely = search::plans(shape, target).into_iter().filter(|plan| plan.success >= 0.02);
        likely.map(|plan| Self {
            method: if plan.guesses() > 0 { Method::Guess } else { Method::Kernel },
            description: plan.to_string(),
            log2_work: plan.cost.log2_time,
            log2_seconds: plan.log2_seconds,
            success: plan.success,
            is_runnable: fits(plan.stages.len(), plan.cost),
            plan: Some(plan),
        })
    }

    /// Trying searches in increasing order of this ratio ends soonest on average.
    pub(super) fn log2_seconds_per_success(&self) -> f64 {
        self.log2_seconds - libm::log2(self.success)
    }

    /// Whether it is cut into numbered units, which shards share.
    pub(crate) fn is_sharded(&self) -> bool {
        matches!(self.method, Method::Kernel | Method::Guess | Method::Enumerate)
    }

    /// The expected seconds on `cores`.
    pub(crate) fn seconds_on(&self, cores: f64) -> f64 {
        libm::exp2(self.log2_seconds - libm::log2(cores))
    }
}

/// Whether a search that keeps one tensor at each of `depth` levels stays within about 2^31 entries,
/// or within a few times its input.
fn fits(depth: usize, cost: Cost) -> bool {
    depth <= 4 || cost.log2_memory <= 31.0
}

impl fmt::Display for Forecast {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let threads = rayon::current_num_threads();
        let time = describe_time(self.log2_seconds - libm::log2(threads as f64));
        let cores = if threads == 1 { "1 core".into() } else { format!("{threads} cores") };
        write!(
            formatter,
            "{}: 2^{:.1} operations, {time} on {cores}",
            self.description, self.log2_work
        )?;
        if !self.is_runnable {
            formatter.write_str(", but past the memory limit")?;
        }
        if self.success < 0.99 {
            write!(formatter, ", with a {:.0}% chance", 100.0 * self.success)?;
        }
        Ok(())
    }
}

/// A time in words, to the precision that a forecast has.
pub(crate) fn describe_time(log2_seconds: f64) -> String {
    const YEAR: f64 = 365.25 * 86_400.0;
    const UNITS: [(f64, &str); 6] = [
        (YEAR, "years"),
        (86_400.0, "days"),
        (3600.0, "hours"),
        (60.0, "minutes"),
        (1.0, "s"),
        (1e-3, "ms"),
    ];
    let log10_years = (log2_seconds - libm::log2(YEAR)) * std::f64::consts::LOG10_2;
    if log10_years >= 4.0 {
        return format!("about 10^{log10_years:.0} years");
    }
    let seconds = libm::exp2(log2_seconds);
    match UNITS.iter().find(|(length, _)| seconds >= 1.5 * length) {
        Some((length, unit)) => format!("about {:.0} {unit}", seconds / length),
        None => "under 2 ms".into(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn times_read_naturally() {
        let words = [-20.0, -3.0, 6.0, 17.0, 5000.0].map(super::describe_time);
        assert_eq!(
            words,
            ["under 2 ms", "about 125 ms", "about 64 s", "about 2 days", "about 10^1498 years"]
        );
    }
}
