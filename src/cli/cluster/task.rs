//! One task of the array: it searches one shard.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde_json::json;

use super::job::{End, Job, VERSION};
use super::slurm;
use crate::attack::Ending;
use crate::cli::Context;
use crate::cli::instance::Destination;
use crate::error::ensure;
use crate::{Error, Result};

/// How often a task looks for another's answer, in case `scancel` cannot run on the nodes.
const LOOK_INTERVAL: Duration = Duration::from_secs(10);

pub(super) fn run(job: &Job, shard: u64, context: &Context) -> Result<()> {
    let solver = job.settings.solver(shard)?;
    let report = |ending: &str| {
        let text = format!("shard {shard} of {}: {ending}", job.settings.shards);
        context.result(&json!({ "shard": shard, "ending": ending }), text)
    };
    if job.solution_path().exists() {
        return report("not needed");
    }
    // An earlier failure says nothing of this attempt.
    let _ = std::fs::remove_file(job.shard_path(shard, "end"));
    let solver = solver.checkpoint(Some(job.shard_path(shard, "checkpoint")));
    let ending = until_solved(job, context, || {
        let wanted = &job.settings.version;
        ensure!(wanted == VERSION, "the job is for planted {wanted}, and this is {VERSION}");
        solver.budget(context.budget.clone()).run(&job.instance(context)?)
    });
    match ending {
        Ok(Ending::Solved(solution)) => {
            Destination::create(&job.solution_path())?.write_solution(solution.basis(), context)?;
            report("solved")?;
            // This ends the present task too, so it comes last.
            if let Err(error) = slurm::cancel(job) {
                context.warn(format_args!("the other tasks will stop by themselves: {error}"));
            }
            Ok(())
        }
        Ok(Ending::Exhausted { complete: true }) | Err(Error::Refuted(_)) => {
            job.write_end(shard, End::Empty).and_then(|()| report("empty"))
        }
        Ok(Ending::Exhausted { complete: false }) => {
            job.write_end(shard, End::Exhausted).and_then(|()| report("exhausted"))
        }
        Err(Error::Cancelled) if job.solution_path().exists() => report("not needed"),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        Err(error) => job.write_end(shard, End::Failed(error.to_string())).and(Err(error)),
    }
}

/// Runs `work`, and cancels its budget once the job has a solution.
fn until_solved<T>(job: &Job, context: &Context, work: impl FnOnce() -> T) -> T {
    let (_working, finished) = mpsc::channel::<()>();
    let (solution, budget) = (job.solution_path(), context.budget.clone());
    std::thread::spawn(move || {
        while finished.recv_timeout(LOOK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if solution.exists() {
                budget.cancel();
            }
        }
    });
    work()
}
