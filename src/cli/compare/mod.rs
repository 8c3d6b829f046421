//! `planted compare`.

mod rows;

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

pub(super) use rows::{Protocol, Row, Task};

use super::Context;
use super::files::{self, Access, Output};
use super::plot::{Axis, Bars};
use super::table::Table;
use crate::Result;
use crate::error::ensure;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The security asked of both sides, and the length of the shared secret
    #[arg(long, value_name = "B", default_value_t = 128)]
    #[arg(value_parser = clap::value_parser!(u32).range(80..=256))]
    bits: u32,
    /// Share among this many parties, any two of whom recover
    #[arg(long, value_name = "D", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u16).range(2..=1024))]
    parties: u16,
    /// Compute x < y privately, for numbers below this
    #[arg(long, value_name = "N", default_value_t = 16)]
    #[arg(value_parser = clap::value_parser!(u16).range(2..=1024))]
    inputs: u16,
    /// Also write the table as CSV; - prints it in place of the text
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Also draw the sizes as SVG; - prints it in place of the text
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let paths = [args.csv.as_deref(), args.svg.as_deref()];
    let piped = paths.iter().flatten().filter(|path| files::is_standard(path)).count();
    ensure!(
        piped + usize::from(context.json) <= 1,
        "only one of --json, --csv - and --svg - can have standard output: name a file"
    );
    if let [Some(csv), Some(svg)] = paths {
        files::ensure_distinct(csv, &[svg])?;
    }
    let [csv_file, svg_file] = paths.map(|path| {
        let path = path.filter(|path| !files::is_standard(path));
        path.map(|path| Output::create(path, Access::Public)).transpose()
    });
    let outputs = [csv_file?, svg_file?];

    let task = Task { bits: args.bits, parties: args.parties.into(), inputs: args.inputs.into() };
    let rows = task.rows(true, &context.budget)?;
    for ((path, output), text) in paths.iter().zip(outputs).zip([csv(&rows), svg(task, &rows)]) {
        match output {
            Some(mut file) => file.write_all(text.as_bytes()).map(|()| file)?.commit()?,
            None if path.is_some() => context.print(text)?,
            None => {}
        }
    }
    if piped > 0 {
        return Ok(());
    }
    let model = cost_model(task);
    let object = json!({
        "bits": task.bits, "parties": task.parties, "inputs": task.inputs, "rows": rows,
        "cost_model": model,
    });
    let Task { bits, parties, inputs } = task;
    let text = format!(
        "Sharing {bits} bits among {parties} parties, any two of whom recover them\n\n{}\n\
         Private simultaneous messages for x < y, on numbers below {inputs}\n\n{}\n{model}",
        table(&rows, Protocol::Sharing),
        table(&rows, Protocol::Psm)
    );
    context.result(&object, text)
}

/// What each column and level means, and the formulas behind them.
pub(super) fn cost_model(task: Task) -> String {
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
pub(super) fn table(rows: &[Row], protocol: Protocol) -> Table {
    let secret = if protocol == Protocol::Sharing { "share" } else { "message" };
    let keys = (protocol == Protocol::Psm).then_some("key file");
    let header = ["scheme", "n", "bits", secret, "its file", "public in full", "public file"];
    let mut table = Table::new(header.into_iter().chain(keys).chain(["files"]));
    for row in rows.iter().filter(|row| row.protocol == protocol) {
        let n = if row.n < 1e9 { row.n.to_string() } else { format!("{:.1e}", row.n) };
        let bound = if row.structure == "graph" { "≤" } else { "" };
        let start = [label(row), n, format!("{bound}{}", row.security_bits)];
        let sizes = [
            row.secret_bytes,
            row.files.secret_file_bytes,
            row.structure_bytes,
            row.files.public_file_bytes,
        ];
        let sizes = sizes.into_iter().chain(row.files.key_file_bytes).map(readable_bytes);
        table.row(start.into_iter().chain(sizes).chain([source(row).into()]));
    }
    table
}

fn label(row: &Row) -> String {
    format!("{}, {}", row.structure, row.level)
}

fn source(row: &Row) -> &'static str {
    if row.measured { "measured" } else { "computed" }
}

fn readable_bytes(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.iter().find(|(unit, _)| bytes >= *unit) {
        Some(_) if bytes >= 1e15 => format!("{bytes:.1e} B"),
        Some((unit, name)) if bytes >= 1e4 => format!("{:.1} {name}", bytes / unit),
        _ => format!("{bytes} B"),
    }
}

pub(super) fn csv(rows: &[Row]) -> String {
    let header = "protocol structure level n m q security_bits secret_bytes structure_bytes \
                  secret_file_bytes key_file_bytes public_file_bytes files";
    let mut table = Table::new(header.split(' '));
    for row in rows {
        let numbers = [
            Some(row.n),
            row.m.map(|m| m as f64),
            row.q.map(f64::from),
            Some(row.security_bits.into()),
            Some(row.secret_bytes),
            Some(row.structure_bytes),
            Some(row.files.secret_file_bytes),
            row.files.key_file_bytes,
            Some(row.files.public_file_bytes),
        ];
        let cell = |x: f64| if x < 1e15 { x.to_string() } else { format!("{x:.6e}") };
        let numbers = numbers.map(|number| number.map(cell).unwrap_or_default());
        let start = [row.protocol.to_string(), row.structure.into(), row.level.clone()];
        table.row(start.into_iter().chain(numbers).chain([source(row).into()]));
    }
    table.csv()
}

/// The graphs' `advantage` rows would flatten every other bar, so the title speaks for them.
pub(super) fn svg(task: Task, rows: &[Row]) -> String {
    let (huge, drawn): (Vec<&Row>, Vec<&Row>) =
        rows.iter().partition(|row| row.level == "advantage");
    let least = huge.iter().map(|row| row.files.public_file_bytes).fold(f64::INFINITY, f64::min);
    let title = format!("Sizes for {} bits of security", task.bits);
    let axis = format!("bytes (graphs with advantage 2^−{} need {least:.0e} or more)", task.bits);
    let groups = drawn.iter().map(|row| format!("{}: {}", row.protocol, label(row)));
    Bars::new(title, groups, Axis::log(axis))
        .series("share or message", drawn.iter().map(|row| row.secret_bytes))
        .series("graphs or tensor in full", drawn.iter().map(|row| row.structure_bytes))
        .series("public file", drawn.iter().map(|row| row.files.public_file_bytes))
        .svg()
}
