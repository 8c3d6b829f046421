//! Recovering X by solving X A Xᵀ = B as a polynomial system.

mod charts;
mod cost;
mod equations;
mod options;
mod rebase;
mod rows;
mod search;
mod stated;
mod step;
#[cfg(test)]
mod tests;

pub use options::{GroebnerEngine, GroebnerModel, GroebnerOptions};
pub(crate) use stated::{Stated, state};

use crate::groebner::{DEFAULT_MEMORY, Limits, Outcome};
use crate::{Budget, Error, Instance, Matrix, Result, Rng};
use rebase::Rebased;
use rows::Rows;
use search::{Next, Search};

/// A search that ignores the known entries follows one that they misled only up to this cost.
const LOG2_COST_OF_SECOND_SEARCH: f64 = 40.0;

/// A verified X. [`Error::Refuted`] means that none exists.
pub(crate) fn solve(
    instance: &Instance,
    options: &GroebnerOptions,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Matrix> {
    let program = options.engine.program();
    program.map(|program| program.check_field(instance.field())).transpose()?;
    let limits = Limits::new(budget.clone(), options.memory_limit);
    let rebased = Rebased::new(instance, options.model == GroebnerModel::Paper)?;
    let posed = rebased.as_ref().map_or(instance, |rebased| &rebased.instance);
    let outcome = match Rows::deduced(posed, &limits)? {
        Some(rows) => search(rows, options, rng, &limits)?,
        None => Outcome::Empty,
    };
    match (outcome, program) {
        (Outcome::Found(x), _) => Ok(rebased.map_or(x.clone(), |rebased| rebased.restore(&x))),
        (Outcome::Empty, _) => Err(Error::Refuted(format!(
            "no X of rank {} exists: its equations have no such solution over {}",
            instance.d(),
            instance.field()
        ))),
        (Outcome::Inconclusive, Some(program)) => Err(Error::Undecided(format!(
            "the bases from {} hold no solution, which cannot be checked: --engine builtin may \
             prove that there is none",
            program.name()
        ))),
        (Outcome::Inconclusive, None) => Err(Error::Undecided(
            "no solution was found, and one is unlikely, but the cases are too many to prove that \
             there is none"
                .into(),
        )),
    }
}

fn search(
    rows: Rows<'_>,
    options: &GroebnerOptions,
    rng: &mut Rng,
    limits: &Limits,
) -> Result<Outcome<Matrix>> {
    let mut run = |search: Search| match search.next(rows.clone(), options.guess, rng, limits)? {
        Next::Done(outcome) => Ok(outcome),
        Next::Try(cases) => cases.try_in_turn(limits, true),
    };
    let first = Search { model: options.model, program: options.engine.program(), anchored: true };
    let outcome = run(first)?;
    if outcome != Outcome::Inconclusive
        || first.is_linear(&rows)
        || options.model == GroebnerModel::Paper
    {
        return Ok(outcome);
    }
    // Rows with few known entries can be dependent in so many ways that the solution is missed.
    let second = Search { anchored: false, ..first };
    let had_anchors = !first.step(&rows, 0).anchors.is_empty();
    let cheap = second.step(&rows, 0).log2_cost < LOG2_COST_OF_SECOND_SEARCH;
    if rows.symmetric && had_anchors && cheap { run(second) } else { Ok(outcome) }
}

/// log₂ of the multiplications that [`solve`] should take with the default options, given the
/// hints and the known entries. It is `None` if even the unknowns would not fit in memory.
pub(crate) fn log2_cost(instance: &Instance) -> Option<f64> {
    let limits = Limits::new(Budget::unlimited(), DEFAULT_MEMORY);
    let rebased = Rebased::new(instance, false).ok()?;
    let posed = rebased.as_ref().map_or(instance, |rebased| &rebased.instance);
    let search = Search { model: GroebnerModel::Chart, program: None, anchored: true };
    let rows = Rows::deduced(posed, &limits).ok()?.filter(|rows| !search.is_linear(rows));
    let step = rows.map(|rows| search.step(&rows, 0));
    let (n, m, d) = (instance.tensor().n(), instance.tensor().m(), instance.d());
    let linear = ((m * d + 1) as f64 * ((n + d * d) * n + 1) as f64).log2();
    Some(step.map_or(linear, |step| crate::estimate::logs::log2_add(linear, step.log2_cost)))
}
