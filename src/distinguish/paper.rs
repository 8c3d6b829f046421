//! The paper's two tests: the rank of a slice, and the rank profile of its Algorithm 1.

use super::outcome::Rates;
use super::rates::{never, probability, product_bound, strays};
use super::sampling::{Combinations, count_coranks};
use super::{Distinguisher, ErrorRates, Left, Method, Outcome, Verdict};
use crate::error::ensure;
use crate::estimate::logs::log2_sum;
use crate::estimate::{Shape, ranks};
use crate::{Error, Result, Rng};

/// Planted if the first slice, or each of the first few, has less than the largest rank. Slices
/// are independent, so the error rates are exact.
pub(super) fn slice_rank(left: &Left<'_>, run: &Distinguisher) -> Result<Outcome> {
    let shape = left.shape;
    let Shape { n, m, q, .. } = shape;
    let (samples, full) = (run.samples.unwrap_or(1), n - n % 2);
    ensure!(samples <= m as u64, "{samples} samples, but there are only {m} slices to test");
    if 2 * shape.v() >= full {
        return Err(Error::Undecided(format!(
            "a slice's rank shows only a space of dimension above {}, and d is {}",
            n.div_ceil(2),
            shape.d
        )));
    }
    let mut largest = 0;
    for slice in &left.tensor.slices()[..samples as usize] {
        run.budget.check()?;
        largest = largest.max(slice.rank());
    }
    let short = log2_sum((n % 2 + 2..=n).map(|corank| ranks::log2_random(q, n, corank)));
    Ok(Outcome {
        verdict: Verdict::of(largest < full),
        method: Method::SliceRank,
        samples,
        reason: format!("the largest rank seen is {largest}, of a possible {full}"),
        rates: Some(Rates::Known(ErrorRates::exact([probability(short * samples as f64), 0.0]))),
    })
}

/// Planted if one of ⌈q^(C(κ,2) − ½)⌉ combinations has corank exactly κ = δ + 4. That is Algorithm 1
/// at δ = 0 and the paper's form for d = n/2 − c at δ = 2c; the same count serves odd n.
pub(super) fn rank_profile(left: &Left<'_>, run: &Distinguisher, rng: &mut Rng) -> Result<Outcome> {
    let shape = left.shape;
    let Some((corank, power)) = ranks::profile(shape) else {
        let (n, d) = (shape.n, shape.d);
        let reason = format!("the rank profile needs 2 ≤ d ≤ ⌈n/2⌉, and n = {n}, d = {d}");
        return Err(Error::Undecided(reason));
    };
    let samples = run.sample_count(shape, libm::pow(shape.q.into(), power).ceil())?;
    let rates = profile_rates(shape, corank, samples as f64);
    run.ensure_informative(1.0 - rates.false_alarm() - rates.miss(), samples)?;
    let counts = count_coranks(left, samples, rng, &run.budget, |seen| seen[corank] > 0)?;
    let (hits, seen) = (counts[corank], counts.iter().sum());
    Ok(Outcome {
        verdict: Verdict::of(hits > 0),
        method: Method::RankProfile,
        samples: seen,
        reason: format!("{hits} of {seen} combinations had corank {corank}"),
        rates: Some(Rates::Known(rates)),
    })
}

fn profile_rates(shape: Shape, corank: usize, samples: f64) -> ErrorRates {
    let random = probability(ranks::log2_random(shape.q, shape.n, corank));
    let planted = probability(ranks::log2_planted(shape, corank));
    let (variance, population) = (planted * (1.0 - planted), Combinations::count(shape) as f64);
    let miss = product_bound(planted, variance, samples, population);
    ErrorRates::independent(
        [-libm::expm1(samples * libm::log1p(-random)), never(planted, samples)],
        [(samples * random).min(1.0), miss.min(strays(variance, planted, samples))],
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn algorithm_1_has_the_reference_rates() {
        for (q, samples, advantage, false_alarms) in [
            (2, 46.0, 0.334, 0.629),
            (3, 421.0, 0.459, 0.481),
            (5, 6988.0, 0.572, 0.373),
            (7, 44468.0, 0.637, 0.320),
            (131, 4.4156e11, 0.916, 0.084),
        ] {
            let shape = Shape { n: 30, m: 7, d: 15, q };
            let (corank, power) = ranks::profile(shape).unwrap();
            let count = f64::from(q).powf(power).ceil();
            assert!(corank == 4 && (count / samples - 1.0).abs() < 1e-5 * f64::from(q), "{count}");
            let rates = profile_rates(shape, corank, count);
            assert!((rates.false_alarm() - false_alarms).abs() < 5e-4, "{rates:?}");
            assert!((1.0 - rates.false_alarm() - rates.miss() - advantage).abs() < 5e-4);
        }
    }

    #[test]
    fn the_count_is_the_papers_for_every_c() {
        for c in 0..10 {
            let found = ranks::profile(Shape { n: 60, m: 11, d: 30 - c, q: 2 });
            assert_eq!(found, Some((2 * c + 4, (2 * c * c + 7 * c) as f64 + 5.5)));
        }
    }
}
