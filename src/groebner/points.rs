//! The points over GF(q) of an ideal, from its reduced basis, in any dimension.

use std::collections::HashMap;

use super::basis::Basis;
use super::f4::{normal_forms, only_point, reduced_basis};
use super::limits::{Limits, admit_degree};
use super::monomial::{Monomial, ONE};
use super::ring::{Polynomial, Ring};
use crate::algebra::kernels::sparse::{LANES, Lanes};
use crate::{Matrix, Result, Rng};

/// Up to this order, trying every value of a variable beats finding its eigenvalues.
const SMALL_FIELD: u32 = 8;

/// Free variables get every assignment if they have at most this many.
const ALL_ASSIGNMENTS: u64 = 512;

/// Else they get this many at random. Each meets a component that has points over GF(q) with a
/// probability that does not fall with q.
const RANDOM_ASSIGNMENTS: usize = 16;

/// The most bases that one search computes.
const MOST_BASES: usize = 1 << 12;

/// How a search ended.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Outcome<T> {
    Found(T),
    /// Everything was tried: there is nothing to find.
    Empty,
    /// Nothing was found, but not everything was tried.
    Inconclusive,
}

impl<T> Outcome<T> {
    /// Searches each of `cases` until one gives something.
    pub(crate) fn first<C>(
        cases: impl IntoIterator<Item = C>,
        mut search: impl FnMut(C) -> Result<Self>,
    ) -> Result<Self> {
        let mut outcome = Self::Empty;
        for case in cases {
            match search(case)? {
                Self::Found(value) => return Ok(Self::Found(value)),
                Self::Inconclusive => outcome = Self::Inconclusive,
                Self::Empty => {}
            }
        }
        Ok(outcome)
    }

    /// The outcome of a search that left some cases out.
    pub(crate) fn partial(self) -> Self {
        if matches!(self, Self::Empty) { Self::Inconclusive } else { self }
    }
}

/// Offers `visit` the points of the ideal with this reduced `basis`, until it finds something.
pub(crate) fn search_points<T>(
    ring: &mut Ring,
    basis: &[Polynomial],
    rng: &mut Rng,
    limits: &Limits,
    visit: &mut dyn FnMut(&[u32]) -> Result<Outcome<T>>,
) -> Result<Outcome<T>> {
    Search { ring, rng, limits: limits.quiet(), visit, bases: 0 }.points(basis)
}

struct Search<'a, T> {
    ring: &'a mut Ring,
    rng: &'a mut Rng,
    limits: Limits,
    visit: &'a mut dyn FnMut(&[u32]) -> Result<Outcome<T>>,
    bases: usize,
}

impl<T> Search<'_, T> {
    fn points(&mut self, basis: &[Polynomial]) -> Result<Outcome<T>> {
        if basis.first().is_some_and(|f| f.lead() == ONE) {
            return Ok(Outcome::Empty);
        }
        if let Some(point) = only_point(self.ring, basis) {
            return (self.visit)(&point);
        }
        let free = independent_variables(self.ring, basis);
        if !free.is_empty() {
            return self.cut(basis, &free);
        }
        let monomials = &self.ring.monomials;
        let nonlinear = basis.iter().filter(|f| monomials.degree(f.lead()) > 1);
        let variable = nonlinear.flat_map(|f| monomials.powers(f.lead())).max().map_or(0, |x| x.0);
        let mut values = match self.ring.field.order() {
            q @ ..=SMALL_FIELD => (0..q).collect(),
            _ => eigenvalues(self.ring, basis, variable, &self.limits)?,
        };
        self.rng.shuffle(&mut values);
        Outcome::first(values, |value| self.assign(basis, &[variable], &[value]))
    }

    /// Gives values to the `free` variables, which leaves finitely many points as a rule.
    fn cut(&mut self, basis: &[Polynomial], free: &[usize]) -> Result<Outcome<T>> {
        let field = self.ring.field.clone();
        let q = u64::from(field.order());
        let Some(count) = q.checked_pow(free.len() as u32).filter(|&n| n <= ALL_ASSIGNMENTS) else {
            let outcome = Outcome::first(0..RANDOM_ASSIGNMENTS, |_| {
                let values = field.random_vector(free.len(), self.rng);
                self.assign(basis, free, &values)
            });
            return outcome.map(Outcome::partial);
        };
        let mut assignments: Vec<u64> = (0..count).collect();
        self.rng.shuffle(&mut assignments);
        Outcome::first(assignments, |number| {
            let digit = |place| (number / q.pow(place) % q) as u32;
            self.assign(basis, free, &(0..free.len() as u32).map(digit).collect::<Vec<_>>())
        })
    }

    fn assign(
        &mut self,
        basis: &[Polynomial],
        variables: &[usize],
        values: &[u32],
    ) -> Result<Outcome<T>> {
        self.bases += 1;
        if self.bases > MOST_BASES {
            return Ok(Outcome::Inconclusive);
        }
        let mut generators = basis.to_vec();
        generators.extend(variables.iter().zip(values).map(|(&x, &a)| self.ring.assignment(x, a)));
        let basis = reduced_basis(self.ring, &generators, &self.limits)?;
        self.points(&basis)
    }
}

/// A maximal set of variables that make up no leading monomial, so that the ideal holds no
/// relation between them. It is empty exactly in dimension zero.
fn independent_variables(ring: &Ring, basis: &[Polynomial]) -> Vec<usize> {
    let mut free = vec![false; ring.variables()];
    for variable in (0..ring.variables()).rev() {
        free[variable] = true;
        free[variable] = !basis.iter().any(|f| ring.monomials.powers(f.lead()).all(|x| free[x.0]));
    }
    (0..ring.variables()).filter(|&variable| free[variable]).collect()
}

/// The eigenvalues in GF(q) of multiplication by `variable` on the quotient by an ideal of
/// dimension zero. They include its value at every point (Stickelberger).
fn eigenvalues(
    ring: &mut Ring,
    reduced: &[Polynomial],
    variable: usize,
    limits: &Limits,
) -> Result<Vec<u32>> {
    let mut basis = Basis::new(ring.variables());
    for polynomial in reduced {
        let mut element = polynomial.clone();
        element.scale(&ring.field, ring.field.neg(1));
        basis.insert(&ring.monomials, element);
    }
    let (staircase, places) = staircase(ring, &basis, limits)?;
    let x = ring.monomials.of([variable]);
    let shifted: Vec<_> =
        staircase.iter().map(|&m| Polynomial::term(ring.monomials.product(m, x), 1)).collect();
    let mut matrix = Matrix::zeros(&ring.field, staircase.len(), staircase.len());
    for (row, image) in normal_forms(ring, &basis, &shifted, limits)?.iter().enumerate() {
        image.terms().for_each(|(monomial, entry)| matrix.set(row, places[&monomial], entry));
    }
    Ok(matrix.characteristic_polynomial()?.roots())
}

/// The monomials that no leading monomial divides, and the place of each in that list.
fn staircase(
    ring: &mut Ring,
    basis: &Basis,
    limits: &Limits,
) -> Result<(Vec<Monomial>, HashMap<Monomial, usize>)> {
    let variables: Vec<_> = (0..ring.variables()).map(|x| ring.monomials.of([x])).collect();
    let entry = Polynomial::TERM_BYTES + 3 * (Lanes::row_bytes(&ring.field) / LANES) as u64;
    let (mut list, mut places, mut next) = (vec![ONE], HashMap::from([(ONE, 0)]), 0);
    while let Some(&monomial) = list.get(next) {
        admit_degree(ring.monomials.degree(monomial) + 1)?;
        let size = list.len() as u64;
        limits.admit(size * size * entry, || format!("finding {size} or more solutions"))?;
        limits.budget.check()?;
        for &x in &variables {
            let product = ring.monomials.product(monomial, x);
            if !places.contains_key(&product) && !basis.reduces(&ring.monomials, product) {
                places.insert(product, list.len());
                list.push(product);
            }
        }
        next += 1;
    }
    Ok((list, places))
}
