//! `share` and `recover`, as a user runs them.

mod common;

use std::fs;
use std::io::Write;
use std::process::{Output, Stdio};

use common::Scratch;

const SECRET: &[u8] = b"\0\0\0one\ntwo\r\n\xff\0";
const RECOVER: &str = "recover out/public.planted";

/// A sharing of `secret` in `out`, under the path a – b – c.
fn shared(secret: &[u8]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("secret", secret);
    scratch.write("policy", "a b\nb c\n");
    scratch.run("share secret --policy policy --no-header -o out").succeeds();
    scratch
}

fn listing(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn piped(scratch: &Scratch, line: &str, input: &[u8]) -> Output {
    let mut command = scratch.command();
    command
        .args(line.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

fn large() -> Vec<u8> {
    (0..3_000_000u32).map(|at| (at.wrapping_mul(0x9e37_79b9) >> 24) as u8).collect()
}

#[test]
fn an_edge_recovers_the_exact_bytes_and_no_other_pair_does() {
    for secret in [SECRET, b"", &large()] {
        let scratch = shared(secret);
        scratch.run(&format!("{RECOVER} out/c.share out/b.share -o copy")).succeeds();
        assert!(scratch.read("copy") == secret);
        scratch.run(&format!("{RECOVER} out/a.share out/c.share -o no")).fails(1, "not authorised");
        assert_eq!(listing(&scratch, "."), ["copy", "out", "policy", "secret"]);
    }
}

#[test]
fn pipes_work_at_both_ends() {
    let (scratch, secret) = (Scratch::new(), large());
    assert!(piped(&scratch, "share - --any-two a,b -o out", &secret).status.success());
    let from_file =
        piped(&scratch, &format!("{RECOVER} out/a.share -"), &scratch.read("out/b.share"));
    let from_pipe =
        piped(&scratch, "recover - out/a.share out/b.share", &scratch.read("out/public.planted"));
    assert!(from_file.stdout == secret && from_pipe.stdout == secret);
}

#[test]
fn the_report_gives_the_parameters_and_what_they_protect() {
    let scratch = shared(SECRET);
    let share = |rest: &str| scratch.run(&format!("share secret --force -o out --any-two {rest}"));
    let n = |rest: &str| share(&format!("{rest} --json")).succeeds().json()["n"].clone();
    let ten = "a,b,c,d,e,f,g,h,i,j";
    assert_eq!(
        [n("a,b"), n(&format!("{ten} --collusion 10")), n(&format!("{ten} --collusion 2"))],
        [50, 186, 102]
    );
    let report = share(&format!("{ten} --json")).json();
    assert_eq!(
        ["n", "m", "d", "q", "security_bits"].map(|key| &report[key]),
        [186, 16, 10, 256, 128]
    );
    assert!(scratch.read(report["public"].as_str().unwrap()).len() < SECRET.len() + 2000);
    assert!(share(ten).stdout.contains("however large"));
    assert!(share(&format!("{ten} --collusion 3")).stdout.contains("at most 3"));
    share("a,b --collusion 0").fails(2, "at least 1");
    share(&format!("{ten} --security paper")).fails(2, "--insecure");
    for level in ["paper --insecure", "conjectured"] {
        let run = share(&format!("{ten} --security {level}")).succeeds();
        assert_eq!(run.stderr.contains("insecure"), level != "conjectured");
        scratch.run(&format!("{RECOVER} out/a.share out/j.share -o copy --force")).succeeds();
        assert_eq!(scratch.read("copy"), SECRET);
    }
}

#[test]
fn doubtful_policies_are_warned_of_or_refused() {
    let scratch = shared(SECRET);
    let share = |policy: &str| {
        scratch.write("policy", policy);
        scratch.run("share secret --policy policy -o out --force")
    };
    share("graph { a -- b; hermit }").fails(0, "no edge at \"hermit\"");
    share("graph { a; b }").fails(2, "no edge");
    share("p edge 1025 1\ne 1 2\n").fails(2, "past the limit of 1024");
}

#[test]
fn bad_shares_are_named_and_a_good_pair_is_found() {
    let scratch = shared(SECRET);
    scratch.run("share secret --any-two a,b -o other").succeeds();
    let mut damaged = scratch.read("out/a.share");
    damaged.remove(150);
    scratch.write("torn", damaged);
    let recover = |shares: &str| scratch.run(&format!("{RECOVER} {shares} -o copy --json"));
    recover("out/b.share other/a.share")
        .fails(2, "other/a.share: the share belongs to a different sharing");
    recover("out/b.share out/b.share").fails(2, "the same share twice");
    recover("out/b.share torn").fails(2, "torn: the share is damaged");
    recover("out/b.share out/public.planted").fails(2, "not a share");
    scratch
        .run("recover out/a.share out/b.share out/public.planted")
        .fails(2, "not the public file");
    assert!(!scratch.path("copy").exists());
    let run = recover("torn other/a.share out/a.share out/c.share out/b.share")
        .fails(0, "set aside torn");
    assert_eq!(run.json()["bad_shares"].as_array().unwrap().len(), 2);
    assert_eq!(scratch.read("copy"), SECRET);
}

#[test]
fn a_share_survives_mail() {
    let scratch = shared(SECRET);
    let text = String::from_utf8(scratch.read("out/a.share")).unwrap().replace('\n', " ");
    let lines =
        text.as_bytes().chunks(37).map(|line| format!("> {}\r\n", str::from_utf8(line).unwrap()));
    let mail = format!("\u{feff}Here it is:\r\n{}Regards", lines.collect::<String>());
    scratch.write("mail", mail.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    scratch.run(&format!("{RECOVER} mail out/b.share -o copy")).succeeds();
    assert_eq!(scratch.read("copy"), SECRET);
}

#[test]
fn a_damaged_payload_releases_nothing() {
    const CHUNK: usize = (1 << 18) + 16;
    let scratch = shared(&large());
    let public = scratch.read("out/public.planted");
    let start = public.len() - 3_000_000 - 12 * 16;
    let (mut reordered, mut flipped) = (public.clone(), public.clone());
    reordered[start + 9 * CHUNK..][..2 * CHUNK].rotate_left(CHUNK);
    flipped[public.len() - 1] ^= 1;
    for damaged in [reordered, flipped, public[..start + 9 * CHUNK].to_vec()] {
        scratch.write("out/public.planted", damaged);
        for output in ["copy", "-"] {
            let run = scratch.run(&format!("{RECOVER} out/a.share out/b.share -o {output}"));
            assert!(
                run.fails(2, "out/public.planted: the public file is damaged").stdout.is_empty()
            );
        }
        assert_eq!(listing(&scratch, "."), ["out", "policy", "secret"]);
    }
}

#[test]
fn awkward_names_stay_in_the_folder_and_apart() {
    let (scratch, names) =
        (shared(SECRET), ["../x", "CON", "a b", "a/b", "李 Zoë", "public.planted"]);
    let arguments = ["share", "secret", "-o", "odd", "--json", "--any-two", &names.join(",")];
    let report = scratch.run_args(&arguments).succeeds().json();
    assert_eq!(listing(&scratch, "odd").len(), names.len() + 1);
    for name in names {
        let share = scratch.read(report["shares"][name].as_str().unwrap());
        assert_eq!(planted::protocol::sharing::Share::from_bytes(&share).unwrap().party(), name);
    }
    scratch.run("share secret --any-two Ann,ann -o case").fails(2, "--case");
    assert_eq!(listing(&scratch, "."), ["odd", "out", "policy", "secret"]);
}

#[test]
fn existing_files_are_replaced_only_by_force() {
    let scratch = shared(SECRET);
    for bystander in [false, true] {
        if bystander {
            scratch.write("out/notes", "mine");
        }
        let (before, names) = (scratch.read("out/a.share"), listing(&scratch, "out"));
        scratch.run("share secret --any-two a,b,c -o out").fails(2, "--force");
        assert_eq!(scratch.read("out/a.share"), before);
        scratch.run("share secret --any-two a,b,c -o out --force").succeeds();
        assert!(scratch.read("out/a.share") != before && listing(&scratch, "out") == names);
        assert_eq!(listing(&scratch, "."), ["out", "policy", "secret"]);
    }
    scratch.run("share out/a.share --any-two a,b -o out --force").fails(2, "also uses");
    scratch
        .run(&format!("{RECOVER} out/a.share out/c.share -o out/a.share --force"))
        .fails(2, "also uses");
    scratch.run(&format!("{RECOVER} out/a.share out/c.share -o policy")).fails(2, "--force");
    scratch.run(&format!("{RECOVER} out/a.share out/c.share --json")).fails(2, "-o FILE");
    scratch.run("share secret --any-two x,y -o .").succeeds();
    assert!(scratch.path("x.share").exists());
}

#[test]
fn info_tells_whose_share_it_is_and_whom_it_pairs_with() {
    let scratch = shared(SECRET);
    assert_eq!(scratch.run("info out/a.share --json").json()["party"], "a");
    let both = scratch.run("info out/b.share --public out/public.planted --json").json();
    assert_eq!(both["pairs_with"], serde_json::json!(["a", "c"]));
    assert_eq!(scratch.run("info out/public.planted --json").json()["secret_bytes"], SECRET.len());
}

#[test]
fn the_golden_files_open() {
    let golden = |name| format!("{}/tests/golden/sharing/{name}", env!("CARGO_MANIFEST_DIR"));
    let [public, bo, zoe] = ["public.planted", "bo.share", "zoe.share"].map(golden);
    assert_eq!(
        Scratch::new().run_args(&["recover", &public, &zoe, &bo]).stdout,
        "attack at dawn\n"
    );
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn secrets_are_for_their_owner_alone() {
        let scratch = shared(SECRET);
        scratch.run(&format!("{RECOVER} out/a.share out/b.share -o copy")).succeeds();
        for name in ["copy", "out/a.share"] {
            assert_eq!(scratch.path(name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
        }
    }

    #[test]
    fn a_full_disk_or_a_kill_harms_nothing() {
        let scratch = shared(&large());
        let state = || {
            listing(&scratch, "out")
                .iter()
                .map(|name| scratch.read(&format!("out/{name}")))
                .collect()
        };
        let before: Vec<_> = state();
        for folder in ["out", "new"] {
            // A limit on the size of files fails a write as a full disk does.
            let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" share secret --any-two a,b,c --force -o $1";
            let mut shell = std::process::Command::new("sh");
            shell
                .args(["-c", script, env!("CARGO_BIN_EXE_planted"), folder])
                .current_dir(scratch.path("."));
            assert_eq!(shell.output().unwrap().status.code(), Some(2));
            assert_eq!(listing(&scratch, "."), ["out", "policy", "secret"]);
        }
        for folder in ["out", "new"] {
            let mut command = scratch.command();
            command.args(["share", "-", "--any-two", "a,b,c", "--force", "-o", folder]);
            let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
            child.stdin.as_mut().unwrap().write_all(&large().repeat(3)).unwrap();
            child.kill().and_then(|()| child.wait()).unwrap();
        }
        assert!(state() == before && !scratch.path("new").exists());
    }
}
