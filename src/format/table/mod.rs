//! Functions of two arguments as people keep them: a labelled grid or three columns, in
//! delimited text or a workbook.

mod delimited;
mod labels;
mod layout;
mod sheet;
#[cfg(test)]
mod tests;
mod workbook;

use std::collections::HashMap;

use crate::error::ensure;
use crate::{Budget, Result};
pub(crate) use labels::{find_label, fold};

/// The largest table file, in bytes.
pub(crate) const MAX_BYTES: u64 = 64 << 20;
/// The most cells in a file, labels included: room for 1024 × 1024 as three columns.
const MAX_CELLS: usize = 1 << 22;

/// A complete table with at least one cell and no label twice on a side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub(crate) rows: Vec<String>,
    pub(crate) columns: Vec<String>,
    /// `cells[row][column]`, as typed. None is blank.
    pub(crate) cells: Vec<Vec<String>>,
}

/// How a table is set out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Layout {
    /// Column labels in the first row, row labels in the first column
    Grid,
    /// Three columns: x, y, value
    Triples,
}

/// Settles what a file may leave in doubt. By default each is recognised from the content.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) layout: Option<Layout>,
    /// Whether the first row of three columns names them.
    pub(crate) header: Option<bool>,
    /// The names, in the header, of the columns that hold x, y and the value.
    pub(crate) columns: Option<[String; 3]>,
    pub(crate) sheet: Option<String>,
    pub(crate) separator: Option<char>,
    /// Lines, or rows of a sheet, to pass over at the top.
    pub(crate) skip_rows: usize,
    pub(crate) encoding: Option<String>,
}

impl Table {
    /// Reads a table. What had to be inferred goes to `budget` as notes.
    pub(crate) fn read(bytes: &[u8], options: &Options, budget: &Budget) -> Result<Self> {
        ensure!(
            !bytes.starts_with(b"\xd0\xcf\x11\xe0"),
            "this is an .xls workbook, or one with a password: save it as plain .xlsx or as CSV"
        );
        ensure!(!bytes.starts_with(b"\x1f\x8b"), "the file is gzipped: unpack it first");
        let sheet = if bytes.starts_with(b"PK\x03\x04") {
            workbook::read(bytes, options, budget)?
        } else {
            ensure!(options.sheet.is_none(), "this is text, which has no sheets: drop --sheet");
            delimited::read(bytes, options)?
        };
        let table = layout::interpret(sheet.trimmed(budget)?, options, budget)?;
        if let Some((one, other)) = table.lookalike_values() {
            budget.note(format_args!(
                "the cells {one:?} and {other:?} differ only in case or spaces; they count as two \
                 values, which the output tells apart"
            ));
        }
        Ok(table)
    }

    /// A slip of the finger that would let the output reveal which cell was chosen.
    fn lookalike_values(&self) -> Option<(&str, &str)> {
        let mut seen = std::collections::HashSet::new();
        let mut folded = HashMap::new();
        let mut distinct = self.cells.iter().flatten().filter(|&cell| seen.insert(cell));
        distinct.find_map(|cell| Some((folded.insert(fold(cell), cell.as_str())?, cell.as_str())))
    }
}

fn too_many_cells() -> crate::Error {
    crate::Error::Limit(format!("the table is past the limit of {MAX_CELLS} cells"))
}
