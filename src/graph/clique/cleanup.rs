//! From a rough guess at a clique to a true one, by counting neighbours in the guess.

use crate::graph::bits::{self, BitMatrix};

/// Kučera: the clique's vertices have the largest degrees.
pub(super) fn by_degree(matrix: &BitMatrix, d: usize) -> Vec<usize> {
    let degrees: Vec<f64> =
        (0..matrix.order()).map(|v| bits::count(matrix.row(v)) as f64).collect();
    from_scores(matrix, &degrees, d)
}

/// The clique that the `d` best-scored vertices lead to.
pub(super) fn from_scores(matrix: &BitMatrix, scores: &[f64], d: usize) -> Vec<usize> {
    from_guess(matrix, &ranking(scores)[..d], d)
}

/// The vertices, best score first; ties keep their order.
pub(super) fn ranking(scores: &[f64]) -> Vec<usize> {
    let mut vertices = Vec::from_iter(0..scores.len());
    vertices.sort_by(|&u, &v| scores[v].total_cmp(&scores[u]));
    vertices
}

/// Takes the `d` vertices with most neighbours in `guess`, then grows a maximal clique from
/// the vertices with most neighbours among those.
pub(super) fn from_guess(matrix: &BitMatrix, guess: &[usize], d: usize) -> Vec<usize> {
    let closer = by_neighbours_in(matrix, guess);
    let refined = grow(matrix, by_neighbours_in(matrix, &closer[..d]));
    larger(grow(matrix, guess.iter().copied().chain(closer)), refined)
}

/// Every vertex, ranked by its neighbours in `set`; a member counts as its own neighbour.
pub(super) fn by_neighbours_in(matrix: &BitMatrix, set: &[usize]) -> Vec<usize> {
    let set = bits::set_of(set.iter().copied(), matrix.order());
    let count = |v| bits::count_common(matrix.row(v), &set) + usize::from(bits::contains(&set, v));
    ranking(&(0..matrix.order()).map(|v| count(v) as f64).collect::<Vec<_>>())
}

/// Goes through `vertices`, and keeps each that is joined to all those kept so far.
pub(super) fn grow(matrix: &BitMatrix, vertices: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let (mut clique, mut common) = (Vec::new(), vec![u64::MAX; bits::words_for(matrix.order())]);
    for vertex in vertices {
        if bits::contains(&common, vertex) {
            clique.push(vertex);
            bits::intersect(&mut common, matrix.row(vertex));
        }
    }
    clique
}

/// The larger of two cliques, or the first of equals.
pub(super) fn larger(first: Vec<usize>, second: Vec<usize>) -> Vec<usize> {
    if second.len() > first.len() { second } else { first }
}
