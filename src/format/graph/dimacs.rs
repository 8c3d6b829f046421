//! DIMACS: `c` comments, `p edge VERTICES EDGES`, then `e U V`, with vertices numbered from 1.

use super::names::is_digits;
use super::{Collector, at_line, excerpt, lines, whole_number};
use crate::Result;
use crate::error::{ensure, invalid};

fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(text).filter(|(_, line)| !line.starts_with(['c', 'C', '#', '%']))
}

pub(super) fn recognise(text: &str) -> bool {
    let words = |line: &str| -> Vec<String> {
        // A line of graph6 can be one word of many megabytes.
        let start = String::from_iter(line.chars().take(200));
        start.split_whitespace().take(5).map(str::to_ascii_lowercase).collect()
    };
    let is_problem = |line| match &words(line)[..] {
        [p, kind, count, ..] if p == "p" => {
            matches!(&**kind, "edge" | "edges" | "col") || !is_digits(kind) && is_digits(count)
        }
        _ => false,
    };
    let is_edge =
        |line| matches!(&words(line)[..], [e, u, v] if e == "e" && is_digits(u) && is_digits(v));
    let head = || statements(text).take(8).map(|(_, line)| line);
    head().next().is_some_and(is_problem)
        || head().next().is_some() && head().all(|line| is_edge(line) || is_problem(line))
}

/// Returns the number of graphs: each `p` line starts one.
pub(super) fn read(text: &str, collector: &mut Collector) -> Result<usize> {
    let (mut graphs, mut listed, mut declared) = (0, 0, None);
    for (number, line) in statements(text) {
        let mut words = line.split_whitespace();
        let mut statement = || match words.next().unwrap_or_default() {
            "p" | "P" => {
                if collector.options.selects(graphs) {
                    declared = Some((number, problem(&mut words, collector)?));
                }
                graphs += 1;
                Ok(())
            }
            _ if graphs == 0 => Err(invalid!("the line `p edge VERTICES EDGES` must come first")),
            _ if !collector.options.selects(graphs - 1) => Ok(()),
            kind @ ("e" | "E" | "a" | "A") => {
                collector.directed |= matches!(kind, "a" | "A");
                listed += 1;
                let u = collector.numbered_vertex(whole_number(&mut words, "the first vertex")?)?;
                let v =
                    collector.numbered_vertex(whole_number(&mut words, "the second vertex")?)?;
                collector.edge(u, v)
            }
            // Vertex weights, and a generator's geometry and parameters.
            "n" | "N" | "d" | "v" | "x" => Ok(()),
            _ => Err(invalid!("expected `e U V` or a `c` comment, not {}", excerpt(line))),
        };
        statement().map_err(at_line(number))?;
    }
    if let Some((number, edges)) = declared {
        check_count(edges, listed, collector).map_err(at_line(number))?;
    }
    Ok(graphs)
}

/// Reads the rest of a `p` line, and returns the number of edges that it declares.
fn problem<'a>(words: &mut impl Iterator<Item = &'a str>, into: &mut Collector) -> Result<u64> {
    let kind = words.next().unwrap_or_default();
    ensure!(!kind.eq_ignore_ascii_case("cnf"), "this is a DIMACS formula, not a graph");
    into.number_vertices(1, whole_number(words, "the number of vertices")?)?;
    whole_number(words, "the number of edges")
}

/// Published files count an edge twice and list it once, or the other way round.
fn check_count(declared: u64, listed: u64, collector: &mut Collector) -> Result<()> {
    if declared == listed {
        return Ok(());
    }
    let mismatch = format!("the header declares {declared} edges, but the file lists {listed}");
    ensure!(
        declared == 2 * listed || declared.checked_mul(2) == Some(listed),
        "{mismatch}: it may be cut off; if not, correct the header"
    );
    collector.note(format!("{mismatch}: one of them is taken to count both directions"));
    Ok(())
}
