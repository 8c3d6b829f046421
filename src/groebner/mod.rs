//! Polynomial systems over GF(q): Gröbner bases by F4 or by another program, and their points.

mod basis;
mod elimination;
mod f4;
mod limits;
mod monomial;
pub(crate) mod notation;
mod outside;
mod pairs;
mod parse;
mod points;
mod process;
mod ring;
mod symbolic;
#[cfg(test)]
mod tests;

pub(crate) use f4::reduced_basis;
pub(crate) use limits::{DEFAULT_MEMORY, Limits};
pub(crate) use monomial::{Monomial, Monomials, ONE};
pub(crate) use outside::Program;
pub(crate) use parse::{is_name, parse_polynomials};
pub(crate) use points::{Outcome, search_points};
pub(crate) use ring::{Polynomial, Ring, System};
