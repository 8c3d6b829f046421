//! Fuzzes the parser that `PARSER` names. One program serves them all, so it is built once.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs, process};

use planted::fuzz::{Parser, parsers};

static PARSER: LazyLock<&Parser> = LazyLock::new(|| {
    let name = env::var("PARSER").unwrap_or_default();
    parsers().find(|parser| parser.name == name).unwrap_or_else(|| {
        eprintln!("PARSER must name a parser, and {name:?} does not");
        parsers().for_each(|parser| println!("{}", parser.name));
        process::exit(2)
    })
});

fn write_seeds() -> std::io::Result<()> {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(PARSER.name);
    fs::create_dir_all(&corpus)?;
    let mut seeds = (PARSER.seeds)().into_iter().enumerate();
    seeds.try_for_each(|(index, seed)| fs::write(corpus.join(format!("seed-{index}")), seed))
}

libfuzzer_sys::fuzz_target!(init: write_seeds().expect("the corpus can be written"), |input: &[u8]| {
    // Formatting the message is part of refusing an input.
    let _ = (PARSER.run)(input).map_err(|error| error.to_string());
});
