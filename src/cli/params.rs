//! `planted params`: the three levels of parameters, side by side.

use serde_json::{Map, Value, json};

use super::Context;
use super::table::Table;
use crate::error::ensure;
use crate::estimate::{Parameters, Requirement, Security};
use crate::format::protocol::sizes;
use crate::protocol::sharing::MAX_PARTIES;
use crate::{Field, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    protocol: Protocol,
    /// The security wanted, from 80 to 256
    #[arg(long, global = true, default_value_t = 128, value_name = "B")]
    bits: u32,
}

#[derive(clap::Subcommand)]
enum Protocol {
    /// Secret sharing under a policy graph
    Share {
        /// The number of parties
        #[arg(long, visible_alias = "d")]
        parties: usize,
        /// Protect only against sets of at most K parties [default: every set without an edge]
        #[arg(long, value_name = "K")]
        collusion: Option<usize>,
        /// The pairs that may recover, for the public file's size [default: all]
        #[arg(long)]
        edges: Option<usize>,
        /// The order of the field
        #[arg(long, default_value_t = 256)]
        q: u64,
    },
    /// Private simultaneous messages, for a bilinear map or a table
    Psm(Psm),
}

#[derive(clap::Args)]
struct Psm {
    /// The lengths of the two inputs; with --values, the table's rows and columns
    #[arg(long, value_name = "R0,R1", value_delimiter = ',', required = true)]
    inputs: Vec<u32>,
    /// The order of a bilinear map's field
    #[arg(long, required_unless_present = "values")]
    q: Option<u64>,
    /// The length of a bilinear map's output
    #[arg(long, default_value_t = 1)]
    m: usize,
    /// The number of different cells of a table; q and m are then chosen as `psm setup` does
    #[arg(long, conflicts_with_all = ["q", "m"])]
    values: Option<usize>,
}

/// A level's parameters, and each of its sizes in bytes as (JSON key, label, size).
struct Level {
    parameters: Parameters,
    sizes: Vec<(&'static str, &'static str, usize)>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let levels = Security::ALL.map(|security| match &args.protocol {
        &Protocol::Share { parties, collusion, edges, q } => {
            let requirement = Requirement::sharing(order(q)?, parties, collusion, args.bits)?;
            sharing(requirement.choose(security), edges)
        }
        Protocol::Psm(function) => psm(function, security, args.bits),
    });
    let levels = levels.into_iter().collect::<Result<Vec<_>>>()?;
    let (name, attacker) = match (&args.protocol, levels[0].parameters.hints()) {
        (&Protocol::Share { parties, .. }, hints) => {
            if parties > MAX_PARTIES {
                context.warn(format_args!("`planted share` takes at most {MAX_PARTIES} parties"));
            }
            (
                "share",
                format!("any set of up to {hints} of the {parties} parties with no edge inside"),
            )
        }
        (Protocol::Psm(_), _) => ("psm", "a referee who holds both messages".into()),
    };
    let objects =
        levels.iter().map(|level| (level.parameters.security().to_string(), object(level)));
    let all = json!({ "protocol": name, "bits": args.bits, "levels": Map::from_iter(objects) });
    context.result(&all, format!("{} bits against {attacker}\n\n{}", args.bits, text(&levels)))
}

fn order(q: u64) -> Result<u32> {
    Field::split_order(q).map(|(p, k)| p.pow(k))
}

fn sharing(parameters: Parameters, edges: Option<usize>) -> Result<Level> {
    let (parties, pairs) = (parameters.d(), parameters.d() * (parameters.d() - 1) / 2);
    let edges = edges.unwrap_or(pairs);
    ensure!((1..=pairs).contains(&edges), "{edges} edges: {parties} parties can have 1 to {pairs}");
    let found = sizes::sharing(&parameters, edges);
    let sizes = vec![
        ("share_bytes", "a share's vector", found.vector),
        ("share_file_bytes", "a share's file", found.share_file),
        ("public_file_bytes", "public file, less the secret", found.public_file),
    ];
    Ok(Level { parameters, sizes })
}

fn psm(function: &Psm, security: Security, bits: u32) -> Result<Level> {
    let inputs = &function.inputs;
    ensure!(
        inputs.len() == 2 && !inputs.contains(&0),
        "--inputs takes two positive numbers, as in 10,12"
    );
    let (rows, columns) = (inputs[0] as usize, inputs[1] as usize);
    let (parameters, rows) = match (function.q, function.values) {
        // Each input of a bilinear map is padded with a 1, so that zero is hidden too.
        (Some(q), _) => (
            Requirement::psm(order(q)?, function.m, rows + columns + 2, bits)?.choose(security),
            rows + 1,
        ),
        (None, values) => {
            let (values, cells) = (values.unwrap_or(2), rows * columns);
            ensure!(
                (1..=cells).contains(&values),
                "{values} values: the table can have 1 to {cells}"
            );
            (
                crate::protocol::psm::table_parameters_at(rows, columns, values, security, bits)?,
                rows,
            )
        }
    };
    let found = sizes::psm(&parameters, rows);
    let sizes = vec![
        ("message_bytes", "a message's vector", found.vector),
        ("message_file_bytes", "a message's file", found.message_file),
        ("row_key_file_bytes", "the row party's key", found.key_files[0]),
        ("column_key_file_bytes", "the column party's key", found.key_files[1]),
        ("public_file_bytes", "public file", found.public_file),
    ];
    Ok(Level { parameters, sizes })
}

fn object(Level { parameters, sizes }: &Level) -> Value {
    let mut object = json!({
        "n": parameters.n(), "m": parameters.m(), "d": parameters.d(), "q": parameters.q(),
        "hints": parameters.hints(),
        "security_bits": parameters.security_bits(),
        "secure": parameters.is_secure(),
        "proven": parameters.is_proven(),
        "rests_on": parameters.rests_on(),
    });
    sizes.iter().for_each(|&(key, _, size)| object[key] = size.into());
    object
}

fn text(levels: &[Level]) -> String {
    let mut table =
        Table::new([String::new()].into_iter().chain(Security::ALL.map(|s| s.to_string())));
    let mut row = |label: &str, value: &dyn Fn(&Level) -> usize| {
        table
            .row([label.to_owned()].into_iter().chain(levels.iter().map(|l| value(l).to_string())));
    };
    row("n", &|level| level.parameters.n());
    row("m", &|level| level.parameters.m());
    row("d", &|level| level.parameters.d());
    row("q", &|level| level.parameters.q() as usize);
    row("security (bits)", &|level| level.parameters.security_bits() as usize);
    for (index, (_, label, _)) in levels[0].sizes.iter().enumerate() {
        row(&format!("{label} (bytes)"), &|level| level.sizes[index].2);
    }
    let grounds = levels.iter().map(|Level { parameters, .. }| {
        let refusal = if parameters.is_secure() { "" } else { " It needs --insecure." };
        format!("`{}` rests on {}.{refusal}\n", parameters.security(), parameters.rests_on())
    });
    format!("{table}\n{}", grounds.collect::<String>())
}
