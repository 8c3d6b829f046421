//! Shards, checkpoints, and the parts of `planted cluster` that need no Slurm.

mod common;

use std::fs;

use common::Scratch;
use serde_json::{Value, json};

/// A random tensor whose complete search is short, and finds nothing.
const EMPTY: &str = "generate --q 2 --n 16 --m 8 --d 6 --random --seed 1 -o empty.json";
const PLANTED: &str = "generate --q 2 --n 16 --m 8 --d 6 --seed 1 -o planted.json";

fn scratch_with(commands: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    commands.iter().for_each(|command| drop(scratch.run(command).succeeds()));
    scratch
}

/// The units that a checkpoint records as done; 0 if it is not there yet.
fn units(scratch: &Scratch, checkpoint: &str) -> u64 {
    let info = scratch.run(&format!("info {checkpoint} --json")).json();
    let searches = info["searches"].as_array().into_iter().flatten();
    searches.map(|search| search["done"].as_u64().unwrap()).sum()
}

#[test]
fn four_shards_do_the_work_of_one_run_and_none_says_no() {
    let scratch = scratch_with(&[EMPTY]);
    let solve = "solve empty.json --method enumerate --json";
    scratch.run(&format!("{solve} --checkpoint whole")).fails(1, "no totally isotropic space");
    let shard = |index| {
        let run = scratch.run(&format!("{solve} --shard {index}/4 --checkpoint part{index}"));
        let report = run.fails(3, "exhausted").json();
        assert_eq!([&report["exhausted"], &report["complete"]], [true, true]);
        units(&scratch, &format!("part{index}"))
    };
    let parts = [0, 1, 2, 3].map(shard);
    assert!(parts.iter().all(|&part| part > 0));
    assert_eq!(parts.iter().sum::<u64>(), units(&scratch, "whole"));
}

#[test]
fn some_shard_finds_the_answer_of_one_run() {
    let kernel = "generate --q 2 --n 40 --m 10 --d 17 --seed 1 -o planted.json";
    let guess = "generate --q 2 --n 16 --m 5 --d 6 --seed 1 -o planted.json";
    for (generate, method) in [(PLANTED, "enumerate"), (kernel, "kernel"), (guess, "guess")] {
        let scratch = scratch_with(&[generate]);
        let solve = |flags: &str| {
            let run = scratch.run(&format!("solve planted.json --method {method} --json {flags}"));
            assert!([0, 3].contains(&run.code), "{}", run.stderr);
            run.json()["basis"].clone()
        };
        let whole = solve("");
        assert!(whole.is_array());
        assert!((0..3).any(|index| solve(&format!("--shard {index}/3")) == whole), "{method}");
    }
}

#[test]
fn impossible_shards_are_refused() {
    let scratch = scratch_with(&[EMPTY]);
    for (shard, cause) in
        [("4/4", "count from 0"), ("0/0", "no shard"), ("1", "I/N"), ("a/b", "I/N")]
    {
        scratch.run(&format!("solve empty.json --shard {shard}")).fails(2, cause);
    }
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused_and_left_alone() {
    let scratch = scratch_with(&[EMPTY, PLANTED]);
    let solve =
        |words: &str| scratch.run(&format!("solve {words} --method enumerate --checkpoint c"));
    solve("empty.json --shard 0/2").fails(3, "exhausted");
    let good = scratch.read("c");
    solve("planted.json --shard 0/2").fails(2, "another instance");
    solve("empty.json --shard 1/2").fails(2, "shard 0/2");
    solve("empty.json --shard 0/2 --seed 1").fails(2, "seed 0");
    assert_eq!(scratch.read("c"), good);

    let mut flipped = good.clone();
    flipped[good.len() - 50] ^= 1;
    let cases =
        [(&flipped[..], "damaged"), (&good[..60], "damaged"), (b"notes", "not a checkpoint")];
    for (bytes, cause) in cases {
        scratch.write("c", bytes);
        solve("empty.json --shard 0/2").fails(2, cause);
        assert_eq!(scratch.read("c"), bytes);
    }
}

#[test]
fn the_golden_checkpoint_resumes() {
    let scratch = Scratch::new();
    scratch.write("i.json.gz", include_bytes!("golden/checkpoint/instance.json.gz"));
    scratch.write("c", include_bytes!("golden/checkpoint/search.checkpoint"));
    let done = units(&scratch, "c");
    assert!((1..32).contains(&done));
    let run = scratch.run("solve i.json.gz --method enumerate --shard 1/2 --checkpoint c");
    run.fails(3, &format!("resuming after {done} units"));
    assert_eq!(units(&scratch, "c"), 32);
}

#[cfg(unix)]
#[test]
fn a_search_resumes_after_each_signal() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, kill_process};

    let scratch = scratch_with(&["generate --q 2 --n 28 --m 12 --d 9 --random --seed 1 -o i.json"]);
    let solve = "solve i.json --method enumerate --checkpoint c --threads 1 --timeout 120";
    let mut done = 0;
    for signal in [Signal::INT, Signal::KILL, Signal::TERM, Signal::KILL] {
        let mut command = scratch.command();
        let mut child = command.args(solve.split(' ')).stderr(Stdio::piped()).spawn().unwrap();
        while units(&scratch, "c") == done {
            assert!(child.try_wait().unwrap().is_none(), "it ended before it saved any progress");
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        let mut notes = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        let has_resumed = notes.any(|note| note == format!("resuming after {done} units"));
        assert_eq!(child.wait().unwrap().code(), (signal != Signal::KILL).then_some(130));
        assert_eq!(has_resumed, done > 0);
        assert!(units(&scratch, "c") > done);
        done = units(&scratch, "c");
    }
}

/// Runs `planted cluster` where no Slurm can be found, so that no real cluster hears of it.
fn cluster(scratch: &Scratch, line: &str) -> (i32, Value) {
    let mut command = scratch.command();
    command.env("PATH", scratch.path("nothing")).args(["cluster", "--json"]).args(line.split(' '));
    let output = command.output().unwrap();
    (output.status.code().unwrap(), serde_json::from_slice(&output.stdout).unwrap())
}

#[track_caller]
fn assert_refused((code, report): (i32, Value), cause: &str) {
    assert!(code == 2 && report["error"].as_str().unwrap().contains(cause), "{code}: {report}");
}

#[test]
fn a_job_says_no_only_once_every_shard_is_proved_empty() {
    let scratch = scratch_with(&[EMPTY]);
    cluster(&scratch, "submit empty.json -o job --shards 3 --method enumerate --no-submit");
    for shard in [2, 0, 1] {
        assert_eq!(cluster(&scratch, "status job").0, 3);
        assert_eq!(cluster(&scratch, &format!("task job {shard}")).1["ending"], "empty");
    }
    let (code, report) = cluster(&scratch, "status job");
    assert_eq!((code, &report["verdict"]), (1, &json!("no such space")));

    for stray in [scratch.read("job/shards/0.end"), b"{\"end\":".to_vec()] {
        scratch.write("job/shards/1.end", stray);
        let (code, report) = cluster(&scratch, "status job");
        assert_eq!((code, &report["shards"][1]["state"]), (3, &json!("failed")));
    }
    scratch.write("job/shards/1.checkpoint", &scratch.read("job/shards/1.checkpoint")[..70]);
    assert_refused(cluster(&scratch, "task job 1"), "damaged");
    assert_eq!(cluster(&scratch, "status job").0, 3);
}

#[test]
fn a_search_that_can_miss_never_says_no() {
    let scratch =
        scratch_with(&["generate --q 2 --n 30 --m 10 --d 13 --random --seed 1 -o i.json"]);
    cluster(&scratch, "submit i.json -o job --shards 2 --method kernel --no-submit");
    for shard in 0..2 {
        assert_eq!(cluster(&scratch, &format!("task job {shard}")).1["ending"], "exhausted");
    }
    let (code, report) = cluster(&scratch, "status job");
    assert_eq!((code, &report["verdict"]), (3, &json!("exhausted")));
}

#[test]
fn the_first_answer_ends_a_job_and_is_verified_again() {
    let scratch = scratch_with(&[PLANTED, EMPTY]);
    cluster(&scratch, "submit planted.json -o job --shards 3 --method enumerate --no-submit");
    let task = |shard| cluster(&scratch, &format!("task job {shard}")).1["ending"].clone();
    assert!((0..3).any(|shard| task(shard) == "solved"));
    assert_eq!(task(2), "not needed");
    assert_eq!(cluster(&scratch, "status job").0, 0);
    scratch.run("verify planted.json job/solution.json").succeeds();

    scratch.write("job/solution.json", json!({ "basis": vec![[0; 16]; 6] }).to_string());
    assert_refused(cluster(&scratch, "status job"), "not an answer");
    fs::copy(scratch.path("empty.json"), scratch.path("job/instance.npz")).unwrap();
    assert_refused(cluster(&scratch, "status job"), "not the instance");
}

#[test]
fn a_job_that_cannot_run_is_refused_and_leaves_nothing() {
    let scratch = scratch_with(&[PLANTED, "generate --q 131 --n 13 --m 5 --d 5 -o wedge.json"]);
    let submit = |words: &str| cluster(&scratch, &format!("submit {words} -o job --shards 2"));
    assert_refused(submit("planted.json --method enumerate"), "sbatch is not on the PATH");
    assert_refused(submit("wedge.json --method wedge"), "shards cannot share");
    assert_refused(submit("planted.json --guess 2"), "--method groebner");
    assert_refused(cluster(&scratch, "status job"), "there is no job here");
    fs::create_dir(scratch.path("job")).expect("no refusal left a folder");
    assert_refused(submit("planted.json"), "this exists");
}

#[test]
fn the_golden_job_opens() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("job/shards")).unwrap();
    scratch.write("job/job.json", include_bytes!("golden/cluster/job.json"));
    scratch.write("job/shards/0.end", include_bytes!("golden/cluster/0.end"));
    let (_, report) = cluster(&scratch, "status job");
    assert_eq!([0, 1].map(|shard| &report["shards"][shard]["state"]), ["empty", "unfinished"]);
}

#[cfg(unix)]
#[test]
fn a_name_with_shell_characters_stays_text_in_the_script() {
    let (scratch, name) = (scratch_with(&[EMPTY]), "it's \"a\" $(>hit) `>hit`;\n>hit *");
    let (program, folder) = (format!("./{name}"), format!("{name} job"));
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_planted"), scratch.path(name)).unwrap();
    let submit = "cluster submit empty.json --shards 2 --method enumerate --no-submit".split(' ');
    scratch
        .run_args(&Vec::from_iter(submit.chain(["-o", &folder, "--program", &program])))
        .succeeds();

    let mut shell = std::process::Command::new("/bin/sh");
    shell.arg("job.sh").current_dir(scratch.path(&folder)).env("SLURM_ARRAY_TASK_ID", "1");
    assert!(shell.output().unwrap().status.success());
    let folder = scratch.path(&folder);
    assert!(folder.join("shards/1.end").exists() && !folder.join("hit").exists());
}
