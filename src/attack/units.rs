//! Runs numbered units of work on all cores, one shard of them, resuming from a checkpoint.
//!
//! A unit's result depends on its number alone, and the answer is that of the lowest unit that has
//! one. So neither the threads nor an interruption change what a search returns.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::checkpoint::{Checkpoint, Position};
use crate::error::{ensure, invalid};
use crate::{Budget, Error, Result};

/// The units whose number leaves `index` when divided by `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 0, count: 1 };

    pub(crate) fn new(index: u64, count: u64) -> Result<Self> {
        ensure!(index < count, "there is no shard {index} of {count}: shards count from 0");
        Ok(Self { index, count })
    }

    /// How many of `units` are this shard's.
    fn share(self, units: u64) -> u64 {
        units.saturating_sub(self.index).div_ceil(self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| i.trim().parse().ok().zip(n.trim().parse().ok()));
        let (index, count) =
            numbers.ok_or_else(|| invalid!("write a shard as I/N, such as 0/4"))?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

/// Which units to run, and where to record them.
#[derive(Clone, Copy)]
pub(crate) struct Schedule<'a> {
    pub(crate) budget: &'a Budget,
    pub(crate) shard: Shard,
    pub(crate) checkpoint: Option<&'a Checkpoint>,
}

/// The checkpoint's mark that an exhausted enumeration proves nothing.
const DOUBT: &str = "doubt";

impl<'a> Schedule<'a> {
    /// Every unit, with no checkpoint.
    pub(crate) fn whole(budget: &'a Budget) -> Self {
        Self { budget, shard: Shard::WHOLE, checkpoint: None }
    }

    /// Runs a search of `total` units, of which `expected` should be enough.
    ///
    /// `name` tells it from the other searches in the checkpoint, so it must change whenever the
    /// meaning of a unit's number does. `worker` runs once on each thread: it sets up, then calls
    /// [`Queue::each`].
    pub(crate) fn run<T: Send>(
        &self,
        name: &str,
        (total, expected): (u64, u64),
        worker: impl Fn(&Queue<'_, T>) + Sync,
    ) -> Result<Option<T>> {
        let (total, expected) = (self.shard.share(total), self.shard.share(expected).max(1));
        let start =
            self.checkpoint.and_then(|file| file.position(name)).map_or(0, |at| at.done.min(total));
        if start > 0 {
            self.budget.note(format_args!("resuming after {start} units"));
        }
        let state = State { next: start, running: BTreeSet::new(), answer: None, error: None };
        let queue = Queue { schedule: *self, name, total, expected, state: Mutex::new(state) };
        let threads = (total - start).min(rayon::current_num_threads() as u64);
        std::thread::scope(|scope| {
            for _ in 1..threads {
                // A thread that cannot start leaves its units to the others.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || worker(&queue));
            }
            if threads > 0 {
                worker(&queue);
            }
        });
        let done = queue.state().done();
        let saved = queue.save(done);
        let state = queue.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        match (state.answer, state.error) {
            (Some((_, answer)), _) => Ok(Some(answer)),
            (None, Some(error)) => saved.and(Err(error)),
            (None, None) => saved.map(|()| None),
        }
    }

    pub(super) fn record_doubt(&self) -> Result<()> {
        match self.checkpoint {
            Some(file) if !self.has_doubt() => file.save(DOUBT, &[]),
            _ => Ok(()),
        }
    }

    pub(super) fn has_doubt(&self) -> bool {
        self.checkpoint.is_some_and(|file| file.load(DOUBT).is_some())
    }
}

/// Hands out one search's units. It counts them within the shard.
pub(crate) struct Queue<'a, T> {
    schedule: Schedule<'a>,
    name: &'a str,
    total: u64,
    expected: u64,
    state: Mutex<State<T>>,
}

struct State<T> {
    next: u64,
    /// Units that were started and have not ended empty.
    running: BTreeSet<u64>,
    answer: Option<(u64, T)>,
    error: Option<Error>,
}

impl<T> State<T> {
    /// Every unit before this one has ended empty.
    fn done(&self) -> u64 {
        self.running.first().copied().unwrap_or(self.next)
    }
}

impl<T> Queue<'_, T> {
    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls `attempt` with the numbers of units until the search is over.
    pub(crate) fn each(&self, mut attempt: impl FnMut(u64) -> Result<Option<T>>) {
        let Shard { index, count } = self.schedule.shard;
        while let Some((place, done)) = self.take() {
            let result = self.report(done).and_then(|()| attempt(place * count + index));
            let mut state = self.state();
            match result {
                Ok(None) => drop(state.running.remove(&place)),
                Ok(Some(answer)) if state.answer.as_ref().is_none_or(|first| place < first.0) => {
                    state.answer = Some((place, answer));
                }
                Ok(Some(_)) => {}
                Err(error) => drop(state.error.get_or_insert(error)),
            }
        }
    }

    fn take(&self) -> Option<(u64, u64)> {
        let mut state = self.state();
        let place = state.next;
        if place == self.total || state.answer.is_some() || state.error.is_some() {
            return None;
        }
        state.next += 1;
        state.running.insert(place);
        Some((place, state.done()))
    }

    fn report(&self, done: u64) -> Result<()> {
        if self.schedule.checkpoint.is_some_and(Checkpoint::is_due) {
            self.save(done)?;
        }
        let (stage, goal) = match done < self.expected && self.expected < self.total {
            true => ("units of work, against those expected", self.expected),
            false => ("units of work", self.total),
        };
        // A count near the largest number has saturated, and says nothing.
        self.schedule.budget.progress(stage, done, Some(goal).filter(|&goal| goal < 1 << 48))
    }

    fn save(&self, done: u64) -> Result<()> {
        let position = Position { done, total: self.total, expected: self.expected };
        self.schedule.checkpoint.map_or(Ok(()), |file| file.save_position(self.name, position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The units that a search of 103 visits, if unit `stop` interrupts it.
    fn visited(schedule: Schedule<'_>, stop: u64) -> Vec<u64> {
        let seen = Mutex::new(Vec::new());
        let result = schedule.run::<()>("test", (103, 50), |queue| {
            queue.each(|unit| {
                if unit == stop {
                    return Err(Error::Cancelled);
                }
                seen.lock().unwrap().push(unit);
                Ok(None)
            });
        });
        assert_eq!(result.is_err(), stop < 103);
        let mut seen = seen.into_inner().unwrap();
        seen.sort_unstable();
        seen
    }

    #[test]
    fn four_shards_visit_exactly_the_units_of_one_run() {
        let budget = Budget::unlimited();
        let shard =
            |index| Schedule { shard: Shard::new(index, 4).unwrap(), ..Schedule::whole(&budget) };
        let mut together: Vec<u64> =
            (0..4).flat_map(|index| visited(shard(index), u64::MAX)).collect();
        together.sort_unstable();
        assert_eq!(together, visited(Schedule::whole(&budget), u64::MAX));
        assert_eq!(together, (0..103).collect::<Vec<_>>());
    }

    #[test]
    fn a_resumed_search_starts_at_the_first_unfinished_unit() {
        let (budget, folder) = (Budget::unlimited(), tempfile::tempdir().unwrap());
        let run = |stop| {
            let file = Checkpoint::open(&folder.path().join("c"), [7; 32], "settings").unwrap();
            visited(Schedule { checkpoint: Some(&file), ..Schedule::whole(&budget) }, stop)
        };
        assert_eq!(run(40)[..40], (0..40).collect::<Vec<_>>());
        assert_eq!(run(u64::MAX), (40..103).collect::<Vec<_>>());
        assert!(run(u64::MAX).is_empty());
    }

    #[test]
    fn the_lowest_unit_with_an_answer_wins() {
        let budget = Budget::unlimited();
        let answer = Schedule::whole(&budget).run("test", (100, 100), |queue| {
            queue.each(|unit| {
                std::thread::sleep(std::time::Duration::from_millis(if unit == 5 {
                    30
                } else {
                    0
                }));
                Ok((unit >= 5).then_some(unit))
            });
        });
        assert_eq!(answer.unwrap(), Some(5));
    }
}
