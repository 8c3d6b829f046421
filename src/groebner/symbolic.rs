//! Symbolic preprocessing: the rows to reduce, every reducer that they need, and the sparse
//! matrix that they make, stored by columns.

use std::ops::Range;

use super::basis::Basis;
use super::limits::Limits;
use super::monomial::{Monomial, Monomials};
use super::ring::{Polynomial, Ring};
use crate::Result;
use crate::algebra::kernels::sparse::{Lanes, Weights};

/// `multiplier` times `polynomial`.
#[derive(Clone, Copy)]
pub(super) struct Multiple<'a> {
    pub(super) multiplier: Monomial,
    pub(super) polynomial: &'a Polynomial,
}

/// A Macaulay matrix, as a program of sums.
///
/// Value i, for i below `inputs`, is the coefficient of the i-th row to reduce in some linear
/// combination. Each later value is a weighted sum of earlier ones: first, for each monomial with a
/// reducer, how much of that reducer cancels it; then what remains at each monomial of `free`.
pub(super) struct Macaulay {
    pub(super) inputs: usize,
    pub(super) reducers: usize,
    /// The monomials without a reducer, the greatest first.
    pub(super) free: Vec<Monomial>,
    /// Where each sum's terms start, and where the last ends.
    pub(super) starts: Vec<usize>,
    pub(super) sources: Vec<u32>,
    pub(super) weights: Weights,
    /// The memory in use, this matrix included.
    pub(super) bytes: u64,
}

#[derive(Clone, Copy)]
enum Role {
    Input(u32),
    Reducer { column: u32 },
}

struct Row<'a> {
    multiple: Multiple<'a>,
    role: Role,
}

impl<'a> Row<'a> {
    /// A reducer's leading term is implied by its place.
    fn terms(&self) -> (&'a [Monomial], &'a [u32]) {
        let skipped = usize::from(matches!(self.role, Role::Reducer { .. }));
        let polynomial = self.multiple.polynomial;
        (&polynomial.monomials[skipped..], &polynomial.coefficients[skipped..])
    }
}

#[derive(Clone, Copy, Default)]
struct Column {
    has_reducer: bool,
    entries: u32,
}

/// Rows with one multiplier. Their polynomials have most monomials in common, so each product is
/// looked up once for all of them.
struct Group {
    rows: Range<usize>,
    products: Range<usize>,
}

struct Product {
    factor: Monomial,
    column: u32,
    uses: u32,
}

pub(super) struct Builder<'a> {
    ring: &'a mut Ring,
    basis: &'a Basis,
    inputs: u32,
    rows: Vec<Row<'a>>,
    columns: Vec<Column>,
    groups: Vec<Group>,
    products: Vec<Product>,
    entries: usize,
    /// The monomial of each column, under the column's number. Most occur in this matrix alone,
    /// and a table of their own stays in the cache.
    heads: Monomials,
    /// By monomial: one more than the index of the latest product with it as the factor.
    latest: Vec<usize>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(ring: &'a mut Ring, basis: &'a Basis) -> Self {
        Self {
            heads: Monomials::new(ring.variables()),
            ring,
            basis,
            inputs: 0,
            rows: Vec::new(),
            columns: Vec::new(),
            groups: Vec::new(),
            products: Vec::new(),
            entries: 0,

            latest: Vec::new(),
        }
    }

    /// Adds a row to reduce.
    pub(super) fn input(&mut self, multiple: Multiple<'a>) {
        self.rows.push(Row { multiple, role: Role::Input(self.inputs) });
        self.inputs += 1;
    }

    /// Adds the multiple of `element` that `lcm` leads.
    pub(super) fn half_pair(&mut self, lcm: Monomial, element: u32) {
        let column = self.heads.import(&self.ring.monomials, lcm);
        self.columns.resize(self.heads.len(), Column::default());
        self.lead(column, element);
    }

    /// Adds the multiple of `element` that starts in `column`: as its reducer if it has none yet,
    /// else as a row to reduce.
    fn lead(&mut self, column: u32, element: u32) {
        let polynomial = self.basis.element(element);
        let multiplier =
            self.ring.monomials.import_quotient(&self.heads, column, polynomial.lead());
        let multiple = Multiple { multiplier, polynomial };
        if std::mem::replace(&mut self.columns[column as usize].has_reducer, true) {
            self.input(multiple);
        } else {
            self.rows.push(Row { multiple, role: Role::Reducer { column } });
        }
    }

    /// Finds the reducers, wave by wave, and lays out the matrix if it fits in memory.
    pub(super) fn build(mut self, limits: &Limits) -> Result<Macaulay> {
        self.latest = vec![0; self.ring.monomials.len()];
        let (mut row, mut column) = (0, 0u32);
        while row < self.rows.len() {
            self.rows[row..].sort_by_key(|row| row.multiple.multiplier);
            while let Some(first) = self.rows.get(row) {
                let multiplier = first.multiple.multiplier;
                let alike =
                    self.rows[row..].iter().take_while(|r| r.multiple.multiplier == multiplier);
                let end = row + alike.count();
                self.multiply(multiplier, row..end);
                row = end;
                if self.groups.len().is_multiple_of(16) {
                    self.admit(limits)?;
                }
            }
            while let Some(&Column { has_reducer, .. }) = self.columns.get(column as usize) {
                if !has_reducer
                    && let Some(element) =
                        self.basis.divisor(&self.ring.monomials, &self.heads, column)
                {
                    self.lead(column, element);
                }
                column += 1;
                if column.is_multiple_of(4096) {
                    limits.budget.check()?;
                }
            }
        }
        self.admit(limits)?;
        self.lay_out(limits)
    }

    fn multiply(&mut self, multiplier: Monomial, rows: Range<usize>) {
        let first = self.products.len();
        let (products, latest) = (&mut self.products, &mut self.latest[..]);
        for row in &self.rows[rows.clone()] {
            let (factors, _) = row.terms();
            self.entries += factors.len();
            for &factor in factors {
                let latest = &mut latest[factor as usize];
                if *latest > first {
                    products[*latest - 1].uses += 1;
                } else {
                    products.push(Product { factor, column: 0, uses: 1 });
                    *latest = products.len();
                }
            }
        }
        for product in &mut products[first..] {
            product.column =
                self.heads.import_product(&self.ring.monomials, multiplier, product.factor);
        }
        self.columns.resize(self.heads.len(), Column::default());
        for product in &products[first..] {
            self.columns[product.column as usize].entries += product.uses;
        }
        self.groups.push(Group { rows, products: first..self.products.len() });
    }

    fn bytes(&self) -> u64 {
        let field = &self.ring.field;
        let entry = if field.order() <= 256 { 5 } else { 8 };
        let line = size_of::<Row<'_>>() + size_of::<Column>() + Lanes::row_bytes(field);
        let matrix = self.entries * entry
            + self.products.len() * size_of::<Product>()
            + (self.inputs as usize + self.columns.len()) * line;
        matrix as u64 + self.basis.bytes() + self.ring.monomials.bytes() + self.heads.bytes()
    }

    fn admit(&self, limits: &Limits) -> Result<()> {
        limits.budget.check()?;
        limits.admit(self.bytes(), || {
            let (rows, columns, entries) = (self.rows.len(), self.columns.len(), self.entries);
            format!("F4's next matrix, of {rows} × {columns} and {entries} entries or more,")
        })
    }

    /// The columns with a reducer, then the others, each with the greatest monomial first.
    fn sorted_columns(&self) -> Vec<u32> {
        let key = |(column, index): (&Column, u32)| {
            (!column.has_reducer, self.heads.descending_key(index), index)
        };
        let mut keys: Vec<_> = self.columns.iter().zip(0..).map(key).collect();
        keys.sort_unstable_by(|a, b| {
            (a.0, a.1).cmp(&(b.0, b.1)).then_with(|| self.heads.compare(b.2, a.2))
        });
        keys.into_iter().map(|(_, _, index)| index).collect()
    }

    fn lay_out(mut self, limits: &Limits) -> Result<Macaulay> {
        let order = self.sorted_columns();
        let (mut value, mut next) = (vec![0; order.len()], vec![0; order.len()]);
        let mut starts = vec![0];
        for (place, &column) in order.iter().enumerate() {
            value[column as usize] = self.inputs + place as u32;
            next[column as usize] = starts[place];
            starts.push(starts[place] + self.columns[column as usize].entries as usize);
        }
        let mut sources = vec![0; self.entries];
        let mut weights = Weights::new(&self.ring.field, self.entries);
        let mut cursors = std::mem::take(&mut self.latest);
        for (index, group) in self.groups.iter().enumerate() {
            for product in &self.products[group.products.clone()] {
                cursors[product.factor as usize] = next[product.column as usize];
                next[product.column as usize] += product.uses as usize;
            }
            for row in &self.rows[group.rows.clone()] {
                let source = match row.role {
                    Role::Input(index) => index,
                    Role::Reducer { column } => value[column as usize],
                };
                let (factors, coefficients) = row.terms();
                for (&factor, &coefficient) in factors.iter().zip(coefficients) {
                    let cursor = &mut cursors[factor as usize];
                    sources[*cursor] = source;
                    weights.set(*cursor, coefficient);
                    *cursor += 1;
                }
            }
            if index.is_multiple_of(16) {
                limits.budget.check()?;
            }
        }
        let inputs = self.inputs as usize;
        let reducers = self.rows.len() - inputs;
        let free =
            order[reducers..].iter().map(|&c| self.ring.monomials.import(&self.heads, c)).collect();
        Ok(Macaulay { inputs, reducers, free, starts, sources, weights, bytes: self.bytes() })
    }
}
