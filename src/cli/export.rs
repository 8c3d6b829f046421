//! `planted export`.

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use super::files::{self, Access, Output};
use super::{Context, basis, instance};
use crate::attack::algebraic::{GroebnerModel, Stated, state};
use crate::error::ensure;
use crate::format::export::{Dialect, write_equations, write_tensor};
use crate::groebner::{Limits, Program};
use crate::{Instance, Result};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Target {
    Magma,
    Sage,
    Gap,
    Msolve,
    Singular,
}

impl Target {
    /// msolve has no language, only a format for systems.
    fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Magma => Some(Dialect::Magma),
            Self::Sage => Some(Dialect::Sage),
            Self::Gap => Some(Dialect::Gap),
            Self::Singular => Some(Dialect::Singular),
            Self::Msolve => None,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: instance::Input,
    /// The program to write for
    #[arg(long, value_name = "PROGRAM", ignore_case = true)]
    to: Target,
    /// Write this polynomial system instead of the tensor [default for msolve: chart]
    #[arg(long, ignore_case = true)]
    model: Option<GroebnerModel>,
    /// The d columns, counted from 0, in which the system takes X to be invertible [default: the
    /// first d]
    #[arg(long, value_name = "J,J…", value_delimiter = ',')]
    columns: Option<Vec<usize>>,
    /// Refuse a system that takes more memory than this, such as 500M or 16G
    #[arg(long, value_name = "SIZE", value_parser = basis::size, default_value = "4G")]
    memory: u64,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let model = args.model.or((args.to == Target::Msolve).then_some(GroebnerModel::Chart));
    ensure!(model.is_some() || args.columns.is_none(), "--columns is for a system: add --model");
    let path = args.output.as_deref().filter(|path| !files::is_standard(path));
    path.map(|path| files::ensure_distinct(path, &[args.input.path()])).transpose()?;
    let file = path.map(|path| Output::create(path, Access::Public)).transpose()?;

    let instance = instance::load(&args.input, context)?;
    ensure!(instance.tensor().n() > 0, "n is 0: there is nothing to export");
    if args.to == Target::Msolve {
        Program::Msolve.check_field(instance.field())?;
    }
    let limits = Limits::new(context.budget.clone(), args.memory);
    let stated = model.map(|model| state(&instance, model, args.columns, &limits)).transpose()?;
    let write =
        |output: &mut dyn Write| script(output, args.to, &instance, stated.as_ref(), context);

    let mut report = json!({ "to": args.to, "content": "tensor" });
    if let Some(Stated { system, .. }) = &stated {
        report["content"] = "system".into();
        report["unknowns"] = system.names.len().into();
        report["equations"] = system.polynomials.len().into();
    }
    if let Some(mut file) = file {
        write(&mut file)?;
        context.budget.check()?;
        file.commit()?;
        report["path"] = path.map(|path| path.to_string_lossy()).into();
    } else if context.json {
        let mut text = Vec::new();
        write(&mut text)?;
        report["script"] = String::from_utf8_lossy(&text).into();
    } else {
        return context.stream(write);
    }
    context.result(&report, "")
}

fn script(
    output: &mut dyn Write,
    target: Target,
    instance: &Instance,
    stated: Option<&Stated>,
    context: &Context,
) -> Result<()> {
    match (target.dialect(), stated) {
        (Some(dialect), None) => write_tensor(output, dialect, instance, &context.budget),
        (Some(dialect), Some(stated)) => Ok(write_equations(output, dialect, instance, stated)?),
        (None, stated) => Ok(stated.map_or(Ok(()), |stated| stated.system.write_plain(output))?),
    }
}
