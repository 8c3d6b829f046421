//! Loading and writing instances, solutions and bilinear functions for the commands.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::Context;
use super::files::{self, Access, Output};
use crate::format::instance::{Container, Contents, Document, Key};
use crate::{Instance, Matrix, Result};

/// The instance that a command works on.
#[derive(clap::Args)]
pub(super) struct Input {
    /// The instance: JSON, gzipped JSON or .npz; - is standard input
    instance: PathBuf,
    /// The dimension sought [default: the file's]
    #[arg(long)]
    d: Option<usize>,
}

impl Input {
    pub(super) fn path(&self) -> &Path {
        &self.instance
    }

    pub(super) fn d(&self) -> Option<usize> {
        self.d
    }
}

pub(super) fn load(input: &Input, context: &Context) -> Result<Instance> {
    load_path(&input.instance, input.d, context)
}

pub(super) fn load_path(path: &Path, d: Option<usize>, context: &Context) -> Result<Instance> {
    named(path, open(path, None, context)?.into_instance(d, &context.budget))
}

/// The basis in a solution file, not yet verified.
pub(super) fn load_solution(path: &Path, instance: &Instance, context: &Context) -> Result<Matrix> {
    named(path, instance.solution_in(open(path, Some(Key::Basis), context)?))
}

/// At least one matrix, all of one shape, with at least one entry.
pub(super) fn load_bilinear(path: &Path, context: &Context) -> Result<Vec<Matrix>> {
    named(path, open(path, None, context)?.into_bilinear(&context.budget))
}

/// Reads a file without interpreting it. A bare JSON list is the value of `bare`.
pub(super) fn open(path: &Path, bare: Option<Key>, context: &Context) -> Result<Document> {
    let document = if path.is_file() && !files::is_standard(path) {
        let file = File::open(path).map_err(Into::into);
        file.and_then(|file| Document::read_file(file, bare, &context.budget))
    } else {
        Document::read(&mut files::open(path)?, bare, &context.budget)
    };
    named(path, document)
}

/// Puts the file's name in front of an error.
pub(super) fn named<T>(path: &Path, result: Result<T>) -> Result<T> {
    result.map_err(|error| error.at(files::name(path)))
}

/// Where an instance or a solution will go: standard output for `-`, else a file whose name
/// chooses its container.
pub(super) struct Destination {
    file: Option<Output>,
    container: Container,
}

impl Destination {
    /// Call this before long work, so that a bad path fails at once.
    pub(super) fn create(path: &Path) -> Result<Self> {
        let file = (!files::is_standard(path)).then(|| Output::create(path, Access::Public));
        Ok(Self { file: file.transpose()?, container: Container::for_name(path) })
    }

    pub(super) fn write_instance(self, instance: &Instance, context: &Context) -> Result<()> {
        self.fill(&Contents::instance(instance), context)?.map_or(Ok(()), Output::commit)
    }

    pub(super) fn write_solution(self, basis: &Matrix, context: &Context) -> Result<()> {
        self.fill(&Contents::solution(basis), context)?.map_or(Ok(()), Output::commit)
    }

    /// Writes `contents`, and leaves a file for the caller to commit.
    pub(super) fn fill(mut self, contents: &Contents, context: &Context) -> Result<Option<Output>> {
        match &mut self.file {
            Some(file) => contents.write(self.container, file, &context.budget)?,
            None => {
                context.stream(|output| contents.write(self.container, output, &context.budget))?
            }
        }
        Ok(self.file)
    }
}
