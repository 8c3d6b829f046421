//! The finite fields GF(q), and arithmetic on single elements.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};

use super::extension::{self, Tables};
use super::kernels::{self, Kernel, Level};
use crate::error::{ensure, invalid};
use crate::{Error, Result, Rng};

/// GF(q), for a prime q below 2^31 or a prime power up to 2^16. Cloning is cheap.
///
/// An element is a `u32` below q. In GF(p^k) its base-p digits are the coefficients of its
/// polynomial, lowest first; the modulus is written the same way.
#[derive(Clone)]
pub struct Field(Arc<Inner>);

struct Inner {
    scalars: Scalars,
    entry_bits: usize,
    kernel: Box<dyn Kernel>,
}

/// Arithmetic on single elements. It branches on values and indexes tables: not for secrets.
#[derive(Clone)]
pub(super) struct Scalars {
    pub(super) q: u32,
    pub(super) p: u32,
    pub(super) k: u32,
    modulus: Option<u32>,
    /// ⌊2^64 / p⌋, for Barrett's reduction.
    reciprocal: u64,
    pub(super) tables: Option<Arc<Tables>>,
    /// The inverses found so far modulo a prime below 2^16, and 0 for the rest.
    inverses: Arc<[AtomicU16]>,
}

impl Field {
    /// GF(q), under Conway's polynomial if q is not prime.
    pub fn new(q: u64) -> Result<Self> {
        let (p, k) = Self::split_order(q)?;
        Ok(Self::build(p, k, (k > 1).then(|| extension::conway(p, k))))
    }

    /// GF(q) under `modulus`, an irreducible polynomial of degree k where q = p^k.
    pub fn with_modulus(q: u64, modulus: u64) -> Result<Self> {
        let (p, k) = Self::split_order(q)?;
        let top = q * u64::from(p);
        ensure!(
            (q..top).contains(&modulus),
            "the modulus {modulus} is not a polynomial of degree {k} over GF({p}): write its \
             coefficients as base-{p} digits, which gives {q} to {}, or leave it out",
            top - 1
        );
        if k == 1 {
            return Ok(Self::build(p, k, None));
        }
        let monic = extension::monic(p, k, modulus as u32);
        if let Some(factor) = extension::find_factor(p, k, monic) {
            return Err(invalid!(
                "the modulus {modulus} is reducible over GF({p}), with the factor {factor}: give an \
                 irreducible one, or leave it out to use Conway's, {}",
                extension::conway(p, k)
            ));
        }
        Ok(Self::build(p, k, Some(monic)))
    }

    /// [`Field::with_modulus`] if there is a modulus, else [`Field::new`].
    pub(crate) fn with_optional_modulus(q: u64, modulus: Option<u64>) -> Result<Self> {
        modulus.map_or_else(|| Self::new(q), |modulus| Self::with_modulus(q, modulus))
    }

    /// Splits a supported order q into (p, k) with q = p^k.
    pub(crate) fn split_order(q: u64) -> Result<(u32, u32)> {
        const SUPPORTED: &str = "use a prime below 2^31 or a prime power up to 2^16";
        if q >= 1 << 31 {
            return Err(Error::Limit(format!("q = {q} is past the limit: {SUPPORTED}")));
        }
        let mut factors = extension::prime_factors(q as u32);
        let (Some(p), None) = (factors.next(), factors.next()) else {
            return Err(invalid!("q = {q} is not a prime power: {SUPPORTED}"));
        };
        let k = q.ilog(p.into());
        if k > 1 && q > 1 << 16 {
            return Err(Error::Limit(format!("q = {p}^{k} is past the limit: {SUPPORTED}")));
        }
        Ok((p, k))
    }

    fn build(p: u32, k: u32, modulus: Option<u32>) -> Self {
        let scalars = Scalars {
            q: p.pow(k),
            p,
            k,
            modulus,
            reciprocal: ((1u128 << 64) / u128::from(p)) as u64,
            tables: modulus.map(|modulus| Arc::new(Tables::new(p, k, modulus))),
            inverses: (0..if k == 1 && p < 1 << 16 { p } else { 0 }).map(|_| 0.into()).collect(),
        };
        Self::with_kernel(&scalars, kernels::select(&scalars, Level::current()))
    }

    fn with_kernel(scalars: &Scalars, kernel: Box<dyn Kernel>) -> Self {
        let entry_bits = kernels::entry_bits(scalars);
        Self(Arc::new(Inner { scalars: scalars.clone(), entry_bits, kernel }))
    }

    /// This field once for each kernel that the processor can run.
    #[cfg(test)]
    pub(crate) fn with_each_kernel(&self) -> Vec<Self> {
        let scalars = &self.0.scalars;
        let kernels = kernels::available(scalars, Level::Avx512);
        kernels.map(|kernel| Self::with_kernel(scalars, kernel)).collect()
    }

    /// The same field with its own reference count. Every matrix holds a reference, so threads
    /// that make many small ones would otherwise fight over one cache line.
    pub(crate) fn unshared(&self) -> Self {
        Self::with_kernel(&self.0.scalars, kernels::select(&self.0.scalars, Level::current()))
    }

    #[inline]
    pub(super) fn kernel(&self) -> &dyn Kernel {
        &*self.0.kernel
    }

    /// The bits that an element takes in a matrix.
    #[inline]
    pub(crate) fn entry_bits(&self) -> usize {
        self.0.entry_bits
    }

    /// The number of elements, q.
    #[inline]
    pub fn order(&self) -> u32 {
        self.0.scalars.q
    }

    /// The prime p with q = p^k.
    #[inline]
    pub fn characteristic(&self) -> u32 {
        self.0.scalars.p
    }

    /// The k with q = p^k.
    #[inline]
    pub fn degree(&self) -> u32 {
        self.0.scalars.k
    }

    /// The monic modulus of an extension field, or `None` for a prime field.
    pub fn modulus(&self) -> Option<u32> {
        self.0.scalars.modulus
    }

    /// The element that an integer stands for: its residue in a prime field, and itself in an
    /// extension field, where it must lie in `0..q`.
    #[inline]
    pub fn element(&self, value: i128) -> Result<u32> {
        let q = self.order();
        if (0..q.into()).contains(&value) {
            return Ok(value as u32);
        }
        ensure!(self.degree() == 1, "{value} is not in {self}, whose elements are 0 to {}", q - 1);
        Ok(value.rem_euclid(q.into()) as u32)
    }

    #[inline]
    pub(crate) fn add(&self, a: u32, b: u32) -> u32 {
        self.0.scalars.add(a, b)
    }

    #[inline]
    pub(crate) fn neg(&self, a: u32) -> u32 {
        self.0.scalars.neg(a)
    }

    #[inline]
    pub(crate) fn sub(&self, a: u32, b: u32) -> u32 {
        self.add(a, self.neg(b))
    }

    #[inline]
    pub(crate) fn mul(&self, a: u32, b: u32) -> u32 {
        self.0.scalars.mul(a, b)
    }

    /// The inverse of a non-zero element.
    #[inline]
    pub(crate) fn inv(&self, a: u32) -> u32 {
        self.0.scalars.inv(a)
    }

    pub(crate) fn pow(&self, base: u32, exponent: u64) -> u32 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub(crate) fn dot(&self, a: &[u32], b: &[u32]) -> u32 {
        if self.degree() == 1 && self.order() < 1 << 16 {
            let products = a.iter().zip(b).map(|(&x, &y)| u64::from(x.wrapping_mul(y)));
            return self.0.scalars.reduce(products.fold(0, u64::wrapping_add));
        }
        a.iter().zip(b).fold(0, |sum, (&x, &y)| self.add(sum, self.mul(x, y)))
    }

    /// `target += factor · source`, as far as the shorter goes.
    pub(crate) fn add_scaled(&self, target: &mut [u32], factor: u32, source: &[u32]) {
        for (sum, &x) in target.iter_mut().zip(source) {
            *sum = self.add(*sum, self.mul(factor, x));
        }
    }

    /// Refuses a vector of another length, or with an entry outside the field.
    pub(crate) fn check_vector(&self, vector: &[u32], length: usize) -> Result<()> {
        ensure!(vector.len() == length, "{} entries where {length} are needed", vector.len());
        match vector.iter().fold(0, |largest, &entry| entry.max(largest)) {
            largest if largest < self.order() => Ok(()),
            largest => Err(invalid!(
                "{largest} is not in {self}, whose elements are 0 to {}",
                self.order() - 1
            )),
        }
    }

    /// Fills `values` with uniform elements, drawing only the bits that a small field needs.
    pub(crate) fn fill_random(&self, values: &mut [u32], rng: &mut Rng) {
        let q = self.order();
        if !q.is_power_of_two() {
            return values.iter_mut().for_each(|value| *value = rng.below(q));
        }
        let bits = self.degree() as usize;
        for values in values.chunks_mut(64 / bits) {
            let word = rng.next_u64();
            values
                .iter_mut()
                .enumerate()
                .for_each(|(i, x)| *x = (word >> (i * bits)) as u32 & (q - 1));
        }
    }

    /// A uniform element.
    #[inline]
    pub(crate) fn random(&self, rng: &mut Rng) -> u32 {
        rng.below(self.order())
    }

    pub(crate) fn random_vector(&self, length: usize, rng: &mut Rng) -> Vec<u32> {
        (0..length).map(|_| self.random(rng)).collect()
    }
}

impl Scalars {
    #[inline]
    pub(super) fn add(&self, a: u32, b: u32) -> u32 {
        match &self.tables {
            None => (a + b).min((a + b).wrapping_sub(self.p)),
            Some(_) if self.p == 2 => a ^ b,
            Some(tables) => tables.add_odd(a, b),
        }
    }

    #[inline]
    pub(super) fn neg(&self, a: u32) -> u32 {
        match &self.tables {
            None => (self.p - a).min(a.wrapping_neg()),
            Some(_) if self.p == 2 => a,
            Some(tables) => tables.neg_odd(a),
        }
    }

    #[inline]
    pub(super) fn mul(&self, a: u32, b: u32) -> u32 {
        match &self.tables {
            None => self.reduce(u64::from(a) * u64::from(b)),
            Some(tables) => tables.exp(tables.log(a) + tables.log(b)),
        }
    }

    #[inline]
    pub(super) fn inv(&self, a: u32) -> u32 {
        debug_assert!(a != 0, "zero has no inverse");
        match (&self.tables, self.inverses.get(a as usize)) {
            (Some(tables), _) => tables.inv(a),
            (None, None) => invert(a, self.p),
            (None, Some(known)) => {
                if known.load(Ordering::Relaxed) == 0 {
                    known.store(invert(a, self.p) as u16, Ordering::Relaxed);
                }
                known.load(Ordering::Relaxed).into()
            }
        }
    }

    /// `value` modulo p.
    #[inline]
    pub(super) fn reduce(&self, value: u64) -> u32 {
        // The estimated quotient is short by at most one.
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = (value - quotient * u64::from(self.p)) as u32;
        rest.min(rest.wrapping_sub(self.p))
    }
}

/// The inverse of `a` modulo the prime p by Euclid's algorithm. Nearest quotients save a third of
/// its divisions.
fn invert(a: u32, p: u32) -> u32 {
    let (mut rest, mut divisor, mut earlier, mut factor) = (p, a, 0i64, 1i64);
    while divisor > 1 {
        let (shifted, half) = (rest + divisor / 2, divisor / 2);
        let (next, is_over) =
            (earlier - i64::from(shifted / divisor) * factor, shifted % divisor < half);
        (earlier, factor) = (factor, std::hint::select_unpredictable(is_over, -next, next));
        (rest, divisor) = (divisor, (shifted % divisor).abs_diff(half));
    }
    (if factor < 0 { factor + i64::from(p) } else { factor }) as u32
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        (self.order(), self.modulus()) == (other.order(), other.modulus())
    }
}

impl Eq for Field {}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "GF({})", self.order())
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self}")?;
        self.modulus().map_or(Ok(()), |modulus| write!(formatter, " modulo {modulus}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_field_laws_hold() {
        let mut rng = Rng::from_seed(1);
        for q in [2, 3, 4, 9, 16, 131, 243, 256, 1031, 59049, 63001, 65521, 65536, (1 << 31) - 1] {
            let f = Field::new(q).unwrap();
            for _ in 0..300 {
                let [a, b, c] = [(); 3].map(|()| f.random(&mut rng));
                assert_eq!(f.mul(a, f.add(b, c)), f.add(f.mul(a, b), f.mul(a, c)), "{f}");
                assert_eq!(f.mul(f.mul(a, b), c), f.mul(a, f.mul(b, c)), "{f}");
                assert_eq!(f.add(f.sub(a, b), b), a, "{f}");
                assert_eq!(f.pow(a, q), a, "{f}");
                assert!(a == 0 || f.mul(a, f.inv(a)) == 1, "{f}");
            }
        }
    }

    #[test]
    fn default_moduli_are_those_of_luebecks_table() {
        let table = [(4, 7), (9, 17), (64, 91), (256, 285), (729, 908), (4096, 4331)];
        let large = [(15625, 16777), (59049, 61160), (63001, 123_749), (65536, 65581)];
        for (q, modulus) in table.into_iter().chain(large) {
            assert_eq!(Field::new(q).unwrap().modulus(), Some(modulus));
        }
    }

    #[test]
    fn products_match_the_aes_standard() {
        let aes = Field::with_modulus(256, 283).unwrap();
        assert_eq!((aes.mul(0x57, 0x83), aes.mul(0x57, 0x13), aes.inv(0x53)), (0xc1, 0xfe, 0xca));
    }

    #[test]
    fn the_accepted_moduli_number_as_gauss_counted() {
        let accepted = |q: u64| (q..2 * q).filter(|&f| Field::with_modulus(q, f).is_ok()).count();
        assert_eq!([accepted(16), accepted(256), accepted(27), accepted(25)], [3, 30, 8, 10]);
        // 2x² + 2 is a multiple of x² + 1.
        assert_eq!(Field::with_modulus(9, 20).unwrap().modulus(), Some(10));
    }

    #[test]
    fn unsupported_orders_are_refused() {
        for q in [0, 1, 6, 100, 1 << 17, 257 * 257, 1 << 31, u64::MAX] {
            assert!(Field::new(q).is_err(), "{q}");
        }
    }
}
