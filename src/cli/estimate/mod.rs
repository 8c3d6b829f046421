//! `planted estimate`.

mod check;
mod values;
pub(super) mod view;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use serde_json::json;

use super::Context;
use super::files::{self, Access, Output};
use crate::error::{ensure, invalid};
use crate::estimate::{Estimate, Shape};
use crate::tensor::{default_d, default_m};
use crate::{Error, Field, Result, Rng};
use values::{MAX_POINTS, Values};

const CHECK: &str = "Checking the model";

#[derive(clap::Args)]
#[command(
    after_help = "Each parameter also takes a range or a list: 32..512, 32..512:16, 60,90,128."
)]
pub(super) struct Args {
    /// The dimension of the whole space
    #[arg(long, required_unless_present = "check")]
    n: Option<Values>,
    /// The order of the field
    #[arg(long, required_unless_present = "check")]
    q: Option<Values>,
    /// The number of slices [default: ⌈n/log₂ n⌉]
    #[arg(long)]
    m: Option<Values>,
    /// The dimension of the hidden space [default: ⌈n/3⌉]
    #[arg(long)]
    d: Option<Values>,
    /// Known vectors of the hidden space
    #[arg(long, value_name = "H", default_value = "0")]
    hints: Values,
    /// Write a row for each estimate, with every attack's time; - is standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the attacks, against the swept parameter if there is one; - is standard output
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Run every method on small instances, and compare its work with the prediction
    #[arg(long, conflicts_with_all = ["n", "q", "m", "d", "hints"], help_heading = CHECK)]
    check: bool,
    /// Instances of each size
    #[arg(long, default_value_t = 16, conflicts_with = "n", help_heading = CHECK)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    trials: u16,
    /// Make the instances repeatable
    #[arg(long, value_name = "S", help_heading = CHECK)]
    seed: Option<u64>,
}

fn run_check(args: &Args, context: &Context) -> Result<()> {
    let outputs = Outputs::create(args.csv.as_deref(), args.svg.as_deref(), context)?;
    let found = check::run(args.trials.into(), &Rng::from_seed_or_os(args.seed)?, &context.budget)?;
    if outputs.write([&|| check::table(&found).csv(), &|| check::svg(&found)], context)? {
        return Ok(());
    }
    context.result(&json!({ "trials": args.trials, "cases": found }), check::text(&found))
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let (Some(n), Some(q)) = (&args.n, &args.q) else { return run_check(&args, context) };
    let flags = [Some(n), args.m.as_ref(), args.d.as_ref(), Some(q), Some(&args.hints)];
    let swept: Vec<_> =
        (0..5).filter(|&i| flags[i].is_some_and(|flag| flag.all.len() > 1)).collect();
    let is_single = flags.iter().flatten().all(|flag| flag.is_single);
    if args.svg.is_some() {
        view::check_axes(&swept)?;
    }
    let points = points(n, q, &args, context)?;
    let outputs = Outputs::create(args.csv.as_deref(), args.svg.as_deref(), context)?;
    let (done, total) = (AtomicU64::new(0), Some(points.len() as u64));
    let estimates = points.into_par_iter().map(|(Shape { n, m, d, q }, hints)| {
        context.budget.progress("estimates", done.fetch_add(1, Ordering::Relaxed), total)?;
        Estimate::new(n, m, d, q, hints)
    });
    let estimates = estimates.collect::<Result<Vec<_>>>()?;
    let (csv, svg) = (|| view::sweep(&estimates, true).csv(), || view::svg(&estimates, &swept));
    if outputs.write([&csv, &svg], context)? {
        Ok(())
    } else if is_single {
        context.result(&view::json(&estimates[0]), view::text(&estimates[0]))
    } else if context.json {
        context.print_json(
            &json!({ "estimates": estimates.iter().map(view::json).collect::<Vec<_>>() }),
        )
    } else {
        context.print(view::sweep(&estimates, false))
    }
}

/// Every possible choice from the flags' values. Impossible ones are an error only if all are.
fn points(
    lengths: &Values,
    orders: &Values,
    args: &Args,
    context: &Context,
) -> Result<Vec<(Shape, usize)>> {
    let flags = [lengths, orders, &args.hints].into_iter().chain(&args.m).chain(&args.d);
    if flags.fold(1usize, |count, flag| count.saturating_mul(flag.all.len())) > MAX_POINTS {
        let remedy = "add a step, as in 32..512:16";
        return Err(Error::Limit(format!(
            "the sweep is past the limit of {MAX_POINTS} estimates: {remedy}"
        )));
    }
    let or = |flag: &Option<Values>, default| {
        flag.as_ref().map_or(vec![default], |flag| flag.all.clone())
    };
    let mut sizes = Vec::new();
    for &n in &lengths.all {
        for m in or(&args.m, default_m(n)) {
            sizes.extend(or(&args.d, default_d(n)).into_iter().map(|d| (n, m, d)));
        }
    }
    let (mut points, mut first_fault, mut faults) = (Vec::new(), None, 0);
    for ((n, m, d), &q) in
        sizes.into_iter().flat_map(|size| orders.all.iter().map(move |q| (size, q)))
    {
        for &hints in &args.hints.all {
            let shape = Shape { n, m, d, q: q as u32 };
            match Field::split_order(q as u64).and_then(|_| Estimate::check(shape, hints)) {
                Ok(()) => points.push((shape, hints)),
                Err(error @ Error::Limit(_)) => return Err(error),
                Err(error) => (first_fault, faults) = (first_fault.or(Some(error)), faults + 1),
            }
        }
    }
    match first_fault {
        Some(error) if points.is_empty() => return Err(error),
        Some(error) => {
            context.warn(format_args!("left out {faults} impossible choices, such as: {error}"))
        }
        None => {}
    }
    Ok(points)
}

/// Where the CSV and the SVG go. The files are opened before the work, so that a bad path fails first.
struct Outputs([Option<Target>; 2]);

enum Target {
    Standard,
    File(Output),
}

impl Outputs {
    fn create(csv: Option<&Path>, svg: Option<&Path>, context: &Context) -> Result<Self> {
        let standard = [csv, svg].into_iter().flatten().filter(|path| files::is_standard(path));
        if standard.count() + usize::from(context.json) > 1 {
            return Err(invalid!(
                "only one of --json, --csv - and --svg - can have standard output"
            ));
        }
        if let (Some(csv), Some(svg)) = (csv, svg) {
            files::ensure_distinct(csv, &[svg])?;
        }
        let open = |path: &Path| {
            ensure!(!path.as_os_str().is_empty(), "a file's name is empty");
            if files::is_standard(path) {
                return Ok(Target::Standard);
            }
            Output::create(path, Access::Public).map(Target::File)
        };
        Ok(Self([csv.map(open).transpose()?, svg.map(open).transpose()?]))
    }

    /// Writes those that were asked for, and tells whether one took standard output.
    fn write(self, contents: [&dyn Fn() -> String; 2], context: &Context) -> Result<bool> {
        let mut printed = false;
        for (target, content) in self.0.into_iter().zip(contents) {
            match target {
                Some(Target::Standard) => printed = context.print(content()).map(|()| true)?,
                Some(Target::File(mut output)) => {
                    output.write_all(content().as_bytes())?;
                    output.commit()?;
                }
                None => {}
            }
        }
        Ok(printed)
    }
}
