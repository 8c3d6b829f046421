//! `planted graph generate`.

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use super::solve::CLIQUE_FORMAT;
use crate::cli::Context;
use crate::cli::files::{self, Access, Output};
use crate::error::ensure;
use crate::format::graph::{MAX_BYTES, Style};
use crate::graph::planted_matrix;
use crate::{Error, Result, Rng};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The number of vertices
    #[arg(long)]
    n: usize,
    /// The size of the clique to plant [default: none]
    #[arg(long)]
    d: Option<usize>,
    /// Plant an independent set: write the complement
    #[arg(long, requires = "d")]
    independent: bool,
    /// The file: .g6, .txt, .csv, .tsv, .clq, .dot, .graphml, .gml or .mtx, with or without .gz;
    /// - is an edge list on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Where to write the planted vertices
    #[arg(long, value_name = "FILE", requires = "d")]
    solution: Option<PathBuf>,
    /// Makes the graph repeatable [default: the system's randomness]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let (style, piped) = (Style::for_name(&args.output)?, files::is_standard(&args.output));
    ensure!(!(piped && context.json), "--json and -o - both need standard output: name a file");
    let solution_file = args.solution.as_deref().map(|path| {
        ensure!(!files::is_standard(path), "--solution needs a file's name");
        files::ensure_distinct(path, &[&args.output])?;
        Output::create(path, Access::Public)
    });
    let solution_file = solution_file.transpose()?;
    let mut file = (!piped).then(|| Output::create(&args.output, Access::Public)).transpose()?;

    let mut rng = Rng::from_seed_or_os(args.seed)?;
    let (mut matrix, planted) = planted_matrix(args.n, args.d.unwrap_or(0), &mut rng)?;
    if args.independent {
        matrix.complement();
    }
    let (n, edges, format) = (args.n, matrix.count_ones() / 2, style.format.name());
    if style.most_bytes(n, edges) > MAX_BYTES {
        return Err(Error::Limit(format!(
            "{edges} edges in this format ({format}) would pass the {} GiB that can be read back: \
             name a .g6 file",
            MAX_BYTES >> 30
        )));
    }
    match &mut file {
        Some(file) => {
            style.write(&matrix, file, &context.budget).and(file.flush().map_err(Error::Io))?
        }
        None => context.stream(|output| style.write(&matrix, output, &context.budget))?,
    }
    if let Some(mut solution_file) = solution_file {
        let names = Vec::from_iter(planted.iter().map(|v| (v + style.first_vertex()).to_string()));
        let solution =
            json!({ "format": CLIQUE_FORMAT, "clique": names, "independent": args.independent });
        writeln!(solution_file, "{solution}")?;
        solution_file.commit()?;
    }
    let Some(file) = file else { return Ok(()) };
    file.commit()?;
    let path = args.output.display().to_string();
    context.note(format_args!("wrote {path} ({format}): {n} vertices, {edges} edges"));
    let object =
        json!({ "graph": path, "format": format, "vertices": n, "edges": edges, "d": args.d });
    context.result(&object, "")
}
