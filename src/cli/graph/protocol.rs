//! What `graph share` and `graph psm` have in common.

use std::io::Write;
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use crate::Result;
use crate::cli::share::folder::Folder;
use crate::cli::{Context, files};
use crate::format::graph::abikn::{Document, MAX_BYTES};
use crate::graph::abikn::security;

/// The order of a public graph, unless the pattern needs more room.
pub(in crate::cli) fn default_order(pattern: usize) -> usize {
    (2 * pattern).max(1024)
}

pub(super) const PUBLIC: &str = "public.graph";

#[derive(clap::Args)]
pub(super) struct Dealing {
    /// The number of vertices of a public graph [default: 1024, or twice the number planted]
    #[arg(long)]
    n: Option<usize>,
    /// The folder for the public file and the parties' files
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

impl Dealing {
    pub(super) fn order(&self, pattern: usize) -> usize {
        self.n.unwrap_or(default_order(pattern))
    }

    /// Writes the parties' files and the public one, all or none, and returns their paths in that
    /// order.
    pub(super) fn write(
        &self,
        mut names: Vec<String>,
        texts: impl Iterator<Item = Zeroizing<String>>,
        inputs: &[&Path],
        context: &Context,
    ) -> Result<Vec<String>> {
        names.push(PUBLIC.into());
        let folder = Folder::create(&self.output, names.clone(), self.force, inputs)?;
        for (name, text) in names.iter().zip(texts) {
            folder.file(name, name != PUBLIC)?.write_all(text.as_bytes())?;
        }
        let paths = names.iter().map(|name| folder.path_of(name)).collect();
        context.budget.check()?;
        folder.commit().map(|()| paths)
    }
}

/// Says how insecure graphs of `n` vertices are, if the secret moves a degree by `shift`.
pub(super) fn warn_insecure(n: usize, shift: f64, instead: &str, context: &Context) {
    let bits = security::degree_bits(libm::log2(n as f64), shift);
    let attack = match bits.is_finite() {
        true => format!(
            " Counting one vertex's neighbours has advantage about {:.2}.",
            libm::exp2(-bits)
        ),
        false => String::new(),
    };
    context.warn(format_args!(
        "this is a baseline, far from secure at any size that fits a disk.{attack} For a real \
         secret use `planted {instead}`."
    ));
}

/// Reads the file at `path` as what `open` makes of it.
pub(super) fn read<T>(path: &Path, open: impl FnOnce(Document) -> Result<T>) -> Result<T> {
    let bytes = Zeroizing::new(files::read(path, MAX_BYTES)?);
    Document::read(&bytes).and_then(open).map_err(|error| error.at(files::name(path)))
}
