//! Matching a typed label with a table's, despite case and stray spaces.

use unicode_normalization::UnicodeNormalization;

use crate::Result;
use crate::error::invalid;

/// Suggestions compare this many characters, which bounds their cost.
const COMPARED: usize = 64;

/// `label` without the differences that no reader can see: stray spaces, zero-width spaces and
/// the two ways to write an accent.
pub(super) fn tidy(label: &str) -> String {
    let visible: String = label.nfc().filter(|c| !matches!(c, '\u{200b}' | '\u{feff}')).collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What two labels share when they differ only in case, spaces or the width of their letters.
pub(crate) fn fold(label: &str) -> String {
    // Going through capitals joins ß with ss, and the two forms of sigma.
    tidy(&label.nfkc().collect::<String>().to_uppercase().to_lowercase())
}

/// The position of the label that `typed` means. The closest kind of match decides.
pub(crate) fn find_label(labels: &[String], typed: &str) -> Result<usize> {
    for key in [str::to_owned, tidy, fold] {
        let wanted = key(typed);
        let mut matches = (0..labels.len()).filter(|&index| key(&labels[index]) == wanted);
        match (matches.next(), matches.next()) {
            (Some(only), None) => return Ok(only),
            (Some(one), Some(other)) => {
                let (one, other) = (&labels[one], &labels[other]);
                return Err(invalid!("{typed:?} could be {one:?} or {other:?}: type it exactly"));
            }
            _ => {}
        }
    }
    let start = |label: &str| fold(label).chars().take(COMPARED).collect::<String>();
    let wanted = start(typed);
    let distance = |label: &&String| {
        let label = start(label);
        (!label.starts_with(&wanted), strsim::damerau_levenshtein(&label, &wanted))
    };
    let nearest = labels.iter().min_by_key(distance);
    let advice = nearest.map(|label| format!(": the nearest is {label:?}")).unwrap_or_default();
    Err(invalid!("there is no label {typed:?}{advice}"))
}
