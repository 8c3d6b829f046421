//! Arrays of integers as a file gives them, held compactly until the field is known.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::error::{ensure, invalid};
use crate::{Error, Field, Matrix, Result};

/// Entries past 32 bits that one matrix may hold while q is still unknown.
const MAX_WIDE: usize = 1 << 18;

/// A stack of matrices of one shape. A plain matrix is a stack of one.
#[derive(Default)]
pub(super) struct Array {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) planes: Vec<Plane>,
    /// Whether each plane lists its entries column by column.
    pub(super) column_major: bool,
}

/// The entries of one matrix, in the narrowest type that holds them all.
pub(super) struct Plane {
    entries: Entries,
    /// The entries past 32 bits, each after its position; `entries` has a zero there.
    wide: Vec<(usize, BigInt)>,
    /// Set where q is known to be prime, so that entries can be reduced as they come.
    prime: Option<i32>,
}

enum Entries {
    Bytes(Vec<u8>),
    Words(Vec<i32>),
}

impl Plane {
    pub(super) fn new(prime: Option<u32>, capacity: usize) -> Self {
        let entries = Entries::Bytes(Vec::with_capacity(capacity));
        Self { entries, wide: Vec::new(), prime: prime.map(|prime| prime as i32) }
    }

    pub(super) fn len(&self) -> usize {
        match &self.entries {
            Entries::Bytes(bytes) => bytes.len(),
            Entries::Words(words) => words.len(),
        }
    }

    /// The stand-in for `value`, which the next [`Plane::extend`] will bring at `offset`.
    pub(super) fn narrow(&mut self, value: BigInt, offset: usize) -> Result<i32> {
        let value = match self.prime {
            Some(prime) => value % prime,
            None => value,
        };
        if let Some(small) = value.to_i32() {
            return Ok(small);
        }
        if self.wide.len() == MAX_WIDE {
            return Err(Error::Limit(format!(
                "a matrix is past the limit of {MAX_WIDE} entries that exceed 32 bits: reduce \
                 them, or put \"q\" first"
            )));
        }
        self.wide.push((self.len() + offset, value));
        Ok(0)
    }

    /// [`Plane::narrow`] for machine integers, without allocating.
    pub(super) fn narrow_small(&mut self, value: i128, offset: usize) -> Result<i32> {
        match self.prime {
            Some(prime) => Ok((value % i128::from(prime)) as i32),
            None => self.narrow(value.into(), offset),
        }
    }

    pub(super) fn extend_bytes(&mut self, values: &[u8]) {
        match &mut self.entries {
            Entries::Bytes(bytes) => bytes.extend_from_slice(values),
            Entries::Words(words) => words.extend(values.iter().map(|&value| i32::from(value))),
        }
    }

    /// Appends `values`, which it may reduce in place.
    pub(super) fn extend(&mut self, values: &mut [i32]) {
        let largest = |values: &[i32]| values.iter().fold(0, |top, &value| top.max(value as u32));
        let mut top = largest(values);
        if let Some(prime) = self.prime.filter(|&prime| top >= prime as u32) {
            // Negated residues are the usual case, and need no division.
            values.iter_mut().for_each(|value| *value += (*value >> 31) & prime);
            if largest(values) >= prime as u32 {
                values.iter_mut().for_each(|value| *value = value.rem_euclid(prime));
            }
            top = largest(values);
        }
        match &mut self.entries {
            Entries::Bytes(bytes) if top < 256 => bytes.extend(values.iter().map(|&v| v as u8)),
            Entries::Bytes(bytes) => {
                let mut words = Vec::with_capacity(bytes.capacity());
                words.extend(bytes.iter().map(|&byte| i32::from(byte)));
                words.extend_from_slice(values);
                self.entries = Entries::Words(words);
            }
            Entries::Words(words) => words.extend_from_slice(values),
        }
    }

    fn get(&self, index: usize) -> BigInt {
        if let Ok(found) = self.wide.binary_search_by_key(&index, |entry| entry.0) {
            return self.wide[found].1.clone();
        }
        match &self.entries {
            Entries::Bytes(bytes) => bytes[index].into(),
            Entries::Words(words) => words[index].into(),
        }
    }

    /// The matrix, or the position of an entry that is not in `field` and why.
    fn to_matrix(
        &self,
        field: &Field,
        rows: usize,
        columns: usize,
    ) -> Result<Matrix, (usize, Error)> {
        let mut matrix = Matrix::zeros(field, rows, columns);
        let mut row = vec![0; columns];
        for i in 0..rows {
            let start = i * columns;
            match &self.entries {
                Entries::Bytes(bytes) => {
                    let bytes = &bytes[start..][..columns];
                    if u32::from(bytes.iter().fold(0, |top, &byte| byte.max(top))) < field.order() {
                        matrix.set_row_bytes(i, bytes);
                        continue;
                    }
                    row.iter_mut().zip(bytes).for_each(|(to, &byte)| *to = byte.into());
                }
                Entries::Words(words) => {
                    row.copy_from_slice(bytemuck::cast_slice(&words[start..][..columns]));
                }
            }
            for (j, entry) in row.iter_mut().enumerate().filter(|(_, x)| **x >= field.order()) {
                *entry =
                    field.element((*entry as i32).into()).map_err(|error| (start + j, error))?;
            }
            matrix.set_row(i, &row);
        }
        for (index, value) in &self.wide {
            let entry = element(field, value).map_err(|error| (*index, error))?;
            matrix.set(index / columns, index % columns, entry);
        }
        Ok(matrix)
    }
}

fn element(field: &Field, value: &BigInt) -> Result<u32> {
    let value = if field.degree() == 1 { &(value % field.order()) } else { value };
    field.element(value.to_i128().ok_or_else(|| invalid!("{value} is not in {field}"))?)
}

impl Array {
    /// Converts plane by plane, freeing each, so that the tensor is never held twice. `name`
    /// gives what messages call a plane.
    pub(super) fn into_matrices(
        self,
        field: &Field,
        name: impl Fn(usize) -> String,
    ) -> Result<Vec<Matrix>> {
        let Self { rows, columns, planes, column_major } = self;
        let convert = |(k, plane): (usize, Plane)| {
            let fault =
                |i: usize, j: usize, error: Error| error.at(format!("{}[{i}][{j}]", name(k)));
            if column_major {
                let listed = plane.to_matrix(field, columns, rows);
                Ok(listed.map_err(|(at, error)| fault(at % rows, at / rows, error))?.transpose())
            } else {
                let listed = plane.to_matrix(field, rows, columns);
                listed.map_err(|(at, error)| fault(at / columns, at % columns, error))
            }
        };
        planes.into_iter().enumerate().map(convert).collect()
    }

    /// The rows of a matrix as (row, column, element).
    pub(super) fn to_known(&self, field: &Field) -> Result<Vec<(usize, usize, u32)>> {
        ensure!(
            self.rows == 0 || self.columns == 3,
            "known: each item is [row, column, value], but these have {} numbers",
            self.columns
        );
        let item = |i: usize| {
            let [row, column, value] = [0, 1, 2].map(|j| {
                self.planes[0].get(if self.column_major { j * self.rows + i } else { 3 * i + j })
            });
            let position = row.to_usize().zip(column.to_usize());
            let (row, column) = position.ok_or_else(|| {
                invalid!("({row}, {column}) is no position: rows and columns count from 0")
            })?;
            Ok((row, column, element(field, &value)?))
        };
        let placed = |i| item(i).map_err(|error: Error| error.at(format!("known[{i}]")));
        (0..self.rows).map(placed).collect()
    }
}
