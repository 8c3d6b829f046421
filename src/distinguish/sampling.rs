//! Drawing pairwise non-proportional combinations of slices, and counting their coranks.

use rayon::prelude::*;

use super::Left;
use crate::estimate::{Shape, ranks};
use crate::{Budget, Result, Rng};

/// More combinations than this would improve no error rate, so later slices are left out.
const ENOUGH: u128 = 1 << 80;

/// The points of the projective space of coefficients, in a pseudorandom order.
pub(super) struct Combinations {
    q: u128,
    m: usize,
    count: u128,
    keys: [u64; 8],
}

impl Combinations {
    /// How many there are to draw from.
    pub(super) fn count(shape: Shape) -> u128 {
        let longer =
            |count: u128, _| if count < ENOUGH { count * u128::from(shape.q) + 1 } else { count };
        (0..shape.m).fold(0, longer)
    }

    pub(super) fn new(shape: Shape, rng: &mut Rng) -> Self {
        let keys = [(); 8].map(|()| rng.next_u64());
        Self { q: shape.q.into(), m: shape.m, count: Self::count(shape), keys }
    }

    /// The coefficients at this place in the order. The last that is not 0 is 1.
    pub(super) fn get(&self, place: u64) -> Vec<u32> {
        let mut index = self.permute(place.into());
        while index >= self.count {
            index = self.permute(index);
        }
        let mut coefficients = Vec::with_capacity(self.m);
        // Numbering in bijective base q gives each string of digits, of any length, once.
        while index > 0 {
            coefficients.push(((index - 1) % self.q) as u32);
            index = (index - 1) / self.q;
        }
        coefficients.push(1);
        coefficients.resize(self.m, 0);
        coefficients
    }

    /// A Feistel network, which shuffles a range of any size in no memory.
    fn permute(&self, index: u128) -> u128 {
        let half = self.count.ilog2() / 2 + 1;
        let mask = (1u64 << half) - 1;
        let halves = ((index >> half) as u64, index as u64 & mask);
        let (high, low) = self.keys.iter().fold(halves, |(high, low), key| {
            let mixed = (low ^ key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
            (low, high.wrapping_add(mixed >> (64 - half)) & mask)
        });
        u128::from(high) << half | u128::from(low)
    }
}

/// For each corank, how many of `samples` combinations have it. `samples` must not exceed
/// [`Combinations::count`]. The count ends early, at a place that does not depend on the threads,
/// once `is_settled` accepts it.
pub(super) fn count_coranks(
    left: &Left<'_>,
    samples: u64,
    rng: &mut Rng,
    budget: &Budget,
    is_settled: impl Fn(&[u64]) -> bool,
) -> Result<Vec<u64>> {
    let (tensor, shape) = (&left.tensor, left.shape);
    let combinations = Combinations::new(shape, rng);
    let round = (libm::exp2(27.0 - ranks::sample_cost(shape).log2_time) as u64).clamp(64, 1 << 16);
    let (mut counts, mut done) = (vec![0; shape.n + 1], 0);
    while done < samples && !is_settled(&counts) {
        budget.progress("ranks of combinations", done, Some(samples))?;
        let end = samples.min(done + round);
        let coranks = (done..end).into_par_iter().map(|place| {
            budget.check()?;
            Ok(shape.n - tensor.combination(&combinations.get(place)).rank())
        });
        coranks.collect::<Result<Vec<_>>>()?.into_iter().for_each(|corank| counts[corank] += 1);
        done = end;
    }
    Ok(counts)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_point_comes_once() {
        for (q, m, count) in [(2, 1, 1), (2, 7, 127), (3, 7, 1093), (16, 3, 273), (131, 2, 132)] {
            let all = Combinations::new(Shape { n: 2, m, d: 1, q }, &mut Rng::from_seed(1));
            let points: HashSet<_> = (0..count).map(|place| all.get(place)).collect();
            assert_eq!((all.count, points.len() as u64), (count.into(), count));
            for point in points {
                assert_eq!((point.len(), point.iter().rfind(|&&c| c != 0)), (m, Some(&1)));
                assert!(point.iter().all(|&c| c < q));
            }
        }
    }

    #[test]
    fn vast_spaces_do_not_overflow() {
        for q in [2, 65521, (1 << 31) - 1] {
            let all = Combinations::new(Shape { n: 2, m: 500, d: 1, q }, &mut Rng::from_seed(2));
            assert!(all.count >= ENOUGH && all.get(u64::MAX) != all.get(0));
        }
    }
}
