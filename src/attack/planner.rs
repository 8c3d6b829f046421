//! Applies the hints and the polynomial steps, then runs the cheapest searches in turn.

use std::sync::atomic::Ordering;

use super::direct::{Direct, Outcome};
use super::forecast::Forecast;
use super::problem::{Problem, Search};
use super::solver::{Ending, Solution, Solver};
use super::units::Schedule;
use super::verdicts::{give_up, no_space, out_of_reach};
use super::{Method, algebraic, enumerate, sampling, wedge};
use crate::estimate::search::{self, Prices, Target};
use crate::estimate::{Cost, Shape};
use crate::{Error, Instance, Matrix, Result, Rng};

const DAY: f64 = 86_400.0;
/// Once the searches so far would have missed a planted space this seldom, only a proof or a very
/// short search is worth the wait.
const NEGLIGIBLE_MISS: f64 = 1e-6;
const PROOF_SECONDS: f64 = 600.0;
const SHORT_SECONDS: f64 = 0.1;
/// The algebraic attacks are not even priced beside a sure search this quick.
const QUICK_SECONDS: f64 = 0.05;
/// F4's cost is known only to within about 8 bits, so others are preferred by this many.
const LOG2_GROEBNER_DOUBT: f64 = 3.0;
/// Past this many operations F4's matrices do not fit in memory, so the planner leaves it out.
const LOG2_GROEBNER_MEMORY: f64 = 54.0;
/// Named, F4 starts up to this predicted cost: its memory limit soon stops a hopeless run.
const LOG2_GROEBNER_REACH: f64 = 70.0;
/// The seconds of one core spent looking for a space larger than d, which is easier to find.
const PROBE_SECONDS: f64 = 0.01;

pub(super) struct Planner<'a> {
    pub(super) solver: &'a Solver,
    pub(super) instance: &'a Instance,
    pub(super) search: &'a Search<'a>,
    pub(super) schedule: Schedule<'a>,
    pub(super) rng: Rng,
}

/// Where the polynomial steps end.
enum Start<'a> {
    Solved(Solution),
    /// What sampling works on, and what enumeration must cover to miss no answer.
    Open {
        reduced: Problem<'a>,
        whole: Problem<'a>,
    },
}

impl Planner<'_> {
    pub(super) fn run(&self) -> Result<Ending> {
        self.with_start(|start| match start {
            Start::Solved(solution) => Ok(Ending::Solved(solution.into())),
            Start::Open { reduced, whole } => self.search(&reduced, &whole),
        })
    }

    pub(super) fn forecasts(&self) -> Result<Vec<Forecast>> {
        self.with_start(|start| match start {
            Start::Solved(solution) => Ok(vec![solution.forecast]),
            Start::Open { reduced, whole } => self.options(&reduced, &whole),
        })
    }

    fn with_start<T>(&self, then: impl FnOnce(Start<'_>) -> Result<T>) -> Result<T> {
        let (instance, method) = (self.instance, self.solver.method);
        if instance.d() == 0 {
            let empty = Matrix::zeros(instance.field(), 0, instance.tensor().n());
            let method = if method == Method::Auto { Method::Shrunk } else { method };
            let forecast = Forecast::certain(method, "nothing to find", 0.0, Prices::OPERATIONS);
            return then(Start::Solved(self.solution(empty, forecast)));
        }
        let Some(mut hinted) = self.search.goal.problem(self.search)? else {
            return Err(no_space(self.instance));
        };
        hinted.drop_dependent_slices();
        if !matches!(method, Method::Auto | Method::Shrunk | Method::Invariant) {
            return then(self.named_start(&hinted)?);
        }
        self.check_polynomial_method(hinted.shape())?;
        let mut direct = Direct::new(self.search, self.rng.fork("direct", 0));
        direct.invariant = method != Method::Shrunk || hinted.shape().defect() < 0;
        match direct.solve(hinted.borrowed())? {
            Outcome::Answer(basis) => {
                then(Start::Solved(self.polynomial_solution(basis, direct.used, &hinted)))
            }
            Outcome::Impossible => Err(no_space(self.instance)),
            Outcome::Open(reduced) => {
                if let Some(solution) = self.probe(&reduced)? {
                    return then(Start::Solved(solution));
                }
                // Safe hints keep some isotropic space, but perhaps not one that is an answer.
                let whole = if self.search.goal.is_selective() {
                    hinted.borrowed()
                } else {
                    reduced.borrowed()
                };
                then(Start::Open { reduced: reduced.borrowed(), whole })
            }
        }
    }

    /// A named search skips the polynomial steps, unless the hints leave it nothing to do.
    fn named_start<'p>(&self, hinted: &'p Problem<'_>) -> Result<Start<'p>> {
        let is_trivial = hinted.d == 0 || hinted.tensor.m() == 0;
        if is_trivial
            && self.solver.method != Method::Groebner
            && let Outcome::Answer(basis) =
                Direct::new(self.search, self.rng.clone()).solve(hinted.borrowed())?
        {
            return Ok(Start::Solved(self.polynomial_solution(basis, self.solver.method, hinted)));
        }
        Ok(Start::Open { reduced: hinted.borrowed(), whole: hinted.borrowed() })
    }

    fn check_polynomial_method(&self, shape: Shape) -> Result<()> {
        let unhinted = shape.d == self.instance.d();
        if self.solver.method == Method::Invariant && shape.defect() < 0 && shape.m > 0 && unhinted
        {
            return Err(out_of_reach(self.solver.method, shape));
        }
        Ok(())
    }

    fn polynomial_solution(&self, basis: Matrix, used: Method, hinted: &Problem<'_>) -> Solution {
        let (named, shape, tensor) = (self.solver.method, hinted.shape(), self.instance.tensor());
        let whole = Shape { n: tensor.n(), m: tensor.m(), d: self.instance.d(), q: shape.q };
        let hints = whole.d - shape.d;
        let step = match used {
            _ if hints > 0 && shape.m == 0 => "take the complement of the hints",
            Method::Invariant => "find the invariant pair",
            Method::Enumerate if shape.d > 0 => "grow a space inside its own complement",
            _ if shape.d == 0 => "the hints span the space",
            _ => "find the shrunk subspace",
        };
        let is_hints_alone = shape.m == 0 || shape.d == 0;
        let method = if named != Method::Auto && is_hints_alone { named } else { used };
        if named != Method::Auto && method != named {
            self.search
                .budget
                .note(format_args!("{named} handed over to {method}, which finished"));
        }
        let verification = search::operations::verification(whole);
        let cost = search::hint_reduction(whole, hints).then(search::direct(shape));
        let log2_work = cost.then(Cost::new(verification, 1.0)).log2_time;
        let forecast = Forecast::certain(method, step, log2_work, Prices::seconds(shape.q));
        self.solution(basis, forecast)
    }

    /// Looks briefly for a space larger than d, of which any d dimensions are an answer.
    fn probe(&self, problem: &Problem<'_>) -> Result<Option<Solution>> {
        let (shape, method) = (problem.shape(), self.solver.method);
        let larger = |d| Problem::with_dimension(problem.borrowed(), d);
        if shape.defect() > 0 && shape.n % 2 == 0 && method != Method::Shrunk {
            let mut direct = Direct::new(self.search, self.rng.fork("probe", 0));
            if let Outcome::Answer(basis) = direct.solve(larger(shape.n / 2))? {
                return Ok(Some(self.polynomial_solution(basis, direct.used, problem)));
            }
        }
        let quickest =
            |d| Forecast::samplings(Shape { d, ..shape }, Target::Planted).min_by(by_ratio);
        if method != Method::Auto
            || quickest(shape.d).is_some_and(|plan| plan.seconds_on(1.0) < 100.0 * PROBE_SECONDS)
        {
            return Ok(None);
        }
        let quick = (shape.d + 1..shape.n.div_ceil(2)).rev().map_while(|d| {
            quickest(d).filter(|plan| plan.seconds_on(1.0) < PROBE_SECONDS).map(|plan| (d, plan))
        });
        let Some((d, forecast)) = quick.last() else { return Ok(None) };
        let budget = self.search.budget.quiet();
        let Some(plan) = &forecast.plan else { return Ok(None) };
        let found =
            sampling::run(&larger(d), plan, self.search, &Schedule::whole(&budget), &self.rng)?;
        Ok(found.map(|basis| self.solution(basis, forecast)))
    }

    /// The searches that the method allows, the most promising first.
    fn options(&self, reduced: &Problem<'_>, whole: &Problem<'_>) -> Result<Vec<Forecast>> {
        let (method, shape) = (self.solver.method, reduced.shape());
        let is_selective = self.search.goal.is_selective();
        let target = if is_selective { Target::Planted } else { Target::Any };
        let mut options = vec![Forecast::enumeration(whole.shape(), target)];
        let may_miss = !self.solver.exhaustive && shape.m > 0 && shape.d > 0;
        if may_miss {
            options.extend(Forecast::samplings(shape, target));
        }
        let is_quick =
            |option: &Forecast| option.success > 0.99 && option.seconds_on(1.0) < QUICK_SECONDS;
        let is_open = method == Method::Auto
            && !self.solver.exhaustive
            && (is_selective || !options.iter().any(is_quick));
        if method == Method::Wedge || (is_open && may_miss) {
            match Forecast::wedge(reduced.field(), shape) {
                Ok(option) => options.push(option),
                Err(error) if method == Method::Wedge => return Err(error),
                Err(_) => options.extend(Forecast::wedge_in_theory(shape)),
            }
        }
        if method == Method::Groebner || is_open {
            let doubt = if is_open { LOG2_GROEBNER_DOUBT } else { 0.0 };
            let option = Forecast::groebner(self.instance, &self.solver.groebner, doubt);
            options.extend(
                option.filter(|option| !is_open || option.log2_work < LOG2_GROEBNER_MEMORY),
            );
        }
        options.retain(|option| method == Method::Auto || option.method == method);
        options.sort_by(by_ratio);
        if options.is_empty() {
            return Err(out_of_reach(method, shape));
        }
        Ok(options)
    }

    fn search(&self, reduced: &Problem<'_>, whole: &Problem<'_>) -> Result<Ending> {
        let (budget, shard) = (self.search.budget, self.schedule.shard);
        let (mut miss, mut tried, mut refused) = (1.0, Vec::new(), None);
        self.describe(reduced.shape());
        for option in self.options(reduced, whole)? {
            if !self.is_worth_running(&option, miss) {
                refused.get_or_insert(option);
                continue;
            }
            budget.note(format_args!(
                "{}: {option}",
                if tried.is_empty() { "plan" } else { "no answer; next" }
            ));
            self.search.work.store(0, Ordering::Relaxed);
            match self.attempt(&option, reduced, whole) {
                Ok(Some(basis)) => return Ok(Ending::Solved(self.solution(basis, option).into())),
                Ok(None) if self.is_proof(option.method) && shard.count == 1 => {
                    return Err(no_space(self.instance));
                }
                Ok(None) if self.is_proof(option.method) => {
                    return Ok(Ending::Exhausted { complete: true });
                }
                Ok(None) => miss *= (1.0 - option.success).max(0.0),
                Err(Error::Undecided(why) | Error::Limit(why))
                    if self.solver.method == Method::Auto =>
                {
                    budget.note(why)
                }
                Err(error) => return Err(error),
            }
            tried.push(option.description);
        }
        if shard.count > 1 && !tried.is_empty() {
            return Ok(Ending::Exhausted { complete: false });
        }
        Err(give_up(&tried, refused, miss <= NEGLIGIBLE_MISS))
    }

    /// Whether a method that ran to its end has proved that its units hold no answer.
    fn is_proof(&self, method: Method) -> bool {
        let has_doubt = self.search.goal.has_doubt() || self.schedule.has_doubt();
        method == Method::Groebner || (method == Method::Enumerate && !has_doubt)
    }

    fn describe(&self, Shape { n, m, d, .. }: Shape) {
        let tensor = self.instance.tensor();
        if (n, m, d) != (tensor.n(), tensor.m(), self.instance.d()) {
            let defect = n as i64 - 2 * d as i64;
            self.search
                .budget
                .note(format_args!("reduced to (n, m, d) = ({n}, {m}, {d}), with δ = {defect}"));
        }
    }

    /// Whether to start `option`, when those before it miss a planted space with chance `miss`.
    fn is_worth_running(&self, option: &Forecast, miss: f64) -> bool {
        // Shards must agree whatever their machines, so each counts as one core.
        let cores = match self.solver.shard {
            Some(shard) => shard.count as f64,
            None => rayon::current_num_threads() as f64,
        };
        let is_asked_for = self.search.budget.has_deadline()
            || self.solver.shard.is_some()
            || self.solver.exhaustive;
        let is_named_groebner = self.solver.method == Method::Groebner;
        match option.seconds_on(if option.is_sharded() { cores } else { 1.0 }) {
            _ if !option.is_runnable => false,
            _ if miss > 0.05 && is_asked_for => true,
            _ if is_named_groebner => option.log2_work <= LOG2_GROEBNER_REACH,
            seconds if miss > NEGLIGIBLE_MISS => {
                seconds <= DAY || self.search.budget.has_deadline()
            }
            seconds if option.method == Method::Enumerate => seconds <= PROOF_SECONDS,
            seconds => seconds <= SHORT_SECONDS,
        }
    }

    fn attempt(
        &self,
        option: &Forecast,
        reduced: &Problem<'_>,
        whole: &Problem<'_>,
    ) -> Result<Option<Matrix>> {
        let (search, schedule) = (self.search, &self.schedule);
        let mut rng = self.rng.fork(&option.description, 0);
        match (option.method, &option.plan) {
            (_, Some(plan)) => sampling::run(reduced, plan, search, schedule, &rng),
            (Method::Groebner, _) => algebraic::solve(
                self.instance,
                &self.solver.groebner,
                &mut rng,
                schedule,
                &search.work,
            ),
            (Method::Wedge, _) => {
                let store = schedule.checkpoint.map(|file| file as &dyn wedge::Store);
                let finish =
                    |rows: &Matrix| sampling::follow(reduced, rows, &[], search, &mut rng.clone());
                match wedge::search(
                    &reduced.tensor,
                    reduced.d,
                    &rng,
                    search.budget,
                    store,
                    &search.work,
                    finish,
                ) {
                    Err(Error::Refuted(_)) => Err(no_space(self.instance)),
                    result => result.map(Some),
                }
            }
            _ => enumerate::run(whole, search, schedule),
        }
    }

    fn solution(&self, basis: Matrix, forecast: Forecast) -> Solution {
        let work = self.search.work.load(Ordering::Relaxed);
        Solution { basis, forecast, log2_work: (work > 0).then(|| libm::log2(work as f64)) }
    }
}

fn by_ratio(a: &Forecast, b: &Forecast) -> std::cmp::Ordering {
    a.log2_seconds_per_success().total_cmp(&b.log2_seconds_per_success())
}
