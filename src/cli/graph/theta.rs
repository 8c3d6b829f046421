//! `planted graph theta`.

use std::path::PathBuf;

use serde_json::json;

use super::ReadFlags;
use crate::Result;
use crate::cli::Context;
use crate::cli::context::Timeout;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The graph; - is standard input
    graph: PathBuf,
    /// ϑ of the complement, which bounds cliques; ϑ of the graph bounds independent sets
    #[arg(long)]
    complement: bool,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let budget = args.timeout.budget(context);
    let graph = args.read.load(&args.graph, context)?;
    let graph = if args.complement { graph.complement()? } else { graph };
    let (lower, upper) = graph.theta(&budget)?.into_inner();
    let theta = lower.midpoint(upper);
    context.note(format_args!("ϑ lies between {lower:.7} and {upper:.7}"));
    context
        .result(&json!({ "theta": theta, "lower": lower, "upper": upper }), format!("{theta:.4}"))
}
