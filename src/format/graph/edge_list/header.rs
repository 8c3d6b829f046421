//! Decides where an edge list's edges start, and which columns hold their ends.

use super::rows::{self, Fields};
use crate::Result;
use crate::error::ensure;
use crate::format::graph::names::{folded, is_digits};
use crate::format::graph::{Collector, excerpt};

/// Headings that nobody would give to two parties.
const SURE_HEADINGS: [[&str; 2]; 5] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["source", "destination"],
];
/// Words that headings are made of, as in `node_1`, `FromNodeId` or `Party A`.
const HEADING_WORDS: &str = "source target src dst destination dest from to node vertex party \
    person name user id first second left right start end head tail partner member column col";
/// How far down a header is looked for, under a title.
const TITLE_LINES: usize = 6;
const REMEDY: &str = "add --header to skip it, or --no-header to read it as an edge";

pub(super) struct Layout<'a> {
    /// The number of the first line that may hold an edge.
    pub(super) start: usize,
    pub(super) header: Option<Fields<'a>>,
    /// The ends' columns, where a header or the user names them.
    pub(super) columns: Option<[usize; 2]>,
}

/// The rows that have a field. Malformed lines are left for the reader to report.
fn rows(text: &str, separator: char) -> impl Iterator<Item = (usize, Fields<'_>)> + Clone {
    rows::data_lines(text).filter_map(move |(number, line)| {
        let mut fields = Vec::new();
        rows::split(line, separator, &mut fields).ok()?;
        (!fields.is_empty()).then_some((number, fields))
    })
}

pub(super) fn layout<'a>(
    text: &'a str,
    separator: char,
    into: &mut Collector,
) -> Result<Layout<'a>> {
    let (options, rows) = (into.options, rows(text, separator));
    let headless = Layout { start: 0, header: None, columns: options.columns };
    let mut head = rows.clone().take(TITLE_LINES);
    let sure = head.find_map(|(line, row)| Some((line, sure_columns(&row)?, row)));
    let first = rows.clone().find(|(_, row)| row.len() >= 2);
    let (line, named, row) = match (sure, first) {
        _ if options.header == Some(false) => return Ok(headless),
        (Some((line, columns, row)), _) => (line, Some(columns), row),
        (None, Some((line, row))) => (line, None, row),
        (None, None) => return Ok(headless),
    };
    let columns = options.columns.or(named);
    if options.header.is_none() {
        let ends = columns.unwrap_or([0, 1]);
        let others = rows.clone().filter(|(number, other)| *number > line && *other != row);
        let others = others.map(|(_, other)| other);
        refuse_matrix(&row, others.clone(), columns)?;
        let shown = format!("line {line}: {}", excerpt(&row.join(&separator.to_string())));
        // Rows above a header are dropped, so they must not look like its edges.
        let titled = rows.clone().any(|(number, above)| number < line && above.len() == row.len());
        match judge(&row, ends, named.is_some() && !titled, others) {
            Verdict::Edge if !titled => return Ok(headless),
            Verdict::Header => into.note(format!("{shown} is read as a header")),
            Verdict::LikelyHeader => {
                into.doubt(&format!("{shown} may be a header"), "it is skipped", REMEDY)?;
            }
            Verdict::Unknown if !options.policy => return Ok(headless),
            Verdict::Edge | Verdict::Unknown | Verdict::MaybeCounts => {
                into.doubt(&format!("{shown} may be a header"), "it is read as an edge", REMEDY)?;
                return Ok(headless);
            }
        }
    }
    if rows.clone().next().is_some_and(|(number, _)| number < line) {
        into.note(format!("what stands above line {line} is read as a title"));
    }
    Ok(Layout { start: line + 1, header: Some(row), columns })
}

fn sure_columns(row: &Fields) -> Option<[usize; 2]> {
    let column = |heading: &str| row.iter().position(|field| field.eq_ignore_ascii_case(heading));
    SURE_HEADINGS.iter().find_map(|[from, to]| Some([column(from)?, column(to)?]))
}

enum Verdict {
    Edge,
    Header,
    LikelyHeader,
    /// Two numbers that fit the numbers of vertices and edges.
    MaybeCounts,
    /// Two names that appear nowhere else: an edge on its own, or headings in any language.
    Unknown,
}

fn judge<'a>(
    row: &Fields<'a>,
    ends: [usize; 2],
    sure: bool,
    others: impl Iterator<Item = Fields<'a>> + Clone,
) -> Verdict {
    let pick = move |row: &Fields<'a>| ends.map(|end| row.get(end).cloned().unwrap_or_default());
    let first = pick(row);
    let names = others.clone().flat_map(move |other| pick(&other)).filter(|name| !name.is_empty());
    if let [Ok(vertices), Ok(edges)] = first.each_ref().map(|name| name.parse::<usize>())
        && (row.len() == 2 && edges > 0)
        && names.clone().all(|name| name.parse::<usize>().is_ok_and(|vertex| vertex <= vertices))
        && others.take(edges.saturating_add(1)).count() == edges
    {
        return Verdict::MaybeCounts;
    }
    let sample: Vec<_> = names.clone().take(1000).collect();
    let numbered = !sample.is_empty() && sample.iter().all(|name| is_digits(name));
    let in_series = first.iter().all(|own| sample.iter().any(|name| same_series(own, name)));
    let headings = first.iter().all(|own| is_heading(own))
        || !sample.is_empty()
            && matches!(first.concat().to_lowercase().as_str(), "uv" | "xy" | "ij");
    if in_series && !headings {
        return Verdict::Edge;
    }
    let recurs = names.clone().any(|name| first.iter().any(|own| same_name(own, &name)));
    match (sure, recurs) {
        (true, false) => Verdict::Header,
        (true, true) => Verdict::LikelyHeader,
        (false, true) => Verdict::Edge,
        _ if in_series || headings && sample.is_empty() => Verdict::Unknown,
        _ if numbered || headings => Verdict::LikelyHeader,
        _ if sample.is_empty() => Verdict::Edge,
        _ => Verdict::Unknown,
    }
}

fn same_name(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() { a.eq_ignore_ascii_case(b) } else { folded(a) == folded(b) }
}

/// Whether two names are as alike as `p1` and `p7`, or as `a` and `d`.
fn same_series(own: &str, other: &str) -> bool {
    let stem = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
    match (own.as_bytes(), other.as_bytes()) {
        ([a], [b]) if a.is_ascii_alphabetic() => a.abs_diff(*b) <= 2,
        _ => stem(own) == stem(other),
    }
}

fn is_heading(name: &str) -> bool {
    let name = name.to_lowercase();
    let words = HEADING_WORDS.split_whitespace();
    let rest = words.fold(name.clone(), |rest, word| rest.replace(word, ""));
    let letters = rest.chars().filter(|c| c.is_alphabetic()).count();
    rest != name && (letters == 0 || letters == 1 && rest.len() <= 2 && name.len() > 4)
}

/// An adjacency matrix would otherwise be read as edges to the vertices 0 and 1.
fn refuse_matrix<'a>(
    first: &Fields,
    others: impl Iterator<Item = Fields<'a>>,
    columns: Option<[usize; 2]>,
) -> Result<()> {
    let is_bits = |row: &Fields| {
        row.len() >= 3 && row[1..].iter().all(|cell| matches!(&**cell, "0" | "1" | ""))
    };
    let rows = others.take(first.len() + 1).map(|row| is_bits(&row).then_some(1));
    let square = rows.sum::<Option<usize>>().is_some_and(|rows| rows >= 2 && rows <= first.len());
    ensure!(
        !square || columns.is_some(),
        "this looks like an adjacency matrix: list one pair a line, or add --columns 1,2 if it \
         does so already"
    );
    Ok(())
}
