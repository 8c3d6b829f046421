//! Reading a polynomial system back from msolve's format, which `export` writes.

use std::collections::HashSet;

use crate::error::{ensure, invalid};
use crate::groebner::notation::GENERATOR;
use crate::groebner::{Limits, Ring, System, is_name, parse_polynomials};
use crate::{Error, Field, Result};

const MOST_VARIABLES: usize = 1 << 16;
const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// Reads a line of variables, a line with the order of the field, then polynomials separated by
/// commas. Blank lines and lines that start with `#` are skipped.
pub(crate) fn read_system(text: &str, modulus: Option<u64>, limits: &Limits) -> Result<System> {
    let lines = text.lines().map(|line| if line.trim_start().starts_with('#') { "" } else { line });
    let mut lines = (1..).zip(lines);
    let mut header = |what: &str| {
        // A spreadsheet saves an empty row as its separators.
        let is_blank = |line: &str| line.split(SEPARATORS).all(|part| part.trim().is_empty());
        let line = lines.find(|(_, line)| !is_blank(line));
        line.ok_or_else(|| invalid!("the file ends before its line with {what}"))
    };
    let (number, line) = header("the variables, such as x,y,z")?;
    let names = read_names(line).map_err(|error| error.at(format_args!("line {number}")))?;
    let (number, line) = header("the order of the field, such as 131")?;
    let field =
        read_field(line, modulus).map_err(|error| error.at(format_args!("line {number}")))?;
    ensure!(
        field.degree() == 1 || names.iter().all(|name| name != GENERATOR),
        "{GENERATOR} stands for the generator of {field}: give the variable another name"
    );
    let body = lines.map(|(_, line)| line).collect::<Vec<_>>().join("\n");
    let mut ring = Ring::new(&field, names.len());
    let polynomials = parse_polynomials(&mut ring, &names, &body, number + 1, limits)?;
    Ok(System { ring, names, polynomials })
}

fn read_names(line: &str) -> Result<Vec<String>> {
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    for name in line.split(SEPARATORS).map(str::trim).filter(|name| !name.is_empty()) {
        ensure!(
            is_name(name),
            "\"{name:.40}\" cannot name a variable: start the file with the variables, such as \
             x,y,z, and put # before a title"
        );
        ensure!(seen.insert(name), "the variable {name:.40} is listed twice");
        if names.len() == MOST_VARIABLES {
            return Err(Error::Limit(format!("more variables than the limit of {MOST_VARIABLES}")));
        }
        names.push(name.to_owned());
    }
    Ok(names)
}

fn read_field(line: &str, modulus: Option<u64>) -> Result<Field> {
    let order = line.trim().trim_end_matches(',').parse().map_err(|_| {
        invalid!("expected the order of the field, such as 131, but found \"{:.40}\"", line.trim())
    })?;
    Field::with_optional_modulus(order, modulus)
}
