//! Builds GF(p^k): irreducibility, Conway's polynomial, and the tables of logarithms.
//!
//! A polynomial over GF(p) is the integer that has its coefficients as base-p digits.

/// GF(p)[x] modulo a monic polynomial of degree k, in slow digit-by-digit arithmetic.
#[derive(Clone, Copy)]
struct Quotient {
    p: u32,
    k: u32,
    modulus: u32,
}

/// The digits of a product of two polynomials of degree below 16.
type Digits = [u32; 32];

fn digits(mut value: u32, p: u32) -> Digits {
    let mut digits = [0; 32];
    for digit in &mut digits {
        if value == 0 {
            break;
        }
        (*digit, value) = (value % p, value / p);
    }
    digits
}

fn number(digits: &[u32], p: u32) -> u32 {
    digits.iter().rev().fold(0, |value, digit| value * p + digit % p)
}

impl Quotient {
    fn order(self) -> u32 {
        self.p.pow(self.k)
    }

    /// The remainder of the polynomial whose first `length` coefficients are `terms`.
    fn reduce(self, mut terms: Digits, length: usize) -> u32 {
        let (p, k) = (self.p, self.k as usize);
        let modulus = digits(self.modulus, p);
        for top in (k..length).rev() {
            let factor = p - terms[top] % p;
            for (term, coefficient) in terms[top - k..top].iter_mut().zip(modulus) {
                *term += factor * coefficient;
            }
        }
        number(&terms[..k], p)
    }

    fn mul(self, mut a: u32, mut b: u32) -> u32 {
        if self.p == 2 {
            let mut product = 0;
            while b != 0 {
                product ^= a * (b & 1);
                a = (a << 1) ^ (self.modulus * (a >> (self.k - 1)));
                b >>= 1;
            }
            return product;
        }
        let k = self.k as usize;
        let (a, b) = (digits(a, self.p), digits(b, self.p));
        let mut terms = [0; 32];
        for (i, x) in a[..k].iter().enumerate() {
            for (term, y) in terms[i..i + k].iter_mut().zip(b) {
                *term += x * y;
            }
        }
        self.reduce(terms, 2 * k - 1)
    }

    fn pow(self, base: u32, exponent: u32) -> u32 {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    fn plus_constant(self, a: u32, constant: u32) -> u32 {
        a - a % self.p + (a % self.p + constant) % self.p
    }

    /// Whether `element` has order p^k − 1, which also proves the modulus irreducible.
    fn generates(self, element: u32) -> bool {
        let units = self.order() - 1;
        self.pow(element, units) == 1
            && prime_factors(units).all(|factor| self.pow(element, units / factor) != 1)
    }

    fn is_root(self, polynomial: u32, element: u32) -> bool {
        let coefficients = digits(polynomial, self.p).into_iter().rev().skip_while(|&c| c == 0);
        coefficients.fold(0, |value, c| self.plus_constant(self.mul(value, element), c)) == 0
    }
}

/// The distinct prime factors of `value`, in increasing order.
pub(super) fn prime_factors(mut value: u32) -> impl Iterator<Item = u32> {
    let mut factor = 2;
    std::iter::from_fn(move || {
        while value > 1 {
            if factor > value / factor {
                factor = value;
            }
            if value.is_multiple_of(factor) {
                while value.is_multiple_of(factor) {
                    value /= factor;
                }
                return Some(factor);
            }
            factor += 1 + factor % 2;
        }
        None
    })
}

/// `polynomial`, of degree k, divided by its leading coefficient.
pub(super) fn monic(p: u32, k: u32, polynomial: u32) -> u32 {
    let digits = digits(polynomial, p);
    let inverse = (1..p).find(|c| c * digits[k as usize] % p == 1).unwrap_or(1);
    number(&digits.map(|digit| digit * inverse)[..=k as usize], p)
}

/// A proper monic factor of the monic `modulus` of degree k, if it has one.
pub(super) fn find_factor(p: u32, k: u32, modulus: u32) -> Option<u32> {
    let terms = digits(modulus, p);
    (1..=k / 2).find_map(|degree| {
        (p.pow(degree)..2 * p.pow(degree)).find(|&divisor| {
            Quotient { p, k: degree, modulus: divisor }.reduce(terms, k as usize + 1) == 0
        })
    })
}

/// Conway's polynomial: the first primitive one, in Conway's order, whose root has as its norm in
/// each subfield a root of that subfield's Conway polynomial.
pub(super) fn conway(p: u32, k: u32) -> u32 {
    let order = p.pow(k);
    let subfields: Vec<(u32, u32)> = prime_factors(k)
        .map(|factor| ((order - 1) / (p.pow(k / factor) - 1), conway(p, k / factor)))
        .collect();
    (1..order)
        .map(|rank| {
            // Conway's order compares the coefficients with alternating signs.
            let mut terms = digits(rank, p);
            (0..k as usize).rev().step_by(2).for_each(|i| terms[i] = p - terms[i]);
            Quotient { p, k, modulus: order + number(&terms[..k as usize], p) }
        })
        .find(|ring| {
            let x = ring.reduce(digits(p, p), 2);
            subfields.iter().all(|&(norm, polynomial)| ring.is_root(polynomial, ring.pow(x, norm)))
                && ring.generates(x)
        })
        .expect("every finite field has a Conway polynomial")
        .modulus
}

/// Logarithms to the base of a generator g of GF(p^k)*.
pub(super) struct Tables {
    /// The logarithm of each element. Zero has 2(q − 1), which sends every sum into `exp`'s zeros.
    log: Vec<u32>,
    /// g^i for i below 2(q − 1), then zeros, so that a product needs no reduction and no branch.
    exp: Vec<u16>,
    /// Zech's logarithms, log(1 + g^i), twice over. Empty in characteristic 2.
    zech: Vec<u32>,
    units: u32,
}

impl Tables {
    pub(super) fn new(p: u32, k: u32, modulus: u32) -> Self {
        let ring = Quotient { p, k, modulus };
        let units = ring.order() - 1;
        let generator =
            (p..=units).find(|&g| ring.generates(g)).expect("the modulus is irreducible");
        let mut log = vec![2 * units; units as usize + 1];
        let mut exp = vec![0; 4 * units as usize + 1];
        let mut power = 1;
        for i in 0..units {
            log[power as usize] = i;
            exp[i as usize] = power as u16;
            exp[(i + units) as usize] = power as u16;
            power = ring.mul(power, generator);
        }
        let sums = &exp[..if p == 2 { 0 } else { 2 * units as usize }];
        let zech = sums.iter().map(|&g| log[ring.plus_constant(g.into(), 1) as usize]).collect();
        Self { log, exp, zech, units }
    }

    #[inline]
    pub(super) fn log(&self, a: u32) -> u32 {
        self.log[a as usize]
    }

    /// The element whose logarithm is a sum of two results of [`Tables::log`].
    #[inline]
    pub(super) fn exp(&self, sum: u32) -> u32 {
        self.exp[sum as usize].into()
    }

    #[inline]
    pub(super) fn inv(&self, a: u32) -> u32 {
        self.exp(self.units - self.log(a))
    }

    /// a + b in odd characteristic.
    #[inline]
    pub(super) fn add_odd(&self, a: u32, b: u32) -> u32 {
        if a == 0 || b == 0 {
            return a | b;
        }
        self.exp(self.log(a) + self.zech[(self.log(b) + self.units - self.log(a)) as usize])
    }

    /// −a in odd characteristic.
    #[inline]
    pub(super) fn neg_odd(&self, a: u32) -> u32 {
        self.exp(self.log(a) + self.units / 2)
    }
}
