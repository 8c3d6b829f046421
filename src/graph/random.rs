//! The Erdős–Rényi model G(n, ½), and planting in it.

use super::Graph;
use super::bits::{self, BitMatrix};
use super::simple::check_dense;
use crate::error::ensure;
use crate::{Result, Rng};

impl Graph {
    /// A sample of G(n, ½), with vertices named from 0.
    pub fn random(n: usize, rng: &mut Rng) -> Result<Self> {
        Ok(Self::planted(n, 0, rng)?.0)
    }

    /// A sample of G(n, ½) with a clique planted on `d` uniform vertices, and those vertices,
    /// ascending. Vertices are named from 0.
    pub fn planted(n: usize, d: usize, rng: &mut Rng) -> Result<(Self, Vec<usize>)> {
        let (matrix, clique) = planted_matrix(n, d, rng)?;
        Ok((Self::from_matrix(matrix, 0), clique))
    }
}

pub(crate) fn planted_matrix(n: usize, d: usize, rng: &mut Rng) -> Result<(BitMatrix, Vec<usize>)> {
    ensure!(n >= 1, "a graph needs a vertex: raise n");
    ensure!(d <= n, "a clique of {d} vertices does not fit in {n}: lower d or raise n");
    let mut matrix = uniform(check_dense(n)?, rng);
    let mut clique = embedding(n, d, rng);
    clique.sort_unstable();
    let members = bits::set_of(clique.iter().copied(), n);
    for &vertex in &clique {
        let row = matrix.row_mut(vertex);
        row.iter_mut().zip(&members).for_each(|(word, members)| *word |= members);
        bits::remove(row, vertex);
    }
    Ok((matrix, clique))
}

/// The adjacency matrix of G(n, ½).
pub(super) fn uniform(n: usize, rng: &mut Rng) -> BitMatrix {
    let mut matrix = BitMatrix::zeros(n);
    for vertex in 1..n {
        let below = &mut matrix.row_mut(vertex)[..bits::words_for(vertex)];
        below.fill_with(|| rng.next_u64());
        bits::truncate(below, vertex);
    }
    matrix.symmetrise();
    matrix
}

/// A uniform injection of `d` points into `n` vertices.
pub(super) fn embedding(n: usize, d: usize, rng: &mut Rng) -> Vec<usize> {
    let mut vertices = zeroize::Zeroizing::new(Vec::from_iter(0..n));
    rng.shuffle(&mut vertices);
    vertices[..d].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_graph_on_three_vertices_is_as_likely() {
        let (mut rng, mut counts) = (Rng::from_seed(1), [0; 8]);
        for _ in 0..8000 {
            let graph = Graph::random(3, &mut rng).unwrap();
            counts[graph.edges().map(|(u, v)| 1 << (u + v - 1)).sum::<usize>()] += 1;
        }
        assert!(counts.iter().all(|count| (880..1120).contains(count)), "{counts:?}");
    }

    #[test]
    fn planting_changes_only_the_clique() {
        let random = Graph::random(130, &mut Rng::from_seed(2)).unwrap();
        let (graph, clique) = Graph::planted(130, 20, &mut Rng::from_seed(2)).unwrap();
        assert_eq!(clique.len(), 20);
        for (u, v) in (0..130).flat_map(|u| (0..130).map(move |v| (u, v))) {
            let planted = u != v && clique.contains(&u) && clique.contains(&v);
            assert_eq!(graph.has_edge(u, v), planted || random.has_edge(u, v));
        }
    }
}
