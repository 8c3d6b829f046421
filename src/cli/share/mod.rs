//! `planted share`.

pub(super) mod folder;
pub(super) mod names;

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::context::printable;
use super::graph::ReadFlags;
use super::{Context, files};
use crate::Result;
use crate::error::ensure;
use crate::estimate::{Parameters, Security};
use crate::graph::Graph;
use crate::protocol::sharing::Dealer;
use folder::{Folder, Named};

const PUBLIC: &str = "public.planted";
/// The most names in one warning.
const LISTED: usize = 10;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("who").required(true))]
#[command(after_help = "Example:\n  planted share will.pdf --any-two Ann,Bo,Cy -o will\n  \
    planted recover will/public.planted will/Ann.share will/Cy.share -o copy.pdf")]
pub(super) struct Args {
    /// The file to share, of any size, or - for standard input
    secret: PathBuf,
    /// A graph on at most 1024 parties, whose edges are the pairs that may recover the file
    #[arg(long, value_name = "GRAPH", group = "who")]
    policy: Option<PathBuf>,
    /// Let any two of these parties recover the file
    #[arg(long, value_name = "NAME,NAME…", value_delimiter = ',', group = "who")]
    any_two: Vec<String>,
    /// The folder for the public file and the shares
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Protect only against sets of at most K parties, for smaller shares [default: every set]
    #[arg(long, value_name = "K")]
    collusion: Option<usize>,
    #[command(flatten)]
    level: Level,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

/// The choice of parameters, for both protocols.
#[derive(clap::Args)]
pub(super) struct Level {
    /// What the security rests on
    #[arg(long, value_enum, default_value_t)]
    pub(super) security: Security,
    /// Accept parameters below 128 bits, for an experiment
    #[arg(long)]
    pub(super) insecure: bool,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let policy = load_policy(&args, context)?;
    let mut dealer = Dealer::new(&policy).security(args.level.security);
    dealer = dealer.insecure(args.level.insecure).budget(context.budget.clone());
    if let Some(parties) = args.collusion {
        dealer = dealer.collusion(parties);
    }
    let parameters = dealer.parameters()?;
    let secret = Named { inner: files::open(&args.secret)?, name: files::name(&args.secret) };
    let share_names = names::file_names(policy.names(), "share");
    let all_names = share_names.iter().cloned().chain([PUBLIC.into()]).collect();
    let inputs: Vec<_> = args.policy.iter().chain([&args.secret]).map(PathBuf::as_path).collect();
    let folder = Folder::create(&args.output, all_names, args.force, &inputs)?;
    warn(&policy, &parameters, context);

    let shares = dealer.share(secret, folder.file(PUBLIC, false)?)?;
    let mut paths = Map::new();
    for (share, name) in shares.iter().zip(&share_names) {
        share.write(folder.file(name, true)?)?;
        paths.insert(share.party().into(), folder.path_of(name).into());
    }
    let (public, sharing) = (folder.path_of(PUBLIC), shares[0].sharing());
    context.budget.check()?;
    folder.commit()?;

    let text = summary(&policy, &parameters, &sharing, &public, &paths);
    let mut object = json!({
        "public": public, "shares": paths, "sharing": sharing, "edges": policy.edge_count(),
        "collusion": parameters.hints(), "vector_bytes": parameters.n(),
    });
    add_parameters(&mut object, &parameters);
    context.result(&object, printable(&text))
}

fn load_policy(args: &Args, context: &Context) -> Result<Graph> {
    let Some(path) = &args.policy else { return args.reading.any_two(&args.any_two) };
    ensure!(
        !(files::is_standard(path) && files::is_standard(&args.secret)),
        "the secret and the policy cannot both come from standard input: put one in a file"
    );
    args.reading.load_policy(path, context)
}

fn warn(policy: &Graph, parameters: &Parameters, context: &Context) {
    let alone = (0..policy.vertex_count()).filter(|&party| policy.degree(party) == 0);
    let alone: Vec<String> = alone.map(|party| format!("{:?}", policy.name(party))).collect();
    if !alone.is_empty() {
        let more = alone.len().saturating_sub(LISTED);
        let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
        let names = alone[..alone.len() - more].join(", ");
        context.warn(format_args!(
            "the policy has no edge at {names}{rest}: such a share opens nothing"
        ));
    }
    warn_if_weak(parameters, context);
}

pub(super) fn warn_if_weak(parameters: &Parameters, context: &Context) {
    if !parameters.is_secure() {
        let bits = parameters.security_bits();
        context.warn(format_args!(
            "these parameters are insecure ({bits} bits): protect nothing real"
        ));
    }
}

pub(super) fn add_parameters(object: &mut Value, parameters: &Parameters) {
    object["n"] = parameters.n().into();
    object["m"] = parameters.m().into();
    object["d"] = parameters.d().into();
    object["q"] = parameters.q().into();
    object["security"] = parameters.security().to_string().into();
    object["security_bits"] = parameters.security_bits().into();
}

pub(super) fn security_line(parameters: &Parameters) -> String {
    let (n, m, d, q) = (parameters.n(), parameters.m(), parameters.d(), parameters.q());
    let (level, bits, basis) =
        (parameters.security(), parameters.security_bits(), parameters.rests_on());
    format!(
        "Security: {level}, {bits} bits (n = {n}, m = {m}, d = {d}, q = {q}).\nIt rests on {basis}."
    )
}

fn summary(
    policy: &Graph,
    parameters: &Parameters,
    sharing: &str,
    public: &str,
    shares: &Map<String, Value>,
) -> String {
    let (parties, pairs, most) = (policy.vertex_count(), policy.edge_count(), parameters.hints());
    let protection = if !parameters.is_secure() {
        "Other sets of parties may well be able to open it too.".into()
    } else if most + 1 >= parties {
        "A set of parties with no such pair in it learns nothing of its content, however large."
            .into()
    } else {
        format!(
            "A set of at most {most} with no such pair in it learns nothing of its content. A \
             larger set may be able to open it."
        )
    };
    let line = |(party, path): (&String, &Value)| {
        format!("  {}  for {party}\n", path.as_str().unwrap_or_default())
    };
    format!(
        "Sharing {sharing}, among {parties} parties.\n\
         Any pair that the policy joins ({pairs} in all) can recover the file.\n{protection}\n{}\n\n\
         Give each party its own share, in private:\n{}\
         Keep this where they can get it. Anyone may see it; it shows the policy and the length:\n  \
         {public}",
        security_line(parameters),
        shares.iter().map(line).collect::<String>(),
    )
}
