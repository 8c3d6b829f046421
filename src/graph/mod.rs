//! Graphs, the planted clique problem and its algorithms.
//!
//! ```
//! use planted::graph::{CliqueSearch, Graph};
//! use planted::Rng;
//!
//! let (graph, planted) = Graph::planted(500, 30, &mut Rng::from_seed(1))?;
//! let found = CliqueSearch::new().size(30).run(&graph)?;
//! assert_eq!(found.vertices(), planted);
//! # Ok::<(), planted::Error>(())
//! ```

pub(crate) mod abikn;
mod adjacency;
pub(crate) mod bits;
mod clique;
mod random;
mod simple;
mod tensor;
mod theta;

pub(crate) use adjacency::{Adjacency, EdgeSet};
pub use clique::{Clique, CliqueMethod, CliqueSearch};
pub(crate) use random::planted_matrix;
pub use simple::Graph;
pub(crate) use simple::{MAX_VERTICES, Names, check_vertex_count};
