//! Reading expanded polynomials, as people type them and as msolve and Singular print them.

use std::collections::HashMap;

use super::limits::{Limits, admit_degree};
use super::notation::GENERATOR;
use super::ring::{Polynomial, Ring};
use crate::error::invalid;
use crate::{Error, Result};

/// Reads polynomials separated by commas. `text` starts on line `first_line` of its file.
pub(crate) fn parse_polynomials(
    ring: &mut Ring,
    names: &[String],
    text: &str,
    first_line: usize,
    limits: &Limits,
) -> Result<Vec<Polynomial>> {
    let variables = names.iter().map(String::as_str).zip(0..).collect();
    let mut parser = Parser { ring, variables, rest: text, factors: Vec::new(), limits };
    parser.list().map_err(|error| {
        let read = &text[..text.len() - parser.rest.len()];
        let column = read.chars().rev().take_while(|&c| c != '\n').count() + 1;
        error.at(format_args!("line {}, column {column}", first_line + read.matches('\n').count()))
    })
}

/// Whether `name` can be a variable.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic()) && name.chars().all(is_in_name)
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

struct Parser<'a> {
    ring: &'a mut Ring,
    variables: HashMap<&'a str, usize>,
    rest: &'a str,
    /// The variables of the current term, with repeats.
    factors: Vec<usize>,
    limits: &'a Limits,
}

impl<'a> Parser<'a> {
    fn list(&mut self) -> Result<Vec<Polynomial>> {
        let mut polynomials = Vec::new();
        while !self.at_end() {
            polynomials.push(self.polynomial()?);
            if !self.take(",") && !self.at_end() {
                return Err(self.expected("+, -, *, or a comma between polynomials"));
            }
        }
        Ok(polynomials)
    }

    fn polynomial(&mut self) -> Result<Polynomial> {
        let mut terms = Vec::new();
        let mut sign = Some(self.sign().unwrap_or(1));
        while let Some(unit) = sign {
            self.factors.clear();
            let coefficient = self.term(unit, false)?;
            terms.push((self.ring.monomials.of(self.factors.iter().copied()), coefficient));
            if terms.len() % 4096 == 1 {
                self.limits.budget.check()?;
                self.limits.admit(self.ring.monomials.bytes(), || "the system".into())?;
            }
            sign = self.sign();
        }
        Ok(self.ring.polynomial(terms))
    }

    /// A sum of constants, up to its closing bracket.
    fn bracket(&mut self) -> Result<u32> {
        let (mut sum, mut sign) = (0, Some(self.sign().unwrap_or(1)));
        while let Some(unit) = sign {
            let term = self.term(unit, true)?;
            sum = self.ring.field.add(sum, term);
            sign = self.sign();
        }
        if self.take(")") { Ok(sum) } else { Err(self.expected("a closing bracket")) }
    }

    /// Reads a product: its variables go to `factors`, and its constants multiply `coefficient`.
    fn term(&mut self, mut coefficient: u32, bracketed: bool) -> Result<u32> {
        loop {
            let factor = self.factor(bracketed)?;
            coefficient = self.ring.field.mul(coefficient, factor);
            if !self.take("*") {
                return Ok(coefficient);
            }
        }
    }

    fn factor(&mut self, bracketed: bool) -> Result<u32> {
        let p = self.ring.field.characteristic();
        let base = if !bracketed && self.take("(") {
            self.bracket()?
        } else if let Some(digits) = self.word(|c| c.is_ascii_digit()) {
            let append = |sum: u64, digit: u8| (sum * 10 + u64::from(digit - b'0')) % u64::from(p);
            digits.bytes().fold(0, append) as u32
        } else {
            let name = self.word(is_in_name).ok_or_else(|| self.expected("a number or a name"))?;
            match self.variables.get(name) {
                Some(_) if bracketed => {
                    return Err(invalid!("brackets may hold only constants: expand the product"));
                }
                Some(&variable) => {
                    let exponent = self.exponent()? as usize;
                    admit_degree(self.factors.len().saturating_add(exponent))?;
                    self.factors.extend(std::iter::repeat_n(variable, exponent));
                    return Ok(1);
                }
                None if name == GENERATOR && self.ring.field.degree() > 1 => p,
                None => return Err(invalid!("{name:.40} is not among the variables: declare it")),
            }
        };
        let exponent = self.exponent()?;
        Ok(if exponent == 1 { base } else { self.ring.field.pow(base, exponent.into()) })
    }

    fn exponent(&mut self) -> Result<u32> {
        if !self.take("^") && !self.take("**") {
            return Ok(1);
        }
        let digits =
            self.word(|c| c.is_ascii_digit()).ok_or_else(|| self.expected("an exponent"))?;
        digits.parse().map_err(|_| Error::Limit("the exponent is past the limit of 2^32".into()))
    }

    fn sign(&mut self) -> Option<u32> {
        let mut sign = None;
        loop {
            if self.take("-") || self.take("−") {
                sign = Some(self.ring.field.neg(sign.unwrap_or(1)));
            } else if self.take("+") {
                sign = sign.or(Some(1));
            } else {
                return sign;
            }
        }
    }

    fn at_end(&mut self) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.is_empty()
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self, inside: impl Fn(char) -> bool) -> Option<&'a str> {
        let rest = self.rest.trim_start();
        let (word, rest) = rest.split_at(rest.find(|c| !inside(c)).unwrap_or(rest.len()));
        self.rest = rest;
        (!word.is_empty()).then_some(word)
    }

    fn expected(&self, what: &str) -> Error {
        match self.rest.chars().next() {
            Some(found) => invalid!("expected {what}, but found {found:?}"),
            None => invalid!("expected {what}, but the text ends"),
        }
    }
}
