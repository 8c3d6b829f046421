//! Gives each name in a file its vertex, and finds names that may be one party typed twice.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::{Case, excerpt};
use crate::Result;
use crate::error::ensure;
use crate::graph::{MAX_VERTICES, Names, check_vertex_count};

const MAX_NAME_BYTES: usize = 1024;
const UNSEEN: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct NameIndex {
    pub(super) names: Names,
    merge: bool,
    by_key: HashMap<Box<str>, u32>,
    /// Most large files number their vertices; this spares them the hashing.
    by_number: Vec<u32>,
}

impl NameIndex {
    pub(super) fn new(case: Option<Case>) -> Self {
        Self { merge: case == Some(Case::Merge), ..Self::default() }
    }

    /// The vertex called `name`, which is added if it is new.
    pub(super) fn vertex(&mut self, name: &str) -> Result<usize> {
        let Some(number) = small_number(name) else { return self.look_up(name) };
        if number >= self.by_number.len() {
            self.by_number.resize(number + 1, UNSEEN);
        }
        if self.by_number[number] == UNSEEN {
            self.by_number[number] = self.look_up(name)? as u32;
        }
        Ok(self.by_number[number] as usize)
    }

    fn look_up(&mut self, name: &str) -> Result<usize> {
        let name = canonical(name);
        let key = if self.merge { folded(&name).into() } else { Cow::Borrowed(&*name) };
        if let Some(&vertex) = self.by_key.get(&*key) {
            return Ok(vertex as usize);
        }
        ensure!(!name.is_empty(), "a name is empty");
        ensure!(
            name.len() <= MAX_NAME_BYTES,
            "the name {} is past the limit of {MAX_NAME_BYTES} bytes",
            excerpt(&name)
        );
        ensure!(
            !name.contains(char::is_control),
            "the name {} holds a control character: remove it",
            excerpt(&name)
        );
        let vertex = self.names.len();
        check_vertex_count(vertex as u64 + 1, MAX_VERTICES)?;
        self.by_key.insert(key.into(), vertex as u32);
        self.names.push(&name);
        Ok(vertex)
    }

    /// Two names that differ only in case, spacing or invisible characters.
    pub(super) fn look_alikes(&self) -> Option<(&str, &str)> {
        let mut seen = HashMap::new();
        let mut worded = self.names.iter().filter(|name| !is_digits(name));
        worded.find_map(|name| Some((seen.insert(folded(name), name)?, name)))
    }
}

pub(super) fn is_digits(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}

fn small_number(name: &str) -> Option<usize> {
    let plain = name.len() <= 6 && is_digits(name) && (name.len() == 1 || !name.starts_with('0'));
    plain.then(|| name.bytes().fold(0, |number, digit| 10 * number + usize::from(digit - b'0')))
}

/// Trimmed and composed, as an accent is the same accent however the system stores it.
fn canonical(name: &str) -> Cow<'_, str> {
    let name = name.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// What is left of a name once case, width, spacing and invisible characters are set aside.
pub(super) fn folded(name: &str) -> String {
    let invisible = |c: &char| {
        matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
            || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}')
    };
    // Going through upper case also joins ß with ss, and ς with σ.
    let visible = name.nfkc().filter(|c| !invisible(c));
    let upper = visible.flat_map(char::to_lowercase).flat_map(char::to_uppercase);
    let lower: String = upper.flat_map(char::to_lowercase).nfc().collect();
    lower.split_whitespace().collect::<Vec<_>>().join(" ")
}
