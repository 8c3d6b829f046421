//! A thread that waits between calls. A new one would start on cold memory, which costs as much as
//! a small solve.

use std::io;
use std::sync::Mutex;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

/// The stack that the command's main thread usually has.
pub(crate) const STACK_BYTES: usize = 8 << 20;

type Job = Box<dyn FnOnce() + Send>;

static IDLE: Mutex<Option<Worker>> = Mutex::new(None);

/// Once dropped, its thread ends with its last job.
pub(crate) struct Worker {
    jobs: Sender<Job>,
    thread: JoinHandle<()>,
    process: u32,
}

impl Worker {
    /// The idle worker, or else a new one.
    pub(crate) fn hire() -> io::Result<Self> {
        let process = std::process::id();
        // Never wait for the lock: a forked child may inherit it locked.
        match IDLE.try_lock().ok().and_then(|mut idle| idle.take()) {
            Some(worker) if worker.process == process => return Ok(worker),
            // Its thread stayed in the parent, and may have held its channel's lock.
            inherited => std::mem::forget(inherited),
        }
        let (jobs, queue) = mpsc::channel::<Job>();
        let serve = move || queue.into_iter().for_each(|job| job());
        Ok(Self {
            jobs,
            thread: thread::Builder::new().stack_size(STACK_BYTES).spawn(serve)?,
            process,
        })
    }

    pub(crate) fn start(&self, job: impl FnOnce() + Send + 'static) {
        self.jobs.send(Box::new(job)).expect("a worker that panicked is never released");
    }

    /// Keeps this worker, whose job is done, for the next call.
    pub(crate) fn release(self) {
        if let Ok(mut idle) = IDLE.try_lock() {
            idle.get_or_insert(self);
        }
    }

    /// Passes on the panic that ended the job.
    pub(crate) fn resume_panic(self) -> ! {
        std::panic::resume_unwind(self.thread.join().expect_err("only a panic sends nothing"))
    }
}
