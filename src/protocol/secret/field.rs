//! Constant-time arithmetic in every GF(p^k), on elements and on rows.
//!
//! A row is k planes, one for each base-p digit. A plane holds 64 digits to a word if p = 2, and
//! one otherwise. Scaling a row is then a product of polynomials whose coefficients are planes.

use std::hint::black_box;

use super::{Secret, zeros};
use crate::Field;

const MAX_DEGREE: usize = 16;
const LOW: u64 = u32::MAX as u64;

type Digits = [u64; MAX_DEGREE];

/// A [`Field`]'s operations without its tables and branches.
#[derive(Clone, Copy)]
pub(crate) struct Arithmetic {
    q: u32,
    pub(super) p: u64,
    pub(super) k: usize,
    /// ⌊2^64 / p⌋.
    reciprocal: u64,
    /// The digits of x^k.
    overflow: Digits,
    /// 63, hidden from the optimiser: it turns a mask that it recognises into a branch.
    sign: u32,
}

impl Arithmetic {
    pub(crate) fn new(field: &Field) -> Self {
        let p = u64::from(field.characteristic());
        let mut this = Self {
            q: field.order(),
            p,
            k: field.degree() as usize,
            reciprocal: ((1u128 << 64) / u128::from(p)) as u64,
            overflow: [0; MAX_DEGREE],
            sign: black_box(63),
        };
        this.overflow = this.digits(field.modulus().unwrap_or(0)).map(|digit| (p - digit) % p);
        this
    }

    /// All ones if the top bit of `value` is set, else zero.
    #[inline(always)]
    fn negative(&self, value: u64) -> u64 {
        (value >> self.sign).wrapping_neg()
    }

    /// 1 if `value` is zero, else 0.
    #[inline(always)]
    pub(crate) fn is_zero(&self, value: u32) -> u32 {
        (u64::from(value).wrapping_sub(1) >> self.sign) as u32
    }

    /// Subtracts p from a value below 2^63 unless that would make it negative.
    #[inline(always)]
    fn trim(&self, value: u64) -> u64 {
        let less = value.wrapping_sub(self.p);
        less.wrapping_add(self.p & self.negative(less))
    }

    /// The quotient and the remainder by p. Barrett's estimate is short by at most one.
    #[inline(always)]
    fn divide(&self, value: u64) -> (u64, u64) {
        let quotient = (u128::from(value).wrapping_mul(self.reciprocal.into()) >> 64) as u64;
        let rest = value.wrapping_sub(quotient.wrapping_mul(self.p));
        let exact = self.negative(rest.wrapping_sub(self.p));
        (quotient.wrapping_add(1).wrapping_add(exact), self.trim(rest))
    }

    /// The lowest digit of an element, which loses it.
    #[inline(always)]
    pub(super) fn pop_digit(&self, value: &mut u64) -> u64 {
        let (rest, digit) = match (self.k, self.p) {
            (1, _) => (0, *value),
            (_, 2) => (*value >> 1, *value & 1),
            _ => self.divide(*value),
        };
        *value = rest;
        digit
    }

    fn digits(&self, value: u32) -> Digits {
        let (mut digits, mut value) = ([0; MAX_DEGREE], value.into());
        digits[..self.k].fill_with(|| self.pop_digit(&mut value));
        digits
    }

    /// The element whose digit at each place is `digit(place)`.
    #[inline(always)]
    pub(super) fn compose(&self, digit: impl Fn(usize) -> u64) -> u32 {
        let push = |value: u64, place| value.wrapping_mul(self.p).wrapping_add(digit(place));
        (0..self.k).rev().fold(0, push) as u32
    }

    #[inline]
    pub(crate) fn sub(&self, a: u32, b: u32) -> u32 {
        let difference = |a: u64, b: u64| self.trim(a.wrapping_add(self.p).wrapping_sub(b));
        if self.k == 1 {
            return difference(a.into(), b.into()) as u32;
        }
        let (a, b) = (self.digits(a), self.digits(b));
        self.compose(|place| difference(a[place], b[place]))
    }

    fn mul(&self, a: u32, b: u32) -> u32 {
        let (mut sum, mut product) = (Sum::new(self, 1), [0; MAX_DEGREE]);
        sum.add(a, &self.digits(b)[..self.k]);
        sum.drain_into(&mut product[..self.k]);
        self.compose(|place| product[place])
    }

    /// a^(q−2): the inverse of a non-zero element.
    pub(super) fn inv(&self, a: u32) -> u32 {
        let exponent = self.q - 2;
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    /// target += digit · source, word by word, without reducing.
    #[inline(always)]
    fn accumulate(&self, target: &mut [u64], digit: u64, source: &[u64]) {
        if self.p == 2 {
            let mask = self.negative(digit << 63);
            target.iter_mut().zip(source).for_each(|(sum, word)| *sum ^= word & mask);
        } else {
            for (sum, word) in target.iter_mut().zip(source) {
                *sum = sum.wrapping_add((digit & LOW).wrapping_mul(word & LOW));
            }
        }
    }

    #[inline(always)]
    fn reduce(&self, words: &mut [u64]) {
        if self.p != 2 {
            words.iter_mut().for_each(|word| *word = self.divide(*word).1);
        }
    }
}

/// A linear combination of rows in the making. It is reduced only when it could overflow.
pub(super) struct Sum {
    field: Arithmetic,
    /// The words in a plane.
    stride: usize,
    /// The 2k − 1 planes of a product of polynomials.
    planes: Secret<u64>,
    terms: u64,
    max_terms: u64,
}

impl Sum {
    pub(super) fn new(field: &Arithmetic, stride: usize) -> Self {
        let max_terms = (u64::MAX - (1 << 32)) / (field.k as u64 * (field.p - 1).pow(2));
        let planes = zeros((2 * field.k - 1) * stride);
        Self { field: *field, stride, planes, terms: 0, max_terms }
    }

    /// Adds `scalar` times `row`.
    #[inline(always)]
    pub(super) fn add(&mut self, scalar: u32, row: &[u64]) {
        if self.terms == self.max_terms {
            self.field.reduce(&mut self.planes);
            self.terms = 0;
        }
        self.terms += 1;
        let mut scalar = scalar.into();
        for place in 0..self.field.k {
            let digit = self.field.pop_digit(&mut scalar);
            self.field.accumulate(&mut self.planes[place * self.stride..], digit, row);
        }
    }

    /// Adds the sum to `row`, and starts again from zero.
    #[inline(always)]
    pub(super) fn drain_into(&mut self, row: &mut [u64]) {
        let (field, stride) = (&self.field, self.stride);
        for top in (field.k..2 * field.k - 1).rev() {
            let (lower, upper) = self.planes.split_at_mut(top * stride);
            let plane = &mut upper[..stride];
            field.reduce(plane);
            for (place, &digit) in field.overflow[..field.k].iter().enumerate() {
                field.accumulate(&mut lower[(top - field.k + place) * stride..], digit, plane);
            }
        }
        for (word, &sum) in row.iter_mut().zip(self.planes.iter()) {
            *word = if field.p == 2 { *word ^ sum } else { word.wrapping_add(sum) };
        }
        field.reduce(row);
        self.planes.fill(0);
        self.terms = 0;
    }

    /// target += scalar · source. The sum must be empty.
    #[inline(always)]
    pub(super) fn add_scaled(&mut self, target: &mut [u64], scalar: u32, source: &[u64]) {
        let (field, scale) = (self.field, u64::from(scalar));
        if field.k > 1 {
            self.add(scalar, source);
            self.drain_into(target);
        } else if field.p == 2 {
            field.accumulate(target, scale, source);
        } else {
            // Shoup's product lies below 2p, and needs only 32-bit factors, so it vectorises.
            let ratio = field.divide(scale << 32).0 & LOW;
            for (sum, word) in target.iter_mut().zip(source) {
                let excess = (ratio.wrapping_mul(word & LOW) >> 32).wrapping_mul(field.p & LOW);
                let product = scale.wrapping_mul(word & LOW).wrapping_sub(excess);
                *sum = field.trim(sum.wrapping_add(field.trim(product)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn elements_agree_with_the_tables() {
        let mut rng = Rng::from_seed(1);
        for q in [2, 3, 4, 9, 131, 256, 59049, 63001, 65521, 65536, (1 << 31) - 1] {
            let field = Field::new(q).unwrap();
            let (arithmetic, last) = (Arithmetic::new(&field), q as u32 - 1);
            let values = [vec![0, 1, last], field.random_vector(12, &mut rng)].concat();
            for &a in &values {
                assert!(a == 0 || arithmetic.inv(a) == field.inv(a), "{field}");
                assert_eq!(arithmetic.is_zero(a), u32::from(a == 0));
                for &b in &values {
                    assert_eq!(arithmetic.mul(a, b), field.mul(a, b), "{field}");
                    assert_eq!(arithmetic.sub(a, b), field.sub(a, b), "{field}");
                }
            }
        }
    }
}
