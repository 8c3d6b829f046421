//! Graphviz's DOT language. Attributes and ports are passed over.

use std::borrow::Cow;
use std::collections::HashMap;

use super::scanner::Scanner;
use super::{Collector, excerpt};
use crate::error::{ensure, invalid};
use crate::{Error, Result};

const MAX_DEPTH: usize = 100;
/// `{…} -- {…}` asks for a product of edges, so a short file could ask for any amount of work.
const MAX_EDGES: usize = 1 << 28;

pub(super) fn recognise(text: &str) -> bool {
    let mut scanner = Scanner::new(text);
    opening(&mut scanner).is_ok()
}

/// Returns the number of graphs.
pub(super) fn read(text: &str, collector: &mut Collector) -> Result<usize> {
    let mut parser = Parser {
        scanner: Scanner::new(text),
        collector,
        selected: false,
        subgraphs: HashMap::new(),
        edges: 0,
        invisible: false,
    };
    let graphs = parser.graphs().map_err(|error| parser.scanner.locate(error))?;
    if parser.invisible {
        collector.note("the file has `style=invis`: an invisible edge is still an edge".into());
    }
    Ok(graphs)
}

/// Reads `[strict] graph|digraph [ID] {`, and returns whether the graph is directed.
fn opening(scanner: &mut Scanner) -> Result<bool> {
    keyword(scanner, "strict")?;
    let directed = keyword(scanner, "digraph")?;
    if !directed && !keyword(scanner, "graph")? {
        return Err(scanner.unexpected("`graph` or `digraph`"));
    }
    if !scanner.eat("{")? {
        identifier(scanner)?;
        scanner.expect("{")?;
    }
    Ok(directed)
}

fn is_word(c: char) -> bool {
    c == '_' || c.is_ascii_alphanumeric() || !c.is_ascii() && !c.is_whitespace()
}

fn keyword(scanner: &mut Scanner, word: &str) -> Result<bool> {
    scanner.skip_space()?;
    let split = scanner.rest.split_at_checked(word.len());
    let found = split
        .filter(|(start, rest)| start.eq_ignore_ascii_case(word) && !rest.starts_with(is_word));
    Ok(found.map(|(_, rest)| scanner.rest = rest).is_some())
}

fn identifier<'a>(scanner: &mut Scanner<'a>) -> Result<Cow<'a, str>> {
    scanner.skip_space()?;
    let start = *scanner;
    if start.rest.starts_with('"') {
        let mut text = quoted(scanner)?;
        while scanner.eat("+")? {
            scanner.skip_space()?;
            text += &quoted(scanner)?;
        }
        return Ok(text.into());
    }
    if start.rest.starts_with('<') {
        return html(scanner).map(Cow::Borrowed);
    }
    scanner.rest = start.rest.strip_prefix('-').unwrap_or(start.rest);
    let unsigned = scanner.take_while(|c| is_word(c) || c == '.');
    let word = &start.rest[..scanner.offset() - start.offset()];
    if unsigned.is_empty() {
        *scanner = start;
        return Err(scanner.unexpected("a name"));
    }
    // Graphviz would cut `2b` or `user-1` into two names, which nobody means.
    let numeral = unsigned.chars().all(|c| c.is_ascii_digit() || c == '.');
    let plain = !word.starts_with(|c: char| c.is_ascii_digit() || c == '-') && !word.contains('.');
    let hyphenated = scanner.rest.strip_prefix('-').is_some_and(|rest| rest.starts_with(is_word));
    ensure!(
        (numeral || plain) && !hyphenated && (word.is_ascii() || !word.contains(['“', '”'])),
        "the name at {} needs straight double quotes around it",
        excerpt(start.rest.lines().next().unwrap_or_default())
    );
    Ok(word.into())
}

fn quoted(scanner: &mut Scanner) -> Result<String> {
    let body = scanner.rest.strip_prefix('"').ok_or_else(|| scanner.unexpected("a quote"))?;
    let (mut text, mut characters) = (String::new(), body.chars());
    while let Some(character) = characters.next() {
        match character {
            '"' => {
                scanner.rest = characters.as_str();
                return Ok(text);
            }
            '\\' => match characters.next() {
                Some('"') => text.push('"'),
                Some('\n') | None => {}
                Some(other) => text.extend(['\\', other]),
            },
            other => text.push(other),
        }
    }
    Err(invalid!("this quote is never closed"))
}

fn html<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    let (text, mut depth) = (scanner.rest, 0);
    for (at, byte) in text.bytes().enumerate() {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        if depth == 0 {
            scanner.rest = &text[at + 1..];
            return Ok(&text[1..at]);
        }
    }
    Err(invalid!("this `<` is never closed"))
}

struct Parser<'a, 'b, 'c> {
    scanner: Scanner<'a>,
    collector: &'b mut Collector<'c>,
    /// Whether the current graph is the one to read; the others are only parsed.
    selected: bool,
    /// The vertices of each named subgraph, which may be opened again.
    subgraphs: HashMap<Cow<'a, str>, Vec<usize>>,
    edges: usize,
    invisible: bool,
}

impl Parser<'_, '_, '_> {
    fn graphs(&mut self) -> Result<usize> {
        let mut graphs = 0;
        while !self.scanner.at_end()? {
            self.selected = self.collector.options.selects(graphs);
            self.collector.directed |= opening(&mut self.scanner)? && self.selected;
            self.body(0)?;
            self.scanner.eat(";")?;
            graphs += 1;
        }
        Ok(graphs)
    }

    /// Reads statements up to the closing brace, and returns a subgraph's vertices.
    fn body(&mut self, depth: usize) -> Result<Vec<usize>> {
        ensure!(depth <= MAX_DEPTH, "subgraphs are nested past the limit of {MAX_DEPTH}");
        let mut members = Vec::new();
        while !self.scanner.eat("}")? {
            if self.scanner.at_end()? {
                return Err(self.scanner.unexpected("`}`"));
            }
            if !self.scanner.eat(";")? && !self.setting()? {
                self.chain(depth, &mut members)?;
                self.attributes()?;
            }
            if depth == 0 {
                members.clear();
            }
        }
        Ok(members)
    }

    /// Passes `node […]`, `edge […]`, `graph […]` or `name = value`, if one comes next.
    fn setting(&mut self) -> Result<bool> {
        for word in ["node", "edge", "graph"] {
            if keyword(&mut self.scanner, word)? {
                ensure!(self.attributes()?, "`{word}` is a keyword: quote it to use it as a name");
                return Ok(true);
            }
        }
        let mut ahead = self.scanner;
        if identifier(&mut ahead).is_err() || !ahead.eat("=")? {
            return Ok(false);
        }
        self.scanner = ahead;
        self.value().map(|()| true)
    }

    fn value(&mut self) -> Result<()> {
        self.invisible |= identifier(&mut self.scanner)?.starts_with("invis") && self.selected;
        Ok(())
    }

    /// Passes any `[…]` lists, and returns whether there was one.
    fn attributes(&mut self) -> Result<bool> {
        let mut found = false;
        while self.scanner.eat("[")? {
            found = true;
            while !self.scanner.eat("]")? {
                if !(self.scanner.eat("=")? || self.scanner.eat(",")? || self.scanner.eat(";")?) {
                    self.value()?;
                }
            }
        }
        Ok(found)
    }

    /// Reads `A -- B -- …`, adding its vertices to `members`.
    fn chain(&mut self, depth: usize, members: &mut Vec<usize>) -> Result<()> {
        let mut tails = self.operand(depth)?;
        loop {
            members.extend(&tails);
            let arc = self.scanner.eat("->")?;
            if !arc && !self.scanner.eat("--")? {
                return Ok(());
            }
            self.collector.directed |= arc && self.selected;
            let heads = self.operand(depth)?;
            self.charge(tails.len().saturating_mul(heads.len()))?;
            for &tail in &tails {
                heads.iter().try_for_each(|&head| self.collector.edge(tail, head))?;
            }
            tails = heads;
        }
    }

    fn charge(&mut self, edges: usize) -> Result<()> {
        self.edges = self.edges.saturating_add(edges);
        if self.edges > MAX_EDGES {
            return Err(Error::Limit(format!("past the limit of {MAX_EDGES} edges in DOT")));
        }
        Ok(())
    }

    /// Reads a subgraph or a list of vertices.
    fn operand(&mut self, depth: usize) -> Result<Vec<usize>> {
        let announced = keyword(&mut self.scanner, "subgraph")?;
        if self.scanner.eat("{")? {
            return self.body(depth + 1).map(distinct);
        }
        if announced {
            let name = identifier(&mut self.scanner)?;
            let added = if self.scanner.eat("{")? { self.body(depth + 1)? } else { Vec::new() };
            let members = self.subgraphs.entry(name).or_default();
            *members = distinct([&members[..], &added].concat());
            let members = members.clone();
            return self.charge(members.len()).map(|()| members);
        }
        let mut vertices = Vec::new();
        loop {
            let name = identifier(&mut self.scanner)?;
            if self.selected {
                vertices.push(self.collector.vertex(&name)?);
            }
            while self.scanner.eat(":")? {
                identifier(&mut self.scanner)?;
            }
            if !self.scanner.eat(",")? {
                return Ok(vertices);
            }
        }
    }
}

fn distinct(mut vertices: Vec<usize>) -> Vec<usize> {
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}
