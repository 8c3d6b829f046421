//! Instances, solutions and bilinear functions, in each container.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{Parser, brief, zipped};
use crate::format::graph;
use crate::format::instance::{Document, Key};
use crate::{Field, Instance, Result};

pub(super) const PARSERS: &[Parser] = &[
    Parser { name: "json", run: document, seeds: json_seeds },
    Parser { name: "gzip", run: gzip, seeds: gzip_seeds },
    Parser { name: "npz", run: document, seeds: archives },
    Parser {
        name: "npy",
        run: |members| document(&zipped::pack(members)),
        seeds: || archives().iter().map(|archive| zipped::unpack(archive)).collect(),
    },
];

/// Reads the file as each thing that it can be, and accepts it if it is any.
fn document(bytes: &[u8]) -> Result<()> {
    let (budget, field) = (brief(), Field::new(9)?);
    let read = |bare| Document::read(&mut &*bytes, Some(bare), &budget);
    let instance = read(Key::Slices).and_then(|file| file.into_instance(None, &budget));
    let others = [
        read(Key::Basis).and_then(|file| file.into_solution(&field, 6)).map(drop),
        read(Key::Slices).and_then(|file| file.into_bilinear(&budget)).map(drop),
        read(Key::Subtensor).and_then(|file| file.into_subtensor(&field)).map(drop),
    ];
    let outcome = instance.and_then(|instance| rewrite(&instance));
    if others.iter().any(Result::is_ok) { Ok(()) } else { outcome }
}

/// What was read must survive being written and read again.
fn rewrite(instance: &Instance) -> Result<()> {
    let (mut first, mut second) = (Vec::new(), Vec::new());
    instance.write(&mut first)?;
    Instance::read(&first[..]).expect("a written instance can be read").write(&mut second)?;
    assert!(first == second, "the instance changed");
    Ok(())
}

/// Both readers that unpack gzip.
fn gzip(bytes: &[u8]) -> Result<()> {
    let graph = graph::read(bytes, &graph::Options::default(), &brief());
    document(bytes).or(graph.map(drop))
}

fn json_seeds() -> Vec<Vec<u8>> {
    let typed = r#"{"q": 131, "d": 1, "x": [null, true, "\u00e9\n", {"y": -1.5e3}],
        "slices": [[[0, 1.0], [-1, 0]]], "hints": [[1, 12345678901234567890]]}"#;
    let wide = "\u{feff}[[1, 2, 0, 0, 0, 8]]".encode_utf16().flat_map(u16::to_le_bytes).collect();
    [golden!("instances/instance.json", "instances/solution.json"), vec![typed.into(), wide]]
        .concat()
}

fn gzip_seeds() -> Vec<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    let graph = encoder.write_all(b"1 2\n2 3\n").and_then(|()| encoder.finish());
    [golden!("instances/instance.json.gz"), Vec::from_iter(graph)].concat()
}

fn archives() -> Vec<Vec<u8>> {
    golden!("instances/instance.npz", "instances/numpy.npz")
}
