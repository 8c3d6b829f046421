//! What the Python package shares with the command, beyond the public interface: its defaults, its
//! views of an estimate and its way of writing secrets. Nothing here is for other callers.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::estimate::view;
use super::share::folder::Folder;
use super::share::names::file_names;
use crate::error::ensure;
use crate::estimate::Estimate;
use crate::tensor::{default_d, default_m};
use crate::{Field, Matrix, Result};

/// Refuses a shape past the limit on a matrix, before anything is allocated.
pub fn check_size(field: &Field, rows: usize, columns: usize) -> Result<()> {
    Matrix::check_size(field, rows, columns)
}

/// Reads one row of `matrix` into `entries`, which must be as long.
pub fn read_row(matrix: &Matrix, row: usize, entries: &mut [u32]) {
    matrix.read_row(row, entries);
}

/// The paper's m and d for this n.
pub fn default_sizes(n: usize) -> (usize, usize) {
    (default_m(n), default_d(n))
}

/// What `planted estimate` prints, as text and as JSON.
pub fn describe(estimate: &Estimate) -> (String, String) {
    (view::text(estimate), view::json(estimate).to_string())
}

/// What `planted estimate --svg` draws. `swept` holds places in n, m, d, q, hints.
pub fn draw(estimates: &[Estimate], swept: &[usize]) -> Result<String> {
    ensure!(!estimates.is_empty(), "there is no estimate to draw");
    ensure!(
        swept.len() <= 2 && swept.iter().all(|&place| place < 5),
        "a picture shows at most two swept parameters"
    );
    Ok(view::svg(estimates, swept))
}

/// The names that `planted share` gives these parties' files.
pub fn share_file_names(parties: &[String]) -> Vec<String> {
    file_names(parties.iter().map(String::as_str), "share")
}

/// Writes the named `secrets`, with mode 0600, and the public file into `folder`, whole or not at
/// all. Returns the secrets' paths.
pub fn write_folder(
    folder: &Path,
    secrets: &[(&str, &[u8])],
    public: &[u8],
    force: bool,
) -> Result<Vec<PathBuf>> {
    const PUBLIC: &str = "public.planted";
    let names = secrets.iter().map(|&(name, _)| name).chain([PUBLIC]).map(String::from);
    let files = Folder::create(folder, names.collect(), force, &[])?;
    for (name, bytes) in secrets {
        files.file(name, true)?.write_all(bytes)?;
    }
    files.file(PUBLIC, false)?.write_all(public)?;
    files.commit()?;
    Ok(secrets.iter().map(|(name, _)| folder.join(name)).collect())
}
