//! `planted challenge`.

mod ladder;
mod make;
mod rung;

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::json;

use super::context::Timeout;
use super::instance::{self, Destination};
use super::{Context, files};
use crate::algebra::kernels::Level;
use crate::error::ensure;
use crate::{Instance, Matrix, Method, Result, Solver};
use ladder::{Ladder, Record};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
    /// The ladder's folder
    #[arg(long, global = true, value_name = "DIR", default_value = "challenges")]
    ladder: PathBuf,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the rungs, their estimated cost, and how the solved ones fell
    List,
    /// Write a rung as an ordinary instance file
    Export {
        /// The rung's name, such as q2-n36-h0
        rung: String,
        /// Write to this file; .npz and .gz choose their containers
        #[arg(short, long, value_name = "FILE", default_value = "-")]
        output: PathBuf,
    },
    /// Solve a rung, and record the answer if it is the first or the quickest
    Solve(SolveArgs),
    /// Check an answer to a rung
    Verify(Claim),
    /// Check an answer to a rung, and add it to the ladder
    Record(RecordArgs),
    /// Check every rung's file and every recorded answer
    Check,
    /// Draw the missing rungs from the system's randomness, keeping no seed and no answer
    Make(make::Args),
}

#[derive(clap::Args)]
struct SolveArgs {
    /// The rung's name, such as q2-n36-h0
    rung: String,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    method: Method,
    /// Change the random choices
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(clap::Args)]
struct Claim {
    /// The rung's name, such as q2-n36-h0
    rung: String,
    /// The solution file; - is standard input
    solution: PathBuf,
}

#[derive(clap::Args)]
struct RecordArgs {
    #[command(flatten)]
    claim: Claim,
    /// The command that found it
    #[arg(long, value_name = "TEXT")]
    command: String,
    /// The wall-clock time that it took
    #[arg(long, allow_negative_numbers = true)]
    seconds: f64,
    /// What it ran on, such as "64 cores of an EPYC 9554"
    #[arg(long, value_name = "TEXT")]
    machine: String,
    /// Replace a quicker record
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let ladder = || Ladder::open(&args.ladder);
    match args.action {
        Action::List => {
            let entries = ladder()?.entries()?;
            context.result(&json!({ "rungs": entries }), ladder::table(&entries))
        }
        Action::Export { rung, output } => export(&ladder()?, &rung, &output, context),
        Action::Solve(args) => solve(&ladder()?, &args, context),
        Action::Verify(claim) => {
            let (name, _) = verified(&ladder()?, &claim, context)?;
            let text = format!("valid: this solves {name}");
            context.result(&json!({ "valid": true, "rung": name }), text)
        }
        Action::Record(RecordArgs { claim, command, seconds, machine, force }) => {
            ensure!(seconds.is_finite() && seconds >= 0.0, "--seconds must be 0 or more");
            let ladder = ladder()?;
            let (name, basis) = verified(&ladder, &claim, context)?;
            keep(&ladder, &name, &basis, Record { command, seconds, machine }, force, context)
        }
        Action::Check => check(&ladder()?, context),
        Action::Make(make) => make::run(make, &args.ladder, context),
    }
}

fn load(ladder: &Ladder, typed: &str) -> Result<(String, Instance)> {
    let name = ladder.find(typed)?;
    let instance = ladder.instance(&name)?;
    Ok((name, instance))
}

fn export(ladder: &Ladder, rung: &str, output: &Path, context: &Context) -> Result<()> {
    let (name, instance) = load(ladder, rung)?;
    files::ensure_distinct(output, &[&ladder.rung_path(&name)])?;
    Destination::create(output)?.write_instance(&instance, context)?;
    if context.json && !files::is_standard(output) {
        return context.print_json(&json!({ "rung": name, "instance": files::name(output) }));
    }
    Ok(())
}

fn verified(ladder: &Ladder, claim: &Claim, context: &Context) -> Result<(String, Matrix)> {
    let (name, instance) = load(ladder, &claim.rung)?;
    let basis = instance::load_solution(&claim.solution, &instance, context)?;
    instance::named(&claim.solution, instance.verify(&basis))?;
    Ok((name, basis))
}

fn solve(ladder: &Ladder, args: &SolveArgs, context: &Context) -> Result<()> {
    let (name, instance) = load(ladder, &args.rung)?;
    // A damaged record must not come to light only after the search.
    ladder.record(&name)?;
    let solver = Solver::new().method(args.method).seed(args.seed);
    let started = Instant::now();
    let solution = solver.budget(args.timeout.budget(context)).solve(&instance)?;
    let seconds = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;

    let mut command = format!("planted challenge solve {name}");
    if args.method != Method::Auto {
        command += &format!(" --method {}", args.method);
    }
    if args.seed != 0 {
        command += &format!(" --seed {}", args.seed);
    }
    let machine = match rayon::current_num_threads() {
        1 => format!("1 thread, {}", Level::current()),
        threads => format!("{threads} threads, {}", Level::current()),
    };
    keep(ladder, &name, solution.basis(), Record { command, seconds, machine }, false, context)
}

/// Records a verified answer, unless a quicker one stands.
fn keep(
    ladder: &Ladder,
    name: &str,
    basis: &Matrix,
    record: Record,
    force: bool,
    context: &Context,
) -> Result<()> {
    let seconds = record.seconds;
    let standing = if force { None } else { ladder.record(name)? };
    let (recorded, fate) = match standing {
        Some(old) if old.seconds <= seconds => {
            (false, format!("the record of {} s stands", old.seconds))
        }
        _ => (true, format!("recorded in {}", ladder.store(name, basis, record)?.display())),
    };
    let object =
        json!({ "rung": name, "seconds": seconds, "recorded": recorded, "basis": basis.to_rows() });
    context.result(&object, format!("{name} is solved, in {seconds} s: {fate}"))
}

fn check(ladder: &Ladder, context: &Context) -> Result<()> {
    let (entries, mut solved) = (ladder.entries()?, 0);
    for (done, entry) in entries.iter().enumerate() {
        context.budget.progress("rungs checked", done as u64, Some(entries.len() as u64))?;
        let instance = ladder.instance(&entry.name)?;
        if entry.solved.is_some() {
            ladder.verify_answer(&entry.name, &instance)?;
            solved += 1;
        }
    }
    let text = format!("rungs intact: {}; answers verified: {solved}", entries.len());
    context.result(&json!({ "rungs": entries.len(), "solved": solved }), text)
}
