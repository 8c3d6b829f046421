//! Ctrl-C and SIGTERM: cancel the budget, and leave no unfinished file if the work cannot stop.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::Budget;

/// The shell's convention for Ctrl-C.
pub(super) const EXIT_CODE: u8 = 130;

/// How long work has to stop by itself. Work that is blocked on a pipe never does.
const GRACE: Duration = Duration::from_secs(2);

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn install(budget: &Budget) {
    let budget = budget.clone();
    // If this fails, the signal keeps its default action and still stops the program.
    let _ = ctrlc::set_handler(move || {
        budget.cancel();
        std::thread::sleep(GRACE);
        let paths = unfinished();
        for path in paths.iter() {
            let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
        }
        std::process::exit(EXIT_CODE.into());
    });
}

/// While this lives, a forced exit removes the temporary file or folder that it names.
pub(super) struct Unfinished(PathBuf);

impl Unfinished {
    pub(super) fn new(path: &Path) -> Self {
        unfinished().push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}
