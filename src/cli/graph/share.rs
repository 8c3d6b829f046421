//! `planted graph share` and `planted graph recover`.

use std::path::PathBuf;

use serde_json::{Map, json};
use zeroize::Zeroizing;

use super::ReadFlags;
use super::protocol::{self, Dealing};
use crate::cli::Context;
use crate::cli::context::printable;
use crate::cli::share::names::file_names;
use crate::error::ensure;
use crate::format::graph::abikn::{self, Document, Kind};
use crate::graph::abikn::security::sharing_shift;
use crate::graph::abikn::sharing::Sharing;
use crate::{Result, Rng};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("who").required(true))]
pub(super) struct Args {
    /// The secret, such as 1 or 0110; each bit takes a graph of its own
    bits: String,
    /// A graph whose edges are the pairs that may recover the bits
    #[arg(long, value_name = "GRAPH", group = "who")]
    policy: Option<PathBuf>,
    /// Let any two of these parties recover the bits
    #[arg(long, value_name = "NAME,NAME…", value_delimiter = ',', group = "who")]
    any_two: Vec<String>,
    #[command(flatten)]
    dealing: Dealing,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(clap::Args)]
pub(super) struct RecoverArgs {
    /// The sharing's public file
    public: PathBuf,
    /// The shares of two parties that the policy joins
    #[arg(value_name = "SHARE", num_args = 2, required = true, action = clap::ArgAction::Set)]
    shares: Vec<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    ensure!(
        args.bits.chars().all(|digit| matches!(digit, '0' | '1')),
        "the secret must be bits, such as 1 or 0110: for a file use `planted share`"
    );
    let secret = Zeroizing::new(Vec::from_iter(args.bits.chars().map(|digit| digit == '1')));
    let policy = match &args.policy {
        Some(path) => args.read.load_policy(path, context)?,
        None => args.read.any_two(&args.any_two)?,
    };
    let (parties, n) = (policy.vertex_count(), args.dealing.order(policy.vertex_count()));
    let (sharing, shares) =
        Sharing::deal(&secret, &policy, n, &mut Rng::from_os()?, &context.budget)?;

    let names = file_names(policy.names(), "share");
    let texts = shares.iter().map(|share| abikn::write_holding(Kind::Share, share));
    let texts = texts.chain([abikn::write_sharing(&sharing)?]);
    let inputs = Vec::from_iter(args.policy.as_deref());
    let paths = args.dealing.write(names, texts, &inputs, context)?;
    let partners = (0..parties).map(|party| policy.degree(party)).max().unwrap_or(0);
    protocol::warn_insecure(n, sharing_shift(partners), "share", context);
    let by_party = policy.names().zip(&paths).map(|(party, path)| (party.into(), json!(path)));
    let object = json!({
        "public": paths[parties], "shares": Map::from_iter(by_party), "n": n,
        "bits": secret.len(), "secure": false,
    });
    context.result(&object, printable(&paths.join("\n")))
}

pub(super) fn recover(args: RecoverArgs, context: &Context) -> Result<()> {
    let sharing = protocol::read(&args.public, Document::sharing)?;
    let share =
        |which: usize| protocol::read(&args.shares[which], |file| file.holding(Kind::Share));
    let bits = sharing.recover(&share(0)?, &share(1)?)?;
    let text: String = bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
    context.result(&json!({ "bits": text }), &text)
}
