//! Histograms of ranks against their exact distributions, and Algorithm 1's advantage against q.

use super::findings::{Claim, Data, Findings, Verdict};
use super::lab::Lab;
use super::statistics::{Measure, goodness_of_fit};
use crate::cli::plot::{Axis, Chart};
use crate::distinguish::{self, Distinguisher, Game, Method};
use crate::estimate::{Shape, ranks};
use crate::{Field, Model, Result, Tensor};

/// The least size at which the paper's Algorithm 1 applies.
const N: usize = 30;
const M: usize = 7;
const D: usize = 15;
/// The slices of one tensor are independent samples.
const SLICES: usize = 250;

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let samples = SLICES * lab.pick(8, 200, 8000);
    let (first, second) = (histograms(lab, samples)?, algorithm_1(lab)?);
    let method = format!(
        "At n = {N} and d = {D}, each histogram counts the coranks of {samples} independent slices. \
         Algorithm 1 then plays on fresh planted and random tensors with m = {M}."
    );
    Ok(Findings {
        method,
        claims: vec![first.0, second.0],
        plots: vec![("ranks".into(), first.1.svg()), ("algorithm-1".into(), second.1.svg())],
        data: vec![first.2, second.2],
    })
}

fn chance(q: u32, is_planted: bool, corank: usize) -> f64 {
    libm::exp2(match is_planted {
        true => ranks::log2_planted(Shape { n: N, m: M, d: D, q }, corank),
        false => ranks::log2_random(q, N, corank),
    })
}

fn histograms(lab: &Lab, samples: usize) -> Result<(Claim, Chart, Data)> {
    let mut data = Data::new("ranks", "q model corank samples count share low high exact");
    let title = "The corank of a slice (lines: exact distributions)";
    let mut chart =
        Chart::new(title, Axis::linear("corank"), Axis::log("share, with 95% interval"));
    let mut p_values = Vec::new();
    for (q, is_planted) in [(2, false), (2, true), (3, false), (3, true)] {
        let planted = Model::new(&Field::new(q.into())?, N).slices(SLICES).dimension(D);
        let (model, kind) =
            if is_planted { (planted, "planted") } else { (planted.random(), "random") };
        let name = format!("q = {q}, {kind}");
        let coranks = lab.trials(&name, samples / SLICES, |rng| {
            let (instance, _) = model.sample(rng, &lab.budget)?;
            Ok(Vec::from_iter(instance.tensor().slices().iter().map(|slice| N - slice.rank())))
        })?;
        let (mut cells, mut points) = (Vec::new(), Vec::new());
        for corank in (0..=N).step_by(2) {
            let count = coranks.iter().flatten().filter(|&&seen| seen == corank).count();
            let (share, exact) = (Measure::share(count, samples), chance(q, is_planted, corank));
            cells.push((count as f64, exact * samples as f64));
            if count > 0 {
                let figures = [share.value, share.low, share.high, exact];
                data.row(&[&q, &kind, &corank, &samples, &count], &figures);
                points.push(share.at(corank as f64));
            }
        }
        let exact = points.iter().map(|point| (point.x, chance(q, is_planted, point.x as usize)));
        chart = chart.line(&name, exact).scatter(&name, points);
        p_values.push((name, goodness_of_fit(&cells)));
    }
    let listed = Vec::from_iter(p_values.iter().map(|(name, p)| format!("{p:.3} for {name}")));
    let claim = Claim {
        claim: "The rank of a slice follows the counts of alternating and of rectangular matrices \
                by rank, so that planting makes corank 4 more likely."
            .into(),
        measured: format!("Pearson's χ² test gives p = {}.", listed.join("; ")),
        rule: "It agrees if every p is above 0.001.",
        verdict: Verdict::agrees_if(p_values.iter().all(|(_, p)| *p > 0.001), Verdict::Disagrees),
    };
    Ok((claim, chart, data))
}

/// The advantage if the ⌈q^5.5⌉ combinations were independent.
fn predicted(q: u32) -> f64 {
    let samples = libm::pow(q.into(), 5.5).ceil();
    let never = |is_planted| libm::exp(samples * libm::log1p(-chance(q, is_planted, 4)));
    never(false) - never(true)
}

fn algorithm_1(lab: &Lab) -> Result<(Claim, Chart, Data)> {
    let cases = lab.pick(
        &[(2, 60), (3, 20)][..],
        &[(2, 600), (3, 400), (4, 150), (5, 80)],
        &[(2, 5000), (3, 5000), (4, 2000), (5, 1000), (7, 400), (8, 200), (9, 100)],
    );
    let header = "q trials detections false_alarms advantage low high predicted";
    let (mut data, mut measures) = (Data::new("algorithm-1", header), Vec::new());
    let test = Distinguisher::new().method(Method::RankProfile).budget(lab.budget.clone());
    for &(q, trials) in cases {
        let game = Game::pat(N, Tensor::zero(&Field::new(q.into())?, D, M))?;
        let mut rng = lab.rng.fork("algorithm 1", q.into());
        let found = game.advantage(trials, &mut rng, &lab.budget, |instance, seed| {
            lab.count_trials(1)?;
            Ok(test.clone().seed(seed).run(instance)?.verdict() == distinguish::Verdict::Planted)
        })?;
        let (value, (low, high)) = (found.value(), found.interval());
        let counts = [found.detections(), found.false_alarms()];
        data.row(&[&q, &trials, &counts[0], &counts[1]], &[value, low, high, predicted(q)]);
        measures.push((q, Measure { value, low, high }));
    }
    let orders = [2, 3, 4, 5, 7, 9, 13, 19, 32, 64, 131, 256];
    let chart =
        Chart::new("The advantage of Algorithm 1", Axis::log("q"), Axis::linear("advantage"))
            .line("predicted", orders.map(|q| (q.into(), predicted(q))))
            .scatter(
                "measured, with 95% interval",
                measures.iter().map(|&(q, found)| found.at(q.into())),
            )
            .guide("1 − 1/√q", orders.map(|q| (q.into(), 1.0 - f64::from(q).sqrt().recip())));
    let listed = Vec::from_iter(measures.iter().map(|(q, found)| format!("{found} at q = {q}")));
    let fits = |(q, found): &(u32, Measure)| (found.low..=found.high).contains(&predicted(*q));
    let claim = Claim {
        claim: "At d = n/2, Algorithm 1 has advantage 1 − O(1/√q).".into(),
        measured: format!("The advantage is {}.", listed.join("; ")),
        rule: "It agrees if every interval holds the advantage that the exact distributions \
               predict, which is about 1 − 1/√q.",
        verdict: Verdict::agrees_if(measures.iter().all(fits), Verdict::Disagrees),
    };
    Ok((claim, chart, data))
}
