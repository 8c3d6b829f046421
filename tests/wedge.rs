//! `solve --method wedge`.

#![cfg(feature = "cli")]

mod common;

use common::Scratch;

fn generated(flags: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.run(&format!("generate {flags} --seed 1 -o i.json")).succeeds();
    scratch
}

#[test]
fn it_solves_in_every_characteristic_and_with_side_information() {
    let instances = [
        "--n 15 --m 6 --d 6 --q 131",
        "--n 13 --m 5 --d 5 --q 256 --modulus 283",
        "--n 15 --m 6 --d 6 --q 2",
        "--n 13 --m 5 --d 5 --q 3",
        "--n 11 --m 6 --d 4 --q 65521",
        "--n 21 --m 6 --d 7 --q 131 --hints 1",
        "--n 8 --m 7 --d 4 --q 131 --subtensor",
    ];
    for flags in instances {
        let scratch = generated(flags);
        let run = scratch.run("solve i.json --method wedge --json -o s.json").succeeds();
        assert_eq!(run.json()["method"], "wedge", "{flags}");
        scratch.run("verify i.json s.json").succeeds();
    }
}

#[test]
fn threads_and_instruction_sets_do_not_change_the_answer() {
    let scratch = generated("--n 13 --m 5 --d 5 --q 131");
    let solve = |threads: &str, level: &str| {
        let words = ["solve", "i.json", "--method", "wedge", "--seed", "3", "--threads", threads];
        let output = scratch.command().args(words).env("PLANTED_SIMD", level).output().unwrap();
        assert!(output.status.success());
        output.stdout
    };
    let expected = solve("1", "avx512");
    assert_eq!([solve("3", "avx2"), solve("2", "portable")], [expected.clone(), expected]);
}

#[test]
fn a_random_tensor_gets_a_no() {
    let scratch = generated("--n 13 --m 5 --d 5 --q 131 --random");
    scratch.run("solve i.json --method wedge").fails(1, "isotropic space of dimension 5");
}

#[test]
fn what_it_cannot_reach_is_refused_with_the_reason() {
    generated("--n 60 --q 131")
        .run("solve i.json --method wedge --timeout 9")
        .fails(2, "C(58, 18)");
    generated("--n 18 --m 3 --d 7 --q 131")
        .run("solve i.json --method wedge")
        .fails(3, "cannot reach");
}

#[test]
fn a_timeout_leaves_a_checkpoint_that_later_runs_finish() {
    let scratch = generated("--n 16 --m 7 --d 6 --q 256");
    let line = "solve i.json --method wedge --seed 1 --checkpoint state -o s.json --timeout";
    let mut timeouts = (0..40).map(|run| 0.01 * 1.4f64.powi(run));
    let finished = timeouts.any(|seconds| {
        let run = scratch.run(&format!("{line} {seconds}"));
        assert!([0, 3].contains(&run.code), "{}", run.stderr);
        run.code == 0
    });
    assert!(finished);
    scratch.run("verify i.json s.json").succeeds();
    assert_eq!(scratch.run("info state --json").succeeds().json()["kind"], "checkpoint");
}
