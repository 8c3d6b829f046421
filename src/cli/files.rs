//! Reading inputs within a limit, and writing outputs whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::interrupt::Unfinished;
use crate::error::ensure;
use crate::{Error, Result};

/// Whether `path` is `-`, which stands for standard input or output.
pub(super) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the input at `path`.
pub(super) fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`.
pub(super) fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if is_standard(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    ensure!(!path.is_dir(), "{}: this is a folder: name a file", name(path));
    Ok(Box::new(File::open(path).map_err(|error| Error::Io(error).at(name(path)))?))
}

/// Reads a whole file, or standard input for `-`, refusing more than `limit` bytes.
pub(super) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large =
        || Error::Limit(format!("{}: larger than the limit of {limit} bytes", name(path)));
    let size = fs::metadata(path).map_or(0, |metadata| metadata.len());
    if size > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    let read = open(path)?.take(limit + 1).read_to_end(&mut bytes);
    if read.map_err(|error| Error::Io(error).at(name(path)))? as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Refuses an output that is the same file as one of `others`, the command's inputs and its
/// other outputs.
pub(super) fn ensure_distinct(output: &Path, others: &[&Path]) -> Result<()> {
    for other in others.iter().filter(|other| !is_standard(other)) {
        ensure!(
            is_standard(output) || !same_file(output, other),
            "{}: this output would overwrite {}, which the command also uses: choose another name",
            output.display(),
            other.display()
        );
    }
    Ok(())
}

fn same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(a), Ok(b)) = (fs::metadata(a), fs::metadata(b)) {
        use std::os::unix::fs::MetadataExt;
        return a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    resolve(a) == resolve(b)
}

/// The absolute path, free of links, of a file that may not exist yet.
fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        match (folder_of(path).canonicalize(), path.file_name()) {
            (Ok(folder), Some(name)) => folder.join(name),
            _ => path.to_owned(),
        }
    })
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Who may read an output, and whether it may replace an existing file.
#[derive(Clone, Copy)]
pub(super) enum Access {
    /// The usual permissions; an existing file is replaced.
    Public,
    /// Mode 0600; an existing file is replaced only if `force` is set.
    Secret { force: bool },
}

/// A file being written. It takes its name in [`Output::commit`], and vanishes if dropped before.
pub(super) struct Output {
    path: PathBuf,
    access: Access,
    writer: BufWriter<File>,
    /// Absent for a device or a pipe, which is written in place.
    temporary: Option<(tempfile::TempPath, Unfinished)>,
}

impl Output {
    /// Starts writing `path`. Call it before long work, so that a bad path fails at once.
    pub(super) fn create(path: &Path, access: Access) -> Result<Self> {
        Self::start(path, access).map_err(|error| error.at(path.display()))
    }

    fn start(path: &Path, access: Access) -> Result<Self> {
        ensure!(!path.is_dir(), "this is a folder: name a file to write");
        let (file, temporary) = if path.exists() && !path.is_file() {
            (File::options().write(true).open(path)?, None)
        } else {
            let protected = matches!(access, Access::Secret { force: false });
            ensure!(!(protected && path.exists()), "the file exists: add --force to replace it");
            let (file, temporary) = temporary_beside(&resolve(path), access)?.into_parts();
            let unfinished = Unfinished::new(&temporary);
            (file, Some((temporary, unfinished)))
        };
        let writer = BufWriter::with_capacity(1 << 16, file);
        Ok(Self { path: path.to_owned(), access, writer, temporary })
    }

    /// Gives the finished file its name.
    pub(super) fn commit(mut self) -> Result<()> {
        self.finish().map_err(|error| Error::Io(error).at(self.path.display()))
    }

    fn finish(&mut self) -> std::io::Result<()> {
        self.writer.flush()?;
        let Some((temporary, _unfinished)) = self.temporary.take() else { return Ok(()) };
        let target = resolve(&self.path);
        match self.access {
            Access::Secret { force: false } => Ok(temporary.persist_noclobber(target)?),
            _ => Ok(temporary.persist(target)?),
        }
    }

    fn named(&self, error: std::io::Error) -> std::io::Error {
        std::io::Error::new(error.kind(), format!("{}: {error}", self.path.display()))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.writer.flush().map_err(|error| self.named(error))
    }
}

fn temporary_beside(path: &Path, access: Access) -> Result<NamedTempFile> {
    let folder = folder_of(path);
    ensure!(folder.is_dir(), "the folder {} does not exist: create it first", folder.display());
    let mut builder = tempfile::Builder::new();
    builder.prefix(".planted-").suffix(".part");
    #[cfg(unix)]
    if let Access::Public = access {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    Ok(builder.tempfile_in(folder)?)
}

/// Writes `bytes` to `path`, whole or not at all.
pub(super) fn write(path: &Path, bytes: &[u8], access: Access) -> Result<()> {
    let mut output = Output::create(path, access)?;
    output.write_all(bytes)?;
    output.commit()
}
