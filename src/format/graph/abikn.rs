//! The files of the graph protocols. Each is text: a line with its kind and version, a line of
//! JSON, a line for each graph (in graph6) or vertex, and a line with a checksum of the others.

use std::fmt::Write;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::{graph6, lines};
use crate::Result;
use crate::error::{ensure, invalid};
use crate::format::text;
use crate::graph::Graph;
use crate::graph::abikn::Holding;
use crate::graph::abikn::psm::Setup;
use crate::graph::abikn::sharing::{MAX_PARTIES, Sharing};
use crate::graph::bits::BitMatrix;

const PREFIX: &str = "planted-graph-";
/// Above the largest file that can be dealt.
pub(crate) const MAX_BYTES: u64 = 512 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Sharing,
    Share,
    Setup,
    Key,
    SpentKey,
    Message,
}

impl Kind {
    const ALL: [Self; 6] =
        [Self::Sharing, Self::Share, Self::Setup, Self::Key, Self::SpentKey, Self::Message];

    fn name(self) -> &'static str {
        match self {
            Self::Sharing => "sharing",
            Self::Share => "share",
            Self::Setup => "setup",
            Self::Key => "key",
            Self::SpentKey => "spent-key",
            Self::Message => "message",
        }
    }
}

/// The line of JSON. Each kind uses some of its fields.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct Heading {
    id: String,
    n: usize,
    #[serde(skip_serializing_if = "String::is_empty")]
    holder: String,
    /// The parties of a sharing, the outputs of a setup, or the inputs of a key.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    names: Vec<String>,
}

pub(crate) fn checksum<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut hasher = blake3::Hasher::new();
    for line in lines {
        hasher.update(line.as_bytes()).update(b"\n");
    }
    format!("check {}", &hasher.finalize().to_hex()[..16])
}

fn seal(kind: Kind, heading: &Heading, body: &str) -> Zeroizing<String> {
    let top = format!("{PREFIX}{}/1\n{}\n", kind.name(), json!(heading));
    let check = checksum(top.lines().chain(body.lines()));
    Zeroizing::new([&top, body, &check, "\n"].concat())
}

/// A file whose checksum holds.
pub(crate) struct Document {
    pub(crate) kind: Kind,
    heading: Heading,
    body: Zeroizing<Vec<String>>,
}

impl Document {
    pub(crate) fn recognises(bytes: &[u8]) -> bool {
        // Dropping what is not ASCII lets a byte-order mark and UTF-16 through.
        let head = bytes.iter().take(200).filter(|byte| byte.is_ascii_graphic());
        head.take(PREFIX.len()).eq(PREFIX.as_bytes())
    }

    pub(crate) fn read(bytes: &[u8]) -> Result<Self> {
        ensure!(Self::recognises(bytes), "this is not a file of `graph share` or `graph psm`");
        let text = Zeroizing::new(text::decode(bytes, None)?.into_owned());
        let all = Vec::from_iter(lines(&text).map(|(_, line)| line));
        let [first, heading, body @ .., check] = &all[..] else { return Err(damaged()) };
        let kind =
            Kind::ALL.into_iter().find(|kind| *first == format!("{PREFIX}{}/1", kind.name()));
        let kind =
            kind.ok_or_else(|| invalid!("its kind or version is unknown: update planted"))?;
        if *check != checksum(all[..all.len() - 1].iter().copied()) {
            return Err(damaged());
        }
        let heading = serde_json::from_str(heading).map_err(|_| damaged())?;
        Ok(Self {
            kind,
            heading,
            body: Vec::from_iter(body.iter().map(|&line| line.into())).into(),
        })
    }

    fn expect(&self, kind: Kind) -> Result<()> {
        let (found, wanted) = (self.kind.name(), kind.name());
        ensure!(self.kind == kind, "this is a {found} file, where a {wanted} file belongs");
        Ok(())
    }

    fn graph(&self, line: usize, order: usize) -> Result<BitMatrix> {
        let matrix = self.body.get(line).and_then(|line| graph6::decode(line));
        matrix.filter(|matrix| matrix.order() == order).ok_or_else(damaged)
    }

    pub(crate) fn sharing(self) -> Result<Sharing> {
        self.expect(Kind::Sharing)?;
        let Heading { id, n, names, .. } = &self.heading;
        if names.len() > MAX_PARTIES || self.body.len() < 3 {
            return Err(damaged());
        }
        let policy = Graph::new(names, Graph::from_matrix(self.graph(0, names.len())?, 0).edges())?;
        let pair = |line| Ok([self.graph(line, names.len())?, self.graph(line + 1, *n)?]);
        let graphs = (1..self.body.len()).step_by(2).map(pair).collect::<Result<_>>()?;
        Ok(Sharing { id: id.clone(), policy, graphs })
    }

    pub(crate) fn setup(self) -> Result<Setup> {
        self.expect(Kind::Setup)?;
        let graph = self.graph(0, self.heading.n)?;
        let values = self.heading.names.try_into().map_err(|_| damaged())?;
        Ok(Setup { id: self.heading.id, values, graph })
    }

    pub(crate) fn holding(self, kind: Kind) -> Result<Holding> {
        self.expect(kind)?;
        let Heading { id, n, holder, names: labels } = self.heading;
        let vertices: Option<Vec<usize>> = self.body.iter().map(|line| line.parse().ok()).collect();
        let is_key = matches!(kind, Kind::Key | Kind::SpentKey);
        let fits = |all: &Vec<usize>| !all.is_empty() && (!is_key || all.len() == labels.len());
        let vertices = vertices.filter(fits).ok_or_else(damaged)?.into();
        Ok(Holding { id, n, holder, labels, vertices })
    }

    /// What `info` says: nothing that is secret.
    pub(crate) fn describe(&self) -> Value {
        let Heading { id, n, holder, names } = &self.heading;
        let mut facts = json!({ "kind": format!("graph {}", self.kind.name()), "id": id, "n": n });
        match self.kind {
            Kind::Sharing => facts["parties"] = json!(names),
            Kind::Setup => facts["outputs"] = json!(names),
            _ => facts["holder"] = json!(holder),
        }
        facts
    }
}

fn damaged() -> crate::Error {
    invalid!("the file is damaged or cut off: get a new copy")
}

fn graph_lines<'a>(graphs: impl IntoIterator<Item = &'a BitMatrix>) -> String {
    graphs
        .into_iter()
        .map(|graph| String::from_utf8_lossy(&graph6::encode(graph)).into_owned())
        .collect()
}

pub(crate) fn write_sharing(sharing: &Sharing) -> Result<Zeroizing<String>> {
    let names = sharing.policy.names().map(String::from).collect();
    let heading = Heading { id: sharing.id.clone(), n: sharing.n(), names, ..Heading::default() };
    let policy = sharing.policy.matrix()?;
    let body = graph_lines([&*policy].into_iter().chain(sharing.graphs.as_flattened()));
    Ok(seal(Kind::Sharing, &heading, &body))
}

pub(crate) fn write_setup(setup: &Setup) -> Zeroizing<String> {
    let (id, n, names) = (setup.id.clone(), setup.graph.order(), setup.values.to_vec());
    seal(Kind::Setup, &Heading { id, n, names, ..Heading::default() }, &graph_lines([&setup.graph]))
}

/// Vertices are padded to one width, so that a file's length tells nothing about them.
pub(crate) fn write_holding(kind: Kind, holding: &Holding) -> Zeroizing<String> {
    let Holding { id, n, holder, labels, vertices } = holding.clone();
    let width = digits(n as f64) as usize;
    let mut body = Zeroizing::new(String::with_capacity(vertices.len() * (width + 1)));
    for vertex in vertices.iter() {
        writeln!(body, "{vertex:0width$}").expect("a string takes any text");
    }
    seal(kind, &Heading { id, n, holder, names: labels }, &body)
}

fn digits(n: f64) -> f64 {
    libm::log10(n.max(1.0)).floor() + 1.0
}

/// How many bytes a public file of `graphs` graphs gains when their order goes `from` one n `to`
/// another.
pub(crate) fn public_growth(graphs: usize, from: f64, to: f64) -> f64 {
    let length = |n| digits(n) + graphs as f64 * graph6::encoded_length(n);
    length(to) - length(from)
}

/// The same for a share, key or message of `vertices` vertices.
pub(crate) fn holding_growth(vertices: usize, from: f64, to: f64) -> f64 {
    (vertices + 1) as f64 * (digits(to) - digits(from))
}
