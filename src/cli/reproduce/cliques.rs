//! The least planted clique that each algorithm finds, at two sizes of graph.

use super::findings::{Claim, Data, Findings, Verdict};
use super::lab::Lab;
use super::statistics::Measure;
use crate::Result;
use crate::cli::plot::{Axis, Chart};
use crate::graph::{CliqueMethod, CliqueSearch, Graph};

/// The values of d/√n, from the easiest.
const MULTIPLES: [f64; 9] = [4.0, 3.0, 2.5, 2.0, 1.75, 1.5, 1.25, 1.0, 0.75];

/// What a threshold is claimed to be a multiple of.
type Unit = (&'static str, fn(f64) -> f64);
const ROOT: Unit = ("√n", f64::sqrt);

const METHODS: [(CliqueMethod, &str, Unit); 7] = [
    (CliqueMethod::Degree, "The largest degrees", ("√(n ln n)", |n| (n * n.ln()).sqrt())),
    (CliqueMethod::Spectral, "The spectral method", ROOT),
    (CliqueMethod::Ldr, "Low-degree removal", ROOT),
    (CliqueMethod::Dgp, "The method of Dekel, Gurel-Gurevich and Peres", ROOT),
    (CliqueMethod::Messages, "Message passing (Deshpande and Montanari's claim)", ROOT),
    (CliqueMethod::Theta, "Lovász's ϑ", ROOT),
    (CliqueMethod::Quasi, "The quasi-polynomial search", ("log₂ n", f64::log2)),
];

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let limit = lab.pick(0.1, 1.5, 10.0);
    let mut data = Data::new("cliques", "method n d trials found share low high");
    let chart =
        |title: &str| Chart::new(title, Axis::linear("d / √n"), Axis::linear("share found"));
    let mut charts = [chart("The quick algorithms"), chart("The slow algorithms")];
    let mut claims = Vec::new();
    for (method, subject, (unit, scale)) in METHODS {
        let is_slow = matches!(method, CliqueMethod::Theta | CliqueMethod::Quasi);
        let (sizes, trials) = match is_slow {
            true => lab.pick(([25, 36], 1), ([49, 100], 2), ([100, 196], 10)),
            false => lab.pick(([144, 256], 2), ([400, 1600], 12), ([1600, 6400], 60)),
        };
        let mut thresholds = [f64::NAN; 2];
        for (n, threshold) in sizes.into_iter().zip(&mut thresholds) {
            let curve = descend(lab, method, n, trials, limit)?;
            for &(d, found) in &curve {
                let Measure { value, low, high } = Measure::share(found, trials);
                data.row(&[&method, &n, &d, &trials, &found], &[value, low, high]);
            }
            let reached = curve.iter().take_while(|(_, found)| 2 * found >= trials).last();
            *threshold = reached.map_or(f64::NAN, |&(d, _)| d as f64 / scale(n as f64));
            if n == sizes[1] {
                let root = (n as f64).sqrt();
                let line =
                    curve.iter().map(|&(d, found)| (d as f64 / root, found as f64 / trials as f64));
                let slot = &mut charts[usize::from(is_slow)];
                *slot =
                    std::mem::replace(slot, chart("")).line(&format!("{method}, n = {n}"), line);
            }
        }
        let [small, large] = thresholds.map(|c| format!("{c:.2}").replace("NaN", "none tried"));
        claims.push(Claim {
            claim: format!(
                "{subject}: the clique is found from d = c·{unit}, for some constant c."
            ),
            measured: format!(
                "The least c at which half of {trials} trials succeed is {small} at n = {}, and \
                 {large} at n = {}.",
                sizes[0], sizes[1]
            ),
            rule: "It agrees if c grows by no more than half.",
            verdict: Verdict::agrees_if(
                thresholds[1] <= 1.5 * thresholds[0],
                Verdict::Inconclusive,
            ),
        });
    }
    let method = format!(
        "A clique of d vertices is planted in G(n, ½), and each algorithm gets {limit} s to find one \
         of that size. d goes down from 4√n until no trial succeeds, or until it is below 2·log₂ n, \
         where chance makes such cliques. Tensors have nothing like these thresholds: theirs is n/2."
    );
    let names = ["cliques-quick", "cliques-slow"];
    let plots =
        names.iter().zip(charts).map(|(name, chart)| (name.to_string(), chart.svg())).collect();
    Ok(Findings { method, claims, plots, data: vec![data] })
}

/// Each d tried, and how many of its cliques were found.
fn descend(
    lab: &Lab,
    method: CliqueMethod,
    n: usize,
    trials: usize,
    limit: f64,
) -> Result<Vec<(usize, usize)>> {
    let sizes = MULTIPLES.map(|multiple| (multiple * (n as f64).sqrt()).round() as usize);
    let mut curve = Vec::new();
    for d in sizes.into_iter().filter(|&d| d >= 2 * n.ilog2() as usize) {
        let cliques = lab.trials(&format!("{n} {d}"), trials, |rng| {
            let (graph, _) = Graph::planted(n, d, rng)?;
            let search = CliqueSearch::new().method(method).size(d).seed(rng.next_u64());
            lab.within(limit, |budget| search.budget(budget).run(&graph))
        })?;
        let found = cliques.iter().flatten().count();
        curve.push((d, found));
        if found == 0 {
            break;
        }
    }
    Ok(curve)
}
