//! Cuts an edge list into rows of fields, and finds the separator that does so.

use std::borrow::Cow;

use crate::Result;
use crate::error::{ensure, invalid};
use crate::format::graph::Collector;
use crate::format::graph::names::{is_digits, starts_with_error_cell};

/// As a separator, a space stands for any run of blanks.
pub(super) const BLANKS: char = ' ';
/// How many lines the separator is judged on.
const SAMPLE: usize = 500;

pub(super) type Fields<'a> = Vec<Cow<'a, str>>;

/// The lines that are neither blank nor comments, each with its number.
pub(super) fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines()).filter(|(_, line)| {
        let line = line.trim_start();
        !(line.is_empty() || is_comment(line) || line.starts_with('%') || line.starts_with("//"))
            && separator_hint(line).is_none()
    })
}

fn is_comment(text: &str) -> bool {
    text.starts_with('#') && !starts_with_error_cell(text)
}

/// Excel's `sep=;` line.
fn separator_hint(line: &str) -> Option<char> {
    line.strip_prefix("sep=").and_then(|rest| rest.parse().ok())
}

/// Replaces `fields` by those of `line`, trimmed and unquoted, without empty ones at the end.
pub(super) fn split<'a>(line: &'a str, separator: char, fields: &mut Fields<'a>) -> Result<()> {
    fields.clear();
    if let Some(numbers) = two_numbers(line, separator) {
        fields.extend(numbers.map(Cow::Borrowed));
        return Ok(());
    }
    let line = without_attributes(line);
    // Where a line has tabs, they part the names, and its spaces belong to them.
    let separator =
        if separator == BLANKS && line.trim().contains('\t') { '\t' } else { separator };
    let blank = separator.is_whitespace();
    let parts = |c: char| c == separator || separator == BLANKS && c.is_whitespace();
    let padding = |c: char| c.is_whitespace() && (separator == BLANKS || c != separator);
    let mut rest = line.trim_start_matches(padding);
    while !(rest.is_empty() || blank && is_comment(rest)) {
        let (field, after) = if rest.starts_with('"') {
            quoted(rest)?
        } else {
            // networkx writes a tuple as `(0, 1)`, unquoted.
            let tuple = if rest.starts_with('(') { rest.find(')').unwrap_or(0) } else { 0 };
            let end = rest[tuple..].find(parts).map_or(rest.len(), |end| tuple + end);
            (rest[..end].trim_end().into(), &rest[end..])
        };
        fields.push(field);
        let next = after.trim_start_matches(padding);
        ensure!(
            next.is_empty() || after.starts_with(parts) || next.starts_with(parts),
            "text follows a closing quote: write a quote inside a name twice"
        );
        rest = next.strip_prefix(separator).unwrap_or(next).trim_start_matches(padding);
    }
    if blank && fields.len() > 2 && matches!(&*fields[1], "-" | "--" | "->" | "<->") {
        fields.remove(1);
    }
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    Ok(())
}

/// The short way for what nearly every line of a large file is.
fn two_numbers(line: &str, separator: char) -> Option<[&str; 2]> {
    let (first, rest) = line.split_at(line.bytes().position(|byte| !byte.is_ascii_digit())?);
    let second = rest.strip_prefix(|c| c == separator || separator == BLANKS && c == '\t')?;
    (!first.is_empty() && is_digits(second)).then_some([first, second])
}

/// Drops the dictionary that networkx writes after an edge.
fn without_attributes(line: &str) -> &str {
    if !line.trim_end().ends_with('}') {
        return line;
    }
    ["{}", "{'", "{\""]
        .iter()
        .filter_map(|start| line.find(start))
        .min()
        .map_or(line, |at| &line[..at])
}

fn quoted(text: &str) -> Result<(Cow<'_, str>, &str)> {
    let mut end = 1;
    loop {
        let unclosed = || invalid!("a quote is not closed on its line");
        end += text[end..].find('"').ok_or_else(unclosed)? + 1;
        if !text[end..].starts_with('"') {
            return Ok((text[1..end - 1].trim().replace("\"\"", "\"").into(), &text[end..]));
        }
        end += 1;
    }
}

/// The separator that cuts the most lines into two fields or more; blanks if none cuts half.
pub(super) fn separator(text: &str, collector: &mut Collector) -> Result<char> {
    let hint = text.lines().next().and_then(separator_hint);
    if let Some(separator) = collector.options.separator.or(hint) {
        return Ok(separator);
    }
    if data_lines(text).take(1).any(|(_, line)| line.starts_with('(') && line.contains(") (")) {
        return Ok(BLANKS);
    }
    let cut_by = |separator: char| -> Vec<Fields> {
        let rows = data_lines(text).take(SAMPLE).filter_map(|(_, line)| {
            let mut fields = Vec::new();
            split(line, separator, &mut fields).ok().map(|()| fields)
        });
        rows.filter(|fields| fields.len() >= 2).collect()
    };
    // Of equals the last wins: a comma is the likeliest to stand inside a name or a number.
    let mut candidates = [',', '|', ';', '\t'].map(|separator| (separator, cut_by(separator)));
    candidates.sort_by_key(|(_, rows)| rows.len());
    let [.., (rival, rival_rows), (best, rows)] = &candidates;
    let in_names = |c: char| rows.iter().any(|row| row[..2].iter().any(|name| name.contains(c)));
    if rows.is_empty() || 2 * rows.len() < cut_by(BLANKS).len() {
        return Ok(BLANKS);
    }
    if *best == '\t' {
        let gaps = rows.iter().any(|row| row.len() > 2);
        return Ok(if in_names(' ') || gaps { '\t' } else { BLANKS });
    }
    if rival_rows.len() == rows.len() && in_names(*rival) {
        collector.doubt(
            &format!("both {best:?} and {rival:?} could part the names"),
            &format!("{best:?} is taken"),
            "say which with --separator",
        )?;
    }
    Ok(*best)
}
