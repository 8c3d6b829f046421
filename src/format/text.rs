//! Turns the bytes of a text file, as people really save it, into a string.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::Result;
use crate::error::invalid;

/// Decodes `bytes`, drops a byte-order mark and turns CRLF and CR into LF.
///
/// A mark decides the encoding, then `encoding` (a label such as `windows-1252`), then the pattern
/// of zero bytes that UTF-16 leaves; otherwise the text must be UTF-8. A code page is never
/// guessed, as a wrong guess would change a name or a cell in silence.
pub(crate) fn decode<'a>(bytes: &'a [u8], encoding: Option<&str>) -> Result<Cow<'a, str>> {
    let text = decode_characters(bytes, encoding)?;
    if !text.contains('\r') {
        return Ok(text);
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").into())
}

/// Like [`decode`], but leaves line ends as they are.
pub(crate) fn decode_characters<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Cow<'a, str>> {
    if let Some(body) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        return decode_utf32(body, u32::from_le_bytes);
    }
    if let Some(body) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        return decode_utf32(body, u32::from_be_bytes);
    }
    let (encoding, body) = match (Encoding::for_bom(bytes), label) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, Some(label)) => (named_encoding(label)?, bytes),
        (None, None) => (unmarked_utf16(bytes).unwrap_or(encoding_rs::UTF_8), bytes),
    };
    encoding.decode_without_bom_handling_and_without_replacement(body).ok_or_else(|| {
        if encoding != encoding_rs::UTF_8 {
            return invalid!("the text is not valid {}: it may be cut off", encoding.name());
        }
        let valid = Encoding::utf8_valid_up_to(body);
        let line = 1 + body[..valid].iter().filter(|&&byte| byte == b'\n').count();
        invalid!(
            "line {line}: the byte 0x{:02X} is not UTF-8: save the file as UTF-8, or name its \
             encoding (a code page such as windows-1252) where there is an --encoding option",
            body[valid]
        )
    })
}

fn named_encoding(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        invalid!("{label:?} is not a known encoding: try utf-8, windows-1252 or shift_jis")
    })
}

/// Separators, digits and line ends leave zeros in every second byte of UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |start: usize| head.iter().skip(start).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) <= head.len() / 16 || 4 * even.min(odd) > even.max(odd) {
        return None;
    }
    Some(if odd > even { UTF_16LE } else { UTF_16BE })
}

fn decode_utf32(body: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Cow<'static, str>> {
    let (units, rest) = body.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty())
        .map(Cow::Owned)
        .ok_or_else(|| invalid!("the text is not valid UTF-32: it may be cut off"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_saved_form_gives_the_same_text() {
        let (clean, windows) = ("Zoë,李\na,b\n", "Zoë,李\r\na,b\r");
        let little: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = windows.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let wide: Vec<u8> = windows.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        let marked = [
            [b"\xef\xbb\xbf", windows.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            [b"\xfe\xff", &big[..]].concat(),
            [b"\xff\xfe\0\0", &wide[..]].concat(),
        ];
        for bytes in marked.iter().chain([&little, &big]) {
            assert_eq!(decode(bytes, None).unwrap(), clean);
        }
    }

    #[test]
    fn a_code_page_is_named_and_never_guessed() {
        let error = decode(b"a\nZo\xeb", None).unwrap_err().to_string();
        assert!(error.starts_with("line 2: the byte 0xEB"), "{error}");
        assert_eq!(decode(b"Zo\xeb", Some("windows-1252")).unwrap(), "Zoë");
    }
}
