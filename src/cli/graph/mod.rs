//! `planted graph`.

mod generate;
mod protocol;
mod psm;
mod read;
mod share;
mod solve;
mod tensor;
mod theta;

pub(super) use protocol::default_order;
pub(super) use read::ReadFlags;

use super::Context;
use crate::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Sample G(n, ½), with or without a planted clique
    Generate(generate::Args),
    /// Find a clique or an independent set
    Solve(solve::Args),
    /// Compute the Lovász number ϑ
    Theta(theta::Args),
    /// Turn a graph into a tensor whose isotropic spaces match its independent sets
    Tensor(tensor::Args),
    /// Share bits with a planted subgraph: a baseline, far from secure
    Share(share::Args),
    /// Recover the bits of `graph share` from two shares
    Recover(share::RecoverArgs),
    /// Private simultaneous messages with a planted subgraph: a baseline, far from secure
    #[command(subcommand)]
    Psm(psm::Step),
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    match args.command {
        Command::Generate(args) => generate::run(args, context),
        Command::Solve(args) => solve::run(args, context),
        Command::Theta(args) => theta::run(args, context),
        Command::Tensor(args) => tensor::run(args, context),
        Command::Share(args) => share::run(args, context),
        Command::Recover(args) => share::recover(args, context),
        Command::Psm(step) => psm::run(step, context),
    }
}
