//! Runs the crate's work without the GIL, while the calling thread listens for Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use planted::{Budget, Error, Event};
use pyo3::prelude::*;

use crate::error::Result;
use crate::worker::{STACK_BYTES, Worker};

/// How often signals are looked for and progress is passed on.
const TICK: Duration = Duration::from_millis(50);
/// How long cancelled work may take to stop. Work that takes no budget is left to end unseen.
const GRACE: Duration = Duration::from_millis(500);
/// Fewer field operations than this end too soon for Ctrl-C to matter, and repay no thread.
const BRIEF: usize = 1 << 29;

static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();

pub(crate) fn remember_process() {
    FIRST_PROCESS.get_or_init(std::process::id);
}

/// Runs `work` on that many threads, or else on the global pool. A forked child has lost that
/// pool's threads and would wait on them for ever, so it always gets one of its own.
fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> planted::Result<T> + Send,
) -> planted::Result<T> {
    let is_forked = FIRST_PROCESS.get() != Some(&std::process::id());
    let Some(threads) = is_forked.then_some(1).or(threads) else { return work() };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|cause| Error::Limit(format!("cannot start {threads} threads: {cause}")))?
        .install(work)
}

/// Runs `work` to its end, whatever signals arrive.
pub(crate) fn finish<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> planted::Result<T> + Send,
) -> Result<T> {
    Ok(py.detach(|| on_threads(None, work))?)
}

/// Runs `work`, whose field operations number about the product of `sizes`.
pub(crate) fn compute<T: Send + 'static>(
    py: Python<'_>,
    sizes: &[usize],
    work: impl FnOnce() -> planted::Result<T> + Send + 'static,
) -> Result<T> {
    if sizes.iter().fold(1usize, |product, &size| product.saturating_mul(size)) < BRIEF {
        return finish(py, work);
    }
    Control::default().run(py, |_| work())
}

/// What the work has said since the last tick. Workers never take the GIL themselves.
#[derive(Default)]
struct News {
    notes: Vec<String>,
    progress: Option<(String, u64, Option<u64>)>,
}

impl News {
    fn hear(&mut self, event: Event<'_>) {
        match event {
            Event::Note(line) => self.notes.push(line.into()),
            Event::Progress { stage, done, total, .. } => {
                self.progress = Some((stage.into(), done, total));
            }
            _ => {}
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The limits of one long call, and who is told of its progress.
#[pyclass(frozen, module = "planted._native")]
#[derive(Default)]
pub(crate) struct Control {
    timeout: Option<Duration>,
    threads: Option<usize>,
    reporter: Option<Py<PyAny>>,
}

#[pymethods]
impl Control {
    #[new]
    fn new(timeout: Option<f64>, threads: Option<usize>, reporter: Option<Py<PyAny>>) -> Self {
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        Self { timeout: timeout.map(duration), threads, reporter }
    }
}

impl Control {
    /// Runs `work` on another thread. An exception from a signal's handler cancels it.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Budget) -> planted::Result<T> + Send + 'static,
    ) -> Result<T> {
        let news = Arc::new(Mutex::new(News::default()));
        let budget = self.budget(&news);
        let (sender, receiver) = mpsc::channel();
        let (threads, lent) = (self.threads, budget.clone());
        let worker = Worker::hire().map_err(Error::Io)?;
        worker.start(move || {
            // After Ctrl-C nobody may be listening.
            let _ = sender.send(on_threads(threads, || work(lent)));
        });
        let receiver = Mutex::new(receiver);
        let wait = |time| py.detach(|| lock(&receiver).recv_timeout(time));
        loop {
            match wait(TICK) {
                Ok(outcome) => {
                    worker.release();
                    self.report(py, &news)?;
                    return Ok(outcome?);
                }
                Err(RecvTimeoutError::Disconnected) => worker.resume_panic(),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(exception) = py.check_signals().and_then(|()| self.report(py, &news)) {
                budget.cancel();
                let _ = wait(GRACE);
                return Err(exception.into());
            }
        }
    }

    fn budget(&self, news: &Arc<Mutex<News>>) -> Budget {
        let mut budget = Budget::unlimited();
        if let Some(timeout) = self.timeout {
            budget = budget.with_timeout(timeout);
        }
        if self.reporter.is_some() {
            let news = Arc::clone(news);
            budget = budget.with_observer(move |event| lock(&news).hear(event));
        }
        budget
    }

    fn report(&self, py: Python<'_>, news: &Mutex<News>) -> PyResult<()> {
        let Some(reporter) = &self.reporter else { return Ok(()) };
        let News { notes, progress } = std::mem::take(&mut *lock(news));
        for note in notes {
            reporter.call_method1(py, "note", (note,))?;
        }
        progress.map_or(Ok(()), |progress| reporter.call_method1(py, "advance", progress).map(drop))
    }
}
