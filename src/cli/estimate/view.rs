//! Estimates as text, JSON, CSV and SVG. Nothing here prints, so other front ends can share it.

use serde_json::{Value, json};

use crate::cli::plot::{Axis, Bars, Chart, HeatMap};
use crate::cli::table::Table;
use crate::estimate::{Attack, Estimate, Goal, Shape};
use crate::{Error, Result};

const PARAMETERS: [&str; 5] = ["n", "m", "d", "q", "hints"];
const TIME: &str = "bits (log₂ of field operations)";

fn parameters(estimate: &Estimate) -> [usize; 5] {
    let Shape { n, m, d, q } = estimate.shape();
    [n, m, d, q as usize, estimate.hints()]
}

/// "n = 60, m = 11, …", for the parameters that all these estimates share.
fn shared_parameters(estimates: &[Estimate]) -> String {
    let first = parameters(&estimates[0]);
    let shared = (0..5).filter(|&i| estimates.iter().all(|other| parameters(other)[i] == first[i]));
    shared.map(|i| format!("{} = {}", PARAMETERS[i], first[i])).collect::<Vec<_>>().join(", ")
}

/// Whether the hints leave δ ≤ 0, and few spaces fit: recovery is then polynomial in n.
fn is_polynomial(estimate: &Estimate) -> bool {
    let left = estimate.shape().after_hints(estimate.hints());
    let are_few = estimate.log2_other_spaces().is_none_or(|bits| bits <= 1.0);
    left.d == 0 || (left.defect() <= 0 && are_few)
}

/// One estimate in full.
pub(in crate::cli) fn text(estimate: &Estimate) -> String {
    let mut table = Table::new(["attack", "goal", "time", "memory", "best settings, or why not"]);
    for attack in estimate.attacks() {
        let [time, memory] = [attack.log2_time(), attack.log2_memory()]
            .map(|bits| bits.map_or("-".into(), |bits| format!("{bits:.1}")));
        table.row([attack.name(), &attack.goal().to_string(), &time, &memory, attack.detail()]);
    }
    let (shape, hints) = (estimate.shape(), estimate.hints());
    let mut defect = format!("δ = n − 2d = {}", shape.defect());
    if hints > 0 {
        defect += &format!(", and {} after the hints", shape.after_hints(hints).defect());
    }
    format!(
        "{}; {defect}\n\n{table}\nTime is log₂ of field operations (add {:.1} for gates), memory \
         log₂ of field elements.\n\n{}",
        shared_parameters(std::slice::from_ref(estimate)),
        estimate.log2_gates_per_operation(),
        findings(estimate)
    )
}

fn findings(estimate: &Estimate) -> String {
    let (bits, name) = (estimate.security_bits(), estimate.cheapest().name());
    let polynomial = if is_polynomial(estimate) { ", in polynomial time" } else { "" };
    let mut lines = vec![("Security", format!("at most {bits:.1} bits, by {name}{polynomial}"))];
    let others = estimate.log2_other_spaces();
    let answer = match others {
        None => "unique".into(),
        Some(bits) if estimate.is_unique() => format!("unique, but for a chance of 2^{bits:.1}"),
        Some(bits) if bits < 0.0 => format!("perhaps not unique: 2^{bits:.1} others expected"),
        Some(bits) => format!("not unique: 2^{bits:.1} others expected"),
    };
    let alpha = estimate.generic_dimension();
    lines.push(("Answer", format!("{answer} (chance gives spaces of dimension α = {alpha})")));
    if others.is_some_and(|bits| bits > 1.0) {
        let any = estimate.attacks().iter().filter(|attack| attack.goal() == Goal::AnySpace);
        let cost = any.filter_map(Attack::log2_time).next();
        let cost = cost.map_or("may be far cheaper".into(), |bits| format!("takes {bits:.1} bits"));
        lines.push(("", format!("security counts listing them all; finding just one {cost}")));
    }
    let distance = estimate.log2_statistical_distance();
    let proved = distance.map(|bits| format!("no test has an advantage above 2^{bits:.2}"));
    lines.push(("Proved", proved.unwrap_or("no bound on the statistical distance".into())));
    lines.iter().map(|(label, line)| format!("{label:10}{line}\n")).collect()
}

pub(in crate::cli) fn json(estimate: &Estimate) -> Value {
    let attacks = estimate.attacks().iter().map(|attack| {
        let applies = attack.log2_time().is_some();
        json!({
            "name": attack.name(),
            "goal": attack.goal().to_string(),
            "log2_time": attack.log2_time(),
            "log2_memory": attack.log2_memory(),
            "settings": applies.then(|| attack.detail()),
            "reason": (!applies).then(|| attack.detail()),
        })
    });
    let [n, m, d, q, hints] = parameters(estimate);
    json!({
        "n": n, "m": m, "d": d, "q": q, "hints": hints,
        "security_bits": estimate.security_bits(),
        "cheapest": estimate.cheapest().name(),
        "polynomial": is_polynomial(estimate),
        "generic_dimension": estimate.generic_dimension(),
        "unique": estimate.is_unique(),
        "log2_other_spaces": estimate.log2_other_spaces(),
        "log2_statistical_distance": estimate.log2_statistical_distance(),
        "log2_gates_per_operation": estimate.log2_gates_per_operation(),
        "attacks": attacks.collect::<Vec<_>>(),
    })
}

/// One row for each estimate and, if `with_attacks`, one column for each attack's time.
pub(in crate::cli) fn sweep(estimates: &[Estimate], with_attacks: bool) -> Table {
    let shown = if with_attacks { usize::MAX } else { 0 };
    let names = estimates[0].attacks().iter().take(shown).map(Attack::name);
    let findings = ["security_bits", "cheapest", "generic_dimension", "log2_statistical_distance"];
    let mut table = Table::new(PARAMETERS.into_iter().chain(findings).chain(names));
    let bits = |bits: Option<f64>| bits.map(|bits| format!("{bits:.2}")).unwrap_or_default();
    for estimate in estimates {
        let findings = [
            bits(Some(estimate.security_bits())),
            estimate.cheapest().name().into(),
            estimate.generic_dimension().to_string(),
            bits(estimate.log2_statistical_distance()),
        ];
        let times = estimate.attacks().iter().take(shown).map(|attack| bits(attack.log2_time()));
        let given = parameters(estimate).map(|value| value.to_string());
        table.row(given.into_iter().chain(findings).chain(times));
    }
    table
}

/// Refuses a picture of more swept parameters than it has axes.
pub(super) fn check_axes(swept: &[usize]) -> Result<()> {
    if swept.len() > 2 {
        return Err(Error::Limit("a picture shows at most two swept parameters: use --csv".into()));
    }
    Ok(())
}

/// Bars for one estimate, a line for each recovery over one swept parameter, or a heat map of the
/// security over two. `swept` holds places in n, m, d, q, hints.
pub(in crate::cli) fn svg(estimates: &[Estimate], swept: &[usize]) -> String {
    let shared = shared_parameters(estimates);
    match *swept {
        [] => bars(&estimates[0], format!("Attacks at {shared}")),
        [across] => lines(estimates, across, format!("Recovery at {shared}")),
        [across, up, ..] => heat_map(estimates, [across, up], format!("Security at {shared}")),
    }
}

fn bars(estimate: &Estimate, title: String) -> String {
    let attacks = || estimate.attacks().iter().filter(|attack| attack.log2_time().is_some());
    // A logarithmic axis cannot show 0 bits.
    let visible = |bits: f64| if bits < 1.0 { 1.0 } else { (bits * 10.0).round() / 10.0 };
    Bars::new(title, attacks().map(Attack::name), Axis::log("bits (log₂ of the count)"))
        .series("field operations", attacks().filter_map(Attack::log2_time).map(visible))
        .series("field elements in memory", attacks().filter_map(Attack::log2_memory).map(visible))
        .svg()
}

fn lines(estimates: &[Estimate], across: usize, title: String) -> String {
    let name = PARAMETERS[across];
    let x = |estimate: &Estimate| parameters(estimate)[across] as f64;
    let axis = if name == "q" { Axis::log(name) } else { Axis::linear(name) };
    let mut chart = Chart::new(title, axis, Axis::log(TIME));
    for (row, attack) in estimates[0].attacks().iter().enumerate() {
        let time = |estimate: &Estimate| estimate.attacks()[row].log2_time();
        if attack.goal() == Goal::Recover
            && estimates.iter().any(|estimate| time(estimate).is_some())
        {
            let points = estimates.iter().map(|e| (x(e), time(e).map_or(f64::NAN, |t| t.max(1.0))));
            chart = chart.line(attack.name(), points);
        }
    }
    let ends = [&estimates[0], &estimates[estimates.len() - 1]];
    chart.guide("128 bits", ends.map(|estimate| (x(estimate), 128.0))).svg()
}

fn heat_map(estimates: &[Estimate], axes: [usize; 2], title: String) -> String {
    let [columns, rows] = axes.map(|axis| {
        let mut values: Vec<_> = estimates.iter().map(|e| parameters(e)[axis]).collect();
        values.sort_unstable();
        values.dedup();
        values
    });
    let mut cells = vec![vec![f64::NAN; columns.len()]; rows.len()];
    for estimate in estimates {
        let place =
            |values: &[usize], axis| values.partition_point(|&v| v < parameters(estimate)[axis]);
        cells[place(&rows, axes[1])][place(&columns, axes[0])] =
            estimate.security_bits().round().max(1.0);
    }
    let map =
        HeatMap::new(title, PARAMETERS[axes[0]], &columns, PARAMETERS[axes[1]], Axis::log(TIME));
    rows.iter().zip(cells).fold(map, |map, (row, cells)| map.row(row, cells)).svg()
}
