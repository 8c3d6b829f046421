//! What every command gets: its budget, and the only ways to print.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde::Serialize;

use super::progress::Messages;
use crate::{Budget, Error, Result};

pub(super) struct Context {
    /// Whether standard output must hold one JSON object and nothing else.
    pub(super) json: bool,
    /// Cancelled by Ctrl-C and SIGTERM; its notes and progress go to standard error.
    pub(super) budget: Budget,
    messages: Arc<Messages>,
    printed: AtomicBool,
}

impl Context {
    pub(super) fn new(json: bool, quiet: bool) -> Self {
        let messages = Arc::new(Messages::new(quiet));
        let observer = Arc::clone(&messages);
        let budget = Budget::unlimited().with_observer(move |event| observer.show(event));
        Self { json, budget, messages, printed: AtomicBool::new(false) }
    }

    /// Prints a command's result: `object` under `--json`, else `text`, ending in one newline.
    pub(super) fn result(&self, object: &impl Serialize, text: impl Display) -> Result<()> {
        if self.json { self.print_json(object) } else { self.print(text) }
    }

    /// Prints `text` on standard output, ending in one newline; nothing if it is empty.
    pub(super) fn print(&self, text: impl Display) -> Result<()> {
        let text = text.to_string();
        if text.is_empty() {
            return Ok(());
        }
        self.write(format!("{}\n", text.strip_suffix('\n').unwrap_or(&text)).as_bytes())
    }

    pub(super) fn print_json(&self, object: &impl Serialize) -> Result<()> {
        self.print(serde_json::to_string(object).map_err(std::io::Error::other)?)
    }

    pub(super) fn write(&self, bytes: &[u8]) -> Result<()> {
        self.stream(|output| Ok(output.write_all(bytes)?))
    }

    /// Lets `write` fill standard output. A reader that stops early, as `head` does, is no error.
    pub(super) fn stream(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        self.messages.clear_progress();
        self.printed.store(true, Ordering::Relaxed);
        let mut output = std::io::BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
        match write(&mut output).and_then(|()| Ok(output.flush()?)) {
            Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            Err(error @ Error::Io(_)) => Err(error.at("standard output")),
            other => other,
        }
    }

    /// A line on standard error, unless `--quiet` is given.
    pub(super) fn note(&self, line: impl Display) {
        self.budget.note(line);
    }

    /// A line on standard error that `--quiet` does not hide.
    pub(super) fn warn(&self, line: impl Display) {
        self.messages.line(&format!("warning: {line}"));
    }

    pub(super) fn finish(&self) {
        self.messages.clear_progress();
    }

    /// Reports `error` on standard error and, under `--json`, as the one object.
    pub(super) fn fail(&self, error: &Error, exit_code: u8) {
        self.finish();
        let prefix = match error {
            Error::Refuted(_) => "no: ",
            Error::Undecided(_) | Error::TimedOut => "undecided: ",
            Error::Cancelled => "",
            _ => "error: ",
        };
        self.messages.line(&format!("{prefix}{error}"));
        if self.json && !self.printed.load(Ordering::Relaxed) {
            let object = serde_json::json!({ "error": error.to_string(), "exit_code": exit_code });
            // The message is already on standard error, and the exit code stands.
            let _ = self.print_json(&object);
        }
    }
}

/// The `--timeout` flag.
#[derive(clap::Args)]
pub(super) struct Timeout {
    /// Give up, with exit code 3, after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
}

impl Timeout {
    /// The command's budget, with the deadline counted from now.
    pub(super) fn budget(&self, context: &Context) -> Budget {
        let budget = context.budget.clone();
        match self.timeout {
            Some(timeout) => budget.with_timeout(timeout),
            None => budget,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.trim().parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("give a number of seconds that is not negative, such as 30 or 0.5"),
    }
}

/// `text` with its control characters escaped, so that a user's text cannot drive the terminal.
pub(super) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && !matches!(character, '\n' | '\t') {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}
