//! One table, as aligned text for a terminal or as CSV for a spreadsheet.

use std::fmt::{self, Display};

use unicode_normalization::char::is_combining_mark;

use super::context::printable;

/// Rows of text under a header. `Display` aligns them, with columns of numbers to the right.
pub(super) struct Table {
    /// The header, then the rows.
    lines: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new(header: impl IntoIterator<Item = impl Display>) -> Self {
        Self { lines: vec![header.into_iter().map(|cell| cell.to_string()).collect()] }
    }

    /// Adds a row. A short one is filled with empty cells.
    pub(super) fn row(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        let mut cells: Vec<String> = cells.into_iter().map(|cell| cell.to_string()).collect();
        debug_assert!(cells.len() <= self.lines[0].len(), "a row is wider than its header");
        cells.resize(self.lines[0].len(), String::new());
        self.lines.push(cells);
    }

    /// RFC 4180 CSV, in which no cell can run as a formula.
    pub(super) fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in &self.lines {
            let cells = line.iter().map(|cell| inert(cell));
            writer.write_record(cells).expect("the rows are of one length, and go to memory");
        }
        let bytes = writer.into_inner().expect("memory needs no flushing");
        String::from_utf8(bytes).expect("the cells are text")
    }

    /// Whether every cell is a number, perhaps with a unit, or stands for none.
    fn is_numeric(&self, column: usize) -> bool {
        self.lines[1..].iter().all(|line| {
            let word = line[column].split(' ').next().unwrap_or_default();
            let digits = word.trim_start_matches(['-', '−', '+', '<', '>', '≤', '≥']);
            digits.chars().next().is_none_or(|first| first.is_ascii_digit())
        })
    }
}

impl Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |cell: &String| printable(cell).replace(['\n', '\t'], " ");
        let lines: Vec<Vec<_>> = self.lines.iter().map(|l| l.iter().map(shown).collect()).collect();
        let widest = |column: usize| lines.iter().map(|line| width(&line[column])).max();
        let columns = (0..lines[0].len()).map(|c| (widest(c).unwrap_or(0), self.is_numeric(c)));
        let columns: Vec<_> = columns.collect();
        for line in &lines {
            let cells = line.iter().zip(&columns).map(|(cell, &(full, is_numeric))| {
                let padding = " ".repeat(full - width(cell));
                if is_numeric { format!("{padding}{cell}") } else { format!("{cell}{padding}") }
            });
            writeln!(formatter, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// A leading apostrophe keeps a spreadsheet from evaluating the cell. Numbers stay numbers.
fn inert(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
    let is_number = cell.parse::<f64>().is_ok_and(f64::is_finite);
    let needs_mark = (is_formula && !is_number) || cell.starts_with(['\t', '\r']);
    if needs_mark { format!("'{cell}") } else { cell.into() }
}

fn width(text: &str) -> usize {
    text.chars().filter(|&character| !is_combining_mark(character)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_go_right_and_text_left() {
        let mut table = Table::new(["name", "bits", "note"]);
        table.row(["δ", "108.7", "o = 18"]);
        table.row(["kernel", "-"]);
        table.row(["a\nb\x1b", "9.0", "x"]);
        let lines = ["name        bits  note", "δ          108.7  o = 18", "kernel         -"];
        assert_eq!(table.to_string(), lines.join("\n") + "\na b\\u{1b}    9.0  x\n");
    }

    #[test]
    fn formulas_are_disarmed_and_numbers_kept() {
        let mut table = Table::new(["a", "b", "c"]);
        table.row(["=1+1", "-129.5", " @x"]);
        table.row(["-2+3", "say \"a,b\"", "-inf"]);
        assert_eq!(table.csv(), "a,b,c\n'=1+1,-129.5,' @x\n'-2+3,\"say \"\"a,b\"\"\",'-inf\n");
    }
}
