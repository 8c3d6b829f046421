//! The rows of an estimate for the searches, each at its best use of the hints and the slices.
//!
//! An attacker may ignore hints and slices, at the price of going through the other spaces that
//! then fit. Taking the least cost over every such choice makes security monotone in both.

use super::attacks::{fewer, other_spaces};
use super::row::Costed;
use super::search::{self, Plan, Prices, Step, Target};
use super::{Attack, Cost, Goal, Shape};

const NAMES: [&str; 6] = ["enumerate", "shrunk", "invariant", "kernel", "blow-up", "guess"];

pub(super) fn all(shape: Shape, hints: usize) -> impl Iterator<Item = Attack> {
    let mut best = costs(shape.after_hints(hints)).map(|row| row.and(Err("not needed".into())));
    let time = |row: &Costed| row.as_ref().map_or(f64::INFINITY, |(cost, _)| cost.log2_time);
    // With n + 2 slices one hint gives the space, and kernel sampling never runs short.
    for m in (1..=shape.m.min(shape.n + 2)).rev() {
        let (part, enough) = (Shape { m, ..shape }, hints.min(shape.v().div_ceil(m)));
        for used in (0..=enough).rev() {
            let left = part.after_hints(used);
            let floor = floor(left);
            if best.iter().any(|row| time(row) < floor) {
                continue;
            }
            let extra = search::hint_reduction(part, used).then(other_spaces(part, used));
            for (row, found) in best.iter_mut().zip(costs(left)) {
                let Ok((cost, words)) = found else { continue };
                let cost = cost.then(extra);
                if cost.log2_time < time(row) {
                    let unused = fewer("hints", used, hints) + &fewer("slices", m, shape.m);
                    *row = Ok((cost, words + &unused));
                }
            }
        }
    }
    NAMES.into_iter().zip(best).map(|(name, row)| Attack::new(name, Goal::Recover, row))
}

/// A lower bound on every search's time. A search guesses some hints, at q^v each, and then samples
/// k×k blow-ups at q^(kδ). There are only about q^((m−2)k²) of those, so even one instance in a
/// thousand needs k ≥ (δ − 12)/m.
fn floor(left: Shape) -> f64 {
    let (mut guessed, mut least) = (0, i64::MAX);
    for rest in (0..=left.d).map(|guesses| left.after_hints(guesses)) {
        if guessed >= least || is_linear(rest) {
            break;
        }
        let blocks = ((rest.defect() - 12) / rest.m as i64).max(1);
        least = least.min(guessed + blocks * rest.defect());
        guessed += rest.v() as i64;
    }
    // Where linear algebra finds a space at δ > 0, at least q^v others fit.
    let power = if guessed == 0 && left.defect() > 0 && left.d > 0 {
        left.v() as i64
    } else {
        least.min(guessed)
    };
    power as f64 * left.log2_q()
}

/// Whether linear algebra alone finds some space of the right dimension.
fn is_linear(shape: Shape) -> bool {
    shape.defect() <= 0 || shape.m <= 2 || search::is_greedy(shape)
}

/// Each search of [`NAMES`], on what the hints leave.
fn costs(left: Shape) -> [Costed; 6] {
    let (defect, plans) = (left.defect(), search::plans(left, Target::Planted));
    let cheapest = |starts: fn(Step) -> bool| {
        let time = |plan: &&Plan| plan.cost_per_success().log2_time;
        let plans = plans.iter().filter(|plan| starts(plan.stages[0].step));
        plans.min_by(|a, b| time(a).total_cmp(&time(b))).map(describe)
    };
    let linear = |cost: Option<Cost>, needed: &str| match cost {
        Some(cost) => Ok((cost, format!("linear algebra at δ = {defect}"))),
        None => Err(format!("needs δ {needed} 0, and δ = {defect}")),
    };
    let unless_idle = |reason: String| {
        if is_linear(left) { "not needed: linear algebra finds a space".into() } else { reason }
    };
    let (depth, enumeration) = search::enumeration(left, Target::Planted, Prices::OPERATIONS);
    [
        Ok((enumeration, format!("spaces of dimension {depth}"))),
        linear(search::shrunk(left), "<"),
        linear(search::invariant(left), "="),
        cheapest(|step| step == Step::Kernel { blocks: 1 })
            .ok_or_else(|| unless_idle(format!("needs about δ + 2 = {} slices", defect + 2))),
        cheapest(|step| matches!(step, Step::Kernel { blocks: 2.. })).ok_or_else(|| {
            unless_idle("no blow-up is likely to have a kernel vector in the space".into())
        }),
        cheapest(|step| step == Step::Guess)
            .ok_or_else(|| unless_idle("no chain of guesses ends".into())),
    ]
}

fn describe(plan: &Plan) -> (Cost, String) {
    let mut words = format!("{plan}: 2^{:.1} trials", plan.log2_trials);
    if plan.success < 0.99 {
        words += &format!(", per success at {:.1}%", 100.0 * plan.success);
    }
    (plan.cost_per_success(), words)
}
