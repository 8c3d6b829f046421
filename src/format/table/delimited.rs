//! CSV, TSV and their kin.
//!
//! The `csv` crate accepts a quote that never closes, which hides a cut-off file, and misreads a
//! quote that follows `, `. Hence the small splitter here.

use super::sheet::{Row, Sheet, commonest};
use super::{MAX_CELLS, Options, too_many_cells};
use crate::Result;
use crate::error::{ensure, invalid};
use crate::format::text;

const SEPARATORS: [char; 6] = ['\t', ',', ';', '|', '，', '、'];
/// The separator is recognised from this many rows.
const SAMPLE: usize = 50;

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Sheet> {
    let text = text::decode(bytes, options.encoding.as_deref())?;
    ensure!(!text.contains('\0'), "this is not text: a table is CSV, TSV or .xlsx");
    let (mut rest, mut line) = (&*text, 1);
    let mut declared = None;
    while !rest.is_empty() {
        let (first, after) = rest.split_once('\n').unwrap_or((rest, ""));
        match declared_separator(first) {
            Some(separator) if declared.is_none() => declared = Some(separator),
            _ if line <= options.skip_rows => {}
            _ => break,
        }
        (rest, line) = (after, line + 1);
    }
    let splitter = |separator| Splitter { rest, line, separator, trim: false };
    let separator = match options.separator.or(declared) {
        Some(separator) => separator,
        None => recognise_separator(splitter)?,
    };
    let trim = is_padded(splitter(separator));
    let (mut rows, mut cells) = (Vec::new(), 0);
    for row in (Splitter { trim, ..splitter(separator) }) {
        let row = row?;
        if is_markdown(&row, separator) {
            continue;
        }
        cells += row.cells.len();
        if cells > MAX_CELLS {
            return Err(too_many_cells());
        }
        rows.push(row);
    }
    if separator == ' ' {
        restore_corner(&mut rows, rest);
    }
    Ok(Sheet { rows, unit: "line" })
}

/// The fence of a pasted code block, or the rule under a Markdown table's header.
fn is_markdown(row: &Row, separator: char) -> bool {
    let is_rule = |cell: &str| cell.contains("---") && cell.chars().all(|c| " :-".contains(c));
    matches!(&row.cells[..], [(0, only)] if only.starts_with("```"))
        || (separator == '|' && row.cells.iter().all(|cell| is_rule(&cell.1)))
}

/// Excel's `sep=;` line.
fn declared_separator(line: &str) -> Option<char> {
    let line = line.trim_matches('"');
    let mut named = line.strip_prefix("sep=").or(line.strip_prefix("SEP="))?.chars();
    named.next().filter(|&separator| named.all(|other| other == separator))
}

/// The separator that gives the most rows of one width; spaces if none splits anything.
fn recognise_separator<'a>(splitter: impl Fn(char) -> Splitter<'a>) -> Result<char> {
    let score = |separator| {
        let rows = splitter(separator).take(SAMPLE).map_while(Result::ok);
        let widths = rows.map(|row| row.extent()).filter(|&extent| extent > 1);
        commonest(widths).map_or(0, |(_, count)| count)
    };
    let scores = SEPARATORS.map(score);
    let best = scores.into_iter().max().unwrap_or(0);
    let mut winners = (0..SEPARATORS.len()).filter(|&i| scores[i] == best).map(|i| SEPARATORS[i]);
    match (winners.next(), winners.next()) {
        _ if best <= 1 && score(' ') > best => Ok(' '),
        _ if best == 0 => Ok(','),
        // Nobody types a tab in every row by chance.
        (Some(one), Some(other)) if one != '\t' => Err(invalid!(
            "both {one:?} and {other:?} split the lines evenly: name the one meant with --separator"
        )),
        (winner, _) => Ok(winner.unwrap_or(',')),
    }
}

/// Whether a space follows or precedes every separator of the first full row. Such spaces are
/// the file's layout, and no part of its cells.
fn is_padded(splitter: Splitter<'_>) -> bool {
    let rows: Vec<Row> = splitter.take(SAMPLE).map_while(Result::ok).collect();
    let widest = rows.iter().map(Row::extent).max().unwrap_or(0);
    rows.iter().find(|row| row.extent() == widest).is_some_and(|row| {
        let mut pairs = row.cells.windows(2).peekable();
        pairs.peek().is_some()
            && pairs.all(|pair| pair[0].1.ends_with(' ') || pair[1].1.starts_with(' '))
    })
}

/// Between spaces, an empty corner shows only as an indented header that is one cell short.
fn restore_corner(rows: &mut [Row], text: &str) {
    let indented = text.trim_start_matches('\n').starts_with(' ');
    if let [header, second, ..] = rows
        && indented
        && header.extent() + 1 == second.extent()
    {
        header.cells.iter_mut().for_each(|cell| cell.0 += 1);
    }
}

/// Yields the rows that hold anything. Quotes are those of RFC 4180; a space as the separator
/// stands for any run of spaces.
struct Splitter<'a> {
    rest: &'a str,
    line: usize,
    separator: char,
    /// Whether to drop spaces around cells that have no quotes.
    trim: bool,
}

impl Iterator for Splitter<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.cells.is_empty() => {}
                other => return Some(other),
            }
        }
        None
    }
}

impl Splitter<'_> {
    fn row(&mut self) -> Result<Row> {
        let mut row = Row { number: self.line, cells: Vec::new() };
        for column in 0..=MAX_CELLS {
            let cell = self.cell()?;
            if !cell.trim().is_empty() {
                row.cells.push((column, cell));
            }
            let mut characters = self.rest.chars();
            let end = characters.next();
            self.rest = characters.as_str();
            if end != Some(self.separator) {
                self.line += 1;
                return Ok(row);
            }
        }
        Err(too_many_cells())
    }

    /// Reads up to the next separator or line end.
    fn cell(&mut self) -> Result<String> {
        let unpadded = self.rest.trim_start_matches(' ');
        if let Some(inside) = unpadded.strip_prefix('"')
            && let Some(cell) = self.quoted(inside)?
        {
            return Ok(cell);
        }
        let start = if self.separator == ' ' { unpadded } else { self.rest };
        let end = start.find([self.separator, '\n']).unwrap_or(start.len());
        let (cell, rest) = start.split_at(end);
        self.rest = rest;
        Ok(if self.trim { cell.trim() } else { cell }.to_owned())
    }

    /// The cell in quotes, or `None` if more text follows them, as in `"Hi" she said`.
    fn quoted(&mut self, inside: &str) -> Result<Option<String>> {
        let mut end = 0;
        loop {
            end += inside[end..].find('"').ok_or_else(|| {
                invalid!("line {}: a quote opens and never closes: is the file cut off?", self.line)
            })?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let after = &inside[end + 1..];
        let after = if self.separator == ' ' { after } else { after.trim_start_matches(' ') };
        if !after.is_empty() && !after.starts_with([self.separator, '\n']) {
            return Ok(None);
        }
        self.rest = &self.rest[self.rest.len() - after.len()..];
        self.line += inside[..end].matches('\n').count();
        Ok(Some(inside[..end].replace("\"\"", "\"")))
    }
}
