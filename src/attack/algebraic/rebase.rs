//! A change of X's basis that turns hints with coordinates into known rows.

use crate::{Instance, Matrix, Result, Subspace};

/// An instance whose unknown is T·X, where the first rows of T are the hints' coordinates.
pub(super) struct Rebased {
    pub(super) instance: Instance,
    change: Matrix,
}

impl Rebased {
    /// Gives `None` where no such change helps: known entries pin the basis. If `loose`, hints of
    /// an isotropic space become its first rows too.
    pub(super) fn new(instance: &Instance, loose: bool) -> Result<Option<Self>> {
        let Some(hints) = instance.hints().filter(|_| instance.known().is_empty()) else {
            return Ok(None);
        };
        let (field, d) = (instance.field(), instance.d());
        let identity = Matrix::identity(field, d);
        let independent = hints.transpose().reduce();
        let mut change = match instance.hint_coordinates() {
            Some(coordinates) => coordinates.select_rows(independent.iter().copied()),
            None if loose && instance.non_zero_subtensor().is_none() => {
                identity.select_rows(0..independent.len())
            }
            None => return Ok(None),
        };
        change.append(&identity.select_rows(Subspace::span(change.clone()).free_columns()));

        let mut rebased = Instance::new(instance.tensor().clone(), d)?;
        if let Some(subtensor) = instance.non_zero_subtensor() {
            rebased = rebased.with_subtensor(subtensor.restrict(&change)?)?;
        }
        let entries = independent.iter().enumerate().flat_map(|(row, &hint)| {
            hints.row(hint).into_iter().enumerate().map(move |(column, x)| (row, column, x))
        });
        Ok(Some(Self { instance: rebased.with_known(entries.collect())?, change }))
    }

    /// X, from a solution of the new instance.
    pub(super) fn restore(&self, solution: &Matrix) -> Matrix {
        self.change.left_divide(solution).expect("the change of basis was completed to full rank")
    }
}
