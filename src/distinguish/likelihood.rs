//! The likelihood-ratio test on the whole histogram of coranks.

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use super::outcome::Rates;
use super::rates::{product_bound, strays};
use super::sampling::{Combinations, count_coranks};
use super::{Distinguisher, ErrorRates, Left, Method, Outcome, TARGET, Verdict};
use crate::estimate::{Shape, ranks};
use crate::{Budget, Error, Result, Rng};

/// Past 2^this samples for a constant advantage, 53 bits no longer tell the distributions apart.
const LOG2_REACH: f64 = 40.0;
/// The score of a corank that planting rules out. No number of other samples outweighs it.
const IMPOSSIBLE: f64 = -1e30;

/// An event's chance under the random model, then under the planted one.
type Chances = [f64; 2];

/// The test for one shape and number of samples.
#[derive(Clone, Debug)]
pub(super) struct Likelihood {
    shape: Shape,
    /// Each corank that either model gives with a chance that an `f64` can hold.
    coranks: Vec<(usize, Chances)>,
    pub(super) samples: u64,
}

impl Likelihood {
    fn new(shape: Shape) -> Result<Self> {
        let needed = ranks::log2_likelihood_samples(shape);
        if needed > LOG2_REACH {
            let reason = format!("ranks would tell only after about 2^{needed:.0} combinations");
            return Err(Error::Undecided(reason));
        }
        let last = shape.n.min(shape.d.saturating_sub(shape.v()) + 48);
        let coranks = (shape.n % 2..=last).step_by(2).map(|corank| {
            let random = ranks::log2_random(shape.q, shape.n, corank);
            (corank, [random, ranks::log2_planted(shape, corank)].map(libm::exp2))
        });
        Ok(Self { shape, coranks: coranks.collect(), samples: 1 })
    }

    /// The test with the fewest samples, to within a quarter, whose proved errors meet the target.
    pub(super) fn proved(shape: Shape) -> Option<Self> {
        let mut test = Self::new(shape).ok()?;
        let most = Combinations::count(shape).min(1 << 56) as u64;
        let moments = test.moments();
        while test.bounds(moments).iter().any(|&bound| bound >= TARGET) {
            if test.samples == most {
                return None;
            }
            test.samples = most.min(test.samples + test.samples.div_ceil(4));
        }
        Some(test)
    }

    /// The test with the samples asked for, or else enough for the target if they are independent.
    pub(super) fn asked(shape: Shape, run: &Distinguisher) -> Result<Self> {
        let mut test = Self::new(shape)?;
        let wanted = libm::log(TARGET) / libm::log1p(-test.hellinger());
        test.samples = run.sample_count(shape, wanted.ceil().max(1.0))?;
        // The statistical distance of two distributions is at most √2 times their Hellinger distance.
        let advantage = (2.0 * test.hellinger() * test.samples as f64).sqrt();
        run.ensure_informative(advantage, test.samples)?;
        Ok(test)
    }

    pub(super) fn log2_work(&self) -> f64 {
        ranks::sample_cost(self.shape).log2_time + libm::log2(self.samples as f64)
    }

    pub(super) fn run(self, left: &Left<'_>, budget: &Budget, rng: &mut Rng) -> Result<Outcome> {
        let is_refuted = |counts: &[u64]| self.total(counts) < IMPOSSIBLE / 2.0;
        let counts = count_coranks(left, self.samples, rng, budget, is_refuted)?;
        let (total, samples) = (self.total(&counts), counts.iter().sum());
        let reason = if is_refuted(&counts) {
            "a combination has a larger rank than a hidden space allows".into()
        } else {
            let bits = total / LN_2;
            format!(
                "planting makes the ranks of {samples} combinations 2^{bits:.2} times as likely"
            )
        };
        let (verdict, rates) = (Verdict::of(total > 0.0), Some(Rates::OfLikelihood(self)));
        Ok(Outcome { verdict, method: Method::Likelihood, samples, reason, rates })
    }

    /// The logarithm of how much likelier planting makes this corank.
    fn score(&self, corank: usize) -> f64 {
        let random = ranks::log2_random(self.shape.q, self.shape.n, corank);
        ((ranks::log2_planted(self.shape, corank) - random) * LN_2).max(IMPOSSIBLE)
    }

    fn total(&self, counts: &[u64]) -> f64 {
        let seen = counts.iter().enumerate().filter(|(_, count)| **count > 0);
        seen.map(|(corank, &count)| count as f64 * self.score(corank)).sum()
    }

    /// The squared Hellinger distance, 1 − Σ √(random · planted).
    fn hellinger(&self) -> f64 {
        let squares = self.coranks.iter().map(|(_, [a, b])| (a.sqrt() - b.sqrt()).powi(2));
        (squares.sum::<f64>() / 2.0).min(1.0)
    }

    /// For each model, how far one score's mean lies on the right side of 0, and its variance.
    fn moments(&self) -> [(f64, f64); 2] {
        [(0, -1.0), (1, 1.0)].map(|(model, sign)| {
            let scores = self.coranks.iter().map(|(k, chances)| (chances[model], self.score(*k)));
            let mean: f64 = scores.clone().map(|(chance, score)| chance * score).sum();
            (sign * mean, scores.map(|(chance, score)| chance * (score - mean).powi(2)).sum())
        })
    }

    /// The better of two bounds for each error: Cantelli's on the total score, and Chernoff's, where
    /// the square root of the likelihood ratio has mean 1 − H² and mean square at most 1.
    fn bounds(&self, moments: [(f64, f64); 2]) -> [f64; 2] {
        let (gap, samples) = (self.hellinger(), self.samples as f64);
        let population = Combinations::count(self.shape) as f64;
        let chernoff = product_bound(gap, gap * (2.0 - gap), samples, population);
        moments.map(|(mean, variance)| chernoff.min(strays(variance, mean, samples)).max(1e-300))
    }

    pub(super) fn error_rates(&self) -> ErrorRates {
        let spread = |samples: u64| (8.0 * self.hellinger() * samples as f64).sqrt();
        let one: Vec<Chances> = self.coranks.iter().map(|(_, chances)| *chances).collect();
        let mut events = one.clone();
        for bit in (0..self.samples.ilog2()).rev() {
            events = combine(&events, &events, spread(self.samples >> bit));
            if self.samples >> bit & 1 == 1 {
                events = combine(&events, &one, spread(self.samples >> bit));
            }
        }
        let (planted, random): (Vec<Chances>, Vec<_>) = events.iter().partition(|[a, b]| b > a);
        let sum = |events: &[Chances], model: usize| events.iter().fold(0.0, |s, e| s + e[model]);
        ErrorRates::independent([sum(&planted, 0), sum(&random, 1)], self.bounds(self.moments()))
    }
}

/// The outcomes of two independent experiments. Those whose log-likelihood ratios are close, next
/// to their `spread`, merge into one, which can only raise the errors, and by a few percent.
fn combine(first: &[Chances], second: &[Chances], spread: f64) -> Vec<Chances> {
    let mut merged = BTreeMap::<i32, Chances>::new();
    for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
        let both = [a[0] * b[0], a[1] * b[1]];
        if both[0] + both[1] > 1e-200 {
            let score = libm::log(both[1] / both[0]) / spread;
            let bin = (libm::asinh(score).clamp(-5.0, 5.0) * 32.0).ceil() as i32;
            let sum = merged.entry(bin).or_default();
            *sum = [sum[0] + both[0], sum[1] + both[1]];
        }
    }
    // Rounding would otherwise double with each squaring.
    let totals = [0, 1].map(|model| merged.values().map(|chances| chances[model]).sum::<f64>());
    merged.values().map(|chances| [chances[0] / totals[0], chances[1] / totals[1]]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn test(n: usize, m: usize, d: usize, q: u32, samples: u64) -> Likelihood {
        Likelihood { samples, ..Likelihood::new(Shape { n, m, d, q }).unwrap() }
    }

    #[test]
    fn rates_agree_with_summing_over_all_histograms() {
        // A 4×4 matrix has three possible coranks.
        for (q, samples) in [(2, 1), (2, 45), (3, 150)] {
            let test = test(4, 40, 2, q, samples);
            let factorial = |k: u64| libm::lgamma(k as f64 + 1.0);
            let mut exact = [0.0; 2];
            for (a, b) in (0..=samples).flat_map(|a| (0..=samples - a).map(move |b| (a, b))) {
                let counts = [a, 0, b, 0, samples - a - b];
                let wrong = usize::from(test.total(&counts) <= 0.0);
                let terms = test.coranks.iter().map(|&(corank, chances)| {
                    counts[corank] as f64 * chances[wrong].ln() - factorial(counts[corank])
                });
                exact[wrong] += (factorial(samples) + terms.sum::<f64>()).exp();
            }
            let rates = test.error_rates();
            for (found, exact) in [rates.false_alarm(), rates.miss()].into_iter().zip(exact) {
                assert!((found / exact - 1.0).abs() < 0.1, "{q} {samples}: {found} {exact}");
            }
            assert!(exact[0] <= rates.false_alarm_bound() && exact[1] <= rates.miss_bound());
        }
    }

    #[test]
    fn many_samples_approach_the_normal_limit() {
        // With N·χ² = 16 each error is the normal tail beyond 2.
        let rates = test(30, 7, 15, 131, 16 * 2_247_960).error_rates();
        for rate in [rates.false_alarm(), rates.miss()] {
            assert!((rate / 0.02275 - 1.0).abs() < 0.1, "{rates:?}");
        }
    }

    #[test]
    fn few_combinations_prove_little() {
        assert!(Likelihood::proved(Shape { n: 30, m: 7, d: 15, q: 2 }).is_none());
        let many = Likelihood::proved(Shape { n: 30, m: 40, d: 15, q: 2 }).unwrap();
        assert!((500..1500).contains(&many.samples), "{}", many.samples);
        assert_eq!(test(30, 7, 17, 2, 5).error_rates().miss(), 0.0);
    }
}
