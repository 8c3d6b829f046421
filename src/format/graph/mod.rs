//! The one reader of graphs and policies. It knows each format by its content.

pub(crate) mod abikn;
mod collector;
mod dimacs;
mod dot;
mod edge_list;
mod gml;
mod graph6;
mod graphml;
mod matrix_market;
mod names;
mod scanner;
#[cfg(test)]
mod tests;
mod write;

use std::borrow::Cow;
use std::io::Read;

use super::text;
use crate::error::{ensure, invalid};
use crate::graph::Graph;
use crate::{Budget, Error, Result};
use collector::Collector;
pub(crate) use write::Style;

/// The largest graph file, before and after decompression.
pub(crate) const MAX_BYTES: u64 = 4 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Format {
    EdgeList,
    Dimacs,
    Dot,
    Graphml,
    Gml,
    MatrixMarket,
    Graph6,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::EdgeList => "edge list",
            Self::Dimacs => "DIMACS",
            Self::Dot => "DOT",
            Self::Graphml => "GraphML",
            Self::Gml => "GML",
            Self::MatrixMarket => "Matrix Market",
            Self::Graph6 => "graph6",
        }
    }

    fn of(text: &str) -> Result<Self> {
        type Recogniser = fn(&str) -> bool;
        const RECOGNISERS: [(Recogniser, Format); 6] = [
            (matrix_market::recognise, Format::MatrixMarket),
            (graphml::recognise, Format::Graphml),
            (dot::recognise, Format::Dot),
            (gml::recognise, Format::Gml),
            (dimacs::recognise, Format::Dimacs),
            (graph6::recognise, Format::Graph6),
        ];
        if let Some((_, format)) = RECOGNISERS.iter().find(|(recognise, _)| recognise(text)) {
            return Ok(*format);
        }
        let start = text.trim_start();
        ensure!(
            !(start.starts_with(['{', '[']) && text.trim_end().ends_with(['}', ']'])),
            "this looks like JSON, which is not a graph format: {FORMATS}"
        );
        ensure!(!start.starts_with('*'), "this looks like a Pajek file: {FORMATS}");
        Ok(Self::EdgeList)
    }
}

const FORMATS: &str =
    "save the graph as an edge list, DIMACS, DOT, GraphML, GML, Matrix Market or graph6";

/// What names that differ only in case or spacing stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Case {
    Distinct,
    Merge,
}

/// What the user has settled about a file. Whatever is absent is worked out from the content.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// The graph says who may open a secret, so a doubt is an error and never a guess.
    pub(crate) policy: bool,
    pub(crate) format: Option<Format>,
    pub(crate) encoding: Option<String>,
    /// Which graph of several, counted from 1.
    pub(crate) graph: Option<usize>,
    pub(crate) case: Option<Case>,
    /// Name the vertices of a GML file by their labels.
    pub(crate) labels: bool,
    /// Whether an edge list has a header.
    pub(crate) header: Option<bool>,
    /// What parts an edge list's fields; a space stands for any run of blanks.
    pub(crate) separator: Option<char>,
    /// The columns of an edge list that hold the ends, counted from 0.
    pub(crate) columns: Option<[usize; 2]>,
}

impl Options {
    /// Whether the file's graph at `index`, counted from 0, is the one to read.
    fn selects(&self, index: usize) -> bool {
        index + 1 == self.graph.unwrap_or(1)
    }

    fn check_choice(&self, graphs: usize) -> Result<()> {
        ensure!(graphs > 0, "the file holds no graph: {FORMATS}");
        match self.graph {
            None if graphs > 1 => Err(invalid!(
                "the file holds {graphs} graphs: say which one with --graph N, from 1 to {graphs}"
            )),
            Some(choice) if !(1..=graphs).contains(&choice) => {
                Err(invalid!("there is no graph {choice}: the file holds {graphs}, counted from 1"))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) graph: Graph,
    pub(crate) format: Format,
    /// What the user should know: dropped loops, arcs read as edges, a skipped header.
    pub(crate) notes: Vec<String>,
}

/// Reads a graph in any format, plain or gzipped.
pub(crate) fn read(bytes: &[u8], options: &Options, budget: &Budget) -> Result<Reading> {
    let bytes = decompress(bytes, budget)?;
    ensure!(!bytes.starts_with(b"PK\x03\x04"), "this is a workbook or a zip archive: {FORMATS}");
    let encoding = options.encoding.as_deref().or_else(|| graphml::declared_encoding(&bytes));
    let text = text::decode(&bytes, encoding)?;
    // DOS editors end a file with Ctrl-Z.
    let text = unfenced(text.trim_end_matches('\x1a'));
    ensure!(!text.trim().is_empty(), "the file is empty");
    ensure!(!text.contains('\0'), "this is not a text file: {FORMATS}");
    let format = options.format.map_or_else(|| Format::of(text), Ok)?;
    let mut collector = Collector::new(options, budget);
    let graphs = match format {
        Format::EdgeList => edge_list::read(text, &mut collector).map(|()| 1),
        Format::Dimacs => dimacs::read(text, &mut collector),
        Format::Dot => dot::read(text, &mut collector),
        Format::Graphml => graphml::read(text, &mut collector),
        Format::Gml => gml::read(text, &mut collector),
        Format::MatrixMarket => matrix_market::read(text, &mut collector).map(|()| 1),
        Format::Graph6 => graph6::read(text, &mut collector),
    };
    options.check_choice(graphs?)?;
    let (graph, notes) = collector.finish()?;
    Ok(Reading { graph, format, notes })
}

/// The complete graph on typed `names`, under the same rules as names in a file.
pub(crate) fn complete(names: &[String], options: &Options) -> Result<Graph> {
    let budget = Budget::unlimited();
    let mut collector = Collector::new(options, &budget);
    for (position, name) in names.iter().enumerate() {
        ensure!(collector.vertex(name)? == position, "the name {:?} is given twice", name.trim());
    }
    Graph::complete(collector.finish()?.0.names())
}

fn decompress<'a>(bytes: &'a [u8], budget: &Budget) -> Result<Cow<'a, [u8]>> {
    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes.into());
    }
    let (mut decoder, mut plain) = (flate2::read::MultiGzDecoder::new(bytes), Vec::new());
    loop {
        let read = decoder.by_ref().take(1 << 24).read_to_end(&mut plain);
        if read.map_err(|cause| invalid!("the gzip data is damaged or cut off: {cause}"))? == 0 {
            return Ok(plain.into());
        }
        if plain.len() as u64 > MAX_BYTES {
            return Err(Error::Limit(format!("unpacks to over the limit of {MAX_BYTES} bytes")));
        }
        budget.progress("unpacking the graph, bytes", plain.len() as u64, None)?;
    }
}

/// `text` without the Markdown fence that was pasted with it. Lines keep their numbers.
fn unfenced(text: &str) -> &str {
    let inside = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("\n```"));
    inside.and_then(|inside| Some(&inside[inside.find('\n')?..])).unwrap_or(text)
}

/// The lines that are not blank, trimmed, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

fn at_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("line {line}"))
}

/// The start of a user's text, quoted for a message.
fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The next of `words`, which must be a whole number; `what` names it in messages.
fn whole_number<'a>(words: &mut impl Iterator<Item = &'a str>, what: &str) -> Result<u64> {
    let word = words.next().ok_or_else(|| invalid!("{what} is missing"))?;
    word.parse().map_err(|_| invalid!("{what} must be a whole number, not {}", excerpt(word)))
}
