//! Finding cliques: one file an algorithm. Whatever one returns is verified here.

mod auto;
mod cleanup;
mod dgp;
mod exact;
mod independent;
mod messages;
mod peel;
mod product;
mod quasi;
mod spectral;
#[cfg(test)]
mod tests;

use std::fmt;

use super::{Graph, theta};
use crate::error::ensure;
use crate::{Budget, Error, Result, Rng};

/// An algorithm for cliques. The sizes quoted are for a clique planted in G(n, ½).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum CliqueMethod {
    /// Degrees, then message passing, then the exact search
    #[default]
    Auto,
    /// Branch and bound with colouring: any graph, any size
    Exact,
    /// Cliques of 3 log n vertices and their common neighbours: quasi-polynomial time
    Quasi,
    /// The largest degrees (Kučera): from about √(n log n)
    Degree,
    /// The second eigenvector (Alon, Krivelevich, Sudakov): from a multiple of √n
    Spectral,
    /// Lovász's ϑ (Feige, Krauthgamer): from a multiple of √n
    Theta,
    /// Low-degree removal (Feige, Ron): from a multiple of √n
    Ldr,
    /// Filtering by random samples (Dekel, Gurel-Gurevich, Peres): from a multiple of √n
    Dgp,
    /// Message passing (Deshpande, Montanari), with guessed vertices below √n
    Messages,
}

impl fmt::Display for CliqueMethod {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A verified clique, or independent set.
#[derive(Clone, Debug)]
pub struct Clique {
    vertices: Vec<usize>,
    method: CliqueMethod,
    maximum: bool,
    theta: Option<f64>,
}

impl Clique {
    fn new(vertices: Vec<usize>, method: CliqueMethod) -> Self {
        Self { vertices, method, maximum: false, theta: None }
    }

    /// Its vertices, ascending. There may be more than were asked for.
    pub fn vertices(&self) -> &[usize] {
        &self.vertices
    }

    /// The method that found it, which is never [`CliqueMethod::Auto`].
    pub fn method(&self) -> CliqueMethod {
        self.method
    }

    /// Whether the search proved that there is no larger one.
    pub fn is_maximum(&self) -> bool {
        self.maximum
    }

    /// The upper bound on its size that [`CliqueMethod::Theta`] computed.
    pub fn theta(&self) -> Option<f64> {
        self.theta
    }
}

/// A search for a clique or an independent set. Its result does not depend on the threads.
#[derive(Clone, Debug, Default)]
pub struct CliqueSearch {
    method: CliqueMethod,
    size: Option<usize>,
    independent: bool,
    seed: u64,
    budget: Budget,
}

impl CliqueSearch {
    /// A search for a maximum clique by [`CliqueMethod::Auto`], with no deadline.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses `method`, and no other.
    #[must_use]
    pub fn method(self, method: CliqueMethod) -> Self {
        Self { method, ..self }
    }

    /// Stops at the first clique of `d` vertices or more. Without a size, a method returns the
    /// largest that it can find: see [`Clique::is_maximum`].
    #[must_use]
    pub fn size(self, d: usize) -> Self {
        Self { size: Some(d), ..self }
    }

    /// Looks for an independent set: a clique of the complement.
    #[must_use]
    pub fn independent(self, independent: bool) -> Self {
        Self { independent, ..self }
    }

    /// Seeds the methods that sample. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Limits and watches the search.
    #[must_use]
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Runs the search. [`Error::Refuted`] is a proof that the size cannot be met;
    /// [`Error::Undecided`] says only that the method did not meet it.
    pub fn run(&self, graph: &Graph) -> Result<Clique> {
        ensure!(self.size != Some(0), "d must be at least 1");
        if self.size.is_some_and(|d| d > graph.vertex_count()) {
            return Err(self.refuted(&format!("the graph has {}", graph.vertex_count())));
        }
        if self.method == CliqueMethod::Theta {
            theta::check_order(graph.vertex_count())?;
        }
        let mut found = match self.independent {
            true => independent::search(self, graph)?,
            false => self.find(graph)?,
        };
        found.vertices.sort_unstable();
        self.verify(graph, &found.vertices)?;
        match self.size {
            Some(d) if found.vertices.len() < d => Err(self.failure(&found, d)),
            _ => Ok(found),
        }
    }

    /// The best clique that the method finds. If it is short of the size sought, `maximum` says
    /// whether that size was ruled out.
    fn find(&self, graph: &Graph) -> Result<Clique> {
        let (n, budget, method) = (graph.vertex_count(), &self.budget, self.method);
        // Aiming at √n serves for any larger clique too, as the clean-up extends what it finds.
        let aim = self.size.unwrap_or(n.isqrt());
        let rng = Rng::from_seed(self.seed);
        let vertices = match method {
            _ if n == 0 => return exact::search(graph, self.size, Vec::new(), budget),
            CliqueMethod::Auto => return auto::search(graph, self.size, aim, budget),
            CliqueMethod::Exact => return exact::search(graph, self.size, Vec::new(), budget),
            CliqueMethod::Quasi => return quasi::search(&*graph.matrix()?, self.size, budget),
            CliqueMethod::Theta => return self.by_theta(graph, aim),
            CliqueMethod::Degree => cleanup::by_degree(&*graph.matrix()?, aim),
            CliqueMethod::Spectral => spectral::search(&*graph.matrix()?, aim, rng, budget)?,
            CliqueMethod::Ldr => peel::low_degree_removal(&*graph.matrix()?, aim, budget)?,
            CliqueMethod::Dgp => dgp::search(&*graph.matrix()?, aim, rng, budget)?,
            CliqueMethod::Messages => {
                messages::search(&*graph.matrix()?, aim, self.size.is_some(), budget)?
            }
        };
        Ok(Clique::new(vertices, method))
    }

    /// Feige and Krauthgamer: ϑ of the complement is the planted clique's size, and the optimum
    /// of its program is carried by the clique's vertices.
    fn by_theta(&self, graph: &Graph, aim: usize) -> Result<Clique> {
        /// Far above the rounding error of an eigenvalue.
        const MARGIN: f64 = 1e-6;
        let matrix = graph.matrix()?;
        let mut complement = matrix.clone().into_owned();
        complement.complement();
        let floor = self.size.map_or(0.0, |d| d as f64 - MARGIN);
        // Small graphs afford more digits.
        let tolerance = if matrix.order() <= 64 { 1e-6 } else { 1e-4 };
        let solution = theta::solve(&complement, tolerance, floor, &self.budget)?;
        // Rounding keeps ties from being broken by the machine's floating-point kernels.
        let scores: Vec<f64> = solution.weights.iter().map(|x| (x * 1e7).round()).collect();
        let vertices = cleanup::from_scores(&matrix, &scores, aim);
        let next = self.size.unwrap_or(0).max(vertices.len() + 1);
        let maximum = solution.upper + MARGIN < next as f64;
        Ok(Clique { vertices, method: self.method, maximum, theta: Some(solution.upper) })
    }

    fn verify(&self, graph: &Graph, vertices: &[usize]) -> Result<()> {
        let holds = vertices.is_sorted_by(|u, v| u < v)
            && vertices.iter().enumerate().all(|(position, &u)| match self.independent {
                true => graph.neighbours(u).all(|v| vertices.binary_search(&v).is_err()),
                false => vertices[..position].iter().all(|&v| graph.has_edge(u, v)),
            });
        if holds {
            return Ok(());
        }
        let (method, noun) = (self.method, self.noun());
        Err(Error::Undecided(format!("{method} returned no {noun}: please report this as a bug")))
    }

    pub(crate) fn noun(&self) -> &'static str {
        if self.independent { "independent set" } else { "clique" }
    }

    fn refuted(&self, reason: &str) -> Error {
        let (noun, d) = (self.noun(), self.size.unwrap_or(0));
        Error::Refuted(format!("there is no {noun} of {d} vertices: {reason}"))
    }

    fn failure(&self, found: &Clique, d: usize) -> Error {
        match (found.maximum, found.theta) {
            (true, Some(theta)) => self.refuted(&format!("ϑ is at most {theta:.4}")),
            (true, None) => self.refuted("the search was exhaustive"),
            (false, _) => Error::Undecided(format!(
                "{} found no {} of {d} vertices, only one of {}; there may still be one: try the \
                 method auto",
                self.method,
                self.noun(),
                found.vertices.len()
            )),
        }
    }
}
