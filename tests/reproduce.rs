//! `planted reproduce`, at its smallest.

mod common;

use common::Scratch;
use quick_xml::events::Event;
use serde_json::Value;

fn text(scratch: &Scratch, name: &str) -> String {
    String::from_utf8(scratch.read(name)).unwrap()
}

fn verdicts<'a>(report: &'a Value, name: &str) -> Vec<&'a str> {
    let experiments = report["experiments"].as_array().unwrap();
    let claims = &experiments.iter().find(|one| one["name"] == name).unwrap()["claims"];
    claims.as_array().unwrap().iter().map(|claim| claim["verdict"].as_str().unwrap()).collect()
}

#[test]
fn the_report_is_whole_and_self_contained() {
    let (scratch, folder) = (Scratch::new(), "a <script> $(b) 'c'");
    let report = scratch.run_args(&["reproduce", "--quick", "--json", "-o", folder]);
    let report = report.succeeds().json();
    assert_eq!(report["experiments"].as_array().unwrap().len(), 8);
    // These verdicts rest on no time limit that a slow machine could reach.
    assert_eq!(verdicts(&report, "ranks"), ["agrees", "agrees"]);
    assert_eq!(verdicts(&report, "sizes"), ["agrees", "agrees"]);
    assert_eq!(verdicts(&report, "hints"), ["disagrees", "unrefuted", "disagrees", "unrefuted"]);

    let page = text(&scratch, &format!("{folder}/report.html"));
    let mut reader = quick_xml::Reader::from_str(&page);
    while reader.read_event().expect("the page is well formed") != Event::Eof {}
    for unwanted in ["<script", " src=", "href=\"http", ">NaN", " NaN"] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
    let mut counts = [0, 0];
    for file in std::fs::read_dir(scratch.path(folder)).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        let content = text(&scratch, &format!("{folder}/{name}"));
        if name.ends_with(".svg") {
            assert!(page.contains(&content), "{name}");
            counts[0] += 1;
        } else if name.ends_with(".csv") {
            let mut reader = csv::Reader::from_reader(content.as_bytes());
            assert!(reader.records().map(Result::unwrap).count() > 0, "{name}");
            assert!(page.contains(&data_encoding::BASE64.encode(content.as_bytes())), "{name}");
            counts[1] += 1;
        }
    }
    assert_eq!(counts, [page.matches("<svg").count(), page.matches("<table").count()]);
}

#[test]
fn the_seed_alone_decides_the_samples() {
    let scratch = Scratch::new();
    let samples = |flags: &str| {
        scratch.run(&format!("reproduce --quick --only Ranks -o out {flags}")).succeeds();
        [text(&scratch, "out/ranks.csv"), text(&scratch, "out/algorithm-1.csv")]
    };
    let first = samples("--seed 7 --threads 1");
    assert_eq!(first, samples("--seed 7 --threads 3"));
    assert_ne!(first, samples("--seed 8"));
    assert!(!scratch.path("out/cliques.csv").exists());
}

#[test]
fn a_bad_request_fails_before_any_work() {
    let scratch = Scratch::new();
    scratch.write("file", "mine");
    scratch.run("reproduce -o file").fails(2, "not a folder");
    scratch.run("reproduce -o -").fails(2, "cannot be -");
    scratch.run("reproduce -o out --only rank").fails(2, "ranks");
    scratch.run("reproduce -o out --quick --full").fails(2, "--full");
    assert_eq!(scratch.read("file"), b"mine");
}
