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

use std::sync::atomic::{AtomicU64, Ordering};

use super::units::Schedule;
use crate::estimate::logs::log2_add;
use crate::groebner::{DEFAULT_MEMORY, Limits, Outcome};
use crate::{Budget, Error, Instance, Matrix, Result, Rng};
use rebase::Rebased;
use rows::Rows;
use search::{Next, Search};

/// A search that ignores the known entries follows one that they misled only up to this cost.
const LOG2_COST_OF_SECOND_SEARCH: f64 = 40.0;

/// A verified X, or `None` if this shard's cases hold none: when no shard's do, none exists.
/// F4's multiplications are added to `work`.
pub(crate) fn solve(
    instance: &Instance,
    options: &GroebnerOptions,
    rng: &mut Rng,
    schedule: &Schedule<'_>,
    work: &AtomicU64,
) -> Result<Option<Matrix>> {
    let program = options.engine.program();
    program.map(|program| program.check_field(instance.field())).transpose()?;
    let limits = Limits::new(schedule.budget.clone(), options.memory_limit);
    let rebased = Rebased::new(instance, options.model == GroebnerModel::Paper)?;
    let posed = rebased.as_ref().map_or(instance, |rebased| &rebased.instance);
    let Some(rows) = Rows::deduced(posed, &limits)? else { return Ok(None) };
    let outcome = search(rows, options, rng, schedule, &limits);
    work.fetch_add(limits.work.operations(), Ordering::Relaxed);
    let reason = match (outcome?, program) {
        (Outcome::Found(x), _) => {
            return Ok(Some(rebased.map_or(x.clone(), |rebased| rebased.restore(&x))));
        }
        (Outcome::Empty, _) => return Ok(None),
        _ if schedule.shard.count > 1 => {
            format!(
                "shard {} is exhausted and holds no answer; another may hold one",
                schedule.shard
            )
        }
        (_, Some(program)) => format!(
            "the bases from {} hold no solution, which cannot be checked: --engine builtin may \
             prove that there is none",
            program.name()
        ),
        (_, None) => "no solution was found, and one is unlikely, but the cases are too many to \
                      prove that there is none"
            .into(),
    };
    Err(Error::Undecided(reason))
}

fn search(
    rows: Rows<'_>,
    options: &GroebnerOptions,
    rng: &mut Rng,
    schedule: &Schedule<'_>,
    limits: &Limits,
) -> Result<Outcome<Matrix>> {
    let mut run = |search: Search| match search.next(rows.clone(), options.guess, rng, limits)? {
        Next::Done(outcome) => Ok(outcome),
        Next::Try(cases) => cases.try_on(schedule, limits),
    };
    let first = Search { model: options.model, program: options.engine.program(), anchored: true };
    let outcome = run(first)?;
    // Rows with few known entries can be dependent in so many ways that the solution is missed.
    let second = Search { anchored: false, ..first };
    let may_be_misled = outcome == Outcome::Inconclusive
        && options.model == GroebnerModel::Chart
        && rows.symmetric
        && !first.is_linear(&rows)
        && !first.step(&rows, 0).anchors.is_empty();
    if !may_be_misled || second.step(&rows, 0).log2_cost > LOG2_COST_OF_SECOND_SEARCH {
        return Ok(outcome);
    }
    // Each shard may end either search first, so the second one's cases prove nothing for them.
    run(second).map(|outcome| if schedule.shard.count > 1 { outcome.partial() } else { outcome })
}

/// log₂ of the multiplications that [`solve`] should take, given the hints and the known entries.
/// It is `None` if even the unknowns would not fit in memory.
pub(crate) fn log2_cost(instance: &Instance, options: &GroebnerOptions) -> Option<f64> {
    let limits = Limits::new(Budget::unlimited(), DEFAULT_MEMORY.max(options.memory_limit));
    let rebased = Rebased::new(instance, false).ok()?;
    let posed = rebased.as_ref().map_or(instance, |rebased| &rebased.instance);
    let search = Search { model: GroebnerModel::Chart, program: None, anchored: true };
    let (n, m, d) = (instance.tensor().n(), instance.tensor().m(), instance.d());
    let linear = libm::log2((m * d + 1) as f64 * ((n + d * d) * n + 1) as f64);
    let rows = Rows::deduced(posed, &limits).ok()?.filter(|rows| !search.is_linear(rows));
    let Some(step) = rows.map(|rows| search.step(&rows, options.guess)) else {
        return Some(linear);
    };
    let guesses = step.guesses as f64 * libm::log2(instance.field().order().into());
    Some(guesses + log2_add(linear, step.log2_cost))
}

/// The same problem, with every row of X known in full that linear algebra alone fixes. It is
/// `None` if that adds no entry.
pub(crate) fn completed(instance: &Instance, budget: &Budget) -> Result<Option<Instance>> {
    if instance.known().is_empty() {
        return Ok(None);
    }
    let rows = match Rows::deduced(instance, &Limits::new(budget.clone(), DEFAULT_MEMORY)) {
        Ok(Some(rows)) => rows,
        Ok(None) | Err(Error::Limit(_)) => return Ok(None),
        Err(error) => return Err(error),
    };
    let mut known = instance.known().to_vec();
    for (i, row) in rows.rows[..instance.d()].iter().enumerate().filter(|(_, row)| row.is_fixed()) {
        known.extend(row.span.row(0).into_iter().enumerate().map(|(j, x)| (i, j, x)));
    }
    let completed = instance.clone().with_known(known)?;
    Ok((completed.known().len() > instance.known().len()).then_some(completed))
}
