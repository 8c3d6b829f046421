//! Edge lists: two names a line, parted by blanks, tabs, commas, semicolons or bars.

mod header;
mod rows;

use super::{Collector, at_line, excerpt};
use crate::Result;
use crate::error::{ensure, invalid};
use header::Layout;
use rows::{BLANKS, Fields};

const USE_COLUMNS: &str = "add --columns 1,2 (or others) to read just two columns";

pub(super) fn read(text: &str, collector: &mut Collector) -> Result<()> {
    let separator = rows::separator(text, collector)?;
    let layout = header::layout(text, separator, collector)?;
    let start = layout.start;
    let mut list = EdgeList { separator, layout, width: None, extras: false, edges: 0, lone: 0 };
    let mut fields = Vec::new();
    for (number, line) in rows::data_lines(text).filter(|&(number, _)| number >= start) {
        rows::split(line, separator, &mut fields)
            .and_then(|()| list.row(line, &mut fields, collector))
            .map_err(at_line(number))?;
    }
    // Numbers alone are a graph with no edge; words alone are some other kind of file.
    let numbers = || !text.trim().contains(|c: char| !c.is_ascii_digit() && c != '\n');
    ensure!(
        list.edges > 0 || numbers(),
        "no line holds an edge: write two names a line, as in `ana,bo`"
    );
    if list.lone > 0 {
        collector.note(format!("a line with one name is a vertex, and the file has {}", list.lone));
    }
    if list.extras {
        collector.note("only two columns are read: weights and other fields are ignored".into());
    }
    Ok(())
}

struct EdgeList<'a> {
    separator: char,
    layout: Layout<'a>,
    /// The number of fields of the first edge.
    width: Option<usize>,
    extras: bool,
    edges: u64,
    /// The lines that hold one name.
    lone: u64,
}

impl<'a> EdgeList<'a> {
    fn row(&mut self, line: &str, fields: &mut Fields<'a>, into: &mut Collector) -> Result<()> {
        // Files that were joined end to end repeat their header.
        if fields.is_empty() || self.layout.header.as_ref() == Some(fields) {
            return Ok(());
        }
        if self.separator == BLANKS {
            into.directed |= line.contains('>') && line.contains(" -> ");
            fields.retain(|field| !field.is_empty());
        }
        let ends = self.layout.columns.unwrap_or([0, 1]);
        if into.options.columns.is_none() {
            self.check_extras(fields, ends, into.options.policy)?;
        }
        match ends.map(|end| fields.get(end).filter(|name| !name.is_empty())) {
            [Some(u), Some(v)] => {
                let (u, v) = (into.vertex(u)?, into.vertex(v)?);
                self.edges += 1;
                into.edge(u, v)
            }
            [Some(name), None] => self.lone_vertex(line, name, into),
            _ => Err(invalid!("column {} has no name: fill it in, or {USE_COLUMNS}", ends[0] + 1)),
        }
    }

    /// A name on its own is a vertex, unless the line looks like an edge that was typed otherwise.
    fn lone_vertex(&mut self, line: &str, name: &str, into: &mut Collector) -> Result<()> {
        let closed = self.separator != BLANKS && line.contains(self.separator);
        let quoted = line.trim_start().starts_with(['"', '(']);
        ensure!(
            closed || quoted || !name.contains([' ', '\t', ',', ';', '|']),
            "{} is not two names parted by {:?}, as on other lines: correct it, quote it if it \
             is one name, or start it with # if it is a title",
            excerpt(name),
            self.separator
        );
        self.lone += 1;
        into.vertex(name).map(drop)
    }

    /// Fields beside the two ends must not be able to change what the line means.
    fn check_extras(&mut self, fields: &Fields, ends: [usize; 2], policy: bool) -> Result<()> {
        if fields.len() < 2 || fields.len() == 2 && self.width == Some(2) && ends == [0, 1] {
            return Ok(());
        }
        let headed = self.layout.header.as_ref().is_some_and(|row| row.len() >= fields.len());
        let width = *self.width.get_or_insert(fields.len());
        ensure!(
            headed || fields.len() == width,
            "this line has {} fields, but the first edge has {width}: write one pair a line, with \
             double quotes around a name that holds {:?}, or {USE_COLUMNS}",
            fields.len(),
            self.separator
        );
        let others = fields.iter().enumerate().filter(|(column, _)| !ends.contains(column));
        for (column, field) in others.filter(|(_, field)| !field.is_empty()) {
            self.extras = true;
            let weight = field.replace(',', ".").parse::<f64>().ok();
            // Under `source,target`, a column to the left is a row number or an id.
            let named = headed && self.layout.columns.is_some();
            let denies = weight.is_some_and(|weight| weight <= 0.0 || weight.is_nan())
                && !(named && column < ends[0]);
            ensure!(
                !(policy && (denies || weight.is_none())),
                "the extra field {} may change who is paired: remove it, or {USE_COLUMNS} and \
                 take every line as an edge",
                excerpt(field)
            );
            ensure!(
                weight.is_some() || headed || self.separator != BLANKS,
                "{} may be part of a name with spaces: put such names in double quotes, or \
                 {USE_COLUMNS}",
                excerpt(field)
            );
        }
        Ok(())
    }
}
