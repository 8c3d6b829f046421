//! Writes a graph with numbered vertices, in the format that a file's name asks for.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{Format, graph6};
use crate::error::invalid;
use crate::graph::bits::{self, BitMatrix};
use crate::{Budget, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) format: Format,
    separator: &'static str,
    gzip: bool,
}

impl Style {
    /// The style that the extension of `path` names. With none, it is an edge list.
    pub(crate) fn for_name(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let plain = name.strip_suffix(".gz").unwrap_or(&name);
        let (format, separator) = match plain.rsplit_once('.').map_or("txt", |(_, end)| end) {
            "txt" | "edges" | "edgelist" | "el" => (Format::EdgeList, " "),
            "csv" => (Format::EdgeList, ","),
            "tsv" => (Format::EdgeList, "\t"),
            "clq" | "col" | "dimacs" => (Format::Dimacs, " "),
            "dot" | "gv" => (Format::Dot, " -- "),
            "graphml" | "xml" => (Format::Graphml, "\" target=\""),
            "gml" => (Format::Gml, " target "),
            "mtx" | "mm" => (Format::MatrixMarket, " "),
            "g6" | "graph6" => (Format::Graph6, ""),
            other => {
                return Err(invalid!(
                    "{}: .{other} names no graph format: use .g6 (the smallest), .txt, .csv, .tsv, \
                     .clq, .dot, .graphml, .gml or .mtx, with .gz after it to compress",
                    path.display()
                ));
            }
        };
        Ok(Self { format, separator, gzip: plain.len() < name.len() })
    }

    /// The number that names the first vertex.
    pub(crate) fn first_vertex(self) -> usize {
        usize::from(matches!(self.format, Format::Dimacs | Format::MatrixMarket))
    }

    /// A bound on the uncompressed bytes of a graph of `n` vertices and `edges` edges.
    pub(crate) fn most_bytes(self, n: usize, edges: usize) -> u64 {
        let [before, after] = self.around_edge();
        let line = before.len() + 2 * n.to_string().len() + self.separator.len() + after.len();
        match self.format {
            Format::Graph6 => graph6::encoded_length(n as f64) as u64,
            _ => edges as u64 * line as u64 + 32 * n as u64 + 256,
        }
    }

    pub(crate) fn write(
        self,
        matrix: &BitMatrix,
        output: &mut dyn Write,
        budget: &Budget,
    ) -> Result<()> {
        if self.gzip {
            let mut packed = GzEncoder::new(output, Compression::fast());
            Self { gzip: false, ..self }.write(matrix, &mut packed, budget)?;
            return Ok(packed.try_finish()?);
        }
        if self.format == Format::Graph6 {
            return Ok(output.write_all(&graph6::encode(matrix))?);
        }
        let n = matrix.order();
        let names: Vec<String> = (0..n).map(|v| (v + self.first_vertex()).to_string()).collect();
        let [opening, closing] = self.around_graph(n, matrix.count_ones() / 2);
        output.write_all(opening.as_bytes())?;
        for (vertex, name) in names.iter().enumerate() {
            let isolated = bits::count(matrix.row(vertex)) == 0;
            output.write_all(self.declaration(name, isolated).as_bytes())?;
        }
        let ([before, after], mut lines) = (self.around_edge(), String::new());
        // Matrix Market stores the lower triangle of a symmetric matrix; the rest read better above.
        let lower = self.format == Format::MatrixMarket;
        for u in 0..n {
            budget.progress("writing the graph, vertices", u as u64, Some(n as u64))?;
            let start = [before, &names[u], self.separator].concat();
            lines.clear();
            for v in bits::members(matrix.row(u)).filter(|&v| (v < u) == lower) {
                lines.extend([&start, &names[v], after]);
            }
            output.write_all(lines.as_bytes())?;
        }
        Ok(output.write_all(closing.as_bytes())?)
    }

    fn around_graph(self, n: usize, edges: usize) -> [String; 2] {
        const GRAPHML: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml \
            xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n<graph edgedefault=\"undirected\">\n";
        const BANNER: &str = "%%MatrixMarket matrix coordinate pattern symmetric";
        match self.format {
            Format::Dimacs => [format!("p edge {n} {edges}\n"), String::new()],
            Format::MatrixMarket => [format!("{BANNER}\n{n} {n} {edges}\n"), String::new()],
            Format::Dot => ["graph {\n".into(), "}\n".into()],
            Format::Gml => ["graph [\n".into(), "]\n".into()],
            Format::Graphml => [GRAPHML.into(), "</graph>\n</graphml>\n".into()],
            Format::EdgeList | Format::Graph6 => Default::default(),
        }
    }

    fn declaration(self, name: &str, isolated: bool) -> String {
        match self.format {
            Format::Dot => format!("{name};\n"),
            Format::Gml => format!("node [ id {name} label \"{name}\" ]\n"),
            Format::Graphml => format!("<node id=\"{name}\"/>\n"),
            Format::EdgeList if isolated => format!("{name}\n"),
            _ => String::new(),
        }
    }

    fn around_edge(self) -> [&'static str; 2] {
        match self.format {
            Format::Dimacs => ["e ", "\n"],
            Format::Dot => ["", ";\n"],
            Format::Gml => ["edge [ source ", " ]\n"],
            Format::Graphml => ["<edge source=\"", "\"/>\n"],
            Format::EdgeList | Format::MatrixMarket | Format::Graph6 => ["", "\n"],
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::{Options, read};
    use super::*;
    use crate::Rng;
    use crate::graph::{Graph, planted_matrix};

    fn named_edges(graph: &Graph) -> BTreeSet<BTreeSet<&str>> {
        graph.edges().map(|(u, v)| [graph.name(u), graph.name(v)].into()).collect()
    }

    #[test]
    fn every_format_reads_back() {
        let (budget, mut rng) = (Budget::unlimited(), Rng::from_seed(1));
        for end in ["txt", "csv", "tsv", "clq", "dot", "graphml", "gml", "mtx", "g6", "CSV.gz"] {
            let style = Style::for_name(Path::new(&format!("graph.{end}"))).unwrap();
            for n in (1..=6).cycle().take(120).chain([62, 63, 64, 65, 130]) {
                let (matrix, mut bytes) = (planted_matrix(n, 0, &mut rng).unwrap().0, Vec::new());
                style.write(&matrix, &mut bytes, &budget).unwrap();
                let written = Graph::from_matrix(matrix, style.first_vertex());
                assert!(bytes.len() as u64 <= style.most_bytes(n, written.edge_count()));
                let found = read(&bytes, &Options::default(), &budget);
                let found = found.unwrap_or_else(|error| panic!("{end}, {bytes:?}: {error}"));
                assert_eq!((found.format, found.graph.vertex_count()), (style.format, n));
                assert_eq!(named_edges(&found.graph), named_edges(&written), "{end}");
            }
        }
    }
}
