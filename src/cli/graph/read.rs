//! The flags of every command that reads a graph or a policy.

use std::path::Path;

use serde_json::{Value, json};

use crate::Result;
use crate::cli::context::printable;
use crate::cli::{Context, files};
use crate::format::graph::abikn::Document;
use crate::format::graph::{self, Case, Format, Options, Reading};
use crate::graph::Graph;

const HEADING: &str = "Reading a graph";

#[derive(clap::Args, Default)]
pub(in crate::cli) struct ReadFlags {
    /// The first row of an edge list is a header
    #[arg(long, help_heading = HEADING, conflicts_with = "no_header")]
    header: bool,
    /// The first row of an edge list is an edge
    #[arg(long, help_heading = HEADING)]
    no_header: bool,
    /// The two columns of an edge list that hold the names, counted from 1
    #[arg(long, help_heading = HEADING, value_name = "I,J", value_parser = parse_columns)]
    columns: Option<[usize; 2]>,
    /// What parts the names in an edge list: one character, `tab` or `space`
    #[arg(long, help_heading = HEADING, value_name = "CHARACTER", value_parser = crate::cli::spreadsheet::parse_separator)]
    separator: Option<char>,
    /// Whether names that differ only in case or form (Ann, ANN; 7, 7.0) are distinct, or one vertex
    #[arg(long, help_heading = HEADING)]
    case: Option<Case>,
    /// Name the vertices of a GML file by label, not by id
    #[arg(long, help_heading = HEADING)]
    labels: bool,
    /// Which graph to read from a file of several, counted from 1
    #[arg(long = "graph", help_heading = HEADING, value_name = "N")]
    graph_number: Option<usize>,
    /// The file's format [default: recognised by content]
    #[arg(long, help_heading = HEADING, value_name = "FORMAT")]
    graph_format: Option<Format>,
    /// The file's code page, such as windows-1252, if it is not Unicode
    #[arg(long, help_heading = HEADING, value_name = "NAME")]
    encoding: Option<String>,
}

fn parse_columns(text: &str) -> Result<[usize; 2], &'static str> {
    let column = |word: &str| word.trim().parse::<usize>().ok()?.checked_sub(1);
    let columns = text.split_once(',').and_then(|(i, j)| Some([column(i)?, column(j)?]));
    columns.filter(|[i, j]| i != j).ok_or("give two different columns, counted from 1, as in 1,2")
}

impl ReadFlags {
    fn options(&self, policy: bool) -> Options {
        Options {
            policy,
            format: self.graph_format,
            encoding: self.encoding.clone(),
            graph: self.graph_number,
            case: self.case,
            labels: self.labels,
            header: (self.header || self.no_header).then_some(self.header),
            separator: self.separator,
            columns: self.columns,
        }
    }

    /// Reads the graph at `path`, taking the likelier reading where there are two.
    pub(in crate::cli) fn load(&self, path: &Path, context: &Context) -> Result<Graph> {
        self.load_as(false, path, context)
    }

    /// Reads the policy at `path`, refusing it if its reading is in doubt.
    pub(in crate::cli) fn load_policy(&self, path: &Path, context: &Context) -> Result<Graph> {
        self.load_as(true, path, context)
    }

    fn load_as(&self, policy: bool, path: &Path, context: &Context) -> Result<Graph> {
        let (bytes, name) = (files::read(path, graph::MAX_BYTES)?, files::name(path));
        let reading = graph::read(&bytes, &self.options(policy), &context.budget);
        let reading = reading.map_err(|error| error.at(&name))?;
        reading.notes.iter().for_each(|note| context.note(format_args!("note: {name}: {note}")));
        Ok(reading.graph)
    }

    /// The policy that pairs any two of `names`.
    pub(in crate::cli) fn any_two(&self, names: &[String]) -> Result<Graph> {
        graph::complete(names, &self.options(true)).map_err(|error| error.at("--any-two"))
    }

    /// What `info` says of a graph file, as JSON and as text.
    pub(in crate::cli) fn describe(
        &self,
        bytes: &[u8],
        context: &Context,
    ) -> Result<(Value, String)> {
        if Document::recognises(bytes) {
            let facts = Document::read(bytes)?.describe();
            let line = |(name, value): (&String, &Value)| {
                format!("{name:8} {}\n", value.as_str().map_or(value.to_string(), String::from))
            };
            let text: String = facts.as_object().into_iter().flatten().map(line).collect();
            return Ok((facts, printable(&text)));
        }
        let Reading { graph, format, notes } =
            graph::read(bytes, &self.options(false), &context.budget)?;
        notes.iter().for_each(|note| context.note(format_args!("note: {note}")));
        let (vertices, edges) = (graph.vertex_count(), graph.edge_count());
        let degrees: Vec<usize> = (0..vertices).map(|vertex| graph.degree(vertex)).collect();
        let least = degrees.iter().min().unwrap_or(&0);
        let most = degrees.iter().max().unwrap_or(&0);
        let isolated = degrees.iter().filter(|&&degree| degree == 0).count();
        let text = format!(
            "a graph ({})\nvertices  {vertices}\nedges     {edges}\ndegrees   {least} to {most}\n\
             isolated  {isolated}",
            format.name()
        );
        let object = json!({
            "kind": "graph", "format": format.name(), "vertices": vertices, "edges": edges,
            "min_degree": least, "max_degree": most, "isolated": isolated, "notes": notes,
        });
        Ok((object, text))
    }
}
