//! Tries the quick methods, cheapest first, and ends with the one that cannot miss.

use super::{Clique, CliqueMethod, cleanup, exact, messages, peel};
use crate::graph::Graph;
use crate::{Budget, Result};

/// Below this order the exact search is about as quick as any other.
const SMALL: usize = 128;
/// From this order on, proving a clique maximum can take minutes or far more.
const LARGE: usize = 1000;

pub(super) fn search(
    graph: &Graph,
    size: Option<usize>,
    aim: usize,
    budget: &Budget,
) -> Result<Clique> {
    let mut best = Vec::new();
    if let Some(matrix) = graph.dense().filter(|matrix| matrix.order() >= SMALL) {
        for method in [CliqueMethod::Degree, CliqueMethod::Ldr, CliqueMethod::Messages] {
            let found = match method {
                CliqueMethod::Degree => cleanup::by_degree(matrix, aim),
                CliqueMethod::Ldr => peel::low_degree_removal(matrix, aim, budget)?,
                _ => messages::search(matrix, aim, size.is_some(), budget)?,
            };
            if size.is_some_and(|d| found.len() >= d) {
                return Ok(Clique::new(found, method));
            }
            best = cleanup::larger(best, found);
        }
        if size.is_none() && matrix.order() >= LARGE {
            let found = best.len();
            budget.note(format_args!(
                "found {found} vertices; ruling out more may take long, and d = {found} skips that"
            ));
        }
    }
    exact::search(graph, size, best, budget)
}
