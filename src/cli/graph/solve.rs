//! `planted graph solve`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::ReadFlags;
use crate::Result;
use crate::cli::Context;
use crate::cli::context::Timeout;
use crate::cli::files::{self, Access, Output};
use crate::graph::{CliqueMethod, CliqueSearch};

pub(super) const CLIQUE_FORMAT: &str = "planted-clique/1";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The graph; - is standard input
    graph: PathBuf,
    /// The size sought [default: the largest]
    #[arg(long)]
    d: Option<usize>,
    /// The algorithm; the sizes quoted are for a clique planted in G(n, ½)
    #[arg(long, value_enum, default_value_t, value_name = "NAME")]
    method: CliqueMethod,
    /// Find an independent set: a clique of the complement
    #[arg(long)]
    independent: bool,
    /// Seeds the methods that sample
    #[arg(long, default_value_t = 0, value_name = "S")]
    seed: u64,
    /// Also write the vertices to this file, as JSON
    #[arg(short, long, visible_alias = "solution", value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let budget = args.timeout.budget(context);
    let file = args.output.as_deref().filter(|path| !files::is_standard(path)).map(|path| {
        files::ensure_distinct(path, &[&args.graph])?;
        Output::create(path, Access::Public)
    });
    let file = file.transpose()?;
    let graph = args.read.load(&args.graph, context)?;

    let search = CliqueSearch::new().method(args.method).independent(args.independent);
    let search = args.d.into_iter().fold(search.seed(args.seed).budget(budget), CliqueSearch::size);
    let started = Instant::now();
    let found = search.run(&graph)?;
    let seconds = started.elapsed().as_secs_f64();

    let all: Vec<&str> = found.vertices().iter().map(|&vertex| graph.name(vertex)).collect();
    let names = &all[..args.d.unwrap_or(all.len())];
    let mut object =
        json!({ "format": CLIQUE_FORMAT, "clique": names, "independent": args.independent });
    if let Some(mut file) = file {
        writeln!(file, "{object}")?;
        file.commit()?;
    }
    let maximum = found.is_maximum() && names.len() == all.len();
    object["size"] = names.len().into();
    object["maximum"] = maximum.into();
    object["method"] = found.method().to_string().into();
    object["seconds"] = seconds.into();
    let standing = match (maximum, args.d) {
        (true, _) => ", and there is none larger",
        (false, None) => "; this method cannot rule out a larger one",
        (false, Some(_)) => "",
    };
    let (noun, method) = (search.noun(), found.method());
    context.note(format_args!(
        "{noun} of {} vertices, by {method} in {seconds:.3} s{standing}",
        names.len()
    ));
    if all.len() > names.len() {
        context.note(format_args!(
            "it is part of one of {0} vertices: --d {0} asks for that",
            all.len()
        ));
        object["extends_to"] = json!(all);
    }
    if let Some(theta) = found.theta() {
        context.note(format_args!("ϑ bounds the size by {theta:.4}"));
        object["theta"] = theta.into();
    }
    context.result(&object, names.join("\n"))
}
