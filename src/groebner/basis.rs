//! The growing basis, and the search in it for a divisor of a monomial.

use super::monomial::{Monomial, Monomials};
use super::ring::Polynomial;

/// An element whose leading monomial no other divides.
#[derive(Clone, Copy)]
pub(super) struct Minimal {
    pub(super) mask: u64,
    pub(super) lead: Monomial,
    pub(super) index: u32,
}

/// Non-constant polynomials with leading coefficient −1, so that each one's other terms are what
/// its leading monomial rewrites to.
pub(super) struct Basis {
    /// Every element ever added: pairs may still name one that is no longer minimal.
    pub(super) elements: Vec<Polynomial>,
    /// The minimal elements of degree 2 and more.
    pub(super) nonlinear: Vec<Minimal>,
    /// For each variable, the element that it leads.
    linear: Vec<Option<u32>>,
    linear_count: usize,
    terms: u64,
}

impl Basis {
    pub(super) fn new(variables: usize) -> Self {
        let linear = vec![None; variables];
        Self { elements: Vec::new(), nonlinear: Vec::new(), linear, linear_count: 0, terms: 0 }
    }

    pub(super) fn element(&self, index: u32) -> &Polynomial {
        &self.elements[index as usize]
    }

    pub(super) fn bytes(&self) -> u64 {
        self.terms * Polynomial::TERM_BYTES
    }

    /// Whether every variable leads an element, so that at most one point is left.
    pub(super) fn is_linear(&self) -> bool {
        self.linear_count == self.linear.len()
    }

    pub(super) fn minimal(&self) -> impl Iterator<Item = &Polynomial> {
        let nonlinear = self.nonlinear.iter().map(|minimal| minimal.index);
        self.linear.iter().flatten().copied().chain(nonlinear).map(|index| self.element(index))
    }

    /// Adds a polynomial whose leading monomial has no divisor here.
    pub(super) fn insert(&mut self, monomials: &Monomials, polynomial: Polynomial) {
        let (lead, index) = (polynomial.lead(), self.elements.len() as u32);
        let mask = monomials.mask(lead);
        self.nonlinear.retain(|old| mask & !old.mask != 0 || !monomials.divides(lead, old.lead));
        match monomials.powers(lead).next() {
            Some((variable, _)) if monomials.degree(lead) == 1 => {
                self.linear[variable] = Some(index);
                self.linear_count += 1;
            }
            _ => self.nonlinear.push(Minimal { mask, lead, index }),
        }
        self.terms += polynomial.len() as u64;
        self.elements.push(polynomial);
    }

    /// Whether a leading monomial divides `monomial`.
    pub(super) fn reduces(&self, monomials: &Monomials, monomial: Monomial) -> bool {
        self.divisor(monomials, monomials, monomial).is_some()
    }

    /// An element whose leading monomial divides the `monomial` of the table `other`.
    pub(super) fn divisor(
        &self,
        monomials: &Monomials,
        other: &Monomials,
        monomial: Monomial,
    ) -> Option<u32> {
        if self.linear_count > 0
            && let Some(index) = other.powers(monomial).find_map(|(x, _)| self.linear[x])
        {
            return Some(index);
        }
        let absent = !other.mask(monomial);
        let divides =
            |m: &&Minimal| m.mask & absent == 0 && monomials.divides_in(m.lead, other, monomial);
        self.nonlinear.iter().find(divides).map(|minimal| minimal.index)
    }
}
