//! The public file up to its payload: the policy, the tensor's seed and the masked keys.

use std::io::Read;

use zeroize::Zeroizing;

use super::masks::Seeded;
use super::{MAX_NAME, MAX_PARTIES, Share};
use crate::error::{ensure, invalid};
use crate::graph::Graph;
use crate::protocol::secret::{derive, hash, reveal};
use crate::protocol::wire::{Claim, Id, Reader, Writer, expect, hex, malformed, pack, unpack};
use crate::{Error, Result};

/// How a public file starts. The version and a line feed follow.
pub(crate) const MAGIC: &[u8] = b"planted-sharing/";
const VERSION: &[u8] = b"1\n";
/// The magic, the version and the length of the fields.
const PREFIX: usize = MAGIC.len() + VERSION.len() + 4;
/// The key commitment and the id.
const SUFFIX: usize = 32 + 16;
/// Limits on a header that was read, just past what the most parties need at any level.
const MAX_FIELDS: usize = 160 << 20;
const MAX_TENSOR: u64 = 1 << 33;
const MAX_N: usize = 1 << 15;

/// What a header says.
pub(crate) struct Fields {
    pub(crate) claim: Claim,
    /// The size of the largest coalition that the claim covers.
    pub(crate) collusion: usize,
    pub(crate) tensor: Seeded,
    pub(crate) policy: Graph,
    pub(super) share_hashes: Vec<[u8; 32]>,
    /// x + sᵢᵀ A sⱼ for each edge, m bytes each.
    pub(super) masked_keys: Vec<u8>,
}

pub(crate) struct Header {
    pub(crate) fields: Fields,
    pub(crate) bytes: Vec<u8>,
}

/// The key of the payload's cipher.
pub(super) type PayloadKey = Zeroizing<[u8; 32]>;

impl Header {
    /// The length of a header whose parties' names take `names` bytes together.
    pub(crate) fn length(m: usize, parties: usize, edges: usize, names: usize) -> usize {
        let policy = 4 + 4 * parties + names + (parties * (parties - 1) / 2).div_ceil(8);
        PREFIX + (5 + 3 * 4 + 32) + policy + 32 * parties + m * edges + SUFFIX
    }

    /// Writes `fields` out, and commits to the key `x` that they mask.
    pub(super) fn seal(fields: Fields, x: &[u8]) -> (Self, PayloadKey) {
        let (encoded, mut writer) = (fields.encode(), Writer::default());
        writer.bytes(MAGIC).bytes(VERSION).number(encoded.len()).bytes(&encoded);
        let mut bytes = writer.finish();
        let (key, commitment) = derive_keys(&bytes, x);
        bytes.extend(commitment);
        bytes.extend(hash::<16>("sharing id", &[&bytes]));
        (Self { fields, bytes }, key)
    }

    /// Reads a header and checks it against its id, leaving `input` at the payload.
    pub(crate) fn read(input: &mut dyn Read) -> Result<Self> {
        let mut bytes = Vec::new();
        input.take(PREFIX as u64).read_to_end(&mut bytes)?;
        let length = fields_length(&bytes)?;
        input.take((length + SUFFIX) as u64).read_to_end(&mut bytes)?;
        if bytes.len() < PREFIX + length + SUFFIX {
            return Err(damaged("it ends inside its header"));
        }
        let (hashed, id) = bytes.split_at(bytes.len() - 16);
        if hash::<16>("sharing id", &[hashed]) != id {
            return Err(damaged("its header fails its checksum"));
        }
        Ok(Self { fields: Fields::decode(&bytes[PREFIX..][..length])?, bytes })
    }

    pub(super) fn id(&self) -> Id {
        *self.bytes.last_chunk().expect("a header ends with its id")
    }

    pub(crate) fn sharing(&self) -> String {
        hex(&self.id())
    }

    /// The payload's key, if `x` is the key that the dealer committed to.
    pub(super) fn unlock(&self, x: &[u8]) -> Result<PayloadKey> {
        let (hashed, suffix) = self.bytes.split_at(self.bytes.len() - SUFFIX);
        let (key, commitment) = derive_keys(hashed, x);
        ensure!(
            commitment == suffix[..32],
            "the shares are genuine, but give a key that the dealer did not commit to: the \
             sharing was made wrongly, so ask the dealer for a new one"
        );
        Ok(key)
    }

    /// Fails unless `share` is the one that the dealer gave to its party.
    pub(crate) fn check(&self, share: &Share) -> Result<()> {
        let Fields { tensor, policy, share_hashes, .. } = &self.fields;
        ensure!(
            share.sharing == self.id(),
            "the share belongs to a different sharing ({}) than the public file ({}): use files \
             that were made together",
            share.sharing(),
            self.sharing()
        );
        let hash = share_hash(tensor, share.index, &share.vector);
        ensure!(
            share_hashes.get(share.index) == Some(&hash)
                && policy.name(share.index) == share.party
                && share.vector.len() == tensor.n,
            "the share is forged: it is not the one that the dealer gave to {:?}",
            share.party
        );
        Ok(())
    }
}

pub(super) fn damaged(how: impl std::fmt::Display) -> Error {
    invalid!("the public file is damaged or was altered: {how}; get another copy")
}

pub(super) fn share_hash(tensor: &Seeded, index: usize, vector: &[u8]) -> [u8; 32] {
    hash("sharing share", &[&tensor.seed, &(index as u32).to_le_bytes(), vector])
}

fn derive_keys(header: &[u8], x: &[u8]) -> (PayloadKey, [u8; 32]) {
    let mut key = PayloadKey::default();
    derive("sharing payload key", &[header, x], key.as_mut());
    (key, hash("sharing commitment", &[header, x]))
}

fn fields_length(prefix: &[u8]) -> Result<usize> {
    let Some(rest) = prefix.strip_prefix(MAGIC) else {
        return Err(invalid!(
            "this is not the public file of a sharing, or its start is damaged: name the file \
             public.planted first, and the shares after it"
        ));
    };
    let Some((version, length)) = rest.split_last_chunk() else {
        return Err(damaged("it ends inside its header"));
    };
    ensure!(
        version == VERSION,
        "the public file is of a later version, or damaged: update planted, or get another copy, \
         sent as a binary file"
    );
    let length = u32::from_le_bytes(*length) as usize;
    if length > MAX_FIELDS {
        return Err(damaged("its header has an impossible length"));
    }
    Ok(length)
}

fn pairs(parties: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..parties).flat_map(move |i| (i + 1..parties).map(move |j| (i, j)))
}

impl Fields {
    fn encode(&self) -> Vec<u8> {
        let (Self { tensor, policy, .. }, mut writer) = (self, Writer::default());
        let joined = pairs(policy.vertex_count()).map(|(i, j)| u32::from(policy.has_edge(i, j)));
        reveal(&self.masked_keys);
        self.claim.write(&mut writer);
        writer.number(self.collusion).number(tensor.n).number(tensor.m).bytes(&tensor.seed);
        writer.texts(policy.names()).bytes(&pack(2, &joined.collect::<Vec<_>>()));
        writer.bytes(self.share_hashes.as_flattened()).bytes(&self.masked_keys);
        writer.finish()
    }

    fn decode(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let (claim, collusion) = (Claim::read(&mut reader)?, reader.number()?);
        let (n, m, seed) = (reader.number()?, reader.number()?, reader.array()?);
        expect((2..=MAX_N).contains(&n) && (16..=512).contains(&m))?;
        expect((n * n) as u64 * m as u64 <= MAX_TENSOR)?;
        let names = reader.texts(MAX_PARTIES)?;
        let parties = names.len();
        expect(parties >= 2 && names.iter().all(|name| name.len() <= MAX_NAME))?;
        let count = parties * (parties - 1) / 2;
        let joined = unpack(2, count, reader.bytes(count.div_ceil(8))?)?;
        let edges = pairs(parties).zip(joined.iter()).filter(|(_, bit)| **bit == 1);
        let policy = Graph::new(names, edges.map(|(edge, _)| edge)).map_err(|_| malformed())?;
        let share_hashes = reader.bytes(32 * parties)?.as_chunks().0.to_vec();
        let masked_keys = reader.rest().to_vec();
        expect(masked_keys.len() == m * policy.edge_count())?;
        let tensor = Seeded { n, m, seed };
        Ok(Self { claim, collusion, tensor, policy, share_hashes, masked_keys })
    }
}
