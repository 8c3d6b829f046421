//! What differs between the languages: comments, assignments, fields and matrices.

use std::fmt::Display;
use std::io::{self, Write};

use crate::groebner::notation::{GENERATOR, in_powers};
use crate::{Field, Instance};

/// The version of the names that the scripts define.
const FORMAT: &str = "planted-export/1";

/// A language to write scripts in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Magma,
    Sage,
    Gap,
    Singular,
}

impl Dialect {
    pub(super) fn comment(self, output: &mut dyn Write, text: impl Display) -> io::Result<()> {
        let mark = if matches!(self, Self::Magma | Self::Singular) { "//" } else { "#" };
        text.to_string().lines().try_for_each(|line| writeln!(output, "{mark} {line}"))
    }

    /// What stands between a name and its value, and what ends the statement without printing.
    pub(super) fn assignment(self) -> (&'static str, &'static str) {
        match self {
            Self::Magma => (":=", ";"),
            Self::Sage => ("=", ""),
            Self::Gap => (":=", ";;"),
            Self::Singular => ("=", ";"),
        }
    }

    /// Singular's `name` includes its type.
    pub(super) fn assign(
        self,
        output: &mut dyn Write,
        name: &str,
        value: impl Display,
    ) -> io::Result<()> {
        let (equals, end) = self.assignment();
        writeln!(output, "{name} {equals} {value}{end}")
    }

    /// `text` holds nothing that needs escaping.
    pub(super) fn print(self, output: &mut dyn Write, text: impl Display) -> io::Result<()> {
        match self {
            Self::Magma => writeln!(output, "print \"{text}\";"),
            Self::Sage => writeln!(output, "print(\"{text}\")"),
            Self::Gap => writeln!(output, "Print(\"{text}\\n\");"),
            Self::Singular => writeln!(output, "print(\"{text}\");"),
        }
    }

    pub(super) fn heading(self, output: &mut dyn Write, instance: &Instance) -> io::Result<()> {
        self.comment(output, format_args!("{FORMAT}: {}", sizes(instance)))
    }

    /// Defines `F` and, in an extension field, the root `a` of its modulus. Singular has no field
    /// apart from a ring.
    pub(super) fn field(self, output: &mut dyn Write, field: &Field) -> io::Result<()> {
        let (p, q) = (field.characteristic(), field.order());
        let Some(modulus) = field.modulus().map(|modulus| in_powers("t", p, modulus)) else {
            return self.assign(output, "F", format_args!("GF({q})"));
        };
        match self {
            Self::Magma => {
                writeln!(output, "P<t> := PolynomialRing(GF({p}));")?;
                writeln!(output, "F<{GENERATOR}> := ext<GF({p}) | {modulus}>;")
            }
            Self::Sage => {
                writeln!(output, "t = PolynomialRing(GF({p}), \"t\").gen()")?;
                writeln!(output, "F = GF({q}, \"{GENERATOR}\", modulus={modulus})")?;
                writeln!(output, "{GENERATOR} = F.gen()")
            }
            _ => {
                writeln!(output, "F := GF({q});;")?;
                let elements = format!("List([1..{}], i -> Z({q})^i)", q - 1);
                writeln!(output, "{GENERATOR} := First({elements}, t -> IsZero({modulus}));;")
            }
        }
    }
}

pub(super) fn sizes(instance: &Instance) -> String {
    let (n, m, d) = (instance.tensor().n(), instance.tensor().m(), instance.d());
    format!("n = {n}, m = {m}, d = {d}, over {}", instance.field())
}

/// Writes each of `lines` on a line of its own, with commas between.
pub(super) fn write_lines(
    output: &mut dyn Write,
    lines: impl IntoIterator<Item = impl Display>,
) -> io::Result<()> {
    for (index, line) in lines.into_iter().enumerate() {
        write!(output, "{}\n  {line}", if index == 0 { "" } else { "," })?;
    }
    Ok(())
}

pub(super) fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    use std::fmt::Write;
    items.into_iter().fold(String::new(), |mut text, item| {
        // Writing to a string cannot fail.
        let _ = write!(text, "{}{item}", if text.is_empty() { "" } else { ", " });
        text
    })
}
