//! Matrix Market: a square matrix whose nonzero entries are edges, with vertices numbered from 1.

use super::{Collector, at_line, excerpt, lines, whole_number};
use crate::Result;
use crate::error::{ensure, invalid};

pub(super) fn recognise(text: &str) -> bool {
    let start = text.trim_start();
    let word = start.trim_start_matches('%').get(..12);
    start.starts_with('%') && word.is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket"))
}

struct Banner {
    /// Whether each entry gives its position; if not, entries run down the columns.
    coordinate: bool,
    /// The numbers in an entry's value.
    values: usize,
    /// How far below the diagonal an array's columns start, if only a triangle is stored.
    triangle: Option<u64>,
}

impl Banner {
    fn parse(line: &str) -> Option<Self> {
        let line = line.to_ascii_lowercase();
        let words: Vec<&str> = line.split_whitespace().take(6).collect();
        let [_, "matrix", layout @ ("coordinate" | "array"), field, symmetry] = words[..] else {
            return None;
        };
        let values = match field {
            "pattern" if layout == "coordinate" => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return None,
        };
        let triangle = match symmetry {
            "general" => None,
            "symmetric" | "hermitian" => Some(0),
            "skew-symmetric" => Some(1),
            _ => return None,
        };
        Some(Self { coordinate: layout == "coordinate", values, triangle })
    }

    /// Reads the size line, and returns the order and the number of entries.
    fn size(&self, line: &str, collector: &mut Collector) -> Result<(u64, u64)> {
        let words = &mut line.split_whitespace();
        let rows = whole_number(words, "the number of rows")?;
        let columns = whole_number(words, "the number of columns")?;
        ensure!(rows == columns, "the matrix is {rows} × {columns}: a graph's must be square");
        collector.number_vertices(1, rows)?;
        let entries = match self.triangle {
            _ if self.coordinate => whole_number(words, "the number of entries")?,
            Some(offset) => rows * (rows + 1) / 2 - offset * rows,
            None => rows * rows,
        };
        Ok((rows, entries))
    }

    /// Reads an entry, and returns whether it is an edge. `place` is an array's next position.
    fn entry(&self, line: &str, place: Option<(u64, u64)>, into: &mut Collector) -> Result<bool> {
        let words = &mut line.split_whitespace();
        let (row, column) = match place {
            Some(place) if !self.coordinate => place,
            _ => (whole_number(words, "the row")?, whole_number(words, "the column")?),
        };
        let (u, v) = (into.numbered_vertex(row)?, into.numbered_vertex(column)?);
        let mut nonzero = self.values == 0;
        for _ in 0..self.values {
            let word = words.next().ok_or_else(|| invalid!("the entry's value is missing"))?;
            let value = word.parse::<f64>().ok().filter(|value| !value.is_nan());
            nonzero |= value.ok_or_else(|| invalid!("{} is not a number", excerpt(word)))? != 0.0;
        }
        ensure!(words.next().is_none(), "the entry has more fields than the first line declares");
        if nonzero {
            into.edge(u, v)?;
        }
        Ok(nonzero)
    }
}

pub(super) fn read(text: &str, collector: &mut Collector) -> Result<()> {
    let mut lines = lines(text);
    let (first, banner) = lines.next().unwrap_or_default();
    let banner = Banner::parse(banner).ok_or_else(|| {
        invalid!("line {first}: expected `%%MatrixMarket matrix coordinate FIELD SYMMETRY`")
    })?;
    collector.directed = banner.triangle.is_none();
    let mut lines = lines.filter(|(_, line)| !line.starts_with('%'));
    let (size_line, size) =
        lines.next().ok_or_else(|| invalid!("line {first}: no size line follows the banner"))?;
    let (order, declared) = banner.size(size, collector).map_err(at_line(size_line))?;
    let mut places = (1..=order).flat_map(|column| {
        (banner.triangle.map_or(1, |offset| column + offset)..=order).map(move |row| (row, column))
    });
    let (mut listed, mut zeros) = (0, 0);
    for (number, line) in lines {
        listed += 1;
        ensure!(listed <= declared, "line {number}: line {size_line} declares {declared} entries");
        zeros += u64::from(!banner.entry(line, places.next(), collector).map_err(at_line(number))?);
    }
    ensure!(
        listed == declared,
        "line {size_line}: {declared} entries are declared, but the file lists {listed}: it may \
         be cut off"
    );
    if banner.coordinate && zeros > 0 {
        collector.note(format!("entries that are zero are not edges: skipped {zeros}"));
    }
    Ok(())
}
