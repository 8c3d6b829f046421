//! Approximate message passing, after Deshpande and Montanari. It reaches cliques of √(n/e)
//! vertices as n grows. Below that, guessing a vertex of the clique halves n.

use rayon::prelude::*;

use super::cleanup;
use super::product::neighbour_sums;
use crate::graph::bits::{self, BitMatrix};
use crate::{Budget, Result};

const ROUNDS: usize = 24;
/// Rounds between two attempts to read off the clique.
const PERIOD: usize = 8;
/// No belief is taken as certain, so that one missing edge cannot rule a vertex out for good.
const MOST_CERTAIN: f64 = 0.9;
/// From this signal-to-noise ratio on, passing messages all but never fails.
const AMPLE_SIGNAL: f64 = 1.5;
const MAX_GUESSES: usize = 3;

/// The largest clique met while looking for one of `d` vertices, if need be by guessing.
pub(super) fn search(
    matrix: &BitMatrix,
    d: usize,
    may_guess: bool,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let mut best = Vec::new();
    for guesses in 0..=if may_guess { useful_guesses(matrix, d) } else { 0 } {
        best = cleanup::larger(best, with_guesses(matrix, d, guesses, budget)?);
        if best.len() >= d {
            break;
        }
    }
    Ok(best)
}

/// How many vertices to guess for an ample signal; none if chance alone makes cliques this large.
fn useful_guesses(matrix: &BitMatrix, d: usize) -> usize {
    let (n, density) = (matrix.order() as f64, matrix.density());
    let joins =
        |k: usize| libm::log((n - k as f64) / (k + 1) as f64) + k as f64 * libm::log(density);
    if (0..d).map(joins).sum::<f64>() > 0.0 {
        return 0;
    }
    let (mut others, mut guesses) = (n, 0);
    let signal = |d: usize, n: f64| (d * d) as f64 * (1.0 - density) / (density * n);
    while guesses < MAX_GUESSES.min(d - 1) && signal(d - guesses, others) < AMPLE_SIGNAL {
        (others, guesses) = (others * density, guesses + 1);
    }
    guesses
}

/// Passes messages, then takes each of the likeliest vertices in turn as one of the clique.
fn with_guesses(
    matrix: &BitMatrix,
    d: usize,
    guesses: usize,
    budget: &Budget,
) -> Result<Vec<usize>> {
    if matrix.order() < d {
        return Ok(Vec::new());
    }
    let (found, likeliest) = pass_messages(matrix, d, budget)?;
    if found.len() >= d || guesses == 0 {
        return Ok(found);
    }
    // Even in a blind order, this many vertices would hold one of the clique on average.
    let tries = &likeliest[..(matrix.order() / d).max(8).min(matrix.order())];
    let attempt = |&vertex: &usize| -> Result<Option<Vec<usize>>> {
        let neighbours: Vec<usize> = bits::members(matrix.row(vertex)).collect();
        let inner =
            with_guesses(&matrix.induced(&neighbours), d - 1, guesses - 1, &budget.quiet())?;
        let clique = inner.iter().map(|&v| neighbours[v]).chain([vertex]);
        Ok((inner.len() >= d - 1).then(|| clique.collect()))
    };
    let stage = format!("guessing {guesses} of the vertices");
    let batch = rayon::current_num_threads();
    for (index, vertices) in tries.chunks(batch).enumerate() {
        budget.progress(&stage, (index * batch) as u64, Some(tries.len() as u64))?;
        if let Some(clique) = vertices.par_iter().find_map_first(|v| attempt(v).transpose()) {
            return clique;
        }
    }
    Ok(found)
}

/// Returns the largest clique met, and the vertices from the likeliest down.
///
/// If j is in the clique with probability x, an edge to j multiplies the odds of i by
/// 1 + x(1 − p)/p at density p, and a missing edge by 1 − x. Onsager's term takes back what i
/// itself told the others a round before.
fn pass_messages(
    matrix: &BitMatrix,
    d: usize,
    budget: &Budget,
) -> Result<(Vec<usize>, Vec<usize>)> {
    let (n, density) = (matrix.order(), matrix.density());
    let surprise = (1.0 - density) / density;
    let (mut beliefs, mut before) =
        (vec![(d as f64 / n as f64).min(MOST_CERTAIN); n], vec![0.0; n]);
    let (mut best, mut evidence) = (Vec::new(), vec![0.0; n]);
    for round in 1..=ROUNDS {
        budget.progress("passing messages", round as u64, Some(ROUNDS as u64))?;
        let weight = |&x: &f64| libm::log((1.0 + x * surprise) / (1.0 - x));
        let weights: Vec<f64> = beliefs.iter().map(weight).collect();
        let echo = surprise * beliefs.iter().map(|x| x * (1.0 - x)).sum::<f64>();
        let mut fields = neighbour_sums(matrix, &weights);
        for vertex in 0..n {
            fields[vertex] += density * weights[vertex] - echo * before[vertex];
            evidence[vertex] += fields[vertex];
        }
        before = std::mem::replace(&mut beliefs, probabilities(&fields, d));
        if round % PERIOD == 0 {
            best = cleanup::larger(best, cleanup::from_scores(matrix, &fields, d));
            if best.len() >= d {
                break;
            }
        }
    }
    Ok((best, cleanup::ranking(&evidence)))
}

/// Probabilities with the log odds `fields`, shifted so that they sum to about `d`.
fn probabilities(fields: &[f64], d: usize) -> Vec<f64> {
    let mut sorted = fields.to_vec();
    let (_, &mut pivot, _) = sorted.select_nth_unstable_by(d - 1, |a, b| b.total_cmp(a));
    let odds: Vec<f64> = fields.iter().map(|field| libm::exp((field - pivot).min(30.0))).collect();
    let probability = |odds: f64| odds / (1.0 + odds);
    let mut scale = 1.0;
    for _ in 0..8 {
        scale *= d as f64 / odds.iter().map(|odds| probability(scale * odds)).sum::<f64>();
    }
    odds.iter().map(|odds| probability(scale * odds).min(MOST_CERTAIN)).collect()
}
