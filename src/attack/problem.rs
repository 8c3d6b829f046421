//! The search for a totally isotropic space, as it stands after some of its vectors are fixed.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};

use super::goal::Goal;
use crate::estimate::Shape;
use crate::estimate::search::operations;
use crate::{Budget, Field, Matrix, Result, Subspace, Tensor};

/// What every method works within.
pub(super) struct Search<'a> {
    pub(super) goal: &'a Goal<'a>,
    pub(super) budget: &'a Budget,
    /// Field operations done so far.
    pub(super) work: AtomicU64,
}

impl Search<'_> {
    pub(super) fn charge(&self, operations: f64) {
        self.work.fetch_add(operations as u64, Ordering::Relaxed);
    }
}

/// φ on H^⊥/H, for the space H of the vectors fixed so far.
#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub(super) tensor: Cow<'a, Tensor>,
    /// The dimensions still to find.
    pub(super) d: usize,
    /// Every vector of an acceptable space has its first non-zero entry before this place.
    pub(super) limit: usize,
    /// A basis of H, in the first tensor's coordinates.
    fixed: Matrix,
    /// This tensor's basis in those coordinates, unless they are the same.
    lift: Option<Matrix>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(tensor: Cow<'a, Tensor>, d: usize, limit: usize) -> Self {
        let fixed = Matrix::zeros(tensor.field(), 0, tensor.n());
        Self { tensor, d, limit, fixed, lift: None }
    }

    /// The search for a space of another dimension.
    pub(super) fn with_dimension(self, d: usize) -> Self {
        Self { d, limit: self.n(), ..self }
    }

    pub(super) fn field(&self) -> &Field {
        self.tensor.field()
    }

    pub(super) fn n(&self) -> usize {
        self.tensor.n()
    }

    pub(super) fn shape(&self) -> Shape {
        Shape { n: self.n(), m: self.tensor.m(), d: self.d, q: self.field().order() }
    }

    /// The same problem, without a copy of its tensor.
    pub(super) fn borrowed(&self) -> Problem<'_> {
        let (fixed, lift) = (self.fixed.clone(), self.lift.clone());
        Problem { tensor: Cow::Borrowed(&*self.tensor), d: self.d, limit: self.limit, fixed, lift }
    }

    /// A copy for one thread: see [`Field::unshared`]. A large tensor's products dwarf that cost.
    pub(super) fn for_thread(&self) -> Problem<'_> {
        let mut copy = self.borrowed();
        if operations::tensor(self.shape()) < 1e7 {
            let field = self.field().unshared();
            let slices = self.tensor.slices().iter().map(|slice| slice.over(&field)).collect();
            copy.tensor = Cow::Owned(Tensor::from_alternating(&field, self.n(), slices));
            copy.fixed = copy.fixed.over(&field);
        }
        copy
    }

    /// The fixed vectors and `rows`, in the first tensor's coordinates.
    fn lifted(&self, rows: &Matrix) -> Matrix {
        match &self.lift {
            Some(lift) => self.fixed.stack(&rows.mul(lift)),
            None => self.fixed.stack(rows),
        }
    }

    /// The verified answer that the fixed vectors and `rows` span, if they span one.
    pub(super) fn offer(&self, rows: &Matrix, search: &Search<'_>) -> Result<Option<Matrix>> {
        search.goal.answer(self.lifted(rows), search)
    }

    /// [`Problem::offer`] for the whole space, which is right once the tensor is zero.
    pub(super) fn offer_all(&self, search: &Search<'_>) -> Result<Option<Matrix>> {
        self.offer(&Matrix::identity(self.field(), self.n()), search)
    }

    /// Fixes the rows of `hints` too. `None` proves that no acceptable space holds them.
    pub(super) fn with_hints(
        &self,
        hints: &Matrix,
        search: &Search<'_>,
    ) -> Result<Option<Problem<'static>>> {
        self.narrowed(hints, self.limit, search)
    }

    /// [`Problem::with_hints`], where the rest of the space leads before `limit`.
    pub(super) fn narrowed(
        &self,
        hints: &Matrix,
        limit: usize,
        search: &Search<'_>,
    ) -> Result<Option<Problem<'static>>> {
        let (n, hints) = (self.n(), Subspace::span(hints.clone()));
        search.charge(operations::complement(self.shape(), hints.dimension()));
        let mut equations = self.tensor.image_span(hints.basis());
        if equations.dimension() + self.d > n
            || !equations.basis().mul(&hints.basis().transpose()).is_zero()
        {
            return Ok(None);
        }
        // The vectors of H^⊥ that are zero at H's pivots stand for H^⊥/H.
        let mut units = Matrix::zeros(self.field(), hints.dimension(), n);
        hints.pivots().iter().enumerate().for_each(|(row, &pivot)| units.set(row, pivot, 1));
        equations.extend(&units);
        let rest = Subspace::span(equations.annihilator());
        let d = self.d.saturating_sub(hints.dimension());
        let limit = rest.pivots().partition_point(|&pivot| pivot < limit);
        if limit < d {
            return Ok(None);
        }
        search.charge(operations::restriction(self.shape(), rest.dimension()));
        let tensor = Cow::Owned(self.tensor.restrict_within(rest.basis(), search.budget)?);
        let lift =
            self.lift.as_ref().map_or_else(|| rest.basis().clone(), |lift| rest.basis().mul(lift));
        Ok(Some(Problem { tensor, d, limit, fixed: self.lifted(hints.basis()), lift: Some(lift) }))
    }

    /// Drops the slices that are combinations of the others, which changes no isotropic space.
    pub(super) fn drop_dependent_slices(&mut self) {
        let independent = self.tensor.independent_slices();
        if independent.len() < self.tensor.m() {
            self.tensor = Cow::Owned(self.tensor.select_slices(independent));
        }
    }
}
