//! Branch and bound. Each vertex roots the search among its earlier neighbours in the degeneracy
//! order, which are few in a sparse graph. A greedy colouring bounds what a branch can still add.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Clique, CliqueMethod, peel};
use crate::graph::Graph;
use crate::graph::bits::{self, BitMatrix};
use crate::{Budget, Error, Result};

/// A maximum clique, or the first of `size` vertices. `known` is a clique to beat.
pub(super) fn search(
    graph: &Graph,
    size: Option<usize>,
    known: Vec<usize>,
    budget: &Budget,
) -> Result<Clique> {
    let order = peel::order(graph, budget)?;
    let known = super::cleanup::larger(known, extend(graph, Vec::new(), &order));
    if size.is_some_and(|d| known.len() >= d) {
        return Ok(Clique::new(known, CliqueMethod::Exact));
    }
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
    let record = Record::new(size.map_or(known.len(), |d| d - 1), size.unwrap_or(usize::MAX));
    let roots =
        Roots { graph, order: &order, positions, record, next: AtomicUsize::new(0), budget };
    let workers = (0..rayon::current_num_threads()).into_par_iter().map(|_| roots.work());
    let found = workers.collect::<Result<Vec<_>>>().inspect_err(|error| {
        if size.is_none() && matches!(error, Error::TimedOut) {
            let size = roots.record.size();
            budget
                .note(format_args!("the largest so far has {size} vertices: d = {size} finds one"));
        }
    })?;
    let best = found.into_iter().flatten().max().map(|(_, clique)| extend(graph, clique, &order));
    let maximum = size.is_none() || best.is_none();
    Ok(Clique { maximum, ..Clique::new(best.unwrap_or(known), CliqueMethod::Exact) })
}

/// Adds to `clique` each vertex of `order` that is joined to all of it.
fn extend(graph: &Graph, mut clique: Vec<usize>, order: &[usize]) -> Vec<usize> {
    for &vertex in order {
        if clique.iter().all(|&member| graph.has_edge(member, vertex)) {
            clique.push(vertex);
        }
    }
    clique
}

/// The best clique's size and root, shared by the threads. Of equal sizes the earlier root wins,
/// and a root's branching order ignores the bound, so timing cannot change the result.
struct Record {
    score: AtomicU64,
    /// The size at which the search ends.
    enough: usize,
}

impl Record {
    fn new(to_beat: usize, enough: usize) -> Self {
        Self { score: AtomicU64::new((to_beat as u64) << 32 | u64::from(u32::MAX)), enough }
    }

    fn score(size: usize, root: usize) -> u64 {
        (size as u64) << 32 | u64::from(u32::MAX - 1 - root as u32)
    }

    fn size(&self) -> usize {
        (self.score.load(Relaxed) >> 32) as usize
    }

    /// The least size with which `root` would take the record, if it still can.
    #[inline(always)]
    fn needed(&self, root: usize) -> Option<usize> {
        let score = self.score.load(Relaxed);
        let size = (score >> 32) as usize;
        Some(size + usize::from(Self::score(size, root) <= score)).filter(|&n| n <= self.enough)
    }
}

struct Roots<'a> {
    graph: &'a Graph,
    order: &'a [usize],
    positions: Vec<usize>,
    record: Record,
    next: AtomicUsize,
    budget: &'a Budget,
}

impl Roots<'_> {
    /// Searches roots until none is left, and returns its best clique with that clique's score.
    fn work(&self) -> Result<Option<(u64, Vec<usize>)>> {
        let mut best = None;
        loop {
            let root = self.next.fetch_add(1, Relaxed);
            let (Some(&vertex), Some(needed)) = (self.order.get(root), self.record.needed(root))
            else {
                return Ok(best);
            };
            let is_earlier = |&neighbour: &usize| self.positions[neighbour] < root;
            let earlier: Vec<usize> = self.graph.neighbours(vertex).filter(is_earlier).collect();
            if earlier.len() + 1 < needed {
                continue;
            }
            self.report(root)?;
            let unsorted = self.graph.induced(&earlier)?;
            let inner = peel::dense_order(&unsorted, &self.budget.quiet())?;
            if let Some(path) = self.search_root(&unsorted.induced(&inner), root)? {
                let clique: Vec<_> =
                    path.iter().map(|&v| earlier[inner[v]]).chain([vertex]).collect();
                best = best.max(Some((Record::score(clique.len(), root), clique)));
            }
        }
    }

    fn report(&self, root: usize) -> Result<()> {
        self.budget.progress("exact search, vertices", root as u64, Some(self.order.len() as u64))
    }

    /// Gives the compiler the width of short rows as a constant.
    fn search_root(&self, matrix: &BitMatrix, root: usize) -> Result<Option<Vec<usize>>> {
        match bits::words_for(matrix.order()) {
            1 => self.branch(matrix, 1, root),
            2 => self.branch(matrix, 2, root),
            3 => self.branch(matrix, 3, root),
            4 => self.branch(matrix, 4, root),
            width => self.branch(matrix, width, root),
        }
    }

    /// The clique of `matrix` that last took the record, with the root as one more vertex.
    #[inline(always)]
    fn branch(&self, matrix: &BitMatrix, width: usize, root: usize) -> Result<Option<Vec<usize>>> {
        let (rows, mut scratch) = (matrix.words(), vec![0; 2 * width]);
        // One set of candidates for each level of the path, end to end.
        let mut candidates = bits::set_of(0..matrix.order(), matrix.order());
        let (mut path, mut pending, mut best) = (Vec::new(), Vec::new(), None);
        for node in 1_u64.. {
            if node.is_multiple_of(1 << 12) {
                self.report(root)?;
            }
            let Some(mut needed) = self.record.needed(root) else { break };
            let (depth, size) = (path.len(), path.len() + 1);
            if size >= needed {
                self.record.score.fetch_max(Record::score(size, root), Relaxed);
                best = Some(path.clone());
                needed = size + 1;
            }
            colour(rows, &candidates[depth * width..][..width], &mut scratch, |vertex, colours| {
                if size + colours >= needed {
                    pending.push(Branch { vertex, depth, bound: size + colours });
                }
            });
            let mut branches = std::iter::from_fn(|| pending.pop());
            let Some(Branch { vertex, depth, .. }) = branches.find(|b| b.bound >= needed) else {
                break;
            };
            path.truncate(depth);
            path.push(vertex);
            candidates.resize(candidates.len().max((depth + 2) * width), 0);
            let (parent, child) = candidates[depth * width..][..2 * width].split_at_mut(width);
            bits::remove(parent, vertex);
            child.copy_from_slice(parent);
            bits::intersect(child, &rows[vertex * width..][..width]);
        }
        Ok(best)
    }
}

/// A vertex still to be tried after the first `depth` of the path.
struct Branch {
    vertex: usize,
    depth: usize,
    /// The largest clique that this branch and its later siblings could give.
    bound: usize,
}

/// Colours `candidates` greedily, a class at a time, and visits each with the colours used so far.
#[inline(always)]
fn colour(
    rows: &[u64],
    candidates: &[u64],
    scratch: &mut [u64],
    mut visit: impl FnMut(usize, usize),
) {
    let width = candidates.len();
    let (uncoloured, open) = scratch[..2 * width].split_at_mut(width);
    uncoloured.copy_from_slice(candidates);
    let mut colours = 0;
    while uncoloured.iter().any(|&word| word != 0) {
        colours += 1;
        open.copy_from_slice(uncoloured);
        for index in 0..width {
            let mut word = open[index];
            while word != 0 {
                let vertex = index * 64 + word.trailing_zeros() as usize;
                let row = &rows[vertex * width..][..width];
                uncoloured[index] ^= word & word.wrapping_neg();
                word &= (word - 1) & !row[index];
                for later in index + 1..width {
                    open[later] &= !row[later];
                }
                visit(vertex, colours);
            }
        }
    }
}
