//! `planted psm`.

mod function;
mod setup;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Context;
use super::context::printable;
use super::files::{self, Access};
use crate::Result;
use crate::error::{ensure, invalid};
use crate::format::protocol::{Kind, MAX_BYTES, recognises};
use crate::format::text;
use crate::protocol::psm::{Key, Message, Output, Public};
use crate::protocol::secret::Secret;

/// Far more than any input that a key accepts, but for a label.
const MAX_INPUT: u64 = 1 << 20;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  planted psm setup --function less-than --size 100 -o rich\n  \
    planted psm encode rich/row.key 17 -o row.message\n  \
    planted psm encode rich/column.key 42 -o column.message\n  \
    planted psm output rich/public.planted row.message column.message")]
pub(super) struct Args {
    #[command(subcommand)]
    step: Step,
}

#[derive(clap::Subcommand)]
enum Step {
    /// For the dealer: make a public file and two keys, good for one evaluation
    Setup(Box<setup::Args>),
    /// For a party: turn an input into a message, which spends the key
    Encode {
        /// The party's key; it is changed in place
        key: PathBuf,
        /// A label, a number, or entries such as 3,0,17; - reads it from standard input, where
        /// other users cannot see it
        #[arg(allow_hyphen_values = true)]
        input: String,
        /// Where to write the message [default: standard output]
        #[arg(short, long, value_name = "MESSAGE")]
        output: Option<PathBuf>,
    },
    /// For a party: write again the message that a key was spent on
    Resend {
        /// The spent key
        key: PathBuf,
        /// Where to write the message [default: standard output]
        #[arg(short, long, value_name = "MESSAGE")]
        output: Option<PathBuf>,
    },
    /// For the referee: compute f(x, y) from the two messages
    Output {
        /// The setup's public file
        public: PathBuf,
        /// One party's message
        #[arg(value_name = "MESSAGE")]
        one: PathBuf,
        /// The other party's
        #[arg(value_name = "MESSAGE")]
        other: PathBuf,
    },
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    match args.step {
        Step::Setup(args) => setup::run(&args, context),
        Step::Encode { key, input, output } => {
            ensure!(!files::is_standard(&key), "a key is spent in place, so it must be a file");
            let input = zeroize::Zeroizing::new(if input == "-" { piped_input()? } else { input });
            send(&key, output.as_deref(), context, || Key::encode_file(&key, &input))
        }
        Step::Resend { key, output } => send(&key, output.as_deref(), context, || {
            let unspent = || invalid!("{}: the key is not spent: use `psm encode`", key.display());
            read(&key, Key::from_bytes)?.message().ok_or_else(unspent)
        }),
        Step::Output { public, one, other } => output(&public, [&one, &other], context),
    }
}

fn read<T>(path: &Path, parse: fn(&[u8]) -> Result<T>) -> Result<T> {
    parse(&Secret::new(files::read(path, MAX_BYTES)?)).map_err(|error| error.at(files::name(path)))
}

fn piped_input() -> Result<String> {
    let bytes = Secret::new(files::read(Path::new("-"), MAX_INPUT)?);
    let text = text::decode(&bytes, None).map_err(|error| error.at("standard input"))?;
    Ok(text.trim_end_matches('\n').into())
}

/// Opens the output first, so that a bad path does not spend the key.
fn send(
    key: &Path,
    target: Option<&Path>,
    context: &Context,
    make: impl FnOnce() -> Result<Message>,
) -> Result<()> {
    let Some(target) = target.filter(|path| !files::is_standard(path)) else {
        ensure!(!context.json, "--json fills standard output: add -o MESSAGE");
        let message = make()?;
        return context.stream(|output| message.write(output));
    };
    files::ensure_distinct(target, &[key])?;
    ensure_replaceable(target)?;
    let mut output = files::Output::create(target, Access::Secret { force: true })?;
    let message = make()?;
    message.write(&mut output).and_then(|()| output.commit()).inspect_err(|_| {
        context
            .warn("the key is spent, and holds the message: `planted psm resend` writes it again");
    })?;
    context.note(format_args!(
        "The key is spent. Send {} to the referee, over a channel that the other party cannot \
         read or change.",
        target.display()
    ));
    let (path, side) = (target.display().to_string(), message.side().to_string());
    context.result(&json!({ "message": path, "setup": message.setup(), "side": side }), "")
}

/// A message may replace a message, which its key still holds, but no key, share or public file.
fn ensure_replaceable(target: &Path) -> Result<()> {
    let existing = target.is_file().then(|| files::read(target, MAX_BYTES).map(Secret::new));
    let Some(bytes) = existing.transpose()? else { return Ok(()) };
    ensure!(
        Kind::of(&bytes).map_or(!recognises(&bytes), |kind| kind == Kind::Message),
        "{}: this is a key, a share or a public file: choose another name for the message",
        target.display()
    );
    Ok(())
}

fn output(public: &Path, messages: [&Path; 2], context: &Context) -> Result<()> {
    let public = read(public, Public::from_bytes)?;
    let [one, other] = messages.map(|path| -> Result<Message> {
        let message = read(path, Message::from_bytes)?;
        public.check(&message).map_err(|error| error.at(files::name(path)))?;
        Ok(message)
    });
    let (value, text) = match public.output(&one?, &other?, &context.budget)? {
        Output::Cell(cell) => (json!(cell), cell),
        Output::Vector(entries) => {
            let row = |row: &[u32]| row.iter().map(u32::to_string).collect::<Vec<_>>().join(",");
            let rows: Vec<String> = entries.chunks(public.output_columns()).map(row).collect();
            (json!(entries), rows.join(";"))
        }
    };
    let text = if std::io::stdout().is_terminal() { printable(&text) } else { text };
    context.result(&json!({ "output": value, "setup": public.setup() }), text + "\n")
}
