//! Faugère's F4: each round reduces all the critical pairs of least degree in one matrix.

use super::basis::Basis;
use super::limits::Limits;
use super::monomial::ONE;
use super::pairs::Pairs;
use super::ring::{Polynomial, Ring};
use super::symbolic::{Builder, Multiple};
use crate::{Result, Rng};

/// The reduced Gröbner basis of the ideal of `generators`: monic, least leading monomial first.
pub(crate) fn reduced_basis(
    ring: &mut Ring,
    generators: &[Polynomial],
    limits: &Limits,
) -> Result<Vec<Polynomial>> {
    let mut state = State {
        basis: Basis::new(ring.variables()),
        pairs: Pairs::default(),
        waiting: generators.iter().filter(|f| !f.is_zero()).cloned().collect(),
        // The result does not depend on the combinations, so they need no seed from outside.
        rng: Rng::from_seed(0),
    };
    let whole_ring = || Ok(vec![Polynomial::term(ONE, 1)]);
    while let Some(degree) = state.least_degree(ring).filter(|_| !state.basis.is_linear()) {
        let found = state.round(ring, degree, limits)?;
        if found.first().is_some_and(|f| f.lead() == ONE) {
            return whole_ring();
        }
        state.insert(ring, found, limits)?;
    }
    let basis = interreduce(ring, &state.basis, limits)?;
    // Where one point is left, trying it stands for all the remaining pairs.
    if only_point(ring, &basis).is_some_and(|point| !ring.vanish(generators, &point)) {
        return whole_ring();
    }
    Ok(basis)
}

/// The point of a reduced basis that is x − a for every variable x.
pub(super) fn only_point(ring: &Ring, basis: &[Polynomial]) -> Option<Vec<u32>> {
    let linear = basis.iter().all(|f| ring.monomials.degree(f.lead()) == 1);
    let value = |f: &Polynomial| ring.field.neg(f.coefficients.get(1).copied().unwrap_or(0));
    (linear && basis.len() == ring.variables()).then(|| basis.iter().rev().map(value).collect())
}

/// What is left of each of `polynomials` after division by `basis`.
pub(super) fn normal_forms(
    ring: &mut Ring,
    basis: &Basis,
    polynomials: &[Polynomial],
    limits: &Limits,
) -> Result<Vec<Polynomial>> {
    let mut builder = Builder::new(ring, basis);
    for polynomial in polynomials {
        builder.input(Multiple { multiplier: ONE, polynomial });
    }
    builder.build(limits)?.remainders(&ring.field, limits)
}

fn interreduce(ring: &mut Ring, basis: &Basis, limits: &Limits) -> Result<Vec<Polynomial>> {
    let mut leads: Vec<_> = basis.minimal().map(|f| Polynomial::term(f.lead(), 1)).collect();
    leads.sort_unstable_by(|f, g| ring.monomials.compare(f.lead(), g.lead()));
    let rewritten = normal_forms(ring, basis, &leads, limits)?;
    for (element, rest) in leads.iter_mut().zip(rewritten) {
        rest.terms().for_each(|(monomial, x)| element.push(monomial, ring.field.neg(x)));
    }
    Ok(leads)
}

struct State {
    basis: Basis,
    pairs: Pairs,
    /// Members of the ideal that join the matrix of their degree.
    waiting: Vec<Polynomial>,
    rng: Rng,
}

impl State {
    fn least_degree(&self, ring: &Ring) -> Option<usize> {
        let waiting = self.waiting.iter().map(|f| ring.monomials.degree(f.lead()));
        waiting.chain(self.pairs.least_degree()).min()
    }

    /// Reduces everything of this degree, and returns the new polynomials, least first.
    fn round(
        &mut self,
        ring: &mut Ring,
        degree: usize,
        limits: &Limits,
    ) -> Result<Vec<Polynomial>> {
        let due: Vec<Polynomial> =
            self.waiting.extract_if(.., |f| ring.monomials.degree(f.lead()) == degree).collect();
        limits.work.reach(degree);
        let pairs = self.pairs.take(degree);
        let mut halves: Vec<_> =
            pairs.iter().flat_map(|pair| pair.elements.map(|index| (pair.lcm, index))).collect();
        halves.sort_unstable();
        halves.dedup();

        let mut builder = Builder::new(ring, &self.basis);
        halves.into_iter().for_each(|(lcm, element)| builder.half_pair(lcm, element));
        due.iter().for_each(|polynomial| builder.input(Multiple { multiplier: ONE, polynomial }));
        let matrix = builder.build(limits)?;

        let (rows, columns) =
            (matrix.inputs + matrix.reducers, matrix.reducers + matrix.free.len());
        let stage = format!("F4 degree {degree}: matrix {rows} × {columns}");
        let found = matrix.echelon(&ring.field, &mut self.rng, limits, &stage)?;
        let (entries, pairs, new) = (matrix.sources.len(), pairs.len(), found.len());
        limits.budget.note(format_args!("{stage}, {entries} entries, {pairs} pairs, {new} new"));
        Ok(found)
    }

    /// A polynomial that a smaller one of its own round can reduce waits for that, since its
    /// pairs would be wasted.
    fn insert(&mut self, ring: &mut Ring, found: Vec<Polynomial>, limits: &Limits) -> Result<()> {
        let least = found.first().map_or(0, |f| ring.monomials.degree(f.lead()));
        for (index, polynomial) in found.into_iter().enumerate() {
            let lead = polynomial.lead();
            if ring.monomials.degree(lead) > least && self.basis.reduces(&ring.monomials, lead) {
                self.waiting.push(polynomial);
                continue;
            }
            self.pairs.update(&mut ring.monomials, &self.basis, lead)?;
            self.basis.insert(&ring.monomials, polynomial);
            if index % 64 == 63 {
                limits.budget.check()?;
            }
        }
        Ok(())
    }
}
