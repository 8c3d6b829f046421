//! `planted distinguish`: one instance's verdict, or a test's advantage in one of the games.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use serde_json::json;

use super::{Context, instance};
use crate::distinguish::{Basis, Distinguisher, ErrorRates, Game, Method, Verdict};
use crate::error::{ensure, invalid};
use crate::tensor::{default_d, default_m};
use crate::{Budget, Field, Result, Rng, Tensor};

const GAMES: &str = "Measuring a test in a game";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The instance, or - for standard input
    #[arg(required_unless_present = "game", conflicts_with_all = ["game", "n", "q", "m", "trials"])]
    instance: Option<PathBuf>,
    /// The dimension of the hidden space [default: the instance's, or ⌈n/3⌉ in a game]
    #[arg(long)]
    d: Option<usize>,
    /// The test
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    method: Method,
    /// How many ranks to take, in place of the test's own choice; for auto, the most to take
    #[arg(long, value_name = "N")]
    samples: Option<u64>,
    /// Give up after this long; with it, even a test that is out of reach is tried
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<f64>,
    /// Make the result repeatable
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Run the test on fresh instances of both sides of this game
    #[arg(long, value_enum, ignore_case = true, requires_all = ["n", "q"], help_heading = GAMES)]
    game: Option<GameName>,
    /// The dimension of the whole space
    #[arg(long, help_heading = GAMES)]
    n: Option<usize>,
    /// The order of the field
    #[arg(long, help_heading = GAMES)]
    q: Option<u64>,
    /// The number of slices [default: ⌈n/log₂ n⌉]
    #[arg(long, help_heading = GAMES)]
    m: Option<usize>,
    /// Instances of each side
    #[arg(long, default_value_t = 200, help_heading = GAMES)]
    trials: usize,
}

#[derive(Clone, Copy, ValueEnum)]
enum GameName {
    /// A planted zero block against a uniform tensor
    Pat,
    /// The same with two hints, against the paper's simulator
    Patw2h,
    /// A uniform planted block with two hints, against the simulator
    Pratw2h,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let mut budget = context.budget.clone();
    if let Some(seconds) = args.timeout {
        ensure!(seconds > 0.0, "--timeout {seconds}: give a positive number of seconds");
        budget = budget.with_timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    }
    let mut test = Distinguisher::new().method(args.method);
    if let Some(samples) = args.samples {
        test = test.samples(samples);
    }
    let mut rng = Rng::from_seed_or_os(args.seed)?;
    match &args.instance {
        Some(path) => judge(path, args.d, &test.seed(rng.next_u64()).budget(budget), context),
        None => play(&args, test, &mut rng, &budget, context),
    }
}

fn judge(path: &Path, d: Option<usize>, test: &Distinguisher, context: &Context) -> Result<()> {
    let instance = instance::load_path(path, d, context)?;
    let started = Instant::now();
    let outcome = test.run(&instance)?;
    let rates = outcome.error_rates();
    let object = json!({
        "verdict": outcome.verdict().to_string(),
        "method": outcome.method().to_string(),
        "reason": outcome.reason(),
        "samples": outcome.samples(),
        "false_alarm_rate": rates.map(|rates| rates.false_alarm()),
        "miss_rate": rates.map(|rates| rates.miss()),
        "rate_basis": rates.map(|rates| rates.basis()),
        "false_alarm_bound": rates.map(|rates| rates.false_alarm_bound()),
        "miss_bound": rates.map(|rates| rates.miss_bound()),
        "seconds": started.elapsed().as_secs_f64(),
    });
    let (verdict, method, reason) = (outcome.verdict(), outcome.method(), outcome.reason());
    let errors = rates.map(describe).unwrap_or_default();
    context.result(&object, format_args!("{verdict}\n{method}: {reason}\n{errors}"))
}

fn describe(rates: ErrorRates) -> String {
    let show = |rate: f64, bound: f64| match rates.basis() {
        _ if bound == 0.0 => "never".into(),
        Basis::Exact => chance(rate),
        Basis::UpperBounds => format!("at most {}", chance(bound)),
        Basis::IndependentSamples => {
            format!("{} for independent samples; proved at most {}", chance(rate), chance(bound))
        }
    };
    format!(
        "calls a random tensor planted: {}\ncalls a planted tensor random: {}",
        show(rates.false_alarm(), rates.false_alarm_bound()),
        show(rates.miss(), rates.miss_bound())
    )
}

fn chance(value: f64) -> String {
    if value < 0.01 { format!("{value:.2e}") } else { format!("{value:.3}") }
}

fn play(
    args: &Args,
    test: Distinguisher,
    rng: &mut Rng,
    budget: &Budget,
    context: &Context,
) -> Result<()> {
    let (Some(name), Some(n), Some(q)) = (args.game, args.n, args.q) else {
        return Err(invalid!("name an instance, or give --game with --n and --q"));
    };
    let (m, d) = (args.m.unwrap_or(default_m(n)), args.d.unwrap_or(default_d(n)));
    let game = name.game(&Field::new(q)?, n, m, d)?;
    let (test, undecided, why) =
        (test.budget(budget.quiet()), AtomicUsize::new(0), OnceLock::new());
    let advantage = game.advantage(args.trials, rng, budget, |instance, seed| {
        let outcome = test.clone().seed(seed).run(instance)?;
        if outcome.verdict() == Verdict::Undecided {
            undecided.fetch_add(1, Ordering::Relaxed);
            why.get_or_init(|| outcome.reason().to_owned());
        }
        Ok(outcome.verdict() == Verdict::Planted)
    })?;
    let (undecided, trials, (low, high)) =
        (undecided.into_inner(), args.trials, advantage.interval());
    if let Some(why) = why.get() {
        context
            .warn(format_args!("{undecided} instances were undecided, and count as random: {why}"));
    }
    let (value, detections, alarms) =
        (advantage.value(), advantage.detections(), advantage.false_alarms());
    let object = json!({
        "game": name.to_possible_value().map(|name| name.get_name().to_owned()),
        "n": n, "m": m, "d": d, "q": q,
        "method": args.method.to_string(),
        "advantage": value,
        "interval": [low, high],
        "confidence": 0.95,
        "trials": trials,
        "detections": detections,
        "false_alarms": alarms,
        "undecided": undecided,
    });
    let text = format!(
        "advantage {value:.3}, from {low:.3} to {high:.3} with 95% confidence\n\
         called planted: {detections} of {trials} planted instances, {alarms} of {trials} others"
    );
    context.result(&object, text)
}

impl GameName {
    fn game(self, field: &Field, n: usize, m: usize, d: usize) -> Result<Game> {
        Tensor::check_size(field, n, m)?;
        ensure!(d <= n, "d = {d} is more than n = {n}: a subspace cannot be larger than the space");
        ensure!(d >= 2, "a game needs d of at least 2, not {d}");
        // A change of basis turns any independent x and y into these, and keeps B zero or uniform.
        let [x, y] = [0, 1].map(|i| (0..d).map(|j| u32::from(i == j)).collect::<Vec<_>>());
        match self {
            Self::Pat => Game::pat(n, Tensor::zero(field, d, m)),
            Self::Patw2h => Game::pat_with_hints(n, Tensor::zero(field, d, m), &x, &y),
            Self::Pratw2h => Game::prat_with_hints(field, n, m, &x, &y),
        }
    }
}
