//! `generate`, `verify` and `info`, and the files that they share with the library.

#![cfg(feature = "cli")]

mod common;

use assert_cmd::Command;
use common::Scratch;
use planted::{Instance, Matrix};
use serde_json::{Value, json};

const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/instances");

/// Over GF(7), the form e₀∧e₂ + 2·e₁∧e₃ vanishes on the first two coordinates.
const TYPED: &str =
    r#"{"q": 7, "d": 2, "slices": [[[0,0,1,0], [0,0,0,2], [-1,0,0,0], [0,-2,0,0]]]}"#;

fn with_typed() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("i.json", TYPED);
    scratch.write("s.json", r#"{"basis": [[1,0,0,0], [0,1,0,0]]}"#);
    scratch
}

fn parsed(bytes: &[u8]) -> Value {
    serde_json::from_slice(bytes).unwrap()
}

fn names(scratch: &Scratch) -> Vec<String> {
    let entries = std::fs::read_dir(scratch.path("")).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn what_is_generated_verifies_in_every_container() {
    let scratch = Scratch::new();
    let models =
        ["--q 131", "--q 256 --modulus 283 --hints 2", "--q 2 --subtensor --hints 1 --known 9"];
    for model in models {
        for kind in ["json", "json.gz", "NPZ"] {
            scratch
                .run(&format!("generate --n 20 {model} -o i.{kind} --solution s.{kind}"))
                .succeeds();
            let verdict = scratch.run(&format!("verify i.{kind} s.{kind} --json")).succeeds();
            assert_eq!(verdict.json(), json!({ "valid": true, "d": 7 }));
        }
    }
    assert!(scratch.read("i.NPZ").starts_with(b"PK") && scratch.read("i.json.gz")[0] == 0x1f);
}

#[test]
fn a_seed_fixes_the_instance_and_is_not_written() {
    let scratch = Scratch::new();
    let generate =
        |flags: &str| scratch.run(&format!("generate --n 60 --q 131 {flags}")).succeeds();
    let instance = generate("--seed 5").json();
    assert_eq!(generate("--seed 5 --threads 1 --json").json(), instance);
    assert_ne!(generate("--seed 6").stdout, generate("--seed 5").stdout);
    assert_ne!(generate("").stdout, generate("").stdout);
    let keys: Vec<&String> = instance.as_object().unwrap().keys().collect();
    assert_eq!(keys, ["format", "q", "n", "m", "d", "slices"]);
    assert_eq!([&instance["m"], &instance["d"]], [11, 20]);
}

#[test]
fn a_given_subtensor_is_planted() {
    let scratch = with_typed();
    scratch.write("bare.json", parsed(TYPED.as_bytes())["slices"].to_string());
    for file in ["i.json", "bare.json"] {
        scratch
            .run(&format!("generate --n 9 --q 7 --subtensor {file} -o a --solution b"))
            .succeeds();
        assert_eq!(parsed(&scratch.read("a"))["subtensor"][0][3], json!([0, 5, 0, 0]));
        scratch.run("verify a b").succeeds();
    }
    scratch.run("generate --n 9 --q 5 --subtensor i.json").fails(2, "over GF(7), not GF(5)");
    scratch.run("generate --n 9 --q 7 --d 3 --subtensor i.json").fails(2, "d = 4");
    scratch.run("generate --n 9 --q 7 --subtensor i.json -o i.json").fails(2, "overwrite");
}

#[test]
fn a_refused_generation_leaves_no_file() {
    let scratch = Scratch::new();
    let refusals = [
        ("--n 8 --q 6", "not a prime power"),
        ("--n 8 --q 256 --modulus 257", "reducible"),
        ("--n 8 --q 7 --d 9", "d = 9"),
        ("--n 8 --q 7 --hints 4", "hints"),
        ("--n 1000000 --q 7", "limit"),
        ("--n 8 --q 7 --solution ./i.json", "overwrite"),
        ("--n 8 --q 7 --solution missing/s.json", "does not exist"),
        ("--n 8 --q 7 --random --solution s.json", "cannot be used"),
    ];
    for (flags, cause) in refusals {
        scratch.run(&format!("generate {flags} -o i.json")).fails(2, cause);
        assert_eq!(names(&scratch), [""; 0]);
    }
}

#[test]
fn a_wrong_solution_is_a_no_and_a_bad_file_an_error() {
    let scratch = with_typed();
    scratch.run("verify i.json s.json").succeeds();
    for wrong in ["[[1,0,0,0], [0,0,1,0]]", "[[1,0,0,0], [2,0,0,0]]", "[[1,0,0,0]]", "[]"] {
        scratch.write("w.json", wrong);
        let verdict = scratch.run("verify i.json w.json --json").fails(1, "w.json").json();
        assert_eq!(verdict["valid"], false);
    }
    scratch.run("verify i.json w.json --d 0").succeeds();
    scratch.run("verify s.json i.json").fails(2, "s.json: this is a solution");
    scratch.run("verify i.json i.json").fails(2, "this is an instance");
    scratch.run("verify i.json absent.json").fails(2, "absent.json");
    scratch.run("verify - -").fails(2, "standard input");
}

#[test]
fn impossible_instances_are_refused_with_the_cause() {
    let scratch = with_typed();
    let changes = [
        ("[0,-2,0,0]", "[0,2,0,0]", "alternating"),
        ("[0,0,1,0]", "[3,0,1,0]", "alternating"),
        ("\"d\": 2", "\"d\": 5", "d = 5"),
        ("\"d\": 2", "\"d\": 2, \"hints\": [[1,0,0,0], [0,0,1,0]]", "isotropic"),
        ("]]]}", "]]", "cut off"),
    ];
    for (from, to, cause) in changes {
        scratch.write("bad.json", TYPED.replace(from, to));
        scratch.run("verify bad.json s.json").fails(2, cause);
        scratch.run("info bad.json").fails(2, "bad.json");
    }
    scratch.write("typo.json", TYPED.replace("\"d\": 2", "\"hint\": [[0,0,1,0]]"));
    let run = scratch.run("verify typo.json s.json").succeeds();
    assert!(run.stderr.contains("did you mean \"hints\"") && run.stderr.contains("states no d"));
}

#[test]
fn standard_input_takes_every_container() {
    let scratch = Scratch::new();
    for name in ["instance.json", "instance.json.gz", "instance.npz"] {
        for words in [&["verify", "-", &format!("{GOLDEN}/solution.json")][..], &["info", "-"]] {
            let mut command = Command::from_std(scratch.command());
            command.args(words).pipe_stdin(format!("{GOLDEN}/{name}")).unwrap().assert().success();
        }
    }
}

#[test]
fn info_recognises_files_by_content() {
    let scratch = with_typed();
    let info = |name: &str| scratch.run_args(&["info", name, "--json"]).succeeds().json();
    let expected = json!({
        "kind": "instance", "format": "planted-instance/1", "q": 9, "modulus": 17, "n": 6, "m": 2,
        "d": 3, "defect": 0, "generic_dimension": 3, "subtensor": true, "hints": 1, "known": 2,
    });
    assert_eq!(info(&format!("{GOLDEN}/instance.npz")), expected);
    assert_eq!([&info("s.json")["kind"], &info("s.json")["n"]], [&json!("solution"), &json!(4)]);
    scratch.write("f.txt", r#"{"q": 7, "slices": [[[1, 2, 3]]]}"#);
    assert_eq!(info("f.txt")["kind"], "bilinear function");
    scratch.write("g.json", "a b\nb c\n");
    assert_eq!(info("g.json")["edges"], 2);
    scratch.run("share i.json --any-two ann,bob -o shares").succeeds();
    for entry in std::fs::read_dir(scratch.path("shares")).unwrap() {
        assert!(info(entry.unwrap().path().to_str().unwrap())["sharing"].is_string());
    }
    scratch.write("empty", "");
    scratch.run("info empty").fails(2, "empty");
}

#[test]
fn the_golden_files_are_read_and_written_alike() {
    let scratch = Scratch::new();
    let golden = |name: &str| std::fs::read(format!("{GOLDEN}/{name}")).unwrap();
    for name in ["instance.json", "instance.json.gz", "instance.npz", "numpy.npz"] {
        let instance = Instance::load(format!("{GOLDEN}/{name}")).unwrap();
        instance.save(scratch.path("copy.json")).unwrap();
        assert_eq!(scratch.read("copy.json"), golden("instance.json"), "{name}");
        let basis: Matrix = instance.load_solution(format!("{GOLDEN}/solution.json")).unwrap();
        instance.verify(&basis).unwrap();
        let mut written = Vec::new();
        basis.write_solution(&mut written).unwrap();
        assert_eq!(written, golden("solution.json"));
    }
    assert_eq!(names(&scratch), ["copy.json"]);
}

#[test]
fn the_library_overrides_d_and_names_the_file() {
    let scratch = with_typed();
    assert_eq!(Instance::load_with_d(scratch.path("i.json"), 1).unwrap().d(), 1);
    let error = Instance::load(scratch.path("s.json")).unwrap_err().to_string();
    assert!(error.contains("s.json: this is a solution"), "{error}");
}
