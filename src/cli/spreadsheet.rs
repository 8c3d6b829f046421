//! Loading a table for the commands that take `--table`.

use std::path::Path;

use super::{Context, files};
use crate::Result;
use crate::format::table::{self, Layout, Options, Table};

/// Flags that settle what a table's file leaves in doubt.
#[derive(clap::Args)]
#[group(id = "spreadsheet")]
pub(super) struct Flags {
    /// How the table is set out [default: recognised]
    #[arg(long, help_heading = HEADING)]
    layout: Option<Layout>,
    /// The first row of three columns names them
    #[arg(long, help_heading = HEADING, conflicts_with = "no_header")]
    header: bool,
    /// The first row of three columns is already a cell
    #[arg(long, help_heading = HEADING)]
    no_header: bool,
    /// The names in the header of the columns that hold x, y and the value
    #[arg(long, help_heading = HEADING, value_name = "X,Y,VALUE", value_parser = parse_columns)]
    #[arg(conflicts_with_all = ["layout", "no_header"])]
    use_columns: Option<[String; 3]>,
    /// The sheet of a workbook [default: the only one that holds a table]
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    sheet: Option<String>,
    /// One character, "tab" or "space" [default: recognised]
    #[arg(long, help_heading = HEADING, value_name = "C", value_parser = parse_separator)]
    separator: Option<char>,
    /// Pass over this many lines or rows at the top
    #[arg(long, help_heading = HEADING, value_name = "N")]
    skip_rows: Option<usize>,
    /// The encoding of text that is not Unicode, such as windows-1252
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    encoding: Option<String>,
}

const HEADING: &str = "Reading a table";

fn parse_columns(typed: &str) -> Result<[String; 3], &'static str> {
    let names: Vec<String> = typed.split(',').map(String::from).collect();
    names.try_into().map_err(|_| "give three names with commas between them")
}

pub(super) fn parse_separator(typed: &str) -> Result<char, &'static str> {
    match typed {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "\"" | "\n" | "\r" => Err("a quote or a line end cannot separate cells"),
        _ => typed.parse().map_err(|_| "give one character, \"tab\" or \"space\""),
    }
}

pub(super) fn load(path: &Path, flags: &Flags, context: &Context) -> Result<Table> {
    let options = Options {
        layout: flags.layout,
        header: (flags.header || flags.no_header).then_some(flags.header),
        columns: flags.use_columns.clone(),
        sheet: flags.sheet.clone(),
        separator: flags.separator,
        skip_rows: flags.skip_rows.unwrap_or(0),
        encoding: flags.encoding.clone(),
    };
    let bytes = files::read(path, table::MAX_BYTES)?;
    Table::read(&bytes, &options, &context.budget).map_err(|error| error.at(files::name(path)))
}
