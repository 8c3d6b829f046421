//! Success and time over (n, d): polynomial down to d = n/2, and exponential below.

use super::findings::{Claim, Data, Findings, Verdict, time};
use super::lab::{Lab, Solved};
use super::statistics::{Measure, median};
use crate::cli::plot::{Axis, HeatMap};
use crate::tensor::{default_m, generic_dimension};
use crate::{Field, Model, Result, Solver};

/// The map starts this far above d = n/2.
const ABOVE: usize = 2;
/// A size that is predicted to take this many times the limit is not tried.
const HOPELESS: f64 = 10.0;

struct Cell {
    n: usize,
    d: usize,
    solved: Vec<Solved>,
}

impl Cell {
    /// d − n/2.
    fn excess(&self) -> i64 {
        self.d as i64 - self.n as i64 / 2
    }

    fn seconds(&self, trials: usize) -> f64 {
        median(self.solved.iter().map(|solved| solved.seconds), trials)
    }
}

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let (trials, limit) = (lab.pick(2, 4, 10), lab.pick(0.05, 0.6, 5.0));
    let sizes = lab.pick(&[20, 32][..], &[32, 48, 64, 96, 128], &[32, 48, 64, 96, 128, 192, 256]);
    let header = "q n m d trials solved share low high median_seconds";
    let (mut data, mut claims, mut plots) = (Data::new("threshold", header), vec![], vec![]);
    for q in [2, 131] {
        let mut cells = Vec::new();
        for &n in sizes {
            cells.extend(descend(lab, &Field::new(q)?, n, trials, limit)?);
        }
        for cell @ Cell { n, d, solved } in &cells {
            let Measure { value, low, high } = Measure::share(solved.len(), trials);
            let figures = [value, low, high, cell.seconds(trials)];
            data.row(&[&q, n, &default_m(*n), d, &trials, &solved.len()], &figures);
        }
        let title = format!("Time to recover the space, q = {q}");
        let milliseconds = |cell: &Cell| 1e3 * cell.seconds(trials);
        let times = map(title, Axis::log("median milliseconds"), sizes, &cells, milliseconds);
        let title = format!("Instances solved within {limit} s, q = {q}");
        let share = |cell: &Cell| cell.solved.len() as f64 / trials as f64;
        let shares = map(title, Axis::linear("share solved"), sizes, &cells, share);
        plots.push((format!("threshold-time-q{q}"), times));
        plots.push((format!("threshold-success-q{q}"), shares));
        claims.extend([above(q, &cells, trials), below(q, &cells, trials)]);
    }
    let method = format!(
        "The planner gets {limit} s for each of {trials} planted instances of each size, with \
         m = ⌈n/log₂ n⌉. Each column goes down from d = n/2 + {ABOVE} until fewer than half are \
         solved, until the planner predicts {HOPELESS} times the limit, or until d nears α, where \
         random tensors have such spaces too. Blank cells were not reached."
    );
    Ok(Findings { method, claims, plots, data: vec![data] })
}

/// One column of the map.
fn descend(lab: &Lab, field: &Field, n: usize, trials: usize, limit: f64) -> Result<Vec<Cell>> {
    let mut cells = Vec::new();
    for d in (generic_dimension(n, default_m(n)) + 2..=n / 2 + ABOVE).rev() {
        let (case, model) = (format!("{field} {n} {d}"), Model::new(field, n).dimension(d));
        if is_hopeless(lab, &model, limit)? {
            break;
        }
        let solved = lab.solve_many(&case, (&model, &Solver::new()), trials, limit)?;
        let is_last = 2 * solved.len() < trials && 2 * d < n;
        cells.push(Cell { n, d, solved });
        if is_last {
            break;
        }
    }
    Ok(cells)
}

/// Whether the planner expects every search to take many times the limit.
fn is_hopeless(lab: &Lab, model: &Model, limit: f64) -> Result<bool> {
    let (instance, _) = model.sample(&mut lab.rng.fork("forecast", 0), &lab.budget)?;
    let plans = Solver::new().budget(lab.budget.clone()).plan(&instance)?;
    Ok(plans.iter().all(|plan| plan.seconds_on(1.0) / plan.success > HOPELESS * limit))
}

fn map(
    title: String,
    colours: Axis,
    sizes: &[usize],
    cells: &[Cell],
    value: impl Fn(&Cell) -> f64,
) -> String {
    let lowest = cells.iter().filter(|cell| !value(cell).is_nan()).map(Cell::excess).min();
    let add = |map: HeatMap, excess: i64| {
        let at = |&n: &usize| cells.iter().find(|cell| (cell.n, cell.excess()) == (n, excess));
        let name = match excess {
            0 => "n/2".into(),
            1.. => format!("n/2 + {excess}"),
            _ => format!("n/2 − {}", -excess),
        };
        map.row(name, sizes.iter().map(|n| at(n).map_or(f64::NAN, &value)).collect())
    };
    let empty = HeatMap::new(title, "n", sizes, "d", colours);
    (lowest.unwrap_or(0)..=ABOVE as i64).fold(empty, add).svg()
}

fn above(q: u64, cells: &[Cell], trials: usize) -> Claim {
    let cells = Vec::from_iter(cells.iter().filter(|cell| cell.excess() >= 0));
    let times = cells.iter().flat_map(|cell| cell.solved.iter().map(|one| (cell.n, one.seconds)));
    let points = Vec::from_iter(times.clone().map(|(n, time)| ((n as f64).ln(), time.ln())));
    let (solved, all) = (points.len(), trials * cells.len());
    Claim {
        claim: format!("For d ≥ n/2 the space is recovered in polynomial time (here q = {q})."),
        measured: format!(
            "{solved} of {all} instances were solved, the slowest in {}. Time grew as n to the \
             power {}.",
            time(times.map(|(_, time)| time).fold(f64::NAN, f64::max)),
            Measure::slope(&points)
        ),
        rule: "It agrees if every instance was solved within the limit.",
        verdict: Verdict::agrees_if(solved == all, Verdict::Inconclusive),
    }
}

fn below(q: u64, cells: &[Cell], trials: usize) -> Claim {
    let reached = cells.iter().filter(|cell| cell.excess() <= 0 && 2 * cell.solved.len() >= trials);
    let points = reached.clone().flat_map(|cell| {
        // Work is counted in operations on n × n matrices, so that all columns share one line.
        let (c, matrix) = (-cell.excess() as f64, 3.0 * libm::log2(cell.n as f64));
        cell.solved.iter().filter_map(move |one| Some((c, one.solution.log2_work? - matrix)))
    });
    let slope = Measure::slope(&Vec::from_iter(points));
    let reach = reached.min_by_key(|cell| cell.excess()).map_or("Nothing".into(), |cell| {
        format!("Down to d = {} at n = {}, or c = {}, the space", cell.d, cell.n, -cell.excess())
    });
    Claim {
        claim: format!(
            "Near n/2 lies a threshold: at d = n/2 − c the known algorithms take time exponential \
             in c (here q = {q})."
        ),
        measured: format!(
            "{reach} was recovered in at least half of the trials. The bits of work that each \
             step of c adds are {slope}; kernel sampling predicts 2·log₂ q = {:.1}.",
            2.0 * libm::log2(q as f64)
        ),
        rule: "It agrees if the interval for the bits added lies above 0.",
        verdict: Verdict::agrees_if(slope.low > 0.0, Verdict::Inconclusive),
    }
}
