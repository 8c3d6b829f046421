//! Distinguishing by recovery: a verified answer says planted, and a proof of none says random.

use std::time::Duration;

use super::outcome::Rates;
use super::rates::probability;
use super::{Distinguisher, ErrorRates, Method, Outcome, TARGET, Verdict};
use crate::attack::describe_time;
use crate::estimate::Shape;
use crate::estimate::logs::log2_gaussian;
use crate::{Budget, Error, Instance, Matrix, Result, Rng, Solver};

/// Without a deadline, a search starts only if it should end within this many seconds of one core.
const EFFORT_SECONDS: f64 = 60.0;
/// It then stops after this many times what it should take, as a random tensor has no end to reach.
const PATIENCE: f64 = 20.0;
const LEAST_SECONDS: f64 = 10.0;

pub(super) fn run(instance: &Instance, test: &Distinguisher, rng: &mut Rng) -> Result<Outcome> {
    let log2_by_chance = log2_answers_by_chance(instance);
    let by_chance = probability(log2_by_chance);
    let too_common = || {
        Error::Undecided(format!(
            "an answer would show nothing, as a random tensor has 2^{log2_by_chance:.1} on average"
        ))
    };
    if by_chance >= 1.0 {
        return Err(too_common());
    }
    let is_evidence = by_chance < TARGET || test.method == Method::Recovery;
    let (verdict, reason) = match solve(instance, &test.budget, rng) {
        Ok(method) if is_evidence => {
            (Verdict::Planted, format!("{method} found a verified answer"))
        }
        Ok(_) => return Err(too_common()),
        Err(Error::Refuted(reason)) => (Verdict::Random, reason),
        Err(error) => return Err(error),
    };
    let rates = ErrorRates::at_most([if is_evidence { by_chance } else { 0.0 }, 0.0]);
    let rates = Some(Rates::Known(rates));
    Ok(Outcome { verdict, method: Method::Recovery, samples: 0, reason, rates })
}

fn solve(instance: &Instance, budget: &Budget, rng: &mut Rng) -> Result<crate::Method> {
    let solver = Solver::new().seed(rng.next_u64()).budget(budget.clone());
    if budget.has_deadline() {
        return Ok(solver.solve(instance)?.method());
    }
    let forecasts = solver.plan(instance)?;
    let seconds = forecasts.iter().map(|forecast| forecast.seconds_on(1.0));
    let Some(longest) = seconds.filter(|&seconds| seconds <= EFFORT_SECONDS).reduce(f64::max)
    else {
        let least = forecasts.iter().map(|forecast| forecast.log2_seconds).fold(f64::MAX, f64::min);
        return Err(Error::Undecided(format!(
            "recovery would take {} on one core: give a timeout to try it anyway",
            describe_time(least)
        )));
    };
    let seconds = (PATIENCE * longest).clamp(LEAST_SECONDS, PATIENCE * EFFORT_SECONDS / 4.0);
    match solver
        .budget(budget.clone().with_timeout(Duration::from_secs_f64(seconds)))
        .solve(instance)
    {
        Err(Error::TimedOut) => Err(Error::Undecided(format!(
            "recovery found nothing in {seconds:.0} s, which points to a random tensor but bounds \
             no error: give a timeout to search longer"
        ))),
        other => Ok(other?.method()),
    }
}

/// log₂ of the expected number of answers in a tensor that is uniform but for its values on the
/// hints. By Markov's inequality it bounds the chance of a false alarm.
fn log2_answers_by_chance(instance: &Instance) -> f64 {
    let (tensor, hints) = (instance.tensor(), instance.hints().map_or(0, Matrix::rank));
    let shape = Shape { n: tensor.n(), m: tensor.m(), d: instance.d(), q: tensor.field().order() };
    let (d, h) = (shape.d as f64, hints as f64);
    let equations = shape.m as f64 * (d * (d - 1.0) - h * (h - 1.0)) / 2.0;
    // With a subtensor, each basis of a space is another chance.
    let bases = match (instance.non_zero_subtensor(), instance.hint_coordinates()) {
        (None, _) => 0.0,
        (Some(_), Some(_)) => d * (d - h),
        (Some(_), None) => d * d,
    };
    log2_gaussian(shape.q, shape.n - hints, shape.d - hints) + (bases - equations) * shape.log2_q()
}
