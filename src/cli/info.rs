//! `planted info`.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::context::printable;
use super::graph::ReadFlags;
use super::{Context, files, instance};
use crate::attack::checkpoint::Contents;
use crate::error::ensure;
use crate::format::instance::{
    BILINEAR_FORMAT, Document, INSTANCE_FORMAT, Key, SOLUTION_FORMAT, recognises,
};
use crate::format::{graph, protocol};
use crate::tensor::generic_dimension;
use crate::{Budget, Error, Matrix, Result};

/// A file's kind shows within this many bytes.
const HEAD: u64 = 1 << 16;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file, whose kind is recognised by its content; - is standard input
    file: PathBuf,
    /// For a share, key or message: its public file, to check that the two belong together
    #[arg(value_name = "PUBLIC")]
    companion: Option<PathBuf>,
    /// The same as PUBLIC
    #[arg(long, value_name = "FILE", conflicts_with = "companion")]
    public: Option<PathBuf>,
    #[command(flatten)]
    graph: ReadFlags,
}

pub(super) fn run(args: Args, context: &Context) -> Result<()> {
    let path = &*args.file;
    let mut source = files::open(path)?;
    let mut head = Vec::new();
    instance::named(path, source.by_ref().take(HEAD).read_to_end(&mut head).map_err(Error::Io))?;
    let mut whole = Cursor::new(&head).chain(source);
    let public = args.public.as_deref().or(args.companion.as_deref());
    if protocol::recognises(&head) {
        let mut public = public.map(files::open).transpose()?;
        let public = public.as_mut().map(|reader| reader as &mut dyn Read);
        let description = instance::named(path, protocol::describe(&mut whole, public))?;
        return context.result(&description.json, printable(&description.text));
    }
    ensure!(
        public.is_none(),
        "{}: only a share, a key or a message goes with a second file: give one file",
        files::name(path)
    );
    ensure!(!head.is_empty(), "{}: the file is empty", files::name(path));
    if recognises(&head) {
        let document = document(path, &mut whole, context)?;
        let facts = instance::named(path, describe_document(document, &context.budget))?;
        return context.result(&facts, listing(&facts));
    }
    let bytes = instance::named(path, read_all(path, &mut whole))?;
    if Contents::recognises(&head) {
        let facts = describe_checkpoint(&instance::named(path, Contents::parse(&bytes))?);
        return context.result(&facts, listing(&facts));
    }
    // Graphs come last, as an edge list has no mark of its own.
    let described = args.graph.describe(&bytes, context);
    let tried = |error: Error| error.at("no instance, solution or protocol file; as a graph");
    let (facts, text) = instance::named(path, described.map_err(tried))?;
    context.result(&facts, text)
}

fn read_all(path: &Path, whole: &mut dyn Read) -> Result<Vec<u8>> {
    const LIMIT: u64 = graph::MAX_BYTES;
    let mut bytes = Vec::new();
    let size = path.metadata().map_or(0, |metadata| metadata.len());
    if size > LIMIT || whole.take(LIMIT + 1).read_to_end(&mut bytes)? as u64 > LIMIT {
        return Err(Error::Limit(format!("past the limit of {LIMIT} bytes")));
    }
    Ok(bytes)
}

fn describe_checkpoint(contents: &Contents) -> Value {
    let searches = contents.positions().map(|(name, at)| {
        json!({ "search": name, "done": at.done, "expected": at.expected, "total": at.total })
    });
    json!({
        "kind": "checkpoint",
        "instance_fingerprint": data_encoding::HEXLOWER.encode(&contents.instance),
        "settings": contents.settings,
        "searches": searches.collect::<Value>(),
    })
}

/// A file on disk is opened again, since an archive is read from its end.
fn document(path: &Path, whole: &mut dyn Read, context: &Context) -> Result<Document> {
    if path.is_file() && !files::is_standard(path) {
        return instance::open(path, None, context);
    }
    instance::named(path, Document::read(whole, None, &context.budget))
}

fn describe_document(document: Document, budget: &Budget) -> Result<Value> {
    match (document.shape(Key::Slices), document.shape(Key::Basis)) {
        (None, Some([_, d, n])) => {
            document.check_format(SOLUTION_FORMAT)?;
            Ok(json!({ "kind": "solution", "format": SOLUTION_FORMAT, "n": n, "d": d }))
        }
        (Some([m, rows, columns]), _) if is_bilinear(&document, rows == columns) => {
            let slices = document.into_bilinear(budget)?;
            let field = slices[0].field();
            Ok(json!({
                "kind": "bilinear function", "q": field.order(), "modulus": field.modulus(),
                "m": m, "rows": rows, "columns": columns,
            }))
        }
        _ => describe_instance(document, budget),
    }
}

/// A square function that does not name its format is taken for an instance.
fn is_bilinear(document: &Document, is_square: bool) -> bool {
    let could_be = !is_square && !document.has(Key::N) && document.d().is_none();
    document.format().map_or(could_be, |format| format == BILINEAR_FORMAT)
}

fn describe_instance(document: Document, budget: &Budget) -> Result<Value> {
    let d = document.d();
    // Without d, the whole space lets everything else be validated.
    let whole = document.shape(Key::Slices).map(|[_, n, _]| n);
    let instance = document.into_instance(d.or(whole), budget)?;
    let (tensor, field) = (instance.tensor(), instance.tensor().field());
    let (n, m) = (tensor.n(), tensor.m());
    Ok(json!({
        "kind": "instance",
        "format": INSTANCE_FORMAT,
        "q": field.order(),
        "modulus": field.modulus(),
        "n": n,
        "m": m,
        "d": d,
        "defect": d.map(|d| n as i64 - 2 * d as i64),
        "generic_dimension": generic_dimension(n, m),
        "subtensor": instance.subtensor().is_some(),
        "hints": instance.hints().map_or(0, Matrix::rows),
        "known": instance.known().len(),
    }))
}

/// A line for each fact that has a value.
fn listing(facts: &Value) -> String {
    let is_empty = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
    let facts = facts.as_object().into_iter().flatten().filter(|(_, value)| !is_empty(value));
    let width = facts.clone().map(|(name, _)| name.len()).max().unwrap_or(0);
    let line = |(name, value): (&String, &Value)| {
        let shown = match value {
            Value::String(text) => text.clone(),
            Value::Bool(truth) => if *truth { "yes" } else { "no" }.into(),
            Value::Array(items) => items.iter().map(inline).collect::<Vec<_>>().join("; "),
            other => other.to_string(),
        };
        format!("{:width$}  {}\n", name.replace('_', " "), printable(&shown))
    };
    facts.map(line).collect()
}

/// An object's facts on one line.
fn inline(facts: &Value) -> String {
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    listing(facts).lines().map(words).collect::<Vec<_>>().join(", ")
}
