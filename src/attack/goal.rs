//! From an instance to a search for an isotropic space, and from such a space back to an X.
//!
//! X A Xᵀ = B exactly when the rows of [I | X] are totally isotropic for (−B) ⊕ A.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};

use super::problem::{Problem, Search};
use crate::estimate::Shape;
use crate::estimate::search::operations;
use crate::{Error, Instance, Matrix, Result, Rng, Subspace, Tensor};

/// Random completions to try for one of rank d. Over GF(2) each has a chance of at least 0.28.
const COMPLETIONS: usize = 64;

pub(super) struct Goal<'a> {
    instance: &'a Instance,
    rng: Rng,
    /// Whether a space was turned down without proof that it holds no X.
    doubt: AtomicBool,
}

impl<'a> Goal<'a> {
    pub(super) fn new(instance: &'a Instance, rng: &Rng) -> Self {
        Self { instance, rng: rng.fork("completion", 0), doubt: AtomicBool::new(false) }
    }

    /// Whether some totally isotropic spaces of the right dimension are no answer.
    pub(super) fn is_selective(&self) -> bool {
        let is_partial = |row: &[_]| row.len() < self.instance.tensor().n();
        self.instance.non_zero_subtensor().is_some() || self.known_rows().any(is_partial)
    }

    /// The known entries, row by row.
    fn known_rows(&self) -> impl Iterator<Item = &[(usize, usize, u32)]> {
        self.instance.known().chunk_by(|a, b| a.0 == b.0)
    }

    pub(super) fn has_doubt(&self) -> bool {
        self.doubt.load(Ordering::Relaxed)
    }

    /// The problem that the hints and the whole known rows leave; `None` if they fit no answer.
    pub(super) fn problem(&self, search: &Search<'_>) -> Result<Option<Problem<'a>>> {
        let (instance, d) = (self.instance, self.instance.d());
        let (mut hints, mut coordinates) = self.whole_rows();
        if let Some((given, places)) = instance.hints().zip(instance.hint_coordinates()) {
            hints.append(given);
            coordinates.append(places);
        }
        let pairs = coordinates.beside(&hints);
        if hints.rank() != coordinates.rank() || pairs.rank() != hints.rank() {
            return Ok(None);
        }
        let (whole, hints) = match instance.non_zero_subtensor() {
            Some(block) => {
                (Problem::new(Cow::Owned(direct_sum(block, instance.tensor())?), d, d), pairs)
            }
            None => {
                let tensor = instance.tensor();
                instance.hints().into_iter().for_each(|given| hints.append(given));
                (Problem::new(Cow::Borrowed(tensor), d, tensor.n()), hints)
            }
        };
        match hints.rank() {
            0 => Ok(Some(whole)),
            rank if rank > d => Ok(None),
            _ => whole.with_hints(&hints, search),
        }
    }

    /// The rows of X that are known in full, and their unit coordinates.
    fn whole_rows(&self) -> (Matrix, Matrix) {
        let (field, n, d) = (self.instance.field(), self.instance.tensor().n(), self.instance.d());
        let (mut rows, mut coordinates) = (Matrix::zeros(field, 0, n), Matrix::zeros(field, 0, d));
        for entries in self.known_rows().filter(|row| row.len() == n) {
            rows.push_row(&entries.iter().map(|entry| entry.2).collect::<Vec<_>>());
            coordinates.push_row(&(0..d).map(|i| u32::from(i == entries[0].0)).collect::<Vec<_>>());
        }
        (rows, coordinates)
    }

    /// A verified X inside the span of `rows`, which should be totally isotropic.
    pub(super) fn answer(&self, rows: Matrix, search: &Search<'_>) -> Result<Option<Matrix>> {
        let (instance, space) = (self.instance, Subspace::span(rows));
        let (tensor, d) = (instance.tensor(), instance.d());
        if space.dimension() < d {
            return Ok(None);
        }
        let Some(x) = self.complete(&space)? else { return Ok(None) };
        let shape = Shape { n: tensor.n(), m: tensor.m(), d, q: tensor.field().order() };
        search.charge(operations::verification(shape));
        match instance.verify_within(&x, search.budget) {
            Ok(()) => Ok(Some(x)),
            Err(Error::Refuted(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// An X of rank d, within `space`, that agrees with the hints and the known entries.
    fn complete(&self, space: &Subspace) -> Result<Option<Matrix>> {
        let (instance, d) = (self.instance, self.instance.d());
        let (basis, n) = (space.basis(), instance.tensor().n());
        let family = if instance.non_zero_subtensor().is_some() {
            if space.pivots().get(d - 1) != Some(&(d - 1)) {
                return Ok(None);
            }
            Family {
                base: basis.block(0..d, d..d + n),
                freedom: basis.block(d..basis.rows(), d..d + n),
            }
        } else if instance.known().is_empty() && instance.hint_coordinates().is_none() {
            return Ok(Some(self.trimmed(space)));
        } else {
            // A larger space is cut down first where hints without coordinates must stay inside.
            let loose = instance.hints().is_some() && instance.hint_coordinates().is_none();
            let freedom =
                if loose && !self.is_selective() { self.trimmed(space) } else { basis.clone() };
            Family { base: Matrix::zeros(instance.field(), d, n), freedom }
        };
        let mut rng = self.rng.clone();
        for _ in 0..COMPLETIONS {
            match family.sample(instance, &mut rng)? {
                Some(x) if x.rank() == d => return Ok(Some(x)),
                Some(_) if family.freedom.rows() > 0 => {}
                _ => return Ok(None),
            }
        }
        self.doubt.store(true, Ordering::Relaxed);
        Ok(None)
    }

    /// The echelon basis of d dimensions of `space` that hold the hints and the whole known rows.
    fn trimmed(&self, space: &Subspace) -> Matrix {
        let d = self.instance.d();
        if space.dimension() == d {
            return space.basis().clone();
        }
        let mut kept = Subspace::span(self.whole_rows().0);
        self.instance.hints().map(|hints| kept.extend(hints));
        let others = kept.remainders(space.basis()).echelon();
        kept.basis().stack(&others.select_rows(0..d - kept.dimension())).echelon()
    }
}

/// The matrices X = base + Y · freedom.
struct Family {
    base: Matrix,
    freedom: Matrix,
}

impl Family {
    /// A uniform member that has the known entries and gives the hints their coordinates.
    fn sample(&self, instance: &Instance, rng: &mut Rng) -> Result<Option<Matrix>> {
        let field = instance.field();
        let mut x = self.base.clone();
        x.add_product(&Matrix::random(field, x.rows(), self.freedom.rows(), rng), &self.freedom);
        // Each row's known entries bind that row alone, and leave it some directions.
        let mut directions = vec![Cow::Borrowed(&self.freedom); x.rows()];
        for entries in instance.known().chunk_by(|a, b| a.0 == b.0) {
            let (row, columns): (_, Vec<usize>) =
                (entries[0].0, entries.iter().map(|entry| entry.1).collect());
            let system = self.freedom.select_columns(&columns).transpose();
            let missing = Matrix::from_fn(field, columns.len(), 1, |j, _| {
                field.sub(entries[j].2, x.get(row, columns[j]))
            });
            let Some(step) = system.solve(&missing) else { return Ok(None) };
            x.add_scaled_row(row, 1, &step.transpose().mul(&self.freedom), 0);
            directions[row] = Cow::Owned(system.into_kernel().mul(&self.freedom));
        }
        match instance.hints().zip(instance.hint_coordinates()) {
            Some((hints, coordinates)) => place_hints(x, &directions, hints, coordinates),
            None => Ok(Some(x)),
        }
    }
}

/// Moves each row of `x` along its own directions until coordinates · X = hints.
fn place_hints(
    mut x: Matrix,
    directions: &[Cow<'_, Matrix>],
    hints: &Matrix,
    coordinates: &Matrix,
) -> Result<Option<Matrix>> {
    let (field, n) = (hints.field(), hints.columns());
    let mut missing = hints.clone();
    missing.sub_product(coordinates, &x);
    let unknowns = directions.iter().map(|rows| rows.rows()).sum();
    Matrix::check_size(field, unknowns, hints.rows() * n)?;
    let (mut effects, mut first) = (Matrix::zeros(field, unknowns, hints.rows() * n), 0);
    for (row, rows) in directions.iter().enumerate() {
        for hint in 0..hints.rows() {
            effects.place(first, hint * n, &rows.scaled(coordinates.get(hint, row)));
        }
        first += rows.rows();
    }
    let wanted = Matrix::from_vector(field, &missing.to_rows().concat()).transpose();
    let Some(steps) = effects.transpose().solve(&wanted) else { return Ok(None) };
    let (steps, mut first) = (steps.transpose(), 0);
    for (row, rows) in directions.iter().enumerate() {
        x.add_scaled_row(row, 1, &steps.block(0..1, first..first + rows.rows()).mul(rows), 0);
        first += rows.rows();
    }
    Ok(Some(x))
}

/// (−B) ⊕ A.
fn direct_sum(block: &Tensor, tensor: &Tensor) -> Result<Tensor> {
    let (field, d, n) = (tensor.field(), block.n(), tensor.n());
    Tensor::check_size(field, d + n, tensor.m())?;
    let slices = block.slices().iter().zip(tensor.slices()).map(|(b, a)| {
        let mut sum = Matrix::zeros(field, d + n, d + n);
        sum.place(0, 0, &b.negated());
        sum.place(d, d, a);
        sum
    });
    Ok(Tensor::from_alternating(field, d + n, slices.collect()))
}
