//! The `planted` command. It lives in the library so that what it needs stays private, and so
//! that the Python package can ship it. Only [`run`] and [`embed`] are public, for it alone.

pub mod embed;

mod context;
mod files;
mod instance;
mod interrupt;
mod plot;
mod progress;
mod spreadsheet;
mod table;

mod basis;
mod challenge;
mod cluster;
mod compare;
mod distinguish;
mod estimate;
mod export;
mod generate;
mod graph;
mod info;
mod params;
mod psm;
mod recover;
mod reproduce;
mod share;
mod solve;
mod verify;

use std::ffi::OsString;
use std::sync::LazyLock;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::algebra::kernels::Level;
use crate::{Error, Result};
use context::Context;

const EXIT_CODES: &str = "\
Exit codes: 0 done, 1 the answer is no, 2 bad input or past a limit, 3 undecided, 130 interrupted.
PLANTED_SIMD=portable|avx2|avx512 caps the instruction set.";

/// Planted tensors over finite fields: generate, solve and cost instances; share secrets and
/// compute privately with them.
#[derive(Parser)]
#[command(name = "planted", bin_name = "planted", after_help = EXIT_CODES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true, help_heading = "Every command")]
    json: bool,
    /// Show no progress and no notes
    #[arg(long, global = true, help_heading = "Every command")]
    quiet: bool,
    /// Threads to use [default: one a core]
    #[arg(long, global = true, help_heading = "Every command", value_name = "T")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Sample an instance: planted, random, or with a planted subtensor
    Generate(generate::Args),
    /// Recover the hidden space or subtensor of an instance
    Solve(solve::Args),
    /// Check a solution against an instance
    Verify(verify::Args),
    /// Describe an instance, a solution, a graph or a protocol's file
    Info(info::Args),
    /// Decide whether an instance is planted or random
    Distinguish(distinguish::Args),
    /// Cost every attack on given parameters
    Estimate(estimate::Args),
    /// Choose parameters for secret sharing or private simultaneous messages
    Params(params::Args),
    /// Write an instance as a script for Magma, Sage, GAP, msolve or Singular
    Export(export::Args),
    /// Compute the reduced Gröbner basis of a polynomial system
    Basis(basis::Args),
    /// Run the paper's experiments and write a report
    Reproduce(reproduce::Args),
    /// Make, list and check the ladder of challenge instances
    Challenge(challenge::Args),
    /// Spread a search over a Slurm cluster
    Cluster(cluster::Args),
    /// Share a file so that the pairs joined in a graph can open it
    Share(share::Args),
    /// Recover a shared file from two shares
    Recover(recover::Args),
    /// Private simultaneous messages: a referee learns f(x, y) and nothing else
    Psm(psm::Args),
    /// Planted cliques, their algorithms and their protocols
    Graph(graph::Args),
    /// Compare the sizes of the graph protocols and the tensor protocols
    Compare(compare::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

fn definition() -> clap::Command {
    static VERSION: LazyLock<String> =
        LazyLock::new(|| format!("{} ({})", env!("CARGO_PKG_VERSION"), Level::current()));
    Cli::command().version(VERSION.as_str())
}

/// Runs the command line `arguments`, the program's name first, and returns its exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = definition().try_get_matches_from(arguments);
    let cli = match matches.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(error) => {
            // A closed pipe leaves nowhere to report to.
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let context = Context::new(cli.json, cli.quiet);
    interrupt::install(&context.budget);
    let ready = Level::cap().and_then(|_| set_threads(cli.threads));
    match ready.and_then(|()| dispatch(cli.command, &context)) {
        Ok(()) => {
            context.finish();
            0
        }
        Err(error) => {
            let code = exit_code(&error);
            context.fail(&error, code);
            code
        }
    }
}

fn set_threads(threads: Option<u16>) -> Result<()> {
    let Some(threads) = threads else { return Ok(()) };
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.into())
        .build_global()
        .map_err(|cause| Error::Limit(format!("cannot start {threads} threads: {cause}")))
}

fn dispatch(command: Command, context: &Context) -> Result<()> {
    match command {
        Command::Generate(args) => generate::run(args, context),
        Command::Solve(args) => solve::run(args, context),
        Command::Verify(args) => verify::run(args, context),
        Command::Info(args) => info::run(args, context),
        Command::Distinguish(args) => distinguish::run(args, context),
        Command::Estimate(args) => estimate::run(args, context),
        Command::Params(args) => params::run(args, context),
        Command::Export(args) => export::run(args, context),
        Command::Basis(args) => basis::run(args, context),
        Command::Reproduce(args) => reproduce::run(args, context),
        Command::Challenge(args) => challenge::run(args, context),
        Command::Cluster(args) => cluster::run(args, context),
        Command::Share(args) => share::run(args, context),
        Command::Recover(args) => recover::run(args, context),
        Command::Psm(args) => psm::run(args, context),
        Command::Graph(args) => graph::run(args, context),
        Command::Compare(args) => compare::run(args, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut definition(), "planted", &mut script);
            context.write(&script)
        }
        Command::Man => {
            let mut page = Vec::new();
            clap_mangen::Man::new(definition()).render(&mut page)?;
            context.write(&page)
        }
    }
}

fn exit_code(error: &Error) -> u8 {
    match error {
        Error::Refuted(_) => 1,
        Error::Invalid(_) | Error::Limit(_) | Error::Io(_) => 2,
        Error::Undecided(_) | Error::TimedOut => 3,
        Error::Cancelled => interrupt::EXIT_CODE,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_arguments_are_consistent() {
        super::definition().debug_assert();
    }
}
