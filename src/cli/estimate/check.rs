//! `planted estimate --check`: runs the attacks, and sets their work beside what was predicted.

use std::time::Instant;

use serde::Serialize;

use crate::cli::plot::{Axis, Chart, Point};
use crate::cli::table::Table;
use crate::estimate::Estimate;
use crate::estimate::logs::log2_sum;
use crate::{Budget, Error, Field, Method, Model, Result, Rng, Solver};

/// How far the measured work may be from the predicted, in bits.
const TOLERANCE: f64 = 2.0;

/// n, m, d, q and the hints.
type Parameters = [usize; 5];

/// Each attack's row in an estimate, the method that runs it, and sizes that take under a second.
const CASES: [(&str, Method, &[Parameters]); 8] = [
    ("shrunk", Method::Shrunk, &[[60, 11, 31, 131, 0], [61, 11, 40, 9, 0], [128, 19, 70, 2, 0]]),
    (
        "invariant",
        Method::Invariant,
        &[[60, 11, 20, 131, 2], [64, 11, 32, 65521, 0], [128, 19, 64, 2, 0]],
    ),
    (
        "kernel",
        Method::Kernel,
        &[
            [192, 26, 64, 2, 2],
            [64, 16, 27, 2, 0],
            [40, 8, 18, 3, 0],
            [40, 8, 19, 16, 0],
            [41, 8, 20, 9, 0],
        ],
    ),
    ("blow-up", Method::Kernel, &[[24, 6, 8, 2, 0], [26, 6, 9, 2, 0], [20, 4, 8, 3, 0]]),
    ("guess", Method::Guess, &[[18, 5, 7, 2, 0], [21, 5, 8, 2, 0], [14, 4, 6, 3, 0]]),
    ("enumerate", Method::Enumerate, &[[14, 5, 6, 2, 0], [18, 8, 7, 2, 0], [11, 4, 5, 3, 0]]),
    (
        "groebner",
        Method::Groebner,
        &[[10, 5, 4, 131, 0], [11, 8, 4, 131, 0], [10, 10, 3, 65521, 0]],
    ),
    ("wedge", Method::Wedge, &[[12, 4, 5, 65521, 0], [13, 5, 5, 131, 0], [15, 8, 5, 256, 0]]),
];

/// Means over the instances that were solved. Work is in field operations.
#[derive(Serialize)]
pub(super) struct Comparison {
    attack: &'static str,
    n: usize,
    m: usize,
    d: usize,
    q: usize,
    hints: usize,
    solved: usize,
    /// The attack's row in an estimate, which may ignore slices and divides by the success rate.
    log2_estimate: Option<f64>,
    /// What the planner expected of the plan that it ran.
    log2_predicted: f64,
    log2_measured: f64,
    /// Two standard errors either side of the measured mean.
    log2_interval: (f64, f64),
    seconds: f64,
}

impl Comparison {
    fn gap(&self) -> f64 {
        self.log2_measured - self.log2_predicted
    }
}

/// Solves `trials` fresh instances of every case.
pub(super) fn run(trials: usize, rng: &Rng, budget: &Budget) -> Result<Vec<Comparison>> {
    let cases = CASES
        .iter()
        .flat_map(|&(attack, method, sizes)| sizes.iter().map(move |&size| (attack, method, size)));
    let total = Some((cases.clone().count() * trials) as u64);
    let compare = |(index, (attack, method, size)): (usize, _)| {
        let runs = (index * trials..(index + 1) * trials).map(|trial| {
            budget.progress("instances", trial as u64, total)?;
            solve_one(method, size, &mut rng.fork("check", trial as u64), &budget.quiet())
        });
        let runs: Vec<_> = runs.filter_map(Result::transpose).collect::<Result<_>>()?;
        summarise(attack, size, &runs)
    };
    cases.enumerate().map(compare).collect()
}

/// log₂ of the predicted and of the measured work, and the seconds; `None` if the method ran out.
fn solve_one(
    method: Method,
    size: Parameters,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Option<[f64; 3]>> {
    let [n, m, d, q, hints] = size;
    let model = Model::new(&Field::new(q as u64)?, n).slices(m).dimension(d).hints(hints);
    let (instance, _) = model.sample(rng, budget)?;
    let started = Instant::now();
    match Solver::new().method(method).seed(rng.next_u64()).budget(budget.clone()).solve(&instance)
    {
        Ok(solution) => {
            let seconds = started.elapsed().as_secs_f64();
            Ok(solution.log2_work.map(|work| [solution.forecast.log2_work, work, seconds]))
        }
        Err(Error::Undecided(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

fn summarise(attack: &'static str, size: Parameters, runs: &[[f64; 3]]) -> Result<Comparison> {
    let ([n, m, d, q, hints], count) = (size, runs.len() as f64);
    let mean = |column: usize| log2_sum(runs.iter().map(|run| run[column])) - count.log2();
    let squares: f64 = runs.iter().map(|run| ((run[1] - mean(1)).exp2() - 1.0).powi(2)).sum();
    let error = (1.0 + 2.0 * (squares / (count * (count - 1.0).max(1.0))).sqrt()).log2();
    let estimate = Estimate::new(n, m, d, q as u32, hints)?;
    let row = estimate.attacks().iter().find(|row| row.name() == attack);
    Ok(Comparison {
        attack,
        n,
        m,
        d,
        q,
        hints,
        solved: runs.len(),
        log2_estimate: row.and_then(|row| row.log2_time()),
        log2_predicted: mean(0),
        log2_measured: mean(1),
        log2_interval: (mean(1) - error, mean(1) + error),
        seconds: runs.iter().map(|run| run[2]).sum::<f64>() / count,
    })
}

pub(super) fn table(comparisons: &[Comparison]) -> Table {
    let header = [
        "attack",
        "n",
        "m",
        "d",
        "q",
        "hints",
        "solved",
        "estimate",
        "predicted",
        "measured",
        "gap",
    ];
    let mut table = Table::new(header);
    for one in comparisons {
        let counts =
            [one.n, one.m, one.d, one.q, one.hints, one.solved].map(|count| count.to_string());
        let bits = [
            one.log2_estimate.unwrap_or(f64::NAN),
            one.log2_predicted,
            one.log2_measured,
            one.gap(),
        ];
        let bits =
            bits.map(|bits| if bits.is_finite() { format!("{bits:.1}") } else { String::new() });
        table.row([one.attack.to_owned()].into_iter().chain(counts).chain(bits));
    }
    table
}

pub(super) fn text(comparisons: &[Comparison]) -> String {
    let close = comparisons.iter().filter(|one| one.gap().abs() <= TOLERANCE).count();
    format!(
        "{}\nWork is log₂ of the mean field operations. {close} of {} cases are within {TOLERANCE} bits.",
        table(comparisons),
        comparisons.len()
    )
}

pub(super) fn svg(comparisons: &[Comparison]) -> String {
    let predicted = || comparisons.iter().map(|one| one.log2_predicted);
    let ends = [predicted().fold(f64::MAX, f64::min) - 1.0, predicted().fold(0.0, f64::max) + 1.0];
    let [x, y] = ["predicted", "measured"]
        .map(|what| Axis::linear(format!("{what} (log₂ of field operations)")));
    let mut chart = Chart::new("Predicted against measured work", x, y);
    for (attack, ..) in CASES {
        let points = comparisons.iter().filter(|one| one.attack == attack).map(|one| Point {
            x: one.log2_predicted,
            y: one.log2_measured,
            interval: Some(one.log2_interval),
        });
        chart = chart.scatter(attack, points);
    }
    let band = |chart: Chart, gap: f64| chart.guide("2 bits off", ends.map(|x| (x, x + gap)));
    [-TOLERANCE, TOLERANCE].into_iter().fold(chart, band).svg()
}
