//! `planted estimate` and `planted params`.

mod common;

use common::Scratch;
use serde_json::Value;

fn estimate(flags: &str) -> Value {
    Scratch::new().run(&format!("estimate --json {flags}")).succeeds().json()
}

fn attack<'a>(estimate: &'a Value, name: &str) -> &'a Value {
    let mut attacks = estimate["attacks"].as_array().unwrap().iter();
    attacks.find(|attack| attack["name"] == name).unwrap()
}

fn bits(estimate: &Value) -> f64 {
    estimate["security_bits"].as_f64().unwrap()
}

#[test]
fn edge_cases_get_true_answers() {
    assert_eq!(bits(&estimate("--n 20 --d 20 --q 2")), 0.0);
    assert_eq!(bits(&estimate("--n 20 --d 5 --hints 5 --q 2")), 0.0);
    assert_eq!(bits(&estimate("--n 1 --d 0 --q 2")), 0.0);
    // One slice has spaces of half the dimension, found at once. The planted one hides among them.
    let single = estimate("--n 60 --m 1 --q 131");
    assert!(single["generic_dimension"] == 30 && single["unique"] == false);
    assert!(attack(&single, "greedy")["log2_time"].as_f64().unwrap() < 20.0);
    assert!(bits(&single) >= single["log2_other_spaces"].as_f64().unwrap());
    let proven = estimate("--n 102 --m 16 --d 10 --q 256 --hints 2");
    assert!((proven["log2_statistical_distance"].as_f64().unwrap() + 129.0).abs() < 0.01);
    assert!(bits(&estimate("--n 4096 --q 2147483647")) > 1000.0);
}

#[test]
fn impossible_parameters_name_their_cause() {
    let scratch = Scratch::new();
    for (flags, cause) in [
        ("--n 10 --d 11 --q 2", "more than n"),
        ("--n 10 --d 3 --hints 4 --q 2", "more than d"),
        ("--n 10 --q 6", "not a prime power"),
        ("--n 10 --q 4294967298", "past the limit"),
        ("--n 0 --q 2", "at least 1"),
        ("--n 10 --m 0 --q 2", "at least 1"),
        ("--n 18446744073709551615 --q 2", "past the limit"),
        ("--n 9..3 --q 2", "empty"),
        ("--n 1..1000 --m 1..1000 --q 2", "past the limit"),
        ("--n 9,10 --m 2,3 --q 2,3 --svg a.svg", "at most two"),
        ("--n 10 --q 2 --csv a --svg a", "overwrite"),
        ("--n 10 --q 2 --csv - --json", "standard output"),
        ("--n 10 --q 2 --csv missing/a.csv --svg a.svg", "does not exist"),
    ] {
        scratch.run(&format!("estimate {flags}")).fails(2, cause);
    }
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 0);
}

#[test]
fn a_sweep_writes_a_table_and_a_picture() {
    let scratch = Scratch::new();
    let all = scratch.run("estimate --n 30..90:30 --q 131 --csv a.csv --svg a.svg --json").json();
    assert_eq!(all["estimates"][1], estimate("--n 60 --q 131"));
    let csv = scratch.read("a.csv");
    let mut reader = csv::Reader::from_reader(&csv[..]);
    let wedge = reader.headers().unwrap().iter().position(|name| name == "wedge").unwrap();
    let times: Vec<_> = reader.records().map(|row| row.unwrap()[wedge].to_owned()).collect();
    assert_eq!(times[1..], ["108.69", "157.69"]);
    let svg = String::from_utf8(scratch.read("a.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains(">wedge<") && svg.contains("q = 131"));
}

#[test]
fn a_sweep_says_what_it_leaves_out() {
    let run = Scratch::new().run("estimate --n 20 --q 5..7 --csv -").succeeds();
    assert!(run.stdout.lines().count() == 3 && run.stderr.contains("q = 6"), "{}", run.stderr);
}
