//! Notes and progress on standard error: a bar on a terminal, an occasional line in a log.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::context::printable;
use crate::Event;

/// Work that ends sooner than this shows no progress at all.
const FIRST_REPORT: Duration = Duration::from_millis(700);
const BAR_INTERVAL: Duration = Duration::from_millis(100);
const LOG_INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct Messages {
    quiet: bool,
    started: Instant,
    state: Mutex<State>,
}

struct State {
    next_report: Instant,
    bar: Option<ProgressBar>,
}

impl Messages {
    pub(super) fn new(quiet: bool) -> Self {
        let started = Instant::now();
        let state = State { next_report: started + FIRST_REPORT, bar: None };
        Self { quiet, started, state: Mutex::new(state) }
    }

    pub(super) fn show(&self, event: Event<'_>) {
        match event {
            _ if self.quiet => {}
            Event::Note(line) => self.line(line),
            Event::Progress { stage, done, total } => self.progress(stage, done, total),
        }
    }

    pub(super) fn line(&self, line: &str) {
        self.clear_progress();
        write_line(&printable(line));
    }

    pub(super) fn clear_progress(&self) {
        if let Some(bar) = self.state.lock().unwrap_or_else(PoisonError::into_inner).bar.take() {
            bar.finish_and_clear();
        }
    }

    fn progress(&self, stage: &str, done: u64, total: Option<u64>) {
        // A worker never waits for another's report.
        let Ok(mut state) = self.state.try_lock() else { return };
        let now = Instant::now();
        if now < state.next_report {
            return;
        }
        let of = total.map(|total| format!(" of {}", HumanCount(total))).unwrap_or_default();
        let seconds = (now - self.started).as_secs();
        let text = format!("{}: {}{of}, after {seconds} s", printable(stage), HumanCount(done));
        if !std::io::stderr().is_terminal() {
            state.next_report = now + LOG_INTERVAL;
            return write_line(&text);
        }
        state.next_report = now + BAR_INTERVAL;
        let bar = state.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{bar:20} {wide_msg}");
            ProgressBar::no_length().with_style(style.expect("the template is well formed"))
        });
        bar.set_length(total.unwrap_or(u64::MAX));
        bar.set_position(done);
        bar.set_message(text);
    }
}

fn write_line(line: &str) {
    // A closed standard error must not stop the work.
    let _ = writeln!(std::io::stderr(), "{line}");
}
