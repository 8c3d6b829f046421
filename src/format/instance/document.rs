//! The keys and values of a file, whichever container they came in.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::array::Array;
use super::unpack::{ALLOWANCE, Gunzip, read_error};
use super::{json, npy, npz};
use crate::algebra::MOST_BYTES;
use crate::error::{ensure, invalid};
use crate::format::text;
use crate::tensor::{LARGEST_M, LARGEST_N};
use crate::{Budget, Error, Field, Result};

/// Until the field is known, an entry takes at least a byte.
const MAX_ENTRIES: usize = if usize::BITS < 64 { 1 << 28 } else { MOST_BYTES as usize };
/// An archive from a pipe is copied to a temporary file, up to this size.
const MAX_PIPED: u64 = 2 * MOST_BYTES;
/// Unknown keys beyond these many go unmentioned.
const MAX_UNKNOWN: usize = 16;

/// In the order in which an archive's members are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Key {
    Format,
    Q,
    Modulus,
    N,
    M,
    D,
    Slices,
    Subtensor,
    Hints,
    HintCoordinates,
    Known,
    Basis,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    Count,
    Matrix,
    /// A list of matrices.
    Stack,
}

const KEYS: [(Key, &str, Kind); 12] = [
    (Key::Format, "format", Kind::Text),
    (Key::Q, "q", Kind::Count),
    (Key::Modulus, "modulus", Kind::Count),
    (Key::N, "n", Kind::Count),
    (Key::M, "m", Kind::Count),
    (Key::D, "d", Kind::Count),
    (Key::Slices, "slices", Kind::Stack),
    (Key::Subtensor, "subtensor", Kind::Stack),
    (Key::Hints, "hints", Kind::Matrix),
    (Key::HintCoordinates, "hint_coordinates", Kind::Matrix),
    (Key::Known, "known", Kind::Matrix),
    (Key::Basis, "basis", Kind::Matrix),
];

impl Key {
    pub(super) fn named(name: &str) -> Option<Self> {
        KEYS.iter().find(|key| key.1.eq_ignore_ascii_case(name.trim())).map(|key| key.0)
    }

    pub(super) fn kind(self) -> Kind {
        KEYS[self as usize].2
    }

    pub(super) fn count(self, value: BigInt) -> Result<Value> {
        ensure!(value >= BigInt::ZERO, "{self} = {value} is negative");
        let past = || Error::Limit(format!("{self} = {value} is far past the limit"));
        value.to_u64().map(Value::Count).ok_or_else(past)
    }

    /// Refuses an array that no tensor within the limits could have.
    pub(super) fn check_shape(self, planes: usize, rows: usize, columns: usize) -> Result<()> {
        let most_rows = if self == Self::Known { LARGEST_N * LARGEST_N } else { LARGEST_N };
        let (limit, what) = if columns > LARGEST_N {
            (LARGEST_N, "entries in a row")
        } else if rows > most_rows {
            (most_rows, "rows")
        } else if planes > LARGEST_M {
            (LARGEST_M, "matrices")
        } else if planes.saturating_mul(rows).saturating_mul(columns) > MAX_ENTRIES {
            (MAX_ENTRIES, "entries")
        } else {
            return Ok(());
        };
        Err(Error::Limit(format!("\"{self}\" is past the limit of {limit} {what}")))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(KEYS[*self as usize].1)
    }
}

pub(super) enum Value {
    Text(String),
    Count(u64),
    Array(Array),
}

/// A file that has been read but not yet interpreted.
#[derive(Default)]
pub(crate) struct Document {
    values: BTreeMap<Key, Value>,
    unknown: Vec<String>,
}

/// Whether a file that starts with `head` could be a document.
pub(crate) fn recognises(head: &[u8]) -> bool {
    let first = head.iter().find(|byte| !b"\xef\xbb\xbf\xff\xfe\0 \t\r\n".contains(byte));
    // Behind a comment, JSON's own error says more than a graph reader's would.
    let has_key =
        ["\"slices\":", "\"basis\":"].iter().any(|key| String::from_utf8_lossy(head).contains(key));
    [ZIP, GZIP, npy::MAGIC].iter().any(|magic| head.starts_with(magic))
        || first == Some(&b'{')
        || has_key
}

const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";

/// The first bytes of `source`, and a reader of all of it.
fn peek<'a>(source: &'a mut dyn Read) -> Result<(Vec<u8>, impl Read + 'a)> {
    let mut head = Vec::new();
    source.take(8).read_to_end(&mut head).map_err(read_error)?;
    Ok((head.clone(), Cursor::new(head).chain(source)))
}

impl Document {
    /// Like [`Document::read`], but takes an archive's members straight from the disk.
    pub(crate) fn read_file(mut file: File, bare: Option<Key>, budget: &Budget) -> Result<Self> {
        if file.metadata()?.is_file() {
            let is_archive = peek(&mut file)?.0.starts_with(ZIP);
            file.rewind()?;
            if is_archive {
                return npz::read(BufReader::new(file), budget);
            }
        }
        Self::read(&mut file, bare, budget)
    }

    /// Reads JSON, gzipped JSON or `.npz`, told apart by content. JSON that is a list and no
    /// object is the value of `bare`, if there is one.
    pub(crate) fn read(source: &mut dyn Read, bare: Option<Key>, budget: &Budget) -> Result<Self> {
        let (head, mut whole) = peek(source)?;
        if !head.starts_with(GZIP) {
            return Self::read_unpacked(&mut whole, bare, budget);
        }
        let mut unpacked = Gunzip::new(BufReader::with_capacity(1 << 16, whole));
        Self::read_unpacked(&mut unpacked, bare, budget)
    }

    fn read_unpacked(source: &mut dyn Read, bare: Option<Key>, budget: &Budget) -> Result<Self> {
        let (head, mut whole) = peek(source)?;
        match head[..] {
            _ if head.starts_with(npy::MAGIC) => Err(invalid!(
                "this is one bare NumPy array: name it, as in numpy.savez(file, {}=…, q=…)",
                bare.unwrap_or(Key::Slices)
            )),
            _ if head.starts_with(ZIP) => {
                let mut copy = tempfile::spooled_tempfile(16 << 20);
                copy_within(&mut whole, &mut copy, MAX_PIPED, "a piped archive")?;
                npz::read(copy, budget)
            }
            [0xef, 0xbb, 0xbf, ..] => {
                whole.read_exact(&mut [0; 3])?;
                json::read(&mut whole, bare, budget)
            }
            [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
            | [0, 0, 0xfe, ..]
            | [0, 1..=255, ..]
            | [1..=255, 0, ..] => {
                let mut bytes = Vec::new();
                copy_within(&mut whole, &mut bytes, ALLOWANCE, "text that is not UTF-8")?;
                json::read(&mut text::decode(&bytes, None)?.as_bytes(), bare, budget)
            }
            _ => json::read(&mut whole, bare, budget),
        }
    }

    pub(super) fn insert(&mut self, key: Key, value: Value) -> Result<()> {
        let is_new = self.values.insert(key, value).is_none();
        ensure!(is_new, "the key \"{key}\" is given twice: keep one");
        // What the file claims is judged before the data that may follow.
        let side = self.size(Key::N).unwrap_or(1);
        let claimed = Key::Slices.check_shape(self.size(Key::M).unwrap_or(1), side, side);
        claimed.map_err(|error| error.at("by the n and m that the file declares"))?;
        match self.count(Key::Q) {
            Some(q) if key == Key::Q => Field::split_order(q).map(drop),
            _ => Ok(()),
        }
    }

    pub(super) fn pass_over(&mut self, name: String) {
        if self.unknown.len() < MAX_UNKNOWN {
            self.unknown.push(name);
        }
    }

    /// The prime modulo which the entries of `key` may be reduced, if that is known by now.
    pub(super) fn prime_for(&self, key: Key) -> Option<u32> {
        let (p, k) = Field::split_order(self.count(Key::Q)?).ok()?;
        // Positions are no elements, and a solution's own q is yet to be checked.
        (k == 1 && !matches!(key, Key::Known | Key::Basis)).then_some(p)
    }

    pub(crate) fn has(&self, key: Key) -> bool {
        self.values.contains_key(&key)
    }

    pub(crate) fn format(&self) -> Option<&str> {
        match self.values.get(&Key::Format)? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn count(&self, key: Key) -> Option<u64> {
        match self.values.get(&key)? {
            Value::Count(count) => Some(*count),
            _ => None,
        }
    }

    pub(super) fn size(&self, key: Key) -> Option<usize> {
        self.count(key).map(|count| count.try_into().unwrap_or(usize::MAX))
    }

    /// The numbers of matrices, rows and columns under `key`.
    pub(crate) fn shape(&self, key: Key) -> Option<[usize; 3]> {
        match self.values.get(&key)? {
            Value::Array(array) => Some([array.planes.len(), array.rows, array.columns]),
            _ => None,
        }
    }

    pub(super) fn take(&mut self, key: Key) -> Option<Array> {
        match self.values.remove(&key)? {
            Value::Array(array) => Some(array),
            _ => None,
        }
    }

    /// The error for a key that must be there.
    pub(super) fn lacks(&self, key: Key) -> Error {
        if self.unknown.is_empty() {
            return invalid!("the key \"{key}\" is missing: add it");
        }
        invalid!("the key \"{key}\" is missing: add it, or rename one of {:?}", self.unknown)
    }

    /// A misspelt optional key would change the instance in silence.
    pub(super) fn note_unknown_keys(&self, budget: &Budget) {
        for name in &self.unknown {
            let near = KEYS.iter().find(|key| key.1.len() > 1 && strsim::jaro(key.1, name) > 0.85);
            let advice = near.map(|key| format!(": did you mean \"{}\"?", key.1));
            budget.note(format_args!("ignoring the key {name:?}{}", advice.unwrap_or_default()));
        }
    }
}

fn copy_within(
    source: &mut dyn Read,
    copy: &mut dyn std::io::Write,
    limit: u64,
    what: &str,
) -> Result<()> {
    if std::io::copy(&mut source.take(limit + 1), copy).map_err(read_error)? > limit {
        return Err(Error::Limit(format!("past the limit of {limit} bytes for {what}")));
    }
    Ok(())
}
