//! File names for parties, safe on every system whatever the parties are called.

use std::collections::HashMap;

use unicode_normalization::char::is_combining_mark;

use crate::format::table::fold;

const MAX_STEM: usize = 100;

/// A name for each party's file. No two are the same to a file system that ignores case or accents'
/// spelling: those that would be get `~` and the party's number.
pub(in crate::cli) fn file_names<'a>(
    parties: impl Iterator<Item = &'a str>,
    extension: &str,
) -> Vec<String> {
    let stems: Vec<String> = parties.map(stem).collect();
    let mut uses = HashMap::new();
    stems.iter().for_each(|stem| *uses.entry(fold(stem)).or_insert(0) += 1);
    let name = |(stem, number)| match uses[&fold(stem)] {
        1 => format!("{stem}.{extension}"),
        _ => format!("{stem}~{number}.{extension}"),
    };
    stems.iter().map(String::as_str).zip(1usize..).map(name).collect()
}

fn stem(party: &str) -> String {
    let mut stem = String::new();
    for character in party.chars() {
        if stem.len() >= MAX_STEM {
            break;
        }
        // A leading dash would be read as an option.
        let is_inner = (character == '-' || is_combining_mark(character)) && !stem.is_empty();
        stem.push(if character.is_alphanumeric() || is_inner { character } else { '_' });
    }
    if is_device(&fold(&stem)) {
        stem.push('_');
    }
    stem
}

/// Whether Windows takes the name for a device, with any extension.
fn is_device(name: &str) -> bool {
    let port = name.strip_suffix(|c: char| c.is_ascii_digit());
    matches!(name, "con" | "prn" | "aux" | "nul") || matches!(port, Some("com" | "lpt"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_in_the_folder_and_apart() {
        let cases = [
            ("../x", "___x"),
            ("CON", "CON_"),
            ("com¹", "com¹_"),
            ("-rf", "_rf"),
            ("Ann", "Ann~5"),
            ("ann", "ann~6"),
            ("a b", "a_b~7"),
            ("a/b", "a_b~8"),
            ("Ann~5", "Ann_5"),
            ("Zo\u{eb}", "Zo\u{eb}~10"),
            ("Zoe\u{308}", "Zoe\u{308}~11"),
            ("प्रिया", "प्रिया"),
        ];
        let names = file_names(cases.iter().map(|(party, _)| *party), "share");
        assert_eq!(names, cases.map(|(_, stem)| format!("{stem}.share")));
        assert!(file_names([&*"語".repeat(300)].into_iter(), "share")[0].len() < 120);
    }
}
