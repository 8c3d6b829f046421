//! `planted basis`.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::context::Timeout;
use super::{Context, files};
use crate::Result;
use crate::format::export::read_system;
use crate::format::text;
use crate::groebner::{Limits, reduced_basis};

const LARGEST_FILE: u64 = 2 << 30;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The system, as msolve reads it: a line of variables, a line with q, then polynomials
    /// separated by commas. In GF(p^k), `a` is the root of the modulus
    system: PathBuf,
    /// The modulus of GF(p^k), as base-p digits [default: Conway's]
    #[arg(long, value_name = "P")]
    modulus: Option<u64>,
    /// The file's encoding, if it is not Unicode
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    #[command(flatten)]
    timeout: Timeout,
    /// Stop before using more memory than this, such as 500M or 16G
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "4G")]
    memory: u64,
}

/// Reads a number of bytes with its unit, in powers of 1024.
pub(super) fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].trim_end_matches('B').trim_end_matches('I');
    let power = ["K", "M", "G", "T"].iter().position(|&known| known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * (1024u64 << (10 * power)) as f64) as u64)
        }
        _ => Err("give a size with its unit, such as 500M or 16G"),
    }
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let limits = Limits::new(args.timeout.budget(context), args.memory);
    let mut system = {
        let bytes = files::read(&args.system, LARGEST_FILE)?;
        text::decode(&bytes, args.encoding.as_deref())
            .and_then(|text| read_system(&text, args.modulus, &limits))
            .map_err(|error| error.at(files::name(&args.system)))?
    };
    let started = Instant::now();
    system.polynomials = reduced_basis(&mut system.ring, &system.polynomials, &limits)?;
    let seconds = started.elapsed().as_secs_f64();
    if !context.json {
        return context.stream(|output| Ok(system.write_plain(output)?));
    }
    context.print_json(&json!({
        "q": system.ring.field.order(),
        "modulus": system.ring.field.modulus(),
        "variables": system.names,
        "basis": system.written("+").map(|polynomial| polynomial.to_string()).collect::<Vec<_>>(),
        "degree": limits.work.degree(),
        "operations": limits.work.operations(),
        "seconds": seconds,
    }))
}
