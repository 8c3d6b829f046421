//! GML: nested lists of keys and values, as in `graph [ node [ id 1 ] edge [ source 1 … ] ]`.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::scanner::{Scanner, at_offset};
use super::{Collector, excerpt};
use crate::Result;
use crate::error::{ensure, invalid};

enum Value<'a> {
    Scalar(&'a str),
    /// The opening bracket has been read.
    List,
}

pub(super) fn recognise(text: &str) -> bool {
    let mut scanner = Scanner::new(text);
    // Only a few keys, such as Creator and Version, come before the graph.
    let pairs = std::iter::from_fn(|| pair(&mut scanner).ok());
    pairs.take(8).any(|(key, value)| key == "graph" && matches!(value, Value::List))
}

/// Returns the number of graphs.
pub(super) fn read(text: &str, collector: &mut Collector) -> Result<usize> {
    let (mut scanner, mut contents) = (Scanner::new(text), Contents::default());
    let graphs = contents.file(&mut scanner, collector).map_err(|error| scanner.locate(error))?;
    for (offset, ends) in std::mem::take(&mut contents.early_edges) {
        let [u, v] = ends.map(|id| {
            let vertex = contents.vertices.get(id).copied();
            let unknown = || invalid!("no node has the id {}", excerpt(id));
            vertex.ok_or_else(unknown).map_err(at_offset(text, offset))
        });
        collector.edge(u?, v?)?;
    }
    if contents.labels_differ && !collector.options.labels {
        collector.note("vertices are named by id: add --labels to name them by label".into());
    }
    Ok(graphs)
}

fn pair<'a>(scanner: &mut Scanner<'a>) -> Result<(String, Value<'a>)> {
    scanner.skip_space()?;
    if !scanner.rest.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return Err(scanner.unexpected("a key or `]`"));
    }
    let key = scanner.take_while(|c| c.is_alphanumeric() || c == '_').to_ascii_lowercase();
    if scanner.eat("[")? {
        return Ok((key, Value::List));
    }
    if let Some(body) = scanner.rest.strip_prefix('"') {
        let unclosed = || invalid!("this quote is never closed");
        let (text, rest) = body.split_once('"').ok_or_else(unclosed)?;
        scanner.rest = rest;
        return Ok((key, Value::Scalar(text)));
    }
    match scanner.take_while(|c| !c.is_whitespace() && !matches!(c, '[' | ']')) {
        "" => Err(scanner.unexpected(&format!("a value for {}", excerpt(&key)))),
        word => Ok((key, Value::Scalar(word))),
    }
}

/// Reads a list to its end, and returns the values that it gives to `keys`.
fn fields<'a, const N: usize>(
    scanner: &mut Scanner<'a>,
    keys: [&str; N],
) -> Result<[Option<&'a str>; N]> {
    let (mut values, mut depth) = ([None; N], 1_usize);
    while depth > 0 {
        if scanner.eat("]")? {
            depth -= 1;
            continue;
        }
        match pair(scanner)? {
            (_, Value::List) => depth += 1,
            (key, Value::Scalar(value)) => {
                if let Some(at) = keys.iter().position(|&wanted| depth == 1 && wanted == key) {
                    ensure!(values[at].replace(value).is_none(), "`{key}` is given twice");
                }
            }
        }
    }
    Ok(values)
}

#[derive(Default)]
struct Contents<'a> {
    vertices: HashMap<&'a str, usize>,
    labels: HashSet<&'a str>,
    labels_differ: bool,
    /// Edges that come before one of their nodes, each with its place in the file.
    early_edges: Vec<(usize, [&'a str; 2])>,
}

impl<'a> Contents<'a> {
    fn file(&mut self, scanner: &mut Scanner<'a>, collector: &mut Collector) -> Result<usize> {
        let mut graphs = 0;
        while !scanner.at_end()? {
            let (key, Value::List) = pair(scanner)? else { continue };
            if key == "graph" && collector.options.selects(graphs) {
                self.graph(scanner, collector)?;
            } else {
                fields(scanner, [])?;
            }
            graphs += usize::from(key == "graph");
        }
        Ok(graphs)
    }

    fn graph(&mut self, scanner: &mut Scanner<'a>, collector: &mut Collector) -> Result<()> {
        while !scanner.eat("]")? {
            let (key, value) = pair(scanner)?;
            match (key.as_str(), value) {
                ("node", Value::List) => self.node(scanner, collector)?,
                ("edge", Value::List) => self.edge(scanner, collector)?,
                ("node" | "edge", _) => return Err(invalid!("`{key}` must be followed by `[`")),
                ("directed", Value::Scalar(flag)) => collector.directed = flag != "0",
                (_, Value::List) => fields(scanner, []).map(|[]| ())?,
                (_, Value::Scalar(_)) => {}
            }
        }
        Ok(())
    }

    fn node(&mut self, scanner: &mut Scanner<'a>, collector: &mut Collector) -> Result<()> {
        let [id, label] = fields(scanner, ["id", "label"])?;
        let id = id.ok_or_else(|| invalid!("this node has no id"))?;
        self.labels_differ |= label.is_some_and(|label| label != id);
        let name = label.filter(|_| collector.options.labels).unwrap_or(id);
        let vertex = collector.vertex(&unescape(name))?;
        let fresh = self.vertices.insert(id, vertex).is_none();
        ensure!(fresh, "two nodes have the id {}", excerpt(id));
        ensure!(self.labels.insert(name), "two nodes have the label {}", excerpt(name));
        Ok(())
    }

    fn edge(&mut self, scanner: &mut Scanner<'a>, collector: &mut Collector) -> Result<()> {
        let offset = scanner.offset();
        let [Some(source), Some(target)] = fields(scanner, ["source", "target"])? else {
            return Err(invalid!("this edge needs both a source and a target"));
        };
        match (self.vertices.get(source), self.vertices.get(target)) {
            (Some(&u), Some(&v)) => collector.edge(u, v)?,
            _ => self.early_edges.push((offset, [source, target])),
        }
        Ok(())
    }
}

/// GML writes what is not ASCII as `&#233;`. A bare `&` stands for itself.
fn unescape(text: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(text).unwrap_or(text.into())
}
