//! Polynomials as text, in the notation that Magma, Sage, GAP, msolve and Singular share.

use std::fmt::{self, Display};
use std::io::{self, Write};

use super::monomial::ONE;
use super::ring::{Polynomial, System};
use crate::Field;

/// The name of the root of an extension field's modulus.
pub(crate) const GENERATOR: &str = "a";

/// The polynomial in `name` whose coefficients are the base-p digits of `digits`.
pub(crate) fn in_powers(name: &str, p: u32, digits: u32) -> String {
    let term = |power: u32| match (digits / p.pow(power) % p, power) {
        (0, _) => None,
        (digit, 0) => Some(digit.to_string()),
        (1, 1) => Some(name.to_owned()),
        (1, _) => Some(format!("{name}^{power}")),
        (digit, 1) => Some(format!("{digit}*{name}")),
        (digit, _) => Some(format!("{digit}*{name}^{power}")),
    };
    let Some(degree) = digits.checked_ilog(p) else { return "0".into() };
    (0..=degree).rev().filter_map(term).collect::<Vec<_>>().join("+")
}

/// An element as a factor: an integer, or a polynomial in [`GENERATOR`] within brackets.
pub(crate) struct Element<'a>(pub(crate) &'a Field, pub(crate) u32);

impl Display for Element<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.characteristic(), self.1) {
            (p, x) if x < p => x.fmt(formatter),
            (p, x) => write!(formatter, "({})", in_powers(GENERATOR, p, x)),
        }
    }
}

/// A polynomial, with this text between its terms.
struct Written<'a>(&'a System, &'a Polynomial, &'a str);

impl Display for Written<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(System { ring, names, .. }, polynomial, plus) = *self;
        if polynomial.is_zero() {
            return formatter.write_str("0");
        }
        for (index, (monomial, coefficient)) in polynomial.terms().enumerate() {
            let mut joint = if index == 0 { "" } else { plus };
            if coefficient != 1 || monomial == ONE {
                write!(formatter, "{joint}{}", Element(&ring.field, coefficient))?;
                joint = "*";
            }
            for (variable, exponent) in ring.monomials.powers(monomial) {
                formatter.write_str(std::mem::replace(&mut joint, "*"))?;
                formatter.write_str(&names[variable])?;
                if exponent > 1 {
                    write!(formatter, "^{exponent}")?;
                }
            }
        }
        Ok(())
    }
}

impl System {
    /// Each polynomial, with `plus` between its terms.
    pub(crate) fn written(&self, plus: &'static str) -> impl Iterator<Item = impl Display + '_> {
        self.polynomials.iter().map(move |polynomial| Written(self, polynomial, plus))
    }

    /// One polynomial a line, with commas between. No polynomial at all is written as 0.
    pub(crate) fn write_list(&self, output: &mut dyn Write, indent: &str) -> io::Result<()> {
        for (index, polynomial) in self.written("+").enumerate() {
            let comma = if index + 1 < self.polynomials.len() { "," } else { "" };
            writeln!(output, "{indent}{polynomial}{comma}")?;
        }
        if self.polynomials.is_empty() { writeln!(output, "{indent}0") } else { Ok(()) }
    }

    /// msolve's input: the variables, the order of the field, then the polynomials.
    pub(crate) fn write_plain(&self, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}\n{}", self.names.join(","), self.ring.field.order())?;
        self.write_list(output, "")
    }

    /// Singular's declarations of the ring `R` and the ideal `I`.
    pub(crate) fn write_singular(&self, output: &mut dyn Write) -> io::Result<()> {
        write_singular_ring(output, &self.ring.field, &self.names.join(", "))?;
        writeln!(output, "ideal I =")?;
        self.write_list(output, "  ")?;
        writeln!(output, ";")
    }
}

/// Singular's declaration of the ring `R` in `variables`.
pub(crate) fn write_singular_ring(
    output: &mut dyn Write,
    field: &Field,
    variables: &str,
) -> io::Result<()> {
    let p = field.characteristic();
    match field.modulus() {
        None => writeln!(output, "ring R = {p}, ({variables}), dp;")?,
        Some(modulus) => {
            writeln!(output, "ring R = ({p}, {GENERATOR}), ({variables}), dp;")?;
            writeln!(output, "minpoly = {};", in_powers(GENERATOR, p, modulus))?;
        }
    }
    writeln!(output, "short = 0;")
}
