//! Secret sharing for a forbidden graph: Puncture, Share and Recover, and the scalar variant.

use super::plant;
use crate::error::ensure;
use crate::graph::Graph;
use crate::{Error, Field, Matrix, Result, Rng, Tensor};

/// The public information of [`share`].
#[derive(Clone, Debug)]
pub struct Sharing {
    pub(in crate::protocol) policy: Graph,
    pub(in crate::protocol) tensor: Tensor,
    pub(in crate::protocol) masked: Tensor,
}

/// The public information of [`share_scalar`].
#[derive(Clone, Debug)]
pub struct ScalarSharing(Sharing);

/// Puncture(B, Q): B with zeros at every pair that the policy does not join.
pub fn puncture(b: &Tensor, policy: &Graph) -> Result<Tensor> {
    let parties = policy.vertex_count();
    ensure!(
        b.n() == parties,
        "the tensor has dimension {}, but there are {parties} parties",
        b.n()
    );
    Ok(on_edges(b, policy, |_, entry| entry))
}

/// The alternating tensor with `map(k, B(i, j, k))` at each edge i < j, and zeros elsewhere.
fn on_edges(b: &Tensor, policy: &Graph, map: impl Fn(usize, u32) -> u32) -> Tensor {
    let (field, d) = (b.field(), b.n());
    let slice = |(k, b): (usize, &Matrix)| {
        let mut slice = Matrix::zeros(field, d, d);
        for (i, j) in policy.edges() {
            let entry = map(k, b.get(i, j));
            slice.set(i, j, entry);
            slice.set(j, i, field.neg(entry));
        }
        slice
    };
    Tensor::from_alternating(field, d, b.slices().iter().enumerate().map(slice).collect())
}

/// Share: the public information, and for each party a vector of length n. The tensor has one
/// slice for each entry of `secret`.
pub fn share(
    field: &Field,
    n: usize,
    policy: &Graph,
    secret: &[u32],
    rng: &mut Rng,
) -> Result<(Sharing, Vec<Vec<u32>>)> {
    ensure!(!secret.is_empty(), "the secret needs at least one entry");
    field.check_vector(secret, secret.len()).map_err(|error| error.at("the secret"))?;
    let d = policy.vertex_count();
    let b = Tensor::random(field, d, secret.len(), rng)?;
    let planted = plant(&b, n, rng)?;
    deal(policy, secret, &b, &Matrix::random_full_rank(field, d, d, rng), planted)
}

/// Share, once B, L′ and the planting have been drawn.
pub(super) fn deal(
    policy: &Graph,
    secret: &[u32],
    b: &Tensor,
    l_prime: &Matrix,
    (tensor, x): (Tensor, Matrix),
) -> Result<(Sharing, Vec<Vec<u32>>)> {
    let punctured = puncture(&b.restrict(&l_prime.transpose())?, policy)?;
    let masked = on_edges(&punctured, policy, |k, entry| b.field().add(secret[k], entry));
    let shares = l_prime.transpose().mul(&x).to_rows();
    Ok((Sharing { policy: policy.clone(), tensor, masked }, shares))
}

/// The simpler variant, for a non-zero scalar x: it publishes x times the punctured B.
pub fn share_scalar(
    field: &Field,
    n: usize,
    m: usize,
    policy: &Graph,
    secret: u32,
    rng: &mut Rng,
) -> Result<(ScalarSharing, Vec<Vec<u32>>)> {
    ensure!((1..field.order()).contains(&secret), "the secret must be non-zero and in {field}");
    let b = Tensor::random(field, policy.vertex_count(), m, rng)?;
    let (tensor, x) = plant(&b, n, rng)?;
    let masked = on_edges(&puncture(&b, policy)?, policy, |_, entry| field.mul(secret, entry));
    Ok((ScalarSharing(Sharing { policy: policy.clone(), tensor, masked }), x.to_rows()))
}

/// A party's place in the policy, and its share.
type Holder<'a> = (usize, &'a [u32]);

impl Sharing {
    /// The n × n × m tensor Ã that hides B.
    pub fn tensor(&self) -> &Tensor {
        &self.tensor
    }

    /// The d × d × m tensor B̃, which holds the masked secret at each edge.
    pub fn masked(&self) -> &Tensor {
        &self.masked
    }

    /// Recover, from two parties' places in the policy and their shares. The paper's ⊥ is
    /// [`Error::Refuted`].
    pub fn recover(&self, one: (usize, &[u32]), other: (usize, &[u32])) -> Result<Vec<u32>> {
        let field = self.tensor.field();
        Ok(self.compare(one, other)?.map(|(public, mask)| field.sub(public, mask)).collect())
    }

    /// B̃(i, j, k) and sᵢᵀ Ãₖ sⱼ for each k, with the parties ordered so that i < j.
    fn compare(&self, one: Holder, other: Holder) -> Result<impl Iterator<Item = (u32, u32)>> {
        let ((i, u), (j, v)) = (one.min(other), one.max(other));
        self.check_party(j)?;
        if !self.policy.has_edge(i, j) {
            return Err(Error::Refuted(format!(
                "the policy does not join the parties {i} and {j}"
            )));
        }
        let published = self.masked.slices().iter().map(move |slice| slice.get(i, j));
        Ok(published.zip(self.tensor.evaluate(u, v)?))
    }

    pub(super) fn check_party(&self, party: usize) -> Result<()> {
        let parties = self.policy.vertex_count();
        ensure!(party < parties, "there is no party {party}: the {parties} count from 0");
        Ok(())
    }
}

impl ScalarSharing {
    /// The n × n × m tensor Ã that hides B.
    pub fn tensor(&self) -> &Tensor {
        &self.0.tensor
    }

    /// The secret times the punctured B.
    pub fn masked(&self) -> &Tensor {
        &self.0.masked
    }

    /// The ratio of the published entries to sᵢᵀ Ã sⱼ. With probability q^−m an edge's entries of
    /// B are all zero, and its pair gets [`Error::Undecided`]: the variant is not perfectly correct.
    pub fn recover(&self, one: (usize, &[u32]), other: (usize, &[u32])) -> Result<u32> {
        let field = self.tensor().field();
        let usable = self.0.compare(one, other)?.find(|&(_, entry)| entry != 0);
        usable.map(|(public, entry)| field.mul(public, field.inv(entry))).ok_or_else(|| {
            Error::Undecided("B is zero at this edge: share again, or with more slices".into())
        })
    }
}
