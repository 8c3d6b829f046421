//! Each graph format, and the files of the graph protocols.

use super::{Flags, Parser, brief};
use crate::Result;
use crate::format::graph::abikn::{Document, Kind, checksum};
use crate::format::graph::{self, Case, Format, Options};
use crate::graph::abikn::Holding;

macro_rules! format_parser {
    ($name:literal, $format:ident, $seeds:expr) => {
        Parser {
            name: $name,
            run: |input| read(Format::$format, input),
            seeds: || Flags::none_before($seeds),
        }
    };
}

pub(super) const PARSERS: &[Parser] = &[
    format_parser!("edge-list", EdgeList, EDGE_LISTS),
    format_parser!("dimacs", Dimacs, &["c a path\np edge 4 2\ne 1 2\nn 4 7\ne 3 2\n"]),
    format_parser!("dot", Dot, DOT),
    format_parser!("graphml", Graphml, &[GRAPHML]),
    format_parser!("gml", Gml, &[GML]),
    format_parser!("matrix-market", MatrixMarket, MATRIX_MARKET),
    format_parser!("graph6", Graph6, &["IheA@GUAo\n", ">>graph6<<DQc\n"]),
    Parser { name: "graph-protocols", run: protocol_file, seeds: protocol_seeds },
];

const EDGE_LISTS: &[&str] = &[
    "# pairs\n1\t2\r\n2   3 # why\r\n\r\n4",
    "Pairs;;\n;;\nFrom;To;Weight\nAnn;\"Zoë B\";0,5\nBo;Ann;1\nCy;;\n",
    ",source,target\n0,1,2\n1,2,3\n2,4,\n",
    "1 2 {}\n2 3 {'weight': 4, 'kind': 'x y'}\n",
    "```csv\nsep=|\n1|2\n```\n",
    "a -- b\nb -> c\n",
];
const DOT: &[&str] = &[
    "/* c */ strict graph g { node [a=b] x=y; 1:n -- \"2\" + \"x\" [w=<<b>1</b>>]; 2--3 // c\n 4 }",
    "digraph { subgraph s { 1 } 2; subgraph s { 3 } -> { 2 -1.5 }; \"a\\\"b\" }",
];
const GRAPHML: &str = "<?xml version='1.0' encoding='UTF-8'?><graphml><key id='k'/>\
    <graph edgedefault='undirected'><node id='1'><data><![CDATA[x]]></data></node>\
    <node id='&#50;'><graph><node id='3'/></graph></node><edge source='1' target='2'/></graph>\
    </graphml>";
const GML: &str = "Creator \"x\" graph [ directed 0 node [ id 1 label \"a&#233;&amp;\" g [ x 1.5 ] ]\n\
    # c\nnode [ id 2 label \"b\" ] edge [ source 1 target 2 ] ]";
const MATRIX_MARKET: &[&str] = &[
    "%%MatrixMarket matrix coordinate real general\n% c\n4 4 3\n1 2 1.5\n3 2 -1\n1 4 0\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
    "%%MatrixMarket matrix array integer symmetric\n2 2\n0\n1\n0\n",
];

/// Reads the text in `format`, and in the format that it is taken for.
fn read(format: Format, input: &[u8]) -> Result<()> {
    let (mut flags, text) = Flags::split(input);
    let mut options = Options {
        policy: flags.pick([false, true]),
        case: flags.pick([None, Some(Case::Merge)]),
        ..Options::default()
    };
    if format == Format::EdgeList {
        options.header = flags.pick([None, Some(true), Some(false)]);
        options.separator = flags.pick([None, Some(' '), Some(','), Some('é')]);
        options.columns = flags.pick([None, Some([2, 0])]);
    } else {
        options.labels = flags.pick([false, true]);
        options.graph = flags.pick([None, Some(2)]);
    }
    options.encoding = flags.pick([None, Some("shift_jis")]).map(String::from);
    let graph = match graph::read(text, &options, &brief()) {
        Ok(reading) if reading.format == format => reading.graph,
        _ => graph::read(text, &Options { format: Some(format), ..options }, &brief())?.graph,
    };
    assert!(graph.edges().take(100).all(|(u, v)| u < v && graph.has_edge(v, u)));
    Ok(())
}

/// Files without their last line, the checksum.
fn protocol_seeds() -> Vec<Vec<u8>> {
    let mut files = golden!(
        "graph/sharing.graph",
        "graph/Ann.share",
        "graph/setup.graph",
        "graph/column.key",
        "graph/spent.key",
        "graph/row.message"
    );
    for file in &mut files {
        let end = file.trim_ascii_end().iter().rposition(|&byte| byte == b'\n');
        file.truncate(end.unwrap_or_default());
    }
    files
}

/// Puts the file in the place of its kind among the golden files, and runs the protocol.
fn protocol_file(input: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(input);
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let file = Document::read(format!("{text}\n{}\n", checksum(lines)).as_bytes())?;
    file.describe();
    let open = |files: Vec<Vec<u8>>| Document::read(&files[0]);
    let ann = || open(golden!("graph/Ann.share"))?.holding(Kind::Share);
    let bo = || open(golden!("graph/Bo.share"))?.holding(Kind::Share);
    let row = || open(golden!("graph/row.message"))?.holding(Kind::Message);
    let sent = |key: Holding| key.narrowed(key.labels.len() - 1).message();
    let column = || open(golden!("graph/column.key"))?.holding(Kind::Key).map(sent);
    match file.kind {
        Kind::Sharing => file.sharing()?.recover(&ann()?, &bo()?).map(drop),
        Kind::Share => {
            let sharing = open(golden!("graph/sharing.graph"))?.sharing()?;
            sharing.recover(&file.holding(Kind::Share)?, &bo()?).map(drop)
        }
        Kind::Setup => file.setup()?.output(&row()?, &column()?).map(drop),
        Kind::Message => {
            let setup = open(golden!("graph/setup.graph"))?.setup()?;
            setup.output(&file.holding(Kind::Message)?, &column()?).map(drop)
        }
        kind @ (Kind::Key | Kind::SpentKey) => file.holding(kind).map(sent).map(drop),
    }
}
