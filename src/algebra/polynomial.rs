//! Polynomials in one variable, and their roots.

use super::Field;
use crate::{Result, Rng};

/// A polynomial over GF(q).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    field: Field,
    /// Lowest first, with no zero at the end.
    coefficients: Vec<u32>,
}

impl Polynomial {
    /// The polynomial with these coefficients, lowest first.
    pub fn from_coefficients(field: &Field, coefficients: &[u32]) -> Result<Self> {
        field.check_vector(coefficients, coefficients.len())?;
        Ok(Self::new(field, coefficients.to_vec()))
    }

    pub(crate) fn new(field: &Field, mut coefficients: Vec<u32>) -> Self {
        while coefficients.pop_if(|last| *last == 0).is_some() {}
        Self { field: field.clone(), coefficients }
    }

    /// The coefficients, lowest first. The zero polynomial has none.
    pub fn coefficients(&self) -> &[u32] {
        &self.coefficients
    }

    /// The degree, taken as 0 for the zero polynomial.
    pub(crate) fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    #[cfg(test)]
    pub(crate) fn evaluate(&self, x: u32) -> u32 {
        let f = &self.field;
        self.coefficients.iter().rev().fold(0, |value, &c| f.add(f.mul(value, x), c))
    }

    pub(crate) fn add(&self, other: &Self) -> Self {
        let mut sum = self.coefficients.clone();
        sum.resize(sum.len().max(other.coefficients.len()), 0);
        self.field.add_scaled(&mut sum, 1, &other.coefficients);
        Self::new(&self.field, sum)
    }

    pub(crate) fn mul(&self, other: &Self) -> Self {
        let mut product = vec![0; self.coefficients.len() + other.coefficients.len()];
        for (shift, &c) in other.coefficients.iter().enumerate() {
            self.field.add_scaled(&mut product[shift..], c, &self.coefficients);
        }
        Self::new(&self.field, product)
    }

    /// The quotient and the remainder by a non-zero `divisor`.
    pub(crate) fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (f, degree) = (&self.field, divisor.degree());
        let inverse = f.inv(divisor.coefficients[degree]);
        let mut rest = self.coefficients.clone();
        for top in (degree..rest.len()).rev() {
            // The place that the step clears keeps the quotient's coefficient.
            let factor = f.mul(rest[top], inverse);
            rest[top] = factor;
            f.add_scaled(&mut rest[top - degree..top], f.neg(factor), &divisor.coefficients);
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        (Self::new(f, quotient), Self::new(f, rest))
    }

    /// A greatest common divisor, not made monic.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            let rest = a.divide(&b).1;
            (a, b) = (b, rest);
        }
        a
    }

    fn pow_modulo(&self, exponent: u32, modulus: &Self) -> Self {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(
            Self::new(&self.field, vec![1]),
            |power, bit| {
                let square = power.mul(&power).divide(modulus).1;
                if exponent >> bit & 1 == 1 { square.mul(self).divide(modulus).1 } else { square }
            },
        )
    }

    /// Whether it has no factor of degree i up to half its own, as those divide x^(q^i) − x.
    pub(crate) fn is_irreducible(&self) -> bool {
        let f = &self.field;
        let (mut power, minus_x) = (Self::new(f, vec![0, 1]), Self::new(f, vec![0, f.neg(1)]));
        (0..self.degree() / 2).all(|_| {
            power = power.pow_modulo(f.order(), self);
            self.gcd(&power.add(&minus_x)).degree() == 0
        })
    }

    /// The distinct roots in the field, in increasing order; none for the zero polynomial.
    pub fn roots(&self) -> Vec<u32> {
        let (f, q) = (&self.field, self.field.order());
        if self.degree() == 0 {
            return Vec::new();
        }
        if self.degree() > 1 && q as usize <= 32 * (self.degree() + 2) {
            return self.roots_by_trial();
        }
        // x^q − x is the product of all x − a.
        let power = Self::new(f, vec![0, 1]).pow_modulo(q, self);
        let mut pending = vec![self.gcd(&power.add(&Self::new(f, vec![0, f.neg(1)])))];
        let (mut roots, mut rng) = (Vec::new(), Rng::from_seed(0));
        while let Some(factor) = pending.pop() {
            match *factor.coefficients {
                [] | [_] => {}
                [constant, linear] => roots.push(f.neg(f.mul(constant, f.inv(linear)))),
                _ => {
                    let part = factor.gcd(&factor.splitter(f.random(&mut rng)));
                    pending.extend([factor.divide(&part).0, part]);
                }
            }
        }
        roots.sort_unstable();
        roots
    }

    /// Horner's rule at all points in step, so that no product waits for another.
    fn roots_by_trial(&self) -> Vec<u32> {
        fn zeros<T: Copy + Default + PartialEq>(
            points: Vec<T>,
            coefficients: impl Iterator<Item = T>,
            multiply_add: impl Fn(T, T, T) -> T,
        ) -> Vec<u32> {
            let mut values = vec![T::default(); points.len()];
            for c in coefficients {
                values.iter_mut().zip(&points).for_each(|(y, &x)| *y = multiply_add(*y, x, c));
            }
            (0..).zip(values).filter(|&(_, y)| y == T::default()).map(|(x, _)| x).collect()
        }
        let (f, q) = (&self.field, self.field.order());
        let coefficients = self.coefficients.iter().rev().copied();
        if f.degree() > 1 || q > 1 << 11 {
            return zeros((0..q).collect(), coefficients, |y, x, c| f.add(f.mul(y, x), c));
        }
        // Single precision is exact on these products, and any processor has vectors of it. Adding
        // this number rounds to an integer, which leaves a remainder within 0.51 q of zero.
        const ROUNDING: f32 = (3 << 22) as f32;
        let (p, reciprocal) = (q as f32, 1.0 / q as f32);
        zeros((0..q).map(|x| x as f32).collect(), coefficients.map(|c| c as f32), |y, x, c| {
            let sum = y * x + c;
            sum - (sum * reciprocal + ROUNDING - ROUNDING) * p
        })
    }

    /// A polynomial that vanishes on about half of the field, modulo this one: the trace of
    /// `shift · x` in characteristic 2, else (x + shift)^((q − 1)/2) − 1 (Cantor and Zassenhaus).
    fn splitter(&self, shift: u32) -> Self {
        let f = &self.field;
        if f.characteristic() == 2 {
            let x = Self::new(f, vec![0, shift]);
            return (1..f.degree())
                .fold(x.clone(), |trace, _| trace.mul(&trace).divide(self).1.add(&x));
        }
        let power = Self::new(f, vec![shift, 1]).pow_modulo((f.order() - 1) / 2, self);
        power.add(&Self::new(f, vec![f.neg(1)]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_are_those_that_trying_every_element_finds() {
        let mut rng = Rng::from_seed(1);
        for q in [2, 3, 9, 131, 256, 1031, 2187, 4096] {
            let field = Field::new(q).unwrap();
            for length in 2..14 {
                let mut coefficients = field.random_vector(length, &mut rng);
                coefficients.push(1);
                let once = Polynomial::new(&field, coefficients);
                for f in [once.mul(&once), once] {
                    let roots: Vec<u32> = (0..q as u32).filter(|&x| f.evaluate(x) == 0).collect();
                    assert_eq!(f.roots(), roots, "{f:?}");
                }
            }
        }
    }

    #[test]
    fn single_precision_finds_every_root_up_to_its_largest_prime() {
        for q in [2, 3, 2039] {
            let field = Field::new(q).unwrap();
            // x^q − x times a factor with large coefficients.
            let mut all = vec![0; q as usize + 1];
            (all[1], all[q as usize]) = (field.neg(1), 1);
            let factor = Polynomial::new(&field, field.random_vector(60, &mut Rng::from_seed(3)));
            let roots = Polynomial::new(&field, all).mul(&factor).roots();
            assert_eq!(roots, (0..q as u32).collect::<Vec<_>>());
        }
    }

    #[test]
    fn chosen_roots_come_back_in_large_fields() {
        let mut rng = Rng::from_seed(2);
        for q in [65521, 65536, (1 << 31) - 1] {
            let field = Field::new(q).unwrap();
            let mut roots = field.random_vector(12, &mut rng);
            roots.extend([0, roots[0]]);
            let linear =
                roots.iter().map(|&root| Polynomial::new(&field, vec![field.neg(root), 1]));
            let product = linear.reduce(|a, b| a.mul(&b)).unwrap();
            roots.sort_unstable();
            roots.dedup();
            assert_eq!(product.roots(), roots);
        }
    }
}
