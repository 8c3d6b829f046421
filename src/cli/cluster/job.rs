//! A job's folder: all that the tasks and their submitter know of each other.

use std::fs;
use std::path::{Path, PathBuf};

use data_encoding::HEXLOWER;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::attack::checkpoint::fingerprint;
use crate::attack::units::Shard;
use crate::cli::files::{self, Access};
use crate::cli::{Context, instance};
use crate::error::{ensure, invalid};
use crate::format::text;
use crate::{Error, GroebnerOptions, Instance, Result, Solver};

pub(super) const FORMAT: &str = "planted-job/1";
pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");
pub(super) const MAX_SHARDS: u64 = 100_000;
const MAX_JSON_BYTES: u64 = 1 << 20;

/// The contents of `job.json`.
#[derive(Deserialize, Serialize)]
pub(super) struct Settings {
    pub(super) format: String,
    /// The program's. Another might number the units differently.
    pub(super) version: String,
    /// Slurm's job name, which is random, and so finds this job's tasks alone.
    pub(super) name: String,
    /// The instance's fingerprint.
    pub(super) instance: String,
    pub(super) shards: u64,
    pub(super) method: String,
    pub(super) seed: u64,
    pub(super) guess: usize,
    /// The user's options for `sbatch`.
    pub(super) sbatch: Vec<String>,
}

impl Settings {
    pub(super) fn solver(&self, shard: u64) -> Result<Solver> {
        Ok(Solver::new()
            .method(self.method.parse()?)
            .seed(self.seed)
            .groebner(GroebnerOptions::new().guess(self.guess))
            .shard(Some(Shard::new(shard, self.shards)?)))
    }
}

/// How a shard ended without an answer.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum End {
    /// Its part of a complete search is proved to hold no answer.
    Empty,
    /// Its searches ran out, but they can miss an answer.
    Exhausted,
    Failed(String),
}

/// An [`End`] that names its job and shard, so that a stray file counts for nothing.
#[derive(Deserialize, Serialize)]
struct Marker {
    job: String,
    shard: u64,
    end: End,
}

pub(super) struct Job {
    pub(super) folder: PathBuf,
    pub(super) settings: Settings,
}

pub(super) fn digest(instance: &Instance) -> String {
    HEXLOWER.encode(&fingerprint(instance))
}

impl Job {
    pub(super) fn open(folder: &Path) -> Result<Self> {
        let path = folder.join("job.json");
        ensure!(
            path.exists(),
            "{}: there is no job here: name the folder that `planted cluster submit` made",
            folder.display()
        );
        let value: serde_json::Value = read_json(&path)?;
        let place = path.display();
        ensure!(value["format"] == FORMAT, "{place}: this is not {FORMAT}: use a newer planted");
        let settings: Settings = serde_json::from_value(value)
            .map_err(|cause| invalid!("{place}: the file is damaged: {cause}"))?;
        // Slurm reads a name as a list, and an empty one would select other jobs.
        let tag = settings.name.strip_prefix("planted-").unwrap_or_default();
        ensure!(
            (1..=MAX_SHARDS).contains(&settings.shards)
                && !tag.is_empty()
                && tag.bytes().all(|byte| byte.is_ascii_hexdigit()),
            "{place}: the file is damaged: its name or its number of shards is impossible"
        );
        Ok(Self { folder: folder.to_owned(), settings })
    }

    /// Fills the job's folder, which must be there and empty.
    pub(super) fn write(
        &self,
        instance: &Instance,
        script: &[u8],
        context: &Context,
    ) -> Result<()> {
        let shards = self.folder.join("shards");
        fs::create_dir(&shards).map_err(|error| Error::Io(error).at(shards.display()))?;
        instance::Destination::create(&self.instance_path())?.write_instance(instance, context)?;
        files::write(&self.script_path(), script, Access::Public)?;
        self.write_settings()
    }

    pub(super) fn write_settings(&self) -> Result<()> {
        write_json(&self.folder.join("job.json"), &self.settings)
    }

    fn instance_path(&self) -> PathBuf {
        self.folder.join("instance.npz")
    }

    pub(super) fn script_path(&self) -> PathBuf {
        self.folder.join("job.sh")
    }

    pub(super) fn solution_path(&self) -> PathBuf {
        self.folder.join("solution.json")
    }

    pub(super) fn shard_path(&self, shard: u64, extension: &str) -> PathBuf {
        self.folder.join("shards").join(format!("{shard}.{extension}"))
    }

    pub(super) fn instance(&self, context: &Context) -> Result<Instance> {
        let path = self.instance_path();
        let instance = instance::load_path(&path, None, context)?;
        ensure!(
            digest(&instance) == self.settings.instance,
            "{}: this is not the instance that was submitted: restore it, or submit a new job",
            path.display()
        );
        Ok(instance)
    }

    /// How a shard ended, if it has. A marker that cannot be trusted reads as a failure.
    pub(super) fn end(&self, shard: u64) -> Option<End> {
        let path = self.shard_path(shard, "end");
        path.exists().then(|| match read_json::<Marker>(&path) {
            Ok(marker) if marker.job == self.settings.name && marker.shard == shard => marker.end,
            Ok(_) => End::Failed(format!("{}: this is of another job or shard", path.display())),
            Err(error) => End::Failed(error.to_string()),
        })
    }

    pub(super) fn write_end(&self, shard: u64, end: End) -> Result<()> {
        let marker = Marker { job: self.settings.name.clone(), shard, end };
        write_json(&self.shard_path(shard, "end"), &marker)
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = files::read(path, MAX_JSON_BYTES)?;
    let parse = || {
        serde_json::from_str(&text::decode(&bytes, None)?)
            .map_err(|cause| invalid!("the file is damaged: {cause}"))
    };
    parse().map_err(|error: Error| error.at(path.display()))
}

fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(std::io::Error::other)? + "\n";
    files::write(path, text.as_bytes(), Access::Public)
}
