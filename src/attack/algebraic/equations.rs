//! The polynomial system in the unknowns of some rows.

use super::rows::{Row, Rows};
use crate::groebner::{Limits, Monomial, Monomials, ONE, Polynomial, Ring, System};
use crate::{Matrix, Result};

/// Up to this order, x^q − x has a degree that F4 reaches, and so makes its matrices smaller.
const LARGEST_WITH_FIELD_EQUATIONS: u32 = 4;

/// The requirement that hints lie in the span of X.
#[derive(Clone, Copy)]
pub(super) struct Containment<'a> {
    pub(super) hints: &'a Matrix,
    /// C with hints = C·X. Without it, its entries are unknowns.
    pub(super) coordinates: Option<&'a Matrix>,
}

/// What goes into a system. Its variables are the unknowns of the chosen rows, in their order,
/// then the entries of U⁻¹, then the hints' coordinates.
pub(super) struct Equations<'a> {
    pub(super) rows: &'a Rows<'a>,
    /// With `block` or `containment`, these include every row of X that has unknowns.
    pub(super) chosen: &'a [usize],
    /// The columns of X that make up U.
    pub(super) block: Option<&'a [usize]>,
    pub(super) containment: Option<Containment<'a>>,
    /// Whether to add x^q − x for each variable, where q is small.
    pub(super) field_equations: bool,
}

impl Equations<'_> {
    /// Builds the system, unless it is too large for memory.
    pub(super) fn system(&self, limits: &Limits) -> Result<System> {
        self.admit(limits)?;
        let instance = self.rows.instance;
        let names = self.names();
        let mut ring = Ring::new(instance.field(), names.len());
        let mut variables = (0..names.len()).map(|x| ring.monomials.of([x]));
        let mut factors = vec![vec![ONE]; self.rows.rows.len()];
        for &row in self.chosen {
            factors[row].splice(..0, variables.by_ref().take(self.rows.rows[row].unknowns()));
        }
        let extra: Vec<Monomial> = variables.collect();
        let (inverse, coordinates) = extra.split_at(self.inverse_entries());

        let mut builder = Builder { ring, rows: self.rows, factors, polynomials: Vec::new() };
        for (place, &first) in self.chosen.iter().enumerate() {
            let left = instance.tensor().images(&self.rows.rows[first].span);
            for &second in &self.chosen[place + 1..] {
                limits.budget.check()?;
                builder.pair(first, &left, second);
            }
        }
        if let Some(block) = self.block {
            builder.invertible(block, inverse);
        }
        if let Some(containment) = self.containment {
            builder.containing(containment, coordinates);
        }
        let Builder { mut ring, mut polynomials, .. } = builder;
        if self.field_equations && instance.field().order() <= LARGEST_WITH_FIELD_EQUATIONS {
            polynomials.extend(ring.field_equations());
        }
        Ok(System { ring, names, polynomials })
    }

    fn chosen(&self) -> impl Iterator<Item = &Row> {
        self.chosen.iter().map(|&row| &self.rows.rows[row])
    }

    fn inverse_entries(&self) -> usize {
        self.block.map_or(0, |block| block.len().pow(2))
    }

    fn unknown_coordinates(&self) -> usize {
        let unknown = self.containment.filter(|containment| containment.coordinates.is_none());
        unknown.map_or(0, |containment| containment.hints.rows() * self.rows.instance.d())
    }

    fn names(&self) -> Vec<String> {
        let d = self.rows.instance.d();
        let of_row = |(place, row): (usize, &Row)| {
            let name = row.index.map_or(format!("y_{place}"), |index| format!("x_{index}"));
            row.columns.iter().map(|column| format!("{name}_{column}")).collect::<Vec<_>>()
        };
        let grid = |letter, count| (0..count).map(move |i| format!("{letter}_{}_{}", i / d, i % d));
        let extra = grid('u', self.inverse_entries()).chain(grid('c', self.unknown_coordinates()));
        self.chosen().enumerate().flat_map(of_row).chain(extra).collect()
    }

    fn admit(&self, limits: &Limits) -> Result<()> {
        let (m, d) = (self.rows.instance.tensor().m() as u128, self.rows.instance.d() as u128);
        let (mut unknowns, mut factors, mut products, mut quadratic) = (0, 0, 0, 0);
        for size in self.chosen().map(|row| row.unknowns() as u128) {
            (products, quadratic) = (products + factors * (size + 1), quadratic + unknowns * size);
            (factors, unknowns) = (factors + size + 1, unknowns + size);
        }
        let extra = (self.inverse_entries() + self.unknown_coordinates()) as u128;
        let mixed = extra * (unknowns.div_ceil(d.max(1)) + 1);
        let (variables, terms) = (unknowns + extra, m * products + mixed);
        let monomial = u128::from(Monomials::bytes_each(variables as usize));
        let bytes =
            terms * u128::from(Polynomial::TERM_BYTES) + (quadratic + mixed + variables) * monomial;
        limits.admit(bytes.try_into().unwrap_or(u64::MAX), || {
            let pairs = (self.chosen.len() * self.chosen.len().saturating_sub(1) / 2) as u128;
            let equations = m * pairs + self.inverse_entries() as u128;
            format!(
                "the system of {equations} equations in {variables} unknowns, with {terms} terms,"
            )
        })
    }
}

struct Builder<'a> {
    ring: Ring,
    rows: &'a Rows<'a>,
    /// For each row, the monomial that multiplies each vector of its span.
    factors: Vec<Vec<Monomial>>,
    polynomials: Vec<Polynomial>,
}

impl Builder<'_> {
    /// Adds the equation Σ `terms` = `value`.
    fn equate(&mut self, mut terms: Vec<(Monomial, u32)>, value: u32) {
        terms.push((ONE, self.ring.field.neg(value)));
        let polynomial = self.ring.polynomial(terms);
        if !polynomial.is_zero() {
            self.polynomials.push(polynomial);
        }
    }

    /// x Aₖ yᵀ = Bₖ\[i\]\[j\] for two rows and every k. `left` holds the span of x times each Aₖ.
    fn pair(&mut self, first: usize, left: &Matrix, second: usize) {
        let (xs, ys) = (&self.factors[first], &self.factors[second]);
        // In the order of the monomials, so that sorting each polynomial has nothing to do.
        let mut places: Vec<_> =
            (0..ys.len()).flat_map(|y| (0..xs.len()).map(move |x| (x, y))).collect();
        places.sort_by_key(|&(x, y)| (xs[x] == ONE || ys[y] == ONE, xs[x] == ONE));
        let monomials: Vec<_> =
            places.iter().map(|&(x, y)| self.ring.monomials.product(xs[x], ys[y])).collect();
        let forms = left.mul(&self.rows.rows[second].span.transpose());
        let (height, targets) = (xs.len(), self.rows.targets(first, second));
        for k in 0..self.rows.instance.tensor().m() {
            let coefficients = places.iter().map(|&(x, y)| forms.get(k * height + x, y));
            let terms = monomials.iter().copied().zip(coefficients).collect();
            self.equate(terms, targets.get(k).copied().unwrap_or(0));
        }
    }

    /// Adds the terms of `coefficient`·`monomial`·X\[row\]\[column\].
    fn add_entry(
        &mut self,
        terms: &mut Vec<(Monomial, u32)>,
        (monomial, coefficient): (Monomial, u32),
        (row, column): (usize, usize),
    ) {
        for (vector, &factor) in self.factors[row].iter().enumerate() {
            let entry =
                self.ring.field.mul(coefficient, self.rows.rows[row].span.get(vector, column));
            if entry != 0 {
                terms.push((self.ring.monomials.product(monomial, factor), entry));
            }
        }
    }

    /// U·U⁻¹ = I.
    fn invertible(&mut self, block: &[usize], inverse: &[Monomial]) {
        let d = block.len();
        for (i, j) in (0..d).flat_map(|i| (0..d).map(move |j| (i, j))) {
            let mut terms = Vec::new();
            for (k, &column) in block.iter().enumerate() {
                self.add_entry(&mut terms, (inverse[k * d + j], 1), (i, column));
            }
            self.equate(terms, u32::from(i == j));
        }
    }

    /// C·X = hints.
    fn containing(&mut self, Containment { hints, coordinates }: Containment<'_>, c: &[Monomial]) {
        let d = self.rows.instance.d();
        for (hint, column) in
            (0..hints.rows()).flat_map(|i| (0..hints.columns()).map(move |j| (i, j)))
        {
            let mut terms = Vec::new();
            for row in 0..d {
                let factor = match coordinates {
                    Some(coordinates) => (ONE, coordinates.get(hint, row)),
                    None => (c[hint * d + row], 1),
                };
                self.add_entry(&mut terms, factor, (row, column));
            }
            self.equate(terms, hints.get(hint, column));
        }
    }
}
