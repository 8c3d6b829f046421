//! `planted verify`.

use std::path::PathBuf;

use serde_json::json;

use super::instance::{self, Input};
use super::{Context, files};
use crate::error::ensure;
use crate::format::instance::Key;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// The solution to check; - is standard input
    solution: PathBuf,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let (path, solution_path) = (args.input.path(), &*args.solution);
    ensure!(
        !(files::is_standard(path) && files::is_standard(solution_path)),
        "only one of the two files can be standard input"
    );
    let document = instance::open(path, None, context)?;
    let solution = instance::open(solution_path, Some(Key::Basis), context)?;
    let d = args.input.d().or(document.d()).or_else(|| {
        let ([_, rows, _], [_, n, _]) = (solution.shape(Key::Basis)?, document.shape(Key::Slices)?);
        context.note("the instance states no d, so the solution's own dimension counts");
        Some(rows.min(n))
    });
    let instance = instance::named(path, document.into_instance(d, &context.budget))?;
    let basis = instance::named(solution_path, instance.solution_in(solution))?;
    let verdict = instance::named(solution_path, instance.verify(&basis));
    if let (Err(Error::Refuted(reason)), true) = (&verdict, context.json) {
        context.print_json(&json!({ "valid": false, "error": reason, "exit_code": 1 }))?;
    }
    verdict?;
    let d = instance.d();
    let text = match instance.subtensor() {
        Some(_) => format!("valid: the {d} rows carry the subtensor"),
        None => format!("valid: a totally isotropic space of dimension {d}"),
    };
    context.result(&json!({ "valid": true, "d": d }), text)
}
