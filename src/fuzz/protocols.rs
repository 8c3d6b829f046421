//! The files of sharing and of PSM: the armour as it stands, and the bodies behind its checksum.

use std::io::{self, Cursor};

use super::{Flags, Parser, brief};
use crate::error::invalid;
use crate::format::protocol::{describe, recognises};
use crate::protocol::psm::{Dealer, Entries, Function, Key, Message, Public};
use crate::protocol::secret::hash;
use crate::protocol::sharing::{Header, MAGIC, Share, recover};
use crate::protocol::wire::packed_length;
use crate::{Field, Result};

pub(super) const PARSERS: &[Parser] = &[
    Parser { name: "armour", run: armour, seeds: armoured_files },
    Parser {
        name: "share",
        run: share,
        seeds: || seeds(|| Ok(vec![shares()?[0].body().to_vec()])),
    },
    Parser { name: "sharing-header", run: sharing_header, seeds: || seeds(header_fields) },
    Parser { name: "sharing-file", run: sharing_file, seeds: || vec![SHARING.to_vec()] },
    Parser { name: "psm-public", run: public, seeds: || seeds(public_bodies) },
    Parser { name: "psm-key", run: key, seeds: || seeds(keys_with_inputs) },
    Parser {
        name: "psm-message",
        run: message,
        seeds: || seeds(|| Ok(vec![Message::from_bytes(ROW)?.body().to_vec()])),
    },
];

const SHARING: &[u8] = include_bytes!("../../tests/golden/sharing/public.planted");
const SETUP: &[u8] = include_bytes!("../../tests/golden/psm/public.planted");
const ROW: &[u8] = include_bytes!("../../tests/golden/psm/row.message");
const COLUMN: &[u8] = include_bytes!("../../tests/golden/psm/column.message");
/// What stands before a sharing's fields, besides the magic: the version and their length.
const BEFORE_FIELDS: usize = 2 + 4;
const COMMITMENT: usize = 32;
const ID: usize = 16;

fn seeds(make: fn() -> Result<Vec<Vec<u8>>>) -> Vec<Vec<u8>> {
    make().expect("the golden files open")
}

fn armoured_files() -> Vec<Vec<u8>> {
    golden!(
        "sharing/zoe.share",
        "psm/public.planted",
        "psm/row.key",
        "psm/row-spent.key",
        "psm/row.message"
    )
}

fn armour(file: &[u8]) -> Result<()> {
    recognises(file);
    describe(&mut &*file, None).map(drop)
}

/// Whatever a body's parser accepts, its writer must put in an armour that opens.
fn check_written(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<()> {
    let mut file = Vec::new();
    write(&mut file)?;
    armour(&file).expect("a written file can be read");
    Ok(())
}

fn shares() -> Result<Vec<Share>> {
    let files = golden!("sharing/ann.share", "sharing/bo.share", "sharing/zoe.share");
    files.iter().map(|file| Share::from_bytes(file)).collect()
}

fn share(body: &[u8]) -> Result<()> {
    let share = Share::from_body(body)?;
    check_written(|file| share.write(file))?;
    Header::read(&mut &*SHARING)?.check(&share)
}

fn header_fields() -> Result<Vec<Vec<u8>>> {
    let header = Header::read(&mut &*SHARING)?.bytes;
    Ok(vec![header[MAGIC.len() + BEFORE_FIELDS..header.len() - COMMITMENT - ID].to_vec()])
}

/// The fields under a true id, with the golden shares relabelled to match it.
fn sharing_header(fields: &[u8]) -> Result<()> {
    let length = (fields.len() as u32).to_le_bytes();
    let mut file = [MAGIC, b"1\n", &length, fields, &[0; COMMITMENT]].concat();
    let id = hash::<ID>("sharing id", &[&file]);
    file.extend(id);
    describe(&mut &file[..], None)?;
    let relabel = |share: &Share| Share::from_body(&[&id, &share.body()[ID..]].concat());
    let shares = shares()?.iter().map(relabel).collect::<Result<Vec<_>>>()?;
    let outcome = recover(Cursor::new(file), &shares, io::sink(), &brief());
    assert!(outcome.is_err(), "a key was accepted without its commitment");
    Ok(())
}

fn sharing_file(file: &[u8]) -> Result<()> {
    let mut secret = Vec::new();
    let outcome = recover(Cursor::new(file), &shares()?, &mut secret, &brief());
    assert!(file == SHARING || outcome.is_err() && secret.is_empty(), "an altered file opened");
    armour(file).and(outcome.map(drop))
}

/// A setup whose inputs and output are vectors, as those of the golden one are not.
fn vector_setup() -> Result<(Public, [Key; 2])> {
    Dealer::new(&Function::inner_product(2, &Entries::Field(Field::new(131)?))?).setup()
}

fn public_bodies() -> Result<Vec<Vec<u8>>> {
    Ok(vec![Public::from_bytes(SETUP)?.body(), vector_setup()?.0.body()])
}

/// The body, and then its output on two messages that name it.
fn public(body: &[u8]) -> Result<()> {
    let public = Public::from_body(body)?;
    check_written(|file| public.write(file))?;
    let id = data_encoding::HEXLOWER.decode(public.setup().as_bytes());
    let id = id.map_err(|error| invalid!("{error}"))?;
    let mut vector = vec![0; packed_length(public.layout.field.order(), public.layout.n)];
    vector[0] = 1;
    let message = |side: u8| Message::from_body(&[&id[..], &[side], &vector].concat());
    public.output(&message(0)?, &message(1)?, &brief()).map(drop)
}

/// A flag for a spent key, a line with the party's input, then the body.
fn keys_with_inputs() -> Result<Vec<Vec<u8>>> {
    let seed = |key: &Key, input: &str| {
        [&[u8::from(key.is_spent())], input.as_bytes(), b"\n", &key.body()].concat()
    };
    let table_key = Key::from_bytes(&golden!("psm/column.key")[0])?;
    let (_, [vector_key, _]) = vector_setup()?;
    let mut seeds = Vec::new();
    for (mut key, input) in [(table_key, "Rock"), (vector_key, "[1, -2]")] {
        seeds.push(seed(&key, input));
        key.encode(input)?;
        seeds.push(seed(&key, input));
    }
    Ok(seeds)
}

fn key(input: &[u8]) -> Result<()> {
    let (mut flags, rest) = Flags::split(input);
    let mut parts = rest.splitn(2, |&byte| byte == b'\n');
    let typed = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let mut key = Key::from_body(parts.next().unwrap_or_default(), flags.pick([false, true]))?;
    check_written(|file| key.write(file))?;
    key.encode(&typed)?;
    check_written(|file| key.write(file))
}

fn message(body: &[u8]) -> Result<()> {
    let message = Message::from_body(body)?;
    check_written(|file| message.write(file))?;
    Public::from_bytes(SETUP)?.output(&message, &Message::from_bytes(COLUMN)?, &brief()).map(drop)
}
