//! Instances, solutions and bilinear functions, as JSON, gzipped JSON and `.npz`.
//!
//! Either container is streamed into a [`Document`] of compact integer arrays, which becomes
//! packed matrices once the field is known.

mod array;
mod document;
mod interpret;
mod json;
mod npy;
mod npz;
mod scanner;
#[cfg(test)]
mod tests;
mod unpack;
mod write;

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::Path;

use crate::{Budget, Instance, Matrix, Result};
pub(crate) use document::{Document, Key, recognises};
pub(crate) use interpret::BILINEAR_FORMAT;
pub(crate) use write::{Container, Contents};

pub(crate) const INSTANCE_FORMAT: &str = "planted-instance/1";
pub(crate) const SOLUTION_FORMAT: &str = "planted-solution/1";

impl Instance {
    /// Reads and validates an instance file: JSON, gzipped JSON or `.npz`, whatever its name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), None, |document| document.into_instance(None, &Budget::unlimited()))
    }

    /// Like [`Instance::load`], but seeks dimension `d`, whether or not the file states another.
    pub fn load_with_d(path: impl AsRef<Path>, d: usize) -> Result<Self> {
        load(path.as_ref(), None, |document| document.into_instance(Some(d), &Budget::unlimited()))
    }

    /// Like [`Instance::load`], from any reader.
    ///
    /// ```
    /// let text = r#"{"q": 131, "d": 1, "slices": [[[0, 1], [-1, 0]]]}"#;
    /// let instance = planted::Instance::read(text.as_bytes())?;
    /// assert_eq!(instance.tensor().slices()[0].to_rows(), [[0, 1], [130, 0]]);
    /// # Ok::<(), planted::Error>(())
    /// ```
    pub fn read(mut reader: impl Read) -> Result<Self> {
        let budget = Budget::unlimited();
        Document::read(&mut reader, None, &budget)?.into_instance(None, &budget)
    }

    /// Writes an instance file, whole or not at all. A name that ends in `.npz` or `.gz` chooses
    /// that container, and any other JSON.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), &Contents::instance(self))
    }

    /// Writes the instance as JSON.
    pub fn write(&self, writer: impl Write) -> Result<()> {
        write(writer, Container::Json, &Contents::instance(self))
    }

    /// Reads the basis in a solution file, over this instance's field. [`Instance::verify`] says
    /// whether it is right.
    pub fn load_solution(&self, path: impl AsRef<Path>) -> Result<Matrix> {
        load(path.as_ref(), Some(Key::Basis), |document| self.solution_in(document))
    }

    /// Like [`Instance::load_solution`], from any reader.
    pub fn read_solution(&self, mut reader: impl Read) -> Result<Matrix> {
        self.solution_in(Document::read(&mut reader, Some(Key::Basis), &Budget::unlimited())?)
    }

    pub(crate) fn solution_in(&self, document: Document) -> Result<Matrix> {
        document.into_solution(self.tensor().field(), self.tensor().n())
    }
}

impl Matrix {
    /// Writes a solution file with these rows as its basis, in the way of [`Instance::save`].
    pub fn save_solution(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), &Contents::solution(self))
    }

    /// Writes a solution with these rows as its basis, as JSON.
    pub fn write_solution(&self, writer: impl Write) -> Result<()> {
        write(writer, Container::Json, &Contents::solution(self))
    }
}

fn load<T>(path: &Path, bare: Option<Key>, interpret: impl Fn(Document) -> Result<T>) -> Result<T> {
    let attempt = || interpret(Document::read_file(File::open(path)?, bare, &Budget::unlimited())?);
    attempt().map_err(|error| error.at(path.display()))
}

fn write(writer: impl Write, container: Container, contents: &Contents) -> Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, writer);
    contents.write(container, &mut buffered, &Budget::unlimited())?;
    Ok(buffered.flush()?)
}

fn save(path: &Path, contents: &Contents) -> Result<()> {
    let attempt = || -> Result<()> {
        let container = Container::for_name(path);
        if path.exists() && !path.is_file() {
            return write(File::options().write(true).open(path)?, container, contents);
        }
        // Following a link keeps it a link.
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let mut temporary = tempfile::Builder::new()
            .prefix(".planted-")
            .make_in(folder, |at| File::create_new(at))?;
        write(&mut temporary, container, contents)?;
        temporary.persist(&target).map_err(std::io::Error::from)?;
        Ok(())
    };
    attempt().map_err(|error| error.at(path.display()))
}
