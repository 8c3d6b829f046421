//! Summaries of samples, each with its 95% interval.

use std::fmt;

/// The normal distribution's 97.5% point.
const Z: f64 = 1.96;

/// A figure and its interval. Too few samples leave NaN.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measure {
    pub(super) value: f64,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Measure {
    /// A share of trials, with Wilson's score interval.
    pub(super) fn share(successes: usize, trials: usize) -> Self {
        let (count, value) = (trials as f64, successes as f64 / trials as f64);
        let centre = (successes as f64 + Z * Z / 2.0) / (count + Z * Z);
        let half = Z * (count * value * (1.0 - value) + Z * Z / 4.0).sqrt() / (count + Z * Z);
        Self { value, low: (centre - half).clamp(0.0, 1.0), high: (centre + half).clamp(0.0, 1.0) }
    }

    /// A mean, with the normal approximation's interval.
    pub(super) fn mean(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let value = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|x| (x - value).powi(2)).sum();
        Self::around(value, (squares / (count - 1.0) / count).sqrt())
    }

    /// The slope of the least-squares line, with the normal approximation's interval.
    pub(super) fn slope(points: &[(f64, f64)]) -> Self {
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|p| term(p.0, p.1)).sum::<f64>();
        let count = points.len() as f64;
        let (mean_x, mean_y) = (sum(&|x, _| x) / count, sum(&|_, y| y) / count);
        let spread = sum(&|x, _| (x - mean_x).powi(2));
        let value = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
        let squares = sum(&|x, y| (y - mean_y - value * (x - mean_x)).powi(2));
        Self::around(value, (squares / (count - 2.0) / spread).sqrt())
    }

    fn around(value: f64, error: f64) -> Self {
        Self { value, low: value - Z * error, high: value + Z * error }
    }

    pub(super) fn at(self, x: f64) -> crate::cli::plot::Point {
        crate::cli::plot::Point { x, y: self.value, interval: Some((self.low, self.high)) }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, low, high } = self;
        if (value + low + high).is_finite() {
            write!(formatter, "{value:.2} (95%: {low:.2} to {high:.2})")
        } else {
            formatter.write_str("unknown, for want of samples")
        }
    }
}

/// The median of `count` values, of which those not given are larger than any; else NaN.
pub(super) fn median(values: impl IntoIterator<Item = f64>, count: usize) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(count.saturating_sub(1) / 2).copied().unwrap_or(f64::NAN)
}

/// The p-value of Pearson's χ² test of counts against the expected counts, which must fall from
/// some cell on. The last cells are pooled until they expect 5.
pub(super) fn goodness_of_fit(cells: &[(f64, f64)]) -> f64 {
    let mut cells = cells.to_vec();
    while let [.., before, last] = &mut cells[..]
        && last.1 < 5.0
    {
        *before = (before.0 + last.0, before.1 + last.1);
        cells.pop();
    }
    let statistic = cells.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).sum();
    chi_squared_tail(statistic, cells.len().saturating_sub(1))
}

/// One less the series of the regularised incomplete gamma function.
fn chi_squared_tail(statistic: f64, freedom: usize) -> f64 {
    let (a, x) = (freedom as f64 / 2.0, (statistic / 2.0).clamp(1e-300, 200.0));
    let powers = (0..600).map(|k| a + f64::from(k));
    let below: f64 = powers.map(|p| libm::exp(p * libm::log(x) - x - libm::lgamma(p + 1.0))).sum();
    (1.0 - below).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_has_the_tabulated_points() {
        for (statistic, freedom, tail) in [(3.841, 1, 0.05), (9.21, 2, 0.01), (16.266, 3, 0.001)] {
            assert!((chi_squared_tail(statistic, freedom) / tail - 1.0).abs() < 1e-3);
        }
        assert!(goodness_of_fit(&[(50.0, 50.0), (47.0, 49.0), (3.0, 1.0)]) > 0.99);
        assert!(goodness_of_fit(&[(900.0, 500.0), (100.0, 500.0)]) < 1e-9);
    }

    #[test]
    fn summaries_match_worked_examples() {
        // Newcombe's first example of the score interval.
        let share = Measure::share(81, 263);
        assert!((share.low - 0.2553).abs() < 1e-4 && (share.high - 0.3662).abs() < 1e-4);
        assert_eq!(Measure::mean(&[1.0, 3.0]).to_string(), "2.00 (95%: 0.04 to 3.96)");
        assert_eq!(Measure::slope(&[(0.0, 1.0), (1.0, 3.0), (2.0, 5.0)]).low, 2.0);
        assert_eq!(median([5.0, 1.0], 3), 5.0);
        assert!(median([1.0], 3).is_nan());
    }
}
