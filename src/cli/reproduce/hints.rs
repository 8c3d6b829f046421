//! What zero to three hints do to recovery, and the advantage in the paper's three games.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::findings::{Claim, Data, Findings, Verdict, time};
use super::lab::Lab;
use super::statistics::{Measure, median};
use crate::cli::plot::{Axis, Bars, Chart, Point};
use crate::distinguish::{self, Distinguisher, Game};
use crate::estimate::Estimate;
use crate::tensor::{default_d, default_m};
use crate::{Field, Model, Result, Solver, Tensor};

const Q: u32 = 131;
/// The size of the paper's own experiments.
const N: usize = 60;

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let (trials, reach) = (lab.pick(2, 4, 10), lab.pick(24.0, 33.0, 38.0));
    let (claim, plot, data) = recovery(lab, trials, reach)?;
    let plays = lab.pick(8, 40, 500);
    let (mut claims, bars, scores) = games(lab, plays)?;
    claims.insert(0, claim);
    let method = format!(
        "Over GF({Q}), at the paper's m and d, the planner attacks {trials} instances of every size \
         whose estimated work is below 2^{reach}. Then the best test here plays each game {plays} \
         times on each side, and says “random” whenever it cannot decide. As a control it also plays \
         at a size where d is above n/2."
    );
    let plots = vec![("hints".into(), plot), ("games".into(), bars)];
    Ok(Findings { method, claims, plots, data: vec![data, scores] })
}

fn estimate(n: usize, hints: usize) -> Result<f64> {
    Ok(Estimate::new(n, default_m(n), default_d(n), Q, hints)?.security_bits())
}

fn recovery(lab: &Lab, trials: usize, reach: f64) -> Result<(Claim, String, Data)> {
    let sizes = lab.pick(
        &[48, N][..],
        &[48, N, 72, 84, 96, 108, 120, 132],
        &[48, N, 72, 84, 96, 108, 120, 132, 156, 180, 204],
    );
    let header = "hints n m d trials solved log2_estimated_work median_seconds";
    let (mut data, field) = (Data::new("hints", header), Field::new(Q.into())?);
    let title =
        format!("What hints do at the paper's m and d, q = {Q} (marks: solved in this run)");
    let mut chart =
        Chart::new(title, Axis::linear("n"), Axis::linear("log₂ of the estimated work"));
    let mut headline = (0, f64::NAN);
    for hints in 0..=3 {
        let (mut line, mut marks) = (Vec::new(), Vec::new());
        for &n in sizes {
            let (bits, model) = (estimate(n, hints)?, Model::new(&field, n).hints(hints));
            let tried = if bits <= reach { trials } else { 0 };
            let (case, limit) = (format!("{n} {hints}"), lab.pick(3.0, 3.0, 60.0));
            let solved = lab.solve_many(&case, (&model, &Solver::new()), tried, limit)?;
            let seconds = median(solved.iter().map(|one| one.seconds), tried);
            let (m, d) = (default_m(n), default_d(n));
            data.row(&[&hints, &n, &m, &d, &tried, &solved.len()], &[bits, seconds]);
            line.push((n as f64, bits));
            marks.extend((seconds > 0.0).then_some(Point { x: n as f64, y: bits, interval: None }));
            if (n, hints) == (N, 2) {
                headline = (solved.len(), seconds);
            }
        }
        let name = format!("{hints} hint{}", if hints == 1 { "" } else { "s" });
        chart = chart.line(&name, line).scatter(&name, marks);
    }
    let ((solved, seconds), unhinted) = (headline, estimate(N, 0)?);
    let claim = Claim {
        claim: "Revealing two vectors of the planted space seems not to help in recovering it."
            .into(),
        measured: format!(
            "At n = {N}, two hints gave the space in {solved} of {trials} instances, with a median \
             time of {}. Without hints the best attack is estimated at 2^{unhinted:.0} operations. \
             Each hint lowers n − 2d by only m − 1, so this says nothing against the asymptotic \
             conjectures.",
            time(seconds)
        ),
        rule: "It disagrees if two hints solve every instance of a size that takes over 2^80 \
               operations without them.",
        verdict: if solved == trials && unhinted > 80.0 {
            Verdict::Disagrees
        } else {
            Verdict::Inconclusive
        },
    };
    Ok((claim, chart.svg(), data))
}

const GAMES: [(&str, &str); 3] = [
    ("PAT", "a planted zero block cannot be told from a uniform tensor"),
    (
        "PATw2H",
        "with two hints, a planted block (here zero) cannot be told from the simulator's tensor",
    ),
    ("PRATw2H", "the same holds for a uniform planted block"),
];

fn games(lab: &Lab, plays: usize) -> Result<(Vec<Claim>, String, Data)> {
    let header = "game n m d trials detections false_alarms undecided advantage low high";
    let (mut data, mut claims) = (Data::new("games", header), Vec::new());
    let title = format!("The advantage in the three games, q = {Q}");
    let mut bars = Bars::new(title, GAMES.map(|game| game.0), Axis::linear("advantage"));
    for (n, d) in [(N, default_d(N)), (30, 18)] {
        let (m, field, mut values) = (default_m(n), Field::new(Q.into())?, Vec::new());
        let [x, y] = [0, 1].map(|i| Vec::from_iter((0..d).map(|j| u32::from(i == j))));
        let zero = || Tensor::zero(&field, d, m);
        let games = [
            Game::pat(n, zero())?,
            Game::pat_with_hints(n, zero(), &x, &y)?,
            Game::prat_with_hints(&field, n, m, &x, &y)?,
        ];
        for (game, (name, statement)) in games.iter().zip(GAMES) {
            let (test, undecided) =
                (Distinguisher::new().budget(lab.budget.clone()), AtomicUsize::new(0));
            let mut rng = lab.rng.fork(name, n as u64);
            let found = game.advantage(plays, &mut rng, &lab.budget, |instance, seed| {
                let verdict = test.clone().seed(seed).run(instance)?.verdict();
                undecided.fetch_add(
                    usize::from(verdict == distinguish::Verdict::Undecided),
                    Ordering::Relaxed,
                );
                lab.count_trials(1).map(|()| verdict == distinguish::Verdict::Planted)
            })?;
            let (value, (low, high)) = (found.value(), found.interval());
            let [hits, alarms, undecided] =
                [found.detections(), found.false_alarms(), undecided.into_inner()];
            data.row(&[&name, &n, &m, &d, &plays, &hits, &alarms, &undecided], &[value, low, high]);
            values.push(value);
            claims.extend((n == N).then(|| Claim {
                claim: format!("{name}, taken at n = {n}, m = {m}, d = {d}: {statement}."),
                measured: format!(
                    "The advantage is {}. {undecided} of {} instances were beyond every test's reach.",
                    Measure { value, low, high },
                    2 * plays
                ),
                rule: "It disagrees, at this size, if the interval lies above 0.",
                verdict: if low > 0.0 { Verdict::Disagrees } else { Verdict::Unrefuted },
            }));
        }
        bars = bars.series(&format!("n = {n}, d = {d}"), values);
    }
    Ok((claims, bars.svg(), data))
}
