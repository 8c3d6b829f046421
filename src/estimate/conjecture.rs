//! The rule that grants conjectured security: what distinguishing may cost, at the least.

use super::{Attack, Goal, Shape, attacks, wedge};

/// Attacks on UOV newer than the wedge attack have gained about this many bits on it.
const WEDGE_MARGIN: f64 = 32.0;

/// The bits granted to `shape` against an attacker with `hints` hints.
pub(super) fn bits(shape: Shape, hints: usize) -> f64 {
    let ceiling = ceiling(shape, hints);
    if ceiling == 0.0 {
        return 0.0;
    }
    // Finding a space that chance put there tells nothing about the planted one.
    let attacks = attacks::all(shape.after_hints(hints), 0);
    let telling = attacks.iter().filter(|attack| attack.goal() != Goal::AnySpace);
    telling.filter_map(Attack::log2_time).fold(ceiling, f64::min)
}

/// The part of the rule that charges attacks even where they are not known to work, on the
/// instance that the hints leave: kernel sampling at q^δ·n³ however few the slices, and the wedge
/// attack, less the margin, at o = d if no order qualifies.
pub(super) fn ceiling(shape: Shape, hints: usize) -> f64 {
    let left = shape.after_hints(hints);
    let sampling = left.defect().max(0) as f64 * left.log2_q() + 3.0 * libm::log2(left.n as f64);
    let wedge = wedge::cost_at(left, wedge::least_order(left).unwrap_or(left.d));
    sampling.min(wedge.log2_time - WEDGE_MARGIN).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_that_pass_a_naive_rule_are_rejected() {
        for (n, d) in [(64, 10), (65, 10), (84, 20)] {
            assert!(bits(Shape { n, m: 16, d, q: 256 }, 2) < 128.0);
        }
    }
}
