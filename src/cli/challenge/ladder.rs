//! A folder of rungs, the answers that have been found, and the page that lists both.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::rung::{self, Header};
use crate::cli::files::{self, Access};
use crate::cli::table::Table;
use crate::error::{ensure, invalid};
use crate::estimate::{Estimate, Goal};
use crate::format::instance::SOLUTION_FORMAT;
use crate::format::text;
use crate::{Error, Instance, Matrix, Result};

const EXTENSION: &str = "rung";
const PAGE: &str = "LADDER.md";

/// How an answer was found.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Record {
    pub(super) command: String,
    /// Wall-clock time.
    pub(super) seconds: f64,
    /// The cores or the computer, in words.
    pub(super) machine: String,
}

/// A solution file that also says how it was found.
#[derive(Deserialize, Serialize)]
struct Answer {
    format: String,
    #[serde(flatten)]
    record: Record,
    basis: Vec<Vec<u32>>,
}

/// One line of the list.
#[derive(Serialize)]
pub(super) struct Entry {
    pub(super) name: String,
    q: u32,
    n: usize,
    m: usize,
    d: usize,
    hints: usize,
    /// The estimate's cheapest way to an answer, and its name.
    log2_work: f64,
    attack: &'static str,
    pub(super) solved: Option<Record>,
}

pub(super) struct Ladder {
    folder: PathBuf,
}

impl Ladder {
    pub(super) fn open(folder: &Path) -> Result<Self> {
        ensure!(
            folder.is_dir(),
            "{}: there is no ladder here: run this in a checkout of planted, name the folder \
             with --ladder, or draw your own with `planted challenge make`",
            folder.display()
        );
        Ok(Self { folder: folder.to_owned() })
    }

    pub(super) fn create(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|error| Error::Io(error).at(folder.display()))?;
        Self::open(folder)
    }

    pub(super) fn rung_path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.{EXTENSION}"))
    }

    fn answer_path(&self, name: &str) -> PathBuf {
        self.folder.join("solved").join(format!("{name}.json"))
    }

    fn names(&self) -> Result<Vec<String>> {
        let at = |error| Error::Io(error).at(self.folder.display());
        let mut names = Vec::new();
        for entry in fs::read_dir(&self.folder).map_err(at)? {
            let path = entry.map_err(at)?.path();
            if path.extension().is_some_and(|extension| extension == EXTENSION) {
                names.extend(path.file_stem().map(|stem| stem.to_string_lossy().into_owned()));
            }
        }
        Ok(names)
    }

    /// The name of the rung that `typed` means, in any case, and with or without its extension.
    pub(super) fn find(&self, typed: &str) -> Result<String> {
        let file = Path::new(typed).file_name().unwrap_or_default().to_string_lossy();
        let wanted = file.trim().trim_end_matches(&format!(".{EXTENSION}"));
        self.names()?.into_iter().find(|name| name.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
            let folder = self.folder.display();
            invalid!("{folder}: there is no rung {typed:?}: `planted challenge list` names them")
        })
    }

    fn read<T>(&self, name: &str, parse: impl Fn(&[u8]) -> Result<T>) -> Result<T> {
        let path = self.rung_path(name);
        parse(&files::read(&path, rung::MAX_BYTES)?).map_err(|error| error.at(path.display()))
    }

    pub(super) fn instance(&self, name: &str) -> Result<Instance> {
        self.read(name, rung::decode)
    }

    /// Every rung, by field, then hints, then size.
    pub(super) fn entries(&self) -> Result<Vec<Entry>> {
        let entry = |name: String| -> Result<Entry> {
            let Header { q, n, m, d, hints, .. } =
                self.read(&name, |bytes| Ok(Header::split(bytes)?.0))?;
            let (log2_work, attack) = cheapest(&Estimate::new(n, m, d, q, hints)?);
            let solved = self.record(&name)?;
            Ok(Entry { name, q, n, m, d, hints, log2_work, attack, solved })
        };
        let mut entries = self.names()?.into_iter().map(entry).collect::<Result<Vec<_>>>()?;
        ensure!(
            !entries.is_empty(),
            "{}: this folder holds no rungs: `planted challenge make` draws them",
            self.folder.display()
        );
        entries.sort_by_key(|entry| (entry.q, entry.hints, entry.n, entry.name.clone()));
        Ok(entries)
    }

    /// How the rung was solved, if it was.
    pub(super) fn record(&self, name: &str) -> Result<Option<Record>> {
        let path = self.answer_path(name);
        if !path.exists() {
            return Ok(None);
        }
        let bytes = files::read(&path, rung::MAX_BYTES)?;
        let answer = text::decode(&bytes, None).and_then(|text| {
            serde_json::from_str::<Answer>(&text)
                .map_err(|cause| invalid!("{cause}: delete the file, and record the answer again"))
        });
        Ok(Some(answer.map_err(|error| error.at(path.display()))?.record))
    }

    /// Verifies the recorded answer of a solved rung.
    pub(super) fn verify_answer(&self, name: &str, instance: &Instance) -> Result<()> {
        let path = self.answer_path(name);
        instance.verify(&instance.load_solution(&path)?).map_err(|error| error.at(path.display()))
    }

    /// Stores a verified answer, and returns its path.
    pub(super) fn store(&self, name: &str, basis: &Matrix, record: Record) -> Result<PathBuf> {
        let path = self.answer_path(name);
        Self::create(files::folder_of(&path))?;
        let answer = Answer { format: SOLUTION_FORMAT.into(), record, basis: basis.to_rows() };
        let text = serde_json::to_string(&answer).map_err(std::io::Error::other)? + "\n";
        files::write(&path, text.as_bytes(), Access::Public)?;
        self.write_page()?;
        Ok(path)
    }

    pub(super) fn write_page(&self) -> Result<()> {
        files::write(&self.folder.join(PAGE), page(&self.entries()?).as_bytes(), Access::Public)
    }
}

/// Any isotropic space answers a rung, and low rungs hold many besides the planted one.
fn cheapest(estimate: &Estimate) -> (f64, &'static str) {
    let others = estimate.attacks().iter().filter(|attack| attack.goal() == Goal::AnySpace);
    let costs = others.filter_map(|attack| Some((attack.log2_time()?, attack.name())));
    let recovery = (estimate.security_bits(), estimate.cheapest().name());
    costs.fold(recovery, |best, other| if other.0 < best.0 { other } else { best })
}

const COLUMNS: [&str; 11] =
    ["rung", "q", "n", "m", "d", "hints", "log₂ work", "by", "solved in", "on", "command"];

impl Entry {
    fn cells(&self) -> Vec<String> {
        let mut cells = vec![self.name.clone(), self.q.to_string()];
        cells.extend([self.n, self.m, self.d, self.hints].map(|size| size.to_string()));
        cells.extend([format!("{:.0}", self.log2_work), self.attack.into()]);
        cells.extend(match &self.solved {
            Some(Record { command, seconds, machine }) => {
                let decimals = if *seconds < 10.0 { 2 } else { 0 };
                [format!("{seconds:.decimals$} s"), machine.clone(), command.clone()]
            }
            None => ["-".into(), String::new(), String::new()],
        });
        cells
    }
}

pub(super) fn table(entries: &[Entry]) -> Table {
    let mut table = Table::new(COLUMNS);
    entries.iter().for_each(|entry| table.row(entry.cells()));
    table
}

fn page(entries: &[Entry]) -> String {
    let solved = entries.iter().filter(|entry| entry.solved.is_some()).count();
    let mut page = format!(
        "# The ladder\n\n{solved} of {} rungs are solved. `planted challenge` writes this page.\n\
         The work is `planted estimate`'s cheapest way to any answer, in field operations. A solved rung's \
         time links to its answer.\n\n| {} |\n|{}\n",
        entries.len(),
        COLUMNS.join(" | "),
        "---|".repeat(COLUMNS.len())
    );
    for entry in entries {
        let mut cells: Vec<String> = entry.cells().iter().map(|cell| plain(cell)).collect();
        if entry.solved.is_some() {
            cells[8] = format!("[{}](<solved/{}.json>)", cells[8], cells[0]);
        }
        page += &format!("| {} |\n", cells.join(" | "));
    }
    page
}

/// `text` as Markdown that means nothing but itself.
fn plain(text: &str) -> String {
    let escape = |character: char| match character {
        _ if character.is_control() => " ".into(),
        _ if "\\`*_[]<>|&!~$#".contains(character) => format!("\\{character}"),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
