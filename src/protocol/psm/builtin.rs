//! Common functions, by name and size.

use super::function::{Range, Rule, check_coordinates};
use super::{Domain, Function};
use crate::error::ensure;
use crate::{Error, Field, Result};

/// What the entries of a vector or a matrix are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Entries {
    /// Whole numbers from 0 to this one. The field is chosen so that the result cannot wrap.
    UpTo(u32),
    /// Elements of a field, in which the result is computed.
    Field(Field),
}

impl Function {
    /// The bitwise AND of two strings of `bits` bits.
    pub fn and(bits: usize) -> Result<Self> {
        let entry = |k, i, j| u32::from(k == i && k == j);
        Self::forms(named("and", bits)?, &Field::new(2)?, bit_strings(bits), [1, bits], entry)
    }

    /// 1 if x = y and 0 if not, for whole numbers below `count`.
    pub fn equal(count: usize) -> Result<Self> {
        Self::predicate("equal", count, |x, y| x == y)
    }

    /// 1 if x < y and 0 if not, for whole numbers below `count`: the millionaires' problem.
    pub fn less_than(count: usize) -> Result<Self> {
        Self::predicate("less-than", count, |x, y| x < y)
    }

    /// Σ xᵢyᵢ, for vectors of `length` entries.
    pub fn inner_product(length: usize, entries: &Entries) -> Result<Self> {
        Self::product(named("inner-product", length)?, [1, length, 1], entries, true)
    }

    /// The number of places in which two strings of `bits` bits differ.
    pub fn hamming_distance(bits: usize) -> Result<Self> {
        let name = named("hamming-distance", bits)?;
        check_coordinates(&bit_strings(bits))?;
        let field = field_above(bits as u128)?;
        // Σ xᵢ + Σ yᵢ − 2 Σ xᵢyᵢ is bilinear in (x, 1) and (y, 1).
        let entry = |_, i, j| match (i == bits, j == bits) {
            (false, false) if i == j => field.neg(field.add(1, 1)),
            (last_row, last_column) => u32::from(last_row != last_column),
        };
        Self::forms(name, &field, bit_strings(bits), [1, 1], entry)
    }

    /// The number of members that two sets of whole numbers below `count` have in common.
    pub fn intersection_size(count: usize) -> Result<Self> {
        let (name, domains) =
            (named("intersection-size", count)?, [(); 2].map(|()| Domain::Sets(count)));
        check_coordinates(&domains)?;
        let entry = |_, i, j| u32::from(i == j && i < count);
        Self::forms(name, &field_above(count as u128)?, domains, [1, 1], entry)
    }

    /// The product of a matrix of `rows` by `inner` and one of `inner` by `columns`, row by row.
    pub fn matrix_product([rows, inner, columns]: [usize; 3], entries: &Entries) -> Result<Self> {
        ensure!(rows.min(inner).min(columns) > 0, "the size of matrix-product must be at least 1");
        let name = format!("matrix-product of size {rows}x{inner}x{columns}");
        Self::product(name, [rows, inner, columns], entries, false)
    }

    fn predicate(name: &str, count: usize, holds: fn(usize, usize) -> bool) -> Result<Self> {
        let (name, domains) = (named(name, count)?, [(); 2].map(|()| Domain::Numbers(count)));
        check_coordinates(&domains)?;
        let cells = (0..count * count).map(|at| holds(at / count, at % count).into()).collect();
        let range = Range::Entries { rows: 1, columns: 1 };
        Ok(Self { name, domains, range, rule: Rule::Table { cells, values: 2 } })
    }

    /// With `flat`, the second factor is a column that is typed as a row.
    fn product(name: String, size: [usize; 3], entries: &Entries, flat: bool) -> Result<Self> {
        let [rows, inner, columns] = size;
        let (field, max) = match *entries {
            Entries::Field(ref field) => (field.clone(), None),
            Entries::UpTo(max) => {
                ensure!(max > 0, "the largest entry must be at least 1");
                (field_above(inner as u128 * u128::from(max).pow(2))?, Some(max))
            }
        };
        let matrix = |rows, columns| Domain::Entries { rows, columns, max };
        let second = if flat { matrix(1, inner) } else { matrix(inner, columns) };
        // A padding coordinate lies in no row of the first factor, and at no step of the second.
        let entry = |k: usize, i: usize, j: usize| {
            u32::from(
                [i / inner, i % inner, j % columns] == [k / columns, j / columns, k % columns],
            )
        };
        Self::forms(name, &field, [matrix(rows, inner), second], [rows, columns], entry)
    }
}

fn named(name: &str, size: usize) -> Result<String> {
    ensure!(size > 0, "the size of {name} must be at least 1");
    Ok(format!("{name} of size {size}"))
}

fn bit_strings(bits: usize) -> [Domain; 2] {
    [(); 2].map(|()| Domain::Entries { rows: 1, columns: bits, max: Some(1) })
}

/// The least prime field in which the whole numbers up to `largest` stay apart.
fn field_above(largest: u128) -> Result<Field> {
    let start = u64::try_from(largest + 1).unwrap_or(u64::MAX);
    let prime = (start..1 << 31).find(|&q| matches!(Field::split_order(q), Ok((_, 1))));
    Field::new(prime.ok_or_else(|| {
        Error::Limit(format!(
            "the result can reach {largest}, past the limit of 2147483646: lower the size or the \
             largest entry, or compute in a field"
        ))
    })?)
}
