//! JSON's tokens, from a stream. Nearly every byte of an instance is in a row of small integers,
//! so those have a path of their own, several times faster than a general parser's.

use std::io::Read;

use num_bigint::BigInt;

use crate::error::invalid;
use crate::{Budget, Error, Result};

const BUFFER: usize = 1 << 16;
/// The longest number, in characters, and the most of a string that is kept.
const MAX_TOKEN: usize = 400;
/// The deepest nesting in a value that is passed over.
const MAX_DEPTH: usize = 64;
/// A one in each byte.
const EACH: u64 = 0x0101_0101_0101_0101;

pub(super) struct Scanner<'a> {
    source: &'a mut dyn Read,
    budget: &'a Budget,
    buffer: Vec<u8>,
    next: usize,
    /// The number of bytes before the buffer's first.
    passed: u64,
    line: u64,
    line_start: u64,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(source: &'a mut dyn Read, budget: &'a Budget) -> Self {
        let buffer = Vec::with_capacity(BUFFER);
        Self { source, budget, buffer, next: 0, passed: 0, line: 1, line_start: 0 }
    }

    pub(super) fn place(&self) -> String {
        let column = self.passed + self.next as u64 - self.line_start + 1;
        format!("line {}, column {column}", self.line)
    }

    /// The next byte, without taking it.
    #[inline]
    fn peek_raw(&mut self) -> Result<Option<u8>> {
        if self.next == self.buffer.len() {
            self.refill()?;
        }
        Ok(self.buffer.get(self.next).copied())
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.passed += self.next as u64;
        self.next = 0;
        self.buffer.clear();
        self.budget.progress("bytes read", self.passed, None)?;
        let read = self.source.take(BUFFER as u64).read_to_end(&mut self.buffer);
        read.map(drop).map_err(super::unpack::read_error)
    }

    /// The next byte that is not white space, without taking it.
    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.peek_raw()? {
                Some(b' ' | b'\t' | b'\r') => {
                    let rest = &self.buffer[self.next..];
                    self.next +=
                        rest.iter().take_while(|b| matches!(b, b' ' | b'\t' | b'\r')).count();
                }
                Some(b'\n') => {
                    self.next += 1;
                    self.line += 1;
                    self.line_start = self.passed + self.next as u64;
                }
                other => return Ok(other),
            }
        }
    }

    /// Takes the next token if it is `byte`.
    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> Result<bool> {
        let found = self.peek()? == Some(byte);
        self.next += usize::from(found);
        Ok(found)
    }

    pub(super) fn expect(&mut self, byte: u8, wanted: &str) -> Result<()> {
        if self.eat(byte)? { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// The error for finding what [`Scanner::peek`] just saw in place of `wanted`.
    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.buffer.get(self.next) {
            None => return cut_off(),
            Some(b'"') => "text in quotes".into(),
            Some(b'\'') => "a single quote (JSON takes double quotes)".into(),
            Some(b'/' | b'#') => "a comment (JSON has none)".into(),
            Some(b'0'..=b'9' | b'-') => "a number".into(),
            Some(b'[') => "a list".into(),
            Some(&byte) if byte.is_ascii_graphic() => {
                let word = self.buffer[self.next..].iter().take_while(|b| b.is_ascii_alphabetic());
                let length = word.take(20).count().max(1);
                format!("'{}'", String::from_utf8_lossy(&self.buffer[self.next..][..length]))
            }
            Some(byte) => format!("the byte 0x{byte:02X}"),
        };
        invalid!("expected {wanted}, but found {found}")
    }

    /// After an item, takes the comma or the `close` that follows, and says whether more come.
    pub(super) fn more(&mut self, close: u8) -> Result<bool> {
        if self.eat(close)? {
            return Ok(false);
        }
        self.expect(b',', if close == b']' { "',' or ']'" } else { "',' or '}'" })?;
        if self.peek()? == Some(close) {
            return Err(invalid!("a comma follows the last item, which JSON forbids: remove it"));
        }
        Ok(true)
    }

    /// Takes as many short integers, each followed by a comma, as the buffer holds in a run.
    pub(super) fn short_integers(&mut self, values: &mut Vec<i32>) {
        let is_smallest =
            |four: u64| four & 0xfff8_fff8_fff8_fff8 == u64::from_le_bytes(*b"0,0,0,0,");
        let mut rest = &self.buffer[self.next..];
        if rest.first_chunk().is_some_and(|&four| !is_smallest(u64::from_le_bytes(four))) {
            rest = integers_by_commas(rest, values);
        }
        while rest.len() > 20 {
            // Over the smallest fields, four entries share a word.
            let four = u64::from_le_bytes(*rest.first_chunk().expect("20 bytes remain"));
            if is_smallest(four) {
                values.extend([0, 16, 32, 48].map(|shift| (four >> shift & 7) as i32));
                rest = &rest[8..];
                continue;
            }
            let mut text = rest;
            if text[0] == b' ' {
                text = &text[1..];
            }
            let negative = text[0] == b'-';
            text = &text[usize::from(negative)..];
            let word = u64::from_le_bytes(*text.first_chunk().expect("19 bytes remain"));
            let digits = word ^ (0x30 * EACH);
            let mut length = not_digits(digits).trailing_zeros() as usize / 8;
            if length == 0 {
                break;
            }
            let mut value = eight_digits(digits << (64 - 8 * length));
            while (8..10).contains(&length) && text[length].is_ascii_digit() {
                value = 10 * value + u64::from(text[length] - b'0');
                length += 1;
            }
            if text[length] != b',' || value > i32::MAX as u64 {
                break;
            }
            values.push(if negative { -(value as i32) } else { value as i32 });
            rest = &text[length + 1..];
        }
        self.next = self.buffer.len() - rest.len();
    }

    fn token(&mut self, belongs: impl Fn(u8) -> bool) -> Result<String> {
        let mut token = String::new();
        while let Some(byte) = self.peek_raw()?.filter(|&byte| belongs(byte)) {
            if token.len() == MAX_TOKEN {
                return Err(too_long());
            }
            token.push(byte.into());
            self.next += 1;
        }
        Ok(token)
    }

    /// Takes a whole number, which may be written as `12.0` or `1.2e1`.
    pub(super) fn integer(&mut self) -> Result<BigInt> {
        if !matches!(self.peek()?, Some(b'0'..=b'9' | b'-')) {
            return Err(self.unexpected("an integer"));
        }
        let token = self.token(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte))?;
        if self.peek_raw()?.is_none() {
            return Err(cut_off());
        }
        token.parse::<i64>().map(BigInt::from).or_else(|_| whole_number(&token))
    }

    /// Takes `null`, if it is next.
    pub(super) fn null(&mut self) -> Result<bool> {
        if self.peek()? != Some(b'n') {
            return Ok(false);
        }
        let word = self.token(|byte| byte.is_ascii_alphabetic())?;
        if word == "null" { Ok(true) } else { Err(invalid!("'{word}' is not JSON")) }
    }

    /// Takes a string, and gives its start.
    pub(super) fn string(&mut self) -> Result<String> {
        self.expect(b'"', "text in double quotes")?;
        let (mut raw, mut escaped) = (Vec::new(), false);
        loop {
            let byte = self.peek_raw()?.ok_or_else(cut_off)?;
            self.next += 1;
            if byte == b'"' && !escaped {
                break;
            }
            escaped = byte == b'\\' && !escaped;
            if raw.len() < MAX_TOKEN {
                raw.push(byte);
            }
        }
        let raw = String::from_utf8_lossy(&raw);
        Ok(serde_json::from_str(&format!("\"{raw}\"")).unwrap_or_else(|_| raw.into()))
    }

    /// Passes over one value of any kind.
    pub(super) fn skip_value(&mut self, depth: usize) -> Result<()> {
        let close = match self.peek()? {
            Some(b'"') => return self.string().map(drop),
            Some(b'[') => b']',
            Some(b'{') => b'}',
            _ => {
                let word = self.token(|b| b.is_ascii_alphanumeric() || b"+-.".contains(&b))?;
                return if word.is_empty() { Err(self.unexpected("a value")) } else { Ok(()) };
            }
        };
        if depth == MAX_DEPTH {
            return Err(Error::Limit(format!("nested past the limit of {MAX_DEPTH} levels")));
        }
        self.next += 1;
        let mut more = !self.eat(close)?;
        while more {
            if close == b'}' {
                self.string()?;
                self.expect(b':', "':'")?;
            }
            self.skip_value(depth + 1)?;
            more = self.more(close)?;
        }
        Ok(())
    }
}

/// Takes a run of unsigned integers of up to eight digits, each followed by a comma, and returns
/// what follows. Finding the commas first lets the processor work on several integers at once.
fn integers_by_commas<'a>(mut text: &'a [u8], values: &mut Vec<i32>) -> &'a [u8] {
    while let Some(window) = text.first_chunk::<72>() {
        let mut commas = window[..64].as_chunks().0.iter().rev().fold(0, |later, &eight| {
            let changed = u64::from_le_bytes(eight) ^ (u64::from(b',') * EACH);
            let same = !(((changed & (0x7f * EACH)) + 0x7f * EACH) | changed) >> 7 & EACH;
            later << 8 | same.wrapping_mul(0x0102_0408_1020_4080) >> 56
        });
        let mut start = 0;
        loop {
            let first = start + usize::from(window[start] == b' ');
            let end = commas.trailing_zeros() as usize;
            if commas == 0 || !(first + 1..=first + 8).contains(&end) {
                break;
            }
            let word = u64::from_le_bytes(*window[first..].first_chunk().expect("8 bytes remain"));
            let digits = (word ^ (0x30 * EACH)) << (64 - 8 * (end - first));
            if not_digits(digits) != 0 {
                break;
            }
            values.push(eight_digits(digits) as i32);
            (start, commas) = (end + 1, commas & (commas - 1));
        }
        text = &text[start..];
        if commas != 0 || start == 0 {
            break;
        }
    }
    text
}

/// The top bit of the first byte above 9, and perhaps of later ones.
#[inline]
fn not_digits(digits: u64) -> u64 {
    (digits.wrapping_add(0x76 * EACH) | digits) & (0x80 * EACH)
}

/// The number whose decimal digits are the bytes of `digits`, the lowest byte first.
#[inline]
fn eight_digits(digits: u64) -> u64 {
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff
}

/// The exact value of a decimal number that must be whole.
fn whole_number(token: &str) -> Result<BigInt> {
    let not_whole = || invalid!("{token} is not an integer");
    let (mantissa, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().map_err(|_| not_whole())?;
    let shift =
        i64::from(exponent.parse::<i32>().map_err(|_| not_whole())?) - fraction.len() as i64;
    if shift.unsigned_abs() > MAX_TOKEN as u64 {
        return Err(too_long());
    }
    let scale = BigInt::from(10).pow(shift.unsigned_abs() as u32);
    let value = match shift {
        0.. => digits * scale,
        _ if &digits % &scale == BigInt::ZERO => digits / scale,
        _ => return Err(not_whole()),
    };
    if whole != token && value.bits() > f64::MANTISSA_DIGITS.into() {
        return Err(invalid!("{token} may have been rounded: write the integer out in full"));
    }
    Ok(value)
}

fn cut_off() -> Error {
    invalid!("the file ends too early: it is cut off, so copy or write it again")
}

fn too_long() -> Error {
    Error::Limit(format!("a number is past the limit of {MAX_TOKEN} digits"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn the_quick_paths_take_only_what_a_plain_parser_would() {
        let (mut rng, budget) = (Rng::from_seed(1), Budget::unlimited());
        for round in 0..2000 {
            let (bound, gap) = (10u32.pow(1 + round % 9), [",", ", "][round as usize % 2]);
            let numbers: Vec<String> = (0..90).map(|_| rng.below(bound).to_string()).collect();
            let mut text = numbers.join(gap).into_bytes();
            let damaged = rng.index(text.len());
            text[damaged] = b"-, .]e:/\n\xac\xff7"[rng.index(12)];

            let (mut source, mut values) = (&text[..], Vec::new());
            let mut scanner = Scanner::new(&mut source, &budget);
            scanner.peek_raw().unwrap();
            scanner.short_integers(&mut values);
            let taken = str::from_utf8(&text[..scanner.next]).unwrap().split_terminator(',');
            let plain: Vec<i32> =
                taken.map(|number| number.trim_start().parse().unwrap()).collect();
            assert_eq!(values, plain);
            assert!(scanner.next + 21 >= damaged);
        }
    }
}
