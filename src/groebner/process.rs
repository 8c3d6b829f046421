//! Running another program so that it, and all that it starts, ends when the work does.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::limits::Limits;
use crate::{Error, Result};

const LONGEST_PAUSE: Duration = Duration::from_millis(20);

/// What a program left when it ended.
pub(super) struct Finished {
    pub(super) status: ExitStatus,
    pub(super) stdout: String,
    pub(super) stderr: String,
}

/// A child that leads its own process group. Dropping it ends the whole group.
struct Group(Child);

impl Group {
    fn start(command: &mut Command, memory: u64) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let group = Self(command.spawn()?);
        group.limit_memory(memory);
        Ok(group)
    }

    #[cfg(target_os = "linux")]
    fn limit_memory(&self, bytes: u64) {
        use rustix::process::{Pid, Resource, Rlimit, prlimit};
        let limit = Rlimit { current: Some(bytes), maximum: Some(bytes) };
        // It fails only if the child has ended, or already has a lower limit.
        let _ = prlimit(Some(Pid::from_child(&self.0)), Resource::Data, limit);
    }

    #[cfg(not(target_os = "linux"))]
    fn limit_memory(&self, _bytes: u64) {}
}

impl Drop for Group {
    fn drop(&mut self) {
        // Each call fails only if there is nothing left to end.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs `command` in `folder` within the limits. Gives `None` if the program is not installed.
pub(super) fn run(
    command: &mut Command,
    folder: &Path,
    name: &str,
    limits: &Limits,
) -> Result<Option<Finished>> {
    let (stdout, stderr) = (folder.join("stdout"), folder.join("stderr"));
    command.current_dir(folder).stdin(Stdio::null());
    command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
    let mut group = match Group::start(command, limits.memory) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| Error::Io(error).at(format_args!("cannot start {name}")))?,
    };
    let (started, stage) = (Instant::now(), format!("seconds waiting for {name}"));
    let status = loop {
        let printed = stdout.metadata()?.len() + stderr.metadata()?.len();
        limits.admit(printed, || format!("the output of {name}"))?;
        if let Some(status) = group.0.try_wait()? {
            break status;
        }
        limits.budget.progress(&stage, started.elapsed().as_secs(), None)?;
        std::thread::sleep((started.elapsed() / 8).clamp(LONGEST_PAUSE / 40, LONGEST_PAUSE));
    };
    drop(group);
    let read = |path| -> io::Result<String> {
        let mut bytes = Vec::new();
        File::open(path)?.take(limits.memory).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok(Some(Finished { status, stdout: read(&stdout)?, stderr: read(&stderr)? }))
}
