//! The dealer: from a policy and a file to a public file and shares.

use std::io::{Read, Write};

use super::header::{Fields, Header, share_hash};
use super::masks::Seeded;
use super::{MAX_NAME, MAX_PARTIES, Share, payload};
use crate::error::ensure;
use crate::estimate::{Parameters, Requirement, Security};
use crate::graph::Graph;
use crate::protocol::secret::{Coins, Secret, Stream, fresh_coins, hash, zeros};
use crate::protocol::wire::Claim;
use crate::protocol::{BITS, ensure_secure};
use crate::{Budget, Error, Result};

/// Shares files so that any two parties joined in a policy can recover them.
///
/// ```
/// use std::io::Cursor;
/// use planted::graph::Graph;
/// use planted::protocol::sharing::{Dealer, recover};
///
/// let policy = Graph::new(["Ann", "Bo", "Cy"], [(0, 1), (1, 2)])?;
/// let mut public = Vec::new();
/// let shares = Dealer::new(&policy).share(&b"attack at dawn"[..], &mut public)?;
///
/// let (mut secret, budget) = (Vec::new(), planted::Budget::unlimited());
/// recover(Cursor::new(&public), [&shares[0], &shares[1]], &mut secret, &budget)?;
/// assert_eq!(secret, b"attack at dawn");
/// assert!(recover(Cursor::new(&public), [&shares[0], &shares[2]], &mut secret, &budget).is_err());
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Dealer<'a> {
    policy: &'a Graph,
    security: Security,
    collusion: Option<usize>,
    insecure: bool,
    budget: Budget,
}

impl<'a> Dealer<'a> {
    /// A dealer at the `proven` level, against every set of parties without an edge.
    pub fn new(policy: &'a Graph) -> Self {
        let (security, budget) = (Security::default(), Budget::unlimited());
        Self { policy, security, collusion: None, insecure: false, budget }
    }

    /// Sets what the parameters rest on.
    pub fn security(self, security: Security) -> Self {
        Self { security, ..self }
    }

    /// Protects only against sets of at most `parties`, which makes shares smaller.
    pub fn collusion(self, parties: usize) -> Self {
        Self { collusion: Some(parties), ..self }
    }

    /// Whether to accept parameters below 128 bits, which only [`Security::Paper`] gives.
    pub fn insecure(self, insecure: bool) -> Self {
        Self { insecure, ..self }
    }

    /// Sets the deadline, the cancellation and the observer of progress.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// The parameters that [`Dealer::share`] uses, or why it refuses.
    pub fn parameters(&self) -> Result<Parameters> {
        let parties = self.policy.vertex_count();
        if parties > MAX_PARTIES {
            return Err(Error::Limit(format!(
                "{parties} parties are past the limit of {MAX_PARTIES}: split the policy into \
                 smaller ones that cover its edges and share the file under each, or give each \
                 party an ordinary key and encrypt the file's key once for each edge"
            )));
        }
        if let Some(name) = self.policy.names().find(|name| name.len() > MAX_NAME) {
            let start: String = name.chars().take(20).collect();
            let cause = format!("the name {start:?}… is past the limit of {MAX_NAME} bytes");
            return Err(Error::Limit(format!("{cause}: shorten it")));
        }
        ensure!(
            self.policy.edge_count() > 0,
            "the policy has no edge, so nobody could recover the secret: join at least two parties"
        );
        let chosen =
            Requirement::sharing(256, parties, self.collusion, BITS)?.choose(self.security);
        ensure_secure(chosen, self.insecure)
    }

    /// Streams `secret` into the public file, and returns the shares in the policy's order.
    /// Every call draws fresh randomness from the operating system.
    pub fn share(&self, mut secret: impl Read, mut public: impl Write) -> Result<Vec<Share>> {
        self.share_with(&fresh_coins()?, &mut secret, &mut public)
    }

    pub(super) fn share_with(
        &self,
        coins: &Coins,
        secret: &mut dyn Read,
        public: &mut dyn Write,
    ) -> Result<Vec<Share>> {
        let parameters = self.parameters()?;
        let (n, m, seed) = (parameters.n(), parameters.m(), hash("dealer seed", &[coins.as_ref()]));
        // The paper's shares are linearly independent. These are, but with probability 256^(d−n),
        // which is at most 2^−384 at every level.
        let vectors: Vec<_> =
            (0..parameters.d()).map(|i| draw("dealer share", coins, i, n)).collect();
        let x = draw("dealer key", coins, 0, m);
        let tensor = Seeded { n, m, seed };
        let fields = Fields {
            claim: Claim::of(&parameters),
            collusion: parameters.hints(),
            policy: self.policy.clone(),
            share_hashes: vectors.iter().zip(0..).map(|(s, i)| share_hash(&tensor, i, s)).collect(),
            masked_keys: self.masked_keys(&tensor, &vectors, &x)?,
            tensor,
        };
        let (header, key) = Header::seal(fields, &x);
        let digest = payload::seal(&header, &key, secret, public, &self.budget)?;
        let share = |(index, vector)| {
            let party = self.policy.name(index).to_owned();
            Share { sharing: header.id(), digest, index, party, vector }
        };
        Ok(vectors.into_iter().enumerate().map(share).collect())
    }

    fn masked_keys(&self, tensor: &Seeded, vectors: &[Secret<u8>], x: &[u8]) -> Result<Vec<u8>> {
        let vectors: Vec<&[u8]> = vectors.iter().map(|vector| &vector[..]).collect();
        let edges: Vec<_> = self.policy.edges().collect();
        let masks = tensor.masks(&vectors, &edges, &self.budget)?;
        Ok(masks.iter().zip(x.iter().cycle()).map(|(mask, x)| mask ^ x).collect())
    }
}

fn draw(purpose: &str, coins: &Coins, index: usize, length: usize) -> Secret<u8> {
    let mut bytes = zeros(length);
    Stream::new(purpose, coins, index).bytes(&mut bytes);
    bytes
}
