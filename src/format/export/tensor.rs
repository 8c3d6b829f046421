//! An instance as matrices.

use std::io::{self, Write};

use super::dialect::{Dialect, joined, sizes, write_lines};
use crate::groebner::notation::{Element, GENERATOR, write_singular_ring};
use crate::{Budget, Field, Instance, Matrix, Result};

const MEANING: &str = "\
Find a d x n matrix X of rank d with X A[k] X^T = B[k] for every k; zero if there is no B.
The rows of hints lie in the span of X's rows, and are coordinates * X if those are given.
Each item of known is a row, a column and the entry of X there.";

/// Writes a script that defines `n`, `m`, `d`, the slices `A` and whichever of `B`, `hints`,
/// `coordinates` and `known` the instance has.
pub(crate) fn write_tensor(
    output: &mut dyn Write,
    dialect: Dialect,
    instance: &Instance,
    budget: &Budget,
) -> Result<()> {
    let (field, tensor) = (instance.field(), instance.tensor());
    dialect.heading(output, instance)?;
    dialect.comment(output, MEANING)?;
    if dialect == Dialect::Singular {
        write_singular_ring(output, field, "t")?;
    } else {
        dialect.field(output, field)?;
        define_element(output, dialect, field)?;
    }
    for (name, size) in [("n", tensor.n()), ("m", tensor.m()), ("d", instance.d())] {
        dialect.assign(output, &typed(dialect, "int", name), size)?;
    }
    write_slices(output, dialect, "A", tensor.slices(), budget)?;
    if let Some(subtensor) = instance.subtensor().filter(|_| instance.d() > 0) {
        write_slices(output, dialect, "B", subtensor.slices(), budget)?;
    }
    for (name, rows) in [("hints", instance.hints()), ("coordinates", instance.hint_coordinates())]
    {
        if let Some(matrix) = rows.filter(|matrix| matrix.columns() > 0) {
            write_matrix(output, dialect, name, matrix)?;
        }
    }
    if !instance.known().is_empty() {
        write_known(output, dialect, instance)?;
    }
    Ok(dialect.print(output, format_args!("A is a tensor with {}", sizes(instance)))?)
}

fn typed(dialect: Dialect, kind: &str, name: &str) -> String {
    if dialect == Dialect::Singular { format!("{kind} {name}") } else { name.into() }
}

/// Defines `element`, which reads an integer as an instance file does.
fn define_element(output: &mut dyn Write, dialect: Dialect, field: &Field) -> io::Result<()> {
    let (p, k, a) = (field.characteristic(), field.degree(), GENERATOR);
    let top = k - 1;
    let function = match (dialect, k) {
        (Dialect::Magma, 1) => "func<i | F ! i>".into(),
        (Dialect::Magma, _) => {
            format!("func<i | &+[F | ((i div {p}^j) mod {p}) * {a}^j : j in [0..{top}]]>")
        }
        (Dialect::Sage, 1) => "F".into(),
        (Dialect::Sage, _) => {
            format!("lambda i: sum(i // {p}^j % {p} * {a}^j for j in range({k}))")
        }
        (_, 1) => "i -> i * One(F)".into(),
        _ => format!("i -> Sum([0..{top}], j -> (QuoInt(i, {p}^j) mod {p}) * {a}^j)"),
    };
    dialect.assign(output, "element", function)
}

fn write_slices(
    output: &mut dyn Write,
    dialect: Dialect,
    name: &str,
    slices: &[Matrix],
    budget: &Budget,
) -> Result<()> {
    match dialect {
        Dialect::Singular => writeln!(output, "list {name};")?,
        Dialect::Sage => dialect.assign(output, name, "[None] * m")?,
        _ => dialect.assign(output, name, "[]")?,
    }
    for (index, slice) in slices.iter().enumerate() {
        budget.progress("slices written", index as u64, Some(slices.len() as u64))?;
        let place = format!("{name}[{}]", index + first_index(dialect));
        if dialect == Dialect::Singular {
            write_matrix(output, dialect, "slice", slice)?;
            writeln!(output, "{place} = slice; kill slice;")?;
        } else {
            write_matrix(output, dialect, &place, slice)?;
        }
    }
    Ok(())
}

fn first_index(dialect: Dialect) -> usize {
    usize::from(dialect != Dialect::Sage)
}

fn write_matrix(
    output: &mut dyn Write,
    dialect: Dialect,
    name: &str,
    matrix: &Matrix,
) -> io::Result<()> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    let (start, end) = match dialect {
        Dialect::Magma => {
            (format!("{name} := Matrix(F, {rows}, {columns}, [F | element(i) : i in ["), "]]);")
        }
        Dialect::Sage => {
            (format!("{name} = matrix(F, {rows}, {columns}, [element(i) for i in ["), "]])")
        }
        Dialect::Gap => (format!("{name} := List(["), "], row -> List(row, element));;"),
        Dialect::Singular => (format!("matrix {name}[{rows}][{columns}] ="), ";"),
    };
    let line = |row: usize| match dialect {
        Dialect::Singular => {
            joined(matrix.row(row).into_iter().map(|x| Element(matrix.field(), x)))
        }
        Dialect::Gap => format!("[{}]", joined(matrix.row(row))),
        _ => joined(matrix.row(row)),
    };
    write!(output, "{start}")?;
    write_lines(output, (0..rows).map(line))?;
    writeln!(output, "{end}")
}

fn write_known(output: &mut dyn Write, dialect: Dialect, instance: &Instance) -> io::Result<()> {
    let first = first_index(dialect);
    let item = |&(row, column, x): &(usize, usize, u32)| {
        let place = format!("{}, {}", row + first, column + first);
        match dialect {
            Dialect::Magma => format!("<{place}, element({x})>"),
            Dialect::Singular => format!("list({place}, number({}))", Element(instance.field(), x)),
            _ => format!("[{place}, element({x})]"),
        }
    };
    let (equals, end) = dialect.assignment();
    let (open, close) = if dialect == Dialect::Singular { ("list(", ")") } else { ("[", "]") };
    dialect.comment(output, format_args!("Rows and columns count from {first}."))?;
    write!(output, "{} {equals} {open}", typed(dialect, "list", "known"))?;
    write_lines(output, instance.known().iter().map(item))?;
    writeln!(output, "{close}{end}")
}
