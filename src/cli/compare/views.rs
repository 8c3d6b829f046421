//! The comparison as text, CSV and SVG.

use super::rows::{Protocol, Row, Task};
use crate::cli::plot::{Axis, Bars};
use crate::cli::table::Table;

/// From here on a size is shown with an exponent.
const LARGE: f64 = 1e15;

/// What each column and level means, and the formulas behind them.
pub(in crate::cli) fn cost_model(task: Task) -> String {
    let bits = task.bits;
    let [sharing, psm] = [Protocol::Sharing, Protocol::Psm].map(|protocol| task.shift(protocol));
    format!(
        "\
Tensors: a share or message is n elements of GF(q). In full the tensor is m·n(n−1)/2 elements;
the public file holds a seed in its place.
  proven       the least n with statistical distance 2^−{bits}, the seed's expander a random oracle
  conjectured  the least n at which known attacks cost 2^{bits}, with a margin: a heuristic
  paper        n = 3d and m = ⌈n/log₂ n⌉, or more to hold the secret, whatever security that gives

Graphs: each bit takes a graph of n(n−1)/2 bits, and ⌈log₂ n⌉ bits of each share or message.
Their security is an upper bound, from two attacks; nothing shows that it is reached.
  advantage    the least n at which counting one vertex's neighbours has advantage 2^−{bits}.
               That advantage is s·√(2/πn), where the secret moves the degree by s: {sharing:.2} for
               sharing and {psm} for PSM. This row stands beside `proven`.
  search       the least n at which the quasi-polynomial search for the planted subgraph meets
               2^{bits} partial copies: Σ (n/4)^k / 2^(k(k−1)/2), about 2^(log₂² n / 2). It counts
               time alone, and counting neighbours still works at this size.
  runnable     what `planted graph share` and `planted graph psm` make by default

Measured files were made and their lengths taken; computed ones come from the same formats."
    )
}

/// One protocol's rows, for reading.
pub(in crate::cli) fn table(rows: &[Row], protocol: Protocol) -> Table {
    let secret = if protocol == Protocol::Sharing { "share" } else { "message" };
    let keys = (protocol == Protocol::Psm).then_some("key file");
    let header = ["scheme", "n", "bits", secret, "its file", "public in full", "public file"];
    let mut table = Table::new(header.into_iter().chain(keys).chain(["files"]));
    for row in rows.iter().filter(|row| row.protocol == protocol) {
        let n = if row.n < 1e9 { row.n.to_string() } else { format!("{:.1e}", row.n) };
        let [structure, public] = public_sizes(row).map(|(bytes, log2)| match bytes < LARGE {
            true => with_unit(bytes),
            false => format!("{} B", scientific(log2, 1)),
        });
        let secrets = [row.secret_bytes, row.files.secret_file_bytes].map(with_unit);
        let cells =
            [label(row), n, bits(row)].into_iter().chain(secrets).chain([structure, public]);
        table.row(cells.chain(row.files.key_file_bytes.map(with_unit)).chain([source(row).into()]));
    }
    table
}

fn label(row: &Row) -> String {
    format!("{}, {}", row.structure, row.level)
}

fn bits(row: &Row) -> String {
    format!("{}{}", if row.structure == "graph" { "≤" } else { "" }, row.security_bits)
}

fn source(row: &Row) -> &'static str {
    if row.measured { "measured" } else { "computed" }
}

/// The structure in full and the public file, each in bytes and as a logarithm.
fn public_sizes(row: &Row) -> [(f64, f64); 2] {
    [
        (row.structure_bytes, row.log2_structure_bytes),
        (row.files.public_file_bytes, row.log2_public_file_bytes),
    ]
}

fn with_unit(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.iter().find(|(unit, _)| bytes >= *unit) {
        Some((unit, name)) if bytes >= 1e4 => format!("{:.1} {name}", bytes / unit),
        _ => format!("{bytes} B"),
    }
}

/// 2 to the power `log2`, with a decimal exponent.
fn scientific(log2: f64, decimals: usize) -> String {
    let log10 = log2 * std::f64::consts::LOG10_2;
    format!("{:.decimals$}e{}", libm::exp10(log10.fract()), log10.trunc())
}

pub(in crate::cli) fn csv(rows: &[Row]) -> String {
    let header = "protocol structure level n m q security_bits secret_bytes secret_file_bytes \
                  key_file_bytes structure_bytes public_file_bytes files";
    let mut table = Table::new(header.split(' '));
    let cell = |(value, log2): (f64, f64)| {
        if value < LARGE { value.to_string() } else { scientific(log2, 6) }
    };
    for row in rows {
        let numbers = [
            Some(row.n),
            row.m.map(|m| m as f64),
            row.q.map(f64::from),
            Some(row.security_bits.into()),
            Some(row.secret_bytes),
            Some(row.files.secret_file_bytes),
            row.files.key_file_bytes,
        ];
        let numbers =
            numbers.map(|number| number.map_or(String::new(), |x| cell((x, libm::log2(x)))));
        let start = [row.protocol.to_string(), row.structure.into(), row.level.clone()];
        let cells = start.into_iter().chain(numbers).chain(public_sizes(row).map(cell));
        table.row(cells.chain([source(row).into()]));
    }
    table.csv()
}

/// The graphs' `advantage` rows would flatten every other bar, so the axis speaks for them.
pub(in crate::cli) fn svg(task: Task, rows: &[Row]) -> String {
    let (sharing, psm): (Vec<&Row>, Vec<&Row>) =
        rows.iter().partition(|row| row.protocol == Protocol::Sharing);
    let huge = rows.iter().filter(|row| row.level == "advantage");
    let least =
        scientific(huge.map(|row| row.log2_public_file_bytes).fold(f64::INFINITY, f64::min), 1);
    let title = format!("Sharing/PSM, asked for {} bits of security", task.bits);
    let axis = format!("bytes (graphs that reach {} bits take {least} or more)", task.bits);
    let groups = ["share", "sharing's public file", "PSM message", "PSM's public file"];
    let drawn = sharing.into_iter().zip(psm).filter(|(row, _)| row.level != "advantage");
    let add = |bars: Bars, (sharing, psm): (&Row, &Row)| {
        let mut sources = vec![source(sharing), source(psm)];
        sources.dedup();
        let name = format!(
            "{}: {}/{} bits, {}",
            label(sharing),
            bits(sharing),
            bits(psm),
            sources.join("/")
        );
        let sizes = [sharing, psm].map(|row| [row.secret_bytes, row.files.public_file_bytes]);
        bars.series(&name, sizes.concat())
    };
    drawn.fold(Bars::new(title, groups, Axis::log(axis)), add).svg()
}
