//! The graphical alternating map φ_G.

use super::Graph;
use crate::{Field, Matrix, Result, Tensor};

impl Graph {
    /// φ_G: for each edge (u, v) of [`Graph::edges`], the slice with 1 at (u, v) and −1 at (v, u).
    ///
    /// The unit vectors of an independent set span a totally isotropic space, and no such space
    /// is larger than the largest independent set. A graph with no edge gets one zero slice.
    pub fn tensor(&self, field: &Field) -> Result<Tensor> {
        let (n, m) = (self.vertex_count(), self.edge_count().max(1));
        Tensor::check_size(field, n, m).map_err(|error| error.at("φ_G has a slice an edge"))?;
        let mut slices = vec![Matrix::zeros(field, n, n); m];
        for (slice, (u, v)) in slices.iter_mut().zip(self.edges()) {
            slice.set(u, v, 1);
            slice.set(v, u, field.neg(1));
        }
        Ok(Tensor::from_alternating(field, n, slices))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::CliqueSearch;
    use crate::graph::bits::BitMatrix;

    /// α(φ) over a prime field, by listing echelon bases. It knows nothing of graphs.
    fn isotropic_dimension(tensor: &Tensor) -> usize {
        let (q, n) = (tensor.field().order(), tensor.n() as u32);
        let digits = |x: u32| Vec::from_iter((0..n).map(|place| x / q.pow(place) % q));
        let is_monic = |vector: &Vec<u32>| vector.iter().find(|&&entry| entry != 0) == Some(&1);
        let lines: Vec<Vec<u32>> = (1..q.pow(n)).map(digits).filter(is_monic).collect();
        let entries = |slice: &Matrix| {
            let places = (0..n as usize).flat_map(|i| (0..n as usize).map(move |j| (i, j)));
            Vec::from_iter(
                places.map(|(i, j)| (i, j, slice.get(i, j))).filter(|entry| entry.2 != 0),
            )
        };
        let forms: Vec<_> = tensor.slices().iter().map(entries).collect();
        let orthogonal = |u: &[u32], v: &[u32]| {
            forms
                .iter()
                .all(|form| form.iter().map(|&(i, j, a)| u[i] * a * v[j]).sum::<u32>() % q == 0)
        };
        longest_basis(&Vec::from_iter(lines.iter().map(Vec::as_slice)), &orthogonal)
    }

    fn longest_basis(candidates: &[&[u32]], orthogonal: &impl Fn(&[u32], &[u32]) -> bool) -> usize {
        let pivot = |vector: &[u32]| vector.iter().take_while(|&&entry| entry == 0).count();
        let after = |u: &[u32]| {
            let follows = |v: &&[u32]| pivot(v) > pivot(u) && u[pivot(v)] == 0 && orthogonal(u, v);
            1 + longest_basis(
                &Vec::from_iter(candidates.iter().copied().filter(follows)),
                orthogonal,
            )
        };
        candidates.iter().map(|u| after(u)).max().unwrap_or(0)
    }

    fn both_alphas(matrix: BitMatrix, field: &Field) -> (usize, usize) {
        let graph = Graph::from_matrix(matrix, 0);
        let independent = CliqueSearch::new().independent(true).run(&graph).unwrap();
        (independent.vertices().len(), isotropic_dimension(&graph.tensor(field).unwrap()))
    }

    #[test]
    fn alpha_is_the_independence_number_of_every_small_graph() {
        for (q, most) in [(2, 6), (3, 5)] {
            let field = Field::new(q).unwrap();
            for n in 1..=most {
                for edges in 0..1_u32 << (n * (n - 1) / 2) {
                    let joined = |u: usize| move |v| edges >> (u * (u - 1) / 2 + v) & 1 == 1;
                    let (of_graph, of_tensor) =
                        both_alphas(BitMatrix::symmetric(n, joined), &field);
                    assert_eq!(of_graph, of_tensor, "q = {q}, n = {n}, edges {edges:b}");
                }
            }
        }
    }

    #[test]
    fn alpha_of_petersens_graph_is_four() {
        let pairs = &Vec::from_iter((0..32_u32).filter(|set| set.count_ones() == 2));
        let petersen = BitMatrix::symmetric(10, |u| move |v| pairs[u] & pairs[v] == 0);
        assert_eq!(both_alphas(petersen, &Field::new(2).unwrap()), (4, 4));
    }

    #[test]
    fn the_slices_are_alternating() {
        let (field, triangle) = (Field::new(9).unwrap(), Graph::complete(["a", "b", "c"]).unwrap());
        let tensor = triangle.tensor(&field).unwrap();
        assert_eq!(Tensor::new(&field, 3, tensor.slices().to_vec()).unwrap(), tensor);
        assert_eq!(tensor.evaluate(&[0, 0, 1], &[1, 0, 0]).unwrap(), [0, 2, 0]);
    }
}
