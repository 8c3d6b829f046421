//! One attempt: restrict at random, find the kernel, and offer the spaces in it.

use super::forms::{dense_system, independent_forms};
use super::plan::{LARGEST_KERNEL, Plan};
use super::pluecker::{Relations, read_space};
use super::progress::{Progress, Snapshot, Stage};
use super::subsets::Power;
use super::system::{Square, System};
use super::wiedemann;
use crate::{Matrix, Result, Rng, Tensor};

pub(super) enum Outcome<T> {
    Found(T),
    /// It is proved that the restriction has no isotropic space of the plan's order.
    Empty,
    /// The block held only part of a kernel of up to this dimension.
    Overflow(usize),
    /// The kernel is too large, or has too many solutions, to pick one out.
    Crowded,
    /// Nothing that was offered was accepted.
    Declined,
}

pub(super) struct Kernel {
    pub(super) basis: Matrix,
    /// How many more dimensions the square matrix's kernel may have than were found.
    pub(super) missing: usize,
    /// A bound on the dimension of that kernel, which contains this one.
    pub(super) bound: usize,
}

pub(super) fn run<T>(
    tensor: &Tensor,
    plan: &Plan,
    rng: &Rng,
    progress: &mut Progress,
    finish: &impl Fn(&Matrix) -> Result<Option<T>>,
) -> Result<Outcome<T>> {
    let (field, budget) = (tensor.field(), progress.budget);
    let power = Power::new(plan.side(), plan.order);
    let frame = Matrix::random_full_rank(field, power.side, tensor.n(), &mut rng.fork("frame", 0));
    let restricted = tensor.restrict_within(&frame, &budget.quiet())?;
    if restricted.is_zero() {
        let answer = finish(&frame.select_rows(0..power.order))?;
        return Ok(answer.map_or(Outcome::Declined, Outcome::Found));
    }
    let offer = |coefficients: Matrix, kernel: &Kernel| {
        budget.check()?;
        match read_space(&power, &coefficients.mul(&kernel.basis)) {
            Some(rows) if restricted.restrict(&rows)?.is_zero() => finish(&rows.mul(&frame)),
            _ => Ok(None),
        }
    };
    let restore = |snapshot: &mut Snapshot| {
        let (missing, bound, dimension) = (snapshot.take()?, snapshot.take()?, snapshot.take()?);
        let basis = snapshot.take_matrix(field, dimension, power.dimension())?;
        Some((Relations::restore(snapshot, &basis)?, Kernel { basis, missing, bound }))
    };
    let (relations, kernel) = match progress.resume(Stage::Relations, restore)? {
        Some((relations, kernel)) => (Some(relations), kernel),
        None => (None, kernel(&independent_forms(&restricted), &power, plan, rng, progress)?),
    };
    let dimension = kernel.basis.rows();
    // If the hidden space is alone in the kernel, any vector shows it, however large it is.
    let any = Matrix::random_full_rank(field, 1, dimension, &mut rng.fork("vector", 0));
    if let Some(answer) = offer(any, &kernel)? {
        return Ok(Outcome::Found(answer));
    }
    if kernel.bound > plan.width && kernel.missing > 0 {
        return Ok(Outcome::Overflow(kernel.bound));
    }
    if dimension > LARGEST_KERNEL {
        return Ok(Outcome::Crowded);
    }
    let mut relations = relations.unwrap_or_else(|| Relations::new(&kernel.basis));
    relations.exhaust(&power, &kernel.basis, rng, progress, |snapshot| {
        [kernel.missing, kernel.bound, dimension].into_iter().for_each(|n| snapshot.put(n));
        snapshot.put_matrix(&kernel.basis);
    })?;
    let candidates = relations.candidates(dimension, &mut rng.fork("pencils", 0));
    for index in 0..candidates.rows() {
        if let Some(answer) = offer(candidates.select_rows([index]), &kernel)? {
            return Ok(Outcome::Found(answer));
        }
    }
    Ok(match (kernel.missing, relations.solutions()) {
        (0, 0) => Outcome::Empty,
        (1.., _) => Outcome::Overflow(kernel.bound),
        (0, 1) => Outcome::Declined,
        (0, _) => Outcome::Crowded,
    })
}

/// The common kernel of the contractions by `forms`.
pub(super) fn kernel(
    forms: &Matrix,
    power: &Power,
    plan: &Plan,
    rng: &Rng,
    progress: &mut Progress,
) -> Result<Kernel> {
    let (field, rng) = (forms.field(), &mut rng.fork("kernel", 0));
    if plan.is_dense() {
        let system = dense_system(forms, power, plan.pfaffian_sets(forms.rows()) > 0);
        progress.count((system.rows() * system.columns().pow(2) / 2) as u64);
        let basis = system.into_kernel();
        return Ok(Kernel { missing: 0, bound: basis.rows(), basis });
    }
    let count = plan.forms.min(forms.rows());
    let mixed = Matrix::random_full_rank(field, count, forms.rows(), rng).mul(forms);
    let system = System::new(&mixed, power, plan.pfaffian_sets(count), rng);
    let mut square = Square::new(system, plan.width, rng);
    let found = wiedemann::kernel(&mut square, rng, progress)?;
    let bound = found.nullity_bound;
    let Some(mut vectors) = found.vectors else {
        return Ok(Kernel { basis: Matrix::zeros(field, 0, power.dimension()), missing: 0, bound });
    };
    let every_form = System::new(forms, power, plan.pfaffian_sets(forms.rows()), rng);
    let rows = vectors.plain().transpose();
    let basis = every_form.evaluate(&vectors).into_kernel().mul(&rows).echelon();
    square.apply(&mut vectors, None);
    let nullity = rows.rank() - vectors.plain().transpose().rank();
    Ok(Kernel { basis, missing: bound.saturating_sub(nullity), bound })
}
