//! One party's share.

use std::fmt;

use crate::Result;
use crate::protocol::secret::Secret;
use crate::protocol::wire::{Id, Reader, Writer, hex};

/// What one party keeps secret. It is wiped when dropped.
pub struct Share {
    pub(super) sharing: Id,
    /// The BLAKE3 hash of the whole public file.
    pub(super) digest: [u8; 32],
    pub(super) index: usize,
    pub(super) party: String,
    pub(super) vector: Secret<u8>,
}

impl Share {
    /// The name of the party whose share this is.
    pub fn party(&self) -> &str {
        &self.party
    }

    /// The id that all shares of one sharing have in common, in hexadecimal.
    pub fn sharing(&self) -> String {
        hex(&self.sharing)
    }

    pub(crate) fn index(&self) -> usize {
        self.index
    }

    pub(crate) fn digest(&self) -> &[u8; 32] {
        &self.digest
    }

    pub(crate) fn vector_length(&self) -> usize {
        self.vector.len()
    }

    /// The length of [`Share::body`].
    pub(crate) fn body_length(name: usize, n: usize) -> usize {
        16 + 32 + 4 + (4 + name) + n
    }

    pub(crate) fn body(&self) -> Secret<u8> {
        let mut writer = Writer::default();
        writer.bytes(&self.sharing).bytes(&self.digest).number(self.index).text(&self.party);
        writer.finish_with(&self.vector)
    }

    pub(crate) fn from_body(body: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(body);
        Ok(Self {
            sharing: reader.array()?,
            digest: reader.array()?,
            index: reader.number()?,
            party: reader.text()?,
            vector: reader.rest().to_vec().into(),
        })
    }
}

impl fmt::Debug for Share {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Share");
        fields.field("party", &self.party).field("sharing", &self.sharing()).finish_non_exhaustive()
    }
}
