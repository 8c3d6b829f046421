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
fn the_papers_size_falls_to_two_hints() {
    let plain = estimate("--n 60 --q 131");
    assert_eq!((&plain["m"], &plain["d"]), (&11.into(), &20.into()));
    assert!((100.0..=109.0).contains(&bits(&plain)) && plain["polynomial"] == false);
    assert!(plain["generic_dimension"] == 10 && plain["unique"] == true);
    assert!(plain["log2_statistical_distance"].is_null());
    let hinted = estimate("--n 60 --q 131 --hints 2");
    assert!(bits(&hinted) < 30.0 && hinted["polynomial"] == true);
    let text = Scratch::new().run("estimate --n 60 --q 131 --hints 2").succeeds().stdout;
    assert!(text.contains("in polynomial time"), "{text}");
}

#[test]
fn every_attack_has_a_cost_or_a_reason() {
    let found = estimate("--n 60 --q 131");
    let searches =
        ["brute-force", "enumerate", "shrunk", "invariant", "kernel", "blow-up", "guess"];
    for name in searches.into_iter().chain(["rank-profile", "groebner", "wedge", "coalition"]) {
        let row = attack(&found, name);
        assert_eq!(row["log2_time"].is_number(), row["log2_memory"].is_number(), "{row}");
        assert_ne!(row["log2_time"].is_number(), row["reason"].is_string(), "{row}");
    }
    assert!(attack(&found, "shrunk")["log2_time"].is_null());
    assert!(attack(&found, "groebner")["settings"].as_str().unwrap().contains("if the first fall"));
    assert_eq!(attack(&found, "wedge")["log2_time"], found["security_bits"]);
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
fn two_hints_leave_the_known_defects() {
    for (n, defect) in [(60, 0), (90, 4), (128, 6), (192, 14), (256, 22), (384, 40), (512, 58)] {
        let text =
            Scratch::new().run(&format!("estimate --n {n} --q 2 --hints 2")).succeeds().stdout;
        assert!(text.contains(&format!("and {defect} after the hints")), "{text}");
    }
}

#[test]
fn the_three_levels_stand_side_by_side() {
    let scratch = Scratch::new();
    let levels = |flags: &str| {
        scratch.run(&format!("params {flags} --json")).succeeds().json()["levels"].take()
    };
    let ten = levels("share --parties 10");
    assert!(ten["proven"]["n"] == 186 && ten["proven"]["share_bytes"] == 186, "{ten}");
    assert!(ten["proven"]["security_bits"] == 128 && ten["conjectured"]["n"] == 186, "{ten}");
    let many = levels("share --parties 200 --collusion 2 --bits 256");
    assert!(many["proven"]["m"] == 32 && many["conjectured"]["security_bits"] == 256, "{many}");
    assert!(many["conjectured"]["n"].as_u64() < many["proven"]["n"].as_u64(), "{many}");
    assert_eq!(levels("share --parties 34")["paper"]["secure"], false);
    assert_eq!(levels("psm --q 131 --inputs 10,10")["proven"]["n"], 80);
    assert!(
        levels("psm --inputs 9,9 --values 2 --bits 80")["proven"]["security_bits"].as_u64()
            >= Some(80)
    );
    let text = scratch.run("params share --parties 34").succeeds().stdout;
    assert!(text.contains("594") && text.contains("--insecure"), "{text}");
}

#[test]
fn impossible_requirements_name_their_cause() {
    for (flags, cause) in [
        ("share --parties 1", "at least 2"),
        ("share --parties 5 --collusion 0", "at least 1"),
        ("share --parties 5 --edges 0", "1 to 10"),
        ("share --parties 5 --bits 300", "80 to 256"),
        ("share --parties 5 --q 6", "prime power"),
        ("share --parties 99999999", "limit"),
        ("psm --q 2 --inputs 5", "two positive"),
        ("psm --q 2 --inputs 5,5 --m 0", "at least one"),
        ("psm --inputs 2,2 --values 5", "1 to 4"),
    ] {
        Scratch::new().run(&format!("params {flags}")).fails(2, cause);
    }
}

#[test]
fn a_sweep_says_what_it_leaves_out() {
    let run = Scratch::new().run("estimate --n 20 --q 5..7 --csv -").succeeds();
    assert!(run.stdout.lines().count() == 3 && run.stderr.contains("q = 6"), "{}", run.stderr);
}
