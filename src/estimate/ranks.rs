//! The exact distribution of the rank of one combination of slices, and what telling a planted
//! tensor by its ranks costs.

use super::logs::{euler_product, gaussian_factor, log2_minus_one, log2_sum};
use super::{Cost, Shape};

/// log₂ of the chance that a uniform alternating n×n matrix has this corank.
pub(crate) fn log2_random(q: u32, n: usize, corank: usize) -> f64 {
    if corank > n || (n - corank) % 2 == 1 {
        return f64::NEG_INFINITY;
    }
    // Choose the radical, then a non-degenerate form on the quotient.
    let step = 1.0 / f64::from(q);
    let odd_powers = std::iter::successors(Some(step), |power| Some(power * step * step));
    let factors = odd_powers.take((n - corank) / 2).map(|power| 1.0 - power);
    let regular: f64 = factors.take_while(|&factor| factor < 1.0).product();
    let power = corank * corank.saturating_sub(1) / 2;
    libm::log2(gaussian_factor(q, n, corank) * regular) - power as f64 * libm::log2(q.into())
}

/// log₂ of the same chance when a space of dimension d is totally isotropic. If the planted block
/// has rank ρ instead, the corank is distributed as for n − ρ and d − ρ.
pub(crate) fn log2_planted(shape: Shape, corank: usize) -> f64 {
    // If the d×v block has rank t, then d − t vectors of the space lie in the kernel, and a uniform
    // alternating matrix of size v − t holds the rest of it.
    let (q, d, v) = (shape.q, shape.d, shape.v());
    log2_sum((d.saturating_sub(corank)..=d.min(v)).map(|t| {
        let factor = gaussian_factor(q, d, t) * euler_product(q, v) / euler_product(q, v - t);
        let block = libm::log2(factor) - ((d - t) * (v - t)) as f64 * shape.log2_q();
        block + log2_random(q, v - t, corank - (d - t))
    }))
}

/// log₂ of the number of combinations of the slices, up to scaling: (q^m − 1)/(q − 1).
pub(crate) fn log2_combinations(shape: Shape) -> f64 {
    log2_minus_one(shape.m as f64 * shape.log2_q()) - log2_minus_one(shape.log2_q())
}

/// Forming one combination, and finding its rank.
pub(crate) fn sample_cost(shape: Shape) -> Cost {
    let (n, m) = (shape.n as f64, shape.m as f64);
    Cost::new(n * n * (m + n / 3.0), (m + 1.0) * n * n)
}

/// The paper's rank profile looks for corank κ = δ + 4 among q^(C(κ,2) − ½) combinations, which for
/// δ = 2c is its q^(2c² + 7c + 5.5). This gives κ and that power, for −1 ≤ δ ≤ n − 4.
pub(crate) fn profile(shape: Shape) -> Option<(usize, f64)> {
    let corank = usize::try_from(shape.defect() + 4).ok().filter(|k| (3..=shape.n).contains(k))?;
    Some((corank, (corank * (corank - 1) / 2) as f64 - 0.5))
}

/// log₂ of the samples after which the likelihood ratio has a constant advantage. That is 1/χ² of
/// the two distributions above, or about q^(2δ)·(q³ − q) for δ ≥ 0.
pub(crate) fn log2_likelihood_samples(shape: Shape) -> f64 {
    let power = (2 * shape.defect() + 1) as f64;
    (power * shape.log2_q() + log2_minus_one(2.0 * shape.log2_q())).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inverse_chi_squared(shape: Shape) -> f64 {
        let terms = (shape.n % 2..=20).step_by(2).map(|corank| {
            let random = log2_random(shape.q, shape.n, corank);
            random.exp2() * ((log2_planted(shape, corank) - random).exp2() - 1.0).powi(2)
        });
        1.0 / terms.sum::<f64>()
    }

    #[test]
    fn values_at_half_of_thirty_dimensions() {
        let shape = |q| Shape { n: 30, m: 7, d: 15, q };
        for (q, random, planted) in [(2, 0.021_304, 0.068_775), (3, 0.001_555, 0.006_648)] {
            assert!((log2_random(q, 30, 4).exp2() - random).abs() < 5e-7);
            assert!((log2_planted(shape(q), 4).exp2() - planted).abs() < 5e-7);
        }
        for (q, samples) in [(2, 5.95), (3, 24.0), (5, 120.0), (7, 336.0), (131, 2.25e6)] {
            let found = inverse_chi_squared(shape(q));
            assert!((found / samples - 1.0).abs() < 0.002, "{q}: {found}");
        }
    }

    #[test]
    fn the_likelihood_test_needs_q_to_the_twice_delta_plus_three() {
        for (q, defect) in [2, 3, 7].into_iter().flat_map(|q| (0..7).map(move |k| (q, k))) {
            let shape = Shape { n: 60 + defect, m: 1, d: 30, q };
            let gap = inverse_chi_squared(shape).log2() - log2_likelihood_samples(shape);
            assert!(gap.abs() < 0.1, "{shape:?}: {gap}");
        }
    }

    #[test]
    fn distributions_sum_to_one() {
        for (n, d, q) in [(0, 0, 2), (1, 1, 3), (9, 2, 2), (9, 7, 5), (40, 40, 2), (61, 20, 65521)]
        {
            let shape = Shape { n, m: 1, d, q };
            assert!(log2_sum((0..=n).map(|corank| log2_random(q, n, corank))).abs() < 1e-12);
            assert!(log2_sum((0..=n).map(|corank| log2_planted(shape, corank))).abs() < 1e-12);
        }
    }
}
