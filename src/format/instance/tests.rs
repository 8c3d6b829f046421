use std::io::Write;

use proptest::prelude::*;

use super::npy::Header;
use super::*;
use crate::{Error, Field, Model, Rng};

const CONTAINERS: [Container; 3] = [Container::Json, Container::GzippedJson, Container::Npz];
const SMALL: &str = r#"{"q":131,"d":1,"slices":[[[0,5,7],[126,0,1],[124,130,0]]]}"#;

fn bytes_of(instance: &Instance, container: Container) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes, container, &Contents::instance(instance)).unwrap();
    bytes
}

/// Everything in the instance that `bytes` hold, as an independent parser sees it.
fn canonical(bytes: impl AsRef<[u8]>) -> Result<serde_json::Value> {
    let instance = Instance::read(bytes.as_ref())?;
    Ok(serde_json::from_slice(&bytes_of(&instance, Container::Json)).unwrap())
}

fn sample(q: u64, n: usize) -> Instance {
    let model = Model::new(&Field::new(q).unwrap(), n).slices(3).dimension(2);
    let model = model.random_subtensor().hints(1).known(3, true);
    model.sample(&mut Rng::from_seed(q), &Budget::unlimited()).unwrap().0
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = canonical(bytes).unwrap_err();
    assert!(matches!(error, Error::Invalid(_) | Error::Limit(_)), "{error:?}");
    assert!(error.to_string().contains(cause), "{cause:?} is not in {error}");
}

fn archive(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn npz(dtype: &str, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let count = |value: u8| [Header::encode("|u1", &[]), vec![value]].concat();
    let slices = [&Header::encode(dtype, shape), data].concat();
    archive(&[("slices", slices), ("q", count(131)), ("d", count(1))])
}

#[test]
fn every_container_round_trips_over_every_kind_of_field() {
    for q in [2, 3, 9, 131, 256, 257, 65521, 65536, (1 << 31) - 1] {
        let instance = sample(q, 90);
        let json = bytes_of(&instance, Container::Json);
        let parsed: serde_json::Value = serde_json::from_slice(&json).unwrap();
        assert_eq!(parsed["slices"][2], serde_json::json!(instance.tensor().slices()[2].to_rows()));
        for container in CONTAINERS {
            assert_eq!(canonical(bytes_of(&instance, container)).unwrap(), parsed, "{q}");
        }
        assert_eq!(canonical(format!("{parsed:#}")).unwrap(), parsed, "{q}");
    }
}

#[test]
fn json_reads_the_same_however_it_is_typed() {
    let huge = "131".repeat(30);
    let forms = [
        r#"{"slices": [[[0, 5, 7], [-5, 0, 1], [-7, -1, 0]]], "d": 1, "q": 131}"#.into(),
        SMALL.replace('5', "5.0").replace('7', "0.7e1").replace("131", "1.31E+2"),
        SMALL.replace(',', " ,\r\n\t"),
        SMALL.replace("\"d\"", r#""hints":[],"known":[],"subtensor":null,"\u0044""#),
        SMALL.replace("\"d\"", r#""note":{"a\"]":[1,true,"é",{}]},"d""#),
        SMALL.replace('5', &format!("{huge}005")),
        SMALL
            .replace("\"q\":131,", "")
            .replace('5', &format!("-{huge}126"))
            .replace('}', ",\"q\":131}"),
        format!("\u{feff}{SMALL}\n"),
    ];
    let expected = canonical(SMALL).unwrap();
    for form in forms {
        assert_eq!(canonical(&form).unwrap(), expected, "{form}");
        let wide: Vec<u8> = form.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(canonical(wide).unwrap(), expected, "{form}");
    }
}

#[test]
fn faults_in_json_are_named_with_their_place() {
    refused("", "empty");
    refused("[1]", "expected a JSON object");
    refused(SMALL.replace("126,0,1", "126,0"), "slices[0][1] has 2 entries");
    refused(SMALL.replace("]]]", "]],[[0,0,0]]]"), "slices[1] has 1 rows");
    refused(SMALL.replace(",[124,130,0]", ""), "not square");
    refused(
        SMALL.replace(",1]", ",\n1.5]"),
        "line 2, column 4: slices[0][1]: 1.5 is not an integer",
    );
    refused(SMALL.replace(",1]", ",1e20]"), "may have been rounded");
    refused(SMALL.replace(",1]", ",\"1\"]"), "text in quotes");
    refused(SMALL.replace(",1]", ",NaN]"), "'NaN'");
    refused(SMALL.replace(",1]", ",1,]"), "comma");
    refused(SMALL.replace("131", "128"), "slices[0][2][1]: 130 is not in GF(128)");
    refused(SMALL.replace("131", "132"), "not a prime power");
    refused(SMALL.replace("131", "256,\"modulus\":257"), "reducible");
    refused(SMALL.replace("\"d\":1", "\"d\":-1"), "negative");
    refused(SMALL.replace("\"d\":1", "\"q\":131"), "twice");
    refused(SMALL.replace("\"d\":1,", ""), "--d");
    refused(SMALL.replace("slices", "tensor"), "rename one of [\"tensor\"]");
    refused(SMALL.replace('{', "{\"n\":4,"), "n = 4, but");
    refused(SMALL.replace('{', "{\"n\":1000000000,"), "past the limit");
    refused(SMALL.replace('{', "{\"format\":\"planted-instance/2\","), "upgrade");
    refused(SMALL.replace('{', "{\"known\":[[-1,0,0]],"), "known[0]");
    refused(SMALL.repeat(2), "more follows");
    refused(format!("{{\"x\":{}", "[".repeat(100_000)), "nested");
    refused(format!("{{\"slices\":[[[{}", "0,".repeat(100_000)), "entries in a row");
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for container in CONTAINERS {
        let bytes = bytes_of(&sample(131, 4), container);
        for length in 8..bytes.len() - 1 {
            refused(&bytes[..length], "cut off");
        }
    }
}

#[test]
fn a_damaged_container_never_gives_another_instance() {
    let instance = sample(131, 4);
    for container in [Container::GzippedJson, Container::Npz] {
        let bytes = bytes_of(&instance, container);
        let slices = canonical(&bytes).unwrap()["slices"].take();
        for place in 0..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[place] ^= 0x10;
            assert!(canonical(damaged).ok().is_none_or(|read| read["slices"] == slices));
        }
    }
}

#[test]
fn arrays_of_any_width_and_byte_order_agree() {
    let entries: [i64; 9] = [0, 5, 7, -5, 0, 1, -7, -1, 0];
    let expected = canonical(SMALL).unwrap();
    for size in [1, 2, 4, 8] {
        // A multiple of 131 that nearly fills the width.
        let offset = (1i128 << (8 * size)) / 131 * 131 - 131;
        let signed = entries.map(i128::from);
        let unsigned = signed.map(|entry| entry.rem_euclid(131) + offset);
        for (kind, values) in [('i', signed), ('u', unsigned)] {
            let little = values.map(|value| value.to_le_bytes()[..size].to_vec()).concat();
            let big = values.map(|value| value.to_be_bytes()[16 - size..].to_vec()).concat();
            for (order, data) in [('<', little), ('>', big)] {
                let dtype = format!("{order}{kind}{size}");
                assert_eq!(canonical(npz(&dtype, &[1, 3, 3], &data)).unwrap(), expected, "{dtype}");
            }
        }
    }
    let reals = entries.map(|entry| (entry as f64).to_le_bytes()).concat();
    assert_eq!(canonical(npz("<f8", &[1, 3, 3], &reals)).unwrap(), expected);
}

#[test]
fn faults_in_an_archive_are_named() {
    refused(npz("|u1", &[100_000, 100_000, 100_000], &[]), "past the limit");
    refused(npz("|u1", &[100, 1000, 1000], &[]), "cut off");
    refused(npz("|u1", &[1, 2, 2], &[0; 5]), "more data");
    refused(npz("|u1", &[2, 2], &[0; 4]), "expected 3 axes");
    refused(npz("|O", &[2], &[]), "never unpickled");
    refused(npz("<c16", &[1, 1, 1], &[0; 16]), "does not hold integers");
    refused(npz("<f8", &[1, 1, 1], &0.5f64.to_le_bytes()), "0.5 is not an integer");
    refused(Header::encode("|u1", &[0]), "numpy.savez");
}

#[test]
fn a_gzip_bomb_is_refused_at_the_limit() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    member.write_all(&[b' '; 1 << 20]).unwrap();
    refused(member.finish().unwrap().repeat(10_000), "unpacks past the limit");
}

#[test]
fn a_bilinear_function_may_be_rectangular() {
    let budget = Budget::unlimited();
    let text = r#"{"q": 7, "slices": [[[1, 2, 3], [4, 5, -1]]]}"#;
    let document = Document::read(&mut text.as_bytes(), None, &budget).unwrap();
    assert_eq!(document.into_bilinear(&budget).unwrap()[0].to_rows(), [[1, 2, 3], [4, 5, 6]]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn integers_of_every_length_are_read_modulo_p(
        values in prop::collection::vec((any::<i64>(), 0..64), 1..40),
        gap in " {0,2}",
    ) {
        const P: i64 = (1 << 31) - 1;
        let values: Vec<i64> = values.into_iter().map(|(value, shift)| value >> shift).collect();
        let row: Vec<String> = values.iter().map(i64::to_string).collect();
        let text = format!("[[{}]]", row.join(&format!(",{gap}")));
        let document = Document::read(&mut text.as_bytes(), Some(Key::Basis), &Budget::unlimited());
        let basis = document.unwrap().into_solution(&Field::new(P as u64).unwrap(), 0).unwrap();
        let residues: Vec<u32> = values.iter().map(|value| value.rem_euclid(P) as u32).collect();
        prop_assert_eq!(basis.row(0), residues);
    }

    #[test]
    fn mangled_json_never_panics(place in 0..SMALL.len(), text in "[-\\[\\]{},:\"0-9.eE+n\\\\]{0,4}") {
        let mangled = format!("{}{text}{}", &SMALL[..place], &SMALL[place + 1..]);
        prop_assert!(!matches!(canonical(mangled), Err(Error::Io(_))));
    }
}
