//! `planted graph psm`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::protocol::{self, Dealing};
use crate::cli::context::printable;
use crate::cli::files::{self, Access, Output};
use crate::cli::{Context, spreadsheet};
use crate::error::{ensure, invalid};
use crate::format::graph::abikn::{self, Document, Kind};
use crate::format::table::{Table, find_label};
use crate::graph::abikn::psm::{SIDES, Setup};
use crate::{Result, Rng};

#[derive(clap::Subcommand)]
pub(super) enum Step {
    /// Plant a table of at most two values; write the public graph and two keys
    Setup {
        /// The table: a labelled grid or three columns, as text or a workbook
        #[arg(long, value_name = "FILE")]
        table: PathBuf,
        #[command(flatten)]
        dealing: Dealing,
        #[command(flatten)]
        spreadsheet: spreadsheet::Flags,
    },
    /// Turn an input into a message; the key then serves no other input
    Encode {
        /// The party's key
        key: PathBuf,
        /// The label of a row, or of a column
        #[arg(allow_hyphen_values = true)]
        input: String,
        /// The file for the message
        #[arg(short, long, value_name = "MESSAGE")]
        output: PathBuf,
        /// Replace the file if it exists
        #[arg(long)]
        force: bool,
    },
    /// Print the table's cell, from the two messages
    Output {
        /// The setup's public file
        public: PathBuf,
        /// Both parties' messages, in either order
        #[arg(value_name = "MESSAGE", num_args = 2, required = true, action = clap::ArgAction::Set)]
        messages: Vec<PathBuf>,
    },
}

pub(super) fn run(step: Step, context: &Context) -> Result<()> {
    match step {
        Step::Setup { table: path, dealing, spreadsheet } => {
            setup(&spreadsheet::load(&path, &spreadsheet, context)?, &path, &dealing, context)
        }
        Step::Encode { key, input, output, force } => {
            ensure!(!files::is_standard(&output), "-o must name a file for the message");
            files::ensure_distinct(&output, &[&key])?;
            encode(&key, &input, Output::create(&output, Access::Secret { force })?)?;
            context.result(&json!({ "message": output.display().to_string() }), "")
        }
        Step::Output { public, messages } => {
            let setup = protocol::read(&public, Document::setup)?;
            let message =
                |k: usize| protocol::read(&messages[k], |file| file.holding(Kind::Message));
            let cell = setup.output(&message(0)?, &message(1)?)?;
            context.result(&json!({ "output": cell }), printable(cell))
        }
    }
}

fn setup(table: &Table, path: &Path, dealing: &Dealing, context: &Context) -> Result<()> {
    let values = two_values(table).map_err(|error| error.at(files::name(path)))?;
    let (rows, columns) = (table.rows.len(), table.columns.len());
    let (n, holds) =
        (dealing.order(rows + columns), |x: usize, y: usize| table.cells[x][y] == values[1]);
    let labels = [&table.rows[..], &table.columns];
    let (setup, keys) = Setup::deal(labels, holds, values.clone(), n, &mut Rng::from_os()?)?;

    let names = SIDES.iter().map(|side| format!("{side}.key")).collect();
    let texts = keys.iter().map(|key| abikn::write_holding(Kind::Key, key));
    let paths =
        dealing.write(names, texts.chain([abikn::write_setup(&setup)]), &[path], context)?;
    let shift = weight_gap(rows, columns, holds).max(weight_gap(columns, rows, |y, x| holds(x, y)));
    protocol::warn_insecure(n, shift as f64, "psm", context);
    let object = json!({ "public": paths[2], "keys": paths[..2], "n": n, "secure": false });
    context.result(&object, printable(&paths.join("\n")))
}

/// The table's values in order, so that 1, true and yes are edges. A constant table has one, twice.
fn two_values(table: &Table) -> Result<[String; 2]> {
    let values = BTreeSet::from_iter(table.cells.iter().flatten());
    match Vec::from_iter(values)[..] {
        [only] => Ok([only.clone(), only.clone()]),
        [low, high] => Ok([low.clone(), high.clone()]),
        ref values => Err(invalid!(
            "the table has {} values, but an edge carries one bit: keep to two values, or use \
             `planted psm`, which takes any table",
            values.len()
        )),
    }
}

/// The largest difference in edges between two rows that some column gives the same output.
fn weight_gap(rows: usize, columns: usize, holds: impl Fn(usize, usize) -> bool) -> usize {
    let weights = Vec::from_iter((0..rows).map(|x| (0..columns).filter(|&y| holds(x, y)).count()));
    let gap = |(y, output)| {
        let alike = || (0..rows).filter(|&x| holds(x, y) == output).map(|x| weights[x]);
        Some(alike().max()? - alike().min()?)
    };
    (0..columns).flat_map(|y| [(y, false), (y, true)]).filter_map(gap).max().unwrap_or(0)
}

/// The key is cut down to its one input before the message appears.
fn encode(path: &Path, input: &str, mut output: Output) -> Result<()> {
    ensure!(!files::is_standard(path), "a key is spent in place, so it must be a file");
    let spent = protocol::read(path, |file| {
        let was_spent = file.kind == Kind::SpentKey;
        let key = file.holding(if was_spent { Kind::SpentKey } else { Kind::Key })?;
        let position = find_label(&key.labels, input);
        ensure!(
            position.is_ok() || !was_spent,
            "the key is spent on another input: make a new setup"
        );
        Ok(key.narrowed(position?))
    })?;
    output.write_all(abikn::write_holding(Kind::Message, &spent.message()).as_bytes())?;
    let text = abikn::write_holding(Kind::SpentKey, &spent);
    files::write(path, text.as_bytes(), Access::Secret { force: true })?;
    output.commit()
}
