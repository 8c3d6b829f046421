//! The costs of the searches, and their settings. The estimates and the planner both read them.
//!
//! Every search finds vectors of the hidden space, each of which lowers the defect δ = n − 2d,
//! until linear algebra finishes. A [`Plan`] is the list of ways in which it finds them.

mod enumeration;
pub(crate) mod operations;
mod plan;
mod prices;
mod trial;

pub(crate) use enumeration::enumeration;
pub(crate) use plan::{Plan, Stage, plans};
pub(crate) use prices::{Prices, Target};
pub(crate) use trial::{Step, uses_lanes, uses_pencils};

use super::{Cost, Shape};

/// The shrunk subspace, for δ < 0.
pub(crate) fn shrunk(shape: Shape) -> Option<Cost> {
    (shape.defect() < 0).then(|| direct(shape))
}

/// The invariant pair, for δ = 0.
pub(crate) fn invariant(shape: Shape) -> Option<Cost> {
    (shape.defect() == 0).then(|| direct(shape))
}

/// Linear algebra on a shape that needs no search, with the check of its answer.
pub(crate) fn direct(shape: Shape) -> Cost {
    Cost::new(
        operations::direct(shape) + operations::verification(shape),
        operations::tensor(shape),
    )
}

/// Passing to H^⊥/H for some hints.
pub(crate) fn hint_reduction(shape: Shape, hints: usize) -> Cost {
    let time =
        if hints == 0 { 0.0 } else { operations::reduction(shape, shape.after_hints(hints)) };
    Cost::new(time, operations::tensor(shape))
}

/// Whether any d vectors, each chosen orthogonal to those before, are sure to be found.
pub(crate) fn is_greedy(Shape { n, m, d, .. }: Shape) -> bool {
    d.saturating_sub(1).saturating_mul(m) <= n - d
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(n: usize, m: usize, d: usize, q: u32) -> Shape {
        Shape { n, m, d, q }
    }

    #[test]
    fn kernel_sampling_takes_about_q_to_the_defect_trials() {
        for (shape, bits) in [(shape(190, 32, 84, 2), 22.0), (shape(60, 11, 29, 131), 14.07)] {
            let plan = plans(shape, Target::Planted).swap_remove(0);
            assert_eq!(plan.stages[0].step, Step::Kernel { blocks: 1 });
            assert!((plan.log2_trials - bits).abs() < 0.1, "{plan:?}");
        }
    }

    #[test]
    fn a_good_plane_exists_as_often_as_the_count_of_planes_says() {
        // 1 − exp(−7 · 4^(2(m − 2) − δ)), less what the later stages miss.
        for (shape, chance) in [(shape(33, 7, 11, 2), 0.83), (shape(36, 7, 12, 2), 0.36)] {
            let plans = plans(shape, Target::Planted);
            let plane = plans.iter().find(|plan| plan.stages[0].step == Step::Kernel { blocks: 2 });
            assert!((plane.unwrap().success - chance).abs() < 0.04, "{plane:?}");
        }
    }

    #[test]
    fn every_cost_is_finite() {
        for n in [1, 2, 3, 7, 20, 61, 512, 4096] {
            for (m, d) in [1, 2, 3, 5, 40, 5000]
                .into_iter()
                .flat_map(|m| [0, 1, n / 3, n / 2, n].map(|d| (m, d)))
            {
                for shape in [2, 3, 256, (1 << 31) - 1].map(|q| shape(n, m, d, q)) {
                    for target in [Target::Planted, Target::Any] {
                        let (_, cost) = enumeration(shape, target, Prices::OPERATIONS);
                        assert!(cost.log2_time.is_finite(), "{shape:?}");
                        for plan in plans(shape, target) {
                            let ratio = plan.cost_per_success().log2_time;
                            assert!((ratio + plan.log2_seconds).is_finite(), "{shape:?}: {plan:?}");
                            assert!((0.0..=1.0).contains(&plan.success), "{shape:?}: {plan:?}");
                        }
                    }
                }
            }
        }
    }
}
