//! `planted graph tensor`.

use std::path::PathBuf;

use serde_json::json;

use super::ReadFlags;
use crate::cli::context::Timeout;
use crate::cli::instance::Destination;
use crate::cli::{Context, files};
use crate::error::ensure;
use crate::graph::CliqueSearch;
use crate::{Field, Instance, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The graph; - is standard input
    graph: PathBuf,
    /// The field's order: a prime below 2^31, or a prime power up to 2^16
    #[arg(long)]
    q: u32,
    /// The dimension to seek [default: the independence number, found by search]
    #[arg(long)]
    d: Option<usize>,
    /// The instance: .json, .json.gz or .npz; - is standard output
    #[arg(short, long, value_name = "INSTANCE")]
    output: PathBuf,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let (field, budget) = (Field::new(args.q.into())?, args.timeout.budget(context));
    files::ensure_distinct(&args.output, &[&args.graph])?;
    let destination = Destination::create(&args.output)?;
    let graph = args.read.load(&args.graph, context)?;
    ensure!(graph.vertex_count() > 0, "{}: the graph has no vertex", files::name(&args.graph));
    let tensor = graph.tensor(&field)?;
    let d = match args.d {
        Some(d) => d,
        None => CliqueSearch::new().independent(true).budget(budget).run(&graph)?.vertices().len(),
    };
    let (q, n, m) = (args.q, tensor.n(), tensor.m());
    destination.write_instance(&Instance::new(tensor, d)?, context)?;
    if files::is_standard(&args.output) {
        return Ok(());
    }
    let path = args.output.display().to_string();
    context.note(format_args!("wrote {path}: q = {q}, n = {n}, m = {m}, d = {d}"));
    let coordinates = Vec::from_iter(graph.names());
    let object =
        json!({ "instance": path, "q": q, "n": n, "m": m, "d": d, "coordinates": coordinates });
    context.result(&object, "")
}
