//! How far a planted tensor is from a random one, for an observer of unlimited power.
//!
//! Both results sum over the ways in which a second space W, holding the same h hints, can meet
//! the hidden space V. With N = n − h and D = d − h, the W that meet V in s + h dimensions number
//! q^((D−s)²)·[D, s]·[N−D, D−s]. docs/security.md has the proof.

use super::Shape;
use super::logs::{gaussian_factor, log2_minus_one, log2_sum};

/// Terms this many bits below the largest cannot change a sum's 53 bits.
const NEGLIGIBLE: f64 = 96.0;

/// log₂ of the χ² divergence of the planted distribution, with `hints` ≤ d independent hints,
/// from the simulated one. It is exact for B = 0 and an upper bound for any other B.
///
/// χ² = Σ_s P(s)·(q^(m·(C(s+h,2) − C(h,2))) − 1), where P(s) is the share of the W above. Taking
/// the 1 inside the sum leaves no cancellation, and the powers of q are exact integers.
pub(crate) fn log2_chi_squared(shape: Shape, hints: usize) -> f64 {
    let meetings = Meetings::new(shape, hints);
    let all = libm::log2(gaussian_factor(shape.q, shape.n - hints, shape.d - hints));
    let shared = |s| meetings.equations(s) - meetings.equations(0);
    let sizes = meetings.sizes().filter(|&s| shared(s) > 0);
    let power = |s| shared(s) - meetings.rarity(s);
    meetings.sum(sizes, power, |s| {
        let bits = shared(s) as f64 * shape.log2_q();
        log2_minus_one(bits) - bits - all
    })
}

/// log₂ of the proved bound √χ²/2 on the statistical distance, if that is below 1. With every
/// vector a hint there is nothing left to hide, and no bound.
pub(crate) fn log2_distance(shape: Shape, hints: usize) -> Option<f64> {
    Some(log2_chi_squared(shape, hints) / 2.0 - 1.0).filter(|bits| bits.is_finite() && *bits < 0.0)
}

/// log₂ of the expected number of totally isotropic spaces of dimension d that hold the hints,
/// the planted one aside. It bounds the chance that there is another.
pub(crate) fn log2_other_spaces(shape: Shape, hints: usize) -> f64 {
    let meetings = Meetings::new(shape, hints);
    let free = meetings.free;
    let spaces = free as i128 * shape.v() as i128;
    let power = |s| spaces - meetings.rarity(s) - meetings.equations(free) + meetings.equations(s);
    meetings.sum(meetings.sizes().filter(|&s| s < free), power, |_| 0.0)
}

struct Meetings {
    shape: Shape,
    hints: usize,
    /// D = d − h.
    free: usize,
}

impl Meetings {
    fn new(shape: Shape, hints: usize) -> Self {
        Self { shape, hints, free: shape.d - hints }
    }

    fn sizes(&self) -> std::ops::RangeInclusive<usize> {
        self.free.saturating_sub(self.shape.v())..=self.free
    }

    /// About one W in q^rarity meets V in s dimensions beyond the hints.
    fn rarity(&self, s: usize) -> i128 {
        s as i128 * (self.shape.v() + s - self.free) as i128
    }

    /// The equations that make those s + h dimensions isotropic.
    fn equations(&self, s: usize) -> i128 {
        let size = (s + self.hints) as i64;
        self.shape.m as i128 * i128::from(size * (size - 1) / 2)
    }

    /// log₂ Σ_s q^power(s) · 2^rest(s) · (what the Gaussian binomials add to their leading powers),
    /// for a `rest` of a few bits.
    fn sum(
        &self,
        sizes: impl Iterator<Item = usize> + Clone,
        power: impl Fn(usize) -> i128,
        rest: impl Fn(usize) -> f64,
    ) -> f64 {
        let (q, log2_q) = (self.shape.q, self.shape.log2_q());
        let Some(largest) = sizes.clone().map(&power).max() else { return f64::NEG_INFINITY };
        let least = largest - (NEGLIGIBLE / log2_q) as i128 - 1;
        let terms = sizes.filter(|&s| power(s) >= least).map(|s| {
            let inside = gaussian_factor(q, self.free, s);
            let outside = gaussian_factor(q, self.shape.v(), self.free - s);
            (power(s) - largest) as f64 * log2_q + libm::log2(inside * outside) + rest(s)
        });
        largest as f64 * log2_q + log2_sum(terms)
    }
}

#[cfg(test)]
mod tests;
