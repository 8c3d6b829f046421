//! Alternating forms as rows, and the equations that they put on a Plücker vector, spelt out.

use super::subsets::{Power, binomial, subsets};
use crate::{Matrix, Tensor};

/// The column of the entry (i, j) of a form, for i < j.
pub(super) fn pair(i: usize, j: usize) -> usize {
    j * (j - 1) / 2 + i
}

/// A basis of the span of the slices: one row for each form, one column for each pair.
pub(super) fn independent_forms(tensor: &Tensor) -> Matrix {
    let n = tensor.n();
    let mut forms = Matrix::zeros(tensor.field(), tensor.m(), binomial(n, 2));
    for (k, slice) in tensor.slices().iter().enumerate() {
        // The lower triangle is the negated form, which has the same isotropic spaces.
        let entries: Vec<u32> = (0..n).flat_map(|j| slice.row(j).into_iter().take(j)).collect();
        forms.set_row(k, &entries);
    }
    forms.reduce();
    forms
}

/// Some equations that share their unknowns: `coefficients` has a column for each of `unknowns`.
pub(super) struct Equations {
    pub(super) coefficients: Matrix,
    pub(super) unknowns: Vec<u32>,
}

/// The coordinate S = `subset` of each form's contraction: Σ_{i<j} ω_ij · x(i, j, S) = 0.
pub(super) fn contractions(forms: &Matrix, power: &Power, subset: &[usize]) -> Equations {
    let field = forms.field();
    equations(forms, power, subset, |form, ij, negated| {
        let entry = forms.get(form, pair(ij[0], ij[1]));
        if negated { field.neg(entry) } else { entry }
    })
}

/// The same for each form's divided square, in characteristic 2: Σ Pf(ω_ijkl) · x(i, j, k, l, S)
/// = 0. In odd characteristic these follow from the contractions.
pub(super) fn pfaffians(forms: &Matrix, power: &Power, subset: &[usize]) -> Equations {
    let field = forms.field();
    equations(forms, power, subset, |form, four, _| {
        let entry = |a: usize, b: usize| forms.get(form, pair(four[a], four[b]));
        let term = |a, b, c| field.mul(entry(0, a), entry(b, c));
        term(1, 2, 3) ^ term(2, 1, 3) ^ term(3, 1, 2)
    })
}

fn equations(
    forms: &Matrix,
    power: &Power,
    subset: &[usize],
    coefficient: impl Fn(usize, &[usize], bool) -> u32,
) -> Equations {
    let locate = |added: Vec<usize>| Some((power.locate(&[&added, subset].concat())?, added));
    let terms: Vec<_> =
        subsets(power.outside(subset), power.order - subset.len()).filter_map(locate).collect();
    let entry = |form, term: usize| coefficient(form, &terms[term].1, terms[term].0.1);
    Equations {
        coefficients: Matrix::from_fn(forms.field(), forms.rows(), terms.len(), entry),
        unknowns: terms.iter().map(|((unknown, _), _)| *unknown as u32).collect(),
    }
}

/// The whole system as a dense matrix, for when it is tiny.
pub(super) fn dense_system(forms: &Matrix, power: &Power, with_pfaffians: bool) -> Matrix {
    let mut pieces: Vec<Equations> =
        power.subsets(power.order - 2).map(|subset| contractions(forms, power, &subset)).collect();
    if with_pfaffians {
        pieces.extend(power.subsets(power.order - 4).map(|set| pfaffians(forms, power, &set)));
    }
    let mut system = Matrix::zeros(forms.field(), pieces.len() * forms.rows(), power.dimension());
    for (index, Equations { coefficients, unknowns }) in pieces.iter().enumerate() {
        for form in 0..forms.rows() {
            for (&unknown, entry) in unknowns.iter().zip(coefficients.row(form)) {
                system.set(index * forms.rows() + form, unknown as usize, entry);
            }
        }
    }
    system
}
