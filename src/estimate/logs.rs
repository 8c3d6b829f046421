//! Counting in base-2 logarithms. A count of 0 is −∞, and no function here gives NaN for it.
//!
//! They use `libm`, so that a plan or a parameter is the same on every platform.

use std::f64::consts::LN_2;

/// log₂(2^a + 2^b).
pub(crate) fn log2_add(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if high.is_infinite() || high - low > 64.0 {
        return high;
    }
    high + libm::log1p(libm::exp2(low - high)) / LN_2
}

/// log₂ Σ 2^term.
pub(crate) fn log2_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    terms.into_iter().fold(f64::NEG_INFINITY, log2_add)
}

/// log₂(2^a − 1) for a ≥ 0.
pub(crate) fn log2_minus_one(a: f64) -> f64 {
    if a > 64.0 { a } else { libm::log2(libm::expm1(a * LN_2)) }
}

/// log₂ C(n, k).
pub(crate) fn log2_binomial(n: usize, k: usize) -> f64 {
    if k > n {
        return f64::NEG_INFINITY;
    }
    let ln_factorial = |x: usize| libm::lgamma(x as f64 + 1.0);
    (ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)).max(0.0) / LN_2
}

/// Π_{i=1..k} (1 − q^−i): the chance that a k×k matrix is invertible. `usize::MAX` gives the limit.
pub(crate) fn euler_product(q: u32, k: usize) -> f64 {
    let step = 1.0 / f64::from(q);
    let powers = std::iter::successors(Some(step), |power| Some(power * step));
    powers.take(k).take_while(|&power| power > f64::EPSILON / 4.0).map(|x| 1.0 - x).product()
}

/// The Gaussian binomial [n, k] divided by its leading power q^(k(n−k)), for k ≤ n: below 3.5.
pub(crate) fn gaussian_factor(q: u32, n: usize, k: usize) -> f64 {
    euler_product(q, n) / (euler_product(q, k) * euler_product(q, n - k))
}

/// log₂ of the Gaussian binomial [n, k]: the number of k-dimensional subspaces of GF(q)^n.
pub(crate) fn log2_gaussian(q: u32, n: usize, k: usize) -> f64 {
    if k > n {
        return f64::NEG_INFINITY;
    }
    k as f64 * (n - k) as f64 * libm::log2(q.into()) + libm::log2(gaussian_factor(q, n, k))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_match_known_values() {
        let count = |log2: f64| log2.exp2().round();
        assert_eq!(count(log2_binomial(52, 5)), 2_598_960.0);
        assert_eq!(count(log2_gaussian(2, 6, 3)), 1395.0);
        assert_eq!(count(log2_gaussian(3, 4, 2)), 130.0);
        assert_eq!(count(log2_sum([3.0, 0.0, 5.0])), 41.0);
        assert_eq!(count(log2_minus_one(10.0)), 1023.0);
        assert!((euler_product(2, usize::MAX) - 0.288_788_095_086_602).abs() < 1e-14);
    }

    #[test]
    fn nothing_stays_nothing() {
        let nothing = [log2_binomial(3, 4), log2_gaussian(2, 3, 4), log2_minus_one(0.0)];
        assert_eq!(log2_sum(nothing), f64::NEG_INFINITY);
        assert_eq!(log2_add(f64::NEG_INFINITY, 2.0), 2.0);
    }
}
