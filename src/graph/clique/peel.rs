//! Removing a vertex of least degree, again and again.

use super::cleanup;
use crate::graph::Graph;
use crate::graph::bits::{self, BitMatrix};
use crate::{Budget, Result};

/// Feige and Ron: remove vertices of least degree until a clique is left, then go back through
/// the removed ones, last first, and take each that is joined to the whole clique.
pub(super) fn low_degree_removal(
    matrix: &BitMatrix,
    d: usize,
    budget: &Budget,
) -> Result<Vec<usize>> {
    // The clique that is left ends the removal order, so one backward pass does both phases.
    let clique = cleanup::grow(matrix, dense_order(matrix, budget)?);
    Ok(if clique.len() >= d { clique } else { cleanup::from_guess(matrix, &clique, d) })
}

/// The vertices, last removed first. None has more earlier neighbours than the degeneracy.
pub(super) fn order(graph: &Graph, budget: &Budget) -> Result<Vec<usize>> {
    match graph.dense() {
        Some(matrix) => dense_order(matrix, budget),
        None => sparse_order(graph, budget),
    }
}

/// Each byte's bits, one to a lane.
const LANES: [[u16; 8]; 256] = {
    let (mut lanes, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        lanes[index / 8][index % 8] = ((index / 8) >> (index % 8)) as u16 & 1;
        index += 1;
    }
    lanes
};

/// Subtracts whole rows from the degrees, eight lanes at a time, which beats following edges.
pub(super) fn dense_order(matrix: &BitMatrix, budget: &Budget) -> Result<Vec<usize>> {
    const REMOVED: u16 = u16::MAX;
    let n = matrix.order();
    let mut present = bits::set_of(0..n, n);
    let mut degrees = vec![REMOVED; 64 * present.len()];
    for (vertex, degree) in degrees[..n].iter_mut().enumerate() {
        *degree = bits::count(matrix.row(vertex)) as u16;
    }
    let mut order = vec![0; n];
    for (removed, slot) in order.iter_mut().rev().enumerate() {
        if removed % 1024 == 1023 {
            budget.progress("removing low degrees", removed as u64, Some(n as u64))?;
        }
        *slot = position_of_least(&degrees);
        degrees[*slot] = REMOVED;
        bits::remove(&mut present, *slot);
        let words = matrix.row(*slot).iter().zip(&present).map(|(row, present)| row & present);
        for (block, word) in degrees.as_chunks_mut::<64>().0.iter_mut().zip(words) {
            for (lanes, byte) in block.as_chunks_mut::<8>().0.iter_mut().zip(word.to_le_bytes()) {
                // Working on copies lets the compiler use one vector subtraction.
                let (mut lowered, joined) = (*lanes, LANES[usize::from(byte)]);
                for (degree, joined) in lowered.iter_mut().zip(&joined) {
                    *degree = degree.wrapping_sub(*joined);
                }
                *lanes = lowered;
            }
        }
    }
    Ok(order)
}

fn position_of_least(values: &[u16]) -> usize {
    const BLOCK: usize = 256;
    let least_of = |block: &[u16]| block.iter().fold(u16::MAX, |least, &value| least.min(value));
    let (least, block) = values.chunks(BLOCK).map(least_of).zip(0..).min().unwrap_or_default();
    block * BLOCK + values[block * BLOCK..].iter().take_while(|&&value| value != least).count()
}

/// Batagelj and Zaveršnik's bucket order, in linear time. A degree is never lowered below that
/// of the vertex being removed, which keeps the bound on earlier neighbours.
fn sparse_order(graph: &Graph, budget: &Budget) -> Result<Vec<usize>> {
    let n = graph.vertex_count();
    let mut degrees: Vec<usize> = (0..n).map(|vertex| graph.degree(vertex)).collect();
    let mut order = Vec::from_iter(0..n);
    order.sort_by_key(|&vertex| degrees[vertex]);
    let largest = order.last().map_or(0, |&vertex| degrees[vertex]);
    let mut starts: Vec<usize> =
        (0..=largest).map(|degree| order.partition_point(|&v| degrees[v] < degree)).collect();
    let mut positions = vec![0; n];
    order.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
    for removed in 0..n {
        if removed % 4096 == 4095 {
            budget.progress("removing low degrees", removed as u64, Some(n as u64))?;
        }
        let vertex = order[removed];
        for neighbour in graph.neighbours(vertex) {
            if degrees[neighbour] > degrees[vertex] {
                let front = &mut starts[degrees[neighbour]];
                let displaced = order[*front];
                order.swap(*front, positions[neighbour]);
                positions.swap(displaced, neighbour);
                *front += 1;
                degrees[neighbour] -= 1;
            }
        }
    }
    order.reverse();
    Ok(order)
}
