use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

use super::*;

#[test]
fn tiny_divergences_are_the_known_fractions() {
    let cases = [(4, 2, 0, 1.0 / 35.0), (5, 3, 0, 49.0 / 155.0), (5, 3, 1, 5.0 / 7.0)];
    for (n, d, hints, fraction) in cases.into_iter().chain([(5, 3, 2, 3.0 / 7.0)]) {
        let found = log2_chi_squared(Shape { n, m: 1, d, q: 2 }, hints).exp2();
        assert!((found - fraction).abs() < 1e-14, "{n} {d} {hints}: {found}");
    }
}

#[test]
fn distances_match_the_reference_values() {
    for (n, m, d, q, hints, bits) in [
        (102, 16, 10, 256, 2, -129.00),
        (100, 16, 10, 256, 2, -65.00),
        (186, 16, 10, 256, 9, -129.00),
        (60, 3, 20, 131, 2, -60.78),
        (60, 3, 20, 131, 0, -145.18),
        (300, 1, 18, 2, 2, -133.21),
    ] {
        let found = log2_distance(Shape { n, m, d, q }, hints).unwrap();
        assert!((found - bits).abs() < 0.0051, "{n} {m} {d} {q} {hints}: {found}");
    }
    assert_eq!(log2_distance(Shape { n: 60, m: 4, d: 20, q: 131 }, 2), None);
    assert_eq!(log2_distance(Shape { n: 600, m: 1, d: 2, q: 131 }, 2), None);
}

#[test]
fn the_most_hints_are_not_always_the_worst() {
    let shape = Shape { n: 288, m: 1, d: 18, q: 2 };
    let lost = log2_distance(shape, 9).unwrap() - log2_distance(shape, 17).unwrap();
    assert!((0.5..1.5).contains(&lost), "{lost}");
}

fn gaussian(q: u32, n: usize, k: usize) -> BigUint {
    if k > n {
        return BigUint::zero();
    }
    let less_one = |power: usize| BigUint::from(q).pow(power as u32) - 1u8;
    (0..k).fold(BigUint::one(), |count, i| count * less_one(n - i) / less_one(i + 1))
}

fn log2(value: &BigUint) -> f64 {
    let shift = value.bits().saturating_sub(64);
    (value >> shift).to_f64().unwrap().log2() + shift as f64
}

#[test]
fn logarithms_agree_with_exact_integers() {
    let pairs = |k: usize| k * k.saturating_sub(1) / 2;
    for (n, d) in [(7usize, 5usize), (12, 4), (50, 2), (102, 10), (296, 18)] {
        for (m, q, h) in [(1, 2, 0), (1, 2, 1), (2, 3, 1), (3, 131, 0), (16, 256, 1), (16, 256, 2)]
        {
            let (rest, free) = (n - h, d - h);
            let terms = (0..=free).map(|s| {
                let power = (free - s).pow(2) + m * (pairs(s + h) - pairs(h));
                let spaces = gaussian(q, free, s) * gaussian(q, rest - free, free - s);
                BigUint::from(q).pow(power as u32) * spaces
            });
            let all = gaussian(q, rest, free);
            let exact = log2(&(terms.sum::<BigUint>() - &all)) - log2(&all);
            let found = log2_chi_squared(Shape { n, m, d, q }, h);
            assert!(found == exact || (found - exact).abs() < 1e-9, "{n} {m} {d} {q} {h}");
        }
    }
}
