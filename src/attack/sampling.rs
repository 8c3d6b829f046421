//! Runs the stages of a plan over any field: guesses, and kernel sampling after Kipnis and Shamir.

use std::cell::OnceCell;
use std::ops::Range;

use super::direct::{Direct, Outcome};
use super::gram::{CurveTest, GramTest};
use super::invariant::{lines_of, regular_combination};
use super::lanes::{self, Lanes};
use super::lines::Lines;
use super::pencil::Pencils;
use super::problem::{Problem, Search};
use super::shrunk::blow_up;
use super::units::Schedule;
use crate::estimate::search::{Plan, Stage, Step, operations, uses_lanes, uses_pencils};
use crate::{Matrix, Result, Rng};

/// About how long one unit of work takes, in seconds.
const UNIT_SECONDS: f64 = 0.02;
/// A curve that the test is blind to has all its points tried only in a field this small, unless
/// the plan counts on that.
const SMALL_FIELD: u32 = 256;

/// One Gram test can pass 1 false candidate in q, and following one costs some 20 tests.
const FURTHER_TESTS: usize = 5;

/// Runs `plan` until it finds an answer or this shard's part of it is exhausted.
pub(super) fn run(
    problem: &Problem<'_>,
    plan: &Plan,
    search: &Search<'_>,
    schedule: &Schedule<'_>,
    rng: &Rng,
) -> Result<Option<Matrix>> {
    let expected = libm::exp2(plan.log2_trials);
    let per_unit =
        (UNIT_SECONDS * libm::exp2(plan.log2_trials - plan.log2_seconds)).min(expected / 16.0);
    let lanes = if in_lanes(problem, &plan.stages) { lanes::BATCH as u64 } else { 1 };
    let per_unit = (per_unit as u64).max(1).next_multiple_of(lanes);
    let trials = plan.stages[0].trials;
    let name = format!("{plan} for d = {}, in units of {per_unit}", problem.d);
    let units = (trials.div_ceil(per_unit), (expected / per_unit as f64).ceil() as u64);
    schedule.run(&name, units, |next| {
        let problem = problem.for_thread();
        let mut worker = Worker::new(&problem, &plan.stages, search, rng);
        next.each(|unit| {
            worker.try_range(unit * per_unit..trials.min((unit + 1).saturating_mul(per_unit)))
        })
    })
}

fn in_lanes(problem: &Problem<'_>, stages: &[Stage]) -> bool {
    uses_lanes(problem.shape())
        && stages[1..].iter().all(|stage| stage.step == Step::Kernel { blocks: 1 })
}

/// The first of some stages, ready to run any of its numbered trials.
enum Worker<'a> {
    Lanes(Box<Lanes<'a>>),
    Plain(Box<Sampler<'a>>),
}

impl<'a> Worker<'a> {
    fn new(
        problem: &'a Problem<'a>,
        stages: &'a [Stage],
        search: &'a Search<'a>,
        rng: &Rng,
    ) -> Self {
        if in_lanes(problem, stages) {
            Self::Lanes(Box::new(Lanes::new(problem, stages, search, rng)))
        } else {
            Self::Plain(Box::new(Sampler::new(problem, stages, search, rng)))
        }
    }

    fn try_range(&mut self, trials: Range<u64>) -> Result<Option<Matrix>> {
        match self {
            Self::Lanes(lanes) => lanes.try_range(trials),
            Self::Plain(sampler) => sampler.try_range(trials),
        }
    }
}

/// Takes `hints` as true, and runs the `later` stages or, if none is needed, linear algebra.
pub(super) fn follow(
    problem: &Problem<'_>,
    hints: &Matrix,
    later: &[Stage],
    search: &Search<'_>,
    rng: &mut Rng,
) -> Result<Option<Matrix>> {
    let Some(mut smaller) = problem.with_hints(hints, search)? else { return Ok(None) };
    smaller.drop_dependent_slices();
    let shape = smaller.shape();
    if !later.is_empty() && shape.defect() > 0 && shape.d > 0 && shape.m > 2 {
        return Worker::new(&smaller, later, search, &rng.split()).try_range(0..later[0].trials);
    }
    Ok(match Direct::new(search, rng.split()).solve(smaller)? {
        Outcome::Answer(answer) => Some(answer),
        Outcome::Impossible | Outcome::Open(_) => None,
    })
}

struct Sampler<'a> {
    problem: &'a Problem<'a>,
    stages: &'a [Stage],
    search: &'a Search<'a>,
    rng: Rng,
    test: GramTest,
    /// Tests under other combinations, built when a candidate first passes those before them.
    further_tests: [OnceCell<GramTest>; FURTHER_TESTS],
    pencils: Option<Pencils>,
    curve_test: Option<CurveTest>,
    /// A slice that the pencils' base holds, so that the other ends can leave it out.
    base_slice: usize,
}

impl<'a> Sampler<'a> {
    fn new(
        problem: &'a Problem<'a>,
        stages: &'a [Stage],
        search: &'a Search<'a>,
        rng: &Rng,
    ) -> Self {
        let (tensor, shape, setup) = (&*problem.tensor, problem.shape(), &mut rng.fork("setup", 0));
        let (base, coefficients) = regular_combination(tensor, setup);
        let base_slice = coefficients.iter().rposition(|&c| c != 0).unwrap_or(0);
        let test = GramTest::new(&base, shape.defect());
        let (mut pencils, mut curve_test) = (None, None);
        match stages[0].step {
            _ if !uses_pencils(shape.q) => {}
            Step::Guess => {}
            Step::Kernel { blocks: 1 } => {
                let odd = shape.n % 2 == 1;
                pencils = if odd { Pencils::singular(&base) } else { Pencils::regular(base) };
                curve_test = CurveTest::new(
                    tensor,
                    shape.defect(),
                    if odd { shape.n / 2 } else { 1 },
                    setup,
                );
            }
            Step::Kernel { blocks } => {
                pencils =
                    (0..8).find_map(|_| Pencils::regular(random_blow_up(problem, blocks, setup)));
            }
        }
        let further_tests = Default::default();
        Self {
            problem,
            stages,
            search,
            rng: rng.clone(),
            test,
            further_tests,
            pencils,
            curve_test,
            base_slice,
        }
    }

    fn try_range(&self, trials: Range<u64>) -> Result<Option<Matrix>> {
        let (problem, shape) = (self.problem, self.problem.shape());
        let lines = match self.stages[0].step {
            Step::Guess => Lines::leading_before(shape.q, shape.n, problem.limit),
            Step::Kernel { blocks: 1 } => {
                Lines::new(shape.q, shape.m - usize::from(self.pencils.is_some()))
            }
            Step::Kernel { .. } => Lines::new(2, 64),
        };
        let rng = &mut self.rng.fork("trials", trials.start);
        for trial in trials.start..trials.end.min(lines.count()) {
            self.search.budget.check()?;
            let answer = match self.stages[0].step {
                Step::Guess => {
                    self.try_hints(&Matrix::from_vector(problem.field(), &lines.at(trial)), rng)
                }
                Step::Kernel { blocks: 1 } => {
                    let mut coefficients = lines.at(trial);
                    if self.pencils.is_some() {
                        coefficients.insert(self.base_slice, 0);
                    }
                    self.try_member(problem.tensor.combination(&coefficients), 1, rng)
                }
                Step::Kernel { blocks } => {
                    self.try_member(random_blow_up(problem, blocks, rng), blocks, rng)
                }
            };
            if let Some(answer) = answer? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// Tries the kernel of `member` or, with pencils, those of its whole pencil.
    fn try_member(&self, member: Matrix, blocks: usize, rng: &mut Rng) -> Result<Option<Matrix>> {
        let shape = self.problem.shape();
        let Some(pencils) = &self.pencils else {
            self.search.charge(operations::sample(shape, blocks));
            return self.try_kernel(&member.into_kernel(), blocks, rng);
        };
        self.search.charge(operations::pencil(shape, blocks));
        if pencils.is_singular() {
            return self.try_curve(&pencils.kernel_curve(&member), rng);
        }
        let degree = if blocks == 1 { shape.n / 2 } else { blocks * shape.n };
        let kernels = pencils.kernels(&member, degree, rng);
        first_answer(kernels.iter(), |kernel| self.try_kernel(kernel, blocks, rng))
    }

    fn try_kernel(&self, kernel: &Matrix, blocks: usize, rng: &mut Rng) -> Result<Option<Matrix>> {
        if blocks == 1 && kernel.rows() == 2 && self.pencils.is_some() {
            return self.try_curve(kernel, rng);
        }
        first_answer(lines_of(kernel, rng).vectors, |x| self.try_hints(&x.split_rows(blocks), rng))
    }

    /// Tries the points of x(t) = Σ tʲ · (row j of `curve`), and the one at infinity.
    fn try_curve(&self, curve: &Matrix, rng: &mut Rng) -> Result<Option<Matrix>> {
        let (field, q) = (curve.field(), curve.field().order());
        let (roots, all) = match self.curve_test.as_ref().map(|test| test.roots(&self.test, curve))
        {
            Some(Some(roots)) => (roots, 0),
            Some(None) => (Vec::new(), q.min(SMALL_FIELD)),
            None => (Vec::new(), q),
        };
        let points = roots.into_iter().chain(0..all).map(|t| {
            let powers = std::iter::successors(Some(1), |&power| Some(field.mul(power, t)));
            Matrix::from_vector(field, &powers.take(curve.rows()).collect::<Vec<_>>()).mul(curve)
        });
        // In a large field, one point more is not worth its test.
        let infinity = (q < 16 || all > 0).then(|| curve.select_rows([curve.rows() - 1]));
        first_answer(points.chain(infinity), |x| {
            self.search.budget.check()?;
            self.try_hints(&x, rng)
        })
    }

    fn try_hints(&self, hints: &Matrix, rng: &mut Rng) -> Result<Option<Matrix>> {
        let (problem, shape) = (self.problem, self.problem.shape());
        let (images, count) = (problem.tensor.images(hints), hints.rows());
        if count > 1 && !images.mul(&hints.transpose()).is_zero() || hints.rank() < count {
            return Ok(None);
        }
        let further = self.further_tests.iter().zip(0..).map(|(test, index)| {
            test.get_or_init(|| {
                let combination =
                    problem.tensor.random_combination(&mut self.rng.fork("test", index));
                GramTest::new(&combination, shape.defect())
            })
        });
        let passes = |test: &GramTest| {
            self.search.charge(operations::gram(shape, images.rows()));
            test.passes(&images)
        };
        let is_testable = (count * (shape.m - 1)) as i64 >= shape.defect() + 2;
        let tests = std::iter::once(&self.test).chain(further);
        if is_testable && !tests.take(if shape.q < 8 { 1 + FURTHER_TESTS } else { 2 }).all(passes) {
            return Ok(None);
        }
        follow(problem, hints, &self.stages[1..], self.search, rng)
    }
}

fn random_blow_up(problem: &Problem<'_>, blocks: usize, rng: &mut Rng) -> Matrix {
    let random = |_| Matrix::random(problem.field(), blocks, blocks, rng);
    blow_up(&problem.tensor, &(0..problem.tensor.m()).map(random).collect::<Vec<_>>())
}

/// The first answer that `attempt` gives, or its first error.
pub(super) fn first_answer<T>(
    items: impl IntoIterator<Item = T>,
    attempt: impl FnMut(T) -> Result<Option<Matrix>>,
) -> Result<Option<Matrix>> {
    items.into_iter().map(attempt).find_map(Result::transpose).transpose()
}
