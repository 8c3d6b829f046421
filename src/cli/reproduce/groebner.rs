//! The paper's three timings of its Algorithm 2, and the sizes past them.

use super::findings::{Claim, Data, Findings, Verdict, time};
use super::lab::Lab;
use super::statistics::median;
use crate::cli::plot::{Axis, Bars};
use crate::{Field, GroebnerModel, GroebnerOptions, Method, Model, Result, Solver};

struct Case {
    n: usize,
    m: usize,
    d: usize,
    known: usize,
    /// The paper's seconds, in Magma; NaN where it solved nothing.
    paper: f64,
}

/// The paper states no m. Its n·(log n)² entries fit in X only with the natural logarithm, so the
/// two large cases use that for m as well.
const CASES: [Case; 6] = [
    Case { n: 6, m: 3, d: 3, known: 0, paper: 41.0 },
    Case { n: 60, m: 15, d: 20, known: 1006, paper: 23.0 },
    Case { n: 90, m: 20, d: 30, known: 1822, paper: 428.0 },
    Case { n: 8, m: 3, d: 4, known: 0, paper: f64::NAN },
    Case { n: 10, m: 4, d: 5, known: 0, paper: f64::NAN },
    Case { n: 12, m: 4, d: 6, known: 0, paper: f64::NAN },
];
const MODELS: [(GroebnerModel, &str); 2] =
    [(GroebnerModel::Paper, "paper"), (GroebnerModel::Chart, "chart")];

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let (trials, limit) = (lab.pick(1, 3, 15), lab.pick(0.5, 5.0, 30.0));
    let cases = &CASES[..lab.pick(2, 6, 6)];
    let header = "n m d known system trials solved median_seconds least most paper_seconds";
    let (mut data, mut medians) = (Data::new("groebner", header), Vec::new());
    for &Case { n, m, d, known, paper } in cases {
        let model = Model::new(&Field::new(131)?, n).slices(m).dimension(d).known(known, false);
        let mut pair = [f64::NAN; 2];
        for ((system, name), middle) in MODELS.into_iter().zip(&mut pair) {
            let options = GroebnerOptions::new().model(system);
            let solver = Solver::new().method(Method::Groebner).groebner(options);
            let solved = lab.solve_many(&format!("{n} {d}"), (&model, &solver), trials, limit)?;
            let times = || solved.iter().map(|one| one.seconds);
            *middle = median(times(), trials);
            let [least, most] = [f64::min, f64::max].map(|end| times().fold(f64::NAN, end));
            let figures = [*middle, least, most, paper];
            data.row(&[&n, &m, &d, &known, &name, &trials, &solved.len()], &figures);
        }
        medians.push(pair);
    }
    let names = cases.iter().map(|case| match case.known {
        0 => format!("n = {}, d = {}", case.n, case.d),
        known => format!("n = {}, {known} known", case.n),
    });
    let bars = Bars::new("Gröbner bases over GF(131)", names, Axis::log("median seconds"))
        .series("the paper, in Magma", cases.iter().map(|case| case.paper))
        .series("here, the paper's system", medians.iter().map(|pair| pair[0]))
        .series("here, X = [I | Y]", medians.iter().map(|pair| pair[1]));
    let method = format!(
        "This program's F4 gets {limit} s for each of {trials} instances of each size, over GF(131), \
         on the paper's system and on the smaller one with X = [I | Y]. The paper timed Magma on a \
         laptop of 2019, and says neither its m nor which entries it fixed. Here they are X's \
         first, row by row, so that linear algebra does most of the work. A missing bar is a \
         median past the limit."
    );
    let claims = cases.iter().zip(medians).map(|(case, pair)| claim(case, pair)).collect();
    Ok(Findings { method, claims, plots: vec![("groebner".into(), bars.svg())], data: vec![data] })
}

fn claim(&Case { n, m, d, known, paper }: &Case, [own, chart]: [f64; 2]) -> Claim {
    let size = format!("n = {n}, d = {d} with {known} entries fixed");
    let (claim, rule, is_better) = if paper.is_nan() {
        let claim = format!("Sizes past n = 6, d = 3 were out of reach: here {size}.");
        (
            claim,
            "It is improved on if either system's median is within the limit.",
            own.min(chart) > 0.0,
        )
    } else {
        let claim = format!("Solving {size} takes about {paper} s.");
        (
            claim,
            "It is improved on if the same system takes under half that time.",
            2.0 * own < paper,
        )
    };
    Claim {
        claim,
        measured: format!(
            "At m = {m} the median is {} for the paper's system, and {} for the smaller.",
            time(own),
            time(chart)
        ),
        rule,
        verdict: if is_better { Verdict::Improved } else { Verdict::Inconclusive },
    }
}
