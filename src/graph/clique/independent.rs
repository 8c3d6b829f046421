//! Independent sets, as cliques of the complement. The complement of a sparse graph is huge and
//! hard, so the exhaustive methods first take the vertices that some maximum set must allow.

use super::{Clique, CliqueMethod, CliqueSearch};
use crate::graph::Graph;
use crate::{Budget, Result};

/// The largest degree at which a vertex's neighbours are tested for being a clique.
const MAX_TESTED_DEGREE: usize = 16;

pub(super) fn search(search: &CliqueSearch, graph: &Graph) -> Result<Clique> {
    if !matches!(search.method, CliqueMethod::Auto | CliqueMethod::Exact) {
        return search.find(&graph.complement()?);
    }
    let (taken, mut undecided) = take_simplicial(graph, &search.budget)?;
    let mut parts = components(graph, &mut undecided);
    parts.sort_by_key(Vec::len);
    let mut whole = Clique { maximum: true, ..Clique::new(taken, CliqueMethod::Exact) };
    for (index, part) in parts.iter().enumerate() {
        let missing = search.size.map(|d| d.saturating_sub(whole.vertices.len()));
        if missing == Some(0) {
            return Ok(Clique { maximum: false, ..whole });
        }
        // Only the last part knows how much it must give; the others give all that they can.
        let size = missing.filter(|_| index + 1 == parts.len());
        if size.is_some_and(|d| d > part.len()) {
            break;
        }
        let mut matrix = graph.induced(part)?;
        matrix.complement();
        let found = CliqueSearch { size, ..search.clone() }.find(&Graph::from_matrix(matrix, 0))?;
        whole.vertices.extend(found.vertices.iter().map(|&vertex| part[vertex]));
        (whole.method, whole.maximum) = (found.method, found.maximum);
    }
    Ok(whole)
}

/// Takes each vertex whose neighbours form a clique, and drops those neighbours: a maximum set
/// holds exactly one vertex of that group, and any can be swapped for this one. Returns the
/// vertices taken, and which are still undecided.
fn take_simplicial(graph: &Graph, budget: &Budget) -> Result<(Vec<usize>, Vec<bool>)> {
    let n = graph.vertex_count();
    let mut degrees: Vec<usize> = (0..n).map(|vertex| graph.degree(vertex)).collect();
    let (mut taken, mut undecided, mut waiting) = (Vec::new(), vec![true; n], Vec::from_iter(0..n));
    while let Some(vertex) = waiting.pop() {
        if !undecided[vertex] || degrees[vertex] > MAX_TESTED_DEGREE {
            continue;
        }
        budget.check()?;
        let around: Vec<usize> = graph.neighbours(vertex).filter(|&v| undecided[v]).collect();
        if !around.iter().all(|&u| around.iter().all(|&v| u >= v || graph.has_edge(u, v))) {
            continue;
        }
        taken.push(vertex);
        around.iter().chain([&vertex]).for_each(|&v| undecided[v] = false);
        for next in around.iter().flat_map(|&v| graph.neighbours(v)).filter(|&v| undecided[v]) {
            degrees[next] -= 1;
            waiting.push(next);
        }
    }
    Ok((taken, undecided))
}

/// The connected components among the `unvisited` vertices.
fn components(graph: &Graph, unvisited: &mut [bool]) -> Vec<Vec<usize>> {
    let mut parts = Vec::new();
    for start in 0..unvisited.len() {
        if !std::mem::take(&mut unvisited[start]) {
            continue;
        }
        let (mut part, mut explored) = (vec![start], 0);
        while let Some(&vertex) = part.get(explored) {
            part.extend(graph.neighbours(vertex).filter(|&v| std::mem::take(&mut unvisited[v])));
            explored += 1;
        }
        part.sort_unstable();
        parts.push(part);
    }
    parts
}
