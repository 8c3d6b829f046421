//! GraphML. A graph nested in a node is part of the graph around it.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::scanner::at_offset;
use super::{Collector, excerpt};
use crate::error::{ensure, invalid};
use crate::{Error, Result};

pub(super) fn recognise(text: &str) -> bool {
    ["<?xml", "<graphml", "<!"].iter().any(|start| text.trim_start().starts_with(start))
}

/// The code page that an XML declaration names. Unicode encodings are told by their bytes.
pub(super) fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1).filter(|label| !label.to_ascii_lowercase().starts_with("utf"))
}

/// Returns the number of graphs.
pub(super) fn read(text: &str, collector: &mut Collector) -> Result<usize> {
    let (mut reader, mut document) = (Reader::from_str(text), Document::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        let offset = reader.buffer_position() as usize;
        let step = match reader.read_event() {
            Ok(Event::Start(element)) => document.open(&element, offset, collector),
            Ok(Event::End(_)) => document.close(),
            Ok(Event::Eof) if document.depth == 0 => break,
            Ok(Event::Eof) => Err(invalid!("the file ends inside an element: it may be cut off")),
            Ok(_) => Ok(()),
            Err(cause) => Err(malformed(cause)),
        };
        step.map_err(at_offset(text, offset))?;
    }
    let undeclared = document.early_ends.iter().filter(|(id, _)| !document.nodes.contains(*id));
    match undeclared.min_by_key(|&(id, offset)| (offset, id)) {
        Some((id, &at)) => Err(at_offset(text, at)(invalid!("no node has the id {}", excerpt(id)))),
        None => Ok(document.graphs),
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    invalid!("the XML is malformed: {cause}")
}

#[derive(Default)]
struct Document {
    depth: usize,
    graphs: usize,
    /// The depth of the open element whose content is passed over.
    skipping: Option<usize>,
    nodes: HashSet<String>,
    /// Ids that an edge used before their node, each with its place in the file.
    early_ends: HashMap<String, usize>,
}

impl Document {
    fn open(&mut self, element: &BytesStart, offset: usize, into: &mut Collector) -> Result<()> {
        self.depth += 1;
        if self.skipping.is_some() {
            return Ok(());
        }
        match (self.depth, element.local_name().into_inner()) {
            (1, "graphml") => {}
            (1, other) => return Err(invalid!("the root is {}, not graphml", excerpt(other))),
            (2, "graph") if !into.options.selects(self.graphs) => {
                self.graphs += 1;
                self.skipping = Some(2);
            }
            (depth, "graph") => {
                self.graphs += usize::from(depth == 2);
                into.directed |= attribute(element, "edgedefault")?.as_deref() == Some("directed");
            }
            (3.., "node") => {
                let id = required(element, "id")?;
                into.vertex(&id)?;
                ensure!(
                    self.nodes.insert(id.to_string()),
                    "two nodes have the id {}",
                    excerpt(&id)
                );
            }
            (3.., "edge") => self.edge(element, offset, into)?,
            (_, "hyperedge") => return Err(invalid!("a hyperedge is not read: list its pairs")),
            _ => self.skipping = Some(self.depth),
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        self.skipping = self.skipping.filter(|&depth| depth < self.depth);
        self.depth = self.depth.checked_sub(1).ok_or_else(|| malformed("nothing is open here"))?;
        Ok(())
    }

    fn edge(&mut self, element: &BytesStart, offset: usize, into: &mut Collector) -> Result<()> {
        into.directed |= attribute(element, "directed")?.as_deref() == Some("true");
        let [u, v] = ["source", "target"].map(|end| {
            let id = required(element, end)?;
            if !self.nodes.contains(&*id) {
                self.early_ends.entry(id.to_string()).or_insert(offset);
            }
            into.vertex(&id)
        });
        into.edge(u?, v?)
    }
}

fn attribute<'a>(element: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>> {
    let attribute = element.try_get_attribute(name).map_err(malformed)?;
    let value = attribute.map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0));
    value.transpose().map_err(malformed)
}

fn required<'a>(element: &'a BytesStart, name: &str) -> Result<Cow<'a, str>> {
    let kind = element.local_name().into_inner();
    attribute(element, name)?.ok_or_else(|| invalid!("this {kind} has no {name} attribute"))
}
