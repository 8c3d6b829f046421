//! The time and memory that a computation may take, and the work that it has done.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::monomial::MAX_DEGREE;
use crate::{Budget, Error, Result};

/// The memory limit, in bytes, unless another is given.
pub(crate) const DEFAULT_MEMORY: u64 = 4 << 30;

/// What F4 has done so far, on all threads.
#[derive(Default)]
pub(crate) struct Work {
    operations: AtomicU64,
    degree: AtomicUsize,
}

impl Work {
    /// Multiplications in the field.
    pub(crate) fn operations(&self) -> u64 {
        self.operations.load(Relaxed)
    }

    /// The highest degree of any round.
    pub(crate) fn degree(&self) -> usize {
        self.degree.load(Relaxed)
    }

    pub(crate) fn add(&self, operations: usize) {
        self.operations.fetch_add(operations as u64, Relaxed);
    }

    pub(super) fn reach(&self, degree: usize) {
        self.degree.fetch_max(degree, Relaxed);
    }
}

#[derive(Clone)]
pub(crate) struct Limits {
    pub(crate) budget: Budget,
    /// In bytes.
    pub(crate) memory: u64,
    pub(crate) work: Arc<Work>,
}

impl Limits {
    pub(crate) fn new(budget: Budget, memory: u64) -> Self {
        Self { budget, memory, work: Arc::default() }
    }

    /// The same limits, without reports.
    pub(crate) fn quiet(&self) -> Self {
        Self { budget: self.budget.quiet(), ..self.clone() }
    }

    /// Refuses to go on if `what` needs more `bytes` than the limit.
    pub(crate) fn admit(&self, bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
        if bytes <= self.memory {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "{} needs at least {}, past the memory limit of {}: raise --memory, or make the \
             system smaller",
            what(),
            size(bytes),
            size(self.memory)
        )))
    }
}

pub(super) fn admit_degree(degree: usize) -> Result<()> {
    if degree <= MAX_DEGREE {
        return Ok(());
    }
    Err(Error::Limit(format!("a monomial of degree {degree} is past the limit of {MAX_DEGREE}")))
}

fn size(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).clamp(1, 5);
    let unit = ["KiB", "MiB", "GiB", "TiB", "PiB"][power as usize - 1];
    format!("{:.2} {unit}", bytes as f64 / (1u64 << (10 * power)) as f64)
}
