//! Two attacks on a subgraph planted in G(n, ½). Each bounds security from above, so an n that
//! resists both is necessary, and not shown to be enough. Sizes are given as log₂ n.

use std::f64::consts::PI;

/// log₂ of the partial copies that a backtracking search for the pattern goes through.
///
/// Two known vertices leave n/4 candidates for each other one, and k of those agree with the
/// pattern with probability 2^−C(k,2). The sum over k peaks near 2^(log² n / 2). The pattern is
/// taken to be large enough to reach that peak, which favours the graph.
pub(crate) fn search_bits(log2_n: f64) -> f64 {
    let term = |k: f64| k * (log2_n - 2.0) - k * (k - 1.0) / 2.0;
    let peak = term((log2_n - 1.5).round().max(0.0));
    let terms = (0..log2_n as u32 + 16).map(|k| libm::exp2(term(k.into()) - peak));
    peak + libm::log2(terms.sum())
}

/// The least log₂ n at which [`search_bits`] reaches `bits`.
pub(crate) fn size_against_search(bits: f64) -> f64 {
    let (mut low, mut high) = (0.0_f64, bits + 2.0);
    for _ in 0..64 {
        let middle = low.midpoint(high);
        *(if search_bits(middle) < bits { &mut low } else { &mut high }) = middle;
    }
    high
}

/// −log₂ of the advantage of counting one known vertex's neighbours.
///
/// A degree in G(n, ½) has deviation √n / 2. If the secret moves it by `shift`, the two
/// distributions are `shift` · √(2/πn) apart, while that is small.
pub(crate) fn degree_bits(log2_n: f64, shift: f64) -> f64 {
    (log2_n / 2.0 - log2_slope(shift)).max(0.0)
}

/// The least log₂ n at which [`degree_bits`] reaches `bits`.
pub(crate) fn size_against_degrees(bits: f64, shift: f64) -> f64 {
    2.0 * (bits + log2_slope(shift))
}

fn log2_slope(shift: f64) -> f64 {
    libm::log2(shift * (2.0 / PI).sqrt())
}

/// How far a shared bit moves the degree of a party with `partners` in the policy: the mean gap
/// between its edges and its missing edges in H′, E|2·Binomial(partners, ½) − partners|.
pub(crate) fn sharing_shift(partners: usize) -> f64 {
    (1..partners.div_ceil(2)).map(|k| (2 * k + 1) as f64 / (2 * k) as f64).product()
}

#[cfg(test)]
mod tests {
    use super::super::sharing::Sharing;
    use super::*;
    use crate::graph::bits::{self, BitMatrix};
    use crate::graph::{Graph, random};
    use crate::{Budget, Rng};

    #[test]
    fn one_party_guesses_a_bit_as_often_as_predicted() {
        let (policy, n) = (Graph::complete((0..10).map(|k| k.to_string())).unwrap(), 128);
        let (secret, mut rng) = (Vec::from_iter((0..4096).map(|k| k % 2 == 0)), Rng::from_seed(1));
        let (sharing, shares) =
            Sharing::deal(&secret, &policy, n, &mut rng, &Budget::unlimited()).unwrap();
        let guess = |k: usize| {
            let [pattern, graph] = &sharing.graphs[k];
            (2 * bits::count(pattern.row(0)) > 9)
                == (2 * bits::count(graph.row(shares[0].vertices[k])) >= n)
        };
        let right = (0..4096).filter(|&k| guess(k) == secret[k]).count();
        let predicted = libm::exp2(-degree_bits(7.0, sharing_shift(9)));
        assert!((right as f64 / 2048.0 - 1.0 - predicted).abs() < 0.04, "{right}, {predicted}");
    }

    #[test]
    fn the_shift_is_the_mean_gap() {
        for partners in 1..12 {
            let gaps =
                (0..1_u32 << partners).map(|edges| (2 * edges.count_ones()).abs_diff(partners));
            let mean = f64::from(gaps.sum::<u32>()) / f64::from(1 << partners);
            assert!((sharing_shift(partners as usize) - mean).abs() < 1e-12);
        }
    }

    /// The partial copies of `pattern` that extend `placed` in `graph`.
    fn partial_copies(pattern: &BitMatrix, graph: &BitMatrix, placed: &[usize]) -> u64 {
        let fits = |v: &usize| {
            let agrees = |(i, &u)| u != *v && graph.get(u, *v) == pattern.get(i, placed.len());
            placed.iter().enumerate().all(agrees)
        };
        let extended = |v| partial_copies(pattern, graph, &[placed, &[v]].concat());
        1 + (0..graph.order()).filter(fits).map(extended).sum::<u64>()
    }

    #[test]
    fn a_real_search_meets_as_many_copies_as_predicted() {
        let mut rng = Rng::from_seed(2);
        let mut search = || {
            let (pattern, graph) = (random::uniform(30, &mut rng), random::uniform(128, &mut rng));
            partial_copies(&pattern, &graph, &[0, 1])
        };
        let mean = (0..6).map(|_| search()).sum::<u64>() as f64 / 6.0;
        assert!((libm::log2(mean) - search_bits(7.0)).abs() < 1.0, "{mean}");
    }

    #[test]
    fn the_sizes_invert_the_costs() {
        assert!((search_bits(size_against_search(128.0)) - 128.0).abs() < 1e-9);
        assert!((degree_bits(size_against_degrees(128.0, 3.0), 3.0) - 128.0).abs() < 1e-9);
    }
}
