//! Critical pairs, pruned by the criteria of Gebauer and Möller.

use super::basis::{Basis, Minimal};
use super::limits::admit_degree;
use super::monomial::{Monomial, Monomials};
use crate::Result;

/// Two elements of the basis, and the least common multiple of their leading monomials.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    mask: u64,
    pub(super) lcm: Monomial,
    pub(super) elements: [u32; 2],
}

/// The pairs still to be reduced, by the degree of their lcm.
#[derive(Default)]
pub(super) struct Pairs {
    by_degree: Vec<Vec<Pair>>,
}

impl Pairs {
    pub(super) fn least_degree(&self) -> Option<usize> {
        self.by_degree.iter().position(|pairs| !pairs.is_empty())
    }

    pub(super) fn take(&mut self, degree: usize) -> Vec<Pair> {
        self.by_degree.get_mut(degree).map(std::mem::take).unwrap_or_default()
    }

    /// Accounts for the element that is about to join `basis`, with leading monomial `new`.
    pub(super) fn update(
        &mut self,
        monomials: &mut Monomials,
        basis: &Basis,
        new: Monomial,
    ) -> Result<()> {
        self.drop_chained(monomials, basis, new);
        for partner in partners(monomials, basis, new) {
            let degree = monomials.degree(new) + monomials.excess_degree(partner.lead, new);
            admit_degree(degree)?;
            let lcm = monomials.lcm(partner.lead, new);
            if self.by_degree.len() <= degree {
                self.by_degree.resize_with(degree + 1, Vec::new);
            }
            let elements = [partner.index, basis.elements.len() as u32];
            self.by_degree[degree].push(Pair { mask: monomials.mask(lcm), lcm, elements });
        }
        Ok(())
    }

    /// Criterion B: (f, g) follows from (f, new) and (g, new) if both have a smaller lcm that
    /// divides its own. No old leading monomial divides `new`, so that takes two degrees more.
    fn drop_chained(&mut self, monomials: &Monomials, basis: &Basis, new: Monomial) {
        let (mask, new_degree) = (monomials.mask(new), monomials.degree(new));
        for (degree, pairs) in self.by_degree.iter_mut().enumerate().skip(new_degree + 2) {
            let smaller = |&index: &u32| {
                new_degree + monomials.excess_degree(basis.element(index).lead(), new) < degree
            };
            pairs.retain(|pair| {
                mask & !pair.mask != 0
                    || !(monomials.divides(new, pair.lcm) && pair.elements.iter().all(smaller))
            });
        }
    }
}

/// Criteria M and F, and Buchberger's first: one element for each minimal lcm with `new`, unless
/// an element coprime to `new` gives that lcm too. Linear elements are all coprime to it.
fn partners(monomials: &Monomials, basis: &Basis, new: Monomial) -> Vec<Minimal> {
    if monomials.degree(new) == 1 {
        return basis
            .nonlinear
            .iter()
            .filter(|m| monomials.divides(new, m.lead))
            .copied()
            .collect();
    }
    let (mut partners, covered) = neighbours(monomials, basis, new);
    let mut candidates: Vec<(usize, bool, Minimal)> = Vec::new();
    for &old in basis.nonlinear.iter().filter(|old| old.mask & covered == 0) {
        let excess = monomials.excess_degree(old.lead, new);
        candidates.push((excess, excess < monomials.degree(old.lead), old));
    }
    candidates.sort_by_key(|&(excess, shares_a_variable, _)| (excess, shares_a_variable));
    let mut minimal: Vec<Minimal> = Vec::new();
    for (_, shares_a_variable, old) in candidates {
        let absent = !(old.mask | monomials.mask(new));
        let below =
            |m: &Minimal| m.mask & absent == 0 && monomials.divides_lcm(m.lead, old.lead, new);
        if !minimal.iter().any(below) {
            minimal.push(old);
            partners.extend(shares_a_variable.then_some(old));
        }
    }
    partners
}

/// The partners whose lcm is `new` times one variable, as far as masks can tell, and the mask
/// bits that mark every multiple of those lcms. They dispose of most other elements at no cost.
fn neighbours(monomials: &Monomials, basis: &Basis, new: Monomial) -> (Vec<Minimal>, u64) {
    let (mut partners, mut covered, absent) = (Vec::new(), 0, !monomials.mask(new));
    for &old in &basis.nonlinear {
        let extra = old.mask & absent;
        if extra & (extra.wrapping_sub(1) | covered) != 0
            || monomials.excess_degree(old.lead, new) != 1
        {
            continue;
        }
        let raised = monomials.powers(old.lead).find(|&(x, e)| e > monomials.exponent(new, x));
        let bit = raised.map_or(0, |(variable, exponent)| monomials.mask_bit(variable, exponent));
        if bit != 0 {
            partners.push(old);
            covered |= bit;
        }
    }
    (partners, covered)
}
