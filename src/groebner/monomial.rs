//! Monomials, each stored once and named by a number, in degree-reverse-lexicographic order.
//!
//! Exponents take a byte each, eight to a word. Their top bits stay clear, so one subtraction
//! compares eight of them.

use std::cmp::Ordering;

/// The number of a monomial in its [`Monomials`].
pub(crate) type Monomial = u32;

/// The monomial 1.
pub(crate) const ONE: Monomial = 0;

/// The largest total degree. Callers check it before they multiply.
pub(crate) const MAX_DEGREE: usize = 127;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;
const TOP_BITS: u64 = LOW_BITS << 7;
const EMPTY: u64 = u64::MAX;

/// max(a − b, 0) in each byte.
#[inline]
fn excess(a: u64, b: u64) -> u64 {
    let difference = (a | TOP_BITS) - b;
    let kept = difference & TOP_BITS;
    difference & (kept - (kept >> 7))
}

#[inline]
fn byte_sum(word: u64) -> usize {
    (word.wrapping_mul(LOW_BITS) >> 56) as usize
}

/// The variables that occur in `words`, with their exponents.
fn powers(words: &[u64]) -> impl Iterator<Item = (usize, usize)> + '_ {
    words.iter().enumerate().flat_map(|(index, &word)| {
        let mut rest = word;
        std::iter::from_fn(move || {
            let byte = (rest != 0).then(|| rest.trailing_zeros() / 8)?;
            rest &= !(0xff << (8 * byte));
            Some((8 * index + byte as usize, (word >> (8 * byte) & 0xff) as usize))
        })
    })
}

/// Every monomial met so far.
#[derive(Clone)]
pub(crate) struct Monomials {
    variables: usize,
    /// Words of exponents in each monomial.
    width: usize,
    /// Bits of a mask that each variable has to itself: none past 64 variables, where they share.
    mask_bits: usize,
    exponents: Vec<u64>,
    degrees: Vec<u8>,
    masks: Vec<u64>,
    /// Open addressing. A slot holds 32 bits of hash above the monomial.
    slots: Vec<u64>,
}

impl Monomials {
    pub(super) fn new(variables: usize) -> Self {
        let width = variables.div_ceil(8).max(1);
        let mut table = Self {
            variables,
            width,
            mask_bits: (64 / variables.max(1)).min(32),
            exponents: vec![0; width],
            degrees: Vec::new(),
            masks: Vec::new(),
            slots: vec![EMPTY; 256],
        };
        table.intern();
        table
    }

    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    pub(super) fn len(&self) -> usize {
        self.degrees.len()
    }

    /// The memory that one monomial takes, with its share of the tables indexed by monomials.
    pub(crate) fn bytes_each(variables: usize) -> u64 {
        variables.next_multiple_of(8) as u64 + 48
    }

    pub(super) fn bytes(&self) -> u64 {
        self.len() as u64 * Self::bytes_each(self.variables)
    }

    #[inline]
    fn words(&self, a: Monomial) -> &[u64] {
        &self.exponents[a as usize * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn degree(&self, a: Monomial) -> usize {
        self.degrees[a as usize].into()
    }

    /// A summary of `a` that holds the mask of each of its divisors.
    #[inline]
    pub(super) fn mask(&self, a: Monomial) -> u64 {
        self.masks[a as usize]
    }

    /// The bit that a mask has exactly when `variable` has at least this positive `exponent`, or
    /// 0 if no bit says so.
    pub(super) fn mask_bit(&self, variable: usize, exponent: usize) -> u64 {
        if exponent > self.mask_bits { 0 } else { 1 << (variable * self.mask_bits + exponent - 1) }
    }

    /// The variables that occur in `a`, with their exponents.
    pub(crate) fn powers(&self, a: Monomial) -> impl Iterator<Item = (usize, usize)> + '_ {
        powers(self.words(a))
    }

    pub(super) fn exponent(&self, a: Monomial, variable: usize) -> usize {
        (self.words(a)[variable / 8] >> (variable % 8 * 8) & 0xff) as usize
    }

    /// The product of `variables`, which may repeat.
    pub(crate) fn of(&mut self, variables: impl IntoIterator<Item = usize>) -> Monomial {
        let start = self.exponents.len();
        self.exponents.resize(start + self.width, 0);
        for variable in variables {
            self.exponents[start + variable / 8] += 1 << (variable % 8 * 8);
        }
        self.intern()
    }

    pub(crate) fn product(&mut self, a: Monomial, b: Monomial) -> Monomial {
        self.join(a, b, |a, b| a + b)
    }

    /// The product of two monomials of the table `other`, as one of this table.
    #[inline]
    pub(super) fn import_product(&mut self, other: &Self, a: Monomial, b: Monomial) -> Monomial {
        self.exponents.extend(other.words(a).iter().zip(other.words(b)).map(|(a, b)| a + b));
        self.intern()
    }

    /// The monomial `a` of the table `other` over its divisor `b` of this one.
    pub(super) fn import_quotient(&mut self, other: &Self, a: Monomial, b: Monomial) -> Monomial {
        for (index, word) in other.words(a).iter().enumerate() {
            self.exponents.push(word - self.exponents[b as usize * self.width + index]);
        }
        self.intern()
    }

    pub(super) fn import(&mut self, other: &Self, a: Monomial) -> Monomial {
        self.import_quotient(other, a, ONE)
    }

    pub(super) fn lcm(&mut self, a: Monomial, b: Monomial) -> Monomial {
        self.join(a, b, |a, b| b + excess(a, b))
    }

    /// The degree of lcm(a, b) / b.
    #[inline]
    pub(super) fn excess_degree(&self, a: Monomial, b: Monomial) -> usize {
        byte_sum(self.words(a).iter().zip(self.words(b)).map(|(&a, &b)| excess(a, b)).sum())
    }

    #[inline]
    pub(super) fn divides(&self, a: Monomial, b: Monomial) -> bool {
        self.divides_in(a, self, b)
    }

    /// Whether `a` divides the monomial `b` of the table `other`.
    #[inline]
    pub(super) fn divides_in(&self, a: Monomial, other: &Self, b: Monomial) -> bool {
        self.mask(a) & !other.mask(b) == 0
            && self.words(a).iter().zip(other.words(b)).all(|(&a, &b)| excess(a, b) == 0)
    }

    /// Whether `a` divides lcm(b, c).
    #[inline]
    pub(super) fn divides_lcm(&self, a: Monomial, b: Monomial, c: Monomial) -> bool {
        let others = self.words(b).iter().zip(self.words(c));
        self.words(a).iter().zip(others).all(|(&a, (&b, &c))| excess(a, c + excess(b, c)) == 0)
    }

    /// Higher degree is greater; then less of the last variable in which they differ.
    #[inline]
    pub(super) fn compare(&self, a: Monomial, b: Monomial) -> Ordering {
        let by_degree = self.degree(a).cmp(&self.degree(b));
        by_degree.then_with(|| self.words(b).iter().rev().cmp(self.words(a).iter().rev()))
    }

    /// A number that never rises with the monomial, and nearly always differs between two: the
    /// degree, then as many of the factors as fit, last variable first.
    pub(super) fn descending_key(&self, a: Monomial) -> u64 {
        let bits = usize::BITS - self.variables.leading_zeros();
        let factors = self.powers(a).fold(0, |mut key: u64, (variable, exponent)| {
            for _ in 0..exponent {
                key = key >> bits | (variable as u64) << (57 - bits);
            }
            key
        });
        ((MAX_DEGREE - self.degree(a)) as u64) << 57 | factors
    }

    #[inline]
    fn join(&mut self, a: Monomial, b: Monomial, word: impl Fn(u64, u64) -> u64) -> Monomial {
        let (a, b) = (a as usize * self.width, b as usize * self.width);
        for index in 0..self.width {
            self.exponents.push(word(self.exponents[a + index], self.exponents[b + index]));
        }
        self.intern()
    }

    /// Names the exponents that were last appended, and removes them if they were there before.
    #[inline]
    fn intern(&mut self) -> Monomial {
        let start = self.exponents.len() - self.width;
        let words = &self.exponents[start..];
        let hash = words.iter().fold(1, |hash: u64, &word| {
            let wide = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            (wide >> 64) as u64 ^ wide as u64
        }) >> 32;
        let mut slot = hash as usize & (self.slots.len() - 1);
        while self.slots[slot] != EMPTY {
            let found = self.slots[slot] as Monomial;
            if self.slots[slot] >> 32 == hash && self.words(found).iter().eq(words) {
                self.exponents.truncate(start);
                return found;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.add(hash, slot)
    }

    fn add(&mut self, hash: u64, slot: usize) -> Monomial {
        let new = self.len() as Monomial;
        let mask = self.powers(new).fold(0, |mask, (variable, exponent)| match self.mask_bits {
            0 => mask | 1 << (variable % 64),
            bits => mask | ((1 << exponent.min(bits)) - 1) << (variable * bits),
        });
        self.masks.push(mask);
        self.degrees.push(byte_sum(self.words(new).iter().sum()) as u8);
        self.slots[slot] = hash << 32 | u64::from(new);
        if 2 * self.len() > self.slots.len() {
            let mut slots = vec![EMPTY; 2 * self.slots.len()];
            for &entry in self.slots.iter().filter(|&&entry| entry != EMPTY) {
                let mut slot = (entry >> 32) as usize & (slots.len() - 1);
                while slots[slot] != EMPTY {
                    slot = (slot + 1) & (slots.len() - 1);
                }
                slots[slot] = entry;
            }
            self.slots = slots;
        }
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn packed_operations_agree_with_lists_of_exponents() {
        let mut rng = Rng::from_seed(1);
        for variables in [1, 3, 8, 9, 40, 70] {
            let mut table = Monomials::new(variables);
            for _ in 0..400 {
                let [a, b] = [(); 2].map(|()| {
                    let degree = [0, 1, 2, 3, 3, 60][rng.index(6)];
                    table.of((0..degree).map(|_| rng.index(variables)))
                });
                let (product, lcm) = (table.product(a, b), table.lcm(a, b));
                assert_eq!(table.import_quotient(&table.clone(), product, b), a);
                let list = |m| (0..variables).map(|v| table.exponent(m, v)).collect::<Vec<_>>();
                let (x, y) = (list(a), list(b));
                assert!(x.iter().zip(&y).map(|(x, y)| *x.max(y)).eq(list(lcm)));
                assert_eq!(table.divides(a, b), x.iter().zip(&y).all(|(x, y)| x <= y));
                let degrees = x.iter().sum::<usize>().cmp(&y.iter().sum());
                let order = degrees.then(y.iter().rev().cmp(x.iter().rev()));
                assert_eq!(table.compare(a, b), order);
                let keys = table.descending_key(b).cmp(&table.descending_key(a));
                assert!(keys == order || keys.is_eq());
            }
        }
    }
}
