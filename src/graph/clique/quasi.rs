//! The quasi-polynomial algorithm. G(n, ½) has no clique of 3 log n vertices, so one that is
//! found lies in the planted clique, and its common neighbours are the rest.

use super::{Clique, CliqueMethod, cleanup};
use crate::graph::bits::{self, BitMatrix};
use crate::{Budget, Result};

pub(super) fn search(matrix: &BitMatrix, size: Option<usize>, budget: &Budget) -> Result<Clique> {
    // Any order is right; large degrees first meet a planted clique sooner.
    let order = cleanup::by_neighbours_in(matrix, &Vec::from_iter(0..matrix.order()));
    let sorted = matrix.induced(&order);
    let mut best = Clique::new(Vec::new(), CliqueMethod::Quasi);
    loop {
        let d = size.unwrap_or(best.vertices.len() + 1);
        let mut walk = Walk::new(&sorted, d, budget);
        let found = walk.extend(bits::set_of(0..order.len(), order.len()))?;
        let Some(clique) = found else { return Ok(Clique { maximum: !walk.passed_over, ..best }) };
        best.vertices = clique.into_iter().map(|vertex| order[vertex]).collect();
        if size.is_some() {
            return Ok(best);
        }
    }
}

struct Walk<'a> {
    matrix: &'a BitMatrix,
    budget: &'a Budget,
    d: usize,
    seed_size: usize,
    seed: Vec<usize>,
    visited: u64,
    /// Whether some seed's common neighbours may have held a clique that was missed.
    passed_over: bool,
}

impl<'a> Walk<'a> {
    fn new(matrix: &'a BitMatrix, d: usize, budget: &'a Budget) -> Self {
        let seed_size = d.min((3.0 * libm::log2(matrix.order() as f64)).ceil().max(1.0) as usize);
        Self { matrix, budget, d, seed_size, seed: Vec::new(), visited: 0, passed_over: false }
    }

    /// Goes through the cliques that add vertices of `common` to the seed.
    fn extend(&mut self, mut common: Vec<u64>) -> Result<Option<Vec<usize>>> {
        if self.seed.len() == self.seed_size {
            return self.complete(&common);
        }
        let mut next = common.clone();
        for _ in self.d..=self.seed.len() + bits::count(&common) {
            let Some(vertex) = bits::members(&common).next() else { break };
            bits::remove(&mut common, vertex);
            self.visited += 1;
            if self.visited.is_multiple_of(1 << 14) {
                self.budget.progress("listing small cliques", self.visited, None)?;
            }
            if self.seed.len() + 1 + bits::count_common(&common, self.matrix.row(vertex)) < self.d {
                continue;
            }
            next.clone_from(&common);
            bits::intersect(&mut next, self.matrix.row(vertex));
            self.seed.push(vertex);
            if let Some(clique) = self.extend(std::mem::take(&mut next))? {
                return Ok(Some(clique));
            }
            self.seed.pop();
        }
        Ok(None)
    }

    fn complete(&mut self, common: &[u64]) -> Result<Option<Vec<usize>>> {
        self.budget.check()?;
        let ranked = cleanup::by_neighbours_in(self.matrix, &Vec::from_iter(bits::members(common)));
        let clique = cleanup::grow(self.matrix, self.seed.iter().copied().chain(ranked));
        self.passed_over |= clique.len() < self.d;
        Ok((clique.len() >= self.d).then_some(clique))
    }
}
