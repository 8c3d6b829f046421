//! `planted psm setup`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::function::Source;
use crate::Result;
use crate::cli::Context;
use crate::cli::context::printable;
use crate::cli::share::folder::Folder;
use crate::cli::share::{Level, add_parameters, security_line, warn_if_weak};
use crate::estimate::Parameters;
use crate::protocol::psm::Dealer;
use crate::protocol::wire::packed_length;

const TRUST: &str = "\
Whoever ran this setup is trusted: with the keys, a message shows its input. Keep no copy of them.
The referee must see no key, and neither party the other's key or message, so send each over a
private, authenticated channel. The function is public. A setup is good for one evaluation.
A party that cheats can choose any input, mix several, or spoil the output; with the referee's
help it learns the other's input.";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder for the public file and the two keys
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Make K independent setups, numbered from 1, for K evaluations
    #[arg(long, value_name = "K", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000))]
    count: u32,
    #[command(flatten)]
    level: Level,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    source: Source,
}

/// One setup's files: the row party's, the column party's and the referee's.
struct Written {
    setup: String,
    paths: [String; 3],
    bytes: [u64; 3],
    function: String,
    inputs: [String; 2],
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let function = args.source.load(context)?;
    let dealer = Dealer::new(&function).security(args.level.security);
    // A batch reports its setups, not the steps of each.
    let budget = if args.count == 1 { context.budget.clone() } else { context.budget.quiet() };
    let dealer = dealer.insecure(args.level.insecure).budget(budget);
    let parameters = dealer.parameters()?;
    let names: Vec<[String; 3]> =
        (1..=args.count).map(|number| names(number, args.count)).collect();
    let folder =
        Folder::create(&args.output, names.concat(), args.force, args.source.path().as_slice())?;
    warn_if_weak(&parameters, context);
    let mut setups = Vec::new();
    for names in &names {
        context.budget.progress("setups", setups.len() as u64, Some(args.count.into()))?;
        setups.push(write(&dealer, &folder, names)?);
    }
    context.budget.check()?;
    folder.commit()?;

    let mut object = setups[0].json();
    add_parameters(&mut object, &parameters);
    object["vector_bytes"] = packed_length(parameters.q(), parameters.n()).into();
    object["setups"] = setups.iter().map(Written::json).collect();
    context.result(&object, printable(&summary(&setups, &parameters)))
}

fn names(number: u32, count: u32) -> [String; 3] {
    let width = count.ilog10() as usize + 1;
    let tag = if count == 1 { String::new() } else { format!("-{number:0width$}") };
    [format!("row{tag}.key"), format!("column{tag}.key"), format!("public{tag}.planted")]
}

fn write(dealer: &Dealer, folder: &Folder, names: &[String; 3]) -> Result<Written> {
    let (public, keys) = dealer.setup()?;
    let mut bytes = [0; 3];
    for (place, name) in names.iter().enumerate() {
        let mut file = folder.file(name, place < keys.len())?;
        match keys.get(place) {
            Some(key) => key.write(&mut file)?,
            None => public.write(&mut file)?,
        }
        bytes[place] = file.inner.metadata()?.len();
    }
    let paths = names.each_ref().map(|name| folder.path_of(name));
    let inputs = keys.map(|key| key.domain.to_string());
    Ok(Written { setup: public.setup(), paths, bytes, function: public.function, inputs })
}

impl Written {
    fn json(&self) -> Value {
        json!({ "public": self.paths[2], "keys": self.paths[..2], "setup": self.setup })
    }
}

fn summary(setups: &[Written], parameters: &Parameters) -> String {
    let (first, last) = (&setups[0], &setups[setups.len() - 1]);
    let title = match setups.len() {
        1 => format!("Setup {}, for {}.", first.setup, first.function),
        count => format!("{count} setups for {}. Files of one number go together.", first.function),
    };
    let [row, column, public] = [0, 1, 2].map(|place| match setups.len() {
        1 => format!("{} ({} bytes)", first.paths[place], first.bytes[place]),
        _ => format!(
            "{} to {} ({} bytes each)",
            first.paths[place], last.paths[place], first.bytes[place]
        ),
    });
    let ([x, y], vector) = (&first.inputs, packed_length(parameters.q(), parameters.n()));
    format!(
        "{title}\n{}\n\n\
         Give the row party     {row}\n  Its input is {x}.\n\
         Give the column party  {column}\n  Its input is {y}.\n\
         Give the referee       {public}\n  Each party's message to it holds {vector} bytes of vector.\n\n{TRUST}",
        security_line(parameters),
    )
}
