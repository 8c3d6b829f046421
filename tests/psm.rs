//! `psm setup`, `encode` and `output`, as three people run them.

mod common;

use std::process::Stdio;

use common::Scratch;
use serde_json::{Value, json};

const TABLE: &str = "x,Tea,Café au lait\nMorning,007,\"yes, please\"\nLate night,1.50,007\n";
const OUTPUT: &str = "psm output out/public.planted";

fn set_up(source: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("table.csv", TABLE);
    scratch.write("long.tsv", "x\ty\tvalue\na\tc\tone\na\td\ttwo\nb\tc\ttwo\nb\td\tthree\n");
    scratch.write("f.json", r#"{"q": 131, "slices": [[[1,2,3],[4,5,6]], [[0,0,-1],[0,0,0]]]}"#);
    scratch.run(&format!("psm setup {source} -o out")).succeeds();
    scratch
}

fn evaluate(source: &str, x: &str, y: &str) -> Value {
    let scratch = set_up(source);
    scratch.run_args(&["psm", "encode", "out/row.key", x, "-o", "x"]).succeeds();
    scratch.run_args(&["psm", "encode", "out/column.key", y, "-o", "y"]).succeeds();
    let [one, other] =
        ["x y", "y x"].map(|order| scratch.run(&format!("{OUTPUT} {order} --json")).json());
    assert_eq!(one, other);
    one["output"].clone()
}

#[test]
fn cells_come_back_as_typed() {
    assert_eq!(evaluate("--table table.csv", "Morning", "Tea"), "007");
    assert_eq!(evaluate("--table table.csv", " morning ", "CAFÉ  au lait"), "yes, please");
    assert_eq!(evaluate("--table table.csv --security conjectured", "Late night", "tea"), "1.50");
    assert_eq!(evaluate("--table long.tsv --security paper --insecure", "b", "d"), "three");
}

#[test]
fn every_kind_of_function_is_evaluated() {
    let cases = [
        ("--bilinear f.json", "-1,2", "3,0,17", json!([43, 17])),
        ("--bilinear f.json --security paper --insecure", "0,0", "1,1,1", json!([0, 0])),
        ("--function and", "1", "1", json!([1])),
        ("--function and --size 4", "1100", "1,0,1,0", json!([1, 0, 0, 0])),
        ("--function equal --size 10", "9", "9", json!([1])),
        ("--function less-than --size 256", "254", "255", json!([1])),
        ("--function inner-product --size 2", "200,3", "250,4", json!([50012])),
        ("--function inner-product --size 2 --q 7", "2,3", "4,5", json!([2])),
        ("--function hamming-distance --size 5", "00000", "11111", json!([5])),
        ("--function intersection-size --size 9", "0,4,8", "8,4,5", json!([2])),
        (
            "--function matrix-product --size 2 --max 9",
            "1,2;3,4",
            "5,6;7,8",
            json!([19, 22, 43, 50]),
        ),
        ("--function matrix-product --size 2x1x2", "1;2", "3,4", json!([3, 4, 6, 8])),
    ];
    for (source, x, y, output) in cases {
        assert_eq!(evaluate(source, x, y), output, "{source}");
    }
}

#[test]
fn setup_says_who_gets_what_and_who_is_trusted() {
    let scratch = set_up("--function and");
    let text = scratch.run("psm setup --table table.csv -o two").succeeds().stdout;
    for phrase in
        ["row.key", "column.key", "public.planted", "bytes", "trusted", "no key", "cheats"]
    {
        assert!(text.contains(phrase), "{phrase}");
    }
    let report = scratch.run("psm setup --function equal --size 9 -o three --json").json();
    assert_eq!(["n", "m", "d", "q", "security_bits"].map(|key| &report[key]), [296, 1, 18, 2, 128]);
    assert_eq!(report["keys"], json!(["three/row.key", "three/column.key"]));
}

#[test]
fn bad_setups_make_nothing() {
    let scratch = set_up("--function and");
    scratch.write("hole.csv", "x,a,b\nc,1,\nd,2,3\n");
    let cases = [
        ("--function and --security paper", "--insecure"),
        ("--function equal", "--size"),
        ("--function equal --size 0", "at least 1"),
        ("--function equal --size 1000000", "limit"),
        ("--function equal --size 4 --q 5", "leave them out"),
        ("--function matrix-product --size 20", "limit"),
        ("--function inner-product --size 9 --max 60000", "limit"),
        ("--table hole.csv", "hole.csv"),
    ];
    for (source, cause) in cases {
        scratch.run(&format!("psm setup {source} -o new")).fails(2, cause);
        assert!(!scratch.path("new").exists());
    }
    scratch.run("psm setup --function and -o out").fails(2, "--force");
}

#[test]
fn a_refused_input_or_path_does_not_spend_the_key() {
    let scratch = set_up("--table table.csv");
    let key = scratch.read("out/row.key");
    scratch.run("psm encode out/row.key Mornign -o x").fails(2, "nearest is \"Morning\"");
    scratch.run("psm encode out/row.key Morning -o nowhere/x").fails(2, "does not exist");
    scratch.run("psm encode out/row.key Morning -o out/row.key").fails(2, "also uses");
    scratch.run("psm encode out/row.key Morning -o out/column.key").fails(2, "another name");
    scratch.run("psm resend out/row.key").fails(2, "not spent");
    assert_eq!(scratch.read("out/row.key"), key);
    set_up("--bilinear f.json")
        .run("psm encode out/row.key 1,2,3 -o x")
        .fails(2, "length 3, not 2");
}

#[test]
fn a_key_is_spent_once_and_its_message_is_never_lost() {
    let scratch = set_up("--function equal --size 5");
    let key = String::from_utf8(scratch.read("out/row.key")).unwrap();
    std::fs::hard_link(scratch.path("out/row.key"), scratch.path("link")).unwrap();
    let message = scratch.run("psm encode out/row.key 3").succeeds().stdout;
    for path in ["out/row.key", "link"] {
        scratch.run(&format!("psm encode {path} 4 -o second")).fails(2, "already spent");
        assert_eq!(scratch.run(&format!("psm encode {path} 3")).stdout, message);
        assert_eq!(scratch.run(&format!("psm resend {path}")).stdout, message);
    }
    let spent = String::from_utf8(scratch.read("out/row.key")).unwrap();
    assert!(!spent.contains(key.lines().nth(6).unwrap()) && !scratch.path("second").exists());
}

/// Each state in which a crash can leave the file, also for a key that was saved as UTF-16.
#[test]
fn a_crash_leaves_the_key_either_unspent_or_spent() {
    let scratch = set_up("--function equal --size 5");
    let plain = scratch.read("out/row.key");
    let message = scratch.run("psm encode out/row.key 3").stdout;
    let record = scratch.read("out/row.key").split_off(plain.len());
    let wide: Vec<u8> =
        [0xff, 0xfe].into_iter().chain(plain.iter().flat_map(|&byte| [byte, 0])).collect();
    for key in [plain, wide] {
        for written in [0, 24, 37, 38, 200, record.len() - 3] {
            scratch.write("key", [&key, &record[..written]].concat());
            scratch.run("psm encode key 4").succeeds();
            scratch.run("psm encode key 3").fails(2, "already spent");
        }
        for wiped in [0, 100] {
            scratch.write("key", [&vec![b' '; wiped], &key[wiped..], &record].concat());
            scratch.run("psm encode key 4").fails(2, "already spent");
            assert_eq!(scratch.run("psm encode key 3").stdout, message);
        }
    }
}

#[test]
fn of_racing_processes_one_wins() {
    let scratch = set_up("--function equal --size 8 --count 5");
    for setup in 1..=5 {
        let start = |input: usize| {
            let line = format!("psm encode out/row-{setup}.key {input} -o {setup}-{input}");
            scratch.command().args(line.split(' ')).stderr(Stdio::null()).spawn().unwrap()
        };
        let children: Vec<_> = (0..8).map(start).collect();
        let codes: Vec<_> =
            children.into_iter().map(|mut child| child.wait().unwrap().code()).collect();
        let written: Vec<_> =
            (0..8).filter(|input| scratch.path(&format!("{setup}-{input}")).exists()).collect();
        assert!(written.len() == 1 && codes[written[0]] == Some(0));
        assert_eq!(codes.iter().filter(|&&code| code == Some(2)).count(), 7);
    }
}

#[test]
fn messages_that_do_not_belong_together_are_refused() {
    let scratch = set_up("--function and --count 2");
    for name in ["row-1", "column-1", "column-2"] {
        scratch.run(&format!("psm encode out/{name}.key 1 -o {name}")).succeeds();
    }
    let mut damaged = scratch.read("row-1");
    damaged[140] ^= 1;
    scratch.write("torn", damaged);
    let output =
        |messages: &str| scratch.run(&format!("psm output out/public-1.planted {messages}"));
    assert_eq!(output("column-1 row-1").stdout, "1\n");
    output("row-1 column-2").fails(2, "column-2: the message belongs to a different setup");
    output("row-1 row-1").fails(2, "same side");
    output("torn column-1").fails(2, "torn: the PSM message is damaged");
    output("out/row-2.key column-1").fails(2, "this is a PSM key, not a PSM message");
}

#[test]
fn the_golden_files_open() {
    let (scratch, golden) =
        (Scratch::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/psm"));
    for entry in std::fs::read_dir(golden).unwrap().map(Result::unwrap) {
        scratch.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    assert_eq!(scratch.run("psm output public.planted column.message row.message").stdout, "win\n");
    assert_eq!(
        scratch.run("psm encode column.key rock").stdout.as_bytes(),
        scratch.read("column.message")
    );
    assert_eq!(
        scratch.run("psm resend row-spent.key").stdout.as_bytes(),
        scratch.read("row.message")
    );
    assert_eq!(
        scratch.run("info row.key --json").json()["labels"],
        json!(["rock", "paper", "scissors"])
    );
}
