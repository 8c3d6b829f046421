//! `planted compare`.

mod rows;
mod views;

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

pub(super) use rows::{Protocol, Task};
pub(super) use views::{cost_model, csv, svg, table};

use super::Context;
use super::files::{self, Access, Output};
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
