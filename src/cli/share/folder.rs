//! A set of files that appears in a folder whole or not at all.
//!
//! The files are made in a hidden folder. That takes the place of the target in one step where it
//! can; into a folder that holds other things they are moved one by one, and moved back on failure.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::cli::files::{ensure_distinct, folder_of, is_standard};
use crate::cli::interrupt::Unfinished;
use crate::error::ensure;
use crate::{Error, Result};

/// In the hidden folder, where files wait that `--force` has replaced.
const REPLACED: &str = "replaced";

pub(in crate::cli) struct Folder {
    path: PathBuf,
    names: Vec<String>,
    force: bool,
    staging: TempDir,
    /// Whether `staging` lies beside `path`, to become it. Otherwise it lies inside.
    is_beside: bool,
    _unfinished: Unfinished,
}

impl Folder {
    /// Starts the files `names`, none of which may be one of the command's `inputs`. The last name
    /// is the last to appear.
    pub(in crate::cli) fn create(
        path: &Path,
        names: Vec<String>,
        force: bool,
        inputs: &[&Path],
    ) -> Result<Self> {
        ensure!(!is_standard(path), "-o names a folder for several files, so it cannot be -");
        let path = path.components().as_path();
        let is_new = path.symlink_metadata().is_err();
        ensure!(is_new || path.is_dir(), "{}: this is not a folder: name one", path.display());
        for target in names.iter().map(|name| path.join(name)) {
            let Ok(existing) = target.symlink_metadata() else { continue };
            ensure_distinct(&target, inputs)?;
            ensure!(!existing.is_dir(), "{}: this is a folder: move it away", target.display());
            ensure!(force, "{}: the file exists: add --force to replace it", target.display());
        }
        let staged = if is_new {
            fs::create_dir_all(folder_of(path)).and_then(|()| stage_in(folder_of(path)))
        } else {
            stage_as_successor(path, &names).map_or_else(|| stage_in(path), Ok)
        };
        let staging = staged.map_err(|error| Error::Io(error).at(path.display()))?;
        let is_beside = !path.join(staging.path().file_name().unwrap_or_default()).exists();
        let _unfinished = Unfinished::new(staging.path());
        Ok(Self { path: path.to_owned(), names, force, staging, is_beside, _unfinished })
    }

    /// Where the file `name` will be.
    pub(in crate::cli) fn path_of(&self, name: &str) -> String {
        self.path.join(name).display().to_string()
    }

    /// Creates one of the files. A secret one gets mode 0600.
    pub(in crate::cli) fn file(&self, name: &str, is_secret: bool) -> Result<Named<File>> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(
            &mut options,
            if is_secret { 0o600 } else { 0o666 },
        );
        #[cfg(not(unix))]
        let _ = is_secret;
        let file = options.write(true).create_new(true).open(self.staging.path().join(name));
        let name = self.path_of(name);
        Ok(Named { inner: file.map_err(|error| Error::Io(error).at(&name))?, name })
    }

    pub(in crate::cli) fn commit(mut self) -> Result<()> {
        let moved =
            if self.is_beside && self.take_over().is_ok() { Ok(()) } else { self.move_each() };
        moved.map_err(|error| Error::Io(error).at(self.path.display()))
    }

    fn take_over(&mut self) -> io::Result<()> {
        // This replaces a folder only if it is empty.
        let renamed = fs::rename(self.staging.path(), &self.path);
        #[cfg(target_os = "linux")]
        if renamed.is_err() && self.force && holds_only(&self.path, &self.names) {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            return Ok(renameat_with(
                CWD,
                self.staging.path(),
                CWD,
                &self.path,
                RenameFlags::EXCHANGE,
            )?);
        }
        renamed
    }

    fn move_each(&mut self) -> io::Result<()> {
        let replaced = self.staging.path().join(REPLACED);
        fs::create_dir(&replaced)?;
        let mut moves = Vec::new();
        let mut rename = |from: PathBuf, to: PathBuf| {
            rename_to_free_name(&from, &to).map(|()| moves.push((from, to)))
        };
        let outcome = self.names.iter().try_for_each(|name| {
            let target = self.path.join(name);
            if self.force && target.symlink_metadata().is_ok() {
                rename(target.clone(), replaced.join(name))?;
            }
            rename(self.staging.path().join(name), target)
        });
        if outcome.is_err() {
            let undone = moves.iter().rev().try_for_each(|(from, to)| fs::rename(to, from));
            self.staging.disable_cleanup(undone.is_err());
        }
        outcome
    }
}

fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    let mut path = tempfile::TempPath::try_from_path(from)?;
    path.disable_cleanup(true);
    Ok(path.persist_noclobber(to)?)
}

fn stage_in(parent: &Path) -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix(".planted-").suffix(".part").tempdir_in(parent)
}

fn holds_only(folder: &Path, names: &[String]) -> bool {
    let names: HashSet<&OsStr> = names.iter().map(OsStr::new).collect();
    let is_named =
        |entry: io::Result<fs::DirEntry>| entry.is_ok_and(|e| names.contains(&*e.file_name()));
    fs::read_dir(folder).is_ok_and(|mut entries| entries.all(is_named))
}

/// A folder that can replace the existing `folder` without anything being lost.
#[cfg(unix)]
fn stage_as_successor(folder: &Path, names: &[String]) -> Option<TempDir> {
    use std::os::unix::fs::MetadataExt;
    let old = folder.symlink_metadata().ok()?;
    let here = fs::metadata(".").ok()?;
    let is_here = (old.dev(), old.ino()) == (here.dev(), here.ino());
    if !old.is_dir() || is_here || old.mode() & 0o200 == 0 || !holds_only(folder, names) {
        return None;
    }
    let staging = stage_in(folder_of(folder)).ok()?;
    let new = staging.path().metadata().ok()?;
    fs::set_permissions(staging.path(), old.permissions()).ok()?;
    ((old.dev(), old.uid(), old.gid()) == (new.dev(), new.uid(), new.gid())).then_some(staging)
}

#[cfg(not(unix))]
fn stage_as_successor(_: &Path, _: &[String]) -> Option<TempDir> {
    None
}

/// A reader or a writer whose errors name its file.
pub(in crate::cli) struct Named<T> {
    pub(in crate::cli) inner: T,
    pub(in crate::cli) name: String,
}

impl<T> Named<T> {
    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", self.name))
    }
}

impl<T: io::Read> io::Read for Named<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).map_err(|error| self.named(error))
    }
}

impl<T: Write> Write for Named<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|error| self.named(error))
    }
}
