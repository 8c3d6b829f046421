//! An entry point for each parser, for the fuzzer in `fuzz/`.
//!
//! An entry takes any bytes, and may refuse them but never panic. Where a checksum guards a parser,
//! the entry supplies it. What a parser accepts is then used, as a command would use it.

/// The bytes of files under `tests/golden`.
macro_rules! golden {
    ($($path:literal),+) => {
        vec![$(include_bytes!(concat!("../../tests/golden/", $path)).to_vec()),+]
    };
}

mod graphs;
mod instances;
mod protocols;
mod searches;
mod tables;
mod zipped;

use std::time::Duration;

use crate::{Budget, Result};

/// One thing to fuzz.
pub struct Parser {
    /// The name that selects it.
    pub name: &'static str,
    /// The entry point.
    pub run: fn(&[u8]) -> Result<()>,
    /// Small inputs that `run` accepts.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// Every parser.
pub fn parsers() -> impl Iterator<Item = &'static Parser> {
    [instances::PARSERS, graphs::PARSERS, tables::PARSERS, protocols::PARSERS, searches::PARSERS]
        .into_iter()
        .flatten()
}

/// Cuts short the long work that a valid input can ask for. Tests must not depend on the clock.
fn brief() -> Budget {
    let limit = Duration::from_millis(if cfg!(test) { 60_000 } else { 100 });
    Budget::unlimited().with_timeout(limit)
}

/// The first byte of an input, which stands for a command's flags, and the rest.
struct Flags(u8);

impl Flags {
    fn split(input: &[u8]) -> (Self, &[u8]) {
        input.split_first().map_or((Self(0), input), |(&flags, rest)| (Self(flags), rest))
    }

    /// Takes the next digit of the byte, in the base that `choices` needs.
    fn pick<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        let digit = usize::from(self.0) % N;
        self.0 /= N as u8;
        choices[digit]
    }

    /// The texts as inputs that make every first choice.
    fn none_before(texts: &[&str]) -> Vec<Vec<u8>> {
        texts.iter().map(|text| [&[0], text.as_bytes()].concat()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_parser_accepts_its_seeds() {
        let mut refusals = Vec::new();
        for parser in parsers() {
            let seeds = (parser.seeds)();
            assert!(!seeds.is_empty(), "{}", parser.name);
            for (index, seed) in seeds.iter().enumerate() {
                if let Err(error) = (parser.run)(seed) {
                    refusals.push(format!("{}, seed {index}: {error}", parser.name));
                }
            }
        }
        assert!(refusals.is_empty(), "{refusals:#?}");
    }

    #[test]
    fn every_parser_refuses_some_cut_seed_and_panics_on_none() {
        for parser in parsers() {
            let seed = &(parser.seeds)()[0];
            let lengths = (0..seed.len()).step_by(seed.len().div_ceil(16));
            let refused = lengths.filter(|&length| (parser.run)(&seed[..length]).is_err());
            assert_ne!(refused.count(), 0, "{}", parser.name);
        }
    }
}
