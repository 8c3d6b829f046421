//! Chains of steps, and what each chain costs.

use std::fmt;

use super::trial::Trial;
use super::{Prices, Step, Target, is_greedy, operations, uses_lanes, uses_pencils};
use crate::estimate::logs::{log2_add, log2_gaussian};
use crate::estimate::{Cost, Shape};

/// The first stage gives up after this many times its expected trials: a miss rate of 2·10⁻⁹.
const PATIENCE: f64 = 20.0;
/// Random blow-ups repeat; this many times their number sees 95% of them.
const COVERAGE: f64 = 3.0;
/// Plain samplings that may follow the first stages.
const LONGEST_TAIL: usize = 6;
/// Samples that share one pass over GF(2).
const LANES: f64 = 512.0;

/// A step, and the most trials of it for each candidate of the stage before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stage {
    pub(crate) step: Step,
    pub(crate) trials: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) stages: Vec<Stage>,
    /// Expected until the plan succeeds or is exhausted.
    pub(crate) cost: Cost,
    /// The same in seconds of one core.
    pub(crate) log2_seconds: f64,
    /// The first stage's expected trials.
    pub(crate) log2_trials: f64,
    /// The share of planted instances that the plan solves.
    pub(crate) success: f64,
    q: u32,
}

impl Plan {
    pub(crate) fn guesses(&self) -> usize {
        self.stages.iter().filter(|stage| stage.step == Step::Guess).count()
    }

    /// The cost divided by the chance of success: what an estimate of security reports.
    pub(crate) fn cost_per_success(&self) -> Cost {
        self.cost.repeated(-libm::log2(self.success))
    }

    fn new(trials: &[Trial], target: Target) -> Option<Self> {
        let shape = trials.first()?.shape;
        let work = Chain::new(trials, target, Prices::OPERATIONS);
        let time = Chain::new(trials, target, Prices::seconds(shape.q));
        let success = libm::exp2(work.log2_success);
        let largest = trials.iter().map(|trial| trial.hints() * trial.shape.n).max()? as f64;
        let memory = operations::tensor(shape) * trials.len() as f64 + largest * largest;
        (success > 1e-3).then(|| Self {
            stages: work.stages,
            cost: Cost { log2_time: work.log2_price, ..Cost::new(1.0, memory) },
            log2_seconds: time.log2_price,
            log2_trials: work.log2_trials,
            success,
            q: shape.q,
        })
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let guesses = self.guesses();
        let mut parts = match guesses {
            0 => vec![],
            1 => vec!["guess 1 hint".to_owned()],
            _ => vec![format!("guess {guesses} hints")],
        };
        let pencils = if uses_pencils(self.q) { " by pencils" } else { "" };
        let mut steps: Vec<Step> = self.stages[guesses..].iter().map(|stage| stage.step).collect();
        steps.dedup();
        parts.extend(steps.into_iter().map(|step| match step {
            Step::Kernel { blocks: k @ 2.. } => {
                format!("sample kernels of {k}×{k} blow-ups{pencils}")
            }
            _ => format!("sample kernels{pencils}"),
        }));
        formatter.write_str(&parts.join(", then "))
    }
}

/// Every plan worth considering, in no order. A shape that needs no search gets plain sampling.
pub(crate) fn plans(shape: Shape, target: Target) -> Vec<Plan> {
    let mut plans = Vec::new();
    for guesses in promising_guesses(shape) {
        let rest = shape.after_hints(guesses);
        let mut orders = vec![1];
        if !is_finished(rest) && rest.m >= 3 {
            // From this order on a good blow-up is all but sure to exist; just below, it may.
            let sure = (rest.defect() as usize).div_ceil(rest.m - 2);
            orders.extend((sure - 1..=sure + 1).filter(|k| (2..=rest.d).contains(k)));
        }
        let chains = orders.into_iter().filter_map(|blocks| chain(shape, guesses, blocks));
        plans.extend(chains.filter_map(|trials| Plan::new(&trials, target)));
    }
    plans
}

fn is_finished(shape: Shape) -> bool {
    shape.defect() <= 0 || shape.m <= 2 || is_greedy(shape)
}

/// Scores every number of guesses by the exponent of its cost, and keeps the best few.
fn promising_guesses(shape: Shape) -> Vec<usize> {
    let (mut scores, mut guessed) = (Vec::new(), 0);
    for guesses in 0..=shape.d {
        let rest = shape.after_hints(guesses);
        if is_finished(rest) {
            scores.push((guessed, guesses));
            break;
        }
        let defect = rest.defect() as usize;
        let blocks = defect.div_ceil(rest.m - 2);
        if blocks <= rest.d + 1 {
            scores.push((guessed + blocks * defect, guesses));
        }
        guessed += rest.v();
    }
    let most = scores.last().map_or(0, |&(_, guesses)| guesses);
    scores.sort_unstable();
    let mut counts: Vec<usize> = scores.into_iter().take(4).map(|(_, guesses)| guesses).collect();
    counts.extend([0, most]);
    counts.sort_unstable();
    counts.dedup();
    counts
}

/// The guesses, one sampling of `blocks` blocks if more is needed, and plain samplings to finish.
fn chain(mut shape: Shape, guesses: usize, blocks: usize) -> Option<Vec<Trial>> {
    let mut trials: Vec<Trial> = Vec::new();
    loop {
        // In lanes, a candidate is followed until a Gram matrix can reject it.
        let in_lanes = trials.last().is_some_and(|last| uses_lanes(last.shape));
        let untested = in_lanes && shape.defect() > -2 && !is_greedy(shape);
        let step = match trials.len() {
            done if done < guesses => Step::Guess,
            done if done > 0 && is_finished(shape) && !untested => return Some(trials),
            done if done > guesses + LONGEST_TAIL || shape.d == 0 || shape.m < 2 => return None,
            done => Step::Kernel { blocks: if done == guesses { blocks } else { 1 } },
        };
        trials.push(Trial::new(step, shape));
        shape = trials.last()?.after;
    }
}

/// A chain of trials, priced from its last stage to its first.
struct Chain {
    stages: Vec<Stage>,
    log2_price: f64,
    log2_success: f64,
    log2_trials: f64,
}

impl Chain {
    fn new(trials: &[Trial], target: Target, prices: Prices) -> Self {
        let lanes_from = lanes_from(trials);
        let mut chain =
            Self { stages: Vec::new(), log2_price: 0.0, log2_success: 0.0, log2_trials: 0.0 };
        for (index, trial) in trials.iter().enumerate().rev() {
            let later = (index + 1 < trials.len()).then_some(chain.log2_price);
            let log2_each = match lanes_from {
                Some(first) if index >= first => lane_price(&trials[first..=index], later, prices),
                _ => plain_price(trial, later, prices),
            };
            let log2_rate = trial.log2_chance(target) + chain.log2_success;
            let source = (index > 0).then_some(trials[0].step);
            let (log2_most, log2_distinct) = trial_limits(trial, source, log2_rate);
            let exhaustive_guess = source.is_some() && trial.step == Step::Guess;
            if !exhaustive_guess {
                chain.log2_success = log2_some(log2_rate, log2_distinct);
            }
            chain.log2_trials = log2_most;
            if index == 0 {
                let least = if lanes_from == Some(0) { libm::log2(LANES) } else { 0.0 };
                let failing = libm::log2(-libm::expm1(chain.log2_success * std::f64::consts::LN_2));
                let repeats =
                    failing + log2_most + libm::log2(1.0 - libm::exp2(log2_distinct - log2_most));
                let expected = log2_add(chain.log2_success - log2_rate, repeats);
                chain.log2_trials = expected.max(least).min(log2_most);
            }
            chain.log2_price = chain.log2_trials + log2_each;
            if index > 0 && lanes_from == Some(index) {
                // Each guess before this stage sets the lanes up anew, and fills a first batch.
                chain.log2_price = log2_add(chain.log2_price, libm::log2(prices.of(1.0, 300.0)));
            }
            chain.stages.insert(
                0,
                Stage { step: trial.step, trials: libm::exp2(log2_most).round() as u64 },
            );
        }
        let (shape, last) = (trials[0].shape, trials[trials.len() - 1].after);
        let finish = operations::reduction(shape, last)
            + operations::direct(last)
            + operations::verification(shape);
        let finish = prices.of(finish + 1.0, 50.0 + 4.0 * shape.m as f64);
        chain.log2_price = log2_add(chain.log2_price, libm::log2(finish));
        chain
    }
}

/// The stage from which on the search runs in lanes: the last that is not a plain sampling.
fn lanes_from(trials: &[Trial]) -> Option<usize> {
    let first =
        trials.iter().rposition(|trial| trial.step != Step::Kernel { blocks: 1 }).unwrap_or(0);
    uses_lanes(trials[first].shape).then_some(first)
}

/// log₂ of the chance that some of 2^`log2_trials` trials succeeds, at 2^`log2_rate` each.
fn log2_some(log2_rate: f64, log2_trials: f64) -> f64 {
    if log2_rate + log2_trials < -30.0 {
        return log2_rate + log2_trials;
    }
    let log2_hazard = match libm::exp2(log2_rate) {
        rate if rate > 1e-9 => libm::log2(-libm::log1p(-rate.min(0.999))),
        _ => log2_rate,
    };
    libm::log2(-libm::expm1(-libm::exp2(log2_hazard + log2_trials)))
}

/// log₂ of the most trials of a stage, and of how many of those differ. `source` is the first
/// stage's step, unless this is the first stage.
fn trial_limits(trial: &Trial, source: Option<Step>, log2_rate: f64) -> (f64, f64) {
    let patience = match (source, trial.step) {
        (None, _) => PATIENCE,
        // Any v + 1 dimensions meet the hidden space.
        (Some(_), Step::Guess) => {
            let lines = log2_gaussian(trial.shape.q, trial.shape.v() + 1, 1);
            return (lines, lines);
        }
        // True guesses are plenty, so it pays to move on early; true kernel vectors are scarce.
        (Some(Step::Guess), _) => 0.5,
        (Some(Step::Kernel { .. }), _) => 3.5,
    };
    let (wanted, supply) = ((libm::log2(patience) - log2_rate).max(0.0), trial.log2_supply());
    let wanted = if wanted < 20.0 { libm::log2(libm::exp2(wanted).round()) } else { wanted };
    match trial.step {
        Step::Kernel { blocks: 2.. } => {
            (wanted.min(supply + libm::log2(COVERAGE)), wanted.min(supply))
        }
        _ => (wanted.min(supply), wanted.min(supply)),
    }
}

/// log₂ of the price of one trial and its candidates; `later` is that of the stages after it.
fn plain_price(trial: &Trial, later: Option<f64>, prices: Prices) -> f64 {
    let Trial { shape, after, .. } = *trial;
    let calls = shape.m as f64;
    let candidate = if trial.is_testable() {
        libm::log2(prices.of(operations::gram(shape, trial.hints() * shape.m), calls / 4.0))
    } else {
        let rest =
            later.unwrap_or_else(|| libm::log2(prices.of(operations::direct(after) + 1.0, 20.0)));
        log2_add(libm::log2(prices.of(operations::reduction(shape, after), calls)), rest)
    };
    log2_add(libm::log2(trial.price(prices)), trial.log2_candidates() + candidate)
}

/// [`plain_price`] for the last of `trials`, which all run in lanes on the first one's tensor.
fn lane_price(trials: &[Trial], later: Option<f64>, prices: Prices) -> f64 {
    let (root, trial) = (trials[0].shape, &trials[trials.len() - 1]);
    let gram = |shape: Shape| operations::gram(root, (root.d - shape.d) * (root.m - 1));
    let own = match trial.step {
        _ if trials.len() > 1 => gram(trial.shape),
        Step::Guess => root.n as f64,
        Step::Kernel { blocks } => operations::sample(root, blocks),
    };
    // Moving a candidate into and out of the lanes costs as much as this many operations.
    let moving = if prices.lane_operation < 1.0 { 30_000.0 } else { 0.0 };
    let price = |operations: f64| libm::log2((operations + moving) * prices.lane_operation);
    log2_add(
        price(own),
        trial.log2_candidates() + later.unwrap_or_else(|| price(gram(trial.after))),
    )
}
