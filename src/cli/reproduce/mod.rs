//! `planted reproduce`: one file an experiment, and the report that they fill.

mod findings;
mod lab;
mod page;
mod statistics;

mod cliques;
mod dimension;
mod groebner;
mod hints;
mod ranks;
mod sizes;
mod threshold;
mod work;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use serde_json::json;

use super::Context;
use super::context::printable;
use super::files::{self, Access, Output};
use super::table::Table;
use crate::algebra::kernels::Level;
use crate::error::ensure;
use crate::{Error, Result, Rng};
use findings::Findings;
use lab::{Effort, Lab};

type Experiment = fn(&Lab) -> Result<Findings>;

const EXPERIMENTS: [(&str, &str, Experiment); 8] = [
    ("dimension", "Isotropic spaces of random tensors", dimension::run),
    ("ranks", "Ranks, and Algorithm 1", ranks::run),
    ("threshold", "The threshold at d = n/2", threshold::run),
    ("groebner", "Gröbner bases", groebner::run),
    ("hints", "Hints, and the three games", hints::run),
    ("work", "Predicted against measured work", work::run),
    ("cliques", "Planted cliques", cliques::run),
    ("sizes", "Graph protocols against tensor protocols", sizes::run),
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder for report.html, and for its plots and data
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Larger sizes and more samples: up to an hour
    #[arg(long)]
    full: bool,
    /// Tiny sizes and few samples: a few seconds
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// Run only these experiments
    #[arg(long, value_name = "NAME,NAME…", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(EXPERIMENTS.map(|experiment| experiment.0)))]
    only: Vec<String>,
    /// Draw other instances
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

struct Section {
    name: &'static str,
    title: &'static str,
    findings: Findings,
    seconds: f64,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let folder = &args.output;
    ensure!(!files::is_standard(folder), "-o names a folder for several files, so it cannot be -");
    ensure!(!folder.is_file(), "{}: this is not a folder: name one", folder.display());
    std::fs::create_dir_all(folder).map_err(|error| Error::Io(error).at(folder.display()))?;
    let path = folder.join("report.html");
    let mut report = Output::create(&path, Access::Public)?;

    let (effort, flag) = match (args.quick, args.full) {
        (true, _) => (Effort::Quick, " --quick"),
        (_, true) => (Effort::Full, " --full"),
        _ => (Effort::Normal, ""),
    };
    let sections = experiment(&args, effort, context)?;
    let run = format!(
        "Made by planted {} with “reproduce --seed {}{flag}”, in {:.0} s. Threads: {}. \
         Instruction set: {}.",
        env!("CARGO_PKG_VERSION"),
        args.seed,
        sections.iter().map(|section| section.seconds).sum::<f64>(),
        rayon::current_num_threads(),
        Level::current()
    );
    report.write_all(page::html(&run, &sections).as_bytes())?;
    let mut outputs = attachments(folder, &sections)?;
    outputs.push(report);
    outputs.into_iter().try_for_each(Output::commit)?;
    summarise(&path, args.seed, &sections, context)
}

fn experiment(args: &Args, effort: Effort, context: &Context) -> Result<Vec<Section>> {
    let is_asked = |name: &str| args.only.iter().any(|only| only.eq_ignore_ascii_case(name));
    let chosen = EXPERIMENTS.iter().filter(|(name, ..)| args.only.is_empty() || is_asked(name));
    let (count, mut sections) = (chosen.clone().count(), Vec::new());
    for &(name, title, run) in chosen {
        context.note(format_args!("{} of {count}: {title}", sections.len() + 1));
        let rng = Rng::from_seed(args.seed).fork(name, 0);
        let started = Instant::now();
        let findings = run(&Lab::new(effort, rng, &context.budget, format!("{name}, trials")))?;
        sections.push(Section { name, title, findings, seconds: started.elapsed().as_secs_f64() });
    }
    Ok(sections)
}

/// The plots and the data, written but not yet under their names.
fn attachments(folder: &Path, sections: &[Section]) -> Result<Vec<Output>> {
    let files = sections.iter().flat_map(|Section { findings, .. }| {
        let plots = findings.plots.iter().map(|(name, svg)| (format!("{name}.svg"), svg.clone()));
        plots.chain(findings.data.iter().map(|data| (format!("{}.csv", data.name), data.csv())))
    });
    let write = |(name, text): (String, String)| {
        let mut output = Output::create(&folder.join(name), Access::Public)?;
        output.write_all(text.as_bytes())?;
        Ok(output)
    };
    files.map(write).collect()
}

fn summarise(report: &Path, seed: u64, sections: &[Section], context: &Context) -> Result<()> {
    let mut table = Table::new(["experiment", "verdicts"]);
    let mut experiments = Vec::new();
    for Section { name, findings, seconds, .. } in sections {
        let verdicts: Vec<_> = findings.claims.iter().map(|claim| claim.verdict.word()).collect();
        table.row([*name, &verdicts.join(", ")]);
        experiments.push(json!({ "name": name, "seconds": seconds, "claims": findings.claims }));
    }
    let report = files::name(report);
    let text = format!("{table}\nThe report is {}", printable(&report));
    context.result(&json!({ "report": report, "seed": seed, "experiments": experiments }), text)
}
