//! A measured advantage, with its confidence interval.

use crate::estimate::logs::{log2_binomial, log2_sum};

/// The chance that each of the four ends behind an interval is wrong: 5% in all.
const TAIL: f64 = 0.0125;

/// How often a distinguisher said "planted" on each side of a game.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advantage {
    pub(super) trials: usize,
    pub(super) detections: usize,
    pub(super) false_alarms: usize,
}

impl Advantage {
    /// The number of instances drawn from each side.
    pub fn trials(&self) -> usize {
        self.trials
    }

    /// The planted instances that were called planted.
    pub fn detections(&self) -> usize {
        self.detections
    }

    /// The random or simulated instances that were called planted.
    pub fn false_alarms(&self) -> usize {
        self.false_alarms
    }

    /// The share of detections less the share of false alarms, from −1 to 1.
    pub fn value(&self) -> f64 {
        (self.detections as f64 - self.false_alarms as f64) / self.trials as f64
    }

    /// An interval that holds the true advantage with probability at least 95%, for any number of
    /// trials. It joins a Clopper–Pearson interval for each side.
    pub fn interval(&self) -> (f64, f64) {
        let lowest = |count| lowest_chance(count, self.trials);
        let highest = |count| 1.0 - lowest(self.trials - count);
        (
            lowest(self.detections) - highest(self.false_alarms),
            highest(self.detections) - lowest(self.false_alarms),
        )
    }
}

/// The chance of success below which `successes` or more in `trials` would be a [`TAIL`] event.
fn lowest_chance(successes: usize, trials: usize) -> f64 {
    let (low, _) = (0..40).fold((0.0, successes as f64 / trials as f64), |(low, high), _| {
        let chance: f64 = (low + high) / 2.0;
        let terms = (successes..=trials).map(|k| {
            let outcomes = k as f64 * chance.log2() + (trials - k) as f64 * (1.0 - chance).log2();
            log2_binomial(trials, k) + outcomes
        });
        // The terms only fall from here on.
        let tail = log2_sum(terms.take_while(|&term| term > -80.0));
        if tail < TAIL.log2() { (chance, high) } else { (low, chance) }
    });
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_perfect_score_has_the_closed_form() {
        let (low, high) = Advantage { trials: 1000, detections: 1000, false_alarms: 0 }.interval();
        assert!((low - (2.0 * TAIL.powf(0.001) - 1.0)).abs() < 1e-9 && high == 1.0, "{low} {high}");
    }

    #[test]
    fn intervals_cover_the_truth_as_often_as_promised() {
        let chance = |k: usize, p: f64| {
            log2_binomial(20, k).exp2() * p.powi(k as i32) * (1.0 - p).powi(20 - k as i32)
        };
        for (planted, random) in [(0.96, 0.63), (0.5, 0.5), (0.99, 0.02)] {
            let outcomes = (0..=20).flat_map(|a| (0..=20).map(move |b| (a, b)));
            let covering = outcomes.filter(|&(detections, false_alarms)| {
                let (low, high) = Advantage { trials: 20, detections, false_alarms }.interval();
                (low..=high).contains(&(planted - random))
            });
            let coverage: f64 = covering.map(|(a, b)| chance(a, planted) * chance(b, random)).sum();
            assert!(coverage >= 0.95, "{coverage}");
        }
    }
}
