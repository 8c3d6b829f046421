//! `planted solve`, as a user runs it.

mod common;

use common::Scratch;

fn generated(sizes: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.run(&format!("generate {sizes} --seed 1 -o i.json")).succeeds();
    scratch
}

#[test]
fn the_readmes_example_is_solved() {
    let (scratch, example) =
        (Scratch::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/paper-size.json.gz"));
    let report = scratch.run_args(&["solve", example, "--json", "-o", "s.json"]).succeeds().json();
    assert_eq!(
        (report["method"].as_str(), report["basis"].as_array().unwrap().len()),
        (Some("invariant"), 20)
    );
    scratch.run_args(&["verify", example, "s.json"]).succeeds();
}

#[test]
fn standard_output_is_a_solution_file_with_or_without_json() {
    let scratch = generated("--n 21 --d 11 --q 9");
    for line in ["solve i.json", "solve i.json --json", "solve i.json -o -"] {
        scratch.write("s.json", scratch.run(line).succeeds().stdout);
        scratch.run("verify i.json s.json").succeeds();
    }
}

#[test]
fn each_named_method_reports_itself() {
    let cases = [
        ("shrunk", "--n 20 --d 11 --q 131"),
        ("invariant", "--n 20 --d 10 --q 131"),
        ("kernel", "--n 30 --d 14 --q 3"),
        ("guess", "--n 18 --q 2"),
        ("enumerate", "--n 12 --m 6 --d 5 --q 2"),
        ("groebner", "--n 8 --m 5 --d 3 --q 131"),
        ("wedge", "--n 13 --m 5 --d 5 --q 131"),
    ];
    for (method, sizes) in cases {
        let report = generated(sizes)
            .run(&format!("solve i.json --json --method {method}"))
            .succeeds()
            .json();
        assert_eq!(report["method"], method);
    }
}

#[test]
fn a_named_method_says_why_it_cannot_reach_an_instance() {
    let scratch = generated("--n 20 --d 10 --q 131");
    scratch.run("solve i.json --method shrunk").fails(3, "it needs d > n/2");
    generated("--n 21 --d 9 --q 131")
        .run("solve i.json --method invariant")
        .fails(3, "it needs d = n/2");
    scratch.run("solve i.json --guess 2").fails(2, "add --method groebner");
}

#[test]
fn a_random_tensor_is_refuted_and_leaves_no_file() {
    let scratch = generated("--n 30 --d 15 --q 131 --random");
    let run = scratch
        .run("solve i.json -o s.json --json")
        .fails(1, "no totally isotropic space of dimension 15");
    assert_eq!(run.json()["exit_code"], 1);
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
    generated("--n 12 --m 6 --d 5 --q 2 --random")
        .run("solve i.json --method enumerate")
        .fails(1, "no totally");
}

#[test]
fn a_hopeless_search_gives_its_prediction_unless_a_timeout_starts_it() {
    let scratch = generated("--n 90 --q 131");
    scratch.run("solve i.json").fails(3, "predicted to outlast a day");
    scratch.run("solve i.json --timeout 0.3").fails(3, "out of time");
    let plans = scratch.run("solve i.json --plan --json").succeeds().json();
    assert!(plans["plans"][0]["log2_predicted_work"].as_f64().unwrap() > 128.0);
}

#[test]
fn the_answer_is_the_same_on_any_threads_and_instruction_set() {
    // Each of these has many answers, so only the same search finds the same one.
    for sizes in
        ["--n 24 --m 6 --d 6 --q 2", "--n 12 --m 4 --d 4 --q 7", "--n 20 --m 2 --d 10 --q 256"]
    {
        let scratch = generated(sizes);
        let answers =
            [("portable", "1"), ("avx2", "3"), ("avx512", "2")].map(|(level, threads)| {
                let mut command = scratch.command();
                let output = command
                    .env("PLANTED_SIMD", level)
                    .args(["solve", "i.json", "--threads", threads])
                    .output();
                output.unwrap().stdout
            });
        assert!(
            !answers[0].is_empty() && answers.iter().all(|answer| *answer == answers[0]),
            "{sizes}"
        );
    }
}

#[test]
fn bad_usage_is_refused_before_any_work() {
    let scratch = generated("--n 20 --d 11 --q 131");
    scratch.run("solve i.json -o ./i.json").fails(2, "would overwrite i.json");
    scratch.run("solve i.json --checkpoint c -o c").fails(2, "would overwrite");
    scratch.run("solve i.json -o missing/s.json").fails(2, "does not exist");
    scratch.run("solve i.json --shard 4/4").fails(2, "shards count from 0");
    scratch.run("solve i.json --timeout -1").fails(2, "not negative");
    scratch.run("solve i.json --d 21").fails(2, "more than n");
    let output =
        scratch.command().env("PLANTED_SIMD", "sse").args(["solve", "i.json"]).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
}
