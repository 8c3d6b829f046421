//! The attack by parties with no edge among them, but a neighbour in common.
//!
//! Each member i has an edge to the neighbour c, and so m linear equations x ± sᵢᵀ A s_c = B̃(i, c)
//! in the n + m unknowns s_c and x. Once k·m ≥ n + m, the k members can solve them.

use super::Sharing;
use crate::{Matrix, Result};

/// What a coalition learns about the secret by linear algebra.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leak {
    equations: usize,
    secret: Option<Vec<u32>>,
}

impl Leak {
    /// The number of independent linear equations learnt, from 0 to m.
    pub fn equations(&self) -> usize {
        self.equations
    }

    /// The secret, if the equations fix it.
    pub fn secret(&self) -> Option<&[u32]> {
        self.secret.as_deref()
    }
}

impl Sharing {
    /// Attacks with the shares of `coalition`, each given with its party's place in the policy.
    /// It goes through every outsider, and makes no use of edges inside the coalition.
    pub fn attack(&self, coalition: &[(usize, &[u32])]) -> Result<Leak> {
        let (field, n, m) = (self.tensor.field(), self.tensor.n(), self.tensor.m());
        let mut images = Vec::new();
        for &(party, share) in coalition {
            self.check_party(party)?;
            field.check_vector(share, n).map_err(|error| error.at("a share"))?;
            images.push((party, self.tensor.images(&Matrix::from_vector(field, share))));
        }
        let mut learnt = Matrix::zeros(field, 0, m + 1);
        let is_outside = |party: &usize| coalition.iter().all(|(member, _)| member != party);
        for neighbour in (0..self.policy.vertex_count()).filter(is_outside) {
            learnt.append(&self.eliminate(neighbour, &images));
            learnt.reduce();
        }
        let pivots = learnt.reduce();
        let is_solved = pivots.iter().copied().eq(0..m);
        let secret = is_solved.then(|| (0..m).map(|k| learnt.get(k, m)).collect());
        Ok(Leak { equations: pivots.iter().filter(|&&pivot| pivot < m).count(), secret })
    }

    /// The equations in x alone that the edges to `neighbour` imply, with their right-hand sides.
    fn eliminate(&self, neighbour: usize, images: &[(usize, Matrix)]) -> Matrix {
        let (field, n, m) = (self.tensor.field(), self.tensor.n(), self.tensor.m());
        let mut system = Matrix::zeros(field, 0, n + m + 1);
        for (member, image) in images.iter().filter(|(i, _)| self.policy.has_edge(*i, neighbour)) {
            let (i, j) = (neighbour.min(*member), neighbour.max(*member));
            let published = Matrix::from_fn(field, m, 1, |k, _| self.masked.slices()[k].get(i, j));
            let signed = if *member == i { image.clone() } else { image.negated() };
            system.append(&signed.beside(&Matrix::identity(field, m)).beside(&published));
        }
        let pivots = system.reduce();
        system.block(pivots.partition_point(|&pivot| pivot < n)..pivots.len(), n..n + m + 1)
    }
}
