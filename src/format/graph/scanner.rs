//! A cursor over text that knows its line, for the formats that are not made of lines.

use super::excerpt;
use crate::error::invalid;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    pub(super) rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, rest: text }
    }

    pub(super) fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// Passes white space and `#`, `//` and `/* */` comments.
    #[inline]
    pub(super) fn skip_space(&mut self) -> Result<()> {
        match self.rest.as_bytes().first() {
            Some(byte) if byte.is_ascii_graphic() && !matches!(byte, b'#' | b'/') => Ok(()),
            _ => self.skip_gap(),
        }
    }

    fn skip_gap(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.take_while(|c| c != '\n');
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let end = comment.split_once("*/");
                self.rest = end.ok_or_else(|| invalid!("this comment is never closed"))?.1;
            } else {
                return Ok(());
            }
        }
    }

    /// Passes `symbol` if it comes next.
    #[inline]
    pub(super) fn eat(&mut self, symbol: &str) -> Result<bool> {
        self.skip_space()?;
        Ok(self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some())
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    pub(super) fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    pub(super) fn at_end(&mut self) -> Result<bool> {
        self.skip_space().map(|()| self.rest.is_empty())
    }

    pub(super) fn unexpected(&self, expected: &str) -> Error {
        match self.rest.lines().next() {
            Some(line) => invalid!("expected {expected}, not {}", excerpt(line)),
            None => invalid!("expected {expected}, but the file ends: it may be cut off"),
        }
    }

    /// Puts the current line in front of `error`.
    pub(super) fn locate(&self, error: Error) -> Error {
        at_offset(self.text, self.offset())(error)
    }
}

/// Puts the line that holds byte `offset` of `text` in front of an error.
pub(super) fn at_offset(text: &str, offset: usize) -> impl Fn(Error) -> Error {
    move |error| {
        let before = &text.as_bytes()[..offset.min(text.trim_end().len())];
        super::at_line(1 + before.iter().filter(|&&byte| byte == b'\n').count())(error)
    }
}
