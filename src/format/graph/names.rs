//! Gives each name in a file its vertex, and finds names that may be one party typed twice.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::{Case, excerpt};
use crate::Result;
use crate::error::ensure;
use crate::format::table::fold;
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
        ensure!(
            !starts_with_error_cell(&name),
            "{} is a spreadsheet's error: correct it",
            excerpt(&name)
        );
        let vertex = self.names.len();
        check_vertex_count(vertex as u64 + 1, MAX_VERTICES)?;
        self.by_key.insert(key.into(), vertex as u32);
        self.names.push(&name);
        Ok(vertex)
    }

    /// Two names that [`folded`] does not tell apart.
    pub(super) fn look_alikes(&self) -> Option<(&str, &str)> {
        let mut seen = HashMap::new();
        // A plain number is its own key, which spares a large numbered graph the folding.
        self.names.iter().filter(|name| !is_plain_number(name)).find_map(|name| {
            let key = folded(name);
            let number = self.by_key.get_key_value(&*key).filter(|_| is_plain_number(&key));
            Some((number.map(|(number, _)| &**number).or_else(|| seen.insert(key, name))?, name))
        })
    }
}

/// What a spreadsheet leaves in a cell whose formula failed.
pub(super) fn starts_with_error_cell(text: &str) -> bool {
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"].iter().any(|cell| text.starts_with(cell))
}

fn is_plain_number(name: &str) -> bool {
    is_digits(name) && (name.len() == 1 || !name.starts_with('0'))
}

pub(super) fn is_digits(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}

fn small_number(name: &str) -> Option<usize> {
    let plain = name.len() <= 6 && is_plain_number(name);
    plain.then(|| name.bytes().fold(0, |number, digit| 10 * number + usize::from(digit - b'0')))
}

/// Trimmed and composed, as an accent is the same accent however the system stores it.
fn canonical(name: &str) -> Cow<'_, str> {
    let name = name.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// What is left of a name once case, width, spacing, invisible characters, a final full stop and
/// the ways to write a whole number (7, 07, 7.0) are set aside.
pub(super) fn folded(name: &str) -> String {
    let invisible = |c: &char| matches!(c, '\u{ad}' | '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}');
    let key = fold(&String::from_iter(name.chars().filter(|c| !invisible(c))));
    let key = key.strip_suffix('.').unwrap_or(&key);
    let is_decimal = key.contains('.') || is_digits(key);
    match key.parse::<f64>() {
        Ok(value) if is_decimal && value.fract() == 0.0 && value < 1e15 => value.to_string(),
        _ => key.into(),
    }
}
