//! What a job's folder and Slurm's queue say of its progress, and the verdict that follows.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::json;

use super::job::{End, Job};
use super::slurm;
use crate::attack::checkpoint::Contents;
use crate::cli::table::Table;
use crate::cli::{Context, files, instance};
use crate::{Error, Result};

/// A larger checkpoint is the wedge attack's, which counts no units.
const MAX_CHECKPOINT_BYTES: u64 = 1 << 24;
/// The most shards that the text lists one by one.
const LISTED: usize = 32;
/// `--wait` asks Slurm's controller less and less often, down to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

#[derive(Serialize)]
struct ShardStatus {
    shard: u64,
    state: &'static str,
    units: u64,
    problem: Option<String>,
}

/// One search's units, summed over the shards that have begun it.
#[derive(Default, Serialize)]
struct Search {
    shards: u64,
    done: u64,
    expected: u64,
    total: u64,
}

#[derive(Default)]
struct Status {
    shards: Vec<ShardStatus>,
    searches: BTreeMap<String, Search>,
}

impl Status {
    /// `queue` must be older than this reading, or a task that ended in between would look lost.
    fn read(job: &Job, queue: Option<&BTreeMap<u64, bool>>, context: &Context) -> Result<Self> {
        let mut status = Self::default();
        for shard in 0..job.settings.shards {
            context.budget.check()?;
            let (units, damage) = match status.add_checkpoint(job, shard) {
                Ok(units) => (units, None),
                Err(error) => (0, Some(error.to_string())),
            };
            let (state, problem) = match (job.end(shard), queue.map(|queue| queue.get(&shard))) {
                (Some(End::Empty), _) => ("empty", None),
                (Some(End::Exhausted), _) => ("exhausted", None),
                (_, Some(Some(true))) => ("running", damage),
                (_, Some(Some(false))) => ("waiting", damage),
                (Some(End::Failed(reason)), _) => ("failed", Some(reason)),
                (None, Some(None)) => ("stopped", damage),
                (None, None) => ("unfinished", damage),
            };
            status.shards.push(ShardStatus { shard, state, units, problem });
        }
        Ok(status)
    }

    /// Adds a shard's progress to the searches, and returns its units.
    fn add_checkpoint(&mut self, job: &Job, shard: u64) -> Result<u64> {
        let path = job.shard_path(shard, "checkpoint");
        if !path.metadata().is_ok_and(|file| file.len() <= MAX_CHECKPOINT_BYTES) {
            return Ok(0);
        }
        let bytes = files::read(&path, MAX_CHECKPOINT_BYTES)?;
        let mut units = 0u64;
        for (name, position) in instance::named(&path, Contents::parse(&bytes))?.positions() {
            let search = self.searches.entry(name.to_owned()).or_default();
            search.shards += 1;
            search.done = search.done.saturating_add(position.done);
            search.expected = search.expected.saturating_add(position.expected);
            search.total = search.total.saturating_add(position.total);
            units = units.saturating_add(position.done);
        }
        Ok(units)
    }

    fn count(&self, states: &[&str]) -> usize {
        self.shards.iter().filter(|shard| states.contains(&shard.state)).count()
    }

    fn is_active(&self) -> bool {
        self.count(&["running", "waiting"]) > 0
    }

    /// The verdict of a job that has no solution.
    fn verdict(&self) -> (&'static str, Error) {
        let (all, finished) = (self.shards.len(), self.count(&["empty", "exhausted"]));
        if self.count(&["empty"]) == all {
            let proof = format!("there is no such space: all {all} shards are proved empty");
            return ("no such space", Error::Refuted(proof));
        }
        let (verdict, advice) = match () {
            () if finished == all => ("exhausted", "but this search can miss an answer"),
            () if self.is_active() => ("running", "and the search goes on"),
            () => ("stopped", "and `planted cluster resume` submits those that are not running"),
        };
        (verdict, Error::Undecided(format!("{finished} of {all} shards have finished, {advice}")))
    }

    fn text(&self) -> String {
        let mut states = BTreeMap::<_, usize>::new();
        self.shards.iter().for_each(|shard| *states.entry(shard.state).or_default() += 1);
        let states: Vec<_> =
            states.iter().map(|(state, count)| format!("{count} {state}")).collect();
        let mut text = format!("shards: {}\n", states.join(", "));

        let is_listed =
            |shard: &&ShardStatus| self.shards.len() <= LISTED || shard.problem.is_some();
        let listed: Vec<_> = self.shards.iter().filter(is_listed).take(LISTED).collect();
        if !listed.is_empty() {
            let mut table = Table::new(["shard", "state", "units", ""]);
            for ShardStatus { shard, state, units, problem } in listed {
                let problem = problem.clone().unwrap_or_default();
                table.row([shard.to_string(), state.to_string(), units.to_string(), problem]);
            }
            text += &format!("\n{table}");
        }
        if !self.searches.is_empty() {
            let mut table = Table::new(["search", "shards in it", "units", "expected", "at most"]);
            for (name, &Search { shards, done, expected, total }) in &self.searches {
                let counts = [shards, done, expected, total].map(|count| count.to_string());
                table.row([name].into_iter().chain(&counts));
            }
            text += &format!("\n{table}");
        }
        text
    }
}

pub(super) fn run(job: &Job, wait: bool, context: &Context) -> Result<()> {
    let mut pause = Duration::from_millis(500);
    loop {
        let queue = slurm::queue(job);
        let status = Status::read(job, queue.as_ref().ok(), context)?;
        if job.solution_path().exists() {
            return report_solution(job, context);
        }
        let (verdict, error) = status.verdict();
        match queue {
            Err(cause) if verdict == "stopped" && wait => return Err(cause),
            Err(cause) if verdict == "stopped" => {
                context.warn(format_args!("which shards are running is not known: {cause}"));
            }
            _ => {}
        }
        if !(wait && status.is_active()) {
            let object = json!({
                "verdict": verdict, "shards": status.shards, "searches": status.searches,
            });
            return context.result(&object, status.text()).and(Err(error));
        }
        let units = status.shards.iter().fold(0u64, |sum, shard| sum.saturating_add(shard.units));
        let started = Instant::now();
        while started.elapsed() < pause {
            context.budget.progress("units of work", units, None)?;
            std::thread::sleep(Duration::from_millis(100));
        }
        pause = LONGEST_PAUSE.min(pause.mul_f64(1.2));
    }
}

fn report_solution(job: &Job, context: &Context) -> Result<()> {
    let (instance, path) = (job.instance(context)?, job.solution_path());
    let basis = instance::load_solution(&path, &instance, context)?;
    // Exit code 1 would say that there is no space.
    instance.verify(&basis).map_err(|cause| {
        Error::Invalid(format!(
            "{}: not an answer ({cause}): delete it, and resume",
            path.display()
        ))
    })?;
    let object =
        json!({ "verdict": "solved", "solution": files::name(&path), "basis": basis.to_rows() });
    let text = format!("solved: the verified answer is in {}", path.display());
    context.result(&object, crate::cli::context::printable(&text))
}
