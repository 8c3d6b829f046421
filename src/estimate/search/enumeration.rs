//! The cost of the complete search, which grows a space inside its own complement.

use super::{Prices, Target, operations};
use crate::estimate::logs::{log2_add, log2_gaussian};
use crate::estimate::{Cost, Shape};

/// The depth r at which S^⊥ is the whole answer, and the expected cost in `prices`.
///
/// The vector at depth j is one of the lines of a space of dimension v − jm + 1.
pub(crate) fn enumeration(shape: Shape, target: Target, prices: Prices) -> (usize, Cost) {
    let depth = shape.d.min(shape.v() / shape.m.max(1) + 1);
    let (mut log2_nodes, mut log2_tree) = (0.0, f64::NEG_INFINITY);
    let mut one_branch = prices.of(operations::verification(shape) + 1.0, 4.0);
    for level in 0..depth {
        let (here, after) = (shape.after_hints(level), shape.after_hints(level + 1));
        let price = if level + 1 < depth {
            prices.of(operations::reduction(here, after), here.m as f64)
        } else {
            prices.of(operations::complement(here, 1), here.m as f64 / 4.0)
        };
        log2_nodes += log2_gaussian(shape.q, here.v() + 1, 1);
        log2_tree = log2_add(log2_tree, log2_nodes + libm::log2(price));
        one_branch += price;
    }
    let until_first = log2_tree - log2_add(0.0, target.log2_answers(shape));
    let log2_time = log2_add(until_first, libm::log2(one_branch));
    let memory = operations::tensor(shape) * depth.max(1) as f64;
    (depth, Cost { log2_time, ..Cost::new(1.0, memory) })
}
