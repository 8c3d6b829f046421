//! The protocols of Abram, Beimel, Ishai, Kushilevitz and Narayanan, on planted subgraphs.
//!
//! They are baselines for the tensor protocols, and far from secure at any size that fits a disk:
//! see [`security`]. A party's secret is a position in a public graph, so no look-up here is
//! constant-time.

pub(crate) mod psm;
pub(crate) mod security;
pub(crate) mod sharing;

use zeroize::Zeroizing;

use super::bits::BitMatrix;
use super::random;
use crate::error::ensure;
use crate::{Error, Result, Rng};

/// The most pairs of vertices in all the public graphs of one file: 180 MB of graph6.
pub(crate) const MAX_PAIRS: u64 = 1 << 30;

/// What one party holds or sends: vertices of the public graphs.
#[derive(Clone, Default)]
pub(crate) struct Holding {
    /// Names the sharing or the setup.
    pub(crate) id: String,
    /// The order of the public graphs.
    pub(crate) n: usize,
    /// The party's name, or its side of the table.
    pub(crate) holder: String,
    /// For a key, the input that each vertex stands for.
    pub(crate) labels: Vec<String>,
    pub(crate) vertices: Zeroizing<Vec<usize>>,
}

impl Holding {
    /// Checks that this belongs with the public file `id`, which has `graphs` graphs of order `n`.
    fn check(&self, id: &str, n: usize, graphs: usize) -> Result<()> {
        let holder = &self.holder;
        ensure!(self.id == id, "the file of {holder:?} belongs with another public file");
        ensure!(
            self.vertices.len() == graphs && self.vertices.iter().all(|&vertex| vertex < n),
            "the file of {holder:?} does not fit the public graphs: get a new copy"
        );
        Ok(())
    }
}

fn fresh_id(rng: &mut Rng) -> String {
    data_encoding::HEXLOWER.encode(&rng.bytes::<16>())
}

fn check_size(n: usize, pattern: usize, graphs: usize) -> Result<()> {
    ensure!(n >= pattern, "{pattern} vertices cannot be planted in {n}: raise n");
    let pairs = (n as u128 * n.saturating_sub(1) as u128 / 2).saturating_mul(graphs as u128);
    if pairs > MAX_PAIRS.into() {
        return Err(Error::Limit(format!(
            "{graphs} × {n} vertices make {pairs} pairs, past the limit of {MAX_PAIRS}: lower n"
        )));
    }
    Ok(())
}

/// G(n, ½) with `pattern` induced on uniform vertices, and those vertices in the pattern's order.
fn plant(pattern: &BitMatrix, n: usize, rng: &mut Rng) -> (BitMatrix, Zeroizing<Vec<usize>>) {
    let mut graph = random::uniform(n, rng);
    let places = Zeroizing::new(random::embedding(n, pattern.order(), rng));
    for u in 0..pattern.order() {
        (0..u).for_each(|v| graph.set_pair(places[u], places[v], pattern.get(u, v)));
    }
    (graph, places)
}
