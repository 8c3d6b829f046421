//! From rows of text to a table: a labelled grid, or three columns.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::labels::{find_label, fold, tidy};
use super::sheet::{Row, Sheet};
use super::{Layout, Options, Table};
use crate::error::{ensure, invalid};
use crate::{Budget, Result};

/// What people call the third of three columns.
const VALUE_NAMES: [&str; 8] =
    ["value", "output", "result", "outcome", "cell", "f", "f(x,y)", "f(x, y)"];

pub(super) fn interpret(sheet: Sheet, options: &Options, budget: &Budget) -> Result<Table> {
    if let Some(names) = options.columns.clone().or_else(|| standard_names(&sheet, options)) {
        return triples(&pick(sheet, &names)?, Some(true), budget);
    }
    let layout = match options.layout {
        Some(layout) => layout,
        None if options.header == Some(false) => Layout::Triples,
        None => recognise(&sheet)?,
    };
    if layout == Layout::Triples {
        return triples(&sheet, options.header, budget);
    }
    ensure!(options.header != Some(false), "a grid's first row holds its labels: drop --no-header");
    if options.layout.is_none() && sheet.width() == 3 && sheet.rows[0].get(0).is_some() {
        budget.note("reading a grid with two columns; for x, y, value add --layout triples");
    }
    grid(sheet)
}

/// x, y and value, if the header has those names in any order and they cannot be a grid's labels.
fn standard_names(sheet: &Sheet, options: &Options) -> Option<[String; 3]> {
    let (first, body) = (&sheet.rows[0], &sheet.rows[1..]);
    let names = ["x", "y", "value"].map(String::from);
    let is_named = names.iter().all(|name| first.cells.iter().any(|cell| fold(&cell.1) == *name));
    let is_allowed = options.layout != Some(Layout::Grid) && options.header != Some(false);
    (is_named && is_allowed && (first.extent() == 3 || keys(body, 0, tidy).len() < body.len()))
        .then_some(names)
}

/// Keeps the columns that the header calls `names`, in that order.
fn pick(mut sheet: Sheet, names: &[String; 3]) -> Result<Sheet> {
    let (columns, header): (Vec<usize>, Vec<String>) = sheet.rows[0].cells.iter().cloned().unzip();
    let place = sheet.place(&sheet.rows[0]);
    let find =
        |name: &String| Ok(columns[find_label(&header, name).map_err(|error| error.at(&place))?]);
    let picked = names.iter().map(find).collect::<Result<Vec<usize>>>()?;
    ensure!(picked.iter().collect::<HashSet<_>>().len() == 3, "name three different columns");
    let width = sheet.rows[0].extent();
    if let Some(row) = sheet.rows.iter().find(|row| row.extent() > width) {
        return Err(invalid!(
            "{}: there are more cells than {place} has names: put quotes round a cell that holds \
             the separator",
            sheet.place(row)
        ));
    }
    for row in &mut sheet.rows {
        let cell = |(to, &from): (usize, &usize)| Some((to, row.get(from)?.to_owned()));
        row.cells = picked.iter().enumerate().filter_map(cell).collect();
    }
    Ok(sheet)
}

fn keys(rows: &[Row], column: usize, key: fn(&str) -> String) -> HashSet<String> {
    rows.iter().filter_map(|row| row.get(column)).map(key).collect()
}

/// Whether `header` is a row of column labels that equal the row labels below it.
fn labels_agree(header: &[(usize, String)], body: &[Row]) -> bool {
    header.iter().map(|cell| fold(&cell.1)).collect::<HashSet<_>>() == keys(body, 0, fold)
}

fn names_three_columns(row: &Row) -> bool {
    let [x, y, value] = [0, 1, 2].map(|column| fold(row.get(column).unwrap_or_default()));
    let names_inputs = matches!((&*x, &*y), ("x", "y") | ("row", "column" | "col"));
    names_inputs || (x != y && value.len() > 1 && VALUE_NAMES.contains(&&*value))
}

/// Only three columns leave a doubt: they may also be a grid with two columns of values.
fn recognise(sheet: &Sheet) -> Result<Layout> {
    let (first, body) = (&sheet.rows[0], &sheet.rows[1..]);
    if first.extent() != 3 || first.cells.len() != 3 {
        return Ok(Layout::Grid);
    }
    if names_three_columns(first) || keys(body, 0, tidy).len() < body.len() {
        return Ok(Layout::Triples);
    }
    let (xs, ys) = (keys(&sheet.rows, 0, fold), keys(body, 1, fold));
    let is_square = labels_agree(&first.cells[1..], body);
    ensure!(
        is_square || (ys.len() > 1 && xs.len() > 1),
        "this may be a grid with two columns, or three columns (x, y, value): say which with \
         --layout grid or --layout triples"
    );
    Ok(Layout::Grid)
}

fn grid(mut sheet: Sheet) -> Result<Table> {
    let mut header = sheet.rows.remove(0);
    let top = sheet.place(&header);
    ensure!(!sheet.rows.is_empty(), "{top}: there are column labels, but no rows below them");
    // R leaves the corner out altogether.
    if header.extent() + 1 == sheet.width() && labels_agree(&header.cells, &sheet.rows) {
        header.cells.iter_mut().for_each(|cell| cell.0 += 1);
    }
    let width = header.extent().max(2);
    let label = |column: usize| {
        header.get(column).map(|label| label.trim().to_owned()).ok_or_else(|| {
            invalid!(
                "{top}: column {} has no label: add one or, if the labels come lower down, pass \
                 over this {} with --skip-rows {}",
                column + 1,
                sheet.unit,
                header.number
            )
        })
    };
    let columns = (1..width).map(label).collect::<Result<Vec<_>>>()?;
    for row in &sheet.rows {
        check_grid_row(row, &columns, &top).map_err(|error| error.at(sheet.place(row)))?;
    }
    let rows: Vec<String> = sheet.rows.iter().map(|row| row.cells[0].1.trim().to_owned()).collect();
    if let Some((_, again)) = first_repeat(&columns) {
        let label = &columns[again];
        return Err(invalid!("{top}: the column label {label:?} is repeated: rename one"));
    }
    if let Some((first, again)) = first_repeat(&rows) {
        let [first_place, place] = [first, again].map(|index| sheet.place(&sheet.rows[index]));
        let label = &rows[again];
        return Err(invalid!(
            "{place}: the row label {label:?} is repeated from {first_place}: rename one or, if each \
             {} holds one cell, name its columns with --use-columns X,Y,VALUE",
            sheet.unit
        ));
    }
    let values = |row: Row| row.cells.into_iter().skip(1).map(|cell| cell.1).collect();
    Ok(Table { rows, columns, cells: sheet.rows.into_iter().map(values).collect() })
}

fn check_grid_row(row: &Row, columns: &[String], top: &str) -> Result<()> {
    let label = row.get(0).ok_or_else(|| invalid!("the row has no label in its first cell"))?;
    ensure!(
        row.extent() <= columns.len() + 1,
        "the row {label:?} has {} values, but {top} has {} column labels after its corner cell: \
         add the label or the corner, put quotes round a cell that holds the separator, or pass \
         over a title with --skip-rows",
        row.extent() - 1,
        columns.len()
    );
    match (0..columns.len()).find(|&column| row.get(column + 1).is_none()) {
        Some(column) => Err(missing(label, &columns[column])),
        None => Ok(()),
    }
}

fn missing(row: &str, column: &str) -> crate::Error {
    invalid!("the cell for row {row:?} and column {column:?} is missing: every pair needs a value")
}

fn first_repeat(labels: &[String]) -> Option<(usize, usize)> {
    let mut seen = HashMap::new();
    (0..labels.len()).find_map(|index| Some((seen.insert(tidy(&labels[index]), index)?, index)))
}

fn triples(sheet: &Sheet, header: Option<bool>, budget: &Budget) -> Result<Table> {
    let (first, rest) = (&sheet.rows[0], &sheet.rows[1..]);
    // In a complete table, the first row shares its x or its y with another.
    let stands_alone = |column| {
        first.get(column).is_none_or(|label| !keys(rest, column, fold).contains(&fold(label)))
    };
    let is_header = header.unwrap_or_else(|| {
        let shared = [0, 1].into_iter().filter(|&column| !stands_alone(column)).count();
        (shared == 0 && !rest.is_empty()) || (shared < 2 && names_three_columns(first))
    });
    if is_header && header.is_none() && !names_three_columns(first) {
        let place = sheet.place(first);
        budget.note(format_args!("taking {place} as a header; if it is a cell, add --no-header"));
    }
    let rows = if is_header { rest } else { &sheet.rows };
    ensure!(!rows.is_empty(), "there is a header, but no rows below it");
    for row in rows {
        let place = sheet.place(row);
        ensure!(
            row.extent() <= 3,
            "{place}: there are {} cells, not x, y and value: put quotes round a cell that holds \
             the separator",
            row.extent()
        );
        match [0, 1, 2].map(|column| row.get(column)) {
            [Some(_), Some(_), Some(_)] => {}
            [Some(x), Some(y), None] => return Err(missing(x, y).at(place)),
            _ => return Err(invalid!("{place}: a label is missing: give x, y and value")),
        }
    }
    // Labels that differ in case are one label, unless the table is complete with them apart.
    assemble(sheet, rows, tidy).or_else(|error| assemble(sheet, rows, fold).map_err(|_| error))
}

/// The labels of one side, in order of first appearance.
#[derive(Default)]
struct Side {
    labels: Vec<String>,
    positions: HashMap<String, usize>,
}

impl Side {
    fn position(&mut self, label: &str, key: fn(&str) -> String) -> usize {
        *self.positions.entry(key(label)).or_insert_with(|| {
            self.labels.push(label.trim().to_owned());
            self.labels.len() - 1
        })
    }
}

fn assemble(sheet: &Sheet, rows: &[Row], key: fn(&str) -> String) -> Result<Table> {
    let (mut xs, mut ys) = (Side::default(), Side::default());
    let mut given: HashMap<(usize, usize), &Row> = HashMap::new();
    for row in rows {
        let [x, y, value] = [0, 1, 2].map(|column| &row.cells[column].1);
        match given.entry((xs.position(x, key), ys.position(y, key))) {
            Entry::Vacant(entry) => drop(entry.insert(row)),
            Entry::Occupied(entry) => {
                let earlier = &entry.get().cells[2].1;
                ensure!(
                    earlier == value,
                    "{}: the cell for {x:?} and {y:?} is {value:?}, which contradicts {earlier:?} \
                     on {}: keep one or, if the columns are in another order, add --use-columns",
                    sheet.place(row),
                    sheet.place(entry.get())
                );
            }
        }
    }
    let cell = |x: usize, y: usize| match given.get(&(x, y)) {
        Some(row) => Ok(row.cells[2].1.clone()),
        None => Err(missing(&xs.labels[x], &ys.labels[y])
            .at("read as three columns (for a grid, add --layout grid)")),
    };
    let line = |x| (0..ys.labels.len()).map(|y| cell(x, y)).collect();
    let cells = (0..xs.labels.len()).map(line).collect::<Result<_>>()?;
    Ok(Table { rows: xs.labels, columns: ys.labels, cells })
}
