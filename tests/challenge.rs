//! The ladder of challenges, as its users meet it.

mod common;

use std::fs;
use std::path::Path;

use common::Scratch;
use serde_json::{Value, json};

const RECORD: [&str; 4] = ["challenge", "record", "q131-n18-h2", "x.json"];

/// A folder whose ladder has one rung, which two hints solve.
fn with_one_rung() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("challenge make --q 131 --n 18 --hints 2").succeeds();
    scratch
}

fn rungs(scratch: &Scratch, folder: &Path) -> Vec<Value> {
    let folder = folder.to_str().unwrap();
    let list = scratch.run_args(&["challenge", "list", "--json", "--ladder", folder]).succeeds();
    list.json()["rungs"].as_array().unwrap().clone()
}

#[test]
fn the_published_ladder_is_intact_small_and_truly_listed() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("challenges");
    if !folder.exists() {
        // The crate's package leaves the ladder out.
        return;
    }
    let scratch = Scratch::new();
    scratch.run_args(&["challenge", "check", "--ladder", folder.to_str().unwrap()]).succeeds();

    let files = [folder.clone(), folder.join("solved")].map(fs::read_dir);
    let sizes = files.into_iter().flatten().flatten().map(|f| f.unwrap().metadata().unwrap().len());
    assert!(sizes.sum::<u64>() < 5_000_000);

    let (rungs, page) = (rungs(&scratch, &folder), fs::read_to_string(folder.join("LADDER.md")));
    let page = page.unwrap();
    for rung in &rungs {
        let (name, n) = (rung["name"].as_str().unwrap(), rung["n"].as_f64().unwrap());
        assert_eq!(name, format!("q{}-n{n}-h{}", rung["q"], rung["hints"]));
        assert_eq!(rung["m"].as_f64(), Some((n / n.log2()).ceil()));
        assert_eq!(rung["d"].as_f64(), Some((n / 3.0).ceil()));
        assert!(page.contains(&format!("| {name} |")));
        assert_eq!(page.contains(&format!("solved/{name}.json")), !rung["solved"].is_null());
    }
    for (q, hints) in [2, 131, 256].into_iter().flat_map(|q| [(q, 0), (q, 2)]) {
        let series = rungs.iter().filter(|rung| rung["q"] == q && rung["hints"] == hints);
        let work: Vec<f64> = series.map(|rung| rung["log2_work"].as_f64().unwrap()).collect();
        assert!(work[0] < 45.0 && work[work.len() - 1] > 70.0, "q = {q}, {hints} hints: {work:?}");
    }
}

#[test]
fn a_rung_is_solved_recorded_and_checked() {
    for q in [2, 9, 131, 256] {
        let (scratch, name) = (Scratch::new(), format!("q{q}-n21-h2"));
        scratch.run(&format!("challenge make --q {q} --n 21,24 --hints 2")).succeeds();
        let solved = scratch.run(&format!("challenge solve {name} --seed 3 --json")).succeeds();
        assert_eq!(solved.json()["recorded"], true);
        let checked = scratch.run("challenge check --json").succeeds().json();
        assert_eq!(checked, json!({ "rungs": 2, "solved": 1 }));
        let record = &rungs(&scratch, Path::new("challenges"))[0]["solved"];
        assert_eq!(record["command"], format!("planted challenge solve {name} --seed 3"));

        scratch.run(&format!("challenge export {name} -o rung.npz")).succeeds();
        scratch.run(&format!("verify rung.npz challenges/solved/{name}.json")).succeeds();
    }
}

#[test]
fn drawing_keeps_no_answer_repeats_nothing_and_replaces_nothing() {
    let (first, second) = (with_one_rung(), with_one_rung());
    let rung = first.read("challenges/q131-n18-h2.rung");
    assert_ne!(rung, second.read("challenges/q131-n18-h2.rung"));
    assert_eq!(fs::read_dir(first.path("challenges")).unwrap().count(), 2);
    let again = first.run("challenge make --q 131 --n 18 --hints 2 --json").succeeds().json();
    assert_eq!(again, json!({ "drawn": [], "kept": ["q131-n18-h2"] }));
    assert_eq!(rung, first.read("challenges/q131-n18-h2.rung"));
    first.run("challenge make --q 2 --n 24 --seed 1").fails(2, "--seed");
}

#[test]
fn only_a_right_and_quicker_answer_is_recorded() {
    let scratch = with_one_rung();
    let record = |seconds: &str| {
        let flags = ["--command", "a | <b>", "--machine", "mine", "--seconds", seconds, "--json"];
        scratch.run_args(&[&RECORD[..], &flags].concat())
    };
    let units: Vec<Vec<u8>> = (0..6).map(|i| (0..18).map(|j| u8::from(i == j)).collect()).collect();
    let wrong = json!({ "basis": units, "command": "c", "seconds": 1, "machine": "m",
        "format": "planted-solution/1" });
    scratch.write("x.json", wrong.to_string());
    scratch.run("challenge verify q131-n18-h2 x.json").fails(1, "x.json");
    record("5").fails(1, "x.json");
    assert!(!scratch.path("challenges/solved").exists());

    scratch.run("challenge export Q131-N18-H2.rung -o rung.json").succeeds();
    scratch.run("solve rung.json -o x.json").succeeds();
    record("-1").fails(2, "--seconds");
    let recorded = ["5", "7", "3"].map(|time| record(time).succeeds().json()["recorded"] == true);
    assert_eq!(recorded, [true, false, true]);
    let page = String::from_utf8(scratch.read("challenges/LADDER.md")).unwrap();
    assert!(page.contains("3.00 s") && page.contains(r"a \| \<b\>"), "{page}");

    scratch.write("challenges/solved/q131-n18-h2.json", wrong.to_string());
    scratch.run("challenge check").fails(1, "q131-n18-h2.json");
}

#[test]
fn bad_input_is_named() {
    let scratch = with_one_rung();
    scratch.run("challenge list --ladder nowhere").fails(2, "there is no ladder here");
    scratch.run("challenge export q2-n18-h0").fails(2, "there is no rung");
    scratch
        .run("challenge export q131-n18-h2 -o challenges/q131-n18-h2.rung")
        .fails(2, "overwrite");
    scratch.run("challenge make --q 6 --n 18").fails(2, "6");
    scratch.run("challenge make --q 2 --n 100000").fails(2, "limit");
    let mut rung = scratch.read("challenges/q131-n18-h2.rung");
    rung[200] ^= 1;
    for damaged in [&rung[..], &rung[..100]] {
        scratch.write("challenges/q131-n18-h2.rung", damaged);
        scratch.run("challenge check").fails(2, "damaged");
    }
}

#[test]
fn the_golden_rung_opens() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/challenge");
    let scratch = Scratch::new();
    let checked = scratch.run_args(&["challenge", "check", "--json", "--ladder", folder]);
    assert_eq!(checked.succeeds().json(), json!({ "rungs": 1, "solved": 1 }));
}
