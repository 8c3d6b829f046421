//! `planted generate`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::instance::{self, Destination};
use super::{Context, files};
use crate::error::ensure;
use crate::format::instance::{Contents, Key};
use crate::tensor::generic_dimension;
use crate::{Field, Instance, Model, Result, Rng};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The side of each slice
    #[arg(long)]
    n: usize,
    /// The field's order: a prime below 2^31, or a prime power up to 2^16
    #[arg(long)]
    q: u64,
    /// The number of slices [default: ⌈n/log₂ n⌉]
    #[arg(long)]
    m: Option<usize>,
    /// The dimension of the planted space [default: ⌈n/3⌉]
    #[arg(long)]
    d: Option<usize>,
    /// An irreducible polynomial, its coefficients as base-p digits [default: Conway's]
    #[arg(long, value_name = "P")]
    modulus: Option<u64>,
    /// Plant nothing
    #[arg(long, conflicts_with_all = ["subtensor", "hints", "known", "solution"])]
    random: bool,
    /// Plant a subtensor in place of zeros: a random one, or the m × d × d one in FILE
    #[arg(long, value_name = "FILE")]
    subtensor: Option<Option<PathBuf>>,
    /// Reveal H independent vectors of the planted space
    #[arg(long, value_name = "H")]
    hints: Option<usize>,
    /// Reveal the first H entries of the solution, row by row
    #[arg(long, value_name = "H")]
    known: Option<usize>,
    /// Reveal the known entries at random places
    #[arg(long, requires = "known")]
    scattered: bool,
    /// Make the instance repeatable; whoever has the seed has the solution
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Write the instance here, as .npz or .json.gz if so named; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write the planted solution here
    #[arg(long, value_name = "FILE")]
    solution: Option<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    check_paths(&args)?;
    let model = model(&args, context)?;
    let output = Destination::create(&args.output)?;
    let solution_output = args.solution.as_deref().map(Destination::create).transpose()?;
    let (instance, basis) = model.sample(&mut Rng::from_seed_or_os(args.seed)?, &context.budget)?;
    // Neither file takes its name until both are written.
    let mut filled = vec![output.fill(&Contents::instance(&instance), context)?];
    if let Some((output, basis)) = solution_output.zip(basis) {
        filled.push(output.fill(&Contents::solution(&basis), context)?);
    }
    filled.into_iter().flatten().try_for_each(files::Output::commit)?;
    report(&args, &instance, context)
}

fn check_paths(args: &Args) -> Result<()> {
    let inputs: Vec<&Path> = args.subtensor.iter().flatten().map(PathBuf::as_path).collect();
    files::ensure_distinct(&args.output, &inputs)?;
    let Some(solution) = &args.solution else { return Ok(()) };
    ensure!(
        !(files::is_standard(solution) && files::is_standard(&args.output)),
        "the instance and its solution cannot share standard output: name a file for one"
    );
    files::ensure_distinct(solution, &[&inputs[..], &[&args.output]].concat())
}

fn model(args: &Args, context: &Context) -> Result<Model> {
    let field = Field::with_optional_modulus(args.q, args.modulus)?;
    let mut model = Model::new(&field, args.n);
    let (mut m, mut d) = (args.m, args.d);
    match &args.subtensor {
        None if args.random => model = model.random(),
        None => {}
        Some(None) => model = model.random_subtensor(),
        Some(Some(path)) => {
            let document = instance::open(path, Some(Key::Subtensor), context)?;
            let block = instance::named(path, document.into_subtensor(&field))?;
            let wanted = (*m.get_or_insert(block.m()), *d.get_or_insert(block.n()));
            ensure!(
                wanted == (block.m(), block.n()),
                "{}: the subtensor has m = {} and d = {}: leave out --m and --d",
                files::name(path),
                block.m(),
                block.n()
            );
            model = model.subtensor(block);
        }
    }
    if let Some(m) = m {
        model = model.slices(m);
    }
    if let Some(d) = d {
        model = model.dimension(d);
    }
    Ok(model.hints(args.hints.unwrap_or(0)).known(args.known.unwrap_or(0), args.scattered))
}

fn report(args: &Args, instance: &Instance, context: &Context) -> Result<()> {
    let tensor = instance.tensor();
    let (n, m, d, field) = (tensor.n(), tensor.m(), instance.d(), tensor.field());
    let alpha = generic_dimension(n, m);
    if (1..=alpha).contains(&d) && args.subtensor.is_none() {
        context.note(format_args!(
            "d = {d} is at most α = {alpha}, so even a random tensor is likely to have such a space"
        ));
    }
    if args.solution.iter().chain([&args.output]).any(|path| files::is_standard(path)) {
        return Ok(());
    }
    let model = match args.subtensor {
        Some(_) => "subtensor",
        None if args.random => "random",
        None => "planted",
    };
    let name = args.output.display().to_string();
    let solution = args.solution.as_deref().map(files::name);
    let object = json!({
        "instance": name, "solution": solution, "model": model,
        "q": field.order(), "n": n, "m": m, "d": d,
    });
    let text = format!("{name}: a {model} instance, n = {n}, m = {m}, d = {d}, over {field}");
    context.result(&object, super::context::printable(&text))
}
