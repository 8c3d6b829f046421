//! Applying the hints before a rank test.

use std::borrow::Cow;

use crate::estimate::Shape;
use crate::{Budget, Error, Instance, Result, Subspace, Tensor};

/// What the hints H leave to a rank test: the tensor on H^⊥/H. Given its size, it is uniform for
/// a simulated instance, and has a planted space of dimension d − dim H for a planted one.
pub(super) struct Left<'a> {
    pub(super) tensor: Cow<'a, Tensor>,
    pub(super) shape: Shape,
}

impl<'a> Left<'a> {
    /// `None` if H^⊥ is too small to hold the space.
    pub(super) fn new(instance: &'a Instance, budget: &Budget) -> Result<Option<Self>> {
        if instance.non_zero_subtensor().is_some() {
            let reason = "the rank tests need a zero subtensor: use recovery";
            return Err(Error::Undecided(reason.into()));
        }
        let (mut tensor, mut d) = (Cow::Borrowed(instance.tensor()), instance.d());
        if let Some(hints) = instance.hints() {
            let mut known = Subspace::span(hints.clone());
            d -= known.dimension();
            let complement = tensor.complement(&known)?;
            tensor = Cow::Owned(tensor.restrict_within(&known.extend(complement.basis()), budget)?);
        }
        let shape = Shape { n: tensor.n(), m: tensor.m(), d, q: tensor.field().order() };
        if d < 2 && d <= shape.n {
            let reason = "fewer than two dimensions are hidden, so ranks are the same either way";
            return Err(Error::Undecided(reason.into()));
        }
        Ok((d <= shape.n).then_some(Self { tensor, shape }))
    }
}
