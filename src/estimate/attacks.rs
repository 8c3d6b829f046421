//! The rows of an estimate: each attack, with the hints applied and its settings put in words.

use super::logs::{log2_binomial, log2_gaussian};
use super::row::Costed;
use super::{Attack, Cost, Goal, Shape, groebner, ranks, search, searches, statistical, wedge};

pub(super) fn all(shape: Shape, hints: usize) -> Vec<Attack> {
    let left = shape.after_hints(hints);
    let recovery = |name, costed| Attack::new(name, Goal::Recover, costed);
    let test = |name, cost: fn(Shape) -> Costed| {
        let costed =
            if left.d < 2 || left.v() == 0 { Err(NOTHING_LEFT.into()) } else { cost(left) };
        let costed = costed.map(|(cost, words)| (cost.then(change_of_basis(shape, hints)), words));
        Attack::new(name, Goal::Distinguish, costed)
    };
    let mut rows = vec![
        recovery("hints", hints_alone(shape, hints)),
        recovery("brute-force", brute_force(shape, hints)),
    ];
    rows.extend(searches::all(shape, hints));
    rows.extend([
        recovery("groebner", groebner_basis(shape, hints)),
        recovery("wedge", wedge_attack(shape, hints)),
        Attack::new("greedy", Goal::AnySpace, greedy(shape)),
        test("slice-rank", slice_rank),
        test("rank-profile", rank_profile),
        test("likelihood", likelihood),
        Attack::new("coalition", Goal::Secret, coalition(shape, hints)),
    ]);
    rows
}

const NOTHING_LEFT: &str = "too little is left hidden for ranks to show";

/// Moving to H^⊥/H, for an attack that then reads only as many slices as it needs.
fn change_of_basis(shape: Shape, hints: usize) -> Cost {
    let n = shape.n as f64;
    if hints == 0 { Cost::new(1.0, 1.0) } else { Cost::new(n * n * n, n * n) }
}

/// What an algebraic attack adds to solving: its restriction to a subspace, and going through the
/// other spaces that fit. Neither rises with the hints or the slices.
fn overhead(shape: Shape, hints: usize) -> Cost {
    change_of_basis(shape, 1).then(other_spaces(shape, hints))
}

/// Writing down every other space that fits the tensor and the hints.
pub(super) fn other_spaces(shape: Shape, hints: usize) -> Cost {
    Cost::new(shape.n as f64, 1.0).repeated(statistical::log2_other_spaces(shape, hints))
}

fn hints_alone(shape: Shape, hints: usize) -> Costed {
    if hints == shape.d || shape.v() == 0 {
        return Ok((Cost::new(1.0, 1.0), "the space is given: there is nothing to find".into()));
    }
    let needed = shape.v().div_ceil(shape.m).min(shape.d);
    if hints < needed {
        return Err(format!("needs {needed} hints"));
    }
    Ok((change_of_basis(shape, hints), format!("the space is the complement of {needed} hints")))
}

/// Every space between H and H^⊥. Nearly all fail on the first value of the first slice.
fn brute_force(shape: Shape, hints: usize) -> Costed {
    let (left, n) = (shape.after_hints(hints), shape.n as f64);
    let spaces = log2_gaussian(shape.q, left.n, left.d);
    let cost = Cost::new(n * n, n * n).repeated(spaces).then(overhead(shape, hints));
    Ok((cost, format!("2^{spaces:.1} subspaces")))
}

fn groebner_basis(shape: Shape, hints: usize) -> Costed {
    let (setting, cost) = groebner::cost(shape, hints).ok_or("d < 2 gives no equation")?;
    let groebner::Setting { rows, guesses, degree, .. } = setting;
    let assumption =
        if setting.is_first_fall { "if the first fall solves" } else { "if semi-regular" };
    let words = format!("{rows} rows, {guesses} entries guessed, degree {degree} {assumption}");
    Ok((cost.then(overhead(shape, hints)), words + &fewer("hints", setting.hints, hints)))
}

fn wedge_attack(shape: Shape, hints: usize) -> Costed {
    let mut used = hints;
    loop {
        // A hint lowers the order needed but also the order allowed, so some may have to go unused.
        let left = shape.after_hints(used);
        let order = wedge::least_order(Shape { n: left.v() + shape.d, ..shape });
        let order =
            order.ok_or_else(|| format!("no o ≤ {} empties a random tensor's kernel", left.d))?;
        if order <= left.d {
            let unknowns = log2_binomial(left.v() + order, order);
            let rows = if wedge::needs_pfaffians(left) { ", Pfaffian equations too" } else { "" };
            let unused = fewer("hints", used, hints);
            let words = format!("o = {order}, 2^{unknowns:.1} unknowns{rows}{unused}");
            return Ok((wedge::cost_at(left, order).then(overhead(shape, hints)), words));
        }
        used = shape.d - order;
    }
}

/// Says so if an attack does best by ignoring some of the hints or slices.
pub(super) fn fewer(what: &str, used: usize, given: usize) -> String {
    if used < given { format!(", using {used} of the {what}") } else { String::new() }
}

/// Adding any new vector of the complement, which each vector shrinks by at most m dimensions.
fn greedy(shape: Shape) -> Costed {
    let (n, m, d) = (shape.n as f64, shape.m as f64, shape.d as f64);
    let reach = (shape.n + shape.m) / (shape.m + 1);
    if !search::is_greedy(shape) {
        return Err(format!("reaches only dimension {reach}"));
    }
    Ok((Cost::new(2.0 * d * m * n * n, m * n * n), format!("reaches dimension {reach}")))
}

fn slice_rank(left: Shape) -> Costed {
    let n = left.n as f64;
    if left.defect() >= -1 {
        return Err(format!("needs δ ≤ −2, and δ = {}", left.defect()));
    }
    Ok((Cost::new(n * n * n / 3.0, n * n), "one slice".into()))
}

fn rank_profile(left: Shape) -> Costed {
    let (corank, power) = ranks::profile(left).ok_or("a single slice shows the space")?;
    rank_test(left, power * left.log2_q(), format!(", corank {corank}"))
}

fn likelihood(left: Shape) -> Costed {
    rank_test(left, ranks::log2_likelihood_samples(left), String::new())
}

fn rank_test(left: Shape, log2_samples: f64, words: String) -> Costed {
    let available = ranks::log2_combinations(left);
    if log2_samples > available {
        return Err(format!("needs 2^{log2_samples:.1} combinations, of 2^{available:.1}"));
    }
    let cost = ranks::sample_cost(left).repeated(log2_samples);
    Ok((cost, format!("2^{log2_samples:.1} combinations{words}")))
}

/// k parties with no edge among them and a common neighbour have k·m linear equations in that
/// neighbour's share and the secret, which are n + m unknowns.
fn coalition(shape: Shape, hints: usize) -> Costed {
    let needed = (shape.n + shape.m).div_ceil(shape.m);
    if needed >= shape.d {
        return Err(format!("needs {needed} parties and a neighbour, and there are {}", shape.d));
    }
    if hints < needed {
        return Err(format!("needs the shares of {needed} parties"));
    }
    let (n, unknowns) = (shape.n as f64, (shape.n + shape.m) as f64);
    let cost = Cost::new(unknowns * (n * n + unknowns * unknowns / 3.0), unknowns * unknowns);
    Ok((cost, format!("{needed} parties with a common neighbour")))
}
