//! The job script, and the three Slurm programs. No shell stands between them and us.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};

use super::job::{Job, Settings};
use crate::error::invalid;
use crate::{Error, Result};

/// The batch script. It runs in the job's folder, so the program's is the only path in it.
///
/// It opens its own log, as Slurm would expand any `%j` in the folder's name.
pub(super) fn script(settings: &Settings, cpus: u16, program: &Path) -> Vec<u8> {
    let (name, last) = (&settings.name, settings.shards - 1);
    let head = format!(
        "#!/bin/sh\n\
         #SBATCH --job-name={name}\n\
         #SBATCH --array=0-{last}\n\
         #SBATCH --ntasks=1\n\
         #SBATCH --cpus-per-task={cpus}\n\
         #SBATCH --requeue\n\
         #SBATCH --output=/dev/null\n\
         exec >>\"shards/$SLURM_ARRAY_TASK_ID.log\" 2>&1\n\
         exec "
    );
    let tail = format!(
        " cluster task . \"$SLURM_ARRAY_TASK_ID\" --threads \"${{SLURM_CPUS_PER_TASK:-{cpus}}}\"\n"
    );
    [head.as_bytes(), &quoted(program.as_os_str().as_encoded_bytes()), tail.as_bytes()].concat()
}

/// `word` as one word of a POSIX shell.
fn quoted(word: &[u8]) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.split(|&byte| byte == b'\'').collect();
    [b"'", &pieces.join(&br"'\''"[..])[..], b"'"].concat()
}

/// Rising indices in Slurm's notation, such as `0-3,7`.
fn ranges(indices: &[u64]) -> String {
    let runs = indices.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// Submits these shards as one array, and returns its job ID.
pub(super) fn submit(job: &Job, shards: &[u64]) -> Result<String> {
    let mut folder = OsString::from("--chdir=");
    folder.push(std::path::absolute(&job.folder)?);
    // The last of an option wins, and these must.
    let printed = run(Command::new("sbatch")
        .args(&job.settings.sbatch)
        .args(["--parsable", &format!("--job-name={}", job.settings.name)])
        .arg(format!("--array={}", ranges(shards)))
        .arg(folder)
        .arg(std::path::absolute(job.script_path())?))?;
    Ok(printed.trim().split(';').next().unwrap_or_default().to_owned())
}

/// The shards that Slurm holds, and whether each is running rather than waiting.
pub(super) fn queue(job: &Job) -> Result<BTreeMap<u64, bool>> {
    let mut command = Command::new("squeue");
    command.args(["--noheader", "--all", "--array", "--format=%K %T"]);
    let printed = run(by_name(&mut command, "SQUEUE_", job))?;
    let tasks = printed.lines().filter_map(|line| {
        let (index, state) = line.trim().split_once(' ')?;
        Some((index.parse().ok()?, matches!(state, "RUNNING" | "COMPLETING")))
    });
    Ok(tasks.collect())
}

pub(super) fn cancel(job: &Job) -> Result<()> {
    run(by_name(&mut Command::new("scancel"), "SCANCEL_", job)).map(drop)
}

/// Selects the job's tasks, all of them, whatever filters the user's environment sets.
fn by_name<'a>(command: &'a mut Command, prefix: &str, job: &Job) -> &'a mut Command {
    for (variable, _) in std::env::vars_os() {
        if variable.as_encoded_bytes().starts_with(prefix.as_bytes()) {
            command.env_remove(variable);
        }
    }
    command.arg(format!("--name={}", job.settings.name))
}

fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => invalid!(
            "{program} is not on the PATH: this needs Slurm's client programs, so run it on the \
             cluster's login node. Without Slurm, run `planted solve --shard I/N` on each machine"
        ),
        _ => Error::Io(error).at(&program),
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let remedy = match complaint.contains("job array specification") {
        true => ": the cluster's MaxArraySize may be lower, so use fewer --shards and more --cpus",
        false => "",
    };
    Err(invalid!("{program} failed ({}): {}{remedy}", output.status, complaint.trim()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn indices_become_ranges() {
        assert_eq!(super::ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }
}
