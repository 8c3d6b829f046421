//! `planted recover`.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::files::{self, Access, Output};
use super::share::folder::Named;
use super::{Context, context};
use crate::error::{ensure, invalid};
use crate::protocol::secret::Secret;
use crate::protocol::sharing::{Header, Share, Unlocked};
use crate::{Error, Result};

/// Far more than any share, with a long letter around it.
const MAX_SHARE: u64 = 16 << 20;
/// The longest secret that is shown on a terminal.
const MAX_SHOWN: usize = 1 << 16;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The sharing's public file
    public: PathBuf,
    /// Two or more shares, in any order; any pair that the policy joins is used
    #[arg(value_name = "SHARE", num_args = 2.., required = true)]
    shares: Vec<PathBuf>,
    /// Where to write the secret [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let target = args.output.as_deref().filter(|path| !files::is_standard(path));
    ensure!(target.is_some() || !context.json, "--json fills standard output: add -o FILE");
    let inputs: Vec<&Path> =
        args.shares.iter().chain([&args.public]).map(PathBuf::as_path).collect();
    let piped = inputs.iter().filter(|path| files::is_standard(path)).count();
    ensure!(piped <= 1, "only one file can come from standard input");
    target.map_or(Ok(()), |target| files::ensure_distinct(target, &inputs))?;

    let name = files::name(&args.public);
    // An error of reading or writing names its own file.
    let in_public = |error| if let Error::Io(_) = error { error } else { error.at(&name) };
    let mut public = Named { inner: files::open(&args.public)?, name: name.clone() };
    let header = Header::read(&mut public).map_err(in_public)?;
    let Sorted { shares, genuine, bad } = sort(&args.shares, &header);
    let shares: Vec<&Share> = shares.iter().collect();
    let unlocked = match Unlocked::new(&header, &shares, &genuine, &context.budget) {
        Err(Error::Refuted(_)) if !bad.is_empty() => return Err(no_pair_left(&bad, genuine.len())),
        other => other?,
    };
    bad.iter().for_each(|(_, cause)| context.warn(format_args!("set aside {cause}")));
    deliver(&unlocked, &header, public, target, &args, context).map_err(in_public)?;

    let parties = unlocked.pair.map(|place| shares[place].party());
    let Some(target) = target else { return Ok(()) };
    let [one, other] = parties;
    context
        .note(format_args!("Recovered {} with the shares of {one} and {other}.", target.display()));
    let bad = bad.iter().map(|(path, cause)| json!({ "path": path, "cause": cause.to_string() }));
    let object = json!({
        "output": target.display().to_string(), "sharing": header.sharing(), "parties": parties,
        "bad_shares": bad.collect::<Vec<_>>(),
    });
    context.result(&object, "")
}

struct Sorted {
    /// The shares that could be read, and the places of the genuine ones among them.
    shares: Vec<Share>,
    genuine: Vec<usize>,
    /// Every other file, with what is wrong with it.
    bad: Vec<(String, Error)>,
}

fn sort(paths: &[PathBuf], header: &Header) -> Sorted {
    let (mut shares, mut names, mut bad) = (Vec::new(), Vec::new(), Vec::new());
    for path in paths {
        let name = files::name(path);
        let bytes = files::read(path, MAX_SHARE).map(Secret::new);
        match bytes.and_then(|bytes| Share::from_bytes(&bytes).map_err(|error| error.at(&name))) {
            Ok(share) => {
                shares.push(share);
                names.push(name);
            }
            Err(cause) => bad.push((name, cause)),
        }
    }
    let (genuine, rejected) = header.sift(&shares.iter().collect::<Vec<_>>());
    bad.extend(rejected.into_iter().map(|(at, cause)| (names[at].clone(), cause.at(&names[at]))));
    Sorted { shares, genuine, bad }
}

fn no_pair_left(bad: &[(String, Error)], genuine: usize) -> Error {
    let causes: Vec<String> = bad.iter().map(|(_, cause)| cause.to_string()).collect();
    let rest = if genuine > 1 { "\nThe policy joins no two of the other shares." } else { "" };
    invalid!("{}{rest}", causes.join("\n"))
}

/// Writes the secret. A file can be withdrawn if the last check fails, so one reading is enough;
/// a pipe cannot, so it gets nothing until the whole public file has been checked.
fn deliver(
    unlocked: &Unlocked,
    header: &Header,
    mut payload: impl Read,
    target: Option<&Path>,
    args: &Args,
    context: &Context,
) -> Result<()> {
    let Some(target) = target else {
        let mut payload = rereadable(&args.public, header, payload)?;
        if io::stdout().is_terminal() {
            return show(unlocked, &mut payload, context);
        }
        return context.stream(|_| unlocked.check_then_write(&mut payload, &mut raw_stdout()?));
    };
    let mut output = Output::create(target, Access::Secret { force: args.force })
        .map_err(|error| io::Error::other(error.to_string()))?;
    if target.exists() && !target.is_file() {
        unlocked.check_then_write(&mut rereadable(&args.public, header, payload)?, &mut output)?;
    } else {
        unlocked.write_then_check(&mut payload, &mut output)?;
    }
    output.commit()
}

/// Standard output without its line buffer, which would search the secret and keep a copy.
fn raw_stdout() -> io::Result<impl Write> {
    #[cfg(unix)]
    return std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(File::from);
    #[cfg(not(unix))]
    Ok(io::stdout())
}

/// The payload in a file. From a pipe it is copied to a temporary one, still encrypted.
fn rereadable(path: &Path, header: &Header, mut payload: impl Read) -> Result<File> {
    if !files::is_standard(path) && path.is_file() {
        let mut file = File::open(path)?;
        file.seek(io::SeekFrom::Start(header.bytes.len() as u64))?;
        return Ok(file);
    }
    let name = format!("a temporary file in {}", std::env::temp_dir().display());
    let inner = tempfile::tempfile().map_err(|error| Error::Io(error).at(&name))?;
    let mut copy = Named { inner, name };
    io::copy(&mut payload, &mut copy)?;
    copy.inner.rewind()?;
    Ok(copy.inner)
}

/// Prints the secret on a terminal, but only if it is short text that cannot drive one.
fn show(unlocked: &Unlocked, payload: &mut File, context: &Context) -> Result<()> {
    let mut buffer = Secret::new(vec![0; MAX_SHOWN]);
    let mut rest = &mut buffer[..];
    let outcome = unlocked.check_then_write(payload, &mut rest as &mut dyn Write);
    let length = MAX_SHOWN - rest.len();
    let text = match outcome {
        Err(Error::Io(error)) if error.kind() == io::ErrorKind::WriteZero => None,
        other => other.map(|()| str::from_utf8(&buffer[..length]).ok())?,
    };
    let is_plain = |text: &&str| text.lines().all(|line| context::printable(line) == line);
    let unfit = "the secret is long or is not plain text: add -o FILE, or send it down a pipe";
    context.write(text.filter(is_plain).ok_or_else(|| io::Error::other(unfit))?.as_bytes())
}
