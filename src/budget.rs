//! Deadline, cancellation and progress, as one small value that reaches every long loop.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// What long work tells its observer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A line worth keeping, such as the plan that was chosen.
    Note(&'a str),
    /// How far the current stage has come. Each report replaces the one before.
    #[non_exhaustive]
    Progress {
        /// What is being done.
        stage: &'a str,
        /// Steps finished.
        done: u64,
        /// Steps in all, or expected, where that is known.
        total: Option<u64>,
    },
}

type Observer = dyn Fn(Event<'_>) + Send + Sync;

/// Limits long work and watches it. Clones share their cancellation and their observer.
#[derive(Clone, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    observer: Option<Arc<Observer>>,
}

impl Budget {
    /// No deadline and no observer.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// Stops work `timeout` from now, or at the present deadline if that comes first.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        const CENTURY: Duration = Duration::from_secs(100 * 365 * 86_400);
        let deadline = Instant::now() + timeout.min(CENTURY);
        self.deadline = Some(self.deadline.map_or(deadline, |earlier| earlier.min(deadline)));
        self
    }

    /// Sends notes and progress to `observer`, which any working thread may call.
    #[must_use]
    pub fn with_observer(mut self, observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Makes all work under this budget, or a clone of it, end with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The same limits with no observer, for inner work whose reports would be noise.
    pub(crate) fn quiet(&self) -> Self {
        Self { observer: None, ..self.clone() }
    }

    pub(crate) fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// Fails once the work must stop. It reads the clock, so call it at most every few microseconds.
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Error::TimedOut),
            _ => Ok(()),
        }
    }

    pub(crate) fn note(&self, line: impl fmt::Display) {
        if let Some(observer) = &self.observer {
            observer(Event::Note(&line.to_string()));
        }
    }

    /// Reports progress, then checks the limits.
    pub(crate) fn progress(&self, stage: &str, done: u64, total: Option<u64>) -> Result<()> {
        if let Some(observer) = &self.observer {
            observer(Event::Progress { stage, done, total });
        }
        self.check()
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Budget").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cancelling_reaches_clones() {
        let budget = Budget::unlimited();
        let clone = budget.quiet();
        assert!(clone.check().is_ok());
        budget.cancel();
        assert!(matches!(clone.check(), Err(Error::Cancelled)));
    }

    #[test]
    fn the_earlier_deadline_holds() {
        let budget = Budget::unlimited().with_timeout(Duration::ZERO).with_timeout(Duration::MAX);
        assert!(matches!(budget.check(), Err(Error::TimedOut)));
    }
}
