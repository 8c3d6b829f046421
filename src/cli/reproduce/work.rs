//! The field operations that each attack counts, against the planner's prediction.

use super::findings::{Claim, Data, Findings, Verdict};
use super::lab::Lab;
use super::statistics::Measure;
use crate::cli::plot::{Axis, Chart};
use crate::{Field, Method, Model, Result, Solver};

/// q, n, m and d, from the cheapest to the dearest.
type Sizes = [(u64, usize, usize, usize); 5];

const CASES: [(Method, Sizes); 4] = [
    (
        Method::Kernel,
        [(3, 40, 8, 18), (2, 96, 15, 43), (131, 41, 8, 20), (2, 24, 6, 8), (2, 30, 7, 10)],
    ),
    (
        Method::Enumerate,
        [(2, 14, 6, 6), (3, 12, 6, 5), (2, 16, 8, 6), (2, 18, 8, 7), (2, 22, 10, 8)],
    ),
    (
        Method::Wedge,
        [(131, 10, 5, 4), (131, 12, 6, 5), (131, 13, 5, 5), (256, 14, 8, 6), (131, 15, 6, 6)],
    ),
    (
        Method::Groebner,
        [(131, 8, 5, 4), (131, 11, 7, 5), (131, 10, 6, 5), (131, 12, 8, 5), (131, 14, 8, 6)],
    ),
];

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let (trials, count, limit) =
        (lab.pick(3, 16, 200), lab.pick(1, 4, 5), lab.pick(2.0, 2.0, 30.0));
    let header = "method q n m d trials solved log2_predicted log2_measured low high";
    let (mut data, mut claims, mut ends) = (Data::new("work", header), Vec::new(), Vec::new());
    let (x, y) =
        ("log₂ of the predicted operations", "log₂ of the mean counted, with 95% interval");
    let mut chart = Chart::new("Work, predicted and counted", Axis::linear(x), Axis::linear(y));
    for (method, sizes) in CASES {
        let mut points = Vec::new();
        for &(q, n, m, d) in &sizes[..count] {
            let model = Model::new(&Field::new(q)?, n).slices(m).dimension(d);
            let (case, solver) = (format!("{method} {q} {n}"), Solver::new().method(method));
            let solved = lab.solve_many(&case, (&model, &solver), trials, limit)?;
            // Without the slowest trials the mean would be too low, so it takes all or none.
            let usable = if solved.len() == trials { trials } else { 0 };
            let solutions = || solved[..usable].iter().map(|one| &one.solution);
            let predicted = log2_mean(solutions().map(|one| one.forecast.log2_work)).value;
            let counted = log2_mean(solutions().filter_map(|one| one.log2_work));
            let figures = [predicted, counted.value, counted.low, counted.high];
            data.row(&[&method, &q, &n, &m, &d, &trials, &solved.len()], &figures);
            points.push(counted.at(predicted));
            ends.push(predicted);
        }
        claims.push(claim(method, &Vec::from_iter(points.iter().map(|point| point.y - point.x))));
        chart = chart.scatter(&method.to_string(), points);
    }
    let diagonal = [f64::min, f64::max].map(|end| ends.iter().copied().fold(f64::NAN, end));
    let plot = chart.guide("equal", diagonal.map(|x| (x, x))).svg();
    let method = format!(
        "These claims are this program's, not the paper's: its estimates of security rest on them. \
         Each method solves {trials} instances of each size, within {limit} s each, and counts its \
         field operations."
    );
    Ok(Findings { method, claims, plots: vec![("work".into(), plot)], data: vec![data] })
}

/// The logarithm of the mean, not the mean of the logarithms: predictions are expectations.
fn log2_mean(logarithms: impl Iterator<Item = f64>) -> Measure {
    let Measure { value, low, high } = Measure::mean(&Vec::from_iter(logarithms.map(libm::exp2)));
    Measure { value: libm::log2(value), low: libm::log2(low), high: libm::log2(high) }
}

/// `gaps` are the bits by which the counted work exceeds the prediction.
fn claim(method: Method, gaps: &[f64]) -> Claim {
    let tolerance = if method == Method::Groebner { 8.0 } else { 2.0 };
    let listed =
        Vec::from_iter(gaps.iter().map(|gap| format!("{gap:+.1}").replace("NaN", "unknown")));
    let is_off = gaps.iter().any(|gap| gap.abs() > tolerance);
    Claim {
        claim: format!("The planner predicts the work of “{method}” to within {tolerance} bits."),
        measured: format!("Counted less predicted, in bits, size by size: {}.", listed.join(", ")),
        rule: "It agrees if every size is within that tolerance.",
        verdict: Verdict::agrees_if(
            gaps.iter().all(|gap| gap.abs() <= tolerance),
            if is_off { Verdict::Disagrees } else { Verdict::Inconclusive },
        ),
    }
}
