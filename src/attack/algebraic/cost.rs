//! The predicted cost of F4 on some rows, which decides how many to solve for at once.

use crate::estimate::groebner::{EXPONENT, first_fall_degree, semi_regular_degree};
use crate::estimate::logs::log2_binomial;

/// The multilinear series is not followed past this degree: F4 is out of reach long before.
const HIGHEST_DEGREE: usize = 60;

/// The sums over matchings lose their precision past this many rows.
const MOST_MATCHED_ROWS: usize = 12;

/// Rows that are solved for together: m bilinear equations join each two.
#[derive(Clone, Copy)]
pub(super) struct Subsystem<'a> {
    /// The unknowns in each row, fewest first.
    pub(super) sizes: &'a [usize],
    pub(super) m: usize,
    /// Whether all rows range over translates of one space, as those of [I | Y] do.
    pub(super) alike: bool,
}

impl Subsystem<'_> {
    fn unknowns(self) -> usize {
        self.sizes.iter().sum()
    }

    fn equations(self) -> usize {
        self.m * self.sizes.len() * self.sizes.len().saturating_sub(1) / 2
    }

    /// The dimension that the solutions should have: unknowns less equations.
    pub(super) fn excess(self) -> i64 {
        self.unknowns() as i64 - self.equations() as i64
    }

    /// How many of `guesses` are of use, and the sizes that they leave. Guesses fill the smallest
    /// row first, and each full row takes m unknowns from every other.
    pub(super) fn after_guesses(self, guesses: usize) -> (usize, Vec<usize>) {
        let (mut used, mut filled) = (0, 0);
        let mut left = Vec::new();
        for &size in self.sizes {
            let size = size.saturating_sub(filled * self.m);
            let guessed = size.min(guesses - used);
            used += guessed;
            match size - guessed {
                0 => filled += 1,
                size => left.push(size),
            }
        }
        (used, left)
    }

    /// log₂ of the multiplications that F4 takes.
    pub(super) fn log2_cost(self) -> f64 {
        let unknowns = self.unknowns();
        let generic = match self.excess() {
            ..0 => semi_regular_degree(unknowns, self.equations()),
            _ => unknowns + 1,
        };
        let special = [self.multilinear_degree(), self.exterior_degree()];
        let degree = special.into_iter().flatten().fold(generic, usize::min);
        EXPONENT * log2_binomial(unknowns + degree.max(2), unknowns)
    }

    /// Alike rows have the same quadratic forms, so the degree falls among their minors, if they
    /// are enough to have minors of that size. With none to spare, a nearly square system
    /// takes one degree more.
    fn exterior_degree(self) -> Option<usize> {
        let v = *self.sizes.last().filter(|_| self.alike && self.m > 0)?;
        let degree = first_fall_degree(v, self.m);
        let is_tight = degree == self.sizes.len() && 20 * self.equations() < 23 * self.unknowns();
        (degree <= self.sizes.len()).then_some(degree + usize::from(is_tight))
    }

    /// The least a + k − 1 at which Π(1 − tᵢtⱼ)^m / Π(1 − tᵢ)^sizeᵢ has no positive coefficient
    /// in degree a for the first row and 1 for each other. That coefficient is a sum over the ways
    /// in which the other rows stand alone, meet the first, or meet each other.
    fn multilinear_degree(self) -> Option<usize> {
        let (&first, others) = self.sizes.split_first()?;
        let (k, m) = (others.len(), -(self.m as f64));
        if k >= MOST_MATCHED_ROWS {
            return None;
        }
        let mut alone = vec![0.0; k + 1];
        alone[0] = 1.0;
        for &size in others {
            (1..=k).rev().for_each(|s| alone[s] += size as f64 * alone[s - 1]);
        }
        let binomial = |n: usize, k: usize| libm::exp2(log2_binomial(n, k)).round();
        let matched = |rows: usize| match rows % 2 {
            0 => (0..rows / 2).map(|i| m * (2 * i + 1) as f64).product(),
            _ => 0.0,
        };
        let meeting = |j: usize| -> f64 {
            let ways = |s: usize| alone[s] * binomial(k - s, j) * matched(k - s - j);
            libm::pow(m, j as f64) * (0..=k - j).map(ways).sum::<f64>()
        };
        let weights: Vec<f64> = (0..=k).map(meeting).collect();
        let coefficient = |a: usize| -> f64 {
            (0..=k.min(a)).map(|j| weights[j] * binomial(first.max(1) + a - j - 1, a - j)).sum()
        };
        (1..HIGHEST_DEGREE).find(|&a| coefficient(a) <= 0.0).map(|a| a + k)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_agree_with_the_series_worked_by_hand() {
        let system = |sizes, m| Subsystem { sizes, m, alike: true };
        // In degree (2, 1): 10·6 − 15·4 = 0.
        assert_eq!(system(&[4, 6], 15).multilinear_degree(), Some(3));
        // 10⁵ − 10·15·10³ + 15·15²·10 < 0.
        assert_eq!(system(&[10; 5], 15).multilinear_degree(), Some(5));
        // C(7, 3) − 6·7 < 0 < C(8, 3) − 6·8.
        assert_eq!(system(&[7; 4], 6).exterior_degree(), Some(3));
        assert_eq!(system(&[8; 5], 6).exterior_degree(), Some(4));
    }

    #[test]
    fn guesses_stop_where_linear_algebra_takes_over() {
        let system = Subsystem { sizes: &[3, 7, 8], m: 5, alike: false };
        assert_eq!(system.after_guesses(2), (2, vec![1, 7, 8]));
        assert_eq!(system.after_guesses(4), (4, vec![1, 3]));
        assert_eq!(system.after_guesses(9), (5, vec![]));
    }
}
