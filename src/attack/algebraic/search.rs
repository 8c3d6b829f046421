//! The search for X: solve for a few rows, let linear algebra go as far as it can, and repeat.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::charts::Chart;

use super::equations::{Containment, Equations};
use super::options::GroebnerModel;
use super::rows::Rows;
use super::step::{Step, assign_while, dive};
use crate::attack::units::Schedule;
use crate::groebner::{Limits, Outcome, Program, reduced_basis, search_points};
use crate::{Error, Matrix, Result, Rng};

/// Random bases of a space that are tried for one of full rank. As a rule, over a quarter have it.
const BASIS_TRIES: usize = 200;

/// What stays the same through a search.
#[derive(Clone, Copy)]
pub(super) struct Search {
    pub(super) model: GroebnerModel,
    pub(super) program: Option<Program>,
    /// Whether rows with many known entries are solved for as they are, where any basis would do.
    pub(super) anchored: bool,
}

/// What is left to do with some rows.
pub(super) enum Next<'a> {
    Done(Outcome<Matrix>),
    Try(Box<Cases<'a>>),
}

impl Search {
    pub(super) fn step(self, rows: &Rows<'_>, guesses: usize) -> Step {
        match self.model {
            GroebnerModel::Paper => Step::paper(rows, guesses),
            GroebnerModel::Chart => Step::chart(rows, guesses, self.anchored),
        }
    }

    /// Whether linear algebra is all that is left.
    pub(super) fn is_linear(self, rows: &Rows<'_>) -> bool {
        rows.open().is_empty() || rows.symmetric && rows.inside().dimension() == rows.instance.d()
    }

    pub(super) fn next<'a>(
        self,
        rows: Rows<'a>,
        guesses: usize,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Next<'a>> {
        if self.is_linear(&rows) {
            return finish(rows, rng, limits).map(Next::Done);
        }
        let step = self.step(&rows, guesses);
        let (charts, complete) = step.charts(&rows, self.program.is_none());
        let (q, attempts) = (rows.instance.field().order(), charts.len() as u64);
        let per_attempt = u64::from(q).checked_pow(step.guesses as u32);
        let Some(per_attempt) = per_attempt.filter(|n| n.checked_mul(attempts).is_some()) else {
            let guesses = step.guesses;
            return Err(Error::Undecided(format!(
                "{q}^{guesses} guesses are more than any search can try: guess fewer entries"
            )));
        };
        let (search, rng) = (self, rng.split());
        Ok(Next::Try(Box::new(Cases { search, rows, step, charts, complete, per_attempt, rng })))
    }

    /// The rest of a search, once some rows have been solved for.
    fn complete(
        self,
        mut rows: Rows<'_>,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Outcome<Matrix>> {
        if !rows.settle(&limits.budget)? || !rows.fill_room(&limits.budget)? {
            return Ok(Outcome::Empty);
        }
        match self.next(rows, 0, rng, limits)? {
            Next::Done(outcome) => Ok(outcome),
            Next::Try(cases) => cases.try_in_turn(limits),
        }
    }
}

/// Picks rows of X in the space that is known, and verifies them.
fn finish(mut rows: Rows<'_>, rng: &mut Rng, limits: &Limits) -> Result<Outcome<Matrix>> {
    let instance = rows.instance;
    let open = rows.open();
    let forms = rows.inside().annihilator();
    if !open.iter().all(|&row| rows.rows[row].constrain(&forms, &[])) {
        return Ok(Outcome::Empty);
    }
    let tries = if rows.open().is_empty() { 1 } else { BASIS_TRIES };
    for _ in 0..tries {
        let mut x = Matrix::zeros(instance.field(), 0, instance.tensor().n());
        for row in &rows.rows[..instance.d()] {
            let mut values = instance.field().random_vector(row.unknowns(), rng);
            values.push(1);
            x.push_row(&row.span.left_apply(&values));
        }
        match instance.verify_within(&x, &limits.budget) {
            Err(Error::Refuted(_)) => limits.budget.check()?,
            other => return other.map(|()| Outcome::Found(x)),
        }
    }
    Ok(if tries == 1 { Outcome::Empty } else { Outcome::Inconclusive })
}

/// The numbered cases of one step: each chart, with each guess in turn.
pub(super) struct Cases<'a> {
    search: Search,
    rows: Rows<'a>,
    step: Step,
    charts: Vec<Chart>,
    /// Whether every solution falls under one of the cases.
    complete: bool,
    per_attempt: u64,
    rng: Rng,
}

impl Cases<'_> {
    fn count(&self) -> u64 {
        self.charts.len() as u64 * self.per_attempt
    }

    fn try_in_turn(&self, limits: &Limits) -> Result<Outcome<Matrix>> {
        let outcome = Outcome::first(0..self.count(), |case| self.try_case(case, limits))?;
        Ok(if self.complete { outcome } else { outcome.partial() })
    }

    /// Tries the cases of one shard: guesses on all cores, and whole charts one at a time, since
    /// the first is likely to do and F4 can use the cores itself.
    pub(super) fn try_on(
        &self,
        schedule: &Schedule<'_>,
        limits: &Limits,
    ) -> Result<Outcome<Matrix>> {
        let (guesses, each) = (self.step.guesses, self.per_attempt);
        if guesses > 0 {
            limits.budget.note(format_args!("guessing {guesses} entries: {each} systems a chart"));
        }
        let Search { model, program, anchored } = self.search;
        let engine = program.map_or("F4", Program::name);
        let name =
            format!("groebner: {model:?}, {engine}, {guesses} guesses, anchored: {anchored}");
        let (taken, doubt) = (AtomicBool::new(false), AtomicBool::new(!self.complete));
        let found = schedule.run(&name, (self.count(), each), |queue| {
            if guesses == 0 && taken.swap(true, Relaxed) {
                return;
            }
            queue.each(|case| match self.try_case(case, limits)? {
                Outcome::Found(x) => Ok(Some(x)),
                Outcome::Empty => Ok(None),
                Outcome::Inconclusive => {
                    doubt.store(true, Relaxed);
                    schedule.record_doubt().map(|()| None)
                }
            });
        })?;
        Ok(match found {
            Some(x) => Outcome::Found(x),
            None if doubt.into_inner() || schedule.has_doubt() => Outcome::Inconclusive,
            None => Outcome::Empty,
        })
    }

    /// Only the first case reports its rounds.
    fn try_case(&self, case: u64, limits: &Limits) -> Result<Outcome<Matrix>> {
        let limits = &if case == 0 { limits.clone() } else { limits.quiet() };
        let (attempt, guess) = (case / self.per_attempt, case % self.per_attempt);
        let chart = &self.charts[attempt as usize];
        let (mut rows, rng) = (self.rows.clone(), &mut self.rng.fork("case", case));
        let (mut chosen, block) = self.normalise(&mut rows, attempt, chart);
        let possible = self.guess(&mut rows, &mut chosen, guess, limits)?
            && (*chart != Chart::Dive
                || dive(&mut rows, &mut chosen, block.as_deref(), rng, limits)?);
        if !possible {
            return Ok(Outcome::Empty);
        }
        // The cells alone cover everything, so what the other cases leave open does not matter.
        Ok(match (self.solve(rows, &chosen, block.as_deref(), rng, limits)?, chart) {
            (Outcome::Inconclusive, Chart::Random | Chart::Dive) => Outcome::Empty,
            (outcome, _) => outcome,
        })
    }

    /// The rows to solve for in this chart and, in the paper's model, the columns of U.
    fn normalise(
        &self,
        rows: &mut Rows<'_>,
        attempt: u64,
        chart: &Chart,
    ) -> (Vec<usize>, Option<Vec<usize>>) {
        let count = if self.step.inverse { rows.instance.d() } else { self.step.helpers };
        let (mut rng, pivots) = match chart {
            Chart::Cell(pivots) => (self.rng.fork("cells", 0), pivots.clone()),
            _ => (self.rng.fork("chart", attempt), (0..count).collect()),
        };
        if !self.step.inverse {
            return (self.step.open(rows, &self.step.frame(&mut rng), &pivots), None);
        }
        // The first block is the paper's own: the first d columns.
        let mut columns: Vec<usize> = (0..rows.instance.tensor().n()).collect();
        if attempt > 0 && !matches!(chart, Chart::Cell(_)) {
            rng.shuffle(&mut columns);
        }
        (self.step.anchors.clone(), Some(pivots.iter().map(|&pivot| columns[pivot]).collect()))
    }

    /// Gives entries the digits of `number`. Returns whether that leaves anything to solve.
    fn guess(
        &self,
        rows: &mut Rows<'_>,
        chosen: &mut Vec<usize>,
        mut number: u64,
        limits: &Limits,
    ) -> Result<bool> {
        let (q, mut digits) = (u64::from(rows.instance.field().order()), 0..self.step.guesses);
        let possible = assign_while(rows, chosen, &limits.budget, |_| {
            let digit = digits.next().map(|_| (number % q) as u32)?;
            number /= q;
            Some(digit)
        })?;
        // Digits that no unknown was left for would only repeat an earlier case.
        Ok(possible && number == 0)
    }

    /// Follows up each solution for the `chosen` rows.
    fn solve(
        &self,
        rows: Rows<'_>,
        chosen: &[usize],
        block: Option<&[usize]>,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Outcome<Matrix>> {
        if chosen.is_empty() {
            return self.search.complete(rows, rng, limits);
        }
        let instance = rows.instance;
        let whole = block.is_some() || !rows.symmetric && chosen.len() == rows.open().len();
        let hints = instance.hints().filter(|_| whole);
        let containment =
            hints.map(|hints| Containment { hints, coordinates: instance.hint_coordinates() });
        let field_equations = block.is_none();
        let equations = Equations { rows: &rows, chosen, block, containment, field_equations };
        let mut system = equations.system(limits)?;
        let (count, unknowns) = (system.polynomials.len(), system.names.len());
        let of = if chosen.len() == 1 { "row" } else { "rows" };
        limits.budget.note(format_args!(
            "solving for {} {of}: {count} equations in {unknowns} unknowns",
            chosen.len()
        ));
        let basis = match self.search.program {
            Some(program) => program.basis(&mut system, limits)?,
            None => reduced_basis(&mut system.ring, &system.polynomials, limits)?,
        };
        let checked = self.search.program.map(|program| (program, system.ring.clone()));
        let (mut draws, mut limits_ahead) = (rng.split(), limits.clone());
        let outcome = search_points(&mut system.ring, &basis, &mut draws, limits, &mut |point| {
            if let Some((program, ring)) = &checked
                && !ring.vanish(&system.polynomials, point)
            {
                return Err(
                    program.failure("gave a wrong basis", "it has points that fail the system")
                );
            }
            let limits = std::mem::replace(&mut limits_ahead, limits.quiet());
            self.follow(rows.clone(), chosen, point, rng, &limits)
        })?;
        // Another program's word that there is no more is not checked, so it proves nothing.
        Ok(if checked.is_some() { outcome.partial() } else { outcome })
    }

    fn follow(
        &self,
        mut rows: Rows<'_>,
        chosen: &[usize],
        mut point: &[u32],
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Outcome<Matrix>> {
        for &row in chosen {
            let (values, rest) = point.split_at(rows.rows[row].unknowns());
            rows.rows[row].assign(values);
            point = rest;
        }
        self.search.complete(rows, rng, limits)
    }
}
