use super::*;
use crate::Rng;

fn plain() -> Options {
    Options::default()
}

fn policy() -> Options {
    Options { policy: true, ..plain() }
}

/// The edges as `a-b`, then the vertices that have none.
fn shape(text: &str, options: &Options) -> String {
    let graph = match read(text.as_bytes(), options, &Budget::unlimited()) {
        Ok(reading) => reading.graph,
        Err(error) => return format!("error: {error}"),
    };
    let edges = graph.edges().map(|(u, v)| format!("{}-{}", graph.name(u), graph.name(v)));
    let lone = (0..graph.vertex_count()).filter(|&v| graph.degree(v) == 0);
    edges.chain(lone.map(|v| graph.name(v).into())).collect::<Vec<_>>().join("/")
}

#[track_caller]
fn refused(text: &str, options: &Options, cause: &str) {
    let outcome = shape(text, options);
    assert!(outcome.starts_with("error: ") && outcome.contains(cause), "{text:?}: {outcome}");
}

/// The path 1 – 2 – 3 and the lone vertex 4.
const PATHS: [&str; 17] = [
    "1 2\n2 3\n3 2\n3 3\n4\n",
    "# comment\n1\t2\r\n2   3 # why\r\n\r\n4",
    "source,target\n1,2\n\"2\", 3\n,\n4,\n",
    "Pairs;;\n;;\nFrom;To;Weight\n1;2;0,5\n2;3;1\n4;;\n",
    ",source,target\n0,1,2\n1,2,3\n2,4,\n",
    "1 2 {}\n2 3 {'weight': 4, 'kind': 'x y'}\n4\n",
    "sep=|\n1|2\n2|3\n4\n",
    "1 -- 2\n2 -> 3\n4\n",
    "c comment\np edge 4 2\ne 1 2\nn 4 7\ne 3 2\n",
    "%%MatrixMarket matrix coordinate real general\n% c\n4 4 3\n1 2 1.5\n3 2 -1\n1 4 0\n",
    "%%MatrixMarket matrix array integer symmetric\n4 4\n0\n1\n0\n0\n0\n1\n0\n0\n0\n0\n",
    "/* c */ strict Graph g { node [a=b] x=y; 1:n -- \"2\" [w=<<b>1</b>>]; 2--3 // c\n 4 }",
    "digraph { subgraph s { 1 } 2; subgraph s { 3 } -> 2; 4 }",
    "Creator \"x\" graph [ node [ id 1 g [ id 9 ] ] edge [ source 1 target 2 ] node [ id 2 ]\n\
     node [ id 3 ] node [ id 4 ] edge [ target 2 source 3 ] ]",
    "<graphml><key id='k'/><graph><node id='1'><data><node id='9'/></data></node>\
     <edge source='1' target='2'/><node id='2'><graph><node id='3'/></graph></node>\
     <node id='&#52;'/><edge source='3' target='2'/></graph></graphml>",
    "```csv\n1,2\n2,3\n4\n```\n",
    "1|2\n2|3\n4\n",
];

#[test]
fn every_format_gives_the_same_policy() {
    for text in PATHS {
        assert_eq!(shape(text, &policy()), "1-2/2-3/4", "{text}");
    }
}

#[test]
fn the_examples_of_nautys_format_description_are_read() {
    assert_eq!(shape("DQc\n", &plain()), "0-2/0-4/1-3/3-4");
    assert_eq!(shape(">>sparse6<<:Fa@x^\n", &plain()), "0-1/0-2/1-2/5-6/3/4");
    assert_eq!(shape("&DI?AO?\n", &plain()), "0-2/0-4/1-3/3-4");
}

#[test]
fn names_keep_their_spaces_accents_and_scripts() {
    let expected = "Zoë Roy-李 明/李 明-O\"Neil, P";
    for text in [
        "Zoe\u{308} Roy,李 明\n李 明,\"O\"\"Neil, P\"\n",
        "Zoë Roy\t李 明\n李 明\tO\"Neil, P\n",
        "\"Zoë Roy\" \"李 明\"\n\"李 明\" \"O\"\"Neil, P\"\n",
        "graph { \"Zoë\" + \" Roy\" -- \"李 明\" -- \"O\\\"Neil, P\" }",
    ] {
        assert_eq!(shape(text, &policy()), expected, "{text}");
    }
    let gml = "graph [ node [ id 0 label \"Zo&#235;\" ] node [ id 1 ] edge [ source 0 target 1 ] ]";
    assert_eq!(shape(gml, &policy()), "0-1");
    assert_eq!(shape(gml, &Options { labels: true, ..policy() }), "Zoë-1");
}

#[test]
fn a_policy_in_doubt_is_refused_with_the_flag_that_settles_it() {
    let roles = "Geber,Nehmer\nana,bo\n";
    refused(roles, &policy(), "--no-header");
    assert_eq!(shape(roles, &Options { header: Some(true), ..policy() }), "ana-bo");
    assert_eq!(shape(roles, &Options { header: Some(false), ..policy() }), "Geber-Nehmer/ana-bo");
    refused("4 2\n1 2\n2 3\n", &policy(), "--header");
    for text in ["Party A,Party B\n", "0,1\nana,bo\n", "user1,user2\nuser7,user9\n", "u v\nw x\n"] {
        refused(text, &policy(), "--header");
    }

    let cases = "Ana,bo\nbo,cy\ncy,ana\n";
    refused(cases, &policy(), "--case merge");
    let with = |case| shape(cases, &Options { case: Some(case), ..policy() });
    assert_eq!(with(Case::Merge), "Ana-bo/Ana-cy/bo-cy");
    assert_eq!(with(Case::Distinct), "Ana-bo/bo-cy/cy-ana");

    for twin in ["STRASSE", "Straße.", "Stra\u{ad}ße", "07", "7.0", "７"] {
        refused(&format!("Straße,7\n7,x\nx,{twin}\n"), &policy(), "--case merge");
    }

    for text in ["a,b,yes\nb,c,no\n", "a,b,1\nb,c,0\nc,d,1\n", "a,b,c\nb,c,d\n"] {
        refused(text, &policy(), "--columns");
    }
    refused("Roy, Z;Li, M\nLi, M;Fox, A\n", &policy(), "--separator");
}

#[test]
fn a_policy_that_is_not_in_doubt_needs_no_flag() {
    assert_eq!(shape("ana,bo\n", &policy()), "ana-bo");
    assert_eq!(shape("x,y\n", &policy()), "x-y");
    assert_eq!(shape("p1 p2\np3 p4\n", &policy()), "p1-p2/p3-p4");
    assert_eq!(shape("a b\nc d\n", &policy()), "a-b/c-d");
    assert_eq!(shape("c d\np c\n", &policy()), "c-d/c-p");
}

#[test]
fn other_graphs_are_read_by_the_likelier_guess() {
    assert_eq!(shape("u v\n1 2\n", &plain()), "1-2");
    assert_eq!(shape("node_1,node_2\nana,bo\n", &plain()), "ana-bo");
    assert_eq!(shape("node1 node2\nnode3 node4\n", &plain()), "node1-node2/node3-node4");
    assert_eq!(shape("ana,bo\ncy,di\n", &plain()), "ana-bo/cy-di");
    assert_eq!(shape("(0, 0) (0, 1) {}\n", &plain()), "(0, 0)-(0, 1)");
}

#[test]
fn a_malformed_graph_names_its_line() {
    for (text, cause) in [
        ("a b\nb c\nAnn Lee Bo\n", "line 3: this line has 3 fields"),
        ("a,b\nb,c\nc d\n", "line 3: \"c d\" is not two names"),
        ("a,b\nb,\"c\n", "line 2: a quote"),
        (",a,b\na,0,1\nb,1,0\n", "adjacency matrix"),
        ("a,b\n#N/A,b\n", "line 2: \"#N/A\" is a spreadsheet's error"),
        ("p edge 3 1\ne 1 4\n", "line 2: there is no vertex 4"),
        ("p edge 3 3\ne 1 2\n", "line 1: the header declares 3 edges"),
        ("e 1 2\ne 2 3\n", "line 1: the line `p edge"),
        ("p edge 1000000000 0\n", "line 1: 1000000000 vertices are past the limit"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 0\n", "line 2: the matrix is"),
        ("graph {\na -- b\nb -- user-1\n}", "line 3: the name at"),
        ("graph {\na -- b\n", "line 2: expected `}`"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3: no node has the id"),
        ("<graphml>\n<graph>\n<node/>", "line 3: this node has no id"),
        ("\nDQ\n", "line 2: as graph6: 5 vertices take 2"),
        ("~~~~~~~~\n", "past the limit"),
    ] {
        refused(text, &plain(), cause);
    }
}

#[test]
fn a_file_of_several_graphs_asks_which() {
    for text in [
        "A?\nA_\n",
        "graph { a -- b } graph { 0 -- 1 }",
        "graph [ ] graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]",
        "<graphml><graph><node id='a'/></graph><graph><node id='0'/><node id='1'/>\
         <edge source='0' target='1'/></graph></graphml>",
    ] {
        refused(text, &plain(), "holds 2 graphs: say which one with --graph");
        assert_eq!(shape(text, &Options { graph: Some(2), ..plain() }), "0-1");
        refused(text, &Options { graph: Some(3), ..plain() }, "no graph 3");
    }
}

#[test]
fn damaged_files_give_a_simple_graph_or_an_error() {
    let mut rng = Rng::from_seed(1);
    for text in PATHS.iter().chain(&["DQc", ":Fa@x^", "&DI?AO?"]) {
        for _ in 0..500 {
            let mut damaged: Vec<char> = text.chars().collect();
            let symbols: Vec<char> = "é\"\\{}[]<>()-,;|~ \t\n09".chars().collect();
            for _ in 0..=rng.index(3) {
                let at = rng.index(damaged.len());
                damaged[at] = symbols[rng.index(symbols.len())];
            }
            damaged.truncate(1 + rng.index(2 * damaged.len()));
            let damaged = String::from_iter(damaged);
            if let Ok(Reading { graph, .. }) =
                read(damaged.as_bytes(), &plain(), &Budget::unlimited())
                && graph.vertex_count() < 1000
            {
                assert_eq!(Graph::new(graph.names(), graph.edges()).unwrap(), graph, "{damaged}");
            }
        }
    }
}
