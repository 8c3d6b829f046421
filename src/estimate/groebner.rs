//! The cost of a Gröbner basis with guessing.
//!
//! A subspace of dimension v + o meets the hidden space in dimension o. In the chart [I | Y] that
//! part has o·v unknowns and m·C(o, 2) quadratic equations. Its degree is a heuristic, of two kinds:
//!
//! - Where the wedge attack works at order o + 1, the minors of Y make degrees fall early, and F4
//!   is taken to finish at the first fall, as it mostly does on the sizes that it can solve.
//! - Otherwise some unknowns are guessed, and the rest is taken to be semi-regular (Bardet, Faugère
//!   and Salvy).

use super::logs::{log2_add, log2_binomial};
use super::{Cost, Shape, wedge};

/// F4's operations are about this power of the number of monomials, as fitted to the built-in one.
pub(crate) const EXPONENT: f64 = 2.4;
/// Degrees up to this come from the Hilbert series itself, and higher ones from its saddle point.
const EXACT_DEGREES: usize = 64;

/// The choices that a Gröbner attack has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    pub(crate) hints: usize,
    /// The o rows of the hidden space that are solved for.
    pub(crate) rows: usize,
    pub(crate) guesses: usize,
    pub(crate) degree: usize,
    /// Whether that is the first fall's degree, or else a semi-regular system's.
    pub(crate) is_first_fall: bool,
}

/// The cheapest setting of all, with up to `hints` hints, if there is an equation to solve.
pub(crate) fn cost(shape: Shape, hints: usize) -> Option<(Setting, Cost)> {
    let mut best: Option<(Setting, Cost)> = None;
    for rows in 2..=shape.d {
        // A hint only takes away unknowns, so use as many as leave this many rows.
        let hints = hints.min(shape.d - rows);
        let left = shape.after_hints(hints);
        // Fewer rows would not give the rest of the space by linear algebra.
        if rows == left.d || rows * left.m >= left.v() {
            let to_beat = best.map_or(f64::INFINITY, |(_, cost)| cost.log2_time);
            let found = cost_with_rows(left, rows, to_beat);
            best = found.map(|(setting, cost)| (Setting { hints, ..setting }, cost)).or(best);
        }
    }
    best
}

/// The cheapest setting with this many rows, from 2 to d, if its time is below `to_beat` bits.
fn cost_with_rows(shape: Shape, rows: usize, to_beat: f64) -> Option<(Setting, Cost)> {
    let (v, m) = (shape.v(), shape.m);
    let system = System { unknowns: rows * v, equations: m * (rows * (rows - 1) / 2), q: shape.q };
    let degree = first_fall_degree(v, m).max(3);
    let cost = system.eliminate(system.unknowns, degree);
    let falls = system.equations > system.unknowns
        && cost.log2_time < to_beat
        && wedge::least_order(Shape { n: v + rows + 1, m, d: rows + 1, q: 3 }).is_some();
    let setting = Setting { hints: 0, rows, guesses: 0, degree, is_first_fall: true };
    let guessed = system.best_guesses(if falls { cost.log2_time } else { to_beat });
    let guessed = guessed.map(|(guesses, cost)| {
        let degree = system.degree(system.unknowns - guesses);
        (Setting { guesses, degree, is_first_fall: false, ..setting }, cost)
    });
    guessed.or(falls.then_some((setting, cost)))
}

/// Rounds down to 14 significant bits. Trying only such numbers of free unknowns keeps the search
/// short at millions of them. They are the same for every system, so the least cost stays monotone.
fn coarse(count: usize) -> usize {
    count - count % spacing(count)
}

fn spacing(count: usize) -> usize {
    1 << count.max(1).ilog2().saturating_sub(13)
}

/// The degree of regularity of a semi-regular system of more quadratic equations than unknowns.
pub(crate) fn semi_regular_degree(unknowns: usize, equations: usize) -> usize {
    System { unknowns, equations, q: 3 }.degree(unknowns)
}

/// The degree of the first fall for rows of v unknowns. Their minors of top degree have the series
/// (1+t)^v·(1−t²)^m, which is that of v + m equations in v unknowns.
pub(crate) fn first_fall_degree(v: usize, m: usize) -> usize {
    semi_regular_degree(v, v + m)
}

/// At least one quadratic equation over GF(q). Over GF(2) the field's equations come with it.
#[derive(Clone, Copy)]
struct System {
    unknowns: usize,
    equations: usize,
    q: u32,
}

impl System {
    /// The best number of guesses, if it costs less than `to_beat`. Branch and bound: no number in
    /// a range beats making its fewest guesses and solving what its most would leave.
    fn best_guesses(self, mut to_beat: f64) -> Option<(usize, Cost)> {
        let mut best = None;
        let mut ranges = vec![(0, coarse(self.unknowns.min(self.equations - 1)))];
        while let Some((fewest_free, most_free)) = ranges.pop() {
            let guesses = self.unknowns - most_free;
            let solving = self.eliminate(fewest_free, self.degree(fewest_free));
            let bound = solving.repeated(guesses as f64 * libm::log2(self.q.into()));
            if bound.log2_time >= to_beat {
                continue;
            }
            if fewest_free == most_free {
                (best, to_beat) = (Some((guesses, bound)), bound.log2_time);
            } else {
                let middle = coarse(fewest_free.midpoint(most_free));
                ranges.extend([(fewest_free, middle), (middle + spacing(middle), most_free)]);
            }
        }
        best
    }

    /// Substituting for all but `free` unknowns, and reducing the matrices up to this degree.
    fn eliminate(self, free: usize, degree: usize) -> Cost {
        let monomials = match self.q {
            2 => log2_binomial(free + 1, degree.min(free.div_ceil(2))),
            _ => log2_binomial(free + degree, degree),
        };
        let substitution = 2.0 * libm::log2(self.unknowns as f64 + 1.0);
        Cost {
            log2_time: log2_add(EXPONENT * monomials, substitution),
            log2_memory: log2_add(2.0 * monomials, substitution),
        }
    }

    /// The degree of regularity with k = `free` < e unknowns: where the series (1−t²)^e/(1−t)^k,
    /// or (1+t)^k/(1+t²)^e over GF(2), first has a coefficient that is not positive.
    fn degree(self, free: usize) -> usize {
        self.first_non_positive(free, EXACT_DEGREES)
            .unwrap_or_else(|| self.saddle_degree(free).max(EXACT_DEGREES + 1))
    }

    fn first_non_positive(self, free: usize, limit: usize) -> Option<usize> {
        let (k, e) = (free as f64, self.equations as f64);
        let [mut now, mut before, mut earlier] = [1.0, 0.0, 0.0];
        (1..=limit).find(|&degree| {
            let i = (degree - 1) as f64;
            let next = match self.q {
                2 => {
                    (k - i) * now - (2.0 * e + i - 1.0) * before + (k - 2.0 * e - i + 2.0) * earlier
                }
                _ => k * now + (k - 2.0 * e + i - 1.0) * before,
            } / (i + 1.0);
            let scale = if next > 1e150 { 1e-150 } else { 1.0 };
            [now, before, earlier] = [next * scale, now * scale, before * scale];
            next <= 0.0
        })
    }

    /// The coefficients turn where two saddle points meet, at the maximum of t·H′/H, and vanish
    /// one zero of Airy's function later.
    fn saddle_degree(self, free: usize) -> usize {
        const AIRY_ZERO: f64 = 2.338_107;
        let sign = if self.q == 2 { -1.0 } else { 1.0 };
        let factor = |x: f64| {
            let mean = x / (1.0 - sign * x);
            let slope = mean * (1.0 + sign * mean);
            [mean, slope, slope * (1.0 + 2.0 * sign * mean)]
        };
        // The derivative of this order, from 0, of t·H′/H with respect to ln t.
        let derivative = |order: usize, t: f64| {
            let equations = f64::from(2 << order) * self.equations as f64;
            free as f64 * factor(t)[order] - equations * factor(t * t)[order]
        };
        let (t, _) = (0..40).fold((0.0, 1.0), |(low, high), _| {
            let middle = (low + high) / 2.0;
            if derivative(1, middle) > 0.0 { (middle, high) } else { (low, middle) }
        });
        (derivative(0, t) + AIRY_ZERO * libm::cbrt(-derivative(2, t) / 2.0)).ceil() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn system(unknowns: usize, equations: usize, q: u32) -> System {
        System { unknowns, equations, q }
    }

    #[test]
    fn degrees_agree_with_multiplying_out() {
        for (k, e, q) in (1..24).flat_map(|k| [(k, k + 1, 3), (k, 2 * k, 3), (k, k + 3, 2)]) {
            let mut series = [0i128; 20];
            series[0] = 1;
            for _ in 0..k {
                match q {
                    2 => (1..20).rev().for_each(|i| series[i] += series[i - 1]),
                    _ => (1..20).for_each(|i| series[i] += series[i - 1]),
                }
            }
            for _ in 0..e {
                match q {
                    2 => (2..20).for_each(|i| series[i] -= series[i - 2]),
                    _ => (2..20).rev().for_each(|i| series[i] -= series[i - 2]),
                }
            }
            assert_eq!(Some(system(k, e, q).degree(k)), series.iter().position(|&c| c <= 0));
        }
    }

    #[test]
    fn the_saddle_point_is_within_two_percent_of_the_series() {
        for (k, e) in [(700, 701), (800, 1000), (2000, 4000), (30_000, 400_000)] {
            for system in [system(k, e, 2), system(k, e, 131)] {
                let exact = system.first_non_positive(k, k).unwrap() as f64;
                let ratio = system.degree(k) as f64 / exact;
                assert!((ratio - 1.0).abs() < 0.02, "{k} {e} {}: {ratio}", system.q);
            }
        }
    }

    #[test]
    fn the_first_fall_predicts_what_f4_was_measured_to_do() {
        let measured =
            [(5, 3, 6, 3, 21.5), (7, 3, 10, 3, 26.2), (6, 4, 5, 3, 28.2), (7, 4, 6, 3, 30.2)];
        for (v, d, m, degree, bits) in
            measured.into_iter().chain([(10, 3, 22, 3, 29.6), (7, 5, 6, 3, 32.4)])
        {
            let (setting, cost) =
                cost_with_rows(Shape { n: v + d, m, d, q: 131 }, d, 99.0).unwrap();
            assert!(setting.degree == degree && (cost.log2_time - bits).abs() < 2.0, "{v} {d} {m}");
        }
    }

    #[test]
    fn coarse_ranges_of_guesses_end() {
        for k in [16_383, 16_385, 32_767, 32_771, 1_000_003] {
            assert!(system(k, k + 9, 3).best_guesses(f64::INFINITY).is_some());
        }
    }

    #[test]
    fn branch_and_bound_finds_the_least_of_all_guesses() {
        for (k, e, q) in [(24, 30, 131), (80, 60, 2), (300, 330, 3), (800, 2090, 2), (5, 1, 7)] {
            let system = system(k, e, q);
            let all = ((k + 1).saturating_sub(e)..=k).map(|g| {
                system.eliminate(k - g, system.degree(k - g)).log2_time
                    + g as f64 * libm::log2(q.into())
            });
            let (_, cost) = system.best_guesses(f64::INFINITY).unwrap();
            assert_eq!(cost.log2_time, all.fold(f64::INFINITY, f64::min));
        }
    }
}
