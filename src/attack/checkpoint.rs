//! A search's progress on disk: named sections in one file, replaced whole and checked whole.
//!
//! The layout is in docs/solving.md.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{ensure, invalid};
use crate::{Error, Instance, Matrix, Result};

const FAMILY: &[u8] = b"planted-checkpoint/";
const MAGIC: &[u8] = b"planted-checkpoint/1\n";
/// The sections that hold a [`Position`] start with this.
const UNITS: &str = "units: ";
const INTERVAL: Duration = Duration::from_secs(1);

/// How far a search in numbered units has come, counted within its shard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) done: u64,
    pub(crate) total: u64,
    pub(crate) expected: u64,
}

/// What a checkpoint file holds.
pub(crate) struct Contents {
    pub(crate) instance: [u8; 32],
    /// The method, seed and shard, in words.
    pub(crate) settings: String,
    sections: BTreeMap<String, Vec<u8>>,
}

impl Contents {
    /// Whether a file that starts with `head` claims to be a checkpoint.
    pub(crate) fn recognises(head: &[u8]) -> bool {
        head.starts_with(FAMILY)
    }

    pub(crate) fn parse(bytes: &[u8]) -> Result<Self> {
        ensure!(
            Self::recognises(bytes),
            "this is not a checkpoint: name a new file, or one that solve wrote"
        );
        let damaged = || {
            invalid!("the checkpoint is damaged and cannot be trusted: delete it to start again")
        };
        let (body, checksum) = bytes.split_last_chunk::<32>().ok_or_else(damaged)?;
        if blake3::hash(body) != *checksum {
            return Err(damaged());
        }
        let newer = || invalid!("the checkpoint is of a later format: use a newer planted");
        Self::parse_body(body.strip_prefix(MAGIC).ok_or_else(newer)?).ok_or_else(damaged)
    }

    fn parse_body(body: &[u8]) -> Option<Self> {
        fn field<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
            let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
            rest.split_off(..usize::try_from(length).ok()?)
        }
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).ok();
        let (&instance, mut rest) = body.split_first_chunk::<32>()?;
        let (settings, mut sections) = (text(field(&mut rest)?)?, BTreeMap::new());
        while !rest.is_empty() {
            sections.insert(text(field(&mut rest)?)?, field(&mut rest)?.to_vec());
        }
        Some(Self { instance, settings, sections })
    }

    fn write(&self, file: &mut impl Write) -> std::io::Result<()> {
        let mut hasher = blake3::Hasher::new();
        let mut put = |bytes: &[u8]| {
            hasher.update(bytes);
            file.write_all(bytes)
        };
        put(MAGIC)?;
        put(&self.instance)?;
        let sections = self.sections.iter().flat_map(|(name, bytes)| [name.as_bytes(), bytes]);
        for field in [self.settings.as_bytes()].into_iter().chain(sections) {
            put(&(field.len() as u64).to_le_bytes())?;
            put(field)?;
        }
        file.write_all(hasher.finalize().as_bytes())
    }

    /// Each search in numbered units, by name.
    pub(crate) fn positions(&self) -> impl Iterator<Item = (&str, Position)> {
        self.sections.iter().filter_map(|(name, bytes)| {
            let ([done, total, expected], []) = bytes.as_chunks() else { return None };
            let [done, total, expected] =
                [done, total, expected].map(|bytes| u64::from_le_bytes(*bytes));
            Some((name.strip_prefix(UNITS)?, Position { done, total, expected }))
        })
    }
}

/// An open checkpoint, which any thread may write.
pub(crate) struct Checkpoint {
    path: PathBuf,
    contents: Mutex<Contents>,
    due: Mutex<Instant>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Checkpoint {
    /// Opens the checkpoint of this instance and these settings, or starts one.
    pub(crate) fn open(path: &Path, instance: [u8; 32], settings: &str) -> Result<Self> {
        let found = read(path).map_err(|error| error.at(path.display()))?;
        let is_new = found.is_none();
        let contents = found.unwrap_or_else(|| Contents {
            instance,
            settings: settings.into(),
            sections: BTreeMap::new(),
        });
        let name = path.display();
        ensure!(
            contents.instance == instance,
            "{name}: this checkpoint is of another instance: name a new file"
        );
        ensure!(
            contents.settings == settings,
            "{name}: this checkpoint is for {}, not {settings}: use those, or name a new file",
            contents.settings
        );
        let due = Mutex::new(Instant::now() + INTERVAL);
        let checkpoint = Self { path: path.to_owned(), contents: Mutex::new(contents), due };
        if is_new {
            checkpoint.store(&lock(&checkpoint.contents))?;
        }
        Ok(checkpoint)
    }

    pub(crate) fn load(&self, section: &str) -> Option<Vec<u8>> {
        lock(&self.contents).sections.get(section).cloned()
    }

    /// Replaces one section, and writes the file.
    pub(crate) fn save(&self, section: &str, bytes: &[u8]) -> Result<()> {
        let mut contents = lock(&self.contents);
        contents.sections.insert(section.to_owned(), bytes.to_vec());
        let started = Instant::now();
        self.store(&contents)?;
        // A slow disk, or a large state, must not take more than a tenth of the time.
        *lock(&self.due) = Instant::now() + INTERVAL.max(10 * started.elapsed());
        Ok(())
    }

    /// Whether it is time to save. Only one caller is told so.
    pub(crate) fn is_due(&self) -> bool {
        let (mut due, now) = (lock(&self.due), Instant::now());
        let is_due = now >= *due;
        if is_due {
            *due = now + INTERVAL;
        }
        is_due
    }

    pub(super) fn position(&self, search: &str) -> Option<Position> {
        lock(&self.contents)
            .positions()
            .find(|(name, _)| *name == search)
            .map(|(_, position)| position)
    }

    pub(super) fn save_position(
        &self,
        search: &str,
        Position { done, total, expected }: Position,
    ) -> Result<()> {
        self.save(
            &format!("{UNITS}{search}"),
            [done, total, expected].map(u64::to_le_bytes).as_flattened(),
        )
    }

    fn store(&self, contents: &Contents) -> Result<()> {
        // One fixed name, so that kills in the middle of a write leave at most one stray file.
        let mut temporary = self.path.clone().into_os_string();
        temporary.push(".planted-part");
        let write = || {
            let mut file = std::io::BufWriter::new(File::create(&temporary)?);
            contents.write(&mut file)?;
            file.into_inner()?.sync_data()?;
            fs::rename(&temporary, &self.path)
        };
        write().map_err(|error| {
            let _ = fs::remove_file(&temporary);
            Error::Io(error).at(self.path.display())
        })
    }
}

/// The contents of the file, or `None` if there is no file.
fn read(path: &Path) -> Result<Option<Contents>> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        metadata => {
            ensure!(metadata?.is_file(), "a checkpoint must be a plain file");
        }
    }
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    Read::take(&mut file, FAMILY.len() as u64).read_to_end(&mut bytes)?;
    if Contents::recognises(&bytes) {
        file.read_to_end(&mut bytes)?;
    }
    Contents::parse(&bytes).map(Some)
}

/// A hash of all that an instance says, whatever file it came from.
pub(crate) fn fingerprint(instance: &Instance) -> [u8; 32] {
    let mut hasher = blake3::Hasher::new_derive_key("planted 2026 instance fingerprint");
    let mut bytes = Vec::new();
    let mut put = |numbers: &[u32]| {
        bytes.clear();
        bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        hasher.update(&bytes);
    };
    let (field, tensor) = (instance.field(), instance.tensor());
    put(&[field.order(), field.modulus().unwrap_or(0), tensor.n() as u32, instance.d() as u32]);
    let block = instance.subtensor().map_or(&[][..], |block| block.slices());
    let rows = |matrix: Option<&Matrix>| Vec::from_iter(matrix.cloned());
    for matrices in
        [tensor.slices(), block, &rows(instance.hints()), &rows(instance.hint_coordinates())]
    {
        put(&[matrices.len() as u32]);
        for matrix in matrices {
            put(&[matrix.rows() as u32]);
            (0..matrix.rows()).for_each(|row| put(&matrix.row(row)));
        }
    }
    instance
        .known()
        .iter()
        .for_each(|&(row, column, value)| put(&[row as u32, column as u32, value]));
    hasher.finalize().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_changed_or_missing_byte_is_noticed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("c");
        Checkpoint::open(&path, [1; 32], "seed 0").unwrap().save("state", b"abc").unwrap();
        let bytes = fs::read(&path).unwrap();
        assert_eq!(Contents::parse(&bytes).unwrap().sections["state"], b"abc");
        for place in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[place] ^= 1;
            assert!(
                Contents::parse(&changed).is_err() && Contents::parse(&bytes[..place]).is_err()
            );
        }
    }

    #[test]
    fn another_search_cannot_take_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let open = |instance, settings| {
            Checkpoint::open(&folder.path().join("c"), [instance; 32], settings)
        };
        open(1, "seed 0").unwrap();
        assert!(open(2, "seed 0").err().unwrap().to_string().contains("another instance"));
        assert!(open(1, "seed 1").err().unwrap().to_string().contains("is for seed 0, not seed 1"));
    }
}
