//! Lovász's ϑ, by the boundary point method of Povh, Rendl and Wiegele.
//!
//! ϑ(G) is the largest sum of entries of a positive semidefinite X with trace 1 that is zero on
//! the edges of G. By duality it is also the least top eigenvalue of a symmetric matrix that is 1
//! everywhere off the edges. A feasible matrix of each kind brackets it.

use std::ops::RangeInclusive;

use nalgebra::{DMatrix, SymmetricEigen};

use super::bits::BitMatrix;
use super::{Graph, check_vertex_count};
use crate::{Budget, Error, Result};

/// Each step decomposes an n × n matrix, and cannot be interrupted.
const MAX_VERTICES: usize = 1500;
const MAX_STEPS: u64 = 20_000;
/// Steps between two looks at the bracket, which costs about one step.
const PERIOD: u64 = 10;

impl Graph {
    /// Bounds on the Lovász number ϑ, which lies between the independence number and the
    /// chromatic number of the complement.
    ///
    /// The bounds hold up to rounding. They are within 10⁻⁶ of each other, relatively, unless
    /// 20,000 steps do not get there. The graph may have up to 1500 vertices.
    pub fn theta(&self, budget: &Budget) -> Result<RangeInclusive<f64>> {
        check_order(self.vertex_count())?;
        let solution = solve(&*self.matrix()?, 1e-6, 0.0, budget)?;
        Ok(solution.lower..=solution.upper)
    }
}

pub(super) fn check_order(vertices: usize) -> Result<usize> {
    check_vertex_count(vertices as u64, MAX_VERTICES).map_err(|error| error.at("for ϑ"))
}

pub(super) struct Solution {
    pub(super) lower: f64,
    pub(super) upper: f64,
    /// The diagonal of X, which an optimum puts on a large independent set.
    pub(super) weights: Vec<f64>,
}

/// Narrows the bracket on ϑ to the relative width `tolerance`, or until it is all below `floor`.
pub(super) fn solve(
    edges: &BitMatrix,
    tolerance: f64,
    floor: f64,
    budget: &Budget,
) -> Result<Solution> {
    let n = check_order(edges.order())?;
    if n == 0 {
        return Ok(Solution { lower: 0.0, upper: 0.0, weights: Vec::new() });
    }
    let (x, z) = (DMatrix::identity(n, n) / n as f64, DMatrix::zeros(n, n));
    let mut state = State { edges, x, z, penalty: 0.2 / n as f64 };
    let (mut lower, mut upper) = (1.0_f64, n as f64);
    for step in 1..=MAX_STEPS {
        budget.progress("computing ϑ, steps", step, None)?;
        state.step()?;
        if step.is_multiple_of(PERIOD) {
            (lower, upper) = (lower.max(state.lower_bound()), upper.min(state.upper_bound()));
            if upper - lower <= tolerance * upper || upper < floor {
                break;
            }
            state.balance(step / PERIOD);
        }
    }
    let weights = state.x.diagonal().iter().copied().collect();
    Ok(Solution { lower: lower.min(upper), upper, weights })
}

/// The primal X and the dual slack Z, both semidefinite with XZ = 0, on their way to feasibility.
struct State<'a> {
    edges: &'a BitMatrix,
    x: DMatrix<f64>,
    z: DMatrix<f64>,
    penalty: f64,
}

impl State<'_> {
    fn matrix(&self, entry: impl Fn(usize, usize) -> f64) -> DMatrix<f64> {
        DMatrix::from_fn(self.edges.order(), self.edges.order(), entry)
    }

    /// Minimises the augmented Lagrangian over the multipliers, then splits what is left into its
    /// positive part Z and its negative part −X/penalty.
    fn step(&mut self) -> Result<()> {
        let Self { edges, x, z, penalty } = &*self;
        let n = edges.order() as f64;
        let shift = 1.0 + (z.trace() + (x.trace() - 1.0) / penalty) / n;
        let whole = self.matrix(|i, j| match edges.get(j, i) {
            true => z[(i, j)],
            false => f64::from(i == j) * shift - 1.0 - x[(i, j)] / penalty,
        });
        let eigen = SymmetricEigen::try_new(whole.clone(), f64::EPSILON, 100 * edges.order())
            .ok_or_else(|| Error::Undecided("an eigenproblem for ϑ did not converge".into()))?;
        let negative: Vec<usize> =
            (0..edges.order()).filter(|&k| eigen.eigenvalues[k] < 0.0).collect();
        let mut factor = eigen.eigenvectors.select_columns(&negative);
        for (mut column, &k) in factor.column_iter_mut().zip(&negative) {
            column *= (-eigen.eigenvalues[k]).sqrt();
        }
        let part = &factor * factor.transpose();
        self.z = whole + &part;
        self.x = part * self.penalty;
        Ok(())
    }

    /// Moves the penalty towards the ratio of the two sides' sizes, ever more gently.
    fn balance(&mut self, round: u64) {
        let ratio = self.x.norm() / self.z.norm() / self.penalty;
        if ratio.is_normal() {
            self.penalty *= libm::pow(ratio.clamp(0.1, 10.0), 1.0 / (1.0 + round as f64 / 4.0));
        }
    }

    /// The value of X once it is zero on the edges, shifted to be semidefinite, and of trace 1.
    fn lower_bound(&self) -> f64 {
        let x = self.matrix(|i, j| if self.edges.get(j, i) { 0.0 } else { self.x[(i, j)] });
        let shift = (-x.symmetric_eigenvalues().min()).max(0.0) * x.nrows() as f64;
        (x.sum() + shift) / (x.trace() + shift)
    }

    fn upper_bound(&self) -> f64 {
        let free = |i, j| -self.z[(i, j)] - self.x[(i, j)] / self.penalty;
        let dual = self.matrix(|i, j| if self.edges.get(j, i) { free(i, j) } else { 1.0 });
        dual.symmetric_eigenvalues().max()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::Rng;

    #[track_caller]
    fn assert_theta(n: usize, joined: impl Fn(usize, usize) -> bool + Copy, expected: f64) {
        let graph = Graph::from_matrix(BitMatrix::symmetric(n, |u| move |v| joined(u, v)), 0);
        let (lower, upper) = graph.theta(&Budget::unlimited()).unwrap().into_inner();
        let brackets = lower - 1e-9 <= expected && expected <= upper + 1e-9;
        assert!(brackets && upper - lower < 3e-5, "{lower}..{upper} for {expected}");
    }

    #[test]
    fn lovasz_values_are_met() {
        assert_theta(5, |u, v| matches!(u - v, 1 | 4), 5_f64.sqrt());
        for n in [7, 9, 21] {
            let cosine = (PI / n as f64).cos();
            assert_theta(
                n,
                |u, v| u - v == 1 || u - v == n - 1,
                n as f64 * cosine / (1.0 + cosine),
            );
        }
        // Kneser graphs: K(5, 2) is Petersen's.
        for (points, size, expected) in [(5, 2, 4.0), (7, 3, 15.0)] {
            let sets: Vec<u32> = (0..1_u32 << points).filter(|s| s.count_ones() == size).collect();
            assert_theta(sets.len(), |u, v| sets[u] & sets[v] == 0, expected);
        }
        assert_theta(29, |u, v| (1..29).any(|x| x * x % 29 == u - v), 29_f64.sqrt());
        for n in [0, 1, 2, 6] {
            assert_theta(n, |_, _| false, n as f64);
            assert_theta(n, |_, _| true, n.min(1) as f64);
        }
    }

    #[test]
    fn the_bracket_closes_on_random_graphs() {
        let mut rng = Rng::from_seed(1);
        for n in (3..30).step_by(2) {
            let bounds = Graph::random(n, &mut rng).unwrap().theta(&Budget::unlimited()).unwrap();
            assert!(bounds.end() - bounds.start() < 1e-4, "n = {n}: {bounds:?}");
        }
    }
}
