//! The complete search of the paper's general algorithm: grow an isotropic S and test S^⊥.
//!
//! It builds the echelon basis from its last row up, each row inside the complement of those below
//! it. So it meets every isotropic space exactly once, and leaves a branch as soon as the
//! complement has too little room.

use super::Solver;
use super::lines::Lines;
use super::problem::{Problem, Search};
use super::sampling::first_answer;
use super::units::Schedule;
use crate::estimate::search::{Prices, Target, enumeration};
use crate::{Budget, Error, Instance, Matrix, Result, Tensor};

/// About how long one unit of work takes, in seconds.
const UNIT_SECONDS: f64 = 0.01;

/// Searches this shard's part of the tree. A unit is a run of choices for the first vector.
pub(super) fn run(
    problem: &Problem<'_>,
    search: &Search<'_>,
    schedule: &Schedule<'_>,
) -> Result<Option<Matrix>> {
    if let Some(answer) = test_complement(problem, search)? {
        return Ok(Some(answer));
    }
    let (shape, (_, count)) = (problem.shape(), choices(problem));
    let seconds =
        libm::exp2(enumeration(shape, Target::Planted, Prices::seconds(shape.q)).1.log2_time);
    let per_unit =
        ((UNIT_SECONDS / seconds * count as f64) as u64).clamp(1, count.div_ceil(64).max(1));
    let units = count.div_ceil(per_unit);
    schedule.run(&format!("enumerate, in units of {per_unit}"), (units, units), |next| {
        let problem = problem.for_thread();
        let (lines, _) = choices(&problem);
        next.each(|unit| {
            let range = unit * per_unit..count.min((unit + 1).saturating_mul(per_unit));
            let answer = first_answer(range, |index| branch(&problem, &lines.at(index), search));
            if search.goal.has_doubt() {
                schedule.record_doubt()?;
            }
            answer
        })
    })
}

/// The vectors that can be the last row of an echelon basis: they leave d − 1 places before them.
fn choices(problem: &Problem<'_>) -> (Lines, u64) {
    let lines = Lines::leading_before(problem.field().order(), problem.n(), problem.limit);
    (lines, if problem.d == 0 { 0 } else { lines.count_from(problem.d - 1) })
}

fn test_complement(problem: &Problem<'_>, search: &Search<'_>) -> Result<Option<Matrix>> {
    if problem.d == 0 {
        return problem.offer(&Matrix::zeros(problem.field(), 0, problem.n()), search);
    }
    if problem.tensor.is_zero() { problem.offer_all(search) } else { Ok(None) }
}

fn branch(problem: &Problem<'_>, row: &[u32], search: &Search<'_>) -> Result<Option<Matrix>> {
    search.budget.check()?;
    let lead = row.iter().take_while(|&&entry| entry == 0).count();
    let row = Matrix::from_vector(problem.field(), row);
    let Some(smaller) = problem.narrowed(&row, lead, search)? else { return Ok(None) };
    if let Some(answer) = test_complement(&smaller, search)? {
        return Ok(Some(answer));
    }
    let (lines, count) = choices(&smaller);
    first_answer(0..count, |index| branch(&smaller, &lines.at(index), search))
}

impl Tensor {
    /// α(φ), the largest dimension of a totally isotropic space. It takes exponential time, so it
    /// suits small tensors; `budget` bounds it.
    pub fn isotropic_dimension(&self, budget: &Budget) -> Result<usize> {
        let solver = Solver::new().budget(budget.quiet()).exhaustive();
        for d in 1..=self.n() {
            budget.progress("trying dimensions", d as u64, None)?;
            match solver.solve(&Instance::new(self.clone(), d)?) {
                Ok(_) => {}
                Err(Error::Refuted(_)) => return Ok(d - 1),
                Err(error) => return Err(error),
            }
        }
        Ok(self.n())
    }
}
