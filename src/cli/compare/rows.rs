//! The rows of the comparison: each protocol on graphs and on tensors, at each level.

use std::fmt;

use serde::Serialize;

use crate::cli::graph::default_order;
use crate::estimate::{Parameters, Requirement, Security};
use crate::format::graph::abikn::{self, Kind};
use crate::format::protocol::sizes;
use crate::graph::Graph;
use crate::graph::abikn::psm::Setup;
use crate::graph::abikn::security;
use crate::graph::abikn::sharing::Sharing;
use crate::protocol::{psm, sharing};
use crate::{Budget, Result, Rng};

/// The only security at which the tensor protocols write files.
const DEALT_BITS: u32 = 128;
/// Files are made up to these sizes, each of which takes about a second.
const MEASURED_PARTIES: usize = 128;
const MEASURED_INPUTS: usize = 256;
const MEASURED_PAIRS: f64 = 3e8;

/// What both sides must do.
#[derive(Clone, Copy, Serialize)]
pub(in crate::cli) struct Task {
    /// The security asked for, and the length of the shared secret.
    pub(in crate::cli) bits: u32,
    /// Any two of these recover the secret.
    pub(in crate::cli) parties: usize,
    /// The PSM computes x < y for numbers below this.
    pub(in crate::cli) inputs: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::cli) enum Protocol {
    Sharing,
    Psm,
}

impl fmt::Display for Protocol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(if *self == Self::Sharing { "sharing" } else { "psm" })
    }
}

/// Sizes are in bytes, as real numbers. A graph's can overflow even those, so two have logarithms.
#[derive(Serialize)]
pub(in crate::cli) struct Row {
    pub(in crate::cli) protocol: Protocol,
    pub(in crate::cli) structure: &'static str,
    pub(in crate::cli) level: String,
    pub(in crate::cli) n: f64,
    pub(in crate::cli) m: Option<usize>,
    pub(in crate::cli) q: Option<u32>,
    /// For a tensor, what its level grants; for a graph, what the better attack leaves.
    pub(in crate::cli) security_bits: u32,
    /// A share or a message, with no packaging.
    pub(in crate::cli) secret_bytes: f64,
    /// The graphs or the tensor, written out in full with no packaging.
    pub(in crate::cli) structure_bytes: f64,
    pub(in crate::cli) log2_structure_bytes: f64,
    pub(in crate::cli) log2_public_file_bytes: f64,
    #[serde(flatten)]
    pub(in crate::cli) files: Files,
    /// Whether `files` are the lengths of files that were made.
    pub(in crate::cli) measured: bool,
}

/// The lengths of files. Of the parties' files, the longest counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(in crate::cli) struct Files {
    /// A share's or a message's.
    pub(in crate::cli) secret_file_bytes: f64,
    pub(in crate::cli) key_file_bytes: Option<f64>,
    pub(in crate::cli) public_file_bytes: f64,
}

impl Files {
    fn new(secret: usize, key: Option<usize>, public: usize) -> Self {
        let (secret_file_bytes, public_file_bytes) = (secret as f64, public as f64);
        Self { secret_file_bytes, key_file_bytes: key.map(|key| key as f64), public_file_bytes }
    }
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<usize> {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|()| bytes.len())
}

impl Task {
    /// Every row. With `measure`, the protocols are run wherever that is quick.
    pub(in crate::cli) fn rows(self, measure: bool, budget: &Budget) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        for protocol in [Protocol::Sharing, Protocol::Psm] {
            for level in Security::ALL {
                budget.progress("comparing", rows.len() as u64, Some(12))?;
                rows.push(self.tensor_row(protocol, level, measure, &budget.quiet())?);
            }
            let (bits, pattern) = (f64::from(self.bits), self.pattern(protocol));
            let order = |log2_n: f64| libm::exp2(log2_n).ceil().max(pattern as f64);
            let levels = [
                ("advantage", order(security::size_against_degrees(bits, self.shift(protocol)))),
                ("search", order(security::size_against_search(bits))),
                ("runnable", default_order(pattern) as f64),
            ];
            for (level, n) in levels {
                budget.progress("comparing", rows.len() as u64, Some(12))?;
                rows.push(self.graph_row(protocol, level, n, measure, &budget.quiet())?);
            }
        }
        Ok(rows)
    }

    fn policy(self) -> Result<Graph> {
        Graph::complete((1..=self.parties).map(|party| party.to_string()))
    }

    /// The vertices planted.
    fn pattern(self, protocol: Protocol) -> usize {
        if protocol == Protocol::Sharing { self.parties } else { 2 * self.inputs }
    }

    /// The graphs published: one for each bit.
    fn graphs(self, protocol: Protocol) -> usize {
        if protocol == Protocol::Sharing { self.bits as usize } else { 1 }
    }

    /// How far the secret moves the degree of a vertex that the attacker knows.
    pub(super) fn shift(self, protocol: Protocol) -> f64 {
        match protocol {
            Protocol::Sharing => security::sharing_shift(self.parties - 1),
            // Against y = 0 the least and the largest x give the same output.
            Protocol::Psm => (self.inputs - 1) as f64,
        }
    }

    fn graph_row(
        self,
        protocol: Protocol,
        level: &str,
        n: f64,
        measure: bool,
        budget: &Budget,
    ) -> Result<Row> {
        let (graphs, log2_n) = (self.graphs(protocol) as f64, libm::log2(n));
        let pairs = graphs * n * (n - 1.0) / 2.0;
        let measured = measure && pairs <= MEASURED_PAIRS;
        let bits =
            security::search_bits(log2_n).min(security::degree_bits(log2_n, self.shift(protocol)));
        let files = match measured {
            true => self.make_graph_files(protocol, n as usize, budget)?,
            false => self.compute_graph_files(protocol, n, budget)?,
        };
        let log2_pairs = libm::log2(graphs / 2.0 * (n - 1.0)) + log2_n;
        Ok(Row {
            protocol,
            structure: "graph",
            level: level.into(),
            n,
            m: None,
            q: None,
            // The margin keeps rounding from turning 128 into 127.
            security_bits: (bits + 1e-9) as u32,
            secret_bytes: (graphs * log2_n.ceil() / 8.0).ceil(),
            structure_bytes: (pairs / 8.0).ceil(),
            log2_structure_bytes: log2_pairs - 3.0,
            log2_public_file_bytes: match files.public_file_bytes.is_finite() {
                true => libm::log2(files.public_file_bytes),
                // graph6 has six pairs to a byte.
                false => log2_pairs - libm::log2(6.0),
            },
            files,
            measured,
        })
    }

    fn make_graph_files(self, protocol: Protocol, n: usize, budget: &Budget) -> Result<Files> {
        // Only lengths are kept, and they do not depend on the randomness.
        let mut rng = Rng::from_seed(0);
        if protocol == Protocol::Sharing {
            let secret = vec![true; self.bits as usize];
            let (public, shares) = Sharing::deal(&secret, &self.policy()?, n, &mut rng, budget)?;
            let share = abikn::write_holding(Kind::Share, &shares[self.parties - 1]);
            return Ok(Files::new(share.len(), None, abikn::write_sharing(&public)?.len()));
        }
        let labels = Vec::from_iter((0..self.inputs).map(|x| x.to_string()));
        let values = ["0", "1"].map(String::from);
        let (public, [_, key]) =
            Setup::deal([&labels, &labels], |x, y| x < y, values, n, &mut rng)?;
        let message = abikn::write_holding(Kind::Message, &key.narrowed(0).message());
        let key = abikn::write_holding(Kind::Key, &key);
        Ok(Files::new(message.len(), Some(key.len()), abikn::write_setup(&public).len()))
    }

    /// The smallest files that can be made, grown to every bit and to graphs of `n` vertices.
    fn compute_graph_files(self, protocol: Protocol, n: f64, budget: &Budget) -> Result<Files> {
        let (least, graphs) = (self.pattern(protocol), self.graphs(protocol));
        let small = |bits| Self { bits, ..self }.make_graph_files(protocol, least, budget);
        let (one, two) = (small(1)?, small(2)?);
        let all =
            |size: fn(&Files) -> f64| size(&one) + (graphs - 1) as f64 * (size(&two) - size(&one));
        let growth = |vertices| abikn::holding_growth(vertices, least as f64, n);
        Ok(Files {
            secret_file_bytes: all(|files| files.secret_file_bytes) + growth(graphs),
            key_file_bytes: one.key_file_bytes.map(|bytes| bytes + growth(self.inputs)),
            public_file_bytes: all(|files| files.public_file_bytes)
                + abikn::public_growth(graphs, least as f64, n),
        })
    }

    fn parameters(self, protocol: Protocol, level: Security) -> Result<Parameters> {
        let Self { bits, parties, inputs } = self;
        match protocol {
            Protocol::Sharing => Ok(Requirement::sharing(256, parties, None, bits)?.choose(level)),
            Protocol::Psm => psm::table_parameters_at(inputs, inputs, 2, level, bits),
        }
    }

    fn tensor_row(
        self,
        protocol: Protocol,
        level: Security,
        measure: bool,
        budget: &Budget,
    ) -> Result<Row> {
        let parameters = self.parameters(protocol, level)?;
        let (vector, computed, is_quick) = match protocol {
            Protocol::Sharing => {
                let sizes = sizes::sharing(&parameters, self.parties * (self.parties - 1) / 2);
                let public = sizes.public_file + self.bits.div_ceil(8) as usize;
                (
                    sizes.vector,
                    Files::new(sizes.share_file, None, public),
                    self.parties <= MEASURED_PARTIES,
                )
            }
            Protocol::Psm => {
                let sizes = sizes::psm(&parameters, self.inputs);
                let files =
                    Files::new(sizes.message_file, Some(sizes.key_files[1]), sizes.public_file);
                (sizes.vector, files, self.inputs <= MEASURED_INPUTS)
            }
        };
        let measured = measure && is_quick && self.bits == DEALT_BITS;
        let (n, m, q) = (parameters.n() as f64, parameters.m(), parameters.q());
        let files =
            if measured { self.make_tensor_files(protocol, level, budget)? } else { computed };
        let structure_bytes =
            (m as f64 * n * (n - 1.0) / 16.0 * libm::log2(q.into()).ceil()).ceil();
        Ok(Row {
            protocol,
            structure: "tensor",
            level: level.to_string(),
            n,
            m: Some(m),
            q: Some(q),
            security_bits: parameters.security_bits(),
            secret_bytes: vector as f64,
            structure_bytes,
            log2_structure_bytes: libm::log2(structure_bytes),
            log2_public_file_bytes: libm::log2(files.public_file_bytes),
            files,
            measured,
        })
    }

    fn make_tensor_files(
        self,
        protocol: Protocol,
        level: Security,
        budget: &Budget,
    ) -> Result<Files> {
        if protocol == Protocol::Sharing {
            let (policy, mut public) = (self.policy()?, Vec::new());
            let dealer = sharing::Dealer::new(&policy).security(level).insecure(true);
            let secret = [0; DEALT_BITS as usize / 8];
            let shares = dealer.budget(budget.clone()).share(&secret[..], &mut public)?;
            let share = written(|bytes| shares[self.parties - 1].write(bytes))?;
            return Ok(Files::new(share, None, public.len()));
        }
        let function = psm::Function::less_than(self.inputs)?;
        let dealer = psm::Dealer::new(&function).security(level).insecure(true);
        let (public, [_, mut key]) = dealer.budget(budget.clone()).setup()?;
        let (key_length, message) = (written(|bytes| key.write(bytes))?, key.encode("0")?);
        let message = written(|bytes| message.write(bytes))?;
        Ok(Files::new(message, Some(key_length), written(|bytes| public.write(bytes))?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn computed_sizes_are_those_of_real_files() {
        let (task, budget) = (Task { bits: 128, parties: 12, inputs: 11 }, Budget::unlimited());
        let (real, computed) =
            (task.rows(true, &budget).unwrap(), task.rows(false, &budget).unwrap());
        assert_eq!(real.iter().filter(|row| row.measured).count(), 8);
        for (real, computed) in real.iter().zip(&computed) {
            if (real.protocol, real.structure) != (Protocol::Psm, "tensor") {
                assert_eq!(real.files, computed.files, "{} {}", real.structure, real.level);
            }
            // A real tensor setup also holds its function's name and outputs.
            assert_eq!(real.files.secret_file_bytes, computed.files.secret_file_bytes);
            assert!(
                (real.files.public_file_bytes - computed.files.public_file_bytes).abs() < 100.0
            );
        }
    }
}
