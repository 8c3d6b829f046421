//! The cost of the wedge attack (Ran, ePrint 2025/1143).
//!
//! A subspace of dimension v + o meets the hidden space in dimension o. The Plücker vector of that
//! part lies in the kernel of the m contractions Λ^o → Λ^(o−2), a sparse system in C(v+o, o)
//! unknowns. The attack needs an o at which a random tensor leaves almost nothing in that kernel.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::logs::log2_binomial;
use super::{Cost, Shape};

/// For o = 0, 1, 2, …, the coefficient of t^o in (1+t)^(v+o)·(1−t²)^m for odd q, and in
/// (1+t)^(v+o)/(1+t²)^m for even q. Until it first falls below 1, that is the dimension of the
/// kernel on a random tensor.
pub(crate) fn kernel_series(shape: Shape) -> impl Iterator<Item = BigInt> {
    // By Lagrange inversion these are the coefficients of F = (1−2x)^m/(1−x)^(v+1+2m), or of
    // F = (1−x)^(2m−v−1)/(1−2x+2x²)^m. Each satisfies left·F′ = right·F, which is a recurrence.
    let (w, m) = (shape.v() as i64 + 1, shape.m as i64);
    let (left, right) = if shape.q.is_multiple_of(2) {
        ([-3, 4, -2], [w, -2 * w - 2 * m, 2 * w])
    } else {
        ([-3, 2, 0], [w, -2 * w - 2 * m, 0])
    };
    let mut latest = [BigInt::one(), BigInt::zero(), BigInt::zero()];
    (0i64..).map(move |o| {
        let terms = (0..3).map(|i| &latest[i] * (right[i] - left[i] * (o - i as i64)));
        let next = terms.sum::<BigInt>() / (o + 1);
        latest.rotate_right(1);
        latest[0] = next;
        latest[1].clone()
    })
}

/// The least o in 2..=d at which a random tensor's kernel is empty, or for even q at most a line.
///
/// It never rises with m: one more slice divides the series by 1 + x²/(1−x)² for even q, and
/// multiplies it by 1 − x²/(1−x)² for odd q, and both lower its leading positive coefficients.
pub(crate) fn least_order(shape: Shape) -> Option<usize> {
    let allowed = BigInt::from(u8::from(shape.q.is_multiple_of(2)));
    let mut orders = kernel_series(shape).enumerate().take(shape.d + 1).skip(2);
    orders.find(|(_, dimension)| *dimension <= allowed).map(|(o, _)| o)
}

/// Whether the contractions alone leave too large a kernel at every order. For even q, every
/// multiple of the product of the m forms is in it, and those span more than a line once v > 2m.
/// Contracting by the forms' divided powers too, whose entries are Pfaffians, removes them.
pub(crate) fn needs_pfaffians(shape: Shape) -> bool {
    shape.q.is_multiple_of(2) && shape.v() > 2 * shape.m
}

/// Wiedemann's algorithm at order `o`: 3·C(v+o, o)²·C(v+2, 2) operations, on a few vectors.
pub(crate) fn cost_at(shape: Shape, o: usize) -> Cost {
    let (v, unknowns) = (shape.v(), log2_binomial(shape.v() + o, o));
    Cost {
        log2_time: libm::log2(3.0) + 2.0 * unknowns + log2_binomial(v + 2, 2),
        log2_memory: unknowns + 2.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(v: usize, d: usize, m: usize, q: u32) -> Shape {
        Shape { n: v + d, m, d, q }
    }

    #[test]
    fn kernel_dimensions_match_measured_ones() {
        let odd = [(6, 4, 4, 131, 36), (8, 5, 4, 131, 221)];
        let even = [(6, 4, 4, 2, 40), (8, 5, 5, 2, 52), (7, 6, 3, 2, 29), (9, 6, 4, 2, 575)];
        for (v, o, m, q, dimension) in odd.into_iter().chain(even) {
            assert_eq!(kernel_series(shape(v, o, m, q)).nth(o), Some(dimension.into()));
        }
        assert_eq!(least_order(shape(7, 5, 4, 131)), Some(5));
        // Here the series is negative, and the kernel is the line of the four forms' product.
        assert_eq!(least_order(shape(8, 6, 4, 2)), Some(6));
        assert!(!needs_pfaffians(shape(8, 6, 4, 2)) && needs_pfaffians(shape(9, 7, 4, 2)));
    }

    #[test]
    fn the_recurrence_agrees_with_multiplying_out() {
        for (v, m, q) in [(0, 1, 2), (9, 1, 3), (20, 7, 2), (20, 7, 3), (5, 30, 4), (31, 4, 9)] {
            for (o, coefficient) in kernel_series(shape(v, 0, m, q)).enumerate().take(20) {
                let mut series = vec![0i128; o + 1];
                series[0] = 1;
                for _ in 0..v + o {
                    (1..=o).rev().for_each(|i| series[i] += series[i - 1]);
                }
                for _ in 0..m {
                    match q % 2 {
                        0 => (2..=o).for_each(|i| series[i] -= series[i - 2]),
                        _ => (2..=o).rev().for_each(|i| series[i] -= series[i - 2]),
                    }
                }
                assert_eq!(coefficient, series[o].into());
            }
        }
    }

    #[test]
    fn orders_and_unknowns_of_small_instances() {
        let small = [(13, 5, 5, 5, 1287), (15, 6, 6, 6, 5005), (20, 8, 8, 6, 18_564)];
        let larger = [(24, 16, 8, 6, 74_613), (30, 20, 10, 6, 230_230)];
        for (n, m, d, o, unknowns) in small.into_iter().chain(larger) {
            assert_eq!(least_order(Shape { n, m, d, q: 131 }), Some(o));
            assert_eq!(log2_binomial(n - d + o, o).exp2().round(), f64::from(unknowns));
        }
    }

    #[test]
    fn costs_at_the_papers_sizes() {
        let sizes = [(60, 11, 20), (90, 14, 30), (128, 19, 43), (256, 32, 86)];
        for ((n, m, d), bits) in sizes.into_iter().zip([108.69, 157.69, 215.17, 418.02]) {
            let shape = Shape { n, m, d, q: 131 };
            let cost = cost_at(shape, least_order(shape).unwrap());
            assert!((cost.log2_time - bits).abs() < 0.005, "{n}: {cost:?}");
        }
        assert_eq!(least_order(shape(40, 20, 11, 131)), Some(18));
    }
}
