//! What is known of X: each row ranges over an affine space, which linear algebra narrows.

use crate::groebner::Limits;
use crate::{Budget, Field, Instance, Matrix, Result, Subspace};

/// A vector that ranges over an affine space.
#[derive(Clone)]
pub(super) struct Row {
    /// The row of X that it is. Without one, it is just some vector of the isotropic space.
    pub(super) index: Option<usize>,
    /// One direction for each unknown, then the vector at which all unknowns are zero.
    pub(super) span: Matrix,
    /// For each unknown, the column of X whose entry it is.
    pub(super) columns: Vec<usize>,
    /// Whether it is a single vector, and the other rows have been narrowed to agree with it.
    settled: bool,
}

impl Row {
    /// Row `index` of X, with these (column, value) entries and all others unknown.
    pub(super) fn with_entries(
        field: &Field,
        n: usize,
        index: usize,
        entries: impl IntoIterator<Item = (usize, u32)>,
    ) -> Self {
        let mut values = vec![None; n];
        entries.into_iter().for_each(|(column, value)| values[column] = Some(value));
        let columns: Vec<usize> = (0..n).filter(|&column| values[column].is_none()).collect();
        let mut span = Matrix::zeros(field, columns.len(), n);
        columns.iter().enumerate().for_each(|(unknown, &column)| span.set(unknown, column, 1));
        span.push_row(&values.iter().map(|value| value.unwrap_or(0)).collect::<Vec<_>>());
        Self { index: Some(index), span, columns, settled: false }
    }

    /// A vector of the isotropic space: the last row of `span` plus any combination of the others.
    pub(super) fn helper(span: Matrix) -> Self {
        Self { index: None, columns: (0..span.rows() - 1).collect(), span, settled: false }
    }

    pub(super) fn unknowns(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.columns.is_empty()
    }

    /// Whether the zero vector is among its values.
    pub(super) fn holds_zero(&self) -> bool {
        self.span.leading(self.unknowns()).is_none()
    }

    /// Gives the first unknowns these values.
    pub(super) fn assign(&mut self, values: &[u32]) {
        let mut span = self.span.select_rows(values.len()..self.span.rows());
        for (unknown, &value) in values.iter().enumerate() {
            span.add_scaled_row(span.rows() - 1, value, &self.span, unknown);
        }
        self.span = span;
        self.columns.drain(..values.len());
    }

    /// Keeps the vectors x with `forms`·xᵀ = `values`, which are zero past those given. Returns
    /// whether any is left.
    pub(super) fn constrain(&mut self, forms: &Matrix, values: &[u32]) -> bool {
        let (field, last) = (forms.field(), self.unknowns());
        let mut equations = forms.mul(&self.span.transpose());
        for (form, &value) in values.iter().enumerate() {
            equations.set(form, last, field.sub(equations.get(form, last), value));
        }
        let pivots = equations.reduce();
        if pivots.last() == Some(&last) {
            return false;
        }
        if !pivots.is_empty() {
            self.span = equations.kernel_of_echelon(&pivots).mul(&self.span);
            for &pivot in pivots.iter().rev() {
                self.columns.remove(pivot);
            }
        }
        true
    }
}

/// The d rows of X, then any other vectors of its span.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    pub(super) instance: &'a Instance,
    /// Whether only the span of X matters to the equations: B is zero, and no hint has coordinates.
    pub(super) symmetric: bool,
    pub(super) rows: Vec<Row>,
}

impl<'a> Rows<'a> {
    /// The known entries as they are given, and the hints if they are vectors of an isotropic space.
    pub(super) fn given(instance: &'a Instance, limits: &Limits) -> Result<Self> {
        let (field, n, known) = (instance.field(), instance.tensor().n(), instance.known());
        let unknowns = instance.d() * n - known.len();
        let bytes = Matrix::bytes(field, unknowns, n).try_into().unwrap_or(u64::MAX);
        limits.admit(bytes, || format!("a system in {unknowns} unknowns"))?;
        let row = |index| {
            let entries = known[known.partition_point(|entry| entry.0 < index)..].iter();
            let entries = entries.take_while(|entry| entry.0 == index);
            Row::with_entries(field, n, index, entries.map(|entry| (entry.1, entry.2)))
        };
        let mut rows: Vec<Row> = (0..instance.d()).map(row).collect();
        let symmetric =
            instance.non_zero_subtensor().is_none() && instance.hint_coordinates().is_none();
        if let Some(hints) = instance.hints().filter(|_| symmetric).map(Matrix::echelon) {
            rows.extend((0..hints.rows()).map(|hint| Row::helper(hints.select_rows([hint]))));
        }
        Ok(Self { instance, symmetric, rows })
    }

    /// All that linear algebra gives, or `None` if it shows that there is no solution.
    pub(super) fn deduced(instance: &'a Instance, limits: &Limits) -> Result<Option<Self>> {
        let mut rows = Self::given(instance, limits)?;
        if !rows.follow_coordinates() || !rows.settle(&limits.budget)? {
            return Ok(None);
        }
        Ok(rows.fill_room(&limits.budget)?.then_some(rows))
    }

    /// A basis of the vectors that may yet join an isotropic space, modulo those that have.
    pub(super) fn room(&self) -> Matrix {
        let inside = self.inside();
        let orthogonal = self.instance.tensor().image_span(inside.basis()).annihilator();
        inside.remainders(&orthogonal).echelon()
    }

    /// Where there is no room to spare, the isotropic space is all of it. Returns whether a
    /// solution is still possible.
    pub(super) fn fill_room(&mut self, budget: &Budget) -> Result<bool> {
        if !self.symmetric {
            return Ok(true);
        }
        let (room, missing) = (self.room(), self.instance.d() - self.inside().dimension());
        if room.rows() == missing {
            self.rows.extend((0..missing).map(|vector| Row::helper(room.select_rows([vector]))));
        }
        Ok(room.rows() >= missing && self.settle(budget)?)
    }

    /// A hint h = c·X has h Aₖ Xᵀ = c Bₖ, which is linear in each row of X.
    fn follow_coordinates(&mut self) -> bool {
        let instance = self.instance;
        let (Some(hints), Some(coordinates)) = (instance.hints(), instance.hint_coordinates())
        else {
            return true;
        };
        let forms = instance.tensor().images(hints);
        let values = instance.subtensor().map(|b| b.images(coordinates).transpose());
        self.rows.iter_mut().enumerate().all(|(index, row)| {
            row.constrain(&forms, &values.as_ref().map_or(Vec::new(), |values| values.row(index)))
        })
    }

    /// The values of φ on two rows, if they are not all zero by definition.
    pub(super) fn targets(&self, first: usize, second: usize) -> Vec<u32> {
        match (self.instance.subtensor(), self.rows[first].index, self.rows[second].index) {
            (Some(b), Some(i), Some(j)) => b.slices().iter().map(|slice| slice.get(i, j)).collect(),
            _ => Vec::new(),
        }
    }

    /// Each fixed row makes its equations with the others linear, which may fix those in turn.
    /// Returns whether a solution is still possible.
    pub(super) fn settle(&mut self, budget: &Budget) -> Result<bool> {
        let mut changed = false;
        while let Some(fixed) = self.rows.iter().position(|row| row.is_fixed() && !row.settled) {
            (self.rows[fixed].settled, changed) = (true, true);
            let forms = self.instance.tensor().images(&self.rows[fixed].span);
            // From the end, where the helpers are: they are the first to contradict a guess.
            for other in (0..self.rows.len()).rev() {
                budget.check()?;
                let values = self.targets(fixed, other);
                if !self.rows[other].settled && !self.rows[other].constrain(&forms, &values) {
                    return Ok(false);
                }
            }
        }
        Ok(!changed || self.ranks_fit())
    }

    /// Whether the fixed rows of X are independent, and all fixed vectors fit in d dimensions.
    fn ranks_fit(&self) -> bool {
        let of_x = self.fixed(&self.rows[..self.instance.d()]);
        of_x.rank() == of_x.rows() && self.inside().dimension() <= self.instance.d()
    }

    /// The fixed ones among `rows`.
    pub(super) fn fixed(&self, rows: &[Row]) -> Matrix {
        let mut fixed = Matrix::zeros(self.instance.field(), 0, self.instance.tensor().n());
        rows.iter().filter(|row| row.is_fixed()).for_each(|row| fixed.append(&row.span));
        fixed
    }

    /// The part of X's span that is known.
    pub(super) fn inside(&self) -> Subspace {
        Subspace::span(self.fixed(&self.rows))
    }

    /// Whether so few entries of a row are known that a space of dimension d has many such vectors.
    pub(super) fn is_loose(&self, row: usize) -> bool {
        self.instance.known().iter().filter(|entry| entry.0 == row).count() < self.instance.d()
    }

    /// The rows that have unknowns, those with the fewest first.
    pub(super) fn open(&self) -> Vec<usize> {
        let mut open: Vec<_> = (0..self.rows.len()).filter(|&i| !self.rows[i].is_fixed()).collect();
        open.sort_by_key(|&i| self.rows[i].unknowns());
        open
    }
}
