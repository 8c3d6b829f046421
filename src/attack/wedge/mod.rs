//! The wedge attack, after Ran (ePrint 2025/1143), in every characteristic.
//!
//! A random subspace of dimension v + o meets the hidden space in an isotropic space of dimension
//! o, whose Plücker vector every slice contracts to zero. That is a sparse linear system in
//! C(v + o, o) unknowns. Where its kernel is more than a line, the Plücker relations pick the
//! vector out.

mod attempt;
mod forms;
mod generator;
mod plan;
mod pluecker;
mod progress;
mod subsets;
mod system;
#[cfg(test)]
mod tests;
mod wiedemann;

use std::sync::atomic::AtomicU64;

use crate::algebra::MOST_BYTES;
use crate::estimate::Shape;
use crate::{Budget, Error, Matrix, Result, Rng, Tensor};
use attempt::Outcome;
use plan::LARGEST_KERNEL;
pub(crate) use plan::{Plan, plan};
pub(crate) use progress::Store;
use progress::{Progress, Snapshot, unusable};

const ATTEMPTS: usize = 8;
/// A higher order is tried only if it is cheap, or costs at most this much more than was forecast.
const LOG2_ESCALATION: f64 = 6.0;
const LOG2_CHEAP: f64 = 40.0;
/// Changes whenever a saved state would mean something else.
const STATE_VERSION: usize = 1;

/// Searches `tensor` for an isotropic space of dimension `d`.
///
/// `finish` gets isotropic rows that probably lie in such a space, and completes and verifies
/// them, or declines. `work` gains the field multiplications done. [`Error::Refuted`] is a proof
/// that there is no such space.
pub(crate) fn search<T>(
    tensor: &Tensor,
    d: usize,
    rng: &Rng,
    budget: &Budget,
    store: Option<&dyn Store>,
    work: &AtomicU64,
    finish: impl Fn(&Matrix) -> Result<Option<T>>,
) -> Result<T> {
    let (field, n) = (tensor.field(), tensor.n());
    // Refuse what is out of reach before touching a tensor that may be huge.
    if !tensor.is_zero() {
        plan(field, n, tensor.m(), d)?;
    }
    let shape = Shape { n, m: forms::independent_forms(tensor).rows(), d, q: field.order() };
    let plan = Plan::cheapest(field, shape, 2)?;
    let mut course = Course { key: rng.fork("wedge", 0).bytes(), attempt: 0, plan };
    let mut progress = Progress::new(budget, work, store);
    progress.earlier = store.and_then(Store::saved).map(Snapshot::new);
    if let Some(snapshot) = &mut progress.earlier {
        course = Course::restore(snapshot, tensor, shape).ok_or_else(unusable)?;
    }
    while course.attempt < ATTEMPTS {
        let rng = Rng::from_key(course.key).fork("attempt", course.attempt as u64);
        progress.header = course.header();
        let outcome = if course.plan.is_trivial() {
            any_rows(tensor, d, rng, &finish)?
        } else {
            attempt::run(tensor, &course.plan, &rng, &mut progress, &finish)?
        };
        match outcome {
            Outcome::Found(answer) => return Ok(answer),
            Outcome::Empty => {
                return Err(Error::Refuted(format!(
                    "there is no isotropic space of dimension {d}: the wedge system of order {} \
                     has no decomposable solution",
                    course.plan.order
                )));
            }
            failure => course.adjust(&failure, tensor, shape)?,
        }
        if course.attempt < ATTEMPTS && !course.plan.is_trivial() {
            budget.note(format_args!("wedge: trying another restriction: {}", course.plan));
        }
    }
    Err(Error::Undecided(format!(
        "the wedge attack found no answer in {ATTEMPTS} attempts: the slices may have too many \
         isotropic spaces of dimension {}; try another method",
        course.plan.order
    )))
}

/// Where d < 2, d = n or every slice is zero, one choice of rows is as isotropic as another.
fn any_rows<T>(
    tensor: &Tensor,
    d: usize,
    mut rng: Rng,
    finish: &impl Fn(&Matrix) -> Result<Option<T>>,
) -> Result<Outcome<T>> {
    let rows = Matrix::random_full_rank(tensor.field(), d, tensor.n(), &mut rng);
    if !tensor.restrict(&rows)?.is_zero() {
        return Ok(Outcome::Empty);
    }
    Ok(finish(&rows)?.map_or(Outcome::Declined, Outcome::Found))
}

/// Which attempt is under way, and how. With it, all the attempt's random choices can be redrawn.
struct Course {
    key: [u8; 32],
    attempt: usize,
    plan: Plan,
}

impl Course {
    /// Moves on to the next attempt, with a wider block or a higher order if that would help.
    fn adjust<T>(&mut self, failure: &Outcome<T>, tensor: &Tensor, shape: Shape) -> Result<()> {
        self.attempt += 1;
        let mut wider = self.plan.clone();
        let is_hopeless = match *failure {
            Outcome::Overflow(kernel) => {
                wider.widen(kernel.min(LARGEST_KERNEL));
                let is_same = (wider.width, wider.forms) == (self.plan.width, self.plan.forms);
                (is_same && kernel > wider.width) || wider.bytes() > MOST_BYTES.into()
            }
            _ => false,
        };
        // A higher order costs far more, and one failure may be bad luck.
        let is_stuck = is_hopeless || self.attempt.is_multiple_of(3);
        let affordable = (self.plan.log2_work() + LOG2_ESCALATION).max(LOG2_CHEAP);
        let higher = || {
            let plan = Plan::cheapest(tensor.field(), shape, self.plan.order + 1).ok();
            plan.filter(|plan| plan.log2_work() <= affordable)
        };
        self.plan = match is_stuck.then(higher).flatten() {
            Some(higher) => higher,
            None if is_hopeless => {
                return Err(Error::Undecided(format!(
                    "the wedge system of order {} has a kernel far larger than a random tensor's, \
                     and too large to search: try another method",
                    self.plan.order
                )));
            }
            None => wider,
        };
        Ok(())
    }

    fn header(&self) -> Snapshot {
        let Plan { order, forms, width, .. } = self.plan;
        let mut header = Snapshot::default();
        [STATE_VERSION, self.attempt, order, forms, width].into_iter().for_each(|n| header.put(n));
        header.put_bytes(&self.key);
        header
    }

    fn restore(snapshot: &mut Snapshot, tensor: &Tensor, shape: Shape) -> Option<Self> {
        snapshot.take().filter(|&version| version == STATE_VERSION)?;
        let (attempt, order) = (snapshot.take()?, snapshot.take()?);
        let (forms, width) = (snapshot.take()?, snapshot.take()?);
        let key = snapshot.take_bytes(32)?.try_into().ok()?;
        let first =
            Plan::at(tensor.field(), shape, Some(order).filter(|o| (2..=shape.d).contains(o))?)?;
        let widened = (0..=LARGEST_KERNEL).map(|kernel| {
            let mut plan = first.clone();
            plan.widen(kernel);
            plan
        });
        let mut plans = [first.clone()].into_iter().chain(widened);
        let plan = plans.find(|plan| (plan.forms, plan.width) == (forms, width))?;
        Some(Self { key, attempt, plan })
    }
}
