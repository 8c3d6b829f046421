//! Reporting, counting work, and saving enough to go on after an interruption.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::attack::checkpoint::Checkpoint;
use crate::error::invalid;
use crate::{Budget, Error, Field, Matrix, Result};

/// Where a search keeps its state between runs.
pub(crate) trait Store {
    /// What an earlier run on the same tensor saved last.
    fn saved(&self) -> Option<Vec<u8>>;
    /// Whether enough work has been done since the last save.
    fn is_due(&self) -> bool;
    fn save(&self, state: Vec<u8>) -> Result<()>;
}

const SECTION: &str = "wedge";

impl Store for Checkpoint {
    fn saved(&self) -> Option<Vec<u8>> {
        self.load(SECTION)
    }

    fn is_due(&self) -> bool {
        Checkpoint::is_due(self)
    }

    fn save(&self, state: Vec<u8>) -> Result<()> {
        Checkpoint::save(self, SECTION, &state)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Sequence,
    Evaluation,
    Relations,
}

impl Stage {
    fn name(self) -> &'static str {
        match self {
            Self::Sequence => "wedge, terms of the sequence",
            Self::Evaluation => "wedge, steps to the kernel",
            Self::Relations => "wedge, independent Plücker relations",
        }
    }
}

/// Numbers and matrices as bytes, taken out in the order in which they were put in.
#[derive(Clone, Default)]
pub(super) struct Snapshot {
    bytes: Vec<u8>,
    taken: usize,
}

/// The bytes that one element takes in a snapshot.
fn entry_bytes(field: &Field) -> usize {
    (field.order() - 1).ilog2() as usize / 8 + 1
}

impl Snapshot {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, taken: 0 }
    }

    pub(super) fn put_bytes(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub(super) fn put(&mut self, number: usize) {
        self.put_bytes(&(number as u64).to_le_bytes());
    }

    pub(super) fn put_matrix(&mut self, matrix: &Matrix) {
        let (size, mut row) = (entry_bytes(matrix.field()), vec![0; matrix.columns()]);
        for i in 0..matrix.rows() {
            matrix.read_row(i, &mut row);
            // A row's lowest bytes come first, then the next lowest: each pass vectorises.
            for byte in 0..size {
                self.bytes.extend(row.iter().map(|entry| (entry >> (8 * byte)) as u8));
            }
        }
    }

    pub(super) fn put_matrices<'a>(
        &mut self,
        matrices: impl IntoIterator<Item = &'a Matrix, IntoIter: ExactSizeIterator>,
    ) {
        let matrices = matrices.into_iter();
        self.put(matrices.len());
        matrices.for_each(|matrix| self.put_matrix(matrix));
    }

    pub(super) fn take_bytes(&mut self, count: usize) -> Option<&[u8]> {
        let bytes = self.bytes[self.taken..].get(..count)?;
        self.taken += count;
        Some(bytes)
    }

    pub(super) fn take(&mut self) -> Option<usize> {
        u64::from_le_bytes(self.take_bytes(8)?.try_into().ok()?).try_into().ok()
    }

    pub(super) fn take_matrix(
        &mut self,
        field: &Field,
        rows: usize,
        columns: usize,
    ) -> Option<Matrix> {
        let line = columns * entry_bytes(field);
        let bytes = self.take_bytes(rows.checked_mul(line)?)?;
        let (mut matrix, mut row) = (Matrix::zeros(field, rows, columns), vec![0; columns]);
        for (i, line) in bytes.chunks(line.max(1)).enumerate() {
            row.fill(0);
            for pass in line.chunks(columns).rev() {
                row.iter_mut()
                    .zip(pass)
                    .for_each(|(entry, &byte)| *entry = *entry << 8 | u32::from(byte));
            }
            row.iter().all(|&entry| entry < field.order()).then(|| matrix.set_row(i, &row))?;
        }
        Some(matrix)
    }

    pub(super) fn take_matrices(
        &mut self,
        field: &Field,
        rows: usize,
        columns: usize,
    ) -> Option<Vec<Matrix>> {
        (0..self.take()?).map(|_| self.take_matrix(field, rows, columns)).collect()
    }
}

pub(super) fn unusable() -> Error {
    invalid!("the checkpoint does not fit this wedge attack: delete it to start again")
}

pub(super) struct Progress<'a> {
    pub(super) budget: &'a Budget,
    work: &'a AtomicU64,
    store: Option<&'a dyn Store>,
    /// What every snapshot of the present attempt starts with.
    pub(super) header: Snapshot,
    /// The rest of an earlier run's snapshot, until its stage claims it.
    pub(super) earlier: Option<Snapshot>,
}

impl<'a> Progress<'a> {
    pub(super) fn new(
        budget: &'a Budget,
        work: &'a AtomicU64,
        store: Option<&'a dyn Store>,
    ) -> Self {
        Self { budget, work, store, header: Snapshot::default(), earlier: None }
    }

    pub(super) fn count(&self, multiplications: u64) {
        self.work.fetch_add(multiplications, Ordering::Relaxed);
    }

    /// Reports a step and checks the budget. `save` runs when a save is due or the work must stop.
    pub(super) fn step(
        &self,
        stage: Stage,
        done: usize,
        total: usize,
        save: impl FnOnce(&mut Snapshot),
    ) -> Result<()> {
        let outcome = self.budget.progress(stage.name(), done as u64, Some(total as u64));
        if let Some(store) = self.store.filter(|store| outcome.is_err() || store.is_due()) {
            let mut snapshot = self.header.clone();
            snapshot.put_bytes(&[stage as u8]);
            save(&mut snapshot);
            store.save(snapshot.bytes)?;
        }
        outcome
    }

    /// The earlier run's state, if it stopped in `stage`.
    pub(super) fn resume<T>(
        &mut self,
        stage: Stage,
        restore: impl FnOnce(&mut Snapshot) -> Option<T>,
    ) -> Result<Option<T>> {
        let is_own =
            |snapshot: &mut Snapshot| snapshot.bytes.get(snapshot.taken) == Some(&(stage as u8));
        let Some(mut snapshot) = self.earlier.take_if(is_own) else { return Ok(None) };
        snapshot.taken += 1;
        restore(&mut snapshot).map(Some).ok_or_else(unusable)
    }
}
