//! Simple undirected graphs with named vertices.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;

use super::adjacency::{Adjacency, EdgeSet};
use super::bits::{self, BitMatrix};
use crate::error::ensure;
use crate::{Error, Result};

/// The most vertices of any graph.
pub(crate) const MAX_VERTICES: usize = 1 << 24;
/// The most vertices of a graph that is held as n² bits: 512 MiB.
pub(crate) const MAX_DENSE_VERTICES: usize = 1 << 16;

pub(crate) fn check_vertex_count(vertices: u64, limit: usize) -> Result<usize> {
    if vertices > limit as u64 {
        return Err(Error::Limit(format!("{vertices} vertices are past the limit of {limit}")));
    }
    Ok(vertices as usize)
}

pub(super) fn check_dense(vertices: usize) -> Result<usize> {
    check_vertex_count(vertices as u64, MAX_DENSE_VERTICES)
        .map_err(|error| error.at("this needs a bit for every pair of vertices"))
}

/// The vertices' names, end to end in one string.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    /// `count` consecutive numbers, from `first` on.
    pub(crate) fn numbered(first: usize, count: usize) -> Self {
        let mut names = Self::default();
        (first..first + count).for_each(|number| names.push(&number.to_string()));
        names
    }

    fn distinct(list: impl IntoIterator<Item = impl AsRef<str>>, limit: usize) -> Result<Self> {
        let mut names = Self::default();
        for name in list {
            ensure!(!name.as_ref().is_empty(), "vertex {} has an empty name", names.len());
            check_vertex_count(names.len() as u64 + 1, limit)?;
            names.push(name.as_ref());
        }
        let mut seen = HashSet::with_capacity(names.len());
        for name in names.iter() {
            ensure!(seen.insert(name), "the name {name:?} is given twice");
        }
        Ok(names)
    }

    pub(crate) fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, vertex: usize) -> &str {
        let Some(&end) = self.ends.get(vertex) else { return "" };
        &self.text[vertex.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|vertex| self.get(vertex))
    }
}

/// An undirected graph with no loops and no repeated edges.
///
/// Vertices are numbered from 0, and each has its own name. A number past the last vertex has an
/// empty name and no neighbours.
///
/// ```
/// use planted::graph::Graph;
///
/// let path = Graph::new(["ana", "bo", "cy"], [(0, 1), (2, 1), (1, 0)])?;
/// assert_eq!(path.edges().collect::<Vec<_>>(), [(0, 1), (1, 2)]);
/// assert_eq!(path.position("cy"), Some(2));
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Graph {
    names: Names,
    adjacency: Adjacency,
    edge_count: usize,
}

impl Graph {
    /// The graph on `names` whose `edges` are pairs of positions in that list.
    ///
    /// Repeated and reversed edges count once. Empty or repeated names, loops and positions past
    /// the list are refused.
    pub fn new(
        names: impl IntoIterator<Item = impl AsRef<str>>,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self> {
        let names = Names::distinct(names, MAX_VERTICES)?;
        let (count, mut set) = (names.len(), EdgeSet::default());
        for (u, v) in edges {
            ensure!(u.max(v) < count, "the edge ({u}, {v}) leaves the {count} vertices");
            ensure!(u != v, "the edge ({u}, {v}) is a loop: leave it out");
            set.insert(u, v);
        }
        Ok(Self::from_parts(names, set.finish(count)))
    }

    /// The graph that joins every two of `names`.
    pub fn complete(names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let names = Names::distinct(names, MAX_DENSE_VERTICES)?;
        let mut matrix = BitMatrix::zeros(names.len());
        matrix.complement();
        Ok(Self::from_parts(names, Adjacency::from_matrix(matrix)))
    }

    pub(crate) fn from_parts(names: Names, adjacency: Adjacency) -> Self {
        Self { names, edge_count: adjacency.edge_count(), adjacency }
    }

    /// The graph of a symmetric matrix, with vertices named by the numbers from `first` on.
    pub(crate) fn from_matrix(matrix: BitMatrix, first: usize) -> Self {
        Self::from_parts(Names::numbered(first, matrix.order()), Adjacency::from_matrix(matrix))
    }

    /// The bit rows, if the graph is dense enough to be held that way.
    pub(crate) fn dense(&self) -> Option<&BitMatrix> {
        match &self.adjacency {
            Adjacency::Dense(matrix) if matrix.order() <= MAX_DENSE_VERTICES => Some(matrix),
            _ => None,
        }
    }

    /// The adjacency matrix, built if need be.
    pub(crate) fn matrix(&self) -> Result<Cow<'_, BitMatrix>> {
        if let Some(matrix) = self.dense() {
            return Ok(Cow::Borrowed(matrix));
        }
        let mut matrix = BitMatrix::zeros(check_dense(self.vertex_count())?);
        self.edges().for_each(|(u, v)| matrix.set_pair(u, v, true));
        Ok(Cow::Owned(matrix))
    }

    /// The adjacency matrix of the subgraph on `vertices`, numbered in that order.
    pub(crate) fn induced(&self, vertices: &[usize]) -> Result<BitMatrix> {
        Ok(match self.dense() {
            Some(matrix) => matrix.induced(vertices),
            None => BitMatrix::symmetric(check_dense(vertices.len())?, |u| {
                move |v| self.has_edge(vertices[u], vertices[v])
            }),
        })
    }

    /// The graph on the same names that joins exactly the pairs that this one does not. It may
    /// have up to 65,536 vertices.
    pub fn complement(&self) -> Result<Self> {
        let mut matrix = self.matrix()?.into_owned();
        matrix.complement();
        Ok(Self::from_parts(self.names.clone(), Adjacency::from_matrix(matrix)))
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.names.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// The name of `vertex`.
    pub fn name(&self, vertex: usize) -> &str {
        self.names.get(vertex)
    }

    /// Every name, in the vertices' order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter()
    }

    /// The vertex called `name`, by a linear search.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|other| other == name)
    }

    /// Whether `u` and `v` are joined.
    pub fn has_edge(&self, u: usize, v: usize) -> bool {
        match self.adjacency.row(u) {
            _ if v >= self.vertex_count() => false,
            ([], list) => list.binary_search(&(v as u32)).is_ok(),
            (set, _) => bits::contains(set, v),
        }
    }

    /// The number of neighbours of `vertex`.
    pub fn degree(&self, vertex: usize) -> usize {
        let (set, list) = self.adjacency.row(vertex);
        bits::count(set) + list.len()
    }

    /// The neighbours of `vertex`, ascending.
    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let (set, list) = self.adjacency.row(vertex);
        bits::members(set).chain(list.iter().map(|&neighbour| neighbour as usize))
    }

    /// Every edge once, as (u, v) with u < v, in lexicographic order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.vertex_count())
            .flat_map(|u| self.neighbours(u).filter(move |&v| u < v).map(move |v| (u, v)))
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Graph")
            .field("vertices", &self.vertex_count())
            .field("edges", &self.edge_count)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Rng;

    #[test]
    fn sparse_and_dense_graphs_hold_the_edges_given() {
        let mut rng = Rng::from_seed(1);
        for (n, span, draws) in [(5, 5, 9), (90, 90, 3000), (400, 400, 500), (900, 20, 400)] {
            let draws = (0..draws).map(|_| (rng.index(span), rng.index(span)));
            let pairs: Vec<_> = draws.filter(|(u, v)| u != v).collect();
            let expected: BTreeSet<_> = pairs.iter().map(|&(u, v)| (u.min(v), u.max(v))).collect();
            let names = || (0..n).map(|vertex| format!("v{vertex}"));
            let graph = Graph::new(names(), pairs).unwrap();
            assert!(graph.edges().eq(expected.iter().copied()));
            assert_eq!(graph.edge_count(), expected.len());
            assert_eq!(graph, Graph::new(names(), expected.iter().copied()).unwrap());
            for (u, v) in (0..=span).flat_map(|u| (0..=span).map(move |v| (u, v))) {
                assert_eq!(graph.has_edge(u, v), expected.contains(&(u.min(v), u.max(v))));
            }
        }
    }

    #[test]
    fn impossible_graphs_are_refused() {
        assert!(Graph::new(["a", "a"], []).is_err());
        assert!(Graph::new(["a", ""], []).is_err());
        assert!(Graph::new(["a", "b"], [(0, 2)]).is_err());
        assert!(Graph::new(["a", "b"], [(1, 1)]).is_err());
        assert_eq!(Graph::complete(["a", "b", "c", "d"]).unwrap().edge_count(), 6);
    }
}
