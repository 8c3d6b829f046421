//! Graphs, the planted clique problem and its algorithms.

mod adjacency;
pub(crate) mod bits;
mod simple;

pub(crate) use adjacency::{Adjacency, EdgeSet};
pub use simple::Graph;
pub(crate) use simple::{MAX_DENSE_VERTICES, MAX_VERTICES, Names, check_vertex_count};
