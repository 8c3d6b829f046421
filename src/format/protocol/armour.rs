//! Armoured text: markers, a heading for people, and checksummed base64. Spaces, line ends and the
//! `>` of quoted mail mean nothing anywhere in it, so it can be wrapped at any place.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::base64::{self, Alphabet};
use crate::error::{ensure, invalid};
use crate::format::text::decode_characters;
use crate::protocol::secret::{Secret, conceal, hash, reveal, reveal_field};
use crate::{Error, Result};

const VERSION: u8 = 1;
const CHECKSUM: usize = 8;
const LINE: usize = 64;
const DASHES: &[u8] = b"-----";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Share,
    Public,
    Key,
    SpentKey,
    Message,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Share, Self::Public, Self::Key, Self::SpentKey, Self::Message];

    fn label(self) -> &'static str {
        match self {
            Self::Share => "SHARE",
            Self::Public => "PSM PUBLIC",
            Self::Key => "PSM KEY",
            Self::SpentKey => "PSM SPENT KEY",
            Self::Message => "PSM MESSAGE",
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Share => "share",
            Self::Public => "PSM public file",
            Self::Key => "PSM key",
            Self::SpentKey => "spent PSM key",
            Self::Message => "PSM message",
        }
    }

    pub(super) fn marker(self, word: &str) -> String {
        format!("-----{word} PLANTED {}-----", self.label())
    }

    /// The kind of the first armour in `bytes`.
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        Squeezed::new(bytes).ok()?.opening(0).map(|(kind, _)| kind)
    }

    fn checksum(self, data: &[u8]) -> [u8; CHECKSUM] {
        hash("armour", &[self.label().as_bytes(), b"\n", data])
    }

    fn damaged(self, how: &str) -> Error {
        invalid!("the {} is damaged: {how}; get another copy", self.noun())
    }
}

/// The lines above the data. They repeat what the data says, and a reader holds them to it.
pub(super) fn heading(fields: &[(&str, &str)]) -> String {
    let line = |&(name, value): &(&str, &str)| {
        let is_marker = squeeze(value).contains("-----");
        let is_unsafe = |c: char| c.is_control() || is_marker && c == '-';
        format!("{name}: {}\n", value.replace(is_unsafe, "_"))
    };
    fields.iter().map(line).collect::<String>() + "Data:\n"
}

/// The length of what [`write`] gives for a body of `body` bytes.
pub(super) fn length(kind: Kind, heading: &str, body: usize) -> usize {
    let characters = base64::encoded_length(1 + body + CHECKSUM);
    let markers = kind.marker("BEGIN").len() + kind.marker("END").len() + 2;
    markers + heading.len() + characters + characters.div_ceil(LINE)
}

pub(super) fn write(kind: Kind, heading: &str, body: &[u8]) -> Secret<u8> {
    let mut data = Secret::new(Vec::with_capacity(1 + body.len() + CHECKSUM));
    data.push(VERSION);
    data.extend_from_slice(body);
    let checksum = kind.checksum(&data);
    data.extend(checksum);
    let mut text = Secret::new(Vec::with_capacity(length(kind, heading, body.len())));
    text.extend(format!("{}\n{heading}", kind.marker("BEGIN")).bytes());
    for line in base64::encode(&data).chunks(LINE) {
        text.extend_from_slice(line);
        text.push(b'\n');
    }
    text.extend(format!("{}\n", kind.marker("END")).bytes());
    reveal(&text);
    text
}

/// An armour whose checksum holds.
pub(super) struct Armour {
    pub(super) kind: Kind,
    heading: String,
    data: Secret<u8>,
}

impl Armour {
    /// Reads the one armour in `bytes`, which must be of one of the `kinds`.
    pub(super) fn read(bytes: &[u8], kinds: &[Kind]) -> Result<Self> {
        let wanted = kinds[0].noun();
        let is_sharing = bytes.starts_with(crate::protocol::sharing::MAGIC);
        ensure!(!is_sharing, "this is the public file of a sharing, not a {wanted}");
        let text = Squeezed::new(bytes)?;
        let Some((kind, start)) = text.opening(0) else {
            let marker = kinds[0].marker("BEGIN");
            return Err(invalid!(
                "this is not a {wanted}, or it is damaged: it has no line {marker}"
            ));
        };
        ensure!(kinds.contains(&kind), "this is a {}, not a {wanted}", kind.noun());
        let end = text.dashes(start).next().filter(|&end| text.marks(end, kind, "END").is_some());
        let end = end.ok_or_else(|| kind.damaged("its END line is missing or changed"))?;
        ensure!(
            text.opening(end).is_none(),
            "there is more after the {wanted}: keep one to a file"
        );
        let colon = text.shape[start..end].iter().rposition(|&byte| byte == b':');
        let (heading, data) = text.bytes[start..end].split_at(colon.map_or(0, |colon| colon + 1));
        reveal_field(heading);
        let data = base64::decode(data).filter(|data| data.len() > CHECKSUM);
        let data = data.ok_or_else(|| kind.damaged("a character is missing, added or changed"))?;
        Self { kind, heading: String::from_utf8_lossy(heading).into(), data }.checked()
    }

    fn checked(self) -> Result<Self> {
        let (data, checksum) = self.data.split_at(self.data.len() - CHECKSUM);
        reveal_field(checksum);
        if self.kind.checksum(data) != checksum {
            return Err(self.kind.damaged("it fails its checksum"));
        }
        reveal_field(&data[..1]);
        let (noun, version) = (self.kind.noun(), data[0]);
        ensure!(version == VERSION, "the {noun} is of version {version}: update planted");
        Ok(self)
    }

    pub(super) fn body(&self) -> &[u8] {
        &self.data[1..self.data.len() - CHECKSUM]
    }

    pub(super) fn check_heading(&self, expected: &str) -> Result<()> {
        ensure!(
            self.heading.nfc().eq(squeeze(expected).nfc()),
            "the {}'s heading is damaged, though its data is intact: between the BEGIN line and \
             the data it must read\n{}",
            self.kind.noun(),
            expected.trim_end()
        );
        Ok(())
    }
}

fn is_filler(character: char) -> bool {
    character.is_whitespace() || matches!(character, '>' | '\u{200b}' | '\u{feff}')
}

fn squeeze(text: &str) -> String {
    text.replace(is_filler, "")
}

/// A text without its filler.
struct Squeezed {
    bytes: Secret<u8>,
    /// The same with `A` for every base64 character. It holds no secret, so searches use it.
    shape: Vec<u8>,
}

impl Squeezed {
    fn new(bytes: &[u8]) -> Result<Self> {
        // A code page can only change the heading, where a wrong guess is caught.
        let decoded = decode_characters(bytes, None);
        let decoded = decoded.or_else(|_| decode_characters(bytes, Some("windows-1252")));
        let text = Zeroizing::new(decoded.map(Cow::into_owned)?);
        let (text, alphabet) = (text.as_bytes(), Alphabet::new());
        conceal(text);
        let blank = |&byte: &u8| byte ^ ((byte ^ b'A') & alphabet.value(byte).1);
        let shape: Vec<u8> = text.iter().map(blank).collect();
        reveal_field(&shape);
        let bytes = Secret::new(Vec::with_capacity(text.len()));
        let mut squeezed = Self { bytes, shape: Vec::with_capacity(text.len()) };
        let characters = str::from_utf8(&shape).expect("only ASCII was replaced").char_indices();
        for (at, character) in characters.filter(|&(_, character)| !is_filler(character)) {
            for at in at..at + character.len_utf8() {
                squeezed.bytes.push(text[at]);
                squeezed.shape.push(shape[at]);
            }
        }
        Ok(squeezed)
    }

    /// Where each run of five or more dashes starts, from `from` on.
    fn dashes(&self, from: usize) -> impl Iterator<Item = usize> {
        let starts = move |&at: &usize| at == from || self.shape[at - 1] != b'-';
        (from..self.shape.len()).filter(|&at| self.shape[at..].starts_with(DASHES)).filter(starts)
    }

    /// Where the marker at the dashes `at` ends, if it is the one asked for.
    fn marks(&self, at: usize, kind: Kind, word: &str) -> Option<usize> {
        let marker = squeeze(&kind.marker(word));
        let words = &marker.as_bytes()[DASHES.len()..];
        let start = at + self.shape[at..].iter().take_while(|&&byte| byte == b'-').count();
        let place = start..start + words.len();
        // Only letters between two runs of dashes are looked at, and data is never that short.
        self.shape.get(place.clone()).filter(|shape| shape.ends_with(DASHES))?;
        reveal_field(&self.bytes[place.clone()]);
        (self.bytes[place.clone()] == *words).then_some(place.end)
    }

    /// The kind of the first BEGIN marker from `from` on, and where it ends.
    fn opening(&self, from: usize) -> Option<(Kind, usize)> {
        let marker =
            |at| Kind::ALL.into_iter().find_map(|k| Some((k, self.marks(at, k, "BEGIN")?)));
        self.dashes(from).find_map(marker)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8], name: &str) -> Result<Vec<u8>> {
        let armour = Armour::read(bytes, &[Kind::Share])?;
        armour.check_heading(&heading(&[("Party", name)]))?;
        Ok(armour.body().to_vec())
    }

    fn sample(name: &str) -> (Vec<u8>, String) {
        let (body, heading) = ((0..=150).collect::<Vec<u8>>(), heading(&[("Party", name)]));
        let text = write(Kind::Share, &heading, &body);
        assert_eq!(text.len(), length(Kind::Share, &heading, body.len()));
        (body, String::from_utf8(text.to_vec()).unwrap())
    }

    #[test]
    fn it_survives_mail_and_editors() {
        let names =
            ["Zoë Müller", "李 > 王: x", "-----END PLANTED SHARE-----", "- - - - -", "a\nb"];
        for name in names {
            let (body, text) = sample(name);
            let narrow = text.chars().enumerate().flat_map(|(i, c)| {
                [c].into_iter().chain(if i % 7 == 0 { "\r\n> " } else { "" }.chars())
            });
            let forms = [
                text.replace('\n', "\r"),
                text.replace('\n', " "),
                text.replace(' ', "\u{a0}"),
                text.nfd().collect(),
                narrow.collect(),
                format!("\u{feff}Dear you: -----\n\n{text}\n-- \n------ A signature"),
            ];
            for form in forms {
                let wide: Vec<u8> = form.encode_utf16().flat_map(u16::to_le_bytes).collect();
                assert_eq!(read(form.as_bytes(), name).unwrap(), body, "{form}");
                assert_eq!(read(&wide, name).unwrap(), body, "{form}");
            }
        }
        let (body, text) = sample("Zoë");
        assert_eq!(read(&encoding_rs::WINDOWS_1252.encode(&text).0, "Zoë").unwrap(), body);
    }

    #[test]
    fn every_change_but_to_filler_is_an_error() {
        let (body, text) = sample("Zoë M");
        for (at, byte) in text.bytes().enumerate() {
            let flips = (0..8).map(|bit| vec![byte ^ 1 << bit]);
            for replacement in flips.chain([vec![]]) {
                let changed = [&text.as_bytes()[..at], &replacement, &text.as_bytes()[at + 1..]];
                if let Ok(read) = read(&changed.concat(), "Zoë M") {
                    assert!(byte.is_ascii_whitespace() && read == body, "byte {at}");
                }
            }
        }
    }
}
