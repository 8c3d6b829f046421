//! Polynomials in several variables over a finite field.

use super::monomial::{Monomial, Monomials, ONE};
use crate::Field;

/// Non-zero terms, the greatest monomial first. It has a meaning only in its [`Ring`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial {
    pub(super) monomials: Vec<Monomial>,
    pub(super) coefficients: Vec<u32>,
}

impl Polynomial {
    pub(super) fn term(monomial: Monomial, coefficient: u32) -> Self {
        Self { monomials: vec![monomial], coefficients: vec![coefficient] }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.monomials.is_empty()
    }

    pub(super) fn len(&self) -> usize {
        self.monomials.len()
    }

    /// The greatest monomial of a non-zero polynomial.
    pub(super) fn lead(&self) -> Monomial {
        self.monomials[0]
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (Monomial, u32)> + '_ {
        self.monomials.iter().copied().zip(self.coefficients.iter().copied())
    }

    pub(super) fn push(&mut self, monomial: Monomial, coefficient: u32) {
        self.monomials.push(monomial);
        self.coefficients.push(coefficient);
    }

    pub(super) fn scale(&mut self, field: &Field, factor: u32) {
        self.coefficients.iter_mut().for_each(|x| *x = field.mul(*x, factor));
    }

    /// The memory that one term takes.
    pub(crate) const TERM_BYTES: u64 = 8;
}

/// GF(q)[x₀, x₁, …] in degree-reverse-lexicographic order, with x₀ the greatest variable.
#[derive(Clone)]
pub(crate) struct Ring {
    pub(crate) field: Field,
    pub(crate) monomials: Monomials,
}

impl Ring {
    pub(crate) fn new(field: &Field, variables: usize) -> Self {
        Self { field: field.clone(), monomials: Monomials::new(variables) }
    }

    pub(crate) fn variables(&self) -> usize {
        self.monomials.variables()
    }

    /// The sum of `terms`, which may come in any order, repeat or be zero.
    pub(crate) fn polynomial(&self, mut terms: Vec<(Monomial, u32)>) -> Polynomial {
        terms.sort_by(|a, b| self.monomials.compare(b.0, a.0));
        let mut sum = Polynomial::default();
        for like in terms.chunk_by(|a, b| a.0 == b.0) {
            let coefficient = like.iter().fold(0, |sum, term| self.field.add(sum, term.1));
            if coefficient != 0 {
                sum.push(like[0].0, coefficient);
            }
        }
        sum
    }

    /// `variable` − `value`.
    pub(super) fn assignment(&mut self, variable: usize, value: u32) -> Polynomial {
        let monomial = self.monomials.of([variable]);
        self.polynomial(vec![(monomial, 1), (ONE, self.field.neg(value))])
    }

    /// x^q − x for each variable x, which keeps only the points over the field itself. The order
    /// q must be at most the largest degree.
    pub(crate) fn field_equations(&mut self) -> Vec<Polynomial> {
        let (q, minus_one) = (self.field.order() as usize, self.field.neg(1));
        let variables = 0..self.variables();
        let equation = |variable| {
            let [power, plain] =
                [q, 1].map(|n| self.monomials.of(std::iter::repeat_n(variable, n)));
            Polynomial { monomials: vec![power, plain], coefficients: vec![1, minus_one] }
        };
        variables.map(equation).collect()
    }

    /// Whether all of `polynomials` vanish at `point`.
    pub(crate) fn vanish(&self, polynomials: &[Polynomial], point: &[u32]) -> bool {
        let field = &self.field;
        let mut values = vec![None; self.monomials.len()];
        let mut value = |monomial: Monomial| {
            *values[monomial as usize].get_or_insert_with(|| {
                self.monomials.powers(monomial).fold(1, |product, (variable, exponent)| {
                    field.mul(product, field.pow(point[variable], exponent as u64))
                })
            })
        };
        polynomials.iter().all(|polynomial| {
            polynomial.terms().fold(0, |sum, (m, c)| field.add(sum, field.mul(c, value(m)))) == 0
        })
    }
}

/// Polynomials to be set to zero, with names for their variables.
#[derive(Clone)]
pub(crate) struct System {
    pub(crate) ring: Ring,
    pub(crate) names: Vec<String>,
    pub(crate) polynomials: Vec<Polynomial>,
}
