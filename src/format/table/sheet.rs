//! Rows of text, from either kind of file, and finding the table among titles and gaps.

use std::collections::BTreeMap;

use crate::error::ensure;
use crate::{Budget, Result};

/// The rows of a file that hold anything.
pub(super) struct Sheet {
    pub(super) rows: Vec<Row>,
    /// What messages call a row: "line" or "row".
    pub(super) unit: &'static str,
}

pub(super) struct Row {
    /// Counted from 1, as an editor shows it.
    pub(super) number: usize,
    /// The cells that are not blank, each after its column, from left to right.
    pub(super) cells: Vec<(usize, String)>,
}

impl Row {
    /// The number of columns up to the last cell.
    pub(super) fn extent(&self) -> usize {
        self.cells.last().map_or(0, |(column, _)| column + 1)
    }

    pub(super) fn get(&self, column: usize) -> Option<&str> {
        let found = self.cells.binary_search_by_key(&column, |cell| cell.0).ok()?;
        Some(&self.cells[found].1)
    }
}

/// The commonest of `values` and its count; the larger value on a tie.
pub(super) fn commonest(values: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
}

impl Sheet {
    pub(super) fn place(&self, row: &Row) -> String {
        format!("{} {}", self.unit, row.number)
    }

    pub(super) fn width(&self) -> usize {
        self.rows.iter().map(Row::extent).max().unwrap_or(0)
    }

    /// Whether this could be a table, rather than a page of notes.
    pub(super) fn is_tabular(&self) -> bool {
        self.rows.iter().filter(|row| row.cells.len() > 1).count() > 1
    }

    /// Drops titles above the table, and columns that hold nothing.
    pub(super) fn trimmed(mut self, budget: &Budget) -> Result<Self> {
        ensure!(!self.rows.is_empty(), "the table is empty");
        ensure!(
            self.rows.iter().any(|row| row.cells.len() > 1),
            "no {} has two cells: a table is a grid with labels, or three columns (x, y, value), \
             with a separator such as a comma or a tab",
            self.unit
        );
        let titles = self.title_rows();
        if titles > 0 {
            let start = self.place(&self.rows[titles]);
            budget.note(format_args!("the table starts at {start}; what is above is a title"));
            self.rows.drain(..titles);
        }
        let mut used = vec![false; self.width()];
        self.rows.iter().flat_map(|row| &row.cells).for_each(|cell| used[cell.0] = true);
        let kept: Vec<usize> = (0..used.len()).filter(|&column| used[column]).collect();
        for cell in self.rows.iter_mut().flat_map(|row| &mut row.cells) {
            cell.0 = kept.partition_point(|&column| column < cell.0);
        }
        Ok(self)
    }

    /// How many rows at the top cannot belong to the table: lone cells, comments, and pairs such
    /// as "Exported, Monday" that a gap sets apart. A header that is merely short is kept, so
    /// that a row of values is never taken for the labels.
    fn title_rows(&self) -> usize {
        let wide = self.rows.iter().filter(|row| row.cells.len() > 1);
        let width = commonest(wide.map(Row::extent)).map_or(0, |(extent, _)| extent);
        let is_comment =
            |row: &Row| row.cells[0].1.starts_with("# ") && row.cells.len() + 1 < width.max(3);
        let is_short = |row: &Row| row.extent() < width && row.cells.len() <= 2;
        let short = self.rows.iter().take_while(|row| is_short(row) || is_comment(row)).count();
        let is_after_gap =
            |&index: &usize| self.rows[index].number > self.rows[index - 1].number + 1;
        let set_apart = (1..=short.min(self.rows.len() - 1)).rfind(is_after_gap).unwrap_or(0);
        let rest = self.rows[set_apart..short].iter();
        let lone = rest.take_while(|row| row.cells.len() == 1 || is_comment(row)).count();
        (set_apart + lone).min(self.rows.len() - 1)
    }
}
