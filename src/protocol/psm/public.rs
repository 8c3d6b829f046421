//! The public file of a setup, and the referee's computation.

use rayon::prelude::*;

use super::compact::Layout;
use super::function::Range;
use super::{MAX_COORDINATES, Message, Side};
use crate::error::{ensure, invalid};
use crate::protocol::secret::{SecretMatrix, hash, reveal, revealed};
use crate::protocol::wire::{
    Claim, Id, Reader, Writer, expect, hex, malformed, packed_length, unpack,
};
use crate::{Budget, Field, Result};

/// What the referee needs to turn two messages into f(x, y). Anyone may see it.
#[derive(Clone, Debug)]
pub struct Public {
    pub(crate) claim: Claim,
    pub(crate) function: String,
    pub(crate) layout: Layout,
    pub(super) range: Range,
    pub(super) seed: [u8; 32],
    /// The leading block of each slice, packed.
    pub(super) blocks: Vec<u8>,
}

/// The value f(x, y).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// A table's cell, as it was typed.
    Cell(String),
    /// The entries of any other function's value. A matrix is given row by row.
    Vector(Vec<u32>),
}

impl Public {
    /// The bytes of the body besides its blocks, for a vector output and a function with no name.
    pub(crate) const OVERHEAD: usize = 5 + 4 + 8 + 12 + 32 + 9;

    /// The id that the files and messages of one setup have in common, in hexadecimal.
    pub fn setup(&self) -> String {
        hex(&self.id())
    }

    pub(super) fn id(&self) -> Id {
        hash("psm id", &[&self.body()])
    }

    /// f(x, y), from the two parties' messages in either order.
    pub fn output(&self, one: &Message, other: &Message, budget: &Budget) -> Result<Output> {
        self.check(one).map_err(|error| error.at("the first message"))?;
        self.check(other).map_err(|error| error.at("the second message"))?;
        ensure!(
            one.side != other.side,
            "both messages are from the same side, the {} party: give one from each party",
            one.side
        );
        let messages = if one.side == Side::Row { [one, other] } else { [other, one] };
        self.interpret(self.evaluate(messages, budget)?)
    }

    /// Fails unless `message` was made for this setup.
    pub(crate) fn check(&self, message: &Message) -> Result<()> {
        ensure!(
            message.setup == self.id(),
            "the message belongs to a different setup ({}) than the public file ({}): use files \
             that were made together",
            message.setup(),
            self.setup()
        );
        unpack(self.layout.field.order(), self.layout.n, &message.vector).map(drop)
    }

    fn evaluate(&self, messages: [&Message; 2], budget: &Budget) -> Result<Vec<u32>> {
        let (layout, q) = (&self.layout, self.layout.field.order());
        let [x, y] = messages.map(|message| unpack(q, layout.n, &message.vector));
        let vectors = [x?, y?];
        let fill = |i: usize, row: &mut [u32]| row.copy_from_slice(&vectors[i]);
        let messages = SecretMatrix::from_rows(&layout.arithmetic(), 2, layout.n, fill);
        let slice = |(k, packed)| {
            budget.progress("slices of the tensor", k as u64, Some(layout.m as u64))?;
            let block = unpack(q, layout.block_entries(), packed)?;
            let entry =
                [layout.evaluate(layout.seeded(&self.seed, k), &block, &messages, budget)?];
            reveal(bytemuck::cast_slice(&entry));
            Ok(revealed(entry[0]))
        };
        let length = packed_length(q, layout.block_entries());
        self.blocks.par_chunks(length).enumerate().map(slice).collect()
    }

    fn interpret(&self, mut entries: Vec<u32>) -> Result<Output> {
        let impossible = || {
            invalid!(
                "the messages give no value of the function: a party did not follow the protocol"
            )
        };
        match self.range {
            Range::Cells(ref cells) => {
                let q = self.layout.field.order() as usize;
                let push = |n: usize, &digit| n.saturating_mul(q).saturating_add(digit as usize);
                let cell = cells.get(entries.iter().rev().fold(0, push)).ok_or_else(impossible)?;
                Ok(Output::Cell(cell.clone()))
            }
            Range::Entries { rows, columns } => {
                let unused = entries.split_off(rows * columns);
                let is_clean = unused.iter().all(|&entry| entry == 0);
                is_clean.then_some(Output::Vector(entries)).ok_or_else(impossible)
            }
        }
    }

    /// The entries in each row of a vector output.
    pub(crate) fn output_columns(&self) -> usize {
        match self.range {
            Range::Cells(_) => 1,
            Range::Entries { columns, .. } => columns,
        }
    }

    pub(crate) fn body(&self) -> Vec<u8> {
        let (layout, mut writer) = (&self.layout, Writer::default());
        self.claim.write(&mut writer);
        write_field(&layout.field, writer.text(&self.function));
        writer.number(layout.n).number(layout.m).number(layout.d).bytes(&self.seed);
        match self.range {
            Range::Cells(ref cells) => writer.byte(0).texts(cells.iter()),
            Range::Entries { rows, columns } => writer.byte(1).number(rows).number(columns),
        };
        writer.bytes(&self.blocks);
        writer.finish()
    }

    pub(crate) fn from_body(body: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(body);
        let (claim, function) = (Claim::read(&mut reader)?, reader.text()?);
        let field = read_field(&mut reader)?;
        let (n, m, d) = (reader.number()?, reader.number()?, reader.number()?);
        expect((2..=MAX_COORDINATES).contains(&d) && n >= d && m >= 1)?;
        let (layout, seed) = (Layout { field, n, m, d }, reader.array()?);
        layout.check_work()?;
        let range = match reader.byte()? {
            0 => Range::Cells(reader.texts(d * d / 4)?),
            1 => {
                let (rows, columns) = (reader.number()?, reader.number()?);
                expect((1..=m).contains(&rows.saturating_mul(columns)))?;
                Range::Entries { rows, columns }
            }
            _ => return Err(malformed()),
        };
        let length = packed_length(layout.field.order(), layout.block_entries());
        let blocks = reader.bytes(m.saturating_mul(length))?.to_vec();
        expect(reader.rest().is_empty())?;
        Ok(Self { claim, function, layout, range, seed, blocks })
    }
}

pub(super) fn write_field(field: &Field, writer: &mut Writer) {
    writer.number(field.order() as usize).number(field.modulus().unwrap_or(0) as usize);
}

pub(super) fn read_field(reader: &mut Reader) -> Result<Field> {
    let (q, modulus) = (reader.number()? as u64, reader.number()? as u64);
    let field = Field::with_optional_modulus(q, Some(modulus).filter(|&modulus| modulus != 0));
    field.ok().filter(|field| field.modulus().unwrap_or(0) == modulus as u32).ok_or_else(malformed)
}
