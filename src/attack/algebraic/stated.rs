//! An instance as one polynomial system in the entries of X, for other programs to solve.

use super::equations::{Containment, Equations};
use super::options::GroebnerModel;
use super::rows::{Row, Rows};
use crate::error::ensure;
use crate::groebner::{Limits, System};
use crate::{Instance, Result};

/// A system, and what its unknowns mean.
pub(crate) struct Stated {
    pub(crate) system: System,
    /// Each entry of X, row by row: its value, or `None` if it is the unknown `x_row_column`.
    pub(crate) entries: Vec<Vec<Option<u32>>>,
    /// The columns in which it takes X to be invertible, if it does.
    pub(crate) block: Option<Vec<usize>>,
}

/// The system of `model`, with known entries substituted and nothing deduced. `columns` are those
/// of the invertible block, by default the first d.
pub(crate) fn state(
    instance: &Instance,
    model: GroebnerModel,
    columns: Option<Vec<usize>>,
    limits: &Limits,
) -> Result<Stated> {
    let (field, n, d) = (instance.field(), instance.tensor().n(), instance.d());
    let mut rows = Rows::given(instance, limits)?;
    let paper = model == GroebnerModel::Paper;
    let normalised = !paper && rows.symmetric && instance.known().is_empty();
    ensure!(
        paper || normalised || columns.is_none(),
        "known entries, a subtensor or hint coordinates fix the basis, so the chart model has no \
         block to choose: leave out --columns"
    );
    let block = (paper || normalised).then(|| checked_block(columns, n, d)).transpose()?;
    let mut coordinates = instance.hint_coordinates().cloned();
    if let Some(block) = block.as_ref().filter(|_| normalised) {
        for (i, row) in rows.rows[..d].iter_mut().enumerate() {
            let unit = block.iter().enumerate().map(|(j, &column)| (column, u32::from(i == j)));
            *row = Row::with_entries(field, n, i, unit);
        }
        coordinates = instance.hints().map(|hints| hints.select_columns(block));
    }
    let equations = Equations {
        rows: &rows,
        chosen: &(0..rows.rows.len()).collect::<Vec<_>>(),
        block: block.as_deref().filter(|_| paper),
        containment: instance
            .hints()
            .map(|hints| Containment { hints, coordinates: coordinates.as_ref() }),
        field_equations: !paper,
    };
    let system = equations.system(limits)?;
    ensure!(
        !system.names.is_empty(),
        "every entry of X is known, so there is no system: check X with `planted solve`"
    );
    Ok(Stated { system, entries: rows.rows[..d].iter().map(entries).collect(), block })
}

fn entries(row: &Row) -> Vec<Option<u32>> {
    let mut entries: Vec<_> = row.span.row(row.unknowns()).into_iter().map(Some).collect();
    row.columns.iter().for_each(|&column| entries[column] = None);
    entries
}

fn checked_block(columns: Option<Vec<usize>>, n: usize, d: usize) -> Result<Vec<usize>> {
    let block = columns.unwrap_or_else(|| (0..d).collect());
    let distinct: std::collections::BTreeSet<_> = block.iter().filter(|&&i| i < n).collect();
    ensure!(
        block.len() == d && distinct.len() == d,
        "--columns must list d = {d} different columns, each from 0 to {}",
        n.saturating_sub(1)
    );
    Ok(block)
}
