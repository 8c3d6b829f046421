//! The paper's default sizes, and the isotropic dimension that chance alone gives.

/// m = ⌈n / log₂ n⌉, and 1 where the logarithm vanishes.
pub(crate) fn default_m(n: usize) -> usize {
    if n < 2 { 1 } else { (n as f64 / libm::log2(n as f64)).ceil() as usize }
}

/// d = ⌈n / 3⌉.
pub(crate) fn default_d(n: usize) -> usize {
    n.div_ceil(3)
}

/// α, the dimension of the largest totally isotropic space of a generic tensor:
/// ⌊(m + 2n)/(m + 2)⌋ by Theorem 1 for m ≥ 2, and ⌈n/2⌉ for a single slice.
pub(crate) fn generic_dimension(n: usize, m: usize) -> usize {
    if m == 1 { n.div_ceil(2) } else { n.min((m + 2 * n) / (m + 2)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_papers() {
        assert_eq!([1, 2, 16, 60, 128, 256, 1024].map(default_m), [1, 2, 4, 11, 19, 32, 103]);
        assert_eq!([60, 128, 256].map(default_d), [20, 43, 86]);
        let sizes = [(6, 3), (60, 11), (7, 1), (5, 0), (0, 4)];
        assert_eq!(sizes.map(|(n, m)| generic_dimension(n, m)), [3, 10, 4, 5, 0]);
    }
}
