//! The sizes of the graph protocols and the tensor protocols, as `planted compare` gives them.

use super::findings::{Claim, Data, Findings, Verdict};
use super::lab::Lab;
use crate::Result;
use crate::cli::compare::{self, Protocol, Task};

const TASK: Task = Task { bits: 128, parties: 10, inputs: 16 };

pub(super) fn run(lab: &Lab) -> Result<Findings> {
    let rows = TASK.rows(lab.pick(false, true, true), &lab.budget)?;
    let header =
        "protocol structure level files security_bits n secret_bytes log2_public_file_bytes";
    let mut data = Data::new("sizes", header);
    for row in &rows {
        let source = if row.measured { "measured" } else { "computed" };
        data.row(
            &[&row.protocol, &row.structure, &row.level, &source, &row.security_bits],
            &[row.n, row.secret_bytes, row.log2_public_file_bytes],
        );
    }
    let protocols =
        [(Protocol::Sharing, "secret sharing", "share"), (Protocol::Psm, "PSM", "message")];
    let claims = protocols.into_iter().filter_map(|(protocol, name, secret)| {
        let at = |level| rows.iter().find(|row| row.protocol == protocol && row.level == level);
        let (tensor, graph, search) = (at("proven")?, at("advantage")?, at("search")?);
        let graphs = graph.log2_public_file_bytes.min(search.log2_public_file_bytes);
        Some(Claim {
            claim: format!("For the same security, {name} needs far larger graphs than tensors."),
            measured: format!(
                "Tensors take a public file of {} bytes and a {secret} of {}. Graphs take \
                 2^{:.0} and {} bytes for the same advantage, or 2^{:.0} and {} if only the \
                 quasi-polynomial search counts.",
                tensor.files.public_file_bytes,
                tensor.secret_bytes,
                graph.log2_public_file_bytes,
                graph.secret_bytes,
                search.log2_public_file_bytes,
                search.secret_bytes
            ),
            rule: "It agrees if either graph's public file is over 1000 times the tensor written \
                   out in full.",
            verdict: Verdict::agrees_if(
                graphs > tensor.log2_structure_bytes + 10.0,
                Verdict::Disagrees,
            ),
        })
    });
    let Task { bits, parties, inputs } = TASK;
    let method = format!(
        "Both sides share {bits} bits among {parties} parties, and compute x < y by private \
         simultaneous messages (PSM) for numbers below {inputs}, at {bits} bits of security. Nothing \
         is sampled. Files too large to write are sized from their formats, and a graph's security \
         is an upper bound; “planted compare” prints the cost model."
    );
    let plots = vec![("sizes".into(), compare::svg(TASK, &rows))];
    Ok(Findings { method, claims: claims.collect(), plots, data: vec![data] })
}
