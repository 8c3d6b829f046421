//! `planted solve`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;
use serde_json::json;

use super::context::Timeout;
use super::instance::{self, Destination, Input};
use super::{Context, files};
use crate::attack::units::Shard;
use crate::attack::{Ending, Forecast};
use crate::error::ensure;
use crate::format::instance::SOLUTION_FORMAT;
use crate::{
    GroebnerEngine, GroebnerModel, GroebnerOptions, Instance, Method, Result, Solution, Solver,
};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    method: Method,
    /// Write the solution to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    timeout: Timeout,
    /// Change the random choices; all shards of a search need the same
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Search only part I of N, counted from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Record progress in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// List the searches that would run, with their predicted costs, and run none
    #[arg(long, conflicts_with_all = ["output", "checkpoint"])]
    plan: bool,
    #[command(flatten)]
    groebner: GroebnerFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "With --method groebner")]
struct GroebnerFlags {
    /// The polynomial system [default: chart]
    #[arg(long, ignore_case = true)]
    model: Option<GroebnerModel>,
    /// Enumerate this many entries of X
    #[arg(long, value_name = "H")]
    guess: Option<usize>,
    /// The program that computes the basis [default: builtin]
    #[arg(long, ignore_case = true)]
    engine: Option<GroebnerEngine>,
    /// The most memory for a basis, such as 500M or 16G
    #[arg(long, value_name = "SIZE", value_parser = super::basis::size)]
    memory: Option<u64>,
}

impl GroebnerFlags {
    fn options(&self, method: Method) -> Result<GroebnerOptions> {
        ensure!(
            method == Method::Groebner
                || (self.model, self.guess, self.engine) == (None, None, None),
            "--model, --guess and --engine set how Gröbner bases are used: add --method groebner"
        );
        let options = GroebnerOptions::new()
            .model(self.model.unwrap_or_default())
            .guess(self.guess.unwrap_or(0))
            .engine(self.engine.unwrap_or_default());
        Ok(match self.memory {
            Some(bytes) => options.memory_limit(bytes),
            None => options,
        })
    }
}

#[derive(Serialize)]
struct Report<'a> {
    format: &'static str,
    basis: Vec<Vec<u32>>,
    method: String,
    seconds: f64,
    plan: &'a str,
    log2_predicted_work: f64,
    log2_measured_work: Option<f64>,
    predicted_core_seconds: f64,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let solver = Solver::new()
        .method(args.method)
        .seed(args.seed)
        .budget(args.timeout.budget(context))
        .groebner(args.groebner.options(args.method)?)
        .shard(args.shard)
        .checkpoint(args.checkpoint.clone());
    let mut used = vec![args.input.path()];
    for path in args.checkpoint.iter().chain(&args.output) {
        files::ensure_distinct(path, &used)?;
        used.push(path);
    }
    ensure!(
        !args.checkpoint.as_deref().is_some_and(files::is_standard),
        "a checkpoint must be a file"
    );
    let file = args.output.as_deref().filter(|path| !files::is_standard(path));
    let destination = Destination::create(file.unwrap_or(Path::new("-")))?;
    let instance = instance::load(&args.input, context)?;
    if args.plan {
        return print_plans(&solver.plan(&instance)?, context);
    }
    let started = Instant::now();
    let solution = solve(&solver, &instance, context)?;
    let (seconds, forecast) = (started.elapsed().as_secs_f64(), &solution.forecast);
    context.note(format_args!(
        "solved by {} ({}) and verified, in {seconds:.3} s",
        forecast.method, forecast.description
    ));
    if file.is_some() || !context.json {
        destination.write_solution(solution.basis(), context)?;
    }
    if !context.json {
        return Ok(());
    }
    context.print_json(&Report {
        format: SOLUTION_FORMAT,
        basis: solution.basis().to_rows(),
        method: forecast.method.to_string(),
        seconds,
        plan: &forecast.description,
        log2_predicted_work: forecast.log2_work,
        log2_measured_work: solution.log2_work,
        predicted_core_seconds: forecast.seconds_on(1.0),
    })
}

fn solve(solver: &Solver, instance: &Instance, context: &Context) -> Result<Solution> {
    match solver.run(instance)? {
        Ending::Solved(solution) => Ok(*solution),
        Ending::Exhausted { complete } => {
            let error = solver.exhausted(complete);
            if context.json {
                let message = error.to_string();
                context.print_json(&json!({ "error": message, "exit_code": 3, "exhausted": true, "complete": complete }))?;
            }
            Err(error)
        }
    }
}

fn print_plans(plans: &[Forecast], context: &Context) -> Result<()> {
    let objects = plans.iter().map(|plan| {
        json!({
            "method": plan.method.to_string(),
            "plan": plan.description,
            "log2_predicted_work": plan.log2_work,
            "log2_core_seconds": plan.log2_seconds,
            "success": plan.success,
            "sharded": plan.is_sharded(),
        })
    });
    let lines: Vec<String> =
        plans.iter().map(|plan| format!("{:<9}  {plan}", plan.method)).collect();
    context.result(&json!({ "plans": objects.collect::<Vec<_>>() }), lines.join("\n"))
}
