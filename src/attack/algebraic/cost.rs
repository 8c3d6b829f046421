//! The predicted cost of F4 on some rows, which decides how many to solve for at once.

use crate::estimate::logs::log2_binomial;

/// F4's multiplications grow as this power of the number of monomials up to its top degree. It is
/// fitted to the built-in engine on chart systems.
const EXPONENT: f64 = 2.45;

/// No series is followed past this degree: F4 is out of reach long before.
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
        let degrees =
            [self.semi_regular_degree(), self.multilinear_degree(), self.exterior_degree()];
        let degree = degrees.into_iter().flatten().min().unwrap_or(unknowns.max(HIGHEST_DEGREE));
        EXPONENT * log2_binomial(unknowns + degree.max(2), unknowns)
    }

    /// Where (1−t²)^equations / (1−t)^unknowns first has a coefficient that is not positive.
    fn semi_regular_degree(self) -> Option<usize> {
        first_non_positive(|previous, before, i| {
            let (k, e) = (self.unknowns() as f64, self.equations() as f64);
            (k * previous + (k - 2.0 * e + i - 2.0) * before) / i
        })
    }

    /// Alike rows of v unknowns have the same quadratic forms, so that their minors satisfy the
    /// relations of an exterior algebra, with the series (1+t)^v (1−t²)^m.
    fn exterior_degree(self) -> Option<usize> {
        let v = *self.sizes.last().filter(|_| self.alike)? as f64;
        let m = self.m as f64;
        let degree = first_non_positive(|previous, before, i| {
            (v * previous + (i - 2.0 - v - 2.0 * m) * before) / i
        })?;
        (degree <= self.sizes.len()).then_some(degree + usize::from(degree == self.sizes.len()))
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
        let binomial = |n: usize, k: usize| log2_binomial(n, k).exp2().round();
        let matched = |rows: usize| match rows % 2 {
            0 => (0..rows / 2).map(|i| m * (2 * i + 1) as f64).product(),
            _ => 0.0,
        };
        let meeting = |j: usize| -> f64 {
            let ways = |s: usize| alone[s] * binomial(k - s, j) * matched(k - s - j);
            m.powi(j as i32) * (0..=k - j).map(ways).sum::<f64>()
        };
        let weights: Vec<f64> = (0..=k).map(meeting).collect();
        let coefficient = |a: usize| -> f64 {
            (0..=k.min(a)).map(|j| weights[j] * binomial(first.max(1) + a - j - 1, a - j)).sum()
        };
        (1..HIGHEST_DEGREE).find(|&a| coefficient(a) <= 0.0).map(|a| a + k)
    }
}

/// The first degree at which a series that starts with 1 is not positive. `next` gives each
/// coefficient from the two before it and its degree.
fn first_non_positive(next: impl Fn(f64, f64, f64) -> f64) -> Option<usize> {
    let (mut previous, mut before) = (1.0, 0.0);
    (1..=HIGHEST_DEGREE).find(|&degree| {
        (previous, before) = (next(previous, before, degree as f64), previous);
        previous <= 0.0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_agree_with_the_series_worked_by_hand() {
        let system = |sizes, m| Subsystem { sizes, m, alike: true };
        // 1 + 10t + 40t² + 70t³ − 5t⁴.
        assert_eq!(system(&[4, 6], 15).semi_regular_degree(), Some(4));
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
