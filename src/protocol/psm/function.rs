//! The functions that a setup can evaluate: tables of text, and bilinear maps.

use std::collections::{HashMap, HashSet};

use super::{Domain, MAX_COORDINATES};
use crate::error::ensure;
use crate::{Error, Field, Matrix, Result};

/// The most coefficients of a bilinear map, zeros included.
const MAX_COEFFICIENTS: usize = 1 << 26;
/// The most bytes in a table's labels and distinct cells together.
const MAX_TEXT: usize = 64 << 20;

/// A public function of the row party's input x and the column party's input y.
#[derive(Clone, Debug)]
pub struct Function {
    pub(super) name: String,
    pub(super) domains: [Domain; 2],
    pub(super) range: Range,
    pub(super) rule: Rule,
}

/// What the referee makes of the vector x̂ᵀ A ŷ.
#[derive(Clone, Debug)]
pub(super) enum Range {
    /// Its entries are the base-q digits, lowest first, of a place in this list.
    Cells(Vec<String>),
    /// Its first entries are the output, a matrix that is often one row.
    Entries { rows: usize, columns: usize },
}

#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// A number below `values` for each pair of unit vectors, row by row. Any field serves.
    Table { cells: Vec<u32>, values: usize },
    /// The m matrices H, padding included, row by row.
    Forms { field: Field, m: usize, coefficients: Vec<u32> },
}

impl Function {
    /// The table with these labels, where `cells[i][j]` is the output for row i and column j.
    /// Equal cells are encoded alike, so the output does not show which of them was hit.
    pub fn table<S: AsRef<str>>(
        rows: &[S],
        columns: &[S],
        cells: &[impl AsRef<[S]>],
    ) -> Result<Self> {
        let domains = [labels(rows, "row")?, labels(columns, "column")?];
        check_coordinates(&domains)?;
        ensure!(
            cells.len() == rows.len()
                && cells.iter().all(|row| row.as_ref().len() == columns.len()),
            "a cell is missing or left over: give {} rows of {} cells",
            rows.len(),
            columns.len()
        );
        let (mut values, mut places) = (Vec::new(), HashMap::new());
        let mut place = |cell| {
            *places.entry(cell).or_insert_with(|| {
                values.push(String::from(cell));
                values.len() as u32 - 1
            })
        };
        let cells = cells.iter().flat_map(AsRef::as_ref).map(|cell| place(cell.as_ref())).collect();
        let labels = rows.iter().chain(columns).map(|label| label.as_ref().len());
        if labels.chain(values.iter().map(String::len)).sum::<usize>() > MAX_TEXT {
            return Err(Error::Limit("the table's text is past the limit of 64 MiB".into()));
        }
        Ok(Self {
            name: format!("a table of {} by {}", rows.len(), columns.len()),
            domains,
            rule: Rule::Table { cells, values: values.len() },
            range: Range::Cells(values),
        })
    }

    /// f(x, y) = (xᵀH₁y, …, xᵀHₘy), for matrices of one shape over one field.
    pub fn bilinear(slices: &[Matrix]) -> Result<Self> {
        let (field, rows, columns) = crate::protocol::paper::common_shape(slices)?;
        let vector = |columns| Domain::Entries { rows: 1, columns, max: None };
        let name = format!("a bilinear map of {rows} by {columns} over {field}");
        let domains = [vector(rows), vector(columns)];
        let entry = |k: usize, i, j| if i < rows && j < columns { slices[k].get(i, j) } else { 0 };
        Self::forms(name, field, domains, [1, slices.len()], entry)
    }

    /// The bilinear map whose matrices, padding included, have the entries `entry(k, i, j)`.
    pub(super) fn forms(
        name: String,
        field: &Field,
        domains: [Domain; 2],
        [rows, columns]: [usize; 2],
        entry: impl Fn(usize, usize, usize) -> u32,
    ) -> Result<Self> {
        let [r0, r1] = check_coordinates(&domains)?;
        let m = rows * columns;
        if m.saturating_mul(r0 * r1) > MAX_COEFFICIENTS {
            return Err(Error::Limit(format!(
                "{m} outputs on inputs of {r0} and {r1} coordinates are past the limit of \
                 {MAX_COEFFICIENTS} coefficients: split the function over several setups"
            )));
        }
        let coefficients = (0..m * r0 * r1).map(|at| entry(at / (r0 * r1), at / r1 % r0, at % r1));
        let rule = Rule::Forms { field: field.clone(), m, coefficients: coefficients.collect() };
        Ok(Self { name, domains, range: Range::Entries { rows, columns }, rule })
    }

    /// r₀ and r₁: the lengths of the vectors that the two inputs become.
    pub(super) fn shape(&self) -> [usize; 2] {
        self.domains.each_ref().map(Domain::coordinates)
    }

    /// Row i of the matrix Hₖ over GF(q). Slices past the function's own are zero.
    pub(super) fn row(&self, q: u32, k: usize, i: usize) -> Vec<u32> {
        let [r0, r1] = self.shape();
        match (&self.rule, q.checked_pow(k as u32)) {
            (Rule::Table { cells, .. }, Some(weight)) => {
                cells[i * r1..][..r1].iter().map(|cell| cell / weight % q).collect()
            }
            (Rule::Forms { m, coefficients, .. }, _) if k < *m => {
                coefficients[(k * r0 + i) * r1..][..r1].to_vec()
            }
            _ => vec![0; r1],
        }
    }
}

fn labels(labels: &[impl AsRef<str>], what: &str) -> Result<Domain> {
    ensure!(!labels.is_empty(), "a table needs at least one {what}");
    let mut seen = HashSet::new();
    for label in labels.iter().map(AsRef::as_ref) {
        ensure!(seen.insert(label), "the {what} label {label:?} is repeated: rename one");
    }
    Ok(Domain::Labels(labels.iter().map(|label| label.as_ref().to_owned()).collect()))
}

pub(super) fn check_coordinates(domains: &[Domain; 2]) -> Result<[usize; 2]> {
    let [r0, r1] = domains.each_ref().map(Domain::coordinates);
    if r0.saturating_add(r1) > MAX_COORDINATES {
        return Err(Error::Limit(format!(
            "inputs of {r0} and {r1} labels or coordinates are past the limit of {MAX_COORDINATES} \
             together: use a smaller size, or coarser labels"
        )));
    }
    Ok([r0, r1])
}
