//! Forbidden-graph sharing of bits. Each bit has its own random pattern H, planted in its own G.

use super::{Holding, check_size, fresh_id, plant};
use crate::error::{ensure, invalid};
use crate::graph::bits::BitMatrix;
use crate::graph::{Graph, random};
use crate::{Budget, Error, Result, Rng};

pub(crate) const MAX_PARTIES: usize = 1024;
pub(crate) const MAX_BITS: usize = 4096;

pub(crate) struct Sharing {
    pub(crate) id: String,
    pub(crate) policy: Graph,
    /// For each bit: H′, which is H on the policy's edges only, and G′, which is G for a one and
    /// its complement for a zero.
    pub(crate) graphs: Vec<[BitMatrix; 2]>,
}

impl Sharing {
    /// The public information, and each party's share: its vertex in every G.
    pub(crate) fn deal(
        secret: &[bool],
        policy: &Graph,
        n: usize,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<(Self, Vec<Holding>)> {
        let (parties, id) = (policy.vertex_count(), fresh_id(rng));
        ensure!(
            (1..=MAX_BITS).contains(&secret.len()),
            "the secret must have 1 to {MAX_BITS} bits"
        );
        crate::graph::check_vertex_count(parties as u64, MAX_PARTIES)?;
        ensure!(
            policy.edge_count() > 0,
            "the policy has no edge, so nobody could recover the bits"
        );
        check_size(n, parties, secret.len())?;
        let share = |party: &str| {
            let vertices = Vec::with_capacity(secret.len()).into();
            Holding { id: id.clone(), n, holder: party.into(), labels: Vec::new(), vertices }
        };
        let (mut shares, mut graphs) = (Vec::from_iter(policy.names().map(share)), Vec::new());
        for &bit in secret {
            budget.progress("sharing bits", graphs.len() as u64, Some(secret.len() as u64))?;
            let pattern = &random::uniform(parties, rng);
            let (mut graph, places) = plant(pattern, n, rng);
            if !bit {
                graph.complement();
            }
            let allowed = |u| move |v| pattern.get(u, v) && policy.has_edge(u, v);
            graphs.push([BitMatrix::symmetric(parties, allowed), graph]);
            shares.iter_mut().zip(&*places).for_each(|(share, &place)| share.vertices.push(place));
        }
        Ok((Self { id, policy: policy.clone(), graphs }, shares))
    }

    pub(crate) fn n(&self) -> usize {
        self.graphs.first().map_or(0, |[_, graph]| graph.order())
    }

    /// A bit is one when H′ and G′ agree on the pair.
    pub(crate) fn recover(&self, a: &Holding, b: &Holding) -> Result<Vec<bool>> {
        let party = |share: &Holding| {
            share.check(&self.id, self.n(), self.graphs.len())?;
            let unknown = || invalid!("the policy has no party {:?}", share.holder);
            self.policy.position(&share.holder).ok_or_else(unknown)
        };
        let (i, j) = (party(a)?, party(b)?);
        ensure!(i != j, "both shares are those of {:?}: give two parties' shares", a.holder);
        if !self.policy.has_edge(i, j) {
            let (a, b) = (&a.holder, &b.holder);
            return Err(Error::Refuted(format!("the policy does not join {a:?} and {b:?}")));
        }
        let bit = |(k, [pattern, graph]): (usize, &[BitMatrix; 2])| {
            pattern.get(i, j) == graph.get(a.vertices[k], b.vertices[k])
        };
        Ok(self.graphs.iter().enumerate().map(bit).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn deal_on_a_path(secret: &[bool]) -> (Sharing, Vec<Holding>) {
        let policy = Graph::new(["a", "b", "c", "d", "e"], [(0, 1), (1, 2), (2, 3)]).unwrap();
        Sharing::deal(secret, &policy, 12, &mut Rng::from_seed(1), &Budget::unlimited()).unwrap()
    }

    #[test]
    fn exactly_the_joined_pairs_recover() {
        let secret = Vec::from_iter((0..100).map(|k| k % 3 == 0));
        let (sharing, shares) = deal_on_a_path(&secret);
        for (i, j) in (0..5).flat_map(|i| (0..5).map(move |j| (i, j))) {
            match sharing.recover(&shares[i], &shares[j]) {
                Ok(bits) => assert!(bits == secret && sharing.policy.has_edge(i, j)),
                Err(Error::Refuted(_)) => assert!(!sharing.policy.has_edge(i, j)),
                Err(_) => assert_eq!(i, j),
            }
        }
    }

    #[test]
    fn a_forbidden_pair_sees_a_fair_coin() {
        for bit in [false, true] {
            let (sharing, shares) = deal_on_a_path(&[bit; 2000]);
            assert!(sharing.graphs.iter().all(|[pattern, _]| !pattern.get(0, 2)));
            let seen = |k: &usize| {
                sharing.graphs[*k][1].get(shares[0].vertices[*k], shares[2].vertices[*k])
            };
            assert!((920..1080).contains(&(0..2000).filter(seen).count()));
        }
    }
}
