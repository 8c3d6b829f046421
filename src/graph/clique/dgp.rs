//! Dekel, Gurel-Gurevich and Peres, in their refined form: keep the vertices that have many
//! neighbours among the well-connected part of a random sample, and repeat.

use super::cleanup;
use crate::graph::bits::{self, BitMatrix};
use crate::{Budget, Result, Rng};

/// α: the percentage of vertices that a round samples, and so uses up.
const SAMPLED: u32 = 80;
/// η: how many standard deviations above the mean make a sampled vertex well connected.
const WELL_CONNECTED: f64 = 1.2;
/// β: the same for an unsampled vertex to be kept.
const KEPT: f64 = 2.3;
/// The analysis is asymptotic; at real sizes a round keeps few vertices, and can be unlucky.
const ATTEMPTS: u64 = 8;

pub(super) fn search(
    matrix: &BitMatrix,
    d: usize,
    mut rng: Rng,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let (n, density) = (matrix.order(), matrix.density());
    let mut best = vec![0];
    for attempt in 0..ATTEMPTS {
        budget.progress("filtering by samples", attempt, Some(ATTEMPTS))?;
        let mut kept = Vec::from_iter(0..n);
        while !kept.is_empty() {
            let (sample, rest): (Vec<_>, Vec<_>) =
                kept.iter().partition(|_| rng.below(100) < SAMPLED);
            let witnesses = above_mean(matrix, density, &sample, &sample, WELL_CONNECTED);
            kept = above_mean(matrix, density, &rest, &witnesses, KEPT);
            // The largest degrees among those kept give part of the clique; the rest follows.
            let members = bits::set_of(kept.iter().copied(), n);
            let ranked = cleanup::by_neighbours_in(matrix, &kept).into_iter();
            let part = cleanup::grow(matrix, ranked.filter(|&v| bits::contains(&members, v)));
            best = cleanup::larger(best, cleanup::from_guess(matrix, &part, d));
        }
        if best.len() >= d {
            break;
        }
    }
    Ok(best)
}

/// The `vertices` whose neighbours in `set` exceed the mean by `deviations` standard deviations.
fn above_mean(
    matrix: &BitMatrix,
    density: f64,
    vertices: &[usize],
    set: &[usize],
    deviations: f64,
) -> Vec<usize> {
    let mean = set.len() as f64 * density;
    let threshold = mean + deviations * (mean * (1.0 - density)).sqrt();
    let set = bits::set_of(set.iter().copied(), matrix.order());
    let passes = |&vertex: &usize| bits::count_common(matrix.row(vertex), &set) as f64 > threshold;
    vertices.iter().copied().filter(passes).collect()
}
