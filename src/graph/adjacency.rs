//! The edges of a simple graph, as bit rows or as sorted lists, whichever is smaller.

use super::bits::{self, BitMatrix};

/// The form depends only on the numbers of vertices and edges, so equal graphs compare equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Adjacency {
    Dense(BitMatrix),
    /// The neighbours of `v` are `neighbours[starts[v]..starts[v + 1]]`, ascending.
    Sparse {
        starts: Vec<usize>,
        neighbours: Vec<u32>,
    },
}

/// Whether n² bits take no more room than eight bytes an edge.
fn suits_bits(vertices: usize, edges: usize) -> bool {
    (vertices as u64).pow(2) <= 64 * edges as u64
}

impl Adjacency {
    /// From a symmetric matrix with a zero diagonal.
    pub(crate) fn from_matrix(matrix: BitMatrix) -> Self {
        if suits_bits(matrix.order(), matrix.count_ones() / 2) {
            return Self::Dense(matrix);
        }
        let mut pairs = Vec::new();
        list_entries(&matrix, &mut pairs);
        Self::from_pairs(matrix.order(), pairs)
    }

    fn from_pairs(vertices: usize, mut pairs: Vec<(u32, u32)>) -> Self {
        pairs.iter_mut().for_each(|pair| *pair = (pair.0.min(pair.1), pair.0.max(pair.1)));
        pairs.sort_unstable();
        pairs.dedup();
        if suits_bits(vertices, pairs.len()) {
            let mut matrix = BitMatrix::zeros(vertices);
            pairs.iter().for_each(|&(u, v)| matrix.set_pair(u as usize, v as usize, true));
            return Self::Dense(matrix);
        }
        let mut starts = vec![0; vertices + 1];
        for &(u, v) in &pairs {
            starts[u as usize] += 1;
            starts[v as usize] += 1;
        }
        for vertex in 0..vertices {
            starts[vertex + 1] += starts[vertex];
        }
        // Filling each list from its end leaves it ascending, and `starts` at its start.
        let mut neighbours = vec![0; 2 * pairs.len()];
        for (from, to) in pairs.iter().rev().flat_map(|&(u, v)| [(u, v), (v, u)]) {
            starts[from as usize] -= 1;
            neighbours[starts[from as usize]] = to;
        }
        Self::Sparse { starts, neighbours }
    }

    pub(super) fn edge_count(&self) -> usize {
        match self {
            Self::Dense(matrix) => matrix.count_ones() / 2,
            Self::Sparse { neighbours, .. } => neighbours.len() / 2,
        }
    }

    /// The neighbours of `vertex` as bits and as a list, one of which is empty.
    pub(super) fn row(&self, vertex: usize) -> (&[u64], &[u32]) {
        match self {
            Self::Dense(matrix) if vertex < matrix.order() => (matrix.row(vertex), &[]),
            Self::Sparse { starts, neighbours } if vertex < starts.len() - 1 => {
                (&[], &neighbours[starts[vertex]..starts[vertex + 1]])
            }
            _ => (&[], &[]),
        }
    }
}

fn list_entries(matrix: &BitMatrix, pairs: &mut Vec<(u32, u32)>) {
    for u in 0..matrix.order() {
        pairs.extend(bits::members(matrix.row(u)).map(|v| (u as u32, v as u32)));
    }
}

/// Gathers edges before the number of vertices is known, moving to bits once that saves room.
#[derive(Default)]
pub(crate) struct EdgeSet {
    /// Each edge among the first vertices, in one direction or both.
    matrix: BitMatrix,
    others: Vec<(u32, u32)>,
    vertices: usize,
}

impl EdgeSet {
    /// Adds the edge between two distinct vertices.
    #[inline]
    pub(crate) fn insert(&mut self, u: usize, v: usize) {
        if u.max(v) < self.matrix.order() {
            return bits::insert(self.matrix.row_mut(u), v);
        }
        self.vertices = self.vertices.max(u.max(v) + 1);
        self.others.push((u as u32, v as u32));
        if suits_bits(self.vertices, self.others.len()) {
            self.move_to_bits(self.vertices);
        }
    }

    fn move_to_bits(&mut self, vertices: usize) {
        self.matrix = std::mem::take(&mut self.matrix).grown(vertices);
        for (u, v) in self.others.drain(..) {
            bits::insert(self.matrix.row_mut(u as usize), v as usize);
        }
    }

    pub(crate) fn finish(mut self, vertices: usize) -> Adjacency {
        if !suits_bits(vertices, self.matrix.count_ones() + self.others.len()) {
            list_entries(&self.matrix, &mut self.others);
            return Adjacency::from_pairs(vertices, self.others);
        }
        self.move_to_bits(vertices);
        self.matrix.symmetrise();
        Adjacency::from_matrix(self.matrix)
    }
}
