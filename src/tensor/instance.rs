//! A search problem, and what it takes to solve it.

use super::Tensor;
use super::congruence::Congruence;
use crate::error::{ensure, invalid};
use crate::{Budget, Error, Field, Matrix, Result, Subspace};

/// The problem of finding a d × n matrix X of rank d with X A Xᵀ = B, which agrees with the hints
/// and the known entries. B is zero unless a subtensor is given. An instance never holds X.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    tensor: Tensor,
    d: usize,
    subtensor: Option<Tensor>,
    hints: Option<Matrix>,
    hint_coordinates: Option<Matrix>,
    known: Vec<(usize, usize, u32)>,
}

impl Instance {
    /// The problem of finding a totally isotropic space of dimension `d`.
    pub fn new(tensor: Tensor, d: usize) -> Result<Self> {
        let n = tensor.n();
        ensure!(d <= n, "d = {d} is more than n = {n}: a subspace cannot be larger than the space");
        Ok(Self {
            tensor,
            d,
            subtensor: None,
            hints: None,
            hint_coordinates: None,
            known: Vec::new(),
        })
    }

    /// Asks for X A Xᵀ = `subtensor`, which has m slices of d × d. Give it before any hints.
    pub fn with_subtensor(mut self, subtensor: Tensor) -> Result<Self> {
        let (field, m, d) = (self.field(), self.tensor.m(), self.d);
        ensure!(
            subtensor.field() == field,
            "the subtensor is over {:?}, not {field:?}",
            subtensor.field()
        );
        ensure!(
            (subtensor.m(), subtensor.n()) == (m, d),
            "the subtensor is {} × {1} × {1}, but m × d × d is {m} × {d} × {d}",
            subtensor.m(),
            subtensor.n()
        );
        ensure!(self.hints.is_none(), "the subtensor must be given before the hints");
        self.subtensor = Some(subtensor);
        Ok(self)
    }

    /// Adds vectors of the planted space, as rows. With `coordinates` C they are C·X; without,
    /// they only lie in the span of X's rows.
    pub fn with_hints(mut self, hints: Matrix, coordinates: Option<Matrix>) -> Result<Self> {
        (self.hints, self.hint_coordinates) = (None, None);
        if hints.rows() == 0 && coordinates.as_ref().is_none_or(|rows| rows.rows() == 0) {
            return Ok(self);
        }
        self.tensor.check_rows(&hints).map_err(|error| error.at("hints"))?;
        if let Some(coordinates) = &coordinates {
            self.check_coordinates(&hints, coordinates)?;
        }
        self.check_hint_values(&hints, coordinates.as_ref())?;
        let (rank, d) = (hints.rank(), self.d);
        ensure!(rank <= d, "the hints span {rank} dimensions, which is more than d = {d}");
        (self.hints, self.hint_coordinates) = (Some(hints), coordinates);
        Ok(self)
    }

    fn check_coordinates(&self, hints: &Matrix, coordinates: &Matrix) -> Result<()> {
        coordinates.check_field(self.field())?;
        let (rows, columns) = (coordinates.rows(), coordinates.columns());
        ensure!(
            (rows, columns) == (hints.rows(), self.d),
            "hint_coordinates is {rows} × {columns}, but hints × d is {} × {}",
            hints.rows(),
            self.d
        );
        let joint = hints.beside(coordinates).rank();
        ensure!(
            hints.rank() == joint && coordinates.rank() == joint,
            "the hints and their coordinates do not have the same linear relations"
        );
        Ok(())
    }

    /// Refuses hints on which φ does not take the values that B gives their coordinates.
    fn check_hint_values(&self, hints: &Matrix, coordinates: Option<&Matrix>) -> Result<()> {
        // Only independent hints need checking, so that repeats cost nothing.
        let rows = hints.transpose().reduce();
        let expected = match (self.non_zero_subtensor(), coordinates) {
            (None, _) => None,
            (Some(b), Some(coordinates)) => {
                Some(b.restrict(&coordinates.select_rows(rows.clone()))?)
            }
            (Some(_), None) => return Ok(()),
        };
        let x = hints.select_rows(rows.clone());
        let Some((k, i, j)) = self.first_difference(&x, expected.as_ref(), &Budget::unlimited())?
        else {
            return Ok(());
        };
        let (i, j) = (rows[i], rows[j]);
        Err(match expected {
            None => {
                invalid!("the hints are not isotropic: slice {k} is not zero on hints {i} and {j}")
            }
            Some(_) => invalid!(
                "the hints do not fit the subtensor: slice {k} differs on hints {i} and {j} from \
                 its value on their coordinates"
            ),
        })
    }

    /// Adds entries of X as (row, column, value), counted from 0.
    pub fn with_known(mut self, mut known: Vec<(usize, usize, u32)>) -> Result<Self> {
        let (d, n) = (self.d, self.tensor.n());
        for &(row, column, value) in &known {
            ensure!(
                row < d && column < n,
                "the known entry [{row}][{column}] is outside X, which is {d} × {n} and counts from 0"
            );
            self.field().check_vector(&[value], 1).map_err(|error| error.at("known entries"))?;
        }
        known.sort_unstable();
        known.dedup();
        if let Some(pair) =
            known.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
        {
            let ((row, column, first), second) = (pair[0], pair[1].2);
            return Err(invalid!(
                "the known entry [{row}][{column}] is given as both {first} and {second}"
            ));
        }
        self.known = known;
        Ok(self)
    }

    /// The public tensor A.
    pub fn tensor(&self) -> &Tensor {
        &self.tensor
    }

    pub(crate) fn field(&self) -> &Field {
        self.tensor.field()
    }

    /// The dimension sought.
    pub fn d(&self) -> usize {
        self.d
    }

    /// The planted block B, if one is given.
    pub fn subtensor(&self) -> Option<&Tensor> {
        self.subtensor.as_ref()
    }

    pub(crate) fn non_zero_subtensor(&self) -> Option<&Tensor> {
        self.subtensor().filter(|subtensor| !subtensor.is_zero())
    }

    /// The hints, as rows, if there are any.
    pub fn hints(&self) -> Option<&Matrix> {
        self.hints.as_ref()
    }

    /// The rows C with hints = C·X, if they are given.
    pub fn hint_coordinates(&self) -> Option<&Matrix> {
        self.hint_coordinates.as_ref()
    }

    /// The known entries of X as (row, column, value), in order.
    pub fn known(&self) -> &[(usize, usize, u32)] {
        &self.known
    }

    /// Checks that `basis` is an X that solves this instance. [`Error::Refuted`] says why not.
    pub fn verify(&self, basis: &Matrix) -> Result<()> {
        self.verify_within(basis, &Budget::unlimited())
    }

    pub(crate) fn verify_within(&self, basis: &Matrix, budget: &Budget) -> Result<()> {
        basis.check_field(self.field())?;
        match self.fault(basis, budget)? {
            Some(reason) => Err(Error::Refuted(reason)),
            None => Ok(()),
        }
    }

    fn fault(&self, x: &Matrix, budget: &Budget) -> Result<Option<String>> {
        let (d, n, rows, columns) = (self.d, self.tensor.n(), x.rows(), x.columns());
        // A file cannot say how long the rows of an empty basis are.
        if rows != d || (columns != n && d > 0) {
            return Ok(Some(format!("the basis is {rows} × {columns}, but d × n is {d} × {n}")));
        }
        if d == 0 {
            return Ok(None);
        }
        let space = Subspace::span(x.clone());
        if space.dimension() < d {
            return Ok(Some(format!("the basis has rank {}, not d = {d}", space.dimension())));
        }
        if let Some((i, j, value)) = self.known.iter().find(|&&(i, j, value)| x.get(i, j) != value)
        {
            return Ok(Some(format!(
                "entry [{i}][{j}] is {}, but is known to be {value}",
                x.get(*i, *j)
            )));
        }
        if let Some(hints) = &self.hints {
            let mut missed = hints.clone();
            match &self.hint_coordinates {
                Some(coordinates) => missed.sub_product(coordinates, x),
                None => missed = space.remainders(hints),
            }
            if let Some((hint, _)) = missed.first_non_zero() {
                let place = if self.hint_coordinates.is_some() {
                    "at its coordinates"
                } else {
                    "in the space"
                };
                return Ok(Some(format!("hint {hint} does not lie {place}")));
            }
        }
        let block = if self.subtensor.is_some() { "the subtensor" } else { "zero" };
        let difference = self.first_difference(x, self.subtensor(), budget)?;
        Ok(difference.map(|(k, i, j)| {
            format!("X A Xᵀ is not {block}: slice {k} differs on rows {i} and {j}")
        }))
    }

    /// The first (slice, row, column) at which X A Xᵀ is not `expected`, or not zero.
    fn first_difference(
        &self,
        x: &Matrix,
        expected: Option<&Tensor>,
        budget: &Budget,
    ) -> Result<Option<(usize, usize, usize)>> {
        let (congruence, n) = (Congruence::new(x), self.tensor.n());
        let places = super::alternating::map_range(self.tensor.m(), x.rows() * n * n, |k| {
            budget.check()?;
            let mut block = congruence.of(&self.tensor.slices()[k]);
            if let Some(expected) = expected {
                block.add_scaled(x.field().neg(1), &expected.slices()[k]);
            }
            Ok(block.first_non_zero().map(|(i, j)| (k, i, j)))
        });
        places.into_iter().find_map(Result::transpose).transpose()
    }
}
