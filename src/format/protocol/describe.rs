//! What `info` says of the protocols' files. It never shows a secret.

use std::io::{Cursor, Read};

use serde_json::{Value, json};

use super::{Kind, MAX_BYTES};
use crate::Result;
use crate::error::{ensure, invalid};
use crate::protocol::psm::{Domain, Key, Message, Public};
use crate::protocol::secret::Secret;
use crate::protocol::sharing::{Header, MAGIC, Share, secret_length};
use crate::protocol::wire::{hex, packed_length};

pub(crate) struct Description {
    pub(crate) json: Value,
    pub(crate) text: String,
}

/// Whether a file that starts with `head` is one of the protocols'.
pub(crate) fn recognises(head: &[u8]) -> bool {
    head.starts_with(MAGIC) || Kind::of(&head[..head.len().min(1 << 16) & !3]).is_some()
}

/// Describes `file`. With the `public` file, it also checks that the two belong together, and
/// tells whom the holder of a share can pair with.
pub(crate) fn describe(file: &mut dyn Read, public: Option<&mut dyn Read>) -> Result<Description> {
    let file = Parsed::read(file)?;
    let public =
        public.map(Parsed::read).transpose().map_err(|error| error.at("the public file"))?;
    let json = match (&file, &public) {
        (Parsed::Sharing(sharing), None) => sharing.describe(),
        (Parsed::Share(share), None) => describe_share(share),
        (Parsed::Share(share), Some(Parsed::Sharing(sharing)))
        | (Parsed::Sharing(sharing), Some(Parsed::Share(share))) => sharing.describe_with(share)?,
        (Parsed::Setup(setup), None) => describe_setup(setup),
        (Parsed::Key(key), None) => describe_key(key),
        (Parsed::Key(key), Some(Parsed::Setup(setup))) => {
            ensure!(
                key.setup() == setup.setup(),
                "the key and the public file are of different setups"
            );
            describe_key(key)
        }
        (Parsed::Message(message), None) => describe_message(message),
        (Parsed::Message(message), Some(Parsed::Setup(setup))) => {
            setup.check(message)?;
            describe_message(message)
        }
        (_, Some(_)) => {
            return Err(invalid!(
                "these files do not go together: give a share with its sharing's public file, or \
                 a key or a message with its setup's"
            ));
        }
    };
    Ok(Description { text: as_text(&json), json })
}

enum Parsed {
    Sharing(Box<Sharing>),
    Share(Share),
    Setup(Public),
    Key(Key),
    Message(Message),
}

impl Parsed {
    fn read(input: &mut dyn Read) -> Result<Self> {
        let mut bytes = Secret::new(Vec::with_capacity(1 << 16));
        input.take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
        if *bytes == MAGIC {
            return Ok(Self::Sharing(Sharing::read(&mut Cursor::new(MAGIC).chain(input))?.into()));
        }
        input.take(MAX_BYTES).read_to_end(&mut bytes)?;
        match Kind::of(&bytes) {
            Some(Kind::Share) => Share::from_bytes(&bytes).map(Self::Share),
            Some(Kind::Public) => Public::from_bytes(&bytes).map(Self::Setup),
            Some(Kind::Key | Kind::SpentKey) => Key::from_bytes(&bytes).map(Self::Key),
            Some(Kind::Message) => Message::from_bytes(&bytes).map(Self::Message),
            None => Err(invalid!("this is not a file of `planted share` or `planted psm`")),
        }
    }
}

struct Sharing {
    header: Header,
    digest: [u8; 32],
    payload_length: u64,
}

impl Sharing {
    fn read(input: &mut dyn Read) -> Result<Self> {
        let header = Header::read(input)?;
        let mut hasher = blake3::Hasher::new();
        hasher.update(&header.bytes).update_reader(input)?;
        let payload_length = hasher.count() - header.bytes.len() as u64;
        Ok(Self { header, digest: hasher.finalize().into(), payload_length })
    }

    fn describe(&self) -> Value {
        let fields = &self.header.fields;
        let policy = &fields.policy;
        json!({
            "kind": "public file of a sharing",
            "sharing": self.header.sharing(),
            "security": fields.claim.level.to_string(),
            "security_bits": fields.claim.bits,
            "collusion": fields.collusion,
            "n": fields.tensor.n, "m": fields.tensor.m, "d": policy.vertex_count(), "q": 256,
            "parties": policy.names().collect::<Value>(),
            "edges": policy.edge_count(),
            "secret_bytes": secret_length(self.payload_length),
            "blake3": hex(&self.digest),
        })
    }

    fn describe_with(&self, share: &Share) -> Result<Value> {
        self.header.check(share)?;
        ensure!(
            *share.digest() == self.digest,
            "the public file is damaged or was altered: it is not the file whose hash the share \
             holds; get another copy"
        );
        let (policy, mut json) = (&self.header.fields.policy, describe_share(share));
        json["pairs_with"] = policy.neighbours(share.index()).map(|v| policy.name(v)).collect();
        Ok(json)
    }
}

fn describe_share(share: &Share) -> Value {
    json!({
        "kind": "share",
        "party": share.party(),
        "sharing": share.sharing(),
        "vector_bytes": share.vector_length(),
        "public_blake3": hex(share.digest()),
    })
}

fn describe_setup(public: &Public) -> Value {
    let layout = &public.layout;
    json!({
        "kind": Kind::Public.noun(),
        "setup": public.setup(),
        "function": public.function,
        "security": public.claim.level.to_string(),
        "security_bits": public.claim.bits,
        "n": layout.n, "m": layout.m, "d": layout.d, "q": layout.field.order(),
        "vector_bytes": packed_length(layout.field.order(), layout.n),
    })
}

fn describe_key(key: &Key) -> Value {
    let mut json = json!({
        "kind": Kind::Key.noun(),
        "setup": key.setup(),
        "side": key.side().to_string(),
        "function": key.function,
        "spent": key.is_spent(),
        "input": key.domain.to_string(),
    });
    if let Domain::Labels(labels) = &key.domain {
        json["labels"] = json!(labels);
    }
    json
}

fn describe_message(message: &Message) -> Value {
    json!({
        "kind": Kind::Message.noun(),
        "setup": message.setup(),
        "side": message.side().to_string(),
        "vector_bytes": message.vector_length(),
    })
}

fn as_text(json: &Value) -> String {
    fn plain(value: &Value) -> String {
        match value {
            Value::String(text) => text.replace('\n', "\\n"),
            Value::Array(items) if items.is_empty() => "nobody".into(),
            Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
            Value::Bool(true) => "yes".into(),
            Value::Bool(false) => "no".into(),
            other => other.to_string(),
        }
    }
    let line =
        |(key, value): (&String, _)| format!("{:<15}{}\n", key.replace('_', " "), plain(value));
    json.as_object().into_iter().flatten().map(line).collect()
}
