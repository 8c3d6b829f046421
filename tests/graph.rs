//! `planted graph` and `planted compare`, as a user runs them.

mod common;

use std::path::Path;

use common::Scratch;
use serde_json::json;

const PETERSEN: &str = "IheA@GUAo\n";
const POLICY: &str = "source,target\nAnn,Bo\nBo,Zoë\nZoë,Di\nDi,Bo\n";
const TABLE: &str = ",tea,rum,ale\nAnn,yes,no,no\nBo,yes,yes,no\n";

fn with(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, content)| scratch.write(name, content));
    scratch
}

/// A folder with a copy of every golden file.
fn golden() -> Scratch {
    let scratch = Scratch::new();
    for entry in
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/graph").read_dir().unwrap()
    {
        let entry = entry.unwrap();
        scratch.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    scratch
}

#[test]
fn the_planted_clique_is_found_in_every_format() {
    let scratch = Scratch::new();
    for end in ["txt", "csv", "tsv", "clq", "dot", "graphml", "gml", "mtx", "g6", "clq.gz"] {
        let generate =
            format!("graph generate --n 90 --d 20 --seed 1 -o g.{end} --solution s.json");
        scratch.run(&generate).succeeds();
        let names = |value: serde_json::Value| {
            serde_json::from_value::<std::collections::BTreeSet<String>>(value["clique"].clone())
                .unwrap()
        };
        let planted = names(serde_json::from_slice(&scratch.read("s.json")).unwrap());
        let found = scratch.run(&format!("graph solve g.{end} --json")).succeeds().json();
        assert_eq!(found["maximum"], true);
        assert_eq!((planted.len(), names(found)), (20, planted), "{end}");
    }
}

#[test]
fn a_seed_gives_the_golden_graph_and_solution() {
    let scratch = golden();
    scratch.run("graph generate --n 40 --d 12 --seed 7 -o g.g6 --solution s.json").succeeds();
    assert_eq!(scratch.read("g.g6"), scratch.read("planted.g6"));
    assert_eq!(scratch.read("s.json"), scratch.read("clique.json"));
    scratch.run("graph solve planted.g6 -o found.json").succeeds();
    assert_eq!(scratch.read("found.json"), scratch.read("clique.json"));
}

#[test]
fn exit_codes_keep_no_apart_from_undecided() {
    let scratch = with(&[("p.g6", PETERSEN)]);
    scratch.run("graph solve p.g6 --d 3").fails(1, "no clique of 3");
    scratch.run("graph solve p.g6 --d 5 --independent --method theta").fails(1, "ϑ is at most 4.");
    scratch.run("graph solve p.g6 --d 3 --method spectral").fails(3, "there may still be one");
    scratch.run("graph solve p.g6 --d 11").fails(1, "the graph has 10");
    scratch.run("graph solve p.g6 --d 0").fails(2, "at least 1");
    scratch.run("graph generate --n 3000 --seed 1 -o g.g6").succeeds();
    scratch.run("graph solve g.g6 --timeout 0.05").fails(3, "out of time");
    let part = scratch.run("graph solve p.g6 --d 2 --independent --json").succeeds().json();
    assert_eq!((part["clique"].as_array().unwrap().len(), &part["maximum"]), (2, &json!(false)));
}

#[test]
fn theta_is_right_to_four_places() {
    let scratch = with(&[("p.g6", PETERSEN), ("c5.txt", "a b\nb c\nc d\nd e\ne a\n")]);
    assert_eq!(scratch.run("graph theta c5.txt").stdout, "2.2361\n");
    assert_eq!(scratch.run("graph theta p.g6").stdout, "4.0000\n");
    assert_eq!(scratch.run("graph theta p.g6 --complement").stdout, "2.5000\n");
}

#[test]
fn an_independent_set_solves_the_graphs_tensor() {
    let scratch = with(&[("p.g6", PETERSEN)]);
    let made = scratch.run("graph tensor p.g6 --q 3 -o t.json --json").succeeds().json();
    assert_eq!([&made["n"], &made["m"], &made["d"]], [10, 15, 4]);
    let found = scratch.run("graph solve p.g6 --independent").succeeds().stdout;
    let verify = |vertices: &str| {
        let unit = |name: &str| Vec::from_iter((0..10).map(|v| u32::from(v.to_string() == name)));
        let basis = Vec::from_iter(vertices.split_whitespace().map(unit));
        scratch.write("x.json", json!({ "basis": basis }).to_string());
        scratch.run("verify t.json x.json").code
    };
    assert_eq!((verify(&found), verify("0 1 2 3")), (0, 1));
}

#[test]
fn bad_input_is_refused_and_leaves_nothing() {
    let scratch = with(&[("huge.clq", "p edge 1000000000 1\ne 1 2\n"), ("two.g6", "A_\nBw\n")]);
    scratch.run("info huge.clq").fails(2, "line 1: 1000000000 vertices are past the limit");
    scratch.run("graph solve two.g6").fails(2, "--graph N");
    assert_eq!(scratch.run("graph solve two.g6 --graph 2").stdout, "0\n1\n2\n");
    scratch.run("graph solve two.g6 --graph 2 -o two.g6").fails(2, "overwrite");
    scratch.run("graph generate --n 1000000000 -o g.g6").fails(2, "past the limit");
    scratch.run("graph generate --n 5 --d 6 -o g.g6").fails(2, "does not fit");
    scratch.run("graph generate --n 5 -o g.png").fails(2, "names no graph format");
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn exactly_the_joined_pairs_recover_the_bits() {
    let scratch = with(&[("policy.csv", POLICY)]);
    let dealt =
        scratch.run("graph share 0110100 --policy policy.csv --n 50 -o s --json").succeeds();
    assert!(dealt.stderr.contains("far from secure"));
    let parties = ["Ann", "Bo", "Zoë", "Di"];
    for (a, b) in parties.iter().flat_map(|a| parties.map(|b| (*a, b))) {
        let run = scratch.run(&format!("graph recover s/public.graph s/{a}.share s/{b}.share"));
        if POLICY.contains(&format!("{a},{b}")) || POLICY.contains(&format!("{b},{a}")) {
            assert_eq!(run.succeeds().stdout, "0110100\n");
        } else {
            assert_eq!(run.code, if a == b { 2 } else { 1 });
        }
    }
    scratch.run("graph share 1 --policy policy.csv -o s").fails(2, "--force");
    scratch.run("graph share 1 --any-two Ann,Bo -o t").succeeds();
    scratch.run("graph recover s/public.graph s/Ann.share t/Bo.share").fails(2, "another public");
    scratch.run("graph share 1 --any-two Ann,ann -o u").fails(2, "--case");
    scratch.run("graph share 12 --any-two Ann,Bo -o u").fails(2, "must be bits");
}

#[test]
fn the_referee_gets_every_cell_and_a_key_serves_one_input() {
    let scratch = with(&[("t.csv", TABLE), ("three.csv", ",a,b\nx,0,1\ny,2,0\n")]);
    for (row, cells) in [("Ann", ["yes", "no", "no"]), ("Bo", ["yes", "yes", "no"])] {
        for (column, cell) in ["tea", "rum", "ale"].into_iter().zip(cells) {
            scratch
                .run("graph psm setup --table t.csv --n 30 -o p --force")
                .fails(0, "far from secure");
            scratch.run(&format!("graph psm encode p/row.key {row} -o x --force")).succeeds();
            scratch.run(&format!("graph psm encode p/column.key {column} -o y --force")).succeeds();
            assert_eq!(scratch.run("graph psm output p/public.graph y x").stdout.trim(), cell);
        }
    }
    scratch.run("graph psm encode p/row.key Ann -o z").fails(2, "spent");
    scratch.run("graph psm encode p/row.key Bo -o z").succeeds();
    assert_eq!(scratch.read("z"), scratch.read("x"));
    scratch.run("graph psm output p/public.graph x z").fails(2, "both messages");
    scratch.run("graph psm setup --table three.csv -o q").fails(2, "3 values");
}

#[test]
fn the_golden_protocol_files_still_open() {
    let scratch = golden();
    assert_eq!(scratch.run("graph recover sharing.graph Ann.share Bo.share").stdout, "1011\n");
    scratch.run("graph psm encode column.key rum -o y").succeeds();
    scratch.run("graph psm encode spent.key Bo -o x").succeeds();
    assert_eq!(scratch.read("x"), scratch.read("row.message"));
    assert_eq!(scratch.run("graph psm output setup.graph row.message y").stdout, "yes\n");
    assert_eq!(scratch.run("info Ann.share --json").json()["holder"], "Ann");
}

#[test]
fn a_changed_share_is_noticed_and_a_resaved_one_is_not() {
    let scratch = golden();
    let share = String::from_utf8(scratch.read("Bo.share")).unwrap();
    for at in (0..share.len() - 1).step_by(5) {
        let mut bytes = share.clone().into_bytes();
        bytes[at] ^= 1;
        scratch.write("bad", bytes);
        scratch.run("graph recover sharing.graph Ann.share bad").fails(2, "bad: ");
    }
    let resaved = format!("\u{feff}{}", share.replace('\n', "\r\n"));
    scratch.write("resaved", Vec::from_iter(resaved.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(scratch.run("graph recover sharing.graph Ann.share resaved").stdout, "1011\n");
}

#[test]
fn compare_gives_both_sides_in_every_form() {
    let scratch = Scratch::new();
    let rows =
        scratch.run("compare --json --csv c.csv --svg c.svg").succeeds().json()["rows"].clone();
    let row = |protocol: &str, level: &str| {
        let all = rows.as_array().unwrap().iter();
        all.into_iter().find(|row| row["protocol"] == protocol && row["level"] == level).unwrap()
    };
    assert_eq!(row("sharing", "proven")["secret_bytes"], 186.0);
    for protocol in ["sharing", "psm"] {
        let (tensor, graph) = (row(protocol, "proven"), row(protocol, "advantage"));
        assert!(tensor["security_bits"].as_u64() >= Some(128) && graph["security_bits"] == 128);
        assert_eq!([&tensor["measured"], &graph["measured"]], [true, false]);
        assert!(graph["public_file_bytes"].as_f64() > Some(1e150));
    }
    assert_eq!(String::from_utf8(scratch.read("c.csv")).unwrap().lines().count(), 13);
    assert!(scratch.read("c.svg").starts_with(b"<svg"));
    // 256 graphs on (2^256 · 2.46)² · 2/π vertices: more bytes than a float holds.
    let largest = scratch.run("compare --bits 256").succeeds().stdout;
    assert!(largest.contains("advantage 2^−256") && largest.contains("4.3e310 B"), "{largest}");
}
