//! A party's key, which is good for one input, and the message that it makes.

use std::fmt;

use super::public::{read_field, write_field};
use super::{Domain, Public};
use crate::error::ensure;
use crate::protocol::secret::{Arithmetic, Secret, SecretMatrix, derive, equal, zeros};
use crate::protocol::wire::{
    Id, Reader, Writer, expect, hex, malformed, pack, packed_length, unpack,
};
use crate::{Field, Result};

/// Which of the two parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// The party with x, a table's row.
    Row,
    /// The party with y, a table's column.
    Column,
}

impl Side {
    fn read(reader: &mut Reader) -> Result<Self> {
        [Self::Row, Self::Column].get(usize::from(reader.byte()?)).copied().ok_or_else(malformed)
    }
}

impl fmt::Display for Side {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Row { "row" } else { "column" })
    }
}

/// One party's secret rows of X. It is wiped when it is spent or dropped.
pub struct Key {
    setup: Id,
    side: Side,
    pub(crate) function: String,
    pub(crate) field: Field,
    pub(crate) n: usize,
    pub(crate) domain: Domain,
    is_spent: bool,
    /// The packed rows. Once spent: the message's vector, and a hash of the input.
    secret: Secret<u8>,
}

/// What a party sends to the referee, and must keep from the other party.
#[derive(Clone)]
pub struct Message {
    pub(super) setup: Id,
    pub(super) side: Side,
    pub(super) vector: Secret<u8>,
}

impl Key {
    /// The bytes of a key's body besides its rows, for a vector input and a function with no name.
    pub(crate) const OVERHEAD: usize = 16 + 1 + 4 + 8 + 4 + 13;

    /// The key that holds the rows of `x` from `first` on.
    pub(super) fn new(
        public: &Public,
        side: Side,
        domain: Domain,
        x: &SecretMatrix,
        first: usize,
    ) -> Self {
        let (field, n, rows) = (public.layout.field.clone(), public.layout.n, domain.coordinates());
        let mut secret = Secret::new(Vec::with_capacity(rows * packed_length(field.order(), n)));
        for i in first..first + rows {
            secret.extend_from_slice(&pack(field.order(), &x.row(i)));
        }
        let function = public.function.clone();
        Self { setup: public.id(), side, function, field, n, domain, is_spent: false, secret }
    }

    /// The id of the key's setup, in hexadecimal.
    pub fn setup(&self) -> String {
        hex(&self.setup)
    }

    /// Whose key this is.
    pub fn side(&self) -> Side {
        self.side
    }

    /// The message that this key was spent on, if it has been.
    pub fn message(&self) -> Option<Message> {
        let vector = self.is_spent.then(|| self.secret[..self.vector_length()].to_vec())?;
        Some(Message { setup: self.setup, side: self.side, vector: vector.into() })
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.is_spent
    }

    pub(crate) fn vector_length(&self) -> usize {
        packed_length(self.field.order(), self.n)
    }

    /// Spends the key on the vector that an input became. The same input gives the same message
    /// again, which tells the referee nothing new.
    pub(crate) fn spend(&mut self, coordinates: &[u32]) -> Result<Message> {
        let vector = match self.message() {
            Some(message) => message.vector,
            None => self.combine(coordinates)?,
        };
        let mut record = zeros(vector.len() + 32);
        let (message, receipt) = record.split_at_mut(vector.len());
        message.copy_from_slice(&vector);
        derive("psm input", &[&vector, &pack(self.field.order(), coordinates)], receipt);
        ensure!(
            !self.is_spent || equal(&record, &self.secret),
            "the key is already spent on another input, and a second message would reveal more \
             than the output: ask for a new setup, or get the first message again with `planted \
             psm resend`"
        );
        (self.is_spent, self.secret) = (true, record);
        Ok(Message { setup: self.setup, side: self.side, vector })
    }

    fn combine(&self, coordinates: &[u32]) -> Result<Secret<u8>> {
        let (field, q) = (Arithmetic::new(&self.field), self.field.order());
        let rows = self.secret.chunks(self.vector_length()).map(|row| unpack(q, self.n, row));
        let mut sum = SecretMatrix::zeros(&field, 1, self.n);
        for (row, &scalar) in rows.zip(coordinates) {
            let row = row?;
            let row = SecretMatrix::from_rows(&field, 1, self.n, |_, to| to.copy_from_slice(&row));
            sum.add_combination(0, &[scalar], &row, 0);
        }
        Ok(pack(q, &sum.row(0)))
    }

    pub(crate) fn body(&self) -> Secret<u8> {
        let mut writer = Writer::default();
        writer.bytes(&self.setup).byte(self.side as u8).text(&self.function);
        write_field(&self.field, &mut writer);
        self.domain.write(writer.number(self.n));
        writer.finish_with(&self.secret)
    }

    pub(crate) fn from_body(body: &[u8], is_spent: bool) -> Result<Self> {
        let mut reader = Reader::new(body);
        let (setup, side, function) = (reader.array()?, Side::read(&mut reader)?, reader.text()?);
        let (field, n) = (read_field(&mut reader)?, reader.number()?);
        let domain = Domain::read(&mut reader, field.order())?;
        expect((2..1 << 24).contains(&n))?;
        let (secret, length) = (reader.rest(), packed_length(field.order(), n));
        let rows = length.saturating_mul(domain.coordinates());
        expect(secret.len() == if is_spent { length + 32 } else { rows })?;
        Ok(Self {
            setup,
            side,
            function,
            field,
            n,
            domain,
            is_spent,
            secret: secret.to_vec().into(),
        })
    }
}

impl Message {
    /// The bytes of a message's body that are not its vector.
    pub(crate) const OVERHEAD: usize = 16 + 1;

    /// The id of the message's setup, in hexadecimal.
    pub fn setup(&self) -> String {
        hex(&self.setup)
    }

    /// Whose message this is.
    pub fn side(&self) -> Side {
        self.side
    }

    pub(crate) fn vector_length(&self) -> usize {
        self.vector.len()
    }

    pub(crate) fn body(&self) -> Secret<u8> {
        Writer::default().bytes(&self.setup).byte(self.side as u8).finish_with(&self.vector)
    }

    pub(crate) fn from_body(body: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(body);
        let (setup, side) = (reader.array()?, Side::read(&mut reader)?);
        Ok(Self { setup, side, vector: reader.rest().to_vec().into() })
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Key");
        fields.field("setup", &self.setup()).field("side", &self.side);
        fields.field("is_spent", &self.is_spent).finish_non_exhaustive()
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Message");
        fields.field("setup", &self.setup()).field("side", &self.side).finish_non_exhaustive()
    }
}
