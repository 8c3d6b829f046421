//! What a party's inputs are, and how each becomes a non-zero vector.

use std::fmt;

use super::MAX_COORDINATES;
use crate::Result;
use crate::protocol::secret::{Arithmetic, Secret, conceal};
use crate::protocol::wire::{Reader, Writer, expect, malformed};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    /// One of a table's labels. It becomes a unit vector.
    Labels(Vec<String>),
    /// A whole number below the count. It becomes a unit vector.
    Numbers(usize),
    /// A matrix, often of one row, of whole numbers up to `max`, or else of field elements. It
    /// becomes its entries and then a 1, as the zero vector would give the zero message.
    Entries { rows: usize, columns: usize, max: Option<u32> },
    /// A set of whole numbers below the count. It becomes its indicator vector and then a 1.
    Sets(usize),
}

impl Domain {
    /// The length of the vector that an input becomes.
    pub(crate) fn coordinates(&self) -> usize {
        match *self {
            Self::Labels(ref labels) => labels.len(),
            Self::Numbers(count) => count,
            Self::Entries { rows, columns, .. } => rows.saturating_mul(columns).saturating_add(1),
            Self::Sets(count) => count.saturating_add(1),
        }
    }

    /// The unit vector of a label or a number, built without indexing by it.
    pub(crate) fn unit_vector(&self, index: usize, field: &Arithmetic) -> Secret<u32> {
        let index = Secret::new(vec![index as u32]);
        conceal(&index);
        Secret::new((0..self.coordinates() as u32).map(|i| field.is_zero(i ^ index[0])).collect())
    }

    pub(super) fn write(&self, writer: &mut Writer) {
        match *self {
            Self::Labels(ref labels) => writer.byte(0).texts(labels.iter()),
            Self::Numbers(count) => writer.byte(1).number(count),
            Self::Entries { rows, columns, max } => {
                writer.byte(2).number(rows).number(columns).number(max.unwrap_or(0) as usize)
            }
            Self::Sets(count) => writer.byte(3).number(count),
        };
    }

    pub(super) fn read(reader: &mut Reader, q: u32) -> Result<Self> {
        let domain = match reader.byte()? {
            0 => Self::Labels(reader.texts(MAX_COORDINATES)?),
            1 => Self::Numbers(reader.number()?),
            2 => {
                let (rows, columns, max) = (reader.number()?, reader.number()?, reader.number()?);
                expect(rows > 0 && columns > 0 && max < q as usize)?;
                Self::Entries { rows, columns, max: (max > 0).then_some(max as u32) }
            }
            3 => Self::Sets(reader.number()?),
            _ => return Err(malformed()),
        };
        expect((1..=MAX_COORDINATES).contains(&domain.coordinates()))?;
        Ok(domain)
    }
}

/// How to type an input.
impl fmt::Display for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Labels(ref labels) => {
                write!(formatter, "one of {} labels, such as {:?}", labels.len(), labels[0])
            }
            Self::Numbers(count) => write!(formatter, "a whole number from 0 to {}", count - 1),
            Self::Entries { rows: 1, columns: 1, max: Some(1) } => write!(formatter, "0 or 1"),
            Self::Entries { rows, columns, max } => {
                let entries = match max {
                    Some(1) => "bits".into(),
                    Some(max) => format!("whole numbers from 0 to {max}"),
                    None => "field elements".into(),
                };
                match rows {
                    1 => write!(formatter, "{columns} {entries}, with commas between"),
                    _ => write!(formatter, "{rows} rows of {columns} {entries}, as in 1,0;0,1"),
                }
            }
            Self::Sets(count) => write!(
                formatter,
                "the members of a set, from 0 to {}, with commas between, or `none`",
                count.saturating_sub(1)
            ),
        }
    }
}
