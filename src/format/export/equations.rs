//! An instance as a polynomial system, with the commands that compute its Gröbner basis.

use std::io::{self, Write};

use super::dialect::{Dialect, joined, write_lines};
use crate::Instance;
use crate::attack::algebraic::Stated;
use crate::groebner::System;
use crate::groebner::notation::Element;

const MEANING: &str = "\
The unknown x_i_j is entry (i, j), counted from 0, of the d x n matrix `solution`. Any u_i_j are
the entries of its block's inverse, and any c_i_j the coordinates of the hints.";

/// Writes a script that defines the ring `R`, the ideal `I` and the matrix `solution` of unknowns.
/// Except in GAP, which would take too long, it then computes the reduced basis `G` and prints it.
pub(crate) fn write_equations(
    output: &mut dyn Write,
    dialect: Dialect,
    instance: &Instance,
    stated: &Stated,
) -> io::Result<()> {
    let system = &stated.system;
    dialect.heading(output, instance)?;
    dialect.comment(output, MEANING)?;
    match &stated.block {
        Some(block) => dialect.comment(
            output,
            format_args!(
                "It finds the solutions that are invertible in columns {}.",
                joined(block)
            ),
        )?,
        None => dialect.comment(output, "Only points at which `solution` has rank d count.")?,
    }
    match dialect {
        Dialect::Magma => magma(output, system)?,
        Dialect::Sage => sage(output, system)?,
        Dialect::Gap => gap(output, system)?,
        Dialect::Singular => system.write_singular(output)?,
    }
    write_solution(output, dialect, instance, stated)?;
    let (equations, unknowns) = (system.polynomials.len(), system.names.len());
    dialect.print(output, format_args!("I has {equations} equations in {unknowns} unknowns"))?;
    let commands = match dialect {
        Dialect::Magma => "G := GroebnerBasis(I);\nprint G;",
        Dialect::Sage => "G = I.groebner_basis()\nfor g in G:\n    print(g)",
        Dialect::Gap => "# G := ReducedGroebnerBasis(I, MonomialGrevlexOrdering());",
        Dialect::Singular => {
            "option(redSB);\nideal G = simplify(std(I), 1);\nattrib(G, \"isSB\", 1);\nG;\nquit;"
        }
    };
    writeln!(output, "{commands}")
}

fn magma(output: &mut dyn Write, system: &System) -> io::Result<()> {
    Dialect::Magma.field(output, &system.ring.field)?;
    let (names, count) = (joined(&system.names), system.names.len());
    writeln!(output, "R<{names}> := PolynomialRing(F, {count}, \"grevlex\");")?;
    writeln!(output, "I := ideal<R | [R |")?;
    system.write_list(output, "  ")?;
    writeln!(output, "]>;")
}

fn sage(output: &mut dyn Write, system: &System) -> io::Result<()> {
    Dialect::Sage.field(output, &system.ring.field)?;
    let (names, count) = (joined(&system.names), system.names.len());
    writeln!(output, "R = PolynomialRing(F, {count}, \"{names}\", order=\"degrevlex\")")?;
    write!(output, "[{names}] = R.gens()\nI = R.ideal([")?;
    // Python's compiler overflows its stack on a long chain of additions, but not on a list.
    write_lines(output, system.written(", ").map(|terms| format!("sum([{terms}])")))?;
    writeln!(output, "])")
}

fn gap(output: &mut dyn Write, system: &System) -> io::Result<()> {
    Dialect::Gap.field(output, &system.ring.field)?;
    let quoted = joined(system.names.iter().map(|name| format!("\"{name}\"")));
    writeln!(output, "R := PolynomialRing(F, [{quoted}]);;")?;
    for (index, name) in (1..).zip(&system.names) {
        writeln!(output, "{name} := R.{index};;")?;
    }
    writeln!(output, "I := Ideal(R, List([")?;
    system.write_list(output, "  ")?;
    writeln!(output, "], f -> f * One(R)));;")
}

fn write_solution(
    output: &mut dyn Write,
    dialect: Dialect,
    instance: &Instance,
    stated: &Stated,
) -> io::Result<()> {
    let (d, n) = (instance.d(), instance.tensor().n());
    let (start, end) = match dialect {
        Dialect::Magma => (format!("solution := Matrix(R, {d}, {n}, [R |"), "]);"),
        Dialect::Sage => (format!("solution = matrix(R, {d}, {n}, ["), "])"),
        Dialect::Gap => ("solution := List([".into(), "], row -> List(row, x -> x * One(R)));;"),
        Dialect::Singular => (format!("matrix solution[{d}][{n}] ="), ";"),
    };
    let line = |(i, row): (usize, &Vec<Option<u32>>)| {
        let entries = joined(row.iter().enumerate().map(|(j, entry)| match entry {
            Some(x) => Element(instance.field(), *x).to_string(),
            None => format!("x_{i}_{j}"),
        }));
        if dialect == Dialect::Gap { format!("[{entries}]") } else { entries }
    };
    write!(output, "{start}")?;
    write_lines(output, stated.entries.iter().enumerate().map(line))?;
    writeln!(output, "{end}")
}
