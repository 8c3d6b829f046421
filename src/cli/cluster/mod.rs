//! `planted cluster`: a sharded search as a Slurm job array. Slurm does all of the scheduling.

mod job;
mod slurm;
mod status;
mod task;

use std::fs;
use std::path::{Path, PathBuf};

use data_encoding::HEXLOWER;
use serde_json::json;

use super::context::printable;
use super::instance::{self, Input};
use super::{Context, files};
use crate::attack::describe_time;
use crate::error::ensure;
use crate::{Error, Instance, Method, Result, Rng};
use job::{End, Job, Settings};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write a job array with one task a shard, and submit it
    Submit(Submit),
    /// Show a job's progress: exit 0 if solved, 1 if there is no such space, else 3
    Status {
        /// The job's folder
        folder: PathBuf,
        /// Return only once the job is solved or has no task left
        #[arg(long)]
        wait: bool,
    },
    /// Stop a job's tasks, and keep their progress
    Cancel {
        /// The job's folder
        folder: PathBuf,
    },
    /// Submit the shards that are neither finished nor queued
    Resume {
        /// The job's folder
        folder: PathBuf,
        /// Options for sbatch, in place of the earlier ones
        #[arg(last = true, value_name = "SBATCH OPTION")]
        sbatch: Vec<String>,
    },
    /// Search one shard of a job, as each task of the array does
    Task {
        /// The job's folder
        folder: PathBuf,
        /// The shard, counted from 0
        shard: u64,
    },
}

#[derive(clap::Args)]
struct Submit {
    #[command(flatten)]
    input: Input,
    /// A new folder for the job, which every node must see under the same path
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The number of tasks
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=job::MAX_SHARDS))]
    shards: u64,
    /// Cores for each task
    #[arg(long, value_name = "C", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    cpus: u16,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    method: Method,
    /// With --method groebner, enumerate this many entries of X
    #[arg(long, value_name = "H", default_value_t = 0)]
    guess: usize,
    /// Change the random choices
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The planted program on the nodes [default: this one]
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
    /// Write the folder and its script, and submit nothing
    #[arg(long)]
    no_submit: bool,
    /// Options for sbatch, such as --partition=long --time=2-0
    #[arg(last = true, value_name = "SBATCH OPTION")]
    sbatch: Vec<String>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    match args.action {
        Action::Submit(args) => submit(args, context),
        Action::Status { folder, wait } => status::run(&Job::open(&folder)?, wait, context),
        Action::Cancel { folder } => {
            slurm::cancel(&Job::open(&folder)?)?;
            let text = "cancelled: `planted cluster resume` goes on from the checkpoints";
            context.result(&json!({ "cancelled": true }), text)
        }
        Action::Resume { folder, sbatch } => resume(Job::open(&folder)?, sbatch, context),
        Action::Task { folder, shard } => task::run(&Job::open(&folder)?, shard, context),
    }
}

fn submit(args: Submit, context: &Context) -> Result<()> {
    let folder = &args.output;
    ensure!(!files::is_standard(folder), "-o names the job's folder, so it cannot be -");
    ensure!(
        folder.symlink_metadata().is_err(),
        "{}: this exists: name a new folder, or go on with `planted cluster resume`",
        folder.display()
    );
    ensure!(args.guess == 0 || args.method == Method::Groebner, "--guess needs --method groebner");
    let instance = instance::load(&args.input, context)?;
    let settings = Settings {
        format: job::FORMAT.into(),
        version: job::VERSION.into(),
        name: format!("planted-{}", HEXLOWER.encode(&Rng::from_os()?.bytes::<8>())),
        instance: job::digest(&instance),
        shards: args.shards,
        method: args.method.to_string(),
        seed: args.seed,
        guess: args.guess,
        sbatch: args.sbatch,
    };
    check_plan(&settings, args.cpus, &instance, context)?;
    let script = slurm::script(&settings, args.cpus, &program(args.program.as_deref())?);
    let job = Job { folder: folder.clone(), settings };

    fs::create_dir_all(files::folder_of(folder))
        .and_then(|()| fs::create_dir(folder))
        .map_err(|error| Error::Io(error).at(folder.display()))?;
    let shards = Vec::from_iter(0..args.shards);
    let submitted = job
        .write(&instance, &script, context)
        .and_then(|()| (!args.no_submit).then(|| slurm::submit(&job, &shards)).transpose());
    // The folder is new and holds no work yet, and the same command should be free to try again.
    let id = submitted.inspect_err(|_| drop(fs::remove_dir_all(folder)))?;
    report(&job, id, &shards, context)
}

/// Refuses a search that every task would merely repeat, and says how long this one should take.
fn check_plan(
    settings: &Settings,
    cpus: u16,
    instance: &Instance,
    context: &Context,
) -> Result<()> {
    let plans = settings.solver(0)?.budget(context.budget.clone()).plan(instance)?;
    let Some(plan) = plans.first() else { return Ok(()) };
    ensure!(
        plan.is_sharded() || settings.shards == 1 || settings.guess > 0,
        "the plan is {} ({}), which shards cannot share: use `planted solve`, --shards 1, or \
         --method kernel, guess or enumerate",
        plan.method,
        plan.description
    );
    let cores = settings.shards * u64::from(cpus);
    context.note(format_args!(
        "plan: {}: {} on {cores} cores, with a {:.0}% chance",
        plan.description,
        describe_time(plan.log2_seconds - libm::log2(cores as f64)),
        100.0 * plan.success
    ));
    Ok(())
}

/// The program that tasks run. The Python package's command names itself in `PLANTED_PROGRAM`.
fn program(given: Option<&Path>) -> Result<PathBuf> {
    let named = given.map(Path::to_owned).or(std::env::var_os("PLANTED_PROGRAM").map(Into::into));
    Ok(match named {
        // A bare name is for the nodes' PATH.
        Some(name) if name.parent() == Some(Path::new("")) => name,
        Some(path) => std::path::absolute(path)?,
        None => std::env::current_exe()?,
    })
}

fn resume(mut job: Job, sbatch: Vec<String>, context: &Context) -> Result<()> {
    ensure!(!job.solution_path().exists(), "{}: this job is solved", job.folder.display());
    let queue = slurm::queue(&job)?;
    let is_due = |shard: &u64| {
        !queue.contains_key(shard) && !matches!(job.end(*shard), Some(End::Empty | End::Exhausted))
    };
    let shards: Vec<u64> = (0..job.settings.shards).filter(is_due).collect();
    if shards.is_empty() {
        let text = "nothing to submit: every shard is finished or queued";
        return context.result(&json!({ "job_id": null, "shards": shards }), text);
    }
    if !sbatch.is_empty() {
        job.settings.sbatch = sbatch;
    }
    let id = slurm::submit(&job, &shards)?;
    job.write_settings()?;
    report(&job, Some(id), &shards, context)
}

fn report(job: &Job, id: Option<String>, shards: &[u64], context: &Context) -> Result<()> {
    let folder = files::name(&job.folder);
    let text = match &id {
        Some(id) => format!("submitted job {id}, of {} tasks, in {folder}", shards.len()),
        None => format!("wrote {folder}: `planted cluster resume` submits it"),
    };
    let object =
        json!({ "job_id": id, "job_name": job.settings.name, "folder": folder, "shards": shards });
    context.result(&object, printable(&text))
}
