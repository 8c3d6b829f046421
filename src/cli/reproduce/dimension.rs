//! α of random tensors, by complete search, against Theorem 1.

use super::findings::{Claim, Data, Findings, Verdict};
use super::lab::Lab;
use super::statistics::Measure;
use crate::cli::plot::{Axis, Chart};
use crate::tensor::generic_dimension;
use crate::{Field, Result, Tensor};

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let (trials, limit) = (lab.pick(4, 20, 200), lab.pick(2.0, 2.0, 10.0));
    // q, m and the largest n.
    let series = lab.pick(
        &[(2, 3, 8), (3, 5, 7)][..],
        &[(2, 3, 11), (2, 6, 14), (3, 4, 9)],
        &[(2, 3, 13), (2, 6, 17), (3, 4, 11), (5, 5, 9)],
    );
    let mut data = Data::new("dimension", "q m n tensors decided theorem equal within_one mean");
    let title = "The largest isotropic space (lines: Theorem 1)";
    let mut chart = Chart::new(title, Axis::linear("n"), Axis::linear("mean α, with 95% interval"));
    let [mut drawn, mut decided, mut equal, mut near] = [0; 4];
    for &(q, m, largest) in series {
        let (field, name, mut points) = (Field::new(q)?, format!("q = {q}, m = {m}"), Vec::new());
        for n in 4..=largest {
            let found = lab.trials(&format!("{name}, n = {n}"), trials, |rng| {
                let tensor = Tensor::random(&field, n, m, rng)?;
                lab.within(limit, |budget| tensor.isotropic_dimension(&budget))
            })?;
            let (found, theorem) =
                (Vec::from_iter(found.into_iter().flatten()), generic_dimension(n, m));
            let within = |gap| found.iter().filter(|alpha| alpha.abs_diff(theorem) <= gap).count();
            let mean = Measure::mean(&Vec::from_iter(found.iter().map(|&alpha| alpha as f64)));
            let counts = [found.len(), within(0), within(1)];
            data.row(
                &[&q, &m, &n, &trials, &counts[0], &theorem, &counts[1], &counts[2]],
                &[mean.value],
            );
            (drawn, decided) = (drawn + trials, decided + counts[0]);
            (equal, near) = (equal + counts[1], near + counts[2]);
            points.push(mean.at(n as f64));
        }
        let theorem = (4..=largest).map(|n| (n as f64, generic_dimension(n, m) as f64));
        chart = chart.line(&name, theorem).scatter(&name, points);
    }
    let share = Measure::share(equal, decided);
    let otherwise = if share.high < 0.5 { Verdict::Disagrees } else { Verdict::Inconclusive };
    let claim = Claim {
        claim: "Theorem 1: with high probability a random tensor has α = ⌊(m + 2n)/(m + 2)⌋."
            .into(),
        measured: format!(
            "{equal} of {decided} tensors had exactly that α, a share of {share}. \
             {near} were within 1 of it."
        ),
        rule: "It agrees if the share's interval lies above one half, and 99% are within 1.",
        verdict: Verdict::agrees_if(share.low > 0.5 && 100 * near >= 99 * decided, otherwise),
    };
    let method = format!(
        "A complete search finds α for {trials} uniform tensors of each size. Of the {drawn} \
         searches, {decided} ended within {limit} s. At fields and sizes this small, a space one \
         larger or smaller is likely wherever the formula is about to step."
    );
    let plots = vec![("dimension".into(), chart.svg())];
    Ok(Findings { method, claims: vec![claim], plots, data: vec![data] })
}
